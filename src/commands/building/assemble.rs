use std::path::PathBuf;

use crate::commands::options::output::Output;
use crate::commands::{Environment, Reply, Run};
use crate::load::{Checked, Options};
use crate::support::error::{Error, Result};
use crate::text;
use crate::transform::assemble::assemble;

/// Make one grammar of a regular tree grammar and a transducer for each side
#[derive(clap::Args)]
pub struct Assemble {
    /// The regular tree grammar: a file, or at the prompt the name of an open one
    #[arg(value_name = "CENTER")]
    center: PathBuf,
    /// The macro tree transducers that read its trees, one for each side
    #[arg(value_name = "MAC", required = true)]
    transducers: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Assemble {
    const NAME: &'static str = "assemble";
    const EXAMPLES: &'static [&'static str] = &["assemble center.sg side1.sg side2.sg -o whole.sg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let read = |path: &PathBuf, options: &Options, what: &str, wanted: usize| {
            let checked = env.named(path, options)?;
            let sides = checked.grammar().sides.len();
            if sides != wanted {
                let wanted = text::plural(wanted, "side");
                let name = path.display();
                return Err(
                    Error::usage(format!("{what} has {wanted}, but {name} has {sides}"))
                        .help("name the regular tree grammar first, and then the transducers"),
                );
            }
            Ok(checked)
        };
        let mut inputs = vec![read(&self.center, &self.options, "a center", 1)?];
        for path in &self.transducers {
            inputs.push(read(path, &self.options.for_others(), "a transducer", 2)?);
        }
        let all: Vec<&Checked> = inputs.iter().map(|checked| &**checked).collect();
        env.note_unused(&all, &self.options);
        let transducers = Vec::from_iter(inputs[1..].iter().map(|checked| checked.grammar()));
        let built = assemble(inputs[0].grammar(), &transducers, &self.output.context(env));
        let names = Vec::from_iter(
            self.transducers
                .iter()
                .map(|path| path.display().to_string()),
        );
        let title = format!(
            "{}, read by {}.",
            self.center.display(),
            text::list(&names, "and")
        );
        self.output.grammar(env, &all, &title, built)
    }
}
