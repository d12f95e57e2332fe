//! What the search works on: an acyclic hypergraph whose edges are whole rules, in target order.

use std::f64::consts::LN_10;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Decoder, LANGUAGE_MODEL, PHRASE_PENALTY, Target, UNKNOWN_WORDS, WORD_PENALTY};
use crate::decode::lm::State;
use crate::forest::{Choice, Component, Edge, Forest, NONE, Node};
use crate::grammar::{SENTENCE_MARKS, Token};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::lists::Lists;
use crate::text;

/// A cycle is unrolled once for each of its nodes, within these bounds, after they all have a
/// derivation.
const ROUNDS: (usize, usize) = (4, 12);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// A run of words.
    Words(State),
    /// A place among the cube's tails.
    Tail(u32),
}

type Parts = SmallVec<[Part; 5]>;
type Tails = SmallVec<[Node; 4]>;

/// The target side of a rule, or of a piece of one.
#[derive(Clone)]
pub struct Template {
    pub choice: Option<Choice>,
    /// The rule's log weight, and that of its words out of context.
    pub score: f64,
    pub parts: Parts,
}

/// Templates, best first, that all apply to the same tails.
pub struct Cube {
    pub templates: Range<u32>,
    pub tails: Tails,
}

#[derive(Default)]
pub struct Plan {
    /// The cubes of each node. Tails come first, and the root is last.
    pub nodes: Lists<Cube>,
    pub templates: Vec<Template>,
    /// Whether a node can only begin the sentence, so that it can be scored after `<s>` at once.
    pub is_initial: Vec<bool>,
    pub model_weight: f64,
}

struct Planner<'a> {
    decoder: &'a Decoder,
    forest: &'a Forest,
    target: Target<'a>,
    context: &'a Context,
    word_score: f64,
    unknown_score: f64,
    rule_score: f64,
    plan: Plan,
    /// For each node of the forest, the latest one of the plan.
    planned: Vec<Node>,
    is_constituent: Vec<bool>,
    bundles: FxHashMap<u32, Range<u32>>,
    /// The nodes that binarizing made, which rules share.
    pairs: FxHashMap<(Option<Part>, [Node; 2]), Node>,
}

impl Plan {
    pub fn new(
        decoder: &Decoder,
        forest: &Forest,
        target: Target,
        context: &Context,
    ) -> Result<Self> {
        let weight = |name| target.grammar.feature_weight(name).unwrap_or(0.0);
        let applies_rules = |node| forest.incoming(node).iter().any(|edge| edge.bundle != NONE);
        let mut planner = Planner {
            decoder,
            forest,
            target,
            context,
            word_score: -weight(WORD_PENALTY) / LN_10,
            unknown_score: weight(UNKNOWN_WORDS),
            rule_score: weight(PHRASE_PENALTY),
            plan: Plan {
                model_weight: weight(LANGUAGE_MODEL),
                ..Plan::default()
            },
            planned: vec![NONE; forest.len()],
            is_constituent: (0..forest.len())
                .map(|node| node == forest.root() || applies_rules(node))
                .collect(),
            bundles: FxHashMap::default(),
            pairs: FxHashMap::default(),
        };
        for component in forest.components() {
            match component {
                Component::Single(node) => _ = planner.node(node)?,
                Component::Cyclic(nodes) => planner.cycle(nodes)?,
            }
        }
        let mut plan = planner.plan;
        let mut end = State::EMPTY;
        let score = plan.model_weight * decoder.model.push(&mut end, "</s>").0;
        let templates = plan.add(Template {
            choice: None,
            score,
            parts: smallvec![Part::Tail(0), Part::Words(end)],
        });
        plan.nodes.push([Cube {
            templates,
            tails: smallvec![planner.planned[forest.root()]],
        }]);
        plan.find_initial();
        Ok(plan)
    }

    fn add(&mut self, template: Template) -> Range<u32> {
        self.templates.push(template);
        self.templates.len() as u32 - 1..self.templates.len() as u32
    }

