//! Which words may stand bare, and the quoted form of the others.

use std::borrow::Cow;

use super::scan;

pub fn is_nothing(bare: &str) -> bool {
    matches!(bare, "" | "ε" | "ϵ")
}

/// The label of a bare word that is a foot: `S` for `S*`. Traces such as `*T*` are words.
pub fn foot_label(bare: &str) -> Option<&str> {
    bare.strip_suffix(['*', '∗'])
        .filter(|label| !label.is_empty() && !label.starts_with(['*', '∗']))
}

/// A word or a label, in quotes if its letters would otherwise be read as something else.
pub fn quote(word: &str) -> Cow<'_, str> {
    let is_bare = scan::bare_length(word) == word.len()
        && !word.starts_with(['@', '#'])
        && without_subscript(word) == word
        && !is_nothing(word)
        && foot_label(word).is_none();
    if is_bare {
        word.into()
    } else {
        in_quotes(word).into()
    }
}

pub fn in_quotes(word: &str) -> String {
    format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Text in angle brackets.
pub fn angled(inner: &str) -> String {
    // `-` and `>` would make an arrow.
    format!("<{inner}{}>", if inner.ends_with('-') { " " } else { "" })
}

/// What follows `start`: `S` where all the sides agree, else `<A, D>`.
pub fn start_labels<'a>(labels: impl Iterator<Item = &'a str>) -> String {
    let labels = Vec::from_iter(labels.map(quote));
    match &labels[..] {
        [first, rest @ ..] if rest.iter().all(|label| label == first) => first.to_string(),
        _ => angled(&labels.join(", ")),
    }
}

/// What stands between a pair of quotes. A backslash escapes only a quote or another backslash.
pub fn unquote(quoted: &str) -> String {
    let mut chars = quoted[1..quoted.len() - 1].chars().peekable();
    std::iter::from_fn(|| match chars.next()? {
        '\\' => chars
            .next_if(|next| matches!(next, '"' | '\\'))
            .or(Some('\\')),
        other => Some(other),
    })
    .collect()
}

/// A bare word without the subscript that links it: `NP` of `NP₁`.
pub fn without_subscript(bare: &str) -> &str {
    let is_subscript = |c| ('₀'..='₉').contains(&c);
    let before_arrow = bare
        .strip_suffix('↓')
        .filter(|rest| rest.ends_with(is_subscript));
    before_arrow.unwrap_or(bare).trim_end_matches(is_subscript)
}

/// `12` for `₁₂`.
pub fn subscript_digits(subscript: &str) -> String {
    subscript
        .chars()
        .filter_map(|c| char::from_digit(u32::from(c).checked_sub('₀'.into())?, 10))
        .collect()
}

/// Whether a link's name is that of `[-]`, which links nothing.
pub fn forbids_adjunction(link: &str) -> bool {
    matches!(link, "-" | "−")
}
