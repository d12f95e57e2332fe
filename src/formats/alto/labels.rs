//! Terms belong to a rule's label, so a rule may leave out those that another with its label gives.

use rustc_hash::FxHashMap;

use super::Read;
use super::syntax::{File, Item, Rule};
use crate::check::{Code, Diagnostic};
use crate::text;

pub struct Terms<'a, 'b> {
    first: &'b Rule<'a>,
    /// The term of each side.
    pub sides: Vec<Option<&'b [Item<'a>]>>,
    pub is_sound: bool,
}

impl Terms<'_, '_> {
    pub fn fits(&self, rule: &Rule) -> bool {
        self.is_sound && rule.children.len() == self.first.children.len()
    }
}

pub fn gather<'a, 'b>(
    file: &'b File<'a>,
    sides: &[&str],
    out: &mut Vec<Diagnostic>,
) -> FxHashMap<&'a str, Terms<'a, 'b>> {
    // A statement that could not be read may have declared a side, or given a label its terms.
    let unread: rustc_hash::FxHashSet<&str> = file.broken.iter().flatten().copied().collect();
    let mut labels = FxHashMap::default();
    for rule in &file.rules {
        let new = || Terms {
            first: rule,
            sides: vec![None; sides.len()],
            is_sound: true,
        };
        let own = labels.entry(rule.label.text).or_insert_with(new);
        let label = rule.label.text;
        let clash = |what: &str, span, earlier| {
            Diagnostic::new(
                Code::DuplicateName,
                format!("the label `{label}` has two {what}"),
                span,
                "this differs",
            )
            .related(earlier, "from this")
            .help("rules with one label share their terms; give this rule a label of its own")
        };
        if rule.children.len() != own.first.children.len() {
            out.push(clash(
                "numbers of children",
                rule.label.span,
                own.first.label.span,
            ));
            continue;
        }
        for (name, term) in &rule.terms {
            let Some(side) = sides.iter().position(|side| *side == name.text) else {
                let message = format!("no interpretation is called `{}`", name.text);
                let help = match text::nearest(name.text, sides.iter().copied()).first() {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => {
                        format!(
                            "the file declares {}",
                            text::some_of(sides.iter().map(|s| s.to_string()))
                        )
                    }
                };
                let mistake =
                    Diagnostic::new(Code::SideCount, message, name.span, "not declared").help(help);
                if !unread.contains(name.text) {
                    out.push(mistake);
                }
                own.is_sound = false;
                continue;
            };
            let shape = |item: &Item<'a>| (item.name.text, item.operands);
            match own.sides[side] {
                Some(earlier) if earlier.iter().map(shape).eq(term.iter().map(shape)) => {}
                Some(earlier) => out.push(clash(
                    &format!("terms for `{}`", name.text),
                    term[0].name.span,
                    earlier[0].name.span,
                )),
                None => own.sides[side] = Some(term),
            }
        }
    }
    for (label, own) in &mut labels {
        let missing = sides
            .iter()
            .zip(&own.sides)
            .filter(|(_, term)| term.is_none());
        let missing: Vec<String> = missing.map(|(side, _)| format!("`[{side}]`")).collect();
        if own.is_sound && !missing.is_empty() && !unread.contains(label) {
            let message = format!("`{label}` has no term for {}", text::list(&missing, "or"));
            let mistake = Diagnostic::new(
                Code::SideCount,
                message,
                own.first.label.span,
                "a side is missing",
            );
            out.push(mistake.help("give it a term for each interpretation"));
        }
        let known = out.len();
        out.extend(
            variables(own.first, &own.sides)
                .err()
                .map(|mistake| *mistake),
        );
        own.is_sound &= missing.is_empty() && out.len() == known;
    }
    labels
}

/// Each variable must stand for a child, and each child be used in some term.
fn variables(rule: &Rule, terms: &[Option<&[Item]>]) -> Read {
    let mut is_used = vec![false; rule.children.len()];
    let items = terms.iter().flatten().flat_map(|term| term.iter());
    for name in items.filter(|item| item.is_variable).map(|item| item.name) {
        let Some(slot) =
            super::variable(name.text).and_then(|nth| is_used.get_mut(nth.checked_sub(1)?))
        else {
            let message = format!("`{}` stands for no child", name.text);
            let mistake =
                Diagnostic::new(Code::UnboundVariable, message, name.span, "no such child")
                    .related(
                        rule.label.span,
                        format!("has {}", text::plural(rule.children.len(), "child")),
                    );
            return Err(Box::new(mistake.help("children are numbered from `?1`")));
        };
        *slot = true;
    }
    let Some(child) = is_used
        .iter()
        .position(|&is_used| !is_used)
        .filter(|_| terms.iter().all(Option::is_some))
    else {
        return Ok(());
    };
    let message = format!("`?{}` is used in no term", child + 1);
    let mistake = Diagnostic::new(
        Code::DroppedVariable,
        message,
        rule.children[child].span,
        "every term leaves this child out",
    );
    Err(Box::new(
        mistake.help("use it in one term at least, or remove the child"),
    ))
}
