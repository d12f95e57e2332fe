//! Categories: the labels at the ends of a link.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Category(pub u32);

impl Category {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One side of a category. The parameters tell an adjunction site from a substitution site.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    pub name: Symbol,
    pub params: u32,
}

impl Label {
    pub fn plain(name: Symbol) -> Self {
        Self { name, params: 0 }
    }
}

/// A label for each side; an unlinked nonterminal has only one.
pub type Labels = SmallVec<[Option<Label>; 2]>;

#[derive(Clone)]
struct Entry {
    labels: Labels,
    pieces: SmallVec<[u16; 4]>,
    site_for: Option<Category>,
    is_choice: bool,
}

#[derive(Clone, Default)]
pub struct Categories {
    entries: Vec<Entry>,
    by_labels: FxHashMap<Labels, Category>,
    sites: FxHashMap<Category, Category>,
    /// What `intern_plain` has returned, by symbol.
    plain: Vec<Option<Category>>,
}

impl Categories {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = Category> + Clone + use<> {
        (0..self.len() as u32).map(Category)
    }

    pub fn get(&self, labels: &[Option<Label>]) -> Option<Category> {
        self.by_labels.get(labels).copied()
    }

    pub fn intern(&mut self, labels: &[Option<Label>]) -> Category {
        self.get(labels).unwrap_or_else(|| {
            let category = self.push(labels.into(), None);
            self.by_labels.insert(labels.into(), category);
            category
        })
    }

    /// The category with one label and no parameters on all of the grammar's `sides`, found without
    /// hashing.
    #[inline]
    pub fn intern_plain(&mut self, name: Symbol, sides: usize) -> Category {
        let known = self.plain.get(name.0 as usize).copied().flatten();
        known.unwrap_or_else(|| self.add_plain(name, sides))
    }

    #[cold]
    fn add_plain(&mut self, name: Symbol, sides: usize) -> Category {
        let at = name.0 as usize;
        let category = self.intern(&Labels::from_elem(Some(Label::plain(name)), sides));
        self.plain.resize(self.plain.len().max(at + 1), None);
        *self.plain[at].insert(category)
    }

    /// The helper category of an optional site where `auxiliary` may adjoin.
    pub fn intern_site(&mut self, auxiliary: Category) -> Category {
        self.sites.get(&auxiliary).copied().unwrap_or_else(|| {
            let site = self.push(self.labels(auxiliary).into(), Some(auxiliary));
            self.sites.insert(auxiliary, site);
            site
        })
    }

    /// A new helper category for a choice, whose label is how the choice is shown.
    pub fn add_choice(&mut self, labels: Labels) -> Category {
        let choice = self.push(labels, None);
        self.entries[choice.index()].is_choice = true;
        choice
    }

    pub fn is_choice(&self, category: Category) -> bool {
        self.entries[category.index()].is_choice
    }

    /// Whether a category is an optional site or a choice, for which nobody writes rules.
    pub fn is_helper(&self, category: Category) -> bool {
        self.site_for(category).is_some() || self.is_choice(category)
    }

    fn push(&mut self, labels: Labels, site_for: Option<Category>) -> Category {
        self.entries.push(Entry {
            pieces: labels.iter().map(|_| 1).collect(),
            labels,
            site_for,
            is_choice: false,
        });
        Category(self.len() as u32 - 1)
    }

    pub fn labels(&self, category: Category) -> &[Option<Label>] {
        &self.entries[category.index()].labels
    }

    /// The name on each side that has one.
    pub fn names(&self, category: Category) -> impl Iterator<Item = Symbol> + Clone {
        self.labels(category)
            .iter()
            .flatten()
            .map(|label| label.name)
    }

    pub fn has_params(&self, category: Category) -> bool {
        self.labels(category)
            .iter()
            .flatten()
            .any(|label| label.params > 0)
    }

    pub fn label(&self, category: Category, side: usize) -> Option<Label> {
        self.labels(category)[side]
    }

    pub fn params(&self, category: Category, side: usize) -> usize {
        self.label(category, side)
            .map_or(0, |label| label.params as usize)
    }

    pub fn pieces(&self, category: Category, side: usize) -> usize {
        self.entries[category.index()].pieces[side].into()
    }

    pub fn set_pieces(&mut self, category: Category, side: usize, pieces: usize) {
        self.entries[category.index()].pieces[side] = pieces as u16;
    }

    /// The number of separate stretches of a sentence that the category covers on a side.
    pub fn fan_out(&self, category: Category, side: usize) -> usize {
        self.pieces(category, side) + self.params(category, side)
    }

    /// Whether every category is on a side, and covers one stretch there.
    pub fn are_single_stretches(&self, side: usize) -> bool {
        self.entries.iter().all(|entry| {
            entry.pieces[side] == 1 && entry.labels[side].is_some_and(|label| label.params == 0)
        })
    }

    /// What may adjoin, if `category` is an optional site.
    pub fn site_for(&self, category: Category) -> Option<Category> {
        self.entries[category.index()].site_for
    }

    /// Whether the category is on one side only of a grammar with several.
    pub fn is_unlinked(&self, category: Category) -> bool {
        self.labels(category).iter().any(Option::is_none)
    }
}
