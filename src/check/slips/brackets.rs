//! Round brackets and semicolons that build trees and pieces where words were meant.

use rustc_hash::FxHashSet;

use super::{Inspected, mended, mended_alternative};
use crate::check::form::Form;
use crate::check::{Code, Diagnostic, Mark};
use crate::grammar::{Grammar, Symbol, Token};
use crate::support::span::Span;
use crate::syntax::ast::{Item, Tree};
use crate::syntax::scan::{self, Bracket, Kind};
use crate::syntax::{self, in_quotes};
use crate::text::{self, Sources};

/// How sure it is that a node was meant as words.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    Unsure,
    /// As `answer(…)` is.
    UnlessHeadsAreLowerCase,
    Sure,
}

/// A string rule that has nodes.
#[derive(Clone)]
struct Suspect {
    certainty: Certainty,
    rule: Span,
    /// What stands before the arrow.
    left: Option<Span>,
    import: Option<Symbol>,
    /// The outermost nodes, on all sides.
    nodes: Vec<Span>,
    /// The first node that is as sure as any, and its label.
    surest: Span,
    label: Symbol,
    /// Which of the rule's sides that node is on.
    side: usize,
}

#[derive(Clone, Default)]
pub struct Suspects {
    suspects: Vec<Suspect>,
    /// The files that have an unsure suspect already. Only the first is reported.
    unsure_in: FxHashSet<Option<Symbol>>,
    /// Whether some rule is no string rule, so that trees are expected.
    has_trees: bool,
}

fn begins_in_lower_case(name: &str) -> bool {
    name.starts_with(char::is_lowercase)
}

fn is_punctuation(word: &str) -> bool {
    !word.contains(char::is_alphanumeric)
}

/// The outermost nodes among some items, and inside their choices.
fn nodes(items: &[Item]) -> Vec<&Tree> {
    let mut found = Vec::new();
    for item in items {
        match item {
            Item::Tree(tree) if tree.children.is_some() => found.push(tree),
            _ => found.extend(
                item.branches()
                    .iter()
                    .flat_map(|branch| nodes(&branch.items)),
            ),
        }
    }
    found
}

impl Suspects {
    pub fn inspect(&mut self, rule: &Inspected) {
        let mut sides = rule.sides();
        match rule.form {
            Form::Mac { .. } | Form::Tuple { states: true, .. } => {
                self.has_trees = true;
                return;
            }
            Form::Tuple { sides: written, .. } => {
                self.has_trees |= written.iter().any(|side| side.head.is_none());
                sides = written
                    .iter()
                    .filter(|side| side.head.is_some())
                    .map(|side| &side.body.items[..])
                    .collect();
            }
            Form::Transducer { .. } => _ = sides.remove(0),
            _ => {}
        }
        self.has_trees |= rule.heads.has_auxiliary_trees();
        let outermost = || sides.iter().flat_map(|items| nodes(items));
        let mut surest: Option<(Certainty, &Tree)> = None;
        let mut agenda: Vec<&Tree> = outermost().collect();
        agenda.reverse();
        while let Some(node) = agenda.pop() {
            let certainty = certainty(node, rule);
            if surest.is_none_or(|(known, _)| certainty > known) {
                surest = Some((certainty, node));
            }
            agenda.extend(nodes(node.children.as_deref().unwrap_or_default()));
        }
        let Some((certainty, node)) = surest else {
            return;
        };
        if certainty > Certainty::Unsure || self.unsure_in.insert(rule.import) {
            self.suspects.push(Suspect {
                certainty,
                rule: rule.span,
                left: rule.left(),
                import: rule.import,
                nodes: outermost().map(|node| node.span).collect(),
                surest: node.span,
                label: node.label.symbol,
                side: rule
                    .sides()
                    .iter()
                    .filter(|items| {
                        items
                            .last()
                            .is_some_and(|last| last.span().end < node.span.end)
                    })
                    .count(),
            });
        }
    }

