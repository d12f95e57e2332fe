//! What `check` finds in several grammars, with each problem once.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::testing::{Coverage, Review};
use super::{Checked, Files, Options, weights_note};
use crate::check::Diagnostic;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text::Sources;

/// The problems of one grammar. The grammar itself is not kept, since there may be many.
#[derive(Default)]
pub struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    /// The identities of its files, the main one first.
    files: Vec<PathBuf>,
    has_tests: bool,
    pub tests_run: usize,
    /// A note on the weights and features that go unused.
    pub weights_note: Option<String>,
}

impl Findings {
    /// Adds the grammar's rules to `coverage`, if that is wanted.
    pub fn of(
        checked: &Checked,
        coverage: Option<&mut Coverage>,
        context: &Context,
    ) -> Result<Self> {
        let Review {
            diagnostics,
            sources,
            tests_run,
        } = checked.review(context)?;
        let sources = if diagnostics.is_empty() {
            Sources::default()
        } else {
            sources
        };
        if let Some(coverage) = coverage {
            coverage.add(checked, context)?;
        }
        // A faulty rule may have had the feature.
        let is_sound = checked.errors().next().is_none();
        let weights_note = is_sound
            .then(|| weights_note(&[checked], Default::default()))
            .flatten();
        Ok(Self {
            diagnostics,
            sources,
            weights_note,
            files: Vec::new(),
            tests_run,
            has_tests: !checked.tests.is_empty(),
        })
    }

    /// Some diagnostics that point into a grammar's files.
    pub fn listed(diagnostics: Vec<Diagnostic>, checked: &Checked) -> Self {
        Self {
            diagnostics,
            sources: checked.sources.clone(),
            ..Self::default()
        }
    }

    /// Checks one of several files. It also notes what the file imports, for `sift`, at the price
    /// of a passing copy of the grammar.
    pub fn among_others(
        path: &Path,
        options: &Options,
        coverage: Option<&mut Coverage>,
        context: &Context,
    ) -> Result<Self> {
        let linked = Files::open(path, options, context)?.link_open()?;
        let files = linked
            .stamps
            .iter()
            .map(|stamp| context.files.identity(&stamp.path))
            .collect();
        let checked = linked.checked();
        drop(linked);
        let own =
            Self::of(&checked, coverage, context).map_err(|error| error.at(path.display()))?;
        let weights_note = own
            .weights_note
            .as_ref()
            .map(|note| format!("{}: {note}", path.display()));
        Ok(Self {
            files,
            weights_note,
            ..own
        })
    }
}

/// Drops what is false of an imported file in its place, and what an earlier grammar has reported.
pub fn sift(all: &mut [Findings], context: &Context) {
    for nth in imported(all) {
        // Tests say that the file is also a grammar by itself, so errors in that role are real.
        let Findings {
            diagnostics,
            has_tests,
            weights_note,
            ..
        } = &mut all[nth];
        *weights_note = None;
        diagnostics.retain(|diagnostic| *has_tests && diagnostic.is_error());
    }
    let mut reported = FxHashSet::default();
    for Findings {
        diagnostics,
        sources,
        ..
    } in all
    {
        let mut identities = FxHashMap::default();
        let mut fresh = Vec::new();
        diagnostics.retain(
            |Diagnostic {
                 code,
                 message,
                 mark,
                 ..
             }| {
                let find = || {
                    context
                        .files
                        .identity(Path::new(&sources.get(mark.span.file).name))
                };
                let file = identities
                    .entry(mark.span.file)
                    .or_insert_with(find)
                    .clone();
                let key = (file, mark.span.range(), *code, message.clone());
                let is_new = !reported.contains(&key);
                fresh.push(key);
                is_new
            },
        );
        reported.extend(fresh);
    }
}

/// The grammars that are a part of another. Of files that import each other, the first is the
/// whole.
fn imported(all: &[Findings]) -> FxHashSet<usize> {
    let by_file: FxHashMap<&PathBuf, usize> = all
        .iter()
        .enumerate()
        .filter_map(|(nth, findings)| Some((findings.files.first()?, nth)))
        .collect();
    let mut parts = FxHashSet::default();
    for (whole, Findings { files, .. }) in all.iter().enumerate() {
        let imports = files.iter().filter_map(|file| by_file.get(file).copied());
        parts.extend(imports.filter(|&part| whole < part || !all[part].files.contains(&files[0])));
    }
    parts
}
