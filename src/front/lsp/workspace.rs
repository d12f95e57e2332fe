//! The open documents, and the grammars that they are part of.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Map, Value, json};

use super::analysis::Analysis;
use super::mentions::{Mentions, Nonterminal};
use super::{position, uri};
use crate::check::{Code, Diagnostic, Mark};
use crate::learn::saved;
use crate::load::Buffers;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::span::{FileId, Span};
use crate::syntax::ast::Statement;
use crate::text;

/// How many entries of the project's folders are looked at in search of files that import others.
const MAX_ENTRIES: usize = 20_000;

pub struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: Option<i64>,
    pub line_end: &'static str,
    /// The grammar that starts from this file; `None` until it is needed.
    pub analysis: Option<Result<Rc<Analysis>>>,
    pub failed_tests: Vec<Diagnostic>,
    tests_are_due: bool,
}

#[derive(Default)]
pub struct Workspace {
    /// The editor's workspace folders.
    pub roots: Vec<PathBuf>,
    pub documents: BTreeMap<PathBuf, Document>,
    /// The documents' texts, with LF for every line end.
    pub buffers: Buffers,
}

/// What is not a file goes by its URI.
fn key(uri: &str) -> PathBuf {
    uri::to_path(uri).map_or_else(|| uri.into(), |path| Context::default().files.identity(&path))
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

    fn reads(&self, path: &Path) -> bool {
        self.grammar().is_some_and(|grammar| {
            grammar.stamps.iter().any(|stamp| Context::default().files.identity(&stamp.path) == path)
        })
    }
}

impl Workspace {
    pub fn open(&mut self, uri: &str, text: &str, version: Option<i64>) {
        let document = Document {
            uri: uri.to_owned(),
            version,
            line_end: line_end(text),
            analysis: None,
            failed_tests: Vec::new(),
            tests_are_due: true,
        };
        self.buffers.insert(key(uri), with_line_feeds(text).into());
        self.documents.insert(key(uri), document);
        self.invalidate(&key(uri), true);
    }

    pub fn change(&mut self, uri: &str, changes: &[Value], version: Option<i64>) -> Option<()> {
        let path = key(uri);
        let (document, mut text) = (self.documents.get_mut(&path)?, self.buffers.get(&path)?.to_string());
        for change in changes {
            let (new, range) = (change["text"].as_str()?, position::offsets(&text, &change["range"]));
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
        self.invalidate(&key(uri), true);
    }

    pub fn close(&mut self, uri: &str) {
        self.documents.remove(&key(uri));
        self.buffers.remove(&key(uri));
        self.invalidate(&key(uri), true);
    }

    /// Forgets what is known about a file and about those that import it.
    fn invalidate(&mut self, path: &Path, run_tests: bool) {
        for (own, document) in &mut self.documents {
            if own == path || document.grammar().is_none() || document.reads(path) {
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
                !grammar.stamps.iter().all(|stamp| stamp.is_current(&Context::default()))
            };
            if document.analysis.is_none() || document.grammar().is_some_and(is_stale) {
                document.analysis = Some(Analysis::of(path, &self.buffers).map(Rc::new));
                document.failed_tests.clear();
            }
        }
    }

    /// Runs the tests of the grammars that have just been opened or saved.
    pub fn run_tests(&mut self) {
        for document in self.documents.values_mut() {
            if std::mem::take(&mut document.tests_are_due)
                && let Some(grammar) = document.grammar().filter(|grammar| !grammar.checked.tests.is_empty())
            {
                document.failed_tests = grammar.checked.review(&Context::default()).unwrap_or_else(|error| {
                    let message = format!("the tests could not be run: {error}");
                    vec![Diagnostic::new(Code::TestFailed, message, Span::default(), "")]
                });
                document.failed_tests.retain(|found| found.code == Code::TestFailed);
            }
        }
    }

    /// The grammars of the documents that no other imports. A lexicon makes sense only as part of one.
    pub fn grammars(&self) -> Vec<&Rc<Analysis>> {
        let mut all: Vec<_> = self.documents.values().filter_map(Document::grammar).collect();
        all.sort_by_key(|grammar| std::cmp::Reverse(grammar.units.len()));
        let mut whole: Vec<&Rc<Analysis>> = Vec::new();
        for grammar in all {
            if whole.iter().all(|larger| larger.file_at(&grammar.units[0].0).is_none()) {
                whole.push(grammar);
            }
        }
        whole
    }

    /// The grammars that import something and are not open, in the project or else in `folder`.
    fn closed_importers(&self, folder: Option<&Path>) -> Vec<Rc<Analysis>> {
        let mut folders: Vec<PathBuf> =
            self.roots.iter().map(|root| Context::default().files.identity(root)).collect();
        // A file of one workspace folder may import a file of another, so all are searched.
        let is_in_project = folders.iter().any(|root| folder.is_some_and(|folder| folder.starts_with(root)));
        if !is_in_project {
            folders = folder.map(Path::to_owned).into_iter().collect();
        }
        let (mut paths, mut left) = (Vec::new(), MAX_ENTRIES);
        while let Some(folder) = folders.pop() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(left) {
                left -= 1;
                let (path, is_hidden) = (entry.path(), entry.file_name().to_string_lossy().starts_with('.'));
                if is_in_project && !is_hidden && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.insert(0, path);
                } else if path.extension().is_some_and(|extension| extension == "sg") && path.is_file() {
                    paths.push(Context::default().files.identity(&path));
                }
            }
        }
        paths.sort();
        paths.dedup();
        let imports = |path: &Path| {
            text::read(path, None, &Context::default()).is_ok_and(|text| text.content.contains("import"))
        };
        let closed = paths.iter().filter(|path| !self.documents.contains_key(*path) && imports(path));
        closed.filter_map(|path| Analysis::of(path, &self.buffers).ok().map(Rc::new)).collect()
    }

    /// Whether the editor would see the text that was read. It would edit the bytes of a gzipped file.
    pub fn is_editable(&self, grammar: &Analysis, file: FileId) -> bool {
        let path = grammar.path(file);
        let is_plain = |bytes: Vec<u8>| {
            !text::is_gzip(&bytes)
                && text::decode(bytes, None).is_ok_and(|text| !saved::is_model(&text.content))
        };
        self.documents.contains_key(path) || text::read_bytes(path, &Context::default()).is_ok_and(is_plain)
    }

    pub fn uri(&self, path: &Path) -> String {
        self.documents.get(path).map_or_else(|| uri::from_path(path), |document| document.uri.clone())
    }

    pub fn location(&self, grammar: &Analysis, span: Span) -> Value {
        json!({ "uri": self.uri(grammar.path(span.file)), "range": grammar.range(span) })
    }

    /// An edit of several files, in which each place is changed once.
    pub fn edit<'a>(&self, replacements: impl Iterator<Item = (&'a Analysis, &'a Mark)>) -> Value {
        let mut files = BTreeMap::<&Path, BTreeMap<u32, Value>>::new();
        for (grammar, Mark { span, text }) in replacements {
            let path = grammar.path(span.file);
            let text =
                text.replace('\n', self.documents.get(path).map_or("\n", |document| document.line_end));
            files.entry(path).or_default().insert(span.start, grammar.edit(*span, &text));
        }
        let changes = files.into_iter().map(|(path, edits)| (self.uri(path), edits.into_values().collect()));
        json!({ "changes": changes.collect::<Map<_, _>>() })
    }

    pub fn cursor<'a>(&'a self, uri: &str, params: &'a Value) -> Option<Cursor<'a>> {
        let path = key(uri);
        let document = self.documents.get(&path)?;
        let (grammar, file) = self.grammars().into_iter().find_map(|g| Some((g, g.file_at(&path)?)))?;
        let text = grammar.text(file);
        let bytes = match position::offset(text, &params["position"]) {
            Some(offset) => offset..offset,
            None => position::offsets(text, &params["range"]).unwrap_or_default(),
        };
        Some(Cursor { workspace: self, document, grammar, at: Span::new(file, bytes), params })
    }
}

