//! `<T, T>`, which is an inversion to Wu and a link to Aho and Ullman.

use super::Inspected;
use crate::check::form::Form;
use crate::check::{Code, Diagnostic, Mark};
use crate::syntax::ast::Item;

#[derive(Clone, Default)]
pub struct Suspects {
    slips: Vec<Diagnostic>,
    /// Whether another ITG rule shows that inversions are meant.
    has_itg: bool,
}

impl Suspects {
    pub fn inspect(&mut self, rule: &Inspected) {
        let Form::Itg { items, .. } = rule.form else {
            return;
        };
        if self.has_itg {
            return;
        }
        match slip(rule, items) {
            Some(slip) => self.slips.push(slip),
            None => self.has_itg = true,
        }
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        if self.has_itg { Vec::new() } else { self.slips }
    }
}

fn slip(rule: &Inspected, items: &[Item]) -> Option<Diagnostic> {
    let [Item::Bracket(bracket)] = items else {
        return None;
    };
    if !bracket.angled || bracket.rows.len() < 2 {
        return None;
    }
    let names: Vec<_> = bracket
        .rows
        .iter()
        .map(|row| row.items.first()?.bare())
        .collect::<Option<_>>()?;
    if names.iter().any(|name| name.symbol != names[0].symbol) {
        return None;
    }
    let name = rule.text(names[0].span);
    let fix: Vec<Mark> = names
        .iter()
        .map(|own| Mark {
            span: own.span,
            text: format!("{name}[1]"),
        })
        .collect();
    let times = if names.len() == 2 {
        "twice".to_owned()
    } else {
        format!("{} times", names.len())
    };
    let message = format!("this is read as an ITG inversion, with `{name}` {times} on each side");
    let help = format!(
        "for one `{name}` on each side, write {}, or add the line `link by name`\nfor an inversion, leave out the comma",
        rule.mended(&fix)
    );
    let slip = Diagnostic::new(Code::InversionOrLink, message, bracket.span, "not a link");
    Some(Diagnostic {
        fix,
        ..slip.help(help)
    })
}
