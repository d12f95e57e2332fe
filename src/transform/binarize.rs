//! Bringing each rule to its least rank, with a helper state for each block of its links.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Culprit, Production, WorkingGrammar};
use crate::grammar::factor::{self, Extent, Factoring, NOTHING, Outline, Part};
use crate::grammar::formalism::least_rank_of;
use crate::grammar::{Grammar, Origin, RuleName, Token, term};
use crate::support::context::Context;
use crate::support::error::Result;

/// How many of the rules that stay above rank 2 are shown.
const MAX_SHOWN: usize = 5;

/// The rules that stay above rank 2.
#[derive(Default)]
pub struct Unbinarized {
    pub count: usize,
    /// The first few, each with what stands in its way.
    pub shown: Vec<Culprit>,
}

impl WorkingGrammar {
    /// The grammar as `binarize` can take it.
    pub fn to_binarize(grammar: &Grammar, context: &Context) -> Result<Self, super::Failure> {
        super::refuse_copying(grammar, 0, "`binarize`")?;
        // The helpers of a long rule would have to hand its attributes on.
        if grammar.rule_ids().any(|rule| grammar.rank(rule) > 2) {
            return Self::as_written(&*grammar.expanded(context)?, context);
        }
        Self::as_written(grammar, context)
    }

    /// The rank that `binarize` brings it to.
    pub fn least_rank(&self) -> usize {
        let is_choice = self.choices();
        let written = self
            .rules
            .iter()
            .filter(|rule| self.nonterminals[rule.head].site_for.is_none());
        let least = |rule: &Production| {
            least_rank_of(rank(rule, &is_choice), rule.terms.iter().map(Vec::as_slice))
        };
        written.map(least).max().unwrap_or(0)
    }

    /// Puts a copy for each way of choosing in place of each long rule with links in its choices,
    /// since each way has its own order of links.
    fn make_choices_of_long_rules(&mut self, context: &Context) -> Result<()> {
        let is_choice = self.choices();
        let by_head = self.rules_by_head();
        let mut rules = Vec::new();
        let mut bytes = 0;
        for rule in &self.rules {
            let mut agenda = vec![rule.clone()];
            let is_long = !rule.is_alternative() && rank(rule, &is_choice) > 2;
            while let Some(own) = agenda.pop() {
                bytes += own.bytes();
                context.check("the binarized grammar", bytes)?;
                match self.choice_with_links(&own, &is_choice).filter(|_| is_long) {
                    Some(link) => {
                        let alternatives = by_head[own.children[link]].iter().rev();
                        agenda.extend(alternatives.map(|&at| own.inlined(link, &self.rules[at])));
                    }
                    None => rules.push(own),
                }
            }
        }
        self.rules = rules;
        self.trim();
        Ok(())
    }

    /// Keeps the trees, weights and counts.
    pub fn binarize(&mut self, context: &Context) -> Result<Unbinarized> {
        if self.rules.iter().any(Production::is_alternative) {
            self.make_choices_of_long_rules(context)?;
        }
        let is_choice = self.choices();
        let mut stuck = Unbinarized::default();
        let mut seen = FxHashSet::default();
        let mut bytes = 0;
        for rule in std::mem::take(&mut self.rules) {
            let done = self.rules.len();
            if rank(&rule, &is_choice) <= 2 {
                self.rules.push(rule);
            } else {
                let factoring =
                    Factoring::new(&Vec::from_iter(rule.terms.iter().map(Vec::as_slice)));
                // A one-sided rule has a copy for each side that uses it.
                if factoring.rank() > 2 && seen.insert(rule.span()) {
                    stuck.count += 1;
                    if let Some(span) = rule.span().filter(|_| stuck.shown.len() < MAX_SHOWN) {
                        let remark = format!("rank {}: {}", factoring.rank(), self.obstacle(&rule));
                        stuck.shown.push(Culprit {
                            input: 0,
                            span,
                            remark,
                        });
                    }
                }
                self.split(rule, &factoring);
            }
            bytes += self.rules[done..]
                .iter()
                .map(Production::bytes)
                .sum::<usize>();
            context.check("the binarized grammar", bytes)?;
        }
        Ok(stuck)
    }

