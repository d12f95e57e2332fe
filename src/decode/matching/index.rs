//! The source trees of a grammar's rules in a trie, and the places where they fit a forest.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::decode::source::{Child, SourceForest};
use crate::grammar::pattern::Pattern;
use crate::grammar::{Category, Grammar, Label, RuleId, Symbol, Token};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::lists::Lists;
use crate::text;

/// A state of the trie: the beginning of a tree, written out with its brackets.
pub type State = u32;

/// The grammar's symbols that a word or a label of the input may be.
pub type Spellings = SmallVec<[Symbol; 2]>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Open(Symbol),
    Word(Symbol),
    Variable(Symbol),
    Close,
}

/// It knows no weights, so it serves the same rules under any.
pub struct Index {
    pub(super) side: usize,
    next: FxHashMap<(State, Key), State>,
    rules: Lists<RuleId>,
    /// By symbol, the rules whose source is that word under a tag.
    lexical: Lists<RuleId>,
}

/// A source forest in the grammar's symbols.
pub struct Spelt<'a> {
    pub forest: &'a SourceForest,
    pub labels: Vec<Spellings>,
    pub words: Vec<Spellings>,
}

/// A list in an arena, which the branches of a search share.
type Link = Option<usize>;

impl Index {
    /// Fails unless the grammar is a tree-to-string transducer from `side`.
    pub fn new(grammar: &Grammar, side: usize) -> Result<Self> {
        let mut next = FxHashMap::default();
        let mut ends = Vec::new();
        let mut lexical = Vec::new();
        // Neighbouring rules mostly begin alike, so the last path saves most of the hashing.
        let mut keys = Vec::new();
        let mut path = Vec::<(Key, State)>::new();
        // The matcher has glue of its own, and passes words through itself.
        let is_added = |rule| {
            Some(grammar.rule(rule).head) == grammar.glue
                || grammar.pattern_of(rule).is_some_and(Pattern::is_one_word)
        };
        for rule in grammar.rule_ids().filter(|&rule| !is_added(rule)) {
            let flaw = match grammar.first_nonlinear_side(rule) {
                _ if !grammar.constraints(rule).is_empty() => Err("has attributes".to_owned()),
                Some(freedom) => Err(format!("is `{}`", freedom.statement())),
                None => source_keys(grammar, rule, side, &mut keys),
            };
            flaw.map_err(|flaw| {
                let name = grammar
                    .rule_name(rule)
                    .map_or("a rule".into(), |name| format!("rule {name}"));
                Error::unsupported(format!(
                    "a forest needs a tree-to-string grammar, but {name} {flaw}"
                ))
                .help("such rules look like `NP(x1:DET N(frogs)) -> x1 mendhak`")
            })?;
            path.truncate(
                path.iter()
                    .zip(&keys)
                    .take_while(|((old, _), new)| old == *new)
                    .count(),
            );
            let mut state = path.last().map_or(0, |&(_, state)| state);
            for &key in &keys[path.len()..] {
                let fresh = next.len() as State + 1;
                state = *next.entry((state, key)).or_insert(fresh);
                path.push((key, state));
            }
            ends.push((state as usize, rule));
            if let [_, Key::Word(word), _] = keys[..] {
                lexical.push((word.0 as usize, rule));
            }
        }
        let rules = Lists::grouped(next.len() + 1, ends.iter().copied());
        Ok(Self {
            side,
            next,
            rules,
            lexical: Lists::grouped(grammar.symbols.len(), lexical.iter().copied()),
        })
    }

    pub(super) fn rules(&self, state: State) -> &[RuleId] {
        &self.rules[state as usize]
    }

    pub(super) fn rules_of_word(&self, word: Symbol) -> &[RuleId] {
        if (word.0 as usize) < self.lexical.len() {
            &self.lexical[word.0 as usize]
        } else {
            &[]
        }
    }

