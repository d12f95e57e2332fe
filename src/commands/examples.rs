use super::{Context, Run, Status};
use crate::error::Result;
use crate::examples::{self, ALL, CORPUS};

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

    fn run(self, context: &mut Context) -> Result<Status> {
        let console = context.console;
        if let Some(name) = &self.name {
            let file = CORPUS.iter().find(|(own, _)| own == name).map(|&(_, text)| Ok(text));
            console.print(file.unwrap_or_else(|| examples::named(name).map(|example| example.text))?);
            return Ok(Status::Yes);
        }
        let width = ALL.iter().map(|example| example.name.len()).max().unwrap_or(0);
        ALL.iter()
            .for_each(|example| console.print(&format!("{:width$}  {}\n", example.name, example.about)));
        console.note(match context.session {
            Some(_) => "`load example:NAME` opens one, and `examples NAME` prints it",
            None => "`lockstep example:NAME` opens one; that name works wherever a file does",
        });
        Ok(Status::Yes)
    }
}
