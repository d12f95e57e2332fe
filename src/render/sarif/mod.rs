//! Diagnostics in SARIF 2.1.0 (OASIS 2020), with what GitHub code scanning requires of it.

mod schema;

use super::repository::Repository;
use crate::check::{Code, Diagnostic, Mark};
use crate::support::error::Error;
use crate::support::hint::Spelling;
use crate::support::span::{FileId, Span};
use crate::text::{self, Sources};
use schema::{
    ArtifactChange, ArtifactLocation, Fix, Invocation, Location, Log, MultiformatMessage,
    Notification, PhysicalLocation, Region, Replacement, ReportingConfiguration,
    ReportingDescriptor, Run, Text, Tool, ToolComponent,
};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub refuses a whole log that has more results than this.
const MAX_RESULTS: usize = 25_000;
/// GitHub also refuses a result with more locations than this.
const MAX_LOCATIONS: usize = 1_000;

/// What to say if a log cannot hold so many diagnostics.
pub fn cut_note(diagnostics: usize) -> Option<String> {
    let cut = diagnostics
        .checked_sub(MAX_RESULTS)
        .filter(|&cut| cut > 0)?;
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
) -> Log {
    let mut found: Vec<_> = found.collect();
    let failed = |error: &Error| Notification {
        level: "error",
        message: message(&error.spelt(Spelling::Flag)),
    };
    let mut notifications: Vec<_> = failures.iter().map(failed).collect();
    if let Some(note) = cut_note(found.len()) {
        notifications.push(Notification {
            level: "warning",
            message: message(&note),
        });
        found.sort_by_key(|(diagnostic, _)| diagnostic.severity);
        found.truncate(MAX_RESULTS);
    }
    let repository = &mut repository;
    let results = found.into_iter().map(|(diagnostic, sources)| {
        Places {
            sources,
            repository,
        }
        .result(diagnostic)
    });
    let driver = ToolComponent {
        name: "lockstep",
        semantic_version: env!("CARGO_PKG_VERSION"),
        rules: Code::ALL.iter().copied().map(rule).collect(),
    };
    let run = Run {
        tool: Tool { driver },
        invocations: [Invocation {
            execution_successful: failures.is_empty(),
            tool_execution_notifications: notifications,
        }],
        column_kind: "unicodeCodePoints",
        newline_sequences: ["\r\n", "\n", "\r"],
        results: results.collect(),
    };
    Log {
        schema: SCHEMA,
        version: "2.1.0",
        runs: [run],
    }
}

fn rule(code: Code) -> ReportingDescriptor {
    let reasons: Vec<_> = code.explanation().split("\n\n").take(2).collect();
    ReportingDescriptor {
        id: code.name(),
        short_description: Text {
            text: code.summary().into(),
        },
        full_description: Text {
            text: reasons.join(" ").replace('\n', " "),
        },
        help: MultiformatMessage {
            text: code.explanation(),
            markdown: code.explanation(),
        },
        default_configuration: ReportingConfiguration {
            level: code.severity().name(),
        },
    }
}

/// In SARIF `{0}` is a placeholder (§3.11.5), and `S[1](a)` would be a link (§3.11.6).
fn message(text: &str) -> Text {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text
            .replace('\\', "\\\\")
            .replace('[', "\\[")
            .replace(']', "\\]");
    }
    Text { text }
}

struct Places<'a> {
    sources: &'a Sources,
    repository: &'a mut Repository,
}

impl Places<'_> {
    fn result(&mut self, diagnostic: &Diagnostic) -> schema::Result {
        let Diagnostic {
            code, help, fix, ..
        } = diagnostic;
        let help_line = help
            .as_ref()
            .map_or(String::new(), |help| format!("\nhelp: {help}"));
        let related = diagnostic.related.iter().zip(1..MAX_LOCATIONS);
        schema::Result {
            rule_id: code.name(),
            rule_index: Code::ALL.iter().position(|other| other == code),
            level: diagnostic.severity.name(),
            message: message(&format!("{}{help_line}", diagnostic.message)),
            locations: [self.location(&diagnostic.mark, None)],
            related_locations: related
                .map(|(mark, id)| self.location(mark, Some(id)))
                .collect(),
            fixes: (!fix.is_empty())
                .then(|| [self.fix(fix, help.as_ref().unwrap_or(&diagnostic.message))]),
        }
    }

    fn fix(&mut self, marks: &[Mark], description: &str) -> Fix {
        let mut marks: Vec<&Mark> = marks.iter().collect();
        marks.sort_by_key(|mark| mark.span);
        let mut artifact_changes = Vec::new();
        for in_file in marks.chunk_by(|a, b| a.span.file == b.span.file) {
            let replacements = in_file.iter().map(|mark| Replacement {
                deleted_region: self.region(mark.span),
                inserted_content: Text {
                    text: mark.text.clone(),
                },
            });
            artifact_changes.push(ArtifactChange {
                replacements: replacements.collect(),
                artifact_location: self.artifact(in_file[0].span.file),
            });
        }
        Fix {
            description: message(description),
            artifact_changes,
        }
    }

    fn location(&mut self, mark: &Mark, id: Option<usize>) -> Location {
        let physical_location = PhysicalLocation {
            artifact_location: self.artifact(mark.span.file),
            region: self.region(mark.span),
        };
        Location {
            physical_location,
            message: message(&mark.text),
            id,
        }
    }

    fn artifact(&mut self, file: FileId) -> ArtifactLocation {
        ArtifactLocation {
            uri: self.repository.uri(&self.sources.get(file).name).to_owned(),
        }
    }

    fn region(&self, span: Span) -> Region {
        let start = self.sources.position(span.file, span.start);
        let end = self.sources.position(span.file, span.end);
        Region {
            start_line: start.line,
            start_column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}
