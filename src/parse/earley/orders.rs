//! Specialising categories by the order in which they write their parameters.
//!
//! `q(x1, x2) -> S(x2, x1)` and `q(x1, x2) -> S(x1, x2)` put different arguments between the three
//! segments of `q`. Each derivation has exactly one order, so the split changes no count. Working
//! bottom-up also leaves out whatever never finishes.
//!
//! A parameter that is copied counts where it first stands, and one that is deleted not at all.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::edges::Edges;
use crate::grammar::spelling::{JOIN, SPACE};
use crate::grammar::{Category, Grammar, RuleId, Token, term};
use crate::parse::linearize::{View, lay_out, segments_around};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::graph;
use crate::support::lists::Lists;
use crate::text;

/// A category with an order of its parameters for each view.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Ordered {
    pub category: Category,
    /// The list is empty if there is nothing to know of any view.
    shapes: Vec<Shape>,
}

/// What the parents of a category need to know of one view.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Shape {
    /// The segments and the parameters; nothing if it has no parameters.
    layout: Vec<Token>,
    /// The parameters of which some segment holds a copy.
    copied: Vec<u32>,
    /// The edges of each piece or segment, if a copy must repeat them.
    edges: Vec<Edges>,
}

impl Ordered {
    /// The order of the segments and the parameters on a view, if there are parameters.
    pub fn layout(&self, view: usize) -> Option<&[Token]> {
        self.shapes
            .get(view)
            .map(|shape| &shape.layout[..])
            .filter(|layout| !layout.is_empty())
    }

    pub fn edges(&self, view: usize, piece: u16) -> Edges {
        let edges = self
            .shapes
            .get(view)
            .and_then(|shape| shape.edges.get(piece as usize));
        edges.copied().unwrap_or(Edges::PLAIN)
    }

    fn copied(&self, view: usize) -> &[u32] {
        self.shapes.get(view).map_or(&[], |shape| &shape.copied)
    }
}

#[derive(Default)]
pub struct Orders {
    pub categories: Vec<Ordered>,
    /// The first ordered form of each category that finishes.
    pub first_forms: Vec<Option<u32>>,
    /// Each instance is a rule with an ordered form for its head and for each child.
    pub instances: Vec<(RuleId, u32)>,
    pub children: Lists<u32>,
    ids: FxHashMap<Ordered, u32>,
    /// For each view, the categories whose edges a copy must repeat. It is empty where none need be.
    needs_edges: Vec<Vec<bool>>,
}

/// Some of a grammar's rules.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub has: &'a dyn Fn(RuleId) -> bool,
    /// In order, some rules with no children, among which are all those that it has.
    pub childless: &'a [RuleId],
    /// The `uses` of the whole grammar.
    pub uses: &'a Lists<(RuleId, u32)>,
}

impl Selection<'_> {
    fn offers(&self, grammar: &Grammar, rule: RuleId) -> bool {
        (self.has)(rule) && grammar.is_live(rule)
    }
}

impl Orders {
    pub fn new(
        grammar: &Grammar,
        views: &[View],
        only: Option<Selection>,
        context: &Context,
    ) -> Result<Self> {
        let Some(rules) = only else {
            let all = Selection {
                has: &|_| true,
                childless: &Vec::from_iter(grammar.childless_rules()),
                uses: &grammar.uses(),
            };
            return Self::new(grammar, views, Some(all), context);
        };
        let mut this = Self {
            first_forms: vec![None; grammar.categories.len()],
            needs_edges: views
                .iter()
                .map(|&view| needs_edges(grammar, view))
                .collect(),
            ..Self::default()
        };
        let mut categories = grammar.categories.iter();
        if categories.any(|category| has_shapes(grammar, views, category)) {
            this.add_combinations(grammar, views, rules, context)?;
        } else {
            this.add_each_once(grammar, rules, context)?;
        }
        Ok(this)
    }

    /// A short way to the result of `add_combinations`, where no category has more than one form.
    fn add_each_once(
        &mut self,
        grammar: &Grammar,
        rules: Selection,
        context: &Context,
    ) -> Result<()> {
        let add = |this: &mut Self, rule| {
            if rules.offers(grammar, rule) {
                let head = this.only_form(grammar.rule(rule).head);
                this.instances.push((rule, head));
                let form = |child: &Category| {
                    this.first_forms[child.index()].expect("the children have finished")
                };
                this.children.push(grammar.children(rule).iter().map(form));
            }
        };
        for &rule in rules.childless {
            add(self, rule);
        }
        let mut missing: Vec<u32> = grammar.ranks().collect();
        let mut next = 0;
        while let Some(&Ordered { category, .. }) = self.categories.get(next) {
            for &(rule, _) in &rules.uses[category.index()] {
                missing[rule.index()] -= 1;
                if missing[rule.index()] == 0 {
                    add(self, rule);
                }
            }
            context.check("the compiled grammar", self.bytes())?;
            next += 1;
        }
        Ok(())
    }

