//! Trees given as input, spelled `(S (NP a) b)` or `S(NP(a), b)`.

mod records;

pub use records::Trees;

use crate::parse::TreeToken;
use crate::support::error::{Error, Result};
use crate::support::limits::{self, MAX_NESTING};
use crate::text::{composed, fields, is_space, words};

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// `(S a)`, in which a comma is a word.
    Treebank,
    /// `S(a)`, in which a comma separates.
    Term,
    /// The outer bracket of `( (S a) )`.
    Unlabelled,
}

/// What a comma is in `S(a , b)`.
#[derive(Clone, Copy, PartialEq)]
pub enum Commas {
    Separate,
    /// Tiburon has no separators, so one that stands apart is a leaf or a label.
    MayBeSymbols,
}

/// The label of a treebank's empty elements.
pub const TRACE: &str = "-NONE-";

/// Whether a record is `(())`, which parsers write for a sentence that they cannot parse.
pub fn is_failed_parse(text: &str) -> bool {
    text.len() < 32
        && matches!(
            &words(text).collect::<String>()[..],
            "(())" | "(ROOT())" | "(TOP())"
        )
}

/// The tree without its `-NONE-` nodes and those that hold nothing else.
pub fn without_traces(tokens: Vec<TreeToken>) -> Vec<TreeToken> {
    let mut kept = Vec::with_capacity(tokens.len());
    let mut traces = 0;
    // For each open node: where it begins among the kept tokens, and how many traces came before
    // it.
    let mut open = Vec::new();
    for token in tokens {
        if let TreeToken::Open(_) = token {
            open.push((kept.len(), traces));
        } else if token == TreeToken::Close
            && let Some((start, earlier_traces)) = open.pop()
        {
            let is_trace = matches!(&kept[start], TreeToken::Open(label) if label == TRACE);
            traces += usize::from(is_trace);
            if is_trace || kept.len() == start + 1 && traces > earlier_traces {
                kept.truncate(start);
                continue;
            }
        }
        kept.push(token);
    }
    kept
}

/// One side: a sequence of trees and bare words. A word may hold a no-break space.
pub fn parse(text: &str) -> Result<Vec<TreeToken>> {
    parse_with(text, Commas::Separate)
}

/// Like `parse`, where a comma may be a symbol.
pub fn parse_with(text: &str, commas: Commas) -> Result<Vec<TreeToken>> {
    if is_failed_parse(text) {
        return Err(Error::malformed(
            "this is no tree, but what a parser writes when it fails",
        ));
    }
    if words(text).next().is_none() {
        return Err(Error::malformed("the tree is empty")
            .help("write a tree such as `(S (NP a) b)`, or ε for nothing"));
    }
    match parse_prefix(text, commas)? {
        (tokens, 0) => Ok(tokens),
        (_, unclosed) => Err(Error::malformed(format!(
            "unbalanced brackets: the tree lacks {unclosed} closing `)`"
        ))),
    }
}

/// The beginning of a side, and how many brackets are open at its end.
pub fn parse_prefix(text: &str, commas: Commas) -> Result<(Vec<TreeToken>, usize)> {
    let mut lexer = Lexer(text);
    let mut tokens = Vec::new();
    let mut open = Vec::new();
    let mut after_term = false;
    loop {
        let in_term = open
            .last()
            .map_or(after_term, |&inner| inner == Bracket::Term);
        let is_symbol = commas == Commas::MayBeSymbols && lexer.is_at_lone_comma(text);
        let Some(lexeme) = lexer.next(in_term && !is_symbol) else {
            break;
        };
        match lexeme {
            Lexeme::Comma => {}
            Lexeme::Open => match lexer.clone().next(false) {
                Some(Lexeme::Atom(label)) => {
                    lexer.next(false);
                    tokens.push(TreeToken::Open(label.text()));
                    open.push(Bracket::Treebank);
                }
                Some(Lexeme::Close) => {
                    return Err(Error::malformed("the tree has an empty bracket, `()`"));
                }
                Some(_) if !open.is_empty() => {
                    return Err(Error::malformed("a bracket inside the tree has no label"));
                }
                _ => open.push(Bracket::Unlabelled),
            },
            Lexeme::Close => {
                let unopened =
                    || Error::malformed("unbalanced brackets: a `)` in the tree closes nothing");
                let bracket = open.pop().ok_or_else(unopened)?;
                if bracket != Bracket::Unlabelled {
                    tokens.push(TreeToken::Close);
                }
                after_term = bracket == Bracket::Term;
            }
            Lexeme::Atom(label)
                if lexer.0.starts_with('(') && open.last() != Some(&Bracket::Treebank) =>
            {
                lexer.next(false);
                tokens.push(TreeToken::Open(label.text()));
                open.push(Bracket::Term);
            }
            Lexeme::Atom(Atom::Bare("ε" | "ϵ")) => {}
            Lexeme::Atom(Atom::Bare(start)) if open.last() == Some(&Bracket::Treebank) => {
                let word = lexer.rest_of_word(text, start);
                tokens.push(TreeToken::Word(Atom::Bare(word).text()));
            }
            Lexeme::Atom(atom) => {
                tokens.extend(fields(&atom.text()).map(|word| TreeToken::Word(word.into())))
            }
        }
        if open.len() > MAX_NESTING + usize::from(open.first() == Some(&Bracket::Unlabelled)) {
            return Err(limits::too_deep());
        }
    }
    Ok((tokens, open.len()))
}

