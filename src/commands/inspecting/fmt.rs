use std::path::{Path, PathBuf};

use crate::check::Diagnostic;
use crate::commands::options::Encoded;
use crate::commands::{Environment, Part, Reply, Run, Status};
use crate::formats::Format;
use crate::load::{examples, paths};
use crate::render::difference::difference;
use crate::render::message::Message;
use crate::support::error::{Error, ErrorKind, Result};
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

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let mut changed = 0;
        let mut unchanged = 0;
        let mut failed = 0;
        for path in paths::expand(&self.files, &env.context) {
            env.context.check_cancelled()?;
            let outcome = path.and_then(|path| match path.to_str() {
                Some("-") if env.session.is_some() => {
                    Err(Error::usage("`fmt -` works only in the shell").help("name a file"))
                }
                Some("-") => self.filter(env),
                _ if examples::name_in(&path, &env.context).is_some() => Err(Error::usage(
                    format!("{} is built in, and is no file", path.display()),
                )
                .help("`lockstep examples NAME > FILE` makes a copy")),
                _ => self.file(&path, env),
            });
            match outcome {
                Ok(true) => changed += 1,
                Ok(false) => unchanged += 1,
                Err(error) if error.kind == ErrorKind::Interrupted => return Err(error),
                Err(error) => {
                    env.send(Message::Error(error));
                    failed += 1;
                }
            }
        }
        let verb = if self.check {
            "would change"
        } else {
            "formatted"
        };
        let counts = [
            (changed, verb),
            (unchanged, "already formatted"),
            (failed, "left out"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let summary: Vec<_> = counts
            .map(|&(n, what)| format!("{} {what}", text::plural(n, "file")))
            .collect();
        if changed + unchanged > 0 && self.files != [Path::new("-")] {
            env.note(summary.join(", "));
        }
        Ok(Reply::new(match (failed, changed) {
            (1.., _) => Status::Failed,
            (_, 1..) if self.check => Status::No,
            _ => Status::Yes,
        }))
    }
}

impl Fmt {
    /// Whether the layout differs.
    fn file(&self, path: &Path, env: &Environment) -> Result<bool> {
        let (bytes, differs) = self.formatted(path, text::read_bytes(path, &env.context)?, env)?;
        if differs && !self.check {
            env.context.check_cancelled()?;
            text::write(path, bytes, &env.context)?;
        }
        Ok(differs)
    }

    fn filter(&self, env: &Environment) -> Result<bool> {
        let (bytes, differs) = self.formatted(
            Path::new(text::STANDARD_INPUT),
            text::read_standard_input(&env.context)?,
            env,
        )?;
        if !self.check {
            env.send(Part::Bytes(bytes));
        }
        Ok(differs)
    }

    /// The bytes that the file should have, and whether its layout differs from them.
    fn formatted(&self, path: &Path, bytes: Vec<u8>, env: &Environment) -> Result<(Vec<u8>, bool)> {
        let name = &path.display().to_string();
        let style = Style::of_bytes(&bytes, self.encoded.encoding);
        let old = text::decode(bytes, self.encoded.encoding).map_err(|error| error.at(name))?;
        if Format::detect(path, &old.content) != Format::Sg {
            return Err(Error::usage(format!(
                "{name} is in another tool's format, so it is left as it is"
            ))
            .help("`fmt` lays out only Lockstep's own language"));
        }
        // A malformed byte could not be written back, even in a comment.
        old.require_sound(name, |_| false)?;
        let new = match syntax::format(&old.content, &env.context) {
            Ok(new) => new,
            Err(Refusal::Failed(error)) => return Err(error.at(name)),
            Err(Refusal::Syntax(complaints)) => {
                Format::recognize(path, &old.content)
                    .map_err(|error| Error::usage(error.message))?;
                let mut sources = Sources::default();
                sources.add(name.to_owned(), old.content);
                let found: Vec<Diagnostic> = complaints.into_iter().map(Into::into).collect();
                env.send(Message::diagnostics(&found, &sources));
                let errors = text::plural(found.len(), "syntax error");
                return Err(Error::new(
                    ErrorKind::Grammar,
                    format!("{name} has {errors}, so it is left as it is"),
                ));
            }
        };
        let differs = new != old.content;
        if differs && self.check {
            let [name, old, new] = [name, &old.content, &new].map(String::clone);
            env.send(Part::drawing(move |screen| {
                difference(&name, &old, &new, screen.palette)
            }));
        }
        let bytes = style.encode(&new).map_err(|_| {
            Error::usage(format!("{name} cannot be written back in its encoding"))
                .help("convert it to UTF-8")
        })?;
        Ok((bytes, differs))
    }
}
