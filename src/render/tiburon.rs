//! Writing one side as a tree grammar of Tiburon, and two as a transducer.

use std::borrow::Cow;

use super::grammar::comment;
use super::plain::{Tool, names};
use crate::grammar::{Grammar, Token, term};
use crate::text;
use crate::text::number::exact_weight;
use crate::transform::convert::Changes;
use crate::transform::{Made, Production, Sketch};

const TIBURON: Tool = Tool { name: "Tiburon", most_sides: 2 };

pub fn write(grammar: &Grammar, title: &str) -> Made<(String, Changes)> {
    let mut sketch = Sketch::of(grammar).without_features();
    TIBURON.check(&sketch, |token| {
        let (Token::Word(symbol) | Token::Node(symbol)) = token else { return None };
        // Tiburon looks for comments and arrows before it looks for quotes.
        let symbol = &grammar.symbols[symbol];
        let mark = ["%", "->", "\""].into_iter().find(|mark| symbol.contains(mark) && symbol != "\"")?;
        Some(format!("Tiburon has no way to quote the `{mark}` in `{symbol}`"))
    })?;
    sketch.link(|_| true);
    let changes = Changes { rooted: make_trees(&mut sketch), ..Changes::default() };
    // In a tree grammar only its name tells a state from a terminal.
    let terminals = sketch.rules.iter().filter(|rule| rule.terms.len() == 1).flat_map(|rule| &rule.terms[0]);
    let terminals = terminals.filter_map(|&token| match token {
        Token::Word(symbol) | Token::Node(symbol) => Some(sketch.symbols[symbol].to_owned()),
        _ => None,
    });
    let terminals: rustc_hash::FxHashSet<String> = terminals.collect();
    let states = names(&sketch, terminals.clone(), |name| {
        let name = name.replace(|c: char| !c.is_alphanumeric() && !"-+/'".contains(c), "_");
        if name.is_empty() || terminals.contains(&name) { format!("q_{name}") } else { name }
    });
    let mut out = format!("{}{}\n", comment('%', title), states[sketch.start]);
    for rule in &sketch.rules {
        let state = |link: usize| &states[rule.children[link]];
        out += &states[rule.head];
        let right = if let [input, output] = &rule.terms[..] {
            out += ".";
            out += &side(&sketch, input, |link| format!("x{link}:"));
            side(&sketch, output, |link| format!("{}.x{link}", state(link)))
        } else {
            side(&sketch, &rule.terms[0], |link| state(link).clone())
        };
        // With a weight after it, no `#` or `@` in a word is taken for one.
        out += &format!(" -> {right} # {}\n", exact_weight(rule.log_base));
    }
    Ok((out, changes))
}

/// Puts each sequence of trees under a node, unless it is an output with no node in any rule, and says
/// whether there was one.
fn make_trees(sketch: &mut Sketch) -> bool {
    let mut any = false;
    for side in 0..sketch.sides.len() {
        let has_nodes = |rule: &Production| rule.terms[side].contains(&Token::Close);
        if side == 1 && !sketch.rules.iter().any(has_nodes) {
            continue;
        }
        for at in 0..sketch.rules.len() {
            let Production { head, ref terms, .. } = sketch.rules[at];
            if term::tree_end(&terms[side], 0) < terms[side].len() {
                let label = sketch.name(head).replace(['%', '"', '>'], "_");
                let (root, own) = (sketch.symbols.intern(&label), &mut sketch.rules[at].terms[side]);
                own.insert(0, Token::Node(root));
                own.push(Token::Close);
                any = true;
            }
        }
    }
    any
}

fn side(sketch: &Sketch, term: &[Token], link: impl Fn(usize) -> String) -> String {
    let (mut out, mut is_first) = (String::new(), true);
    for &token in term {
        if !is_first && token != Token::Close {
            out.push(' ');
        }
        match token {
            Token::Word(word) => out += &quoted(&sketch.symbols[word]),
            Token::Node(label) => out.extend([&quoted(&sketch.symbols[label]), "("]),
            Token::Close => out += if is_first { "*e*)" } else { ")" },
            _ => out.extend(token.link().map(&link)),
        }
        is_first = token.opens();
    }
    if term.is_empty() { "*e*".to_owned() } else { out }
}

fn quoted(symbol: &str) -> Cow<'_, str> {
    let is_bare = symbol != "*e*" && !symbol.contains(|c| text::is_space(c) || "().:\"#@".contains(c));
    if is_bare { symbol.into() } else { format!("\"{symbol}\"").into() }
}
