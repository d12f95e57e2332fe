//! Compiling a grammar, for some given sides, into the tries that the chart parser walks.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::binarize;
use super::edges::Edges;
use super::orders::{Orders, Selection};
use super::trie::{Nonterminal, Trie, TrieBuilder};
use crate::forest::{Bundles, Member, NONE};
use crate::grammar::attributes::{Expansion, Reach};
use crate::grammar::{Category, Grammar, Token, term};
use crate::parse::linearize::{Atom, Terminal, View, lay_out, with_copies};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;

pub struct Plan {
    pub trie: Trie,
    /// Covers the whole input. `None` if the start derives nothing.
    pub goal: Option<Nonterminal>,
    pub bundles: Arc<Bundles>,
    /// The nonterminals that stand for categories rather than helpers, in order.
    pub categories: Vec<Standing>,
    /// The nonterminals that may cover any number of words: the goal, and the glue.
    pub unlimited: Vec<Nonterminal>,
}

pub struct Standing {
    pub nonterminal: Nonterminal,
    pub category: Category,
    pub pieces: Pieces,
}

/// For each view, the pieces or segments of a category that are read, in sentence order. One that
/// is deleted there, or not on that side, has none.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Pieces(SmallVec<[u16; 8]>);

impl Pieces {
    const END_OF_VIEW: u16 = u16::MAX;

    pub fn by_view(&self) -> impl Iterator<Item = &[u16]> {
        self.0
            .split_inclusive(|&piece| piece == Self::END_OF_VIEW)
            .map(|view| &view[..view.len() - 1])
    }

    /// The number of segments on each view. One with nothing to read has an empty segment.
    pub fn segments(&self) -> impl Iterator<Item = usize> {
        self.by_view().map(|view| view.len().max(1))
    }

    fn has_none_in_open_view(&self) -> bool {
        self.0.last().is_none_or(|&last| last == Self::END_OF_VIEW)
    }
}

/// A category whose parameters and pieces each come in one order.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    ordered: u32,
    pieces: Pieces,
}

/// A child of a sequence: one link, or a helper that stands for several.
#[derive(Clone)]
struct Child {
    nonterminal: Nonterminal,
    /// The links, in the order in which the parser finishes them.
    links: SmallVec<[u32; 4]>,
}

struct Compiler<'a> {
    expansion: &'a Expansion<'a>,
    /// The grammar of the expansion.
    grammar: &'a Grammar,
    views: &'a [View],
    orders: &'a Orders,
    trie: TrieBuilder,
    variants: FxHashMap<Variant, Nonterminal>,
    /// The variants so far, in the order of their nonterminals.
    categories: Vec<Standing>,
    /// For each ordered category, whether it has a variant.
    is_reached: Vec<bool>,
    agenda: Vec<(Variant, Nonterminal)>,
    helpers: FxHashMap<(Vec<Atom>, [Nonterminal; 2]), Nonterminal>,
    /// Each rule as it was written, by the state of the trie in which it ends.
    members: Vec<(u32, Member)>,
    /// The orders of links that the members refer to.
    links: Lists<u32>,
    sequence: Vec<Atom>,
    /// If the rules are context-free on the one view, the nonterminal of each ordered category that
    /// has been met. It then takes the place of `variants`.
    context_free: Option<Vec<Option<Nonterminal>>>,
}

/// Whether one side is given, on which every category is one stretch of words and stands once.
fn is_context_free(grammar: &Grammar, views: &[View]) -> bool {
    let &[
        View {
            side,
            brackets: false,
        },
    ] = views
    else {
        return false;
    };
    grammar.freedom().is_linear()
        && grammar.patterns.is_empty()
        && grammar.categories.are_single_stretches(side)
}

