//! Sentence pairs with their links, and the word translation probabilities that the links give.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::formats::links::Link;

pub struct Pair {
    pub words: [Vec<String>; 2],
    /// For each word of each side, the positions that it is linked to.
    pub partners: [Vec<Vec<usize>>; 2],
}

impl Pair {
    /// The links must lie inside the sentences.
    pub fn new(words: [Vec<String>; 2], links: impl Iterator<Item = Link>) -> Self {
        let mut partners = words.each_ref().map(|words| vec![Vec::new(); words.len()]);
        for (source, target) in links {
            partners[0][source].push(target);
            partners[1][target].push(source);
        }
        Self { words, partners }
    }

    pub fn is_linked(&self, side: usize, at: usize) -> bool {
        !self.partners[side][at].is_empty()
    }

    /// The least target span that holds the partners of these source words, if they have some and
    /// no other source word has one there.
    pub fn image(&self, source: &Range<usize>) -> Option<Range<usize>> {
        let partners = self.partners[0][source.clone()].iter().flatten();
        let image = *partners.clone().min()?..partners.max()? + 1;
        self.partners[1][image.clone()]
            .iter()
            .flatten()
            .all(|at| source.contains(at))
            .then_some(image)
    }

    /// A target span, and then each that adds at most `limit` unlinked words at either end.
    pub fn widenings(&self, target: &Range<usize>, limit: usize) -> Vec<Range<usize>> {
        let is_free = |at: &usize| !self.is_linked(1, *at);
        let left = (0..target.start)
            .rev()
            .take(limit)
            .take_while(is_free)
            .count();
        let right = (target.end..self.words[1].len())
            .take(limit)
            .take_while(is_free)
            .count();
        let with_left =
            |left| (0..=right).map(move |right| target.start - left..target.end + right);
        (0..=left).flat_map(with_left).collect()
    }

    /// The words that a word is linked to, or the null word, which is empty.
    fn givers(&self, side: usize, at: usize) -> impl Iterator<Item = &str> + Clone {
        let linked = self.partners[side][at]
            .iter()
            .map(move |&other| self.words[1 - side][other].as_str());
        linked.chain((!self.is_linked(side, at)).then_some(""))
    }
}

/// How often the words of each side are linked to those of the other (Koehn, Och and Marcu 2003).
#[derive(Default)]
pub struct Lexicon<'a> {
    together: [FxHashMap<[&'a str; 2], f64>; 2],
    givers: [FxHashMap<&'a str, f64>; 2],
}

impl<'a> Lexicon<'a> {
    pub fn new(pairs: &'a [Pair]) -> Self {
        let mut lexicon = Self::default();
        for (pair, side) in pairs.iter().flat_map(|pair| [(pair, 0), (pair, 1)]) {
            for (at, word) in pair.words[side].iter().enumerate() {
                for giver in pair.givers(side, at) {
                    *lexicon.together[side].entry([word, giver]).or_default() += 1.0;
                    *lexicon.givers[side].entry(giver).or_default() += 1.0;
                }
            }
        }
        lexicon
    }

    /// The log probability of each word given its partners. No link leaves a rule, so a rule's
    /// lexical weight is the sum over its words.
    pub fn scores(&self, pair: &'a Pair) -> [Vec<f64>; 2] {
        [0, 1].map(|side| {
            let score = |(at, word): (usize, &'a String)| {
                let givers = pair.givers(side, at);
                let given =
                    |giver| self.together[side][&[word.as_str(), giver]] / self.givers[side][giver];
                (givers.clone().map(given).sum::<f64>() / givers.count() as f64).ln()
            };
            pair.words[side].iter().enumerate().map(score).collect()
        })
    }
}
