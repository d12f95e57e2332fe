//! From one place to those that belong with it.

use std::collections::BTreeMap;

use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location};

use super::cursor::Cursor;
use super::mentions::End;
use crate::support::span::Span;
use crate::syntax::ast::Kind;

/// Every end of the link or variable at the cursor.
fn ends(cursor: &Cursor) -> Option<Vec<End>> {
    let mentions = cursor.mentions();
    let end = cursor.pick(&mentions.ends, |end| end.whole)?;
    Some(mentions.partners(&[end.name]))
}

pub fn highlight(cursor: &Cursor) -> Option<Vec<DocumentHighlight>> {
    let spans: Vec<Span> = match ends(cursor) {
        Some(ends) => ends.iter().map(|end| end.whole).collect(),
        None => cursor
            .grammar
            .named(cursor.name(cursor.nonterminal()?))
            .map(|mention| mention.span)
            .collect(),
    };
    let here = spans.into_iter().filter(|span| span.file == cursor.at.file);
    Some(
        here.map(|span| DocumentHighlight {
            range: cursor.grammar.range(span),
            kind: Some(DocumentHighlightKind::TEXT),
        })
        .collect(),
    )
}

pub fn definition(cursor: &Cursor) -> Option<Vec<Location>> {
    let grammar = cursor.grammar;
    let spans = if let Kind::Import(name) = cursor.statement()?.kind {
        let path = cursor.workspace.context.files.identity(
            &grammar
                .path(cursor.at.file)
                .with_file_name(&grammar.symbols()[name.symbol]),
        );
        vec![Span::new(grammar.file_at(&path)?, 0..0)]
    } else if let Some(mention) = cursor.nonterminal() {
        let name = cursor.name(mention);
        let mut heads: Vec<Span> = grammar
            .named(name)
            .filter(|m| m.is_head)
            .map(|m| m.span)
            .collect();
        // A rule with a head on each side is listed once.
        let line = |span: Span| {
            grammar
                .checked
                .sources
                .get(span.file)
                .line_at(span.start as usize)
                .0
        };
        heads.dedup_by_key(|span| (span.file, line(*span)));
        [heads, grammar.table_rules(name)].concat()
    } else {
        vec![ends(cursor)?.first()?.whole]
    };
    Some(
        spans
            .into_iter()
            .map(|span| cursor.workspace.location(grammar, span))
            .collect(),
    )
}

pub fn references(cursor: &Cursor) -> Option<Vec<Location>> {
    let Some(mention) = cursor.nonterminal() else {
        return Some(
            ends(cursor)?
                .iter()
                .map(|end| cursor.workspace.location(cursor.grammar, end.whole))
                .collect(),
        );
    };
    let name = cursor.name(mention);
    let with_heads = cursor
        .params
        .context
        .as_ref()
        .and_then(|context| context.include_declaration)
        .unwrap_or(true);
    let grammars = cursor.grammars_sharing(name);
    let mut places = BTreeMap::new();
    for grammar in &grammars {
        for span in grammar
            .named(name)
            .filter(|mention| with_heads || !mention.is_head)
            .map(|m| m.span)
        {
            places.insert(
                (grammar.path(span.file), span.start),
                cursor.workspace.location(grammar, span),
            );
        }
    }
    Some(places.into_values().collect())
}
