//! Restricting a grammar to given sentences or trees, which leaves a forest of derivations.
//!
//! `earley` serves every formalism and every number of sides. A tree is read as the string of
//! its brackets, the given sides are read one after another, and a category covers a tuple of
//! segments of that one string: one for each piece, and one more for each parameter.
//!
//! `cky` does the same faster for one sentence under a grammar of the kind that decoders use, and
//! `dense` for a sentence pair that fills the chart of an ITG. Only this file chooses among them.

mod cky;
pub mod cost;
mod dense;
mod earley;
mod input;
mod lattice;
mod lexicon;
mod linearize;
mod prefix;
mod unknown;

use std::borrow::Cow;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::forest::{Count, Expectation, Forest, Totals, Unweighted};
use crate::grammar::attributes::Reach;
use crate::grammar::{Category, Grammar, RuleId, Token};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;
use dense::Dense;
use earley::orders::Selection;
use earley::plan::Plan;
use lattice::{Extent, Lattice};
use lexicon::Lexicon;
use linearize::View;

pub use cky::Keep;
pub use earley::items::Item;
pub use input::{Case, Input, Restriction, TreeToken};
pub use lattice::typed_words;
pub use linearize::Next;

/// A grammar, with the tables that parsing builds from it on first use.
pub struct Parser {
    grammar: Arc<Grammar>,
    /// The most words of an input that a rule other than the glue may cover.
    pub max_span: Option<usize>,
    /// The CKY table of each side, if the grammar suits it there.
    tables: Vec<OnceLock<Option<cky::Table>>>,
    /// The rules as the dense kernel takes them, if the grammar suits it.
    shape: OnceLock<Option<dense::Shape>>,
    /// The parser of the grammar with its choices made: those that hold links, and then all.
    without_choices: [OnceLock<Box<Parser>>; 2],
    /// The parser of the grammar with nothing in its braces.
    without_attributes: OnceLock<Box<Parser>>,
    /// All the derivations, if there are any and they fit in memory.
    language: OnceLock<Option<Forest>>,
    plans: Mutex<Vec<(Purpose, Arc<Plan>)>>,
    lexicon: OnceLock<Lexicon>,
    by_head: OnceLock<Lists<RuleId>>,
    uses: OnceLock<Lists<(RuleId, u32)>>,
    childless_by_word: Vec<OnceLock<Lists<RuleId>>>,
}

type Purpose = (Vec<View>, Reach);

/// An input that has derivations.
pub struct Parse {
    /// The forest has at least the derivations that were to be kept.
    pub forest: Forest,
    /// The totals of all the derivations, if they were asked for.
    pub totals: Option<Totals>,
}

/// What the E-step of training gets of one example.
pub enum Expected {
    /// The dense kernel has counted under the given weights, and leaves nothing to keep.
    Counted(Expectation),
    /// The forest serves any weights. It is `None` if the example has no derivation.
    Forest(Option<Unweighted>),
}

impl Parser {
    pub fn new(grammar: Grammar, max_span: Option<usize>) -> Self {
        Self {
            tables: grammar.sides.iter().map(|_| OnceLock::new()).collect(),
            childless_by_word: grammar.sides.iter().map(|_| OnceLock::new()).collect(),
            grammar: Arc::new(grammar),
            max_span,
            shape: OnceLock::new(),
            without_choices: Default::default(),
            without_attributes: OnceLock::new(),
            language: OnceLock::new(),
            plans: Mutex::default(),
            lexicon: OnceLock::new(),
            by_head: OnceLock::new(),
            uses: OnceLock::new(),
        }
    }

    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The grammar, for an answer to keep.
    pub fn shared_grammar(&self) -> Arc<Grammar> {
        Arc::clone(&self.grammar)
    }

