//! Renaming a nonterminal, a link or a variable, unless that would change what the grammar means.

use std::rc::Rc;

use lsp_types::{PrepareRenameResponse, WorkspaceEdit};

use super::analysis::Analysis;
use super::cursor::Cursor;
use super::mentions::{Bond, End, Nonterminal};
use crate::check::{Code, Mark};
use crate::grammar::Symbols;
use crate::support::error::{Error, Result};
use crate::support::span::Span;
use crate::syntax;
use crate::syntax::ast::Kind;

enum Target {
    Nonterminal(Nonterminal),
    End(End),
}

type Edits = Vec<(Rc<Analysis>, Vec<Mark>)>;

fn target(cursor: &Cursor) -> Option<(Span, Target)> {
    let mentions = cursor.mentions();
    let ends = mentions
        .ends
        .iter()
        .filter(|end| !matches!(end.bond, Bond::Column(_)));
    let labels = mentions
        .nonterminals
        .iter()
        .map(|&mention| (mention.span, Target::Nonterminal(mention)));
    cursor.pick(
        labels.chain(ends.map(|&end| (end.name, Target::End(end)))),
        |&(span, _)| span,
    )
}

pub fn prepare(cursor: &Cursor) -> Option<PrepareRenameResponse> {
    let (span, target) = target(cursor)?;
    let name = match target {
        Target::Nonterminal(mention) => cursor.name(mention),
        Target::End(_) => &cursor.text()[span.range()],
    };
    Some(PrepareRenameResponse::RangeWithPlaceholder {
        range: cursor.grammar.range(span),
        placeholder: name.to_owned(),
    })
}

pub fn rename(cursor: &Cursor) -> Result<Option<WorkspaceEdit>> {
    let (span, target) =
        target(cursor).ok_or_else(|| Error::usage("there is no nonterminal or link here"))?;
    let new = cursor.params.new_name.as_deref().unwrap_or_default().trim();
    let mut spellings = Symbols::default();
    if spellings.intern(new) == spellings.intern(&cursor.text()[span.range()]) {
        return Ok(None);
    }
    if syntax::quote(new) != new {
        return Err(
            Error::usage(format!("`{new}` would not be read as one name"))
                .help("leave out spaces, brackets, commas, quotes and a final `*`"),
        );
    }
    let edits = match target {
        Target::Nonterminal(mention) => nonterminal(cursor, cursor.name(mention), new)?,
        Target::End(end) => vec![(cursor.grammar.clone(), link(cursor, end, new)?)],
    };
    for (grammar, marks) in &edits {
        let mut firsts = marks
            .chunk_by(|a, b| a.span.file == b.span.file)
            .map(|in_file| &in_file[0]);
        if let Some(mark) =
            firsts.find(|mark| !cursor.workspace.is_editable(grammar, mark.span.file))
        {
            let place = grammar.checked.sources.place(mark.span);
            return Err(Error::usage(format!(
                "the name also stands at {place}, which an editor cannot change"
            ))
            .help(
                "that file is compressed, or is a saved model; import it as plain `.sg` text first",
            ));
        }
        rehearse(cursor, grammar, marks, new)?;
    }
    let marks = edits
        .iter()
        .flat_map(|(grammar, marks)| marks.iter().map(|mark| (&**grammar, mark)));
    Ok(Some(cursor.workspace.edit(marks)))
}

fn nonterminal(cursor: &Cursor, old: &str, new: &str) -> Result<Edits> {
    let mut edits = Edits::new();
    for grammar in cursor.grammars_sharing(old) {
        let sources = &grammar.checked.sources;
        let symbols = grammar.symbols();
        if let Some(&rule) = grammar.table_rules(old).first() {
            let place = sources.place(rule);
            return Err(Error::usage(format!(
                "`{old}` has rules in another tool's format, at {place}"
            )));
        }
        if grammar.named(new).next().is_some()
            || symbols.get(new).is_some_and(|s| grammar.heads.contains(s))
        {
            return Err(Error::usage(format!("`{new}` is already a nonterminal")));
        }
        for statement in grammar.statements() {
            let place = || sources.place(statement.span);
            if matches!(statement.kind, Kind::Broken(_))
                && sources.text(statement.span).contains(old)
            {
                return Err(
                    Error::usage(format!("the statement at {} does not parse", place())).help(
                        format!(
                            "mend it first, so that it is clear where `{old}` is a nonterminal"
                        ),
                    ),
                );
            }
            if symbols
                .get(new)
                .is_some_and(|word| grammar.mentions(statement).words.contains(&word))
            {
                return Err(Error::usage(format!("`{new}` is a word at {}", place()))
                    .help("quote it there first, or it would become the nonterminal"));
            }
        }
        let marks = grammar
            .named(old)
            .map(|mention| Mark {
                span: mention.span,
                text: new.to_owned(),
            })
            .collect();
        edits.push((grammar, marks));
    }
    Ok(edits)
}

