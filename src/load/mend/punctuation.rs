//! Rules that differ from Lockstep's only in their arrow, their brackets or the place of their
//! weight.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::line::{Parts, Token, split_weight, text_of, tokens};
use super::weights::{is_weight, with_weight_after_pair, with_weight_last, with_weight_marked};
use crate::formats::brackets;
use crate::syntax::scan::{Bracket, Kind};
use crate::syntax::{angled, in_quotes, printed, quote, without_subscript};
use crate::text::{Splices, spliced};

/// What other notations put between a head and its body.
const ARROWS: [&str; 15] = [
    "->", "→", "::=", ":=", "=>", "==>", "⇒", "⟶", "-->", "–>", "—>", ":-", "←", "=", ":",
];
/// What they put between the sides.
const SEPARATORS: [&str; 5] = ["/", ":", "↔", "⇔", "="];

type Step = fn(&str) -> Option<String>;

/// Tries each step in turn. Returns the rule if one applied, with that step's remark.
pub fn mend(
    line: &str,
    lacks_a_side: bool,
    is_head: &dyn Fn(&str) -> bool,
) -> Option<(String, Option<&'static str>)> {
    let steps: [(Step, Option<&str>); 12] = [
        (without_latex, None),
        (with_own_comment, Some("a comment starts with `#`")),
        (from_prolog, None),
        (with_arrow, None),
        (from_bnf, None),
        (with_weight_last, Some("a weight follows `@`")),
        (
            |line| Parts::of(line).map(with_weight_marked),
            Some("a weight follows `@`"),
        ),
        (without_terminator, Some("a rule needs no mark at its end")),
        (|line| Parts::of(line).map(with_and_without_option), None),
        (with_links_after_labels, None),
        (with_commas_for_bars, None),
        (
            with_angled_sides,
            Some("a comma that is a word is written \",\""),
        ),
    ];
    let mut mended;
    let mut remark = None;
    if lacks_a_side {
        mended = Parts::of(line)
            .map(|own| with_comma_for_separator(own).or_else(|| with_weight_after_pair(own)));
    } else {
        mended = with_indices_attached(line, is_head);
    }
    for (step, own_remark) in steps {
        if let Some(next) = step(mended.as_deref().unwrap_or(line)) {
            mended = Some(next);
            remark = own_remark;
        }
    }
    let mended = mended?;
    // At the prompt, the rules for `T` may be still to come.
    let is_in_capitals = |name: &str| name != "I" && name.chars().all(|c| c.is_ascii_uppercase());
    let linked = link_names(&mended, &|name| is_head(name) || is_in_capitals(name), true);
    Some((linked.unwrap_or(mended), remark))
}

fn without_latex(line: &str) -> Option<String> {
    let commands = [
        ("\\rightarrow", " -> "),
        ("\\to ", " -> "),
        ("\\langle ", "<"),
        (" \\rangle", ">"),
        ("\\rangle", ">"),
        ("\\mid", "|"),
        ("\\varepsilon", "ε"),
        ("\\epsilon", "ε"),
    ];
    let plain = commands
        .into_iter()
        .fold(line.to_owned(), |line, (command, mark)| {
            line.replace(command, mark)
        });
    (plain != line).then(|| {
        plain
            .replace('$', "")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    })
}

fn with_own_comment(line: &str) -> Option<String> {
    let tokens = tokens(line);
    let is_mark =
        |token: &&Token| token.depth == 0 && matches!(token.text, "//" | "%" | "/*" | "--");
    let mark = tokens
        .iter()
        .skip(1)
        .find(is_mark)
        .filter(|mark| line[..mark.range.start].trim_end().ends_with('>'))?;
    Some(format!(
        "{}#{}",
        &line[..mark.range.start],
        &line[mark.range.end..]
    ))
}

fn without_terminator(line: &str) -> Option<String> {
    let rule = line.strip_suffix(';').or_else(|| {
        line.strip_suffix('.')
            .filter(|rest| rest.trim_end().ends_with('>'))
    })?;
    Some(rule.trim_end().to_owned())
}

