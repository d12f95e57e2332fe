use unicode_normalization::UnicodeNormalization;
use unicode_width::UnicodeWidthStr;

use crate::commands::{Environment, Part, Reply, Run, Venue};
use crate::render::Screen;
use crate::support::error::Result;
use crate::text;

/// List the current grammar's rules
#[derive(clap::Args)]
pub struct Rules {
    /// Only the rules with this name, or with this text in them
    #[arg(value_name = "PATTERN")]
    pattern: Vec<String>,
    /// How many to list
    #[arg(short, value_name = "N", default_value_t = 50)]
    k: usize,
    /// List them all
    #[arg(long, conflicts_with = "k")]
    all: bool,
}

impl Run for Rules {
    const NAME: &'static str = "rules";
    const EXAMPLES: &'static [&'static str] =
        &["rules", "rules NP", "rules the box", "rules --all"];
    const VENUE: Venue = Venue::Prompt;

    fn run(self, env: &mut Environment) -> Result<Reply> {
        let context = env.context.clone();
        let linked = env.session()?.current()?.linked();
        let pattern = comparable(&self.pattern.join(" "));
        let rules = linked
            .rules()
            .take_while(|_| !context.cancellation.is_set())
            .map(|rule| (linked.name_of(rule), linked.spelling(rule)));
        let mut found = rules.filter(|(name, spelling)| {
            pattern.is_empty()
                || name
                    .strip_prefix(&pattern)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
                || comparable(spelling).contains(&pattern)
        });
        let shown: Vec<_> = found
            .by_ref()
            .take(if self.all { usize::MAX } else { self.k })
            .collect();
        let more = found.count();
        context.check_cancelled()?;
        if shown.is_empty() && more == 0 && pattern.is_empty() {
            return Ok(Reply::yes().with_note("there is no rule yet"));
        }
        if shown.is_empty() && more == 0 {
            return Ok(Reply::no().with_note(format!("no rule has `{pattern}`")));
        }
        let mut reply = Reply::yes().with(Part::drawing(move |screen| listing(&shown, screen)));
        if more > 0 {
            reply.note(format!(
                "… and {}; give a pattern, `-k N` or `--all`",
                text::plural(more, "more rule")
            ));
        }
        Ok(reply)
    }
}

/// Each rule's name and spelling, in columns.
fn listing(rules: &[(String, String)], screen: Screen) -> String {
    let palette = screen.palette;
    let width = rules
        .iter()
        .map(|(name, _)| name.width())
        .max()
        .unwrap_or(0);
    let line = |(name, spelling): &(String, String)| {
        let gap = " ".repeat(width - name.width());
        format!(
            "{}{gap} {}\n",
            palette.dim(&format!("({name})")),
            text::visible(spelling)
        )
    };
    screen.fitted_if_terminal(rules.iter().map(line).collect())
}

/// The text with one spelling for spaces, accents and the arrow.
fn comparable(text: &str) -> String {
    text::words(text)
        .collect::<Vec<_>>()
        .join(" ")
        .replace('→', "->")
        .nfc()
        .collect()
}
