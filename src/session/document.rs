//! A grammar at the prompt: a file, and the edits made since it was read.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::edit::{self, Dropped, Edit};
use crate::check::{Code, Diagnostic};
use crate::formats::Format;
use crate::grammar::RuleName;
use crate::load::{Checked, Files, Linked, Options, Stamp, Written, examples};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::span::Span;
use crate::syntax::ast::Kind;
use crate::text;

pub(super) const SCRATCH: &str = "scratch";

pub struct Document {
    pub(super) context: Context,
    pub(super) name: String,
    /// Where `base` was read from.
    pub(super) origin: Option<PathBuf>,
    pub(super) options: Options,
    pub(super) base: Files,
    pub(super) edits: Vec<Edit>,
    pub(super) saved: Option<Saved>,
    /// The files as they were when reading them last failed, which is said only once.
    pub(super) unreadable: Vec<Stamp>,
    pub(super) linked: Linked,
    /// Finished when a command first needs it.
    checked: OnceLock<Arc<Checked>>,
    /// The errors that there are already, for which a new line is not to blame.
    faults: FxHashSet<(Code, Span)>,
    missing: Vec<String>,
    /// The slips that there are already, which have been shown.
    slips: FxHashSet<(Code, Span)>,
}

/// The latest `save`. The edits stay in the log, so that rules keep their names and `undo` goes on
/// working.
pub(super) struct Saved {
    pub file: Stamp,
    /// The copy of a table that `file` imports.
    pub table: Option<Stamp>,
    pub edits: Vec<Edit>,
    /// What `file` is read with, since it holds the other options itself.
    pub options: Options,
}

/// What became of a typed statement.
pub enum Added {
    /// It is in the grammar. These are the slips that it brought.
    Kept(Vec<Diagnostic>),
    /// It changed nothing. This grammar has its errors.
    Refused(Box<Checked>),
}

impl Document {
    pub fn blank(context: &Context) -> Result<Self> {
        let options = Options::default();
        Self::new(
            Files::from_text(Path::new(SCRATCH), String::new(), &options, context)?,
            None,
            options,
            context,
        )
    }

    pub fn open(path: &Path, options: &Options, context: &Context) -> Result<Self> {
        // An example has no file to be saved to.
        if let Some(name) = examples::name_in(path, context) {
            let example = examples::named(name)?;
            let files = Files::from_text(
                Path::new(example.name),
                example.text.to_owned(),
                options,
                context,
            )?;
            return Ok(Self {
                name: example.name.to_owned(),
                ..Self::new(files, None, options.clone(), context)?
            });
        }
        Self::new(
            Files::open(path, options, context)?,
            Some(path.to_owned()),
            options.clone(),
            context,
        )
    }

    /// A grammar that a command has made, and that no file holds yet.
    pub fn made(name: &str, text: String, context: &Context) -> Result<Self> {
        let options = Options {
            input_format: Some(Format::Sg),
            ..Options::default()
        };
        let files = Files::from_text(Path::new(name), text, &options, context)?;
        Ok(Self {
            name: name.to_owned(),
            ..Self::new(files, None, Options::default(), context)?
        })
    }

