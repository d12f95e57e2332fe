//! Trees given as input, spelled `(S (NP a) b)` or `S(NP(a), b)`.

mod records;

pub use records::Trees;

use crate::error::{Error, Result};
use crate::limits::{self, MAX_NESTING};
use crate::parse::TreeToken;
use crate::text::{composed, is_space, words};

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// `(S a)`, in which a comma is a word.
    Treebank,
    /// `S(a)`, in which a comma separates.
    Term,
    /// The outer bracket of `( (S a) )`.
    Unlabelled,
}

/// One side: a sequence of trees and bare words.
pub fn parse(text: &str) -> Result<Vec<TreeToken>> {
    if words(text).next().is_none() {
        return Err(
            Error::new("the tree is empty").help("write a tree such as `(S (NP a) b)`, or ε for nothing")
        );
    }
    match parse_prefix(text)? {
        (tokens, 0) => Ok(tokens),
        (_, unclosed) => {
            Err(Error::new(format!("unbalanced brackets: the tree lacks {unclosed} closing `)`")))
        }
    }
}

/// The beginning of a side, and how many brackets are open at its end.
pub fn parse_prefix(text: &str) -> Result<(Vec<TreeToken>, usize)> {
    let mut lexer = Lexer(text);
    let (mut tokens, mut open) = (Vec::new(), Vec::new());
    let mut after_term = false;
    while let Some(lexeme) = lexer.next(open.last().map_or(after_term, |&inner| inner == Bracket::Term)) {
        match lexeme {
            Lexeme::Comma => {}
            Lexeme::Open => match lexer.clone().next(false) {
                Some(Lexeme::Atom(label)) => {
                    lexer.next(false);
                    tokens.push(TreeToken::Open(label.text()));
                    open.push(Bracket::Treebank);
                }
                Some(Lexeme::Close) => return Err(Error::new("the tree has an empty bracket, `()`")),
                Some(_) if !open.is_empty() => {
                    return Err(Error::new("a bracket inside the tree has no label"));
                }
                _ => open.push(Bracket::Unlabelled),
            },
            Lexeme::Close => {
                let unopened = || Error::new("unbalanced brackets: a `)` in the tree closes nothing");
                let bracket = open.pop().ok_or_else(unopened)?;
                tokens.extend((bracket != Bracket::Unlabelled).then_some(TreeToken::Close));
                after_term = bracket == Bracket::Term;
            }
            Lexeme::Atom(label) if lexer.0.starts_with('(') && open.last() != Some(&Bracket::Treebank) => {
                lexer.next(false);
                tokens.push(TreeToken::Open(label.text()));
                open.push(Bracket::Term);
            }
            Lexeme::Atom(Atom::Bare("ε" | "ϵ")) => {}
            Lexeme::Atom(atom) => tokens.extend(words(&atom.text()).map(|word| TreeToken::Word(word.into()))),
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
    fn next(&mut self, commas_separate: bool) -> Option<Lexeme<'a>> {
        let text = self.0.trim_start_matches(is_space);
        let ends_atom = |c: char| is_space(c) || c == '(' || c == ')' || (c == ',' && commas_separate);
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

/// The inside of the quotation that starts `text`. The marks of `(" ")` and `(X ") (Y ")` are words.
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
        parse(text)
            .map_or_else(|e| e.message, |tokens| tokens.into_iter().map(spell).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn both_spellings_agree() {
        for text in ["(S (NP a) (V) b)", "S(NP(a), V(), b)", "S(NP(a) V(ε) b)", "( (S(NP a)(V ε)b) )"] {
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
        assert_eq!(read(r#"","(",") ("(" ")" "\"" "\\" "a b" "ε")"#), r#"[, , ] [( ) " \ a b ε ]"#);
    }

    #[test]
    fn faults_are_named() {
        for (text, fault) in [("(S a", "lacks 1"), ("a)", "closes nothing"), ("()", "empty"), (" ", "empty")]
        {
            assert!(read(text).contains(fault), "{text}");
        }
        let nested = |depth| "(A ".repeat(depth) + &")".repeat(depth);
        assert!(parse(&nested(MAX_NESTING)).is_ok());
        assert_eq!(read(&nested(MAX_NESTING + 1)), limits::too_deep().message);
    }
}
