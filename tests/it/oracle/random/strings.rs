//! The notations over strings.

use super::draft::{Draft, LABELS, Plan, call, under};
use super::spell;
use crate::oracle::model::{Name, Rule, Term};

pub fn scfg(draft: &mut Draft) {
    for plan in draft.plans(3, 4) {
        let sides = (0..draft.sides)
            .map(|side| draft.flat(&plan, side))
            .collect();
        one_head(draft, &plan, sides);
    }
}

fn one_head(draft: &mut Draft, plan: &Plan, sides: Vec<Vec<Term>>) {
    let link = |link: usize, _, _| spell::linked(LABELS[plan.links[link]], link, sides.len());
    let right = sides
        .iter()
        .map(|side| spell::terms(side, &link))
        .collect::<Vec<_>>()
        .join(", ");
    let head = LABELS[plan.head];
    let line = if sides.len() == 1 {
        format!("{head} -> {right}")
    } else {
        format!("{head} -> <{right}>")
    };
    draft.rule(&line, plan, under(head, sides));
}

pub fn two_heads(draft: &mut Draft) {
    // Categories share labels on each side, so only the pair tells them apart.
    const HEADS: [[Name; 2]; 3] = [["S", "D"], ["A", "D"], ["A", "S"]];
    for plan in draft.plans(3, 3) {
        let [(first, source), (second, target)] = [0, 1].map(|side| {
            let head = HEADS[plan.head][side];
            let terms = draft.flat(&plan, side);
            let link = |link: usize, _, _| spell::linked(HEADS[plan.links[link]][side], link, 2);
            (
                format!("{head} -> {}", spell::terms(&terms, &link)),
                vec![Term::Node(head, terms)],
            )
        });
        draft.rule(&format!("<{first}, {second}>"), &plan, vec![source, target]);
    }
}

/// In the model `W[]` is a link to category 2 or 3, by its side, which writes on that side only.
pub fn unlinked(draft: &mut Draft) {
    for (position, mut plan) in draft.plans(2, 2).into_iter().enumerate() {
        let mut sides = vec![draft.flat(&plan, 0), draft.flat(&plan, 1)];
        for (side, terms) in sides.iter_mut().enumerate() {
            if position == side || draft.one_in(6) {
                terms.insert(
                    draft.rng.usize(..=terms.len()),
                    call(plan.links.len(), Vec::new()),
                );
                plan.links.push(2 + side);
            }
        }
        let link = |link: usize, _, _| match plan.links[link] {
            category @ 0..2 => spell::linked(LABELS[category], link, 2),
            _ => "W[]".into(),
        };
        let [first, second] = [0, 1].map(|side| spell::terms(&sides[side], &link));
        let head = LABELS[plan.head];
        draft.rule(
            &format!("{head} -> <{first}, {second}>"),
            &plan,
            under(head, sides),
        );
    }
    // Where `W` recurs, an open side has infinitely many derivations.
    let ranks: &[usize] = if draft.sparse { &[0, 0, 1] } else { &[0, 0] };
    for &rank in ranks {
        let plan = Plan {
            head: 2,
            links: vec![2; rank],
            silent: false,
        };
        let terms = draft.flat(&plan, 0);
        let rule = draft.write(
            &format!("W -> {}", spell::terms(&terms, &|_, _, _| "W".into())),
            &plan,
            Vec::new(),
        );
        for side in 0..2 {
            let mut sides = vec![Vec::new(); 2];
            sides[side] = vec![vec![Term::Node("W", terms.clone())]];
            draft.add(Rule {
                head: 2 + side,
                links: vec![2 + side; rank],
                sides,
                ..rule.clone()
            });
        }
    }
}

