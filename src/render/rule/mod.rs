//! Rules written out in the `.sg` language, each in the plainest notation that holds it.

mod itg;
mod join;
pub mod latex;
mod notations;

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::picture::escape;
use crate::check::slips;
use crate::grammar::formalism::{is_rooted, is_site};
use crate::grammar::{Category, Grammar, Label, RuleId, Symbol, Token};
use crate::syntax::{angled, in_quotes, printed, quote};
use crate::text::number;

pub struct Writer<'a> {
    grammar: &'a Grammar,
    /// A word that is one of these needs quotes.
    labels: FxHashSet<Symbol>,
}

/// One side of the rule that is being written.
#[derive(Clone, Copy)]
struct Side<'a> {
    rule: RuleId,
    side: usize,
    term: &'a [Token],
    /// Whether the rule has this side only, so that its links need no numbers.
    alone: bool,
    states: bool,
    style: Style,
}

/// How a side spells its links and its words.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// `NP[1]`
    Links,
    /// `x1:NP`, on the left of a transducer rule.
    Pattern,
    /// `x1`, on its right.
    Output,
    /// `y1`, on the left of a macro transducer's rule.
    MacPattern,
    /// `NP(y1)`, on its right.
    MacOutput,
    Latex,
}

impl Style {
    fn either<T>(self, plain: T, latex: T) -> T {
        if self == Style::Latex { latex } else { plain }
    }

    fn label(self, name: &str) -> Cow<'_, str> {
        if self == Style::Latex {
            escape::latex(name).into()
        } else {
            quote(name)
        }
    }

    fn link(self, link_name: &str) -> String {
        match self {
            Style::Latex if link_name.is_empty() => "{}".to_owned(),
            Style::Latex => format!(r"\link{{{link_name}}}"),
            _ => format!("[{link_name}]"),
        }
    }

    fn param(self, nth: usize) -> String {
        if self == Style::Latex {
            format!("$x_{{{nth}}}$")
        } else {
            format!("x{nth}")
        }
    }

    fn foot(self, label: &str) -> String {
        match self {
            Style::Latex => format!(r"\foot{{{}}}", self.label(label)),
            _ if label.starts_with(['*', '∗']) => in_quotes(label) + "*",
            _ => format!("{}*", quote(label)),
        }
    }

    fn tuple(self, sides: &str) -> String {
        match self {
            Style::Latex => format!(r"$\langle${sides}$\rangle$"),
            _ => angled(sides),
        }
    }

    fn arrow(self) -> &'static str {
        self.either("->", r"$\rightarrow$")
    }

    fn nothing(self) -> &'static str {
        self.either("ε", r"$\varepsilon$")
    }
}

