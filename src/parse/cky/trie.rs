//! Sorting the right-hand sides of one side into a trie.
//!
//! The rules under a state are dealt out by their next step, as in a radix sort. Adding one rule
//! after another would hash every step, and miss the processor's cache at most of them.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::{Label, State};
use crate::forest::{Bundles, Member, NONE};
use crate::grammar::{Grammar, RuleId, Symbol, Token};
use crate::support::lists::Lists;

pub const ROOT: State = 0;

/// A set of words, with several sharing each bit.
pub type Words = u64;

pub fn bit(word: Symbol) -> Words {
    1 << (word.0.wrapping_mul(0x9E37_79B1) >> 26)
}

/// A step over a nonterminal.
#[derive(Clone, Copy)]
pub struct Call {
    pub label: Label,
    pub target: State,
    /// The words that can come next; all of them if a rule can end or have another nonterminal
    /// there.
    pub next: Words,
}

/// The rules of one head that end in a state.
#[derive(Clone, Copy)]
pub struct Accept {
    pub head: Label,
    pub bundle: u32,
    /// The log weight of the best of the rules.
    pub log_weight: f64,
}

#[derive(Default)]
pub struct Trie {
    pub scans: FxHashMap<(State, Symbol), State>,
    /// For each state, the words that it scans.
    pub scanned: Vec<Words>,
    /// The calls of each state, in the order of their first rules, which breaks ties.
    pub calls: Lists<Call>,
    pub accepts: Lists<Accept>,
    /// The states on the way through a glue rule, which alone may go on past the longest span.
    pub glue_states: FxHashSet<State>,
}

/// A step as a number: `END`, then one for each label, then one for each word.
type Step = u32;

/// Follows the steps of a rule, and is followed by the number of its order of links.
const END: Step = 0;

/// A rule that has been read up to some state.
#[derive(Clone, Copy)]
struct Row {
    rule: RuleId,
    head: Label,
    /// Where its next step is in `Sorter::steps`.
    next: u32,
}

/// A state that is yet to be made.
struct Branch {
    /// Which of `Sorter::rows` pass through it.
    rows: Range<u32>,
    from: State,
    arrival: Arrival,
}

enum Arrival {
    Root,
    Scan(Symbol),
    /// By this one of the earlier state's calls.
    Call(u32),
}

struct Sorter<'a> {
    grammar: &'a Grammar,
    /// The step over the word whose symbol is 0.
    first_word: Step,
    glue: Option<Label>,
    steps: Vec<Step>,
    rows: Vec<Row>,
    branches: Vec<Branch>,
    trie: Trie,
    /// The rules of each bundle, and the orders of links that they refer to.
    members: Lists<Member>,
    links: Lists<u32>,
    /// The scans, which are hashed once their number is known.
    scans: Vec<((State, Symbol), State)>,
    /// The steps from the current state, each with the rows that take it.
    groups: Vec<(Step, Range<u32>)>,
    /// Room for dealing rows out. `counts` has an entry for each step, and is 0 between states.
    counts: Vec<u32>,
    undealt: Vec<Row>,
}

impl Trie {
    /// The trie of the live rules, given the label of each category.
    pub fn new(grammar: &Grammar, side: usize, labels: &[Label]) -> (Self, Bundles) {
        let first_word = 1 + labels.len() as Step;
        let rules = grammar.rule_ids().len();
        let mut sorter = Sorter {
            grammar,
            first_word,
            glue: grammar.glue.map(|glue| labels[glue.index()]),
            steps: Vec::new(),
            rows: Vec::with_capacity(rules),
            branches: Vec::new(),
            trie: Self::default(),
            members: Lists::with_capacity(rules, rules),
            links: Lists::default(),
            scans: Vec::new(),
            groups: Vec::new(),
            counts: vec![0; first_word as usize + grammar.symbols.len()],
            undealt: Vec::new(),
        };
        sorter.add_rows(side, labels);
        sorter.branches.push(Branch {
            rows: 0..sorter.rows.len() as u32,
            from: NONE,
            arrival: Arrival::Root,
        });
        while let Some(branch) = sorter.branches.pop() {
            sorter.add_state(branch);
        }
        drop((sorter.steps, sorter.rows, sorter.undealt));
        let mut trie = sorter.trie;
        trie.scans.extend(sorter.scans);
        let bundles = Bundles::of_rules(grammar, sorter.members, sorter.links);
        for accept in trie.accepts.items_mut() {
            accept.log_weight = bundles.best(accept.bundle);
        }
        (trie, bundles)
    }
}