    fn find_initial(&mut self) {
        self.is_initial = vec![true; self.nodes.len()];
        for node in (0..self.nodes.len()).rev() {
            for cube in &self.nodes[node] {
                for (&tail, place) in cube.tails.iter().zip(0..) {
                    let leads = |template: u32| {
                        self.templates[template as usize].parts.first() == Some(&Part::Tail(place))
                    };
                    self.is_initial[tail as usize] = self.is_initial[tail as usize]
                        && self.is_initial[node]
                        && cube.templates.clone().all(leads);
                }
            }
        }
    }
}

impl Planner<'_> {
    /// Each round makes a copy of every node, from the copies so far.
    fn cycle(&mut self, nodes: Range<usize>) -> Result<()> {
        let mut rounds = nodes.len().clamp(ROUNDS.0, ROUNDS.1);
        while rounds > 0 {
            let mut has_grown = false;
            for node in nodes.clone() {
                has_grown |= self.node(node)?;
            }
            rounds -= usize::from(!has_grown);
        }
        Ok(())
    }

    /// Returns whether the node has just got its first derivation.
    fn node(&mut self, node: usize) -> Result<bool> {
        if !self.is_constituent[node] {
            return Ok(false);
        }
        let mut cubes = Vec::new();
        for &edge in self.forest.incoming(node) {
            let templates = self.templates(edge)?;
            // The children found so far, last first, and the nodes still to be opened.
            let mut open: SmallVec<[(Tails, Tails); 2]> =
                smallvec![(Tails::new(), edge.tails().collect())];
            while let Some((mut tails, mut rest)) = open.pop() {
                match rest.pop().map(|tail| tail as usize) {
                    Some(tail) if !self.is_constituent[tail] => {
                        let longer =
                            |edge: &Edge| rest.iter().copied().chain(edge.tails()).collect();
                        open.extend(
                            self.forest
                                .incoming(tail)
                                .iter()
                                .map(|edge| (tails.clone(), longer(edge))),
                        );
                    }
                    Some(tail) if self.planned[tail] == NONE => {}
                    Some(tail) => {
                        tails.push(self.planned[tail]);
                        open.push((tails, rest));
                    }
                    None => {
                        tails.reverse();
                        if tails.len() > 2 && self.decoder.binarize {
                            cubes.extend(
                                templates
                                    .clone()
                                    .map(|template| self.binarized(template, &tails)),
                            );
                        } else {
                            cubes.push(Cube {
                                templates: templates.clone(),
                                tails,
                            });
                        }
                        let bytes = self.plan.nodes.bytes() + size_of_val(&cubes[..]);
                        self.context
                            .check("the search", bytes + size_of_val(&self.plan.templates[..]))?;
                    }
                }
            }
        }
        if cubes.is_empty() {
            return Ok(false);
        }
        Ok(std::mem::replace(&mut self.planned[node], self.plan.nodes.push(cubes) as Node) == NONE)
    }

    fn templates(&mut self, edge: Edge) -> Result<Range<u32>> {
        if let Some(known) = self.bundles.get(&edge.bundle) {
            return Ok(known.clone());
        }
        let choices = self.forest.bundles().choices(edge).iter();
        let mut templates = choices
            .map(|&choice| self.template(choice))
            .collect::<Result<Vec<_>>>()?;
        templates.sort_by(|a, b| b.score.total_cmp(&a.score));
        if edge.bundle == NONE {
            templates.push(Template {
                choice: None,
                score: 0.0,
                parts: smallvec![Part::Tail(0)],
            });
        }
        let first = self.plan.templates.len() as u32;
        self.plan.templates.extend(templates);
        Ok(self
            .bundles
            .entry(edge.bundle)
            .or_insert(first..self.plan.templates.len() as u32)
            .clone())
    }

    fn template(&self, choice: Choice) -> Result<Template> {
        let Target { grammar, side } = self.target;
        let links = self.forest.bundles().links(&choice);
        let matched = self.forest.bundles().text(grammar, &choice);
        let mut parts = Parts::new();
        let mut score = choice.log_weight
            + if grammar.span(choice.rule).is_some() {
                self.rule_score
            } else {
                0.0
            };
        for &token in grammar.term(choice.rule, side) {
            match token {
                Token::Word(_) if !grammar.writes(token, side) => {}
                Token::Word(word) => {
                    for word in matched
                        .as_deref()
                        .unwrap_or(&grammar.symbols[word])
                        .split(' ')
                    {
                        score += self.append(word, &mut parts);
                    }
                }
                Token::Call { link, piece: 0 } => {
                    parts.extend(
                        links
                            .iter()
                            .position(|&own| own == link)
                            .map(|at| Part::Tail(at as u32)),
                    );
                }
                Token::Node(_) | Token::Close => {}
                _ => {
                    let rule = grammar
                        .rule_name(choice.rule)
                        .map_or("an adjunction site".into(), |name| format!("rule {name}"));
                    let side = text::side(&grammar.sides, side);
                    return Err(Error::unsupported(format!(
                        "{rule} has pieces, parameters or adjunction on {side}"
                    ))
                    .help("--lm needs each nonterminal to be one unbroken string of the output"));
                }
            }
        }
        // A link that is only on other sides writes nothing here, but has a weight.
        for tail in (0..links.len() as u32).map(Part::Tail) {
            if !parts.contains(&tail) {
                parts.push(tail);
            }
        }
        Ok(Template {
            choice: Some(choice),
            score,
            parts,
        })
    }

    /// Adds a word to a template's parts, and returns its score.
    fn append(&self, word: &str, parts: &mut Parts) -> f64 {
        // The search itself begins and ends each sentence.
        if SENTENCE_MARKS.contains(&word) {
            return 0.0;
        }
        let mut state = State::EMPTY;
        if let Some(&Part::Words(run)) = parts.last() {
            state = run;
            parts.pop();
        }
        let (log_probability, is_unknown) = self.decoder.model.push(&mut state, word);
        parts.push(Part::Words(state));
        self.plan.model_weight * log_probability
            + self.word_score
            + if is_unknown { self.unknown_score } else { 0.0 }
    }

    /// Joins links that are neighbours on both sides, by shift and reduce (Zhang et al. 2006).
    fn binarized(&mut self, template: u32, children: &[Node]) -> Cube {
        let whole = self.plan.templates[template as usize].clone();
        let mut parts = Parts::new();
        let mut tails = Tails::new();
        let mut left = children.len();
        let mut spans = SmallVec::<[Range<u32>; 4]>::new();
        for &part in &whole.parts {
            let Part::Tail(place) = part else {
                parts.push(part);
                continue;
            };
            parts.push(Part::Tail(tails.len() as u32));
            tails.push(children[place as usize]);
            spans.push(place..place + 1);
            while let [.., a, b] = &spans[..]
                && left > 2
                && (a.end == b.start || b.end == a.start)
            {
                let span = a.start.min(b.start)..a.end.max(b.end);
                let first = tails.len() - 2;
                parts.pop();
                let between = parts
                    .last()
                    .copied()
                    .filter(|part| matches!(part, Part::Words(_)));
                parts.truncate(parts.len() - usize::from(between.is_some()));
                tails[first] = self.pair([tails[first], tails[first + 1]], between);
                spans[first] = span;
                tails.pop();
                spans.pop();
                left -= 1;
            }
        }
        Cube {
            templates: self.plan.add(Template { parts, ..whole }),
            tails,
        }
    }

    /// The words between keep their own score in the whole rule, so only their state counts here.
    fn pair(&mut self, tails: [Node; 2], between: Option<Part>) -> Node {
        *self.pairs.entry((between, tails)).or_insert_with(|| {
            let parts = [Part::Tail(0)]
                .into_iter()
                .chain(between)
                .chain([Part::Tail(1)])
                .collect();
            let templates = self.plan.add(Template {
                choice: None,
                score: 0.0,
                parts,
            });
            self.plan.nodes.push([Cube {
                templates,
                tails: tails[..].into(),
            }]) as Node
        })
    }
}
