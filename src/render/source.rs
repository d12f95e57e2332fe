//! A binarized source forest, for a person, as JSON and for Graphviz.

use std::fmt::Write;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::picture::escape;
use super::table::{Cell, table};
use crate::decode::source::{Child, SourceForest};
use crate::text::{plural, visible};

#[derive(Serialize)]
struct ForestJson<'a> {
    words: &'a [String],
    nodes: Vec<NodeJson<'a>>,
    edges: Vec<EdgeJson>,
}

#[derive(Serialize)]
struct NodeJson<'a> {
    label: &'a str,
    span: [usize; 2],
    edges: &'a [Vec<Child>],
}

#[derive(Serialize)]
struct EdgeJson {
    head: usize,
    tails: Vec<usize>,
}

pub fn json(forest: &SourceForest) -> impl Serialize {
    let tail = |child: &Child| match *child {
        Child::Node(node) => Some(node),
        Child::Word(_) => None,
    };
    let mut json = ForestJson {
        words: &forest.words,
        nodes: Vec::new(),
        edges: Vec::new(),
    };
    for (head, node) in forest.nodes.iter().enumerate() {
        json.nodes.push(NodeJson {
            label: &node.label,
            span: [node.span.start, node.span.end],
            edges: &node.edges,
        });
        for edge in &node.edges {
            json.edges.push(EdgeJson {
                head,
                tails: edge.iter().filter_map(tail).collect(),
            });
        }
    }
    json
}

/// A row for each node, widest first, and a line for each edge. If there is room, a bar shows the
/// span.
pub fn human(forest: &SourceForest, width: usize) -> String {
    let mut order = Vec::from_iter(forest.nodes.iter().rev());
    order.sort_by_key(|node| (std::cmp::Reverse(node.span.len()), node.span.start));
    let mut columns = vec![0];
    for word in &forest.words {
        columns.push(columns[columns.len() - 1] + visible(word).width().max(1) + 1);
    }
    let sentence = forest.words.join(" ");
    let rows = |has_bars: bool| {
        let mut rows = Vec::from_iter(has_bars.then(|| vec![Cell::plain(&sentence)]));
        for node in &order {
            let start = node.span.start;
            let end = node.span.end;
            let place = if has_bars {
                " ".repeat(columns[start]) + &"─".repeat(columns[end] - columns[start] - 1)
            } else {
                format!("{start}-{end}")
            };
            for (nth, edge) in node.edges.iter().enumerate() {
                let children =
                    Vec::from_iter(edge.iter().map(|&child| forest.label(child))).join(" ");
                let (place, lead) = match nth {
                    0 => (&place[..], format!("{} →", node.label)),
                    _ => ("", " ".repeat(visible(&node.label).width()) + " |"),
                };
                rows.push(vec![
                    Cell::plain(place),
                    Cell::plain(&format!("{lead} {children}")),
                ]);
            }
        }
        table(&rows)
    };
    let barred = (columns[forest.words.len()] < width)
        .then(|| rows(true))
        .filter(|(_, used)| *used <= width);
    let drawing = barred.map_or_else(
        || format!("{}\n{}", visible(&sentence), rows(false).0),
        |(text, _)| text,
    );
    let edges = forest.nodes.iter().map(|node| node.edges.len()).sum();
    format!(
        "{drawing}{}, {}\n",
        plural(forest.nodes.len(), "node"),
        plural(edges, "edge")
    )
}

/// Each edge is a point between its node and its children.
pub fn dot(forest: &SourceForest) -> String {
    let mut out =
        "digraph forest {\n  node [fontname=Helvetica, shape=box];\n  edge [arrowhead=none];\n"
            .to_owned();
    for (at, word) in forest.words.iter().enumerate() {
        _ = writeln!(
            out,
            "  w{at} [label=<{} >, shape=plain];",
            escape::dot(word)
        );
    }
    let words = Vec::from_iter((0..forest.words.len()).map(|at| format!("w{at}")));
    _ = writeln!(
        out,
        "  {{ rank=same; edge [style=invis]; {}; }}",
        words.join(" -> ")
    );
    for (at, node) in forest.nodes.iter().enumerate() {
        _ = writeln!(out, "  n{at} [label=<{} >];", escape::dot(&node.label));
        for (nth, edge) in node.edges.iter().enumerate() {
            _ = writeln!(out, "  e{at}_{nth} [shape=point];\n  n{at} -> e{at}_{nth};");
            for child in edge {
                _ = match child {
                    Child::Node(node) => writeln!(out, "  e{at}_{nth} -> n{node};"),
                    Child::Word(word) => writeln!(out, "  e{at}_{nth} -> w{word};"),
                };
            }
        }
    }
    out + "}\n"
}
