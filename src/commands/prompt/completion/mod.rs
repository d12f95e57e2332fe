//! What Tab offers. A command's own definition says what each of its arguments can be.

mod files;
mod names;

use std::sync::Arc;

use clap::Arg;

use super::arguments::{self, Part, QUOTES};
use super::{Command, Let};
use crate::commands::other::help;
use crate::load::Checked;
use crate::parse::Case;
use crate::query::{self, Reading};
use crate::session::Session;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::scan::{self, Kind};
use crate::syntax::{self, KEYWORDS};
use crate::text;

/// What completion knows of a session. It is cheap to make.
pub struct Scope {
    name: String,
    checked: Arc<Checked>,
    grammars: Vec<String>,
    context: Context,
}

#[derive(Default)]
pub struct Completion {
    /// Where the text that an offer replaces begins.
    pub start: usize,
    pub offers: Vec<String>,
    /// Whether a link or a comma may follow directly, so that no space is to be added.
    pub joins: bool,
}

impl Completion {
    /// The candidates that begin with `line[start..]`, in order.
    fn among<T: AsRef<str>>(
        line: &str,
        start: usize,
        candidates: impl IntoIterator<Item = T>,
    ) -> Self {
        let fitting = candidates
            .into_iter()
            .filter(|offer| offer.as_ref().starts_with(&line[start..]));
        let mut offers: Vec<String> = fitting.map(|offer| offer.as_ref().to_owned()).collect();
        offers.sort_unstable();
        offers.dedup();
        Self {
            start,
            offers,
            joins: false,
        }
    }
}

impl Scope {
    pub fn of(session: &mut Session, context: &Context) -> Result<Self> {
        let name = session.current()?.name().to_owned();
        let checked = session.current()?.checked();
        Ok(Self {
            name,
            checked,
            context: context.clone(),
            grammars: session.names().into_iter().map(str::to_owned).collect(),
        })
    }

    /// The name of the current grammar.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `entry` is all that stands before the cursor.
    pub fn complete(&self, entry: &str) -> Completion {
        if let Some((_, command)) = Let::split(entry) {
            let found = self.complete(command);
            return Completion {
                start: found.start + entry.len() - command.len(),
                ..found
            };
        }
        let start = word_start(entry);
        let Some(first) = text::words(&entry[..start]).next() else {
            return self.first_word(entry, start);
        };
        match Command::named(first).filter(|_| !super::is_statement(entry)) {
            Some(command) => self.arguments(entry, &command.for_prompt()),
            None => self.statement(entry),
        }
    }

    fn first_word(&self, entry: &str, start: usize) -> Completion {
        let names = Command::at_prompt().map(|command| command.name);
        // An empty line asks what there is to do, which keywords and heads would bury.
        let keywords = KEYWORDS.into_iter().filter(|_| start < entry.len());
        let found = Completion::among(entry, start, names.chain(keywords));
        if found.offers.is_empty() {
            self.statement(entry)
        } else {
            found
        }
    }

    fn statement(&self, entry: &str) -> Completion {
        let tokens: Vec<_> = scan::tokens(entry, 0..entry.len()).collect();
        let last = tokens.last().filter(|token| token.range.end == entry.len());
        let start = last
            .filter(|token| token.kind == Kind::Bare)
            .map_or(entry.len(), |t| t.range.start);
        let before = tokens.iter().take_while(|token| token.range.start < start);
        let words: Vec<&str> = before.map(|token| &entry[token.range.clone()]).collect();
        if let Some(next) = syntax::next_in_statement(&words, &self.checked.grammar().sides) {
            return Completion::among(entry, start, next);
        }
        let start = entry[start..]
            .rfind('~')
            .map_or(start, |tilde| start + tilde + 1);
        let is_rule = tokens.iter().any(|token| token.kind == Kind::Arrow);
        let keyword = tokens
            .first()
            .filter(|first| !is_rule && first.range.end < entry.len());
        match (keyword.map(|token| &entry[token.range.clone()]), last) {
            (Some("import"), _) => {
                let start = entry.find('"').unwrap_or_else(|| word_start(entry));
                Completion {
                    start,
                    offers: files::offers(&entry[start..], true, &self.context),
                    joins: false,
                }
            }

            (Some(keyword), _) if keyword != "start" && KEYWORDS.contains(&keyword) => {
                Completion::default()
            }
            (_, Some(last))
                if !matches!(
                    last.kind,
                    Kind::Bare | Kind::Open(_) | Kind::Comma | Kind::Newline
                ) =>
            {
                Completion::default()
            }
            _ => {
                let labels = names::labels(self.checked.grammar()).map(syntax::quote);
                Completion {
                    joins: true,
                    ..Completion::among(entry, start, labels)
                }
            }
        }
    }

