//! Each rule as in figure 4 of Nederhof and Vogler (2012): the head's hyperedge, an arrow, and the
//! hypergraph that replaces it, with the same numbered ports in both.

use std::fmt::Write;

use super::panel::{BOX_HEIGHT, FONT_SIZE, LANE, Panel, box_width, text_width};
use super::{caption, pictured, text};
use crate::render::picture::{GREY, INK, Point, escape, link_colour, svg};
use crate::transform::hypergraph::{Edge, EdgeLabel, HypergraphGrammar, Replacement};

const MARGIN: f64 = 20.0;
/// The distance from the top of a panel to its roots.
const HEADER: f64 = 56.0;
/// The length of the head's tentacles, and the room for the arrow.
const REACH: f64 = 56.0;
const NUMBER_SIZE: f64 = 10.0;

pub fn write(hypergraphs: &HypergraphGrammar) -> String {
    let (rules, note) = pictured(hypergraphs);
    let mut out = String::new();
    let mut width = 0.0f64;
    let mut height = 0.0;
    for rule in rules {
        let replacement = hypergraphs.replacement(rule);
        let caption = caption(hypergraphs, rule);
        let panel = Panel::of(&replacement);
        let head = Edge {
            label: EdgeLabel::Link(replacement.head),
            tentacles: (0..replacement.head.ports.len()).collect(),
        };
        let left = box_width(&head) + REACH;
        _ = writeln!(
            out,
            r#"<g transform="translate({MARGIN},{:.1})">"#,
            height + HEADER
        );
        remark(&mut out, &caption, 0.0, MARGIN - HEADER);
        left_side(&mut out, &head);
        label(
            &mut out,
            "→",
            (left - REACH / 2.0, REACH / 2.0),
            1.5 * FONT_SIZE,
            INK,
            "",
        );
        _ = writeln!(out, r#"<g transform="translate({left:.1},0)">"#);
        right_side(&mut out, &replacement, &panel);
        out += "</g></g>\n";
        width = width.max(left + panel.size.0).max(text_width(&caption));
        height += HEADER + panel.size.1.max(REACH + BOX_HEIGHT) + MARGIN;
        _ = writeln!(
            out,
            r##"<line x2="100%" y1="{height:.1}" y2="{height:.1}" stroke="#D0D7DE"/>"##
        );
    }
    if let Some(note) = note {
        remark(&mut out, &note, MARGIN, height + MARGIN);
        width = width.max(text_width(&note));
        height += 2.0 * MARGIN;
    }
    let family = "Menlo, Consolas, 'DejaVu Sans Mono', monospace";
    let attributes = format!(r#"font-family="{family}" text-anchor="middle" stroke-width="1.3""#);
    svg::opening((width + 2.0 * MARGIN, height), &attributes) + &out + "</svg>\n"
}

/// Where a link's tentacle leaves its box.
fn socket(edge: &Edge, (x, y): Point, nth: usize) -> Point {
    (
        x + (nth as f64 - (edge.tentacles.len() - 1) as f64 / 2.0) * LANE,
        y - BOX_HEIGHT / 2.0,
    )
}

fn left_side(out: &mut String, head: &Edge) {
    let centre = (box_width(head) / 2.0, REACH);
    for nth in 0..head.tentacles.len() {
        let (x, y) = socket(head, centre, nth);
        path(out, &format!("M{x:.1},{y:.1} V0"), INK);
        port(out, nth, (x, 0.0));
    }
    edge_box(out, head, centre, INK);
}

fn right_side(out: &mut String, replacement: &Replacement, panel: &Panel) {
    for (at, (edge, &centre)) in replacement.edges.iter().zip(&panel.boxes).enumerate() {
        let lanes = panel.lanes.get(at);
        let colour = if lanes.is_some() {
            link_colour(at + 1)
        } else {
            INK
        };
        for (nth, &vertex) in edge.tentacles.iter().enumerate() {
            let (x, y) = panel.vertices[vertex];
            let Some(lane) = lanes.map(|lanes| lanes[nth]) else {
                let end = centre.1 + if nth == 0 { -BOX_HEIGHT } else { BOX_HEIGHT } / 2.0;
                path(
                    out,
                    &format!("M{x:.1},{y:.1} L{:.1},{end:.1}", centre.0),
                    GREY,
                );
                continue;
            };
            let (to, top) = socket(edge, centre, nth);
            let floor = panel.floor;
            let end = top - 1.5 * NUMBER_SIZE;
            let middle = (floor + top) / 2.0 - NUMBER_SIZE;
            let down = format!(
                "M{x:.1},{y:.1} Q{lane:.1},{y:.1} {lane:.1},{:.1} V{floor:.1}",
                y + LANE / 2.0
            );
            let across =
                format!("C{lane:.1},{middle:.1} {to:.1},{middle:.1} {to:.1},{end:.1} V{top:.1}");
            path(out, &format!("{down} {across}"), colour);
            label(
                out,
                &(nth + 1).to_string(),
                (to + 6.0, top - 7.0),
                NUMBER_SIZE,
                colour,
                "",
            );
        }
        edge_box(out, edge, centre, colour);
    }
    for (vertex, &(x, y)) in panel.vertices.iter().enumerate() {
        if vertex < replacement.head.ports.len() {
            port(out, vertex, (x, y))
        } else {
            _ = writeln!(
                out,
                r##"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="#{INK}"/>"##
            )
        }
    }
}

fn edge_box(out: &mut String, edge: &Edge, centre: Point, colour: &str) {
    let (frame, style) = match edge.label {
        EdgeLabel::Link(_) => (r#"stroke-width="2""#, r#" font-weight="bold""#),
        EdgeLabel::Node(_) => (r#"rx="8""#, ""),
        EdgeLabel::Word(_) => (r#"rx="8""#, r#" font-style="italic""#),
        EdgeLabel::Sequence => (r#"rx="8" stroke-dasharray="3 2""#, ""),
    };
    let place = svg::frame(centre, box_width(edge), BOX_HEIGHT);
    _ = writeln!(
        out,
        r##"<rect {place} fill="#FFFFFF" stroke="#{colour}" {frame}/>"##
    );
    label(out, text(edge), centre, FONT_SIZE, colour, style);
}

fn port(out: &mut String, nth: usize, (x, y): Point) {
    _ = writeln!(
        out,
        r##"<circle cx="{x:.1}" cy="{y:.1}" r="8" fill="#FFFFFF" stroke="#{INK}"/>"##
    );
    label(out, &(nth + 1).to_string(), (x, y), NUMBER_SIZE, INK, "");
}

fn path(out: &mut String, steps: &str, colour: &str) {
    _ = writeln!(
        out,
        r##"<path d="{steps}" fill="none" stroke="#{colour}"/>"##
    );
}

fn remark(out: &mut String, text: &str, x: f64, y: f64) {
    label(
        out,
        text,
        (x, y),
        FONT_SIZE,
        GREY,
        r#" text-anchor="start""#,
    );
}

fn label(out: &mut String, text: &str, centre: Point, size: f64, colour: &str, style: &str) {
    let at = svg::anchor(centre, size);
    let text = escape::xml(text);
    _ = writeln!(
        out,
        r##"<text {at} font-size="{size}" fill="#{colour}"{style}>{text}</text>"##
    );
}