impl Plan {
    /// A selection of rules is only for a grammar with no attributes.
    pub fn new(
        written: &Grammar,
        views: &[View],
        reach: Reach,
        only: Option<Selection>,
        context: &Context,
    ) -> Result<Self> {
        let expansion = &written.expansion(reach, context)?;
        let grammar = &*expansion.grammar;
        let orders = Orders::new(grammar, views, only, context)?;
        let by_head = orders
            .instances
            .iter()
            .enumerate()
            .map(|(instance, &(_, head))| (head as usize, instance));
        let by_head = Lists::grouped(orders.categories.len(), by_head);
        let mut compiler = Compiler {
            expansion,
            grammar,
            views,
            orders: &orders,
            trie: TrieBuilder::with_capacity(orders.instances.len()),
            context_free: is_context_free(grammar, views)
                .then(|| vec![None; orders.categories.len()]),
            variants: FxHashMap::default(),
            categories: Vec::with_capacity(orders.categories.len()),
            is_reached: vec![false; orders.categories.len()],
            agenda: Vec::new(),
            helpers: FxHashMap::default(),
            members: Vec::with_capacity(orders.instances.len()),
            links: Lists::default(),
            sequence: Vec::new(),
        };
        let goal = orders.first_forms[grammar.start.index()].map(|start| compiler.goal(start));
        compiler.add_agenda(&by_head, context)?;
        if reach == Reach::Everything {
            for ordered in 0..orders.categories.len() {
                if !compiler.is_reached[ordered] {
                    compiler.variant_in_order(ordered as u32);
                }
            }
            compiler.add_agenda(&by_head, context)?;
        }
        let Compiler {
            mut trie,
            members,
            links,
            categories,
            ..
        } = compiler;
        let ending = members
            .iter()
            .map(|&(state, member)| (state as usize, member));
        let mut by_state = Lists::grouped(trie.states(), ending);
        let accepting = by_state
            .lengths()
            .enumerate()
            .filter(|&(_, rules)| rules > 0);
        for ((state, _), bundle) in accepting.zip(0..) {
            trie.accept(state as u32, bundle);
        }
        by_state.remove_empty();
        let bundles = Bundles::of_rules(written, by_state, links);
        let sought = categories
            .iter()
            .filter(|_| reach == Reach::Everything)
            .map(|s| s.nonterminal);
        let trie = trie.finish(sought.chain(goal));
        let glue = categories
            .iter()
            .filter(|standing| Some(standing.category) == written.glue);
        let unlimited = glue
            .map(|standing| standing.nonterminal)
            .chain(goal)
            .collect();
        Ok(Self {
            trie,
            goal,
            bundles: Arc::new(bundles),
            categories,
            unlimited,
        })
    }
}

