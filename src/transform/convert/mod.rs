//! Reshaping a grammar so that one notation holds all its rules.

mod labels;
mod obstacles;
mod reshape;

pub use reshape::Changes;

use super::{Failure, WorkingGrammar};
use crate::grammar::Grammar;
use crate::grammar::notation::Notation;
use crate::support::context::Context;

/// Keeps the strings, weights and counts. The changes are those to the trees.
pub fn convert(
    grammar: &Grammar,
    notation: Notation,
    context: &Context,
) -> Result<(Grammar, Changes), Failure> {
    match notation {
        Notation::Itg | Notation::Multitext => super::refuse_copying(grammar, 0, "this notation")?,
        Notation::Transducer | Notation::Mac => obstacles::check_pattern(grammar, notation)?,
        _ => {}
    }
    let grammar = &*grammar.expanded(context)?;
    // A choice becomes a state, unless the notation has no such state.
    let must_be_made = |choice| match notation {
        Notation::Scftg => false,
        Notation::Mac => grammar.categories.label(choice, 0).is_some(),
        _ => grammar.categories.has_params(choice),
    };
    let grammar = &*grammar.with_choices_made(must_be_made, context)?;
    let mut working = WorkingGrammar::of(grammar);
    context.check("the construction", working.bytes())?;
    let mut changes = Changes::default();
    match notation {
        Notation::Trees => reshape::restore_sites(&mut working),
        Notation::Scftg | Notation::Mac => working.spell_out_sites(),
        _ => {}
    }
    if notation.has_one_head() {
        changes.linked = reshape::link_all(&mut working, notation) && !notation.has_states();
    }
    obstacles::check(&working, notation, context)?;
    // Finishing gives the nonterminals distinct labels, which the roots must then repeat.
    let mut working = WorkingGrammar::of(&working.finish(context)?);
    if !notation.has_states() {
        labels::name_after_roots(&mut working);
    }
    if notation.has_one_head() {
        labels::compound(&mut working, notation);
    }
    if notation.has_states() {
        working.part_ranks();
    } else {
        reshape::root_at_heads(&mut working, notation, &mut changes);
    }
    let result = working.finish(context)?;
    if notation == Notation::Trees {
        obstacles::check_rooted(grammar, &result)?;
    }
    Ok((result, changes))
}
