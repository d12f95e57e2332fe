//! Checking drafts one by one and storing them in a `Grammar`.

mod agreements;
mod braces;
mod choices;
mod normalized;
mod one_sided;
mod plain;
mod start;

pub use normalized::Condition;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::agreement::{Agreement, Occurrence};
use super::links::{Link, LinkCheck, Linker, Links};
use super::places::{Places, Use};
use super::require::{RankCheck, Required};
use super::slips::{self, Slips};
use super::{Code, Diagnostic, Draft, LinkName, Start, lint, undefined};
use crate::grammar::{Category, Freedom, Grammar, Labels, NewRule, Origin, RuleId, Symbol, Token};
use crate::support::context::Context;
use crate::support::span::Span;
use crate::text::{self, Sources};
use one_sided::OneSided;

/// How many links to a category a message shows.
const MAX_USES: usize = 4;

/// What is kept about the rules so far, for the checks that need the whole grammar.
#[derive(Clone, Default)]
pub(super) struct Notes {
    pub places: Vec<Places>,
    /// For each category whose `places` a further plain link would only count, how many such links
    /// have come. A large table then seldom reads the places, which would miss the processor's cache.
    uncounted_links: Vec<Option<u32>>,
    /// Labels that a faulty rule may have defined, so that missing rules for them are no news.
    pub excused: FxHashSet<Symbol>,
    /// Names that a faulty statement may have used in any way.
    pub mentioned: FxHashSet<Symbol>,
    /// Linked optional sites that came before any auxiliary tree for them.
    sites: Vec<(Category, Use)>,
    /// Whether the start has a rule, or may have been meant to.
    pub has_start: bool,
    pub unadvised: undefined::Unadvised,
    pub slips: Slips,
    /// Labels that a faulty rule may have used unlinked.
    wanted_alone: FxHashSet<Symbol>,
    /// The warnings about variables that stand once.
    pub lone_variables: Vec<Diagnostic>,
    /// One-sided rules of a grammar with several sides, which wait for an unlinked nonterminal.
    one_sided: Vec<OneSided>,
    state_ranks: FxHashMap<(usize, Symbol), Agreement>,
    terminal_ranks: FxHashMap<Symbol, Agreement>,
    /// Uses of a first piece alone, as `A[1.1]`.
    lone_pieces: Vec<(Category, usize, Span)>,
    /// Numbered pieces on a side that deletes, each with its number.
    some_pieces: Vec<(Category, usize, Span, u32)>,
}

pub struct Builder {
    pub context: Context,
    pub grammar: Grammar,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub required: Vec<Required>,
    /// The statement or rule that fixed the number of sides.
    pub sides_from: Option<Span>,
    /// The rules that `add` passes over.
    pub dropped: FxHashSet<Span>,
    /// Features that a table has, though its rules may not store them, as with a column of zeros.
    pub other_features: FxHashSet<Symbol>,
    pub(super) notes: Notes,
    linker: Linker,
    terms: Vec<Vec<Token>>,
}

impl Builder {
    pub fn new(grammar: Grammar, sources: Sources, context: Context) -> Self {
        Self {
            terms: vec![Vec::new(); grammar.sides.len()],
            context,
            grammar,
            sources,
            diagnostics: Vec::new(),
            required: Vec::new(),
            sides_from: None,
            dropped: FxHashSet::default(),
            other_features: FxHashSet::default(),
            notes: Default::default(),
            linker: Default::default(),
        }
    }

    pub fn copy(&self) -> Self {
        self.copy_onto(self.grammar.clone())
    }

    /// A copy that is enough to check further rules against the earlier ones, at a cost that does
    /// not grow with those.
    pub fn copy_without_rules(&self) -> Self {
        self.copy_onto(self.grammar.without_rules())
    }

    fn copy_onto(&self, grammar: Grammar) -> Self {
        Self {
            diagnostics: self.diagnostics.clone(),
            required: self.required.clone(),
            sides_from: self.sides_from,
            dropped: self.dropped.clone(),
            other_features: self.other_features.clone(),
            notes: self.notes.clone(),
            ..Self::new(grammar, self.sources.clone(), self.context.clone())
        }
    }

