//! Random grammars with text, tokens, choices, links by name, attributes, copying and deleting, and
//! all their derivations.
//!
//! No category is recursive, so the derivations can simply be listed. Nothing here is the
//! product's code.

use fastrand::Rng;

use super::braces::{self, Assignments, Braces};

const LABELS: [&str; 4] = ["S", "A", "B", "N"];
const WORDS: [&str; 7] = ["a", "b", "ab", "A", ".", "¿", "1"];
const STYLES: [&str; 4] = ["words", "text", "sentences", "characters"];
/// All that the token matches.
const TEXTS: [&str; 3] = ["1", "2", "12"];
const TOKEN: &str = "token N = /12|[12]/ like 1 2 12";

#[derive(Clone, Copy, PartialEq)]
pub enum Piece {
    Word(&'static str),
    Join,
    Space,
    /// A parameter that still waits for its argument.
    Hole,
}

#[derive(Clone)]
enum Item {
    Piece(Piece),
    Link(usize),
    /// A link to a state with a parameter, and its argument.
    Call(usize, Box<Item>),
    /// Round brackets that are text.
    Brackets(Vec<Item>),
    /// Each alternative has the number of times that its weight is halved.
    Choice(Vec<(Vec<Item>, i32)>),
}

struct Rule {
    head: usize,
    links: Vec<usize>,
    sides: [Vec<Item>; 2],
    halvings: i32,
    /// The braces of each link, and last of the head.
    braces: Vec<Braces>,
}

pub struct Grammar {
    pub styles: [&'static str; 2],
    rules: Vec<Rule>,
    pub has_token: bool,
    links_by_name: bool,
    has_attributes: bool,
    /// Whether the rules have states, of which `A` and `B` have a parameter.
    has_states: bool,
    /// Whether the second side copies and deletes.
    pub is_free: bool,
}

#[derive(Clone, Default)]
pub struct Derivation {
    pub sides: [Vec<Piece>; 2],
    pub halvings: i32,
    assignments: Assignments,
}

impl Grammar {
    pub fn random(rng: &mut Rng) -> Self {
        let styles = [(); 2].map(|()| STYLES[rng.usize(..4)]);
        let (has_attributes, is_free, has_states) = (rng.bool(), rng.bool(), rng.usize(..4) == 0);
        let has_param = |category: usize| has_states && matches!(category, 1 | 2);
        let mut rules = Vec::new();
        for head in 0..LABELS.len() {
            for nth in 0..rng.usize(1..=2) {
                let rank = if head == 3 || nth > 0 && head > 0 {
                    0
                } else {
                    rng.usize(1..=3 - head)
                };
                let links: Vec<usize> = (0..rank).map(|_| rng.usize(head + 1..4)).collect();
                let sides = [0, 1].map(|side| {
                    // The head's parameter is numbered after the links.
                    let times = |_| {
                        if is_free && side == 1 {
                            [0, 1, 1, 2, 2, 3][rng.usize(..6)]
                        } else {
                            1
                        }
                    };
                    let uses = (0..rank + usize::from(has_param(head)))
                        .map(times)
                        .enumerate();
                    let uses = uses.flat_map(|(link, times)| vec![link; times]).collect();
                    let own = items(rng, styles[side], uses, if has_states { 0 } else { 2 });
                    with_arguments(own, rank, &|link| has_param(links[link]))
                });
                let braces = (0..=rank)
                    .map(|_| {
                        if has_attributes {
                            Braces::random(rng)
                        } else {
                            Braces::default()
                        }
                    })
                    .collect();
                rules.push(Rule {
                    head,
                    links,
                    sides,
                    halvings: rng.i32(0..3),
                    braces,
                });
            }
        }
        Self {
            styles,
            rules,
            has_token: rng.bool(),
            links_by_name: !has_states && rng.bool(),
            has_attributes,
            has_states,
            is_free,
        }
    }

    pub fn text(&self) -> String {
        let mut text = format!(
            "spell 1 as {}\nspell 2 as {}\n",
            self.styles[0], self.styles[1]
        );
        if self.links_by_name {
            text += "link by name\n";
        }
        if self.is_free {
            text += "copying 2\ndeleting 2\n";
        }
        if self.has_token {
            text += &format!("{TOKEN}\n");
        }
        for rule in &self.rules {
            let [first, second] = rule.sides.each_ref().map(|side| self.spelt(side, rule));
            let mut head = LABELS[rule.head].to_owned() + &rule.braces[rule.links.len()].text();
            if self.has_states {
                head += if matches!(rule.head, 1 | 2) {
                    "(x1)"
                } else {
                    ""
                };
                text += &format!("[{head} -> {first}, {head} -> {second}]");
            } else {
                text += &format!("{head} -> <{first}, {second}>");
            }
            text += &format!(" @ 1/{}\n", 1 << rule.halvings);
        }
        if self.has_attributes {
            text += braces::STATEMENTS;
        }
        text
    }