    /// What the names of a rule's helpers start with: `passive`, or `VP-r3`.
    pub(super) fn stem(&self, rule: &Production) -> String {
        match rule.origin {
            Origin::Written {
                name: RuleName::Given(name),
                ..
            } => self.symbols[name].to_owned(),
            Origin::Written {
                name: name @ RuleName::Numbered { position: 1.., .. },
                ..
            } => {
                format!("{}-{}", self.name(rule.head), name.text(&self.symbols))
            }
            Origin::Alternative { .. } => "choice".to_owned(),
            _ => self.name(rule.head),
        }
    }

    fn obstacle(&self, rule: &Production) -> String {
        let orders: Vec<Vec<usize>> = rule
            .terms
            .iter()
            .map(|side| term::link_order(side))
            .collect();
        let Some(links) = factor::crossing_links(&orders) else {
            return "its nodes, arguments or pieces keep its links apart".to_owned();
        };
        let names: Vec<String> = links
            .iter()
            .map(|&link| self.name(rule.children[link]))
            .collect();
        format!(
            "{} cross; {}",
            names.join(" "),
            factor::describe(&links, &orders)
        )
    }

    /// Adds a rule for each block, outer ones first.
    fn split(&mut self, rule: Production, Factoring { blocks }: &Factoring) {
        let stem = self.stem(&rule);
        let top = blocks.len() - 1;
        let mut heads: Vec<usize> = (1..=top)
            .map(|nth| self.add_helper(&format!("{stem}-{nth}")))
            .collect();
        heads.reverse();
        heads.push(rule.head);
        let child = |&part: &Part| match part {
            Part::Link(link) => rule.children[link],
            Part::Block(block) => heads[block],
        };
        let production = |(parts, &head): (&Vec<Part>, &usize)| {
            Production::new(head, parts.iter().map(child).collect(), Vec::new())
        };
        let mut built: Vec<Production> = blocks.iter().zip(&heads).map(production).collect();
        for (side, whole) in rule.terms.iter().enumerate() {
            for (block, term) in cut(whole, blocks).into_iter().enumerate() {
                // A helper over unlinked nonterminals is itself unlinked.
                if term.is_empty() && block < top {
                    self.nonterminals[heads[block]].labels[side] = None;
                }
                built[block].terms.push(term);
            }
        }
        self.rules.extend(built.pop().map(
            |Production {
                 children, terms, ..
             }| Production {
                children,
                terms,
                ..rule
            },
        ));
        self.rules.extend(built.into_iter().rev());
    }
}

/// The number of a rule's links that are no choices.
fn rank(rule: &Production, is_choice: &[bool]) -> usize {
    rule.children
        .iter()
        .filter(|&&child| !is_choice[child])
        .count()
}

/// What each block writes of one side, with its parts for links.
fn cut(whole: &[Token], blocks: &[Vec<Part>]) -> Vec<Vec<Token>> {
    let outline = Outline::new(whole);
    let links = factor::extents(whole);
    let numbers: FxHashMap<Part, usize> = blocks
        .iter()
        .flat_map(|parts| parts.iter().copied().zip(0..))
        .collect();
    // The outermost block so far that starts at each position, and where it ends.
    let mut starting: Vec<Option<(usize, usize)>> = vec![None; whole.len()];
    let mut extents = Vec::<Extent>::new();
    let mut terms = Vec::new();
    for (block, parts) in blocks.iter().enumerate() {
        let extent = |&part: &Part| match part {
            Part::Link(link) => links.get(&link).copied().unwrap_or(NOTHING),
            Part::Block(inner) => extents[inner],
        };
        let extent = parts.iter().map(extent).fold(NOTHING, factor::both);
        extents.push(extent);
        let run = match extent {
            _ if block + 1 == blocks.len() => 0..whole.len(),
            NOTHING => 0..0,
            _ => outline.run(extent),
        };
        let mut rest = run.clone();
        let mut term = Vec::new();
        while let Some(at) = rest.next() {
            term.push(match starting[at] {
                Some((inner, end)) => {
                    rest.start = end;
                    Token::Call {
                        link: numbers[&Part::Block(inner)] as u32,
                        piece: 0,
                    }
                }
                None => whole[at].relinked(|link| numbers[&Part::Link(link)]),
            });
        }
        if !run.is_empty() {
            starting[run.start] = Some((block, run.end));
        }
        terms.push(term);
    }
    terms
}
