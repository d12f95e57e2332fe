//! What parsing an input must find.
//!
//! Listing derivations by size cannot tell "no more" from "none yet" once rules may write nothing.
//! So derivations are grouped by *outcome*: their category and the very text they write on the
//! given sides. Derivations with one outcome can replace each other, and no rule deletes or copies.
//! So only the outcomes whose text occurs in the input matter, these are finitely many, and the
//! input has infinitely many derivations exactly when one of them holds an outcome inside itself
//! (the pumping argument).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::derivation::{Cost, Derivation};
use super::input::Input;
use super::model::{Grammar, Pieces, Token, without_nodes};

/// Past this many rule applications an input is too much for so naive a method.
const PATIENCE: usize = 20_000;
/// How many of the best derivations an answer spells out.
const LISTED: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Total {
    Exactly(f64),
    /// Too near the critical point for plain iteration to decide.
    AtLeast(f64),
    Diverges,
}

#[derive(Debug)]
pub struct Answer {
    /// `None` is infinite.
    pub count: Option<u128>,
    pub total: Total,
    /// The best derivations, in order.
    pub best: Vec<Derivation>,
    /// The cost of the best derivation that `best` leaves out, if there is one.
    pub horizon: Option<Cost>,
}

impl Answer {
    pub fn rejection() -> Self {
        Self {
            count: Some(0),
            total: Total::Exactly(0.0),
            best: Vec::new(),
            horizon: None,
        }
    }
}

/// `None` where the work would take too long.
pub fn answer(grammar: &Grammar, input: &Input) -> Option<Answer> {
    let outcomes = Outcomes::find(grammar, input)?;
    let whole = input
        .sides
        .iter()
        .flatten()
        .map(|tokens| vec![tokens.clone()])
        .collect();
    let Some(&goal) = outcomes.numbers.get(&Outcome {
        category: 0,
        text: whole,
    }) else {
        return Some(Answer::rejection());
    };
    let (best, horizon) = outcomes.best(goal);
    Some(Answer {
        count: outcomes.count(goal, &mut HashMap::new()),
        total: outcomes.total(goal),
        best,
        horizon,
    })
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Outcome {
    category: usize,
    /// For each given side.
    text: Vec<Pieces>,
}

impl Outcome {
    fn length(&self) -> usize {
        self.text
            .iter()
            .flatten()
            .flatten()
            .filter(|token| !matches!(token, Token::Hole(_)))
            .count()
    }
}

/// A rule, and an outcome for each of its links.
struct Way {
    rule: usize,
    children: Vec<usize>,
}

struct Outcomes<'a> {
    grammar: &'a Grammar,
    list: Vec<Outcome>,
    numbers: HashMap<Outcome, usize>,
    ways: Vec<Vec<Way>>,
}

impl<'a> Outcomes<'a> {
    /// Applies every rule to all known outcomes, until that gives no new one.
    fn find(grammar: &'a Grammar, input: &Input) -> Option<Self> {
        let mut this = Self {
            grammar,
            list: Vec::new(),
            numbers: HashMap::new(),
            ways: Vec::new(),
        };
        let room = input.sides.iter().flatten().map(Vec::len).sum();
        let mut patience = PATIENCE;
        let mut tried = None;
        while tried != Some(this.list.len()) {
            let mut known = vec![Vec::new(); grammar.categories];
            for (number, outcome) in this.list.iter().enumerate() {
                known[outcome.category].push((number, outcome.length()));
            }
            let before = tried.replace(this.list.len());
            for (position, rule) in grammar.rules.iter().enumerate() {
                for children in tuples(&known, &rule.links, room)? {
                    if before.is_none_or(|before| children.iter().any(|&child| child >= before)) {
                        patience = patience.checked_sub(1)?;
                        this.apply(
                            Way {
                                rule: position,
                                children,
                            },
                            input,
                        );
                    }
                }
            }
        }
        Some(this)
    }

    fn apply(&mut self, way: Way, input: &Input) {
        let rule = &self.grammar.rules[way.rule];
        let mut text = Vec::new();
        for (side, whole) in input.sides.iter().enumerate() {
            let Some(whole) = whole else { continue };
            let links: Vec<&Pieces> = way
                .children
                .iter()
                .map(|&child| &self.list[child].text[text.len()])
                .collect();
            let mut pieces = rule.write(side, &links);
            if !input.trees {
                pieces = pieces.iter().map(|piece| without_nodes(piece)).collect();
            }
            if !occurs(&pieces, whole) {
                return;
            }
            text.push(pieces);
        }
        let number = *self
            .numbers
            .entry(Outcome {
                category: rule.head,
                text,
            })
            .or_insert_with_key(|outcome| {
                self.list.push(outcome.clone());
                self.ways.push(Vec::new());
                self.list.len() - 1
            });
        self.ways[number].push(way);
    }

    /// An outcome is `None` in `counts` while it is being counted, so meeting it again gives
    /// infinity.
    fn count(&self, outcome: usize, counts: &mut HashMap<usize, Option<u128>>) -> Option<u128> {
        if let Some(&count) = counts.get(&outcome) {
            return count;
        }
        counts.insert(outcome, None);
        let product = |way: &Way| {
            way.children
                .iter()
                .map(|&child| self.count(child, counts))
                .product::<Option<u128>>()
        };
        let count = self.ways[outcome].iter().map(product).sum();
        counts.insert(outcome, count);
        count
    }

