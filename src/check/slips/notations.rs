//! Rules in other notations that happen to be sound here, with another meaning.

use rustc_hash::FxHashMap;

use super::{Inspected, mended};
use crate::check::form::Form;
use crate::check::{Code, Diagnostic, Mark};
use crate::support::span::Span;
use crate::syntax::angled;
use crate::syntax::ast::{Item, Name, Row, Tree};
use crate::syntax::scan::{self, Kind};

const BARS: &str = "|||";
/// What begins a comment in other languages.
pub const COMMENT_MARKS: [&str; 3] = ["//", "%", "/*"];

pub fn inspect(rule: &Inspected) -> Option<Diagnostic> {
    if let Form::Transducer { pattern, target } = rule.form
        && let Some(slip) = lcfrs(rule, pattern, target)
    {
        return Some(slip);
    }
    bars(rule).or_else(|| {
        rule.sides()
            .iter()
            .find_map(|items| foreign_symbol(rule, items))
    })
}

/// `|||` is three bars with empty alternatives between them. A rule's first alternative gets the
/// message.
fn bars(rule: &Inspected) -> Option<Diagnostic> {
    let [first, _, _, .., last] = &rule.rule.alternatives[..] else {
        return None;
    };
    if !std::ptr::eq(first, rule.alternative) {
        return None;
    }
    let body = first.span.to(last.span);
    let is_bars = |token: &scan::Token| {
        token.kind == Kind::Bar && rule.text[token.range.start..].starts_with(BARS)
    };
    let at = scan::tokens(rule.text, body.range())
        .find(is_bars)?
        .range
        .start;
    let mut fields: Vec<String> = rule.text(body).split(BARS).map(scan::on_one_line).collect();
    let is_weight = |field: &String| field.parse::<f64>().is_ok() || field.contains('=');
    let weight = if fields.len() > 2 {
        fields.pop_if(|field| is_weight(field))
    } else {
        None
    };
    let weight = weight.map_or(String::new(), |weight| format!(" @ {weight}"));
    let sides: Vec<&str> = fields
        .iter()
        .map(|side| if side.is_empty() { "ε" } else { side })
        .collect();
    let has_weight_inside = sides.last()?.contains(" @");
    let text = match sides
        .join(", ")
        .split_once(" @")
        .filter(|_| has_weight_inside)
    {
        Some((sides, weight)) => format!("{} @{weight}", angled(sides)),
        None => angled(&sides.join(", ")) + &weight,
    };
    let fix = vec![Mark { span: body, text }];
    let slip = Diagnostic::new(
        Code::OtherNotation,
        "in a rule, `|||` is read as three `|`, which part alternatives and not sides",
        Span::new(body.file, at..at + BARS.len()),
        "two empty alternatives",
    );
    let help = format!("write {}", mended(rule.text, rule.span.to(body), &fix));
    Some(Diagnostic {
        fix,
        ..slip.help(help)
    })
}

/// In a grammar with several sides, each alternative around `|||` has too few. That is one mistake.
pub fn merge_side_counts(slips: &[Diagnostic], errors: &mut Vec<Diagnostic>) {
    let with_bars: Vec<&Diagnostic> = slips
        .iter()
        .filter(|slip| slip.code == Code::OtherNotation)
        .collect();
    let mut told = vec![false; with_bars.len()];
    errors.retain_mut(|error| {
        let end = Span {
            start: error.mark.span.end,
            ..error.mark.span
        };
        let is_cause = |slip: &&Diagnostic| slip.fix.iter().any(|mark| mark.span.contains(end));
        let cause = (error.code == Code::SideCount)
            .then(|| with_bars.iter().position(is_cause))
            .flatten();
        let Some(nth) = cause else { return true };
        error.help.clone_from(&with_bars[nth].help);
        !std::mem::replace(&mut told[nth], true)
    });
}

/// `S(X Y) -> A(X, Y)` is a rule of an LCFRS (Vijay-Shanker, Weir and Joshi 1987), whose variables
/// are words here.
pub fn lcfrs(rule: &Inspected, pattern: &Tree, target: &Row) -> Option<Diagnostic> {
    let leaves: Vec<Name> = pattern
        .children
        .as_deref()?
        .iter()
        .map(Item::plain)
        .collect::<Option<_>>()?;
    let mut pieces = FxHashMap::default();
    for (item, link) in target.items.iter().zip(1..) {
        let Item::Tree(
            call @ Tree {
                children: Some(variables),
                ..
            },
        ) = item
        else {
            return None;
        };
        for (variable, piece) in variables.iter().zip(1..) {
            let name = variable
                .bare()
                .filter(|name| leaves.iter().any(|leaf| leaf.symbol == name.symbol))?;
            let label = rule.text(call.label.span);
            let end = if variables.len() == 1 {
                label.to_owned()
            } else {
                format!("{label}[{link}.{piece}]")
            };
            pieces.insert(name.symbol, end);
        }
    }
    // `N(Paris) -> N(Paris)` copies a word, and is a transducer's rule as it stands.
    let is_variable = |name: &str| name.chars().filter(|c| c.is_alphabetic()).count() == 1;
    if pieces.is_empty() || !pieces.keys().all(|&name| is_variable(&rule.symbols[name])) {
        return None;
    }
    let mut body = String::new();
    let mut done = pattern.label.span.end;
    for leaf in &leaves {
        let follows_comma = rule
            .text(Span {
                start: done,
                end: leaf.span.start,
                ..leaf.span
            })
            .contains(',');
        body += if follows_comma { " ; " } else { " " };
        body += pieces
            .get(&leaf.symbol)
            .map_or(rule.text(leaf.span), String::as_str);
        done = leaf.span.end;
    }
    let whole = pattern.span.to(target.span);
    let text = format!("{} ->{body}", rule.text(pattern.label.span));
    let help = format!(
        "write `{text}`\n`;` parts the pieces of a head, and `A[1.2]` is the second piece of link 1"
    );
    let message =
        "this rule of an LCFRS is read as a transducer's rule, with words for its variables";
    let slip = Diagnostic::new(Code::OtherNotation, message, whole, "translates a tree").help(help);
    Some(if rule.rule.alternatives.len() == 1 {
        slip.fix(whole, text)
    } else {
        slip
    })
}

