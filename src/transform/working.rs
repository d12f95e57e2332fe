//! A grammar under construction, whose nonterminals are numbers and need no distinct names yet.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::grammar::attributes::{Attributes, Constraint};
use crate::grammar::pattern::Patterns;
use crate::grammar::{
    Freedom, Grammar, Label, Labels, Origin, RuleName, Style, Symbol, Symbols, Token, term,
};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;
use crate::support::span::Span;

/// About what the allocator adds to each block.
const BLOCK_HEADER_BYTES: usize = 16;

#[derive(Clone)]
pub struct WorkingGrammar {
    pub symbols: Symbols,
    pub sides: Vec<String>,
    pub styles: Vec<Style>,
    pub patterns: Patterns,
    pub freedoms: Vec<Freedom>,
    pub attributes: Attributes,
    pub nonterminals: Vec<Nonterminal>,
    pub rules: Vec<Production>,
    pub start: usize,
    pub feature_weights: FxHashMap<Symbol, f64>,
}

#[derive(Clone)]
pub struct Nonterminal {
    /// The labels that it would like. On a side with none, it writes nothing and is not called.
    pub labels: Labels,
    pub pieces: SmallVec<[usize; 2]>,
    /// The name to take if another has the same labels. With none, it has first claim on them.
    pub alias: Option<String>,
    /// What may adjoin, if it is an optional site.
    pub site_for: Option<usize>,
}

/// A rule. Its links may be numbered in any order.
#[derive(Clone)]
pub struct Production {
    pub head: usize,
    pub children: Vec<usize>,
    pub terms: Vec<Vec<Token>>,
    pub log_base: f64,
    pub features: Vec<(Symbol, f64)>,
    /// Only a grammar that is taken `as_written` has any.
    pub constraints: Vec<Constraint>,
    /// A given name is written out if no other rule has it.
    pub origin: Origin,
}

impl Nonterminal {
    pub fn params(&self, side: usize) -> usize {
        self.labels[side].map_or(0, |label| label.params as usize)
    }

    /// What a rule with this head writes on a side to hand everything on to its link.
    pub fn handed_on(&self, side: usize, link: u32) -> Vec<Token> {
        let mut term = Vec::new();
        match self.labels[side] {
            None => {}
            Some(Label { params: 0, .. }) => {
                for piece in 0..self.pieces[side] as u16 {
                    if piece > 0 {
                        term.push(Token::Gap);
                    }
                    term.push(Token::Call { link, piece });
                }
            }
            Some(Label { params, .. }) => {
                term.push(Token::Apply { link });
                let end = |param| {
                    if param + 1 < params {
                        Token::Comma
                    } else {
                        Token::Close
                    }
                };
                term.extend((0..params).flat_map(|param| [Token::Param(param), end(param)]));
            }
        }
        term
    }
}

impl Production {
    /// A helper rule of weight 1, with no name and no place.
    pub fn new(head: usize, children: Vec<usize>, terms: Vec<Vec<Token>>) -> Self {
        Self {
            head,
            children,
            terms,
            log_base: 0.0,
            features: Vec::new(),
            constraints: Vec::new(),
            origin: unnamed(None),
        }
    }

    /// Where the rule that it comes from was written.
    pub fn span(&self) -> Option<Span> {
        match self.origin {
            Origin::Written { span, .. } => Some(span).filter(|&span| span != Span::default()),
            Origin::Alternative { span, .. } => Some(span),
            Origin::Skip | Origin::Adjoin => None,
        }
    }

    /// The same rule, in the same place, with no name.
    pub fn unnamed(self) -> Self {
        Self {
            origin: unnamed(self.span()),
            ..self
        }
    }

