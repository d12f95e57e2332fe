//! What heads a rule, which decides whether a bare name is a word or a nonterminal.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::grammar::{Grammar, Label, Symbol, Symbols};
use crate::syntax::ast::{Item, Name};
use crate::syntax::{self, scan};

#[derive(Clone, Default)]
pub struct Heads {
    names: FxHashSet<Symbol>,
    states: FxHashSet<Symbol>,
    /// The roots of trees, with a parameter if they have a foot.
    roots: FxHashSet<Label>,
    /// The roots of one-sided auxiliary trees, which make sites of unmarked nodes.
    one_sided_auxiliaries: FxHashSet<Symbol>,
    /// The heads of each rule, side by side.
    tuples: FxHashSet<SmallVec<[Label; 2]>>,
    /// What a statement that does not parse may have defined.
    doubtful: FxHashSet<Symbol>,
    has_lower_case: bool,
    has_auxiliary_trees: bool,
    /// With one side there is no ITG, so `/` and `<…>` are never read as one.
    pub one_side_declared: bool,
    /// Whether the grammar says `link by name`.
    pub links_by_name: bool,
}

/// A head as it looks before lowering.
pub struct WrittenHead<'a> {
    pub name: Name,
    /// The number of parameters, if it is a state.
    pub state: Option<usize>,
    /// Where a foot may be.
    pub body: &'a [Item],
}

impl Heads {
    /// Adds the names that a statement which does not parse may have defined.
    pub(super) fn add_doubtful(&mut self, names: &[Symbol]) {
        self.doubtful.extend(names);
    }

    pub(super) fn add(&mut self, head: &WrittenHead, sides: usize, symbols: &Symbols) {
        let name = head.name.symbol;
        // A bare `ε` is nothing, even where `"ε"` is a head.
        if !crate::syntax::is_nothing(&symbols[name]) {
            self.names.insert(name);
        }
        self.has_lower_case |= symbols[name].starts_with(char::is_lowercase);
        if head.state.is_some() {
            self.states.insert(name);
            return;
        }
        let params = head.params(symbols) as u32;
        self.roots.insert(Label { name, params });
        self.has_auxiliary_trees |= params > 0;
        if params > 0 && sides == 1 {
            self.one_sided_auxiliaries.insert(name);
        }
    }

    pub(super) fn add_tuple(&mut self, heads: &[WrittenHead], symbols: &Symbols) {
        let label = |head: &WrittenHead| Label {
            name: head.name.symbol,
            params: head.params(symbols) as u32,
        };
        self.tuples.insert(heads.iter().map(label).collect());
    }

    pub fn tuples(&self) -> impl Iterator<Item = &[Label]> {
        self.tuples.iter().map(|heads| &heads[..])
    }

    /// Whether adding the head of a rule with so many sides would change nothing.
    pub fn has(&self, head: &WrittenHead, sides: usize, symbols: &Symbols) -> bool {
        let name = head.name.symbol;
        let params = head.params(symbols) as u32;
        match head.state {
            Some(_) => self.is_state(name),
            None => {
                self.roots.contains(&Label { name, params })
                    && (params == 0 || sides > 1 || self.adjoins_unmarked(name))
            }
        }
    }

    /// Whether adding the head could change only what its name means where it has no link.
    pub fn is_plain(&self, head: &WrittenHead, symbols: &Symbols) -> bool {
        head.state.is_none() && head.params(symbols) == 0 && !self.is_state(head.name.symbol)
    }

    /// Adds the heads of rules that were read from other tools' files.
    pub fn add_grammar(&mut self, grammar: &Grammar) {
        let mut is_head = vec![false; grammar.categories.len()];
        for rule in grammar.rule_ids() {
            is_head[grammar.rule(rule).head.index()] = true;
        }
        self.tuples.reserve(is_head.len());
        self.names.reserve(is_head.len());
        self.roots.reserve(is_head.len());
        for category in grammar.categories.iter().filter(|&category| {
            is_head[category.index()] && !grammar.categories.is_choice(category)
        }) {
            self.tuples.insert(
                grammar
                    .categories
                    .labels(category)
                    .iter()
                    .flatten()
                    .copied()
                    .collect(),
            );
            for &label in grammar.categories.labels(category).iter().flatten() {
                self.names.insert(label.name);
                self.roots.insert(label);
            }
        }
    }

    pub fn contains(&self, name: Symbol) -> bool {
        self.names.contains(&name)
    }

    /// Whether some head begins in lower case.
    pub fn has_lower_case(&self) -> bool {
        self.has_lower_case
    }

    pub fn has_auxiliary_trees(&self) -> bool {
        self.has_auxiliary_trees
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.names.iter().copied()
    }

    pub fn may_contain(&self, name: Symbol) -> bool {
        self.contains(name) || self.doubtful.contains(&name)
    }

    pub fn is_state(&self, name: Symbol) -> bool {
        self.states.contains(&name)
    }

    /// Whether only a state can be meant, so that its number of arguments must agree.
    pub fn is_only_state(&self, label: Label) -> bool {
        self.is_state(label.name) && !self.roots.contains(&label)
    }

    pub fn adjoins_unmarked(&self, name: Symbol) -> bool {
        self.one_sided_auxiliaries.contains(&name)
    }
}

impl WrittenHead<'_> {
    pub fn params(&self, symbols: &Symbols) -> usize {
        self.state
            .unwrap_or_else(|| has_foot(self.body, symbols).into())
    }
}

fn has_foot(items: &[Item], symbols: &Symbols) -> bool {
    items.iter().any(|item| match item {
        Item::Tree(tree) if tree.starred => true,
        Item::Tree(tree) if tree.children.is_some() => has_foot(item.children(), symbols),
        Item::Round(round) => has_foot(&round.branches[0].items, symbols),
        _ => item.bare().is_some_and(|name| {
            symbols[name.symbol]
                .split('~')
                .any(|part| syntax::foot_label(part).is_some())
        }),
    })
}

/// The labels that a piece of text may use.
pub fn mentioned(text: &str, symbols: &Symbols) -> Vec<Symbol> {
    let tokens = scan::tokens(text, 0..text.len()).filter(scan::Token::is_symbol);
    tokens
        .flat_map(|token| syntax::labels_in(text, &token))
        .filter_map(|label| symbols.get(&label))
        .collect()
}
