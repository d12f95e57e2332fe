//! An editor, as far as the server can tell.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};

use crate::run::Folder;

pub struct Editor {
    pub folder: Folder,
    server: Child,
    inbox: Receiver<Value>,
    /// Notifications that came while an answer was awaited.
    notices: Vec<Value>,
    /// The document that requests are about, and its text.
    pub uri: String,
    pub text: String,
    version: u32,
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output
        .read_line(&mut header)
        .and_then(|_| output.read_line(&mut header))
        .ok()?;
    let length = header
        .trim()
        .strip_prefix("Content-Length: ")?
        .parse()
        .ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, units] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start
        + String::from_utf16(&text[start..].encode_utf16().take(units).collect::<Vec<_>>())
            .unwrap()
            .len()
}

/// The text after a list of edits. One that is only a range is put between `«` and `»`.
pub fn apply(text: &str, edits: &Value) -> String {
    let bytes =
        |edit: &Value| offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
    let mut edits: Vec<&Value> = edits.as_array().into_iter().flatten().collect();
    edits.sort_by_key(|edit| bytes(edit).start);
    edits
        .into_iter()
        .rev()
        .fold(text.to_owned(), |mut edited, edit| {
            let marked = format!("«{}»", &text[bytes(edit)]);
            edited.replace_range(bytes(edit), edit["newText"].as_str().unwrap_or(&marked));
            edited
        })
}

impl Editor {
    pub fn new() -> Self {
        let folder = Folder::new();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lockstep"));
        command.args(["lsp", "--stdio"]).current_dir(folder.path());
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|m| sender.send(m).ok())
        });
        let mut editor = Self {
            folder,
            server,
            inbox,
            notices: Vec::new(),
            uri: String::new(),
            text: String::new(),
            version: 0,
        };
        editor.request(
            "initialize",
            json!({ "rootUri": editor.uri_of(""), "capabilities": {} }),
        );
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri_of(&self, name: &str) -> String {
        format!(
            "file://{}/{name}",
            self.folder.path().canonicalize().unwrap().display()
        )
    }

    pub fn write(&mut self, bytes: &str) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes.as_bytes())
            .unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.write(&format!("Content-Length: {}\r\n\r\n{body}", body.len()));
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(nth) = self.notices.iter().position(&is_wanted) {
                return self.notices.remove(nth);
            }
            self.notices.push(
                self.inbox
                    .recv_timeout(Duration::from_secs(30))
                    .expect("a message"),
            );
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        self.wait_for(|message| message["id"] == 1)
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        self.uri = uri.to_owned();
        self.text = text.to_owned();
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "version": 0, "text": text } }),
        );
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_uri(&self.uri_of(name), text);
    }

    pub fn change(&mut self, text: &str) {
        self.text = text.to_owned();
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    /// The next diagnostics that are published for a file.
    pub fn diagnostics(&mut self, name: &str) -> Value {
        let uri = self.uri_of(name);
        self.wait_for(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
    }

    /// The answer to a request at a byte of the document, which also carries a `newName`.
    pub fn ask_at(&mut self, method: &str, at: usize, name: &str) -> Value {
        let before: Vec<&str> = self.text[..at].split('\n').collect();
        let at = json!({ "line": before.len() - 1, "character": before.last().unwrap().encode_utf16().count() });
        let document = json!({ "uri": self.uri });
        let range = json!({ "start": at, "end": at });
        let params =
            json!({ "textDocument": document, "position": at, "range": range, "newName": name });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// Opens a text as `g.sg`, and asks about the place of its `‸`.
    pub fn ask(&mut self, method: &str, text: &str, name: &str) -> Value {
        self.open("g.sg", &text.replace('‸', ""));
        self.ask_at(method, text.find('‸').expect("a cursor"), name)
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    /// The server ends with its input.
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        _ = self.server.wait();
    }
}
