//! From feature structures to attributes: each path, such as `AGR.NUM`, becomes one.
//!
//! A variable may stand for a whole structure, so the paths under it must be known first. They are
//! found as types are inferred, by unifying the shapes of the features that a variable joins.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::structure::{Structure, Value};
use crate::check::{Braced, Builder, Code, Diagnostic, Draft, Owner};
use crate::grammar::attributes::{Attributes, Wanted};
use crate::support::span::Span;

/// The value of a structure with no label, at a feature that can also be an atom.
const UNLABELLED: &str = "structure";
const MAX_ATTRIBUTES: usize = 10_000;
const ROOT: usize = 0;

/// A rule, with the features of its head and of its nonterminals.
pub struct FeatureRule {
    pub draft: Draft,
    pub structures: Vec<(Owner, Structure, Span)>,
}

/// All that a feature can hold.
#[derive(Default)]
struct Shape {
    /// The shape that this one has been merged into.
    merged: Option<usize>,
    atoms: BTreeSet<String>,
    /// The labels of the structures.
    labels: BTreeSet<String>,
    features: BTreeMap<String, usize>,
}

impl Shape {
    /// The values of the feature's own attribute. It needs none if it is always a structure with no
    /// label.
    fn values(&self) -> Vec<&str> {
        let values = self.atoms.iter().chain(&self.labels).map(String::as_str);
        if self.atoms.is_empty() && self.labels.iter().all(|label| label == UNLABELLED) {
            Vec::new()
        } else {
            values.collect()
        }
    }
}

struct Shapes(Vec<Shape>);

/// Declares the attributes, and adds the rules with their braces.
pub fn add(rules: Vec<FeatureRule>, builder: &mut Builder) {
    let mut shapes = Shapes(vec![Shape::default()]);
    for rule in &rules {
        let mut variables = FxHashMap::default();
        for (_, structure, _) in &rule.structures {
            shapes.learn(ROOT, structure, &mut variables);
        }
    }
    let Some(paths) = shapes.paths(ROOT) else {
        let has_variable = |(_, structure, _): &&(Owner, Structure, Span)| {
            structure
                .features
                .iter()
                .any(|(_, value)| matches!(value, Value::Structure(_)))
        };
        let span = rules
            .iter()
            .flat_map(|rule| &rule.structures)
            .find(has_variable)
            .map_or(Span::default(), |&(_, _, span)| span);
        let mistake = Diagnostic::new(
            Code::Unsupported,
            "feature structures that can nest without end are not supported",
            span,
            "the first that nests",
        );
        builder.diagnostics.push(mistake.help(
            "a variable stands for a feature in one place, and inside that feature in another",
        ));
        return builder.excuse(rules.iter().map(|rule| rule.draft.heads[0].label.name), []);
    };
    let attributes = &mut builder.grammar.attributes;
    for (path, shape) in paths {
        let values: Vec<_> = shapes.0[shape]
            .values()
            .into_iter()
            .map(|value| attributes.intern(&escaped(value)))
            .collect();
        let attribute = attributes.intern(&path[1..]);
        attributes.declare(attribute, values);
    }
    for FeatureRule {
        mut draft,
        structures,
    } in rules
    {
        for (owner, structure, span) in &structures {
            let mut flattener = Flattener {
                shapes: &shapes,
                attributes: &mut builder.grammar.attributes,
                owner: *owner,
                span: *span,
                out: &mut draft.constraints,
            };
            flattener.features(ROOT, "", structure);
        }
        // A variable that stands once says nothing.
        let all = draft.constraints.clone();
        draft.constraints.retain(|item| {
            matches!(item.wanted, Wanted::OneOf(_))
                || all
                    .iter()
                    .filter(|other| other.wanted == item.wanted)
                    .count()
                    > 1
        });
        builder.add(&draft);
    }
}

impl Shapes {
    fn find(&self, mut shape: usize) -> usize {
        while let Some(merged) = self.0[shape].merged {
            shape = merged;
        }
        shape
    }