/// `[Det] N`, as extended BNF has it.
fn with_and_without_option(alternative: &str) -> Option<String> {
    let tokens = tokens(alternative);
    let open = tokens
        .iter()
        .position(|token| token.kind == Kind::Open(Bracket::Square))?;
    let close = tokens
        .iter()
        .position(|token| token.kind == Kind::Close(Bracket::Square))?;
    let before = &tokens[..open];
    let option = tokens.get(open + 1..close)?;
    let after = &tokens[close + 1..];
    let is_word = |token: &Token| token.kind == Kind::Bare && !is_weight(token.text);
    let is_link = before
        .last()
        .is_some_and(|label| label.touches(&tokens[open]));
    if is_link
        || before.len() + after.len() == 0
        || ![before, option, after].concat().iter().all(is_word)
    {
        return None;
    }
    let spell = |parts: &[&[Token]]| {
        parts
            .concat()
            .iter()
            .map(|token| token.text)
            .collect::<Vec<_>>()
            .join(" ")
    };
    Some(format!(
        "{} | {}",
        spell(&[before, option, after]),
        spell(&[before, after])
    ))
}

/// `X 1`, `X ①`, `X [1]` or `X<1>`, where `X` is a head.
pub fn with_indices_attached(line: &str, is_head: &dyn Fn(&str) -> bool) -> Option<String> {
    let tokens = tokens(line);
    let mut splices = Splices::new();
    let mut seen = BTreeMap::<String, usize>::new();
    for (nth, label) in tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| token.depth > 0 && is_head(token.text))
    {
        let (index, last) = match &tokens[nth + 1..] {
            [open, index, close, ..] if open.text == "<" && close.text == ">" => (index, close),
            [open, index, close, ..]
                if open.text == "[" && close.text == "]" && !label.touches(open) =>
            {
                (index, close)
            }
            [index, ..] => (index, index),
            [] => continue,
        };
        let digits: String = index.text.nfkc().collect();
        if digits.parse::<u8>().is_ok() {
            splices.push((label.range.end..last.range.end, format!("[{digits}]")));
            *seen.entry(digits).or_default() += 1;
        }
    }
    (seen.values().any(|&count| count > 1)).then(|| spliced(line, splices))
}

/// `s --> np, [likes], np.` is a definite clause grammar's rule.
fn from_prolog(line: &str) -> Option<String> {
    let (head, body) = line.strip_suffix('.')?.split_once("-->")?;
    let body = body
        .replace("[]", "ε")
        .replace(['[', ']', ','], " ")
        .replace(';', " | ");
    Some(format!(
        "{} -> {}",
        head.trim(),
        body.split_whitespace().collect::<Vec<_>>().join(" ")
    ))
}

fn with_arrow(line: &str) -> Option<String> {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    if let Some(head) = words.first()?.strip_suffix(':') {
        words.splice(..1, [head, ":"]);
    }
    let at = 1 + words[1..]
        .iter()
        .position(|word| ARROWS.contains(word) || *word == "<-")?;
    if matches!(words[at], "->" | "→")
        || tokens(&words[..at].join(" "))
            .iter()
            .any(|token| token.kind == Kind::Arrow)
    {
        return None;
    }
    words[at] = "->";
    // yacc and Prolog end a rule with a mark.
    let line = words.join(" ");
    let line = line
        .strip_suffix(';')
        .or_else(|| line.strip_suffix('.').filter(|rest| rest.ends_with(')')))
        .unwrap_or(&line);
    let in_double_quotes =
        |word: &str| Some(in_quotes(word.strip_prefix('\'')?.strip_suffix('\'')?));
    let words = line
        .split_whitespace()
        .map(|word| in_double_quotes(word).unwrap_or_else(|| word.to_owned()));
    Some(words.collect::<Vec<_>>().join(" "))
}

/// `<sum> -> <term> "+" <sum>`
fn from_bnf(line: &str) -> Option<String> {
    let tokens = tokens(line);
    let is_name = |three: &[Token]| {
        matches!(three, [open, name, close]
            if open.is_outer(Kind::Open(Bracket::Angle)) && name.kind == Kind::Bare && close.kind == Kind::Close(Bracket::Angle))
    };
    if !is_name(tokens.get(..3)?) || tokens.get(3)?.kind != Kind::Arrow {
        return None;
    }
    let mut splices = Splices::new();
    for three in tokens.windows(3).filter(|three| is_name(three)) {
        let space = if line[three[2].range.end..].starts_with(['<', '"']) {
            " "
        } else {
            ""
        };
        splices.push((
            three[0].range.start..three[2].range.end,
            format!("{}{space}", three[1].text),
        ));
    }
    Some(spliced(line, splices))
}

/// `[X,1]`, as a rule table has it.
fn with_links_after_labels(line: &str) -> Option<String> {
    let tokens = tokens(line);
    let mut splices = Splices::new();
    for five in tokens.windows(5) {
        if let Some((label, Some(index))) = brackets::bracketed(text_of(line, five)) {
            splices.push((
                five[0].range.start..five[4].range.end,
                format!("{}[{index}]", quote(label)),
            ));
        }
    }
    (!splices.is_empty()).then(|| spliced(line, splices))
}

