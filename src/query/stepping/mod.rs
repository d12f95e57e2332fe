//! Building a derivation one step at a time, as in Chiang (2006, section 2).

mod choices;

use std::ops::Range;

use crate::grammar::derivation::{Derivation, StepId};
use crate::grammar::{Grammar, Origin, RuleId, RuleName};
use crate::parse::Parser;
use crate::support::error::{Error, Result};
use crate::text;

pub use choices::{Filter, Goal, Offers};

/// Rewriting an open link. At an optional site the rule is an auxiliary tree or the site's `Skip`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub at: StepId,
    pub rule: RuleId,
}

#[derive(Clone)]
pub struct Stepper {
    derivation: Derivation,
    /// The link number of each step: 1 for the start, and then the next unused ones.
    numbers: Vec<usize>,
    next_number: usize,
    /// Each move, with the step that holds its rule.
    moves: Vec<(Move, StepId)>,
    /// What `back` has taken back, the latest last.
    undone: Vec<Move>,
}

/// The name by which a site is left unused.
pub const SKIP: &str = "skip";

impl Stepper {
    pub fn new(grammar: &Grammar) -> Self {
        let derivation = Derivation::new(grammar.start);
        Self {
            derivation,
            numbers: vec![1],
            next_number: 2,
            moves: Vec::new(),
            undone: Vec::new(),
        }
    }

    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    pub fn number(&self, step: StepId) -> usize {
        self.numbers[step]
    }

    pub fn moves(&self) -> impl DoubleEndedIterator<Item = Move> + ExactSizeIterator {
        self.moves.iter().map(|&(made, _)| made)
    }

    /// The step that holds the rule of the last move.
    pub fn latest(&self) -> Option<StepId> {
        self.moves.last().map(|&(_, step)| step)
    }

    /// The open links, from left to right.
    pub fn open_links(&self, grammar: &Grammar) -> Vec<StepId> {
        let mut order = self.derivation.leftmost_order(grammar);
        order.retain(|&step| self.derivation.steps()[step].rule.is_none());
        order
    }

    pub fn is_optional(&self, grammar: &Grammar, step: StepId) -> bool {
        grammar
            .categories
            .site_for(self.derivation.steps()[step].category)
            .is_some()
    }

    /// Whether nothing is open but sites that may stay unused.
    pub fn is_finished(&self, grammar: &Grammar) -> bool {
        self.open_links(grammar)
            .into_iter()
            .all(|step| self.is_optional(grammar, step))
    }

    /// `NP[2]`
    pub fn link_name(&self, grammar: &Grammar, step: StepId) -> String {
        format!(
            "{}[{}]",
            grammar.category_name(self.derivation.steps()[step].category),
            self.number(step)
        )
    }

    pub fn make(&mut self, parser: &Parser, next: Move) {
        self.undone.clear();
        self.apply(parser, next);
    }

    /// Returns the new open steps.
    fn apply(&mut self, parser: &Parser, next @ Move { mut at, rule }: Move) -> Range<StepId> {
        let grammar = parser.grammar();
        let category = self.derivation.steps()[at].category;
        if grammar.rule(rule).head != category
            && let Some(adjoin) = helper(parser, &self.derivation, at, Origin::Adjoin)
        {
            self.numbers.push(self.numbers[at]);
            at = self.derivation.expand(grammar, at, adjoin).start;
        }
        let children = self.derivation.expand(grammar, at, rule);
        self.numbers
            .extend(self.next_number..self.next_number + children.len());
        self.next_number += children.len();
        self.moves.push((next, at));
        children
    }

    /// Takes back up to `count` moves, and says how many there were.
    pub fn back(&mut self, parser: &Parser, count: usize) -> usize {
        let count = count.min(self.moves.len());
        let mut before = std::mem::replace(self, Self::new(parser.grammar()));
        for made in before.moves().take(before.moves.len() - count) {
            _ = self.apply(parser, made);
        }
        self.undone = std::mem::take(&mut before.undone);
        self.undone.extend(before.moves().rev().take(count));
        count
    }

    /// Makes up to `count` moves again, and says how many there were.
    pub fn forward(&mut self, parser: &Parser, count: usize) -> usize {
        let again = self
            .undone
            .split_off(self.undone.len().saturating_sub(count));
        for &made in again.iter().rev() {
            _ = self.apply(parser, made);
        }
        again.len()
    }

