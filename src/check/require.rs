//! What `require` asks of each rule's links.

use super::links::Link;
use super::{Code, Diagnostic, Draft};
use crate::grammar::{Grammar, RuleId, factor, formalism};
use crate::support::span::{FileId, Span};
use crate::syntax::ast::Requirement;
use crate::text;

#[derive(Clone, Copy)]
pub struct Required {
    pub what: Requirement,
    pub span: Span,
    /// An imported file's requirement is for its own rules; the main file's is for all.
    pub only_in: Option<FileId>,
}

impl Required {
    pub fn covers(&self, rule: Span) -> bool {
        self.only_in.is_none_or(|file| file == rule.file)
    }
}

pub struct RankCheck<'a> {
    pub grammar: &'a Grammar,
    pub rule: RuleId,
    pub draft: &'a Draft,
    pub links: &'a [Link],
}

impl RankCheck<'_> {
    /// The links that are no choices.
    fn written(&self) -> impl Iterator<Item = &Link> {
        self.links
            .iter()
            .filter(|link| link.first(self.draft).choice.is_none())
    }

    pub fn run(&self, required: &Required) -> Option<Diagnostic> {
        let diagnostic = match required.what {
            Requirement::Rank(limit) if self.written().count() > limit => self.rank_exceeded(limit),
            Requirement::Binarizable if self.links.len() > 2 => self.not_binarizable()?,
            Requirement::Itg if self.links.len() > 2 => self.not_itg()?,
            _ => return None,
        };
        Some(diagnostic.related(required.span, "required here"))
    }

    fn rank_exceeded(&self, limit: usize) -> Diagnostic {
        let rank = self.written().count();
        let least = formalism::least_rank(self.grammar, self.rule);
        let message = format!(
            "this rule has {}, but the rank may be at most {limit}",
            text::plural(rank, "link")
        );
        let help = if least <= limit {
            format!("it factors into rules of rank {least}, so `lockstep binarize` would mend it")
        } else if least < rank {
            format!(
                "it factors only down to rank {least}, so `lockstep binarize` would not mend it"
            )
        } else {
            "it does not factor into smaller rules, so `lockstep binarize` would not mend it"
                .to_owned()
        };
        let first_extra = self
            .written()
            .nth(limit)
            .map_or(self.draft.span, |link| link.first(self.draft).span);
        Diagnostic::new(
            Code::RankExceeded,
            message,
            first_extra,
            format!("link {} of {rank}", limit + 1),
        )
        .help(help)
    }

    fn not_binarizable(&self) -> Option<Diagnostic> {
        let orders = formalism::link_orders(self.grammar, self.rule);
        let crossing = factor::crossing_links(&orders)?;
        let message = format!(
            "this rule cannot be binarized: {}",
            factor::describe(&crossing, &orders)
        );
        let help = "no two of these are neighbours on every side, so no smaller rule can take two of them; \
                    move one, or fold it into its neighbour";
        Some(
            self.numbered(Code::NotBinarizable, message, &crossing)?
                .help(help),
        )
    }

    fn not_itg(&self) -> Option<Diagnostic> {
        let orders = formalism::link_orders(self.grammar, self.rule);
        if factor::keeps_or_inverts(&orders) {
            return None;
        }
        // Some three neighbours change direction.
        let linked = orders[0]
            .iter()
            .filter(|&&link| self.links[link].ends.iter().all(|ends| !ends.is_empty()));
        let linked: Vec<usize> = linked.copied().collect();
        let among = |three: &[usize]| -> Vec<Vec<usize>> {
            orders
                .iter()
                .map(|order| {
                    order
                        .iter()
                        .copied()
                        .filter(|link| three.contains(link))
                        .collect()
                })
                .collect()
        };
        let three = linked
            .windows(3)
            .find(|three| !factor::keeps_or_inverts(&among(three)))?;
        let message = format!(
            "this rule neither keeps nor inverts its links: {}",
            factor::describe(three, &orders)
        );
        let help = match factor::crossing_links(&orders) {
            None => {
                "it factors into rules that each keep or invert, so `lockstep binarize` would mend it"
            }
            Some(_) => {
                "it does not factor into such rules either; change the order, or drop the requirement"
            }
        };
        Some(self.numbered(Code::NotItg, message, three)?.help(help))
    }

    /// Marks every end of some links with that link's place among them.
    fn numbered(&self, code: Code, message: String, chosen: &[usize]) -> Option<Diagnostic> {
        let ends = |(&link, place): (&usize, usize)| {
            self.links[link]
                .firsts(self.draft)
                .map(move |(_, end)| (end.span, place))
        };
        let mut marks: Vec<(Span, usize)> = chosen.iter().zip(1..).flat_map(ends).collect();
        marks.dedup();
        let (&(span, place), rest) = marks.split_first()?;
        let diagnostic = Diagnostic::new(code, message, span, place.to_string());
        Some(rest.iter().fold(diagnostic, |d, &(span, place)| {
            d.related(span, place.to_string())
        }))
    }
}
