//! Top-down transducer rules with a state before the tree (Rounds 1970; Knight and Graehl 2005):
//! `q S(x0, x1) -> q x1, q x0`, `q.S(x0: x1:) -> q.x1 q.x0` and `q(S(x0, x1)) -> S(q(x1), q(x0))`.

use super::line::{Parts, Token, split_weight, text_of, tokens};
use crate::check::form::is_numbered;
use crate::syntax::scan::Kind;
use crate::text::{Splices, spliced};

/// A use of a variable on the right, with the state that is called on it.
struct Call<'a> {
    variable: &'a str,
    state: Option<&'a str>,
    range: std::ops::Range<usize>,
}

/// The rule in square brackets; or as a tree-to-string rule, if labels do all that its state does.
pub fn with_states(line: &str) -> Option<String> {
    let Parts { left, alternatives } = Parts::of(line);
    let [right] = alternatives[..] else {
        return None;
    };
    let (right, weight) = split_weight(right);
    let (state, pattern) = state_and_pattern(left)?;
    let right_tokens = tokens(right);
    let calls = calls(&right_tokens, state);
    let declared: Vec<Token> = tokens(pattern)
        .into_iter()
        .filter(|token| variable(token.text).is_some())
        .collect();
    if declared.is_empty() {
        return None;
    }
    let has_labels = declared.iter().all(|token| {
        token
            .text
            .split_once(':')
            .is_some_and(|(_, label)| !label.is_empty())
    });
    let is_stateless = has_labels
        && calls
            .iter()
            .all(|call| call.state.is_none_or(|called| called == state));
    let link = |name: &str| {
        let nth = declared
            .iter()
            .position(|token| variable(token.text) == Some(name))?;
        let call = calls.iter().find(|call| call.variable == name)?;
        Some(format!("{}[{}]", call.state.unwrap_or(state), nth + 1))
    };
    let mut splices = Splices::new();
    for call in &calls {
        splices.push((
            call.range.clone(),
            if is_stateless {
                call.variable.to_owned()
            } else {
                link(call.variable)?
            },
        ));
    }
    let commas = right_tokens
        .iter()
        .filter(|token| token.is_outer(Kind::Comma));
    splices.extend(commas.map(|comma| (comma.range.clone(), " ".to_owned())));
    splices.sort_by_key(|(range, _)| range.start);
    let right = spliced(right, splices)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    if is_stateless {
        return Some(format!("{pattern} -> {right}{weight}"));
    }
    let links = declared
        .iter()
        .map(|token| Some((token.range.clone(), link(variable(token.text)?)?)));
    let pattern = spliced(pattern, links.collect::<Option<_>>()?);
    Some(format!(
        "[{state} -> {pattern}, {state} -> {right}]{weight}"
    ))
}

/// The variable that a word of the pattern declares: `x0` of `x0`, `x0:` and `x0:NP`.
fn variable(word: &str) -> Option<&str> {
    word.split(':').next().filter(|name| is_numbered(name, 'x'))
}

fn state_and_pattern(left: &str) -> Option<(&str, &str)> {
    let tokens = tokens(left);
    match &tokens[..] {
        [state, label, open, ..]
            if state.kind == Kind::Bare && label.kind == Kind::Bare && open.text == "(" =>
        {
            Some((state.text, text_of(left, &tokens[1..])))
        }
        [first, open, ..] if first.text.contains('.') && open.text == "(" => left.split_once('.'),
        [state, _, inside @ .., _] if state.text.starts_with(char::is_lowercase) => {
            let is_one_tree = inside.iter().filter(|token| token.depth == 1).count() == 3;
            is_one_tree.then(|| (state.text, text_of(left, inside)))
        }
        _ => None,
    }
}

fn calls<'a>(tokens: &[Token<'a>], own_state: &str) -> Vec<Call<'a>> {
    // In `q x1` the first word may as well be one to write.
    let is_state =
        |word: &str| word == own_state || word.starts_with('q') || matches!(word, "p" | "r");
    let mut calls = Vec::new();
    for (nth, token) in tokens.iter().enumerate() {
        let (state, variable) = token
            .text
            .split_once('.')
            .map_or((None, token.text), |(q, x)| (Some(q), x));
        if !is_numbered(variable, 'x') {
            continue;
        }
        let (state, range) = match (&tokens[..nth], tokens.get(nth + 1)) {
            _ if state.is_some() => (state, token.range.clone()),
            ([.., called, open], Some(close))
                if is_state(called.text) && open.text == "(" && close.text == ")" =>
            {
                (Some(called.text), called.range.start..close.range.end)
            }
            ([.., called], _) if is_state(called.text) => {
                (Some(called.text), called.range.start..token.range.end)
            }
            _ => (None, token.range.clone()),
        };
        calls.push(Call {
            variable,
            state,
            range,
        });
    }
    calls
}
