//! Tying the ends of a draft into links, and the mistakes that show within one rule.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Code, Diagnostic, Draft, End, LinkName};
use crate::grammar::Freedom;
use crate::text::{self, Sources};

pub struct Link {
    /// For each side, the positions in `Draft::ends` of the link's pieces there.
    pub ends: SmallVec<[SmallVec<[u32; 2]>; 2]>,
    /// Whether no mistake touches it.
    pub sound: bool,
}

impl Link {
    /// The first end on each side that has one.
    pub fn firsts<'a>(&self, draft: &'a Draft) -> impl Iterator<Item = (usize, &'a End)> + Clone {
        self.ends
            .iter()
            .enumerate()
            .filter_map(|(side, ends)| Some((side, &draft.ends[*ends.first()? as usize])))
    }

    /// How many different pieces stand on a side.
    pub fn pieces(&self, draft: &Draft, side: usize) -> usize {
        let mut pieces: SmallVec<[u32; 4]> = self.ends[side]
            .iter()
            .map(|&end| draft.ends[end as usize].piece.unwrap_or(1))
            .collect();
        pieces.sort_unstable();
        pieces.dedup();
        pieces.len()
    }

    pub fn first<'a>(&self, draft: &'a Draft) -> &'a End {
        &draft.ends[self
            .ends
            .iter()
            .flatten()
            .next()
            .map_or(0, |&end| end as usize)]
    }
}

/// The links of one draft, numbered from left to right. It is reused from rule to rule.
#[derive(Clone, Default)]
pub struct Linker {
    by_name: FxHashMap<LinkName, u32>,
    pub link_of_end: Vec<u32>,
}

pub type Links = SmallVec<[Link; 4]>;

impl Linker {
    pub fn links(&mut self, draft: &Draft) -> Links {
        let mut links = Links::new();
        self.by_name.clear();
        self.link_of_end.resize(draft.ends.len(), 0);
        for side in 0..draft.terms.len() {
            for (index, end) in draft.ends_on(side) {
                let fresh = links.len() as u32;
                let link = if end.link_name == LinkName::Unlinked {
                    fresh
                } else {
                    *self.by_name.entry(end.link_name).or_insert(fresh)
                };
                if link == fresh {
                    links.push(Link {
                        ends: smallvec![SmallVec::new(); draft.terms.len()],
                        sound: true,
                    });
                }
                links[link as usize].ends[side].push(index as u32);
                self.link_of_end[index] = link;
            }
        }
        links
    }
}

pub struct LinkCheck<'a> {
    pub draft: &'a Draft,
    pub sides: &'a [String],
    /// What each side of the draft may do.
    pub freedoms: &'a [Freedom],
    pub sources: &'a Sources,
}

impl<'a> LinkCheck<'a> {
    /// Reports each kind of mistake once. A repeated link usually explains a missing one, and a
    /// missing one explains a bare nonterminal, so those are not reported twice over.
    pub fn run(&self, links: &mut [Link], out: &mut Vec<Diagnostic>) {
        let draft = self.draft;
        let mut blame = |faulty: &dyn Fn(&Link) -> bool| -> SmallVec<[usize; 2]> {
            let mut found = SmallVec::new();
            for (index, link) in links.iter_mut().enumerate() {
                if link.sound && faulty(link) {
                    link.sound = false;
                    found.push(index);
                }
            }
            found
        };
        let repeated = blame(&|link| self.repeat(link).is_some());
        let unpaired = blame(&|link| {
            link.first(draft).link_name != LinkName::Unlinked
                && self.missing_sides(link).next().is_some()
        });
        let gapped = blame(&|link| self.left_out(link).is_some());
        let differs = |link: &Link| {
            link.firsts(draft)
                .any(|(_, end)| end.label.name != link.first(draft).label.name)
        };
        let mismatched = blame(&|link| draft.one_head && differs(link));
        // A bare name beside numbered pieces of its label is the piece that they lack.
        blame(&|link| {
            let is_piece = |side: usize, label| {
                let mut ends = link.ends[side].iter().map(|&end| &draft.ends[end as usize]);
                ends.any(|end| end.piece.is_some() && end.label.name == label)
            };
            draft
                .strays
                .iter()
                .any(|&(side, label, _)| is_piece(side, label))
        });
        let pick = |indices: &[usize]| {
            indices
                .iter()
                .map(|&index| &links[index])
                .collect::<Vec<_>>()
        };
        if !repeated.is_empty() {
            out.extend(self.duplicate(&pick(&repeated), &pick(&unpaired)));
        } else if !unpaired.is_empty() {
            out.push(self.unpaired(&pick(&unpaired)));
        }
        out.extend(
            gapped
                .first()
                .filter(|_| repeated.is_empty() && unpaired.is_empty())
                .and_then(|&l| self.gapped(&links[l])),
        );
        if !mismatched.is_empty() {
            out.push(self.mismatched(&pick(&mismatched)));
        }
        let explained = |side: usize, label| {
            unpaired
                .iter()
                .chain(&gapped)
                .any(|&link| links[link].first(draft).label.name == label)
                || !draft.one_head
                    && unpaired
                        .iter()
                        .any(|&link| links[link].ends[side].is_empty())
        };
        let mut strays = draft
            .strays
            .iter()
            .filter(|&&(side, label, _)| !explained(side, label));
        if let Some(&(_, _, span)) = strays.next() {
            let name = self.sources.text(span);
            let message = format!("`{name}` heads a rule, but here it has no link");
            let help = format!(
                "link it on every side, as in `{name}[{}]`; or write \"{name}\" for the word",
                links.len() + 1 - draft.choices.len()
            );
            let diagnostic = Diagnostic::new(
                Code::UnlinkedNonterminal,
                message,
                span,
                "a nonterminal, or a word?",
            )
            .help(help);
            out.push(strays.take(8).fold(diagnostic, |d, &(_, _, span)| {
                d.related(span, "this has no link either")
            }));
        }
    }