pub fn itg(draft: &mut Draft) {
    for plan in draft.plans(3, 4) {
        let link = |(link, &category): (usize, &usize)| {
            (
                LABELS[category].to_string(),
                [0, 1].map(|_| vec![call(link, Vec::new())]),
            )
        };
        let mut items: Vec<_> = plan.links.iter().enumerate().map(link).collect();
        let mut words = [0, 1].map(|side| draft.among_words(&plan, side, Vec::new()));
        while items.is_empty() || words.iter().any(|side| !side.is_empty()) {
            let pair = words.each_mut().map(|side| Vec::from_iter(side.pop()));
            let text = pair
                .each_ref()
                .map(|word| spell::terms(word, &|_, _, _| unreachable!("only words")));
            items.push((text.join("/"), pair));
        }
        draft.rng.shuffle(&mut items);
        if let ([(text, _)], 1) = (&mut items[..], plan.links.len()) {
            *text = format!("[{text}]");
        }
        while items.len() > 1 {
            let length = draft.rng.usize(2..=items.len());
            let start = draft.rng.usize(..=items.len() - length);
            let (texts, mut pairs): (Vec<_>, Vec<_>) = items.drain(start..start + length).unzip();
            let inner = texts.join(" ");
            let inverted = draft.rng.bool();
            let source = pairs.iter().flat_map(|pair| pair[0].clone()).collect();
            if inverted {
                pairs.reverse();
            }
            let target = pairs.iter().flat_map(|pair| pair[1].clone()).collect();
            items.insert(
                start,
                (
                    if inverted {
                        format!("<{inner}>")
                    } else {
                        format!("[{inner}]")
                    },
                    [source, target],
                ),
            );
        }
        let (text, sides) = items.remove(0);
        let head = LABELS[plan.head];
        draft.rule(
            &format!("{head} -> {text}"),
            &plan,
            under(head, sides.into()),
        );
    }
}

pub fn join(draft: &mut Draft) {
    for plan in draft.plans(3, 4) {
        let sides = vec![draft.flat(&plan, 0), draft.flat(&plan, 1)];
        if sides.iter().any(Vec::is_empty) {
            one_head(draft, &plan, sides);
            continue;
        }
        // The first columns of this order hold the links, and words take any of the rest.
        let rank = plan.links.len();
        let mut columns: Vec<usize> = (0..sides[0].len().max(sides[1].len())).collect();
        draft.rng.shuffle(&mut columns);
        let [(order1, row1), (order2, row2)] = [0, 1].map(|side| {
            let mut row = vec!["ε"; columns.len()];
            let mut free = columns[rank..].to_vec();
            draft.rng.shuffle(&mut free);
            let place = |term: &Term| {
                let (column, cell) = match *term {
                    Term::Call { link, .. } => (columns[link], LABELS[plan.links[link]]),
                    Term::Word(word) => (free.remove(0), word),
                    _ => unreachable!("the side is flat"),
                };
                row[column] = cell;
                column
            };
            let places: Vec<usize> = sides[side].iter().map(place).collect();
            let number = |column| {
                places
                    .iter()
                    .filter(|&other| other <= column)
                    .count()
                    .to_string()
            };
            (
                places.iter().map(number).collect::<Vec<_>>().join(" "),
                row.join(" "),
            )
        });
        let head = LABELS[plan.head];
        draft.rule(
            &format!("{head} -> join [{order1}] [{order2}] ({row1}, {row2})"),
            &plan,
            under(head, sides),
        );
    }
}

pub fn pieces(draft: &mut Draft) {
    const PIECES: [[Name; 3]; 3] = [["S"; 3], ["A.1", "A.2", "A.3"], ["B.1", "B.2", "B.3"]];
    let counts = [
        [1, 1],
        [2, draft.rng.usize(1..=2)],
        [draft.rng.usize(1..=3), draft.rng.usize(1..=2)],
    ];
    for plan in draft.plans(3, 2) {
        let [(first, source), (second, target)] = [0, 1].map(|side| {
            let count = |link: usize| counts[plan.links[link]][side];
            let calls = |link| {
                (0..count(link)).map(move |piece| Term::Call {
                    link,
                    piece,
                    args: Vec::new(),
                })
            };
            let mut pieces = vec![Vec::new(); counts[plan.head][side]];
            for term in
                draft.among_words(&plan, side, (0..plan.links.len()).flat_map(calls).collect())
            {
                pieces[draft.rng.usize(..counts[plan.head][side])].push(term);
            }
            let link = |link: usize, piece: usize, _| match count(link) {
                1 => spell::linked(LABELS[plan.links[link]], link, 2),
                _ => format!("{}[{}.{}]", LABELS[plan.links[link]], link + 1, piece + 1),
            };
            let text = pieces
                .iter()
                .map(|piece| spell::terms(piece, &link))
                .collect::<Vec<_>>()
                .join(" ; ");
            let labels = if pieces.len() == 1 {
                [LABELS[plan.head]; 3]
            } else {
                PIECES[plan.head]
            };
            (
                text,
                labels
                    .into_iter()
                    .zip(pieces)
                    .map(|(label, piece)| vec![Term::Node(label, piece)])
                    .collect(),
            )
        });
        let rule = draft.write(
            &format!("{} -> <{first}, {second}>", LABELS[plan.head]),
            &plan,
            vec![source, target],
        );
        draft.add(rule);
    }
}
