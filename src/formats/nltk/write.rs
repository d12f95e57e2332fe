//! Writing a grammar that NLTK's `CFG.fromstring` loads, or `PCFG.fromstring` if it has weights.

use unicode_normalization::char::is_combining_mark;

use super::is_in_name;
use crate::formats::tool::{Tool, names};
use crate::grammar::notation::Notation;
use crate::grammar::{Grammar, Token};
use crate::support::context::Context;
use crate::text::comment;
use crate::text::number::{exact_weight, weight};
use crate::transform::convert::{Changes, convert};
use crate::transform::{Failure, Production, WorkingGrammar};

const NLTK: Tool = Tool {
    name: "NLTK",
    most_sides: 1,
};

/// `PCFG.EPSILON`, less what rounding may add.
const TOLERANCE: f64 = 0.01 - 1e-9;

pub fn grammar(
    grammar: &Grammar,
    title: &str,
    context: &Context,
) -> Result<(String, Changes), Failure> {
    NLTK.check(
        &WorkingGrammar::of(grammar).without_features(),
        context,
        |token| {
            let Token::Word(word) = token else {
                return None;
            };
            let word = &grammar.symbols[word];
            (word.contains('\'') && word.contains('"'))
                .then(|| format!("the word `{word}` has both kinds of quote"))
        },
    )?;
    let (flat, mut changes) = convert(grammar, Notation::Scfg, context)?;
    let working = WorkingGrammar::of(&flat).without_features();
    context.check_cancelled()?;
    let is_weighted = working
        .rules
        .iter()
        .any(|rule| rule.log_base != 0.0 && probability(rule) != 1.0);
    if is_weighted {
        check_probabilities(&working)?;
    }
    let names = names(&working, Default::default(), mended);
    changes.relabelled |= working
        .in_use()
        .into_iter()
        .any(|at| names[at] != working.name(at));
    let mut out = format!("{}%start {}\n", comment('#', title), names[working.start]);
    for rule in &working.rules {
        context.check_cancelled()?;
        out += &names[rule.head];
        out += " ->";
        for &token in &rule.terms[0] {
            match token {
                Token::Word(word) => {
                    let word = &working.symbols[word];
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
    exact_weight(rule.log_base)
        .parse()
        .unwrap_or(rule.log_base.exp())
}

fn check_probabilities(working: &WorkingGrammar) -> Result<(), Failure> {
    let mut sums = vec![0.0; working.nonterminals.len()];
    for rule in working.rules.iter() {
        sums[rule.head] += probability(rule);
    }
    for rule in &working.rules {
        let remark = match sums[rule.head] {
            _ if probability(rule) > 1.0 => {
                format!("its weight, {}, is above 1", probability(rule))
            }
            sum if (sum - 1.0).abs() < TOLERANCE => continue,
            sum => format!(
                "the usable rules of `{}` sum to {}",
                working.name(rule.head),
                weight(sum.ln())
            ),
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
    let is_decoration =
        |c: char| is_combining_mark(c) || matches!(c, 'Ⓐ'..='ⓩ' | '\u{1F130}'..='\u{1F189}');
    let mend = |(at, c)| {
        if is_in_name(c, at == 0) && !is_decoration(c) {
            c
        } else {
            '_'
        }
    };
    if name.is_empty() {
        "_".to_owned()
    } else {
        name.char_indices().map(mend).collect()
    }
}
