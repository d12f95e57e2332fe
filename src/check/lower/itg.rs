//! Inversion transduction grammar (Wu 1997): `[B C]`, `<B C>` and `a/b`.

use super::{Lowered, Lowering, syntax_error};
use crate::check::form::is_word_pair;
use crate::check::{Code, Diagnostic, Head, LinkName};
use crate::grammar::Token;
use crate::support::span::Span;
use crate::syntax::ast::{Item, Name};
use crate::text;

impl Lowering<'_> {
    pub(super) fn itg(&mut self, head: Name, items: &[Item]) -> Lowered {
        self.draft.one_head = true;
        for term in self.draft.terms.iter_mut() {
            term.push(Token::Node(head.symbol));
        }
        self.itg_item(items)?;
        for term in &mut self.draft.terms {
            if self.ranked {
                self.draft
                    .terminals
                    .push((head.symbol, term.len() - 1, head.span));
            }
            self.draft.heads.push(Head::new(head.symbol, head.span));
            term.push(Token::Close);
        }
        Ok(())
    }

    fn itg_item(&mut self, item: &[Item]) -> Lowered {
        let span = item[0].span().to(item[item.len() - 1].span());
        match item {
            [Item::Bracket(bracket)] => {
                let start = self.draft.terms[1].len();
                for inner in bracket
                    .rows
                    .iter()
                    .flat_map(|row| row.items.chunk_by(Item::touches))
                {
                    let from = self.draft.terms[1].len();
                    self.itg_item(inner)?;
                    // Reversing each item and then the whole reverses only the items' order.
                    if bracket.angled {
                        self.draft.terms[1][from..].reverse();
                    }
                }
                if bracket.angled {
                    self.draft.terms[1][start..].reverse();
                }
                Ok(())
            }
            _ if is_word_pair(item, self.heads, self.symbols) => self.word_pair(item, span),
            [single] if single.bare().is_some() => {
                single.bare().map_or(Ok(()), |name| self.itg_name(name))
            }
            [single] if single.plain().is_none() => {
                let help = "ITG brackets link their nonterminals themselves; for links, trees and choices write `A -> <α, β>`";
                syntax_error(
                    "an ITG bracket holds only nonterminals, word pairs and brackets",
                    span,
                    "cannot stand here",
                    help,
                )
            }
            _ => syntax_error(
                "a word in an ITG bracket needs its translation",
                span,
                "has no partner",
                "pair it, as in `a/b` or `a/ε`; if these are two sides, put a comma between them",
            ),
        }
    }

    fn itg_name(&mut self, name: Name) -> Lowered {
        let text = &self.symbols[name.symbol];
        if crate::syntax::is_nothing(text) {
            return Ok(());
        }
        if self.heads.may_contain(name.symbol) {
            let link_name = LinkName::Numbered(self.draft.ends.len() as u32);
            for side in 0..2 {
                self.linked_end(side, link_name, name, 0, |end| end);
            }
            return Ok(());
        }
        let diagnostic = Diagnostic::new(
            Code::UndefinedNonterminal,
            format!("no rule rewrites `{text}`"),
            name.span,
            "read as a nonterminal of an ITG bracket",
        )
        .missing(text);
        let mut heads: Vec<&str> = self.heads.names().map(|head| &self.symbols[head]).collect();
        heads.sort_unstable();
        let otherwise =
            "if these are two sides, put a comma between them; a pair of words is written `a/b`";
        Err(Box::new(
            match text::nearest(text, heads.into_iter())
                .first()
                .filter(|_| text.chars().count() > 1)
            {
                Some(&near) => diagnostic
                    .help(format!("did you mean `{near}`? Or, {otherwise}"))
                    .fix(name.span, near),
                None => diagnostic.help(otherwise),
            },
        ))
    }

    fn word_pair(&mut self, parts: &[Item], span: Span) -> Lowered {
        let mut side = 0;
        for name in parts.iter().filter_map(Item::plain) {
            let text = self.symbols[name.symbol].to_owned();
            for (nth, half) in text.split(|c| c == '/' && !name.quoted).enumerate() {
                side += usize::from(nth > 0);
                if side > 1 {
                    return syntax_error(
                        "a word pair has one `/`",
                        span,
                        "more than one `/`",
                        "quote a word that has a slash, as in `\"and/or\"/matawa`",
                    );
                }
                let symbol = self.symbols.intern(half);
                self.words(side, Name { symbol, ..name });
            }
        }
        Ok(())
    }
}