    /// Sums ever deeper derivations.
    fn total(&self, goal: usize) -> Total {
        let mut used = vec![goal];
        let mut next = 0;
        while let Some(&outcome) = used.get(next) {
            next += 1;
            for child in self.ways[outcome].iter().flat_map(|way| &way.children) {
                if !used.contains(child) {
                    used.push(*child);
                }
            }
        }
        let mut sums = vec![0.0_f64; self.list.len()];
        let mut history = Vec::new();
        for _ in 0..=1500 {
            let mut settled = true;
            for &outcome in used.iter().rev() {
                let weight = |way: &Way| {
                    let own = 0.5_f64.powi(self.grammar.rules[way.rule].halvings as i32);
                    way.children
                        .iter()
                        .fold(own, |weight, &child| weight * sums[child])
                };
                let sum: f64 = self.ways[outcome].iter().map(weight).sum();
                if sum > 1e50 {
                    return Total::Diverges;
                }
                settled &= sum - sums[outcome] <= sum * 1e-13;
                sums[outcome] = sum;
            }
            if settled {
                return Total::Exactly(sums[goal]);
            }
            history.push(sums[goal]);
        }
        // A cycle of weight exactly 1 adds the same amount in every round.
        let early = history[1000] - history[500];
        let late = history[1500] - history[1000];
        let steady = late > history[1500] * 0.1 && late > early * 0.999;
        if steady {
            Total::Diverges
        } else {
            Total::AtLeast(history[1500])
        }
    }

    fn least_costs(&self) -> Vec<Cost> {
        // An outcome's first way uses only earlier outcomes, which gives each a cost to improve on.
        let mut least = Vec::new();
        for ways in &self.ways {
            least.push(self.cost(&ways[0], &least));
        }
        loop {
            let better = self
                .ways
                .iter()
                .filter_map(|ways| ways.iter().map(|way| self.cost(way, &least)).min());
            let better: Vec<Cost> = better.collect();
            if better == least {
                return least;
            }
            least = better;
        }
    }

    fn cost(&self, way: &Way, least: &[Cost]) -> Cost {
        way.children
            .iter()
            .fold(Cost::of(&self.grammar.rules[way.rule]), |cost, &child| {
                cost.plus(least[child])
            })
    }

    /// Rewrites leftmost, always going on with the unfinished derivation that can end best.
    fn best(&self, goal: usize) -> (Vec<Derivation>, Option<Cost>) {
        let least = self.least_costs();
        let mut found = Vec::new();
        let mut agenda = BinaryHeap::from([(Reverse(least[goal]), 0, Vec::new(), vec![goal])]);
        while let Some((Reverse(cost), steps, rules, mut open)) = agenda.pop() {
            if found.len() == LISTED {
                return (found, Some(cost));
            }
            let Some(outcome) = open.pop() else {
                found.push(replay(self.grammar, &mut rules.into_iter()));
                continue;
            };
            let rules_cost = rules
                .iter()
                .map(|&rule: &usize| Cost::of(&self.grammar.rules[rule]));
            let rest = rules_cost
                .chain(open.iter().map(|&other| least[other]))
                .fold(Cost::default(), Cost::plus);
            for way in &self.ways[outcome] {
                let open = open
                    .iter()
                    .chain(way.children.iter().rev())
                    .copied()
                    .collect();
                let rules = [&rules[..], &[way.rule]].concat();
                agenda.push((
                    Reverse(rest.plus(self.cost(way, &least))),
                    steps + 1,
                    rules,
                    open,
                ));
            }
        }
        (found, None)
    }
}

fn replay(grammar: &Grammar, rules: &mut std::vec::IntoIter<usize>) -> Derivation {
    let rule = rules.next().expect("a rule for every link");
    let children: Vec<Derivation> = grammar.rules[rule]
        .links
        .iter()
        .map(|_| replay(grammar, rules))
        .collect();
    Derivation::new(grammar, rule, &children.iter().collect::<Vec<_>>())
}

/// Every choice of a known outcome for each link, with lengths that add up to at most `room`.
fn tuples(known: &[Vec<(usize, usize)>], links: &[usize], room: usize) -> Option<Vec<Vec<usize>>> {
    let mut all = vec![(Vec::new(), room)];
    for &category in links {
        let mut longer = Vec::new();
        for (tuple, room) in &all {
            let fitting = known[category].iter().filter(|(_, length)| length <= room);
            longer.extend(
                fitting.map(|&(number, length)| ([&tuple[..], &[number]].concat(), room - length)),
            );
            if longer.len() > PATIENCE {
                return None;
            }
        }
        all = longer;
    }
    Some(all.into_iter().map(|(tuple, _)| tuple).collect())
}

/// Whether each stretch between holes is somewhere in `whole`, and no token is used more often than
/// there.
fn occurs(pieces: &Pieces, whole: &[Token]) -> bool {
    let stretches = || {
        pieces
            .iter()
            .flat_map(|piece| piece.split(|token| matches!(token, Token::Hole(_))))
    };
    let in_stock = |token| {
        stretches().flatten().filter(|&t| t == token).count()
            <= whole.iter().filter(|&t| t == token).count()
    };
    stretches()
        .all(|part| part.is_empty() || whole.windows(part.len()).any(|window| window == part))
        && stretches().flatten().all(in_stock)
}
