//! A rule in a notation of the caller's choice.

use super::{Manner, Side, Writer};
use crate::grammar::notation::Notation;
use crate::grammar::{RuleId, Symbol, Token};
use crate::syntax::quote;

impl<'a> Writer<'a> {
    /// The rule, which `transform::convert` has fitted to the notation, without its name and
    /// weight.
    pub fn rule_in(&self, notation: Notation, rule: RuleId) -> String {
        if let Some(token) = self.token(rule, Manner::Links) {
            return token;
        }
        let mut sides = self.sides(rule, Manner::Links);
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
        let in_manner = |side: usize, manner| Side {
            manner,
            ..sides[side]
        };
        match notation {
            Notation::Scfg => self.rule(rule),
            Notation::TwoHeads => Manner::Links.tuple(&each(Self::with_head)),
            Notation::Trees => Manner::Links.tuple(&each(Self::whole)),
            Notation::Scftg => format!("[{}]", each(Self::with_head)),
            Notation::Itg => format!("{} -> {}", self.head(sides[0]), self.itg(&sides)),
            Notation::Multitext => format!("{} -> {}", self.head(sides[0]), self.join(&sides)),
            Notation::Transducer => {
                format!(
                    "{} -> {}",
                    self.whole(in_manner(0, Manner::Pattern)),
                    self.body(in_manner(1, Manner::Output))
                )
            }
            Notation::Mac => {
                let head = self.grammar.rule(rule).head;
                let params =
                    (1..=self.grammar.categories.params(head, 1)).map(|nth| format!(", x{nth}"));
                format!(
                    "mac {}({}{}) -> {}",
                    quote(self.name(sides[0], head)),
                    self.whole(in_manner(0, Manner::MacPattern)),
                    params.collect::<String>(),
                    self.whole(in_manner(1, Manner::MacOutput))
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
