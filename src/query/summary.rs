//! The size and the power of a grammar.

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::grammar::attributes::Reach;
use crate::grammar::formalism;
use crate::parse::{Parser, cost};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::transform::WorkingGrammar;

/// The fields are the keys of `info --json`.
#[derive(Serialize)]
pub struct Summary {
    pub name: String,
    pub sides: Vec<String>,
    pub start: String,
    pub rules: usize,
    pub categories: usize,
    /// The number of distinct words on each side.
    pub words: Vec<usize>,
    pub formalism: &'static str,
    pub rank: usize,
    /// The rank after binarizing.
    pub min_rank: usize,
    pub fan_out: usize,
    /// The number of cycles that write no word.
    pub cycles: usize,
    /// The exponent of parsing all the sides together.
    pub exponent: usize,
    /// The exponent of parsing each side alone.
    pub side_exponents: Vec<usize>,
}

impl Summary {
    pub fn of(name: &str, parser: &Parser, context: &Context) -> Result<Self> {
        let grammar = parser.grammar();
        let sides: Vec<usize> = (0..grammar.sides.len()).collect();
        let heads: FxHashSet<_> = grammar
            .written_rules()
            .map(|rule| grammar.rule(rule).head)
            .collect();
        let rank = grammar
            .written_rules()
            .map(|rule| grammar.rank(rule))
            .max()
            .unwrap_or(0);
        Ok(Self {
            name: name.to_owned(),
            sides: grammar.sides.clone(),
            start: grammar.category_name(grammar.start),
            rules: grammar.written_rules().count(),
            categories: heads.len(),
            words: parser.lexicon().words.iter().map(Vec::len).collect(),
            formalism: formalism::name(grammar),
            rank,
            min_rank: if grammar.freedom_used().is_linear() {
                WorkingGrammar::with_choices(grammar).least_rank()
            } else {
                rank
            },
            fan_out: cost::fan_out(grammar),
            cycles: grammar
                .expansion(Reach::Start, context)?
                .epsilon_cycles()
                .len(),
            exponent: cost::exponent(grammar, &sides),
            side_exponents: sides
                .iter()
                .map(|&side| cost::exponent(grammar, &[side]))
                .collect(),
        })
    }
}
