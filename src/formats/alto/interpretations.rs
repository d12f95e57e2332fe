//! An Alto grammar's interpretations, which become its sides.

use super::Algebra;
use super::syntax::{self, File, Name};
use crate::check::{Builder, Code, Diagnostic};
use crate::text;

/// The sides, in the grammar's order if it has the same names.
pub(super) fn sides<'a>(
    file: &File<'a>,
    builder: &mut Builder,
) -> Vec<(Name<'a>, Option<Algebra>)> {
    let mut sides = Vec::<(Name, _)>::new();
    let out = &mut builder.diagnostics;
    let first_rule = file.rules.first().map(|rule| rule.head.span);
    for &syntax::Declaration { name, class, .. } in &file.interpretations {
        let mut algebra = Algebra::named(class.text);
        if let Some((first, _)) = sides.iter().find(|(side, _)| side.text == name.text) {
            let twice = Diagnostic::new(
                Code::Syntax,
                "two interpretations have one name",
                name.span,
                "again",
            );
            out.push(
                twice
                    .related(first.span, "declared here")
                    .help("give each its own name"),
            );
            algebra = None;
        } else if let Some(rule) = first_rule.filter(|&rule| rule < name.span) {
            let late = Diagnostic::new(
                Code::Syntax,
                "this interpretation comes too late",
                name.span,
                "declared here",
            );
            out.push(
                late.related(rule, "the first rule")
                    .help("move it above the rules"),
            );
            algebra = None;
        } else if algebra.is_none() {
            let message = format!(
                "`{}` is not supported",
                class.text.trim_start_matches(Algebra::PACKAGE)
            );
            let known = text::list(
                &Algebra::ALL.map(|algebra| algebra.name().to_owned()),
                "and",
            );
            let mistake = Diagnostic::new(
                Code::Unsupported,
                message,
                class.span,
                "no side can hold its values",
            );
            out.push(mistake.help(format!("the algebras that can be read are {known}")));
        }
        sides.push((name, algebra));
    }
    if let Some(rule) = first_rule.filter(|_| sides.is_empty() && file.broken.is_empty()) {
        let help = format!(
            "start the file with `interpretation i: {}StringAlgebra`",
            Algebra::PACKAGE
        );
        out.push(
            Diagnostic::new(
                Code::Syntax,
                "no interpretation is declared",
                rule,
                "before this",
            )
            .help(help),
        );
    }
    let place = |name: Name| {
        builder
            .grammar
            .sides
            .iter()
            .position(|side| side == name.text)
    };
    if sides.iter().all(|&(name, _)| place(name).is_some()) {
        sides.sort_by_key(|&(name, _)| place(name));
    }
    sides
}
