//! Warnings about single rules.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Lint, MAX_RELATED};
use crate::check::places::Use;
use crate::check::{Code, Diagnostic};
use crate::grammar::{Category, RuleId, Symbol};
use crate::support::span::Span;
use crate::syntax;
use crate::text;

impl Lint<'_> {
    /// Lowering has numbered the links alike, whatever the notation. Weights play no part, since
    /// two rules that differ only there still give every derivation twice.
    pub(super) fn duplicates(&self) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        // Each choice is a category of its own, so those are told apart by their labels.
        let children = |rule| {
            grammar.children(rule).iter().map(|&child| {
                if grammar.categories.is_choice(child) {
                    Err(grammar.categories.labels(child))
                } else {
                    Ok(child)
                }
            })
        };
        let constraints = |rule| BTreeSet::from_iter(grammar.constraints(rule));
        let hash = |&rule: &RuleId| {
            let mut hasher = FxBuildHasher.build_hasher();
            for child in children(rule) {
                child.hash(&mut hasher);
            }
            for term in grammar.terms(rule) {
                term.hash(&mut hasher);
            }
            constraints(rule).hash(&mut hasher);
            hasher.finish()
        };
        let equal = |a, b| {
            children(a).eq(children(b))
                && constraints(a) == constraints(b)
                && grammar.terms(a).eq(grammar.terms(b))
                && self.have_equal_choices(a, b)
        };
        let mut found = Vec::new();
        for rules in self.by_head.iter().filter(|rules| rules.len() > 1) {
            let mut rules: Vec<RuleId> = rules
                .iter()
                .copied()
                .filter(|&rule| grammar.is_live(rule))
                .collect();
            // What a file imports counts as earlier than its own rules.
            rules.sort_by_key(|&rule| {
                grammar
                    .span(rule)
                    .map(|s| (std::cmp::Reverse(s.file), s.start))
            });
            let mut seen = HashTable::with_capacity(rules.len());
            for rule in rules {
                match seen.entry(hash(&rule), |&other| equal(rule, other), hash) {
                    Entry::Occupied(earlier) => found.extend(self.duplicate(*earlier.get(), rule)),
                    Entry::Vacant(place) => _ = place.insert(rule),
                }
            }
        }
        found
    }

    /// Whether the choices of two rules with equal terms have the same alternatives.
    fn have_equal_choices(&self, a: RuleId, b: RuleId) -> bool {
        let grammar = self.grammar;
        let are_equal = |(&a, &b): (&RuleId, &RuleId)| {
            grammar.terms(a).eq(grammar.terms(b))
                && grammar.constraints(a) == grammar.constraints(b)
                && self.have_equal_choices(a, b)
        };
        grammar
            .children(a)
            .iter()
            .zip(grammar.children(b))
            .all(|(&a, &b)| {
                let are_choices =
                    grammar.categories.is_choice(a) && grammar.categories.is_choice(b);
                a == b
                    || are_choices
                        && self.rules(a).len() == self.rules(b).len()
                        && self.rules(a).iter().zip(self.rules(b)).all(are_equal)
            })
    }

    fn duplicate(&self, mut earlier: RuleId, mut later: RuleId) -> Option<Diagnostic> {
        let grammar = self.grammar;
        if grammar.span(later).is_none() {
            let span = self
                .open_to(Code::DuplicateRule, later)
                .filter(|span| !span.range().is_empty())?;
            let message = "this alternative is equal to an earlier one of its choice";
            let diagnostic = Diagnostic::new(Code::DuplicateRule, message, span, "the same again");
            return Some(
                diagnostic.help("every derivation with one has a twin with the other; remove one"),
            );
        }
        // Typed lines are files of their own, which come after the main one.
        if self.is_own(grammar.span(earlier)?) && grammar.span(later) < grammar.span(earlier) {
            std::mem::swap(&mut earlier, &mut later);
        }
        let span = self.open_to(Code::DuplicateRule, later)?;
        let help = if grammar.rule(earlier).log_weight == grammar.rule(later).log_weight {
            "every derivation with one has a twin with the other; remove one"
        } else {
            "they differ only in weight, and both count; keep one, with the sum of their weights"
        };
        let message = format!(
            "this rule is equal to rule `{}`",
            grammar.rule_name(earlier)?
        );
        let diagnostic = Diagnostic::new(Code::DuplicateRule, message, span, "the same again");
        Some(
            diagnostic
                .related(grammar.span(earlier)?, "the earlier rule")
                .help(help),
        )
    }

    pub(super) fn zero_weights(&self) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        let sums = self.known.iter().filter(|d| d.code == Code::NotNormalized);
        let in_sums: FxHashSet<Span> = sums
            .flat_map(|d| d.related.iter().chain([&d.mark]))
            .map(|mark| mark.span)
            .collect();
        let is_start_dead = self.has(Code::EmptyLanguage)
            && self.clues.has_start
            && !self
                .rules(grammar.start)
                .iter()
                .any(|&rule| grammar.is_live(rule));
        let dead = grammar
            .written_rules()
            .filter(|&rule| !grammar.is_live(rule));
        let dead =
            dead.filter(|&rule| !(is_start_dead && grammar.rule(rule).head == grammar.start));
        let dead = dead.filter(|&rule| grammar.rule(rule).log_base == f64::NEG_INFINITY);
        let spans = dead.filter_map(|rule| self.open_to(Code::ZeroWeight, rule));
        let warn = |span| {
            Diagnostic::new(
                Code::ZeroWeight,
                "this rule has weight 0",
                span,
                "is in no derivation",
            )
            .help("give it a weight above 0, or remove it")
        };
        spans
            .filter(|span| !in_sums.contains(span))
            .map(warn)
            .collect()
    }

    /// One message for each feature, at its first use.
    pub(super) fn unweighted_features(&self) -> Vec<Diagnostic> {
        let grammar = self.grammar;
        let mut uses = FxHashMap::<Symbol, (Span, usize)>::default();
        let alternatives = grammar
            .rule_ids()
            .filter(|&rule| grammar.categories.is_choice(grammar.rule(rule).head));
        for rule in grammar.written_rules().chain(alternatives) {
            for (name, _) in grammar.features(rule) {
                if !grammar.feature_weights.contains_key(&name)
                    && !self.clues.mentioned.contains(&name)
                    && let Some(span) = self.open_to(Code::UnweightedFeature, rule)
                {
                    let (first, count) = uses.entry(name).or_insert((span, 0));
                    *first = span.min(*first);
                    *count += 1;
                }
            }
        }
        let mut uses: Vec<_> = uses.into_iter().collect();
        uses.sort_unstable();
        // Looking for near names is for handwritten grammars, not for thousands of sparse features.
        let suggest = uses.len() * grammar.feature_weights.len() <= 100_000;
        let warn = |(name, (rule, count)): (Symbol, (Span, usize))| {
            let name = &grammar.symbols[name];
            let weighted = grammar
                .feature_weights
                .keys()
                .take_while(|_| suggest)
                .map(|&n| &grammar.symbols[n]);
            let add = format!(
                "add a line such as `weight {} 1`, or give `--weights FILE`",
                syntax::quote(name)
            );
            let help = match text::nearest(name, weighted).first() {
                Some(near) => format!("did you mean `{near}`, which has one? If not, {add}"),
                None => add,
            };
            let label = match count {
                1 => "counts for nothing".to_owned(),
                _ => format!(
                    "counts for nothing, here and in {}",
                    text::plural(count - 1, "other rule")
                ),
            };
            let message = format!("the feature `{name}` has no weight");
            Diagnostic::new(
                Code::UnweightedFeature,
                message,
                self.feature_in(rule, name),
                label,
            )
            .help(help)
        };
        uses.into_iter().map(warn).collect()
    }

    /// The feature's name, or the whole rule where a table leaves the name out.
    fn feature_in(&self, rule: Span, name: &str) -> Span {
        let text = self.sources.text(rule);
        let written = format!("{name}=");
        let mut starts = text.rmatch_indices(&written).map(|(at, _)| at);
        let start = starts.find(|&at| text[..at].ends_with(|c| c == '@' || text::is_space(c)));
        start
            .map(|at| rule.start as usize + at)
            .map_or(rule, |at| Span::new(rule.file, at..at + name.len()))
    }

    pub(super) fn empty_sites(&self) -> impl Iterator<Item = &(Category, Use)> {
        self.clues
            .sites
            .iter()
            .filter(|&&(wanted, _)| self.rules(wanted).is_empty() && !self.is_excused(wanted))
    }

    /// One message for each category that no auxiliary tree has, at its first site.
    pub(super) fn unused_sites(&self) -> Vec<Diagnostic> {
        let mut found = FxHashMap::<Category, Diagnostic>::default();
        for (wanted, site) in self
            .empty_sites()
            .filter(|(_, s)| !self.allowances.allow(Code::UnusedSite, s.rule))
        {
            match found.get_mut(wanted) {
                Some(first) if first.related.len() > MAX_RELATED => {}
                Some(first) => *first = first.clone().related(site.ends[0], "nor here"),
                None => _ = found.insert(*wanted, self.unused_site(*wanted, site)),
            }
        }
        found.into_values().collect()
    }

    fn unused_site(&self, wanted: Category, site: &Use) -> Diagnostic {
        let name = self.grammar.category_name(wanted);
        let message = format!("no auxiliary tree fits this site for `{name}`");
        let diagnostic = Diagnostic::new(
            Code::UnusedSite,
            message,
            site.ends[0],
            "nothing can adjoin here",
        )
        .help("add trees with the site's labels at their roots and feet, or remove the link");
        let others = site.ends.iter().filter(|&&end| end != site.ends[0]);
        others.fold(diagnostic, |d, &end| {
            d.related(end, "the other end of the link")
        })
    }
}
