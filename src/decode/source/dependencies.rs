//! From dependencies to constituents: a flat phrase for each word that has dependents.

use super::{Child, Tree};
use crate::formats::conllu::Sentence;
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::lists::Lists;

/// Each lift takes a pass over the sentence. No tree of 500 words needs this many steps.
const MAX_LIFTING_STEPS: usize = 64_000_000;

impl Tree {
    /// `heads` is the sentence's tree. The words are put in lower case.
    pub fn from_dependencies(
        sentence: &Sentence,
        heads: &[Option<usize>],
        context: &Context,
    ) -> Result<Self> {
        let heads = projective(heads, MAX_LIFTING_STEPS, context)?;
        // With a no-break space, a form of several words stays one position in a bracketed tree
        // too.
        let words = sentence.words.iter().map(|word| {
            word.form
                .replace('İ', "i")
                .replace(' ', "\u{A0}")
                .to_lowercase()
        });
        let mut tree = Self {
            words: words.collect(),
            phrases: Vec::new(),
        };
        let (dependents, order) = top_down(&heads);
        let mut phrases = Vec::from_iter((0..heads.len()).map(Child::Word));
        for &word in order.iter().rev() {
            let tag = &sentence.words[word].tag;
            phrases[word] = tree.add(tag.clone(), vec![Child::Word(word)], 0);
            if !dependents[word].is_empty() {
                let mut children =
                    Vec::from_iter(dependents[word].iter().map(|&other| phrases[other]));
                let head = dependents[word].partition_point(|&other| other < word);
                children.insert(head, phrases[word]);
                phrases[word] = tree.add(format!("{tag}P"), children, head);
            }
        }
        tree.add("ROOT".to_owned(), vec![phrases[order[0]]], 0);
        Ok(tree)
    }
}

/// Nivre and Nilsson 2005.
fn projective(
    heads: &[Option<usize>],
    steps: usize,
    context: &Context,
) -> Result<Vec<Option<usize>>> {
    let mut heads = heads.to_vec();
    for _ in 0..=steps / heads.len() {
        context.check_cancelled()?;
        let Some(word) = shortest_crossing(&heads) else {
            return Ok(heads);
        };
        heads[word] = heads[word].and_then(|head| heads[head]);
    }
    Err(
        Error::limit("the sentence has too many crossing arcs for its length")
            .help("make its tree projective, or split it into sentences of 500 words at most"),
    )
}

/// Each word's dependents, and the words in preorder.
fn top_down(heads: &[Option<usize>]) -> (Lists<usize>, Vec<usize>) {
    let arcs = heads
        .iter()
        .enumerate()
        .filter_map(|(word, head)| Some(((*head)?, word)));
    let dependents = Lists::grouped(heads.len(), arcs);
    let mut order = Vec::new();
    let mut stack = Vec::from_iter(heads.iter().position(Option::is_none));
    while let Some(word) = stack.pop() {
        order.push(word);
        stack.extend(&dependents[word]);
    }
    (dependents, order)
}

/// The dependent of the shortest arc that passes over a word which its head does not dominate.
fn shortest_crossing(heads: &[Option<usize>]) -> Option<usize> {
    let mut ranks = vec![0; heads.len()];
    let mut sizes = vec![1; heads.len()];
    for (rank, &word) in top_down(heads).1.iter().enumerate().rev() {
        ranks[word] = rank;
        if let Some(head) = heads[word] {
            sizes[head] += sizes[word];
        }
    }
    let dominates =
        |head: usize, word: usize| (ranks[head]..ranks[head] + sizes[head]).contains(&ranks[word]);
    // The widest span around each word that it dominates throughout.
    let mut spans = Vec::from_iter((0..heads.len()).map(|word| word..word + 1));
    for word in 0..heads.len() {
        while let Some(next) = spans[word]
            .start
            .checked_sub(1)
            .filter(|&next| dominates(word, next))
        {
            spans[word].start = spans[next].start;
        }
    }
    for word in (0..heads.len()).rev() {
        while let Some(next) =
            Some(spans[word].end).filter(|&next| next < heads.len() && dominates(word, next))
        {
            spans[word].end = spans[next].end;
        }
    }
    let arcs = heads
        .iter()
        .enumerate()
        .filter_map(|(word, &head)| Some((word, head?)));
    let crossing = arcs.filter(|(word, head)| !spans[*head].contains(word));
    crossing
        .min_by_key(|&(word, head)| word.abs_diff(head))
        .map(|(word, _)| word)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word hangs from one of the `reach` that came before it, in a random order.
    fn random_tree(words: usize, reach: usize, random: &mut fastrand::Rng) -> Vec<Option<usize>> {
        let mut order = Vec::from_iter(0..words);
        let mut heads = vec![None; words];
        random.shuffle(&mut order);
        for nth in 1..words {
            heads[order[nth]] = Some(order[random.usize(nth.saturating_sub(reach)..nth)]);
        }
        heads
    }

    #[test]
    fn the_shortest_crossing_is_that_of_the_definition() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let heads = random_tree(random.usize(1..12), random.usize(1..6), &mut random);
            let dominates =
                |head, word| std::iter::successors(Some(word), |&w| heads[w]).any(|w| w == head);
            let crossing = heads.iter().enumerate().filter_map(|(word, &head)| {
                let head = head?;
                let crosses =
                    (word.min(head)..word.max(head)).any(|between| !dominates(head, between));
                crosses.then_some((word.abs_diff(head), word))
            });
            assert_eq!(
                shortest_crossing(&heads),
                crossing.min().map(|(_, word)| word),
                "{heads:?}"
            );
        }
    }

    #[test]
    fn lifting_ends_within_its_steps_or_is_refused() {
        let heads = random_tree(40, 1, &mut fastrand::Rng::with_seed(1));
        assert_eq!(
            shortest_crossing(&projective(&heads, 40 * 40 * 40 / 2, &Context::default()).unwrap()),
            None
        );
        assert!(
            projective(&heads, 400, &Context::default())
                .unwrap_err()
                .message
                .contains("crossing arcs")
        );
    }
}
