//! `link by name`: a bare leaf that heads a rule, and stands once on every side, is linked.

use rustc_hash::FxHashMap;

use super::Resolver;
use crate::grammar::Symbol;
use crate::support::span::Span;
use crate::syntax::ast::{Body, Item, Link, Rule, visit_all};

impl Resolver<'_> {
    pub(super) fn link_names(&mut self, rule: &mut Rule) {
        let params = params(rule);
        if rule.is_mac {
            return;
        }
        for sides in rule.sides_mut().into_iter().filter(|sides| sides.len() > 1) {
            let counts: Vec<_> = sides.iter().map(|items| self.count_heads(items)).collect();
            let is_linked = |name: Symbol| {
                !params.contains(&name)
                    && counts.iter().any(|side| side.contains_key(&name))
                    && counts.iter().enumerate().all(|(side, counts)| {
                        let freedom = self.freedoms.get(side).copied().unwrap_or_default();
                        match counts.get(&name) {
                            None => freedom.deletes,
                            Some(1) => true,
                            Some(_) => freedom.copies,
                        }
                    })
            };
            for items in sides {
                visit_all(items, &mut |item| {
                    if let Some(name) = item.bare().filter(|name| is_linked(name.symbol))
                        && let Item::Tree(tree) = item
                    {
                        // No link that is written out has a space in its name.
                        let link_name = format!("{} ", &self.symbols[name.symbol]);
                        tree.links = Box::new([Link {
                            name: Some(self.symbols.intern(&link_name)),
                            piece: None,
                            obligatory: false,
                            span: Span {
                                start: name.span.end,
                                ..name.span
                            },
                        }]);
                    }
                });
            }
        }
    }

    /// How often each head stands as a bare leaf, in the way of choosing that has it most.
    fn count_heads(&self, items: &[Item]) -> FxHashMap<Symbol, usize> {
        let mut counts = FxHashMap::default();
        for item in items {
            let mut own = self.count_heads(item.children());
            for (name, count) in item
                .branches()
                .iter()
                .flat_map(|branch| self.count_heads(&branch.items))
            {
                let most = own.entry(name).or_default();
                *most = count.max(*most);
            }
            let head = item.bare().filter(|name| self.heads.contains(name.symbol));
            for (name, count) in own.into_iter().chain(head.map(|name| (name.symbol, 1))) {
                *counts.entry(name).or_default() += count;
            }
        }
        counts
    }
}

/// The parameters of a rule's states, which hide any heads of the same names.
fn params(rule: &Rule) -> Vec<Symbol> {
    let mut params = Vec::new();
    for alternative in &rule.alternatives {
        if let Body::Tuple { sides, .. } = &alternative.body {
            let heads = sides
                .iter()
                .flat_map(|side| &side.head)
                .flat_map(|head| &head.items);
            params.extend(
                heads
                    .flat_map(Item::children)
                    .filter_map(Item::bare)
                    .map(|name| name.symbol),
            );
        }
    }
    params
}