    /// The sides that lack the link, and have not deleted it.
    fn missing_sides(&self, link: &Link) -> impl Iterator<Item = usize> {
        let name = link.first(self.draft).link_name;
        let is_deleted = move |side: usize| {
            self.draft
                .deleted
                .iter()
                .any(|(own, end)| *own == side && end.link_name == name)
        };
        (0..link.ends.len()).filter(move |&side| link.ends[side].is_empty() && !is_deleted(side))
    }

    /// A side as a `copying` or `deleting` statement names it.
    fn side_name(&self, side: usize) -> String {
        let name = self
            .sides
            .get(side)
            .filter(|_| self.sides.len() == self.draft.terms.len());
        name.map_or((side + 1).to_string(), |name| {
            crate::syntax::quote(name).into_owned()
        })
    }

    fn text(&self, end: &End) -> &'a str {
        self.sources.text(end.span)
    }

    fn side(&self, side: usize) -> String {
        text::side(
            if self.sides.len() == self.draft.terms.len() {
                self.sides
            } else {
                &[]
            },
            side,
        )
    }

    /// A side on which a piece of the link occurs twice, and both occurrences.
    fn repeat(&self, link: &Link) -> Option<(usize, &'a End, &'a End)> {
        link.ends
            .iter()
            .enumerate()
            .filter(|&(side, ends)| ends.len() > 1 && !self.freedoms[side].copies)
            .find_map(|(side, ends)| {
                let mut seen = FxHashMap::default();
                let mut ends = ends.iter().map(|&end| &self.draft.ends[end as usize]);
                ends.find_map(|end| Some((side, seen.insert(end.piece.unwrap_or(1), end)?, end)))
            })
    }

    /// An end whose piece number is past the pieces that its side has, or whose label is not
    /// theirs.
    fn left_out(&self, link: &Link) -> Option<(usize, &'a End)> {
        link.ends.iter().enumerate().find_map(|(side, ends)| {
            let mut all = ends.iter().map(|&end| &self.draft.ends[end as usize]);
            let label = all.clone().next()?.label;
            let Freedom { copies, deletes } = self.freedoms[side];
            let pieces = link.pieces(self.draft, side);
            let is_odd = |end: &End| {
                !deletes && end.piece.is_some_and(|piece| piece as usize > pieces)
                    || end.label != label
            };
            all.find(|end| is_odd(end) || ends.len() > 1 && label.params > 0 && !copies)
                .map(|end| (side, end))
        })
    }

    fn duplicate(&self, repeated: &[&Link], unpaired: &[&Link]) -> Option<Diagnostic> {
        let (side, first, second) = self.repeat(repeated[0])?;
        let message = format!(
            "the link of `{}` occurs twice on {}",
            self.text(second),
            self.side(side)
        );
        let mut diagnostic =
            Diagnostic::new(Code::DuplicateLink, message, second.span, "and again here")
                .related(first.span, "it occurs here")
                .help(format!("a link ties one nonterminal on each side, so give each pair its own link\nto write it twice, add the line `copying {}`", self.side_name(side)));
        if let Some(lonely) = unpaired
            .iter()
            .find(|link| link.ends[side].is_empty())
            .map(|l| l.first(self.draft))
        {
            diagnostic = diagnostic
                .related(
                    lonely.span,
                    format!("this has no partner on {}", self.side(side)),
                )
                .help(format!(
                    "one of the two should probably be `{}`",
                    self.text(lonely)
                ));
        }
        let others = repeated[1..]
            .iter()
            .filter_map(|link| self.repeat(link))
            .take(8);
        Some(others.fold(diagnostic, |d, (_, _, again)| {
            d.related(again.span, "this link is repeated too")
        }))
    }

    fn unpaired(&self, unpaired: &[&Link]) -> Diagnostic {
        let draft = self.draft;
        let missing_from = |link: &Link| {
            let sides = self.missing_sides(link);
            text::list(&sides.map(|side| self.side(side)).collect::<Vec<_>>(), "or")
        };
        let link = unpaired[0];
        let end = unpaired[0].first(draft);
        let shown = self.text(end);
        let sides = missing_from(link);
        let message = format!("`{shown}` has no partner on {sides}");
        let mut diagnostic = Diagnostic::new(
            Code::UnpairedLink,
            message,
            end.span,
            format!("nothing on {sides} has this link"),
        );
        for other in unpaired[1..].iter().take(8) {
            diagnostic = diagnostic.related(
                other.first(draft).span,
                format!("this has no partner on {}", missing_from(other)),
            );
        }
        let stray = draft
            .strays
            .iter()
            .find(|&&(side, label, _)| label == end.label.name && link.ends[side].is_empty());
        let twin = unpaired[1..].iter().find(|other| {
            other
                .ends
                .iter()
                .zip(&link.ends)
                .all(|(a, b)| a.is_empty() != b.is_empty())
        });
        // With two heads the other end may have any label.
        let other_label = draft
            .strays
            .iter()
            .find(|&&(side, ..)| !draft.one_head && link.ends[side].is_empty());
        if let (None, Some(&(_, _, span))) = (stray, other_label) {
            let help = format!("give `{}` the link of `{shown}`", self.sources.text(span));
            return diagnostic.related(span, "this has no link").help(help);
        }
        match (stray, twin.map(|twin| twin.first(draft))) {
            (Some(&(_, _, span)), _) => diagnostic
                .related(span, "this has no link")
                .help(format!("write `{shown}` here too"))
                .fix(span, shown),
            (None, Some(twin)) => {
                let diagnostic = diagnostic.help(format!(
                    "if `{shown}` and `{}` belong together, give them the same link",
                    self.text(twin)
                ));
                if twin.label == end.label && twin.piece == end.piece {
                    diagnostic.fix(twin.span, shown)
                } else {
                    diagnostic
                }
            }
            (None, None) if draft.foreign || end.label.params > 0 => {
                diagnostic.help(format!("add its link to {sides}, or remove it here"))
            }
            (None, None) => diagnostic.help(format!(
                "add `{shown}` to {sides}; a nonterminal of one side only has empty brackets, `[]`\nto leave it out, add the line `deleting {}`", self.missing_sides(link).map(|side| self.side_name(side)).collect::<Vec<_>>().join(" "))),
        }
    }

    fn gapped(&self, link: &Link) -> Option<Diagnostic> {
        let (side, end) = self.left_out(link)?;
        let ends = || {
            link.ends[side]
                .iter()
                .map(|&end| &self.draft.ends[end as usize])
        };
        let diagnostic = match (1..=ends().count() as u32)
            .find(|&piece| ends().all(|end| end.piece.unwrap_or(1) != piece))
        {
            Some(piece) => {
                let message = format!(
                    "piece {piece} of this link is left out on {}",
                    self.side(side)
                );
                Diagnostic::new(
                    Code::PieceMismatch,
                    message,
                    end.span,
                    format!("there is no piece {piece} to go with it"),
                )
                .help("use every piece of a link exactly once, as in `Neg[1.1] V[2] Neg[1.2]`")
            }
            None => Diagnostic::new(
                Code::LinkLabelMismatch,
                "the pieces of a link must be plain uses of one label",
                end.span,
                "this one is not",
            )
            .help(
                "give all the pieces the same label and no children, or give this one its own link",
            ),
        };
        Some(
            ends()
                .filter(|other| other.span != end.span)
                .fold(diagnostic, |d, other| {
                    d.related(other.span, "another piece")
                }),
        )
    }

    fn mismatched(&self, mismatched: &[&Link]) -> Diagnostic {
        let pair = |link: &Link| {
            let first = link.first(self.draft);
            let mut ends = link.firsts(self.draft).map(|(_, end)| end);
            (
                first,
                ends.find(|end| end.label.name != first.label.name)
                    .unwrap_or(first),
            )
        };
        let (first, other) = pair(mismatched[0]);
        let message = format!(
            "a link joins `{}` to `{}`, but its ends must have one label",
            self.text(first),
            self.text(other)
        );
        let mut diagnostic = Diagnostic::new(
            Code::LinkLabelMismatch,
            message,
            other.span,
            "this end has another label",
        )
        .related(first.span, "the link starts here");
        for link in mismatched[1..].iter().take(8) {
            diagnostic = diagnostic.related(
                pair(link).1.span,
                format!("and this is linked to `{}`", self.text(pair(link).0)),
            );
        }
        diagnostic.help(if mismatched[1..].iter().any(|link| pair(link).1.label.name == first.label.name) {
            "the links look swapped: to reorder, move each nonterminal together with its link"
        } else if self.draft.foreign {
            "use the same label at both ends"
        } else {
            "use the same label at both ends, or write the rule with two heads: `<A -> B[1], D -> E[1]>`"
        })
    }
}
