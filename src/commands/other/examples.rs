/// List the built-in example grammars, or print one
#[derive(clap::Args)]
pub struct Examples {
    /// The one to print; or sample text: animals.en-fr.txt, animals.en.conllu or animals.fr.conllu
    #[arg(value_name = "NAME")]
    name: Option<String>,
}

impl Run for Examples {
    const NAME: &'static str = "examples";
    const EXAMPLES: &'static [&'static str] = &["examples", "examples french"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        if let Some(name) = &self.name {
            let text = match CORPUS.iter().find(|(own, _)| own == name) {
                Some(&(_, text)) => text,
                None => examples::named(name)?.text,
            };
            return Ok(Reply::yes().with(Part::Text(text.to_owned())));
        }
        let width = ALL
            .iter()
            .map(|example| example.name.len())
            .max()
            .unwrap_or(0);
        let lines = ALL
            .iter()
            .map(|example| format!("{:width$}  {}\n", example.name, example.about));
        Ok(Reply::yes()
            .with(Part::Text(lines.collect()))
            .with_note(match env.session {
                Some(_) => "`load example:NAME` opens one, and `examples NAME` prints it",
                None => "`lockstep example:NAME` opens one; that name works wherever a file does",
            }))
    }
}
use crate::commands::{Environment, Part, Reply, Run};
use crate::load::examples::{self, ALL, CORPUS};
use crate::support::error::Result;
