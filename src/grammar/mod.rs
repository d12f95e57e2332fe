//! The one core behind every notation: a weighted regular tree grammar of derivations, with one
//! term for each side of each rule (Nederhof and Vogler 2012, Theorem 1).

pub mod attributes;
mod category;
mod choice;
mod copy;
pub mod derivation;
pub mod factor;
mod features;
pub mod formalism;
pub mod glue;
mod linearity;
pub mod nesting;
pub mod notation;
pub mod pattern;
pub mod productive;
mod rule;
pub mod speech;
pub mod spelling;
mod symbol;
pub mod term;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::support::lists::Lists;
use crate::support::span::Span;
use features::Features;
use pattern::Pattern;

pub use category::{Categories, Category, Label, Labels};
pub use copy::{Copier, OwnedRule};
pub use linearity::Freedom;
pub use rule::{NewRule, Origin, Rule, RuleId, RuleName};
pub use spelling::Style;
pub use symbol::{Symbol, Symbols};
pub use term::Token;

/// What the decoders of Joshua and Moses put before and after a sentence.
pub const SENTENCE_MARKS: [&str; 2] = ["<s>", "</s>"];

/// What the tool that a grammar comes from does with its input.
#[derive(Clone, Copy, Default)]
pub struct Conventions {
    /// Whether a sentence is put between the `SENTENCE_MARKS`, as a glue grammar needs.
    pub adds_marks: bool,
    /// Whether trees are spelled as Tiburon spells them.
    pub is_tiburon: bool,
}

/// A rule that may not mean what its writer did, for a rejection to mention.
#[derive(Clone)]
pub struct Doubt {
    /// The words and marks in the doubtful place.
    pub words: Vec<String>,
    /// Whether it can matter only to an input that has one of them.
    pub is_local: bool,
    /// What is doubtful, and how to mend it.
    pub hints: [String; 2],
}

#[derive(Clone)]
pub struct Grammar {
    pub symbols: Symbols,
    pub categories: Categories,
    pub sides: Vec<String>,
    /// How each side is written.
    pub styles: Vec<Style>,
    /// Whether each side is `copying` or `deleting`.
    pub freedoms: Vec<Freedom>,
    pub attributes: attributes::Attributes,
    pub patterns: pattern::Patterns,
    pub start: Category,
    /// The start, if it is one that only strings constituents together.
    pub glue: Option<Category>,
    pub feature_weights: FxHashMap<Symbol, f64>,
    pub conventions: Conventions,
    pub doubts: Vec<Doubt>,
    /// What an input on a side that is speech may also be read without, longest first and with its
    /// case folded.
    pub skip_words: Vec<Vec<char>>,
    /// How to show the rules of a format whose users would not know them as `.sg`.
    pub spellings: FxHashMap<RuleId, String>,
    rules: Vec<Rule>,
    /// What the braces say, in the rules that have any.
    constraints: FxHashMap<RuleId, Box<[attributes::Constraint]>>,
    /// The rules of each choice.
    alternatives: FxHashMap<Category, Vec<RuleId>>,
    children: Lists<Category>,
    terms: Lists<Token>,
    features: Features,
}

impl Grammar {
    /// A grammar with no rules. The caller sets `start` once it has a category.
    pub fn new(symbols: Symbols, sides: Vec<String>) -> Self {
        Self {
            symbols,
            categories: Categories::default(),
            styles: vec![Style::Words; sides.len()],
            patterns: FxHashMap::default(),
            freedoms: vec![Freedom::default(); sides.len()],
            attributes: Default::default(),
            constraints: FxHashMap::default(),
            sides,
            start: Category(0),
            glue: None,
            feature_weights: FxHashMap::default(),
            conventions: Conventions::default(),
            doubts: Vec::new(),
            skip_words: Vec::new(),
            spellings: FxHashMap::default(),
            rules: Vec::new(),
            alternatives: FxHashMap::default(),
            children: Lists::default(),
            terms: Lists::default(),
            features: Features::default(),
        }
    }

    /// A copy that has everything but the rules.
    pub fn without_rules(&self) -> Self {
        Self {
            categories: self.categories.clone(),
            styles: self.styles.clone(),
            patterns: self.patterns.clone(),
            freedoms: self.freedoms.clone(),
            attributes: self.attributes.clone(),
            start: self.start,
            glue: self.glue,
            feature_weights: self.feature_weights.clone(),
            conventions: self.conventions,
            doubts: self.doubts.clone(),
            skip_words: self.skip_words.clone(),
            ..Self::new(self.symbols.clone(), self.sides.clone())
        }
    }

    /// The pattern of a rule that is a token.
    pub fn pattern_of(&self, rule: RuleId) -> Option<&Pattern> {
        if self.patterns.is_empty() {
            return None;
        }
        self.terms(rule).flatten().find_map(|token| match token {
            Token::Word(symbol) => self.patterns.get(symbol).map(Arc::as_ref),
            _ => None,
        })
    }

    /// Whether a token of a side writes something, as a word or a pattern does and a mark does not.
    pub fn writes(&self, token: Token, side: usize) -> bool {
        matches!(token, Token::Word(word) if self.styles[side].mark(&self.symbols[word]).is_none())
    }

