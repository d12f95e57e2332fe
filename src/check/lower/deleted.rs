//! The links that a `deleting` side leaves out. Their labels there are written nowhere in the rule.

use super::{Lowered, Lowering};
use crate::check::{Code, Diagnostic, End, LinkName};
use crate::grammar::Label;

impl Lowering<'_> {
    /// Gives each deleted link the label of the one category that fits its other ends.
    pub(super) fn find_deleted(&mut self) -> Lowered {
        let draft = &self.draft;
        if !self.freedoms.iter().any(|freedom| freedom.deletes) {
            return Ok(());
        }
        let mut deleted = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        for first in draft
            .ends
            .iter()
            .filter(|end| end.link_name != LinkName::Unlinked && seen.insert(end.link_name))
        {
            let end_on = |side| {
                draft
                    .ends_on(side)
                    .find(|(_, end)| end.link_name == first.link_name)
            };
            let labels: Vec<Option<Label>> = (0..draft.terms.len())
                .map(|side| end_on(side).map(|(_, end)| end.label))
                .collect();
            let missing: Vec<usize> = (0..labels.len())
                .filter(|&side| labels[side].is_none() && self.freedoms[side].deletes)
                .collect();
            if !missing.is_empty() {
                let category = self.category_with(&labels, first)?;
                let end = |side: usize| End {
                    label: category.map_or(first.label, |labels| labels[side]),
                    ..*first
                };
                deleted.extend(missing.into_iter().map(|side| (side, end(side))));
            }
        }
        self.draft.deleted = deleted;
        Ok(())
    }

    /// The heads of the rules that have these labels, where they are given. Of several, those with
    /// one name are meant.
    fn category_with(&self, labels: &[Option<Label>], first: &End) -> Lowered<Option<&[Label]>> {
        let fits = |heads: &&[Label]| {
            heads.len() == labels.len()
                && labels
                    .iter()
                    .zip(*heads)
                    .all(|(label, head)| label.is_none_or(|label| label == *head))
        };
        let mut fitting: Vec<&[Label]> = self.heads.tuples().filter(fits).collect();
        let has_one_name =
            |heads: &&[Label]| heads.iter().all(|head| head.name == first.label.name);
        if self.draft.one_head || fitting.iter().any(has_one_name) {
            fitting.retain(has_one_name);
        }
        if fitting.len() < 2 {
            return Ok(fitting.pop());
        }
        let message = format!(
            "`{}` is deleted on a side, where its rules have different heads",
            self.sources.text(first.span)
        );
        let mistake = Diagnostic::new(
            Code::Unsupported,
            message,
            first.span,
            "could be any of them",
        );
        Err(Box::new(mistake.help(
            "give the rules that it stands for a label of their own",
        )))
    }
}
