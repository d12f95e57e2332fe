//! Earley's algorithm (1970) for categories of several segments, after Angelov (2009).
//!
//! The input is read once from left to right. A category's first segment is predicted as usual.
//! When it ends, its items are put aside, and they go on wherever a parent asks for the next
//! segment. Only items that are proved cost anything, and each is found through an index.

use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::trie::{Lookahead, Nonterminal, Trie, lookahead};
use crate::forest::{Edge, Forest, NONE, Node};
use crate::parse::input::SpanLimit;
use crate::parse::linearize::{Next, Terminal};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;

/// A sequence that has been read up to the current position.
#[derive(Clone, Copy)]
struct Item {
    state: u32,
    /// The search for the segment that is being read.
    search: u32,
    /// The `Progress` of each discontinuous child that has begun and not ended.
    open: [u32; 2],
    /// Gathers the children that have ended; `NONE` before the first.
    node: Node,
}

/// A nonterminal with the segments found so far, which may be none.
struct Progress {
    next_segment: u32,
    /// How many more words of the limited side it may cover.
    allowance: u32,
    /// A list of the items that go on with it.
    paused: u32,
    /// The child's latest search, and where that began.
    search: u32,
    searched_at: u32,
}

/// The search for one segment from one position.
struct Search {
    segment: u32,
    /// The most that `Chart::words` may be where it ends.
    deadline: u32,
    /// A list of the items that it would advance.
    waiting: u32,
    /// The latest result, and where that ends: a `Node` for a last segment, else a `Progress`.
    found: u32,
    found_at: u32,
    /// Where the waiting items last heard of a result.
    announced_at: u32,
}

/// A cell of a linked list of items.
#[derive(Clone, Copy)]
struct Parked {
    item: Item,
    slot: u8,
    next: u32,
}

/// What explaining a chart needs, and parsing does not.
#[derive(Default)]
pub(super) struct Trace {
    /// For each search, the `Progress` that it goes on from and where it begins.
    pub origins: Vec<(u32, u32)>,
    pub results: Vec<Found>,
    /// The states of the items at the current position.
    pub states: Vec<u32>,
}

/// A segment that a search has found.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub search: u32,
    pub segment: u32,
    pub end: u32,
    /// A `Node` for a last segment, else a `Progress`.
    pub result: u32,
}

pub(super) struct Chart<'a> {
    pub trace: Option<Trace>,
    trie: &'a Trie,
    position: u32,
    /// How many words have been read of the side whose spans are limited.
    words: u32,
    /// The view that is being read, and the one whose spans are limited.
    view: usize,
    limited_view: Option<usize>,
    here: &'a [Terminal],
    ahead: Lookahead,
    after: Lookahead,
    /// The first entries are the nonterminals with nothing found, by their first segments.
    progress: Vec<Progress>,
    searches: Vec<Search>,
    parked: Vec<Parked>,
    /// The latest edge into each node. An edge holds the one before it.
    nodes: Vec<u32>,
    edges: Vec<(Edge, u32)>,
    agenda: Vec<Item>,
    scanned: Vec<Item>,
    unannounced: Vec<u32>,
    /// The nodes of the items at this position that can be reached in several ways.
    merged: FxHashMap<(u32, u32, [u32; 2]), Node>,
}

pub(in crate::parse) fn parse(
    plan: &Plan,
    input: &Lists<Terminal>,
    max_span: Option<SpanLimit>,
    context: &Context,
) -> Result<Option<Forest>> {
    let Some(goal) = plan.goal else {
        return Ok(None);
    };
    let mut chart = Chart::new(plan, max_span);
    let whole = chart.search(goal.0);
    for position in 0..=input.len() {
        chart.move_to(input, position);
        chart.close(context)?;
    }
    Ok(chart
        .found_here(whole)
        .map(|root| chart.into_forest(root, plan)))
}

