//! Asking with a decoder's options: forests of the input's tree, a language model, and passing words through.

use std::borrow::Cow;

use super::matched::{self, ForestToString};
use super::{Answer, Reading, Wanted, decoded};
use crate::decode::cube::{Decoder, Target};
use crate::decode::source::Binarization;
use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::parse::{Parser, Query};

/// It holds no weights, so it serves any weighting of one grammar.
pub struct Asker<'a> {
    forests: Option<ForestToString>,
    decoder: Option<&'a Decoder>,
    pass_through: bool,
}

impl<'a> Asker<'a> {
    /// `tree_side` is the side to translate from, if the input is a tree.
    pub fn new(
        grammar: &Grammar,
        tree_side: Option<usize>,
        binarization: Option<Binarization>,
        decoder: Option<&'a Decoder>,
        pass_through: bool,
    ) -> Result<Self> {
        let forests = match (tree_side, binarization) {
            (Some(side), _) => ForestToString::new(grammar, side, binarization, pass_through)?,
            (None, Some(_)) => return Err(Error::new("only a tree can be binarized").help("add --tree")),
            (None, None) => None,
        };
        Ok(Self { forests, decoder, pass_through })
    }

    /// How a line is read for it, given the command's other options.
    pub fn reading(&self, reading: Reading) -> Reading {
        Reading { is_translation: true, keeps_words_whole: self.forests.is_some(), ..reading }
    }

    /// The parser that has the query's stand-ins, if it needs any.
    pub fn parser<'p>(&self, parser: &'p Parser, query: &mut Query) -> &'p Parser {
        if self.pass_through && self.forests.is_none() { parser.passing_through(query) } else { parser }
    }

    /// The answer, and the grammar that its derivations are in. The language model reads the side `to`.
    pub fn ask<'p>(
        &self,
        parser: &'p Parser,
        query: &mut Query,
        to: Option<usize>,
        wanted: Wanted,
    ) -> Result<(Answer, Cow<'p, Grammar>)> {
        let (parser, query) = (self.parser(parser, query), &*query);
        let (answer, own) = match (&self.forests, self.decoder.zip(to)) {
            (Some(forests), Some((decoder, side))) => {
                forests.ask(parser, query, wanted, |forest, grammar| {
                    decoded::best(
                        decoder,
                        forest,
                        Target { grammar: &grammar, side, passed: &query.passed_words() },
                        wanted,
                    )
                })?
            }
            (Some(forests), None) => forests.ask(parser, query, wanted, |forest, grammar| {
                matched::best(forest, grammar, query, wanted)
            })?,
            (None, Some((decoder, side))) => decoded::ask(decoder, parser, query, side, wanted)?,
            (None, None) => {
                let mut answer = super::ask(parser, query, wanted)?;
                let own = match &mut answer {
                    Answer::Accepted { derivations, .. } if self.pass_through => {
                        Some(parser.grammar().excerpt(derivations, &query.passed_words()))
                    }
                    _ => None,
                };
                (answer, own)
            }
        };
        Ok((answer, own.map_or(Cow::Borrowed(parser.grammar()), Cow::Owned)))
    }
}
