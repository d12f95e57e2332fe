//! The full chart: every item that can be proved bottom-up, whether a derivation needs it or not.
//!
//! It is the ordinary parser, asked at every position for every segment of every category.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::chart::{Chart, Found, Trace};
use super::orders::Selection;
use super::plan::{Plan, Standing};
use crate::forest::{Edge, NONE, Node};
use crate::grammar::attributes::Reach;
use crate::grammar::{Category, Grammar, RuleId, Token};
use crate::parse::lattice::{Extent, Lattice};
use crate::parse::{Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::Result;

/// An item of an ambiguous grammar has a number of proofs that grows with a power of its length.
const MAX_PROOFS: usize = 6;

/// About what an item takes, with its proofs.
const ITEM_BYTES: usize = 512;

/// Of a grammar with more rules than this, only those that an input can use are compiled for its
/// chart.
const MANY_RULES: usize = 2_000;

/// For each side, the words that an item covers there, or the characters of a text; none if the side is open.
pub type Spans = SmallVec<[Stretches; 2]>;
type Stretches = SmallVec<[Range<usize>; 1]>;

/// The nodes that are one item.
type Nodes = SmallVec<[Node; 2]>;

pub struct Item {
    pub category: Category,
    pub spans: Spans,
    /// Whether it is part of a derivation of the whole input.
    pub useful: bool,
    pub proofs: Vec<Proof>,
    /// Whether it has further proofs.
    pub more: bool,
}

#[derive(PartialEq)]
pub struct Proof {
    pub rule: RuleId,
    /// Positions in the chart, by link. An unused site has none.
    pub items: Vec<usize>,
}

impl Item {
    pub fn words(&self) -> usize {
        self.spans.iter().flatten().map(Range::len).sum()
    }
}

/// A segment of a category that is sought everywhere on its view.
#[derive(Clone, Copy)]
struct Sought<'a> {
    standing: &'a Standing,
    view: usize,
}

impl Parser {
    /// The items, shorter ones first, with their proofs if those are wanted. The compiled grammar has a memory limit of its own, since it
    /// is kept.
    pub fn chart(
        &self,
        query: &Restriction,
        wants_proofs: bool,
        for_plan: &Context,
        context: &Context,
    ) -> Result<Vec<Item>> {
        query.check_length()?;
        let input = Lattice::new(self, query, Extent::Everywhere);
        let plan = self.plan_for_chart(query, &input, for_plan)?;
        let sought = sought(self.grammar(), &plan);
        let mut chart = Chart::new(&plan, &input, query.max_span.map(|limit| limit.words));
        chart.trace = Some(Trace::default());
        let whole = plan.goal.map(|goal| chart.search(goal.0));
        // For each view, the `Progress` of whatever has its next segment there.
        let mut pending = vec![Vec::new(); query.sides.len()];
        let firsts = plan
            .categories
            .iter()
            .map(|standing| standing.nonterminal.0);
        pending[0].extend(firsts.filter(|&first| sought[first as usize].is_some()));
        let mut seen = 0;
        for position in 0..input.len() - 1 {
            let view = input.states[position].view;
            chart.move_to(position);
            let mut next = 0;
            loop {
                for &progress in pending[view][next..].iter() {
                    _ = chart.search(progress);
                }
                next = pending[view].len();
                chart.close(context)?;
                let results = chart.trace.as_ref().map_or(&[][..], |trace| &trace.results);
                for found in results[seen..]
                    .iter()
                    .filter(|f| !plan.trie.segments[f.segment as usize].is_last)
                {
                    if let Some(Sought { view, .. }) = sought[found.segment as usize + 1] {
                        pending[view].push(found.result);
                    }
                }
                seen = results.len();
                if next == pending[view].len() {
                    break;
                }
            }
        }
        chart.move_to(input.len() - 1);
        chart.close(context)?;
        let root = whole.and_then(|whole| chart.found_here(whole));
        let trace = chart.trace.take().unwrap_or_default();
        let finder = ItemFinder {
            query,
            lattice: &input,
            plan: &plan,
            chart: &chart,
            sought: &sought,
            wants_proofs,
        };
        finder.items(&trace, root, context)
    }