impl<'a> Writer<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let labels = grammar
            .categories
            .iter()
            .flat_map(|category| grammar.categories.labels(category));
        Self {
            grammar,
            labels: labels.flatten().map(|label| label.name).collect(),
        }
    }

    /// The rule without its name and its weight.
    pub fn rule(&self, rule: RuleId) -> String {
        self.plainest(rule, Style::Links)
    }

    /// The sides that the rule's head is on.
    fn sides(&self, rule: RuleId, style: Style) -> Vec<Side<'a>> {
        let grammar = self.grammar;
        let head = grammar.rule(rule).head;
        let present =
            (0..grammar.sides.len()).filter(|&side| grammar.categories.label(head, side).is_some());
        let alone = present.clone().count() == 1;
        let states = !present.clone().all(|s| is_rooted(grammar, rule, s));
        present
            .map(|side| Side {
                rule,
                side,
                term: grammar.term(rule, side),
                alone,
                states,
                style,
            })
            .collect()
    }

    fn plainest(&self, rule: RuleId, style: Style) -> String {
        let grammar = self.grammar;
        let sides = self.sides(rule, style);
        let head = grammar.rule(rule).head;
        let Side { alone, states, .. } = sides[0];
        let each = |write: &dyn Fn(Side<'a>) -> String| {
            sides
                .iter()
                .map(|&s| write(s))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let with_head = |side| self.with_head(side);
        let has_one_label = |category: &Category| {
            let mut names = grammar
                .categories
                .labels(*category)
                .iter()
                .flatten()
                .map(|label| label.name);
            names
                .next()
                .is_some_and(|first| names.all(|name| name == first))
        };
        if states {
            format!("[{}]", each(&with_head))
        } else if !sides.iter().all(|&side| self.is_flat(side)) {
            let tree = |side: Side<'a>| {
                if side.term.contains(&Token::Gap) {
                    with_head(side)
                } else {
                    self.whole(side)
                }
            };
            style.tuple(&each(&tree))
        } else if alone {
            with_head(sides[0])
        } else if grammar
            .children(rule)
            .iter()
            .chain([&head])
            .all(has_one_label)
        {
            format!(
                "{} {} {}",
                self.head(sides[0]),
                style.arrow(),
                style.tuple(&each(&|side| self.body(side)))
            )
        } else {
            style.tuple(&each(&with_head))
        }
    }

    /// ` @ 0.5` in a few digits, features counted in; nothing for a weight of 1.
    pub fn short_weight(&self, rule: RuleId) -> String {
        match self.grammar.rule(rule).log_weight {
            0.0 => String::new(),
            log_weight => format!(" @ {}", number::weight(log_weight)),
        }
    }

    fn label(&self, side: Side, category: Category) -> Option<Label> {
        self.grammar.categories.label(category, side.side)
    }

    fn name(&self, side: Side, category: Category) -> &'a str {
        self.label(side, category)
            .map_or("", |label| &self.grammar.symbols[label.name])
    }

    /// Whether each piece is one node, which `A -> α` leaves unwritten.
    fn is_flat(&self, side: Side) -> bool {
        let is_one_node = |piece: &[Token]| match piece {
            [Token::Node(root), inner @ ..] => {
                !self.is_site_unless_marked(side, *root)
                    && !inner
                        .iter()
                        .any(|token| token.opens() || matches!(token, Token::Param(_)))
            }
            _ => false,
        };
        side.term
            .split(|&token| token == Token::Gap)
            .all(is_one_node)
    }

    /// In a one-sided tree, a node is a site wherever some auxiliary tree has its label.
    fn is_site_unless_marked(&self, side: Side, name: Symbol) -> bool {
        let sides = 0..self.grammar.sides.len();
        let on = |own| {
            Vec::from_iter(
                sides
                    .clone()
                    .map(|side| (side == own).then_some(Label { name, params: 1 })),
            )
        };
        side.alone
            && !side.states
            && sides
                .clone()
                .any(|own| self.grammar.categories.get(&on(own)).is_some())
    }

    fn with_head(&self, side: Side) -> String {
        format!(
            "{} {} {}",
            self.head(side),
            side.style.arrow(),
            self.body(side)
        )
    }

    /// The side with its root.
    fn whole(&self, side: Side) -> String {
        self.items(side, 0..side.term.len())
    }

    fn head(&self, side: Side) -> String {
        let head = self.grammar.rule(side.rule).head;
        let params =
            (1..=self.grammar.categories.params(head, side.side)).map(|nth| side.style.param(nth));
        match params.collect::<Vec<_>>().join(", ") {
            params if side.states && !params.is_empty() => {
                format!("{}({params})", side.style.label(self.name(side, head)))
            }
            _ => side.style.label(self.name(side, head)).into_owned(),
        }
    }

    /// What follows the arrow.
    fn body(&self, side: Side) -> String {
        let mut start = 0;
        let pieces = side.term.split(|&token| token == Token::Gap).map(|piece| {
            let range = start..start + piece.len();
            let root = usize::from(!side.states);
            start = range.end + 1;
            self.items(side, range.start + root..range.end - root)
        });
        pieces.collect::<Vec<_>>().join(" ; ")
    }

    fn items(&self, side: Side, range: Range<usize>) -> String {
        let grammar = self.grammar;
        let children = self.grammar.children(side.rule);
        let label = |link: usize| self.label(side, children[link]);
        let mut out = String::new();
        let mut sites = String::new();
        // For each open bracket, whether it was written. A site's is the node's own.
        let mut written = Vec::new();
        let mut is_empty = true;
        for at in range {
            let token = side.term[at];
            let text = match token {
                Token::Word(word) => self.word(side, word).into_owned(),
                Token::Param(param) if side.states => side.style.param(param as usize + 1),
                Token::Param(_) => side
                    .style
                    .foot(self.name(side, grammar.rule(side.rule).head)),
                Token::Call { link, piece } => self.end(side, link as usize, piece.into()),
                Token::Apply { link } if !side.states && is_site(side.term, at, &label) => {
                    let is_optional = grammar
                        .categories
                        .site_for(children[link as usize])
                        .is_some();
                    sites += &side.style.link(
                        &(self.link_name(side, link as usize) + if is_optional { "" } else { "!" }),
                    );
                    written.push(false);
                    continue;
                }
                Token::Apply { link } if side.style == Style::MacOutput => {
                    format!(
                        "{}(y{}, ",
                        quote(self.link_label(side, link as usize)),
                        link + 1
                    )
                }
                Token::Apply { link } => self.end(side, link as usize, 0) + "(",
                Token::Node(name) => {
                    format!("{}(", self.node(side, name, &std::mem::take(&mut sites)))
                }
                Token::Close if written.pop() == Some(false) => continue,
                Token::Close | Token::Comma | Token::Gap => {
                    out += if is_empty { side.style.nothing() } else { "" };
                    out += if token == Token::Close { ")" } else { ", " };
                    is_empty = token != Token::Close;
                    continue;
                }
            };
            out += if is_empty { "" } else { " " };
            out += &text;
            is_empty = token.opens();
            if token.opens() {
                written.push(true);
            }
        }
        if out.is_empty() {
            side.style.nothing().to_owned()
        } else {
            out
        }
    }

    fn node(&self, side: Side, name: Symbol, sites: &str) -> String {
        let text = &self.grammar.symbols[name];
        if side.style == Style::Latex {
            let is_closed = sites.is_empty() && self.is_site_unless_marked(side, name);
            return escape::latex(text) + if is_closed { r"$_\mathrm{NA}$" } else { sites };
        }
        // With one side, a bare state is a call.
        let is_call = side.alone && side.states && self.labels.contains(&name);
        let is_printed_link =
            printed::name_and_index(text).is_some_and(|(head, _)| self.is_label(head));
        let label = if is_call || is_printed_link && !self.labels.contains(&name) {
            in_quotes(text).into()
        } else {
            quote(text)
        };
        match (sites, self.is_site_unless_marked(side, name)) {
            ("", true) => format!("{label}[-]"),
            _ => format!("{label}{sites}"),
        }
    }

    fn is_label(&self, name: &str) -> bool {
        self.grammar
            .symbols
            .get(name)
            .is_some_and(|name| self.labels.contains(&name))
    }

    fn word(&self, side: Side, word: Symbol) -> Cow<'a, str> {
        let text = &self.grammar.symbols[word];
        let is_mac = matches!(side.style, Style::MacPattern | Style::MacOutput);
        let has_variables = side.states || side.style != Style::Links;
        if side.style == Style::Latex {
            format!(r"\word{{{}}}", escape::latex(text)).into()
        } else if self.labels.contains(&word)
            || is_variable(text, 'x') && (has_variables || text.contains(':'))
            || is_variable(text, 'y') && is_mac
            || side.alone && text.contains('/')
            || slips::is_suspect(text, &|name| self.is_label(name))
        {
            in_quotes(text).into()
        } else {
            quote(text)
        }
    }

    /// What stands in a link's brackets.
    fn link_name(&self, side: Side, link: usize) -> String {
        let child = self.grammar.children(side.rule)[link];
        let in_pieces = self.grammar.categories.pieces(child, side.side) > 1;
        if !in_pieces && (side.alone || self.grammar.categories.is_unlinked(child)) {
            String::new()
        } else {
            (link + 1).to_string()
        }
    }

    fn end(&self, side: Side, link: usize, piece: usize) -> String {
        let child = self.grammar.children(side.rule)[link];
        let name = side.style.label(self.name(side, child));
        let link_name = self.link_name(side, link);
        let may_be_bare = side.alone && !side.states && !name.contains(['"', '/']);
        match (side.style, self.grammar.categories.pieces(child, side.side)) {
            (Style::Pattern, _) => format!("x{link_name}:{name}"),
            (Style::Output, _) => format!("x{link_name}"),
            (Style::MacPattern, _) => format!("y{link_name}"),
            (Style::MacOutput, _) => format!("{name}(y{link_name})"),
            (_, 1) if may_be_bare => name.into_owned(),
            (style, 1) => format!("{name}{}", style.link(&link_name)),
            (style, _) => format!(
                "{name}{}",
                style.link(&format!("{link_name}.{}", piece + 1))
            ),
        }
    }
}

/// Whether a word is the letter and some digits, alone or before a colon.
fn is_variable(word: &str, letter: char) -> bool {
    let digits = word
        .strip_prefix(letter)
        .and_then(|rest| rest.split(':').next());
    digits.is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()))
}
