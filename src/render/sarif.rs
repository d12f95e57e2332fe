//! Diagnostics in SARIF 2.1.0 (OASIS 2020), with what GitHub code scanning requires of it.

use serde_json::{Value, json};

use super::repository::Repository;
use crate::check::{Code, Diagnostic, Mark};
use crate::support::error::Error;
use crate::support::hint::Spelling;
use crate::support::span::{FileId, Span};
use crate::text::{self, Sources};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub refuses a whole log that has more results than this.
const MAX_RESULTS: usize = 25_000;
/// Or a result with more locations than this.
const MAX_LOCATIONS: usize = 1_000;

/// What to say if a log cannot hold so many diagnostics.
pub fn cut_note(diagnostics: usize) -> Option<String> {
    let cut = diagnostics.checked_sub(MAX_RESULTS).filter(|&cut| cut > 0)?;
    Some(format!(
        "left out {} of {}, the least severe, since GitHub takes at most 25,000; `--format json` lists them all",
        text::plural(cut, "result"),
        text::grouped(diagnostics),
    ))
}

/// `failures` are the files that could not be checked.
pub fn log<'a>(
    found: impl Iterator<Item = (&'a Diagnostic, &'a Sources)>,
    failures: &[Error],
    mut repository: Repository,
) -> Value {
    let mut found: Vec<_> = found.collect();
    let failed =
        |error: &Error| json!({ "level": "error", "message": message(&error.spelt(Spelling::Flag)) });
    let mut notifications: Vec<Value> = failures.iter().map(failed).collect();
    if let Some(note) = cut_note(found.len()) {
        notifications.push(json!({ "level": "warning", "message": message(&note) }));
        found.sort_by_key(|(diagnostic, _)| diagnostic.severity);
        found.truncate(MAX_RESULTS);
    }
    let repository = &mut repository;
    let results: Vec<_> =
        found.into_iter().map(|(d, sources)| Places { sources, repository }.result(d)).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "lockstep",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": Code::ALL.iter().copied().map(rule).collect::<Vec<_>>(),
            } },
            "invocations": [{
                "executionSuccessful": failures.is_empty(),
                "toolExecutionNotifications": notifications,
            }],
            "columnKind": "unicodeCodePoints",
            "newlineSequences": ["\r\n", "\n", "\r"],
            "results": results,
        }],
    })
}

fn rule(code: Code) -> Value {
    let reasons = code.explanation().split("\n\n").take(2).collect::<Vec<_>>().join(" ").replace('\n', " ");
    json!({
        "id": code.name(),
        "shortDescription": { "text": code.summary() },
        "fullDescription": { "text": reasons },
        "help": { "text": code.explanation(), "markdown": code.explanation() },
        "defaultConfiguration": { "level": code.severity().name() },
    })
}

/// In SARIF `{0}` is a placeholder (§3.11.5), and `S[1](a)` would be a link (§3.11.6).
fn message(text: &str) -> Value {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

struct Places<'a> {
    sources: &'a Sources,
    repository: &'a mut Repository,
}

impl Places<'_> {
    fn result(&mut self, d: &Diagnostic) -> Value {
        let help = d.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
        let related = d.related.iter().zip(1..MAX_LOCATIONS).map(|(mark, id)| {
            let mut location = self.location(mark);
            location["id"] = json!(id);
            location
        });
        let related: Vec<_> = related.collect();
        let mut result = json!({
            "ruleId": d.code.name(),
            "ruleIndex": Code::ALL.iter().position(|&code| code == d.code),
            "level": d.severity.name(),
            "message": message(&format!("{}{help}", d.message)),
            "locations": [self.location(&d.mark)],
            "relatedLocations": related,
        });
        if !d.fix.is_empty() {
            let description = message(d.help.as_ref().unwrap_or(&d.message));
            result["fixes"] =
                json!([{ "description": description, "artifactChanges": self.changes(&d.fix) }]);
        }
        result
    }

    /// One for each file.
    fn changes(&mut self, fix: &[Mark]) -> Vec<Value> {
        let mut fix: Vec<&Mark> = fix.iter().collect();
        fix.sort_by_key(|mark| mark.span);
        let change = |marks: &[&Mark]| {
            let replacement = |mark: &&Mark| json!({ "deletedRegion": self.region(mark.span), "insertedContent": { "text": mark.text } });
            let replacements: Vec<_> = marks.iter().map(replacement).collect();
            json!({ "artifactLocation": self.artifact(marks[0].span.file), "replacements": replacements })
        };
        fix.chunk_by(|a, b| a.span.file == b.span.file).map(change).collect()
    }

    fn location(&mut self, mark: &Mark) -> Value {
        let (artifact, region) = (self.artifact(mark.span.file), self.region(mark.span));
        json!({
            "physicalLocation": { "artifactLocation": artifact, "region": region },
            "message": message(&mark.text),
        })
    }

    fn artifact(&mut self, file: FileId) -> Value {
        json!({ "uri": self.repository.uri(&self.sources.get(file).name) })
    }

    fn region(&self, span: Span) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| self.sources.position(span.file, offset));
        json!({
            "startLine": start.line, "startColumn": start.column,
            "endLine": end.line, "endColumn": end.column,
        })
    }
}
