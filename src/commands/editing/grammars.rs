use unicode_width::UnicodeWidthStr;

use crate::commands::{Environment, Part, Reply, Run, Venue};
use crate::support::error::Result;
use crate::text;

/// List the open grammars
#[derive(clap::Args)]
pub struct Grammars {}

impl Run for Grammars {
    const NAME: &'static str = "grammars";
    const EXAMPLES: &'static [&'static str] = &["grammars"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let session = env.session()?;
        let current = session.current()?.name().to_owned();
        let width = session
            .names()
            .into_iter()
            .map(|name| name.width())
            .max()
            .unwrap_or(0);
        let mut lines = String::new();
        for document in session.documents() {
            let name = document.name();
            let mut facts = vec![text::plural(document.linked().rules().count(), "rule")];
            facts.extend(document.path().map(|path| path.display().to_string()));
            if session.unsaved().contains(&name) {
                facts.push("unsaved".to_owned());
            }
            let mark = if name == current { '*' } else { ' ' };
            let gap = " ".repeat(width - name.width());
            lines += &text::visible(&format!("{mark} {name}{gap}  {}\n", facts.join(", ")));
        }
        Ok(Reply::yes().with(Part::Text(lines)))
    }
}
