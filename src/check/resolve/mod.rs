//! The parts of a rule whose meaning depends on the whole grammar: text, print forms and links by
//! name. They are rewritten before the rule is lowered.

mod names;
mod text;

use super::heads::Heads;
use crate::grammar::{Freedom, Style, Symbols};
use crate::syntax::ast::Rule;
use crate::syntax::printed;

pub struct Resolver<'a> {
    /// The text of the rule's file.
    pub text: &'a str,
    pub symbols: &'a mut Symbols,
    pub heads: &'a Heads,
    /// The style of each side of the grammar.
    pub styles: &'a [Style],
    pub freedoms: &'a [Freedom],
}

/// The styles that a one-sided rule may be used in, with the most lenient first.
pub fn lone_styles(styles: &[Style]) -> impl Iterator<Item = Style> {
    Style::ALL
        .into_iter()
        .rev()
        .filter(|style| styles.contains(style))
}

impl Resolver<'_> {
    /// The rule as it is meant, or `None` if it surely needs no change. `spelling` is its own text,
    /// and its one-sided alternatives are read in the style `lone`.
    pub fn resolve(&mut self, rule: &Rule, spelling: &str, lone: Style) -> Option<Rule> {
        let has_text =
            self.styles.iter().any(|style| style.is_text()) && spelling.contains(['~', '(']);
        let has_print_forms = printed::may_occur_in(spelling);
        if rule.is_token() || !(has_text || has_print_forms || self.heads.links_by_name) {
            return None;
        }
        let mut rule = rule.clone();
        if has_text {
            self.read_text(&mut rule, lone);
        }
        if has_print_forms {
            printed::resolve(&mut rule, self.text, self.symbols, &|name| {
                self.heads.contains(name)
            });
        }
        if self.heads.links_by_name {
            self.link_names(&mut rule);
        }
        Some(rule)
    }
}
