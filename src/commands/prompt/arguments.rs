//! Cutting a typed line into arguments. There is no shell here: `l'eau` is a word.

use clap::Arg;

use crate::text;

pub const QUOTES: [char; 2] = ['"', '\''];

/// A piece of a line that follows the command's name.
pub enum Part<'a> {
    /// `--`, after which nothing is an option.
    End,
    Flag(&'a str),
    /// What follows a flag that takes a value.
    Value(&'a Arg, &'a str),
    Operand(&'a str),
}

/// The command's name, its options, and then `--` and everything else.
pub fn split(line: &str, usage: &clap::Command) -> Vec<String> {
    let mut rest = line;
    let mut options: Vec<String> = word(&mut rest).map(str::to_owned).into_iter().collect();
    let mut operands: Vec<String> = Vec::new();
    if takes(usage, "LINE") && !matches!(rest.trim(), "-h" | "--help") {
        let line = rest.trim_start_matches(text::is_space);
        operands.push(unquoted(line).unwrap_or(line).to_owned());
    } else {
        for (_, part) in parts(line, usage) {
            match part {
                Part::End => {}
                Part::Value(argument, path) if names_file(argument) => {
                    options.push(with_home(path))
                }
                Part::Flag(text) | Part::Value(_, text) => options.push(text.to_owned()),
                Part::Operand(path) if usage.get_positionals().all(names_file) => {
                    operands.push(with_home(path))
                }
                Part::Operand(text) => operands.push(text.to_owned()),
            }
        }
    }
    // People quote a sentence out of habit. Any other quotes in it are its own.
    if takes(usage, "SENTENCE")
        && let Some(inside) =
            unquoted(&operands.join(" ")).filter(|inside| inside.trim() == *inside)
    {
        operands = vec![inside.to_owned()];
    }
    options.push("--".to_owned());
    options.extend(operands);
    options
}

/// Each part of a line that starts with a command's name, and the offset where it begins.
pub fn parts<'a>(line: &'a str, usage: &'a clap::Command) -> Vec<(usize, Part<'a>)> {
    let operand = if takes(usage, "SENTENCE") {
        word
    } else {
        phrase
    };
    let offset = |rest: &str| line.len() - rest.trim_start_matches(text::is_space).len();
    let mut rest = line;
    let mut parts = Vec::new();
    let mut ended = false;
    word(&mut rest);
    while let Some(next) = word(&mut { rest }) {
        let start = offset(rest);
        if ended || !is_option(next) {
            parts.extend(operand(&mut rest).map(|text| (start, Part::Operand(text))));
            continue;
        }
        word(&mut rest);
        ended = next == "--";
        parts.push((start, if ended { Part::End } else { Part::Flag(next) }));
        if let Some(argument) =
            named(usage, next).filter(|argument| argument.get_action().takes_values())
        {
            // As in the shell, the first value may be anything, and the others end at an option.
            let most = argument
                .get_num_args()
                .map_or(1, |range| range.max_values());
            for nth in 0..most {
                let start = offset(rest);
                let is_value = |next| nth == 0 || !is_option(next);
                let Some(text) = word(&mut { rest })
                    .filter(|&next| is_value(next))
                    .and_then(|_| phrase(&mut rest))
                else {
                    break;
                };
                parts.push((start, Part::Value(argument, text)));
            }
        }
    }
    parts
}

/// What the help calls an argument's value, which also says how it is read and completed.
pub fn value_name(argument: &Arg) -> &str {
    argument
        .get_value_names()
        .and_then(<[_]>::first)
        .map_or("", |name| name.as_str())
}

pub fn names_file(argument: &Arg) -> bool {
    argument.get_value_hint() != clap::ValueHint::Unknown
}

/// A path with the home folder for a leading `~/`, as a shell would give it.
pub fn with_home(path: &str) -> String {
    let expanded = || {
        Some(
            std::env::home_dir()?
                .join(path.strip_prefix("~/")?)
                .to_str()?
                .to_owned(),
        )
    };
    expanded().unwrap_or_else(|| path.to_owned())
}

fn takes(usage: &clap::Command, name: &str) -> bool {
    usage
        .get_positionals()
        .any(|argument| value_name(argument) == name)
}

/// `-k`, `-k3`, `--json` and `--`, but not `-`, `-3` or `-LRB-`.
fn is_option(word: &str) -> bool {
    match word.as_bytes() {
        [b'-', b'-'] => true,
        [b'-', b'-', first, ..] => first.is_ascii_alphabetic(),
        [b'-', letter, digits @ ..] => {
            letter.is_ascii_lowercase() && digits.iter().all(u8::is_ascii_digit)
        }
        _ => false,
    }
}

/// The argument that `-k` or `--json` names.
pub fn named<'a>(usage: &'a clap::Command, option: &str) -> Option<&'a Arg> {
    usage.get_arguments().find(|argument| {
        argument
            .get_long()
            .is_some_and(|long| option.strip_prefix("--") == Some(long))
            || argument
                .get_short()
                .is_some_and(|short| option == format!("-{short}"))
    })
}

fn word<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let start = rest.trim_start_matches(text::is_space);
    let (word, after) = start.split_at(start.find(text::is_space).unwrap_or(start.len()));
    *rest = after;
    Some(word).filter(|word| !word.is_empty())
}

/// A word, or several in quotes, as a file name with spaces needs.
fn phrase<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let start = rest.trim_start_matches(text::is_space);
    for quote in QUOTES {
        if let Some((inside, after)) = start
            .strip_prefix(quote)
            .and_then(|opened| opened.split_once(quote))
        {
            *rest = after;
            return Some(inside);
        }
    }
    word(rest)
}

/// What is inside, if the whole text is one quotation.
fn unquoted(text: &str) -> Option<&str> {
    QUOTES.into_iter().find_map(|quote| {
        text.strip_prefix(quote)?
            .strip_suffix(quote)
            .filter(|inside| !inside.contains(quote))
    })
}