/// Whether other tools write the empty string so.
pub fn is_empty_elsewhere(word: &str) -> bool {
    matches!(
        word,
        "*e*"
            | "''"
            | "eps"
            | "epsilon"
            | "EPSILON"
            | "\\epsilon"
            | "\\varepsilon"
            | "ɛ"
            | "λ"
            | "∅"
    )
}

/// The head in `Det?`, `Adj+`, `{Adj}` or `VP.`, which extended BNF and Prolog write.
pub fn marked_head<'a>(word: &'a str, is_head: &dyn Fn(&str) -> bool) -> Option<&'a str> {
    let name = word
        .strip_suffix(['?', '+', '.'])
        .or_else(|| word.strip_prefix('{')?.strip_suffix('}'))?;
    (is_head(name) && !is_head(word)).then_some(name)
}

fn foreign_symbol(rule: &Inspected, items: &[Item]) -> Option<Diagnostic> {
    if let [only] = items
        && let Some(name) = only.bare()
        && is_empty_elsewhere(rule.text(name.span))
        && !rule.heads.contains(name.symbol)
    {
        let word = rule.text(name.span);
        let fix = vec![Mark {
            span: name.span,
            text: "ε".to_owned(),
        }];
        let message = format!("`{word}` is read as a word, not as the empty string");
        let help = format!("write {}\nor \"{word}\" if it is a word", rule.mended(&fix));
        let slip = Diagnostic::new(Code::OtherNotation, message, name.span, "a word").help(help);
        return Some(Diagnostic { fix, ..slip });
    }
    // Only with one side is a bare name a nonterminal.
    let Form::Sides { head, rows: [_] } = rule.form else {
        return None;
    };
    if let Some(slip) = foreign_comment(rule, items) {
        return Some(slip);
    }
    let mut marked = items.iter().filter_map(Item::bare).filter_map(|own| {
        let name = marked_head(rule.text(own.span), &|name| rule.is_head(name))?;
        // `St -> St. | Street` spells its own head.
        (name != rule.text(head.span())).then_some((own.span, name))
    });
    let (span, name) = marked.next()?;
    let slip = marked_head_slip(rule, span, name);
    Some(marked.fold(slip, |slip, (span, _)| slip.related(span, "so is this")))
}

/// A comment's mark after a rule, and then prose. In `E -> E % T` the mark is an operator.
fn foreign_comment(rule: &Inspected, items: &[Item]) -> Option<Diagnostic> {
    let at = items
        .iter()
        .position(|item| COMMENT_MARKS.contains(&rule.text(item.span())))?;
    let is_prose = |item: &Item| {
        item.bare()
            .is_some_and(|word| !rule.heads.contains(word.symbol))
    };
    let least_words = if rule.text(items[at].span()) == "%" {
        2
    } else {
        1
    };
    let follows_number = rule
        .text(items[at.checked_sub(1)?].span())
        .ends_with(|c: char| c.is_ascii_digit());
    if items.len() - at <= least_words || !items[at + 1..].iter().all(is_prose) || follows_number {
        return None;
    }
    let span = items[at].span();
    // `N % of it` speaks of a share.
    if least_words == 2
        && !is_prose(&items[at - 1])
        && !rule.text[..span.start as usize].ends_with("  ")
    {
        return None;
    }
    let fix = vec![Mark {
        span,
        text: "#".to_owned(),
    }];
    let mark = rule.text(span);
    let message = format!("`{mark}` starts no comment, so it and what follows are words");
    let help = format!("a comment starts with `#`; if `{mark}` is a word, write \"{mark}\"");
    Some(Diagnostic {
        fix,
        ..Diagnostic::new(Code::OtherNotation, message, span, "a word").help(help)
    })
}

fn marked_head_slip(rule: &Inspected, span: Span, name: &str) -> Diagnostic {
    let word = rule.text(span);
    let message =
        format!("`{word}` is read as a word, not as the nonterminal `{name}` with a mark");
    let slip = Diagnostic::new(Code::OtherNotation, message, span, "a word");
    let help = match word.chars().last() {
        Some('.') => {
            let fix = vec![Mark {
                span,
                text: name.to_owned(),
            }];
            let rule = rule.mended(&fix);
            let help = format!("write {rule}; a full stop that is a word has a space before it");
            return Diagnostic {
                fix,
                ..slip.help(help)
            };
        }
        Some('?') => format!("{word} -> {name} | ε"),
        Some('+') => format!("{word} -> {name} | {name} {word}"),
        _ => format!("{word} -> ε | {name} {word}"),
    };
    slip.help(format!(
        "add the rule `{help}`, which gives `{word}` that meaning"
    ))
}
