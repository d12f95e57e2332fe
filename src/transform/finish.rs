//! From a working grammar to a grammar that the `.sg` language can say.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::grammar::{Category, Grammar, Label, NewRule, Symbol, Token, formalism, term};
use crate::support::context::Context;
use crate::support::error::Result;

impl WorkingGrammar {
    /// Keeps the trees, weights and counts. Fails if the start derives nothing.
    pub fn finish(mut self, context: &Context) -> Result<Grammar, Failure> {
        if self.freedoms.iter().any(|freedom| freedom.deletes) {
            self.silence_unwritten_links();
        }
        self.trim();
        if self.rules.is_empty() {
            return Err(Impossible::new("the result derives nothing").into());
        }
        context.check_cancelled()?;
        self.skip_idle_start();
        self.spell_out_unwritable_choices();
        self.wrap_sequences();
        self.link_what_cannot_stay_unlinked();
        context.check_cancelled()?;
        self.name_sides();
        self.drop_unusable_rule_names();
        let renamed = self.part_namesakes();
        self.root_tokens()?;
        let has_sites = |working: &Self| {
            working
                .in_use()
                .into_iter()
                .any(|at| working.nonterminals[at].site_for.is_some())
        };
        if !(renamed && has_sites(&self)) {
            let grammar = self.to_grammar(context)?;
            if can_be_written(&grammar) {
                return Ok(grammar);
            }
        }
        self.spell_out_sites();
        self.part_ranks();
        self.root_tokens()?;
        Ok(self.to_grammar(context)?)
    }

    /// The nonterminals that have rules, in the order of their first.
    pub fn in_use(&self) -> Vec<usize> {
        let mut seen = vec![false; self.nonterminals.len()];
        self.rules
            .iter()
            .map(|rule| rule.head)
            .filter(|&head| !std::mem::replace(&mut seen[head], true))
            .collect()
    }

