//! The first rule that a notation cannot hold, and why.

use crate::grammar::formalism::{Shape, is_rooted, shape};
use crate::grammar::nesting::Nesting;
use crate::grammar::notation::Notation;
use crate::grammar::{Grammar, Token, factor, term};
use crate::support::context::Context;
use crate::support::hint::Hint;
use crate::support::limits::MAX_NESTING;
use crate::support::span::Span;
use crate::text;
use crate::transform::{
    Failure, Impossible, Production, WorkingGrammar, keep_sides, scftg_holds_all,
};

/// What is wrong with a rule, and what to do instead.
type Obstacle = (String, Hint);

fn refusal(notation: Notation, span: Option<Span>, (remark, help): Obstacle) -> Failure {
    let message = format!("this cannot be written as {}", notation.rule());
    Impossible::new(message)
        .rule(0, span, remark)
        .help(help)
        .into()
}

pub fn check(
    working: &WorkingGrammar,
    notation: Notation,
    context: &Context,
) -> Result<(), Failure> {
    for rule in working.rules.iter().filter(|rule| rule.span().is_some()) {
        context.check_cancelled()?;
        if let Some(obstacle) = obstacle(working, rule, notation) {
            return Err(refusal(notation, rule.span(), obstacle));
        }
    }
    Ok(())
}

fn obstacle(working: &WorkingGrammar, rule: &Production, notation: Notation) -> Option<Obstacle> {
    if notation.needs_two_sides() && rule.terms.len() != 2 {
        let help = if rule.terms.len() > 2 {
            keep_sides(2)
        } else {
            scftg_holds_all()
        };
        return Some((
            format!(
                "it has {}, and needs 2",
                text::plural(rule.terms.len(), "side")
            ),
            help,
        ));
    }
    let has = |is_it: fn(&Token) -> bool| rule.terms.iter().flatten().any(is_it);
    let has_arguments = |side: &[Token]| {
        side.iter()
            .any(|t| matches!(t, Token::Param(_) | Token::Apply { .. }))
    };
    let first = &rule.terms[0];
    let remark = match notation {
        Notation::Scftg => return None,
        _ if has(|token| matches!(token, Token::Gap | Token::Call { piece: 1.., .. })) => {
            "it has a constituent in several pieces"
        }
        Notation::Trees => return None,
        Notation::Mac if has_arguments(first) => "its first side has a site, foot or parameter",
        Notation::Mac if term::tree_end(first, 0) < first.len() => {
            "its first side is several trees"
        }
        Notation::Mac => return None,
        _ if has(|token| matches!(token, Token::Param(_))) => "it has a foot or a parameter",
        _ if has(|token| matches!(token, Token::Apply { .. })) => {
            "it has an adjunction site or arguments"
        }
        Notation::Itg => return crossing(working, rule),
        _ => return None,
    };
    Some((remark.to_owned(), scftg_holds_all()))
}

/// The left of a transducer's rule has each variable once, and `mac` calls a state on each.
pub fn check_pattern(grammar: &Grammar, notation: Notation) -> Result<(), Failure> {
    let obstacle = |rule| {
        let first = grammar.freedom_taken(rule, 0);
        let linked_last = term::link_order(grammar.term(rule, grammar.sides.len() - 1));
        let is_deleted = |(link, &child): (usize, &_)| {
            !linked_last.contains(&link) && !grammar.categories.is_unlinked(child)
        };
        if !first.is_linear() {
            Some((rule, format!("its first side is `{}`", first.statement())))
        } else {
            (notation == Notation::Mac && grammar.children(rule).iter().enumerate().any(is_deleted))
                .then(|| {
                    (
                        rule,
                        "it is `deleting` a link, so no state would read that".to_owned(),
                    )
                })
        }
    };
    match grammar
        .rule_ids()
        .take_while(|_| !grammar.freedom().is_linear())
        .find_map(obstacle)
    {
        Some((rule, remark)) => Err(refusal(
            notation,
            grammar.place(rule),
            (remark, scftg_holds_all()),
        )),
        None => Ok(()),
    }
}

fn crossing(working: &WorkingGrammar, rule: &Production) -> Option<Obstacle> {
    let orders: Vec<Vec<usize>> = rule
        .terms
        .iter()
        .map(|side| term::link_order(side))
        .collect();
    let remark = match Nesting::of(&orders) {
        // Words at its ends may take one more bracket.
        Some(nesting) if nesting.depth < MAX_NESTING => return None,
        Some(_) => "its brackets would pass the nesting limit of 1,000".to_owned(),
        None => {
            let links = factor::crossing_links(&orders)?;
            let names: Vec<String> = links
                .iter()
                .map(|&link| working.name(rule.children[link]))
                .collect();
            format!(
                "{} cross: {}",
                names.join(" "),
                factor::describe(&links, &orders)
            )
        }
    };
    Some((remark, Hint::convert_to("scfg", "every order of links")))
}

/// Whether parameters are feet and sites shows only once the states have been named after their
/// trees.
pub fn check_rooted(original: &Grammar, result: &Grammar) -> Result<(), Failure> {
    let needs_states =
        |&rule: &_| !(0..result.sides.len()).all(|side| is_rooted(result, rule, side));
    let stuck: Vec<Span> = result
        .written_rules()
        .filter(needs_states)
        .filter_map(|r| result.span(r))
        .collect();
    let Some(&first) = stuck.first() else {
        return Ok(());
    };
    // One such rule makes states of all sites, and so of rules that are not to blame.
    let guilty = original
        .written_rules()
        .filter(|&rule| shape(original, rule) == Shape::Parameters);
    let span = guilty
        .filter_map(|rule| original.span(rule))
        .find(|span| stuck.contains(span));
    let remark = "it has parameters or arguments that are no foot or site".to_owned();
    Err(refusal(
        Notation::Trees,
        span.or(Some(first)),
        (remark, scftg_holds_all()),
    ))
}
