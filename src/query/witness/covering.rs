//! The rules of one grammar that another can do without.
//!
//! A rule is *covered* if the other grammar derives its right side from the category of the same
//! name, with the links left standing. By induction on derivations, the other grammar accepts all
//! that covered rules derive. So a difference must use some other rule.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::spelling::Style;
use crate::grammar::{
    Category, Grammar, Label, Labels, NewRule, Origin, OwnedRule, RuleId, Symbol, Token,
};
use crate::parse::{Input, Parser, Restriction};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::lists::Lists;

/// The categories that the other grammar lacks are written out in at most so many steps a rule.
const MAX_INLININGS: usize = 200;

/// So many rules at most are parsed, which takes a second or so.
const MAX_PARSES: usize = 20_000;

/// A rule without its weight and its place, in the other grammar's symbols and categories.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    head: Category,
    children: Vec<Category>,
    terms: Vec<Vec<Token>>,
    braces: Vec<String>,
}

struct Comparison<'a> {
    own: &'a Grammar,
    /// The other grammar, with the symbols of both.
    other: Grammar,
    symbols: Vec<Symbol>,
    categories: Vec<Option<Category>>,
}

/// For each rule of `own`, whether it is covered by `other`.
pub fn derivable_rules(own: &Parser, other: &Parser, context: &Context) -> Result<Vec<bool>> {
    let grammar = own.grammar();
    if !are_read_alike(own, other) {
        return Ok(vec![false; grammar.rule_ids().len()]);
    }
    let comparison = Comparison::new(grammar, other.grammar());
    let theirs = other.grammar();
    let mut shapes = FxHashSet::default();
    for rule in theirs.rule_ids().filter(|&rule| theirs.is_live(rule)) {
        context.check_cancelled()?;
        shapes.insert(Shape::of(theirs, rule));
    }
    let by_head = grammar.rules_by_head();
    let may_parse = !grammar.has_attributes() && !theirs.has_attributes();

    let mut covered = Vec::new();
    let mut questions = Vec::new();
    for rule in grammar.rule_ids() {
        context.check_cancelled()?;
        let shape = comparison.translated(Shape::of(grammar, rule));
        // A category that the other lacks is answered for by the rules that use it.
        let is_private = comparison.categories[grammar.rule(rule).head.index()].is_none();
        let mut is_covered = is_private || shape.is_some_and(|shape| shapes.contains(&shape));
        if !is_covered
            && may_parse
            && questions.len() < MAX_PARSES
            && let Some(forms) = comparison.written_out(rule, &by_head)
        {
            is_covered = true;
            questions.extend(
                forms
                    .into_iter()
                    .filter(|form| !shapes.contains(form))
                    .map(|form| (rule, form)),
            );
        }
        covered.push(is_covered);
    }
    if !questions.is_empty() {
        let (parser, inputs) =
            with_placeholders(comparison.other, questions.iter().map(|(_, form)| form));
        for ((rule, _), input) in questions.iter().zip(inputs) {
            covered[rule.index()] = covered[rule.index()] && parser.accepts(&input, context)?;
        }
    }
    Ok(covered)
}

/// Whether equal derivations of the two grammars match the same inputs.
fn are_read_alike(own: &Parser, other: &Parser) -> bool {
    let values = |grammar: &Grammar| {
        let attributes = &grammar.attributes;
        let values = |&name| {
            attributes
                .values(name)
                .into_iter()
                .flatten()
                .map(move |&value| [name, value].map(|name| attributes.text(name).to_owned()))
        };
        FxHashSet::from_iter(attributes.declared().iter().flat_map(values))
    };
    let [first, second] = [own, other].map(Parser::grammar);
    let is_plain =
        |parser: &Parser| parser.max_span.is_none() && !parser.grammar().conventions.adds_marks;
    first.styles == second.styles
        && first.skip_words == second.skip_words
        && is_plain(own)
        && is_plain(other)
        && values(first) == values(second)
}

impl Shape {
    fn of(grammar: &Grammar, rule: RuleId) -> Self {
        let links = (0..grammar.children(rule).len()).map(Some).chain([None]);
        Self {
            head: grammar.rule(rule).head,
            children: grammar.children(rule).to_vec(),
            terms: grammar.terms(rule).map(<[_]>::to_vec).collect(),
            braces: links
                .take_while(|_| !grammar.constraints(rule).is_empty())
                .map(|link| grammar.braces(rule, link))
                .collect(),
        }
    }
}

impl<'a> Comparison<'a> {
    fn new(own: &'a Grammar, other: &Grammar) -> Self {
        let mut other = other.clone();
        let patterns = FxHashMap::from_iter(other.patterns.iter().map(|(&symbol, pattern)| {
            ((pattern.source.clone(), pattern.examples.clone()), symbol)
        }));
        let symbol = |symbol: Symbol| {
            let known = own.patterns.get(&symbol).and_then(|pattern| {
                patterns.get(&(pattern.source.clone(), pattern.examples.clone()))
            });
            known
                .copied()
                .unwrap_or_else(|| other.symbols.intern(&own.symbols[symbol]))
        };
        let symbols = Vec::from_iter((0..own.symbols.len() as u32).map(Symbol).map(symbol));

        // Helpers may share their labels, and are then matched in order.
        let mut by_labels = FxHashMap::<(Labels, bool), Vec<Category>>::default();
        for category in (0..other.categories.len() as u32).rev().map(Category) {
            let key = (
                other.categories.labels(category).into(),
                other.categories.is_helper(category),
            );
            by_labels.entry(key).or_default().push(category);
        }
        let counterpart = |category: Category| {
            let label = |label: &Option<Label>| {
                label.map(|label| Label {
                    name: symbols[label.name.0 as usize],
                    ..label
                })
            };
            let key = (
                own.categories.labels(category).iter().map(label).collect(),
                own.categories.is_helper(category),
            );
            let found = if category == own.start {
                other.start
            } else {
                by_labels.get_mut(&key)?.pop()?
            };
            let has_same_pieces = |side| {
                own.categories.pieces(category, side) == other.categories.pieces(found, side)
            };
            (category == own.start || (0..own.sides.len()).all(has_same_pieces)).then_some(found)
        };
        Self {
            categories: own.categories.iter().map(counterpart).collect(),
            own,
            other,
            symbols,
        }
    }