    /// Notes a rule too faulty to add, with the labels that it may define and that it may use.
    pub fn excuse(
        &mut self,
        heads: impl IntoIterator<Item = Symbol>,
        uses: impl IntoIterator<Item = Symbol>,
    ) {
        self.notes.excused.extend(heads);
        for name in uses {
            self.notes.wanted_alone.insert(name);
            self.notes.mentioned.insert(name);
        }
    }

    /// Notes a rule that a reader has added to the grammar itself.
    pub fn define(&mut self, head: Category, span: Span) {
        self.noted(head);
        self.notes.places[head.index()].head.get_or_insert(span);
    }

    /// Hands over what warnings will need, once the grammar is finished.
    pub fn take_clues(&mut self, files: Vec<lint::File>) -> lint::Clues {
        let Notes {
            excused,
            mentioned,
            sites,
            has_start,
            mut unadvised,
            lone_variables,
            places,
            ..
        } = std::mem::take(&mut self.notes);
        if !unadvised.missing.is_empty() {
            unadvised.places = places;
        }
        lint::Clues {
            lone_variables,
            files,
            excused,
            mentioned,
            sites,
            has_start,
            unadvised,
        }
    }

    /// Adds the slips that no comment allows to the diagnostics, once the grammar is finished.
    pub fn add_slips(&mut self, files: &[lint::File]) {
        let suspects = std::mem::take(&mut self.notes.slips);
        let found = suspects.finish(&self.grammar, &self.sources, &mut self.diagnostics);
        let found = lint::unless_allowed(found, &self.sources, files);
        self.grammar.doubts = slips::doubts(&found, &self.sources);
        self.diagnostics.extend(found);
    }

    fn excuse_draft(&mut self, draft: &Draft) {
        let ends = draft.all_ends();
        let unlinked = ends
            .iter()
            .filter(|end| end.link_name == LinkName::Unlinked)
            .map(|end| end.label.name);
        let strays = draft.strays.iter().map(|&(_, label, _)| label);
        self.excuse(
            draft.heads.iter().map(|head| head.label.name),
            unlinked.chain(strays),
        );
        self.notes
            .mentioned
            .extend(ends.iter().map(|end| end.label.name));
    }

    pub fn add(&mut self, draft: &Draft) {
        if self.dropped.contains(&draft.span) || self.add_plain(draft) {
            return;
        }
        let sides = self.grammar.sides.len();
        let known = self.diagnostics.len();
        let mut links = self.linker.links(draft);
        if draft.terms.len() != 1 && draft.terms.len() != sides {
            self.side_count(draft);
        } else {
            let check = LinkCheck {
                draft,
                sides: &self.grammar.sides,
                freedoms: &self.freedoms(draft.terms.len()),
                sources: &self.sources,
            };
            check.run(&mut links, &mut self.diagnostics);
            self.diagnostics
                .extend(braces::clash(draft, &self.grammar.attributes));
        }
        let is_sound = self.diagnostics.len() == known;
        if is_sound {
            self.note_lone_variables(draft);
        } else {
            self.excuse_draft(draft);
        }
        if draft.terms.len() == sides {
            self.place(draft, &links, 0, is_sound);
        } else if is_sound {
            self.notes.one_sided.push(OneSided::new(draft.clone()));
        } else if draft.terms.len() == 1 && self.diagnostics[known].code == Code::DuplicateLink {
            // Both ends of a link on one side: the comma between the sides was forgotten.
            self.diagnostics.truncate(known);
            self.side_count(draft);
        }
    }

    /// Lets each side copy or delete where a rule does, for a format that needs no statement for it.
    pub fn allow_what_is_done(&mut self, draft: &Draft) {
        for (side, freedom) in self
            .grammar
            .freedoms
            .iter_mut()
            .enumerate()
            .take(draft.terms.len())
        {
            let mut seen = FxHashSet::default();
            freedom.copies |= draft
                .ends_on(side)
                .any(|(_, end)| !seen.insert(end.link_name));
            freedom.deletes |= draft.deleted.iter().any(|&(own, _)| own == side);
        }
    }

    /// What each side of a rule with so many sides may do. A one-sided rule may serve any side.
    pub fn freedoms(&self, sides: usize) -> SmallVec<[Freedom; 2]> {
        let own = |side| {
            if sides == 1 {
                Some(self.grammar.freedom())
            } else {
                self.grammar.freedoms.get(side).copied()
            }
        };
        (0..sides)
            .map(|side| own(side).unwrap_or_default())
            .collect()
    }

