//! Telling the editor what is wrong in each file.

use std::collections::BTreeMap;
use std::path::Path;

use lsp_server::Notification;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams,
};

use super::analysis::Analysis;
use super::workspace::Workspace;
use crate::check::{Diagnostic, Mark, Severity};

/// More than this in one file helps nobody, and slows the editor down.
const MAX_SHOWN: usize = 1_000;

/// What was last sent for each URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// The notifications that bring the editor up to date.
    pub fn update(&mut self, workspace: &mut Workspace) -> Vec<Notification> {
        workspace.refresh();
        workspace.run_tests();
        let mut before = std::mem::take(&mut self.0);
        let mut changed = Vec::new();
        for (path, diagnostics) in by_file(workspace) {
            let version = workspace
                .documents
                .get(path)
                .and_then(|document| document.version);
            let now = PublishDiagnosticsParams::new(workspace.uri(path), diagnostics, version);
            if before.remove(now.uri.as_str()).as_ref() != Some(&now) {
                changed.push(now.clone());
            }
            self.0.insert(now.uri.to_string(), now);
        }
        let gone = before
            .into_values()
            .map(|old| PublishDiagnosticsParams::new(old.uri, Vec::new(), None));
        let notify = |params| Notification::new("textDocument/publishDiagnostics".into(), params);
        gone.chain(changed).map(notify).collect()
    }
}

fn by_file(workspace: &Workspace) -> BTreeMap<&Path, Vec<lsp_types::Diagnostic>> {
    let mut files = BTreeMap::<&Path, Vec<_>>::new();
    let mut found: Vec<(&Analysis, &Diagnostic)> = Vec::new();
    for grammar in workspace.grammars() {
        found.extend(
            grammar
                .lint()
                .iter()
                .map(|diagnostic| (&**grammar, diagnostic)),
        );
    }
    for (path, document) in &workspace.documents {
        let own = files.entry(path).or_default();
        match &document.analysis {
            Some(Ok(grammar)) => found.extend(
                document
                    .failed_tests
                    .iter()
                    .map(|failure| (&**grammar, failure)),
            ),
            Some(Err(error)) => own.push(at_top(Severity::Error, error.to_string())),
            None => {}
        }
    }
    // Errors come first, so that they are never the ones left out. Two grammars may share a file.
    let key = |&(grammar, diagnostic): &(&Analysis, &Diagnostic)| {
        let span = diagnostic.mark.span;
        (
            diagnostic.severity,
            grammar.path(span.file).to_owned(),
            span.start,
            diagnostic.message.clone(),
        )
    };
    found.sort_by_cached_key(key);
    found.dedup_by_key(|entry| key(entry));
    for (grammar, diagnostic) in found {
        let shown = files
            .entry(grammar.path(diagnostic.mark.span.file))
            .or_default();
        if shown.len() < MAX_SHOWN {
            shown.push(describe(workspace, grammar, diagnostic));
        }
    }
    files
}

pub fn describe(
    workspace: &Workspace,
    grammar: &Analysis,
    diagnostic: &Diagnostic,
) -> lsp_types::Diagnostic {
    let related = |mark: &Mark| DiagnosticRelatedInformation {
        location: workspace.location(grammar, mark.span),
        message: mark.text.clone(),
    };
    let message = match &diagnostic.help {
        Some(help) => format!("{}\nhelp: {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    };
    lsp_types::Diagnostic {
        range: grammar.range(diagnostic.mark.span),
        code: Some(NumberOrString::String(diagnostic.code.name().into())),
        related_information: Some(diagnostic.related.iter().map(related).collect()),
        ..at_top(diagnostic.severity, message)
    }
}

/// A diagnostic at the start of its file.
fn at_top(severity: Severity, message: String) -> lsp_types::Diagnostic {
    let severity = match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    lsp_types::Diagnostic {
        severity: Some(severity),
        source: Some("lockstep".into()),
        message,
        ..Default::default()
    }
}
