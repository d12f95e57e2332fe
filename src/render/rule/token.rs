//! The `token` statement.

use super::{Manner, Writer};
use crate::grammar::RuleId;
use crate::render::picture::escape;
use crate::syntax::{in_quotes, quote};

impl Writer<'_> {
    /// The statement, without its weight, of a rule that is a token.
    pub(super) fn token(&self, rule: RuleId, manner: Manner) -> Option<String> {
        let grammar = self.grammar;
        let pattern = grammar.pattern_of(rule)?;
        let head = grammar.category_name(grammar.rule(rule).head);
        let head = if head.contains('=') {
            in_quotes(&head).into()
        } else {
            quote(&head)
        };
        let mut statement = format!(
            "token {head}{} = /{}/",
            grammar.braces(rule, None),
            pattern.source
        );
        if pattern.has_given_examples {
            let examples: Vec<_> = pattern
                .examples
                .iter()
                .map(|example| quote(example))
                .collect();
            statement += &format!(" like {}", examples.join(" "));
        }
        Some(match manner {
            Manner::Latex => format!(r"\texttt{{{}}}", escape::latex(&statement)),
            _ => statement,
        })
    }
}
