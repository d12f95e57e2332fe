//! Mending a weight that is written as another tool has it.

use super::line::{Parts, Token, text_of, tokens};
use crate::syntax::scan::{Bracket, Kind};

/// `a/b 0.3`
pub(super) fn with_weight_after_pair(alternative: &str) -> Option<String> {
    let (pair, weight) = alternative.split_once(' ')?;
    let weight = weight.trim_matches([' ', '(', ')']);
    (pair.contains('/') && is_weight(weight)).then(|| format!("{pair} @ {weight}"))
}

pub(super) fn is_weight(word: &str) -> bool {
    let is_number = |part: &str| {
        part.starts_with(|c: char| c.is_ascii_digit() || c == '.') && part.parse::<f64>().is_ok()
    };
    word.splitn(2, '/').all(is_number)
}

/// `0.5 S -> a`, `0.5: S -> a` or `S -0.5-> a`.
pub(super) fn with_weight_last(line: &str) -> Option<String> {
    if let Some((left, right)) = line.split_once("->")
        && let Some((head, weight)) = left
            .rsplit_once(" -")
            .filter(|(_, weight)| is_weight(weight))
    {
        return Some(format!("{head} ->{right} @ {weight}"));
    }
    let (first, rule) = line.split_once(char::is_whitespace)?;
    let weight = first.trim_matches(['[', ']', ':']);
    let rule = rule.trim_start_matches([' ', '\t', ':']);
    (is_weight(weight) && !Parts::of(rule).left.is_empty()).then(|| format!("{rule} @ {weight}"))
}

/// `owls [0.7]`, `<a, b> 0.5`, `<a, b> (0.5)` or `<a, b> : 0.5`.
pub(super) fn with_weight_marked(alternative: &str) -> Option<String> {
    let tokens = tokens(alternative);
    let ends_in_bracket = |body: &[Token]| {
        body.last()
            .is_some_and(|last| matches!(last.kind, Kind::Close(_)))
    };
    let (body, weight) = match &tokens[..] {
        [body @ .., open, weight, close]
            if open.is_outer(Kind::Open(Bracket::Square)) && close.text == "]" =>
        {
            // `A[1.2]` is a piece of a link, and `A [1]` a link with a stray space.
            let is_link = body.last()?.touches(open)
                && !weight.text.starts_with("0.")
                && weight.text != "1.0";
            let is_sure =
                !is_link && weight.text.contains(['.', '/', 'e']) || body.last()?.text == ">";
            is_sure.then_some((body, weight.text))?
        }
        [body @ .., open, weight, close]
            if open.text == "(" && close.text == ")" && ends_in_bracket(body) =>
        {
            (body, weight.text)
        }
        [body @ .., mark, weight]
            if matches!(mark.text, ":" | "/" | "," | ";" | "=") && ends_in_bracket(body) =>
        {
            (body, weight.text)
        }
        [body @ .., weight]
            if body.first()?.depth == 0
                && matches!(body[0].kind, Kind::Open(_))
                && ends_in_bracket(body) =>
        {
            (body, weight.text.trim_start_matches([':', '/']))
        }
        _ => return None,
    };
    is_weight(weight).then(|| format!("{} @ {weight}", text_of(alternative, body)))
}
