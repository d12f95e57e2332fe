//! A flat rule as a multitext `join`.

use super::{Side, Writer};
use crate::grammar::term;

impl Writer<'_> {
    /// The links have columns in the first side's order, and the words have columns between them.
    pub(super) fn join(&self, sides: &[Side]) -> String {
        let words: Vec<_> = sides
            .iter()
            .map(|&side| Self::words_between(side))
            .collect();
        let columns = term::link_order(sides[0].term);
        let width = |gap: usize| words.iter().map(|side| side[gap].len()).max().unwrap_or(0);
        let mut orders = Vec::new();
        let mut rows = Vec::new();
        for (&side, words) in sides.iter().zip(&words) {
            let mut cells = Vec::new();
            let mut filled = 0;
            let mut word_numbers = Vec::new();
            let mut link_numbers = vec![0; columns.len()];
            for (gap, run) in words.iter().enumerate() {
                cells.extend(run.iter().map(|&word| self.word(side, word)));
                cells.extend((run.len()..width(gap)).map(|_| "ε".into()));
                word_numbers.push(filled + 1..filled + run.len() + 1);
                filled += run.len() + 1;
                if let Some(&link) = columns.get(gap) {
                    cells.push(self.link_label(side, link).into());
                    link_numbers[link] = filled;
                }
            }
            let mut links = term::link_order(side.term)
                .into_iter()
                .map(|link| link_numbers[link]);
            let numbers = word_numbers
                .into_iter()
                .flat_map(|run| run.chain(links.next()));
            orders.push(format!(
                "[{}]",
                numbers.map(|n| n.to_string()).collect::<Vec<_>>().join(" ")
            ));
            rows.push(if cells.is_empty() {
                "ε".to_owned()
            } else {
                cells.join(" ")
            });
        }
        format!("join {} ({})", orders.join(" "), rows.join(", "))
    }
}
