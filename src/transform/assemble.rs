//! The grammar of a bimorphism (Nederhof and Vogler 2012, Theorem 1, from 2 to 1).
//!
//! The center and the transducers run down one tree together, a symbol at a time. Composing them in
//! pairs would hand the tree on as one more output, and lose which input a rule came from.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bimorphism::numbered_side;
use super::{Failure, Impossible, Nonterminal, Production, WorkingGrammar};
use crate::grammar::{Grammar, Label, Token, term};
use crate::support::context::Context;
use crate::support::lists::Lists;

/// A nonterminal of the result.
#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    /// A nonterminal of each input, all at one subtree. The inputs apply their chain rules in turn,
    /// so that no derivation is found twice, and those before `turn` have done so.
    Together { states: Vec<usize>, turn: usize },
    /// A state that reads nothing, and so concerns one input only.
    Alone { input: usize, state: usize },
}

/// The center, which is input 0, or a transducer. It reads on its last side.
struct Input {
    working: WorkingGrammar,
    by_head: Lists<usize>,
    chains: Lists<usize>,
    /// The rules by head, symbol and number of subtrees.
    by_symbol: FxHashMap<(usize, Token, usize), Vec<usize>>,
}

struct Assembly<'a> {
    inputs: &'a [Input],
    working: WorkingGrammar,
    states: Vec<State>,
    ids: FxHashMap<State, usize>,
    context: &'a Context,
    bytes: usize,
    /// The center's rules that a transducer could not follow, with that input and its state.
    misfits: Vec<(usize, usize, usize)>,
}

/// The center has one side and each transducer two. A failure blames the center as input 0.
pub fn assemble(
    center: &Grammar,
    transducers: &[&Grammar],
    context: &Context,
) -> Result<Grammar, Failure> {
    for (input, grammar) in [&center].into_iter().chain(transducers).enumerate() {
        super::refuse_tokens(grammar, input, "`assemble`")?;
        super::refuse_copying(grammar, input, "`assemble`")?;
    }
    let mut grammars = vec![WorkingGrammar::of(&*center.expanded(context)?)];
    for transducer in transducers {
        let symbols = grammars[grammars.len() - 1].symbols.clone();
        let transducer = transducer.expanded(context)?;
        grammars.push(
            WorkingGrammar::of(&transducer.with_symbols(symbols))
                .without_features()
                .with_sides(&[1, 0]),
        );
    }
    let root = Token::Node(grammars[transducers.len()].fresh_symbol(""));
    let mut symbols = grammars[transducers.len()].symbols.clone();
    let mut inputs = Vec::new();
    for (input, working) in grammars.into_iter().enumerate() {
        let mut working = WorkingGrammar { symbols, ..working };
        working.strip_marks_of_last_side();
        working
            .read_one_symbol_a_rule(root, input, context)
            .map_err(explain)?;
        symbols = working.symbols.clone();
        inputs.push(Input::new(working));
    }
    let working = WorkingGrammar {
        styles: transducers
            .iter()
            .map(|transducer| transducer.styles[1])
            .collect(),
        feature_weights: center.feature_weights.clone(),
        ..WorkingGrammar::new(symbols, side_names(transducers))
    };
    let mut assembly = Assembly {
        inputs: &inputs,
        working,
        states: Vec::new(),
        ids: FxHashMap::default(),
        context,
        bytes: 0,
        misfits: Vec::new(),
    };
    assembly.together(inputs.iter().map(|input| input.working.start).collect(), 0);
    let mut next = 0;
    while next < assembly.states.len() {
        assembly.expand(next)?;
        next += 1;
    }
    assembly.working.trim();
    if assembly.working.rules.is_empty() {
        Err(assembly.mismatch().into())
    } else {
        assembly.working.finish(context)
    }
}

fn explain(failure: Failure) -> Failure {
    let Failure::Impossible(Impossible { rules, .. }) = failure else {
        return failure;
    };
    let impossible = Impossible::new("the center and the transducers cannot be kept in step");
    let help = "let each rule read one symbol, as in `mac q(a(y1, y2), x1) -> …`";
    Impossible {
        rules,
        ..impossible
    }
    .help(help)
    .into()
}