    /// The parser of the same derivations under a grammar that has no choice which holds links, or
    /// none at `all`. Decoders need each rule's output in one order.
    pub fn without_choices(&self, all: bool, context: &Context) -> Result<&Parser> {
        let place = &self.without_choices[usize::from(all)];
        if let Some(parser) = place.get() {
            return Ok(parser);
        }
        let is_wanted = |choice| all || self.grammar.categories.has_params(choice);
        Ok(match self.grammar.with_choices_made(is_wanted, context)? {
            Cow::Borrowed(_) => self,
            Cow::Owned(grammar) => {
                place.get_or_init(|| Box::new(Parser::new(grammar, self.max_span)))
            }
        })
    }

    pub fn without_attributes(&self) -> &Parser {
        self.without_attributes.get_or_init(|| {
            Box::new(Parser::new(
                self.grammar.without_attributes(),
                self.max_span,
            ))
        })
    }

    /// The parser of the same rules, of which Home Assistant's wildcards have weight 0.
    pub fn without_wildcards(&self) -> Parser {
        let grammar = self.grammar();
        let is_wildcard = |rule| {
            grammar
                .pattern_of(rule)
                .is_some_and(|pattern| pattern.is_wildcard)
        };
        let log_weight = |rule| {
            if is_wildcard(rule) {
                f64::NEG_INFINITY
            } else {
                grammar.rule(rule).log_weight
            }
        };
        Parser::new(grammar.reweighted(log_weight), self.max_span)
    }

    /// The forest of all the derivations, which is kept. Gives `None` if there are none, or if it
    /// would pass the usual limit on memory.
    pub fn language(&self) -> Option<&Forest> {
        let parse = || self.forest(&Restriction::anything(self), Keep::All, &Context::default());
        self.language
            .get_or_init(|| parse().ok().flatten())
            .as_ref()
    }

    pub fn lexicon(&self) -> &Lexicon {
        self.lexicon.get_or_init(|| Lexicon::new(&self.grammar))
    }

    /// The live rules of a category, heaviest first.
    pub fn rules_of(&self, category: Category) -> &[RuleId] {
        let by_head = self.by_head.get_or_init(|| {
            let mut by_head = self.grammar.rules_by_head();
            let weight = |rule: &RuleId| self.grammar.rule(*rule).log_weight;
            for head in 0..by_head.len() {
                by_head
                    .list_mut(head)
                    .sort_by(|a, b| weight(b).total_cmp(&weight(a)));
            }
            by_head
        });
        &by_head[category.index()]
    }

    /// Parses with the fastest parser that can do what is asked. Gives `None` if no derivation
    /// fits.
    pub fn parse(
        &self,
        given: &Restriction,
        keep: Keep,
        wants_totals: bool,
        context: &Context,
    ) -> Result<Option<Parse>> {
        given.check_length()?;
        if let Keep::Best(k) = keep
            && let Some(dense) = Dense::if_worthwhile(self, given, wants_totals, context)
        {
            let Some(viterbi) = dense.viterbi(|rule| self.grammar.rule(rule).log_weight)? else {
                return Ok(None);
            };
            let forest = viterbi.pruned(k)?;
            if !wants_totals {
                return Ok(Some(Parse {
                    forest,
                    totals: None,
                }));
            }
            // The kernel has plain floats, so weights that lie far apart are left to the general
            // parser.
            if let Some(log_total) = viterbi.log_total()?
                && let Some(count) = dense.count()?
            {
                let totals = Totals {
                    count: Count::Finite(count),
                    log_total: Some(log_total),
                };
                return Ok(Some(Parse {
                    forest,
                    totals: Some(totals),
                }));
            }
        }
        self.parse_sparse(given, keep, wants_totals, context)
    }

    /// A forest with at least the derivations to be kept, or `None` if no derivation fits.
    pub fn forest(
        &self,
        given: &Restriction,
        keep: Keep,
        context: &Context,
    ) -> Result<Option<Forest>> {
        Ok(self
            .parse(given, keep, false, context)?
            .map(|parse| parse.forest))
    }

    pub fn accepts(&self, given: &Restriction, context: &Context) -> Result<bool> {
        Ok(self.forest(given, Keep::Best(1), context)?.is_some())
    }