    /// Makes the moves that are left of `whole`, which goes on from this derivation, leftmost
    /// first.
    pub fn follow(&mut self, parser: &Parser, whole: &Derivation) {
        let grammar = parser.grammar();
        self.undone.clear();
        let mut agenda = vec![(Derivation::ROOT, Derivation::ROOT)];
        while let Some((own, mut theirs)) = agenda.pop() {
            let mut children = self.derivation.children(grammar, own);
            if self.derivation.steps()[own].rule.is_none() {
                if whole.steps()[theirs]
                    .rule
                    .is_some_and(|rule| grammar.rule(rule).origin == Origin::Adjoin)
                {
                    theirs = whole.children(grammar, theirs).start;
                }
                let Some(rule) = whole.steps()[theirs].rule else {
                    continue;
                };
                children = self.apply(parser, Move { at: own, rule });
            }
            agenda.extend(children.zip(whole.children(grammar, theirs)).rev());
        }
    }

    /// The move that a rule's name means at a link, or else at the leftmost link that it fits.
    /// The error says why there is none.
    pub fn named_move(
        &self,
        parser: &Parser,
        name: &str,
        link: Option<StepId>,
    ) -> Result<Move, String> {
        let grammar = parser.grammar();
        let rules = grammar.rules_named(name);
        let fit = |at: StepId| {
            let category = self.derivation.steps()[at].category;
            let wanted = grammar.categories.site_for(category).unwrap_or(category);
            let rule = if rules.is_empty() {
                helper(parser, &self.derivation, at, Origin::Skip)
            } else {
                rules
                    .iter()
                    .copied()
                    .find(|&rule| grammar.rule(rule).head == wanted)
            };
            Some(Move { at, rule: rule? })
        };
        let open = link.map_or_else(|| self.open_links(grammar), |link| vec![link]);
        if let Some(found) = open.iter().copied().find_map(fit) {
            return if grammar.is_live(found.rule) {
                Ok(found)
            } else {
                Err(format!(
                    "rule {name} has weight 0, so it is in no derivation"
                ))
            };
        }
        let what = match rules.first().map(|&rule| grammar.rule(rule).head) {
            None => "only an optional site can be left unused".to_owned(),
            Some(head) if grammar.categories.has_params(head) => {
                format!(
                    "rule {name} rewrites {} with arguments, or adjoins at it",
                    grammar.category_name(head)
                )
            }
            Some(head) => format!("rule {name} rewrites {}", grammar.category_name(head)),
        };
        Err(match (link, &open[..]) {
            (Some(link), _) => {
                format!("{what}, and does not fit {}", self.link_name(grammar, link))
            }
            (None, []) => format!("{what}, but the derivation is finished"),
            (None, _) => format!("{what}, and fits no open link: {}", self.list_open(grammar)),
        })
    }

    /// "NP[2] and VP[3]"
    pub fn list_open(&self, grammar: &Grammar) -> String {
        text::some_of(
            self.open_links(grammar)
                .into_iter()
                .map(|step| self.link_name(grammar, step)),
        )
    }
}

/// The name of a rule, which may be typed in its brackets.
pub fn rule_name<'a>(grammar: &Grammar, typed: &'a str) -> Result<&'a str> {
    let bare = typed
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    let is_known = |name: &&str| *name == SKIP || !grammar.rules_named(name).is_empty();
    [typed]
        .into_iter()
        .chain(bare)
        .find(is_known)
        .ok_or_else(|| {
            let names: Vec<String> = grammar
                .written_rules()
                .filter_map(|rule| grammar.rule_name(rule))
                .collect();
            let help = match RuleName::near(typed, names.iter().map(String::as_str)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("the rules are {}", text::some_of(names.into_iter())),
            };
            Error::usage(format!("no rule has the name `{typed}`")).help(help)
        })
}

/// One of the two rules of an optional site.
fn helper(parser: &Parser, derivation: &Derivation, at: StepId, origin: Origin) -> Option<RuleId> {
    let grammar = parser.grammar();
    let category = derivation.steps()[at].category;
    grammar.categories.site_for(category)?;
    parser
        .rules_of(category)
        .iter()
        .copied()
        .find(|&rule| grammar.rule(rule).origin == origin)
}
