//! The braces of a rule, as in `NP{num} -> the N{num, f}`.
//!
//! They are read once the rule is drafted, and belong to the head or the link that they touch, in
//! whatever notation.

use super::{Lowered, Lowering, syntax_error};
use crate::check::{Braced, Code, Diagnostic, Draft, LinkName, Owner};
use crate::grammar::attributes::{Attributes, Name, Values, Wanted};
use crate::support::span::Span;
use crate::syntax::{self, ast};
use crate::text;

impl Lowering<'_> {
    /// Reads the braces in some stretches of the rule's file.
    pub(super) fn braces(&mut self, stretches: impl Iterator<Item = Span>) -> Lowered {
        for stretch in stretches
            .filter(|_| !self.attributes.is_empty())
            .collect::<Vec<_>>()
        {
            let text = &self.sources.get(stretch.file).text;
            for range in syntax::braces::find(text, stretch.range()) {
                let span = Span::new(stretch.file, range);
                let items = syntax::constraints(text, span)
                    .map_err(|complaint| Box::new(complaint.into()))?;
                let items = items
                    .iter()
                    .map(|item| constraint(self.attributes, text, item))
                    .collect::<Lowered<Vec<_>>>()?;
                // A bare head has a message of its own.
                let is_stray = self
                    .draft
                    .strays
                    .iter()
                    .any(|&(_, _, name)| name.end == span.start);
                if !attach(&mut self.draft, span, items) && !is_stray {
                    let help = "attributes follow a head or a nonterminal, as in `N{sg}[1]`; see that the name is spelt as in its rules, or put a word with braces in quotes";
                    return syntax_error(
                        "these braces follow neither a head nor a nonterminal",
                        span,
                        "not on a constituent",
                        help,
                    );
                }
            }
        }
        Ok(())
    }
}

/// Gives items to the constituent that the braces at `span` follow, and says whether there is one.
fn attach(draft: &mut Draft, span: Span, items: Vec<Braced>) -> bool {
    let touches = |label: Span| label.start < span.start && span.start <= label.end;
    let owner = if draft.heads.iter().any(|head| touches(head.span)) {
        Some(Owner::Head)
    } else {
        let linked = draft
            .all_ends()
            .into_iter()
            .find(|end| end.link_name != LinkName::Unlinked && touches(end.span));
        let unlinked = || {
            draft
                .ends
                .iter()
                .position(|end| end.choice.is_none() && touches(end.span))
        };
        linked
            .map(|end| Owner::Link(end.link_name))
            .or_else(|| unlinked().map(Owner::End))
    };
    let Some(owner) = owner else {
        let mut alternatives = draft
            .choices
            .iter_mut()
            .flat_map(|choice| &mut choice.alternatives);
        let inner = alternatives.find(|alternative| touches(alternative.span));
        return inner.is_some_and(|alternative| attach(alternative, span, items));
    };
    draft
        .constraints
        .extend(items.into_iter().map(|item| Braced { owner, ..item }));
    true
}