    /// Each source tree that fits at `root`, with the nodes under its variables, which are all
    /// `usable`.
    pub(super) fn fits(
        &self,
        input: &Spelt,
        root: usize,
        usable: impl Fn(usize) -> bool,
        context: &Context,
    ) -> Result<Vec<(State, Vec<usize>)>> {
        // What is still to be read, where `None` is a closing bracket; and the variables so far,
        // last first.
        let mut unread: Vec<(Option<Child>, Link)> = vec![(Some(Child::Node(root)), None)];
        let mut variables: Vec<(usize, Link)> = Vec::new();
        let mut agenda = vec![(0, Some(0), None)];
        let mut found = Vec::new();
        while let Some((state, ahead, behind)) = agenda.pop() {
            let Some((item, rest)) = ahead.map(|at| unread[at]) else {
                let links = std::iter::successors(behind, |&at: &usize| variables[at].1);
                let mut frontier = Vec::from_iter(links.map(|at| variables[at].0));
                frontier.reverse();
                found.push((state, frontier));
                continue;
            };
            let step = |key| self.next.get(&(state, key)).copied();
            match item {
                None => agenda.extend(step(Key::Close).map(|state| (state, rest, behind))),
                Some(Child::Word(word)) => {
                    let states = input.words[word]
                        .iter()
                        .filter_map(|&word| step(Key::Word(word)));
                    agenda.extend(states.map(|state| (state, rest, behind)));
                }
                Some(Child::Node(node)) => {
                    for &label in &input.labels[node] {
                        if let Some(state) = step(Key::Variable(label)).filter(|_| usable(node)) {
                            variables.push((node, behind));
                            agenda.push((state, rest, Some(variables.len() - 1)));
                        }
                        let Some(state) = step(Key::Open(label)) else {
                            continue;
                        };
                        for edge in &input.forest.nodes[node].edges {
                            unread.push((None, rest));
                            for &child in edge.iter().rev() {
                                unread.push((Some(child), Some(unread.len() - 1)));
                            }
                            agenda.push((state, Some(unread.len() - 1), behind));
                        }
                        context.check("matching the rules", size_of_val(&unread[..]))?;
                    }
                }
            }
        }
        Ok(found)
    }
}

/// Writes out a rule's source tree, or says why it has none.
fn source_keys(
    grammar: &Grammar,
    rule: RuleId,
    side: usize,
    keys: &mut Vec<Key>,
) -> std::result::Result<(), String> {
    let label = |category: Category| {
        let labels = grammar.categories.labels(category);
        let name = || grammar.category_name(category);
        match labels[side] {
            _ if (0..labels.len()).any(|side| grammar.categories.fan_out(category, side) != 1) => {
                Err(format!("uses `{}`, which has parameters or pieces", name()))
            }
            Some(Label { name, .. }) if labels.iter().all(|label| *label == labels[side]) => {
                Ok(name)
            }
            _ => Err(format!(
                "uses `{}`, which does not have one label on all sides",
                name()
            )),
        }
    };
    let head = label(grammar.rule(rule).head)?;
    let term = grammar.term(rule, side);
    let no_tree = || {
        format!(
            "is not one tree under its head on {}",
            text::side(&grammar.sides, side)
        )
    };
    let mut depth = 0;
    keys.clear();
    for (at, &token) in term.iter().enumerate() {
        if depth == 0 && (at > 0 || token != Token::Node(head)) {
            return Err(no_tree());
        }
        depth += i32::from(matches!(token, Token::Node(_))) - i32::from(token == Token::Close);
        keys.push(match token {
            Token::Node(label) => Key::Open(label),
            Token::Word(word) if grammar.patterns.contains_key(&word) => {
                return Err("is a `token`".to_owned());
            }
            Token::Word(_) if !grammar.writes(token, side) => continue,
            Token::Word(word) => Key::Word(word),
            Token::Call { link, .. } => {
                Key::Variable(label(grammar.children(rule)[link as usize])?)
            }
            Token::Close => Key::Close,
            _ => return Err("has an adjunction site or a parameter".to_owned()),
        });
    }
    if keys.is_empty() {
        Err(no_tree())
    } else {
        Ok(())
    }
}
