//! Keeping a grammar and its file in step: reading it again, and saving.

use std::path::{Path, PathBuf};

use super::document::{Document, SCRATCH, Saved};
use super::edit::{self, Edit};
use crate::load::{self, Files, Options, Stamp};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting};
use crate::text::{self, Style};

impl Document {
    /// The file that `save` writes and `reload` reads.
    pub fn path(&self) -> Option<&Path> {
        self.saved
            .as_ref()
            .map(|saved| &*saved.file.path)
            .or(self.origin.as_deref())
    }

    fn saved_edits(&self) -> &[Edit] {
        self.saved.as_ref().map_or(&[], |saved| &saved.edits)
    }

    pub fn is_unsaved(&self) -> bool {
        self.edits != self.saved_edits()
            || self.path().is_none() && !self.linked.main_text().is_empty()
    }

    /// The grammar's own file first, then all that it depends on.
    fn watched(&self) -> impl Iterator<Item = &Stamp> {
        let saved = self
            .saved
            .iter()
            .flat_map(|saved| std::iter::once(&saved.file).chain(&saved.table));
        let is_replaced = self.saved.as_ref().is_some_and(|saved| {
            let imports_origin = self.linked.is_table()
                && saved.table.is_none()
                && text::has_extension(&saved.file.path, "sg");
            self.origin.is_some() && !imports_origin
        });
        saved.chain(self.linked.stamps.iter().skip(is_replaced.into()))
    }

    /// A file that has changed since it was last read or tried.
    pub fn changed_file(&self) -> Option<PathBuf> {
        let is_news = |path: &Path| !self.unreadable.contains(&Stamp::of(path, &self.context));
        self.watched()
            .find(|stamp| !stamp.is_current(&self.context) && is_news(&stamp.path))
            .map(|s| s.path.clone())
    }

    /// Reads the files again and makes the unsaved edits on top. Returns what the user should know.
    pub fn reload(&mut self) -> Result<Vec<String>> {
        self.unreadable = self
            .watched()
            .map(|stamp| Stamp::of(&stamp.path, &self.context))
            .collect();
        let options = self
            .saved
            .as_ref()
            .map_or(&self.options, |saved| &saved.options)
            .clone();
        let origin = self.path().map(Path::to_owned);
        let base = origin.as_ref().map_or_else(
            || Ok(self.base.clone()),
            |path| Files::open(path, &options, &self.context),
        )?;
        let in_file = self
            .edits
            .iter()
            .zip(self.saved_edits())
            .take_while(|(a, b)| a == b)
            .count();
        let mut edits = self.edits[in_file..].to_vec();
        let linked = edit::rebase(&base, &mut edits)?;
        let mut notes = Vec::new();
        if in_file < self.saved_edits().len() {
            notes.push(
                "the file still holds what was undone after `save`, so that is back".to_owned(),
            );
        }
        if !edits.is_empty() {
            notes.push(format!(
                "kept {}",
                text::plural(edits.len(), "unsaved edit")
            ));
        }
        let dropped = edits.iter().flat_map(|edit| {
            if let Edit::Drop(rules) = edit {
                &rules[..]
            } else {
                &[]
            }
        });
        for rule in dropped.filter(|rule| rule.span.is_none()) {
            notes.push(format!(
                "the dropped rule `{}` is no longer in the file",
                rule.spelling
            ));
        }
        self.origin = origin;
        self.options = options;
        self.base = base;
        self.edits = edits;
        self.saved = None;
        self.unreadable = Vec::new();
        let checked = linked.checked();
        self.install(linked, checked);
        Ok(notes)
    }

    /// Writes the grammar to `target`, which is its file from then on. Returns what the user should
    /// know.
    pub fn save(&mut self, target: &Path, force: bool) -> Result<Vec<String>> {
        let mut options = Options {
            with: Vec::new(),
            start: None,
            weights: None,
            input_format: None,
            ..self.options
        };
        let mut notes = Vec::new();
        let mut table = None;
        let mut origin = self.origin.clone().unwrap_or_else(|| SCRATCH.into());
        let stays_table = self.linked.is_table() && !text::has_extension(target, "sg");
        if stays_table && !self.linked.is_one_file(&self.options) {
            return Err(Error::usage(
                "another tool's table cannot hold typed statements or options",
            )
            .help(format!(
                "`save {}.sg` writes a grammar that imports the table",
                self.name
            )));
        }
        self.check_overwrite(target, force)?;
        if self.options.glue || self.options.max_span.is_some() {
            notes.push(
                "--glue and --max-span are not saved; give them again with `load`".to_owned(),
            );
        }
        let style = Style::of(self.path(), options.encoding, &self.context);
        let text = if stays_table {
            options.input_format = self.options.input_format;
            self.linked.table_text()
        } else {
            if self.linked.is_table() {
                // An import takes every rule, so the rules that are left need a file of their own.
                let rest = self.linked.table_text();
                if rest != self.linked.main_text() {
                    let name = origin.file_name().unwrap_or_default().to_string_lossy();
                    origin = target.with_file_name(format!("{}-{name}", load::stem(target)));
                    self.check_overwrite(&origin, force)?;
                    text::write(
                        &origin,
                        style.encode(&rest).unwrap_or_else(|marked| marked),
                        &self.context,
                    )?;
                    notes.push(format!(
                        "it imports {}: the table without the dropped rules",
                        origin.display()
                    ));
                    table = Some(Stamp::of(&origin, &self.context));
                }
            }
            self.linked.text_for(target, &origin, &self.options)?
        };
        let bytes = style.encode(&text).unwrap_or_else(|marked| {
            notes
                .push("the file's encoding lacks a typed character, so it is UTF-8 now".to_owned());
            marked
        });
        text::write(target, bytes, &self.context)?;
        if is_stored(target, &self.context) {
            if self.name == SCRATCH && self.path().is_none() {
                self.name = load::stem(target);
            }
            self.saved = Some(Saved {
                file: Stamp::of(target, &self.context),
                table,
                edits: self.edits.clone(),
                options,
            });
        }
        Ok(notes)
    }

    fn check_overwrite(&self, target: &Path, force: bool) -> Result<()> {
        if !is_stored(target, &self.context) {
            return Ok(());
        }
        let name = target.display();
        let (read, imported) = self.linked.stamps.split_at(self.origin.is_some().into());
        if imported
            .iter()
            .any(|stamp| stamp.is_at(target, &self.context))
        {
            return Err(Error::usage(format!(
                "this grammar reads {name}, so it cannot take that file's place"
            ))
            .help("give another name"));
        }
        let saved = self
            .saved
            .iter()
            .flat_map(|saved| std::iter::once(&saved.file).chain(&saved.table));
        let message = match saved
            .chain(read)
            .find(|stamp| stamp.is_at(target, &self.context))
        {
            _ if force => return Ok(()),
            Some(stamp) if stamp.is_current(&self.context) => return Ok(()),
            Some(_) => format!("{name} has changed since it was read"),
            None => format!("{name} exists, and is not this grammar's file"),
        };
        Err(Error::usage(message).help(
            Hint::from("give another name, or `") + Setting::named("force") + "` to replace it",
        ))
    }
}

/// Whether it is a file that holds text, as opposed to a stream such as `/dev/stdout`.
fn is_stored(path: &Path, context: &Context) -> bool {
    context.files.is_file(path)
        && !path.starts_with("/dev/fd")
        && path.parent() != Some(Path::new("/dev"))
}