    fn plan_for_chart(
        &self,
        query: &Restriction,
        input: &Lattice,
        context: &Context,
    ) -> Result<Arc<Plan>> {
        let grammar = self.grammar();
        let views = query.views();
        // In any other grammar a rule may be used although the input lacks one of its words.
        let is_simple =
            grammar.has_only_words() && !grammar.has_attributes() && grammar.freedom().is_linear();
        let is_worthwhile = grammar.rule_ids().len() > MANY_RULES && is_simple;
        let Some(first) = views.first().filter(|_| is_worthwhile) else {
            return self.plan(query, Reach::Everything, context);
        };
        let mut is_read = vec![false; grammar.symbols.len()];
        let by_word = self.childless_by_word(first.side);
        let mut childless = by_word[grammar.symbols.len()].to_vec();
        for word in (0..input.len()).flat_map(|state| input.words_at(state)) {
            if !std::mem::replace(&mut is_read[word.0 as usize], true) {
                childless.extend_from_slice(&by_word[word.0 as usize]);
            }
        }
        childless.sort_unstable();
        let is_missing =
            |token: &Token| matches!(token, Token::Word(word) if !is_read[word.0 as usize]);
        let has = &|rule| {
            !views
                .iter()
                .any(|view| grammar.term(rule, view.side).iter().any(is_missing))
        };
        let only = Selection {
            has,
            childless: &childless,
            uses: self.uses(),
        };
        Plan::new(grammar, &views, Reach::Everything, Some(only), context).map(Arc::new)
    }
}

/// What each segment of the plan seeks. Helpers are left out, since nobody wrote them.
fn sought<'a>(grammar: &Grammar, plan: &'a Plan) -> Vec<Option<Sought<'a>>> {
    let mut sought = vec![None; plan.trie.segments.len()];
    for standing in plan
        .categories
        .iter()
        .filter(|s| !grammar.categories.is_helper(s.category))
    {
        let first = standing.nonterminal.0 as usize;
        sought[first] = Some(Sought { standing, view: 0 });
        let views = standing
            .pieces
            .segments()
            .enumerate()
            .flat_map(|(view, count)| std::iter::repeat_n(view, count));
        for (view, segment) in views.zip(first..) {
            sought[segment] = Some(Sought { standing, view });
        }
    }
    sought
}

struct ItemFinder<'a> {
    query: &'a Restriction,
    lattice: &'a Lattice<'a>,
    plan: &'a Plan,
    chart: &'a Chart<'a>,
    sought: &'a [Option<Sought<'a>>],
    wants_proofs: bool,
}

