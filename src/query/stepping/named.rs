//! The moves that the names of rules stand for.

use super::{Goal, Move, Stepper, helper};
use crate::grammar::attributes::{Clash, Settled};
use crate::grammar::derivation::StepId;
use crate::grammar::{Grammar, Origin, RuleName};
use crate::parse::Parser;
use crate::support::error::{Error, Result};
use crate::text;

/// The name by which a site is left unused.
pub const SKIP: &str = "skip";

/// Looking inside choices for a link that a rule fits ends after so many alternatives.
const MAX_TRIED: usize = 10_000;

impl Stepper {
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
            let rule = rule?;
            let text = grammar
                .pattern_of(rule)
                .map(|pattern| pattern.examples.first().cloned().unwrap_or_default());
            Some(Move { at, rule, text })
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

    /// Applies a rule by its name. If it fits no open link, it may fit a nonterminal inside an
    /// open choice, which is then made. A token takes a text that keeps the goal within reach.
    pub fn make_named(
        &mut self,
        parser: &Parser,
        name: &str,
        link: Option<StepId>,
        goal: Option<&Goal>,
    ) -> Result<(), String> {
        let grammar = parser.grammar();
        let reaches = |stepper: &Self| {
            goal.is_none_or(|goal| goal.extensions(grammar, stepper).is_some())
                && stepper.can_agree(parser)
        };
        let direct = self
            .named_move(parser, name, link)
            .map(|next| self.with_move(parser, next, goal));
        let has_choices = self
            .open_links(grammar)
            .into_iter()
            .any(|at| self.is_choice(grammar, at));
        let is_good = !has_choices || link.is_some() || direct.as_ref().is_ok_and(reaches);
        let mut agenda = if is_good {
            Vec::new()
        } else {
            self.with_each_alternative(parser, 0)
        };
        for _ in 0..MAX_TRIED {
            let Some((chosen, first_new)) = agenda.pop() else {
                break;
            };
            let new_links = chosen
                .open_links(grammar)
                .into_iter()
                .filter(|&link| link >= first_new);
            let moves =
                new_links.filter_map(|link| chosen.named_move(parser, name, Some(link)).ok());
            if let Some(found) = moves
                .map(|next| chosen.with_move(parser, next, goal))
                .find(reaches)
            {
                *self = found;
                return Ok(());
            }
            agenda.extend(chosen.with_each_alternative(parser, first_new));
        }
        let direct = direct?;
        if !direct.can_agree(parser) {
            let clashes = Settled::of(grammar, &direct.derivation).clashes;
            return Err(match clashes.first() {
                Some(Clash {
                    attribute, sources, ..
                }) => {
                    let [first, second] = sources
                        .each_ref()
                        .map(|source| grammar.attributes.alternatives(&source.values));
                    format!(
                        "rule {name} does not agree here: `{}` would be both {first} and {second}",
                        grammar.attributes.text(*attribute)
                    )
                }
                None => {
                    format!("after rule {name}, no rules could finish the derivation and agree")
                }
            });
        }
        *self = direct;
        Ok(())
    }

    /// The derivation after a move, in which a token has the text that the goal has there.
    fn with_move(&self, parser: &Parser, mut next: Move, goal: Option<&Goal>) -> Self {
        let grammar = parser.grammar();
        if grammar.pattern_of(next.rule).is_some()
            && let Some(extensions) = goal.and_then(|goal| goal.extensions(grammar, self))
        {
            let mut viable = extensions.rules_at(grammar, next.at).into_iter();
            next.text = viable
                .find(|(rule, _)| *rule == next.rule)
                .map_or(next.text, |(_, text)| text);
        }
        let mut after = self.clone();
        after.make(parser, next);
        after
    }

    /// The derivation after each alternative that has nonterminals or choices, the best one last,
    /// with the first step that the alternative has opened. Choices before `first` stay open.
    fn with_each_alternative(&self, parser: &Parser, first: StepId) -> Vec<(Self, StepId)> {
        let grammar = parser.grammar();
        let mut all = Vec::new();
        for at in self
            .open_links(grammar)
            .into_iter()
            .filter(|&at| at >= first && self.is_choice(grammar, at))
        {
            let alternatives = parser.rules_of(self.derivation.steps()[at].category).iter();
            for &rule in alternatives.filter(|&&rule| !grammar.children(rule).is_empty()) {
                let chosen = self.with_move(
                    parser,
                    Move {
                        at,
                        rule,
                        text: None,
                    },
                    None,
                );
                all.push((chosen, self.derivation.steps().len()));
            }
        }
        all.reverse();
        all
    }

    /// Takes the best alternative of each open choice, of those that keep the goal within reach.
    pub fn make_choices(&mut self, parser: &Parser, goal: Option<&Goal>) {
        let grammar = parser.grammar();
        while let Some(at) = self
            .open_links(grammar)
            .into_iter()
            .find(|&at| self.is_choice(grammar, at))
        {
            let extensions = goal.and_then(|goal| goal.extensions(grammar, self));
            let viable = extensions.map(|extensions| extensions.rules_at(grammar, at));
            let mut alternatives = parser.rules_of(self.derivation.steps()[at].category).iter();
            let agreeing = self.agreeing(parser).map(|agreeing| agreeing.rules_at(at));
            let is_viable = |&&rule: &&_| {
                agreeing.as_ref().is_none_or(|rules| rules.contains(&rule))
                    && viable
                        .as_ref()
                        .is_none_or(|viable| viable.contains(&(rule, None)))
            };
            let Some(&rule) = alternatives.find(is_viable) else {
                return;
            };
            self.make(
                parser,
                Move {
                    at,
                    rule,
                    text: None,
                },
            );
        }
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
