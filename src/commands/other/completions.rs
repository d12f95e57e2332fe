use crate::commands::{Environment, Part, Reply, Run, Venue, program};
use crate::support::error::Result;

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
pub struct Completions {
    /// The shell
    #[arg(value_name = "SHELL")]
    shell: clap_complete::Shell,
}

impl Run for Completions {
    const NAME: &'static str = "completions";
    const EXAMPLES: &'static [&'static str] = &["completions bash"];
    const VENUE: Venue = Venue::Shell;

    fn run(self, _: &mut Environment) -> Result<Reply> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program::usage(), "lockstep", &mut script);
        Ok(Reply::yes().with(Part::Bytes(script)))
    }
}
