//! Advice for the user, in which each front end spells the settings in its own way.

use std::ops::Add;

/// A line of advice, built with `+` from text and settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting(Setting),
}

/// Something that the user can set, and perhaps the value to give it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    name: &'static str,
    value: Option<String>,
}

/// How a front end spells a setting.
#[derive(Clone, Copy)]
pub enum Spelling {
    /// `--max-span 10`, for the shell and the prompt.
    Flag,
    /// `max_span=10`, for programs.
    Keyword,
}

impl Setting {
    /// The words of the name have hyphens between them.
    pub fn named(name: &'static str) -> Self {
        Self { name, value: None }
    }

    pub fn with_value(name: &'static str, value: impl Into<String>) -> Self {
        Self {
            name,
            value: Some(value.into()),
        }
    }

    fn spelt(&self, spelling: Spelling) -> String {
        let (name, separator) = match spelling {
            Spelling::Flag => (format!("--{}", self.name), ' '),
            Spelling::Keyword => (self.name.replace('-', "_"), '='),
        };
        match &self.value {
            Some(value) => format!("{name}{separator}{value}"),
            None => name,
        }
    }
}

impl Hint {
    /// Says that another notation or format holds what this one cannot.
    pub fn convert_to(notation: &str, holds: &str) -> Self {
        Self::from("`") + Setting::with_value("to", notation) + "` holds " + holds
    }

    pub fn spelt(&self, spelling: Spelling) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting) => setting.spelt(spelling),
        };
        self.0.iter().map(part).collect()
    }
}

impl From<String> for Hint {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Hint {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Setting> for Hint {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting)])
    }
}

impl<T: Into<Hint>> Add<T> for Hint {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}
