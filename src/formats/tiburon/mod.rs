//! Tiburon's tree grammars, `q -> A(r b) # 0.5`, and transducers, `q.S(x0:NP x1:) -> r.x1 q.x0`.

mod deleted;
mod line;
mod roots;
pub mod write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Read, Table};
use crate::check::{Builder, Code, Diagnostic, Draft, End, Head, LinkName, Start};
use crate::grammar::{RuleName, Symbol, Symbols, Token};
use crate::support::error::Result;
use crate::support::limits::too_deep;
use crate::text;
use line::{Item, Rule, TiburonReader, split, trim, unquoted};
use roots::{Root, Roots};

/// The lines that say something, without their comments.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n')
        .map(|line| trim(without_comment(line)))
        .filter(|line| !line.is_empty())
}

pub fn without_comment(line: &str) -> &str {
    &line[..line::marks(line, "%").next().unwrap_or(line.len())]
}

/// Whether the first line is a state alone.
pub fn has_start_line(text: &str) -> bool {
    lines(text)
        .next()
        .is_some_and(|line| text::words(line).count() == 1)
}

/// A string of a training file, in which a word may have quotes and `*e*` is nothing.
pub fn plain_words(line: &str) -> String {
    let words: Vec<&str> = text::words(line)
        .map(|word| if word == "*e*" { "ε" } else { unquoted(word) })
        .collect();
    words.join(" ")
}

/// Whether the text starts with a lone state and a rule.
pub fn is_likely(text: &str) -> bool {
    let mut lines = lines(text);
    let is_state = |line: &str| {
        text::words(line).count() == 1 && !line.contains(['#', '(', '<', '>', '[', '→'])
    };
    let Some(start) = lines.next().filter(|line| is_state(line)) else {
        return false;
    };
    let is_own =
        |left: &str| left == start || split(left, ".").is_some_and(|(state, _)| state == start);
    lines.any(|line| split(line, "->").is_some_and(|(left, _)| is_own(left)))
}

/// Whether the rest of a line that starts like this is a comment.
pub fn is_comment(line: &str) -> bool {
    split(line, "%").is_some()
}

/// Two for a transducer. Most of the first rules decide, so that a slip in one gives one message.
pub fn sides(text: &str) -> usize {
    let has_dot = |text: &str| split(text, ".").is_some();
    let is_start_dotted = lines(text)
        .next()
        .is_some_and(|line| !line.contains("->") && has_dot(line));
    let lefts = lines(text).take(100).filter_map(|line| split(line, "->"));
    let votes: i32 = lefts
        .map(|(left, _)| if has_dot(left) { 1 } else { -1 })
        .sum();
    if votes >= 0 && !is_start_dotted { 2 } else { 1 }
}

pub fn read(table: Table, builder: &mut Builder) -> Result<(u32, Option<Start>)> {
    let source = builder.sources.get(table.file).clone();
    let reader = TiburonReader {
        file: table.file,
        text: &source.text,
        is_transducer: sides(&source.text) == 2,
    };
    let mut lines = lines(&source.text).peekable();
    let Some(&first) = lines.peek() else {
        return Ok((0, None));
    };
    let start = reader.state(first);
    if start != first {
        let mistake = reader.malformed("the first line must be the start state alone", first);
        builder
            .diagnostics
            .push(mistake.help("write the state, such as `q`, on a line before the rules"));
    }
    lines.next_if(|line| split(line, "->").is_none());
    let mut rules = Vec::new();
    let mut states = FxHashSet::default();
    let mut count = 0;
    let mut faulty = FxHashSet::default();
    for line in lines {
        count += 1;
        states.insert(reader.state(line));
        match reader
            .rule(line)
            .and_then(|rule| check_variables(reader, &rule).map(|()| rule))
        {
            Ok(rule) => rules.push((
                RuleName::Numbered {
                    file: table.prefix,
                    position: count,
                },
                rule,
            )),
            Err(mistake) if mistake.code == line::TOO_DEEP => {
                return Err(too_deep().at(builder.sources.place(mistake.mark.span)));
            }
            Err(mistake) => {
                let symbols = &mut builder.grammar.symbols;
                let head = symbols.intern(reader.state(line));
                let names = line.split(|c| text::is_space(c) || matches!(c, '(' | ')' | '.'));
                let uses: Vec<Symbol> = names.map(|name| symbols.intern(name)).collect();
                faulty.insert(reader.state(line));
                builder.excuse([head], uses);
                builder.diagnostics.push(*mistake);
            }
        }
        builder.context.check_cancelled()?;
    }
    let sound = Vec::from_iter(rules.iter().map(|(_, rule)| rule));
    let roots = Roots::new(start, &sound);
    deleted::add_rules(&sound, |variable| reader.span(variable), builder);
    let lowering = Lowering {
        reader,
        states,
        roots,
    };
    for (name, rule) in &rules {
        for root in lowering.roots.copies(rule) {
            // A faulty rule may have been the one for a root that is demanded of its state.
            for (state, root) in lowering
                .roots
                .calls(rule, root)
                .into_iter()
                .filter(|(s, _)| faulty.contains(s))
            {
                let label = category(state, root, &mut builder.grammar.symbols);
                builder.excuse([label], []);
            }
            let draft = lowering.draft(*name, rule, root, &mut builder.grammar.symbols);
            builder.add(&draft);
        }
        builder.context.check_cancelled()?;
    }
    Ok((
        count,
        Some(Start {
            labels: vec![builder.grammar.symbols.intern(start)],
            span: reader.span(start),
        }),
    ))
}

