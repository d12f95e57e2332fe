//! Writing one side as a tree grammar of Tiburon, and two as a transducer.

use std::borrow::Cow;

use crate::formats::tool::{Tool, names};
use crate::grammar::{Grammar, Token, term};
use crate::support::context::Context;
use crate::text::number::exact_weight;
use crate::text::{self, comment};
use crate::transform::convert::Changes;
use crate::transform::{Failure, Production, WorkingGrammar};

const TIBURON: Tool = Tool {
    name: "Tiburon",
    most_sides: 2,
};

pub fn grammar(
    grammar: &Grammar,
    title: &str,
    context: &Context,
) -> Result<(String, Changes), Failure> {
    let mut working = WorkingGrammar::of(grammar).without_features();
    TIBURON.check(&working, context, |token| {
        let (Token::Word(symbol) | Token::Node(symbol)) = token else {
            return None;
        };
        // Tiburon looks for comments and arrows before it looks for quotes.
        let symbol = &grammar.symbols[symbol];
        let mark = ["%", "->", "\""]
            .into_iter()
            .find(|mark| symbol.contains(mark) && symbol != "\"")?;
        Some(format!(
            "Tiburon has no way to quote the `{mark}` in `{symbol}`"
        ))
    })?;
    working.link(|_| true);
    let changes = Changes {
        rooted: make_trees(&mut working),
        ..Changes::default()
    };
    // In a tree grammar only its name tells a state from a terminal.
    let terminals = working
        .rules
        .iter()
        .filter(|rule| rule.terms.len() == 1)
        .flat_map(|rule| &rule.terms[0]);
    let terminals = terminals.filter_map(|&token| match token {
        Token::Word(symbol) | Token::Node(symbol) => Some(working.symbols[symbol].to_owned()),
        _ => None,
    });
    let terminals: rustc_hash::FxHashSet<String> = terminals.collect();
    let states = names(&working, terminals.clone(), |name| {
        let name = name.replace(|c: char| !c.is_alphanumeric() && !"-+/'".contains(c), "_");
        if name.is_empty() || terminals.contains(&name) {
            format!("q_{name}")
        } else {
            name
        }
    });
    let mut out = format!("{}{}\n", comment('%', title), states[working.start]);
    for rule in &working.rules {
        context.check_cancelled()?;
        let state = |link: usize| &states[rule.children[link]];
        out += &states[rule.head];
        let right = if let [input, output] = &rule.terms[..] {
            out += ".";
            out += &side(&working, input, |link| format!("x{link}:"));
            side(&working, output, |link| format!("{}.x{link}", state(link)))
        } else {
            side(&working, &rule.terms[0], |link| state(link).clone())
        };
        // With a weight after it, no `#` or `@` in a word is taken for one.
        out += &format!(" -> {right} # {}\n", exact_weight(rule.log_base));
    }
    Ok((out, changes))
}

/// Puts each sequence of trees under a node, unless it is an output with no node in any rule, and
/// says whether there was one.
fn make_trees(working: &mut WorkingGrammar) -> bool {
    let mut any = false;
    for side in 0..working.sides.len() {
        let has_nodes = |rule: &Production| rule.terms[side].contains(&Token::Close);
        if side == 1 && !working.rules.iter().any(has_nodes) {
            continue;
        }
        for at in 0..working.rules.len() {
            let Production {
                head, ref terms, ..
            } = working.rules[at];
            if term::tree_end(&terms[side], 0) < terms[side].len() {
                let label = working.name(head).replace(['%', '"', '>'], "_");
                let root = working.symbols.intern(&label);
                let own = &mut working.rules[at].terms[side];
                own.insert(0, Token::Node(root));
                own.push(Token::Close);
                any = true;
            }
        }
    }
    any
}

fn side(working: &WorkingGrammar, term: &[Token], link: impl Fn(usize) -> String) -> String {
    let mut out = String::new();
    let mut is_first = true;
    for &token in term {
        if !is_first && token != Token::Close {
            out.push(' ');
        }
        match token {
            Token::Word(word) => out += &quoted(&working.symbols[word]),
            Token::Node(label) => out.extend([&quoted(&working.symbols[label]), "("]),
            Token::Close => out += if is_first { "*e*)" } else { ")" },
            _ => out.extend(token.link().map(&link)),
        }
        is_first = token.opens();
    }
    if term.is_empty() {
        "*e*".to_owned()
    } else {
        out
    }
}

fn quoted(symbol: &str) -> Cow<'_, str> {
    let is_bare =
        symbol != "*e*" && !symbol.contains(|c| text::is_space(c) || "().:\"#@".contains(c));
    if is_bare {
        symbol.into()
    } else {
        format!("\"{symbol}\"").into()
    }
}
