//! Derivations, finished or not, and what they write on each side.

use std::ops::Range;

use super::{Category, Grammar, Origin, RuleId, SENTENCE_MARKS, Style, Symbol, Token, term};
use crate::support::FIRST_CAPACITY;
use crate::support::context::Context;
use crate::support::error::Result;

/// No output can be this large, and the product of two such sizes is still finite.
const MAX_SIZE: f64 = 1e100;

/// A position in `Derivation::steps`.
pub type StepId = usize;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub category: Category,
    /// The rule that rewrites the link, or `None` while it is still open.
    pub rule: Option<RuleId>,
    first_child: u32,
    /// For a token, a position in `Derivation::texts`.
    text: Option<u32>,
}

/// A tree of rules in a flat array. The root is first, and a step's children lie together.
#[derive(Clone, Debug)]
pub struct Derivation {
    steps: Vec<Step>,
    /// What the tokens stand for. Each text is followed by its escaped form, which is empty if it is
    /// the same.
    texts: Vec<Box<str>>,
    /// For each of the `SENTENCE_MARKS`, whether it was added to the input, and so is left out of
    /// all sides.
    pub added_marks: [bool; 2],
}

/// One token of what a derivation writes on a side, with the step that wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written<'a> {
    /// A `Call` or `Apply` stands for an open step, and its link is that step.
    pub token: Token,
    /// The word or the label, if the token is one.
    pub text: &'a str,
    /// What a choice writes counts as written by the step whose choice it is.
    pub step: StepId,
}

impl Derivation {
    pub const ROOT: StepId = 0;

    pub fn new(category: Category) -> Self {
        let mut steps = Vec::with_capacity(FIRST_CAPACITY / 2);
        steps.push(Step {
            category,
            rule: None,
            first_child: 0,
            text: None,
        });
        Self {
            steps,
            texts: Vec::new(),
            added_marks: [false; 2],
        }
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The memory that the derivation takes on its way out. Its text, if that is held, is up to half
    /// as large as its steps.
    pub fn bytes_when_written(&self) -> usize {
        size_of::<Self>()
            + size_of_val(self.steps()) * 5 / 4
            + 4 * self.texts.iter().map(|text| text.len()).sum::<usize>()
    }

    /// Fails if copying makes a side too large to write out. That takes no longer to find than the
    /// derivation has steps.
    pub fn check_size(&self, grammar: &Grammar, context: &Context) -> Result<()> {
        if !grammar.freedom().copies {
            return Ok(());
        }
        let tokens: f64 = (0..grammar.sides.len())
            .map(|side| self.size_of_side(grammar, side))
            .sum();
        context.check(
            "the output, with all its copies,",
            (tokens * 2.0 * size_of::<Written>() as f64) as usize,
        )
    }

    /// The number of tokens that writing a side meets.
    fn size_of_side(&self, grammar: &Grammar, side: usize) -> f64 {
        // For each step: the size of each piece, and how often it writes each parameter.
        let mut sizes: Vec<[Vec<f64>; 2]> = vec![Default::default(); self.steps.len()];
        for (step, own) in self.steps.iter().enumerate().rev() {
            let params = grammar.categories.params(own.category, side);
            let Some(rule) = own.rule else {
                sizes[step] = [
                    vec![1.0; grammar.categories.pieces(own.category, side)],
                    vec![1.0; params],
                ];
                continue;
            };
            let (mut pieces, mut uses) = (vec![0.0], vec![0.0; params]);
            // How often the current token is written, and the same around each open bracket.
            let mut times = 1.0_f64;
            let mut open: Vec<(f64, &[f64])> = Vec::new();
            let below = |link: u32| &sizes[own.first_child as usize + link as usize];
            for &token in grammar.term(rule, side) {
                let size = match token {
                    Token::Call { link, piece } => 1.0 + below(link)[0][piece as usize],
                    Token::Apply { link } => 1.0 + below(link)[0][0],
                    _ => 1.0,
                };
                *pieces.last_mut().expect("a side has a piece") += (times * size).min(MAX_SIZE);
                match token {
                    Token::Param(param) => uses[param as usize] += times,
                    Token::Gap => pieces.push(0.0),
                    Token::Node(_) => open.push((times, &[])),
                    Token::Apply { link } => open.push((times, &below(link)[1])),
                    Token::Close => times = open.pop().map_or(times, |(outer, _)| outer),
                    _ => {}
                }
                if let (Token::Apply { .. } | Token::Comma, Some((outer, arguments))) =
                    (token, open.last_mut())
                    && let Some((first, rest)) = arguments.split_first()
                {
                    times = (*outer * first).min(MAX_SIZE);
                    *arguments = rest;
                }
            }
            sizes[step] = [pieces, uses];
        }
        sizes[Self::ROOT][0].iter().sum()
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
            text: None,
        };
        self.steps.extend(grammar.children(rule).iter().map(open));
        first..self.steps.len()
    }

