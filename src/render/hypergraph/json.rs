//! One JSON object, with a line for each nonterminal and each rule.

use serde_json::{Value, json};

use crate::support::context::Context;
use crate::support::error::Result;
use crate::transform::hypergraph::{Edge, EdgeLabel, HypergraphGrammar, Interface, Port};

pub fn write(hypergraphs: &HypergraphGrammar, context: &Context) -> Result<String> {
    let grammar = hypergraphs.grammar;
    let port = |port: &Port| json!({"side": grammar.sides[port.side], "role": if port.is_root { "root" } else { "argument" }});
    let nonterminal =
        |own: &Interface| json!({"name": own.name, "ports": Vec::from_iter(own.ports.iter().map(port))});
    let rule = |rule| {
        let made = hypergraphs.replacement(rule);
        json!({
            "name": grammar.rule_name(rule),
            "head": made.head.name,
            "log_weight": grammar.rule(rule).log_weight,
            "vertices": made.vertices,
            "ports": Vec::from_iter(0..made.head.ports.len()),
            "edges": Vec::from_iter(made.edges.iter().map(edge)),
        })
    };
    let (sides, start) = (json!(grammar.sides), json!(hypergraphs.start().name));
    let mut out = format!("{{\"sides\":{sides},\"start\":{start},\n\"nonterminals\":[");
    list(&mut out, hypergraphs.nonterminals.iter().map(nonterminal), context)?;
    out += "\n],\"rules\":[";
    list(&mut out, hypergraphs.rules().into_iter().map(rule), context)?;
    Ok(out + "\n]}\n")
}

fn list(out: &mut String, values: impl Iterator<Item = Value>, context: &Context) -> Result<()> {
    for (nth, value) in values.enumerate() {
        *out += if nth == 0 { "\n" } else { ",\n" };
        *out += &value.to_string();
        context.check("the hypergraph grammar", out.len())?;
    }
    Ok(())
}

fn edge(edge: &Edge) -> Value {
    let (kind, label) = match edge.label {
        EdgeLabel::Link(child) => ("nonterminal", Some(child.name.as_str())),
        EdgeLabel::Node(label) => ("node", Some(label)),
        EdgeLabel::Word(word) => ("word", Some(word)),
        EdgeLabel::Sequence => ("sequence", None),
    };
    json!({"kind": kind, "label": label, "tentacles": edge.tentacles})
}
