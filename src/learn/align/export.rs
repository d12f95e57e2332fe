//! An aligner's ITG as an `.sg` grammar.

use std::fmt::Write;

use super::Aligner;
use super::bracketing::word_pair;
use super::lexicon::Pair;
use crate::grammar::Symbol;

const KINDS: [&str; 3] = ["Straight", "Inverted", "Leaf"];
const SIDES: [&str; 2] = ["Source", "Target"];
/// Two words that were never aligned get a rule if they have at least this expected count.
const LEAST_COUNT: f32 = 0.2;

impl Aligner {
    /// It has the model's weights but not its pruning, and of the endless blocks only the likely
    /// ones.
    pub fn to_sg(&self) -> String {
        let weights = self.structure.clone().normalized();
        let lexicon = &self.words.lexicon;
        let mut out = String::from(
            "# A bracketing ITG with one derivation for each alignment. Its words are in lower case.\n",
        );
        let mut rule = |text: String, weight: f64| _ = writeln!(out, "{text} @ {weight:.6e}");
        // The user's source is the first side, whichever the model's is.
        let own = |side: usize| side ^ usize::from(self.is_reversed);
        for (kind, weight) in KINDS.iter().zip(weights.start) {
            rule(format!("S -> [SourceGap TargetGap {kind}]"), weight);
        }
        for (kind, rules) in weights.brackets.iter().enumerate() {
            for (left, right) in (0..3)
                .flat_map(|left| (0..3).map(move |right| (left, right)))
                .filter(|&(_, right)| right != kind)
            {
                let weight = rules[left][right];
                let [left, right] = [KINDS[left], KINDS[right]];
                match kind {
                    0 => rule(format!("Straight -> [{left} {right}]"), weight),
                    _ if self.is_reversed => rule(format!("Inverted -> <{right} {left}>"), weight),
                    _ => rule(format!("Inverted -> <{left} {right}>"), weight),
                }
            }
        }
        rule("Leaf -> [Block SourceGap TargetGap]".to_owned(), 1.0);
        for (side, name) in SIDES.iter().enumerate() {
            rule(
                format!("{name}Gap -> [{name}Word {name}Gap]"),
                weights.gaps[own(side)][0],
            );
            rule(format!("{name}Gap -> ε/ε"), weights.gaps[own(side)][1]);
        }
        let spelt = |block: &Pair| {
            let words = |side: usize| {
                Vec::from_iter(
                    block[side]
                        .iter()
                        .map(|&word| &lexicon.vocabularies[side].words[word]),
                )
            };
            word_pair([&words(own(0)), &words(own(1))])
        };
        let likely = lexicon
            .counts()
            .sorted_links()
            .into_iter()
            .filter(|&(_, count)| count >= LEAST_COUNT);
        let mut blocks = self.blocks.clone();
        blocks.extend(likely.map(|(words, _)| words.map(|word| vec![word])));
        for block in &blocks {
            let spans = block.each_ref().map(|words| 0..words.len());
            rule(
                format!("Block -> {}", spelt(block)),
                weights
                    .block(lexicon, block, &lexicon.emissions(block, &[]), &spans)
                    .exp(),
            );
        }
        for (side, name) in SIDES.iter().enumerate() {
            for word in (0..lexicon.vocabularies[own(side)].len() as u32).map(Symbol) {
                let mut alone = Pair::default();
                alone[own(side)].push(word);
                rule(
                    format!("{name}Word -> {}", spelt(&alone)),
                    lexicon.emissions(&alone, &[]).null[own(side)][0].into(),
                );
            }
        }
        out
    }
}