    /// Gives the step of a token its text.
    pub fn set_text(&mut self, step: StepId, text: &str) {
        self.steps[step].text = Some(self.texts.len() as u32);
        self.texts.extend([
            text.into(),
            crate::text::escaped_for_json(text)
                .unwrap_or_default()
                .into(),
        ]);
    }

    /// The text of a step that is a token.
    pub fn text(&self, step: StepId) -> Option<&str> {
        self.steps[step]
            .text
            .map(|text| &*self.texts[text as usize])
    }

    /// The text of a step that is a token, as a side writes it.
    fn text_in(&self, step: StepId, style: Style) -> Option<&str> {
        let escaped = &self.texts[self.steps[step].text? as usize + 1];
        if style == Style::Intent && !escaped.is_empty() {
            Some(escaped)
        } else {
            self.text(step)
        }
    }

    /// Puts a rule with the same children in place of a step's own.
    pub fn replace_rule(&mut self, step: StepId, rule: RuleId) {
        self.steps[step].rule = Some(rule);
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

    /// A step, and then each one above it.
    pub fn path_to_root(&self, grammar: &Grammar, step: StepId) -> impl Iterator<Item = StepId> {
        let parent = move |&step: &StepId| {
            (0..step).find(|&parent| self.children(grammar, parent).contains(&step))
        };
        std::iter::successors(Some(step), parent)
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

    /// Whether a step is a choice, or an optional site that only hands on or skips.
    pub fn is_helper(&self, grammar: &Grammar, step: StepId) -> bool {
        self.steps[step]
            .rule
            .is_some_and(|rule| !matches!(grammar.rule(rule).origin, Origin::Written { .. }))
    }

    /// Gives `emit` each token of a side's trees, and each mark. A token's text is one word.
    pub fn write<'a>(
        &'a self,
        grammar: &'a Grammar,
        side: usize,
        mut emit: impl FnMut(Written<'a>),
    ) {
        let term_of = |step: StepId| self.steps[step].rule.map(|rule| grammar.term(rule, side));
        let Some(root) = term_of(Self::ROOT) else {
            return emit(Written {
                token: Token::Call { link: 0, piece: 0 },
                text: "",
                step: Self::ROOT,
            });
        };
        let child = |step: StepId, link: usize| self.steps[step].first_child as usize + link;
        let expand = |[step, writer]: [StepId; 2], link| {
            let child = child(step, link);
            let is_choice = grammar.categories.is_choice(self.steps[child].category);
            Some((
                [child, if is_choice { writer } else { child }],
                term_of(child)?,
            ))
        };
        term::evaluate(
            [Self::ROOT; 2],
            root,
            0..root.len(),
            expand,
            |token, [step, writer]| {
                let text = match token {
                    // Only the start's own gaps are met, and its pieces simply follow one another.
                    Token::Gap => return,
                    Token::Word(word) if self.is_added_mark(grammar, word) => return,
                    Token::Word(word) => self
                        .text_in(step, grammar.styles[side])
                        .unwrap_or(&grammar.symbols[word]),
                    Token::Node(label) => &grammar.symbols[label],
                    _ => "",
                };
                emit(Written {
                    token: token.relinked(|link| child(step, link)),
                    text,
                    step: writer,
                });
            },
        );
    }

    /// The trees of one side, as tokens. They have words, and no marks.
    pub fn side<'a>(&'a self, grammar: &'a Grammar, side: usize) -> Vec<Written<'a>> {
        let mut out = Vec::new();
        self.write(grammar, side, |written| match written.token {
            Token::Word(_) if grammar.styles[side].mark(written.text).is_some() => {}
            Token::Word(_) if self.steps[written.step].text.is_some() => {
                out.extend(
                    written
                        .text
                        .split(' ')
                        .map(|text| Written { text, ..written }),
                );
            }
            _ => out.push(written),
        });
        out
    }

    fn is_added_mark(&self, grammar: &Grammar, word: Symbol) -> bool {
        let mut marks = SENTENCE_MARKS.into_iter().zip(self.added_marks);
        marks.any(|(mark, is_added)| is_added && &grammar.symbols[word] == mark)
    }

    /// The words of one side, each with the step that wrote it.
    pub fn words<'a>(&'a self, grammar: &'a Grammar, side: usize) -> Vec<(&'a str, StepId)> {
        let word = |written: Written<'a>| written.word().map(|word| (word, written.step));
        self.side(grammar, side)
            .into_iter()
            .filter_map(word)
            .collect()
    }

    /// The written text of one side.
    pub fn sentence(&self, grammar: &Grammar, side: usize) -> String {
        let mut words = Vec::with_capacity(FIRST_CAPACITY);
        self.write(grammar, side, |written| words.extend(written.word()));
        grammar.styles[side].write(words)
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

impl<'a> Written<'a> {
    pub fn word(&self) -> Option<&'a str> {
        matches!(self.token, Token::Word(_)).then_some(self.text)
    }
}
