//! Earley's algorithm (1970) for categories of several segments, after Angelov (2009).
//!
//! The input is read once from left to right. A category's first segment is predicted as usual.
//! When it ends, its items are put aside, and they go on wherever a parent asks for the next
//! segment. Only items that are proved cost anything, and each is found through an index.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lookahead::Lookahead;
use super::memory::{Memories, Memory};
use super::plan::Plan;
use super::trie::{Nonterminal, Segment, Trie};
use crate::forest::{Edge, Forest, InputBundles, NONE, Node};
use crate::grammar::Symbol;
use crate::parse::lattice::{Copied, Lattice, Match, StateId};
use crate::parse::linearize::{Next, Terminal};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;
use crate::support::{FIRST_CAPACITY, graph};

/// A sequence that has been read up to the current position.
#[derive(Clone, Copy)]
struct Item {
    state: u32,
    /// The search for the segment that is being read.
    search: u32,
    /// The `Progress` of each discontinuous child that has begun and not ended. A token has no
    /// children, and keeps the position of its match in `Chart::matches` in the first place.
    open: [u32; 2],
    /// Where the stretches lie that its rule copies.
    memory: Memory,
    /// Gathers the children that have ended; `NONE` before the first.
    node: Node,
}

/// A nonterminal with some of its segments found.
#[derive(Clone, Copy)]
struct Progress {
    next_segment: u32,
    /// How many more words of the limited side it may cover.
    allowance: u32,
    /// A list of the items that go on with it.
    paused: u32,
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
    /// What can come next in the copies that the input ends in.
    pub in_copies: Vec<Terminal>,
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
    lattice: &'a Lattice<'a>,
    /// What can be read from each state of the lattice, and from the current one.
    lookaheads: Vec<Lookahead>,
    ahead: Lookahead,
    /// The furthest state of the lattice that a scan has led to.
    pub furthest: StateId,
    /// The furthest that a word has led to, rather than a mark or a pattern.
    pub furthest_by_word: StateId,
    pub bundles: InputBundles,
    matches: Vec<Match>,
    memories: Memories,
    /// The patterns that have been tried from this position, and which of the matches are theirs.
    tried: Vec<(Symbol, Range<usize>)>,
    /// The most words that a nonterminal may cover, and those that have no limit.
    max_span: Option<u32>,
    unlimited: &'a [Nonterminal],
    /// The numbers of these follow those of the segments. A first segment's number stands for its
    /// nonterminal with nothing found, which a large grammar has too many of to list for each input.
    progress: Vec<Progress>,
    /// By the same numbers, the latest search for the next segment.
    latest_searches: Vec<u32>,
    searches: Vec<Search>,
    /// The searches from this one on begin at the current position.
    first_search_here: u32,
    parked: Vec<Parked>,
    /// The latest edge into each node. An edge holds the one before it.
    nodes: Vec<u32>,
    edges: Vec<(Edge, u32)>,
    agenda: Vec<Item>,
    /// The items that wait for the next position, and those that wait for later ones.
    scanned: Vec<Item>,
    scanned_further: BTreeMap<StateId, SmallVec<[Item; 2]>>,
    /// How many items wait in `scanned_further`.
    leaps: usize,
    unannounced: Vec<u32>,
    /// The nodes of the items at this position that can be reached in several ways.
    merged: FxHashMap<(u32, u32, [u32; 2], Memory), Node>,
}

/// The most searches for which a chart has room from the start.
const MAX_FIRST_CAPACITY: usize = 8_192;

/// An input is very ambiguous once its nodes have so many edges on average.
const MANY_EDGES: usize = 16;

impl<'a> Chart<'a> {
    pub fn new(plan: &'a Plan, lattice: &'a Lattice, max_span: Option<usize>) -> Self {
        let trie = &plan.trie;
        let readable = |state: usize| {
            let terminals = lattice.arcs(state).iter().map(|&(terminal, _)| terminal);
            let patterns = lattice
                .may_match_at(state)
                .then_some(Terminal::FIRST_PATTERN);
            terminals
                .chain(patterns)
                .fold(0, |set, terminal| set | trie.bits.of(terminal))
        };
        let mut lookaheads: Vec<Lookahead> = (0..lattice.len()).map(readable).collect();
        lookaheads[lattice.len() - 1] = Lookahead::MAX;
        // A large grammar predicts about as many searches in one sentence as it has nonterminals.
        let predictions = trie
            .segments
            .len()
            .clamp(FIRST_CAPACITY, MAX_FIRST_CAPACITY);
        Self {
            trace: None,
            trie,
            position: 0,
            words: 0,
            lattice,
            lookaheads,
            ahead: Lookahead::MAX,
            furthest: 0,
            furthest_by_word: 0,
            bundles: InputBundles::new(plan.bundles.clone(), lattice.text.as_str().into()),
            matches: Vec::new(),
            memories: Memories::default(),
            tried: Vec::new(),
            max_span: max_span.and_then(|words| u32::try_from(words).ok()),
            unlimited: &plan.unlimited,
            progress: Vec::new(),
            latest_searches: vec![NONE; trie.segments.len()],
            searches: Vec::with_capacity(predictions),
            first_search_here: 0,
            parked: Vec::with_capacity(2 * predictions),
            nodes: Vec::with_capacity(FIRST_CAPACITY),
            edges: Vec::with_capacity(FIRST_CAPACITY),
            agenda: Vec::with_capacity(FIRST_CAPACITY),
            scanned: Vec::with_capacity(FIRST_CAPACITY),
            scanned_further: BTreeMap::new(),
            leaps: 0,
            unannounced: Vec::new(),
            merged: FxHashMap::default(),
        }
    }