    /// Whether every side is a list of words that the rules spell out.
    pub fn has_only_words(&self) -> bool {
        self.patterns.is_empty() && !self.styles.iter().any(|style| style.is_text())
    }

    /// The names that sides have when the grammar gives them none.
    pub fn default_sides(count: usize) -> Vec<String> {
        match count {
            2 => vec!["source".into(), "target".into()],
            _ => (1..=count).map(|side| side.to_string()).collect(),
        }
    }

    /// Whether the sides have names other than the defaults.
    pub fn has_named_sides(&self) -> bool {
        self.sides != Self::default_sides(self.sides.len())
    }

    /// Makes room for the rest of a large file, of which `bytes_read` have held `rules`. Otherwise
    /// the lists would be copied again and again as they grow.
    pub fn reserve_for_file(&mut self, rules: u32, bytes_read: usize, bytes: usize) {
        // Later rules may be shorter, and room that stays unused takes no memory.
        let generous_share = 1.5 * bytes.saturating_sub(bytes_read) as f64 / bytes_read as f64;
        let more = (generous_share * f64::from(rules)) as usize;
        _ = self.rules.try_reserve(more);
        self.children.reserve(more);
        self.terms.reserve(more.saturating_mul(self.sides.len()));
        self.features.reserve(more);
    }

    /// Features count once `apply_feature_weights` is called.
    #[inline]
    pub fn add_rule(&mut self, rule: NewRule) -> RuleId {
        debug_assert_eq!(rule.terms.len(), self.sides.len());
        let NewRule {
            head,
            origin,
            log_base,
            ..
        } = rule;
        self.rules.push(Rule {
            head,
            origin,
            log_base,
            log_weight: log_base,
        });
        self.children.push(rule.children.iter().copied());
        for term in rule.terms {
            self.terms.push(term.iter().copied());
        }
        self.features.push(rule.features);
        let id = RuleId(self.rules.len() as u32 - 1);
        if let Origin::Alternative { .. } = origin {
            self.alternatives.entry(head).or_default().push(id);
        }
        id
    }

    /// The helper category of an optional site for `auxiliary`, with its two rules.
    pub fn optional_site(&mut self, auxiliary: Category) -> Category {
        let known = self.categories.len();
        let head = self.categories.intern_site(auxiliary);
        if head.index() >= known {
            let skip = [Token::Param(0)];
            let adjoin = [Token::Apply { link: 0 }, Token::Param(0), Token::Close];
            for (origin, children, term) in [
                (Origin::Skip, &[][..], &skip[..]),
                (Origin::Adjoin, &[auxiliary], &adjoin),
            ] {
                let labels = self.categories.labels(head).iter();
                let terms: Vec<_> = labels
                    .map(|label| label.map_or(Vec::new(), |_| term.to_vec()))
                    .collect();
                self.add_rule(NewRule {
                    head,
                    origin,
                    log_base: 0.0,
                    children,
                    terms: &terms,
                    features: &[],
                });
            }
        }
        head
    }

    pub fn feature_weight(&self, name: &str) -> Option<f64> {
        self.feature_weights.get(&self.symbols.get(name)?).copied()
    }

    /// The names of the features that some rule has, in the order of their symbols.
    pub fn features_in_use(&self) -> Vec<Symbol> {
        let mut is_used = vec![false; self.symbols.len()];
        for name in self.features.names() {
            is_used[name.0 as usize] = true;
        }
        (0..)
            .map(Symbol)
            .zip(is_used)
            .filter_map(|(name, is_used)| is_used.then_some(name))
            .collect()
    }

    pub fn has_feature(&self, name: &str) -> bool {
        self.symbols
            .get(name)
            .is_some_and(|name| self.features.names().any(|own| own == name))
    }

    pub fn apply_feature_weights(&mut self) {
        if self.features.names().next().is_none() {
            return;
        }
        let mut weights = vec![0.0; self.symbols.len()];
        for (name, &weight) in &self.feature_weights {
            weights[name.0 as usize] = weight;
        }
        for id in self.rule_ids() {
            let sum: f64 = self
                .features(id)
                .map(|(name, value)| weights[name.0 as usize] * value)
                .sum();
            let rule = &mut self.rules[id.index()];
            rule.log_weight = rule.log_base + sum;
        }
    }

    /// The same rules with other weights, and no features.
    pub fn reweighted(&self, log_weight: impl Fn(RuleId) -> f64) -> Self {
        let mut grammar = Self {
            features: Features::default(),
            ..self.clone()
        };
        for (rule, id) in grammar.rules.iter_mut().zip(self.rule_ids()) {
            rule.log_base = log_weight(id);
            rule.log_weight = log_weight(id);
            grammar.features.push(&[]);
        }
        grammar
    }

    pub fn rule_ids(&self) -> impl ExactSizeIterator<Item = RuleId> + Clone + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// The rules that someone wrote, each once: no helpers, and no second copies.
    pub fn written_rules(&self) -> impl Iterator<Item = RuleId> {
        let mut copied = rustc_hash::FxHashSet::default();
        self.rule_ids().filter(move |&id| {
            let copy = self.may_have_copies(id);
            self.span(id)
                .is_some_and(|span| !copy || copied.insert(span))
        })
    }

