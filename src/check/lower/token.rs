//! `token HEAD = /PATTERN/ like EXAMPLE…`

use super::{Lowered, Lowering};
use crate::check::{Code, Diagnostic, Head};
use crate::grammar::Token;
use crate::grammar::pattern::{Flaw, Pattern};
use crate::support::span::Span;
use crate::syntax::ast::{Item, TokenRule, Tree};
use crate::text;

impl Lowering<'_> {
    /// Drafts one side, which all the others repeat.
    pub(super) fn token(&mut self, token: &TokenRule) -> Lowered {
        let head = self.head(&Item::Tree(Tree::leaf(token.head)))?;
        let pattern = self.pattern(token)?;
        let pattern = pattern.intern(self.symbols, self.patterns);
        self.draft.heads.push(Head::new(head.symbol, head.span));
        self.draft.terms[0].extend([Token::Node(head.symbol), Token::Word(pattern), Token::Close]);
        Ok(())
    }

    fn pattern(&self, token: &TokenRule) -> Lowered<Pattern> {
        let source = self.sources.text(token.pattern);
        let pattern = Pattern::new(source).map_err(|flaw| faulty(flaw, token.pattern))?;
        if token.examples.is_empty() {
            return Ok(pattern);
        }
        let mut examples = Vec::new();
        for name in &token.examples {
            let example = text::words(&self.symbols[name.symbol])
                .collect::<Vec<_>>()
                .join(" ");
            if !pattern.stands_for(&example) {
                let message = format!("the example `{example}` does not match its pattern");
                let mistake = Diagnostic::new(Code::BadPattern, message, name.span, "no match");
                let help = "an example must match whole; one with a space needs quotes";
                return Err(Box::new(
                    mistake.related(token.pattern, "the pattern").help(help),
                ));
            }
            if !examples.contains(&example) {
                examples.push(example);
            }
        }
        Ok(pattern.with_examples(examples))
    }
}

fn faulty(Flaw { message, bytes }: Flaw, pattern: Span) -> Diagnostic {
    let start = pattern.start as usize;
    let span = match bytes {
        _ if bytes.is_empty() => Span {
            start: pattern.start - 1,
            end: pattern.end + 1,
            ..pattern
        },
        _ => Span::new(pattern.file, start + bytes.start..start + bytes.end),
    };
    let help = if message.contains("empty string") {
        "write `+` for `*`; if the token may be absent, add a rule that gives its head `ε`"
    } else {
        "a pattern has the syntax of Rust's `regex` crate; `\\` makes a mark stand for itself"
    };
    Diagnostic::new(
        Code::BadPattern,
        format!("this pattern is faulty: {message}"),
        span,
        "here",
    )
    .help(help)
}
