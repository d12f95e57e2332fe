//! A flat rule of two sides as nested ITG brackets.

use super::{Side, Writer, is_variable};
use crate::grammar::formalism::link_orders;
use crate::grammar::nesting::Nesting;
use crate::grammar::spelling::Spacing;
use crate::grammar::{Style, Symbol};
use crate::syntax::{in_quotes, quote};

impl Writer<'_> {
    /// Where two parts of a bracket meet, the words between them on each side make a pair.
    pub(super) fn itg(&self, sides: &[Side]) -> String {
        let source = Self::words_between(sides[0]);
        let target = Self::words_between(sides[1]);
        let orders = link_orders(self.grammar, sides[0].rule);
        let rank = orders[0].len();
        if rank == 0 {
            return self.word_pair(&source[0], &target[0]);
        }
        let pair = |first: usize, second: usize| {
            let has_words = !source[first].is_empty() || !target[second].is_empty();
            has_words.then(|| self.word_pair(&source[first], &target[second]))
        };
        let mut nesting = Nesting::of(&orders).expect("a conversion refuses links that cross");
        let before = pair(0, 0);
        let after = pair(rank, rank);
        let is_straight = nesting.brackets.pop_if(|whole| !whole.inverted).is_some()
            || rank == 1
            || before.is_some()
            || after.is_some();
        let mut opening = vec![String::new(); rank];
        let mut closing = vec![String::new(); rank];
        for bracket in nesting.brackets.iter().rev() {
            opening[bracket.first].push(if bracket.inverted { '<' } else { '[' });
        }
        for bracket in &nesting.brackets {
            closing[bracket.last].push(if bracket.inverted { '>' } else { ']' });
        }
        let mut items = Vec::from_iter(before);
        for (place, &link) in orders[0].iter().enumerate() {
            let name = self.link_label(sides[0], link);
            // `-` and `>` would make an arrow.
            let space = if name.ends_with('-') && closing[place].starts_with('>') {
                " "
            } else {
                ""
            };
            items.push(format!("{}{name}{space}{}", opening[place], closing[place]));
            items.extend(
                nesting
                    .seams
                    .get(place)
                    .and_then(|&seam| pair(place + 1, seam)),
            );
        }
        items.extend(after);
        if is_straight {
            format!("[{}]", items.join(" "))
        } else {
            items.join(" ")
        }
    }

    fn word_pair(&self, source: &[Symbol], target: &[Symbol]) -> String {
        let symbols = &self.grammar.symbols;
        let phrase = |words: &[Symbol]| {
            words
                .iter()
                .map(|&word| &symbols[word])
                .collect::<Vec<_>>()
                .join(" ")
        };
        let plain_half = |phrase: &str| match phrase {
            "" => "ε".to_owned(),
            _ if phrase.contains('/') || is_variable(phrase, 'x') => in_quotes(phrase),
            _ => quote(phrase).into_owned(),
        };
        let half = |side: usize, words: &[Symbol]| {
            let style = self.grammar.styles[side];
            let phrase = phrase(words);
            let has_marks = words
                .iter()
                .any(|&word| style.mark(&symbols[word]).is_some());
            let has_tilde = style.is_text() && phrase.contains('~');
            if !has_marks && !has_tilde && (style != Style::Characters || words.len() < 2) {
                return plain_half(&phrase);
            }
            // Symbols that touch belong to one pair, and no space comes between their words.
            let symbol = |&word: &Symbol| match style.mark(&symbols[word]) {
                Some(Spacing::Tight) => "~".to_owned(),
                _ => in_quotes(&symbols[word]),
            };
            words.iter().map(symbol).collect()
        };
        let pair = format!("{}/{}", half(0, source), half(1, target));
        // A `/` never splits a name that heads a rule.
        if symbols
            .get(&pair)
            .is_some_and(|name| self.labels.contains(&name))
        {
            format!(
                "{}/{}",
                in_quotes(&phrase(source)),
                in_quotes(&phrase(target))
            )
        } else {
            pair
        }
    }
}