    /// Whether a rule is one-sided or a token, and so has a copy for each side that uses it unlinked.
    pub fn may_have_copies(&self, rule: RuleId) -> bool {
        self.categories.is_unlinked(self.rule(rule).head) || self.pattern_of(rule).is_some()
    }

    pub fn rule(&self, rule: RuleId) -> &Rule {
        &self.rules[rule.index()]
    }

    pub fn children(&self, rule: RuleId) -> &[Category] {
        &self.children[rule.index()]
    }

    /// How many children each rule has.
    pub fn ranks(&self) -> impl Iterator<Item = u32> + Clone {
        self.children.lengths()
    }

    pub fn childless_rules(&self) -> impl Iterator<Item = RuleId> + Clone {
        let ranked = self.rule_ids().zip(self.ranks());
        ranked.filter_map(|(rule, rank)| (rank == 0).then_some(rule))
    }

    pub fn term(&self, rule: RuleId, side: usize) -> &[Token] {
        &self.terms[rule.index() * self.sides.len() + side]
    }

    pub fn terms(&self, rule: RuleId) -> impl Iterator<Item = &[Token]> + Clone {
        (0..self.sides.len()).map(move |side| self.term(rule, side))
    }

    pub fn features(&self, rule: RuleId) -> impl Iterator<Item = (Symbol, f64)> {
        self.features.of(rule)
    }

    /// A rule of weight 0 is in no derivation.
    pub fn is_live(&self, rule: RuleId) -> bool {
        self.rule(rule).log_weight > f64::NEG_INFINITY
    }

    pub fn span(&self, rule: RuleId) -> Option<Span> {
        match self.rule(rule).origin {
            Origin::Written { span, .. } => Some(span),
            Origin::Skip | Origin::Adjoin | Origin::Alternative { .. } => None,
        }
    }

    pub fn rule_name(&self, rule: RuleId) -> Option<String> {
        let Origin::Written { name, .. } = self.rule(rule).origin else {
            return None;
        };
        Some(name.text(&self.symbols))
    }

    /// The rules with a name: one, or the copies of a one-sided rule.
    pub fn rules_named(&self, name: &str) -> Vec<RuleId> {
        let names = [
            self.symbols.get(name).map(RuleName::Given),
            RuleName::numbered(name, &self.symbols),
        ];
        let is_named = |&rule: &RuleId| matches!(self.rule(rule).origin, Origin::Written { name, .. } if names.contains(&Some(name)));
        self.rule_ids().filter(is_named).collect()
    }

    /// The live rules of each category.
    pub fn rules_by_head(&self) -> Lists<RuleId> {
        let live = self.rule_ids().filter(|&rule| self.is_live(rule));
        Lists::grouped(
            self.categories.len(),
            live.map(|rule| (self.rule(rule).head.index(), rule)),
        )
    }

    /// For each category, the rules that have it as a child, and at which link.
    pub fn uses(&self) -> Lists<(RuleId, u32)> {
        let uses = self.rule_ids().flat_map(|id| {
            self.children(id)
                .iter()
                .zip(0..)
                .map(move |(child, link)| (child.index(), (id, link)))
        });
        Lists::grouped(self.categories.len(), uses)
    }

    /// Whether some rule writes this word.
    pub fn has_word(&self, word: &str) -> bool {
        let word = self.symbols.get(word).map(Token::Word);
        word.is_some_and(|word| self.terms.items().contains(&word))
    }

    /// Whether some rule writes a node with this label.
    pub fn has_node(&self, label: &str) -> bool {
        let node = self.symbols.get(label).map(Token::Node);
        node.is_some_and(|node| self.terms.items().contains(&node))
    }

    /// The words of a sentence. Any space parts them, but for one inside a word that the grammar
    /// has whole.
    pub fn words_in<'a>(&self, sentence: &'a str) -> Vec<&'a str> {
        let mut words = Vec::new();
        for field in crate::text::fields(sentence) {
            if field.contains(crate::text::is_space) && self.has_word(field) {
                words.push(field);
            } else {
                words.extend(crate::text::words(field));
            }
        }
        words
    }

    /// The side to translate to from `side`, if none is asked for.
    pub fn other_side(&self, side: usize) -> usize {
        (0..self.sides.len())
            .find(|&other| other != side)
            .unwrap_or(side)
    }

    /// A side by its name, or by its number from 1.
    pub fn side(&self, name: &str) -> Option<usize> {
        let by_number = || {
            name.parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&side| side < self.sides.len())
        };
        self.sides
            .iter()
            .position(|side| side == name)
            .or_else(by_number)
    }

    /// `NP` where all the ends agree, else `<B, E>`.
    pub fn category_name(&self, category: Category) -> String {
        let names: Vec<&str> = self
            .categories
            .names(category)
            .map(|name| &self.symbols[name])
            .collect();
        if names.iter().all(|name| *name == names[0]) {
            names[0].to_owned()
        } else {
            format!("<{}>", names.join(", "))
        }
    }
}
