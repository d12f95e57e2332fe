//! One JSON object, with a line for each nonterminal and each rule.

use serde::Serialize;

use crate::support::context::Context;
use crate::support::error::Result;
use crate::transform::hypergraph::{Edge, EdgeLabel, HypergraphGrammar, Port};

#[derive(Serialize)]
struct NonterminalJson<'a> {
    name: &'a str,
    ports: Vec<PortJson<'a>>,
}

#[derive(Serialize)]
struct PortJson<'a> {
    side: &'a str,
    role: &'static str,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    name: Option<String>,
    head: &'a str,
    log_weight: f64,
    vertices: usize,
    ports: Vec<usize>,
    edges: Vec<EdgeJson<'a>>,
}

#[derive(Serialize)]
struct EdgeJson<'a> {
    kind: &'static str,
    label: Option<&'a str>,
    tentacles: Vec<usize>,
}

pub fn write(hypergraphs: &HypergraphGrammar, context: &Context) -> Result<String> {
    let grammar = hypergraphs.grammar;
    let port = |port: &Port| PortJson {
        side: &grammar.sides[port.side],
        role: if port.is_root { "root" } else { "argument" },
    };
    let nonterminals = hypergraphs.nonterminals.iter().map(|own| NonterminalJson {
        name: &own.name,
        ports: own.ports.iter().map(port).collect(),
    });
    let rules = hypergraphs.rules().into_iter().map(|rule| {
        let replacement = hypergraphs.replacement(rule);
        RuleJson {
            name: grammar.rule_name(rule),
            head: &replacement.head.name,
            log_weight: grammar.rule(rule).log_weight,
            vertices: replacement.vertices,
            ports: (0..replacement.head.ports.len()).collect(),
            edges: replacement.edges.into_iter().map(edge).collect(),
        }
    });
    let sides = text(&grammar.sides);
    let start = text(&hypergraphs.start().name);
    let mut out = format!("{{\"sides\":{sides},\"start\":{start},\n\"nonterminals\":[");
    list(&mut out, nonterminals, context)?;
    out += "\n],\"rules\":[";
    list(&mut out, rules, context)?;
    Ok(out + "\n]}\n")
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("names and numbers are JSON")
}

fn list(
    out: &mut String,
    values: impl Iterator<Item = impl Serialize>,
    context: &Context,
) -> Result<()> {
    for (nth, value) in values.enumerate() {
        *out += if nth == 0 { "\n" } else { ",\n" };
        *out += &text(&value);
        context.check("the hypergraph grammar", out.len())?;
    }
    Ok(())
}

fn edge(edge: Edge) -> EdgeJson {
    let (kind, label) = match edge.label {
        EdgeLabel::Link(child) => ("nonterminal", Some(child.name.as_str())),
        EdgeLabel::Node(label) => ("node", Some(label)),
        EdgeLabel::Word(word) => ("word", Some(word)),
        EdgeLabel::Sequence => ("sequence", None),
    };
    EdgeJson {
        kind,
        label,
        tentacles: edge.tentacles,
    }
}