    /// Gives `None` if the other grammar lacks one of the rule's categories.
    fn translated(&self, mut shape: Shape) -> Option<Shape> {
        for category in shape.children.iter_mut().chain([&mut shape.head]) {
            *category = self.categories[category.index()]?;
        }
        for token in shape.terms.iter_mut().flatten() {
            *token = token.respelt(|symbol| self.symbols[symbol.0 as usize]);
        }
        Some(shape)
    }

    /// Each way to write a rule without the categories that the other grammar lacks. Gives `None`
    /// if they are too many, or if one has parameters, for which no word can stand.
    fn written_out(&self, rule: RuleId, by_head: &Lists<RuleId>) -> Option<Vec<Shape>> {
        let mut forms = Vec::new();
        let mut agenda = vec![self.own.owned_rule(rule)];
        for _ in 0..MAX_INLININGS {
            let Some(rule) = agenda.pop() else {
                return Some(forms);
            };
            if let Some(link) = rule
                .children
                .iter()
                .position(|child| self.categories[child.index()].is_none())
            {
                let inner = by_head[rule.children[link].index()]
                    .iter()
                    .take(MAX_INLININGS);
                agenda.extend(inner.map(|&inner| self.own.inlined(&rule, link, inner)));
                continue;
            }
            let OwnedRule {
                head,
                children,
                terms,
                ..
            } = rule;
            if children
                .iter()
                .chain([&head])
                .any(|&category| self.own.categories.has_params(category))
            {
                return None;
            }
            forms.push(self.translated(Shape {
                head,
                children,
                terms,
                braces: Vec::new(),
            })?);
        }
        None
    }
}

/// A grammar that derives sentential forms, and the input that stands for each of some rules.
///
/// A link is a word of its own for each piece. The new start writes the name of a category, and
/// then its pieces. No word of a grammar has a space, so these words are all new.
fn with_placeholders<'a>(
    mut grammar: Grammar,
    forms: impl Iterator<Item = &'a Shape>,
) -> (Parser, Vec<Restriction>) {
    grammar.styles.fill(Style::Words);
    grammar.patterns.clear();
    let sides = grammar.sides.len();
    grammar.start = grammar
        .categories
        .intern_plain(grammar.symbols.intern("any form"), sides);
    let placeholder = |category: Category, link: usize, piece: usize| {
        format!("link {link} {piece} {}", category.0)
    };
    let marker = |category: Category| format!("head {}", category.0);

    let mut inputs = Vec::new();
    let mut needed = std::collections::BTreeSet::new();
    for form in forms {
        needed.insert((form.head, None));
        needed.extend(
            form.children
                .iter()
                .enumerate()
                .map(|(link, &child)| (child, Some(link))),
        );
        let input = |term: &Vec<Token>| {
            let word = |token: &Token| match *token {
                Token::Word(word) => Some(grammar.symbols[word].to_owned()),
                Token::Call { link, piece } => Some(placeholder(
                    form.children[link as usize],
                    link as usize,
                    piece.into(),
                )),
                Token::Gap => Some(marker(form.head)),
                _ => None,
            };
            let words = Vec::from_iter([&Token::Gap].into_iter().chain(term).filter_map(word));
            Some(Input::sentence(words.iter().map(String::as_str)))
        };
        inputs.push(Restriction {
            sides: form.terms.iter().map(input).collect(),
            ..Restriction::default()
        });
    }
    for (category, link) in needed {
        let mut terms = vec![Vec::new(); sides];
        for (side, term) in terms.iter_mut().enumerate() {
            let is_on_side = grammar.categories.label(category, side).is_some();
            for piece in 0..grammar.categories.pieces(category, side) {
                let word = link.map_or_else(
                    || marker(category),
                    |link| placeholder(category, link, piece),
                );
                let word = Token::Word(grammar.symbols.intern(&word));
                if link.is_none() {
                    term.push(word);
                    term.extend(is_on_side.then_some(Token::Call {
                        link: 0,
                        piece: piece as u16,
                    }));
                } else if is_on_side {
                    term.extend((piece > 0).then_some(Token::Gap).into_iter().chain([word]));
                }
            }
        }
        grammar.add_rule(NewRule {
            head: link.map_or(grammar.start, |_| category),
            origin: Origin::Skip,
            log_base: 0.0,
            children: link.is_none().then_some(category).as_slice(),
            terms: &terms,
            features: &[],
        });
    }
    (
        Parser::new(
            grammar.reweighted(|rule| {
                if grammar.is_live(rule) {
                    0.0
                } else {
                    f64::NEG_INFINITY
                }
            }),
            None,
        ),
        inputs,
    )
}
