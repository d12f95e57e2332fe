//! NLTK's feature structures, `NP[AGR=[NUM=?n], +WH]/NP`, after `FeatStructReader` in its
//! `featstruct.py`.

use super::NltkReader;
use crate::check::{Code, Diagnostic};
use crate::formats::Read;
use crate::text;

/// NLTK's own limit.
const MAX_DEPTH: usize = 100;
/// The feature that holds what follows a `/`.
pub const SLASH: &str = "slash";
const HELP: &str = "features are written `NP[NUM=sg, AGR=?a, +WH]`";

#[derive(Clone)]
pub enum Value {
    Atom(String),
    /// Its name has the `?`.
    Variable(String),
    Structure(Structure),
}

#[derive(Clone, Default)]
pub struct Structure {
    /// The name before its bracket.
    pub label: Option<String>,
    /// A feature that is tagged, as in `A=(1)[…]`, is listed twice: the tag is a variable.
    pub features: Vec<(String, Value)>,
}

impl Structure {
    pub fn has_slash(&self) -> bool {
        self.features.iter().any(|(name, _)| name == SLASH)
    }
}

/// Whether a name in a feature grammar may have the character.
fn is_in_label(c: char) -> bool {
    c.is_alphanumeric()
        || matches!(c, '_' | '-')
        || unicode_normalization::char::is_combining_mark(c)
}

pub fn label_length(text: &str) -> usize {
    let length = text.len() - text.trim_start_matches(is_in_label).len();
    // A name may hold `-`, but not that of an arrow.
    length - usize::from(text[..length].ends_with('-') && text[length..].starts_with('>'))
}

impl<'a> NltkReader<'a> {
    /// Reads what follows a label: its features, and its slash.
    pub(super) fn structure(&mut self, label: Option<&str>, depth: usize) -> Read<Structure> {
        if depth > MAX_DEPTH {
            return Err(self.unsupported("features nest more than 100 deep", "the limit"));
        }
        let mut structure = Structure {
            label: label.map(str::to_owned),
            features: Vec::new(),
        };
        if self.rest.starts_with('[') {
            self.take(1);
            while !self.rest.starts_with(']') {
                self.feature(&mut structure, depth)?;
                if !self.rest.starts_with([',', ']']) {
                    return Err(self.unexpected("`,` or `]` must follow a feature", HELP));
                }
                self.take(usize::from(self.rest.starts_with(',')));
            }
            self.take(1);
        }
        if self.rest.starts_with('/') {
            if depth > 0 {
                return Err(self.unsupported(
                    "a slash inside a feature is not supported",
                    "a second slash",
                ));
            }
            self.take(1);
            let missing = match label_length(self.rest) {
                0 if self.rest.starts_with('?') => self.value(depth)?,
                0 => {
                    return Err(self.unexpected(
                        "a category or a variable must follow `/`",
                        "write `S/NP` or `S/?x`",
                    ));
                }
                length => {
                    let label = self.take(length);
                    Value::Structure(self.structure(Some(label), depth + 1)?)
                }
            };
            structure.features.push((SLASH.to_owned(), missing));
        }
        Ok(structure)
    }

    fn feature(&mut self, structure: &mut Structure, depth: usize) -> Read {
        let sign = self.take(usize::from(self.rest.starts_with(['+', '-'])));
        let ends = |c: char| text::is_space(c) || "()<>\"'-=[],".contains(c);
        let length = self.rest.find(ends).unwrap_or(self.rest.len());
        if length == 0 || self.rest.starts_with(['*', '?']) {
            return Err(self.unexpected("the name of a feature must stand here", HELP));
        }
        // That name is taken by the `/`.
        let name = if &self.rest[..length] == SLASH {
            "_slash"
        } else {
            &self.rest[..length]
        };
        if structure.features.iter().any(|(known, _)| known == name) {
            return Err(self.unexpected("this feature is given twice", "keep one of the two"));
        }
        self.take(length);
        let values = if !sign.is_empty() {
            vec![Value::Atom(sign.to_owned())]
        } else if self.rest.starts_with("->") {
            self.take(2);
            vec![
                self.tag()
                    .ok_or_else(|| self.unexpected("a tag such as `(1)` must follow `->`", HELP))?,
            ]
        } else if self.rest.starts_with('=') {
            self.take(1);
            self.tag().into_iter().chain([self.value(depth)?]).collect()
        } else {
            return Err(self.unexpected("`=` and a value must follow a feature", HELP));
        };
        structure
            .features
            .extend(values.into_iter().map(|value| (name.to_owned(), value)));
        Ok(())
    }

    /// `(1)`, which is a variable of one nonterminal.
    fn tag(&mut self) -> Option<Value> {
        let (digits, _) = self.rest.strip_prefix('(')?.split_once(')')?;
        digits.parse::<u32>().ok()?;
        self.take(digits.len() + 2);
        Some(Value::Variable(format!(
            "?{digits}_{}",
            self.structures.len()
        )))
    }

    fn value(&mut self, depth: usize) -> Read<Value> {
        let length = label_length(self.rest);
        Ok(match self.rest.chars().next() {
            _ if self.rest[length..].starts_with('[') => {
                let label = Some(self.take(length)).filter(|label| !label.is_empty());
                Value::Structure(self.structure(label, depth + 1)?)
            }
            Some('?') if label_length(&self.rest[1..]) > 0 => {
                Value::Variable(self.take(1 + label_length(&self.rest[1..])).to_owned())
            }
            Some(quote @ ('\'' | '"')) => {
                let length = self.rest[1..]
                    .find(quote)
                    .ok_or_else(|| self.unexpected("this quote is never closed", HELP))?;
                let inside = &self.take(length + 2)[1..=length];
                // The string `'3'` is not the number 3.
                let needs_quotes =
                    inside.parse::<i64>().is_ok() || matches!(inside, "" | "+" | "-");
                Value::Atom(if needs_quotes {
                    format!("'{inside}'")
                } else {
                    inside.to_owned()
                })
            }
            Some('<') => {
                return Err(self.unsupported(
                    "lambda terms, as in `SEM=<…>`, are not supported",
                    "a lambda term",
                ));
            }
            Some('(') => {
                return Err(self.unsupported(
                    "tuples, as in `SEM=(?a + ?b)`, are not supported",
                    "a tuple",
                ));
            }
            Some('{') => {
                return Err(self.unsupported("sets, as in `STORE={…}`, are not supported", "a set"));
            }
            _ if length == 0 => return Err(self.unexpected("a value must stand here", HELP)),
            _ => Value::Atom(match self.take(length) {
                "True" => "+".to_owned(),
                "False" => "-".to_owned(),
                other => other.to_owned(),
            }),
        })
    }

    pub(super) fn unsupported(&self, message: &str, label: &str) -> Box<Diagnostic> {
        let end = self.rest.find([']', ',']).unwrap_or(self.rest.len());
        let help = "features become attributes, which have finitely many values; a meaning is written as a second side, in an `.sg` file";
        Box::new(
            Diagnostic::new(
                Code::Unsupported,
                message,
                self.span(&self.rest[..end]),
                label,
            )
            .help(help),
        )
    }
}
