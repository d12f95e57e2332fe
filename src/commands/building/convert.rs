//! The command that rewrites a grammar in another notation.

use crate::commands::options::output::Output;
use crate::commands::{Environment, Reply, Run, Subject};
use crate::render::export::{Export, Target, export};
use crate::support::error::{Error, Result};
use crate::text;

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

impl Run for Convert {
    const NAME: &'static str = "convert";
    const EXAMPLES: &'static [&'static str] = &[
        "convert --to itg",
        "convert -o plain.sg",
        "convert --to latex -o rules.tex",
    ];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let is_tex = self
            .output
            .path()
            .is_some_and(|path| text::has_extension(path, "tex"));
        let target = self
            .to
            .unwrap_or(if is_tex { Target::Latex } else { Target::Sg });
        let checked = env.grammar(&self.subject)?;
        if !target.is_sg() && env.binding.take().is_some() {
            return Err(Error::usage(
                "`let` keeps a grammar, and this makes a file for another tool",
            )
            .help("write it with `-o FILE`"));
        }
        let title = if target == Target::Latex {
            checked.name.clone()
        } else {
            format!("{}, converted.", checked.name)
        };
        let built = export(checked.grammar(), target, &title, &self.output.context(env)).map(
            |Export { text, notes }| {
                for note in notes {
                    env.note(note);
                }
                text
            },
        );
        self.output.text(env, &[&checked], built)
    }
}