    /// One rule that does the work of this one and of `inner` at a link. The other links keep their
    /// order.
    pub fn inlined(&self, link: usize, inner: &Production) -> Self {
        let kept = self.children.len() - 1;
        let term = |(outer, inner): (&Vec<Token>, &Vec<Token>)| {
            let inner: Vec<Token> = inner
                .iter()
                .map(|token| token.relinked(|own| kept + 1 + own))
                .collect();
            let filled = term::substitute(outer, |at| (at == link).then_some(&inner[..]));
            filled
                .into_iter()
                .map(|token| token.relinked(|at| at - usize::from(at > link)))
                .collect()
        };
        Self {
            head: self.head,
            children: [
                &self.children[..link],
                &self.children[link + 1..],
                &inner.children,
            ]
            .concat(),
            terms: self.terms.iter().zip(&inner.terms).map(term).collect(),
            log_base: self.log_base + inner.log_base,
            features: [&self.features[..], &inner.features].concat(),
            constraints: Vec::new(),
            origin: unnamed(self.span().or(inner.span())),
        }
    }

    /// With what finishing and writing it will take.
    pub fn bytes(&self) -> usize {
        let block = |bytes: usize| {
            if bytes == 0 {
                0
            } else {
                bytes + BLOCK_HEADER_BYTES
            }
        };
        let terms = self.terms.iter().map(|term| block(size_of_val(&term[..])));
        2 * (size_of::<Self>()
            + block(size_of_val(&self.terms[..]))
            + terms.sum::<usize>()
            + block(size_of_val(&self.children[..]))
            + block(size_of_val(&self.features[..])))
    }
}

fn unnamed(span: Option<Span>) -> Origin {
    Origin::Written {
        name: RuleName::Numbered {
            file: None,
            position: 0,
        },
        span: span.unwrap_or_default(),
    }
}

impl WorkingGrammar {
    /// The useful rules of a grammar with no attributes, with a state for each choice. Each nonterminal
    /// has the number of its category.
    pub fn of(grammar: &Grammar) -> Self {
        debug_assert!(!grammar.has_attributes());
        let mut working = Self::with_choices(grammar);
        working.spell_out_choices(|_| true);
        working
    }

    /// A grammar with no rules, whose sides are lists of words.
    pub fn new(symbols: Symbols, sides: Vec<String>) -> Self {
        Self {
            symbols,
            styles: vec![Style::Words; sides.len()],
            freedoms: vec![Freedom::default(); sides.len()],
            attributes: Attributes::default(),
            sides,
            patterns: Patterns::default(),
            nonterminals: Vec::new(),
            rules: Vec::new(),
            start: 0,
            feature_weights: FxHashMap::default(),
        }
    }

    /// For a construction that leaves the links of each rule alone, and so can keep choices and
    /// attributes. A helper could not be written with its share in the attributes, so where one has a
    /// share they are compiled away.
    pub fn as_written(grammar: &Grammar, context: &Context) -> Result<Self, super::Failure> {
        super::refuse_bare_tokens(grammar)?;
        let has_share = |rule| match grammar.rule(rule).origin {
            Origin::Adjoin => true,
            Origin::Alternative { .. } => !grammar.constraints(rule).is_empty(),
            _ => false,
        };
        let working = if grammar.rule_ids().any(has_share) {
            Self::with_choices(&*grammar.expanded(context)?)
        } else {
            Self::with_choices(grammar)
        };
        context.check("the construction", working.bytes())?;
        Ok(working)
    }

    /// The memory of the rules and the symbols, with what finishing and writing them will take.
    pub fn bytes(&self) -> usize {
        self.rules.iter().map(Production::bytes).sum::<usize>() + 2 * self.symbols.bytes()
    }

    /// As `of`, for a construction that leaves choices as they are.
    pub fn with_choices(grammar: &Grammar) -> Self {
        let categories = &grammar.categories;
        let nonterminal = |category| Nonterminal {
            labels: categories.labels(category).into(),
            pieces: (0..grammar.sides.len())
                .map(|side| categories.pieces(category, side))
                .collect(),
            alias: None,
            site_for: categories
                .site_for(category)
                .map(|auxiliary| auxiliary.index()),
        };
        let production = |rule| Production {
            head: grammar.rule(rule).head.index(),
            children: grammar
                .children(rule)
                .iter()
                .map(|child| child.index())
                .collect(),
            terms: grammar.terms(rule).map(<[Token]>::to_vec).collect(),
            log_base: grammar.rule(rule).log_base,
            features: grammar.features(rule).collect(),
            constraints: grammar.constraints(rule).to_vec(),
            origin: grammar.rule(rule).origin,
        };
        let mut working = Self {
            symbols: grammar.symbols.clone(),
            sides: grammar.sides.clone(),
            styles: grammar.styles.clone(),
            patterns: grammar.patterns.clone(),
            freedoms: grammar.freedoms.clone(),
            attributes: grammar.attributes.clone(),
            nonterminals: categories.iter().map(nonterminal).collect(),
            rules: grammar
                .rule_ids()
                .filter(|&rule| grammar.is_live(rule))
                .map(production)
                .collect(),
            start: grammar.start.index(),
            feature_weights: grammar.feature_weights.clone(),
        };
        working.trim();
        working
    }