    fn side_count(&mut self, draft: &Draft) {
        let found = draft.terms.len();
        let sides = self.grammar.sides.len();
        let head = &self.grammar.symbols[draft.heads[0].label.name];
        let message = format!(
            "this rule has {}, but the grammar has {sides}",
            text::plural(found, "side")
        );
        let help = match found {
            1 => format!(
                "give it every side, with commas between them in `<…>`; a one-sided rule serves only an unlinked `{head}[]`"
            ),
            _ if found < sides => {
                "give it every side, with commas between them; an empty side is `ε`".to_owned()
            }
            _ => {
                "commas separate sides, and `/` pairs words; as part of a word they need quotes, as in \",\""
                    .to_owned()
            }
        };
        let diagnostic = Diagnostic::new(
            Code::SideCount,
            message,
            draft.span,
            text::plural(found, "side"),
        )
        .help(help);
        let fixed = self.sides_from.into_iter();
        self.diagnostics.push(fixed.fold(diagnostic, |d, span| {
            d.related(
                span,
                format!("this gives the grammar {}", text::plural(sides, "side")),
            )
        }));
        self.excuse_draft(draft);
    }

    fn category(&mut self, labels: &Labels) -> Category {
        let category = self.grammar.categories.intern(labels);
        self.noted(category)
    }

    /// Makes room for the category's places.
    #[inline]
    fn noted(&mut self, category: Category) -> Category {
        if self.notes.places.len() <= category.index() {
            self.add_places_up_to(category);
        }
        category
    }

    #[cold]
    fn add_places_up_to(&mut self, category: Category) {
        let sides = self.grammar.sides.iter();
        let places = Places {
            pieces: sides.map(|_| Agreement::default()).collect(),
            ..Places::default()
        };
        self.notes.places.resize(category.index() + 1, places);
    }

    /// Puts the draft's first side on side `shift` of the grammar. Of a faulty one only the sound
    /// links are noted, so that they are still checked.
    fn place(&mut self, draft: &Draft, links: &Links, shift: usize, is_sound: bool) {
        let sides = self.grammar.sides.len();
        let mut labels: Labels = smallvec::smallvec![None; sides];
        for (side, head) in draft.heads.iter().enumerate() {
            labels[shift + side] = Some(head.label);
        }
        let head = self.category(&labels);
        self.notes.places[head.index()]
            .head
            .get_or_insert(draft.heads[0].span);
        for (side, (written, term)) in draft.heads.iter().zip(&draft.terms).enumerate() {
            let number = 1 + term.iter().filter(|&&token| token == Token::Gap).count();
            let occurrence = Occurrence {
                number,
                span: written.span,
                rule: draft.span,
            };
            self.notes.places[head.index()].pieces[shift + side].note(occurrence);
            self.grammar
                .categories
                .set_pieces(head, shift + side, number);
            if written.is_state {
                let ranks = self
                    .notes
                    .state_ranks
                    .entry((shift + side, written.label.name))
                    .or_default();
                ranks.note(Occurrence {
                    number: written.label.params as usize,
                    ..occurrence
                });
            }
        }
        let sound = links.iter().filter(|link| link.sound);
        let children: SmallVec<[Category; 4]> =
            sound.map(|link| self.child(draft, link, shift)).collect();
        for &(terminal, number, span) in &draft.terminals {
            self.notes
                .terminal_ranks
                .entry(terminal)
                .or_default()
                .note(Occurrence {
                    number,
                    span,
                    rule: draft.span,
                });
        }
        if !is_sound {
            return;
        }
        self.terms.iter_mut().for_each(Vec::clear);
        for (term, drafted) in self.terms[shift..].iter_mut().zip(&draft.terms) {
            term.extend(
                drafted
                    .iter()
                    .map(|token| token.relinked(|end| self.linker.link_of_end[end] as usize)),
            );
        }
        let origin = Origin::Written {
            name: draft.name,
            span: draft.span,
        };
        let log_base = draft.log_base;
        let terms = &self.terms[..];
        let features = &draft.features[..];
        let rule = self.grammar.add_rule(NewRule {
            head,
            origin,
            log_base,
            children: &children,
            terms,
            features,
        });
        self.grammar
            .constrain(rule, braces::constraints(draft, links));
        let check = RankCheck {
            grammar: &self.grammar,
            rule,
            draft,
            links,
        };
        self.diagnostics.extend(
            self.required
                .iter()
                .filter(|r| r.covers(draft.span))
                .find_map(|r| check.run(r)),
        );
    }