/// The names of the transducers' outputs, if they tell the sides apart.
fn side_names(transducers: &[&Grammar]) -> Vec<String> {
    let names = Vec::from_iter(
        transducers
            .iter()
            .map(|transducer| transducer.sides[1].clone()),
    );
    let are_numbers = names
        .iter()
        .enumerate()
        .all(|(side, name)| *name == numbered_side(side));
    let are_distinct = FxHashSet::from_iter(&names).len() == names.len();
    if are_distinct && !are_numbers {
        names
    } else {
        Grammar::default_sides(names.len())
    }
}

fn read(rule: &Production) -> &[Token] {
    &rule.terms[rule.terms.len() - 1]
}

/// The symbol that a rule reads, and the number of subtrees under it.
fn symbol(rule: &Production) -> Option<(Token, usize)> {
    let root = read(rule).first().filter(|root| root.link().is_none())?;
    Some((*root, read(rule).len().saturating_sub(2)))
}

impl Input {
    fn new(working: WorkingGrammar) -> Self {
        let rules = working.rules.iter().enumerate();
        let mut by_symbol = FxHashMap::<_, Vec<usize>>::default();
        for (at, rule) in rules.clone() {
            if let Some((root, rank)) = symbol(rule) {
                by_symbol
                    .entry((rule.head, root, rank))
                    .or_default()
                    .push(at);
            }
        }
        let chains = rules.filter(|(_, rule)| matches!(read(rule), [Token::Call { .. }]));
        let chains = Lists::grouped(
            working.nonterminals.len(),
            chains.map(|(at, rule)| (rule.head, at)),
        );
        Self {
            by_head: working.rules_by_head(),
            chains,
            by_symbol,
            working,
        }
    }
}

