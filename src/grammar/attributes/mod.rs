//! Attributes, such as number and case, and what the braces of a rule say of them.
//!
//! A rule can only limit an attribute to some values, or make two attributes equal. So all that a
//! tree of rules allows is again a few such limits and equations, however many attributes there are.

mod equations;
mod expand;
mod settle;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Grammar, RuleId, Symbol, Symbols};
pub use expand::{Expansion, Reach};
pub use settle::{Clash, Settled, Source};

/// The name of an attribute, a value or a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Symbol);

/// A set of values, sorted.
pub type Values = SmallVec<[Name; 4]>;

/// One item in braces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// The link that it is about, or `None` for the head.
    pub link: Option<u32>,
    pub attribute: Name,
    pub wanted: Wanted,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Wanted {
    OneOf(Values),
    /// The same value wherever the rule has this variable. That of a bare `num` is named `num`.
    Variable(Name),
}

/// The attributes that a grammar declares.
#[derive(Clone, Default)]
pub struct Attributes {
    names: Symbols,
    /// In the order of their declarations.
    declared: Vec<Name>,
    values: FxHashMap<Name, Values>,
    /// For each value, the attributes that have it.
    owners: FxHashMap<Name, SmallVec<[Name; 2]>>,
}

impl Attributes {
    pub fn is_empty(&self) -> bool {
        self.declared.is_empty()
    }

    pub fn intern(&mut self, text: &str) -> Name {
        Name(self.names.intern(text))
    }

    pub fn get(&self, text: &str) -> Option<Name> {
        self.names.get(text).map(Name)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.names[name.0]
    }

    pub fn declared(&self) -> &[Name] {
        &self.declared
    }

    /// The values of an attribute, or `None` if the name is no attribute.
    pub fn values(&self, attribute: Name) -> Option<&Values> {
        self.values.get(&attribute)
    }

    /// The attributes that have a value.
    pub fn owners(&self, value: Name) -> &[Name] {
        self.owners.get(&value).map_or(&[], |owners| owners)
    }

    /// Declares an attribute, or gives it more values.
    pub fn declare(&mut self, attribute: Name, values: impl IntoIterator<Item = Name>) {
        let own = self.values.entry(attribute).or_insert_with(|| {
            self.declared.push(attribute);
            Values::new()
        });
        for value in values {
            if let Err(at) = own.binary_search(&value) {
                own.insert(at, value);
                self.owners.entry(value).or_default().push(attribute);
            }
        }
    }

    /// `nom|acc`
    pub fn alternatives(&self, values: &[Name]) -> String {
        values
            .iter()
            .map(|&value| self.text(value))
            .collect::<Vec<_>>()
            .join("|")
    }

    /// An item as braces have it, in its shortest form.
    pub fn item(&self, attribute: Name, wanted: &Wanted) -> String {
        let name = self.text(attribute);
        let can_be_bare = |&value: &Name| {
            self.owners(value).len() == 1
                && self.values(value).is_none()
                && self.text(value).starts_with(char::is_alphanumeric)
        };
        match wanted {
            Wanted::OneOf(values) if values.iter().all(can_be_bare) => self.alternatives(values),
            Wanted::OneOf(values) => format!("{name}={}", self.alternatives(values)),
            Wanted::Variable(variable) if *variable == attribute => name.to_owned(),
            Wanted::Variable(variable) => format!("{name}={}", self.text(*variable)),
        }
    }

    /// Items in their braces; nothing if there are none.
    pub fn braces<'a>(&self, items: impl Iterator<Item = (Name, &'a Wanted)>) -> String {
        let items: Vec<String> = items
            .map(|(attribute, wanted)| self.item(attribute, wanted))
            .collect();
        if items.is_empty() {
            String::new()
        } else {
            format!("{{{}}}", items.join(" "))
        }
    }
}

impl Constraint {
    /// The same constraint, with its link (if it is about one) renumbered, or `None` if the link is
    /// gone.
    pub fn relinked(&self, renumber: impl FnOnce(usize) -> Option<usize>) -> Option<Self> {
        let link = match self.link {
            Some(link) => Some(renumber(link as usize)? as u32),
            None => None,
        };
        Some(Self {
            link,
            ..self.clone()
        })
    }
}

impl Grammar {
    /// Whether some rule has braces.
    pub fn has_attributes(&self) -> bool {
        !self.constraints.is_empty()
    }

    /// What a rule's braces say. A choice and its alternatives share each variable through an
    /// attribute of that variable's name.
    pub fn constraints(&self, rule: RuleId) -> &[Constraint] {
        self.constraints
            .get(&rule)
            .map_or(&[], |constraints| constraints)
    }

    pub fn constrain(&mut self, rule: RuleId, constraints: Vec<Constraint>) {
        if !constraints.is_empty() {
            self.constraints.insert(rule, constraints.into());
        }
    }

    /// The same rules with nothing in their braces.
    pub fn without_attributes(&self) -> Self {
        Self {
            constraints: FxHashMap::default(),
            ..self.clone()
        }
    }

    /// The braces of a rule's head or of one of its links.
    pub fn braces(&self, rule: RuleId, link: Option<usize>) -> String {
        let own = self
            .constraints(rule)
            .iter()
            .filter(|constraint| constraint.link.map(|own| own as usize) == link);
        self.attributes
            .braces(own.map(|constraint| (constraint.attribute, &constraint.wanted)))
    }
}