    fn child(&mut self, draft: &Draft, link: &Link, shift: usize) -> Category {
        if let Some((side, end)) = link.firsts(draft).next()
            && let Some(choice) = end.choice
        {
            return self.place_choice(&draft.choices[choice as usize], end, shift + side);
        }
        let mut labels: Labels = smallvec::smallvec![None; self.grammar.sides.len()];
        for (side, end) in link.firsts(draft) {
            labels[shift + side] = Some(end.label);
        }
        let name = link.first(draft).link_name;
        for (side, end) in draft
            .deleted
            .iter()
            .filter(|(_, end)| end.link_name == name)
        {
            labels[shift + side] = Some(end.label);
        }
        let freedoms = self.freedoms(draft.terms.len());
        let category = self.category(&labels);
        let optional = link.firsts(draft).all(|(_, end)| end.optional);
        let places = &mut self.notes.places[category.index()];
        for (side, end) in link.firsts(draft) {
            let occurrence = Occurrence {
                number: link.pieces(draft, side),
                span: end.span,
                rule: draft.span,
            };
            if freedoms[side].deletes && end.piece.is_some() {
                let ends = link.ends[side].iter().map(|&end| &draft.ends[end as usize]);
                self.notes.some_pieces.extend(
                    ends.map(|end| (category, shift + side, end.span, end.piece.unwrap_or(1))),
                );
            } else if occurrence.number == 1 && end.piece.is_some() {
                self.notes
                    .lone_pieces
                    .push((category, shift + side, end.span));
            } else {
                places.pieces[shift + side].note(occurrence);
            }
            if end.is_state && !optional {
                let ranks = self
                    .notes
                    .state_ranks
                    .entry((shift + side, end.label.name))
                    .or_default();
                ranks.note(Occurrence {
                    number: end.label.params as usize,
                    ..occurrence
                });
            }
        }
        let place = || {
            let ends = link.firsts(draft).map(|(_, end)| end.span).collect();
            Use {
                ends,
                rule: draft.span,
                foreign: draft.foreign,
            }
        };
        if optional {
            if places.head.is_none() && link.first(draft).link_name != LinkName::Unlinked {
                self.notes.sites.push((category, place()));
            }
            return self.grammar.optional_site(category);
        }
        if places.uses.len() < MAX_USES {
            places.uses.push(place());
        }
        category
    }

    /// Runs the checks that need every rule. `top` is where to complain if there is no start.
    pub fn finish(&mut self, start: Option<Start>, top: Span) {
        self.place_one_sided();
        self.check_agreements();
        self.grammar.apply_feature_weights();
        self.check_feature_sums(top);
        start::check(self, start, top);
        let sums = normalized::check(self);
        self.diagnostics.extend(sums);
    }

    fn check_feature_sums(&mut self, top: Span) {
        let grammar = &self.grammar;
        let is_unusable = |&rule: &RuleId| {
            let written = grammar.rule(rule);
            let sum = written.log_weight - written.log_base;
            // Far enough below the largest float that no derivation's sum reaches it.
            written.log_base.is_finite() && (sum.is_nan() || sum.abs() > 1e100)
        };
        if !grammar.rule_ids().any(|rule| is_unusable(&rule)) {
            return;
        }
        let alternatives = grammar
            .rule_ids()
            .filter(|&rule| grammar.categories.is_choice(grammar.rule(rule).head));
        for rule in grammar
            .written_rules()
            .chain(alternatives)
            .filter(is_unusable)
        {
            let diagnostic = Diagnostic::new(
                Code::BadWeight,
                "this rule's features add up to no usable number",
                grammar.place(rule).unwrap_or(top),
                "not finite",
            );
            self.diagnostics
                .push(diagnostic.help("scale down the features or their weights"));
        }
    }
}