impl ItemFinder<'_> {
    fn items(&self, trace: &Trace, root: Option<Node>, context: &Context) -> Result<Vec<Item>> {
        let is_last = |found: &&Found| self.plan.trie.segments[found.segment as usize].is_last;
        let earlier: FxHashMap<u32, Found> = trace
            .results
            .iter()
            .filter(|f| !is_last(f))
            .map(|&found| (found.result, found))
            .collect();

        // Several nodes are one item if they differ only in the order of parameters, or in
        // brackets.
        let mut nodes = IndexMap::<(Category, Spans), Nodes, FxBuildHasher>::default();
        nodes.reserve(trace.results.len().min(context.max_memory / ITEM_BYTES));
        for last in trace.results.iter().filter(is_last) {
            let Some(Sought { standing, .. }) = self.sought[last.segment as usize] else {
                continue;
            };
            let origin = |found: &Found| trace.origins[found.search as usize];
            let segments = std::iter::successors(Some(last), |found| earlier.get(&origin(found).0));
            let span = |found: &Found| {
                let start = self.lattice.states[origin(found).1 as usize].start as usize;
                start..start.max(self.lattice.states[found.end as usize].end as usize)
            };
            let spans = self.spans(standing, segments.map(span).collect());
            nodes
                .entry((standing.category, spans))
                .or_default()
                .push(last.result);
            context.check("the chart", nodes.len() * ITEM_BYTES)?;
        }
        let mut found: Vec<_> = nodes.into_iter().collect();
        found.sort_by_cached_key(|((_, spans), nodes)| {
            (
                spans.iter().flatten().map(Range::len).sum::<usize>(),
                nodes[0],
            )
        });
        let mut item_of = vec![None; self.chart.nodes()];
        for (item, (_, nodes)) in found.iter().enumerate() {
            for &node in nodes.iter() {
                item_of[node as usize] = Some(item);
            }
        }
        let mut useful = vec![false; found.len()];
        for &node in self.chart.reached_from(root).items() {
            if let Some(item) = item_of[node as usize] {
                useful[item] = true;
            }
        }
        let item = |(((category, spans), nodes), useful): (((Category, Spans), Nodes), bool)| {
            let mut proofs = if self.wants_proofs {
                self.proofs(&nodes, &item_of)
            } else {
                Vec::new()
            };
            let more = proofs.len() > MAX_PROOFS;
            proofs.truncate(MAX_PROOFS);
            Item {
                category,
                spans,
                useful,
                proofs,
                more,
            }
        };
        Ok(found.into_iter().zip(useful).map(item).collect())
    }

    /// Sorts the segments, which come last one first, into sides and pieces.
    fn spans(&self, standing: &Standing, mut segments: SmallVec<[Range<usize>; 4]>) -> Spans {
        let mut spans: Spans = smallvec![Stretches::new(); self.query.sides.len()];
        for ((side, _), pieces) in self.query.given().zip(standing.pieces.by_view()) {
            if let [_] = pieces {
                spans[side].extend(segments.pop());
                continue;
            }
            let own = segments.drain(segments.len() - pieces.len().max(1)..).rev();
            let mut own: SmallVec<[_; 4]> = pieces.iter().zip(own).collect();
            own.sort_by_key(|&(piece, _)| piece);
            spans[side] = own.into_iter().map(|(_, span)| span).collect();
        }
        spans
    }

    /// An item's proofs, up to one more than `MAX_PROOFS`.
    fn proofs(&self, nodes: &[Node], item_of: &[Option<usize>]) -> Vec<Proof> {
        let mut proofs = Vec::new();
        for edge in nodes.iter().flat_map(|&node| self.chart.incoming(node)) {
            for gathered in self.ways(edge, item_of) {
                for choice in self.chart.bundles.choices(edge) {
                    let mut by_link: Vec<_> = self
                        .chart
                        .bundles
                        .links(choice)
                        .iter()
                        .zip(&gathered)
                        .collect();
                    by_link.sort_unstable();
                    let items = by_link
                        .into_iter()
                        .flat_map(|(_, items)| items.iter().copied())
                        .collect();
                    let proof = Proof {
                        rule: choice.rule,
                        items,
                    };
                    if !proofs.contains(&proof) {
                        proofs.push(proof);
                    }
                    if proofs.len() > MAX_PROOFS {
                        return proofs;
                    }
                }
            }
        }
        proofs.sort_by(|a, b| (a.rule, &a.items).cmp(&(b.rule, &b.items)));
        proofs
    }

    /// A few of the rows that an edge gathers. A row has an item for each link, or for a helper's
    /// link the items under it. This recurses only within one rule.
    fn ways(&self, edge: Edge, item_of: &[Option<usize>]) -> Vec<Vec<Vec<usize>>> {
        let of_tail = |tail: Node| -> Vec<Vec<Vec<usize>>> {
            if let Some(item) = item_of[tail as usize] {
                return vec![vec![vec![item]]];
            }
            let through = |edge: Edge| {
                let rows = self.ways(edge, item_of);
                if edge.bundle == NONE {
                    rows
                } else {
                    rows.into_iter().map(|row| vec![row.concat()]).collect()
                }
            };
            self.chart
                .incoming(tail)
                .flat_map(through)
                .take(MAX_PROOFS + 1)
                .collect()
        };
        edge.tails().fold(vec![Vec::new()], |before, tail| {
            let own = of_tail(tail);
            let joined = before
                .iter()
                .flat_map(|before| own.iter().map(move |own| [&before[..], own].concat()));
            joined.take(MAX_PROOFS + 1).collect()
        })
    }
}