fn with_commas_for_bars(line: &str) -> Option<String> {
    line.contains(" ||| ").then(|| line.replace(" ||| ", ", "))
}

/// `the box / hako`, in a grammar with several sides.
fn with_comma_for_separator(alternative: &str) -> Option<String> {
    let tokens = tokens(alternative);
    let mut separators = tokens
        .iter()
        .filter(|token| token.depth <= 1 && SEPARATORS.contains(&token.text));
    let only = separators.next().filter(|_| separators.next().is_none())?;
    Some(format!(
        "{},{}",
        alternative[..only.range.start].trim_end(),
        &alternative[only.range.end..]
    ))
}

/// `A -> a, b`, `A -> (a, b)` or `A -> a, B -> b`. On the right of a transducer, the commas only
/// go.
fn with_angled_sides(line: &str) -> Option<String> {
    let is_transducer = Parts::of(line).left.ends_with(')') && !line.starts_with('(');
    let has_two_heads = tokens(line)
        .iter()
        .filter(|token| token.kind == Kind::Arrow)
        .count()
        > 1;
    let parts = if has_two_heads {
        Parts {
            left: "",
            alternatives: vec![line],
        }
    } else {
        Parts::of(line)
    };
    parts.map(|alternative| {
        let (body, weight) = split_weight(alternative);
        let tokens = tokens(body);
        let has_comma = |depth| {
            tokens
                .iter()
                .any(|token| token.kind == Kind::Comma && token.depth == depth)
        };
        let is_one_bracket =
            tokens.iter().filter(|token| token.depth == 0).count() == 2 && body.starts_with('(');
        let body = if has_comma(0) && is_transducer {
            let words = tokens
                .split(|token| token.is_outer(Kind::Comma))
                .map(|words| text_of(body, words));
            words.collect::<Vec<_>>().join(" ")
        } else if has_comma(0) {
            angled(body)
        } else if is_one_bracket && has_comma(1) && !is_transducer {
            angled(body[1..].strip_suffix(')')?.trim())
        } else {
            return None;
        };
        Some(body + &weight)
    })
}

/// Links each bare nonterminal that all the sides have. With `in_order`, one that stands several
/// times is linked first to first, as Aho and Ullman (1969) do.
pub fn link_names(
    line: &str,
    is_nonterminal: &dyn Fn(&str) -> bool,
    in_order: bool,
) -> Option<String> {
    Parts::of(line).map(|alternative| {
        let tokens = tokens(alternative);
        if tokens.first()?.kind != Kind::Open(Bracket::Angle) {
            return None;
        }
        let mut last_link = 0;
        let mut sides = vec![BTreeMap::<&str, Vec<usize>>::new()];
        for three in tokens.windows(3) {
            let [before, token, after] = three else {
                continue;
            };
            let is_linked = printed::name_and_index(token.text).is_some()
                || without_subscript(token.text) != token.text;
            let is_bare = !is_linked
                && after.kind != Kind::Arrow
                && !(token.touches(after) && matches!(after.kind, Kind::Open(_)));
            if before.text == "[" {
                last_link = token
                    .text
                    .parse::<u32>()
                    .map_or(0, u64::from)
                    .max(last_link);
            } else if token.kind == Kind::Comma && token.depth == 1 {
                sides.push(BTreeMap::new());
            } else if token.kind == Kind::Bare
                && before.text != "("
                && is_bare
                && is_nonterminal(token.text)
            {
                sides
                    .last_mut()?
                    .entry(token.text)
                    .or_default()
                    .push(token.range.end);
            }
        }
        let mut links: Vec<Vec<usize>> = Vec::new();
        for (name, places) in &sides[0] {
            let is_shared = sides
                .iter()
                .all(|side| side.get(name).is_some_and(|own| own.len() == places.len()));
            if is_shared && sides.len() > 1 && (in_order || places.len() == 1) {
                links.extend(
                    (0..places.len()).map(|nth| sides.iter().map(|side| side[name][nth]).collect()),
                );
            }
        }
        links.sort();
        let mut splices = Splices::new();
        for (ends, number) in links.iter().zip(last_link + 1u64..) {
            splices.extend(ends.iter().map(|&end| (end..end, format!("[{number}]"))));
        }
        splices.sort_by_key(|(range, _)| range.start);
        (!splices.is_empty()).then(|| spliced(alternative, splices))
    })
}