    /// Parses an example for training, given a log weight for each rule.
    pub fn expect(
        &self,
        given: &Restriction,
        log_weights: &[f64],
        context: &Context,
    ) -> Result<Expected> {
        given.check_length()?;
        if let Some(dense) = Dense::if_worthwhile(self, given, true, context)
            && let Some(expectation) = dense.expect(log_weights)?
        {
            return Ok(Expected::Counted(expectation));
        }
        let parse = self.parse_sparse(given, Keep::All, false, context)?;
        Ok(Expected::Forest(
            parse.map(|parse| Unweighted::new(&parse.forest)),
        ))
    }

    /// Parses with a chart that holds only what is proved.
    fn parse_sparse(
        &self,
        given: &Restriction,
        keep: Keep,
        wants_totals: bool,
        context: &Context,
    ) -> Result<Option<Parse>> {
        let lattice = Lattice::new(self, given, Extent::Whole);
        if lattice.is_hopeless {
            return Ok(None);
        }
        let max_span = given.max_span.map(|limit| limit.words);
        let longest = max_span
            .unwrap_or(usize::MAX)
            .min(lattice.len().saturating_sub(2));
        let table = || match given.views()[..] {
            [
                View {
                    side,
                    brackets: false,
                },
            ] if lattice.is_chain()
                && (max_span.is_none() || lattice.has_a_word_for_each_arc()) =>
            {
                self.tables[side]
                    .get_or_init(|| cky::Table::new(&self.grammar, side))
                    .as_ref()
            }
            _ => None,
        };
        let summed = |forest: Option<Forest>| {
            let with_totals = |forest: Forest| {
                Ok(Parse {
                    totals: wants_totals.then(|| forest.totals(context)).transpose()?,
                    forest,
                })
            };
            forest.map(with_totals).transpose()
        };
        if longest > cky::LONG_SPAN || table().is_none() {
            let plan = self.plan(given, Reach::Start, context)?;
            if let Ok(forest) =
                earley::parse(&plan, &lattice, max_span, || table().is_some(), context)?
            {
                return summed(forest);
            }
        }
        let table = table().expect("the general parser gives way only to a table");
        if wants_totals && longest <= cky::TALLIED_SPAN {
            return summed(
                table
                    .parse(&lattice, max_span, Keep::All, false, context)?
                    .map(|parse| parse.forest),
            );
        }
        table.parse(&lattice, max_span, keep, wants_totals, context)
    }

    /// For each category, the rules that have it as a child, and at which link.
    fn uses(&self) -> &Lists<(RuleId, u32)> {
        self.uses.get_or_init(|| self.grammar.uses())
    }

    /// For each symbol, the rules with no children whose first word it is on a side. One more list
    /// has those with no word there.
    fn childless_by_word(&self, side: usize) -> &Lists<RuleId> {
        self.childless_by_word[side].get_or_init(|| {
            let wordless = self.grammar.symbols.len();
            let first_word = |rule| {
                let mut term = self.grammar.term(rule, side).iter();
                term.find_map(|token| match token {
                    Token::Word(word) => Some(word.0 as usize),
                    _ => None,
                })
            };
            let childless = self.grammar.childless_rules();
            let keyed = childless.map(|rule| (first_word(rule).unwrap_or(wordless), rule));
            Lists::grouped(wordless + 1, keyed)
        })
    }

    fn plan(&self, given: &Restriction, reach: Reach, context: &Context) -> Result<Arc<Plan>> {
        let purpose = (given.views(), reach);
        // The lock is held while compiling, so that the threads of a batch wait for one plan.
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans.iter().find(|(known, _)| *known == purpose) {
            return Ok(plan.clone());
        }
        // Explaining a rejection needs the same index of uses.
        let childless = Vec::from_iter(self.grammar.childless_rules());
        let all = (!self.grammar.has_attributes()).then(|| Selection {
            has: &|_| true,
            childless: &childless,
            uses: self.uses(),
        });
        let plan = Arc::new(Plan::new(&self.grammar, &purpose.0, reach, all, context)?);
        plans.push((purpose, plan.clone()));
        Ok(plan)
    }
}
