//! Derivations, finished or not, and what they write on each side.

use std::ops::Range;

use super::{Category, Grammar, Origin, RuleId, SENTENCE_MARKS, Symbol, Token, term};

/// A position in `Derivation::steps`.
pub type StepId = usize;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub category: Category,
    /// The rule that rewrites the link, or `None` while it is still open.
    pub rule: Option<RuleId>,
    first_child: u32,
}

/// A tree of rules in a flat array. The root is first, and a step's children lie together.
#[derive(Clone, Debug)]
pub struct Derivation {
    steps: Vec<Step>,
    /// For each of the `SENTENCE_MARKS`, whether it was added to the input, and so is left out of
    /// all sides.
    pub added_marks: [bool; 2],
}

/// One token of what a derivation writes on a side, with the step that wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written {
    /// A `Call` or `Apply` stands for an open step, and its link is that step.
    pub token: Token,
    pub step: StepId,
}

impl Derivation {
    pub const ROOT: StepId = 0;

    pub fn new(category: Category) -> Self {
        Self {
            steps: vec![Step {
                category,
                rule: None,
                first_child: 0,
            }],
            added_marks: [false; 2],
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The memory that the derivation takes once it is written out, which is some ten times its own
    /// size.
    pub fn bytes_when_written(&self) -> usize {
        10 * size_of_val(self.steps())
    }

    /// Rewrites an open step, and returns the new open steps, one for each link of the rule.
    pub fn expand(&mut self, grammar: &Grammar, step: StepId, rule: RuleId) -> Range<StepId> {
        let first = self.steps.len();
        self.steps[step] = Step {
            rule: Some(rule),
            first_child: first as u32,
            ..self.steps[step]
        };
        let open = |&category| Step {
            category,
            rule: None,
            first_child: 0,
        };
        self.steps.extend(grammar.children(rule).iter().map(open));
        first..self.steps.len()
    }

    /// Puts a rule with the same children in place of the first.
    pub fn replace_root(&mut self, rule: RuleId) {
        self.steps[Self::ROOT].rule = Some(rule);
    }

    /// Makes it a derivation of another grammar that has the same rules under other numbers.
    pub fn renumber(
        &mut self,
        mut category: impl FnMut(Category) -> Category,
        rule: impl Fn(RuleId) -> RuleId,
    ) {
        for step in &mut self.steps {
            step.category = category(step.category);
            step.rule = step.rule.map(&rule);
        }
    }

    pub fn children(&self, grammar: &Grammar, step: StepId) -> Range<StepId> {
        let Step {
            rule, first_child, ..
        } = self.steps[step];
        first_child as usize
            ..first_child as usize + rule.map_or(0, |rule| grammar.children(rule).len())
    }

    /// Every step, parents first and then from left to right.
    pub fn leftmost_order(&self, grammar: &Grammar) -> Vec<StepId> {
        let mut order = Vec::with_capacity(self.steps.len());
        let mut stack = vec![Self::ROOT];
        while let Some(step) = stack.pop() {
            order.push(step);
            stack.extend(self.children(grammar, step).rev());
        }
        order
    }

    /// The names of the written rules, in leftmost order.
    pub fn rule_names(&self, grammar: &Grammar) -> Vec<String> {
        let order = self.leftmost_order(grammar).into_iter();
        order
            .filter_map(|step| grammar.rule_name(self.steps[step].rule?))
            .collect()
    }

    fn rules(&self) -> impl Iterator<Item = RuleId> {
        self.steps.iter().filter_map(|step| step.rule)
    }

    pub fn log_weight(&self, grammar: &Grammar) -> f64 {
        self.rules()
            .fold(0.0, |sum, rule| sum + grammar.rule(rule).log_weight)
    }

    /// The summed feature values, in the order in which the grammar first names them.
    pub fn features(&self, grammar: &Grammar) -> Vec<(Symbol, f64)> {
        let mut sums = std::collections::BTreeMap::new();
        for (name, value) in self.rules().flat_map(|rule| grammar.features(rule)) {
            *sums.entry(name).or_insert(0.0) += value;
        }
        sums.into_iter().collect()
    }

    /// Whether a step is an optional site, which only hands on or skips.
    pub fn is_helper(&self, grammar: &Grammar, step: StepId) -> bool {
        self.steps[step]
            .rule
            .is_some_and(|rule| !matches!(grammar.rule(rule).origin, Origin::Written { .. }))
    }

    /// The trees of one side, as tokens.
    pub fn side(&self, grammar: &Grammar, side: usize) -> Vec<Written> {
        let term_of = |step: StepId| self.steps[step].rule.map(|rule| grammar.term(rule, side));
        let Some(root) = term_of(Self::ROOT) else {
            return vec![Written {
                token: Token::Call { link: 0, piece: 0 },
                step: Self::ROOT,
            }];
        };
        let child = |step: StepId, link: usize| self.steps[step].first_child as usize + link;
        let expand = |step, link| Some((child(step, link), term_of(child(step, link))?));
        let mut out = Vec::new();
        term::evaluate(
            Self::ROOT,
            root,
            0..root.len(),
            expand,
            |token, step| match token {
                // Only the start's own gaps are met, and its pieces simply follow one another.
                Token::Gap => {}
                Token::Word(word) if self.is_added_mark(grammar, word) => {}
                _ => out.push(Written {
                    token: token.relinked(|link| child(step, link)),
                    step,
                }),
            },
        );
        out
    }

    fn is_added_mark(&self, grammar: &Grammar, word: Symbol) -> bool {
        let mut marks = SENTENCE_MARKS.into_iter().zip(self.added_marks);
        marks.any(|(mark, is_added)| is_added && &grammar.symbols[word] == mark)
    }

    /// The words of one side, each with the step that wrote it.
    pub fn words(&self, grammar: &Grammar, side: usize) -> Vec<(Symbol, StepId)> {
        let word = |written: Written| match written.token {
            Token::Word(word) => Some((word, written.step)),
            _ => None,
        };
        self.side(grammar, side)
            .into_iter()
            .filter_map(word)
            .collect()
    }

    pub fn sentence(&self, grammar: &Grammar, side: usize) -> String {
        let words: Vec<&str> = self
            .words(grammar, side)
            .iter()
            .map(|&(word, _)| &grammar.symbols[word])
            .collect();
        words.join(" ")
    }

    /// Every side's sentence, as it would be typed: `a b ||| ε`.
    pub fn tuple(&self, grammar: &Grammar) -> String {
        let sentences = (0..grammar.sides.len()).map(|side| self.sentence(grammar, side));
        sentences
            .map(|words| if words.is_empty() { "ε".into() } else { words })
            .collect::<Vec<_>>()
            .join(" ||| ")
    }

    /// The pairs of positions whose words one rule wrote, in order.
    pub fn alignment(&self, grammar: &Grammar, first: usize, second: usize) -> Vec<(usize, usize)> {
        let targets = self.words(grammar, second);
        let targets = targets
            .iter()
            .enumerate()
            .map(|(position, &(_, step))| (step, position));
        let targets = crate::support::lists::Lists::grouped(self.steps.len(), targets);
        let sources = self.words(grammar, first).into_iter().enumerate();
        sources
            .flat_map(|(i, (_, step))| targets[step].iter().map(move |&j| (i, j)))
            .collect()
    }
}
