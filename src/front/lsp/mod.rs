//! The language server: its life cycle, and which function answers which request.

mod actions;
mod analysis;
mod completion;
mod cursor;
mod diagnostics;
mod hover;
mod mentions;
mod navigate;
mod params;
mod position;
#[cfg(any(test, fuzzing))]
pub mod probe;
mod rename;
mod skim;
mod transport;
mod uri;
mod workspace;

use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, InitializeResult, OneOf,
    PositionEncodingKind, RenameOptions, SaveOptions, ServerCapabilities, ServerInfo,
    TextDocumentSyncKind, TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities,
    WorkspaceServerCapabilities,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::support::error::Result;
use cursor::Cursor;
use diagnostics::Published;
use params::{AboutDocument, FoldersChanged, Initialize};
use workspace::Workspace;

/// How long the editor must be quiet before changed text is checked.
const PAUSE: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Starting,
    Running,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    workspace: Workspace,
    published: Published,
    /// Whether something has changed since diagnostics were last sent.
    is_behind: bool,
}

/// Serves until the editor leaves, and says whether it asked for a shutdown first.
pub fn serve() -> Result<bool> {
    let inbox = transport::listen()?;
    let mut server = Server::default();
    loop {
        let next = if server.is_behind {
            inbox.recv_timeout(PAUSE)
        } else {
            inbox.recv().map_err(Into::into)
        };
        let sent = match next {
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                server.is_behind = false;
                server
                    .published
                    .update(&mut server.workspace)
                    .into_iter()
                    .try_for_each(transport::send)
            }
            Ok(Err(fault)) => transport::reject(&fault),
            Ok(Ok(Message::Request(request))) => transport::send(server.answer(request)),
            Ok(Ok(Message::Notification(notice))) if notice.method == "exit" => break,
            Ok(Ok(Message::Notification(notice))) => {
                server.is_behind |=
                    server.phase == Phase::Running && server.note(&notice).is_some();
                Ok(())
            }
            Ok(Ok(Message::Response(_))) => Ok(()),
        };
        if sent.is_err() {
            break;
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

impl Server {
    /// Takes in a notification. Gives `None` if it changes nothing.
    fn note(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        if method == "workspace/didChangeWatchedFiles" {
            return Some(());
        }
        if method == "workspace/didChangeWorkspaceFolders" {
            let changes = FoldersChanged::deserialize(params).ok()?.event;
            let removed = params::paths(&changes.removed);
            self.workspace.roots.retain(|root| !removed.contains(root));
            self.workspace.roots.extend(params::paths(&changes.added));
            return Some(());
        }
        let params = AboutDocument::deserialize(params).ok()?;
        let params::Document { uri, version, text } = params.text_document;
        match method.as_str() {
            "textDocument/didOpen" => self.workspace.open(&uri, &text?, version),
            "textDocument/didChange" => {
                self.workspace
                    .change(&uri, &params.content_changes?, version)?
            }
            "textDocument/didSave" => self.workspace.save(&uri),
            "textDocument/didClose" => self.workspace.close(&uri),
            _ => return None,
        }
        Some(())
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match self.outcome(&method, &params) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn outcome(
        &mut self,
        method: &str,
        params: &Value,
    ) -> std::result::Result<Value, (ErrorCode, String)> {
        let handler: fn(&Cursor) -> Result<Value> = match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                self.workspace.roots = Initialize::deserialize(params).unwrap_or_default().roots();
                return Ok(to_json(introduction()));
            }
            (Phase::Starting, _) => {
                return Err((
                    ErrorCode::ServerNotInitialized,
                    "`initialize` must come first".into(),
                ));
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                return Err((
                    ErrorCode::InvalidRequest,
                    format!("it is too late for `{method}`"),
                ));
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.is_behind = false;
                return Ok(Value::Null);
            }
            (_, "textDocument/documentHighlight") => {
                |cursor| Ok(to_json(navigate::highlight(cursor)))
            }
            (_, "textDocument/definition") => |cursor| Ok(to_json(navigate::definition(cursor))),
            (_, "textDocument/references") => |cursor| Ok(to_json(navigate::references(cursor))),
            (_, "textDocument/hover") => |cursor| Ok(to_json(hover::hover(cursor))),
            (_, "textDocument/completion") => |cursor| Ok(to_json(completion::complete(cursor))),
            (_, "textDocument/prepareRename") => |cursor| Ok(to_json(rename::prepare(cursor))),
            (_, "textDocument/rename") => |cursor| rename::rename(cursor).map(to_json),
            (_, "textDocument/codeAction") => |cursor| Ok(to_json(actions::quick_fixes(cursor))),
            (_, "textDocument/formatting") => |cursor| Ok(to_json(actions::format(cursor))),
            _ => {
                return Err((
                    ErrorCode::MethodNotFound,
                    format!("there is no method `{method}`"),
                ));
            }
        };
        let params = AboutDocument::deserialize(params).map_err(|cause| {
            (
                ErrorCode::InvalidParams,
                format!("the request is malformed: {cause}"),
            )
        })?;
        self.workspace.refresh();
        let answer = Cursor::new(&self.workspace, &params)
            .map_or(Ok(Value::Null), |cursor| handler(&cursor));
        answer.map_err(|error| (ErrorCode::RequestFailed, error.to_string()))
    }
}

fn to_json(result: impl Serialize) -> Value {
    serde_json::to_value(result).expect("the protocol's types are JSON")
}

fn introduction() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(
            SaveOptions {
                include_text: Some(false),
            }
            .into(),
        ),
        ..Default::default()
    };
    let completion = CompletionOptions {
        trigger_characters: Some(vec!["[".into()]),
        ..Default::default()
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    let capabilities = ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        document_highlight_provider: Some(OneOf::Left(true)),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        completion_provider: Some(completion),
        rename_provider: Some(OneOf::Right(rename)),
        code_action_provider: Some(actions.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    };
    let server_info = ServerInfo {
        name: "lockstep".into(),
        version: Some(env!("CARGO_PKG_VERSION").into()),
    };
    InitializeResult {
        capabilities,
        server_info: Some(server_info),
    }
}
