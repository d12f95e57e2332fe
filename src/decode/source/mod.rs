//! The binarized forest of one parse tree (Zhang, Fang, Xu and Wu 2011).

mod cyk;
mod dependencies;
mod read;
mod tree;

use std::ops::Range;

use crate::support::context::Context;
use crate::support::error::Result;
use tree::Phrase;

pub use read::{Parse, drop_traces, opens_conllu, tree_records, trees_in};
pub use tree::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binarization {
    None,
    Left,
    Right,
    /// The head takes the children on its right, then those on its left.
    Head,
    /// Neighbours combine if they share an ancestor within so many generations.
    Cyk(usize),
}

pub struct SourceForest {
    pub words: Vec<String>,
    /// Children come before their parents, and the root is last.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub label: String,
    /// The words under the node, of which there is at least one.
    pub span: Range<usize>,
    pub edges: Vec<Vec<Child>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Child {
    Node(usize),
    Word(usize),
}

impl SourceForest {
    pub fn new(tree: &Tree, how: Binarization, context: &Context) -> Result<Self> {
        let forest = Self {
            words: tree.words.clone(),
            nodes: Vec::new(),
        };
        let mut growing = Growing {
            forest,
            bytes: 0,
            context,
        };
        match how {
            Binarization::None => growing.copy(tree, |_| None),
            Binarization::Left => growing.copy(tree, |_| Some(0)),
            Binarization::Right => growing.copy(tree, |phrase| Some(phrase.children.len() - 1)),
            Binarization::Head => growing.copy(tree, |phrase| Some(phrase.head)),
            Binarization::Cyk(generations) => cyk::fill(&mut growing, tree, generations),
        }?;
        Ok(growing.forest)
    }

    /// Puts the `parts` of each word in its place. Binarizing comes first, and so never cuts
    /// through a word.
    pub fn split_words(&mut self, parts: impl Fn(&str) -> Vec<String>) {
        let mut starts = vec![0];
        for word in std::mem::take(&mut self.words) {
            self.words.extend(parts(&word));
            starts.push(self.words.len());
        }
        if starts.len() == self.words.len() + 1 {
            return;
        }
        for node in &mut self.nodes {
            node.span = starts[node.span.start]..starts[node.span.end];
            for edge in &mut node.edges {
                for child in std::mem::take(edge) {
                    match child {
                        Child::Word(word) => {
                            edge.extend((starts[word]..starts[word + 1]).map(Child::Word))
                        }
                        Child::Node(_) => edge.push(child),
                    }
                }
            }
        }
    }

    /// A word is its own label.
    pub fn label(&self, child: Child) -> &str {
        match child {
            Child::Node(node) => &self.nodes[node].label,
            Child::Word(word) => &self.words[word],
        }
    }

    pub fn span(&self, child: Child) -> Range<usize> {
        match child {
            Child::Node(node) => self.nodes[node].span.clone(),
            Child::Word(word) => word..word + 1,
        }
    }
}

struct Growing<'a> {
    forest: SourceForest,
    bytes: usize,
    context: &'a Context,
}

impl Growing<'_> {
    fn add(&mut self, label: String, span: Range<usize>, edges: Vec<Vec<Child>>) -> Result<Child> {
        let edge_bytes = edges
            .iter()
            .map(|edge| size_of::<Vec<Child>>() + size_of_val(&edge[..]));
        self.bytes += size_of::<Node>() + label.len() + edge_bytes.sum::<usize>();
        self.context.check("the binarized forest", self.bytes)?;
        self.forest.nodes.push(Node { label, span, edges });
        Ok(Child::Node(self.forest.nodes.len() - 1))
    }

    fn joined_label(&self, left: Child, right: Child) -> String {
        format!("{}_{}", self.forest.label(left), self.forest.label(right))
    }

    /// Copies the tree, binarizing each phrase outwards from the child that `pivot` names.
    fn copy(&mut self, tree: &Tree, pivot: impl Fn(&Phrase) -> Option<usize>) -> Result<()> {
        let mut copies = Vec::new();
        for phrase in &tree.phrases {
            let copy = |&child: &Child| {
                if let Child::Node(old) = child {
                    copies[old]
                } else {
                    child
                }
            };
            let mut children: Vec<Child> = phrase.children.iter().map(copy).collect();
            if let Some(mut at) = pivot(phrase) {
                while children.len() > 2 {
                    at = at.min(children.len() - 2);
                    let left = children[at];
                    let right = children.remove(at + 1);
                    let span = self.forest.span(left).start..self.forest.span(right).end;
                    children[at] = self.add(
                        self.joined_label(left, right),
                        span,
                        vec![vec![left, right]],
                    )?;
                }
            }
            copies.push(self.add(phrase.label.clone(), phrase.span.clone(), vec![children])?);
        }
        Ok(())
    }
}