    fn new(
        base: Files,
        origin: Option<PathBuf>,
        options: Options,
        context: &Context,
    ) -> Result<Self> {
        let linked = base.clone().link_open()?;
        let checked = linked.checked();
        let name = linked.name().to_owned();
        let mut document = Self {
            context: context.clone(),
            name,
            origin,
            options,
            base,
            edits: Vec::new(),
            saved: None,
            unreadable: Vec::new(),
            linked,
            checked: OnceLock::new(),
            faults: FxHashSet::default(),
            missing: Vec::new(),
            slips: FxHashSet::default(),
        };
        document.keep(checked);
        Ok(document)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn checked(&self) -> Arc<Checked> {
        self.checked
            .get_or_init(|| Arc::new(self.linked.checked()))
            .clone()
    }

    /// The rules as they were written.
    pub fn linked(&self) -> &Linked {
        &self.linked
    }

    /// The nonterminals that still have no rule.
    pub fn missing(&self) -> &[String] {
        &self.missing
    }

    /// The number of errors that more rules would not mend.
    pub fn faults(&self) -> usize {
        self.faults.len()
    }

    /// The grammar as it is under further options.
    pub fn with_options(&self, options: &Options) -> Result<Arc<Checked>> {
        if *options == Options::default() {
            return Ok(self.checked());
        }
        Ok(Arc::new(
            edit::replay(&self.base, &self.edits)?
                .with_options(options)?
                .link()?,
        ))
    }

    /// Adds a statement, unless it is faulty.
    pub fn add(&mut self, statement: &str) -> Result<Added> {
        let edit = self.edit_for(statement.trim_matches(text::is_space))?;
        let faults = &self.faults;
        let is_new = |d: &Diagnostic| is_fault(d) && !faults.contains(&(d.code, d.mark.span));
        let is_sound = |outcome: &Checked| !outcome.diagnostics.iter().any(is_new);
        let extended = if let Edit::Add(text) = &edit {
            self.linked.extend(text, is_sound)?
        } else {
            None
        };
        let (mut outcome, relinked) = match extended {
            Some(outcome) => (outcome, None),
            None => {
                let linked = self.link(&[&self.edits[..], std::slice::from_ref(&edit)].concat())?;
                (linked.checked(), Some(linked))
            }
        };
        if !is_sound(&outcome) {
            outcome.diagnostics.retain(is_new);
            return Ok(Added::Refused(Box::new(outcome)));
        }
        let slips = outcome
            .slips()
            .filter(|slip| self.slips.insert((slip.code, slip.mark.span)));
        let slips = slips.cloned().collect();
        self.edits.push(edit);
        match relinked {
            Some(linked) => self.install(linked, outcome),
            None => {
                self.checked = OnceLock::new();
                self.missing = missing(&outcome);
            }
        }
        Ok(Added::Kept(slips))
    }

    fn edit_for(&self, statement: &str) -> Result<Edit> {
        let Some(rest) = statement.strip_prefix('|') else {
            return Ok(Edit::Add(statement.to_owned()));
        };
        let is_typed = self.edits.iter().any(|edit| !matches!(edit, Edit::Drop(_)));
        let latest = self.linked.latest().last().filter(|_| is_typed);
        let Some(Kind::Rule(rule)) = latest.map(|statement| &statement.kind) else {
            return Err(Error::usage(
                "`|` goes on from the rule typed just before it, and there is none",
            )
            .help("type the whole rule, with its head"));
        };
        let mac = if rule.is_mac { "mac " } else { "" };
        let left = rule
            .left
            .as_ref()
            .map(|left| format!("{mac}{} ->", self.linked.sources().text(left.span())));
        Ok(Edit::Continue {
            text: statement.to_owned(),
            alone: left.unwrap_or_default() + rest,
        })
    }

    /// Drops all the rules or none, and returns them. A name also stands for its alternatives.
    pub fn drop_rules(&mut self, names: &[String]) -> Result<Vec<Dropped>> {
        let mut rules: Vec<Written> = Vec::new();
        for name in names {
            rules.extend(self.own_rules_named(name)?);
        }
        rules.sort_by_key(|rule| rule.span);
        rules.dedup_by_key(|rule| rule.span);
        let dropped = rules.into_iter().map(|rule| Dropped {
            name: self.linked.name_of(rule),
            spelling: self.linked.spelling(rule),
            span: Some(rule.span),
        });
        let dropped: Vec<Dropped> = dropped.collect();
        self.set_edits([&self.edits[..], &[Edit::Drop(dropped.clone())]].concat())?;
        Ok(dropped)
    }

    fn own_rules_named(&self, typed: &str) -> Result<Vec<Written>> {
        use unicode_normalization::UnicodeNormalization;
        let bare = typed.trim_end_matches(',');
        let name: String = bare
            .strip_prefix('(')
            .and_then(|n| n.strip_suffix(')'))
            .unwrap_or(bare)
            .nfc()
            .collect();
        let all: Vec<_> = self
            .linked
            .rules()
            .map(|rule| (self.linked.name_of(rule), rule))
            .collect();
        let is_alternative = |other: &str| {
            other
                .rsplit_once('.')
                .is_some_and(|(whole, nth)| whole == name && nth.parse::<u32>().is_ok())
        };
        let mut found: Vec<Written> = all
            .iter()
            .filter(|(n, _)| *n == name)
            .map(|&(_, rule)| rule)
            .collect();
        if found.is_empty() {
            found.extend(
                all.iter()
                    .filter(|(other, _)| is_alternative(other))
                    .map(|&(_, rule)| rule),
            );
        }
        if found.is_empty() {
            let help = match RuleName::near(&name, all.iter().map(|(name, _)| name.as_str())) {
                Some(near) => format!("did you mean `{near}`? `rules` lists the names"),
                None => "`rules` lists the names".to_owned(),
            };
            return Err(Error::usage(format!("no rule has the name `{name}`")).help(help));
        }
        if let Some(rule) = found
            .iter()
            .find(|rule| self.linked.own_position(rule.span.file).is_none())
        {
            let file = &self.linked.sources().get(rule.span.file).name;
            return Err(Error::usage(format!(
                "the rule `{name}` belongs to {file}, which this grammar only imports"
            ))
            .help(format!(
                "`load {file}`, drop it there and `save`; this grammar will follow"
            )));
        }
        Ok(found)
    }

    /// Takes back the latest edit, if there is one, and describes it.
    pub fn undo(&mut self) -> Result<Option<String>> {
        let Some((last, earlier)) = self.edits.split_last() else {
            return Ok(None);
        };
        let description = last.undone();
        self.set_edits(earlier.to_vec())?;
        Ok(Some(description))
    }

    fn link(&self, edits: &[Edit]) -> Result<Linked> {
        edit::replay(&self.base, edits)?.link_open()
    }

    fn set_edits(&mut self, edits: Vec<Edit>) -> Result<()> {
        let linked = self.link(&edits)?;
        let checked = linked.checked();
        self.edits = edits;
        self.install(linked, checked);
        Ok(())
    }

    pub(super) fn install(&mut self, linked: Linked, checked: Checked) {
        if linked.given_name != self.linked.given_name {
            self.name = linked.name().to_owned();
        }
        self.linked = linked;
        self.keep(checked);
    }

    fn keep(&mut self, checked: Checked) {
        self.faults = checked
            .errors()
            .filter(|d| is_fault(d))
            .map(|d| (d.code, d.mark.span))
            .collect();
        self.missing = missing(&checked);
        self.slips = checked
            .slips()
            .map(|slip| (slip.code, slip.mark.span))
            .collect();
        self.checked = OnceLock::from(Arc::new(checked));
    }
}

fn is_fault(diagnostic: &Diagnostic) -> bool {
    diagnostic.is_error() && !diagnostic.code.awaits_more_rules()
}

fn missing(checked: &Checked) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let names = checked
        .errors()
        .filter_map(|error| error.missing.as_deref());
    names
        .filter(|&name| seen.insert(name))
        .map(str::to_owned)
        .collect()
}
