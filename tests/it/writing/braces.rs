//! Random braces, and the assignments that they allow, found by trying all of them.

use std::collections::BTreeSet;

use fastrand::Rng;

/// The two attributes share values, so that a variable can join them.
pub const STATEMENTS: &str = "attribute p = u v\nattribute q = u v w\n";
const ATTRIBUTES: [&str; 2] = ["p", "q"];
const VALUES: [&str; 3] = ["u", "v", "w"];

/// A value for each attribute.
pub type Assignment = [usize; 2];
pub type Assignments = BTreeSet<Assignment>;

#[derive(Clone)]
enum Wanted {
    OneOf(Vec<usize>),
    /// The first two variables are the attributes' own.
    Variable(usize),
}

#[derive(Clone, Default)]
pub struct Braces(Vec<(usize, Wanted)>);

pub fn anything() -> Assignments {
    (0..2).flat_map(|p| (0..3).map(move |q| [p, q])).collect()
}

impl Braces {
    pub fn random(rng: &mut Rng) -> Self {
        let item = |attribute: usize| {
            let wanted = match rng.usize(..8) {
                0 | 1 => Wanted::OneOf(vec![rng.usize(..2 + attribute)]),
                2 if attribute == 1 => Wanted::OneOf(vec![rng.usize(..2), 2]),
                3 | 4 => Wanted::Variable(attribute),
                5 => Wanted::Variable(2),
                _ => return None,
            };
            Some((attribute, wanted))
        };
        Self((0..2).filter_map(item).collect())
    }

    pub fn text(&self) -> String {
        let item = |(attribute, wanted): &(usize, Wanted)| {
            let name = ATTRIBUTES[*attribute];
            match wanted {
                Wanted::OneOf(values) => format!(
                    "{name}={}",
                    values
                        .iter()
                        .map(|&value| VALUES[value])
                        .collect::<Vec<_>>()
                        .join("|")
                ),
                Wanted::Variable(2) => format!("{name}=?a"),
                Wanted::Variable(_) => name.to_owned(),
            }
        };
        let items: Vec<String> = self.0.iter().map(item).collect();
        if items.is_empty() {
            String::new()
        } else {
            format!("{{{}}}", items.join(", "))
        }
    }

    fn allow(&self, assignment: &Assignment, variables: [usize; 3]) -> bool {
        self.0.iter().all(|(attribute, wanted)| match wanted {
            Wanted::OneOf(values) => values.contains(&assignment[*attribute]),
            Wanted::Variable(variable) => variables[*variable] == assignment[*attribute],
        })
    }

    /// The assignments of a head with these braces, given the braces and the assignments of its links.
    pub fn of_head(&self, links: &[(&Braces, &Assignments)]) -> Assignments {
        let all_variables = (0..27).map(|code| [code % 3, code / 3 % 3, code / 9]);
        let possible = all_variables.filter(|&variables| {
            links.iter().all(|(braces, own)| {
                own.iter()
                    .any(|assignment| braces.allow(assignment, variables))
            })
        });
        possible
            .flat_map(|variables| {
                anything()
                    .into_iter()
                    .filter(move |assignment| self.allow(assignment, variables))
            })
            .collect()
    }
}
