//! Where in the source tree a child's sense lies from its head's: `pconfig`, and the choice of one
//! node.

use Configuration::*;

use super::chart::Expected;
use super::lanes::Table;
use super::valence::{LEFT, RIGHT, normalize};

/// The configurations of figure 3 in Smith and Eisner (2006), in its order, and then a child with
/// no sense.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Configuration {
    ParentChild,
    ChildParent,
    SameNode,
    Siblings,
    Grandparent,
    CCommand,
    Other,
    Null,
}

const KINDS: usize = Null as usize + 1;
/// Nodes further apart than this count as this far.
const REACH: usize = 5;
const DISTANCES: usize = 2 * REACH + 1;

impl Configuration {
    pub const ALL: [Self; 7] = [
        ParentChild,
        ChildParent,
        SameNode,
        Siblings,
        Grandparent,
        CCommand,
        Other,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|own| own.name() == name)
    }

    pub fn name(self) -> &'static str {
        [
            "parent-child",
            "child-parent",
            "same-node",
            "siblings",
            "grandparent",
            "c-command",
            "other",
            "null",
        ][self as usize]
    }
}

/// What a sense is chosen for.
#[derive(Clone, Copy, PartialEq)]
pub enum Head {
    Aligned(usize),
    Unaligned,
    /// The target's root has no head. It is placed as if its head's sense were above the source's
    /// root.
    Wall,
}

impl Head {
    pub fn with_sense(sense: usize, source_words: usize) -> Self {
        if sense < source_words {
            Self::Aligned(sense)
        } else {
            Self::Unaligned
        }
    }
}

/// The configurations that a model tells apart. Any other counts as `Other`, or is forbidden if
/// that is left out.
#[derive(Clone, Debug)]
pub struct Allowed(pub Vec<Configuration>);

impl Allowed {
    pub fn all() -> Self {
        Self(Configuration::ALL.to_vec())
    }

    /// `heads` is the source tree, and a sense past its last word is none.
    pub fn configuration(
        &self,
        heads: &[Option<usize>],
        head: Head,
        sense: usize,
    ) -> Option<Configuration> {
        let Some(&parent) = heads.get(sense) else {
            return Some(Null);
        };
        let is_below = |node: usize| {
            std::iter::successors(parent, |&above| heads[above]).any(|above| above == node)
        };
        let found = match head {
            Head::Unaligned => Other,
            Head::Wall => match parent.map(|parent| heads[parent]) {
                None => ParentChild,
                Some(None) => Grandparent,
                Some(_) => Other,
            },
            Head::Aligned(own) if parent == Some(own) => ParentChild,
            Head::Aligned(own) if heads[own] == Some(sense) => ChildParent,
            Head::Aligned(own) if own == sense => SameNode,
            Head::Aligned(own) if heads[own] == parent => Siblings,
            Head::Aligned(own) if parent.and_then(|parent| heads[parent]) == Some(own) => {
                Grandparent
            }
            Head::Aligned(own) if heads[own].is_some_and(is_below) && !is_below(own) => CCommand,
            Head::Aligned(_) => Other,
        };
        [found, Other].into_iter().find(|own| self.0.contains(own))
    }
}

/// Counts, or probabilities.
#[derive(Clone, Debug)]
pub struct Placement {
    /// The weights of the configurations under an aligned head, an unaligned one and the wall.
    pub configurations: [[f64; KINDS]; 3],
    /// How much a node is preferred to the others in its configuration, by the direction of the
    /// child in the target and by the node's distance from the head's sense. The paper leaves that
    /// choice open.
    pub distances: [[f64; DISTANCES]; 2],
    /// Among counts, what `distances` would be if each choice had followed the current preferences.
    pub predicted: [[f64; DISTANCES]; 2],
}

/// One way to place a child.
struct Choice {
    sense: usize,
    configuration: usize,
    distance: Option<usize>,
    /// The choice's share among the nodes in that configuration.
    share: f64,
    probability: f64,
}

fn context(head: Head) -> usize {
    match head {
        Head::Aligned(_) => 0,
        Head::Unaligned => 1,
        Head::Wall => 2,
    }
}

fn heads_of(tree: &[Option<usize>]) -> impl Iterator<Item = Head> {
    (0..=tree.len()).map(|sense| Head::with_sense(sense, tree.len()))
}

impl Placement {
    pub fn filled(value: f64) -> Self {
        let distances = [[value; DISTANCES]; 2];
        Self {
            configurations: [[value; KINDS]; 3],
            distances,
            predicted: distances,
        }
    }

    /// Before training, the trees are expected to match.
    pub fn prior() -> Self {
        let aligned = [0.5, 0.05, 0.05, 0.1, 0.1, 0.05, 0.1, 0.05];
        Self {
            configurations: [aligned, [0.5; KINDS], aligned],
            ..Self::filled(1.0)
        }
    }

