//! Compiling attributes away.
//!
//! First, from the start down, each link becomes a *demand*: the values that the rules above allow,
//! and the attributes that they compare with others. Then, from the words up, each demand is split
//! into *variants*, by all that a tree of rules allows of those attributes. A tree has exactly one
//! variant, so no count changes, and only the variants that some tree has are built.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::{Agreement, Equations, Slot};
use super::{Name, Values, Wanted};
use crate::grammar::{Category, Grammar, Label, NewRule, Origin, RuleId, RuleName, productive};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::graph;
use crate::support::lists::Lists;
use crate::support::span::Span;

/// Each demand has its own copy of a category's rules. Past so many, a link asks to be shown all the
/// attributes that it mentions, so that demands cannot multiply.
const MAX_DEMANDS: usize = 32;
const WORK: &str = "the grammar, with its attributes compiled away,";

/// Which categories are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The categories that the start leads to, where it leads to them.
    Start,
    Everything,
}

/// A grammar with no attributes and the same derivations as one that has them.
pub struct Expansion<'a> {
    pub grammar: Cow<'a, Grammar>,
    /// The written rule of each rule, and the written category of each category. Both are empty if
    /// the grammar is the written one.
    rules: Vec<RuleId>,
    categories: Vec<Category>,
}

impl Expansion<'_> {
    pub fn written_rule(&self, rule: RuleId) -> RuleId {
        self.rules.get(rule.index()).copied().unwrap_or(rule)
    }

    /// The written rules of each cycle that writes no word and agrees all the way round.
    pub fn epsilon_cycles(&self) -> Vec<Vec<RuleId>> {
        let mut cycles = productive::epsilon_cycles(&self.grammar);
        for rules in &mut cycles {
            rules
                .iter_mut()
                .for_each(|rule| *rule = self.written_rule(*rule));
            rules.dedup();
        }
        let mut seen = FxHashSet::default();
        cycles.retain(|rules| seen.insert(rules.clone()));
        cycles
    }

    pub fn written_category(&self, category: Category) -> Category {
        self.categories
            .get(category.index())
            .copied()
            .unwrap_or(category)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Demand {
    category: Category,
    allowed: Vec<(Name, Values)>,
    /// The attributes by which its variants differ.
    shown: Vec<Name>,
}

/// What a variant says of one attribute. It says nothing of one that is free.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Fact {
    attribute: Name,
    values: Option<Values>,
    /// The first attribute that must have the same value, which may be this one.
    equal_to: Name,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    demand: usize,
    facts: Vec<Fact>,
}

/// A rule under one demand.
struct Task {
    demand: usize,
    rule: RuleId,
    agreement: Agreement,
    /// The demand of each link.
    children: Vec<usize>,
    /// How many of those have no variant yet.
    missing: usize,
}

/// The variants of a demand that have been tried with the rules above.
#[derive(Default)]
struct Tried {
    all: Vec<usize>,
    /// Those in which some shown attribute has more than one value left.
    open: Vec<usize>,
}

struct Expander<'a> {
    grammar: &'a Grammar,
    context: &'a Context,
    bytes: usize,
    demands: Vec<Demand>,
    demand_ids: FxHashMap<Demand, usize>,
    /// How many demands each category has.
    demand_counts: Vec<usize>,
    variants: Vec<Variant>,
    variant_ids: FxHashMap<Variant, usize>,
    tried: Vec<Tried>,
    /// Each instance is a written rule with a variant for its head and for each link.
    instances: Vec<(RuleId, usize)>,
    children: Lists<usize>,
}

impl Grammar {
    pub fn expansion(&self, reach: Reach, context: &Context) -> Result<Expansion<'_>> {
        if !self.has_attributes() {
            return Ok(Expansion {
                grammar: Cow::Borrowed(self),
                rules: Vec::new(),
                categories: Vec::new(),
            });
        }
        let mut expander = Expander {
            grammar: self,
            context,
            bytes: 0,
            demands: Vec::new(),
            demand_ids: FxHashMap::default(),
            demand_counts: vec![0; self.categories.len()],
            variants: Vec::new(),
            variant_ids: FxHashMap::default(),
            tried: Vec::new(),
            instances: Vec::new(),
            children: Lists::default(),
        };
        let others = self
            .categories
            .iter()
            .filter(|_| reach == Reach::Everything);
        for category in [self.start].into_iter().chain(others) {
            expander.demand(Demand {
                category,
                allowed: Vec::new(),
                shown: Vec::new(),
            });
        }
        let roots = expander.demands.len();
        let tasks = expander.find_demands()?;
        expander.find_variants(tasks)?;
        Ok(expander.finish(roots))
    }

    /// The grammar with its attributes compiled away, for a construction that knows none.
    pub fn expanded(&self, context: &Context) -> Result<Cow<'_, Self>> {
        Ok(self.expansion(Reach::Start, context)?.grammar)
    }
}

