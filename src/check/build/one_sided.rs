//! The one-sided rules of a grammar with several sides, which serve its unlinked nonterminals.

use rustc_hash::FxHashMap;

use crate::check::links::LinkCheck;
use crate::check::{Builder, Diagnostic, Draft};
use crate::grammar::{Category, Style, Symbol};
use crate::support::span::Span;

/// A rule that waits for an unlinked nonterminal to use it.
#[derive(Clone)]
pub struct OneSided {
    draft: Draft,
    /// How the rule reads on sides of other styles, or why it is faulty there.
    in_other_styles: Vec<(Style, Result<Draft, Diagnostic>)>,
    /// A token is on all sides already, so it need not be used.
    is_token: bool,
}

impl OneSided {
    pub fn new(draft: Draft) -> Self {
        Self {
            draft,
            in_other_styles: Vec::new(),
            is_token: false,
        }
    }
}

impl Builder {
    /// Notes how the one-sided rule at `span`, which was just added, reads in another style.
    pub fn add_in_style(
        &mut self,
        span: Span,
        style: Style,
        mut reading: Result<Draft, Diagnostic>,
    ) {
        if let Ok(draft) = &reading {
            let mut mistakes = Vec::new();
            let check = LinkCheck {
                draft,
                sides: &self.grammar.sides,
                freedoms: &self.freedoms(1),
                sources: &self.sources,
            };
            check.run(&mut self.linker.links(draft), &mut mistakes);
            reading = mistakes.into_iter().next().map_or(reading, Err);
        }
        if let Some(rule) = self
            .notes
            .one_sided
            .last_mut()
            .filter(|rule| rule.draft.span == span)
        {
            rule.in_other_styles.push((style, reading));
        }
    }

    /// Adds a token, whose draft has one side, to all the sides and for unlinked nonterminals too.
    pub fn add_token(&mut self, draft: Draft) {
        let sides = self.grammar.sides.len();
        self.add(&Draft {
            heads: vec![draft.heads[0]; sides],
            terms: vec![draft.terms[0].clone(); sides],
            ..draft.clone()
        });
        if sides > 1 {
            self.notes.one_sided.push(OneSided {
                is_token: true,
                ..OneSided::new(draft)
            });
        }
    }

    /// Copies each one-sided rule to the sides on which an unlinked nonterminal can use it.
    pub(super) fn place_one_sided(&mut self) {
        let rules = std::mem::take(&mut self.notes.one_sided);
        let drafts: Vec<&Draft> = rules.iter().map(|rule| &rule.draft).collect();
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
            if !categories.is_unlinked(category) || categories.is_helper(category) {
                continue;
            }
            for &nth in by_head
                .get(&label.name)
                .into_iter()
                .flatten()
                .filter(|&&nth| drafts[nth].heads[0].label == label)
            {
                let mut readings = rules[nth].in_other_styles.iter();
                let draft = match readings.find(|(style, _)| *style == self.grammar.styles[side]) {
                    None => drafts[nth],
                    Some((_, Ok(draft))) => draft,
                    Some((_, Err(mistake))) => {
                        if self
                            .diagnostics
                            .iter()
                            .all(|known| known.mark.span != mistake.mark.span)
                        {
                            self.diagnostics.push(mistake.clone());
                        }
                        self.excuse_draft(drafts[nth]);
                        continue;
                    }
                };
                let links = self.linker.links(draft);
                let known = self.diagnostics.len();
                self.place(draft, &links, side, true);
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
                wanted.extend(drafts[nth].all_ends().iter().map(|end| end.label.name));
            }
        }
        for (rule, placed) in rules.iter().zip(placed) {
            if !placed && !rule.is_token {
                self.side_count(&rule.draft);
            }
        }
    }
}
