//! Minimal and composed tree fragments over a source forest (Galley et al. 2006; Zhang, Fang, Xu
//! and Wu 2011).

use std::fmt::Write;
use std::ops::Range;

use smallvec::SmallVec;

use super::cut::{self, Cut};
use super::pair::Pair;
use crate::decode::source::{Child, SourceForest};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::support::limits;
use crate::syntax::in_quotes;

/// This limit and the next are on composed fragments. A minimal one is as large as the links make
/// it.
const MAX_VARIABLES: u32 = 4;
const MAX_WORDS: u32 = 12;
/// How many unlinked target words a rule may take in at each end.
const MAX_ATTACHED: usize = 2;

/// The smaller, the better. Minimal fragments come first, because every other sentence may need
/// them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    is_composed: bool,
    /// The admissible nodes between the root and the deepest variable. A subtree of words alone
    /// adds none, so that whole phrases are among the best.
    height: u32,
    variables: u32,
    words: u32,
}

impl Size {
    fn beside(self, other: Self) -> Self {
        Self {
            is_composed: self.is_composed || other.is_composed,
            height: self.height.max(other.height),
            variables: self.variables + other.variables,
            words: self.words + other.words,
        }
    }

    fn is_allowed(self) -> bool {
        !self.is_composed || self.variables <= MAX_VARIABLES && self.words <= MAX_WORDS
    }
}

/// What a fragment has at one child of its root.
#[derive(Clone, Copy)]
enum Part {
    Word(usize),
    Variable(usize),
    /// A node, and which of its fragments.
    Fragment(usize, usize),
}

#[derive(Clone, Default)]
struct Fragment {
    size: Size,
    parts: SmallVec<[Part; 2]>,
    /// The nodes at its variables, from the left.
    frontier: SmallVec<[usize; 4]>,
}

/// Adds a fragment to a sorted list of the best. Those with one frontier differ only in how they
/// bracket the same leaves, so they share a place.
fn offer(best: &mut Vec<Fragment>, keep: usize, new: Fragment) {
    match best.iter().position(|old| old.frontier == new.frontier) {
        Some(at) if best[at].size <= new.size => return,
        Some(at) => _ = best.remove(at),
        None => {}
    }
    best.insert(best.partition_point(|old| old.size <= new.size), new);
    best.truncate(keep);
}

struct Fragments<'a> {
    forest: &'a SourceForest,
    /// The target span of each admissible node.
    images: Vec<Option<Range<usize>>>,
    /// The best fragments of each node so far.
    best: Vec<Vec<Fragment>>,
    keep: usize,
}

