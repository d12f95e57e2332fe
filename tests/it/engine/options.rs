//! The options that are drawn two at a time, since most faults lie where two meet.

use super::cases::Case;
use super::compare::Listing;
use crate::oracle::input::Input;
use crate::oracle::model::Token;

/// More than most inputs have derivations, and fewer than the oracle lists.
const MANY: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    Unique,
    /// The input's words are given in capitals.
    IgnoreCase,
    /// The second grammar copies its input, so the answers stay the same.
    Then,
    MaxSpan,
    OnlyBest,
    OneJob,
}

const CHOICES: [Choice; 6] = [
    Choice::Unique,
    Choice::IgnoreCase,
    Choice::Then,
    Choice::MaxSpan,
    Choice::OnlyBest,
    Choice::OneJob,
];

/// The number of ways to draw two options.
pub const PAIRS: usize = CHOICES.len() * (CHOICES.len() - 1) / 2;

pub const COPY_FILE: &str = "copy.sg";
pub const COPY: &str =
    "S -> <ε, ε> | <W[1] S[2], W[1] S[2]>\nW -> a/a | b/b | u/u | v/v | p/p | q/q\n";

pub struct Options {
    /// The two options, in the order of `CHOICES`.
    pub pair: [Choice; 2],
    /// The sides that `translate` goes from and to. With none, the command is `parse`.
    pub direction: Option<[usize; 2]>,
    max_span: usize,
}

impl Options {
    /// Draws a command and two options that it takes, for inputs that give these of a grammar's
    /// sides.
    pub fn draw(given: &[usize], sides: usize, rng: &mut fastrand::Rng) -> Self {
        let direction = match *given {
            [from] if sides > 1 && rng.usize(..3) > 0 => {
                Some([from, (from + rng.usize(1..sides)) % sides])
            }
            _ => None,
        };
        let mut choices = CHOICES.to_vec();
        choices.retain(|&choice| choice != Choice::Then || direction.is_some());
        while choices.len() > 2 {
            choices.remove(rng.usize(..choices.len()));
        }
        Self {
            pair: [choices[0], choices[1]],
            direction,
            max_span: rng.usize(2..7),
        }
    }

    pub fn has(&self, choice: Choice) -> bool {
        self.pair.contains(&choice)
    }

    fn k(&self) -> usize {
        if self.has(Choice::OnlyBest) { 1 } else { MANY }
    }

    pub fn arguments(&self) -> Vec<String> {
        let mut line = match self.direction {
            Some([from, to]) => format!("translate g.sg --from {} --to {}", from + 1, to + 1),
            None => "parse g.sg".into(),
        };
        line += &format!(" --json -k {}", self.k());
        for choice in self.pair {
            match choice {
                Choice::Unique => line += " --unique",
                Choice::IgnoreCase => line += " --ignore-case",
                Choice::Then => line += &format!(" --then {COPY_FILE}"),
                Choice::MaxSpan => line += &format!(" --max-span {}", self.max_span),
                Choice::OneJob => line += " --jobs 1",
                Choice::OnlyBest => {}
            }
        }
        line.split(' ').map(String::from).collect()
    }

    /// What to expect of a grammar with so many sides.
    pub fn listing(&self, sides: usize) -> Listing {
        let outputs = self
            .direction
            .map_or((0..sides).collect(), |[_, to]| vec![to]);
        Listing {
            k: self.k(),
            unique_on: self.has(Choice::Unique).then_some(outputs),
            ignores_size: self.has(Choice::Then),
        }
    }

    /// Whether the oracle knows the answer. `--then` tries only so many outputs.
    pub fn suit(&self, case: &Case) -> bool {
        !self.has(Choice::Then) || case.answer.horizon.is_none()
    }

    /// Whether `--max-span` rejects the input: with no glue, the first rule covers all of the first
    /// given side.
    pub fn forbid(&self, input: &Input) -> bool {
        let first = input.sides.iter().flatten().next().expect("a given side");
        let words = first.iter().filter(|token| matches!(token, Token::Word(_)));
        self.has(Choice::MaxSpan) && words.count() > self.max_span
    }

    /// The input as it is typed.
    pub fn line(&self, input: &Input) -> String {
        let line = match self.direction {
            Some([from, _]) => Input {
                sides: vec![input.sides[from].clone()],
                trees: input.trees,
            }
            .line(),
            None => input.line(),
        };
        if self.has(Choice::IgnoreCase) {
            line.to_uppercase()
        } else {
            line
        }
    }
}
