use std::path::PathBuf;

use crate::commands::options::Memory;
use crate::commands::options::output::refuse;
use crate::commands::{Environment, Reply, Run, Subject};
use crate::grammar::Grammar;
use crate::grammar::notation::Notation;
use crate::render;
use crate::render::grammar::plainest;
use crate::render::rule::Writer;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text;
use crate::transform::bimorphism::bimorphism;

/// Split the grammar into its derivations and a transducer for each side
#[derive(clap::Args)]
pub struct Bimorphism {
    #[command(flatten)]
    subject: Subject,
    /// The folder for center.sg, side1.sg, side2.sg, …, written all or not at all
    #[arg(short, long, value_name = "DIR", help_heading = None)]
    output: PathBuf,
    #[command(flatten, next_help_heading = None)]
    memory: Memory,
}

impl Run for Bimorphism {
    const NAME: &'static str = "bimorphism";
    const EXAMPLES: &'static [&'static str] = &["bimorphism -o parts"];

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let checked = env.grammar(&self.subject)?;
        let grammar = checked.grammar();
        let name = &checked.name;
        let context = &self.memory.context(env);
        let parts = match bimorphism(grammar, context) {
            Ok(parts) => parts,
            Err(failure) => return refuse(&[&checked], failure),
        };
        let mut files = vec![(
            "center.sg".to_owned(),
            plainest(
                &parts.center,
                &format!("The derivations of {name}."),
                context,
            )?,
        )];
        for (side, transducer) in parts.transducers.iter().enumerate() {
            let title = format!(
                "What a derivation of {name} writes on {}.",
                text::side(&grammar.sides, side)
            );
            files.push((side_file(side), as_mac(transducer, &title, context)?));
        }
        files
            .iter()
            .try_for_each(|(_, text)| crate::syntax::check_nesting(text))?;
        context.check_cancelled()?;
        context.files.write_all(&self.output, &files)?;
        let names = Vec::from_iter(files.into_iter().map(|(name, _)| name));
        let mut reply = Reply::yes().with_note(format!(
            "wrote {} in {}",
            text::list(&names, "and"),
            self.output.display()
        ));
        let stale = self.output.join(side_file(grammar.sides.len()));
        if env.context.files.exists(&stale) {
            reply.note(format!(
                "{} was there before, and is no part of them",
                stale.display()
            ));
        }
        Ok(reply)
    }
}

fn side_file(side: usize) -> String {
    format!("side{}.sg", side + 1)
}

/// Writes a transducer with `mac`, or with states if it has pieces, which `mac` cannot spell.
fn as_mac(transducer: &Grammar, title: &str, context: &Context) -> Result<String> {
    if transducer
        .categories
        .iter()
        .any(|state| transducer.categories.pieces(state, 1) > 1)
    {
        return plainest(transducer, title, context);
    }
    let writer = Writer::new(transducer);
    let spell = |rule| writer.rule_in(Notation::Mac, rule);
    render::grammar::sg(transducer, title, spell, context)
}
