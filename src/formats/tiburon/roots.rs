//! The categories that `x0:NP` needs: a state, kept to the input trees with one root label.
//!
//! A rule is copied for each category that it serves. A link has one category and a category has at
//! most one copy of a rule, so no count changes.

use rustc_hash::FxHashMap;

use super::line::{Item, Rule, unquoted};

/// A root label, or `None` for any.
pub type Root<'a> = Option<&'a str>;

#[derive(Default)]
pub struct Roots<'a> {
    /// The root that all the rules of a state have, so that demanding it changes nothing.
    common: FxHashMap<&'a str, Root<'a>>,
    demanded: FxHashMap<&'a str, Vec<Root<'a>>>,
}

/// Only a rule that reads nothing, `q.x0: -> …`, takes any root.
fn root<'a>(rule: &Rule<'a>) -> Root<'a> {
    match *rule.left.first()? {
        Item::Leaf(label)
        | Item::Open(label)
        | Item::Variable {
            label: Some(label), ..
        } => Some(unquoted(label)),
        _ => None,
    }
}

impl<'a> Roots<'a> {
    pub fn new(start: &'a str, rules: &[&Rule<'a>]) -> Self {
        let mut roots = Self::default();
        let mut passing = FxHashMap::<&str, Vec<&Rule>>::default();
        for rule in rules {
            let common = roots.common.entry(rule.state).or_insert(root(rule));
            *common = common.filter(|_| *common == root(rule));
        }
        let mut agenda = vec![(start, None)];
        for &rule in rules {
            match root(rule) {
                Some(_) => agenda.extend(roots.calls(rule, None)),
                None => passing.entry(rule.state).or_default().push(rule),
            }
        }
        while let Some((state, root)) = agenda.pop() {
            let known = roots.demanded.entry(state).or_default();
            if let Err(at) = known.binary_search(&root) {
                known.insert(at, root);
                agenda.extend(
                    passing
                        .get(state)
                        .into_iter()
                        .flatten()
                        .flat_map(|rule| roots.calls(rule, root)),
                );
            }
        }
        roots
    }

    /// The root that each copy of a rule is for. One that nothing calls for stays with its state.
    pub fn copies(&self, rule: &Rule<'a>) -> Vec<Root<'a>> {
        let demanded = self.demanded.get(rule.state).map_or(&[][..], Vec::as_slice);
        let copies = match root(rule) {
            None => demanded.to_vec(),
            own => [None, own]
                .into_iter()
                .filter(|root| demanded.binary_search(root).is_ok())
                .collect(),
        };
        if copies.is_empty() {
            vec![None]
        } else {
            copies
        }
    }

    /// The state and root of each call from left to right, in the copy of a rule for `asked`.
    pub fn calls(&self, rule: &Rule<'a>, asked: Root<'a>) -> Vec<(&'a str, Root<'a>)> {
        let call = |item: &Item<'a>| {
            let Item::Call { state, variable } = *item else {
                return None;
            };
            let declared = rule.left.iter().find_map(|item| match *item {
                Item::Variable { name, label } if name == variable => label.map(unquoted),
                _ => None,
            });
            let wanted = if root(rule).is_none() {
                asked
            } else {
                declared
            };
            Some((
                state,
                wanted.filter(|_| {
                    self.common
                        .get(state)
                        .is_some_and(|&common| common != wanted)
                }),
            ))
        };
        rule.right.iter().filter_map(call).collect()
    }
}
