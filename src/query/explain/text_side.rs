//! Why a text has no derivation, in terms of its whole words.

use super::Inquiry;
use crate::grammar::Style;
use crate::parse::{Input, Restriction, typed_words};
use crate::query::Rejection;
use crate::support::error::Result;
use crate::support::hint::Hint;
use crate::text;

impl Inquiry<'_> {
    /// A query with one given side, of which so many characters begin some derivable text.
    pub(super) fn alone_in_text(
        &self,
        query: &Restriction,
        side: usize,
        input: &Input,
        read: usize,
    ) -> Result<Rejection> {
        let text = input.text();
        let read = text
            .char_indices()
            .nth(read)
            .map_or(text.len(), |(at, _)| at);
        let words = typed_words(&text, self.grammar.styles[side]);
        let stuck = words.iter().position(|word| word.end > read);
        let before = &text[..stuck.map_or(text.len(), |stuck| words[stuck].start)];
        let reason = match stuck.map(|stuck| &text[words[stuck].clone()]) {
            None if text.is_empty() => "the grammar has no empty sentence".to_owned(),
            None => "the sentence ends too soon".to_owned(),
            Some(word) if before.is_empty() => format!("no sentence starts with `{word}`"),
            Some(word) => format!("the sentence stops fitting at `{word}`"),
        };

        let items = self
            .parser
            .chart(query, self.context, self.extras)
            .unwrap_or_default();
        let mut hints = Vec::from_iter(self.other_start(query, &items));
        let is_whole = !hints.is_empty();
        let beginning = Input::sentence(text::words(before)).with_case(input.case);
        let follows_space = self.grammar.styles[side] != Style::Characters;
        hints.extend(
            self.could_come(query, side, beginning, follows_space)?
                .map(Hint::from),
        );
        if !is_whole {
            hints.extend(self.pieces(items, side, input).map(Hint::from));
        }
        Ok(Rejection { reason, hints })
    }
}