impl Compiler<'_> {
    fn add_agenda(&mut self, by_head: &Lists<usize>, context: &Context) -> Result<()> {
        while let Some((variant, head)) = self.agenda.pop() {
            for &instance in &by_head[variant.ordered as usize] {
                match self.context_free {
                    Some(_) => self.add_context_free(head, instance),
                    None => self.add_instance(&variant, head, instance, context)?,
                }
                context.check("the compiled grammar", self.trie.bytes())?;
            }
            self.trie.close_nonterminals();
        }
        Ok(())
    }

    /// Adds the rule that reads all of the start's segments, with the end of each side after it.
    fn goal(&mut self, ordered: u32) -> Nonterminal {
        let mut sequence = Vec::new();
        for view in self.views {
            let count = self
                .grammar
                .categories
                .pieces(self.grammar.start, view.side);
            sequence.extend(
                std::iter::repeat_n(Atom::Part(0), count).chain([Atom::Terminal(Terminal::END)]),
            );
        }
        if self.views.is_empty() {
            sequence = vec![Atom::Part(0), Atom::Terminal(Terminal::END)];
        }
        let start = self.variant_in_order(ordered);
        self.add_helper(&sequence, &[start])
    }

    /// The variant whose pieces come in the order in which they are written.
    fn variant_in_order(&mut self, ordered: u32) -> Nonterminal {
        if let Some(known) = &self.context_free {
            return known[ordered as usize].unwrap_or_else(|| {
                let pieces = Pieces(SmallVec::from_slice(&[0, Pieces::END_OF_VIEW]));
                self.variant(Variant { ordered, pieces })
            });
        }
        let own = &self.orders.categories[ordered as usize];
        let categories = &self.grammar.categories;
        let mut pieces = Pieces::default();
        for (nth, view) in self.views.iter().enumerate() {
            let count = match own.layout(nth) {
                Some(layout) => layout.len().div_ceil(2),
                None => categories
                    .label(own.category, view.side)
                    .map_or(0, |_| categories.pieces(own.category, view.side)),
            };
            pieces
                .0
                .extend((0..count as u16).chain([Pieces::END_OF_VIEW]));
        }
        self.variant(Variant { ordered, pieces })
    }

    fn variant(&mut self, variant: Variant) -> Nonterminal {
        if let Some(&known) = self.variants.get(&variant) {
            return known;
        }
        let ordered = variant.ordered as usize;
        let fan_out = variant.pieces.segments().sum::<usize>().max(1);
        let nonterminal = self.trie.nonterminal(fan_out);
        match &mut self.context_free {
            Some(known) => known[ordered] = Some(nonterminal),
            None => _ = self.variants.insert(variant.clone(), nonterminal),
        }
        self.is_reached[ordered] = true;
        let category = self.orders.categories[ordered].category;
        self.categories.push(Standing {
            nonterminal,
            category: self.expansion.written_category(category),
            pieces: variant.pieces.clone(),
        });
        self.agenda.push((variant, nonterminal));
        nonterminal
    }

    /// A nonterminal with one sequence, which applies no rule.
    fn add_helper(&mut self, sequence: &[Atom], children: &[Nonterminal]) -> Nonterminal {
        let helper = self.trie.nonterminal(binarize::fan_out(sequence));
        let state = self
            .trie
            .insert(helper, sequence, |child| children[child as usize]);
        self.trie.accept(state, NONE);
        helper
    }

    fn add_instance(
        &mut self,
        variant: &Variant,
        head: Nonterminal,
        instance: usize,
        context: &Context,
    ) -> Result<()> {
        let (rule, _) = self.orders.instances[instance];
        let mut sequence = std::mem::take(&mut self.sequence);
        let variants = self.linearize(variant, instance, &mut sequence);
        let child = |(variant, link)| Child {
            nonterminal: self.variant(variant),
            links: smallvec![link],
        };
        let mut children: SmallVec<[Child; 4]> = variants.into_iter().zip(0..).map(child).collect();
        if children.len() > 2
            && children
                .iter()
                .any(|child| self.trie.fan_out(child.nonterminal) > 1)
        {
            for _ in 2..children.len() {
                self.merge_a_pair(&mut sequence, &mut children);
                context.check("the binarized grammar", self.trie.bytes())?;
            }
        }
        let state = self.trie.insert(head, &sequence, |child| {
            children[child as usize].nonterminal
        });
        let member = Member {
            rule: self.expansion.written_rule(rule),
            links: self.links.push(finishing_order(&sequence, &mut children)) as u32,
            text: NONE,
        };
        let is_pattern = |atom: &Atom| matches!(atom, Atom::Terminal(terminal) if *terminal >= Terminal::FIRST_PATTERN);
        match self.grammar.pattern_of(rule) {
            // A token that no given side holds stands for each of its examples.
            Some(pattern) if !sequence.iter().any(is_pattern) => {
                let examples = 0..pattern.examples.len() as u32;
                self.members
                    .extend(examples.map(|text| (state, Member { text, ..member })));
            }
            _ => self.members.push((state, member)),
        }
        self.sequence = sequence;
        Ok(())
    }

    /// A short way to the result of `add_instance`, for the rules that large grammars are made of.
    fn add_context_free(&mut self, head: Nonterminal, instance: usize) {
        let (rule, _) = self.orders.instances[instance];
        let mut children = SmallVec::<[Nonterminal; 8]>::new();
        for &ordered in &self.orders.children[instance] {
            children.push(self.variant_in_order(ordered));
        }
        let term = self.grammar.term(rule, self.views[0].side);
        self.sequence.clear();
        self.sequence
            .extend(term.iter().filter_map(|&token| match token {
                Token::Word(word) => Some(Atom::Terminal(Terminal::word(word))),
                _ => Some(Atom::Part(token.link()? as u32)),
            }));
        let state = self
            .trie
            .insert(head, &self.sequence, |link| children[link as usize]);
        let links = term.iter().filter_map(|token| Some(token.link()? as u32));
        let member = Member {
            rule: self.expansion.written_rule(rule),
            links: self.links.push(links) as u32,
            text: NONE,
        };
        self.members.push((state, member));
    }

    /// Lays the rule out, and returns the variant that this asks of each child.
    fn linearize(
        &self,
        variant: &Variant,
        instance: usize,
        sequence: &mut Vec<Atom>,
    ) -> SmallVec<[Variant; 4]> {
        let Self {
            grammar, orders, ..
        } = *self;
        let (rule, _) = orders.instances[instance];
        let ordered = &orders.children[instance];
        let mut children: SmallVec<[Variant; 4]> = ordered
            .iter()
            .map(|&ordered| Variant {
                ordered,
                pieces: Pieces::default(),
            })
            .collect();
        let mut remembered = 0;
        sequence.clear();
        if self.views.is_empty() {
            sequence.extend((0..children.len() as u32).map(Atom::Part));
        }
        for (nth, (&View { side, brackets }, shown)) in
            self.views.iter().zip(variant.pieces.by_view()).enumerate()
        {
            let child = |link: usize| &orders.categories[ordered[link] as usize];
            let term = grammar.term(rule, side);
            let is_in_pieces = grammar.categories.pieces(grammar.rule(rule).head, side) > 1;
            let mut laid_out = SmallVec::<[(Atom, Token); 16]>::new();
            for &piece in shown
                .iter()
                .take(if is_in_pieces { shown.len() } else { 1 })
            {
                let range = if is_in_pieces {
                    term::piece(term, piece.into())
                } else {
                    0..term.len()
                };
                lay_out(
                    term,
                    range,
                    brackets,
                    |link| child(link).layout(nth),
                    |atom, token| match token {
                        Token::Word(word) if grammar.patterns.contains_key(&word) => {
                            laid_out.push((Atom::Terminal(Terminal::pattern(word)), token))
                        }
                        // A tree has no marks.
                        Token::Word(_) if brackets && !grammar.writes(token, side) => {}
                        _ => laid_out.push((atom, token)),
                    },
                );
                laid_out.push((Atom::Break, Token::Gap));
            }
            if shown.is_empty() {
                laid_out.push((Atom::Break, Token::Gap));
            }
            let start = sequence.len();
            let mut emit = |atom, token| {
                sequence.push(atom);
                if let Some(Token::Call { link, piece }) = token {
                    children[link as usize].pieces.0.push(piece);
                }
            };
            if grammar.freedom().copies {
                let copy = |token, stretch| match token {
                    Token::Call { link, piece } => child(link as usize)
                        .edges(nth, piece)
                        .copy(grammar, stretch),
                    _ => Edges::PLAIN.copy(grammar, stretch),
                };
                with_copies(&laid_out, &mut remembered, copy, emit);
            } else {
                laid_out
                    .into_iter()
                    .for_each(|(atom, token)| emit(atom, Some(token)));
            }
            // A child that is not read on this side has an empty segment there, at a fixed place.
            let absent = children
                .iter()
                .zip(0..)
                .filter(|(child, _)| child.pieces.has_none_in_open_view());
            sequence.splice(start..start, absent.map(|(_, link)| Atom::Part(link)));
            for child in &mut children {
                child.pieces.0.push(Pieces::END_OF_VIEW);
            }
        }
        sequence.pop_if(|last| *last == Atom::Break);
        children
    }

    fn merge_a_pair(&mut self, sequence: &mut Vec<Atom>, children: &mut [Child]) {
        let fan_outs: Vec<usize> = children
            .iter()
            .map(|child| self.trie.fan_out(child.nonterminal))
            .collect();
        let pair = binarize::best_pair(sequence, &fan_outs);
        let inner = binarize::extract(sequence, pair);
        let mut merged = pair.map(|child| children[child as usize].clone());
        let links = finishing_order(&inner, &mut merged);
        let key = (inner, merged.map(|child| child.nonterminal));
        let nonterminal = self
            .helpers
            .get(&key)
            .copied()
            .unwrap_or_else(|| self.add_helper(&key.0, &key.1));
        self.helpers.insert(key, nonterminal);
        children[pair[0] as usize] = Child { nonterminal, links };
    }
}

/// Takes the children's links, in the order of the children's last segments.
fn finishing_order(sequence: &[Atom], children: &mut [Child]) -> SmallVec<[u32; 4]> {
    let mut links = SmallVec::new();
    for atom in sequence.iter().rev() {
        if let &Atom::Part(child) = atom {
            links.extend(children[child as usize].links.drain(..).rev());
        }
    }
    links.reverse();
    links
}