    /// A helper start that only hands on to one nonterminal gives way to it.
    fn skip_idle_start(&mut self) {
        let mut own = self
            .rules
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.head == self.start);
        let (Some((at, rule)), None) = (own.next(), own.next()) else {
            return;
        };
        let [child] = rule.children[..] else { return };
        let is_call = |(side, term): (usize, &Vec<Token>)| {
            term.iter()
                .copied()
                .eq((0..self.nonterminals[child].pieces[side] as u16)
                    .map(|piece| Token::Call { link: 0, piece }))
        };
        let is_helper = rule.span().is_none()
            && rule.constraints.is_empty()
            && rule.log_base == 0.0
            && rule.features.is_empty();
        if is_helper && rule.terms.iter().enumerate().all(is_call) {
            self.rules.remove(at);
            self.start = child;
        }
    }

    /// The language reads each item in a call's brackets as an argument of its own. So an argument
    /// of several trees becomes a call of a helper that writes its arguments in a row.
    fn wrap_sequences(&mut self) {
        let mut helpers = FxHashMap::default();
        for at in 0..self.rules.len() {
            for side in 0..self.sides.len() {
                while let Some(trees) = sequence_as_argument(&self.rules[at].terms[side]) {
                    let shape = (side, trees.len());
                    let helper = *helpers
                        .entry(shape)
                        .or_insert_with(|| self.add_sequence(side, trees.len()));
                    let rule = &mut self.rules[at];
                    let term = &mut rule.terms[side];
                    term.insert(trees[trees.len() - 1].end, Token::Close);
                    for tree in trees[1..].iter().rev() {
                        term.insert(tree.start, Token::Comma);
                    }
                    term.insert(
                        trees[0].start,
                        Token::Apply {
                            link: rule.children.len() as u32,
                        },
                    );
                    rule.children.push(helper);
                }
            }
        }
    }

    /// Adds the nonterminal that writes so many arguments in a row on one side.
    fn add_sequence(&mut self, side: usize, length: usize) -> usize {
        let helper = self.add_helper(&format!("sequence{length}"));
        let params = length as u32;
        for (own, label) in self.nonterminals[helper].labels.iter_mut().enumerate() {
            *label = label
                .filter(|_| own == side)
                .map(|label| Label { params, ..label });
        }
        let mut terms = vec![Vec::new(); self.sides.len()];
        terms[side] = (0..params).map(Token::Param).collect();
        self.rules.push(Production::new(helper, Vec::new(), terms));
        helper
    }

    /// A nonterminal is on every side, or on just one, where all that it leads to must stay too.
    fn link_what_cannot_stay_unlinked(&mut self) {
        let sides_of =
            |at: usize| Vec::from_iter(self.nonterminals[at].labels.iter().map(Option::is_some));
        let is_lone = |at: usize| {
            let own = &self.nonterminals[at];
            own.labels.iter().flatten().count() == 1
                && own.pieces.iter().all(|&pieces| pieces == 1)
                && at != self.start
        };
        let changes_sides = |rule: &&Production| {
            is_lone(rule.head)
                && rule
                    .children
                    .iter()
                    .any(|&child| sides_of(child) != sides_of(rule.head))
        };
        let heads = self
            .rules
            .iter()
            .filter(changes_sides)
            .map(|rule| rule.head);
        let seeds = (0..self.nonterminals.len())
            .filter(|&at| !is_lone(at))
            .chain(heads);
        let must_link = self.spread_to_heads(seeds, |rule| rule.children.iter().copied());
        self.link(|at| must_link[at]);
    }

    /// Puts the chosen nonterminals on all sides. Where they were not, they write nothing.
    pub fn link(&mut self, is_chosen: impl Fn(usize) -> bool) {
        let lacks_side: Vec<bool> = self
            .nonterminals
            .iter()
            .map(|own| own.labels.contains(&None))
            .collect();
        self.spell_out_choices(|at| is_chosen(at) && lacks_side[at]);
        let is_partial = |at: usize| is_chosen(at) && lacks_side[at];
        let partial: Vec<usize> = self
            .in_use()
            .into_iter()
            .filter(|&at| is_partial(at))
            .collect();
        for rule in &mut self.rules {
            for (link, &child) in rule
                .children
                .iter()
                .enumerate()
                .filter(|&(_, &child)| is_partial(child))
            {
                let absent = self.nonterminals[child]
                    .labels
                    .iter()
                    .zip(&mut rule.terms)
                    .filter(|(l, _)| l.is_none());
                for (_, term) in absent {
                    // Inside the root, if there is one, so that the side stays one tree.
                    let depth = term
                        .iter()
                        .take_while(|token| matches!(token, Token::Apply { .. }))
                        .count();
                    let root = matches!(term.get(depth), Some(Token::Node(_)))
                        .then(|| term::tree_end(term, depth) - 1);
                    term.insert(
                        root.unwrap_or(term.len()),
                        Token::Call {
                            link: link as u32,
                            piece: 0,
                        },
                    );
                }
            }
        }
        if partial
            .iter()
            .any(|&at| self.nonterminals[at].site_for.is_some())
        {
            self.spell_out_sites();
        }
        for at in partial {
            let name = self.name(at);
            let own = self.nonterminals[at]
                .labels
                .iter()
                .flatten()
                .next()
                .map(|label| label.name);
            let label = Label::plain(own.unwrap_or_else(|| self.symbols.intern(&name)));
            let nonterminal = &mut self.nonterminals[at];
            for side in nonterminal.labels.iter_mut() {
                _ = side.get_or_insert(label);
            }
            nonterminal.alias = Some(name);
        }
    }

    fn to_grammar(&self, context: &Context) -> Result<Grammar> {
        let mut grammar = Grammar::new(self.symbols.clone(), self.sides.clone());
        grammar.styles.clone_from(&self.styles);
        grammar.freedoms.clone_from(&self.freedoms);
        grammar.attributes = self.attributes.clone();
        let patterns = self.rules.iter().filter_map(|rule| self.pattern_of(rule));
        grammar.patterns = patterns
            .map(|symbol| (symbol, self.patterns[&symbol].clone()))
            .collect();
        let is_choice = self.choices();
        let mut categories = vec![Category(0); self.nonterminals.len()];
        let (sites, others): (Vec<_>, Vec<_>) = self
            .in_use()
            .into_iter()
            .partition(|&at| self.nonterminals[at].site_for.is_some());
        for at in others {
            let labels = &self.nonterminals[at].labels;
            categories[at] = if is_choice[at] {
                grammar.categories.add_choice(labels.clone())
            } else {
                grammar.categories.intern(labels)
            };
            let pieces = self.nonterminals[at].pieces.iter().enumerate();
            for (side, &pieces) in pieces {
                grammar.categories.set_pieces(categories[at], side, pieces);
            }
        }
        for (at, auxiliary) in sites
            .into_iter()
            .filter_map(|at| Some((at, self.nonterminals[at].site_for?)))
        {
            categories[at] = grammar.optional_site(categories[auxiliary]);
        }
        for rule in self
            .rules
            .iter()
            .filter(|rule| self.nonterminals[rule.head].site_for.is_none())
        {
            context.check_cancelled()?;
            let order = term::link_order(&rule.terms.concat());
            let mut numbers = vec![0; order.len()];
            for (number, &link) in order.iter().enumerate() {
                numbers[link] = number;
            }
            let renumber = |term: &Vec<Token>| {
                term.iter()
                    .map(|token| token.relinked(|link| numbers[link]))
                    .collect()
            };
            let id = grammar.add_rule(NewRule {
                head: categories[rule.head],
                origin: rule.origin,
                log_base: rule.log_base,
                children: &Vec::from_iter(
                    order.iter().map(|&link| categories[rule.children[link]]),
                ),
                terms: &Vec::from_iter(rule.terms.iter().map(renumber)),
                features: &rule.features,
            });
            grammar.constrain(
                id,
                rule.constraints
                    .iter()
                    .filter_map(|own| own.relinked(|link| Some(numbers[link])))
                    .collect(),
            );
        }
        grammar.start = categories[self.start];
        grammar.feature_weights = self.feature_weights.clone();
        grammar.apply_feature_weights();
        Ok(grammar)
    }
}

/// The trees of the first argument in a term that has several.
pub fn sequence_as_argument(side: &[Token]) -> Option<Vec<Range<usize>>> {
    let calls = (0..side.len()).filter(|&at| matches!(side[at], Token::Apply { .. }));
    let arguments = calls.flat_map(|at| term::arguments(side, at));
    arguments
        .map(|argument| term::trees(side, argument).collect::<Vec<_>>())
        .find(|trees| trees.len() > 1)
}

/// Whether no rule that needs states has an optional site, and no state has two ranks on a side.
fn can_be_written(grammar: &Grammar) -> bool {
    let mut ranks = FxHashMap::<(usize, Symbol), u32>::default();
    let sides = 0..grammar.sides.len();
    let written = grammar
        .rule_ids()
        .filter(|&rule| grammar.span(rule).is_some());
    written
        .filter(|&rule| {
            !sides
                .clone()
                .all(|side| formalism::is_rooted(grammar, rule, side))
        })
        .all(|rule| {
            let mut ends = sides.clone().filter_map(|side| {
                Some((
                    side,
                    grammar.categories.label(grammar.rule(rule).head, side)?,
                ))
            });
            grammar
                .children(rule)
                .iter()
                .all(|&child| grammar.categories.site_for(child).is_none())
                && ends.all(|(side, label)| {
                    *ranks.entry((side, label.name)).or_insert(label.params) == label.params
                })
        })
}
