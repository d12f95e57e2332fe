//! Composition of tree relations (Chiang 2006, section 3), and the product with a regular tree
//! language (Nederhof and Vogler 2012, Theorem 2). Both let two grammars meet on one side.

mod automaton;
mod intersection;
mod rules;

use rustc_hash::FxHashSet;

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::grammar::{Grammar, Token};
use crate::support::context::Context;
use crate::support::hint::{Hint, Setting};
use crate::support::span::Span;
use intersection::Intersection;
use rules::ProductGrammar;

/// Of the rules that fail to meet, this many are shown.
const MAX_SHOWN: usize = 3;

pub struct Composition {
    pub grammar: Grammar,
    /// The rules of each input that have a part in its own derivations, but in none of the
    /// result's.
    pub unused: [Vec<Span>; 2],
}

/// How the trees of the two grammars must match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Labels {
    Equal,
    /// Only their shapes and their words count.
    Ignored,
}

/// The last side of the first grammar meets the side `joined` of the second. The result has their
/// other sides.
pub fn compose(
    first: &Grammar,
    second: &Grammar,
    joined: usize,
    labels: Labels,
    context: &Context,
) -> Result<Composition, Failure> {
    let help = Hint::from("`lockstep translate FIRST SENTENCE ")
        + Setting::with_value("then", "SECOND")
        + "` composes the string relations for one input";
    if first.sides.len() + second.sides.len() < 3 {
        let impossible =
            Impossible::new("both grammars have one side, so their composition would have none");
        return Err(impossible
            .help("`product` keeps the trees that both derive")
            .into());
    }
    let [first, second] = prepared([first, second], "`compose`", context)?;
    let rotated = Vec::from_iter(
        (0..second.sides.len())
            .filter(|&side| side != joined)
            .chain([joined]),
    );
    let [first, second] = with_one_vocabulary(first, second);
    let inputs = [
        first.without_features(),
        second.without_features().with_sides(&rotated),
    ];
    intersect(inputs, labels, context).map_err(|failure| with_help(failure, help))
}

/// The derivations of `grammar` whose trees on a side the one-sided `language` derives too.
pub fn product(
    grammar: &Grammar,
    language: &Grammar,
    side: usize,
    context: &Context,
) -> Result<Composition, Failure> {
    let [grammar, language] = prepared([grammar, language], "`product`", context)?;
    let with_copy = Vec::from_iter((0..grammar.sides.len()).chain([side]));
    let [grammar, language] = with_one_vocabulary(grammar, language);
    let inputs = [grammar.with_sides(&with_copy), language.without_features()];
    let help = Hint::from(
        "a regular tree grammar gives whole trees, as in `[s -> S(np, vp)]`; `generate ",
    ) + Setting::with_value("show", "trees")
        + "` shows both grammars' trees";
    intersect(inputs, Labels::Equal, context).map_err(|failure| with_help(failure, help))
}

/// Two inputs with no tokens, no copies and no attributes, and with no choices that would need
/// parameters.
fn prepared(
    inputs: [&Grammar; 2],
    construction: &str,
    context: &Context,
) -> Result<[Grammar; 2], Failure> {
    let prepare = |input: usize| {
        super::refuse_tokens(inputs[input], input, construction)?;
        super::refuse_copying(inputs[input], input, construction)?;
        Ok::<_, Failure>(
            inputs[input]
                .expanded(context)?
                .with_linked_choices_made(context)?
                .into_owned(),
        )
    };
    Ok([prepare(0)?, prepare(1)?])
}

/// Gives the second grammar symbols that begin with all of the first's. Both inputs are freed here.
fn with_one_vocabulary(first: Grammar, second: Grammar) -> [WorkingGrammar; 2] {
    let second = WorkingGrammar::of(&second.with_symbols(first.symbols.clone()));
    [WorkingGrammar::of(&first), second]
}

fn with_help(failure: Failure, help: Hint) -> Failure {
    match failure {
        Failure::Impossible(impossible) => impossible.help(help).into(),
        error => error,
    }
}