impl Assembly<'_> {
    fn together(&mut self, states: Vec<usize>, turn: usize) -> usize {
        let has_chains = |&input: &usize| !self.inputs[input].chains[states[input]].is_empty();
        let turn = (turn..states.len())
            .find(has_chains)
            .unwrap_or(states.len());
        self.intern(State::Together { states, turn })
    }

    fn intern(&mut self, state: State) -> usize {
        if let Some(&known) = self.ids.get(&state) {
            return known;
        }
        let parts: Vec<(usize, usize)> = match &state {
            State::Together { states, .. } => states.iter().copied().enumerate().collect(),
            &State::Alone { input, state } => vec![(input, state)],
        };
        let names = Vec::from_iter(
            parts
                .iter()
                .map(|&(input, state)| self.inputs[input].working.name(state)),
        );
        let name = self.working.symbols.intern(&names[0]);
        let (labels, pieces) = self.working.sides.iter().map(|_| (None, 1)).unzip();
        let mut built = Nonterminal {
            labels,
            pieces,
            alias: Some(names.join("+")),
            site_for: None,
        };
        for (input, state) in parts.into_iter().filter(|&(input, _)| input > 0) {
            let own = &self.inputs[input].working.nonterminals[state];
            built.labels[input - 1] = own.labels[0].map(|label| Label { name, ..label });
            built.pieces[input - 1] = own.pieces[0];
        }
        self.bytes += 512;
        self.ids.insert(state.clone(), self.states.len());
        self.states.push(state);
        self.working.add_nonterminal(built)
    }

    fn expand(&mut self, head: usize) -> Result<(), Failure> {
        let inputs = self.inputs;
        let (states, turn) = match self.states[head].clone() {
            State::Together { states, turn } => (states, turn),
            State::Alone { input, state } => {
                let mut own = inputs[input].by_head[state].iter();
                return own.try_for_each(|&at| self.add(head, Vec::new(), &[(input, at)]));
            }
        };
        for input in turn..inputs.len() {
            for &at in &inputs[input].chains[states[input]] {
                let mut next = states.clone();
                next[input] = self.subtrees(input, at)[0];
                let child = self.together(next, input);
                self.add(head, vec![child], &[(input, at)])?;
            }
        }
        for &at in &inputs[0].by_head[states[0]] {
            let Some((root, rank)) = symbol(&inputs[0].working.rules[at]) else {
                continue;
            };
            let fitting = |input: usize| {
                inputs[input]
                    .by_symbol
                    .get(&(states[input], root, rank))
                    .ok_or(input)
            };
            match (1..inputs.len())
                .map(fitting)
                .collect::<Result<Vec<_>, usize>>()
            {
                Ok(choices) => self.combine(head, rank, &mut vec![(0, at)], &choices)?,
                Err(input) => self.misfits.push((at, input, states[input])),
            }
        }
        Ok(())
    }

    /// Adds a rule for each way to go on choosing one of each transducer's rules.
    fn combine(
        &mut self,
        head: usize,
        rank: usize,
        chosen: &mut Vec<(usize, usize)>,
        choices: &[&Vec<usize>],
    ) -> Result<(), Failure> {
        let Some((first, rest)) = choices.split_first() else {
            let below = Vec::from_iter(chosen.iter().map(|&(input, at)| self.subtrees(input, at)));
            let children = (0..rank)
                .map(|nth| self.together(below.iter().map(|own| own[nth]).collect(), 0))
                .collect();
            return self.add(head, children, chosen);
        };
        for &at in *first {
            chosen.push((chosen.len(), at));
            self.combine(head, rank, chosen, rest)?;
            chosen.pop();
        }
        Ok(())
    }

    /// The nonterminals in which a rule reads on, from left to right.
    fn subtrees(&self, input: usize, at: usize) -> Vec<usize> {
        let rule = &self.inputs[input].working.rules[at];
        read(rule)
            .iter()
            .filter_map(|token| Some(rule.children[token.link()?]))
            .collect()
    }

    /// Adds the rule that applies some inputs' rules at once. `children` read their subtrees.
    fn add(
        &mut self,
        head: usize,
        children: Vec<usize>,
        parts: &[(usize, usize)],
    ) -> Result<(), Failure> {
        // The inputs that wait while another applies a chain rule hand everything on.
        let waiting = |side| match children[..] {
            [child] if parts.len() == 1 => self.working.nonterminals[child].handed_on(side, 0),
            _ => Vec::new(),
        };
        let terms = (0..self.working.sides.len()).map(waiting).collect();
        let mut built = Production::new(head, children, terms);
        for &(input, at) in parts {
            let rule = &self.inputs[input].working.rules[at];
            let mut links = vec![None; rule.children.len()];
            for (nth, link) in term::link_order(read(rule)).into_iter().enumerate() {
                links[link] = Some(nth);
            }
            let place = |(link, &state): (Option<usize>, &usize)| {
                link.unwrap_or_else(|| {
                    built
                        .children
                        .push(self.intern(State::Alone { input, state }));
                    built.children.len() - 1
                })
            };
            let links: Vec<usize> = links.into_iter().zip(&rule.children).map(place).collect();
            built.log_base += rule.log_base;
            match input {
                0 => {
                    built.origin = rule.origin;
                    built.features = rule.features.clone();
                }
                _ => {
                    built.terms[input - 1] = rule.terms[0]
                        .iter()
                        .map(|token| token.relinked(|link| links[link]))
                        .collect()
                }
            }
        }
        self.bytes += built.bytes();
        self.working.rules.push(built);
        Ok(self.context.check("the construction", self.bytes)?)
    }

    fn mismatch(&self) -> Impossible {
        let impossible = Impossible::new("the center derives no tree that every transducer reads");
        let Some(&(at, input, state)) = self.misfits.first() else {
            return impossible;
        };
        let rule = &self.inputs[0].working.rules[at];
        let transducer = &self.inputs[input];
        let Some((Token::Word(name) | Token::Node(name), rank)) = symbol(rule) else {
            return impossible;
        };
        let name = &self.working.symbols[name];
        let subtrees = crate::text::plural(rank, "subtree");
        let first = transducer.by_head[state]
            .iter()
            .find_map(|&at| transducer.working.rules[at].span());
        impossible
            .rule(0, rule.span(), format!("derives `{name}` with {subtrees}"))
            .rule(input, first, "no rule of this state reads that")
    }
}