impl Fragments<'_> {
    /// What may stand at a child, with its size and its frontier.
    fn choices<'s>(&'s self, child: &'s Child) -> Vec<(Part, Size, &'s [usize])> {
        let node = match child {
            Child::Word(at) => {
                return vec![(
                    Part::Word(*at),
                    Size {
                        words: 1,
                        ..Size::default()
                    },
                    &[],
                )];
            }
            Child::Node(node) => node,
        };
        let is_admissible = self.images[*node].is_some();
        let variable = (
            Part::Variable(*node),
            Size {
                variables: 1,
                ..Size::default()
            },
            std::slice::from_ref(node),
        );
        let inner =
            self.best[*node]
                .iter()
                .enumerate()
                .map(|(nth, Fragment { size, frontier, .. })| {
                    let height = size.height + u32::from(is_admissible && size.variables > 0);
                    let size = Size {
                        is_composed: size.is_composed || is_admissible,
                        height,
                        ..*size
                    };
                    (Part::Fragment(*node, nth), size, &frontier[..])
                });
        is_admissible
            .then_some(variable)
            .into_iter()
            .chain(inner)
            .collect()
    }

    /// Offers `best` each of the `starts` with each choice at the next child.
    fn extend(&self, starts: &[Fragment], child: &Child, best: &mut Vec<Fragment>) {
        for (part, size, frontier) in self.choices(child) {
            for start in starts {
                let size = start.size.beside(size);
                if size.is_allowed()
                    && best
                        .get(self.keep - 1)
                        .is_none_or(|worst| size < worst.size)
                {
                    let parts = start.parts.iter().copied().chain([part]).collect();
                    let frontier = start.frontier.iter().chain(frontier).copied().collect();
                    offer(
                        best,
                        self.keep,
                        Fragment {
                            size,
                            parts,
                            frontier,
                        },
                    );
                }
            }
        }
    }

    fn grow(&self, edges: &[Vec<Child>]) -> Vec<Fragment> {
        let mut best = Vec::new();
        for (last, others) in edges.iter().filter_map(|edge| edge.split_last()) {
            let starts = others
                .iter()
                .fold(vec![Fragment::default()], |starts, child| {
                    let mut longer = Vec::new();
                    self.extend(&starts, child, &mut longer);
                    longer
                });
            self.extend(&starts, last, &mut best);
        }
        best
    }

    fn spell(
        &self,
        node: usize,
        nth: usize,
        labels: &[impl AsRef<str>],
        out: &mut String,
    ) -> Result<()> {
        let root = [Part::Fragment(node, nth)];
        let mut variables = 0;
        let mut open = vec![root.iter()];
        while let Some(parts) = open.last_mut() {
            match parts.next() {
                Some(&Part::Word(at)) => *out += &in_quotes(&self.forest.words[at]),
                Some(&Part::Variable(node)) => {
                    variables += 1;
                    _ = write!(out, "x{variables}:{}", labels[node].as_ref());
                }
                Some(&Part::Fragment(..)) if open.len() >= limits::MAX_NESTING => {
                    return Err(limits::too_deep());
                }
                Some(&Part::Fragment(node, nth)) => {
                    out.extend([labels[node].as_ref(), "("]);
                    open.push(self.best[node][nth].parts.iter());
                    continue;
                }
                None => {
                    open.pop();
                    if !open.is_empty() {
                        out.push(')');
                    }
                }
            }
            if open.last().is_some_and(|parts| parts.len() > 0) {
                out.push(' ');
            }
        }
        Ok(())
    }
}

/// The rules of each admissible node's `keep` best fragments. A node's come after those of its
/// variables.
pub fn cuts(
    forest: &SourceForest,
    pair: &Pair,
    keep: usize,
    take: &mut impl FnMut(&Cut),
    context: &Context,
) -> Result<()> {
    let nodes = &forest.nodes;
    let images = nodes.iter().map(|node| pair.image(&node.span)).collect();
    let labels = Vec::from_iter(nodes.iter().map(|node| cut::label(&node.label)));
    let mut all = Fragments {
        forest,
        images,
        best: Vec::new(),
        keep,
    };
    let mut tree = String::new();
    for (at, node) in nodes.iter().enumerate() {
        context.check_cancelled()?;
        all.best.push(all.grow(&node.edges));
        let Some(image) = &all.images[at] else {
            continue;
        };
        let targets = if at + 1 == nodes.len() {
            Vec::from_iter(std::iter::once(0..pair.words[1].len()))
        } else {
            pair.widenings(image, MAX_ATTACHED)
        };
        for (nth, Fragment { frontier, .. }) in all.best[at].iter().enumerate() {
            tree.clear();
            all.spell(at, nth, &labels, &mut tree)?;
            let hole = |&node: &usize| Some([nodes[node].span.clone(), all.images[node].clone()?]);
            for target in &targets {
                take(&Cut {
                    phrase: [node.span.clone(), target.clone()],
                    holes: frontier.iter().filter_map(hole).collect(),
                    labels: [at]
                        .iter()
                        .chain(frontier)
                        .map(|&node| nodes[node].label.as_str())
                        .collect(),
                    tree: Some(&tree),
                    share: 1.0 / targets.len() as f64,
                });
            }
        }
    }
    Ok(())
}
