//! Putting the spaces and the capital letter into the rules themselves.
//!
//! How a word is written depends on a little of what came before it, which is the `State`. So each
//! head gets a copy for each state that it can begin in and end in (Bar-Hillel, Perles and Shamir
//! 1961).

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use super::Atom;
use super::source::Source;
use super::{Item, Rules, WORK};
use crate::grammar::Style;
use crate::grammar::spelling::{Spacing, capitalized, is_letter};
use crate::support::context::Context;
use crate::support::error::Result;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct State {
    place: Place,
    wants_capital: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    Start,
    Gap(Spacing),
    /// In a token, at its start or after a space, where neither a space nor its end can come.
    BeforeCharacter,
    AfterCharacter,
}

struct Speller<'a> {
    source: &'a Source,
    style: Style,
    /// For each head and state that it begins in, the states that it can end in.
    ends: IndexMap<(usize, State), BTreeSet<State>>,
    copies: IndexMap<(usize, State, State), usize>,
    /// The characters that are white space, that are letters or digits, and that are in lower case.
    classes: [ClassUnicode; 3],
}

pub(super) fn spelt(source: &Source, style: Style, context: &Context) -> Result<Rules> {
    let start = State {
        place: Place::Start,
        wants_capital: style == Style::Sentences,
    };
    let mut speller = Speller {
        source,
        style,
        ends: IndexMap::from([((source.start, start), BTreeSet::new())]),
        copies: IndexMap::new(),
        classes: [
            r"\s",
            r"[\p{Alphabetic}\p{N}\p{M}]",
            r"\p{Changes_When_Uppercased}",
        ]
        .map(class),
    };
    speller.find_ends(context)?;
    let mut rules = Rules::default();
    rules.add("", Vec::new());
    for (&(head, from), ends) in &speller.ends {
        for &to in ends {
            speller.copies.insert(
                (head, from, to),
                rules.add(&source.heads[head].0, Vec::new()),
            );
        }
    }
    let whole = speller.ends[0]
        .iter()
        .map(|&to| vec![Item::Call(speller.copies[&(source.start, start, to)])]);
    rules.heads[0].alternatives = whole.collect();
    let mut bytes = 0;
    for &(head, from) in speller.ends.keys() {
        for atoms in &source.heads[head].1 {
            for (to, alternatives) in
                speller.alternatives(atoms, from, &source.heads[head].0, &mut rules)
            {
                bytes += 128 * atoms.len() * alternatives.len();
                rules.heads[speller.copies[&(head, from, to)]]
                    .alternatives
                    .extend(alternatives);
            }
            context.check(WORK, bytes)?;
        }
    }
    Ok(rules)
}

fn class(pattern: &str) -> ClassUnicode {
    match regex_syntax::parse(pattern).map(|tree| tree.into_kind()) {
        Ok(HirKind::Class(Class::Unicode(class))) => class,
        _ => unreachable!("{pattern} is a class"),
    }
}

