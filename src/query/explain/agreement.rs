//! Why an input is rejected that would have a derivation if nothing had to agree.

use super::Inquiry;
use crate::forest::KBest;
use crate::grammar::attributes::{Clash, Settled, Source};
use crate::grammar::derivation::{Derivation, StepId};
use crate::grammar::{RuleId, Style};
use crate::parse::{Keep, Restriction};
use crate::query::Rejection;

/// So many of the best derivations are searched for the one that is nearest to agreeing.
const DERIVATIONS: usize = 60;
/// The search ends after it has looked at so many steps in all.
const MAX_WORK: usize = 2_000_000;
const MAX_CLASHES: usize = 3;

impl Inquiry<'_> {
    /// Gives `None` if attributes are not all that is wrong.
    pub(super) fn disagreement(&self, query: &Restriction) -> Option<Rejection> {
        self.grammar.has_attributes().then_some(())?;
        let forest = self
            .parser
            .without_attributes()
            .forest(query, Keep::All, self.context)
            .ok()??;
        // A cycle of weight above 1 would leave no best.
        let forest = forest.reweighted(|_, _| 0.0);
        let mut ranked = KBest::new(&forest, self.grammar, None, self.context).ok()?;
        let mut work = 0;
        let mut nearest: Option<(usize, Derivation)> = None;
        for _ in 0..DERIVATIONS {
            let Ok(Some(mut derivation)) = ranked.next() else {
                break;
            };
            let clashes = self.improve(&mut derivation, query, &mut work);
            if nearest.as_ref().is_none_or(|(fewest, _)| clashes < *fewest) {
                nearest = Some((clashes, derivation));
            }
            if clashes <= 1 || work > MAX_WORK {
                break;
            }
        }
        let (_, derivation) = nearest?;
        let clashes = Settled::of(self.grammar, &derivation).clashes;
        let mut lines = clashes
            .iter()
            .take(MAX_CLASHES)
            .map(|clash| self.describe(clash, &derivation, query));
        Some(Rejection {
            reason: lines.next()?,
            hints: lines.map(|line| format!("also, {line}").into()).collect(),
        })
    }

    /// Tries each rule that the input cannot tell from a step's own, such as another reading of a
    /// word, for as long as that leaves fewer clashes. Returns how many are left.
    fn improve(&self, derivation: &mut Derivation, query: &Restriction, work: &mut usize) -> usize {
        let grammar = self.grammar;
        let count = |derivation: &Derivation| Settled::of(grammar, derivation).clashes.len();
        let is_alike = |a: RuleId, b: RuleId| {
            a != b
                && grammar.children(a) == grammar.children(b)
                && query
                    .given()
                    .all(|(side, _)| grammar.term(a, side) == grammar.term(b, side))
        };
        let mut fewest = count(derivation);
        let mut before = usize::MAX;
        while fewest > 1 && std::mem::replace(&mut before, fewest) > fewest {
            for step in 0..derivation.steps().len() {
                let Some(mut best) = derivation.steps()[step].rule else {
                    continue;
                };
                let own = best;
                for &rule in self
                    .parser
                    .rules_of(grammar.rule(own).head)
                    .iter()
                    .filter(|&&rule| is_alike(own, rule))
                {
                    *work += derivation.steps().len();
                    if *work > MAX_WORK {
                        break;
                    }
                    derivation.replace_rule(step, rule);
                    let clashes = count(derivation);
                    if clashes < fewest {
                        (fewest, best) = (clashes, rule);
                    }
                }
                derivation.replace_rule(step, best);
            }
        }
        fewest
    }

    fn describe(&self, clash: &Clash, derivation: &Derivation, query: &Restriction) -> String {
        let attributes = &self.grammar.attributes;
        let attribute = attributes.text(clash.attribute);
        let rule = self.rule_at(derivation, clash.step);
        let values = |source: &Source| {
            source
                .values
                .iter()
                .map(|&value| attributes.text(value))
                .collect::<Vec<_>>()
                .join(" or ")
        };
        let words = |source: &Source| self.words_of(derivation, source.constituent, query);
        let finding = |source: &Source| {
            if source.step == source.constituent {
                format!("{} is {}", words(source), values(source))
            } else {
                format!(
                    "{} is {} (by {})",
                    words(source),
                    values(source),
                    self.rule_at(derivation, source.step)
                )
            }
        };
        match &clash.sources {
            [found, wanted] | [wanted, found]
                if wanted.step == clash.step && found.step != clash.step =>
            {
                format!(
                    "{}, but {rule} wants `{attribute}` to be {} there",
                    finding(found),
                    values(wanted)
                )
            }
            [first, second] => format!(
                "{} but {}; {rule} wants their `{attribute}` equal",
                finding(first),
                finding(second)
            ),
        }
    }

    /// "rule r2", for a step or for one of its choices.
    fn rule_at(&self, derivation: &Derivation, step: StepId) -> String {
        let name = |step: StepId| self.grammar.rule_name(derivation.steps()[step].rule?);
        let parent = |&step: &StepId| {
            (0..step).find(|&parent| derivation.children(self.grammar, parent).contains(&step))
        };
        let name = std::iter::successors(Some(step), parent).find_map(name);
        format!("rule {}", name.unwrap_or_default())
    }

    /// What a constituent covers of the first given side that shows it, or else its category.
    fn words_of(
        &self,
        derivation: &Derivation,
        constituent: StepId,
        query: &Restriction,
    ) -> String {
        let grammar = self.grammar;
        let mut is_inside = vec![false; derivation.steps().len()];
        is_inside[constituent] = true;
        for step in constituent..is_inside.len() {
            let is_own = is_inside[step];
            is_inside[derivation.children(grammar, step)]
                .iter_mut()
                .for_each(|child| *child |= is_own);
        }
        let text_on = |(side, _): (usize, _)| {
            let mut words = Vec::new();
            derivation.write(grammar, side, |written| {
                words.extend(written.word().filter(|_| is_inside[written.step]))
            });
            let style = if grammar.styles[side] == Style::Sentences {
                Style::Text
            } else {
                grammar.styles[side]
            };
            Some(style.write(words)).filter(|text| !text.is_empty())
        };
        match query.given().find_map(text_on) {
            Some(text) => super::quoted(&crate::parse::Input::sentence(text.split(' ')).tokens),
            None => format!(
                "the empty {}",
                grammar.category_name(derivation.steps()[constituent].category)
            ),
        }
    }
}