/// An item, which is the head's until it is attached.
fn constraint(attributes: &mut Attributes, text: &str, item: &ast::Constraint) -> Lowered<Braced> {
    let first = item.words[0];
    let spelling = &text[first.range()];
    let as_attribute = |span: Span| {
        attributes
            .get(&text[span.range()])
            .filter(|&name| attributes.values(name).is_some())
    };
    let named = item
        .attribute
        .map(|span| as_attribute(span).ok_or_else(|| unknown_attribute(attributes, text, span)))
        .transpose()?;
    let bare = as_attribute(first).filter(|_| item.attribute.is_none() && item.words.len() == 1);
    let (attribute, wanted) = match (named, bare) {
        (Some(attribute), _) if spelling.starts_with('?') => {
            (attribute, Wanted::Variable(attributes.intern(spelling)))
        }
        (None, _) if spelling.starts_with('?') => {
            let example = attributes.text(attributes.declared()[0]);
            return Err(mistake(
                format!("`{spelling}` belongs to no attribute"),
                first,
                format!("name one, as in `{example}={spelling}`"),
            ));
        }
        (None, Some(attribute)) => {
            if let Some(&other) = attributes.owners(attribute).first() {
                let other = attributes.text(other);
                let message = format!("`{spelling}` is both an attribute and a value of `{other}`");
                return Err(mistake(
                    message,
                    first,
                    format!("write `{other}={spelling}` or `{spelling}=?a`"),
                ));
            }
            (attribute, Wanted::Variable(attribute))
        }
        _ => {
            let attribute = named.map_or_else(|| sole_owner(attributes, text, first), Ok)?;
            let value = |&span: &Span| {
                if named.is_none() {
                    sole_owner(attributes, text, span)?;
                }
                value_of(attributes, attribute, text, span)
            };
            let mut values: Values = item.words.iter().map(value).collect::<Lowered<_>>()?;
            values.sort_unstable();
            values.dedup();
            (attribute, Wanted::OneOf(values))
        }
    };
    Ok(Braced {
        owner: Owner::Head,
        attribute,
        wanted,
        span: item.span,
    })
}

fn mistake(message: String, span: Span, help: String) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::UnknownAttribute, message, span, "here").help(help))
}

/// The mistake of a word that is none of the `known` ones, with the nearest of them as its fix.
fn unknown(
    attributes: &Attributes,
    message: String,
    word: &str,
    span: Span,
    known: &[Name],
) -> Box<Diagnostic> {
    let names = known.iter().map(|&name| attributes.text(name));
    match text::nearest(word, names.clone()).first() {
        Some(&near) => {
            Box::new(mistake(message, span, format!("did you mean `{near}`?")).fix(span, near))
        }
        None => mistake(
            message,
            span,
            format!(
                "there are {}",
                text::some_of(names.map(|name| format!("`{name}`")))
            ),
        ),
    }
}

fn unknown_attribute(attributes: &Attributes, text: &str, span: Span) -> Box<Diagnostic> {
    let word = &text[span.range()];
    unknown(
        attributes,
        format!("there is no attribute `{word}`"),
        word,
        span,
        attributes.declared(),
    )
}

fn value_of(attributes: &Attributes, attribute: Name, text: &str, span: Span) -> Lowered<Name> {
    let word = &text[span.range()];
    attributes
        .get(word)
        .filter(|&value| attributes.owners(value).contains(&attribute))
        .ok_or_else(|| {
            let message = format!("`{word}` is no value of `{}`", attributes.text(attribute));
            unknown(
                attributes,
                message,
                word,
                span,
                attributes.values(attribute).map_or(&[], |values| values),
            )
        })
}

/// The one attribute that has a bare value.
fn sole_owner(attributes: &Attributes, text: &str, span: Span) -> Lowered<Name> {
    let word = &text[span.range()];
    match attributes
        .get(word)
        .map_or(&[][..], |value| attributes.owners(value))
    {
        [only] => Ok(*only),
        [] => {
            let values = attributes
                .declared()
                .iter()
                .flat_map(|&attribute| attributes.values(attribute))
                .flatten();
            let known: Vec<Name> = values.chain(attributes.declared()).copied().collect();
            Err(unknown(
                attributes,
                format!("`{word}` is no attribute and no value"),
                word,
                span,
                &known,
            ))
        }
        several => {
            let names: Vec<&str> = several
                .iter()
                .map(|&attribute| attributes.text(attribute))
                .collect();
            let quoted = |each: &dyn Fn(&str) -> String| {
                names
                    .iter()
                    .map(|name| format!("`{}`", each(name)))
                    .collect::<Vec<_>>()
            };
            let message = format!(
                "`{word}` is a value of {}",
                text::list(&quoted(&str::to_owned), "and")
            );
            Err(mistake(
                message,
                span,
                format!(
                    "write {}",
                    text::list(&quoted(&|name| format!("{name}={word}")), "or")
                ),
            ))
        }
    }
}
