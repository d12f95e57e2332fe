//! Messages on standard input and output. lsp-server's own reader stops for good at a malformed
//! message, and allocates whatever a header claims, so the frames are cut here.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Message, ResponseError};
use serde::Serialize;

use crate::support::error::{Error, Result};

/// The editor's messages, read on another thread so that a pause between them can be noticed.
pub fn listen() -> Result<Receiver<serde_json::Result<Message>>> {
    let (sender, receiver) = mpsc::channel();
    let read = move || {
        let mut input = io::stdin().lock();
        std::iter::from_fn(|| frame(&mut input))
            .try_for_each(|body| sender.send(serde_json::from_slice(&body)).ok())
    };
    std::thread::Builder::new()
        .spawn(read)
        .map_err(|cause| Error::io("start a thread", &cause))?;
    Ok(receiver)
}

/// The next body. Whatever precedes a usable `Content-Length` is passed over.
pub fn frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        input
            .read_until(b'\n', &mut bytes)
            .ok()
            .filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            bytes.clear();
            return input
                .take(length)
                .read_to_end(&mut bytes)
                .ok()
                .map(|_| bytes);
        }
    }
}

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// A response whose `id` is null, which a `Response` cannot hold.
#[derive(Serialize)]
struct Refusal {
    jsonrpc: &'static str,
    id: (),
    error: ResponseError,
}

/// Answers what is no message at all.
pub fn reject(fault: &serde_json::Error) -> io::Result<()> {
    let code = if fault.is_data() {
        ErrorCode::InvalidRequest
    } else {
        ErrorCode::ParseError
    };
    let error = ResponseError {
        code: code as i32,
        message: format!("malformed message: {fault}"),
        data: None,
    };
    let body = serde_json::to_string(&Refusal {
        jsonrpc: "2.0",
        id: (),
        error,
    })?;
    let mut output = io::stdout().lock();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
