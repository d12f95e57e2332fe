//! The one-sided rules of a grammar with several sides, which serve its unlinked nonterminals.

use rustc_hash::FxHashMap;

use crate::check::Builder;
use crate::grammar::{Category, Symbol};

impl Builder {
    /// Copies each one-sided rule to the sides on which an unlinked nonterminal can use it.
    pub(super) fn place_one_sided(&mut self) {
        let drafts = std::mem::take(&mut self.notes.one_sided);
        let mut by_head = FxHashMap::<Symbol, Vec<usize>>::default();
        for (nth, draft) in drafts.iter().enumerate() {
            by_head
                .entry(draft.heads[0].label.name)
                .or_default()
                .push(nth);
        }
        let mut placed = vec![false; drafts.len()];
        let mut next = 0;
        while next < self.grammar.categories.len() {
            let category = Category(next as u32);
            next += 1;
            let categories = &self.grammar.categories;
            let Some((side, label)) = (0..self.grammar.sides.len())
                .find_map(|s| Some((s, categories.label(category, s)?)))
            else {
                continue;
            };
            if !categories.is_unlinked(category) || categories.site_for(category).is_some() {
                continue;
            }
            for &nth in by_head
                .get(&label.name)
                .into_iter()
                .flatten()
                .filter(|&&nth| drafts[nth].heads[0].label == label)
            {
                let links = self.linker.links(&drafts[nth]);
                let known = self.diagnostics.len();
                self.place(&drafts[nth], &links, side, true);
                if std::mem::replace(&mut placed[nth], true) {
                    self.diagnostics.truncate(known);
                }
            }
        }
        // A faulty rule may have been the only way to some of the others.
        let mut wanted: Vec<Symbol> = self.notes.wanted_alone.iter().copied().collect();
        while let Some(label) = wanted.pop() {
            for nth in by_head.remove(&label).unwrap_or_default() {
                placed[nth] = true;
                self.notes.excused.insert(label);
                wanted.extend(drafts[nth].ends.iter().map(|end| end.label.name));
            }
        }
        for (draft, _) in drafts.iter().zip(placed).filter(|(_, placed)| !placed) {
            self.side_count(draft);
        }
    }
}
