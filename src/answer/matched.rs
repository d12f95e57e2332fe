//! Translating a tree by way of its binarized forest.

use super::{Answer, Rejection, Wanted};
use crate::decode::matching::{Index, Matched, Matcher};
use crate::decode::source::{Binarization, SourceForest, Tree};
use crate::error::{Error, Result};
use crate::forest::Forest;
use crate::grammar::Grammar;
use crate::parse::{Parser, Query};
use crate::text;

/// What all the trees of a run share.
pub struct ForestToString {
    index: Index,
    how: Binarization,
    side: usize,
    pass_through: bool,
}

impl ForestToString {
    /// With no binarization chosen, this serves only to pass words through a tree-to-string grammar.
    pub fn new(
        grammar: &Grammar,
        side: usize,
        how: Option<Binarization>,
        pass_through: bool,
    ) -> Result<Option<Self>> {
        let index = match how {
            Some(_) => Some(Index::new(grammar, side)?),
            None if pass_through && grammar.glue.is_none() => Index::new(grammar, side).ok(),
            None => None,
        };
        Ok(index.map(|index| Self { index, how: how.unwrap_or(Binarization::None), side, pass_through }))
    }

    /// The answer, and the grammar that its derivations are in. `search` finds them in the matched forest.
    pub fn ask(
        &self,
        parser: &Parser,
        query: &Query,
        wanted: Wanted,
        search: impl FnOnce(&Forest, Grammar) -> Result<(Answer, Grammar)>,
    ) -> Result<(Answer, Option<Grammar>)> {
        let input = match query.given().collect::<Vec<_>>()[..] {
            [(side, input)] if side == self.side => input,
            _ => {
                return Err(Error::new("a forest is made of one tree")
                    .help("give only the source side, with no `|||`"));
            }
        };
        let mut source = SourceForest::new(&Tree::from_tokens(&input.tokens)?, self.how, wanted.budget)?;
        source.split_words(|word| {
            let parts = parser.grammar().words_in(word);
            // A word that is to pass through stays whole.
            let is_known = parts.len() > 1
                && parts.iter().all(|part| !parser.matches(part, query.ignore_case).is_empty());
            if is_known { parts.into_iter().map(str::to_owned).collect() } else { vec![word.to_owned()] }
        });
        let matcher = Matcher {
            index: &self.index,
            grammar: parser.grammar(),
            any_case: query.ignore_case.then_some(parser),
            pass_through: self.pass_through,
            max_span: parser.max_span,
            budget: wanted.budget,
        };
        match matcher.run(&source)? {
            Matched::Derivations(grammar, forest) => {
                search(&forest, *grammar).map(|(answer, grammar)| (answer, Some(grammar)))
            }
            Matched::Untranslated(words) => {
                let named = words.iter().map(|&word| format!("`{}` (word {})", source.words[word], word + 1));
                let reason = format!("no rule translates {}", text::some_of(named));
                let hints = vec!["--pass-through lets such a word translate as itself".to_owned()];
                Ok((Answer::Rejected(Rejection { reason, hints }), None))
            }
        }
    }
}

/// The exact search, for when there is no language model.
pub fn best(forest: &Forest, grammar: Grammar, query: &Query, wanted: Wanted) -> Result<(Answer, Grammar)> {
    let derivations = super::best(forest, &grammar, query, wanted)?;
    Ok((
        Answer::Accepted {
            derivations,
            totals: wanted.totals.then(|| forest.totals(wanted.budget)).transpose()?,
        },
        grammar,
    ))
}