/// Joins two grammars on their last sides. Either may be the one that reads, so both ways are
/// tried. The second's symbols begin with all of the first's.
fn intersect(
    [mut first, mut second]: [WorkingGrammar; 2],
    labels: Labels,
    context: &Context,
) -> Result<Composition, Failure> {
    let root = second.fresh_symbol("");
    let any_label = (labels == Labels::Ignored).then(|| second.fresh_symbol("*"));
    first.symbols = second.symbols.clone();
    let mut inputs = [first, second];
    for input in inputs.iter_mut() {
        input.strip_marks_of_last_side();
        if let Some(label) = any_label {
            let tokens = input
                .rules
                .iter_mut()
                .filter_map(|rule| rule.terms.last_mut())
                .flatten();
            tokens
                .filter(|token| matches!(token, Token::Node(_)))
                .for_each(|node| *node = Token::Node(label));
        }
        input.enclose(Token::Node(root));
    }
    let mut obstacles = Vec::new();
    // A reader with one node a rule hands up no pieces, which gives the plainer result.
    let order = if is_shallow(&inputs[0]) && !is_shallow(&inputs[1]) && inputs[1].sides.len() > 1 {
        [0, 1]
    } else {
        [1, 0]
    };
    for reads in order {
        let writer = &inputs[1 - reads];
        let mut reader = inputs[reads].clone();
        let outcome = reader.unfold(reads, context).and_then(|()| {
            let mut intersection = Intersection::new(writer, &reader, context)?;
            let product =
                ProductGrammar::new(&mut intersection, [writer, &reader], reads, context)?;
            Ok((product, intersection.misfits))
        });
        match outcome {
            Err(Failure::Impossible(obstacle)) => obstacles.extend(obstacle.rules),
            Err(error) => return Err(error),
            Ok((product, misfits)) if product.working.rules.is_empty() => {
                return Err(mismatch(writer, &reader, reads, &misfits).into());
            }
            Ok((ProductGrammar { working, used }, _)) => {
                let unused = [0, 1].map(|input| {
                    let mut seen = used[input].clone();
                    // Unfolding has merged some of the reader's rules into others.
                    let rules = if input == reads {
                        &reader.rules
                    } else {
                        &writer.rules
                    };
                    rules
                        .iter()
                        .filter_map(Production::span)
                        .filter(|&span| seen.insert(span))
                        .collect()
                });
                return Ok(Composition {
                    grammar: working.finish(context)?,
                    unused,
                });
            }
        }
    }
    obstacles.sort_by_key(|culprit| culprit.input);
    let message = "no construction is known for these two: neither can follow the other's trees with finitely many states";
    Err(Impossible {
        rules: obstacles,
        ..Impossible::new(message)
    }
    .into())
}

fn is_shallow(working: &WorkingGrammar) -> bool {
    let is_one_node = |rule: &Production| {
        rule.terms
            .last()
            .into_iter()
            .flatten()
            .skip(1)
            .all(|token| !token.opens())
    };
    let is_one_tree = working.one_tree(working.sides.len() - 1);
    working
        .rules
        .iter()
        .all(|rule| is_one_node(rule) && is_one_tree[rule.head])
}

/// Shows the writer's rules that nothing reads, each with the reader's rules that come nearest.
fn mismatch(
    writer: &WorkingGrammar,
    reader: &WorkingGrammar,
    reads: usize,
    misfits: &FxHashSet<usize>,
) -> Impossible {
    let symbols = |rule: &Production| {
        let tokens = rule.terms.last().into_iter().flatten();
        Vec::from_iter(
            tokens
                .copied()
                .filter(|token| matches!(token, Token::Word(_) | Token::Node(_))),
        )
    };
    let mut misfits: Vec<&Production> = misfits
        .iter()
        .map(|&at| &writer.rules[at])
        .filter(|r| r.span().is_some())
        .collect();
    misfits.sort_by_key(|rule| rule.span());
    let mut impossible = Impossible::new(if misfits.is_empty() {
        "the two grammars have no tree in common: their starts derive different trees"
    } else {
        "the two grammars have no tree in common: they bracket or label it differently"
    });
    impossible.is_empty = true;
    if misfits.is_empty() {
        for (input, working) in [(1 - reads, writer), (reads, reader)] {
            let tops = working
                .rules
                .iter()
                .filter(|rule| rule.head == working.start);
            let heads =
                FxHashSet::from_iter(tops.flat_map(|rule| &rule.children).chain([&working.start]));
            let first = working
                .rules
                .iter()
                .filter(|rule| heads.contains(&rule.head))
                .find_map(Production::span);
            impossible = impossible.rule(input, first, "starts this grammar's trees");
        }
    }
    let mut shown = FxHashSet::default();
    for rule in misfits.into_iter().take(MAX_SHOWN) {
        impossible = impossible.rule(
            1 - reads,
            rule.span(),
            "no rule of the other grammar builds the same",
        );
        let own = symbols(rule);
        let likeness = |other: &&Production| {
            symbols(other)
                .iter()
                .filter(|symbol| own.contains(symbol))
                .count()
        };
        let nearest = reader
            .rules
            .iter()
            .rev()
            .max_by_key(likeness)
            .filter(|other| likeness(other) > 0);
        let span = nearest
            .and_then(Production::span)
            .filter(|&span| shown.insert(span));
        impossible = impossible.rule(reads, span, "comes nearest");
    }
    impossible
}