    /// `weights` are the messages about numbers in brackets, which need no second one.
    pub fn finish(
        self,
        grammar: &Grammar,
        sources: &Sources,
        weights: &[Diagnostic],
    ) -> Vec<Diagnostic> {
        let mut labels = grammar
            .categories
            .iter()
            .filter(|&c| !grammar.categories.has_params(c));
        let has_lower_case_heads = labels.any(|c| {
            grammar
                .categories
                .names(c)
                .any(|name| begins_in_lower_case(&grammar.symbols[name]))
        });
        let weight_ends: FxHashSet<_> = weights
            .iter()
            .flat_map(|slip| &slip.fix)
            .map(|mark| (mark.span.file, mark.span.end))
            .collect();
        let mut noted_in = FxHashSet::default();
        let mut slips = Vec::new();
        for suspect in &self.suspects {
            let is_sure = match suspect.certainty {
                Certainty::Unsure => false,
                Certainty::UnlessHeadsAreLowerCase => !has_lower_case_heads,
                Certainty::Sure => true,
            };
            if weight_ends.contains(&(suspect.surest.file, suspect.surest.end)) {
                continue;
            } else if is_sure {
                slips.push(suspect.report(Code::SwallowedWords, grammar, sources));
            } else if !self.has_trees && noted_in.insert(suspect.import) {
                slips.push(suspect.report(Code::TreeInString, grammar, sources));
            }
        }
        slips
    }
}

fn certainty(node: &Tree, rule: &Inspected) -> Certainty {
    let label = &rule.symbols[node.label.symbol];
    let children = node.children.as_deref().unwrap_or_default();

    let is_operator = |item: &Item| {
        item.bare()
            .is_some_and(|word| is_punctuation(&rule.symbols[word.symbol]))
    };
    // A treebank has such nodes as `(. .)`, which hold one word.
    let holds_one_word = matches!(children, [only] if only.plain().is_some_and(|word| !rule.heads.contains(word.symbol)));
    let is_sure = node.is_treebank()
        && (children.is_empty()
            || rule.text(node.span)[1..].starts_with(text::is_space)
            || !node.label.quoted && is_punctuation(label) && !holds_one_word
            || children.len() > 1
                && rule.heads.contains(node.label.symbol)
                && is_operator(&children[0]));
    if is_sure {
        Certainty::Sure
    } else if !node.label.quoted && begins_in_lower_case(label) && !rule.heads.has_lower_case() {
        Certainty::UnlessHeadsAreLowerCase
    } else {
        Certainty::Unsure
    }
}

impl Suspect {
    fn report(&self, code: Code, grammar: &Grammar, sources: &Sources) -> Diagnostic {
        let text = &sources.get(self.rule.file).text;
        let fix: Vec<Mark> = self
            .nodes
            .iter()
            .map(|&span| Mark {
                span,
                text: as_words(&text[span.range()]),
            })
            .collect();
        let rule = mended_alternative(text, self.left, self.rule, &fix);
        let label = &grammar.symbols[self.label];
        let message = format!(
            "these brackets make a tree, so neither they nor `{label}` are in the sentence"
        );
        let written = sources.text(self.surest);
        let help = match code {
            Code::TreeInString => format!("if they are words, write {rule}"),
            _ if written == format!("({label})") => {
                format!("for words, write {rule}\nif `{label}` is optional, write `({label} | ε)`")
            }
            _ => format!("for words, write {rule}"),
        };
        let side = syntax::quote(&grammar.sides[self.side.min(grammar.sides.len() - 1)]);
        let help =
            format!("{help}\nwith the line `spell {side} as text`, round brackets are words");
        let slip = Diagnostic::new(
            code,
            message,
            self.surest,
            format!("read as a node labelled `{label}`"),
        );
        Diagnostic {
            fix,
            ..slip.help(help)
        }
    }
}

