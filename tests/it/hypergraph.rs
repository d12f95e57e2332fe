//! The hypergraph grammar, evaluated by hyperedge replacement.

use serde_json::Value;

use crate::laws::for_samples;
use crate::oracle::derivation::by_size;
use crate::oracle::random::Family;
use crate::run::Folder;

#[derive(Clone)]
struct Graph<'a> {
    vertices: usize,
    /// Each edge as its rule has it, and the vertices that it has here.
    terminals: Vec<(&'a Value, Vec<usize>)>,
    open: Vec<(&'a Value, Vec<usize>)>,
    steps: usize,
    log_weight: f64,
}

fn items(list: &Value) -> &[Value] {
    list.as_array().expect("a list")
}

fn number(value: &Value) -> usize {
    value.as_u64().expect("a number") as usize
}

impl<'a> Graph<'a> {
    /// Adds a copy of the rule's graph, with its ports fused to the vertices of the edge that is
    /// gone.
    fn glue(mut self, rule: &'a Value, attached: &[usize]) -> Self {
        let mut places = Vec::from_iter(self.vertices..self.vertices + number(&rule["vertices"]));
        self.vertices += places.len();
        assert_eq!(items(&rule["ports"]).len(), attached.len());
        for (port, &vertex) in items(&rule["ports"]).iter().zip(attached) {
            places[number(port)] = vertex;
        }
        for edge in items(&rule["edges"]) {
            let tentacles = items(&edge["tentacles"])
                .iter()
                .map(|vertex| places[number(vertex)])
                .collect();
            if edge["kind"] == "nonterminal" {
                self.open.push((&edge["label"], tentacles))
            } else {
                self.terminals.push((edge, tentacles))
            }
        }
        // Handing a site on is no step.
        self.steps +=
            usize::from(!rule["name"].is_null() || rule["edges"][0]["kind"] != "nonterminal");
        self.log_weight += rule["log_weight"].as_f64().expect("a weight");
        self
    }

    fn trees(&self, vertex: usize) -> String {
        let own = Vec::from_iter(
            self.terminals
                .iter()
                .filter(|(_, tentacles)| tentacles[0] == vertex),
        );
        let [(edge, tentacles)] = own[..] else {
            panic!("{} edges hang from a vertex", own.len())
        };
        let below: String = tentacles[1..]
            .iter()
            .map(|&child| self.trees(child))
            .collect();
        match (edge["kind"].as_str(), edge["label"].as_str()) {
            (Some("word"), Some(word)) => format!(" {word}"),
            (Some("node"), Some(label)) => format!(" ({label}{below})"),
            (Some("sequence"), None) => below,
            _ => panic!("{edge}"),
        }
    }
}

/// The trees and the halvings of every derivation of at most `max_steps`.
fn evaluate(grammar: &Value, max_steps: usize) -> Vec<(Vec<String>, u32)> {
    let start = items(&grammar["nonterminals"])
        .iter()
        .find(|own| own["name"] == grammar["start"]);
    let ports = items(&start.expect("the start")["ports"]);
    let open = vec![(&grammar["start"], Vec::from_iter(0..ports.len()))];
    let mut agenda = vec![Graph {
        vertices: ports.len(),
        terminals: Vec::new(),
        open,
        steps: 0,
        log_weight: 0.0,
    }];
    let mut found = Vec::new();
    while let Some(mut graph) = agenda.pop() {
        if let Some((label, attached)) = graph.open.pop() {
            let rules = items(&grammar["rules"])
                .iter()
                .filter(|rule| rule["head"] == *label);
            let next = rules.map(|rule| graph.clone().glue(rule, &attached));
            agenda.extend(next.filter(|next| next.steps + next.open.len() <= max_steps));
            continue;
        }
        let side = |side: &Value| {
            let roots = (0..ports.len()).filter(|&port| ports[port]["side"] == *side);
            roots
                .map(|root| graph.trees(root))
                .collect::<String>()
                .trim_start()
                .to_owned()
        };
        let halvings = (-graph.log_weight / std::f64::consts::LN_2).round() as u32;
        found.push((
            items(&grammar["sides"]).iter().map(side).collect(),
            halvings,
        ));
    }
    found
}

#[test]
fn replacing_hyperedges_gives_the_oracles_trees() {
    let mut compared = 0;
    for_samples(&Family::ALL, 8, |folder, sample, _| {
        let grammar: Value =
            serde_json::from_str(&folder.run(&["hypergraph", "g.sg"], "").stdout).expect("JSON");
        let levels = by_size(&sample.grammar, 6, 300);
        let expected = levels
            .iter()
            .flatten()
            .map(|found| (found.trees(), found.cost(&sample.grammar).halvings));
        let mut expected = Vec::from_iter(expected);
        let mut found = evaluate(&grammar, levels.len() - 1);
        expected.sort();
        found.sort();
        assert_eq!(found, expected, "{}", sample.text);
        compared += found.len();
    });
    assert!(compared > 500, "{compared}");
}

#[test]
fn pictures_keep_text_as_text_and_say_where_they_stop() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        (0..301)
            .map(|nth| format!("S -> <\"<b>&{nth}\", w>\n"))
            .collect::<String>(),
    );
    for format in ["svg", "dot"] {
        let made = folder.run(&["hypergraph", "g.sg", "--format", format], "");
        assert!(made.stdout.contains("&lt;b&gt;&amp;299") && !made.stdout.contains("&amp;300"));
        assert!(
            made.stdout.contains("first 300 of 301") && made.stderr.contains("first 300 of 301")
        );
    }
}
