//! Telling the editor what is wrong in each file.

use std::collections::BTreeMap;
use std::path::Path;

use lsp_server::Notification;
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::workspace::Workspace;
use crate::check::{Diagnostic, Mark, Severity};

/// More than this in one file helps nobody, and slows the editor down.
const MAX_SHOWN: usize = 1_000;

/// The version and the diagnostics that were last sent for each URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, (Option<i64>, Vec<Value>)>);

impl Published {
    /// The notifications that bring the editor up to date.
    pub fn update(&mut self, workspace: &mut Workspace) -> Vec<Notification> {
        workspace.refresh();
        workspace.run_tests();
        let entry = |(path, found): (&Path, _)| {
            (
                workspace.uri(path),
                (workspace.documents.get(path).and_then(|document| document.version), found),
            )
        };
        let before = std::mem::replace(&mut self.0, by_file(workspace).into_iter().map(entry).collect());
        let nothing = (None, Vec::new());
        let gone = before.keys().filter(|uri| !self.0.contains_key(*uri)).map(|uri| (uri, &nothing));
        let changed = self.0.iter().filter(|&(uri, now)| before.get(uri) != Some(now));
        let notify = |(uri, (version, found)): (&String, &(Option<i64>, Vec<Value>))| {
            let mut params = json!({ "uri": uri, "diagnostics": found });
            version.iter().for_each(|&version| params["version"] = version.into());
            Notification::new("textDocument/publishDiagnostics".into(), params)
        };
        gone.chain(changed).map(notify).collect()
    }
}

fn by_file(workspace: &Workspace) -> BTreeMap<&Path, Vec<Value>> {
    let mut files = BTreeMap::<&Path, Vec<Value>>::new();
    let mut found: Vec<(&Analysis, &Diagnostic)> = Vec::new();
    for grammar in workspace.grammars() {
        found.extend(grammar.lint().iter().map(|diagnostic| (&**grammar, diagnostic)));
    }
    for (path, document) in &workspace.documents {
        let own = files.entry(path).or_default();
        match &document.analysis {
            Some(Ok(grammar)) => {
                found.extend(document.failed_tests.iter().map(|failure| (&**grammar, failure)))
            }
            Some(Err(error)) => {
                let top = json!({ "line": 0, "character": 0 });
                let range = json!({ "start": top, "end": top });
                own.push(json!({ "range": range, "severity": 1, "source": "lockstep", "message": error.to_string() }));
            }
            None => {}
        }
    }
    // Errors come first, so that they are never the ones left out. Two grammars may share a file.
    let key = |&(grammar, diagnostic): &(&Analysis, &Diagnostic)| {
        let span = diagnostic.mark.span;
        (diagnostic.severity, grammar.path(span.file).to_owned(), span.start, diagnostic.message.clone())
    };
    found.sort_by_cached_key(key);
    found.dedup_by_key(|entry| key(entry));
    for (grammar, diagnostic) in found {
        let shown = files.entry(grammar.path(diagnostic.mark.span.file)).or_default();
        if shown.len() < MAX_SHOWN {
            shown.push(describe(workspace, grammar, diagnostic));
        }
    }
    files
}

pub fn describe(workspace: &Workspace, grammar: &Analysis, diagnostic: &Diagnostic) -> Value {
    let related =
        |mark: &Mark| json!({ "location": workspace.location(grammar, mark.span), "message": mark.text });
    let help = diagnostic.help.iter().map(|help| format!("\nhelp: {help}"));
    json!({
        "range": grammar.range(diagnostic.mark.span),
        "severity": match diagnostic.severity {
            Severity::Error => 1,
            Severity::Warning => 2,
            Severity::Note => 3,
        },
        "code": diagnostic.code.name(),
        "source": "lockstep",
        "message": diagnostic.message.clone() + &help.collect::<String>(),
        "relatedInformation": diagnostic.related.iter().map(related).collect::<Vec<_>>(),
    })
}
