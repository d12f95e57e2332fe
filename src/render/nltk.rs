//! Writing a grammar that NLTK's `CFG.fromstring` loads, or `PCFG.fromstring` if it has weights.

use unicode_normalization::char::is_combining_mark;

use super::grammar::comment;
use super::plain::{Tool, names};
use crate::formats::nltk::is_in_name;
use crate::grammar::notation::Notation;
use crate::grammar::{Grammar, Token};
use crate::text::number::{exact_weight, weight};
use crate::transform::convert::{Changes, convert};
use crate::transform::{Made, Production, Sketch};

const NLTK: Tool = Tool { name: "NLTK", most_sides: 1 };

/// `PCFG.EPSILON`, less what rounding may add.
const TOLERANCE: f64 = 0.01 - 1e-9;

pub fn write(grammar: &Grammar, title: &str) -> Made<(String, Changes)> {
    NLTK.check(&Sketch::of(grammar).without_features(), |token| {
        let Token::Word(word) = token else { return None };
        let word = &grammar.symbols[word];
        (word.contains('\'') && word.contains('"'))
            .then(|| format!("the word `{word}` has both kinds of quote"))
    })?;
    let (flat, mut changes) = convert(grammar, Notation::Scfg)?;
    let sketch = Sketch::of(&flat).without_features();
    let is_weighted = sketch.rules.iter().any(|rule| probability(rule) != 1.0);
    if is_weighted {
        check_probabilities(&sketch)?;
    }
    let names = names(&sketch, Default::default(), mended);
    changes.relabelled |= sketch.in_use().into_iter().any(|at| names[at] != sketch.name(at));
    let mut out = format!("{}%start {}\n", comment('#', title), names[sketch.start]);
    for rule in &sketch.rules {
        out += &names[rule.head];
        out += " ->";
        for &token in &rule.terms[0] {
            match token {
                Token::Word(word) => {
                    let word = &sketch.symbols[word];
                    let quote = if word.contains('\'') { "\"" } else { "'" };
                    out.extend([" ", quote, word, quote]);
                }
                Token::Call { link, .. } => out.extend([" ", &names[rule.children[link as usize]]]),
                _ => {}
            }
        }
        if is_weighted {
            // NLTK reads no exponent, and a float is displayed with none.
            out += &format!(" [{}]", probability(rule));
        }
        out.push('\n');
    }
    Ok((out, changes))
}

fn probability(rule: &Production) -> f64 {
    exact_weight(rule.log_base).parse().unwrap_or(rule.log_base.exp())
}

fn check_probabilities(sketch: &Sketch) -> Made<()> {
    let mut sums = vec![0.0; sketch.nonterminals.len()];
    sketch.rules.iter().for_each(|rule| sums[rule.head] += probability(rule));
    for rule in &sketch.rules {
        let remark = match sums[rule.head] {
            _ if probability(rule) > 1.0 => format!("its weight, {}, is above 1", probability(rule)),
            sum if (sum - 1.0).abs() < TOLERANCE => continue,
            sum => format!("the usable rules of `{}` sum to {}", sketch.name(rule.head), weight(sum.ln())),
        };
        return Err(NLTK.refusal(
            rule,
            &remark,
            "NLTK wants no weights, or ones that sum to 1 for each head",
        ));
    }
    Ok(())
}

/// The name with `_` for each character that NLTK would not read in it.
fn mended(name: &str) -> String {
    // Python counts no mark and no enclosed letter as a letter.
    let is_decoration = |c: char| is_combining_mark(c) || matches!(c, 'Ⓐ'..='ⓩ' | '\u{1F130}'..='\u{1F189}');
    let mend = |(at, c)| if is_in_name(c, at == 0) && !is_decoration(c) { c } else { '_' };
    if name.is_empty() { "_".to_owned() } else { name.char_indices().map(mend).collect() }
}
