//! Completing the name of a file.

use std::path::{Path, is_separator};

use crate::commands::prompt::arguments::with_home;
use crate::support::context::Context;
use crate::text;

/// The paths that begin with `typed`, as they must be written. A folder's ends in `/`, and leaves
/// its quote open.
pub fn offers(typed: &str, always_quoted: bool, context: &Context) -> Vec<String> {
    let path = typed.strip_prefix('"').unwrap_or(typed);
    let (folder, stem) = path.split_at(path.rfind(is_separator).map_or(0, |slash| slash + 1));
    let listed = context
        .files
        .list(Path::new(&with_home(if folder.is_empty() {
            "."
        } else {
            folder
        })));
    let mut paths: Vec<String> = listed
        .unwrap_or_default()
        .iter()
        .filter_map(|entry| {
            let name = entry.file_name()?.to_str()?;
            let fits = name.starts_with(stem) && (stem.starts_with('.') || !name.starts_with('.'));
            fits.then(|| {
                format!(
                    "{folder}{name}{}",
                    if context.files.is_folder(entry) {
                        "/"
                    } else {
                        ""
                    }
                )
            })
        })
        .collect();
    paths.sort_unstable();
    // All or none, so that they keep their common beginning.
    if always_quoted
        || path.len() < typed.len()
        || paths.iter().any(|path| path.contains(text::is_space))
    {
        for path in &mut paths {
            *path = format!("\"{path}{}", if path.ends_with('/') { "" } else { "\"" });
        }
    }
    paths
}
