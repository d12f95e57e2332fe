//! Which rules could apply to some given inputs.

use rustc_hash::FxHashMap;

use super::cut::Leaf;

/// Runs of words up to this length are indexed.
const INDEXED: usize = 3;

pub struct Filter<'a> {
    /// The inputs that hold each short run.
    holders: FxHashMap<&'a [Leaf<'a>], Vec<&'a [Leaf<'a>]>>,
}

impl<'a> Filter<'a> {
    pub fn new(inputs: &'a [Vec<Leaf<'a>>]) -> Self {
        let mut holders = FxHashMap::<_, Vec<_>>::default();
        for input in inputs {
            for run in (1..=INDEXED).flat_map(|length| input.windows(length)) {
                holders.entry(run).or_default().push(&input[..]);
            }
        }
        Self { holders }
    }

    /// Whether one input has these words in this order, with at least one word for each hole.
    pub fn admits(&self, source: &[Leaf<'a>]) -> bool {
        let runs = || source.split(|leaf| matches!(leaf, Leaf::Hole(_)));
        let keys = runs().flat_map(|run| run.chunks(INDEXED));
        let holders = keys.map(|key| self.holders.get(key).map_or(&[][..], Vec::as_slice));
        let fits = |input: &&[Leaf]| {
            let place = |from: usize, run: &[Leaf]| {
                let start = (from..=input.len()).find(|&at| input[at..].starts_with(run))?;
                Some(start + run.len() + 1)
            };
            runs().try_fold(0, place).is_some()
        };
        holders
            .min_by_key(|inputs| inputs.len())
            .is_none_or(|inputs| inputs.iter().any(fits))
    }
}
