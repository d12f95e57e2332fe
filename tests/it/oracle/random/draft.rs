//! The random choices that all families share.

use fastrand::Rng;

use super::Sample;
use crate::oracle::model::{Grammar, Name, Rule, Term};

/// Labels by category.
pub const LABELS: [Name; 3] = ["S", "A", "B"];
/// Words by side; so few that inputs are often ambiguous.
pub const WORDS: [[Name; 2]; 3] = [["a", "b"], ["u", "v"], ["p", "q"]];

/// A rule before it has sides.
pub struct Plan {
    pub head: usize,
    pub links: Vec<usize>,
    /// Writes no word, which makes ε rules and cycles.
    pub silent: bool,
}

pub struct Draft {
    pub rng: Rng,
    pub sample: Sample,
    pub sides: usize,
    /// Whether a rule may write nothing. Half the grammars go without, to keep their counts finite.
    pub sparse: bool,
}

impl Draft {
    pub fn new(sides: usize, seed: u64, sparse: bool) -> Self {
        let sample = Sample {
            grammar: Grammar {
                sides,
                categories: 0,
                rules: Vec::new(),
            },
            text: String::new(),
        };
        Self {
            rng: Rng::with_seed(seed),
            sample,
            sides,
            sparse,
        }
    }

    pub fn one_in(&mut self, n: u8) -> bool {
        self.rng.u8(..n) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// The first rule is the start's, and every category has a rule without links, so all of them
    /// finish.
    pub fn plans(&mut self, categories: usize, max_rank: usize) -> Vec<Plan> {
        let mut plans = Vec::new();
        for position in 0..self.rng.usize(3..=5) {
            let head = if position < 2 {
                0
            } else {
                self.rng.usize(..categories)
            };
            let rank = self.pick(&[1, 1, 2, 2, 2, max_rank - 1, max_rank]);
            let links = (0..rank).map(|_| self.rng.usize(..categories)).collect();
            plans.push(Plan {
                head,
                links,
                silent: self.sparse && self.one_in(4),
            });
        }
        if self.sparse && self.rng.bool() {
            let one = self.rng.usize(..categories);
            let other = self.rng.usize(..categories);
            plans.extend([(one, other), (other, one)].map(|(head, to)| Plan {
                head,
                links: vec![to],
                silent: true,
            }));
        }
        for head in 0..categories {
            for nth in 0..self.rng.usize(1..=2) {
                plans.push(Plan {
                    head,
                    links: Vec::new(),
                    silent: nth > 0 && self.sparse && self.rng.bool(),
                });
            }
        }
        plans
    }

    pub fn word(&mut self, side: usize) -> Term {
        Term::Word(self.pick(&WORDS[side]))
    }

    /// The given terms and a few words, in any order.
    pub fn among_words(&mut self, plan: &Plan, side: usize, mut terms: Vec<Term>) -> Vec<Term> {
        let count = match plan.links.len() {
            _ if plan.silent => 0,
            0 | 1 if self.sparse => self.pick(&[0, 1, 1, 1]),
            0 => self.pick(&[1, 1, 1, 2]),
            1 => 1,
            _ => self.pick(&[0, 0, 1]),
        };
        terms.extend((0..count).map(|_| self.word(side)));
        self.rng.shuffle(&mut terms);
        terms
    }

    /// A side with no structure: each link once, among words.
    pub fn flat(&mut self, plan: &Plan, side: usize) -> Vec<Term> {
        self.among_words(
            plan,
            side,
            (0..plan.links.len())
                .map(|link| call(link, Vec::new()))
                .collect(),
        )
    }

    /// Takes out some neighbouring terms, perhaps none, and says where they were.
    pub fn cut(&mut self, terms: &mut Vec<Term>) -> (usize, Vec<Term>) {
        let length = self.pick(&[0, 1, 1, 1, 2, 2, 3]).min(terms.len());
        let start = self.rng.usize(..=terms.len() - length);
        (start, terms.drain(start..start + length).collect())
    }

    /// Puts up to `most` nodes over stretches of the terms.
    pub fn nest(&mut self, mut terms: Vec<Term>, most: usize) -> Vec<Term> {
        for _ in 0..self.rng.usize(..=most) {
            let (place, children) = self.cut(&mut terms);
            terms.insert(place, Term::Node(self.pick(&["P", "P", "A"]), children));
        }
        terms
    }

    /// Writes the next rule's line with a weight, and returns the rule for the caller to `add`.
    pub fn write(&mut self, line: &str, plan: &Plan, sides: Vec<Vec<Vec<Term>>>) -> Rule {
        let halvings = self.pick(&[0, 1, 1, 2, 2, 2, 3, 4]);
        let weight = match halvings {
            0 => String::new(),
            _ if self.rng.bool() => format!(" @ 1/{}", 1 << halvings),
            _ => format!(" @ {}", 1.0 / f64::from(1 << halvings)),
        };
        self.sample.text += &format!("{line}{weight}\n");
        let name = Some(format!("r{}", self.sample.text.lines().count()));
        Rule {
            name,
            head: plan.head,
            links: plan.links.clone(),
            sides,
            halvings,
        }
    }

    pub fn add(&mut self, rule: Rule) {
        let grammar = &mut self.sample.grammar;
        grammar.categories = grammar.categories.max(rule.head + 1);
        grammar.rules.push(rule);
    }

    /// Writes and adds a rule that has one piece on each side.
    pub fn rule(&mut self, line: &str, plan: &Plan, sides: Vec<Vec<Term>>) {
        let rule = self.write(
            line,
            plan,
            sides.into_iter().map(|side| vec![side]).collect(),
        );
        self.add(rule);
    }
}

pub fn call(link: usize, args: Vec<Term>) -> Term {
    Term::Call {
        link,
        piece: 0,
        args,
    }
}

/// Each side under a node for its head.
pub fn under(label: Name, sides: Vec<Vec<Term>>) -> Vec<Vec<Term>> {
    sides
        .into_iter()
        .map(|side| vec![Term::Node(label, side)])
        .collect()
}
