use std::path::PathBuf;

use super::options::Encoded;
use super::{Context, Run, Status};
use crate::error::Result;

/// Run a file of prompt commands and rules
#[derive(clap::Args)]
pub struct Script {
    /// The file; it stops at the first command that cannot run
    pub script: PathBuf,
    #[command(flatten)]
    pub encoded: Encoded,
}

impl Run for Script {
    const NAME: &'static str = "run";
    const EXAMPLES: &'static [&'static str] = &["run lesson.txt"];

    fn run(self, context: &mut Context) -> Result<Status> {
        context.script = Some(self);
        Ok(Status::Yes)
    }
}
