//! Colouring an entry as it is typed.

use std::ops::Range;

use crate::commands::Command;
use crate::commands::prompt;
use crate::commands::prompt::arguments::{self, Part};
use crate::render::Palette;
use crate::syntax::scan::{self, Bracket, Kind, Token};
use crate::syntax::{KEYWORDS, braces};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    /// A command, a keyword or an arrow.
    Strong,
    /// A comment, a weight or a flag.
    Aside,
    Quoted,
    /// A linked symbol, by the order in which its link first appears.
    Link(usize),
    /// The bracket at the cursor, and the one that pairs with it.
    Paired,
    /// A closing bracket that pairs with none.
    Stray,
}

/// `entry[from..]` in colour. What comes before it is on earlier lines.
pub fn paint(entry: &str, from: usize, cursor: Option<usize>, palette: Palette) -> String {
    // The editor has measured the text, so nothing may be put in the place of a tab.
    let plain = |text: &str| {
        text.split('\t')
            .map(text::visible)
            .collect::<Vec<_>>()
            .join("\t")
    };
    let mut out = String::new();
    let mut at = from;
    for (range, role) in roles(entry, cursor) {
        if range.start < at || entry[range.clone()].contains('\t') {
            continue;
        }
        out += &plain(&entry[at..range.start]);
        at = range.end;
        let text = &entry[range];
        out += &match role {
            Role::Strong => palette.bold(text),
            Role::Aside => palette.dim(text),
            Role::Quoted => palette.good(text),
            Role::Link(number) => palette.link(number, text),
            Role::Paired => palette.warning(text),
            Role::Stray => palette.error(text),
        };
    }
    out + &plain(&entry[at..])
}

/// The stretches of an entry that have a colour, from left to right.
fn roles(entry: &str, cursor: Option<usize>) -> Vec<(Range<usize>, Role)> {
    let tokens: Vec<Token> = scan::tokens(entry, 0..entry.len()).collect();
    let command = text::words(entry)
        .next()
        .and_then(Command::named)
        .filter(|_| !prompt::is_statement(entry));
    let mut roles = brackets(&tokens, cursor);
    match command {
        Some(command) => {
            // In a sentence, a bracket may be just a word.
            roles.retain(|&(_, role)| role != Role::Stray);
            roles.extend(
                tokens
                    .first()
                    .map(|name| (name.range.clone(), Role::Strong)),
            );
            let usage = command.for_prompt();
            roles.extend(arguments::parts(entry, &usage).into_iter().filter_map(
                |(start, part)| match part {
                    Part::Flag(flag) => Some((start..start + flag.len(), Role::Aside)),
                    Part::Operand("|||") => Some((start..start + 3, Role::Strong)),
                    _ => None,
                },
            ));
        }
        None => roles.extend(statement(entry, &braces::tokens(entry, 0..entry.len()))),
    }
    roles.sort_by_key(|(range, _)| range.start);
    roles
}

fn brackets(tokens: &[Token], cursor: Option<usize>) -> Vec<(Range<usize>, Role)> {
    let is_bracket = |token: &&Token| matches!(token.kind, Kind::Open(_) | Kind::Close(_));
    let under = tokens
        .iter()
        .filter(is_bracket)
        .find(|token| Some(token.range.start) == cursor);
    let chosen = under.or_else(|| {
        tokens
            .iter()
            .filter(is_bracket)
            .find(|t| Some(t.range.end) == cursor)
    });
    let mut open = Vec::<&Token>::new();
    let mut roles = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::Open(_) => open.push(token),
            Kind::Close(bracket) => {
                match open.pop_if(|opener| opener.kind == Kind::Open(bracket)) {
                    Some(opener)
                        if chosen
                            .is_some_and(|c| c.range == opener.range || c.range == token.range) =>
                    {
                        roles.extend([opener, token].map(|end| (end.range.clone(), Role::Paired)));
                    }
                    Some(_) => {}
                    None => roles.push((token.range.clone(), Role::Stray)),
                }
            }
            _ => {}
        }
    }
    roles
}

fn statement(entry: &str, tokens: &[Token]) -> Vec<(Range<usize>, Role)> {
    let is_rule = tokens.iter().any(|token| token.kind == Kind::Arrow);
    let mut links = Vec::new();
    let mut roles = Vec::new();
    let mut in_weight = false;
    for (index, token) in tokens.iter().enumerate() {
        in_weight = token.kind == Kind::At || in_weight && token.kind == Kind::Bare;
        let role = match token.kind {
            _ if in_weight => Role::Aside,
            Kind::Comment => Role::Aside,
            Kind::Arrow | Kind::Bar => Role::Strong,
            Kind::Quoted | Kind::Pattern | Kind::Unclosed => Role::Quoted,
            Kind::Bare
                if index == 0 && !is_rule && KEYWORDS.contains(&&entry[token.range.clone()]) =>
            {
                Role::Strong
            }
            Kind::Bare => {
                let Some((name, inside)) = link(entry, &tokens[index..]) else {
                    continue;
                };
                let known = links.iter().position(|&other| other == name);
                if known.is_none() {
                    links.push(name);
                }
                let role = Role::Link(known.map_or(links.len(), |position| position + 1));
                roles.push((inside, role));
                role
            }
            _ => continue,
        };
        roles.push((token.range.clone(), role));
    }
    roles
}

/// If the tokens begin like `NP[1]` or `Neg[1.2]`: the link's name, and what the brackets hold.
fn link<'a>(entry: &'a str, tokens: &[Token]) -> Option<(&'a str, Range<usize>)> {
    let [label, open, inside, ..] = tokens else {
        return None;
    };
    let is_link = open.kind == Kind::Open(Bracket::Square)
        && open.range.start == label.range.end
        && inside.kind == Kind::Bare;
    let name = entry[inside.range.clone()].split(['.', '!']).next()?;
    is_link.then(|| (name, inside.range.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_role(entry: &str, cursor: Option<usize>, wanted: Role) -> Vec<(usize, &str)> {
        let roles = roles(entry, cursor)
            .into_iter()
            .filter(|&(_, role)| role == wanted);
        roles
            .map(|(range, _)| (range.start, &entry[range]))
            .collect()
    }

    #[test]
    fn the_ends_of_a_link_share_a_colour() {
        let found = with_role("S -> <A[x] B[y], B[y] A[x.1]>", None, Role::Link(1));
        assert_eq!(found, [(6, "A"), (8, "x"), (22, "A"), (24, "x.1")]);
        let found = with_role("S -> A{sg, m|f}[1]", None, Role::Link(1));
        assert_eq!(found, [(5, "A{sg, m|f}"), (16, "1")]);
    }

    #[test]
    fn brackets_pair_across_arrows_and_quotes() {
        let entry = "<A -> \">\", B -> b>)";
        assert_eq!(
            with_role(entry, Some(0), Role::Paired),
            [(0, "<"), (17, ">")]
        );
        assert_eq!(with_role(entry, Some(3), Role::Paired), []);
        assert_eq!(with_role(entry, None, Role::Stray), [(18, ")")]);
    }

    #[test]
    fn painting_changes_no_text() {
        for entry in [
            "S → ⟨é[1]\t\"a, é[1]⟩ @ 1 #\tc",
            "parse (a -k 3 ||| b) --(",
            "A[B[1]]",
            " ",
        ] {
            for cursor in 0..=entry.len() {
                assert_eq!(
                    paint(entry, 0, Some(cursor), Palette { colour: false }),
                    entry
                );
            }
        }
    }
}
