//! The language server: its life cycle, and which function answers which request.

mod actions;
mod analysis;
mod completion;
mod diagnostics;
mod hover;
mod mentions;
mod navigate;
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
use serde_json::{Value, json};

use crate::support::error::Result;
use diagnostics::Published;
use workspace::{Cursor, Workspace};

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
    let (inbox, mut server) = (transport::listen()?, Server::default());
    loop {
        let next =
            if server.is_behind { inbox.recv_timeout(PAUSE) } else { inbox.recv().map_err(Into::into) };
        let sent = match next {
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => {
                server.is_behind = false;
                server.published.update(&mut server.workspace).into_iter().try_for_each(transport::send)
            }
            Ok(Err(fault)) => transport::reject(&fault),
            Ok(Ok(Message::Request(request))) => transport::send(server.answer(request)),
            Ok(Ok(Message::Notification(notice))) if notice.method == "exit" => break,
            Ok(Ok(Message::Notification(notice))) => {
                server.is_behind |= server.phase == Phase::Running && server.note(&notice).is_some();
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
    /// `None` if the notification changes nothing.
    fn note(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        let document = &params["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].as_i64());
        match method.as_str() {
            "textDocument/didOpen" => self.workspace.open(uri?, document["text"].as_str()?, version),
            "textDocument/didChange" => {
                self.workspace.change(uri?, params["contentChanges"].as_array()?, version)?
            }
            "textDocument/didSave" => self.workspace.save(uri?),
            "textDocument/didClose" => self.workspace.close(uri?),
            "workspace/didChangeWatchedFiles" => {}
            "workspace/didChangeWorkspaceFolders" => {
                let removed = folders(&params["event"]["removed"]);
                self.workspace.roots.retain(|root| !removed.contains(root));
                self.workspace.roots.extend(folders(&params["event"]["added"]));
            }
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

    fn outcome(&mut self, method: &str, params: &Value) -> std::result::Result<Value, (ErrorCode, String)> {
        let handler: fn(&Cursor) -> Result<Value> = match (self.phase, method) {
            (Phase::Starting, "initialize") => {
                self.phase = Phase::Running;
                self.workspace.roots = folders(&params["workspaceFolders"]);
                if self.workspace.roots.is_empty() {
                    self.workspace.roots.extend(params["rootUri"].as_str().and_then(uri::to_path));
                }
                return Ok(introduction());
            }
            (Phase::Starting, _) => {
                return Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()));
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                return Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")));
            }
            (_, "shutdown") => {
                (self.phase, self.is_behind) = (Phase::ShutDown, false);
                return Ok(Value::Null);
            }
            (_, "textDocument/documentHighlight") => |cursor| Ok(navigate::highlight(cursor).into()),
            (_, "textDocument/definition") => |cursor| Ok(navigate::definition(cursor).into()),
            (_, "textDocument/references") => |cursor| Ok(navigate::references(cursor).into()),
            (_, "textDocument/hover") => |cursor| Ok(hover::hover(cursor).into()),
            (_, "textDocument/completion") => |cursor| Ok(completion::complete(cursor).into()),
            (_, "textDocument/prepareRename") => |cursor| Ok(rename::prepare(cursor).into()),
            (_, "textDocument/rename") => rename::rename,
            (_, "textDocument/codeAction") => |cursor| Ok(actions::quick_fixes(cursor).into()),
            (_, "textDocument/formatting") => |cursor| Ok(actions::format(cursor).into()),
            _ => return Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        };
        let Some(uri) = params["textDocument"]["uri"].as_str() else {
            return Err((ErrorCode::InvalidParams, "the request names no document".into()));
        };
        self.workspace.refresh();
        let answer = self.workspace.cursor(uri, params).map_or(Ok(Value::Null), |cursor| handler(&cursor));
        answer.map_err(|error| (ErrorCode::RequestFailed, error.to_string()))
    }
}

/// The paths in a list of workspace folders.
fn folders(list: &Value) -> Vec<std::path::PathBuf> {
    let folders = list.as_array().into_iter().flatten();
    folders.filter_map(|folder| uri::to_path(folder["uri"].as_str()?)).collect()
}

fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "lockstep", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            // Each change brings the whole text.
            "textDocumentSync": { "openClose": true, "change": 1, "save": { "includeText": false } },
            "documentHighlightProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["["] },
            "renameProvider": { "prepareProvider": true },
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "documentFormattingProvider": true,
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        },
    })
}