    fn spelt(&self, items: &[Item], rule: &Rule) -> String {
        let item = |item: &Item| match item {
            Item::Piece(Piece::Word(word)) if LABELS.contains(word) => format!("\"{word}\""),
            Item::Piece(Piece::Word(word)) => (*word).to_owned(),
            Item::Piece(Piece::Join) => "~".to_owned(),
            Item::Piece(Piece::Space) => "\" \"".to_owned(),
            Item::Piece(Piece::Hole) => "x1".to_owned(),
            Item::Call(link, argument) => {
                format!(
                    "{}({})",
                    self.spelt(&[Item::Link(*link)], rule),
                    self.spelt(std::slice::from_ref(argument), rule)
                )
            }
            &Item::Link(link) => {
                let category = rule.links[link];
                let is_alone = rule
                    .links
                    .iter()
                    .filter(|&&other| other == category)
                    .count()
                    == 1;
                let label = LABELS[category].to_owned() + &rule.braces[link].text();
                if self.links_by_name && is_alone {
                    label
                } else {
                    format!("{label}[{}]", link + 1)
                }
            }
            Item::Brackets(inner) => format!("({})", self.spelt(inner, rule)),
            Item::Choice(alternatives) => {
                let each = |(inner, halvings): &(Vec<Item>, i32)| {
                    format!("{} @ 1/{}", self.spelt(inner, rule), 1 << halvings)
                };
                format!(
                    "({})",
                    alternatives
                        .iter()
                        .map(each)
                        .collect::<Vec<_>>()
                        .join(" | ")
                )
            }
        };
        if items.is_empty() {
            "ε".to_owned()
        } else {
            items.iter().map(item).collect::<Vec<_>>().join(" ")
        }
    }