/// `( E[1] )` is an adjunction site, which may then lack its partner or its rules. The slip's help
/// mends that too.
pub fn explain_errors(slips: &[Diagnostic], errors: &mut [Diagnostic]) {
    let is_about_link = |error: &&mut Diagnostic| {
        matches!(error.code, Code::UndefinedNonterminal | Code::UnpairedLink)
    };
    for error in errors.iter_mut().filter(is_about_link) {
        let places = || {
            error
                .related
                .iter()
                .chain([&error.mark])
                .map(|mark| mark.span)
        };
        let is_cause = |slip: &&Diagnostic| {
            slip.code == Code::SwallowedWords
                && places().any(|place| {
                    slip.mark.span.contains(place) && place.start <= slip.mark.span.start + 2
                })
        };
        if let Some(slip) = slips.iter().find(is_cause) {
            error.help.clone_from(&slip.help);
        }
    }
}

/// The text with its round brackets, commas and semicolons in quotes, each a word of its own.
fn as_words(text: &str) -> String {
    let mut out = String::new();
    let mut done = 0;
    let mut follows_mark = false;
    for token in scan::tokens(text, 0..text.len()) {
        let is_mark = matches!(
            token.kind,
            Kind::Open(Bracket::Round)
                | Kind::Close(Bracket::Round)
                | Kind::Comma
                | Kind::Semicolon
        );
        let gap = &text[done..token.range.start];
        out += if gap.is_empty() && done > 0 && (is_mark || follows_mark) {
            " "
        } else {
            gap
        };
        let spelling = &text[token.range.clone()];
        if is_mark || spelling.ends_with(['*', '∗']) && syntax::foot_label(spelling).is_some() {
            out += &in_quotes(spelling);
        } else {
            out += spelling;
        }
        done = token.range.end;
        follows_mark = is_mark;
    }
    out
}

/// The pieces of the start only follow one another, so a `;` there does nothing unless a link uses
/// them.
pub fn pieces_of_the_start(grammar: &Grammar, sources: &Sources) -> Vec<Diagnostic> {
    let start = grammar.start;
    let is_in_pieces = start.index() < grammar.categories.len()
        && (0..grammar.sides.len()).any(|side| grammar.categories.pieces(start, side) > 1);
    if !is_in_pieces
        || grammar
            .rule_ids()
            .any(|rule| grammar.children(rule).contains(&start))
    {
        return Vec::new();
    }
    let mut slips = Vec::new();
    for id in grammar
        .rule_ids()
        .filter(|&rule| grammar.rule(rule).head == start)
    {
        // A rule for a state is no string rule.
        let builds_nodes = grammar
            .terms(id)
            .all(|term| matches!(term.first(), Some(Token::Node(_))));
        let Some(rule) = grammar
            .span(id)
            .filter(|&rule| builds_nodes && !sources.text(rule).starts_with('['))
        else {
            continue;
        };
        let text = &sources.get(rule.file).text;
        let semicolons =
            scan::tokens(text, rule.range()).filter(|token| token.kind == Kind::Semicolon);
        let quoted = |token: scan::Token| {
            let space = if text[..token.range.start].ends_with(text::is_space) {
                ""
            } else {
                " "
            };
            Mark {
                span: Span::new(rule.file, token.range),
                text: format!("{space}\";\""),
            }
        };
        let fix: Vec<Mark> = semicolons.map(quoted).collect();
        let Some(first) = fix.first() else { continue };
        let message = "this `;` cuts the start into pieces, so it is not in the sentence";
        let slip = Diagnostic::new(
            Code::SwallowedWords,
            message,
            first.span,
            "read as the end of a piece",
        )
        .help(format!(
            "for a word, write {}\na rule needs no mark at its end",
            mended(text, rule, &fix)
        ));
        slips.push(Diagnostic { fix, ..slip });
    }
    slips
}
