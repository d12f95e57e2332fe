//! Removing the rules that write nothing, and those that only hand on, with their weights summed.
//!
//! Every rule here is flat, and has one or two links or else only words.

use rustc_hash::FxHashMap;

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::forest::{Summand, log_sums};
use crate::grammar::Token;
use crate::support::context::Context;
use crate::support::hint::{Hint, Setting};

impl WorkingGrammar {
    /// Afterwards only the start can be empty on all sides, and then no rule calls it.
    pub(super) fn remove_epsilon_rules(&mut self, context: &Context) -> Result<(), Failure> {
        let empty = self.empty_weights(context)?;
        let may_be_empty = |at: usize| empty[at] > f64::NEG_INFINITY;
        for rule in std::mem::take(&mut self.rules) {
            let pairs = if let [a, b] = rule.children[..] {
                vec![(a, b), (b, a)]
            } else {
                Vec::new()
            };
            let shorter = pairs
                .into_iter()
                .filter(|&(_, gone)| may_be_empty(gone))
                .map(|(kept, gone)| Production {
                    log_base: rule.log_base + empty[gone],
                    origin: rule.origin,
                    ..self.unit_rule(rule.head, kept)
                });
            let shorter: Vec<Production> = shorter.collect();
            if rule.terms.iter().any(|term| !term.is_empty()) {
                self.rules.push(rule);
            }
            self.rules.extend(shorter);
        }
        let old = self.start;
        if may_be_empty(old) {
            if self.rules.iter().any(|rule| rule.children.contains(&old)) {
                self.start = self.add_helper(&format!("{}-start", self.name(old)));
                self.rules.insert(0, self.unit_rule(self.start, old));
            }
            let nothing =
                Production::new(self.start, Vec::new(), vec![Vec::new(); self.sides.len()]);
            self.rules.insert(
                0,
                Production {
                    log_base: empty[old],
                    ..nothing
                },
            );
        }
        self.trim();
        Ok(())
    }

    /// For each nonterminal, the log of the summed weight of its derivations with no word.
    fn empty_weights(&self, context: &Context) -> Result<Vec<f64>, Failure> {
        let is_empty = |rule: &Production| {
            rule.terms
                .iter()
                .flatten()
                .all(|token| token.link().is_some())
        };
        let rules = Vec::from_iter(
            self.productive_rules(is_empty)
                .into_iter()
                .map(|at| &self.rules[at]),
        );
        let summand = |rule: &&Production| Summand {
            head: rule.head,
            factors: rule.children[..].into(),
            log_weight: rule.log_base,
        };
        log_sums(
            self.nonterminals.len(),
            &Vec::from_iter(rules.iter().map(summand)),
            context,
        )?
        .map_err(|at| self.divergence(rules[at]))
    }

    /// Gives each nonterminal the other rules of all that it reaches by lone links.
    pub(super) fn remove_unit_rules(&mut self, context: &Context) -> Result<(), Failure> {
        let by_head = self.rules_by_head();
        let own = |head: usize| by_head[head].iter().map(|&at| &self.rules[at]);
        let mut is_called = vec![false; self.nonterminals.len()];
        let called = self
            .rules
            .iter()
            .filter(|rule| rule.children.len() == 2)
            .flat_map(|rule| &rule.children);
        for &at in called.chain([&self.start]) {
            is_called[at] = true;
        }
        let mut rules = Vec::new();
        let mut bytes = 0;
        for head in self.in_use().into_iter().filter(|&head| is_called[head]) {
            // The unknowns are the summed weights of the chains from `head` to each that it
            // reaches.
            let mut reached = vec![head];
            let mut numbers = FxHashMap::from_iter([(head, 0)]);
            let mut summands = Vec::new();
            let mut steps = Vec::new();
            let mut next = 0;
            while let Some(&from) = reached.get(next) {
                for rule in own(from).filter(|rule| rule.children.len() == 1) {
                    let to = *numbers.entry(rule.children[0]).or_insert_with(|| {
                        reached.push(rule.children[0]);
                        reached.len() - 1
                    });
                    summands.push(Summand {
                        head: to,
                        factors: [next][..].into(),
                        log_weight: rule.log_base,
                    });
                    steps.push(rule);
                }
                next += 1;
            }
            summands.push(Summand {
                head: 0,
                factors: Default::default(),
                log_weight: 0.0,
            });
            let chains = log_sums(reached.len(), &summands, context)?
                .map_err(|at| self.divergence(steps[at]))?;
            for (&end, chain) in reached.iter().zip(chains) {
                for rule in own(end).filter(|rule| rule.children.len() != 1) {
                    let copy = Production {
                        head,
                        log_base: rule.log_base + chain,
                        ..rule.clone()
                    };
                    bytes += copy.bytes();
                    rules.push(if end == head { copy } else { copy.unnamed() });
                }
            }
            context.check("the normal form", bytes)?;
        }
        self.rules = rules;
        Ok(())
    }

    fn unit_rule(&self, head: usize, child: usize) -> Production {
        Production::new(
            head,
            vec![child],
            vec![vec![Token::Call { link: 0, piece: 0 }]; self.sides.len()],
        )
    }

    fn divergence(&self, rule: &Production) -> Failure {
        // A helper has no place, but only the rule that it was cut from calls it.
        let mut callers: FxHashMap<usize, &Production> = FxHashMap::from_iter(
            self.rules
                .iter()
                .flat_map(|caller| caller.children.iter().map(move |&child| (child, caller))),
        );
        let mut span = rule.span();
        let mut head = rule.head;
        while let (None, Some(caller)) = (span, callers.remove(&head)) {
            span = caller.span();
            head = caller.head;
        }
        Impossible::new(
            "there is no normal form: the weights of a cycle that writes no word sum to infinity",
        )
        .rule(0, span, "this rule is on the cycle")
        .help(
            Hint::from("give the cycle's rules lower weights, or leave out ")
                + Setting::named("normal-form"),
        )
        .into()
    }
}