impl Speller<'_> {
    fn find_ends(&mut self, context: &Context) -> Result<()> {
        let size = |ends: &IndexMap<_, BTreeSet<State>>| {
            ends.len() + ends.values().map(BTreeSet::len).sum::<usize>()
        };
        let mut known = 0;
        while known < size(&self.ends) {
            known = size(&self.ends);
            let mut nth = 0;
            while nth < self.ends.len() {
                self.update(nth, context)?;
                nth += 1;
            }
            for nth in (0..self.ends.len()).rev() {
                self.update(nth, context)?;
            }
            context.check(WORK, 256 * known)?;
        }
        Ok(())
    }

    fn update(&mut self, nth: usize, context: &Context) -> Result<()> {
        let Some((&(head, from), _)) = self.ends.get_index(nth) else {
            return Ok(());
        };
        for atoms in &self.source.heads[head].1 {
            context.check_cancelled()?;
            let mut states = BTreeSet::from([from]);
            for atom in atoms {
                let mut next = BTreeSet::new();
                for state in states {
                    match *atom {
                        Atom::Call(child) => {
                            next.extend(self.ends.entry((child, state)).or_default().iter())
                        }
                        _ => next.extend(
                            self.written(atom, state)
                                .into_iter()
                                .map(|(state, _)| state),
                        ),
                    }
                }
                states = next;
            }
            self.ends[nth].extend(states);
        }
        Ok(())
    }

    /// The ways to write some atoms from a state, by the state in which they end.
    fn alternatives(
        &self,
        atoms: &[Atom],
        from: State,
        label: &str,
        rules: &mut Rules,
    ) -> BTreeMap<State, Vec<Vec<Item>>> {
        let mut ways = BTreeMap::from([(from, vec![Vec::new()])]);
        for atom in atoms {
            let mut next = BTreeMap::<State, Vec<Vec<Item>>>::new();
            for (state, mut before) in ways {
                // Ways that have met go on as one, so that a long rule does not multiply.
                if before.len() > 1 {
                    before = vec![vec![Item::Call(rules.add(label, before))]];
                }
                let steps = match *atom {
                    Atom::Call(child) => Vec::from_iter(
                        self.ends[&(child, state)]
                            .iter()
                            .map(|&to| (to, Some(Item::Call(self.copies[&(child, state, to)])))),
                    ),
                    _ => self.written(atom, state),
                };
                for (to, item) in steps {
                    next.entry(to)
                        .or_default()
                        .push(before[0].iter().cloned().chain(item).collect());
                }
            }
            ways = next;
        }
        ways
    }

    /// Each state after an atom that is no call, and what is written on the way there.
    fn written(&self, atom: &Atom, state: State) -> Vec<(State, Option<Item>)> {
        let at = |place| State { place, ..state };
        // Gaps that are written alike are one state.
        let gap = |spacing: Spacing| {
            Place::Gap(
                if self.style.has_space(Spacing::Usual) || spacing == Spacing::Spaced {
                    spacing
                } else {
                    Spacing::Usual
                },
            )
        };
        let space = |wish: Spacing| matches!(state.place, Place::Gap(own) if self.style.has_space(own.max(wish)));
        match (atom, state.place) {
            (&Atom::Mark(wish), Place::Gap(own)) => vec![(at(gap(own.max(wish))), None)],
            (Atom::Mark(_), _) => vec![(state, None)],
            (Atom::Word(word), _) => {
                let [before, after] = self.style.edges(word);
                let mut text = if state.wants_capital {
                    capitalized(word.clone())
                } else {
                    word.clone()
                };
                text.insert_str(0, if space(before) { " " } else { "" });
                let next = State {
                    place: gap(after),
                    wants_capital: state.wants_capital && !word.contains(is_letter),
                };
                vec![(next, Some(Item::Text(text)))]
            }
            (&Atom::Begin(wish), _) => vec![(
                at(Place::BeforeCharacter),
                space(wish).then(|| Item::Text(" ".into())),
            )],
            (&Atom::End(wish), Place::AfterCharacter) => vec![(at(gap(wish)), None)],
            (Atom::Class(class), _) => self.characters(class, state),
            (Atom::End(_) | Atom::Call(_), _) => Vec::new(),
        }
    }

    /// A token has single spaces, and none at either end.
    fn characters(&self, class: &ClassUnicode, state: State) -> Vec<(State, Option<Item>)> {
        let [spaces, letters, lower_case] = &self.classes;
        let mut visible = class.clone();
        visible.difference(spaces);
        let mut initial = ClassUnicode::empty();
        if state.wants_capital {
            initial = visible.clone();
            initial.intersect(letters);
            visible.difference(letters);
            initial.case_fold_simple();
            initial.difference(lower_case);
        }
        let mut space = ClassUnicode::new([ClassUnicodeRange::new(' ', ' ')]);
        space.intersect(class);
        let parts = [
            (visible, Place::AfterCharacter, state.wants_capital),
            (initial, Place::AfterCharacter, false),
            (space, Place::BeforeCharacter, state.wants_capital),
        ];
        let possible = parts.into_iter().filter(|(class, place, _)| {
            !class.ranges().is_empty()
                && (*place, state.place) != (Place::BeforeCharacter, Place::BeforeCharacter)
        });
        let item = |class: ClassUnicode| match class.ranges() {
            [only] if only.start() == only.end() => Item::Text(only.start().into()),
            _ => Item::Class(class),
        };
        possible
            .map(|(class, place, wants_capital)| {
                (
                    State {
                        place,
                        wants_capital,
                    },
                    Some(item(class)),
                )
            })
            .collect()
    }
}
