//! Words that touch a link or a choice, as in `N[1]es`, and are still written apart from it.

use super::Inspected;
use crate::check::{Code, Diagnostic, Mark};
use crate::grammar::Style;
use crate::grammar::spelling::{JOIN, Spacing};
use crate::support::span::Span;
use crate::syntax::ast::Item;

pub fn inspect(rule: &Inspected) -> Option<Diagnostic> {
    let mut sides = rule.sides().into_iter().zip(rule.styles);
    sides.find_map(|(items, &style)| first_in(rule, items, style))
}

fn first_in(rule: &Inspected, items: &[Item], style: Style) -> Option<Diagnostic> {
    let own = items
        .windows(2)
        .find(|pair| is_slip(rule, &pair[0], &pair[1], style));
    if let Some([left, right]) = own {
        return Some(report(rule, left, right, style));
    }
    let branches = items
        .iter()
        .flat_map(Item::branches)
        .map(|branch| &branch.items[..]);
    let mut below = items
        .iter()
        .map(Item::children)
        .filter(|children| !children.is_empty())
        .chain(branches);
    below.find_map(|items| first_in(rule, items, style))
}

fn is_slip(rule: &Inspected, left: &Item, right: &Item, style: Style) -> bool {
    let is_link = |item: &Item| matches!(item, Item::Tree(tree) if !tree.links.is_empty() && tree.children.is_none());
    let is_choice = |item: &Item| matches!(item, Item::Round(_));
    let is_suspect = |item: &Item| is_choice(item) || is_link(item) && style.is_text();
    left.span().end == right.span().start
        && style != Style::Characters
        && (is_suspect(left) || is_suspect(right))
        && !(is_choice(left) && is_choice(right) && !style.is_text())
        && !settles_gap(rule, left, 1, style)
        && !settles_gap(rule, right, 0, style)
}

/// Whether an item says itself how the gap at its first (0) or last (1) edge is written.
fn settles_gap(rule: &Inspected, item: &Item, edge: usize, style: Style) -> bool {
    match (item, item.plain()) {
        (Item::TextMark(mark), _) => {
            let word = &rule.symbols[mark.symbol];
            word == JOIN || style.edges(word)[edge] == Spacing::Tight || word == ","
        }
        (Item::Gap(_), _) => true,
        (Item::Round(round), _) => round.branches.iter().all(|branch| {
            let outermost = if edge == 0 {
                branch.items.first()
            } else {
                branch.items.last()
            };
            outermost.is_none_or(|item| settles_gap(rule, item, edge, style))
        }),
        (_, Some(name)) => {
            let words = style.words_in_quotes(&rule.symbols[name.symbol]);
            let outermost = if edge == 0 {
                words.first()
            } else {
                words.last()
            };
            outermost.is_none_or(|word| {
                crate::syntax::is_nothing(word)
                    || style.mark(word).is_some()
                    || style.edges(word)[edge] == Spacing::Tight
            })
        }
        _ => false,
    }
}

fn report(rule: &Inspected, left: &Item, right: &Item, style: Style) -> Diagnostic {
    let between = Span {
        start: left.span().end,
        ..left.span()
    };
    let insert = |span: Span, text: &str| Mark {
        span,
        text: text.to_owned(),
    };
    // A `~` before the brackets would also join what follows an empty alternative.
    let inside = |item: &Item, edge: usize| -> Vec<Mark> {
        let outermost = item.branches().iter().filter_map(|branch| {
            if edge == 0 {
                branch.items.first()
            } else {
                branch.items.last()
            }
        });
        let open = outermost
            .filter(|item| !settles_gap(rule, item, edge, style))
            .map(Item::span);
        open.map(|span| {
            if edge == 0 {
                Span {
                    end: span.start,
                    ..span
                }
            } else {
                Span {
                    start: span.end,
                    ..span
                }
            }
        })
        .map(|span| insert(span, "~"))
        .collect()
    };
    let fix = match (left, right) {
        _ if !style.is_text() => vec![insert(between, " ")],
        (_, Item::Round(_)) => inside(right, 0),
        (Item::Round(_), _) => inside(left, 1),
        _ => vec![insert(between, "~")],
    };
    let help = if style.is_text() {
        format!(
            "to join them, write {}\nif the space is meant, type it",
            rule.mended(&fix)
        )
    } else {
        format!(
            "if the space is meant, write {}\non a side that `spell` makes text, `~` joins words",
            rule.mended(&fix)
        )
    };
    let message = format!(
        "`{}` and `{}` touch, but are written with a space between them",
        rule.text(left.span()),
        rule.text(right.span())
    );
    let slip = Diagnostic::new(
        Code::UnjoinedWord,
        message,
        left.span().to(right.span()),
        "not joined",
    )
    .help(help);
    Diagnostic { fix, ..slip }
}
