//! The notations with variables: SCFTG rules, tree-to-string transducers and macro tree
//! transducers.

use super::variables::{Place, Role, Scope};
use super::{Lowered, Lowering, syntax_error};
use crate::check::Head;
use crate::check::form::is_numbered;
use crate::grammar::{Label, Token};
use crate::syntax::ast::{Item, Name, Row, Side, Tree};

fn state_head(name: Name, params: usize) -> Head {
    Head {
        label: Label {
            name: name.symbol,
            params: params as u32,
        },
        span: name.span,
        is_state: true,
    }
}

impl Lowering<'_> {
    /// `q(x1, x2) -> S(x2, x1)`, within square brackets.
    pub(super) fn state_side(&mut self, side: usize, written: &Side) -> Lowered {
        let Some(head) = &written.head else {
            let help = "write each side as `q(x1) -> F(x1)`; several trees on one side have spaces between them, not commas";
            let span = if written.body.items.is_empty() {
                self.draft.span
            } else {
                written.body.span
            };
            return syntax_error(
                "in square brackets every side needs a state and an arrow",
                span,
                "no arrow here",
                help,
            );
        };
        let (state, params) = self.state_and_children(self.sole_head(head)?)?;
        let mut scope = Scope {
            states: true,
            ..Scope::trees(side)
        };
        scope.variables.place = Place::RightSide;
        self.declare_params(params, &mut scope)?;
        let pieces = self.pieces(&written.body)?;
        if pieces.len() > 1 && !params.is_empty() {
            let help =
                "use parameters or pieces on one side, not both; a `;` that is a word needs quotes";
            return syntax_error(
                "a state with parameters cannot be in several pieces",
                written.body.span,
                "several pieces",
                help,
            );
        }
        for (nth, piece) in pieces.into_iter().enumerate() {
            if nth > 0 {
                self.draft.terms[side].push(Token::Gap);
            }
            self.items(piece, &mut scope)?;
        }
        self.draft.heads.push(state_head(
            Name {
                span: head.span,
                ..state
            },
            params.len(),
        ));
        self.check_all_used(&scope, written.body.span)
    }

    fn state_and_children<'i>(&self, item: &'i Item) -> Lowered<(Name, &'i [Item])> {
        match item {
            Item::Tree(Tree {
                label,
                links,
                children: Some(children),
                ..
            }) if links.is_empty() => Ok((*label, children)),
            _ => Ok((self.head(item)?, &[])),
        }
    }

    fn declare_params(&self, params: &[Item], scope: &mut Scope) -> Lowered {
        for (param, nth) in params.iter().zip(0..) {
            match param
                .bare()
                .filter(|name| !crate::syntax::is_nothing(&self.symbols[name.symbol]))
            {
                Some(name) => self.declare(name, Role::Param(nth), scope)?,
                None => {
                    return syntax_error(
                        "a parameter is one bare name",
                        param.span(),
                        "not a name",
                        "name the parameters, as in `q(x1, x2)`",
                    );
                }
            }
        }
        Ok(())
    }

    /// `S(x1:NP VP(V(misses) x2:NP)) -> x2 manque à x1` (Chiang 2006, appendix).
    pub(super) fn transducer(&mut self, pattern: &Tree, target: &Row) -> Lowered {
        let mut source = Scope::trees(0);
        source.variables.place = Place::TransducerPattern;
        self.tree(pattern, &mut source)?;
        self.rooted_at(pattern.label, &source)?;
        let mut scope = Scope {
            variables: source.variables,
            ..Scope::trees(1)
        };
        scope.variables.place = Place::RightSide;
        self.under_head(pattern.label, target, &mut scope)?;
        self.check_all_used(&scope, target.span)
    }

    /// `mac q(a(y1), x1) -> p(y1, x1)` is `[q -> a(p[1]), q(x1) -> p[1](x1)]` (Nederhof and Vogler
    /// 2012, Theorem 3).
    pub(super) fn mac(&mut self, left: &Item, right: &Row) -> Lowered {
        let (state, children) = self.state_and_children(left)?;
        let Some((pattern, params)) = children.split_first() else {
            let help = "write the state, the input that it reads and its parameters, as in `mac rev(a(y1), x1) -> …`";
            return syntax_error(
                "this state reads no input",
                left.span(),
                "has no argument",
                help,
            );
        };
        let mut scope = Scope {
            states: true,
            ..Scope::trees(1)
        };
        self.declare_inputs(pattern, &mut scope)?;
        self.declare_params(params, &mut scope)?;
        // The right side comes first, since it tells which state each input is linked to.
        scope.variables.place = Place::MacRightSide;
        self.items(&right.items, &mut scope)?;
        self.check_all_used(&scope, right.span)?;
        scope.side = 0;
        scope.variables.place = Place::MacPattern;
        self.item(pattern, &mut scope)?;
        self.draft
            .heads
            .extend([0, params.len()].map(|params| state_head(state, params)));
        Ok(())
    }

    fn declare_inputs(&self, pattern: &Item, scope: &mut Scope) -> Lowered {
        match (pattern, pattern.bare()) {
            (_, Some(name)) if is_numbered(&self.symbols[name.symbol], 'y') => {
                self.declare(name, Role::Input(None), scope)
            }
            (Item::Tree(tree), _) => tree
                .children
                .iter()
                .flatten()
                .try_for_each(|child| self.declare_inputs(child, scope)),
            _ => Ok(()),
        }
    }
}
