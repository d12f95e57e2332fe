//! From the words up: the variants that some tree of rules has.

use super::{Expander, Fact, Task, Variant, WORK};
use crate::grammar::attributes::Name;
use crate::grammar::attributes::equations::Equations;
use crate::support::error::Result;
use crate::support::lists::Lists;

impl Expander<'_> {
    /// Goes from the words up, and tries each new variant at each link that asks for it.
    pub(super) fn find_variants(&mut self, mut tasks: Vec<Task>) -> Result<()> {
        let uses = tasks.iter().enumerate().flat_map(|(nth, task)| {
            task.children
                .iter()
                .enumerate()
                .map(move |(link, &demand)| (demand, (nth, link)))
        });
        let uses = Lists::grouped(self.demands.len(), uses);
        let mut newest = 0;
        while let Some(Variant { demand, facts }) = self.variants.get(newest) {
            let demand = *demand;
            let fixed = facts
                .iter()
                .filter(|fact| fact.values.as_ref().is_some_and(|values| values.len() == 1));
            let is_open = fixed.count() < self.demands[demand].shown.len();
            let tried = &mut self.tried[demand];
            tried.open.extend(is_open.then_some(newest));
            tried.all.push(newest);
            let is_first = tried.all.len() == 1;
            for &(task, _) in &uses[demand] {
                tasks[task].missing -= usize::from(is_first);
            }
            for &(task, link) in &uses[demand] {
                let task = &tasks[task];
                if task.missing == 0 && !(is_first && task.children[..link].contains(&demand)) {
                    self.combine(task, link, newest)?;
                }
            }
            newest += 1;
        }
        Ok(())
    }

    /// Adds each instance of a task in which `pinned` is the first link to have the newest variant.
    fn combine(&mut self, task: &Task, pinned: usize, newest: usize) -> Result<()> {
        let order: Vec<usize> = [pinned]
            .into_iter()
            .chain((0..task.children.len()).filter(|&link| link != pinned))
            .collect();
        let mut chosen = vec![0; order.len()];
        // How many links have a variant, the equations with those, and the variant to try next.
        let mut agenda = vec![(
            0,
            std::rc::Rc::new(task.agreement.equations.clone()),
            newest,
        )];
        while let Some((depth, before, variant)) = agenda.pop() {
            self.context.check(WORK, self.bytes)?;
            let Some(equations) = self.with_variant(task, &before, order[depth], variant) else {
                continue;
            };
            chosen[order[depth]] = variant;
            let Some(&link) = order.get(depth + 1) else {
                self.add_instance(task, &equations, &chosen);
                continue;
            };
            let candidates = self.candidates(task, &equations, link).into_iter().rev();
            let equations = std::rc::Rc::new(equations);
            let candidates = candidates.filter(|&variant| link > pinned || variant != newest);
            agenda.extend(candidates.map(|variant| (depth + 1, equations.clone(), variant)));
        }
        Ok(())
    }

    /// The variants that may fit a link. If all its shown values are known, few do.
    fn candidates(&self, task: &Task, equations: &Equations, link: usize) -> Vec<usize> {
        let demand = task.children[link];
        let tried = &self.tried[demand];
        let known = |&attribute: &Name| {
            let value = equations.value(task.agreement.slot(Some(link as u32), attribute)?)?;
            Some(Fact {
                attribute,
                values: Some(smallvec::smallvec![value]),
                equal_to: attribute,
            })
        };
        let Some(facts) = self.demands[demand].shown.iter().map(known).collect() else {
            return tried.all.clone();
        };
        let exact = self
            .variant_ids
            .get(&Variant { demand, facts })
            .filter(|&exact| Some(exact) <= tried.all.last());
        exact.into_iter().chain(&tried.open).copied().collect()
    }

    /// The equations with what a variant says of a link, unless they then have no solution.
    fn with_variant(
        &self,
        task: &Task,
        equations: &Equations,
        link: usize,
        variant: usize,
    ) -> Option<Equations> {
        let slot = |attribute| task.agreement.slot(Some(link as u32), attribute);
        let facts = &self.variants[variant].facts;
        // Most candidates fail on a value that is known, which needs no copy.
        let is_excluded = |fact: &Fact| {
            let known = slot(fact.attribute).and_then(|unknown| equations.value(unknown));
            known
                .zip(fact.values.as_ref())
                .is_some_and(|(known, values)| !values.contains(&known))
        };
        if facts.iter().any(is_excluded) {
            return None;
        }
        let mut equations = equations.clone();
        for fact in facts {
            let unknown = slot(fact.attribute)?;
            let fits = fact
                .values
                .as_ref()
                .is_none_or(|values| equations.limit(unknown, values));
            (fits && equations.equate(unknown, slot(fact.equal_to)?)).then_some(())?;
        }
        Some(equations)
    }

    pub(super) fn add_instance(&mut self, task: &Task, equations: &Equations, children: &[usize]) {
        let shown = &self.demands[task.demand].shown;
        let slots = shown
            .iter()
            .filter_map(|&attribute| Some((attribute, task.agreement.slot(None, attribute)?)));
        let fact = |(attribute, unknown)| {
            // Two attributes with one value left are equal anyway.
            let is_equal = |&(_, other): &(Name, _)| {
                equations.class(other) == equations.class(unknown)
                    && equations.value(unknown).is_none()
            };
            let equal_to = slots
                .clone()
                .find(is_equal)
                .map_or(attribute, |(first, _)| first);
            let values = equations.values(unknown);
            let is_free =
                equal_to == attribute && values == self.grammar.attributes.values(attribute);
            (!is_free).then(|| Fact {
                attribute,
                values: values.cloned(),
                equal_to,
            })
        };
        let variant = Variant {
            demand: task.demand,
            facts: slots.clone().filter_map(fact).collect(),
        };
        let head = *self
            .variant_ids
            .entry(variant)
            .or_insert_with_key(|variant| {
                self.bytes += 512 + 96 * variant.facts.len();
                self.variants.push(variant.clone());
                self.variants.len() - 1
            });
        self.instances.push((task.rule, head));
        self.children.push(children.iter().copied());
        // Each instance goes on to become a rule, and a path of a parser's trie.
        self.bytes += 256 + 64 * self.grammar.terms(task.rule).map(<[_]>::len).sum::<usize>();
    }
}