enum Lexeme<'a> {
    Open,
    Close,
    Comma,
    Atom(Atom<'a>),
}

enum Atom<'a> {
    Bare(&'a str),
    /// What stands between the quotes.
    Quoted(&'a str),
}

impl Atom<'_> {
    fn text(&self) -> String {
        match *self {
            Atom::Bare(text) => composed(text).into_owned(),
            Atom::Quoted(text) => composed(text)
                .split(r"\\")
                .map(|part| part.replace("\\\"", "\""))
                .collect::<Vec<_>>()
                .join(r"\"),
        }
    }
}

/// The text that is left.
#[derive(Clone)]
struct Lexer<'a>(&'a str);

impl<'a> Lexer<'a> {
    /// Whether a comma comes next, with a space or a bracket on each side. `whole` is all of the
    /// text.
    fn is_at_lone_comma(&self, whole: &str) -> bool {
        let rest = self.0.trim_start_matches(is_space);
        let before = &whole[..whole.len() - rest.len()];
        rest.strip_prefix(',')
            .is_some_and(|after| after.starts_with(|c| is_space(c) || c == '(' || c == ')'))
            && before.ends_with(|c| is_space(c) || c == '(')
    }

    /// The word that begins with the atom just read, and goes on across no-break spaces as in
    /// `(CD 9 000)`.
    fn rest_of_word(&mut self, whole: &'a str, start: &str) -> &'a str {
        let from = whole.len() - self.0.len() - start.len();
        let length = whole[from..]
            .find([' ', '\t', '\n', '(', ')'])
            .unwrap_or(whole.len() - from);
        self.0 = &whole[from + length..];
        whole[from..from + length].trim_end_matches(is_space)
    }

    fn next(&mut self, commas_separate: bool) -> Option<Lexeme<'a>> {
        let text = self.0.trim_start_matches(is_space);
        let ends_atom =
            |c: char| is_space(c) || c == '(' || c == ')' || (c == ',' && commas_separate);
        let (lexeme, length) = match text.chars().next()? {
            '(' => (Lexeme::Open, 1),
            ')' => (Lexeme::Close, 1),
            ',' if commas_separate => (Lexeme::Comma, 1),
            _ => match quoted(text)
                .filter(|inner| text[inner.len() + 2..].chars().next().is_none_or(ends_atom))
            {
                Some(inner) => (Lexeme::Atom(Atom::Quoted(inner)), inner.len() + 2),
                None => {
                    let length = text.find(ends_atom).unwrap_or(text.len());
                    (Lexeme::Atom(Atom::Bare(&text[..length])), length)
                }
            },
        };
        self.0 = &text[length..];
        Some(lexeme)
    }
}

/// The inside of the quotation that starts `text`. The marks of `(" ")` and `(X ") (Y ")` are
/// words.
fn quoted(text: &str) -> Option<&str> {
    let rest = text.strip_prefix('"')?;
    let mut escaped = false;
    let end = rest.find(|c| {
        let closes = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    })?;
    let inner = &rest[..end];
    let stray = inner.starts_with(is_space) || (inner.starts_with(')') && inner.contains(is_space));
    (!stray).then_some(inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> String {
        let spell = |token| match token {
            TreeToken::Open(label) => format!("[{label}"),
            TreeToken::Word(word) => word,
            TreeToken::Close => "]".into(),
        };
        parse(text).map_or_else(
            |e| e.message,
            |tokens| tokens.into_iter().map(spell).collect::<Vec<_>>().join(" "),
        )
    }

    #[test]
    fn both_spellings_agree() {
        for text in [
            "(S (NP a) (V) b)",
            "S(NP(a), V(), b)",
            "S(NP(a) V(ε) b)",
            "( (S(NP a)(V ε)b) )",
        ] {
            assert_eq!(read(text), "[S [NP a ] [V ] b ]");
        }
        assert_eq!(read("ε"), "");
    }

    #[test]
    fn punctuation_and_quotations_are_told_apart() {
        assert_eq!(
            read(r#"(S (, ,) (" ") (X ") (# #) (Y "))"#),
            r#"[S [, , ] [" " ] [X " ] [# # ] [Y " ] ]"#
        );
        assert_eq!(
            read(r#"","(",") ("(" ")" "\"" "\\" "a b" "ε")"#),
            r#"[, , ] [( ) " \ a b ε ]"#
        );
    }

    #[test]
    fn faults_are_named() {
        for (text, fault) in [
            ("(S a", "lacks 1"),
            ("a)", "closes nothing"),
            ("()", "empty"),
            (" ", "empty"),
        ] {
            assert!(read(text).contains(fault), "{text}");
        }
        let nested = |depth| "(A ".repeat(depth) + &")".repeat(depth);
        assert!(parse(&nested(MAX_NESTING)).is_ok());
        assert_eq!(read(&nested(MAX_NESTING + 1)), limits::too_deep().message);
    }
}