fn link(cursor: &Cursor, end: End, new: &str) -> Result<Vec<Mark>> {
    if cursor
        .statement()
        .is_some_and(|statement| matches!(statement.kind, Kind::Broken(_)))
    {
        return Err(Error::usage("this rule does not parse").help("mend it first"));
    }
    if new.contains(['.', '!']) || syntax::forbids_adjunction(new) {
        return Err(Error::usage(format!(
            "`{new}` would not be read as the name of a link"
        )));
    }
    let mentions = cursor.mentions();
    // A transducer's pattern serves all of its alternatives, so the change spreads through it.
    let near: Vec<Span> = mentions
        .partners(&[end.name])
        .iter()
        .map(|end| end.name)
        .collect();
    let ends = mentions.partners(&near);
    let symbol = cursor.grammar.symbols().get(new);
    let taken = symbol.map(|name| match end.bond {
        Bond::Variable { side, .. } => Bond::Variable { name, side },
        _ => Bond::Link(name),
    });
    let is_near = |other: &End| ends.iter().any(|end| end.alternative == other.alternative);
    if mentions
        .ends
        .iter()
        .any(|other| Some(other.bond) == taken && is_near(other))
    {
        return Err(Error::usage(format!("this rule already has a `{new}`")));
    }
    let subscript: Option<String> = new
        .chars()
        .map(|c| char::from_u32('₀' as u32 + c.to_digit(10)?))
        .collect();
    let spell = |end: &End| {
        let is_printed = matches!(end.bond, Bond::Link(_))
            && !cursor.text()[..end.name.start as usize].ends_with('[');
        if is_printed {
            subscript.clone().unwrap_or_else(|| format!("[{new}]"))
        } else {
            new.to_owned()
        }
    };
    Ok(ends
        .iter()
        .map(|end| Mark {
            span: end.name,
            text: spell(end),
        })
        .collect())
}

/// Makes the change on a copy, which must then be read just as the original is.
fn rehearse(cursor: &Cursor, grammar: &Analysis, marks: &[Mark], new: &str) -> Result<()> {
    let mut buffers = cursor.workspace.buffers.clone();
    for marks in marks.chunk_by(|a, b| a.span.file == b.span.file) {
        let file = marks[0].span.file;
        let old = grammar.text(file);
        let mut text = String::new();
        let mut done = 0;
        for mark in marks {
            text.extend([&old[done..mark.span.start as usize], &mark.text]);
            done = mark.span.end as usize;
        }
        buffers.insert(grammar.path(file).to_owned(), (text + &old[done..]).into());
    }
    if reading(&Analysis::of(
        &grammar.units[0].0,
        &buffers,
        &cursor.workspace.context,
    )?) == reading(grammar)
    {
        return Ok(());
    }
    Err(Error::usage(format!(
        "the name `{new}` would change how the grammar is read"
    ))
    .help("choose another"))
}

/// The problems, and how many symbols of each kind each statement has.
fn reading(grammar: &Analysis) -> (Vec<Code>, Vec<[usize; 3]>) {
    let mentions = grammar
        .statements()
        .map(|statement| grammar.mentions(statement));
    let counts = mentions.map(|found| {
        [
            found.nonterminals.len(),
            found.ends.len(),
            found.words.len(),
        ]
    });
    (
        grammar.lint().iter().map(|problem| problem.code).collect(),
        counts.collect(),
    )
}
