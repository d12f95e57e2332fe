//! Why an input is rejected that would have a derivation if nothing had to agree.

use super::Inquiry;
use crate::forest::KBest;
use crate::grammar::attributes::{Clash, Settled, Source};
use crate::grammar::derivation::{Derivation, StepId};
use crate::grammar::spelling::{JOIN, is_letter};
use crate::grammar::{RuleId, Style};
use crate::parse::{Keep, Restriction};
use crate::query::Rejection;

/// So many of the best derivations are searched for the one that is nearest to agreeing.
const DERIVATIONS: usize = 60;
/// The search ends after it has looked at so many steps in all.
const MAX_WORK: usize = 2_000_000;
/// Once a derivation has one clash, only so many are searched for a clearer one.
const DERIVATIONS_FOR_DOUBTS: usize = 12;
const MAX_CLASHES: usize = 3;

/// How far a derivation is from agreeing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    clashes: usize,
    /// How many of the words that clash have another reading. "`the` is sg" would explain nothing.
    doubts: usize,
}

const NEAREST: Distance = Distance {
    clashes: 1,
    doubts: 0,
};

/// How much of a written word is quoted for a constituent that is a part of it.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    WholeWords,
    OwnParts,
}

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
        let mut nearest: Option<(Distance, Derivation)> = None;
        for tried in 1..=DERIVATIONS {
            let Ok(Some(mut derivation)) = ranked.next() else {
                break;
            };
            let distance = self.improve(&mut derivation, query, &mut work);
            if nearest.as_ref().is_none_or(|(least, _)| distance < *least) {
                nearest = Some((distance, derivation));
            }
            let &(least, _) = nearest.as_ref()?;
            let is_enough =
                least <= NEAREST || least.clashes == 1 && tried >= DERIVATIONS_FOR_DOUBTS;
            if is_enough || work > MAX_WORK {
                break;
            }
        }
        let (_, derivation) = nearest?;
        let is_doubtful = self.doubtful_steps(&derivation, query);
        let clashes = Settled::doubting(self.grammar, &derivation, &is_doubtful).clashes;
        let mut lines = clashes
            .iter()
            .take(MAX_CLASHES)
            .map(|clash| self.describe(clash, &derivation, query));
        Some(Rejection {
            reason: lines.next()?,
            hints: lines.map(|line| format!("also, {line}").into()).collect(),
        })
    }

    /// The other rules that the input cannot tell from this one, such as other readings of a word.
    fn readings(&self, own: RuleId, query: &Restriction) -> impl Iterator<Item = RuleId> {
        let grammar = self.grammar;
        let is_alike = move |&other: &RuleId| {
            other != own
                && grammar.children(other) == grammar.children(own)
                && query
                    .given()
                    .all(|(side, _)| grammar.term(other, side) == grammar.term(own, side))
        };
        self.parser
            .rules_of(grammar.rule(own).head)
            .iter()
            .copied()
            .filter(is_alike)
    }

    /// Whether each step has another reading.
    fn doubtful_steps(&self, derivation: &Derivation, query: &Restriction) -> Vec<bool> {
        let has_readings = |rule| self.readings(rule, query).next().is_some();
        derivation
            .steps()
            .iter()
            .map(|step| step.rule.is_some_and(has_readings))
            .collect()
    }

    /// Tries the other readings of each step, for as long as one comes nearer to agreeing.
    fn improve(
        &self,
        derivation: &mut Derivation,
        query: &Restriction,
        work: &mut usize,
    ) -> Distance {
        let is_doubtful = self.doubtful_steps(derivation, query);
        let distance = |derivation: &Derivation| {
            let clashes = Settled::doubting(self.grammar, derivation, &is_doubtful).clashes;
            let sources = clashes.iter().flat_map(|clash| &clash.sources);
            Distance {
                clashes: clashes.len(),
                doubts: sources.filter(|source| is_doubtful[source.step]).count(),
            }
        };
        let mut least = distance(derivation);
        let mut before = None;
        while least > NEAREST && before.replace(least) != Some(least) {
            for step in (0..is_doubtful.len()).filter(|&step| is_doubtful[step]) {
                let Some(mut best) = derivation.steps()[step].rule else {
                    continue;
                };
                for rule in self.readings(best, query) {
                    *work += derivation.steps().len();
                    if *work > MAX_WORK {
                        break;
                    }
                    derivation.replace_rule(step, rule);
                    let own = distance(derivation);
                    if own < least {
                        (least, best) = (own, rule);
                    }
                }
                derivation.replace_rule(step, best);
            }
        }
        least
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
        let quote =
            |source: &Source, extent| self.words_of(derivation, source.constituent, query, extent);
        let [first, second] = &clash.sources;
        // A stem may clash with its own ending.
        let is_one_word = first.constituent != second.constituent
            && quote(first, Extent::WholeWords) == quote(second, Extent::WholeWords);
        let extent = if is_one_word {
            Extent::OwnParts
        } else {
            Extent::WholeWords
        };
        let words = |source: &Source| quote(source, extent);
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
        let name = derivation.path_to_root(self.grammar, step).find_map(name);
        format!("rule {}", name.unwrap_or_default())
    }

    /// What a constituent covers of the first given side that shows it, or else its category.
    fn words_of(
        &self,
        derivation: &Derivation,
        constituent: StepId,
        query: &Restriction,
        extent: Extent,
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
                words.extend(written.word().map(|word| (word, is_inside[written.step])))
            });
            let is_joined = |a: &(&str, bool), b: &(&str, bool)| {
                extent == Extent::WholeWords && (a.0 == JOIN || b.0 == JOIN)
            };
            let has_own_part = |parts: &&[(&str, bool)]| {
                parts.iter().any(|&(part, is_own)| is_own && part != JOIN)
            };
            let words = words
                .chunk_by(is_joined)
                .filter(|parts| has_own_part(parts) || parts.iter().all(|&(_, is_own)| is_own));
            // Punctuation may be joined to a word, and is no part of it.
            let words = words
                .flatten()
                .filter(|&&(part, is_own)| is_own || part == JOIN || part.contains(is_letter))
                .map(|&(word, _)| word);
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