    /// Lets any terminal come next at this state of the lattice, and at the later ones.
    pub fn allow_anything_from(&mut self, state: usize) {
        self.lookaheads[state..].fill(Lookahead::MAX);
    }

    pub fn is_very_ambiguous(&self) -> bool {
        self.edges.len() > MANY_EDGES * self.nodes.len()
    }

    pub fn move_to(&mut self, position: usize) {
        // The goal is sought before the move to the first position.
        if self.position != position as u32 {
            self.first_search_here = self.searches.len() as u32;
        }
        self.position = position as u32;
        self.ahead = self.lookaheads[position];
        self.words = self.lattice.states[position].words;
        if let Some(entry) = self
            .scanned_further
            .first_entry()
            .filter(|entry| *entry.key() == self.position)
        {
            self.leaps -= entry.get().len();
            self.agenda.extend(entry.remove());
        }
        self.agenda.append(&mut self.scanned);
        self.tried.clear();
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
        // Ordering the nodes for a forest takes several numbers for each.
        let hypergraph = size_of_val(&self.edges[..]) + 8 * size_of_val(&self.nodes[..]);
        let lists = size_of_val(&self.parked[..])
            + size_of_val(&self.agenda[..])
            + size_of_val(&self.scanned[..]);
        // A trace repeats the searches and their results.
        let copies = if self.trace.is_some() { 3 } else { 1 };
        let input = self.lattice.bytes()
            + size_of_val(&self.matches[..])
            + self.bundles.bytes()
            + self.memories.bytes()
            + self.leaps * size_of::<Item>();
        input
            + hypergraph
            + lists
            + size_of_val(&self.latest_searches[..])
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
        let arcs = match scans {
            [] => &[],
            _ => self.lattice.arcs(self.position as usize),
        };
        for &(terminal, target) in arcs {
            if let Ok(at) = scans.binary_search_by_key(&terminal, |&(terminal, _)| terminal) {
                if target > self.furthest_by_word
                    && self.lattice.states[target as usize].end
                        != self.lattice.states[self.position as usize].end
                {
                    self.furthest_by_word = target;
                }
                self.scan(
                    Item {
                        state: scans[at].1,
                        ..item
                    },
                    target,
                );
            }
        }
        for &(terminal, state) in scans.iter().rev() {
            if terminal.uses_memory() {
                self.remember_or_copy(Item { state, ..item }, terminal);
                continue;
            }
            let Next::Pattern(pattern) = terminal.meaning() else {
                break;
            };
            self.scan_pattern(Item { state, ..item }, pattern);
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
        if let Some(mut bundle) = state.accept() {
            if item.open[0] != NONE {
                bundle = self
                    .bundles
                    .add_match(bundle, self.matches[item.open[0] as usize].stretch);
            }
            self.accept(
                item.search,
                Edge {
                    tails: [item.node, NONE],
                    bundle,
                },
            );
        }
        if let Some(state) = state.pause() {
            self.pause(Item { state, ..item });
        }
    }

    /// Hands an item that has read an arc to the arc's target.
    #[inline]
    fn scan(&mut self, item: Item, target: StateId) {
        self.furthest = self.furthest.max(target);
        if self.trie.states[item.state as usize].lookahead & self.lookaheads[target as usize] == 0 {
            return;
        }
        match target - self.position {
            0 => self.agenda.push(item),
            1 => self.scanned.push(item),
            _ => {
                self.leaps += 1;
                self.scanned_further.entry(target).or_default().push(item);
            }
        }
    }

    fn remember_or_copy(&mut self, item: Item, terminal: Terminal) {
        let Some((nth, initial)) = terminal.copied() else {
            let memory = self.memories.with(item.memory, self.position);
            return self.push(Item { memory, ..item });
        };
        match self.lattice.copy(
            self.memories.stretch(item.memory, nth),
            self.position,
            initial,
        ) {
            Copied::Whole(target) => self.scan(item, target),
            Copied::Partly { reached, next } => {
                self.furthest = self.furthest.max(reached);
                for trace in self.trace.iter_mut() {
                    trace.in_copies.extend(
                        next.iter()
                            .flat_map(|&unit| self.lattice.terminals_at(unit)),
                    );
                }
            }
        }
    }

    /// Scans each match of a pattern from here. On a later side it must agree with the earlier one.
    fn scan_pattern(&mut self, item: Item, pattern: Symbol) {
        let known = self.tried.iter().find(|(tried, _)| *tried == pattern);
        let found = known.map(|(_, found)| found.clone()).unwrap_or_else(|| {
            let first = self.matches.len();
            self.matches
                .extend(self.lattice.matches(self.position as usize, pattern));
            self.tried.push((pattern, first..self.matches.len()));
            first..self.matches.len()
        });
        for here in found {
            let earlier = item.open[0];
            let kept = match self.matches.get(earlier as usize) {
                None => here as u32,
                Some(&first) => match self.lattice.agreed(first, self.matches[here]) {
                    Some(better) if better.to == first.to => earlier,
                    Some(_) => here as u32,
                    None => continue,
                },
            };
            self.scan(
                Item {
                    open: [kept, NONE],
                    ..item
                },
                self.matches[here].to,
            );
        }
    }

    fn progress(&self, number: u32) -> Progress {
        match (number as usize).checked_sub(self.trie.segments.len()) {
            Some(begun) => self.progress[begun],
            None => Progress {
                next_segment: number,
                allowance: self
                    .max_span
                    .filter(|_| !self.unlimited.contains(&Nonterminal(number)))
                    .unwrap_or(u32::MAX),
                paused: NONE,
            },
        }
    }

    /// The search for the next segment of a `Progress` from here, if there is one yet.
    fn begun_here(&self, from: u32) -> Option<u32> {
        let latest = self.latest_searches[from as usize];
        (latest != NONE && latest >= self.first_search_here).then_some(latest)
    }

    /// The search for the next segment of a `Progress` from here, started if it is new.
    #[inline]
    pub fn search(&mut self, from: u32) -> u32 {
        self.begun_here(from)
            .unwrap_or_else(|| self.begin_search(from))
    }

    fn begin_search(&mut self, from: u32) -> u32 {
        let search = self.searches.len() as u32;
        self.latest_searches[from as usize] = search;
        for trace in self.trace.iter_mut() {
            trace.origins.push((from, self.position));
        }
        let progress = self.progress(from);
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
        // A first segment has its root's lookahead, which saves reading the state.
        let Segment { root, entry, .. } = self.trie.segments[segment as usize];
        if let Some(state) = root.filter(|_| entry & self.ahead != 0) {
            self.agenda.push(Item {
                state,
                search,
                open: [NONE; 2],
                memory: NONE,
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
                search.found = self.latest_searches.len() as u32;
                self.latest_searches.push(NONE);
                let next_segment = search.segment + 1;
                let allowance = search.deadline - self.words;
                self.progress.push(Progress {
                    next_segment,
                    allowance,
                    paused: NONE,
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
        let Some(number) = self.result(item.search) else {
            return;
        };
        let progress = &mut self.progress[number as usize - self.trie.segments.len()];
        self.parked.push(Parked {
            item,
            slot: 0,
            next: progress.paused,
        });
        progress.paused = self.parked.len() as u32 - 1;
        if let Some(search) = self.begun_here(number) {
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
        if let Some(bundle) = state.accept().filter(|_| state.is_leaf) {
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
            .entry((item.state, item.search, item.open, item.memory))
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

    /// The nodes that take part in a derivation of the root, if there is one.
    pub fn reached_from(&self, root: Option<Node>) -> Lists<Node> {
        let below = |node| self.incoming(node).flat_map(Edge::tails);
        graph::components(self.nodes(), root, below)
    }

    /// The forest copies the edges that its root reaches, which may be few of the chart's. They are
    /// counted only if all of them would not fit.
    fn check_room_for_forest(&self, root: Node, context: &Context) -> Result<()> {
        let with_copies = |edges: usize| self.bytes() + edges * size_of::<(Edge, u32)>();
        if with_copies(self.edges.len()) <= context.max_memory {
            return Ok(());
        }
        let reached = self.reached_from(Some(root));
        let incoming = reached.items().iter().flat_map(|&node| self.incoming(node));
        context.check("the chart", with_copies(incoming.count()))
    }

    pub fn into_forest(mut self, root: Node, context: &Context) -> Result<Forest> {
        self.check_room_for_forest(root, context)?;
        self.parked = Vec::new();
        Ok(Forest::new(
            self.nodes(),
            root,
            |node| self.incoming(node),
            self.bundles.clone(),
        ))
    }
}
