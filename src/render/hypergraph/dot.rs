//! For Graphviz: a cluster for each rule, in which vertices are circles and hyperedges are boxes.

use std::fmt::Write;

use super::{caption, pictured, text};
use crate::render::picture::{GREY, INK, escape, link_colour};
use crate::transform::hypergraph::{EdgeLabel, HypergraphGrammar};

pub fn write(hypergraphs: &HypergraphGrammar) -> String {
    let (rules, note) = pictured(hypergraphs);
    let mut out = format!(
        r##"digraph hypergraphs {{
  graph [fontname=Helvetica, ranksep=0.25, nodesep=0.25, ordering=out];
  node [fontname=Helvetica, shape=box, width=0.3, height=0.3, margin=0.05];
  edge [fontname=Helvetica, fontsize=9, arrowhead=none, color="#{GREY}"];
"##
    );
    out.extend(note.map(|note| format!("  label=<{note}>;\n")));
    for (panel, rule) in rules.into_iter().enumerate() {
        let replacement = hypergraphs.replacement(rule);
        let title = escape::dot(&format!(
            "{}   {} →",
            caption(hypergraphs, rule),
            replacement.head.name
        ));
        _ = writeln!(
            out,
            "  subgraph cluster{panel} {{\n    label=<{title}>; color=\"#{GREY}\";"
        );
        for vertex in 0..replacement.vertices {
            let look = if vertex < replacement.head.ports.len() {
                format!(
                    "shape=circle, fontsize=10, width=0.22, fixedsize=true, label={}",
                    vertex + 1
                )
            } else {
                "shape=point, width=0.08".to_owned()
            };
            _ = writeln!(out, "    v{panel}_{vertex} [{look}];");
        }
        for (at, edge) in replacement.edges.iter().enumerate() {
            let (colour, style) = match edge.label {
                EdgeLabel::Link(_) => (link_colour(at + 1), "bold"),
                EdgeLabel::Sequence => (GREY, "dashed"),
                EdgeLabel::Node(_) | EdgeLabel::Word(_) => (INK, "rounded"),
            };
            let own = format!("e{panel}_{at}");
            let label = escape::dot(text(edge));
            _ = writeln!(
                out,
                "    {own} [label=<{label} >, color=\"#{colour}\", style={style}];"
            );
            for (nth, vertex) in edge.tentacles.iter().enumerate() {
                let (is_above, look) = match edge.label {
                    EdgeLabel::Link(child) => (
                        child.ports[nth].is_root,
                        format!(" [label=\" {}\", color=\"#{colour}\"]", nth + 1),
                    ),
                    _ => (nth == 0, String::new()),
                };
                _ = if is_above {
                    writeln!(out, "    v{panel}_{vertex} -> {own}{look};")
                } else {
                    writeln!(out, "    {own} -> v{panel}_{vertex}{look};")
                };
            }
        }
        out += "  }\n";
    }
    out + "}\n"
}
