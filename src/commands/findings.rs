//! What `check` finds in several grammars, with each problem once.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Diagnostic;
use crate::error::Result;
use crate::load::{Checked, Files, Options, identity};
use crate::text::Sources;

/// The problems of one grammar. The grammar itself is not kept, since there may be many.
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    /// The identities of its files, the main one first.
    files: Vec<PathBuf>,
    has_tests: bool,
}

impl Findings {
    pub fn of(checked: &Checked) -> Result<Self> {
        let diagnostics = checked.review()?;
        let sources = if diagnostics.is_empty() { Sources::default() } else { checked.sources.clone() };
        Ok(Self { diagnostics, sources, files: Vec::new(), has_tests: !checked.tests.is_empty() })
    }

    /// Also notes what the file imports, for `sift`, at the price of a passing copy of the grammar.
    pub fn among_others(path: &Path, options: &Options) -> Result<Self> {
        let linked = Files::open(path, options)?.link_open()?;
        let files = linked.stamps.iter().map(|stamp| identity(&stamp.path)).collect();
        let checked = linked.checked();
        drop(linked);
        Ok(Self { files, ..Self::of(&checked).map_err(|error| error.at(path.display()))? })
    }
}

/// Drops what is false of an imported file in its place, and what an earlier grammar has reported.
pub fn sift(all: &mut [Findings]) {
    for nth in imported(all) {
        // Tests say that the file is also a grammar by itself, so errors in that role are real.
        let Findings { diagnostics, has_tests, .. } = &mut all[nth];
        diagnostics.retain(|diagnostic| *has_tests && diagnostic.is_error());
    }
    let mut reported = FxHashSet::default();
    for Findings { diagnostics, sources, .. } in all {
        let (mut identities, mut fresh) = (FxHashMap::default(), Vec::new());
        diagnostics.retain(|Diagnostic { code, message, mark, .. }| {
            let find = || identity(Path::new(&sources.get(mark.span.file).name));
            let file = identities.entry(mark.span.file).or_insert_with(find).clone();
            let key = (file, mark.span.range(), *code, message.clone());
            let is_new = !reported.contains(&key);
            fresh.push(key);
            is_new
        });
        reported.extend(fresh);
    }
}

/// The grammars that are a part of another. Of files that import each other, the first is the whole.
fn imported(all: &[Findings]) -> FxHashSet<usize> {
    let by_file: FxHashMap<&PathBuf, usize> =
        all.iter().enumerate().filter_map(|(nth, findings)| Some((findings.files.first()?, nth))).collect();
    let mut parts = FxHashSet::default();
    for (whole, Findings { files, .. }) in all.iter().enumerate() {
        let imports = files.iter().filter_map(|file| by_file.get(file).copied());
        parts.extend(imports.filter(|&part| whole < part || !all[part].files.contains(&files[0])));
    }
    parts
}
