//! Translating a tree by way of its binarized forest.

use std::sync::Arc;

use super::Query;
use super::rejection::Rejection;
use crate::decode::matching::{Index, Matched, Matcher};
use crate::decode::source::{Binarization, SourceForest, Tree};
use crate::grammar::Grammar;
use crate::parse::{Case, Parse, Parser};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text;

pub struct TreeToString {
    index: Index,
    binarization: Binarization,
    side: usize,
    pass_through: bool,
}

impl TreeToString {
    /// Prepares the matching of trees. With no binarization chosen, it serves only to pass words
    /// through a tree-to-string grammar.
    pub fn new(
        grammar: &Grammar,
        side: usize,
        binarization: Option<Binarization>,
        pass_through: bool,
    ) -> Result<Option<Self>> {
        let index = match binarization {
            Some(_) => Some(Index::new(grammar, side)?),
            None if pass_through && grammar.glue.is_none() => Index::new(grammar, side).ok(),
            None => None,
        };
        let binarization = binarization.unwrap_or(Binarization::None);
        Ok(index.map(|index| Self {
            index,
            binarization,
            side,
            pass_through,
        }))
    }

    /// Matches the rules on the query's tree. Gives the parse, and the grammar that its derivations
    /// are in.
    pub fn parse(
        &self,
        parser: &Parser,
        query: &Query,
        context: &Context,
    ) -> Result<Result<(Parse, Arc<Grammar>), Rejection>> {
        let input = match query.given.given().collect::<Vec<_>>()[..] {
            [(side, input)] if side == self.side => input,
            _ => {
                return Err(Error::usage("a forest is made of one tree")
                    .help("give only the source side, with no `|||`"));
            }
        };
        let ignore_case = input.case == Case::Ignored;
        let mut source = SourceForest::new(
            &Tree::from_tokens(&input.tokens)?,
            self.binarization,
            context,
        )?;
        source.split_words(|word| {
            let parts = parser.grammar().words_in(word);
            // A word that is to pass through stays whole.
            let is_known = parts.len() > 1
                && parts
                    .iter()
                    .all(|part| !parser.matches(part, ignore_case).is_empty());
            if is_known {
                parts.into_iter().map(str::to_owned).collect()
            } else {
                vec![word.to_owned()]
            }
        });
        let matcher = Matcher {
            index: &self.index,
            grammar: parser.grammar(),
            any_case: ignore_case.then_some(parser),
            pass_through: self.pass_through,
            max_span: query.given.max_span.map(|limit| limit.words),
            context,
        };
        match matcher.run(&source)? {
            Matched::Derivations(grammar, forest) => {
                let totals = query
                    .wants_totals()
                    .then(|| forest.totals(context))
                    .transpose()?;
                Ok(Ok((Parse { forest, totals }, grammar.into())))
            }
            Matched::Untranslated(words) => {
                let named = words
                    .iter()
                    .map(|&word| format!("`{}` (word {})", source.words[word], word + 1));
                let hint = Hint::from(Setting::named("pass-through"))
                    + " lets such a word translate as itself";
                let reason = format!("no rule translates {}", text::some_of(named));
                Ok(Err(Rejection {
                    reason,
                    hints: vec![hint],
                }))
            }
        }
    }
}
