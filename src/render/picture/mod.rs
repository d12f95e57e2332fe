//! Pictures of linked trees: a model that knows no grammar, and one writer for each format.

mod derived;
mod dot;
pub mod escape;
mod layout;
pub mod svg;
mod tikz;

pub use layout::Point;

/// The terminal's hues in the same order, as `RRGGBB`, dark enough to read on white.
const LINK_COLOURS: [&str; 8] = [
    "1F77C4", "D2600A", "23863A", "C22E96", "0B8585", "9C7A00", "7D56C9", "CF4A4A",
];
pub const INK: &str = "1F2328";
/// The colour of branches, and of text that is no part of a tree.
pub const GREY: &str = "6E7781";

pub fn link_colour(number: usize) -> &'static str {
    LINK_COLOURS[number % LINK_COLOURS.len()]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Svg,
    Dot,
    Latex,
}

pub struct Picture {
    pub rows: Vec<Row>,
    pub links: Vec<Link>,
}

/// A sequence of trees.
pub struct Row {
    pub title: String,
    /// Parents first, and then from left to right.
    pub nodes: Vec<Node>,
}

pub struct Node {
    pub label: String,
    pub kind: Kind,
    pub parent: Option<usize>,
    /// Drawn in a box beside the label.
    pub number: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Label,
    /// A leaf that stands on the row's line of words.
    Word,
    /// Text of the picture's own, such as ε.
    Remark,
}

/// Joins a node to one in a later row.
pub struct Link {
    pub number: usize,
    pub ends: [End; 2],
}

#[derive(Clone, Copy)]
pub struct End {
    pub row: usize,
    pub node: usize,
}

impl Picture {
    pub fn written_as(&self, format: Format) -> String {
        match format {
            Format::Svg => svg::write(&layout::Layout::of(self)),
            Format::Dot => dot::write(self),
            Format::Latex => tikz::write(&layout::Layout::of(self)),
        }
    }
}

impl Node {
    fn colour(&self) -> &'static str {
        match (self.kind, self.number) {
            (Kind::Remark, _) => GREY,
            (_, Some(number)) => link_colour(number),
            (_, None) => INK,
        }
    }
}