/// What a request is about.
pub struct Cursor<'a> {
    pub workspace: &'a Workspace,
    pub document: &'a Document,
    pub grammar: &'a Rc<Analysis>,
    pub at: Span,
    pub params: &'a Value,
}

impl Cursor<'_> {
    pub fn text(&self) -> &str {
        self.grammar.text(self.at.file)
    }

    pub fn statement(&self) -> Option<&Statement> {
        self.grammar.statements().find(|statement| statement.span.contains(self.at))
    }

    pub fn mentions(&self) -> Mentions {
        self.statement().map(|statement| self.grammar.mentions(statement)).unwrap_or_default()
    }

    /// The thing under the cursor, else the one that ends there.
    pub fn pick<T>(&self, things: impl IntoIterator<Item = T>, span: impl Fn(&T) -> Span) -> Option<T> {
        let touched = things.into_iter().filter(|thing| span(thing).contains(self.at));
        touched.min_by_key(|thing| span(thing).end == self.at.end)
    }

    pub fn nonterminal(&self) -> Option<Nonterminal> {
        self.pick(self.mentions().nonterminals, |mention| mention.whole)
    }

    pub fn name(&self, mention: Nonterminal) -> &str {
        &self.grammar.symbols()[mention.symbol]
    }

    /// This grammar, and each other one that shares with these a file where `name` is a nonterminal.
    pub fn grammars_sharing(&self, name: &str) -> Vec<Rc<Analysis>> {
        let folder = self.grammar.path(self.at.file).parent();
        let mut others = self.workspace.closed_importers(folder);
        others
            .extend(self.workspace.grammars().into_iter().filter(|g| !Rc::ptr_eq(g, self.grammar)).cloned());
        let (mut sharing, mut next) = (vec![self.grammar.clone()], 0);
        while let Some(grammar) = sharing.get(next).cloned() {
            let mut paths: Vec<&Path> = grammar.named(name).map(|m| grammar.path(m.span.file)).collect();
            paths.dedup();
            sharing.extend(
                others.extract_if(.., |other| paths.iter().any(|path| other.file_at(path).is_some())),
            );
            next += 1;
        }
        sharing
    }
}
