//! The words of an input that the grammar lacks.

use super::{Input, Parser, Restriction, TreeToken, typed_words};
use crate::grammar::Symbol;

impl Parser {
    /// The words and labels of one side that no rule has and no pattern matches.
    pub fn unknown_tokens(
        &self,
        query: &Restriction,
        side: usize,
        input: &Input,
    ) -> Vec<TreeToken> {
        let lexicon = self.lexicon();
        let style = input.style(self.grammar(), side);
        let covered = self.covered(query, side);
        if style.is_text() {
            let text = input.text();
            let offsets: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
            let position = |byte: usize| offsets.partition_point(|&at| at < byte);
            let words = typed_words(&text, style).into_iter();
            let unknown = words
                .filter(|word| covered[position(word.start)..position(word.end)].contains(&false));
            return unknown
                .map(|word| TreeToken::Word(text[word].to_owned()))
                .collect();
        }
        // Any symbol has an arc, so the cover of words tells only what patterns match.
        let has_patterns = !lexicon.patterns[side].is_empty();
        let mut covered = covered.into_iter();
        let is_unknown = |token: &&TreeToken| match token {
            TreeToken::Word(word) => {
                let is_matched = covered.next() == Some(true) && has_patterns;
                !is_matched
                    && !self.is_among(&lexicon.words[side], word, input.ignores_case_of(token))
            }
            TreeToken::Open(label) => {
                !self.is_among(&lexicon.labels[side], label, input.ignores_case_of(token))
            }
            TreeToken::Close => false,
        };
        input.tokens.iter().filter(is_unknown).cloned().collect()
    }

    /// Whether a word or a label of the input stands for one of the `known` symbols, which are sorted.
    pub fn is_among(&self, known: &[Symbol], text: &str, ignore_case: bool) -> bool {
        self.matches(text, ignore_case)
            .iter()
            .any(|symbol| known.binary_search(symbol).is_ok())
    }
}
