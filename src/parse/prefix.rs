//! How far an input fits the grammar, and what could come next.
//!
//! Earley's algorithm has an item at a position only if the words before it begin some derivable
//! input, so both answers are exact.

use super::earley;
use super::lattice::{Extent, Lattice};
use super::{Next, Parser, Restriction};
use crate::grammar::attributes::Reach;
use crate::grammar::spelling::Spacing;
use crate::support::context::Context;
use crate::support::error::Result;

impl Parser {
    /// What can follow, if the last given side is only the beginning of one. On a side that is
    /// text, each comes with what the marks before it ask of the gap.
    pub fn continuations(
        &self,
        given: &Restriction,
        context: &Context,
    ) -> Result<Vec<(Next, Spacing)>> {
        given.check_length()?;
        let Some((side, input)) = given.given().last() else {
            return Ok(Vec::new());
        };
        let style = input.style(&self.grammar, side);
        let gaps = if style.is_text() {
            &[Spacing::Usual, Spacing::Tight, Spacing::Spaced][..]
        } else {
            &[Spacing::Usual]
        };
        let lattice = Lattice::new(self, given, Extent::Beginning);
        let plan = self.plan(given, Reach::Start, context)?;
        let expected = earley::expected(&plan, &lattice, gaps.len(), context)?;
        let mut continuations = Vec::new();
        for (terminals, &gap) in expected.into_iter().zip(gaps) {
            let is_mark = |next: &Next| matches!(next, Next::Word(word) if style.mark(&self.grammar.symbols[*word]).is_some());
            let nexts = terminals.into_iter().map(|terminal| terminal.meaning());
            continuations.extend(nexts.filter(|next| !is_mark(next)).map(|next| (next, gap)));
        }
        Ok(continuations)
    }

    /// How much of one given side begins some derivable input: a number of its tokens, or of its
    /// characters if it is text. Gives `None` if all of it is derivable.
    pub fn viable_prefix(&self, given: &Restriction, context: &Context) -> Result<Option<usize>> {
        let plan = self.plan(given, Reach::Start, context)?;
        let lattice = Lattice::new(self, given, Extent::Everywhere);
        let furthest = earley::furthest_state(&plan, &lattice, context)?;
        let is_text = given
            .given()
            .any(|(side, input)| input.style(&self.grammar, side).is_text());
        let read = if is_text {
            lattice.states[furthest].start as usize
        } else {
            furthest
        };
        Ok((furthest + 1 < lattice.len()).then_some(read))
    }
}
