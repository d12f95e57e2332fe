//! Parts of messages: counts, lists and suggested spellings.

use super::{fold_case, visible};
use crate::support::error::{Error, Result};
use crate::support::limits::MAX_WORDS;

/// Up to three candidates that `word` may be a slip for, nearest first.
pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let folded = fold_case(word);
    let length = folded.chars().count();
    let allowed = match length {
        2..=5 => 1,
        6..=8 => 2,
        9..=100 => 3,
        // Edit distance is quadratic, and nobody types anything longer.
        _ => 0,
    };
    let mut has_ascii = [false; 128];
    for byte in folded.bytes().filter(u8::is_ascii) {
        has_ascii[usize::from(byte)] = true;
    }
    let distance = |candidate: &'a str| {
        // Folding keeps the length of ASCII, and at most triples or halves that of anything else.
        let (shortest, longest) = if candidate.is_ascii() {
            (candidate.len(), candidate.len())
        } else {
            let own = candidate.chars().count();
            (own / 2, own * 3)
        };
        if candidate == word || longest + allowed < length || shortest > length + allowed {
            return None;
        }
        // Each letter that the word lacks takes an edit, and counting them is cheap.
        let is_lacking = |c: &u8| c.is_ascii() && !has_ascii[usize::from(c.to_ascii_lowercase())];
        if candidate.bytes().filter(is_lacking).count() > allowed {
            return None;
        }
        let other = fold_case(candidate);
        if other == folded {
            return Some((0, candidate));
        }
        if allowed == 0 || other.chars().count().abs_diff(length) > allowed {
            return None;
        }
        if other.chars().filter(|&c| !folded.contains(c)).count() > allowed {
            return None;
        }
        if length <= 3 && !resembles(&folded, &other) {
            return None;
        }
        Some((strsim::osa_distance(&folded, &other), candidate))
            .filter(|&(edits, _)| edits <= allowed)
    };
    let mut near: Vec<(usize, &str)> = candidates.filter_map(distance).collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter()
        .take(3)
        .map(|(_, candidate)| candidate)
        .collect()
}

/// One edit turns a word of two or three letters into many unrelated ones, so it must also be
/// two letters swapped, or keep the first letter and not lose half of the word.
fn resembles(short: &str, other: &str) -> bool {
    let length = short.chars().count();
    let other_length = other.chars().count();
    let swapped = length == other_length && short.chars().all(|c| other.contains(c));
    swapped || short.chars().next() == other.chars().next() && length.max(other_length) > 2
}

/// "15,917".
pub fn grouped(n: usize) -> String {
    let mut digits = n.to_string();
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

/// "1 rule", "15,917 rules", "2 categories".
pub fn plural(n: usize, noun: &str) -> String {
    let count = grouped(n);
    match noun.strip_suffix('y') {
        _ if n == 1 => format!("1 {noun}"),
        _ if noun == "child" => format!("{count} children"),
        Some(stem) if !stem.ends_with(['a', 'e', 'o', 'u']) => format!("{count} {stem}ies"),
        _ if ["s", "x", "ch", "sh"].iter().any(|end| noun.ends_with(end)) => {
            format!("{count} {noun}es")
        }
        _ => format!("{count} {noun}s"),
    }
}

/// "a, b and c".
pub fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] | [_] => items.concat(),
        [before @ .., last] => format!("{} {conjunction} {last}", before.join(", ")),
    }
}

/// "a, b and c", with a count in place of all but the first few.
pub fn some_of(names: impl Iterator<Item = String>) -> String {
    first_of(names.collect(), 6)
}

/// The same, in at most so many items.
pub fn first_of(mut names: Vec<String>, most: usize) -> String {
    if names.len() > most {
        let rest = plural(names.len() + 1 - most, "other");
        names.splice(most - 1.., [rest]);
    }
    list(&names, "and")
}

/// "the ja side", or "side 2" if its name is only a number.
pub fn side(names: &[String], side: usize) -> String {
    match names.get(side) {
        Some(name) if name.parse::<usize>().is_err() => format!("the {name} side"),
        _ => format!("side {}", side + 1),
    }
}

/// A file's title as comments. It has the name of a file in it, which may have several lines.
pub fn comment(mark: char, title: &str) -> String {
    title
        .lines()
        .map(|line| format!("{mark} {}\n", visible(line)))
        .collect()
}

/// Fails if a sentence of so many words is past the limit.
pub fn check_length(words: usize) -> Result<()> {
    if words <= MAX_WORDS {
        return Ok(());
    }
    Err(Error::limit(format!(
        "the sentence has {}, and the limit is 10,000",
        plural(words, "word")
    )))
}
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggestions_put_case_first_and_scale_with_length() {
        assert_eq!(
            nearest("Nuon", ["Verb", "Noun", "NUON", "Noun"].into_iter()),
            ["NUON", "Noun"]
        );
        assert_eq!(nearest("a", ["b", "A", "ab"].into_iter()), ["A"]);
    }

    #[test]
    fn short_words_need_more_in_common() {
        assert_eq!(
            nearest("NP", ["VP", "N", "NN", "PN", "NPs"].into_iter()),
            ["NPs", "PN"]
        );
        assert_eq!(nearest("teh", ["the", "meh", "eh"].into_iter()), ["the"]);
        assert_eq!(nearest("opn", ["open", "upon"].into_iter()), ["open"]);
    }

    #[test]
    fn counts_and_lists_read_as_english() {
        assert_eq!(plural(1, "rule"), "1 rule");
        assert_eq!(plural(917, "rule"), "917 rules");
        assert_eq!(plural(1_015_917, "category"), "1,015,917 categories");
        assert_eq!(
            list(&["a".into(), "b".into(), "c".into()], "or"),
            "a, b or c"
        );
    }
}