/// How many positions at the start of the input also start some input that has a derivation.
pub fn viable_prefix(plan: &Plan, input: &Lists<Terminal>, context: &Context) -> Result<usize> {
    let Some(goal) = plan.goal else { return Ok(0) };
    let mut chart = Chart::new(plan, None);
    chart.search(goal.0);
    for position in 0..input.len() {
        chart.move_to(input, position);
        chart.after = Lookahead::MAX;
        chart.close(context)?;
        if chart.scanned.is_empty() {
            return Ok(position);
        }
    }
    Ok(input.len())
}

/// The terminals that can follow a prefix, sorted.
pub fn expected(plan: &Plan, prefix: &Lists<Terminal>, context: &Context) -> Result<Vec<Terminal>> {
    let Some(goal) = plan.goal else {
        return Ok(Vec::new());
    };
    let mut chart = Chart::new(plan, None);
    chart.search(goal.0);
    for position in 0..=prefix.len() {
        chart.trace = (position == prefix.len()).then(Trace::default);
        chart.move_to(prefix, position);
        chart.close(context)?;
    }
    let mut states = chart.trace.unwrap_or_default().states;
    states.sort_unstable();
    states.dedup();
    let scans = states
        .iter()
        .flat_map(|&state| &plan.trie.scans[state as usize]);
    let mut terminals: Vec<Terminal> = scans.map(|&(terminal, _)| terminal).collect();
    terminals.sort();
    terminals.dedup();
    Ok(terminals)
}

impl<'a> Chart<'a> {
    pub fn new(plan: &'a Plan, max_span: Option<SpanLimit>) -> Self {
        let trie = &plan.trie;
        let limit = max_span.and_then(|limit| u32::try_from(limit.words).ok());
        let unstarted = |next_segment| Progress {
            next_segment,
            allowance: limit
                .filter(|_| !plan.unlimited.contains(&Nonterminal(next_segment)))
                .unwrap_or(u32::MAX),
            paused: NONE,
            search: NONE,
            searched_at: NONE,
        };
        Self {
            trace: None,
            trie,
            position: 0,
            words: 0,
            view: 0,
            limited_view: max_span.map(|limit| limit.view),
            here: &[],
            ahead: Lookahead::MAX,
            after: Lookahead::MAX,
            progress: (0..trie.segments.len() as u32).map(unstarted).collect(),
            searches: Vec::new(),
            parked: Vec::new(),
            nodes: Vec::new(),
            edges: Vec::new(),
            agenda: Vec::new(),
            scanned: Vec::new(),
            unannounced: Vec::new(),
            merged: FxHashMap::default(),
        }
    }

    pub fn move_to(&mut self, input: &'a Lists<Terminal>, position: usize) {
        let terminals = |at: usize| if at < input.len() { &input[at] } else { &[] };
        let set = |at: usize| {
            terminals(at)
                .iter()
                .map(|&t| lookahead(t))
                .reduce(|a, b| a | b)
        };
        [self.ahead, self.after] =
            [position, position + 1].map(|at| set(at).unwrap_or(Lookahead::MAX));
        match self.here.first().map(|terminal| terminal.meaning()) {
            Some(Next::Word(_)) if self.limited_view == Some(self.view) => self.words += 1,
            Some(Next::End) => self.view += 1,
            _ => {}
        }
        self.position = position as u32;
        self.here = terminals(position);
        self.agenda.append(&mut self.scanned);
        self.merged.clear();
        for trace in self.trace.iter_mut() {
            trace.states.clear();
        }
    }

