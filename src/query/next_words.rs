//! The words that the grammar allows after what has been typed.

use super::reading::{Reading, commas, tree_input};
use crate::formats::treebank;
use crate::grammar::{Grammar, SENTENCE_MARKS};
use crate::parse::{Input, Next, Parser, Restriction};
use crate::support::context::Context;
use crate::syntax::quote;

/// A completion that takes longer than this much chart is not worth waiting for.
const MAX_BYTES: usize = 256 << 20;

/// The words that can come next, sorted, with `|||` where a side may end and another follow. Empty
/// if the input cannot go on.
pub fn next_words(
    parser: &Parser,
    reading: Reading,
    typed: &str,
    context: &Context,
) -> Vec<String> {
    let grammar = parser.grammar();
    let Some(query) = unfinished(parser, reading, typed) else {
        return Vec::new();
    };
    let is_last = query.sides.last().is_some_and(Option::is_some);
    let next = parser
        .continuations(&query, &context.at_most(MAX_BYTES))
        .unwrap_or_default();
    let offered = next
        .into_iter()
        .filter(|&next| next != Next::End || !is_last);
    let mut words: Vec<String> = offered.map(|next| spell(grammar, next)).collect();
    words.sort_unstable();
    words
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

/// As it would be typed.
pub(super) fn spell(grammar: &Grammar, next: Next) -> String {
    match next {
        Next::Word(word) => grammar.symbols[word].to_owned(),
        Next::Open(label) => format!("({}", quote(&grammar.symbols[label])),
        Next::Close => ")".to_owned(),
        Next::End => "|||".to_owned(),
    }
}