    pub fn add_nonterminal(&mut self, nonterminal: Nonterminal) -> usize {
        self.nonterminals.push(nonterminal);
        self.nonterminals.len() - 1
    }

    /// A new nonterminal in one piece with no parameters, whose name is like `wanted` and means
    /// nothing else.
    pub fn add_helper(&mut self, wanted: &str) -> usize {
        let label = Some(Label::plain(self.fresh_symbol(wanted)));
        let (labels, pieces) = self.sides.iter().map(|_| (label, 1)).unzip();
        self.add_nonterminal(Nonterminal {
            labels,
            pieces,
            alias: None,
            site_for: None,
        })
    }

    pub fn fresh_symbol(&mut self, wanted: &str) -> Symbol {
        let mut name = wanted.to_owned();
        // Doubling finds a free number in few tries, however many are taken.
        let is_taken = |nth: usize| self.symbols.get(&format!("{wanted}-{nth}")).is_some();
        if self.symbols.get(wanted).is_some() {
            let mut taken = 1;
            let mut free = 2;
            while is_taken(free) {
                taken = free;
                free *= 2;
            }
            while taken + 1 < free {
                let middle = (taken + free) / 2;
                *if is_taken(middle) {
                    &mut taken
                } else {
                    &mut free
                } = middle;
            }
            name = format!("{wanted}-{free}");
        }
        self.symbols.intern(&name)
    }

    /// A nonterminal's distinct labels, with `+` between them.
    pub fn name(&self, nonterminal: usize) -> String {
        let Nonterminal {
            labels,
            alias,
            site_for,
            ..
        } = &self.nonterminals[nonterminal];
        let mut names: Vec<&str> = labels
            .iter()
            .flatten()
            .map(|label| &self.symbols[label.name])
            .collect();
        names.dedup();
        match alias {
            Some(alias) => alias.clone(),
            None => names.join("+") + if site_for.is_some() { "?" } else { "" },
        }
    }

    /// For each nonterminal, the positions of its rules.
    pub fn rules_by_head(&self) -> Lists<usize> {
        Lists::grouped(
            self.nonterminals.len(),
            self.rules
                .iter()
                .enumerate()
                .map(|(at, rule)| (rule.head, at)),
        )
    }

    /// Counts the features into the weights.
    pub fn without_features(mut self) -> Self {
        let weights = std::mem::take(&mut self.feature_weights);
        for rule in &mut self.rules {
            let features = std::mem::take(&mut rule.features).into_iter();
            rule.log_base += features
                .map(|(name, value)| weights.get(&name).map_or(0.0, |w| w * value))
                .sum::<f64>();
        }
        self
    }

    /// The grammar with these sides, in this order. A side may be left out, or come twice.
    pub fn with_sides(mut self, sides: &[usize]) -> Self {
        fn pick<T: Clone, All: FromIterator<T>>(all: &[T], sides: &[usize]) -> All {
            sides.iter().map(|&side| all[side].clone()).collect()
        }
        self.list_tokens_outside(sides);
        let loses_labels = (0..self.sides.len()).any(|side| !sides.contains(&side));
        for at in 0..self.nonterminals.len() {
            let alias = loses_labels.then(|| self.name(at));
            let own = &mut self.nonterminals[at];
            own.labels = pick(&own.labels, sides);
            own.pieces = pick(&own.pieces, sides);
            own.alias = alias.or(own.alias.take());
        }
        for rule in self.rules.iter_mut() {
            rule.terms = pick(&rule.terms, sides);
        }
        Self {
            sides: pick(&self.sides, sides),
            styles: pick(&self.styles, sides),
            freedoms: pick(&self.freedoms, sides),
            ..self
        }
    }

