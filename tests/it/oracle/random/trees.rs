//! The notations over trees, other than adjunction.

use super::draft::{Draft, LABELS, Plan, WORDS, call, under};
use super::spell;
use crate::oracle::model::{Name, Term};

const STATES: [Name; 3] = ["s", "m", "n"];

fn nested(draft: &mut Draft, plan: &Plan, side: usize) -> Vec<Term> {
    let flat = draft.flat(plan, side);
    draft.nest(flat, 2)
}

pub fn stsg(draft: &mut Draft) {
    for plan in draft.plans(3, 3) {
        let head = LABELS[plan.head];
        let sides = vec![nested(draft, &plan, 0), nested(draft, &plan, 1)];
        let link = |link: usize, _, _| spell::linked(LABELS[plan.links[link]], link, 2);
        let [first, second] = [0, 1].map(|side| match draft.rng.u8(..3) {
            0 => format!("{head}({})", spell::terms(&sides[side], &link)),
            1 => format!("({head} {})", spell::treebank(&sides[side], &link)),
            _ => format!("{head} -> {}", spell::terms(&sides[side], &link)),
        });
        draft.rule(&format!("<{first}, {second}>"), &plan, under(head, sides));
    }
}

pub fn transducer(draft: &mut Draft) {
    for plan in draft.plans(3, 3) {
        let head = LABELS[plan.head];
        let sides = vec![nested(draft, &plan, 0), draft.flat(&plan, 1)];
        let tree = spell::terms(&sides[0], &|link, _, _| {
            format!("x{}:{}", link + 1, LABELS[plan.links[link]])
        });
        let string = spell::terms(&sides[1], &|link, _, _| format!("x{}", link + 1));
        draft.rule(
            &format!("{head}({tree}) -> {string}"),
            &plan,
            under(head, sides),
        );
    }
}

pub fn scftg(draft: &mut Draft) {
    let count = draft.sides;
    let params = [
        [0, draft.rng.usize(..=1), 2],
        [0, draft.rng.usize(..=2), draft.rng.usize(..=2)],
    ];
    for plan in draft.plans(3, 2) {
        let side = |side: usize| {
            let terms = with_params(draft, &plan, side, &params[side]);
            let link = |link: usize, _, args: Vec<String>| {
                spell::applied(&spell::linked(STATES[plan.links[link]], link, count), &args)
            };
            let head = spell::applied(STATES[plan.head], &variables('x', params[side][plan.head]));
            (format!("{head} -> {}", spell::terms(&terms, &link)), terms)
        };
        let (texts, sides): (Vec<_>, Vec<_>) = (0..count).map(side).unzip();
        draft.rule(&format!("[{}]", texts.join(", ")), &plan, sides);
    }
}

pub fn mac(draft: &mut Draft) {
    let params = [0, 1, draft.rng.usize(1..=2)];
    for plan in draft.plans(3, 2) {
        let rank = plan.links.len();
        let (symbol, input) = if rank == 0 {
            let word = draft.pick(&WORDS[0]);
            (word, Term::Word(word))
        } else {
            let label = draft.pick(&["F", "G"]);
            (
                label,
                Term::Node(
                    label,
                    (0..rank).map(|link| call(link, Vec::new())).collect(),
                ),
            )
        };
        let output = vec![one_tree(with_params(draft, &plan, 1, &params))];
        let link = |link: usize, _, args| {
            spell::applied(
                STATES[plan.links[link]],
                &[vec![format!("y{}", link + 1)], args].concat(),
            )
        };
        let left = [
            vec![spell::applied(symbol, &variables('y', rank))],
            variables('x', params[plan.head]),
        ]
        .concat();
        let line = format!(
            "mac {} -> {}",
            spell::applied(STATES[plan.head], &left),
            spell::terms(&output, &link)
        );
        draft.rule(&line, &plan, vec![vec![input], output]);
    }
}

/// Any number of trees that use each parameter once, in any order; `params` says how many each
/// state has.
fn with_params(draft: &mut Draft, plan: &Plan, side: usize, params: &[usize]) -> Vec<Term> {
    let (leaves, inner): (Vec<_>, Vec<_>) =
        (0..plan.links.len()).partition(|&link| params[plan.links[link]] == 0);
    let leaves = leaves.into_iter().map(|link| call(link, Vec::new()));
    let mut terms = draft.among_words(
        plan,
        side,
        leaves
            .chain((0..params[plan.head]).map(Term::Param))
            .collect(),
    );
    for link in inner {
        let args = (0..params[plan.links[link]])
            .map(|_| one_tree(draft.cut(&mut terms).1))
            .collect();
        terms.insert(draft.rng.usize(..=terms.len()), call(link, args));
    }
    draft.nest(terms, 1)
}

fn one_tree(mut terms: Vec<Term>) -> Term {
    if terms.len() == 1 {
        terms.remove(0)
    } else {
        Term::Node("P", terms)
    }
}

fn variables(letter: char, count: usize) -> Vec<String> {
    (1..=count)
        .map(|number| format!("{letter}{number}"))
        .collect()
}
