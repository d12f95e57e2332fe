//! The dependency model with valence (Klein and Manning 2004), over tags.

pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;

/// Counts, or probabilities.
#[derive(Clone, Debug)]
pub struct Valence {
    /// The probability of each tag at the root.
    pub root: Vec<f64>,
    /// `pchoose`: by the head's tag, the direction and the child's tag.
    pub choose: Vec<[Vec<f64>; 2]>,
    /// `pstop`: by the head's tag, the direction and whether there is a child there yet, to go on
    /// and to stop.
    pub stops: Vec<[[[f64; 2]; 2]; 2]>,
}

pub fn direction(head: usize, child: usize) -> usize {
    if child < head { LEFT } else { RIGHT }
}

pub fn normalize(counts: &mut [f64]) {
    let total: f64 = counts.iter().sum();
    for count in counts.iter_mut().filter(|_| total > 0.0) {
        *count /= total;
    }
}

impl Valence {
    pub fn filled(tags: usize, value: f64) -> Self {
        let choose = vec![[vec![value; tags], vec![value; tags]]; tags];
        Self {
            root: vec![value; tags],
            choose,
            stops: vec![[[[value; 2]; 2]; 2]; tags],
        }
    }

    pub fn distributions(&mut self) -> impl Iterator<Item = &mut [f64]> {
        let stops = self
            .stops
            .iter_mut()
            .flatten()
            .flatten()
            .map(|own| &mut own[..]);
        [&mut self.root[..]]
            .into_iter()
            .chain(self.choose.iter_mut().flatten().map(|own| &mut own[..]))
            .chain(stops)
    }

    pub fn add(&mut self, mut other: Self) {
        for (sum, count) in self
            .distributions()
            .flatten()
            .zip(other.distributions().flatten())
        {
            *sum += *count;
        }
    }

    /// Counts the decisions that make a given tree.
    pub fn count_tree(&mut self, tags: &[usize], heads: &[Option<usize>]) {
        let mut children = vec![[0; 2]; tags.len()];
        for (child, head) in heads.iter().enumerate() {
            match *head {
                None => self.root[tags[child]] += 1.0,
                Some(head) => {
                    self.choose[tags[head]][direction(head, child)][tags[child]] += 1.0;
                    children[head][direction(head, child)] += 1;
                }
            }
        }
        for (&tag, children) in tags.iter().zip(children) {
            for (stops, children) in self.stops[tag].iter_mut().zip(children) {
                for nth in 0..=children {
                    stops[nth.min(1)][usize::from(nth == children)] += 1.0;
                }
            }
        }
    }

    /// Without a tree, a word's head is guessed to be any other word, the nearer the likelier.
    pub fn count_neighbours(&mut self, tags: &[usize]) {
        let others = |word: usize| (0..tags.len()).filter(move |&other| other != word);
        let mut children = vec![[0.0f64; 2]; tags.len()];
        for (child, &tag) in tags.iter().enumerate() {
            self.root[tag] += 1.0 / tags.len() as f64;
            let nearness = |head: usize| 1.0 / head.abs_diff(child) as f64;
            let total: f64 = others(child).map(nearness).sum();
            for head in others(child) {
                self.choose[tags[head]][direction(head, child)][tag] += nearness(head) / total;
                children[head][direction(head, child)] += nearness(head) / total;
            }
        }
        for (&tag, children) in tags.iter().zip(children) {
            for (stops, children) in self.stops[tag].iter_mut().zip(children) {
                let none = (-children).exp();
                let counts = [1.0 - none, none, children - (1.0 - none), 1.0 - none];
                for (sum, count) in stops.as_flattened_mut().iter_mut().zip(counts) {
                    *sum += count;
                }
            }
        }
    }
}