    /// Adds each rule with each combination of the forms of its children.
    fn add_combinations(
        &mut self,
        grammar: &Grammar,
        views: &[View],
        rules: Selection,
        context: &Context,
    ) -> Result<()> {
        for &rule in rules.childless {
            if rules.offers(grammar, rule) {
                self.add(grammar, views, rule, &[])?;
            }
        }
        let mut forms = vec![SmallVec::<[u32; 2]>::new(); grammar.categories.len()];
        let mut missing: Vec<u32> = grammar.ranks().collect();
        let mut picks = Vec::new();
        let mut limits = Vec::new();
        let mut children = Vec::new();
        let mut next = 0;
        while let Some(&Ordered { category, .. }) = self.categories.get(next) {
            forms[category.index()].push(next as u32);
            let newest = forms[category.index()].len() - 1;
            if newest == 0 {
                for (rule, _) in rules.uses[category.index()].iter() {
                    missing[rule.index()] -= 1;
                }
            }
            for &(rule, link) in &rules.uses[category.index()] {
                if missing[rule.index()] > 0 || !rules.offers(grammar, rule) {
                    continue;
                }
                let link = link as usize;
                let categories = grammar.children(rule);
                // Each combination is made once: at the first link that takes the newest form.
                if newest == 0 && categories[..link].contains(&category) {
                    continue;
                }
                limits.clear();
                limits.extend(categories.iter().enumerate().map(
                    |(at, &child)| match at.cmp(&link) {
                        std::cmp::Ordering::Equal => newest..newest + 1,
                        std::cmp::Ordering::Less if child == category => 0..newest,
                        _ => 0..forms[child.index()].len(),
                    },
                ));
                picks.clear();
                picks.extend(limits.iter().map(|limit| limit.start));
                loop {
                    children.clear();
                    children.extend(
                        categories
                            .iter()
                            .zip(&picks)
                            .map(|(c, &pick)| forms[c.index()][pick]),
                    );
                    self.add(grammar, views, rule, &children)?;
                    context.check(
                        "the grammar, split by the order of its parameters,",
                        self.bytes(),
                    )?;
                    let Some(at) = (0..picks.len()).find(|&at| picks[at] + 1 < limits[at].end)
                    else {
                        break;
                    };
                    picks[at] += 1;
                    for before in 0..at {
                        picks[before] = limits[before].start;
                    }
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        // Each instance goes on to become a path of the trie.
        16 * self.children.bytes() + 256 * self.categories.len()
    }

    fn add(
        &mut self,
        grammar: &Grammar,
        views: &[View],
        rule: RuleId,
        children: &[u32],
    ) -> Result<()> {
        let category = grammar.rule(rule).head;
        let head = if has_shapes(grammar, views, category) {
            let shape = |(view, &View { side, .. })| {
                let instance = Instance {
                    orders: self,
                    grammar,
                    rule,
                    children,
                    view,
                    side,
                };
                instance.shape()
            };
            let shapes = views.iter().enumerate().map(shape).collect::<Result<_>>()?;
            self.form(Ordered { category, shapes })
        } else {
            self.only_form(category)
        };
        self.instances.push((rule, head));
        self.children.push(children.iter().copied());
        Ok(())
    }

    fn form(&mut self, ordered: Ordered) -> u32 {
        *self.ids.entry(ordered).or_insert_with_key(|ordered| {
            let form = self.categories.len() as u32;
            self.first_forms[ordered.category.index()].get_or_insert(form);
            self.categories.push(ordered.clone());
            form
        })
    }

    /// The form of a category that has no shapes.
    fn only_form(&mut self, category: Category) -> u32 {
        *self.first_forms[category.index()].get_or_insert_with(|| {
            let shapes = Vec::new();
            self.categories.push(Ordered { category, shapes });
            self.categories.len() as u32 - 1
        })
    }
}

/// Whether the parents of a category need to know more of it than its name.
fn has_shapes(grammar: &Grammar, views: &[View], category: Category) -> bool {
    let has_params = |view: &View| grammar.categories.params(category, view.side) > 0;
    grammar.freedom().copies || views.iter().any(has_params)
}

/// One view of a rule whose children each have an ordered form.
struct Instance<'a> {
    orders: &'a Orders,
    grammar: &'a Grammar,
    rule: RuleId,
    children: &'a [u32],
    view: usize,
    side: usize,
}

impl Instance<'_> {
    fn child(&self, link: usize) -> &Ordered {
        &self.orders.categories[self.children[link] as usize]
    }

    /// The words, calls, parameters and gaps of part of the rule's term, as they will stand.
    fn laid_out(&self, range: Range<usize>) -> Vec<Token> {
        let mut tokens = Vec::new();
        let term = self.grammar.term(self.rule, self.side);
        lay_out(
            term,
            range,
            false,
            |link| self.child(link).layout(self.view),
            |_, token| tokens.push(token),
        );
        tokens
    }

    fn edges(&self, token: Token) -> Edges {
        match token {
            Token::Word(word) => Edges::of_word(self.grammar, word, self.side),
            Token::Call { link, piece } => self.child(link as usize).edges(self.view, piece),
            _ => Edges::PLAIN,
        }
    }

    fn shape(&self) -> Result<Shape> {
        let head = self.grammar.rule(self.rule).head;
        let mut order = Vec::new();
        let mut copied = self.params_that_children_copy()?;
        let mut edges = vec![Edges::EMPTY];
        for token in self.laid_out(0..self.grammar.term(self.rule, self.side).len()) {
            match token {
                Token::Param(param) if !order.contains(&param) => order.push(param),
                Token::Gap => {}
                _ => {
                    if let Token::Param(param) = token {
                        copied.push(param);
                    }
                    let last = edges.len() - 1;
                    edges[last] = edges[last].then(self.edges(token));
                    continue;
                }
            }
            edges.push(Edges::EMPTY);
        }
        copied.sort_unstable();
        copied.dedup();
        if self.orders.needs_edges[self.view].get(head.index()) != Some(&true) {
            edges.clear();
        }
        let has_params = self.grammar.categories.params(head, self.side) > 0;
        Ok(Shape {
            layout: if has_params {
                segments_around(order)
            } else {
                Vec::new()
            },
            copied,
            edges,
        })
    }

    /// The rule's own parameters that stand in an argument which a child copies. Fails if the
    /// parser could not check such a copy.
    fn params_that_children_copy(&self) -> Result<Vec<u32>> {
        let term = self.grammar.term(self.rule, self.side);
        let mut params = Vec::new();
        let mut first_calls = FxHashMap::default();
        for (at, &token) in term.iter().enumerate() {
            let Token::Apply { link } = token else {
                continue;
            };
            let copied = self.child(link as usize).copied(self.view);
            if copied.is_empty() {
                continue;
            }
            let call = &term[at..term::tree_end(term, at)];
            if *first_calls.entry(link).or_insert(call) != call {
                return Err(self.refusal("copies a link with other arguments, and that link copies its parameters", "no method is known that takes polynomial time; give the copies the same arguments"));
            }
            let arguments = term::arguments(term, at);
            for &param in copied {
                let tokens = self.laid_out(arguments[param as usize].clone());
                let edges = tokens
                    .iter()
                    .fold(Edges::EMPTY, |edges, &token| edges.then(self.edges(token)));
                let is_mark = |mark| self.grammar.symbols.get(mark).is_some();
                if !self.orders.needs_edges[self.view].is_empty()
                    && !edges.is_plain()
                    && [JOIN, SPACE].into_iter().any(is_mark)
                {
                    return Err(self.refusal(
                        "has a copied argument that is empty, or has a `~` or a space at its edge",
                        "put the mark beside the parameter instead",
                    ));
                }
                params.extend(tokens.into_iter().filter_map(|token| {
                    if let Token::Param(own) = token {
                        Some(own)
                    } else {
                        None
                    }
                }));
            }
        }
        Ok(params)
    }

    fn refusal(&self, what: &str, help: &str) -> Error {
        let name = self.grammar.rule_name(self.rule).unwrap_or_default();
        let side = text::side(&self.grammar.sides, self.side);
        Error::unsupported(format!(
            "`copying` keeps {side} from being parsed: rule {name} {what}"
        ))
        .help(help)
    }
}

/// The categories that can stand in a copy on a view that is text.
fn needs_edges(grammar: &Grammar, View { side, brackets }: View) -> Vec<bool> {
    if brackets || !grammar.styles[side].is_text() || !grammar.freedom().copies {
        return Vec::new();
    }
    let is_apply = |token: &Token| matches!(token, Token::Apply { .. });
    let may_copy = |&rule: &RuleId| {
        grammar.freedom_taken(rule, side).copies || grammar.term(rule, side).iter().any(is_apply)
    };
    let children = |rule: RuleId| grammar.children(rule).iter().map(|child| child.0);
    let by_head = grammar.rules_by_head();
    let below = |category: u32| {
        by_head[category as usize]
            .iter()
            .flat_map(|&rule| children(rule))
    };
    let mut is_needed = vec![false; grammar.categories.len()];
    let roots = grammar.rule_ids().filter(may_copy).flat_map(children);
    for &category in graph::components(is_needed.len(), roots, below).items() {
        is_needed[category as usize] = true;
    }
    is_needed
}
