//! Rules from plain text: phrase pairs (Koehn, Och and Marcu 2003) and hierarchical ones (Chiang
//! 2007).

use smallvec::{SmallVec, smallvec};

use super::cut::{Cut, Phrase};
use super::pair::Pair;

const MAX_PHRASE_WORDS: usize = 7;
const MAX_INITIAL_WORDS: usize = 10;
const MAX_SOURCE_SYMBOLS: usize = 5;

/// Each source span that has an image, with it, by start and then by end. Neither is longer than
/// `limit`.
fn consistent(pair: &Pair, limit: usize) -> impl Iterator<Item = Phrase> {
    let length = pair.words[0].len();
    let spans = (0..length)
        .flat_map(move |start| (start + 1..=length.min(start + limit)).map(move |end| start..end));
    spans.filter_map(move |span| {
        pair.image(&span)
            .filter(|image| image.len() <= limit)
            .map(|image| [span, image])
    })
}

fn cut(phrase: Phrase, holes: SmallVec<[Phrase; 2]>, share: f64) -> Cut<'static> {
    Cut {
        phrase,
        labels: smallvec!["X"; holes.len() + 1],
        holes,
        tree: None,
        share,
    }
}

pub fn phrases(pair: &Pair, take: &mut impl FnMut(&Cut)) {
    for [source, image] in consistent(pair, MAX_PHRASE_WORDS) {
        let mut targets = pair.widenings(&image, MAX_PHRASE_WORDS);
        targets.retain(|target| target.len() <= MAX_PHRASE_WORDS);
        let share = 1.0 / targets.len() as f64;
        for target in targets {
            take(&cut([source.clone(), target], smallvec![], share));
        }
    }
}

pub fn hiero(pair: &Pair, take: &mut impl FnMut(&Cut)) {
    let is_tight =
        |[source, _]: &Phrase| pair.is_linked(0, source.start) && pair.is_linked(0, source.end - 1);
    let initial = Vec::from_iter(consistent(pair, MAX_INITIAL_WORDS).filter(is_tight));
    for phrase @ [source, _] in &initial {
        let from = |start: usize| {
            let later = initial[initial.partition_point(|other| other[0].start < start)..].iter();
            later
                .take_while(|other| other[0].start < source.end)
                .filter(|other| other[0].end <= source.end)
        };
        let mut choices: Vec<SmallVec<[Phrase; 2]>> = vec![smallvec![]];
        for first in from(source.start) {
            choices.push(smallvec![first.clone()]);
            choices.extend(
                from(first[0].end + 1).map(|second| smallvec![first.clone(), second.clone()]),
            );
        }
        choices.retain(|holes| {
            let mut words = source
                .clone()
                .filter(|at| !holes.iter().any(|hole| hole[0].contains(at)));
            words.clone().count() + holes.len() <= MAX_SOURCE_SYMBOLS
                && words.any(|at| pair.is_linked(0, at))
        });
        let share = 1.0 / choices.len() as f64;
        for holes in choices {
            take(&cut(phrase.clone(), holes, share));
        }
    }
}
