//! A hypergraph grammar as JSON, and as pictures with one panel for each rule.

pub mod dot;
pub mod json;
mod panel;
pub mod svg;

use crate::grammar::{Origin, RuleId};
use crate::text::number;
use crate::transform::hypergraph::{Edge, EdgeLabel, HypergraphGrammar};

/// A picture has no more panels than this.
const MAX_PANELS: usize = 300;

/// The rules that a picture shows, and a note if there are more.
pub fn pictured(hypergraphs: &HypergraphGrammar) -> (Vec<RuleId>, Option<String>) {
    let mut rules = hypergraphs.rules();
    let all = rules.len();
    rules.truncate(MAX_PANELS);
    let note = || {
        format!("the picture shows the first {MAX_PANELS} of {all} rules; the JSON has them all")
    };
    (rules, (all > MAX_PANELS).then(note))
}

fn caption(hypergraphs: &HypergraphGrammar, rule: RuleId) -> String {
    let grammar = hypergraphs.grammar;
    let name = match (grammar.rule_name(rule), grammar.rule(rule).origin) {
        (Some(name), _) => format!("({name})"),
        (None, Origin::Skip) => "site left unused".to_owned(),
        (None, _) => "site used".to_owned(),
    };
    match grammar.rule(rule).log_weight {
        0.0 => name,
        log_weight => format!("{name} @ {}", number::weight(log_weight)),
    }
}

/// What stands in an edge's box.
fn text<'a>(edge: &Edge<'a>) -> &'a str {
    match edge.label {
        EdgeLabel::Link(child) => &child.name,
        EdgeLabel::Node(text) | EdgeLabel::Word(text) => text,
        EdgeLabel::Sequence if edge.tentacles.len() == 1 => "ε",
        EdgeLabel::Sequence => "·",
    }
}
