//! The parameters that the server reads. They are more lenient than those of `lsp_types`, which
//! refuse a whole message for a field that is of no use here, or for a bracket in a URI.

use std::path::PathBuf;

use lsp_types::{Position, Range, TextDocumentContentChangeEvent};
use serde::Deserialize;

use super::uri;

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Initialize {
    workspace_folders: Option<Vec<Folder>>,
    root_uri: Option<String>,
}

#[derive(Deserialize)]
pub struct Folder {
    uri: String,
}

#[derive(Deserialize)]
pub struct FoldersChanged {
    pub event: FolderChanges,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FolderChanges {
    pub added: Vec<Folder>,
    pub removed: Vec<Folder>,
}

/// The parameters of any request or notification about a document.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AboutDocument {
    pub text_document: Document,
    pub content_changes: Option<Vec<TextDocumentContentChangeEvent>>,
    pub position: Option<Position>,
    pub range: Option<Range>,
    pub new_name: Option<String>,
    pub context: Option<ReferenceContext>,
}

#[derive(Deserialize)]
pub struct Document {
    pub uri: String,
    pub version: Option<i32>,
    pub text: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ReferenceContext {
    pub include_declaration: Option<bool>,
}

impl Initialize {
    pub fn roots(&self) -> Vec<PathBuf> {
        let mut roots = paths(self.workspace_folders.as_deref().unwrap_or_default());
        if roots.is_empty() {
            roots.extend(self.root_uri.as_deref().and_then(uri::to_path));
        }
        roots
    }
}

pub fn paths(folders: &[Folder]) -> Vec<PathBuf> {
    folders
        .iter()
        .filter_map(|folder| uri::to_path(&folder.uri))
        .collect()
}
