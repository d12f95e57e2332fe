//! Recognising a grammar that is an ITG in normal form, give or take rules of one link.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::kernel::{Pair, Rules};
use crate::grammar::{Grammar, Origin, RuleId, Symbol, Token};

/// Every category has a full chart, which for many is mostly wasted.
const MAX_CATEGORIES: usize = 16;

/// The word of each side, if it has one.
pub type Words = [Option<Symbol>; 2];

/// The live rules that the start reaches. Categories are renumbered, and the start is 0.
#[derive(Default)]
pub struct Shape {
    pub(super) rules: Rules,
    /// The grammar's own numbers for `rules`.
    pub(super) binary: Vec<RuleId>,
    pub(super) unary: Vec<RuleId>,
    /// Each rule with its head.
    pub(super) lexical: FxHashMap<Words, SmallVec<[(RuleId, usize); 1]>>,
}

enum Form {
    Lexical(Words),
    Unary,
    Binary { inverted: bool },
}

fn form(grammar: &Grammar, rule: RuleId) -> Option<Form> {
    const FIRST: Token = Token::Call { link: 0, piece: 0 };
    const SECOND: Token = Token::Call { link: 1, piece: 0 };
    let [source, target] = [0, 1].map(|side| {
        let term = grammar.term(rule, side).iter().copied();
        SmallVec::<[Token; 2]>::from_iter(
            term.filter(|token| !matches!(token, Token::Node(_) | Token::Close)),
        )
    });
    match (&source[..], &target[..]) {
        _ if !matches!(grammar.rule(rule).origin, Origin::Written { .. }) => None,
        (&[Token::Word(a)], &[Token::Word(b)]) => Some(Form::Lexical([Some(a), Some(b)])),
        (&[Token::Word(a)], []) => Some(Form::Lexical([Some(a), None])),
        ([], &[Token::Word(b)]) => Some(Form::Lexical([None, Some(b)])),
        ([FIRST], [FIRST]) => Some(Form::Unary),
        ([FIRST, SECOND], [FIRST, SECOND]) => Some(Form::Binary { inverted: false }),
        ([FIRST, SECOND], [SECOND, FIRST]) => Some(Form::Binary { inverted: true }),
        _ => None,
    }
}

impl Shape {
    /// The shape of a grammar, or `None` if a rule has another form or rules of one link make a
    /// cycle.
    pub fn of(grammar: &Grammar) -> Option<Self> {
        (!grammar.has_attributes() && grammar.freedom_used().is_linear()).then_some(())?;
        let by_head = grammar.rules_by_head();
        let mut categories = vec![grammar.start];
        let mut shape = Self::default();
        let mut binary = Vec::new();
        let mut unary = Vec::new();
        let mut head = 0;
        while let Some(category) = categories.get(head) {
            for &rule in &by_head[category.index()] {
                let form = form(grammar, rule)?;
                let mut child = |link: usize| {
                    let child = grammar.children(rule)[link];
                    categories
                        .iter()
                        .position(|&known| known == child)
                        .unwrap_or_else(|| {
                            categories.push(child);
                            categories.len() - 1
                        })
                };
                match form {
                    Form::Lexical(words) => {
                        shape.lexical.entry(words).or_default().push((rule, head))
                    }
                    Form::Unary => unary.push(((child(0), head), rule)),
                    Form::Binary { inverted } => binary.push((
                        (
                            Pair {
                                children: [0, 1].map(child),
                                inverted,
                            },
                            head,
                        ),
                        rule,
                    )),
                }
                if categories.len() > MAX_CATEGORIES {
                    return None;
                }
            }
            head += 1;
        }
        binary.sort();
        (shape.rules.binary, shape.binary) = binary.into_iter().unzip();
        let mut depths = vec![0; categories.len()];
        for _ in 0..categories.len() {
            for &((child, head), _) in unary.iter() {
                depths[head] = depths[head].max(depths[child] + 1);
            }
        }
        if depths.iter().any(|&depth| depth >= categories.len()) {
            return None;
        }
        unary.sort_by_key(|&((_, head), _)| depths[head]);
        (shape.rules.unary, shape.unary) = unary.into_iter().unzip();
        shape.rules.widths = widths(&shape.rules, categories.len());
        Some(shape)
    }

    /// Whether some rule joins two children of any size. Without one, few spans have many splits.
    pub fn branches_freely(&self) -> bool {
        let is_free = |child: &usize| self.rules.widths[*child] == usize::MAX;
        self.rules
            .binary
            .iter()
            .any(|(pair, _)| pair.children.iter().all(is_free))
    }
}

/// Each round bounds the categories whose children are bounded, so the recursive ones never are.
fn widths(rules: &Rules, categories: usize) -> Vec<usize> {
    (0..categories).fold(vec![usize::MAX; categories], |known, _| {
        let mut widths = vec![1; categories];
        for &(
            Pair {
                children: [left, right],
                ..
            },
            head,
        ) in &rules.binary
        {
            widths[head] = widths[head].max(known[left].saturating_add(known[right]));
        }
        for &(child, head) in &rules.unary {
            widths[head] = widths[head].max(known[child]);
        }
        widths
    })
}
