//! Trees in box-drawing characters.

use termtree::Tree;

/// termtree takes time quadratic in depth, and drops its trees recursively.
pub const MAX_DEPTH: usize = 120;

/// A sequence of trees, built from left to right and cut at `MAX_DEPTH`.
#[derive(Default)]
pub struct Outline {
    finished: Vec<Tree<String>>,
    path: Vec<Tree<String>>,
    /// How many open nodes are below the cut.
    hidden: usize,
    pub cut: bool,
}

impl Outline {
    pub fn open(&mut self, label: String) {
        if self.path.len() < MAX_DEPTH {
            self.path.push(Tree::new(label));
            return;
        }
        if let Some(last) = self.path.last_mut().filter(|last| last.leaves.is_empty()) {
            last.push("…".to_owned());
        }
        self.hidden += 1;
        self.cut = true;
    }

    pub fn close(&mut self) {
        if self.hidden > 0 {
            self.hidden -= 1;
        } else if let Some(tree) = self.path.pop() {
            self.path
                .last_mut()
                .map_or(&mut self.finished, |parent| &mut parent.leaves)
                .push(tree);
        }
    }

    pub fn leaf(&mut self, label: String) {
        self.open(label);
        self.close();
    }

    pub fn lines(self) -> Vec<String> {
        let text: String = self.finished.iter().map(Tree::to_string).collect();
        text.lines().map(str::to_owned).collect()
    }
}