/// Each variable is declared once, and used once at most.
fn check_variables(reader: TiburonReader, rule: &Rule) -> Read {
    let mistake = |code, name: &str, what: &str, label: &str| {
        Diagnostic::new(code, format!("`{name}` {what}"), reader.span(name), label)
    };
    let once = "Tiburon translates each copy on its own, which no synchronous grammar does; for copies that are equal, write the rule in `.sg` with `copying 2`";
    let mut declared = FxHashMap::default();
    let mut used = FxHashMap::default();
    for item in rule.left.iter().chain(&rule.right) {
        let (name, seen, what) = match *item {
            Item::Variable { name, .. } => (name, &mut declared, "is declared twice"),
            Item::Call { variable, .. } if declared.contains_key(variable) => {
                (variable, &mut used, "is used twice")
            }
            Item::Call { variable, .. } => {
                let unbound = mistake(
                    Code::UnboundVariable,
                    variable,
                    "is not declared",
                    "used here",
                );
                return Err(Box::new(
                    unbound.help(format!("write `{variable}:` in the tree on the left")),
                ));
            }
            _ => continue,
        };
        if let Some(first) = seen.insert(name, reader.span(name)) {
            let copied = mistake(Code::CopiedVariable, name, what, "and again here");
            return Err(Box::new(copied.related(first, "first here").help(once)));
        }
    }
    Ok(())
}

/// `q`, or `q.NP`, which no state of a transducer can be called.
fn category(state: &str, root: Root, symbols: &mut Symbols) -> Symbol {
    match root {
        Some(root) => symbols.intern(&format!("{state}.{root}")),
        None => symbols.intern(state),
    }
}

struct Lowering<'a> {
    reader: TiburonReader<'a>,
    /// The states that have rules.
    states: FxHashSet<&'a str>,
    roots: Roots<'a>,
}

impl<'a> Lowering<'a> {
    fn draft(
        &self,
        name: RuleName,
        rule: &Rule<'a>,
        root: Root<'a>,
        symbols: &mut Symbols,
    ) -> Draft {
        let reader = self.reader;
        let sides = &[&rule.left, &rule.right][usize::from(!reader.is_transducer)..];
        let mut draft = Draft::new(name, reader.span(rule.line), sides.len());
        draft.foreign = true;
        draft.one_head = true;
        draft.log_base = rule.log_weight;
        let head = Head::new(category(rule.state, root, symbols), reader.span(rule.state));
        draft.heads.resize(
            sides.len(),
            Head {
                is_state: true,
                ..head
            },
        );
        let variables = rule.right.iter().filter_map(|item| match *item {
            Item::Call { variable, .. } => Some(variable),
            _ => None,
        });
        let labels = self
            .roots
            .calls(rule, root)
            .into_iter()
            .map(|(state, root)| category(state, root, symbols));
        let links: FxHashMap<&str, (u32, Symbol)> = variables.zip((1..).zip(labels)).collect();
        let end = |link_name, label, at| End {
            is_state: true,
            ..End::new(link_name, label, reader.span(at))
        };
        for (side, items) in sides.iter().enumerate() {
            for &item in items.iter() {
                match item {
                    Item::Open(label) => {
                        draft.terms[side].push(Token::Node(symbols.intern(unquoted(label))))
                    }
                    Item::Close => draft.terms[side].push(Token::Close),
                    Item::Leaf("*e*") => {}
                    Item::Leaf(state) if !reader.is_transducer && self.states.contains(state) => {
                        draft.push_end(side, end(LinkName::Unlinked, symbols.intern(state), state));
                    }
                    Item::Leaf(leaf) => {
                        let words = text::words(unquoted(leaf));
                        draft.terms[side]
                            .extend(words.map(|word| Token::Word(symbols.intern(word))));
                    }
                    Item::Variable { name, label } if !links.contains_key(name) => {
                        let any = deleted::any_tree(
                            label.map(unquoted).or(root.filter(|_| items.len() == 1)),
                            symbols,
                        );
                        draft.push_end(side, end(LinkName::Unlinked, any, name));
                    }
                    Item::Variable {
                        name: at @ variable,
                        ..
                    }
                    | Item::Call {
                        state: at,
                        variable,
                    } => {
                        let (link, label) = links[variable];
                        draft.push_end(side, end(LinkName::Numbered(link), label, at));
                    }
                }
            }
        }
        draft
    }
}
