//! The normal form that Theorem 1 asks of a center and its transducers: on the last side, the one
//! that is read, a rule has one symbol over its links, or one link alone, or nothing.

use super::{Failure, Impossible, Nonterminal, Production, WorkingGrammar};
use crate::grammar::{Label, Token, term};
use crate::support::context::Context;

impl WorkingGrammar {
    /// The working grammar has at most one other side. What it reads is put under `root`, to be one
    /// tree.
    pub(super) fn read_one_symbol_a_rule(
        &mut self,
        root: Token,
        input: usize,
        context: &Context,
    ) -> Result<(), Failure> {
        let side = self.sides.len() - 1;
        self.spell_out_sites();
        self.enclose(root);
        self.drop_empty_calls(side);
        let is_one_tree = self.one_tree(side);
        let reads_trees = |rule: &Production| {
            rule.terms[side]
                .iter()
                .filter_map(|token| token.link())
                .all(|link| is_one_tree[rule.children[link]])
        };
        if !self.rules.iter().all(reads_trees) {
            self.unfold(input, context)?;
        }
        let mut agenda = std::mem::take(&mut self.rules);
        let mut bytes = 0;
        agenda.reverse();
        while let Some(rule) = agenda.pop() {
            let read = &rule.terms[side];
            let deeper = term::trees(read, 1..read.len().saturating_sub(1))
                .find(|tree| read[tree.start].link().is_none());
            match deeper {
                Some(tree) => agenda.extend(self.split_pattern(rule, tree, input)?),
                None => {
                    bytes += rule.bytes();
                    self.rules.push(rule);
                }
            }
            context.check("the construction", bytes)?;
        }
        Ok(())
    }

    /// A helper's rule that reads one subtree, and the rule that calls the helper for it.
    fn split_pattern(
        &mut self,
        rule: Production,
        tree: std::ops::Range<usize>,
        input: usize,
    ) -> Result<[Production; 2], Failure> {
        let side = self.sides.len() - 1;
        let read = &rule.terms[side];
        let new = rule.children.len();
        let moved = term::link_order(&read[tree.clone()]);
        let call = Token::Call {
            link: new as u32,
            piece: 0,
        };
        let mut outer = vec![[&read[..tree.start], &[call], &read[tree.end..]].concat()];
        let mut inner = vec![read[tree].to_vec()];
        let name = self.fresh_symbol(&self.name(rule.head));
        let mut labels = vec![Some(Label::plain(name))];
        let mut pieces = vec![1];
        if side == 1 {
            let Some(Division {
                above,
                below,
                params,
            }) = self.divide(&rule, &moved)
            else {
                let remark =
                    "reads several subtrees under an inner node, and gives one of them arguments";
                return Err(Impossible::new("").rule(input, rule.span(), remark).into());
            };
            labels.insert(
                0,
                params.map(|params| Label {
                    name,
                    params: params as u32,
                }),
            );
            pieces.insert(0, below.split(|&token| token == Token::Gap).count());
            outer.insert(0, above);
            inner.insert(0, below);
        }
        let helper = self.add_nonterminal(Nonterminal {
            labels: labels.into(),
            pieces: pieces.into(),
            alias: None,
            site_for: None,
        });
        let all = [&rule.children[..], &[helper]].concat();
        let keep = |links: &[usize], terms: Vec<Vec<Token>>| {
            let mut numbers = vec![0; all.len()];
            for (number, &link) in links.iter().enumerate() {
                numbers[link] = number;
            }
            let renumber = |term: Vec<Token>| {
                term.iter()
                    .map(|token| token.relinked(|link| numbers[link]))
                    .collect()
            };
            (
                links.iter().map(|&link| all[link]).collect(),
                terms.into_iter().map(renumber).collect(),
            )
        };
        let (children, terms) = keep(&moved, inner);
        let lower = Production {
            origin: rule.origin,
            ..Production::new(helper, children, terms)
        }
        .unnamed();
        let (children, terms) = keep(
            &Vec::from_iter((0..=new).filter(|link| !moved.contains(link))),
            outer,
        );
        Ok([
            lower,
            Production {
                children,
                terms,
                ..rule
            },
        ])
    }

    /// Shares a rule's output with a helper, its new last link, that takes over the `moved` links.
    fn divide(&self, rule: &Production, moved: &[usize]) -> Option<Division> {
        let output = &rule.terms[0];
        let new = rule.children.len();
        let child = |link: usize| &self.nonterminals[rule.children[link]];
        let written = Vec::from_iter(
            moved
                .iter()
                .copied()
                .filter(|&link| child(link).labels[0].is_some()),
        );
        if let [only] = written[..] {
            let above = output
                .iter()
                .map(|token| token.relinked(|link| if link == only { new } else { link }));
            let below = child(only).handed_on(0, only as u32);
            return Some(Division {
                above: above.collect(),
                below,
                params: Some(child(only).params(0)),
            });
        }
        if written.iter().all(|&link| child(link).params(0) == 0) {
            // Each call is one piece of the helper.
            let mut above = output.clone();
            let mut calls = Vec::new();
            for token in above
                .iter_mut()
                .filter(|token| token.link().is_some_and(|link| written.contains(&link)))
            {
                let piece = u16::try_from(calls.len()).ok()?;
                calls.push(vec![std::mem::replace(
                    token,
                    Token::Call {
                        link: new as u32,
                        piece,
                    },
                )]);
            }
            return Some(Division {
                above,
                below: calls.join(&Token::Gap),
                params: written.first().map(|_| 0),
            });
        }
        let head = &self.nonterminals[rule.head];
        term::link_order(output)
            .iter()
            .all(|link| moved.contains(link))
            .then(|| Division {
                above: head.handed_on(0, new as u32),
                below: output.clone(),
                params: Some(head.params(0)),
            })
    }
}

struct Division {
    above: Vec<Token>,
    below: Vec<Token>,
    /// The helper's, if it writes anything.
    params: Option<usize>,
}