    /// All the derivations of a category, or `None` if they are more than `limit`.
    pub fn derivations(&self, category: usize, limit: usize) -> Option<Vec<Derivation>> {
        let mut all = Vec::new();
        if category == 3 && self.has_token {
            all.extend(TEXTS.map(|text| Derivation {
                sides: [(); 2].map(|()| vec![Piece::Word(text)]),
                halvings: 0,
                assignments: braces::anything(),
            }));
        }
        for rule in self.rules.iter().filter(|rule| rule.head == category) {
            let mut rows: Vec<Vec<Derivation>> = vec![Vec::new()];
            for &link in &rule.links {
                let below = self.derivations(link, limit)?;
                if rows.len() * below.len() > limit {
                    return None;
                }
                rows = product(&rows, &below, |row, next| {
                    [&row[..], std::slice::from_ref(next)].concat()
                });
            }
            for row in rows {
                let links: Vec<_> = rule
                    .braces
                    .iter()
                    .zip(row.iter().map(|child| &child.assignments))
                    .collect();
                let assignments = rule.braces[row.len()].of_head(&links);
                if assignments.is_empty() {
                    continue;
                }
                let [first, second] = [0, 1].map(|side| ways(&rule.sides[side], &row, side));
                let halvings = rule.halvings + row.iter().map(|child| child.halvings).sum::<i32>();
                all.extend(product(&first, &second, |a, b| Derivation {
                    sides: [a.0.clone(), b.0.clone()],
                    halvings: halvings + a.1 + b.1,
                    assignments: assignments.clone(),
                }));
                if all.len() > limit {
                    return None;
                }
            }
        }
        Some(all)
    }
}

/// A side with each of the links once, among words, marks, brackets and choices.
fn items(rng: &mut Rng, style: &str, mut links: Vec<usize>, depth: usize) -> Vec<Item> {
    let mut all = Vec::new();
    if depth > 0 && rng.usize(..4) == 0 {
        let inside = links.split_off(rng.usize(..=links.len()));
        let alternative = |_| (items(rng, style, inside.clone(), depth - 1), rng.i32(0..2));
        all.push(Item::Choice((0..2).map(alternative).collect()));
    }
    if depth > 0 && style != "words" && rng.usize(..6) == 0 {
        let inside = links.split_off(rng.usize(..=links.len()));
        all.push(Item::Brackets(items(rng, style, inside, depth - 1)));
    }
    all.extend(links.into_iter().map(Item::Link));
    for _ in 0..rng.usize(..3) {
        all.push(Item::Piece(match rng.usize(..10) {
            0..3 if style != "words" => Piece::Join,
            3 if style != "words" => Piece::Space,
            _ => Piece::Word(WORDS[rng.usize(..WORDS.len())]),
        }));
    }
    rng.shuffle(&mut all);
    all
}

/// Makes the link numbered `param` the parameter, and gives each link that needs an argument the
/// item before it.
fn with_arguments(items: Vec<Item>, param: usize, needs_one: &dyn Fn(usize) -> bool) -> Vec<Item> {
    let mut all = Vec::new();
    for item in items {
        let item = match item {
            Item::Link(link) if link == param => Item::Piece(Piece::Hole),
            Item::Link(link) if needs_one(link) => Item::Call(
                link,
                Box::new(all.pop().unwrap_or(Item::Piece(Piece::Word("b")))),
            ),
            other => other,
        };
        all.push(item);
    }
    all
}

/// What the items write in each way of choosing, with the halvings of the alternatives taken.
fn ways(items: &[Item], children: &[Derivation], side: usize) -> Vec<(Vec<Piece>, i32)> {
    let mut all = vec![(Vec::new(), 0)];
    for item in items {
        let own = match item {
            Item::Piece(piece) => vec![(vec![*piece], 0)],
            Item::Link(link) => vec![(children[*link].sides[side].clone(), 0)],
            Item::Call(link, argument) => {
                let (filler, _) = ways(std::slice::from_ref(argument), children, side).remove(0);
                let fill = |&piece: &Piece| {
                    if piece == Piece::Hole {
                        filler.clone()
                    } else {
                        vec![piece]
                    }
                };
                vec![(
                    children[*link].sides[side].iter().flat_map(fill).collect(),
                    0,
                )]
            }
            Item::Brackets(inner) => {
                let enclose = |(pieces, halvings)| {
                    (
                        [vec![Piece::Word("(")], pieces, vec![Piece::Word(")")]].concat(),
                        halvings,
                    )
                };
                ways(inner, children, side)
                    .into_iter()
                    .map(enclose)
                    .collect()
            }
            Item::Choice(alternatives) => alternatives
                .iter()
                .flat_map(|(inner, own)| {
                    ways(inner, children, side)
                        .into_iter()
                        .map(move |(pieces, halvings)| (pieces, halvings + own))
                })
                .collect(),
        };
        all = product(&all, &own, |a, b| ([&a.0[..], &b.0].concat(), a.1 + b.1));
    }
    all
}

fn product<A, B, C>(first: &[A], second: &[B], both: impl Fn(&A, &B) -> C) -> Vec<C> {
    first
        .iter()
        .flat_map(|a| second.iter().map(move |b| (a, b)))
        .map(|(a, b)| both(a, b))
        .collect()
}

/// The text of a side.
pub fn written(pieces: &[Piece], style: &str) -> String {
    let mut text = String::new();
    let mut marks = Vec::new();
    for &piece in pieces {
        let Piece::Word(word) = piece else {
            marks.push(piece);
            continue;
        };
        let is_tight = marks.contains(&Piece::Join)
            || [".", ")"].contains(&word)
            || text.ends_with(['(', '¿']);
        let has_space =
            style == "words" || marks.contains(&Piece::Space) || style != "characters" && !is_tight;
        if has_space && !text.is_empty() {
            text.push(' ');
        }
        text += word;
        marks.clear();
    }
    if style == "sentences" {
        with_capital(&text)
    } else {
        text
    }
}

fn with_capital(text: &str) -> String {
    let Some(at) = text.find(char::is_alphanumeric) else {
        return text.to_owned();
    };
    format!(
        "{}{}{}",
        &text[..at],
        text[at..=at].to_uppercase(),
        &text[at + 1..]
    )
}

/// What is left of a text when all is taken out that does not matter for a match.
pub fn essence(text: &str, style: &str) -> String {
    let mut kept = String::new();
    for word in text.split_whitespace() {
        let parts_letters =
            kept.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric);
        if style == "words" || parts_letters {
            kept.push(' ');
        }
        kept += word;
    }
    if style == "sentences" {
        with_capital(&kept)
    } else {
        kept
    }
}
