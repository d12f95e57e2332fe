//! Specialising categories by the order in which they write their parameters.
//!
//! `q(x1, x2) -> S(x2, x1)` and `q(x1, x2) -> S(x1, x2)` put different arguments between the three
//! segments of `q`. Each derivation has exactly one order, so the split changes no count. Working
//! bottom-up also leaves out whatever never finishes.

use rustc_hash::FxHashMap;

use crate::grammar::{Category, Grammar, RuleId, Token};
use crate::parse::linearize::{View, lay_out, segments_around};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;

/// A category with an order of its parameters for each view.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Ordered {
    pub category: Category,
    /// The category's segments and parameters on each view. The list is empty if it has no
    /// parameters on any.
    layouts: Vec<Vec<Token>>,
}

impl Ordered {
    /// The order of the segments and the parameters on a view, if there are parameters.
    pub fn layout(&self, view: usize) -> Option<&[Token]> {
        self.layouts
            .get(view)
            .map(Vec::as_slice)
            .filter(|layout| layout.len() > 1)
    }
}

#[derive(Default)]
pub struct Orders {
    pub categories: Vec<Ordered>,
    /// The ordered forms of each category.
    pub forms: Vec<Vec<u32>>,
    /// Each instance is a rule with an ordered form for its head and for each child.
    pub instances: Vec<(RuleId, u32)>,
    pub children: Lists<u32>,
    ids: FxHashMap<Ordered, u32>,
}

impl Orders {
    pub fn new(grammar: &Grammar, views: &[View], context: &Context) -> Result<Self> {
        let mut this = Self {
            forms: vec![Vec::new(); grammar.categories.len()],
            ..Self::default()
        };
        let uses = grammar.uses();
        let mut missing: Vec<usize> = grammar
            .rule_ids()
            .map(|rule| grammar.children(rule).len())
            .collect();
        for rule in grammar
            .rule_ids()
            .filter(|&rule| missing[rule.index()] == 0 && grammar.is_live(rule))
        {
            this.add(grammar, views, rule, &[]);
        }
        let mut picks = Vec::new();
        let mut limits = Vec::new();
        let mut children = Vec::new();
        let mut next = 0;
        while let Some(&Ordered { category, .. }) = this.categories.get(next) {
            this.forms[category.index()].push(next as u32);
            let newest = this.forms[category.index()].len() - 1;
            if newest == 0 {
                for (rule, _) in uses[category.index()].iter() {
                    missing[rule.index()] -= 1;
                }
            }
            for &(rule, link) in &uses[category.index()] {
                let link = link as usize;
                let categories = grammar.children(rule);
                // Each combination is made once: at the first link that takes the newest form.
                let taken_before = || newest == 0 && categories[..link].contains(&category);
                if missing[rule.index()] > 0 || !grammar.is_live(rule) || taken_before() {
                    continue;
                }
                limits.clear();
                limits.extend(categories.iter().enumerate().map(
                    |(at, &child)| match at.cmp(&link) {
                        std::cmp::Ordering::Equal => newest..newest + 1,
                        std::cmp::Ordering::Less if child == category => 0..newest,
                        _ => 0..this.forms[child.index()].len(),
                    },
                ));
                picks.clear();
                picks.extend(limits.iter().map(|limit| limit.start));
                loop {
                    children.clear();
                    children.extend(
                        categories
                            .iter()
                            .zip(&picks)
                            .map(|(c, &pick)| this.forms[c.index()][pick]),
                    );
                    this.add(grammar, views, rule, &children);
                    context.check(
                        "the grammar, split by the order of its parameters,",
                        this.bytes(),
                    )?;
                    let Some(at) = (0..picks.len()).find(|&at| picks[at] + 1 < limits[at].end)
                    else {
                        break;
                    };
                    picks[at] += 1;
                    for before in 0..at {
                        picks[before] = limits[before].start;
                    }
                }
            }
            next += 1;
        }
        Ok(this)
    }

    fn bytes(&self) -> usize {
        // Each instance goes on to become a path of the trie.
        16 * self.children.bytes() + 256 * self.categories.len()
    }

    fn add(&mut self, grammar: &Grammar, views: &[View], rule: RuleId, children: &[u32]) {
        let category = grammar.rule(rule).head;
        let layout = |(nth, view): (usize, &View)| {
            let term = grammar.term(rule, view.side);
            let of_child = |link: usize| self.categories[children[link] as usize].layout(nth);
            let mut order = Vec::new();
            lay_out(term, 0..term.len(), false, of_child, |_, token| {
                if let Token::Param(param) = token {
                    order.push(param);
                }
            });
            segments_around(order)
        };
        let has_params = views
            .iter()
            .any(|view| grammar.categories.params(category, view.side) > 0);
        let layouts = if has_params {
            views.iter().enumerate().map(layout).collect()
        } else {
            Vec::new()
        };
        let head = *self
            .ids
            .entry(Ordered { category, layouts })
            .or_insert_with_key(|ordered| {
                self.categories.push(ordered.clone());
                self.categories.len() as u32 - 1
            });
        self.instances.push((rule, head));
        self.children.push(children.iter().copied());
    }
}
