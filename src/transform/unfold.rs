//! Bringing a grammar into the form in which it can read trees on its last side: there, each
//! nonterminal derives exactly one tree, and each rule writes at least that tree's root.

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::grammar::{Token, term};
use crate::support::context::Context;
use crate::support::graph;

impl WorkingGrammar {
    /// Puts the rules of every other nonterminal in its place, which fails if one of those is
    /// recursive. Those that never write anything on the side stay, but are no longer called there.
    pub(super) fn unfold(&mut self, input: usize, context: &Context) -> Result<(), Failure> {
        let side = self.sides.len() - 1;
        self.drop_empty_calls(side);
        if side == 0 {
            self.split_off_subtrees();
        }
        let is_one_tree = self.one_tree(side);
        let is_read = |rule: &Production, link: usize| {
            rule.terms[side]
                .iter()
                .any(|token| token.link() == Some(link))
        };
        let must_go = |rule: &Production, link: usize| match rule.terms[side][..] {
            [Token::Call { link: only, .. }] if only as usize == link => true,
            _ => !is_one_tree[rule.children[link]] && is_read(rule, link),
        };
        let next_to_go =
            |rule: &Production| (0..rule.children.len()).find(|&link| must_go(rule, link));
        let by_head = self.rules_by_head();
        let below = |head: u32| {
            by_head[head as usize]
                .iter()
                .map(|&at| &self.rules[at])
                .flat_map(|rule| {
                    (0..rule.children.len())
                        .filter(|&link| must_go(rule, link))
                        .map(|link| rule.children[link] as u32)
                })
        };
        let mut unfolded: Vec<Vec<Production>> = vec![Vec::new(); self.nonterminals.len()];
        let mut bytes = 0;
        for members in graph::components(unfolded.len(), 0..unfolded.len() as u32, below).iter() {
            let head = members[0] as usize;
            let own = by_head[head].iter().map(|&at| &self.rules[at]);
            let recurses = |rule: &&Production| {
                (0..rule.children.len()).any(|link| {
                    must_go(rule, link) && members.contains(&(rule.children[link] as u32))
                })
            };
            if let Some(rule) = own.clone().find(recurses) {
                let remark = match self.nonterminals[head].params(side) {
                    0 => "can repeat without end, and is not one tree with a root of its own",
                    _ => "has parameters or adjoins, and can repeat without end",
                };
                return Err(Impossible::new("").rule(input, rule.span(), remark).into());
            }
            let mut agenda: Vec<Production> = own.rev().cloned().collect();
            while let Some(rule) = agenda.pop() {
                bytes += rule.bytes();
                context.check("the construction", bytes)?;
                match next_to_go(&rule) {
                    Some(link) => agenda.extend(
                        unfolded[rule.children[link]]
                            .iter()
                            .rev()
                            .map(|r| rule.inlined(link, r)),
                    ),
                    None => unfolded[head].push(rule),
                }
            }
        }
        self.rules = unfolded.into_iter().flatten().collect();
        self.trim();
        Ok(())
    }

    /// Stops calling, on the side, the nonterminals that never write anything there.
    pub(super) fn drop_empty_calls(&mut self, side: usize) {
        let writes = |token: &Token| !matches!(token, Token::Call { .. } | Token::Gap);
        let writers = self
            .rules
            .iter()
            .filter(|rule| rule.terms[side].iter().any(writes));
        let with_params =
            (0..self.nonterminals.len()).filter(|&at| self.nonterminals[at].params(side) > 0);
        let speaks =
            self.spread_to_heads(with_params.chain(writers.map(|rule| rule.head)), |rule| {
                rule.terms[side]
                    .iter()
                    .filter_map(|token| Some(rule.children[token.link()?]))
            });
        for Production {
            head,
            terms,
            children,
            ..
        } in &mut self.rules
        {
            terms[side].retain(|token| match *token {
                Token::Call { link, .. } => speaks[children[link as usize]],
                _ => speaks[*head],
            });
        }
    }

    /// Which nonterminals derive exactly one tree on the side.
    pub(super) fn one_tree(&self, side: usize) -> Vec<bool> {
        let has_gaps = |&at: &usize| {
            self.nonterminals[at].params(side) > 0 || self.nonterminals[at].pieces[side] != 1
        };
        let may_be_one = |term: &[Token]| match term {
            [Token::Call { .. } | Token::Word(_)] => true,
            [Token::Node(_), ..] => term::tree_end(term, 0) == term.len(),
            _ => false,
        };
        let heads = self
            .rules
            .iter()
            .filter(|rule| !may_be_one(&rule.terms[side]))
            .map(|rule| rule.head);
        let others = (0..self.nonterminals.len()).filter(has_gaps).chain(heads);
        let is_other = self.spread_to_heads(others, |rule| match rule.terms[side][..] {
            [Token::Call { link, .. }] => Some(rule.children[link as usize]).into_iter(),
            _ => None.into_iter(),
        });
        is_other.into_iter().map(|is_other| !is_other).collect()
    }

    /// With no other side to keep in step, each tree of a sequence can have a nonterminal of its
    /// own, so that recursion through a node is no obstacle.
    fn split_off_subtrees(&mut self) {
        let is_one_tree = self.one_tree(0);
        for at in 0..self.rules.len() {
            let old = self.rules[at].clone();
            let has_one_piece = |&child: &usize| self.nonterminals[child].pieces[0] == 1;
            if is_one_tree[old.head]
                || self.nonterminals[old.head].params(0) > 0
                || !old.children.iter().all(has_one_piece)
            {
                continue;
            }
            let mut term = Vec::new();
            let mut children = Vec::new();
            let adopt = |tokens: &[Token], children: &mut Vec<usize>| {
                Vec::from_iter(tokens.iter().map(|token| {
                    token.relinked(|link| {
                        children.push(old.children[link]);
                        children.len() - 1
                    })
                }))
            };
            for tree in
                term::trees(&old.terms[0], 0..old.terms[0].len()).map(|tree| &old.terms[0][tree])
            {
                if matches!(tree[0], Token::Node(_))
                    && tree.iter().any(|token| token.link().is_some())
                {
                    let helper = self.add_helper(&self.name(old.head));
                    let mut own = Vec::new();
                    let terms = vec![adopt(tree, &mut own)];
                    self.rules.push(Production {
                        origin: old.origin,
                        ..Production::new(helper, own, terms)
                    });
                    term.push(Token::Call {
                        link: children.len() as u32,
                        piece: 0,
                    });
                    children.push(helper);
                } else {
                    term.extend(adopt(tree, &mut children));
                }
            }
            let called = term::link_order(&old.terms[0]);
            children.extend(
                (0..old.children.len())
                    .filter(|link| !called.contains(link))
                    .map(|link| old.children[link]),
            );
            self.rules[at] = Production {
                children,
                terms: vec![term],
                ..old
            };
        }
    }
}