    /// Gives each link that is deleted on all sides a silent copy of its nonterminal, so that the rule
    /// can call it. The copy has the same weights and counts.
    pub(super) fn silence_unwritten_links(&mut self) {
        let by_head = self.rules_by_head();
        let mut copies = FxHashMap::default();
        let mut next = 0;
        while let Some(rule) = self.rules.get(next) {
            let written = term::link_order(&rule.terms.concat());
            for link in (0..rule.children.len()).filter(|link| !written.contains(link)) {
                let child = self.rules[next].children[link];
                if self.nonterminals[child].labels.iter().all(Option::is_none) {
                    continue;
                }
                self.rules[next].children[link] = *copies.entry(child).or_insert_with(|| {
                    let alias = Some(format!("{}-deleted", self.name(child)));
                    let (labels, pieces) = self.sides.iter().map(|_| (None, 1)).unzip();
                    let head = self.add_nonterminal(Nonterminal {
                        labels,
                        pieces,
                        alias,
                        site_for: None,
                    });
                    for &at in &by_head[child] {
                        let times = self
                            .pattern_of(&self.rules[at])
                            .map_or(1, |pattern| self.patterns[&pattern].examples.len());
                        let silent = Production {
                            head,
                            terms: vec![Vec::new(); self.sides.len()],
                            ..self.rules[at].clone()
                        };
                        self.rules
                            .extend(std::iter::repeat_n(silent.unnamed(), times));
                    }
                    head
                });
            }
            next += 1;
        }
    }

    /// Gives the grammar a new start that puts the last side under one more node, so that it is one
    /// tree.
    pub(super) fn enclose(&mut self, root: Token) {
        let old = self.nonterminals[self.start].clone();
        let calls = |side: usize| {
            old.handed_on(side, 0)
                .into_iter()
                .filter(|&token| token != Token::Gap)
        };
        let mut terms: Vec<Vec<Token>> = (0..self.sides.len())
            .map(|side| calls(side).collect())
            .collect();
        if let Some(last) = terms.last_mut() {
            *last = [&[root], &last[..], &[Token::Close]].concat();
        }
        let start = self.add_helper("start");
        self.rules
            .insert(0, Production::new(start, vec![self.start], terms));
        self.start = start;
    }

    /// Turns each optional site into a state with two rules of its own.
    pub fn spell_out_sites(&mut self) {
        for at in 0..self.nonterminals.len() {
            if self.nonterminals[at].site_for.is_some() {
                let name = self.fresh_symbol(&self.name(at));
                let site = &mut self.nonterminals[at];
                for label in site.labels.iter_mut().flatten() {
                    label.name = name;
                }
                site.site_for = None;
            }
        }
        for rule in self
            .rules
            .iter_mut()
            .filter(|rule| matches!(rule.origin, Origin::Skip | Origin::Adjoin))
        {
            rule.origin = unnamed(None);
        }
    }

    /// Leaves out the rules that are in no derivation, and the sites at which nothing can adjoin.
    pub fn trim(&mut self) {
        let mut useful = self.useful_rules().into_iter();
        self.rules.retain(|_| useful.next() == Some(true));
        let by_head = self.rules_by_head();
        let is_idle = |site: usize| {
            self.nonterminals[site]
                .site_for
                .is_some_and(|auxiliary| by_head[auxiliary].is_empty())
        };
        for at in 0..self.rules.len() {
            while let Some(link) = self.rules[at]
                .children
                .iter()
                .position(|&child| is_idle(child))
            {
                let rule = &self.rules[at];
                let skip = by_head[self.rules[at].children[link]][0];
                self.rules[at] = Production {
                    origin: rule.origin,
                    ..rule.inlined(link, &self.rules[skip])
                };
            }
        }
        self.rules.retain(|rule| !is_idle(rule.head));
    }
}
