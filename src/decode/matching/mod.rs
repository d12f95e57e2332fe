//! Matching tree-to-string rules on a source forest (Mi, Huang and Liu 2008), with glue where none
//! fits.

mod index;
mod rules;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::source::{Child, SourceForest};
use crate::forest::{Edge, Forest, NONE, Node};
use crate::grammar::Grammar;
use crate::grammar::glue::DEFAULT_LABEL;
use crate::parse::Parser;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;
use index::{Spellings, Spelt, State};
use rules::Rules;

pub use index::Index;

#[derive(Clone, Copy)]
pub struct Matcher<'a> {
    pub index: &'a Index,
    /// The one that was indexed, under any weights.
    pub grammar: &'a Grammar,
    /// The grammar's parser, if letter case is to be ignored.
    pub any_case: Option<&'a Parser>,
    pub pass_through: bool,
    /// The most words that a rule other than the glue may cover.
    pub max_span: Option<usize>,
    pub context: &'a Context,
}

pub enum Matched {
    /// The forest is over a grammar of its own, which has the same feature weights.
    Derivations(Box<Grammar>, Forest),
    /// The positions of the words that no rule translates.
    Untranslated(Vec<usize>),
}

struct Matching<'a> {
    matcher: Matcher<'a>,
    input: Spelt<'a>,
    rules: Rules<'a>,
    edges: Lists<Edge>,
    /// For each source node so far, the node of its derivations, if it has any.
    derived: Vec<Option<Node>>,
    bundles: FxHashMap<State, Option<u32>>,
    glues: FxHashMap<(&'a str, Vec<&'a str>), u32>,
    bare_words: FxHashMap<usize, Option<Node>>,
    /// The nodes that gather two tails for a longer rule, which rules share.
    pairs: FxHashMap<[Node; 2], Node>,
}

impl Matcher<'_> {
    pub fn run(self, forest: &SourceForest) -> Result<Matched> {
        let spell = |text: &String| -> Spellings {
            let exact = || self.grammar.symbols.get(text).into_iter().collect();
            self.any_case
                .map_or_else(exact, |parser| parser.matches(text, true))
        };
        let labels = forest.nodes.iter().map(|node| spell(&node.label)).collect();
        let mut matching = Matching {
            matcher: self,
            input: Spelt {
                forest,
                labels,
                words: forest.words.iter().map(spell).collect(),
            },
            rules: Rules::new(self.grammar, self.index.side),
            edges: Lists::default(),
            derived: Vec::new(),
            bundles: FxHashMap::default(),
            glues: FxHashMap::default(),
            bare_words: FxHashMap::default(),
            pairs: FxHashMap::default(),
        };
        for node in 0..forest.nodes.len() {
            let mut edges = matching.apply_rules(node)?;
            if edges.is_empty() {
                edges = matching.back_off(node);
            }
            matching
                .derived
                .push((!edges.is_empty()).then(|| matching.edges.push(edges) as Node));
            self.context
                .check("the forest of translations", matching.edges.bytes())?;
        }
        let Some(&Some(root)) = matching.derived.last() else {
            return Ok(Matched::Untranslated(matching.untranslated()));
        };
        let Matching { rules, edges, .. } = matching;
        let (grammar, bundles) = rules.finish(edges[root as usize][0].bundle);
        let incoming = |node: Node| edges[node as usize].iter().copied();
        Ok(Matched::Derivations(
            Box::new(grammar),
            Forest::new(edges.len(), root, incoming, Arc::new(bundles)),
        ))
    }
}

