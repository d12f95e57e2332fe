//! The few statements of a file that must be known before any of its rules is lowered.
//!
//! A statement takes ten times the memory of its text. Where only the grammar is wanted, a rule
//! that says nothing new about heads, sides or the start is let go, and read again when its turn
//! comes.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::check::form::Form;
use crate::check::heads::Heads;
use crate::grammar::{Symbol, Symbols};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::FileId;
use crate::syntax::ast::{Kind, Statement};
use crate::syntax::{Braces, StatementReader};

/// For each side its head, the head's number of parameters, and whether it is a state.
type Shape = SmallVec<[(Symbol, usize, bool); 2]>;

/// Every statement but the plain rules that have the shape of an earlier one.
pub fn read(
    text: &str,
    file: FileId,
    braces: Braces,
    symbols: &mut Symbols,
    context: &Context,
) -> Result<Vec<Statement>> {
    let mut reader = StatementReader::new(file, braces);
    let mut kept = Vec::new();
    let mut shapes = FxHashSet::default();
    let no_heads = Heads::default();
    loop {
        context.check_cancelled()?;
        if let Some(rule) = reader.plain(text, symbols) {
            if shape(&rule, &no_heads, symbols).is_none_or(|shape| shapes.insert(shape)) {
                kept.push(rule);
            }
        } else if let Some(statement) = reader.general(text, symbols)? {
            kept.push(statement);
        } else {
            return Ok(kept);
        }
    }
}

/// The shape of a rule's heads, or `None` if the number of sides could depend on which names are
/// heads, as with ITG.
fn shape(statement: &Statement, no_heads: &Heads, symbols: &Symbols) -> Option<Shape> {
    let Kind::Rule(rule) = &statement.kind else {
        return None;
    };
    let [alternative] = &rule.alternatives[..] else {
        return None;
    };
    let form = Form::of(rule, alternative, no_heads, symbols);
    let is_settled = match form {
        Form::Sides { rows, .. } => rows.len() <= 2 || rows.iter().any(|row| row.items.len() > 1),
        Form::Itg { .. } => false,
        _ => true,
    };
    let heads = form.heads();
    let shape = heads
        .iter()
        .map(|head| (head.name.symbol, head.params(symbols), head.state.is_some()));
    (is_settled && heads.len() == form.sides()).then(|| shape.collect())
}
