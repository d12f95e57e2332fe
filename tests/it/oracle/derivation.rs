//! Whole derivations, listed by growing size.

use super::model::{Grammar, Pieces, Rule, text, without_nodes};

/// Less is better: first by weight, then by size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub halvings: u32,
    pub size: u32,
}

impl Cost {
    pub fn of(rule: &Rule) -> Self {
        Self {
            halvings: rule.halvings,
            size: 1,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            halvings: self.halvings + other.halvings,
            size: self.size + other.size,
        }
    }

    pub fn log_weight(self) -> f64 {
        -f64::from(self.halvings) * std::f64::consts::LN_2
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Derivation {
    /// Positions in `Grammar::rules`: parents first, then link by link.
    pub rules: Vec<usize>,
    pub sides: Vec<Pieces>,
}

impl Derivation {
    pub fn new(grammar: &Grammar, rule: usize, children: &[&Self]) -> Self {
        let write = |side| {
            let links: Vec<&Pieces> = children.iter().map(|child| &child.sides[side]).collect();
            grammar.rules[rule].write(side, &links)
        };
        let below = children
            .iter()
            .flat_map(|child| child.rules.iter().copied());
        Self {
            rules: std::iter::once(rule).chain(below).collect(),
            sides: (0..grammar.sides).map(write).collect(),
        }
    }

    pub fn cost(&self, grammar: &Grammar) -> Cost {
        self.rules
            .iter()
            .map(|&rule| Cost::of(&grammar.rules[rule]))
            .fold(Cost::default(), Cost::plus)
    }

    pub fn yields(&self) -> Vec<String> {
        self.sides
            .iter()
            .map(|pieces| text(&without_nodes(&pieces.concat())))
            .collect()
    }

    pub fn trees(&self) -> Vec<String> {
        self.sides
            .iter()
            .map(|pieces| text(&pieces.concat()))
            .collect()
    }

    /// Sorted, since the model does not say which link is leftmost.
    pub fn rule_names(&self, grammar: &Grammar) -> Vec<String> {
        let mut names: Vec<_> = self
            .rules
            .iter()
            .filter_map(|&rule| grammar.rules[rule].name.clone())
            .collect();
        names.sort();
        names
    }
}

/// Element n holds every derivation of the start that has n steps. The list ends at `max_size`, or
/// before the size at which all categories together would have more than `limit` derivations.
pub fn by_size(grammar: &Grammar, max_size: usize, mut limit: usize) -> Vec<Vec<Derivation>> {
    let mut table = vec![vec![Vec::new(); grammar.categories]];
    'sizes: for size in 1..=max_size {
        let mut level = vec![Vec::new(); grammar.categories];
        for (position, rule) in grammar.rules.iter().enumerate() {
            let choices = choices(&table, &rule.links, size - 1);
            let Some(left) = limit.checked_sub(choices.len()) else {
                break 'sizes;
            };
            limit = left;
            level[rule.head].extend(
                choices
                    .iter()
                    .map(|children| Derivation::new(grammar, position, children)),
            );
        }
        table.push(level);
    }
    table
        .into_iter()
        .map(|mut level| level.swap_remove(0))
        .collect()
}

/// Every way to give each link a derivation, with `size` steps in all.
fn choices<'a>(
    table: &'a [Vec<Vec<Derivation>>],
    links: &[usize],
    size: usize,
) -> Vec<Vec<&'a Derivation>> {
    let Some((&last, others)) = links.split_last() else {
        return if size == 0 {
            vec![Vec::new()]
        } else {
            Vec::new()
        };
    };
    let mut all = Vec::new();
    for own in (1..=size).filter(|&own| !table[own][last].is_empty()) {
        for before in choices(table, others, size - own) {
            all.extend(
                table[own][last]
                    .iter()
                    .map(|child| [&before[..], &[child]].concat()),
            );
        }
    }
    all
}
