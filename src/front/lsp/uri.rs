//! Between `file:` URIs (RFC 8089) and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;

/// The editor's URI as it is, or else with escapes for the characters that a URI may not have.
pub fn well_formed(uri: &str) -> Uri {
    let mended = || escaped(uri, b"/-._~:%").parse();
    let opaque = || escaped(uri, b"").parse();
    uri.parse()
        .or_else(|_| mended())
        .or_else(|_| opaque())
        .expect("letters, digits and escapes are a path")
}

fn escaped(text: &str, kept: &[u8]) -> String {
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || kept.contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}

/// The path of a URI. Another scheme, and a file on another host, give `None`.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let (_, rest) = uri
        .split_once(':')
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = rest
        .strip_prefix("//")
        .map_or(rest, |rest| rest.strip_prefix("localhost").unwrap_or(rest));
    let mut parts = rest.starts_with('/').then(|| rest.split('%'))?;
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        match part
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
        {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    let path = String::from_utf8(bytes).ok()?;
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Some(path[usize::from(has_drive)..].into())
}

pub fn from_path(path: &Path) -> String {
    let path = path
        .to_string_lossy()
        .trim_start_matches(r"\\?\")
        .replace(std::path::MAIN_SEPARATOR, "/");
    format!(
        "file:///{}",
        escaped(path.trim_start_matches('/'), b"/-._~")
    )
}
