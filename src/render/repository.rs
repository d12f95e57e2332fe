//! Files as a code host names them: from the root of the checkout, which is the working folder.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::support::context::Context;
use crate::support::files::FileSystem;

pub struct Repository {
    files: Arc<dyn FileSystem>,
    root: PathBuf,
    known: FxHashMap<String, String>,
}

impl Repository {
    pub fn here(context: &Context) -> Self {
        let files = context.files.clone();
        Self {
            root: files.canonicalize(Path::new(".")).unwrap_or_default(),
            files,
            known: FxHashMap::default(),
        }
    }

    /// A file's path in the repository, with `/` between folders, and without the `..` of an
    /// import. A file outside is absolute.
    pub fn path(&mut self, name: &str) -> &str {
        self.known.entry(name.to_owned()).or_insert_with(|| {
            let real = self
                .files
                .canonicalize(Path::new(name))
                .unwrap_or_else(|_| name.into());
            real.strip_prefix(&self.root)
                .unwrap_or(&real)
                .to_string_lossy()
                .replace(MAIN_SEPARATOR, "/")
        })
    }

    /// A URI reference (RFC 3986).
    pub fn uri(&mut self, name: &str) -> String {
        let path = self.path(name);
        let escape = |byte: u8| match byte {
            b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let scheme = if path.starts_with('/') { "file://" } else { "" };
        format!("{scheme}{}", path.bytes().map(escape).collect::<String>())
    }
}