impl Matching<'_> {
    fn apply_rules(&mut self, node: usize) -> Result<Vec<Edge>> {
        let Matcher {
            index,
            max_span,
            context,
            ..
        } = self.matcher;
        let mut edges = Vec::new();
        if max_span.is_some_and(|most| self.input.forest.nodes[node].span.len() > most) {
            return Ok(edges);
        }
        for (state, frontier) in index.fits(
            &self.input,
            node,
            |node| self.derived[node].is_some(),
            context,
        )? {
            let copies = || self.rules.copies(index.rules(state).iter().copied(), None);
            if let Some(bundle) = *self.bundles.entry(state).or_insert_with(copies) {
                let tails = Vec::from_iter(frontier.iter().filter_map(|&node| self.derived[node]));
                edges.push(self.edge(&tails, bundle));
            }
        }
        Ok(edges)
    }

    /// Glue over each edge whose children all have translations.
    fn back_off(&mut self, node: usize) -> Vec<Edge> {
        let forest = self.input.forest;
        let mut edges = Vec::new();
        let label = forest.nodes[node].label.as_str();
        for children in &forest.nodes[node].edges {
            if let [Child::Word(word)] = children[..] {
                edges.extend(self.word_under(label, word));
                continue;
            }
            let tails = children.iter().map(|&child| match child {
                Child::Node(node) => Some((self.derived[node]?, forest.label(child))),
                Child::Word(word) => Some((self.bare_word(word)?, DEFAULT_LABEL)),
            });
            let Some((tails, labels)) = tails.collect::<Option<(Vec<_>, Vec<_>)>>() else {
                continue;
            };
            let glue = self.glues.entry((label, labels));
            let bundle = *glue.or_insert_with_key(|(label, labels)| self.rules.glue(label, labels));
            edges.push(self.edge(&tails, bundle));
        }
        edges
    }

    /// The word's rules under other tags, or else the word itself.
    fn word_under(&mut self, tag: &str, word: usize) -> Option<Edge> {
        let Matcher {
            index,
            pass_through,
            ..
        } = self.matcher;
        let known = self.input.words[word]
            .iter()
            .flat_map(|&word| index.rules_of_word(word))
            .copied();
        let bundle = self.rules.copies(known, Some(tag));
        let passed =
            || pass_through.then(|| self.rules.pass_through(tag, &self.input.forest.words[word]));
        bundle.or_else(passed).map(|bundle| Edge {
            tails: [NONE; 2],
            bundle,
        })
    }

    fn bare_word(&mut self, word: usize) -> Option<Node> {
        if let Some(&known) = self.bare_words.get(&word) {
            return known;
        }
        let node = self
            .word_under(DEFAULT_LABEL, word)
            .map(|edge| self.edges.push([edge]) as Node);
        self.bare_words.insert(word, node);
        node
    }

    fn edge(&mut self, tails: &[Node], bundle: u32) -> Edge {
        let gather = |[left, right]: [Node; 2], &next: &Node| match (left, right) {
            (NONE, _) => [next, NONE],
            (_, NONE) => [left, next],
            _ => {
                let pair = || {
                    self.edges.push([Edge {
                        tails: [left, right],
                        bundle: NONE,
                    }]) as Node
                };
                [*self.pairs.entry([left, right]).or_insert_with(pair), next]
            }
        };
        Edge {
            tails: tails.iter().fold([NONE; 2], gather),
            bundle,
        }
    }

    /// The words with no translation of their own; if some of them are in no translated phrase,
    /// just those.
    fn untranslated(&mut self) -> Vec<usize> {
        let forest = self.input.forest;
        let mut narrowest = vec![usize::MAX; forest.words.len()];
        for (node, _) in forest
            .nodes
            .iter()
            .zip(&self.derived)
            .filter(|(_, derived)| derived.is_some())
        {
            for width in narrowest[node.span.clone()].iter_mut() {
                *width = node.span.len().min(*width);
            }
        }
        let lacking = (0..narrowest.len())
            .filter(|&word| narrowest[word] > 1 && self.bare_word(word).is_none());
        let (alone, in_phrases): (Vec<_>, Vec<_>) =
            lacking.partition(|&word| narrowest[word] == usize::MAX);
        if alone.is_empty() { in_phrases } else { alone }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::decode::source::{Binarization, Tree};
    use crate::formats::treebank;
    use crate::load::Files;
    use crate::parse::Restriction;
    use crate::query::Query;

    #[test]
    fn only_glue_is_wider_than_max_span() {
        let text =
            "S(x1:N x2:P) -> x2 x1\nP(x1:N x2:N) -> x2 x1\nN(a) -> a\nN(b) -> b\nN(c) -> c\n";
        let context = &Context::default();
        let files =
            Files::from_text(Path::new("g.sg"), text.into(), &Default::default(), context).unwrap();
        let parser = files.link().unwrap().parser;
        let tree =
            Tree::from_tokens(&treebank::parse("(S (N a) (P (N b) (N c)))").unwrap()).unwrap();
        let source = SourceForest::new(&tree, Binarization::None, context).unwrap();
        let grammar = parser.grammar();
        let index = &Index::new(parser.grammar(), 0).unwrap();
        let translation = |max_span| {
            let matcher = Matcher {
                index,
                grammar,
                any_case: None,
                pass_through: false,
                max_span,
                context,
            };
            let Matched::Derivations(own, forest) = matcher.run(&source).unwrap() else {
                panic!()
            };
            Query::new(Restriction::anything(&parser))
                .best(&forest, &own, context)
                .unwrap()[0]
                .sentence(&own, 1)
        };
        assert_eq!(
            [None, Some(3), Some(2), Some(1)].map(translation),
            ["c b a", "c b a", "a c b", "a b c"]
        );
    }
}
