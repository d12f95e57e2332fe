//! The one-sided grammar that a source tree induces, as `.sg`. It has one derivation for each
//! target tree with its senses.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::Model;
use super::valence::{LEFT, RIGHT};
use crate::formats::conllu::Sentence;
use crate::grammar::Symbol;
use crate::syntax;
use crate::text;

const DIRECTIONS: [&str; 2] = ["left", "right"];

/// The target words that the grammar has.
pub enum Words<'a> {
    /// So many of the likeliest words for each sense.
    Likeliest(usize),
    /// The words of a sentence, each of which may be `word/TAG`.
    Of(&'a str),
}

/// A tag and a sense.
type State = (usize, usize);

impl Model {
    pub fn grammar(&mut self, source: &Sentence, tree: &[Option<usize>], words: Words) -> String {
        let states = self.states(source, words);
        let (senses, root) = self.placement.weights(&self.allowed, tree);
        let plain = |text: &str| String::from_iter(text.chars().filter(|c| c.is_alphanumeric()));
        let tag_name = |tag: usize| match &self.tags[Symbol(tag as u32)] {
            own if own.chars().all(char::is_alphabetic) => own.to_owned(),
            own => format!("T{tag}{}", plain(own).trim_start_matches(char::is_numeric)),
        };
        let sense_name = |sense: usize| match source.words.get(sense) {
            Some(word) => format!("{}_{}", plain(&word.form), sense + 1)
                .trim_start_matches('_')
                .to_owned(),
            None => "null".to_owned(),
        };
        let name = |(tag, sense): State| format!("{}_{}", tag_name(tag), sense_name(sense));
        let sentence = Vec::from_iter(source.words.iter().map(|word| word.form.as_str())).join(" ");
        let mut out = format!(
            "# Translations of: {}\n# NOUN_cat_2 is a noun whose sense is word 2, `cat`.\n\n",
            text::visible(&sentence)
        );
        let mut rule = |head: &str, body: &str, weight: f64| {
            _ = writeln!(out, "{head} -> {body} @ {weight:.9e}")
        };
        let mut agenda = Vec::from_iter(
            states
                .keys()
                .copied()
                .filter(|&(_, sense)| root[sense] > 0.0),
        );
        for &(tag, sense) in agenda.iter() {
            rule(
                "S",
                &(name((tag, sense)) + "[1]"),
                self.valence.root[tag] * root[sense],
            )
        }
        let mut met = BTreeSet::from_iter(agenda.clone());
        let mut placed = BTreeSet::new();
        while let Some(state @ (tag, sense)) = agenda.pop() {
            let own = name(state);
            for (word, weight) in states[&state].iter() {
                rule(
                    &own,
                    &format!("{own}_left[1] {word} {own}_right[2]"),
                    *weight,
                )
            }
            for direction in [LEFT, RIGHT] {
                let side = format!("{own}_{}", DIRECTIONS[direction]);
                let more = format!("{side}_more");
                let child = format!("{side}_child");
                // Children are made from the head outwards.
                let body = if direction == LEFT {
                    format!("{more}[1] {child}[2]")
                } else {
                    format!("{child}[1] {more}[2]")
                };
                for (head, [go, stop]) in [&side, &more]
                    .into_iter()
                    .zip(self.valence.stops[tag][direction])
                {
                    rule(head, "ε", stop);
                    rule(head, &body, go);
                }
                let weight = |&(_, own): &State| senses[direction].cells(own)[sense];
                let children =
                    Vec::from_iter(states.keys().copied().filter(|state| weight(state) > 0.0));
                for alike in children.chunk_by(|a, b| a.0 == b.0) {
                    let slot = format!(
                        "{}_{}_of_{}",
                        tag_name(alike[0].0),
                        DIRECTIONS[direction],
                        sense_name(sense)
                    );
                    rule(
                        &child,
                        &format!("{slot}[1]"),
                        self.valence.choose[tag][direction][alike[0].0],
                    );
                    if placed.insert(slot.clone()) {
                        for state in alike.iter() {
                            rule(&slot, &(name(*state) + "[1]"), weight(state));
                        }
                        agenda.extend(alike.iter().filter(|&&state| met.insert(state)));
                    }
                }
            }
        }
        out
    }

    /// The words of each tag and sense, in quotes, with `ptrans`. Some state has no sense, so any
    /// head can have a child.
    fn states(&mut self, source: &Sentence, words: Words) -> BTreeMap<State, Vec<(String, f64)>> {
        let (limit, spelt): (usize, Vec<(String, Symbol, Option<usize>)>) = match words {
            Words::Likeliest(limit) => {
                let spelt = |word| {
                    (
                        self.words.lexicon.vocabularies[1].words[word].to_owned(),
                        word,
                        None,
                    )
                };
                (limit, self.known_words().into_iter().map(spelt).collect())
            }
            Words::Of(sentence) => {
                let read = |token: &str| {
                    let tagged = token
                        .rsplit_once('/')
                        .and_then(|(form, tag)| Some((form, Some(self.tags.get(tag)?.0 as usize))));
                    let (form, tag) = tagged.unwrap_or((token, None));
                    (token.to_owned(), self.word(1, form, false), tag)
                };
                (
                    usize::MAX,
                    BTreeSet::from_iter(text::words(sentence))
                        .into_iter()
                        .map(read)
                        .collect(),
                )
            }
        };
        let sources = Vec::from_iter(
            source
                .words
                .iter()
                .map(|word| self.word(0, &word.form, false)),
        );
        let null = sources.len();
        let emissions = self
            .words
            .lexicon
            .emissions(&[sources, spelt.iter().map(|own| own.1).collect()], &[]);
        let mut states: BTreeMap<State, Vec<_>> = BTreeMap::new();
        for sense in 0..=null {
            let weight = |nth: usize| {
                f64::from(
                    *emissions.linked[1][nth]
                        .get(sense)
                        .unwrap_or(&emissions.null[1][nth]),
                )
            };
            let mut order = Vec::from_iter(0..spelt.len());
            order.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
            for nth in order.into_iter().take(limit) {
                let (text, word, tag) = &spelt[nth];
                let seen = Vec::from_iter(
                    self.tagged
                        .range((*word, 0)..(*word, usize::MAX))
                        .map(|own| own.1),
                );
                let tags = tag.map_or_else(
                    || {
                        if seen.is_empty() {
                            (1..self.tags.len()).collect()
                        } else {
                            seen
                        }
                    },
                    |tag| vec![tag],
                );
                for tag in tags {
                    states
                        .entry((tag, sense))
                        .or_default()
                        .push((syntax::in_quotes(text), weight(nth)))
                }
            }
        }
        states
    }
}
