//! `binarize`: the least rank of each rule, or the normal form.

/// Make the grammar with each rule at its least rank
#[derive(clap::Args)]
pub struct Binarize {
    #[command(flatten)]
    subject: Subject,
    /// Make every rule two links, or at most one word a side; trees are not kept
    #[arg(long, help_heading = None)]
    normal_form: bool,
    #[command(flatten, next_help_heading = None)]
    output: Output,
}

impl Run for Binarize {
    const NAME: &'static str = "binarize";
    const EXAMPLES: &'static [&'static str] = &["binarize", "binarize --normal-form -o normal.sg"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let context = &self.output.context(env);
        if self.normal_form {
            let title = format!("{}, in normal form.", checked.name);
            let mut reply = self.output.grammar(
                env,
                &[&checked],
                &title,
                normal_form(checked.grammar(), context),
            )?;
            if reply.status == Status::Yes {
                reply.note("trees are flattened: the normal form keeps strings and their weights");
            }
            return Ok(reply);
        }
        let grammar = checked.grammar();
        let mut working = match WorkingGrammar::to_binarize(grammar, context) {
            Ok(working) => working,
            Err(failure) => return refuse(&[&checked], failure),
        };
        let stuck = working.binarize(context)?;
        let title = format!("{}, binarized.", checked.name);
        let mut reply = self
            .output
            .grammar(env, &[&checked], &title, working.finish(context))?;
        if stuck.count > 0 {
            let verb = if stuck.count == 1 { "stays" } else { "stay" };
            reply.note(format!(
                "{} {verb} above rank 2",
                text::plural(stuck.count, "rule")
            ));
        }
        for rule in &stuck.shown {
            reply.push(Message::Citation(Citation::new(
                &checked.sources,
                rule.span,
                &rule.remark,
            )));
        }
        if stuck.count > stuck.shown.len() {
            reply.note(format!("  and {} more", stuck.count - stuck.shown.len()));
        }
        Ok(reply)
    }
}
use crate::commands::options::output::{Output, refuse};
use crate::commands::{Environment, Reply, Run, Status, Subject};
use crate::render::message::{Citation, Message};
use crate::support::error::Result;
use crate::text;
use crate::transform::WorkingGrammar;
use crate::transform::normal_form::normal_form;
