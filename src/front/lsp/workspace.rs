//! The open documents, and the grammars that they are part of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{Location, TextDocumentContentChangeEvent, TextEdit, Uri, WorkspaceEdit};

use super::analysis::Analysis;
use super::{position, uri};
use crate::check::{Code, Diagnostic, Mark};
use crate::learn::saved;
use crate::load::Buffers;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::text;

/// How many entries of the project's folders are looked at in search of files that import others.
const MAX_ENTRIES: usize = 20_000;

pub struct Document {
    /// The document's URI, as the editor spells it.
    pub uri: String,
    pub version: Option<i32>,
    pub line_end: &'static str,
    /// The grammar that starts from this file; `None` until it is needed.
    pub analysis: Option<Result<Rc<Analysis>>>,
    pub failed_tests: Vec<Diagnostic>,
    tests_are_due: bool,
}

#[derive(Default)]
pub struct Workspace {
    pub context: Context,
    /// The editor's workspace folders.
    pub roots: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    /// The documents' texts, with LF for every line end.
    pub buffers: Buffers,
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn line_end(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

impl Document {
    pub fn grammar(&self) -> Option<&Rc<Analysis>> {
        self.analysis.as_ref()?.as_ref().ok()
    }

    fn reads(&self, path: &Path, context: &Context) -> bool {
        self.grammar().is_some_and(|grammar| {
            grammar
                .stamps
                .iter()
                .any(|stamp| context.files.identity(&stamp.path) == path)
        })
    }
}

impl Workspace {
    /// The path under which a document is kept. What is not a file goes by its URI.
    pub fn key(&self, uri: &str) -> PathBuf {
        uri::to_path(uri).map_or_else(|| uri.into(), |path| self.context.files.identity(&path))
    }

    pub fn open(&mut self, uri: &str, text: &str, version: Option<i32>) {
        let document = Document {
            uri: uri.to_owned(),
            version,
            line_end: line_end(text),
            analysis: None,
            failed_tests: Vec::new(),
            tests_are_due: true,
        };
        self.buffers
            .insert(self.key(uri), with_line_feeds(text).into());
        self.documents.insert(self.key(uri), document);
        self.invalidate(&self.key(uri), true);
    }

    pub fn change(
        &mut self,
        uri: &str,
        changes: &[TextDocumentContentChangeEvent],
        version: Option<i32>,
    ) -> Option<()> {
        let path = self.key(uri);
        let document = self.documents.get_mut(&path)?;
        let mut text = self.buffers.get(&path)?.to_string();
        for change in changes {
            let new = &change.text;
            let range = change.range.map(|range| position::offsets(&text, range));
            if range.is_none() {
                document.line_end = line_end(new);
            }
            text.replace_range(range.unwrap_or(0..text.len()), &with_line_feeds(new));
        }
        document.version = version;
        self.buffers.insert(path.clone(), text.into());
        self.invalidate(&path, false);
        Some(())
    }

    pub fn save(&mut self, uri: &str) {
        self.invalidate(&self.key(uri), true);
    }

    pub fn close(&mut self, uri: &str) {
        self.documents.remove(&self.key(uri));
        self.buffers.remove(&self.key(uri));
        self.invalidate(&self.key(uri), true);
    }

    /// Forgets what is known about a file and about those that import it.
    fn invalidate(&mut self, path: &Path, run_tests: bool) {
        for (own, document) in &mut self.documents {
            if own == path || document.grammar().is_none() || document.reads(path, &self.context) {
                document.analysis = None;
                document.failed_tests.clear();
                document.tests_are_due |= run_tests;
            }
        }
    }

    /// Checks each document that has changed, or whose imports have, in the editor or on disk.
    pub fn refresh(&mut self) {
        for (path, document) in &mut self.documents {
            let is_stale = |grammar: &Rc<Analysis>| {
                !grammar
                    .stamps
                    .iter()
                    .all(|stamp| stamp.is_current(&self.context))
            };
            if document.analysis.is_none() || document.grammar().is_some_and(is_stale) {
                document.analysis =
                    Some(Analysis::of(path, &self.buffers, &self.context).map(Rc::new));
                document.failed_tests.clear();
            }
        }
    }

    /// Runs the tests of the grammars that have just been opened or saved.
    pub fn run_tests(&mut self) {
        for document in self.documents.values_mut() {
            if std::mem::take(&mut document.tests_are_due)
                && let Some(grammar) = document
                    .grammar()
                    .filter(|grammar| !grammar.checked.tests.is_empty())
            {
                document.failed_tests = grammar
                    .checked
                    .failures_at_statements(&self.context)
                    .unwrap_or_else(|error| {
                        let message = format!("the tests could not be run: {error}");
                        vec![Diagnostic::new(
                            Code::TestFailed,
                            message,
                            Span::default(),
                            "",
                        )]
                    });
            }
        }
    }

    /// The grammars of the documents that no other imports. A lexicon makes sense only as part of
    /// one.
    pub fn grammars(&self) -> Vec<&Rc<Analysis>> {
        let mut all: Vec<_> = self
            .documents
            .values()
            .filter_map(Document::grammar)
            .collect();
        all.sort_by_key(|grammar| std::cmp::Reverse(grammar.units.len()));
        let mut whole: Vec<&Rc<Analysis>> = Vec::new();
        for grammar in all {
            if whole
                .iter()
                .all(|larger| larger.file_at(&grammar.units[0].0).is_none())
            {
                whole.push(grammar);
            }
        }
        whole
    }

    /// The grammars that import something and are not open, in the project or else in `folder`.
    pub fn closed_importers(&self, folder: Option<&Path>) -> Vec<Rc<Analysis>> {
        let mut folders: Vec<PathBuf> = self
            .roots
            .iter()
            .map(|root| self.context.files.identity(root))
            .collect();
        // A file of one workspace folder may import a file of another, so all are searched.
        let is_in_project = folders
            .iter()
            .any(|root| folder.is_some_and(|folder| folder.starts_with(root)));
        if !is_in_project {
            folders = folder.map(Path::to_owned).into_iter().collect();
        }
        let mut paths = Vec::new();
        let mut left = MAX_ENTRIES;
        while let Some(folder) = folders.pop() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(left) {
                left -= 1;
                let path = entry.path();
                let is_hidden = entry.file_name().to_string_lossy().starts_with('.');
                if is_in_project && !is_hidden && entry.file_type().is_ok_and(|kind| kind.is_dir())
                {
                    folders.insert(0, path);
                } else if path.extension().is_some_and(|extension| extension == "sg")
                    && path.is_file()
                {
                    paths.push(self.context.files.identity(&path));
                }
            }
        }
        paths.sort();
        paths.dedup();
        let imports = |path: &Path| {
            text::read(path, None, &self.context).is_ok_and(|text| text.content.contains("import"))
        };
        let closed = paths
            .iter()
            .filter(|path| !self.documents.contains_key(*path) && imports(path));
        closed
            .filter_map(|path| {
                Analysis::of(path, &self.buffers, &self.context)
                    .ok()
                    .map(Rc::new)
            })
            .collect()
    }

    /// Whether the editor would see the text that was read. It would edit the bytes of a gzipped
    /// file.
    pub fn is_editable(&self, grammar: &Analysis, file: FileId) -> bool {
        let path = grammar.path(file);
        let is_plain = |bytes: Vec<u8>| {
            !text::is_gzip(&bytes)
                && text::decode(bytes, None).is_ok_and(|text| !saved::is_model(&text.content))
        };
        self.documents.contains_key(path)
            || text::read_bytes(path, &self.context).is_ok_and(is_plain)
    }

    pub fn uri(&self, path: &Path) -> Uri {
        match self.documents.get(path) {
            Some(document) => uri::well_formed(&document.uri),
            None => uri::well_formed(&uri::from_path(path)),
        }
    }

    pub fn location(&self, grammar: &Analysis, span: Span) -> Location {
        Location::new(self.uri(grammar.path(span.file)), grammar.range(span))
    }

    /// An edit of several files, in which each place is changed once.
    pub fn edit<'a>(
        &self,
        replacements: impl Iterator<Item = (&'a Analysis, &'a Mark)>,
    ) -> WorkspaceEdit {
        let mut files = BTreeMap::<&Path, BTreeMap<u32, TextEdit>>::new();
        for (grammar, Mark { span, text }) in replacements {
            let path = grammar.path(span.file);
            let line_end = self
                .documents
                .get(path)
                .map_or("\n", |document| document.line_end);
            files.entry(path).or_default().insert(
                span.start,
                grammar.edit(*span, &text.replace('\n', line_end)),
            );
        }
        let changes = files
            .into_iter()
            .map(|(path, edits)| (self.uri(path), edits.into_values().collect()));
        WorkspaceEdit::new(changes.collect())
    }
}
