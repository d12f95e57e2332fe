//! Words, trees, links and feet: the items that every notation but ITG is made of.

use super::variables::Scope;
use super::{Lowered, Lowering, syntax_error};
use crate::check::{End, LinkName};
use crate::grammar::spelling::JOIN;
use crate::grammar::{Label, Token};
use crate::syntax;
use crate::syntax::ast::{Item, Link, Name, Tree};

impl Lowering<'_> {
    fn is_one_sided(&self) -> bool {
        self.draft.terms.len() == 1
    }

    /// Returns how many trees the items are.
    pub(super) fn items(&mut self, items: &[Item], scope: &mut Scope) -> Lowered<usize> {
        items.iter().map(|item| self.item(item, scope)).sum()
    }

    pub(super) fn item(&mut self, item: &Item, scope: &mut Scope) -> Lowered<usize> {
        if self.variable(item, scope)? {
            return Ok(1);
        }
        match (item, item.plain()) {
            (_, Some(name)) => self.leaf(name, scope),
            (Item::Tree(tree), _) => self.tree(tree, scope).map(|()| 1),
            (Item::Variable { whole, .. }, _) => syntax_error(
                "a variable is declared only on the left of a transducer rule",
                whole.span,
                "a variable",
                "put a space after the `:` if these are words",
            ),
            (Item::Round(round), _) => self.round(round, scope).map(|()| 1),
            (Item::TextMark(mark), _) => {
                self.draft.terms[scope.side].push(Token::Word(mark.symbol));
                Ok(usize::from(&self.symbols[mark.symbol] != JOIN))
            }
            (Item::Gap(span), _) => syntax_error(
                "`;` cannot stand here",
                *span,
                "separates pieces",
                "write \";\" if it is a word",
            ),
            (Item::Bracket(bracket), _) if bracket.angled => {
                let help = "the sides of a rule go in one pair of angle brackets, with nothing beside it; a word such as \"<s>\" needs quotes";
                syntax_error(
                    "these angle brackets cannot stand here",
                    bracket.span,
                    "unexpected brackets",
                    help,
                )
            }
            (Item::Bracket(bracket), _) => {
                let help = "a link has no space before or inside it, as in `NP[1]`; ITG brackets make up a whole alternative; a word such as \"[\" needs quotes";
                syntax_error(
                    "these square brackets are not a link",
                    bracket.span,
                    "unexpected brackets",
                    help,
                )
            }
        }
    }

    /// A symbol with no link and no children.
    fn leaf(&mut self, name: Name, scope: &mut Scope) -> Lowered<usize> {
        let text = &self.symbols[name.symbol];
        if let Some(label) =
            syntax::foot_label(text).filter(|_| !name.quoted && !self.heads.contains(name.symbol))
        {
            let label = label.to_owned();
            let symbol = self.symbols.intern(&label);
            return self.foot(Name { symbol, ..name }, scope).map(|()| 1);
        }
        if !name.quoted && self.heads.contains(name.symbol) {
            if self.is_one_sided() {
                self.end(scope.side, name, None, 0, false)?;
                return Ok(1);
            }
            self.draft.strays.push((scope.side, name.symbol, name.span));
        }
        Ok(self.words(scope.side, name))
    }

    /// Writes the words that a symbol stands for, and returns how many there are.
    pub(super) fn words(&mut self, side: usize, name: Name) -> usize {
        let style = self.styles[side];
        if !name.quoted
            && !self.ranked
            && !style.is_text()
            && !syntax::is_nothing(&self.symbols[name.symbol])
        {
            self.draft.terms[side].push(Token::Word(name.symbol));
            return 1;
        }
        let mut words = self.words_of(side, name);
        self.draft.terms[side].extend(words.iter().map(|&word| Token::Word(word)));
        words.retain(|word| style.mark(&self.symbols[*word]).is_none());
        self.draft.terminals.extend(
            words
                .iter()
                .filter(|_| self.ranked)
                .map(|&word| (word, 0, name.span)),
        );
        words.len()
    }

    /// The words that a symbol stands for, with their marks if the side is text.
    pub(super) fn words_of(
        &mut self,
        side: usize,
        name: Name,
    ) -> smallvec::SmallVec<[crate::grammar::Symbol; 2]> {
        let style = self.styles[side];
        let spelling = self.symbols[name.symbol].to_owned();
        let words = if name.quoted {
            style.words_in_quotes(&spelling)
        } else {
            let parts = spelling.split(|c| c == '~' && style.is_text());
            let marked = parts.flat_map(|part| {
                [
                    Some(JOIN),
                    Some(part).filter(|part| !syntax::is_nothing(part)),
                ]
            });
            marked.skip(1).flatten().collect()
        };
        words
            .into_iter()
            .map(|word| self.symbols.intern(word))
            .collect()
    }

    fn foot(&mut self, foot: Name, scope: &mut Scope) -> Lowered {
        if scope.states {
            let help = format!(
                "a state has parameters instead, as in `[q(x1) -> F(x1)]`; or write \"{}\" if it is a word",
                self.sources.text(foot.span)
            );
            return syntax_error(
                "a rule for a state cannot have a foot",
                foot.span,
                "a foot",
                help,
            );
        }
        scope.feet.push(foot);
        self.draft.terms[scope.side].push(Token::Param(0));
        Ok(())
    }

    pub(super) fn tree(&mut self, tree: &Tree, scope: &mut Scope) -> Lowered {
        let name = Name {
            span: tree.top(),
            ..tree.label
        };
        if tree.starred {
            return match tree.links.first() {
                None => self.foot(
                    Name {
                        span: tree.span,
                        ..name
                    },
                    scope,
                ),
                Some(link) => syntax_error(
                    "a foot has no link",
                    link.span,
                    "a link",
                    "put the link on a node above the foot",
                ),
            };
        }
        let is_call = scope.states
            && (!tree.links.is_empty()
                || self.is_one_sided() && !name.quoted && self.heads.is_state(name.symbol));
        match &tree.children {
            Some(children) if !is_call => self.node(tree.label, &tree.links, children, scope),
            children => {
                if let Some(second) = tree.links.get(1) {
                    return syntax_error(
                        "this symbol has more than one link",
                        second.span,
                        "a second link",
                        "only adjunction sites stack: links on an inner node of a tree",
                    );
                }
                if let Some(link) = tree
                    .links
                    .first()
                    .filter(|link| self.forbids_adjunction(link))
                {
                    return syntax_error(
                        "`[-]` marks only an inner node of a tree",
                        link.span,
                        "not on an inner node",
                        "remove it",
                    );
                }
                let arguments = self.arguments_in(children.as_deref().unwrap_or_default());
                self.end(scope.side, name, tree.links.first(), arguments.len(), false)?;
                self.arguments(&arguments, scope)
            }
        }
    }

    /// Each item is one argument, so `ε` is an empty one. Items that touch a `~` go with it.
    pub(super) fn arguments_in<'i>(
        &self,
        items: &'i [Item],
    ) -> smallvec::SmallVec<[&'i [Item]; 4]> {
        let is_join = |item: &Item| matches!(item, Item::TextMark(_));
        items
            .chunk_by(|a, b| (is_join(a) || is_join(b)) && a.span().end == b.span().start)
            .collect()
    }

    pub(super) fn arguments(&mut self, arguments: &[&[Item]], scope: &mut Scope) -> Lowered {
        for (nth, argument) in arguments.iter().enumerate() {
            self.items(argument, scope)?;
            self.draft.terms[scope.side].push(if nth + 1 < arguments.len() {
                Token::Comma
            } else {
                Token::Close
            });
        }
        Ok(())
    }

    fn forbids_adjunction(&self, link: &Link) -> bool {
        link.name
            .is_some_and(|name| syntax::forbids_adjunction(&self.symbols[name]))
    }

    /// An inner node, inside the adjunction sites that its links make.
    pub(super) fn node(
        &mut self,
        label: Name,
        links: &[Link],
        children: &[Item],
        scope: &mut Scope,
    ) -> Lowered {
        let mut sites = 0;
        if links.is_empty()
            && !scope.states
            && self.is_one_sided()
            && self.heads.adjoins_unmarked(label.symbol)
        {
            self.end(scope.side, label, None, 1, true)?;
            sites += 1;
        }
        for (nth, link) in links.iter().enumerate() {
            if !self.forbids_adjunction(link) {
                let span = if nth == 0 {
                    label.span.to(link.span)
                } else {
                    link.span
                };
                self.end(
                    scope.side,
                    Name { span, ..label },
                    Some(link),
                    1,
                    !link.obligatory,
                )?;
                sites += 1;
            }
        }
        self.draft.terms[scope.side].push(Token::Node(label.symbol));
        let entry = self.draft.terminals.len();
        if self.ranked {
            self.draft.terminals.push((label.symbol, 0, label.span));
        }
        let count = self.items(children, scope)?;
        if let Some(terminal) = self.draft.terminals.get_mut(entry) {
            terminal.1 = count;
        }
        self.draft.terms[scope.side].extend(std::iter::repeat_n(Token::Close, 1 + sites));
        Ok(())
    }

    fn end(
        &mut self,
        side: usize,
        name: Name,
        link: Option<&Link>,
        params: usize,
        optional: bool,
    ) -> Lowered {
        let link_name = link
            .and_then(|link| link.name)
            .map_or(LinkName::Unlinked, LinkName::Named);
        let piece = link.and_then(|link| link.piece);
        if piece.is_some_and(|piece| piece == 0 || params > 0 || link_name == LinkName::Unlinked) {
            let help = "pieces count from 1, follow a link and have no children, as in `Neg[1.2]`";
            return syntax_error(
                "this is not a piece of a link",
                name.span,
                "not a piece",
                help,
            );
        }
        self.linked_end(side, link_name, name, params, |end| End {
            piece,
            optional,
            ..end
        });
        Ok(())
    }

    pub(super) fn linked_end(
        &mut self,
        side: usize,
        link_name: LinkName,
        name: Name,
        params: usize,
        adjust: impl FnOnce(End) -> End,
    ) {
        let label = Label {
            name: name.symbol,
            params: params as u32,
        };
        let end = End {
            label,
            is_state: self.heads.is_only_state(label),
            ..End::new(link_name, name.symbol, name.span)
        };
        self.draft.push_end(side, adjust(end));
    }
}