    pub fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.configurations
            .iter_mut()
            .flatten()
            .chain(self.distances.iter_mut().flatten())
    }

    /// The M step. For the distances it is one step of iterative scaling (Darroch and Ratcliff
    /// 1972).
    pub fn update(&mut self, counts: Self) {
        self.configurations = counts.configurations;
        for own in self.configurations.iter_mut() {
            normalize(own);
        }
        let ratios = counts
            .distances
            .iter()
            .flatten()
            .zip(counts.predicted.iter().flatten());
        for (own, (seen, predicted)) in self.distances.iter_mut().flatten().zip(ratios) {
            *own *= seen / predicted;
        }
    }

    fn choices(
        &self,
        allowed: &Allowed,
        tree: &[Option<usize>],
        head: Head,
        direction: usize,
    ) -> Vec<Choice> {
        let choice = |sense: usize| {
            let configuration = allowed.configuration(tree, head, sense)? as usize;
            let distance = match head {
                Head::Aligned(own) if sense < tree.len() => {
                    Some((sense + REACH).saturating_sub(own).min(2 * REACH))
                }
                _ => None,
            };
            let share = distance.map_or(1.0, |distance| self.distances[direction][distance]);
            Some(Choice {
                sense,
                configuration,
                distance,
                share,
                probability: 0.0,
            })
        };
        let mut choices = Vec::from_iter((0..=tree.len()).filter_map(choice));
        let mut totals = [0.0; KINDS];
        for choice in choices.iter() {
            totals[choice.configuration] += choice.share;
        }
        // A configuration that no node is in gives its probability to the rest.
        let weights = &self.configurations[context(head)];
        let possible: f64 = weights
            .iter()
            .zip(totals)
            .filter(|(_, total)| *total > 0.0)
            .map(|(own, _)| own)
            .sum();
        for choice in &mut choices {
            choice.share /= totals[choice.configuration];
            choice.probability = choice.share * weights[choice.configuration] / possible;
        }
        choices
    }

    /// `Weights::senses` and `Weights::root`.
    pub fn weights(&self, allowed: &Allowed, tree: &[Option<usize>]) -> ([Table; 2], Vec<f64>) {
        let senses = [LEFT, RIGHT].map(|direction| {
            let mut table = Table::new(tree.len() + 1, tree.len() + 1);
            for (column, head) in heads_of(tree).enumerate() {
                for own in self.choices(allowed, tree, head, direction).iter() {
                    table.cells_mut(own.sense)[column] = own.probability;
                }
            }
            table
        });
        let mut root = vec![0.0; tree.len() + 1];
        for own in self.choices(allowed, tree, Head::Wall, LEFT).iter() {
            root[own.sense] = own.probability;
        }
        (senses, root)
    }

    pub fn count(&self, allowed: &Allowed, tree: &[Option<usize>], expected: &Expected) -> Self {
        let mut counts = Self::filled(0.0);
        let sites = heads_of(tree)
            .enumerate()
            .flat_map(|(column, head)| [LEFT, RIGHT].map(|direction| (column, head, direction)));
        for (column, head, direction) in sites.chain([(0, Head::Wall, LEFT)]) {
            let count = |own: &Choice| match head {
                Head::Wall => expected.root[own.sense],
                _ => expected.senses[direction].cells(own.sense)[column],
            };
            let choices = self.choices(allowed, tree, head, direction);
            let mut totals = [0.0; KINDS];
            for own in choices.iter() {
                totals[own.configuration] += count(own);
            }
            for (sum, count) in counts.configurations[context(head)].iter_mut().zip(totals) {
                *sum += count;
            }
            for (own, distance) in choices.iter().filter_map(|own| Some((own, own.distance?))) {
                counts.distances[direction][distance] += count(own);
                counts.predicted[direction][distance] += totals[own.configuration] * own.share;
            }
        }
        counts
    }

    pub fn add(&mut self, mut other: Self) {
        for (sum, count) in self
            .predicted
            .iter_mut()
            .flatten()
            .zip(other.predicted.iter().flatten())
        {
            *sum += count;
        }
        for (sum, count) in self.numbers().zip(other.numbers()) {
            *sum += *count;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 0 is over 1 and 2, 2 over 3, and 3 over 4.
    const TREE: [Option<usize>; 5] = [None, Some(0), Some(0), Some(2), Some(3)];

    #[test]
    fn the_configurations_are_those_of_the_paper() {
        let of = |allowed: &Allowed, head| {
            Vec::from_iter(
                (0..6).map(|sense| allowed.configuration(&TREE, Head::Aligned(head), sense)),
            )
        };
        assert_eq!(
            of(&Allowed::all(), 0),
            [SameNode, ParentChild, ParentChild, Grandparent, Other, Null].map(Some)
        );
        assert_eq!(
            of(&Allowed::all(), 1),
            [ChildParent, SameNode, Siblings, CCommand, CCommand, Null].map(Some)
        );
        assert_eq!(
            of(&Allowed(vec![Siblings, Other]), 1),
            [Other, Other, Siblings, Other, Other, Null].map(Some)
        );
        assert_eq!(
            of(&Allowed(vec![ParentChild]), 2),
            [None, None, None, Some(ParentChild), None, Some(Null)]
        );
    }

    #[test]
    fn the_senses_under_any_head_sum_to_1() {
        for allowed in [
            Allowed::all(),
            Allowed(vec![ParentChild]),
            Allowed(Vec::new()),
        ] {
            let (senses, root) = Placement::prior().weights(&allowed, &TREE);
            let sums = senses.iter().flat_map(|table| {
                (0..6).map(|head| (0..6).map(|sense| table.cells(sense)[head]).sum())
            });
            assert!(
                sums.chain([root.iter().sum()])
                    .all(|sum: f64| (sum - 1.0).abs() < 1e-12)
            );
        }
    }
}
