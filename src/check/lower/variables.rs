//! Parameters, and the variables of transducers: each is declared once, and used once unless its
//! side copies or deletes.

use super::{Lowered, Lowering, syntax_error};
use crate::check::form::is_numbered;
use crate::check::{Code, Diagnostic, LinkName};
use crate::grammar::{Symbol, Token};
use crate::support::span::Span;
use crate::syntax::ast::{Item, Name, Tree};

#[derive(Clone, Copy)]
pub enum Role {
    Param(u32),
    /// `x1:NP`: a link with this label.
    Link(Symbol),
    /// A macro transducer's `y1`: a link to the state that is called on it, once that is known.
    Input(Option<Symbol>),
}

#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    pub role: Role,
    pub used_at: Option<Span>,
}

/// Where in a rule the items being written stand.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Place {
    /// The items are in a notation with no variables, where `x1` is a word.
    #[default]
    Nowhere,
    TransducerPattern,
    MacPattern,
    RightSide,
    MacRightSide,
}

#[derive(Clone, Default)]
pub struct Variables {
    pub place: Place,
    pub declared: Vec<Variable>,
}

/// The side that is being written, and what symbols mean on it.
#[derive(Clone)]
pub struct Scope {
    pub side: usize,
    /// Whether a linked symbol with children is a call with arguments, not an adjunction site.
    pub states: bool,
    pub variables: Variables,
    pub feet: Vec<Name>,
}

