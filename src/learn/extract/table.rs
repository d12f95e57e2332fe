//! Counting rules, choosing those to keep, and giving them features.

use std::fmt::Write;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The most targets that one source side keeps.
const MAX_TARGETS: usize = 20;

/// Stands for a side or a label, so that rules that are filtered out are counted without being
/// stored.
pub type Fingerprint = u64;

pub fn fingerprint(value: impl Hash) -> Fingerprint {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}

/// A rule as one pair has it, or as the whole corpus does.
pub struct Rule {
    /// The source side with any tree that it has.
    pub source: Fingerprint,
    /// The words and holes of each side.
    pub leaves: [Fingerprint; 2],
    /// The label of the head, and then that of each hole.
    pub labels: SmallVec<[Fingerprint; 4]>,
    pub count: f64,
    /// The log lexical weight of each side given the other.
    pub lexical: [f32; 2],
    /// Whether the filter admits it.
    pub is_wanted: bool,
    /// The rule as `.sg`, or nothing if it will not be written.
    pub text: Box<str>,
}

#[derive(Default)]
pub struct Table {
    rules: Vec<Rule>,
    /// The number of each rule, by its source and its target. A rule that is not stored has no
    /// number.
    numbers: FxHashMap<[Fingerprint; 2], Option<u32>>,
    sources: FxHashMap<Fingerprint, f64>,
    /// The counts of strings of leaves, whatever trees stand over them: of each side, and of both.
    strings: [FxHashMap<Fingerprint, f64>; 2],
    string_pairs: FxHashMap<[Fingerprint; 2], f64>,
    /// The first rule of each label. Its holes' labels have earlier ones, so these rules always
    /// finish.
    founders: FxHashMap<Fingerprint, usize>,
    pub bytes: usize,
}

impl Table {
    /// `is_new_string` is false if these very leaves of the pair have been counted under another
    /// tree.
    pub fn add(&mut self, rule: Rule, is_new_string: bool) {
        if is_new_string {
            *self.strings[1].entry(rule.leaves[1]).or_default() += rule.count;
        }
        let key = [rule.source, rule.leaves[1]];
        let is_founder = !self.founders.contains_key(&rule.labels[0]);
        let number = self.numbers.entry(key).or_insert_with(|| {
            self.bytes += 64;
            None
        });
        if !rule.is_wanted && !is_founder {
            return;
        }
        *self.sources.entry(rule.source).or_default() += rule.count;
        if is_new_string || !self.string_pairs.contains_key(&rule.leaves) {
            *self.strings[0].entry(rule.leaves[0]).or_default() += rule.count;
            *self.string_pairs.entry(rule.leaves).or_default() += rule.count;
        }
        if let Some(number) = *number {
            let known = &mut self.rules[number as usize];
            known.count += rule.count;
            known.lexical = [0, 1].map(|side| known.lexical[side].max(rule.lexical[side]));
        } else {
            *number = Some(self.rules.len() as u32);
            self.founders
                .entry(rule.labels[0])
                .or_insert(self.rules.len());
            self.bytes += 2 * (size_of::<Rule>() + rule.text.len());
            self.rules.push(rule);
        }
    }

    pub fn has_label(&self, label: Fingerprint) -> bool {
        self.founders.contains_key(&label)
    }

    /// How many different rules were seen.
    pub fn seen(&self) -> usize {
        self.numbers.len()
    }

    /// The most frequent targets of each wanted source side, in the order of their text, and
    /// whatever else it takes for the `roots` and every label in use to derive something.
    pub fn kept(&self, roots: impl Iterator<Item = Fingerprint>) -> Vec<&Rule> {
        let mut wanted = Vec::from_iter(self.rules.iter().filter(|rule| rule.is_wanted));
        let lexical = |rule: &Rule| rule.lexical[0] + rule.lexical[1];
        wanted.sort_by(|a, b| {
            let by_count = a.source.cmp(&b.source).then(b.count.total_cmp(&a.count));
            by_count.then(lexical(b).total_cmp(&lexical(a)))
        });
        let groups = wanted.chunk_by(|a, b| a.source == b.source);
        let mut kept =
            Vec::from_iter(groups.flat_map(|group| group.iter().copied().take(MAX_TARGETS)));
        let mut finishing = FxHashSet::default();
        let mut waiting = kept.clone();
        loop {
            let known = finishing.len();
            waiting.retain(|rule| {
                if rule.labels[1..]
                    .iter()
                    .all(|label| finishing.contains(label))
                {
                    finishing.insert(rule.labels[0]);
                    return false;
                }
                true
            });
            if finishing.len() == known {
                break;
            }
        }
        let mut needed = Vec::from_iter(
            waiting
                .iter()
                .flat_map(|rule| &rule.labels[1..])
                .copied()
                .chain(roots),
        );
        while let Some(label) = needed.pop() {
            if let Some(&founder) = self
                .founders
                .get(&label)
                .filter(|_| finishing.insert(label))
            {
                kept.push(&self.rules[founder]);
                needed.extend(&self.rules[founder].labels[1..]);
            }
        }
        kept.sort_unstable_by_key(|rule| &rule.text);
        kept.dedup_by(|a, b| a.text == b.text);
        kept
    }

    /// Writes the rule's line.
    pub fn write(&self, rule: &Rule, has_tree: bool, out: &mut String) {
        let together = self.string_pairs[&rule.leaves];
        let given = |side: usize| {
            (together / self.strings[side][&rule.leaves[side]])
                .ln()
                .min(0.0)
        };
        let features = [
            ("Forward", given(0)),
            ("Backward", given(1)),
            ("LexForward", rule.lexical[1].into()),
            ("LexBackward", rule.lexical[0].into()),
            ("Rarity", 1.0 / together.max(1.0)),
        ];
        let of_tree = has_tree.then(|| {
            (
                "TreeForward",
                (rule.count / self.sources[&rule.source]).ln(),
            )
        });
        out.extend([&rule.text, " @ Rule=1"]);
        for (name, value) in features.into_iter().chain(of_tree) {
            // Whole numbers fingerprint much faster than fractions do.
            let hundredths = (value.abs() * 100.0).round() as u64;
            let sign = if value < 0.0 && hundredths > 0 {
                "-"
            } else {
                ""
            };
            _ = match (hundredths / 100, hundredths % 100) {
                (whole, 0) => write!(out, " {name}={sign}{whole}"),
                (whole, rest) => write!(out, " {name}={sign}{whole}.{rest:02}"),
            };
        }
        out.push('\n');
    }
}
