//! A rule in a notation of the caller's choice.

use super::{Side, Style, Writer};
use crate::grammar::notation::Notation;
use crate::grammar::{RuleId, Symbol, Token};
use crate::syntax::quote;

impl<'a> Writer<'a> {
    /// The rule, which `transform::convert` has fitted to the notation, without its name and
    /// weight.
    pub fn rule_in(&self, notation: Notation, rule: RuleId) -> String {
        let mut sides = self.sides(rule, Style::Links);
        for side in sides.iter_mut() {
            side.states = notation.has_states();
        }
        let each = |write: fn(&Self, Side) -> String| {
            sides
                .iter()
                .map(|&side| write(self, side))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let styled = |side: usize, style| Side {
            style,
            ..sides[side]
        };
        match notation {
            Notation::Scfg => self.rule(rule),
            Notation::TwoHeads => Style::Links.tuple(&each(Self::with_head)),
            Notation::Trees => Style::Links.tuple(&each(Self::whole)),
            Notation::Scftg => format!("[{}]", each(Self::with_head)),
            Notation::Itg => format!("{} -> {}", self.head(sides[0]), self.itg(&sides)),
            Notation::Multitext => format!("{} -> {}", self.head(sides[0]), self.join(&sides)),
            Notation::Transducer => {
                format!(
                    "{} -> {}",
                    self.whole(styled(0, Style::Pattern)),
                    self.body(styled(1, Style::Output))
                )
            }
            Notation::Mac => {
                let head = self.grammar.rule(rule).head;
                let params =
                    (1..=self.grammar.categories.params(head, 1)).map(|nth| format!(", x{nth}"));
                format!(
                    "mac {}({}{}) -> {}",
                    quote(self.name(sides[0], head)),
                    self.whole(styled(0, Style::MacPattern)),
                    params.collect::<String>(),
                    self.whole(styled(1, Style::MacOutput))
                )
            }
        }
    }

    /// The words of a flat side: before each link, and after the last.
    pub(super) fn words_between(side: Side) -> Vec<Vec<Symbol>> {
        let word = |token: &Token| {
            if let Token::Word(word) = *token {
                Some(word)
            } else {
                None
            }
        };
        side.term
            .split(|token| token.link().is_some())
            .map(|run| run.iter().filter_map(word).collect())
            .collect()
    }

    pub(super) fn link_label(&self, side: Side, link: usize) -> &'a str {
        self.name(side, self.grammar.children(side.rule)[link])
    }
}
