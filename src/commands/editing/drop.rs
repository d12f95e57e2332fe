use super::add;
use crate::commands::{Environment, Reply, Run, Venue};
use crate::grammar::Grammar;
use crate::support::error::Result;
use crate::text::some_of;

/// Remove rules from the current grammar
#[derive(clap::Args)]
pub struct DropRules {
    /// Their names, as `rules` lists them
    #[arg(value_name = "RULE", required = true)]
    rules: Vec<String>,
}

impl Run for DropRules {
    const NAME: &'static str = "drop";
    const EXAMPLES: &'static [&'static str] = &["drop r3", "drop 5 passive.2"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let document = env.session()?.current()?;
        let before = document.checked();
        let start = document.linked().start_text();
        let done = match &document.drop_rules(&self.rules)?[..] {
            [rule] => format!("dropped ({}) {}", rule.name, rule.spelling),
            rules => format!(
                "dropped {}",
                some_of(rules.iter().map(|rule| rule.name.clone()))
            ),
        };
        let mut reply = Reply::yes().with(add::report(&done, document, start));
        for name in turned_into_words(before.grammar(), document.checked().grammar()) {
            reply.note(format!(
                "`{name}` heads no rule now, so where it stands bare it is a word"
            ));
        }
        Ok(reply)
    }
}

fn turned_into_words(before: &Grammar, after: &Grammar) -> Vec<String> {
    let names = before
        .categories
        .iter()
        .map(|category| before.category_name(category));

    let left: rustc_hash::FxHashSet<_> = after
        .categories
        .iter()
        .map(|c| after.category_name(c))
        .collect();
    names
        .filter(|name| !left.contains(name) && after.has_word(name) && !before.has_word(name))
        .collect()
}