    /// Proves everything that ends at this position.
    pub fn close(&mut self, context: &Context) -> Result<()> {
        for step in 0usize.. {
            if let Some(item) = self.agenda.pop() {
                self.extend(item);
            } else if let Some(search) = self.unannounced.pop() {
                self.announce(search);
            } else {
                break;
            }
            if step % 256 == 0 {
                context.check("the chart", self.bytes())?;
            }
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        // The forest is a second copy of the nodes and edges.
        let forest = 2 * size_of_val(&self.edges[..]) + 8 * size_of_val(&self.nodes[..]);
        let lists = size_of_val(&self.parked[..])
            + size_of_val(&self.agenda[..])
            + size_of_val(&self.scanned[..]);
        // So is a trace of the searches and their results.
        let copies = if self.trace.is_some() { 3 } else { 1 };
        forest
            + lists
            + copies * (size_of_val(&self.progress[..]) + size_of_val(&self.searches[..]))
            + 24 * self.merged.capacity()
    }

    fn push(&mut self, item: Item) {
        if self.trie.states[item.state as usize].lookahead & self.ahead != 0 {
            self.agenda.push(item);
        }
    }

    /// Scans, predicts and finishes.
    fn extend(&mut self, item: Item) {
        if self.words > self.searches[item.search as usize].deadline {
            return;
        }
        let trie = self.trie;
        for trace in self.trace.iter_mut() {
            trace.states.push(item.state);
        }
        let scans = &trie.scans[item.state as usize];
        for terminal in self.here {
            if let Ok(at) = scans.binary_search_by_key(terminal, |&(terminal, _)| terminal)
                && trie.states[scans[at].1 as usize].lookahead & self.after != 0
            {
                self.scanned.push(Item {
                    state: scans[at].1,
                    ..item
                });
            }
        }
        for call in &trie.calls[item.state as usize] {
            let segment = &trie.segments[call.segment as usize];
            if segment.entry & self.ahead == 0 {
                continue;
            }
            let id = self.search(if segment.root.is_some() {
                call.segment
            } else {
                item.open[call.slot as usize]
            });
            let search = &mut self.searches[id as usize];
            let waiter = Parked {
                item: Item {
                    state: call.target,
                    ..item
                },
                slot: call.slot,
                next: search.waiting,
            };
            search.waiting = self.parked.len() as u32;
            self.parked.push(waiter);
            // The segment can be empty, and has been found already.
            if search.announced_at == self.position {
                self.advance(waiter, id);
            }
        }
        let state = &trie.states[item.state as usize];
        if let Some(bundle) = state.accept {
            self.accept(
                item.search,
                Edge {
                    tails: [item.node, NONE],
                    bundle,
                },
            );
        }
        if let Some(state) = state.pause {
            self.pause(Item { state, ..item });
        }
    }

    /// The search for the next segment of a `Progress` from here, started if it is new.
    pub fn search(&mut self, from: u32) -> u32 {
        let progress = &mut self.progress[from as usize];
        if progress.searched_at == self.position {
            return progress.search;
        }
        let search = self.searches.len() as u32;
        progress.search = search;
        progress.searched_at = self.position;
        for trace in self.trace.iter_mut() {
            trace.origins.push((from, self.position));
        }
        let segment = progress.next_segment;
        let mut paused = progress.paused;
        self.searches.push(Search {
            segment,
            deadline: progress.allowance.saturating_add(self.words),
            waiting: NONE,
            found: NONE,
            found_at: NONE,
            announced_at: NONE,
        });
        if let Some(state) = self.trie.segments[segment as usize].root {
            self.push(Item {
                state,
                search,
                open: [NONE; 2],
                node: NONE,
            });
        }
        while let Some(&Parked { item, next, .. }) = self.parked.get(paused as usize) {
            self.push(Item { search, ..item });
            paused = next;
        }
        search
    }

    /// The result of a search that ends here, unless the next terminal cannot follow it.
    fn result(&mut self, id: u32) -> Option<u32> {
        let search = &mut self.searches[id as usize];
        if search.found_at != self.position {
            let segment = &self.trie.segments[search.segment as usize];
            if segment.exit & self.ahead == 0 || self.words > search.deadline {
                return None;
            }
            search.found_at = self.position;
            if segment.is_last {
                search.found = self.nodes.len() as u32;
                self.nodes.push(NONE);
            } else {
                search.found = self.progress.len() as u32;
                let next_segment = search.segment + 1;
                let allowance = search.deadline - self.words;
                self.progress.push(Progress {
                    next_segment,
                    allowance,
                    paused: NONE,
                    search: NONE,
                    searched_at: NONE,
                });
            }
            self.unannounced.push(id);
            let found = Found {
                search: id,
                segment: search.segment,
                end: self.position,
                result: search.found,
            };
            for trace in self.trace.iter_mut() {
                trace.results.push(found);
            }
        }
        Some(search.found)
    }

    fn accept(&mut self, search: u32, edge: Edge) {
        if let Some(node) = self.result(search) {
            self.add_edge(node, edge);
        }
    }

    fn pause(&mut self, item: Item) {
        let Some(progress) = self.result(item.search) else {
            return;
        };
        let progress = &mut self.progress[progress as usize];
        self.parked.push(Parked {
            item,
            slot: 0,
            next: progress.paused,
        });
        progress.paused = self.parked.len() as u32 - 1;
        if progress.searched_at == self.position {
            let search = progress.search;
            self.push(Item { search, ..item });
        }
    }

    fn announce(&mut self, search: u32) {
        self.searches[search as usize].announced_at = self.position;
        let mut waiting = self.searches[search as usize].waiting;
        while let Some(&waiter) = self.parked.get(waiting as usize) {
            self.advance(waiter, search);
            waiting = waiter.next;
        }
    }

    /// Moves a waiting item over the segment that a search has just found.
    fn advance(&mut self, Parked { mut item, slot, .. }: Parked, search: u32) {
        let state = &self.trie.states[item.state as usize];
        if state.lookahead & self.ahead == 0 {
            return;
        }
        let Search { segment, found, .. } = self.searches[search as usize];
        let segment = &self.trie.segments[segment as usize];
        if !segment.is_last {
            item.open[slot as usize] = found;
            return self.agenda.push(item);
        }
        if segment.root.is_none() {
            item.open[slot as usize] = NONE;
        }
        let tails = [item.node, found];
        if let Some(bundle) = state.accept.filter(|_| state.is_leaf) {
            return self.accept(item.search, Edge { tails, bundle });
        }
        // A first child in one segment can lie only one way, so it needs no node to gather it.
        if item.node == NONE && segment.root.is_some() {
            return self.agenda.push(Item {
                node: found,
                ..item
            });
        }
        let node = *self
            .merged
            .entry((item.state, item.search, item.open))
            .or_insert_with(|| {
                self.agenda.push(Item {
                    node: self.nodes.len() as Node,
                    ..item
                });
                self.nodes.push(NONE);
                self.nodes.len() as Node - 1
            });
        self.add_edge(
            node,
            Edge {
                tails,
                bundle: NONE,
            },
        );
    }

    fn add_edge(&mut self, node: Node, edge: Edge) {
        let before = std::mem::replace(&mut self.nodes[node as usize], self.edges.len() as u32);
        self.edges.push((edge, before));
    }

    /// The result of a search, if it ends at the current position.
    pub fn found_here(&self, search: u32) -> Option<u32> {
        let Search {
            found, found_at, ..
        } = self.searches[search as usize];
        (found_at == self.position).then_some(found)
    }

    pub fn nodes(&self) -> usize {
        self.nodes.len()
    }

    /// The edges into a node, the latest first.
    pub fn incoming(&self, node: Node) -> impl Iterator<Item = Edge> {
        let latest = self.edges.get(self.nodes[node as usize] as usize);
        std::iter::successors(latest, |(_, before)| self.edges.get(*before as usize))
            .map(|&(edge, _)| edge)
    }

    fn into_forest(mut self, root: Node, plan: &Plan) -> Forest {
        self.parked = Vec::new();
        Forest::new(
            self.nodes(),
            root,
            |node| self.incoming(node),
            plan.bundles.clone(),
        )
    }
}
