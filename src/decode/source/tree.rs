//! One parse tree, with a head for each phrase.

use std::ops::Range;

use super::Child;
use crate::formats::treebank;
use crate::parse::TreeToken;
use crate::support::error::{Error, Result};
use crate::syntax::quote;

#[derive(Default)]
pub struct Tree {
    pub(super) words: Vec<String>,
    /// Children come before their parents, and the root is last.
    pub(super) phrases: Vec<Phrase>,
}

pub(super) struct Phrase {
    pub label: String,
    pub span: Range<usize>,
    /// The phrase has at least one child.
    pub children: Vec<Child>,
    /// A position in `children`.
    pub head: usize,
}

impl Tree {
    pub fn from_tokens(tokens: &[TreeToken]) -> Result<Self> {
        let mut tree = Self::default();
        let mut open = Vec::new();
        let mut children = Vec::new();
        for token in tokens {
            match token {
                TreeToken::Open(label) => open.push((label, std::mem::take(&mut children))),
                TreeToken::Word(word) => {
                    children.push(Child::Word(tree.words.len()));
                    tree.words.push(word.clone());
                }
                TreeToken::Close => {
                    let Some((label, siblings)) = open.pop() else {
                        break;
                    };
                    let own = std::mem::replace(&mut children, siblings);
                    if own.is_empty() {
                        return Err(Error::malformed(format!(
                            "the node `{label}` has no words under it"
                        ))
                        .help("remove empty nodes from the tree"));
                    }
                    let head = tree.guess_head(label, &own);
                    children.push(tree.add(label.clone(), own, head));
                }
            }
        }
        crate::text::check_length(tree.words.len())?;
        match children[..] {
            [Child::Node(_)] if open.is_empty() => Ok(tree),
            _ => Err(Error::malformed("this is not one tree")
                .help("put all of it under one root, as in `(S (NP i) (VP sleep))`")),
        }
    }

    pub fn words(&self) -> &[String] {
        &self.words
    }

    pub fn has_traces(&self) -> bool {
        self.phrases
            .iter()
            .any(|phrase| phrase.label == treebank::TRACE)
    }

    /// The tree without its traces, or `None` if it has nothing else.
    pub fn without_traces(&self) -> Option<Self> {
        Self::from_tokens(&treebank::without_traces(self.tokens())).ok()
    }

    fn tokens(&self) -> Vec<TreeToken> {
        // `None` closes a phrase.
        let mut agenda = Vec::from_iter(
            self.phrases
                .len()
                .checked_sub(1)
                .map(|root| Some(Child::Node(root))),
        );
        let mut tokens = Vec::new();
        while let Some(next) = agenda.pop() {
            tokens.push(match next {
                None => TreeToken::Close,
                Some(Child::Word(word)) => TreeToken::Word(self.words[word].clone()),
                Some(Child::Node(phrase)) => {
                    agenda.push(None);
                    agenda.extend(
                        self.phrases[phrase]
                            .children
                            .iter()
                            .rev()
                            .copied()
                            .map(Some),
                    );
                    TreeToken::Open(self.phrases[phrase].label.clone())
                }
            });
        }
        tokens
    }

    /// As a treebank writes it, on one line.
    pub fn bracketed(&self) -> String {
        let spell = |token: &TreeToken| match token {
            TreeToken::Open(label) => format!(" ({}", quote(label)),
            TreeToken::Word(word) => format!(" {}", quote(word)),
            TreeToken::Close => ")".to_owned(),
        };
        self.tokens()
            .iter()
            .map(spell)
            .collect::<String>()
            .trim_start()
            .to_owned()
    }

    pub(super) fn add(&mut self, label: String, children: Vec<Child>, head: usize) -> Child {
        let span = self.span(children[0]).start..self.span(children[children.len() - 1]).end;
        self.phrases.push(Phrase {
            label,
            span,
            children,
            head,
        });
        Child::Node(self.phrases.len() - 1)
    }

    pub(super) fn span(&self, child: Child) -> Range<usize> {
        match child {
            Child::Node(phrase) => self.phrases[phrase].span.clone(),
            Child::Word(word) => word..word + 1,
        }
    }

    /// The last child labelled as the phrase less its `P`, a preterminal if there is one; else the
    /// last whose label begins so (`VBD` in `VP`); else the last child.
    fn guess_head(&self, label: &str, children: &[Child]) -> usize {
        let stem = label
            .strip_suffix(['P', 'p'])
            .filter(|stem| !stem.is_empty());
        let fitness = |&at: &usize| match (children[at], stem) {
            (Child::Node(child), Some(stem)) if self.phrases[child].label.starts_with(stem) => {
                let Phrase {
                    label, children, ..
                } = &self.phrases[child];
                Some((label == stem, matches!(children[..], [Child::Word(_)])))
            }
            _ => None,
        };
        (0..children.len()).max_by_key(fitness).unwrap_or(0)
    }
}
