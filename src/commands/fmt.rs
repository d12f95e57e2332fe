use std::path::{Path, PathBuf};

use super::options::Encoded;
use super::{Console, Context, Run, Status, console, paths};
use crate::check::Diagnostic;
use crate::error::{Error, Result};
use crate::examples;
use crate::formats::Format;
use crate::limits;
use crate::render::difference::difference;
use crate::syntax::{self, Refusal};
use crate::text::{self, Sources, Style};

/// Give grammar files one layout
#[derive(clap::Args)]
pub struct Fmt {
    /// Files, folders of .sg files, or `-` to filter standard input
    #[arg(value_name = "FILE|DIR", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing; show what differs, and exit with 1 if anything does
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    encoded: Encoded,
}

impl Run for Fmt {
    const NAME: &'static str = "fmt";
    const EXAMPLES: &'static [&'static str] = &["fmt grammar.sg", "fmt --check grammars"];

    fn run(self, context: &mut Context) -> Result<Status> {
        let console = context.console;
        let (mut changed, mut unchanged, mut failed) = (0, 0, 0);
        for path in paths::expand(&self.files) {
            limits::check_interrupt()?;
            let outcome = path.and_then(|path| match path.to_str() {
                Some("-") if context.session.is_some() => {
                    Err(Error::new("`fmt -` works only in the shell").help("name a file"))
                }
                Some("-") => self.filter(console),
                _ if examples::name_in(&path).is_some() => {
                    Err(Error::new(format!("{} is built in, and is no file", path.display()))
                        .help("`lockstep examples NAME > FILE` makes a copy"))
                }
                _ => self.file(&path, console),
            });
            match outcome.inspect_err(|error| console.error(error)) {
                Ok(true) => changed += 1,
                Ok(false) => unchanged += 1,
                Err(_) => failed += 1,
            }
        }
        let verb = if self.check { "would change" } else { "formatted" };
        let counts = [(changed, verb), (unchanged, "already formatted"), (failed, "left out")];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let summary: Vec<_> =
            counts.map(|&(n, what)| format!("{} {what}", text::plural(n, "file"))).collect();
        if changed + unchanged > 0 && self.files != [Path::new("-")] {
            console.note(&summary.join(", "));
        }
        Ok(match (failed, changed) {
            (1.., _) => Status::Failed,
            (_, 1..) if self.check => Status::No,
            _ => Status::Yes,
        })
    }
}

impl Fmt {
    /// Whether the layout differs.
    fn file(&self, path: &Path, console: Console) -> Result<bool> {
        let (bytes, differs) = self.formatted(path, text::read_bytes(path)?, console)?;
        if differs && !self.check {
            text::write(path, bytes)?;
        }
        Ok(differs)
    }

    fn filter(&self, console: Console) -> Result<bool> {
        let (bytes, differs) =
            self.formatted(Path::new(text::STANDARD_INPUT), text::read_standard_input()?, console)?;
        if !self.check {
            console.print_bytes(&bytes);
        }
        Ok(differs)
    }

    /// The bytes that the file should have, and whether its layout differs from them.
    fn formatted(&self, path: &Path, bytes: Vec<u8>, console: Console) -> Result<(Vec<u8>, bool)> {
        let (name, style) = (&path.display().to_string(), Style::of_bytes(&bytes, self.encoded.encoding));
        let old = text::decode(bytes, self.encoded.encoding).map_err(|error| error.at(name))?;
        if Format::detect(path, &old.content) != Format::Sg {
            return Err(Error::new(format!("{name} is in another tool's format, so it is left as it is"))
                .help("`fmt` lays out only Lockstep's own language"));
        }
        // A malformed byte could not be written back, even in a comment.
        old.require_sound(name, |_| false)?;
        let new = match syntax::format(&old.content) {
            Ok(new) => new,
            Err(Refusal::Failed(error)) => return Err(error.at(name)),
            Err(Refusal::Syntax(complaints)) => {
                Format::recognize(path, &old.content).map_err(|error| Error::new(error.message))?;
                let mut sources = Sources::default();
                sources.add(name.to_owned(), old.content);
                let found: Vec<Diagnostic> = complaints.into_iter().map(Into::into).collect();
                console.say(&console::diagnostics(found.iter(), &sources, console.messages));
                let errors = text::plural(found.len(), "syntax error");
                return Err(Error::new(format!("{name} has {errors}, so it is left as it is")));
            }
        };
        let differs = new != old.content;
        if differs && self.check {
            console.print(&difference(name, &old.content, &new, console.palette));
        }
        let bytes = style.encode(&new).map_err(|_| {
            Error::new(format!("{name} cannot be written back in its encoding")).help("convert it to UTF-8")
        })?;
        Ok((bytes, differs))
    }
}
