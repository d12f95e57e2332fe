//! A picture for Graphviz, which lays the rows out side by side.

use std::fmt::Write;

use super::{GREY, Kind, Link, Node, Picture, escape, link_colour};

pub fn write(picture: &Picture) -> String {
    let mut out = format!(
        r##"digraph trees {{
  graph [ordering=out, nodesep=0.3, ranksep=0.35, pad=0.2, fontname="Helvetica"];
  node [shape=plain, fontname="Helvetica"];
  edge [dir=none, color="#{GREY}"];
"##
    );
    for (r, row) in picture.rows.iter().enumerate() {
        // The title is the unseen parent of the row's trees, which keeps them in order.
        let title = escape::dot(&row.title);
        _ = writeln!(out, "  subgraph cluster_{r} {{\n    peripheries=0;");
        _ = writeln!(out, "    row{r} [label=<{title}>, fontcolor=\"#{GREY}\"];");
        for (n, node) in row.nodes.iter().enumerate() {
            _ = writeln!(
                out,
                "    n{r}_{n} [label=<{}>, fontcolor=\"#{}\"];",
                label(node),
                node.colour()
            );
            _ = match node.parent {
                Some(parent) => writeln!(out, "    n{r}_{parent} -> n{r}_{n};"),
                None => writeln!(out, "    row{r} -> n{r}_{n} [style=invis];"),
            };
        }
        out += "  }\n";
    }
    out += "  edge [constraint=false, style=dashed];\n";
    for Link { number, ends } in &picture.links {
        let [from, to] = ends.map(|end| format!("n{}_{}", end.row, end.node));
        // From left to right, Graphviz draws a level edge between clusters twice.
        _ = writeln!(
            out,
            "  {to} -> {from} [color=\"#{}\"];",
            link_colour(*number)
        );
    }
    out + "}\n"
}

fn label(node: &Node) -> String {
    let text = escape::dot(&node.label);
    let text = match node.kind {
        Kind::Label => format!("<b>{text}</b>"),
        Kind::Word => format!("<i>{text}</i>"),
        Kind::Remark => text,
    };
    let number = node.number.map_or_else(String::new, |number| {
        let colour = link_colour(number);
        format!(r##"<td border="1" color="#{colour}"><font point-size="10">{number}</font></td>"##)
    });
    format!(r#"<table border="0" cellpadding="1"><tr><td>{text}</td>{number}</tr></table>"#)
}
