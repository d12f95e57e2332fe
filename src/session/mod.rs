//! What the prompt remembers: its grammars, and which one commands apply to.

mod disk;
mod document;
mod edit;

pub use document::{Added, Document};

use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text;

pub struct Session {
    context: Context,
    documents: Vec<Document>,
    current: usize,
}

impl Session {
    pub fn new(context: Context) -> Self {
        Self {
            context,
            documents: Vec::new(),
            current: 0,
        }
    }

    /// The current grammar, which is an empty one until another is loaded.
    pub fn current(&mut self) -> Result<&mut Document> {
        if self.documents.is_empty() {
            self.documents.push(Document::blank(&self.context)?);
        }
        Ok(&mut self.documents[self.current])
    }

    pub fn documents(&self) -> &[Document] {
        &self.documents
    }

    pub fn names(&self) -> Vec<&str> {
        self.documents.iter().map(Document::name).collect()
    }

    /// The names of the grammars with edits that no file holds.
    pub fn unsaved(&self) -> Vec<&str> {
        self.documents
            .iter()
            .filter(|document| document.is_unsaved())
            .map(Document::name)
            .collect()
    }

    /// Makes a grammar the current one. It takes the place of any other of its name that is saved.
    pub fn open(&mut self, document: Document) {
        let stays = |other: &Document| other.name() != document.name() && other.path().is_some();
        self.documents
            .retain(|other| other.is_unsaved() || stays(other));
        self.current = self.documents.len();
        self.documents.push(document);
    }

    /// Adds a grammar, and leaves the current one current. It takes the place of any other of its
    /// name that has no typed edits to lose.
    pub fn keep(&mut self, document: Document) {
        let Some(at) = self
            .documents
            .iter()
            .position(|other| other.name() == document.name())
        else {
            return self.documents.push(document);
        };
        let current = self.current;
        let replaced = std::mem::replace(&mut self.documents[at], document);
        if replaced.is_unsaved() && !replaced.edits.is_empty() {
            self.documents.push(replaced);
            self.current = at;
            self.rename_namesake();
            self.current = current;
        }
    }

    pub fn switch(&mut self, name: &str) -> Result<()> {
        let names = self.names();
        self.current = names
            .iter()
            .position(|&other| other == name)
            .ok_or_else(|| {
                let help = match text::nearest(name, names.iter().copied()).first() {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => {
                        "`grammars` lists the open ones, and `load FILE` opens another".to_owned()
                    }
                };
                Error::usage(format!("no open grammar has the name `{name}`")).help(help)
            })?;
        Ok(())
    }

    /// Renames another grammar that has the current one's name, and returns its new name.
    pub fn rename_namesake(&mut self) -> Option<&str> {
        let names = self.names();
        let name = names.get(self.current)?;
        let other = (0..names.len()).find(|&nth| nth != self.current && names[nth] == *name)?;
        let fresh = (2..)
            .map(|nth| format!("{name}-{nth}"))
            .find(|fresh| !names.contains(&&**fresh))?;
        self.documents[other].name = fresh;
        Some(self.documents[other].name())
    }
}
