//! The fuzzer's way into the server.

use serde_json::json;

use super::{Phase, Server, transport, uri};

/// Reads the text as frames and as a URI, and then asks everything of it as a document.
pub fn probe(text: &str) {
    let mut input = text.as_bytes();
    while transport::frame(&mut input).is_some() {}
    uri::well_formed(text);
    if let Some(path) = uri::to_path(text).filter(|path| !path.to_string_lossy().starts_with("//"))
    {
        assert_eq!(uri::to_path(&uri::from_path(&path)), Some(path));
    }
    let mut server = Server {
        phase: Phase::Running,
        ..Server::default()
    };
    server.workspace.open("untitled:1", text, None);
    // The length chooses the place, so that the fuzzer can move it.
    let position = json!({ "line": text.len() % 2, "character": text.len() / 2 % 32 });
    let params =
        json!({ "textDocument": { "uri": "untitled:1" }, "position": position, "newName": "z" });
    for method in [
        "documentHighlight",
        "definition",
        "references",
        "hover",
        "completion",
        "rename",
        "codeAction",
        "formatting",
    ] {
        _ = server.outcome(&format!("textDocument/{method}"), &params);
    }
}