    fn learn<'a>(
        &mut self,
        shape: usize,
        structure: &'a Structure,
        variables: &mut FxHashMap<&'a str, usize>,
    ) {
        for (name, value) in &structure.features {
            let (parent, fresh) = (self.find(shape), self.0.len());
            let own = *self.0[parent].features.entry(name.clone()).or_insert(fresh);
            self.0.extend((own == fresh).then(Shape::default));
            let own = self.find(own);
            match value {
                Value::Atom(atom) => _ = self.0[own].atoms.insert(atom.clone()),
                Value::Variable(variable) => {
                    self.merge(*variables.entry(variable).or_insert(own), own)
                }
                Value::Structure(inner) => {
                    self.0[own]
                        .labels
                        .insert(inner.label.as_deref().unwrap_or(UNLABELLED).to_owned());
                    self.learn(own, inner, variables);
                }
            }
        }
    }

    fn merge(&mut self, first: usize, second: usize) {
        let mut agenda = vec![(first, second)];
        while let Some((first, second)) = agenda.pop() {
            let (first, second) = (self.find(first), self.find(second));
            if first == second {
                continue;
            }
            let gone = std::mem::replace(
                &mut self.0[second],
                Shape {
                    merged: Some(first),
                    ..Shape::default()
                },
            );
            let kept = &mut self.0[first];
            kept.atoms.extend(gone.atoms);
            kept.labels.extend(gone.labels);
            agenda.extend(
                gone.features
                    .into_iter()
                    .map(|(name, shape)| (*kept.features.entry(name).or_insert(shape), shape)),
            );
        }
    }

    /// Each path from a shape that has values, as `.AGR.NUM`, with its own shape. Gives `None` if
    /// they are too many, as when a shape holds itself.
    fn paths(&self, top: usize) -> Option<Vec<(String, usize)>> {
        let mut all = vec![(String::new(), self.find(top))];
        let mut next = 0;
        while let Some((path, shape)) = all.get(next).cloned() {
            let features = self.0[shape].features.iter();
            all.extend(
                features
                    .map(|(name, &inner)| (format!("{path}.{}", escaped(name)), self.find(inner))),
            );
            (all.len() <= MAX_ATTRIBUTES).then_some(())?;
            next += 1;
        }
        all.retain(|&(_, shape)| !self.0[shape].values().is_empty());
        Some(all)
    }
}

/// Writes the features of one constituent as items of braces.
struct Flattener<'a> {
    shapes: &'a Shapes,
    attributes: &'a mut Attributes,
    owner: Owner,
    span: Span,
    out: &'a mut Vec<Braced>,
}

impl Flattener<'_> {
    fn features(&mut self, shape: usize, path: &str, structure: &Structure) {
        let shapes = self.shapes;
        for (name, value) in &structure.features {
            let own = shapes.find(shapes.0[shape].features[name]);
            let path = format!("{path}.{}", escaped(name));
            match value {
                Value::Atom(atom) => self.limit(&path, [atom]),
                Value::Variable(variable) => {
                    for (below, _) in shapes.paths(own).unwrap_or_default() {
                        let variable = self.attributes.intern(&format!("{variable}{below}"));
                        self.push(&format!("{path}{below}"), Wanted::Variable(variable));
                    }
                }
                Value::Structure(inner) => {
                    match &inner.label {
                        Some(label) => self.limit(&path, [label]),
                        None if shapes.0[own].atoms.is_empty() => {}
                        None => self.limit(&path, &shapes.0[own].labels),
                    }
                    self.features(own, &path, inner);
                }
            }
        }
    }

    fn limit<'v>(&mut self, path: &str, values: impl IntoIterator<Item = &'v String>) {
        let values: BTreeSet<_> = values
            .into_iter()
            .map(|value| self.attributes.intern(&escaped(value)))
            .collect();
        self.push(path, Wanted::OneOf(values.into_iter().collect()));
    }

    fn push(&mut self, path: &str, wanted: Wanted) {
        let attribute = self.attributes.intern(&path[1..]);
        self.out.push(Braced {
            owner: self.owner,
            attribute,
            wanted,
            span: self.span,
        });
    }
}

/// A name with `%20` and the like for the characters that braces cannot hold.
fn escaped(name: &str) -> String {
    let is_plain = |c: char| {
        c.is_alphanumeric()
            || "_+-'".contains(c)
            || unicode_normalization::char::is_combining_mark(c)
    };
    name.chars()
        .map(|c| {
            if is_plain(c) {
                c.to_string()
            } else {
                format!("%{:02X}", u32::from(c))
            }
        })
        .collect()
}
