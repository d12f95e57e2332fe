//! The grammar files that a list of files and folders stands for.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text;

/// Each file once: the arguments in their order, and the grammars below a folder sorted by name.
/// A folder that cannot be listed, or that holds no grammar, is an error in its place.
pub fn expand(arguments: &[PathBuf], context: &Context) -> Vec<Result<PathBuf>> {
    let mut found = Vec::new();
    for argument in arguments {
        let before = found.len();
        if context.files.is_folder(argument) {
            walk(argument, &mut FxHashSet::default(), &mut found, context);
        } else {
            found.push(Ok(argument.clone()));
        }
        if found.len() == before {
            found.push(Err(Error::usage(format!(
                "there is no grammar in {}",
                argument.display()
            ))
            .help(
                "a folder is searched for .sg and .sg.gz files; name any other file itself",
            )));
        }
    }
    let mut seen = FxHashSet::default();
    found.retain(|path| {
        path.as_ref()
            .map_or(true, |path| seen.insert(context.files.identity(path)))
    });
    found
}

fn walk(
    folder: &Path,
    entered: &mut FxHashSet<PathBuf>,
    found: &mut Vec<Result<PathBuf>>,
    context: &Context,
) {
    if !entered.insert(context.files.identity(folder)) {
        return;
    }
    let mut paths = context.files.list(folder).unwrap_or_else(|cause| {
        found.push(Err(Error::io(
            format_args!("read {}", folder.display()),
            &cause,
        )));
        Vec::new()
    });
    paths.sort();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Hidden files include editors' locks, such as `.#main.sg`.
        if name.starts_with('.') {
            continue;
        }
        if context.files.is_folder(&path) {
            walk(&path, entered, found, context);
        } else if text::has_extension(&path, "sg") {
            // Reading a pipe would hang, but a dangling link deserves its error.
            if context.files.is_file(&path) || !context.files.exists(&path) {
                found.push(Ok(path.strip_prefix(".").unwrap_or(&path).to_owned()));
            }
        }
    }
}