    fn arguments(&self, entry: &str, usage: &clap::Command) -> Completion {
        let mut start = word_start(entry);
        let is_sentence = |argument: &Arg| arguments::value_name(argument) == "SENTENCE";
        // The name of a file may go on after a space, inside quotes.
        let opening = entry
            .rfind('"')
            .filter(|_| entry.matches('"').count() % 2 == 1);
        if let Some(quote) = opening.filter(|_| !usage.get_positionals().any(is_sentence)) {
            start = quote;
        }
        let typed = &entry[start..];
        let parts = arguments::parts(&entry[..start], usage);
        let valued =
            |flag| arguments::named(usage, flag).filter(|found| found.get_action().takes_values());
        if let Some((_, Part::Flag(flag))) = parts.last()
            && let Some(argument) = valued(flag)
        {
            return self.value(entry, start, argument);
        }
        if typed.starts_with('-') && !parts.iter().any(|(_, part)| matches!(part, Part::End)) {
            if let Some((flag, _)) = typed.split_once('=') {
                let value = |argument| self.value(entry, start + flag.len() + 1, argument);
                return valued(flag).map(value).unwrap_or_default();
            }
            let found = Completion::among(entry, start, flags(usage));
            if !found.offers.is_empty() {
                return found;
            }
        }
        let operands: Vec<&str> = parts
            .iter()
            .filter_map(|(_, part)| {
                if let Part::Operand(text) = part {
                    Some(*text)
                } else {
                    None
                }
            })
            .collect();
        let repeats = |last: &&Arg| matches!(last.get_action(), clap::ArgAction::Append);
        let positional = usage.get_positionals().nth(operands.len());
        match positional.or_else(|| usage.get_positionals().last().filter(repeats)) {
            Some(argument) if is_sentence(argument) => {
                self.sentence(entry, start, &operands, self.reading(&parts))
            }
            // In `step RULE at LINK`, a link is a number.
            Some(_) if operands.len() > 1 && operands.last() == Some(&"at") => {
                Completion::default()
            }
            Some(argument) => self.value(entry, start, argument),
            None => Completion::among(entry, start, flags(usage)),
        }
    }

    fn value(&self, entry: &str, start: usize, argument: &Arg) -> Completion {
        let grammar = self.checked.grammar();
        let name = if argument.get_id() == "rules" {
            "RULES"
        } else {
            arguments::value_name(argument)
        };
        let is_list = name == "RULES" || argument.get_value_delimiter().is_some();
        let start = entry[start..]
            .rfind(',')
            .filter(|_| is_list)
            .map_or(start, |comma| start + comma + 1);
        let typed = &entry[start..];
        let listed = |offers| Completion {
            start,
            offers,
            joins: is_list,
        };
        let choices = argument.get_possible_values();
        match name {
            _ if !choices.is_empty() => {
                let shown = choices.iter().filter(|choice| !choice.is_hide_set());
                Completion::among(entry, start, shown.map(|choice| choice.get_name()))
            }
            _ if arguments::names_file(argument) => {
                listed(files::offers(typed, false, &self.context))
            }
            "RULE" | "RULES" => listed(names::rules(grammar, typed)),
            "PATTERN" => {
                let labels = Completion::among(entry, start, names::labels(grammar)).offers;
                listed([labels, names::rules(grammar, typed)].concat())
            }
            "LABEL" => Completion::among(entry, start, names::labels(grammar)),
            "SIDE" => Completion::among(entry, start, &grammar.sides),
            "NAME" if argument.is_positional() => Completion::among(entry, start, &self.grammars),
            "TOPIC" => Completion::among(entry, start, help::topics()),
            _ => Completion::default(),
        }
    }

    /// How the options so far would have the sentence read.
    fn reading(&self, parts: &[(usize, Part)]) -> Reading {
        let grammar = self.checked.grammar();
        let has = |name| {
            parts
                .iter()
                .any(|(_, part)| matches!(part, Part::Flag(flag) if *flag == name))
        };
        let side = |long: &str| {
            parts.iter().find_map(|(_, part)| match part {
                Part::Value(argument, value) if argument.get_long() == Some(long) => {
                    grammar.side(value)
                }
                Part::Flag(flag) => grammar.side(flag.strip_prefix(&format!("--{long}="))?),
                _ => None,
            })
        };
        let backwards = side("to") == Some(0) && grammar.sides.len() > 1;
        Reading {
            side: side("from").unwrap_or(usize::from(backwards)),
            tree: has("--tree"),
            case: if has("--ignore-case") {
                Case::Ignored
            } else {
                Case::Exact
            },
            ..Reading::default()
        }
    }

    fn sentence(
        &self,
        entry: &str,
        mut start: usize,
        before: &[&str],
        reading: Reading,
    ) -> Completion {
        if self.checked.errors().next().is_some() {
            return Completion::default();
        }
        // In a tree, a closing bracket ends a word as a space does.
        let closed = entry[start..]
            .rfind(')')
            .filter(|_| reading.tree)
            .map_or(0, |bracket| bracket + 1);
        let before = [before, &[&entry[start..start + closed]]]
            .concat()
            .join(" ");
        let before = before.trim_end();
        start += closed;
        let next = |before: &str, begun: &str| {
            query::next_words(&self.checked.parser, reading, before, begun, &self.context)
        };
        let mut words = next(before, &entry[start..]);
        // An opening quote belongs to the sentence only if the grammar says so.
        if let Some(inside) = before.strip_prefix(QUOTES).filter(|_| words.is_empty()) {
            words = next(inside, &entry[start..]);
        }
        if let Some(begun) = entry[start..]
            .strip_prefix(QUOTES)
            .filter(|_| words.is_empty())
        {
            words = next(before, begun);
        }
        let opens = before.is_empty() && entry[start..].starts_with(QUOTES);
        start += usize::from(opens && !words.iter().any(|word| word.starts_with(&entry[start..])));
        if reading.case == Case::Exact {
            return Completion::among(entry, start, words);
        }
        let typed = text::fold_case(&entry[start..]);
        words.retain(|word| text::fold_case(word).starts_with(&typed));
        Completion {
            start,
            offers: words,
            joins: false,
        }
    }
}

/// Where the word that `entry` ends in begins.
fn word_start(entry: &str) -> usize {
    entry.trim_end_matches(|c| !text::is_space(c)).len()
}

fn flags(usage: &clap::Command) -> impl Iterator<Item = String> {
    usage
        .get_arguments()
        .filter(|argument| !argument.is_hide_set())
        .filter_map(|argument| {
            let long = argument.get_long().map(|long| format!("--{long}"));
            long.or_else(|| Some(format!("-{}", argument.get_short()?)))
        })
}
