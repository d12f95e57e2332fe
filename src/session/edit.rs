//! What has been done to a grammar since its file was read.

use crate::load::{Files, Linked};
use crate::support::error::Result;
use crate::support::span::Span;

#[derive(Clone, PartialEq)]
pub enum Edit {
    Add(String),
    /// `| …`, which goes on from the rule typed before it; `alone` says the same as a rule of its
    /// own.
    Continue {
        text: String,
        alone: String,
    },
    Drop(Vec<Dropped>),
}

#[derive(Clone, PartialEq)]
pub struct Dropped {
    pub name: String,
    /// What finds the rule again in a changed file, where its place and number may be others.
    pub spelling: String,
    /// The rule's place, or `None` while the file has no such rule.
    pub span: Option<Span>,
}

impl Edit {
    /// What `undo` says that it has done.
    pub fn undone(&self) -> String {
        match self {
            Edit::Add(text) | Edit::Continue { text, .. } => {
                let more = if text.contains('\n') { " …" } else { "" };
                format!(
                    "took back `{}{more}`",
                    text.lines().next().unwrap_or_default()
                )
            }
            Edit::Drop(rules) => {
                format!(
                    "put back {}",
                    crate::text::some_of(rules.iter().map(|r| r.name.clone()))
                )
            }
        }
    }
}

pub fn replay(base: &Files, edits: &[Edit]) -> Result<Files> {
    let mut files = base.clone();
    let mut typed = Vec::<String>::new();
    for edit in edits {
        match (edit, typed.last_mut()) {
            (Edit::Continue { text, .. }, Some(rule)) => *rule += &format!("\n  {text}"),
            (Edit::Add(text) | Edit::Continue { alone: text, .. }, _) => typed.push(text.clone()),
            (Edit::Drop(rules), _) => files
                .dropped
                .extend(rules.iter().filter_map(|rule| rule.span)),
        }
    }
    typed.into_iter().try_for_each(|text| files.append(text))?;
    Ok(files)
}

/// Links the edits onto a new text, and finds the dropped rules in it.
pub fn rebase(base: &Files, edits: &mut [Edit]) -> Result<Linked> {
    let mut files = replay(base, edits)?;
    files.dropped.clear();
    let whole = files.link_open()?;
    if !edits.iter().any(|edit| matches!(edit, Edit::Drop(_))) {
        return Ok(whole);
    }
    let mut typed = 0;
    let mut taken = Vec::new();
    for edit in &mut *edits {
        match edit {
            Edit::Add(_) => typed += 1,
            Edit::Continue { .. } => typed = typed.max(1),
            Edit::Drop(rules) => {
                for dropped in rules {
                    let alike = whole.rules().filter(|&rule| {
                        whole.spelling(rule) == dropped.spelling
                            && whole
                                .own_position(rule.span.file)
                                .is_some_and(|position| position <= typed)
                            && !taken.contains(&rule.span)
                    });
                    dropped.span = alike
                        .min_by_key(|&r| whole.name_of(r) != dropped.name)
                        .map(|r| r.span);
                    taken.extend(dropped.span);
                }
            }
        }
    }
    replay(base, edits)?.link_open()
}
