//! Compiling a grammar, for some given sides, into the tries that the chart parser walks.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::binarize;
use super::orders::Orders;
use super::trie::{Nonterminal, Trie, TrieBuilder};
use crate::forest::{Bundles, Choice, NONE};
use crate::grammar::{Category, Grammar, Token, term};
use crate::parse::linearize::{Atom, Terminal, View, lay_out};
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

/// Which categories a plan can find.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The categories that the start leads to, where it leads to them.
    Start,
    Everything,
}

pub struct Standing {
    pub nonterminal: Nonterminal,
    pub category: Category,
    /// The pieces in sentence order, for each view on which there are several.
    pub pieces: SmallVec<[u16; 8]>,
}

/// A category whose parameters and pieces each come in one order.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Variant {
    ordered: u32,
    /// The pieces in sentence order, for each view on which there are several.
    pieces: SmallVec<[u16; 8]>,
}

/// A child of a sequence: one link, or a helper that stands for several.
#[derive(Clone)]
struct Child {
    nonterminal: Nonterminal,
    /// The links, in the order in which the parser finishes them.
    links: SmallVec<[u32; 4]>,
}

struct Compiler<'a> {
    grammar: &'a Grammar,
    views: &'a [View],
    orders: &'a Orders,
    trie: TrieBuilder,
    variants: FxHashMap<Variant, Nonterminal>,
    agenda: Vec<(Variant, Nonterminal)>,
    helpers: FxHashMap<(Vec<Atom>, [Nonterminal; 2]), Nonterminal>,
    /// Each rule, by the state of the trie in which it ends.
    choices: Vec<(usize, Choice)>,
    bundles: Bundles,
    sequence: Vec<Atom>,
}

impl Plan {
    pub fn new(grammar: &Grammar, views: &[View], reach: Reach, context: &Context) -> Result<Self> {
        let orders = Orders::new(grammar, views, context)?;
        let by_head = orders
            .instances
            .iter()
            .enumerate()
            .map(|(instance, &(_, head))| (head as usize, instance));
        let by_head = Lists::grouped(orders.categories.len(), by_head);
        let mut compiler = Compiler {
            grammar,
            views,
            orders: &orders,
            trie: TrieBuilder::default(),
            variants: FxHashMap::default(),
            agenda: Vec::new(),
            helpers: FxHashMap::default(),
            choices: Vec::new(),
            bundles: Bundles::default(),
            sequence: Vec::new(),
        };
        let goal = orders.forms[grammar.start.index()]
            .first()
            .map(|&start| compiler.goal(start));
        compiler.add_agenda(&by_head, context)?;
        if reach == Reach::Everything {
            let reached: FxHashSet<u32> = compiler
                .variants
                .keys()
                .map(|variant| variant.ordered)
                .collect();
            for ordered in
                (0..orders.categories.len() as u32).filter(|ordered| !reached.contains(ordered))
            {
                compiler.variant_in_order(ordered);
            }
            compiler.add_agenda(&by_head, context)?;
        }
        let Compiler {
            mut trie,
            choices,
            mut bundles,
            variants,
            ..
        } = compiler;
        let standing = |(Variant { ordered, pieces }, nonterminal)| Standing {
            nonterminal,
            category: orders.categories[ordered as usize].category,
            pieces,
        };
        let mut categories: Vec<Standing> = variants.into_iter().map(standing).collect();
        categories.sort_by_key(|standing| standing.nonterminal.0);
        let mut choices = Lists::grouped(trie.states(), choices.iter().copied());
        for state in 0..choices.len() {
            if !choices[state].is_empty() {
                trie.accept(state, bundles.push(choices.list_mut(state)));
            }
        }
        let sought = categories
            .iter()
            .filter(|_| reach == Reach::Everything)
            .map(|s| s.nonterminal);
        let trie = trie.finish(sought.chain(goal));
        let glue = categories
            .iter()
            .filter(|standing| Some(standing.category) == grammar.glue);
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
                self.add_instance(&variant, head, instance, context)?;
            }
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
        let category = self.orders.categories[ordered as usize].category;
        let counts = self
            .views
            .iter()
            .map(|view| self.grammar.categories.pieces(category, view.side) as u16);
        let pieces = counts
            .filter(|&count| count > 1)
            .flat_map(|count| 0..count)
            .collect();
        self.variant(Variant { ordered, pieces })
    }

    fn variant(&mut self, variant: Variant) -> Nonterminal {
        *self.variants.entry(variant).or_insert_with_key(|variant| {
            let category = self.orders.categories[variant.ordered as usize].category;
            let fan_outs = self
                .views
                .iter()
                .map(|view| self.grammar.categories.fan_out(category, view.side));
            let nonterminal = self.trie.nonterminal(fan_outs.sum::<usize>().max(1));
            self.agenda.push((variant.clone(), nonterminal));
            nonterminal
        })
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
        let links = self
            .bundles
            .links
            .push(finishing_order(&sequence, &mut children)) as u32;
        let choice = Choice::new(self.grammar, rule, links);
        let is_pattern = |atom: &Atom| matches!(atom, Atom::Terminal(terminal) if *terminal >= Terminal::FIRST_PATTERN);
        match self.grammar.pattern_of(rule) {
            // A token that no given side holds stands for each of its examples.
            Some(pattern) if !sequence.iter().any(is_pattern) => {
                let examples = 0..pattern.examples.len() as u32;
                self.choices
                    .extend(examples.map(|text| (state, Choice { text, ..choice })));
            }
            _ => self.choices.push((state, choice)),
        }
        self.sequence = sequence;
        context.check("the compiled grammar", self.trie.bytes())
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
        let categories = grammar.children(rule);
        let ordered = &orders.children[instance];
        let mut children: SmallVec<[Variant; 4]> = ordered
            .iter()
            .map(|&ordered| Variant {
                ordered,
                pieces: SmallVec::new(),
            })
            .collect();
        let mut own_pieces = variant.pieces.iter();
        sequence.clear();
        if self.views.is_empty() {
            sequence.extend((0..children.len() as u32).map(Atom::Part));
        }
        for (nth, &View { side, brackets }) in self.views.iter().enumerate() {
            // A child that is not on this side has an empty segment there, at a fixed place.
            let absent = categories
                .iter()
                .zip(0..)
                .filter(|&(&c, _)| grammar.categories.label(c, side).is_none());
            sequence.extend(absent.map(|(_, link)| Atom::Part(link)));
            let term = grammar.term(rule, side);
            let layout = |link: usize| orders.categories[ordered[link] as usize].layout(nth);
            let pieces = grammar.categories.pieces(grammar.rule(rule).head, side);
            for _ in 0..pieces {
                let piece = if pieces > 1 { own_pieces.next() } else { None };
                let range = piece.map_or(0..term.len(), |&piece| term::piece(term, piece.into()));
                lay_out(term, range, brackets, layout, |atom, token| {
                    match token {
                        Token::Word(word) if grammar.patterns.contains_key(&word) => {
                            sequence.push(Atom::Terminal(Terminal::pattern(word)))
                        }
                        // A tree has no marks.
                        Token::Word(_) if brackets && !grammar.writes(token, side) => {}
                        _ => sequence.push(atom),
                    }
                    if let Token::Call { link, piece } = token
                        && grammar.categories.pieces(categories[link as usize], side) > 1
                    {
                        children[link as usize].pieces.push(piece);
                    }
                });
                sequence.push(Atom::Break);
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
