//! Where the parts of one rule's right-hand side go.
//!
//! The sides stand next to each other as trees, and the links in a row under them, since two sides
//! may nest their links in opposite orders. Each tentacle of a link drops down a lane of its own,
//! so none passes through a box.

use unicode_width::UnicodeWidthStr;

use super::text;
use crate::render::picture::{Point, escape};
use crate::transform::hypergraph::{Edge, EdgeLabel, Replacement, Vertex};

pub const FONT_SIZE: f64 = 14.0;
pub const BOX_HEIGHT: f64 = 22.0;
/// The room for one tentacle.
pub const LANE: f64 = 22.0;
/// The distance from a vertex down to the next.
const LEVEL: f64 = 62.0;
const GAP: f64 = 12.0;
const BETWEEN_SIDES: f64 = 36.0;

#[derive(Default)]
pub struct Panel {
    pub size: Point,
    pub vertices: Vec<Point>,
    /// The centre of each edge's box.
    pub boxes: Vec<Point>,
    /// For each link and each of its tentacles, where that runs down.
    pub lanes: Vec<Vec<f64>>,
    /// Where the lanes end, and the tentacles turn towards their boxes.
    pub floor: f64,
}

/// The width of a text in a monospaced font.
pub fn text_width(text: &str) -> f64 {
    escape::printable(text).width() as f64 * 0.61 * FONT_SIZE
}

pub fn box_width(edge: &Edge) -> f64 {
    let lanes = if matches!(edge.label, EdgeLabel::Link(_)) {
        edge.tentacles.len()
    } else {
        1
    };
    (text_width(text(edge)) + GAP).max(lanes as f64 * LANE)
}

impl Panel {
    pub fn of(made: &Replacement) -> Self {
        let mut below = vec![None; made.vertices];
        let mut panel = Self {
            vertices: vec![(0.0, 0.0); made.vertices],
            boxes: vec![(0.0, 0.0); made.edges.len()],
            ..Self::default()
        };
        for (at, edge) in made.edges.iter().enumerate() {
            if let EdgeLabel::Link(child) = edge.label {
                panel.lanes.push(vec![0.0; child.ports.len()]);
                let roots = (0..child.ports.len()).filter(|&nth| child.ports[nth].is_root);
                for nth in roots {
                    below[edge.tentacles[nth]] = Some((at, nth));
                }
            } else {
                below[edge.tentacles[0]] = Some((at, 0));
            }
        }
        for root in (0..made.head.ports.len()).filter(|&port| made.head.ports[port].is_root) {
            panel.size.0 += if root > 0 { BETWEEN_SIDES } else { 0.0 };
            panel.place(made, &below, root, 0.0);
        }
        let links = &made.edges[..panel.lanes.len()];
        let needed: f64 = links.iter().map(|link| box_width(link) + GAP).sum();
        panel.size.0 = panel.size.0.max(needed);
        panel.size.1 = panel.floor + if links.is_empty() { 0.0 } else { 1.5 * LEVEL };
        let spare = (panel.size.0 - needed) / (links.len() + 1) as f64;
        let mut left = 0.0;
        for (link, centre) in links.iter().zip(&mut panel.boxes) {
            let width = box_width(link) + GAP;
            *centre = (left + spare + width / 2.0, panel.size.1 - BOX_HEIGHT / 2.0);
            left += spare + width;
        }
        panel
    }

    /// Puts a vertex and all under it to the right of what is there. `below` has each vertex's
    /// edge and tentacle.
    fn place(
        &mut self,
        made: &Replacement,
        below: &[Option<(usize, usize)>],
        vertex: Vertex,
        y: f64,
    ) {
        let left = self.size.0;
        self.floor = self.floor.max(y + GAP);
        let x = match below[vertex].map(|(at, nth)| (at, nth, &made.edges[at])) {
            None => self.lane(),
            Some((
                at,
                root,
                Edge {
                    label: EdgeLabel::Link(child),
                    tentacles,
                },
            )) => {
                self.lanes[at][root] = self.lane();
                for nth in (root + 1..tentacles.len()).take_while(|&nth| !child.ports[nth].is_root)
                {
                    self.lanes[at][nth] = self.lane();
                    self.place(made, below, tentacles[nth], y + LEVEL / 2.0);
                }
                self.lanes[at][root]
            }
            Some((at, _, edge)) => {
                let children = &edge.tentacles[1..];
                for &child in children.iter() {
                    self.place(made, below, child, y + LEVEL);
                }
                let half = (box_width(edge) + GAP) / 2.0;
                let ends = children.first().zip(children.last());
                let x = ends
                    .map_or(0.0, |(&a, &b)| {
                        (self.vertices[a].0 + self.vertices[b].0) / 2.0
                    })
                    .max(left + half);
                self.size.0 = self.size.0.max(x + half);
                self.boxes[at] = (x, y + 0.45 * LEVEL);
                self.floor = self.floor.max(self.boxes[at].1 + BOX_HEIGHT);
                x
            }
        };
        self.vertices[vertex] = (x, y);
    }

    fn lane(&mut self) -> f64 {
        self.size.0 += LANE;
        self.size.0 - LANE / 2.0
    }
}
