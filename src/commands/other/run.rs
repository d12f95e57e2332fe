use std::path::PathBuf;

use crate::commands::options::Encoded;
use crate::commands::{Environment, Reply, Request, Run};
use crate::support::error::Result;

/// Run a file of prompt commands and rules
#[derive(clap::Args)]
pub struct Script {
    /// The file; it stops at the first command that cannot run
    script: PathBuf,
    #[command(flatten)]
    encoded: Encoded,
}

impl Run for Script {
    const NAME: &'static str = "run";
    const EXAMPLES: &'static [&'static str] = &["run lesson.txt"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        env.request = Some(Request::RunScript {
            path: self.script,
            encoding: self.encoded.encoding,
        });
        Ok(Reply::yes())
    }
}
