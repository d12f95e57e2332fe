//! The words that the grammar allows after what has been typed.

use super::reading::{Reading, commas, tree_input};
use super::whole_words::{self, Expected, Start};
use crate::formats::treebank;
use crate::grammar::SENTENCE_MARKS;
use crate::parse::{Input, Next, Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::syntax::quote;

/// A completion that takes longer than this much chart is not worth waiting for.
const MAX_BYTES: usize = 256 << 20;

/// The words that can come next, sorted, with `|||` where a side may end and another follow. Empty
/// if the input cannot go on. In text, the words are those that could complete `begun`.
pub fn next_words(
    parser: &Parser,
    reading: Reading,
    typed: &str,
    begun: &str,
    context: &Context,
) -> Vec<String> {
    let grammar = parser.grammar();
    let Some(query) = unfinished(parser, reading, typed) else {
        return Vec::new();
    };
    let is_last = query.sides.last().is_some_and(Option::is_some);
    let start = Start {
        begun,
        follows_space: true,
    };
    let mut words = Vec::new();
    for next in expected(parser, &query, start, &context.at_most(MAX_BYTES)).unwrap_or_default() {
        match next {
            Expected::Text(word) => words.push(word),
            Expected::Token(pattern) if grammar.patterns[&pattern].has_given_examples => {
                words.extend(grammar.patterns[&pattern].examples.iter().cloned());
            }
            Expected::End if !is_last => words.push("|||".to_owned()),
            Expected::Token(_) | Expected::End => {}
        }
    }
    words.sort_unstable();
    words.dedup();
    words
}

/// What can follow, if the last given side is only the beginning of one.
pub(super) fn expected(
    parser: &Parser,
    query: &Restriction,
    start: Start,
    context: &Context,
) -> Result<Vec<Expected>> {
    let grammar = parser.grammar();
    if let Some((side, input)) = query.given().last()
        && input.style(grammar, side).is_text()
    {
        return whole_words::after(parser, query, side, start, context);
    }
    let as_typed = |(next, _)| match next {
        Next::Word(word) => Expected::Text(grammar.symbols[word].to_owned()),
        Next::Open(label) => Expected::Text(format!("({}", quote(&grammar.symbols[label]))),
        Next::Close => Expected::Text(")".to_owned()),
        Next::Pattern(pattern) => Expected::Token(pattern),
        Next::End => Expected::End,
    };
    Ok(parser
        .continuations(query, context)?
        .into_iter()
        .map(as_typed)
        .collect())
}

/// The query whose last given side is the one that is being typed.
fn unfinished(parser: &Parser, reading: Reading, typed: &str) -> Option<Restriction> {
    let grammar = parser.grammar();
    let words = grammar.words_in(typed);
    let (done, last) = words.split_at(
        words
            .iter()
            .rposition(|&word| word == "|||")
            .map_or(0, |at| at + 1),
    );
    let (mut query, side) = match done.iter().filter(|&&word| word == "|||").count() {
        0 => (Restriction::anything(parser), reading.side),
        side => (
            reading
                .restriction(parser, &format!("{} _", done.join(" ")))
                .ok()?,
            side,
        ),
    };
    let mut words = last.to_vec();
    if grammar.conventions.adds_marks && words.first() != Some(&SENTENCE_MARKS[0]) {
        words.insert(0, SENTENCE_MARKS[0]);
    }
    let input = if reading.tree {
        tree_input(
            grammar,
            treebank::parse_prefix(&last.join(" "), commas(grammar))
                .ok()?
                .0,
        )
    } else {
        Input::sentence(words)
    };
    *query.sides.get_mut(side)? = Some(input.with_case(reading.case));
    Some(query)
}
