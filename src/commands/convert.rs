//! The command that rewrites a grammar in another notation.

use super::output::Output;
use super::{Context, Run, Status, Subject};
use crate::error::{Error, Result};
use crate::formats::{Format, gr, rule_table};
use crate::grammar::notation::Notation;
use crate::grammar::{Grammar, RuleId};
use crate::render::{self, rule::Writer};
use crate::text;
use crate::transform::Made;
use crate::transform::convert::{Changes, convert};

/// Write the grammar in another notation, with the same weights and counts
#[derive(clap::Args)]
pub struct Convert {
    #[command(flatten)]
    subject: Subject,
    /// The notation to write [default: latex for FILE.tex, else sg, each rule in its plainest]
    #[arg(long, value_name = "NAME", help_heading = None)]
    to: Option<Target>,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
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
}

impl Run for Convert {
    const NAME: &'static str = "convert";
    const EXAMPLES: &'static [&'static str] =
        &["convert --to itg", "convert -o plain.sg", "convert --to latex -o rules.tex"];

    fn run(mut self, context: &mut Context) -> Result<Status> {
        let by_name =
            self.output.path().filter(|path| text::has_extension(path, "tex")).map(|_| Target::Latex);
        self.to = self.to.or(by_name).filter(|target| !matches!(target, Target::Sg));
        let checked = context.grammar(&self.subject)?;
        let (grammar, title) = (checked.grammar(), format!("{}, converted.", checked.name));
        let is_foreign = self.to.is_some_and(|target| target.notation().is_none());
        if is_foreign && context.binding.take().is_some() {
            return Err(Error::new("`let` keeps a grammar, and this makes a file for another tool")
                .help("write it with `-o FILE`"));
        }
        let with_changes = |(text, changes): (String, Changes)| (text, Vec::from_iter(note(&changes)));
        let made = match self.to {
            Some(Target::Latex) => Ok((render::rule::latex::document(grammar, &checked.name), Vec::new())),
            Some(Target::Hiero) => self.rule_table(grammar, Format::Hiero),
            Some(Target::Joshua) => self.rule_table(grammar, Format::Joshua),
            Some(Target::Moses) => self.rule_table(grammar, Format::Moses),
            Some(Target::Alto) => {
                render::alto::irtg(grammar).map(|(text, notes)| (text, Vec::from_iter(notes)))
            }
            Some(Target::Nltk) => render::nltk::write(grammar, &title).map(with_changes),
            Some(Target::Tiburon) => render::tiburon::write(grammar, &title).map(with_changes),
            Some(Target::Gr) => gr(grammar).map(with_changes),
            _ => sg(grammar, &title, self.to.and_then(Target::notation)).map(with_changes),
        };
        let made = made.map(|(text, notes)| {
            let dropped = undefined_note(grammar).filter(|_| !matches!(self.to, None | Some(Target::Latex)));
            dropped.into_iter().chain(notes).for_each(|note| context.console.note(&text::visible(&note)));
            text
        });
        self.output.text(context, &[&checked], made)
    }
}

impl Target {
    /// `None` for another tool's format.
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

fn sg(grammar: &Grammar, title: &str, notation: Option<Notation>) -> Made<(String, Changes)> {
    let Some(notation) = notation else {
        let writer = Writer::new(grammar);
        return Ok((render::grammar::sg(grammar, title, |rule| writer.rule(rule)), Changes::default()));
    };
    let (grammar, changes) = convert(grammar, notation)?;
    let writer = Writer::new(&grammar);
    Ok((render::grammar::sg(&grammar, title, |rule| writer.rule_in(notation, rule)), changes))
}

pub(super) fn gr(grammar: &Grammar) -> Made<(String, Changes)> {
    let (flat, changes) = convert(grammar, Notation::Scfg)?;
    Ok((gr::write(&flat)?, changes))
}

impl Convert {
    /// The table, and what to say of it.
    fn rule_table(&self, original: &Grammar, format: Format) -> Made<(String, Vec<String>)> {
        // Only a notation with one head links the unlinked nonterminals, which no table has.
        let is_linked = original.categories.iter().all(|category| !original.categories.is_unlinked(category));
        let notation = if format == Format::Moses && is_linked { Notation::TwoHeads } else { Notation::Scfg };
        let (grammar, changes) = convert(original, notation)?;
        let table = rule_table::write(&grammar, format, self.output.budget())?;
        let notes = [note(&changes), unused_note(original, &grammar)].into_iter().flatten();
        let notes = notes.chain(table_notes(&table, format)).collect();
        Ok((table.text, notes))
    }
}

fn note(changes: &Changes) -> Option<String> {
    let all = [
        (changes.flattened, "inner nodes are flattened"),
        (changes.relabelled, "nodes are relabelled"),
        (changes.rooted, "states become nodes"),
        (changes.linked, "unlinked nonterminals are linked to empty nodes"),
    ];
    let made: Vec<String> = all.iter().filter(|(made, _)| *made).map(|(_, what)| what.to_string()).collect();
    (!made.is_empty()).then(|| format!("the trees change: {}", text::list(&made, "and")))
}

/// The rules with a link to a category that no rule rewrites, as a filtered table has them.
fn with_undefined(grammar: &Grammar) -> impl Iterator<Item = RuleId> {
    let mut is_defined = vec![false; grammar.categories.len()];
    grammar.rule_ids().for_each(|rule| is_defined[grammar.rule(rule).head.index()] = true);
    grammar.written_rules().filter(move |&rule| grammar.children(rule).iter().any(|c| !is_defined[c.index()]))
}

fn undefined_note(grammar: &Grammar) -> Option<String> {
    let count = with_undefined(grammar).count();
    (count > 0).then(|| format!("dropped {} with an undefined nonterminal", text::plural(count, "rule")))
}

fn unused_note(original: &Grammar, result: &Grammar) -> Option<String> {
    let kept = result.rule_ids().map(|rule| result.span(rule));
    let told: rustc_hash::FxHashSet<_> =
        kept.chain(with_undefined(original).map(|r| original.span(r))).collect();
    let count = original.written_rules().filter(|&rule| !told.contains(&original.span(rule))).count();
    (count > 0)
        .then(|| format!("dropped {} that no derivation from the start uses", text::plural(count, "rule")))
}

/// What must go with a table, since it cannot say so itself.
fn table_notes(table: &rule_table::Written, format: Format) -> Vec<String> {
    let mut notes: Vec<String> =
        table.renamed.iter().map(|(old, new)| format!("`{old}` is written as `{new}`")).collect();
    let first = &table.start[0];
    match format {
        _ if table.start.iter().any(|label| label != first) => {
            notes.push(format!("the start is `<{}>`, the first rule's heads", table.start.join(", ")));
        }
        Format::Hiero if first == "S" => {}
        Format::Hiero => {
            notes.push(format!("the start is `{first}`, the first head; give cdec `--goal {first}`"))
        }
        _ => notes.push(format!("the start is `{first}`, the first head")),
    }
    if !table.weights.is_empty() {
        notes.push("the table holds no weights; give `--weights` a file with these lines:".to_owned());
        notes.extend(table.weights.iter().map(|line| format!("  {line}")));
    }
    notes
}
