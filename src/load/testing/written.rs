//! The tests that a statement spells out.

use std::ops::Range;

use super::{Line, Test};
use crate::check::{Code, Diagnostic};
use crate::grammar::{Grammar, Style, Symbols};
use crate::parse::{Case, Input, Parser, Restriction, TreeToken};
use crate::support::context::Context;
use crate::support::span::Span;
use crate::syntax::ast::{self, Assertion, Item, Kind};
use crate::syntax::scan::{self, Bracket};
use crate::syntax::{self, Braces};
use crate::text;

/// The choices of one `only` may stand for so many tuples.
const MAX_TUPLES: usize = 10_000;

/// `text` is that of the statement's file.
pub fn tests(
    written: &ast::Test,
    span: Span,
    text: &str,
    parser: &Parser,
) -> Result<Vec<Test>, Box<Diagnostic>> {
    let grammar = parser.grammar();
    let lines = if written.assertion == Assertion::Only {
        let tuples = with_choices_made(&text[span.range()]).ok_or_else(|| {
            let message =
                format!("the choices of this test stand for more than {MAX_TUPLES} tuples");
            Diagnostic::new(Code::Syntax, message, span, "too many")
                .help("split it into several tests")
        })?;
        tuples
            .iter()
            .map(|tuple| line_of_tuple(tuple, span, parser))
            .collect::<Result<_, _>>()?
    } else {
        let given = restriction(&written.sides, span, text, &grammar.symbols, parser)?;
        vec![Line { given, span }]
    };
    Test::of_lines(&written.assertion, lines, span, grammar)
}

/// Reads a statement that was made from the one at `span`.
fn line_of_tuple(statement: &str, span: Span, parser: &Parser) -> Result<Line, Box<Diagnostic>> {
    let mut symbols = Symbols::default();
    let parsed = syntax::parse(
        statement,
        span.file,
        Braces::AreLetters,
        &mut symbols,
        &Context::default(),
    )
    .ok();
    let Some(
        [
            ast::Statement {
                kind: Kind::Test(test),
                ..
            },
        ],
    ) = parsed.as_deref()
    else {
        let message = "an alternative of this test is not in the right form";
        return Err(
            Diagnostic::new(Code::Syntax, message, span, "not understood")
                .help("put quotes around its commas and brackets")
                .into(),
        );
    };
    let given =
        restriction(&test.sides, span, statement, &symbols, parser).map_err(|mut fault| {
            fault.mark.span = span;
            fault
        })?;
    Ok(Line { given, span })
}

/// The statement once for each way to make its choices, unless there are too many.
fn with_choices_made(statement: &str) -> Option<Vec<String>> {
    let mut made = Vec::new();
    let mut agenda = vec![statement.to_owned()];
    while let Some(statement) = agenda.pop() {
        let Some((choice, alternatives)) = first_choice(&statement) else {
            made.push(statement);
            (made.len() <= MAX_TUPLES).then_some(())?;
            continue;
        };
        for alternative in alternatives.into_iter().rev() {
            let words =
                Some(statement[alternative].trim()).filter(|words| !syntax::is_nothing(words));
            agenda.push(
                [
                    &statement[..choice.start],
                    words.unwrap_or_default(),
                    &statement[choice.end..],
                ]
                .concat(),
            );
        }
    }
    Some(made)
}

/// Where the choice stands that opens first, and where its alternatives do.
fn first_choice(text: &str) -> Option<(Range<usize>, Vec<Range<usize>>)> {
    // For each open round bracket, its place and those of its bars.
    let mut open: Vec<Vec<usize>> = Vec::new();
    let mut choices = Vec::new();
    for token in scan::tokens(text, 0..text.len()) {
        match token.kind {
            scan::Kind::Open(Bracket::Round) => open.push(vec![token.range.start]),
            scan::Kind::Bar => open.last_mut()?.push(token.range.start),
            scan::Kind::Close(Bracket::Round) => {
                let mut marks = open.pop()?;
                marks.push(token.range.start);
                choices.extend(Some(marks).filter(|marks| marks.len() > 2));
            }
            _ => {}
        }
    }
    let marks = choices.into_iter().min()?;
    let alternatives = marks.windows(2).map(|pair| pair[0] + 1..pair[1]);
    Some((marks[0]..marks[marks.len() - 1] + 1, alternatives.collect()))
}

fn restriction(
    rows: &[ast::Row],
    span: Span,
    text: &str,
    symbols: &Symbols,
    parser: &Parser,
) -> Result<Restriction, Box<Diagnostic>> {
    let grammar = parser.grammar();
    let found = rows.len();
    let sides = grammar.sides.len();
    if found != sides {
        let message = format!(
            "this test has {}, but the grammar has {sides}",
            text::plural(found, "side")
        );
        let help = "give every side, with commas between them; `_` leaves one open, and a comma that is a word needs quotes";
        return Err(Box::new(
            Diagnostic::new(Code::SideCount, message, span, text::plural(found, "side")).help(help),
        ));
    }
    let side = |(row, style): (&ast::Row, &Style)| {
        if matches!(&row.items[..], [only] if only.bare().is_some_and(|name| &symbols[name.symbol] == "_"))
        {
            return Ok(None);
        }
        if style.is_text() {
            return Ok(Some(Input::sentence(text::words(&as_typed(
                text, row.span,
            )))));
        }
        let mut tokens = Vec::new();
        write_tokens(&row.items, grammar, symbols, &mut tokens)?;
        Ok(Some(Input {
            is_tree: tokens.contains(&TreeToken::Close),
            tokens,
            case: Case::Exact,
        }))
    };
    let sides = rows
        .iter()
        .zip(&grammar.styles)
        .map(side)
        .collect::<Result<Vec<_>, Box<Diagnostic>>>()?;
    Ok(Restriction::new(parser, sides).expect("the sides have been counted"))
}

/// The text that a side of a test stands for: all that is written there, without quotes and `ε`.
fn as_typed(text: &str, side: Span) -> String {
    let mut typed = String::new();
    let mut done = side.start as usize;
    for token in scan::tokens(text, side.range()).filter(scan::Token::matters) {
        typed += if token.range.start > done { " " } else { "" };
        match &text[token.range.clone()] {
            quoted if token.kind == scan::Kind::Quoted => typed += &syntax::unquote(quoted),
            bare if syntax::is_nothing(bare) => {}
            other => typed += other,
        }
        done = token.range.end;
    }
    typed
}

fn write_tokens(
    items: &[Item],
    grammar: &Grammar,
    symbols: &Symbols,
    tokens: &mut Vec<TreeToken>,
) -> Result<(), Box<Diagnostic>> {
    for item in items {
        match (item, item.plain()) {
            (_, Some(name)) if !name.quoted && syntax::is_nothing(&symbols[name.symbol]) => {}
            (_, Some(name)) => {
                let words = grammar.words_in(&symbols[name.symbol]).into_iter();
                tokens.extend(words.map(|word| TreeToken::Word(word.to_owned())));
            }
            (
                Item::Tree(ast::Tree {
                    label,
                    links,
                    children: Some(children),
                    ..
                }),
                _,
            ) if links.is_empty() => {
                tokens.push(TreeToken::Open(symbols[label.symbol].to_owned()));
                write_tokens(children, grammar, symbols, tokens)?;
                tokens.push(TreeToken::Close);
            }
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::Syntax,
                    "a test holds only words and trees",
                    item.span(),
                    "neither",
                );
                return Err(Box::new(
                    diagnostic.help("a word with brackets or `;` in it needs quotes"),
                ));
            }
        }
    }
    Ok(())
}
