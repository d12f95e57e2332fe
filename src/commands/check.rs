use std::path::{Path, PathBuf};

use serde_json::json;

use super::findings::{self, Findings};
use super::{Context, Run, Status, console, paths};
use crate::check::Severity;
use crate::error::{Error, Result};
use crate::limits;
use crate::load::{self, Options};
use crate::render::repository::Repository;
use crate::render::{self, github, sarif};
use crate::text::{list, plural};

/// Report every mistake in a grammar
#[derive(clap::Args)]
pub struct Check {
    /// Grammars, or folders of .sg files [at the prompt: the current one]
    #[arg(value_name = "FILE|DIR")]
    files: Vec<PathBuf>,
    /// How to report
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    format: Report,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Exit with 1 if there is a warning, too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Report {
    Human,
    Json,
    Github,
    Sarif,
}

impl Run for Check {
    const NAME: &'static str = "check";
    const EXAMPLES: &'static [&'static str] =
        &["check grammar.sg", "check grammar.sg --format json", "check grammars --deny-warnings"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let (grammars, failures) = self.examine(context)?;
        let found = || grammars.iter().flat_map(|g| g.diagnostics.iter().map(|d| (d, &g.sources)));
        let console = context.console;
        let format = if self.json { Report::Json } else { self.format };
        match format {
            Report::Human => console.print(&console::digest(found(), console.palette)),
            Report::Json => {
                let listed: Vec<_> =
                    found().map(|(d, sources)| render::diagnostic::json(d, sources)).collect();
                console.json(&json!({ "diagnostics": listed }));
            }
            Report::Github => {
                let mut repository = Repository::here();
                let annotations = found().map(|(d, sources)| github::annotation(d, sources, &mut repository));
                console.print(&annotations.chain(failures.iter().map(github::failure)).collect::<String>());
            }
            Report::Sarif => {
                console.json(&sarif::log(found(), &failures));
                if let Some(note) = sarif::cut_note(found().count()) {
                    console.note(&note);
                }
            }
        }
        failures.iter().for_each(|error| console.error(error));
        for note in grammars.iter().filter_map(|grammar| grammar.weights_note.as_ref()) {
            console.note(note);
        }
        let counts = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|severity| found().filter(|(d, _)| d.severity == severity).count());
        let [errors, warnings, _] = counts;
        if matches!(format, Report::Human | Report::Github) && !grammars.is_empty() {
            console.note(&self.summary(counts, grammars.len(), failures.len()));
        }
        Ok(if !failures.is_empty() {
            Status::Failed
        } else if errors > 0 || self.deny_warnings && warnings > 0 {
            Status::No
        } else {
            Status::Yes
        })
    }
}

impl Check {
    /// The grammars that could be checked, and why the others could not.
    fn examine(&self, context: &mut Context) -> Result<(Vec<Findings>, Vec<Error>)> {
        let (mut grammars, mut failures) = (Vec::new(), Vec::new());
        if self.files.is_empty() {
            let session = context.session().map_err(|_| {
                Error::new("there is no file to check").help(
                    "name one, as in `lockstep check grammar.sg`, or a folder, as in `lockstep check .`",
                )
            })?;
            grammars.push(Findings::of(&*session.current()?.with_options(&self.options)?)?);
        }
        let paths = paths::expand(&self.files);
        let examine = match paths.len() {
            1 => |path: &Path, options: &Options| Findings::of(&load::file(path, options)?),
            _ => Findings::among_others,
        };
        for path in paths {
            match path.and_then(|path| examine(&path, &self.options)) {
                Ok(findings) => grammars.push(findings),
                Err(error) => failures.push(error),
            }
            limits::check_interrupt()?;
        }
        if grammars.len() > 1 {
            findings::sift(&mut grammars);
        }
        Ok((grammars, failures))
    }

    fn summary(&self, [errors, warnings, notes]: [usize; 3], files: usize, failures: usize) -> String {
        let mut counts = vec![plural(errors, "error")];
        if warnings > 0 {
            counts.push(plural(warnings, if self.deny_warnings { "denied warning" } else { "warning" }));
        }
        if notes > 0 {
            counts.push(plural(notes, "note"));
        }
        let mut line = list(&counts, "and");
        if files + failures > 1 {
            line += &format!(" in {}", plural(files, "file"));
        }
        if failures > 0 {
            line += &format!("; {failures} could not be checked");
        }
        line
    }
}