impl Expander<'_> {
    fn demand(&mut self, demand: Demand) -> usize {
        *self.demand_ids.entry(demand).or_insert_with_key(|demand| {
            self.demand_counts[demand.category.index()] += 1;
            self.demands.push(demand.clone());
            self.tried.push(Tried::default());
            self.demands.len() - 1
        })
    }

    /// Goes from the start down, and returns the rules that wait for the variants of their links.
    fn find_demands(&mut self) -> Result<Vec<Task>> {
        let grammar = self.grammar;
        let by_head = grammar.rules_by_head();
        let mut tasks = Vec::new();
        let mut next = 0;
        while let Some(demand) = self.demands.get(next).cloned() {
            for &rule in &by_head[demand.category.index()] {
                self.context.check(WORK, self.bytes)?;
                let Some(agreement) =
                    Agreement::of(grammar, rule).and_then(|own| own.under(&demand))
                else {
                    continue;
                };
                let links = grammar.children(rule).iter().zip(0..);
                let children: Vec<usize> = links
                    .map(|(&child, link)| self.demand_of_link(&demand, &agreement, child, link))
                    .collect();
                let task = Task {
                    demand: next,
                    rule,
                    agreement,
                    missing: children.len(),
                    children,
                };
                if task.children.is_empty() {
                    self.add_instance(&task, &task.agreement.equations, &[]);
                } else {
                    self.bytes += 256 + 96 * task.agreement.slots.len();
                    tasks.push(task);
                }
            }
            next += 1;
        }
        Ok(tasks)
    }

    fn demand_of_link(
        &mut self,
        above: &Demand,
        agreement: &Agreement,
        category: Category,
        link: u32,
    ) -> usize {
        let Agreement { slots, equations } = agreement;
        let mut own: Vec<&Slot> = slots
            .iter()
            .filter(|slot| slot.link == Some(link))
            .collect();
        own.sort_by_key(|slot| slot.attribute);
        let mut demand = Demand {
            category,
            allowed: Vec::new(),
            shown: Vec::new(),
        };
        for &slot in &own {
            let is_compared = |other: &Slot| {
                other.unknown != slot.unknown
                    && equations.class(other.unknown) == equations.class(slot.unknown)
                    && (other.link.is_some() || above.shown.contains(&other.attribute))
            };
            let values = equations.values(slot.unknown);
            if equations.value(slot.unknown).is_none() && slots.iter().any(is_compared) {
                demand.shown.push(slot.attribute);
            } else if values != self.grammar.attributes.values(slot.attribute) {
                demand
                    .allowed
                    .extend(values.map(|values| (slot.attribute, values.clone())));
            }
        }
        if self.demand_counts[category.index()] >= MAX_DEMANDS
            && !self.demand_ids.contains_key(&demand)
        {
            demand.allowed.clear();
            demand.shown = own.iter().map(|slot| slot.attribute).collect();
        }
        self.demand(demand)
    }

    /// Goes from the words up, and tries each new variant at each link that asks for it.
    fn find_variants(&mut self, mut tasks: Vec<Task>) -> Result<()> {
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

    fn add_instance(&mut self, task: &Task, equations: &Equations, children: &[usize]) {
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

    /// The grammar of the variants that the first `roots` demands lead to.
    fn finish(self, roots: usize) -> Expansion<'static> {
        let written = self.grammar;
        let by_head = self
            .instances
            .iter()
            .enumerate()
            .map(|(instance, &(_, head))| (head, instance));
        let by_head = Lists::grouped(self.variants.len(), by_head);
        let tops = self.tried[..roots]
            .iter()
            .flat_map(|tried| &tried.all)
            .map(|&variant| variant as u32);
        let below = |variant: u32| {
            by_head[variant as usize]
                .iter()
                .flat_map(|&instance| &self.children[instance])
                .map(|&child| child as u32)
        };
        let mut reached = graph::components(self.variants.len(), tops, below)
            .items()
            .to_vec();
        reached.sort_by_key(|&variant| (self.variants[variant as usize].demand, variant));

        let mut grammar = Grammar {
            categories: Default::default(),
            attributes: Default::default(),
            ..written.without_rules()
        };
        let mut namer = Namer {
            written,
            counts: vec![0; written.categories.len()],
            taken: FxHashMap::default(),
        };
        for &variant in &reached {
            namer.counts[self.demands[self.variants[variant as usize].demand]
                .category
                .index()] += 1;
        }
        // The start is the first category, even if it derives nothing.
        let mut categories = vec![written.start];
        grammar.start = namer.add(&mut grammar, written.start, Vec::new());
        grammar.glue = written.glue.map(|_| grammar.start);
        let mut numbers = vec![grammar.start; self.variants.len()];
        for variant in reached.iter().map(|&variant| variant as usize) {
            let Variant { demand, facts } = &self.variants[variant];
            if *demand > 0 {
                let Demand {
                    category, allowed, ..
                } = &self.demands[*demand];
                let shown = facts
                    .iter()
                    .filter_map(|fact| Some((fact.attribute, fact.values.clone()?)));
                numbers[variant] = namer.add(
                    &mut grammar,
                    *category,
                    allowed.iter().cloned().chain(shown).collect(),
                );
                categories.push(*category);
            }
        }
        let mut instances: Vec<usize> = reached
            .iter()
            .flat_map(|&variant| &by_head[variant as usize])
            .copied()
            .collect();
        instances.sort_by_key(|&instance| (self.instances[instance].0, instance));
        for &instance in &instances {
            let (rule, head) = self.instances[instance];
            let origin = match written.rule(rule).origin {
                // A site has become a state.
                Origin::Skip | Origin::Adjoin => Origin::Written {
                    name: RuleName::Numbered {
                        file: None,
                        position: 0,
                    },
                    span: Span::default(),
                },
                own => own,
            };
            grammar.add_rule(NewRule {
                head: numbers[head],
                origin,
                log_base: written.rule(rule).log_base,
                children: &Vec::from_iter(
                    self.children[instance].iter().map(|&child| numbers[child]),
                ),
                terms: &Vec::from_iter(written.terms(rule).map(<[_]>::to_vec)),
                features: &Vec::from_iter(written.features(rule)),
            });
        }
        grammar.apply_feature_weights();
        let rules = instances
            .into_iter()
            .map(|instance| self.instances[instance].0)
            .collect();
        Expansion {
            grammar: Cow::Owned(grammar),
            rules,
            categories,
        }
    }
}

