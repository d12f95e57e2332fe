//! A grammar in a notation or a format of the caller's choice, with the same weights and counts.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rule::{Writer, latex};
use crate::formats::constraint::{self, Dialect};
use crate::formats::{Format, alto, gr, nltk, rule_table, tiburon};
use crate::grammar::notation::Notation;
use crate::grammar::{Grammar, RuleId};
use crate::support::context::Context;
use crate::text;
use crate::transform::convert::{Changes, convert};
use crate::transform::{
    Failure, WorkingGrammar, refuse_bare_tokens, refuse_copying, refuse_text, sequence_as_argument,
};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    Sg,
    Scfg,
    TwoHeads,
    Itg,
    Multitext,
    Trees,
    Transducer,
    Scftg,
    Mac,
    Latex,
    Hiero,
    Joshua,
    Moses,
    Alto,
    Nltk,
    Tiburon,
    Gr,
    Gbnf,
    Lark,
}

pub struct Export {
    pub text: String,
    /// What the user should know of how the text differs from the grammar.
    pub notes: Vec<String>,
}

impl Target {
    /// Whether the text is in Lockstep's own language.
    pub fn is_sg(self) -> bool {
        self == Self::Sg || self.notation().is_some()
    }

    /// The syntax, if the target holds the texts of one side for a language model.
    pub fn dialect(self) -> Option<Dialect> {
        match self {
            Self::Gbnf => Some(Dialect::Gbnf),
            Self::Lark => Some(Dialect::Lark),
            _ => None,
        }
    }

    fn notation(self) -> Option<Notation> {
        match self {
            Self::Scfg => Some(Notation::Scfg),
            Self::TwoHeads => Some(Notation::TwoHeads),
            Self::Itg => Some(Notation::Itg),
            Self::Multitext => Some(Notation::Multitext),
            Self::Trees => Some(Notation::Trees),
            Self::Transducer => Some(Notation::Transducer),
            Self::Scftg => Some(Notation::Scftg),
            Self::Mac => Some(Notation::Mac),
            _ => None,
        }
    }
}

/// `title` heads the text, where the format has a place for it.
pub fn export(
    grammar: &Grammar,
    target: Target,
    title: &str,
    context: &Context,
) -> Result<Export, Failure> {
    let with_changes = |(text, changes): (String, Changes)| Export {
        text,
        notes: Vec::from_iter(changes_note(&changes)),
    };
    if let Some(dialect) = target.dialect() {
        return side_as(grammar, 0, dialect, title, context);
    }
    refuse_bare_tokens(grammar)?;
    if !target.is_sg() && target != Target::Latex {
        let name = clap::ValueEnum::to_possible_value(&target).unwrap_or_default();
        let format = format!("the `{}` format", name.get_name());
        refuse_text(grammar, &format)?;
        refuse_copying(grammar, 0, &format)?;
    }
    // Only the rules as they were written keep their attributes.
    let keeps_attributes = matches!(target, Target::Sg | Target::Latex);
    let expanded = if keeps_attributes {
        Cow::Borrowed(grammar)
    } else {
        grammar.expanded(context)?
    };
    let grammar = &*expanded;
    let mut export = match target {
        Target::Sg => {
            return Ok(Export {
                text: whole_sg(grammar, title, context)?,
                notes: Vec::from_iter(undefined_note(grammar)),
            });
        }
        Target::Latex => {
            return Ok(Export {
                text: latex::document(grammar, title, context)?,
                notes: Vec::new(),
            });
        }
        Target::Hiero => table(grammar, Format::Hiero, context)?,
        Target::Joshua => table(grammar, Format::Joshua, context)?,
        Target::Moses => table(grammar, Format::Moses, context)?,
        Target::Alto => {
            let (text, note) = alto::write::irtg(grammar, context)?;
            Export {
                text,
                notes: Vec::from_iter(note),
            }
        }
        Target::Nltk => with_changes(nltk::write::grammar(grammar, title, context)?),
        Target::Tiburon => with_changes(tiburon::write::grammar(grammar, title, context)?),
        Target::Gr => {
            let (flat, changes) = convert(grammar, Notation::Scfg, context)?;
            with_changes((gr::write(&flat, context)?, changes))
        }
        _ => {
            let notation = target.notation().expect("the other targets are notations");
            let (converted, changes) = convert(grammar, notation, context)?;
            let writer = Writer::new(&converted);
            with_changes((
                super::grammar::sg(
                    &converted,
                    title,
                    |rule| writer.rule_in(notation, rule),
                    context,
                )?,
                changes,
            ))
        }
    };
    export.notes.splice(..0, undefined_note(grammar));
    Ok(export)
}

/// The texts of one side, with no weights.
pub fn side_as(
    grammar: &Grammar,
    side: usize,
    dialect: Dialect,
    title: &str,
    context: &Context,
) -> Result<Export, Failure> {
    Ok(Export {
        text: constraint::export(grammar, side, dialect, title, context)?,
        notes: Vec::from_iter(undefined_note(grammar)),
    })
}

