//! Choices: `(turn | switch) on`, and `(A[1] in B[2] | B[2] A[1])`.
//!
//! Each alternative is drafted as a rule of its own, in which the links, the parameters and the foot
//! become parameters. The rule around the choice hands those over as arguments.

use super::variables::{Place, Scope};
use super::{Lowered, Lowering, syntax_error};
use crate::check::draft::Choice;
use crate::check::{Code, Diagnostic, Draft, End, LinkName};
use crate::grammar::{Label, Token};
use crate::support::span::Span;
use crate::syntax::ast::{Branch, Round};
use crate::syntax::scan::{self, Bracket, Kind};

/// A longer choice is shown by its beginning.
const MAX_SHOWN: usize = 60;

/// Something inside a choice that belongs to the rule around it.
#[derive(Clone, Copy)]
enum Argument {
    Link(End),
    Param(u32),
}

impl Argument {
    fn is_same(self, other: Self) -> bool {
        match (self, other) {
            (Self::Link(a), Self::Link(b)) => {
                (a.link_name, a.label, a.piece) == (b.link_name, b.label, b.piece)
            }
            (Self::Param(a), Self::Param(b)) => a == b,
            _ => false,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn round(&mut self, round: &Round, scope: &mut Scope) -> Lowered {
        if !round.is_choice() {
            let text = &self.sources.get(round.span.file).text;
            return Err(Box::new(crate::syntax::misplaced(text, round).into()));
        }
        if matches!(
            scope.variables.place,
            Place::TransducerPattern | Place::MacPattern
        ) {
            let help = "write a rule for each alternative";
            return syntax_error(
                "a choice cannot stand on the left of a transducer's rule",
                round.span,
                "a choice",
                help,
            );
        }
        let side = scope.side;
        let before = scope.clone();
        let mut arguments = Vec::new();
        let mut alternatives = Vec::new();
        for branch in &round.branches {
            let mut own_scope = before.clone();
            let mut alternative = self.alternative(branch, &mut own_scope)?;
            if alternatives.is_empty() {
                arguments = arguments_of(&alternative);
                *scope = own_scope;
            }
            if let Err(odd) = abstract_over(&mut alternative, &arguments) {
                return Err(self.different_links(round, branch, odd));
            }
            alternatives.push(alternative);
        }

        let name = self.symbols.intern(&shown(self.sources.text(round.span)));
        let label = Label {
            name,
            params: arguments.len() as u32,
        };
        let choice = Some(self.draft.choices.len() as u32);
        self.draft.choices.push(Choice { alternatives });
        self.draft.push_end(
            side,
            End {
                label,
                choice,
                ..End::new(LinkName::Unlinked, name, round.span)
            },
        );
        for (argument, nth) in arguments.iter().zip(1..) {
            match *argument {
                Argument::Link(end) => self.draft.push_end(side, end),
                Argument::Param(param) => self.draft.terms[side].push(Token::Param(param)),
            }
            self.draft.terms[side].push(if nth < arguments.len() {
                Token::Comma
            } else {
                Token::Close
            });
        }
        Ok(())
    }

    /// Drafts one alternative, with its one side.
    fn alternative(&mut self, branch: &Branch, scope: &mut Scope) -> Lowered<Draft> {
        self.refuse_commas(branch)?;
        let empty = Draft::new(self.draft.name, branch.span, self.draft.terms.len());
        let outer = std::mem::replace(&mut self.draft, empty);
        self.items(&branch.items, scope)?;
        if let Some(weight) = &branch.weight {
            self.weight(weight)?;
        }
        let mut alternative = std::mem::replace(&mut self.draft, outer);
        self.draft.strays.append(&mut alternative.strays);
        self.draft.terminals.append(&mut alternative.terminals);
        alternative.terms = vec![alternative.terms.swap_remove(scope.side)];

        let has_arguments = |end: &&End| end.label.params > 0 && end.choice.is_none();
        if let Some(end) = alternative.ends.iter().find(has_arguments) {
            let message = "a choice cannot hold an adjunction site, or a call with arguments";
            let mistake = Diagnostic::new(Code::Unsupported, message, end.span, "inside a choice");
            let help = "put the choice under it, or write a rule for each alternative; if these brackets are text, see `spell`";
            return Err(Box::new(mistake.help(help)));
        }
        Ok(alternative)
    }

    /// Fails at a comma between the items of an alternative. In a string that is text, commas have
    /// become items.
    fn refuse_commas(&self, branch: &Branch) -> Lowered {
        let body = branch.body();
        let starts = [body.start]
            .into_iter()
            .chain(branch.items.iter().map(|item| item.span().end));
        let ends = branch
            .items
            .iter()
            .map(|item| item.span().start)
            .chain([body.end]);
        let text = &self.sources.get(body.file).text;
        let mut between = starts
            .zip(ends)
            .flat_map(|(start, end)| scan::tokens(text, start as usize..end as usize));
        match between.find(|token| token.kind == Kind::Comma) {
            Some(comma) => {
                let help = "a choice is on one side, and `|` parts its alternatives; write \",\" if it is a word";
                syntax_error(
                    "a comma cannot stand in a choice",
                    Span::new(body.file, comma.range),
                    "unexpected",
                    help,
                )
            }
            None => Ok(()),
        }
    }

    fn different_links(&self, round: &Round, branch: &Branch, odd: Argument) -> Box<Diagnostic> {
        let first = &round.branches[0];
        let (name, is_in_branch) = match odd {
            Argument::Link(end) => (
                format!("`{}`", self.sources.text(end.span)),
                branch.span.contains(end.span),
            ),
            Argument::Param(_) => ("a parameter or the foot".to_owned(), false),
        };
        let (has, lacks) = if is_in_branch {
            (branch, first)
        } else {
            (first, branch)
        };
        let place = |own: &Branch| {
            if own.span.range().is_empty() {
                round.span
            } else {
                own.span
            }
        };
        let message = format!("the alternatives of this choice differ in {name}");
        let (here, there) = match odd {
            Argument::Link(_) => (format!("has {name}"), "has not"),
            Argument::Param(_) => ("differs".to_owned(), "from this"),
        };
        let mistake = Diagnostic::new(Code::ChoiceLinks, message, place(has), here)
            .related(place(lacks), there);
        Box::new(mistake.help("give each alternative the same links, in any order; if one may be absent, write a rule with it and one without"))
    }
}

/// What a token of an alternative stands for, if the rule around the choice must supply it.
fn argument(ends: &[End], token: Token) -> Option<Argument> {
    match token {
        Token::Param(param) => Some(Argument::Param(param)),
        _ => token
            .link()
            .map(|end| ends[end])
            .filter(|end| end.link_name != LinkName::Unlinked)
            .map(Argument::Link),
    }
}

fn arguments_of(alternative: &Draft) -> Vec<Argument> {
    alternative.terms[0]
        .iter()
        .filter_map(|&token| argument(&alternative.ends, token))
        .collect()
}

/// Puts a parameter in place of each argument. The error is one that only the alternative has, or
/// that it lacks.
fn abstract_over(alternative: &mut Draft, arguments: &[Argument]) -> Result<(), Argument> {
    let mut unused: Vec<Option<Argument>> = arguments.iter().copied().map(Some).collect();
    for token in &mut alternative.terms[0] {
        if let Some(own) = argument(&alternative.ends, *token) {
            let param = unused
                .iter()
                .position(|other| other.is_some_and(|other| other.is_same(own)))
                .ok_or(own)?;
            unused[param] = None;
            *token = Token::Param(param as u32);
        }
    }
    unused.into_iter().flatten().next().map_or(Ok(()), Err)
}

/// A choice on one line, without the names of its links, since a derivation has other numbers.
fn shown(choice: &str) -> String {
    let mut shown = String::new();
    let mut done = 0;
    let mut is_in_link = false;
    for token in scan::tokens(choice, 0..choice.len()).filter(scan::Token::matters) {
        is_in_link |= token.kind == Kind::Open(Bracket::Square);
        if shown.len() > MAX_SHOWN {
            return shown + " …)";
        }
        if !is_in_link {
            shown += if token.range.start > done { " " } else { "" };
            shown += &choice[token.range.clone()];
        }
        is_in_link &= token.kind != Kind::Close(Bracket::Square);
        done = token.range.end;
    }
    shown
}
