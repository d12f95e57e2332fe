use crate::commands::{Environment, Reply, Request, Run, Venue};
use crate::support::error::{Error, Result};

/// Serve an editor as a language server
#[derive(clap::Args)]
pub struct Lsp {
    /// Talk over standard input and output, as it does anyway
    #[arg(long = "stdio")]
    _stdio: bool,
}

impl Run for Lsp {
    const NAME: &'static str = "lsp";
    const EXAMPLES: &'static [&'static str] = &["lsp"];
    const VENUE: Venue = Venue::Shell;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        if env.session.is_some() {
            return Err(Error::usage("this works only in the shell")
                .help("have your editor run `lockstep lsp`"));
        }
        env.request = Some(Request::ServeEditor);
        Ok(Reply::yes())
    }
}
