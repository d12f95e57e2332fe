//! How far an input fits the grammar, and what could come next.
//!
//! Earley's algorithm has an item at a position only if the words before it begin some derivable
//! input, so both answers are exact.

use super::earley::chart;
use super::earley::plan::Reach;
use super::{Next, Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::Result;

/// The first place at which an input cannot go on as it does.
pub struct ViablePrefix {
    /// How many tokens fit, counting the end of a side as one.
    pub read: usize,
    pub next: Vec<Next>,
}

impl Parser {
    /// What can follow, if the query's last side is only the beginning of one.
    pub fn continuations(&self, query: &Restriction, context: &Context) -> Result<Vec<Next>> {
        query.check_length()?;
        self.next_at(query, self.terminals(query).len() - 1, context)
    }

    /// Where a rejected query goes wrong.
    pub fn viable_prefix(&self, query: &Restriction, context: &Context) -> Result<ViablePrefix> {
        let plan = self.plan(query, Reach::Start, context)?;
        let read = chart::viable_prefix(&plan, &self.terminals(query), context)?;
        Ok(ViablePrefix {
            read,
            next: self.next_at(query, read, context)?,
        })
    }

    fn next_at(
        &self,
        query: &Restriction,
        position: usize,
        context: &Context,
    ) -> Result<Vec<Next>> {
        let mut prefix = self.terminals(query);
        prefix.truncate(position);
        let expected =
            chart::expected(&*self.plan(query, Reach::Start, context)?, &prefix, context)?;
        Ok(expected
            .into_iter()
            .map(|terminal| terminal.meaning())
            .collect())
    }
}