/// All the rules as they are, unless some can be written only with a construction's helpers.
fn whole_sg(grammar: &Grammar, title: &str, context: &Context) -> Result<String, Failure> {
    let writer = Writer::new(grammar);
    let mut spellings = FxHashMap::default();
    let needs_helpers = |rule: RuleId| {
        // The copies of a one-sided rule differ if their sides have different styles.
        let differs = grammar.may_have_copies(rule)
            && grammar.span(rule).is_some_and(|span| {
                *spellings.entry(span).or_insert_with(|| writer.rule(rule)) != writer.rule(rule)
            });
        differs
            || grammar
                .terms(rule)
                .any(|term| sequence_as_argument(term).is_some())
    };
    // In `.sg`, a name that heads no rule is an error or a word.
    if grammar.rule_ids().any(needs_helpers) || with_undefined(grammar).next().is_some() {
        return Ok(super::grammar::plainest(
            &WorkingGrammar::as_written(grammar, context)?.finish(context)?,
            title,
            context,
        )?);
    }
    Ok(super::grammar::plainest(grammar, title, context)?)
}

fn table(original: &Grammar, format: Format, context: &Context) -> Result<Export, Failure> {
    // Only a notation with one head links the unlinked nonterminals, which no table has.
    let is_linked = original
        .categories
        .iter()
        .all(|category| !original.categories.is_unlinked(category));
    let notation = if format == Format::Moses && is_linked {
        Notation::TwoHeads
    } else {
        Notation::Scfg
    };
    let (grammar, changes) = convert(original, notation, context)?;
    let table = rule_table::write(&grammar, format, context)?;
    let notes = [changes_note(&changes), unused_note(original, &grammar)]
        .into_iter()
        .flatten();
    let notes = notes.chain(table_notes(&table, format)).collect();
    Ok(Export {
        text: table.text,
        notes,
    })
}

fn changes_note(changes: &Changes) -> Option<String> {
    let all = [
        (changes.flattened, "inner nodes are flattened"),
        (changes.relabelled, "nodes are relabelled"),
        (changes.rooted, "states become nodes"),
        (
            changes.linked,
            "unlinked nonterminals are linked to empty nodes",
        ),
    ];
    let made: Vec<String> = all
        .iter()
        .filter(|(made, _)| *made)
        .map(|(_, what)| what.to_string())
        .collect();
    (!made.is_empty()).then(|| format!("the trees change: {}", text::list(&made, "and")))
}

/// The rules with a link to a category that no rule rewrites, as a filtered table has them.
fn with_undefined(grammar: &Grammar) -> impl Iterator<Item = RuleId> {
    let mut is_defined = vec![false; grammar.categories.len()];
    for rule in grammar.rule_ids() {
        is_defined[grammar.rule(rule).head.index()] = true;
    }
    grammar.written_rules().filter(move |&rule| {
        grammar
            .children(rule)
            .iter()
            .any(|c| !is_defined[c.index()])
    })
}

fn undefined_note(grammar: &Grammar) -> Option<String> {
    let count = with_undefined(grammar).count();
    (count > 0).then(|| {
        format!(
            "dropped {} with an undefined nonterminal",
            text::plural(count, "rule")
        )
    })
}

fn unused_note(original: &Grammar, result: &Grammar) -> Option<String> {
    let kept = result.rule_ids().map(|rule| result.span(rule));
    let told: FxHashSet<_> = kept
        .chain(with_undefined(original).map(|r| original.span(r)))
        .collect();
    let count = original
        .written_rules()
        .filter(|&rule| !told.contains(&original.span(rule)))
        .count();
    (count > 0).then(|| {
        format!(
            "dropped {} that no derivation from the start uses",
            text::plural(count, "rule")
        )
    })
}

/// What must go with a table, since it cannot say so itself.
fn table_notes(table: &rule_table::Written, format: Format) -> Vec<String> {
    let mut notes: Vec<String> = table
        .renamed
        .iter()
        .map(|(old, new)| format!("`{old}` is written as `{new}`"))
        .collect();
    let first = &table.start[0];
    match format {
        _ if table.start.iter().any(|label| label != first) => {
            notes.push(format!(
                "the start is `<{}>`, the first rule's heads",
                table.start.join(", ")
            ));
        }
        Format::Hiero if first == "S" => {}
        Format::Hiero => notes.push(format!(
            "the start is `{first}`, the first head; give cdec `--goal {first}`"
        )),
        _ => notes.push(format!("the start is `{first}`, the first head")),
    }
    if !table.weights.is_empty() {
        notes.push(
            "the table holds no weights; give `--weights` a file with these lines:".to_owned(),
        );
        notes.extend(table.weights.iter().map(|line| format!("  {line}")));
    }
    notes
}
