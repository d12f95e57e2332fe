//! A grammar as the regular tree language of its derivations, with one macro tree transducer for
//! each side (Nederhof and Vogler 2012, Theorem 1, from 1 to 2).

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::{Failure, Nonterminal, Production, WorkingGrammar};
use crate::grammar::{Freedom, Grammar, Label, Origin, RuleName, Style, Symbol, Token};
use crate::support::context::Context;

pub struct Bimorphism {
    /// It has all the weights.
    pub center: Grammar,
    /// Each reads a derivation on its first side.
    pub transducers: Vec<Grammar>,
}

/// What a side that has only a number is called in its transducer, where it is the second.
pub(super) fn numbered_side(side: usize) -> String {
    format!("side{}", side + 1)
}

pub fn bimorphism(grammar: &Grammar, context: &Context) -> Result<Bimorphism, Failure> {
    super::refuse_tokens(grammar, 0, "`bimorphism`")?;
    super::refuse_copying(grammar, 0, "`bimorphism`")?;
    let grammar = &*grammar.expanded(context)?;
    let mut working = WorkingGrammar::of(grammar);
    let bytes = working.bytes();
    context.check("the construction", bytes * (1 + working.sides.len()))?;
    let nodes = node_labels(&mut working);
    let name = if working.sides.iter().any(|side| side == "derivation") {
        "center"
    } else {
        "derivation"
    };
    let center = center(&working, &nodes, name).finish(context)?;
    // A transducer deletes nothing, so it also reads the rules that write only on other sides.
    working.link(|_| true);
    let transducers = (0..working.sides.len())
        .map(|side| transducer(&working, &nodes, name, side).finish(context));
    Ok(Bimorphism {
        center,
        transducers: transducers.collect::<Result<_, Failure>>()?,
    })
}

/// Each rule's label in a derivation. Handing a site to an auxiliary tree is no step, and has none.
fn node_labels(working: &mut WorkingGrammar) -> Vec<Option<Symbol>> {
    let name = |rule: &Production| match rule.origin {
        Origin::Written { name, .. } => Some(name.text(&working.symbols)),
        Origin::Skip | Origin::Adjoin | Origin::Alternative { .. } => None,
    };
    let mut names: Vec<Option<String>> = working.rules.iter().map(name).collect();
    // The alternatives of a choice have no names of their own.
    for (head, own) in working.rules_by_head().iter().enumerate() {
        let is_unnamed = |&&at: &&usize| {
            matches!(
                working.rules[at].origin,
                Origin::Written {
                    name: RuleName::Numbered { position: 0, .. },
                    ..
                }
            )
        };
        for (&at, nth) in own.iter().filter(is_unnamed).zip(1..) {
            names[at] = Some(format!("{}.{nth}", working.name(head)));
        }
    }
    let mut uses = FxHashMap::<&str, usize>::default();
    for name in names.iter().flatten() {
        *uses.entry(name).or_default() += 1;
    }
    let skip = if uses.contains_key("skip") {
        working.fresh_symbol("skip")
    } else {
        working.symbols.intern("skip")
    };
    let mut labels = Vec::new();
    for (rule, name) in working.rules.iter().zip(&names) {
        labels.push(match name {
            None => (rule.origin == Origin::Skip).then_some(skip),
            Some(name) if uses[name.as_str()] == 1 => Some(working.symbols.intern(name)),
            Some(_) => None,
        });
    }
    // The copies of a one-sided rule write on different sides, so they must be told apart.
    for (at, name) in names.iter().enumerate() {
        if let (Some(name), None) = (name, labels[at]) {
            let side = working.nonterminals[working.rules[at].head]
                .labels
                .iter()
                .position(Option::is_some);
            labels[at] =
                Some(working.fresh_symbol(&format!("{name}.{}", working.sides[side.unwrap_or(0)])));
        }
    }
    labels
}

/// A rule's node over its links.
fn derivation(rule: &Production, label: Option<Symbol>) -> Vec<Token> {
    let calls = (0..rule.children.len() as u32).map(|link| Token::Call { link, piece: 0 });
    match label {
        None => calls.collect(),
        Some(label) if rule.children.is_empty() => vec![Token::Word(label)],
        Some(label) => [Token::Node(label)]
            .into_iter()
            .chain(calls)
            .chain([Token::Close])
            .collect(),
    }
}

fn center(working: &WorkingGrammar, nodes: &[Option<Symbol>], name: &str) -> WorkingGrammar {
    let mut center = WorkingGrammar {
        sides: vec![name.to_owned()],
        styles: vec![Style::Words],
        freedoms: vec![Freedom::default()],
        ..working.clone()
    };
    let adjoins = FxHashSet::from_iter(working.nonterminals.iter().filter_map(|own| own.site_for));
    for (at, own) in center.nonterminals.iter_mut().enumerate() {
        let name = working.name(at) + if adjoins.contains(&at) { "-aux" } else { "" };
        let labels = smallvec![Some(Label::plain(center.symbols.intern(&name)))];
        *own = Nonterminal {
            labels,
            pieces: smallvec![1],
            alias: None,
            site_for: None,
        };
    }
    for (rule, &label) in center.rules.iter_mut().zip(nodes) {
        rule.terms = vec![derivation(rule, label)];
    }
    center.spell_out_sites();
    center
}

fn transducer(
    working: &WorkingGrammar,
    nodes: &[Option<Symbol>],
    input: &str,
    side: usize,
) -> WorkingGrammar {
    let own = &working.sides[side];
    let output = if own.parse::<usize>().is_ok() {
        numbered_side(side)
    } else {
        own.clone()
    };
    let mut built = WorkingGrammar::new(working.symbols.clone(), vec![input.to_owned(), output]);
    built.styles[1] = working.styles[side];
    let mut by_shape = FxHashMap::default();
    let state = |own: &Nonterminal| {
        let params = own.params(side) as u32;
        let pieces = own.pieces[side];
        *by_shape.entry((params, pieces)).or_insert_with(|| {
            let name = built.fresh_symbol(&if pieces > 1 {
                format!("p{pieces}")
            } else {
                format!("q{params}")
            });
            let labels = smallvec![Some(Label::plain(name)), Some(Label { name, params })];
            built.add_nonterminal(Nonterminal {
                labels,
                pieces: smallvec![1, pieces],
                alias: None,
                site_for: None,
            })
        })
    };
    let states: Vec<usize> = working.nonterminals.iter().map(state).collect();
    // All sites share one `skip`.
    let mut seen = FxHashSet::default();
    for (rule, &label) in working.rules.iter().zip(nodes) {
        if label.is_some() && seen.insert((states[rule.head], label)) {
            let children = rule.children.iter().map(|&child| states[child]).collect();
            let terms = vec![derivation(rule, label), rule.terms[side].clone()];
            built
                .rules
                .push(Production::new(states[rule.head], children, terms));
        }
    }
    WorkingGrammar {
        start: states[working.start],
        ..built
    }
}
