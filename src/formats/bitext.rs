//! Parallel text: one file of `source ||| target` lines, or files with a sentence a line.

use std::path::Path;

use crate::error::{Error, Result};
use crate::text::{self, Encoding};

/// The lines of a file, with their accents composed. A blank line is a sentence too.
pub fn lines(path: &Path, encoding: Encoding) -> Result<Vec<String>> {
    let file = text::read(path, encoding)?;
    file.require_sound(path.display(), |_| false)?;
    Ok(file.content.lines().map(|line| text::composed(line).into()).collect())
}

/// Fails unless all the files have as many of their `noun`s, which are given with them.
pub fn check_lengths(files: &[(&Path, usize)], noun: &str) -> Result<()> {
    let Some(((first, expected), (other, found))) =
        files.first().zip(files.iter().find(|file| file.1 != files[0].1))
    else {
        return Ok(());
    };
    let (expected_text, shorter) =
        (text::plural(*expected, noun), if found < expected { other } else { first });
    let message = format!(
        "{} has {expected_text}, but {} has {}",
        first.display(),
        other.display(),
        text::plural(*found, noun)
    );
    let blanks = if noun == "line" { ", and a blank line counts" } else { "" };
    Err(Error::new(message).help(format!(
        "{} has no {noun} {}; the files must match one for one{blanks}",
        shorter.display(),
        expected.min(found) + 1
    )))
}

/// The pairs of two files, or of one with `|||`.
pub fn read(source: &Path, target: Option<&Path>, encoding: Encoding) -> Result<Vec<[String; 2]>> {
    let first = lines(source, encoding)?;
    let Some(target) = target else {
        let pair = |(line, number): (&String, usize)| {
            split(line).map_err(|error| error.at(format_args!("{}:{number}", source.display())))
        };
        return first.iter().zip(1..).map(pair).collect();
    };
    let second = lines(target, encoding)?;
    check_lengths(&[(source, first.len()), (target, second.len())], "line")?;
    Ok(first.into_iter().zip(second).map(<[String; 2]>::from).collect())
}

fn split(line: &str) -> Result<[String; 2]> {
    let words: Vec<&str> = text::words(line).collect();
    match words.split(|&word| word == "|||").collect::<Vec<_>>()[..] {
        [[]] => Ok(Default::default()),
        [source, target] => Ok([source.join(" "), target.join(" ")]),
        [_] => Err(Error::new("this line has no `|||`")
            .help("write `source ||| target` with spaces, or give two files")),
        _ => Err(Error::new("this line has more than one `|||`").help("a pair has two sides")),
    }
}