impl Agreement {
    /// The equations with what a demand allows of the head, unless they then have no solution.
    fn under(mut self, demand: &Demand) -> Option<Self> {
        for (attribute, values) in &demand.allowed {
            if let Some(unknown) = self.slot(None, *attribute) {
                self.equations.limit(unknown, values).then_some(())?;
            }
        }
        Some(self)
    }
}

/// Gives each variant a category whose name tells its values, such as `NP-sg-f`.
struct Namer<'a> {
    written: &'a Grammar,
    /// How many variants each written category has.
    counts: Vec<usize>,
    /// How often each name has been wanted.
    taken: FxHashMap<String, usize>,
}

impl Namer<'_> {
    fn add(
        &mut self,
        grammar: &mut Grammar,
        category: Category,
        mut values: Vec<(Name, Values)>,
    ) -> Category {
        let Grammar {
            categories,
            attributes,
            symbols,
            start,
            ..
        } = self.written;
        let mut labels: crate::grammar::Labels = categories.labels(category).into();
        let is_first = grammar.categories.len() == 0;
        let keeps_name = categories.is_choice(category)
            || is_first
            || categories.site_for(category).is_none()
                && self.counts[category.index()] == 1
                && category != *start;
        if !keeps_name {
            values.sort();
            let items = values
                .into_iter()
                .map(|(attribute, values)| attributes.item(attribute, &Wanted::OneOf(values)));
            let mut suffix: String = items
                .map(|item| format!("-{}", item.replace('|', "+")))
                .collect();
            let first = categories
                .names(category)
                .next()
                .map_or("", |name| &symbols[name]);
            let wanted = self.taken.entry(format!("{first}{suffix}")).or_default();
            let stem = suffix.clone();
            *wanted += 1;
            suffix += &if *wanted > 1 {
                format!("-{wanted}")
            } else {
                String::new()
            };
            let is_taken = |suffix: &str| {
                categories.names(category).any(|name| {
                    grammar
                        .symbols
                        .get(&format!("{}{suffix}", &symbols[name]))
                        .is_some()
                })
            };
            while is_taken(&suffix) {
                *wanted += 1;
                suffix = format!("{stem}-{wanted}");
            }
            for label in labels.iter_mut().flatten() {
                *label = Label {
                    name: grammar
                        .symbols
                        .intern(&format!("{}{suffix}", &symbols[label.name])),
                    ..*label
                };
            }
        }
        let own = if categories.is_choice(category) {
            grammar.categories.add_choice(labels)
        } else {
            grammar.categories.intern(&labels)
        };
        for side in 0..grammar.sides.len() {
            grammar
                .categories
                .set_pieces(own, side, categories.pieces(category, side));
        }
        own
    }
}