impl Scope {
    pub fn trees(side: usize) -> Self {
        Self {
            side,
            states: false,
            variables: Variables::default(),
            feet: Vec::new(),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn declare(&self, name: Name, role: Role, scope: &mut Scope) -> Lowered {
        if let Some(first) = scope
            .variables
            .declared
            .iter()
            .find(|known| known.name.symbol == name.symbol)
        {
            let message = format!("`{}` is declared twice", &self.symbols[name.symbol]);
            let diagnostic =
                Diagnostic::new(Code::CopiedVariable, message, name.span, "and again here");
            return Err(Box::new(
                diagnostic
                    .related(first.name.span, "declared here")
                    .help("give each variable its own name"),
            ));
        }
        scope.variables.declared.push(Variable {
            name,
            role,
            used_at: None,
        });
        Ok(())
    }

    /// Writes the item if it is a variable or a call on one, and says whether it was.
    pub(super) fn variable(&mut self, item: &Item, scope: &mut Scope) -> Lowered<bool> {
        let place = scope.variables.place;
        let side = scope.side;
        match (place, item, item.bare()) {
            (Place::TransducerPattern, &Item::Variable { name, label, whole }, _) => {
                self.declare(name, Role::Link(label.symbol), scope)?;
                self.linked_end(
                    side,
                    LinkName::Named(name.symbol),
                    Name {
                        span: whole.span,
                        ..label
                    },
                    0,
                    |end| end,
                );
            }
            (Place::TransducerPattern, _, Some(name))
                if is_numbered(self.symbols[name.symbol].trim_end_matches(':'), 'x') =>
            {
                let help = "write it with one, as in `x1:NP`; a state with parameters goes in square brackets, as in `[q(x1) -> F(x1)]`";
                return syntax_error(
                    "a transducer's variable needs a label",
                    name.span,
                    "has no label",
                    help,
                );
            }
            (Place::MacPattern, _, Some(name)) => {
                let Some(Role::Input(Some(symbol))) = self.role(name, scope) else {
                    return Ok(false);
                };
                self.linked_end(
                    side,
                    LinkName::Named(name.symbol),
                    Name { symbol, ..name },
                    0,
                    |end| end,
                );
            }
            (
                Place::MacRightSide,
                Item::Tree(
                    call @ Tree {
                        children: Some(children),
                        ..
                    },
                ),
                _,
            ) => {
                let Some((first, arguments)) = children.split_first() else {
                    return Ok(false);
                };
                let Some(input) = first
                    .bare()
                    .filter(|&name| matches!(self.role(name, scope), Some(Role::Input(_))))
                else {
                    return Ok(false);
                };
                let arguments = self.arguments_in(arguments);
                self.use_up(input, scope)?.role = Role::Input(Some(call.label.symbol));
                self.linked_end(
                    side,
                    LinkName::Named(input.symbol),
                    call.label,
                    arguments.len(),
                    |end| end,
                );
                self.arguments(&arguments, scope)?;
            }
            (Place::RightSide | Place::MacRightSide, _, Some(name)) => {
                let text = &self.symbols[name.symbol];
                let looks_like_one = is_numbered(text, 'x')
                    || place == Place::MacRightSide && is_numbered(text, 'y');
                if self.role(name, scope).is_none()
                    && (!looks_like_one || self.heads.contains(name.symbol))
                {
                    return Ok(false);
                }
                match self.use_up(name, scope)?.role {
                    Role::Param(param) => self.draft.terms[side].push(Token::Param(param)),
                    Role::Link(symbol) => self.linked_end(
                        side,
                        LinkName::Named(name.symbol),
                        Name { symbol, ..name },
                        0,
                        |end| end,
                    ),
                    Role::Input(_) => {
                        let help = format!(
                            "call a state on it, as in `q({})`",
                            &self.symbols[name.symbol]
                        );
                        return syntax_error(
                            "an input variable must be the first argument of a state",
                            name.span,
                            "stands alone",
                            help,
                        );
                    }
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn role(&self, name: Name, scope: &Scope) -> Option<Role> {
        scope
            .variables
            .declared
            .iter()
            .find(|known| known.name.symbol == name.symbol)
            .map(|known| known.role)
    }

    fn use_up<'s>(&self, name: Name, scope: &'s mut Scope) -> Lowered<&'s mut Variable> {
        let side = scope.side;
        let declared = &mut scope.variables.declared;
        let text = &self.symbols[name.symbol];
        let Some(index) = declared
            .iter()
            .position(|known| known.name.symbol == name.symbol)
        else {
            let diagnostic = Diagnostic::new(
                Code::UnboundVariable,
                format!("`{text}` is not declared on the left of the arrow"),
                name.span,
                "not declared",
            )
            .help(format!("declare it, or write \"{text}\" if it is a word"));
            return Err(Box::new(
                declared.iter().take(4).fold(diagnostic, |d, known| {
                    d.related(known.name.span, "this one is declared")
                }),
            ));
        };
        let variable = &mut declared[index];
        if let Some(first) = variable
            .used_at
            .replace(name.span)
            .filter(|_| !self.freedoms[side].copies)
        {
            let diagnostic = Diagnostic::new(
                Code::CopiedVariable,
                format!("`{text}` is used twice"),
                name.span,
                "and again here",
            )
            .related(first, "used here")
            .related(variable.name.span, "declared here");
            return Err(Box::new(diagnostic.help(format!(
                "each variable is used exactly once, unless the grammar has the line `copying {}`",
                side + 1
            ))));
        }
        Ok(variable)
    }

    pub(super) fn check_all_used(&self, scope: &Scope, right_side: Span) -> Lowered {
        let deletes = self.freedoms[scope.side].deletes;
        // Only the state that is called on an input says what the input may be.
        let is_needed = |variable: &&Variable| !deletes || matches!(variable.role, Role::Input(_));
        let mut unused = scope
            .variables
            .declared
            .iter()
            .filter(|variable| variable.used_at.is_none())
            .filter(is_needed);
        let Some(first) = unused.next() else {
            return Ok(());
        };
        let help = if deletes {
            "no state reads it, so nothing says what it may be; a rule with states can say so, as in `[q -> a(q[1], p[2]), q -> q[1]]`".to_owned()
        } else {
            format!(
                "each variable is used exactly once, unless the grammar has the line `deleting {}`",
                scope.side + 1
            )
        };
        let message = format!("`{}` is never used", &self.symbols[first.name.symbol]);
        let diagnostic = Diagnostic::new(
            Code::DroppedVariable,
            message,
            first.name.span,
            "declared here",
        )
        .related(right_side, "but missing here")
        .help(help);
        Err(Box::new(unused.take(8).fold(diagnostic, |d, other| {
            d.related(other.name.span, "nor is this used")
        })))
    }
}
