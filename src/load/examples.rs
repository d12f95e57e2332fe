//! The example grammars, built in so that the installed program needs no checkout.

use std::path::Path;

use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text;

pub const PREFIX: &str = "example:";

pub struct Example {
    pub name: &'static str,
    pub about: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal: $about:literal,)*) => {
        &[$(Example { name: $name, about: $about, text: include_str!(concat!("../../examples/", $name, ".sg")) }),*]
    };
}

pub const ALL: &[Example] = examples! {
    "japanese": "synchronous CFG: English and Japanese",
    "spanish": "synchronous CFG: English and Spanish",
    "likes": "two heads: Italian `piacere`",
    "inversion": "ITG: English and Turkish",
    "three": "multitext: English, Irish and Japanese",
    "negation": "discontinuous pieces: French `ne … pas`",
    "misses": "tree substitution: English and Italian",
    "dutch": "tree adjunction: cross-serial clauses",
    "logic": "tree adjunction: quantifier scope",
    "german": "states and parameters: verb-second order",
    "transducer": "a tree-to-string transducer",
    "reverse": "a macro tree transducer",
    "french": "attributes: agreement, clitics, elision",
    "stack": "arithmetic to code for a stack machine",
    "questions": "questions to SQL",
    "numbers": "digits to English and German words",
    "greetings": "real sentences: English and French",
    "cardinals": "0 to 999,999 as digits, in English and in German",
    "sql": "questions to SQL, with any name or number",
    "calls": "infix arithmetic to nested calls",
    "chinese": "Chinese, with no spaces, and English",
    "deutsch": "English and German: cases, endings, word order",
    "scan": "copying: commands and their actions",
};

/// A small parallel text for the learning commands, by file name.
pub const CORPUS: [(&str, &str); 3] = [
    (
        "animals.en-fr.txt",
        include_str!("../../examples/animals.en-fr.txt"),
    ),
    (
        "animals.en.conllu",
        include_str!("../../examples/animals.en.conllu"),
    ),
    (
        "animals.fr.conllu",
        include_str!("../../examples/animals.fr.conllu"),
    ),
];

/// The example that a path such as `example:french` asks for, unless a file has that very name.
pub fn name_in<'a>(path: &'a Path, context: &Context) -> Option<&'a str> {
    path.to_str()?
        .strip_prefix(PREFIX)
        .filter(|_| !context.files.exists(path))
}

pub fn named(name: &str) -> Result<&'static Example> {
    let name = name.strip_prefix(PREFIX).unwrap_or(name);
    ALL.iter()
        .find(|example| example.name == name.trim_end_matches(".sg"))
        .ok_or_else(|| {
            let near = text::nearest(name, ALL.iter().map(|example| example.name));
            let help = near
                .first()
                .map_or("`examples` lists them".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            Error::usage(format!("there is no example `{name}`")).help(help)
        })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn every_example_is_built_in_and_tests_itself() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
        let names = files.filter_map(|file| {
            Some(
                file.ok()?
                    .file_name()
                    .to_str()?
                    .strip_suffix(".sg")?
                    .to_owned(),
            )
        });
        assert_eq!(
            BTreeSet::from_iter(names),
            ALL.iter().map(|example| example.name.to_owned()).collect()
        );
        for Example { name, text, .. } in ALL {
            assert!(
                text.contains("\naccept ") && text.contains("\nreject "),
                "{name}"
            );
        }
    }
}
