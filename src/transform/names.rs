//! Giving a construction's sides, rules and nonterminals names that tell them apart.

use rustc_hash::{FxHashMap, FxHashSet};

use super::WorkingGrammar;
use crate::grammar::{Grammar, Labels, Origin, RuleName};

impl WorkingGrammar {
    pub(super) fn name_sides(&mut self) {
        if self.sides.iter().any(|name| name.parse::<usize>().is_ok()) {
            self.sides = Grammar::default_sides(self.sides.len());
        }
        for side in 1..self.sides.len() {
            while self.sides[..side].contains(&self.sides[side]) {
                self.sides[side] += "2";
            }
        }
    }

    /// A name is lost if an earlier rule has it, or if it is one that rules have by their position.
    pub(super) fn drop_unusable_rule_names(&mut self) {
        let mut seen = FxHashSet::default();
        for rule in &mut self.rules {
            if let Origin::Written {
                name: RuleName::Given(name),
                ..
            } = rule.origin
                && (!seen.insert(name)
                    || RuleName::numbered(&self.symbols[name], &self.symbols).is_some())
            {
                *rule = rule.clone().unnamed();
            }
        }
    }

    pub(super) fn rename(&mut self, at: usize, wanted: &str) {
        let name = self.fresh_symbol(wanted);
        for label in self.nonterminals[at].labels.iter_mut().flatten() {
            label.name = name;
        }
    }

    /// Gives distinct labels to the nonterminals that want the same ones, and says whether there
    /// were any.
    pub(super) fn part_namesakes(&mut self) -> bool {
        let mut in_use = self.in_use();
        let is_choice = self.choices();
        in_use.retain(|&at| self.nonterminals[at].site_for.is_none() && !is_choice[at]);
        // A one-sided rule serves every side, so an unlinked name can stand for one nonterminal
        // only.
        let key = |working: &Self, at: usize| -> Labels {
            working.nonterminals[at]
                .labels
                .iter()
                .copied()
                .filter(Option::is_some)
                .collect()
        };
        let mut groups = FxHashMap::<Labels, (usize, Option<usize>)>::default();
        for &at in &in_use {
            let (count, owner) = groups.entry(key(self, at)).or_default();
            let own = &self.nonterminals[at];
            let is_own_name = |alias: &String| {
                own.labels
                    .iter()
                    .flatten()
                    .all(|label| &self.symbols[label.name] == alias)
            };
            *count += 1;
            *owner = owner.or(own.alias.as_ref().is_none_or(is_own_name).then_some(at));
        }
        in_use.retain(|&at| matches!(groups[&key(self, at)], (2.., owner) if owner != Some(at)));
        for &at in in_use.iter() {
            self.rename(at, &self.name(at));
        }
        !in_use.is_empty()
    }

    /// Renames nonterminals until each name has one number of parameters on a side, as a state
    /// must.
    pub(super) fn part_ranks(&mut self) {
        let mut in_use = self.in_use();
        let params = |at: usize| {
            self.nonterminals[at]
                .labels
                .iter()
                .flatten()
                .map(|label| label.params)
                .sum::<u32>()
        };
        let is_choice = self.choices();
        in_use.retain(|&at| !is_choice[at]);
        in_use.sort_by_key(|&at| params(at));
        let mut ranks = FxHashMap::default();
        for at in in_use {
            let labels = self.nonterminals[at].labels.clone();
            let ends = || {
                labels
                    .iter()
                    .enumerate()
                    .filter_map(|(side, label)| Some((side, (*label)?)))
            };
            if ends().any(|(side, label)| {
                ranks
                    .get(&(side, label.name))
                    .is_some_and(|&rank| rank != label.params)
            }) {
                self.rename(at, &format!("{}-aux", self.name(at)));
            } else {
                ranks.extend(ends().map(|(side, label)| ((side, label.name), label.params)));
            }
        }
    }
}