impl Sorter<'_> {
    fn add_rows(&mut self, side: usize, labels: &[Label]) {
        let grammar = self.grammar;
        let mut orders = FxHashMap::<Vec<u32>, u32>::default();
        // The usual order is 0, 1, 2 and so on. For each rank, that one is found without hashing.
        let mut usual_orders = Vec::new();
        let mut order = Vec::new();
        let mut previous = 0..0;
        for rule in grammar.rule_ids().filter(|&rule| grammar.is_live(rule)) {
            let children = grammar.children(rule);
            let start = self.steps.len();
            order.clear();
            let mut is_usual = true;
            for &token in grammar.term(rule, side) {
                match token {
                    Token::Word(word) => self.steps.push(self.first_word + word.0),
                    Token::Call { link, .. } => {
                        is_usual &= link as usize == order.len();
                        order.push(link);
                        self.steps.push(1 + labels[children[link as usize].index()]);
                    }
                    _ => {}
                }
            }
            let mut add_order = || self.links.push(order.iter().copied()) as u32;
            let links = if is_usual {
                if usual_orders.len() <= order.len() {
                    usual_orders.resize(order.len() + 1, None);
                }
                *usual_orders[order.len()].get_or_insert_with(add_order)
            } else if let Some(&links) = orders.get(&order) {
                links
            } else {
                *orders.entry(order.clone()).or_insert(add_order())
            };
            self.steps.extend([END, links]);
            // A sorted table has the same source side in several rules in a row.
            if self.steps[start..].iter().eq(&self.steps[previous.clone()]) {
                self.steps.truncate(start);
            } else {
                previous = start..self.steps.len();
            }
            self.rows.push(Row {
                rule,
                head: labels[grammar.rule(rule).head.index()],
                next: previous.start as u32,
            });
        }
    }

    fn add_state(&mut self, branch: Branch) {
        let state = self.trie.scanned.len() as State;
        let is_glue = |row: &Row| Some(row.head) == self.glue;
        if self.glue.is_some() && state != ROOT && self.rows[wide(&branch.rows)].iter().any(is_glue)
        {
            self.trie.glue_states.insert(state);
        }
        self.deal(branch.rows);

        let mut ending = 0..0;
        let mut scanned = 0;
        let mut calls = 0;
        for (step, rows) in self.groups.iter().cloned() {
            let arrival = match step.checked_sub(self.first_word) {
                Some(word) => {
                    scanned |= bit(Symbol(word));
                    Arrival::Scan(Symbol(word))
                }
                None if step == END => {
                    ending = rows;
                    continue;
                }
                None => {
                    calls += 1;
                    Arrival::Call(calls - 1)
                }
            };
            self.branches.push(Branch {
                rows,
                from: state,
                arrival,
            });
        }
        let steps = self.groups.iter().map(|&(step, _)| step);
        let over_labels = steps.filter(|&step| step != END && step < self.first_word);
        self.trie.calls.push(over_labels.map(|step| Call {
            label: step - 1,
            target: NONE,
            next: 0,
        }));
        self.trie.scanned.push(scanned);

        match branch.arrival {
            Arrival::Root => {}
            Arrival::Scan(word) => self.scans.push(((branch.from, word), state)),
            Arrival::Call(nth) => {
                let call = &mut self.trie.calls.list_mut(branch.from as usize)[nth as usize];
                let is_open = calls > 0 || !ending.is_empty();
                call.target = state;
                call.next = if is_open { Words::MAX } else { scanned };
            }
        }
        self.add_accepts(ending);
    }

    /// Moves some rows over their next steps, and puts those with the same step together. Rows keep
    /// their order within a group, and groups have that of their first rows.
    fn deal(&mut self, rows: Range<u32>) {
        self.groups.clear();
        if let [only] = &mut self.rows[wide(&rows)] {
            self.groups.push((self.steps[only.next as usize], rows));
            only.next += 1;
            return;
        }
        self.undealt.clear();
        self.undealt.extend_from_slice(&self.rows[wide(&rows)]);
        for row in &self.undealt {
            let step = self.steps[row.next as usize];
            if self.counts[step as usize] == 0 {
                self.groups.push((step, 0..0));
            }
            self.counts[step as usize] += 1;
        }
        // Each count becomes the place of its group's next row.
        let mut start = rows.start;
        for (step, group) in &mut self.groups {
            *group = start..start + std::mem::replace(&mut self.counts[*step as usize], start);
            start = group.end;
        }
        for &row in &self.undealt {
            let place = &mut self.counts[self.steps[row.next as usize] as usize];
            let next = row.next + 1;
            self.rows[*place as usize] = Row { next, ..row };
            *place += 1;
        }
        for &(step, _) in &self.groups {
            self.counts[step as usize] = 0;
        }
    }

    /// Bundles the rules that end in the latest state, by their heads.
    fn add_accepts(&mut self, rows: Range<u32>) {
        let rows = &mut self.rows[wide(&rows)];
        rows.sort_by_key(|row| row.head);
        let member = |row: &Row| Member {
            rule: row.rule,
            links: self.steps[row.next as usize],
            text: NONE,
        };
        let accept = |rows: &[Row]| Accept {
            head: rows[0].head,
            bundle: self.members.push(rows.iter().map(member)) as u32,
            log_weight: 0.0,
        };
        let by_head = rows.chunk_by(|a, b| a.head == b.head);
        self.trie.accepts.push(by_head.map(accept));
    }
}

fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
