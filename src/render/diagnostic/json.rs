//! A diagnostic as JSON.

use serde::Serialize;

use crate::check::{Diagnostic, Mark};
use crate::support::span::Span;
use crate::text::Sources;

#[derive(Serialize)]
pub struct DiagnosticJson<'a> {
    code: &'static str,
    severity: &'static str,
    message: &'a str,
    #[serde(flatten)]
    place: PlaceJson<'a>,
    label: &'a str,
    related: Vec<RelatedJson<'a>>,
    help: Option<&'a str>,
    fix: Vec<EditJson<'a>>,
}

#[derive(Serialize)]
struct PlaceJson<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

#[derive(Serialize)]
struct RelatedJson<'a> {
    message: &'a str,
    #[serde(flatten)]
    place: PlaceJson<'a>,
}

#[derive(Serialize)]
struct EditJson<'a> {
    text: &'a str,
    #[serde(flatten)]
    place: PlaceJson<'a>,
}

impl<'a> DiagnosticJson<'a> {
    pub fn of(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Self {
        let place = |mark: &Mark| PlaceJson::of(mark.span, sources);
        Self {
            code: diagnostic.code.name(),
            severity: diagnostic.severity.name(),
            message: &diagnostic.message,
            place: place(&diagnostic.mark),
            label: &diagnostic.mark.text,
            related: diagnostic
                .related
                .iter()
                .map(|mark| RelatedJson {
                    message: &mark.text,
                    place: place(mark),
                })
                .collect(),
            help: diagnostic.help.as_deref(),
            fix: diagnostic
                .fix
                .iter()
                .map(|mark| EditJson {
                    text: &mark.text,
                    place: place(mark),
                })
                .collect(),
        }
    }
}

impl<'a> PlaceJson<'a> {
    fn of(span: Span, sources: &'a Sources) -> Self {
        let start = sources.position(span.file, span.start);
        let end = sources.position(span.file, span.end);
        Self {
            file: &sources.get(span.file).name,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}
