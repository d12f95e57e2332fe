//! Tokens and the marks of text in a grammar under construction, and the refusals of those
//! constructions that cannot take them.

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::grammar::{Grammar, Style, Symbol, Token};

/// Fails if a grammar has a token, of which the `construction` would have to know every text.
pub fn refuse_tokens(grammar: &Grammar, input: usize, construction: &str) -> Result<(), Failure> {
    let Some(token) = grammar
        .rule_ids()
        .find(|&rule| grammar.pattern_of(rule).is_some())
    else {
        return Ok(());
    };
    let refusal = Impossible::new(format!("{construction} cannot take a `token`"))
        .rule(
            input,
            grammar.span(token),
            "this token stands for any text that matches",
        )
        .help("list the words that it stands for as ordinary rules");
    Err(refusal.into())
}

/// Fails at the token of a subtree that a rule of Tiburon deletes. It builds no node, as every
/// `token` statement does.
pub fn refuse_bare_tokens(grammar: &Grammar) -> Result<(), Failure> {
    let is_bare = |&rule: &_| {
        grammar.pattern_of(rule).is_some() && grammar.terms(rule).any(|term| term.len() == 1)
    };
    let Some(token) = grammar.rule_ids().find(is_bare) else {
        return Ok(());
    };
    let refusal = Impossible::new("a rule that is `deleting` any tree cannot be written out");
    Err(refusal
        .rule(0, grammar.span(token), "no state reads this")
        .into())
}

/// Fails if a rule copies or deletes, since the `construction` counts on each link standing once.
pub fn refuse_copying(grammar: &Grammar, input: usize, construction: &str) -> Result<(), Failure> {
    let Some((rule, freedom)) = grammar.first_nonlinear(0..grammar.sides.len()) else {
        return Ok(());
    };
    let remark = if freedom.copies {
        "this rule copies"
    } else {
        "this rule deletes"
    };
    let refusal = Impossible::new(format!(
        "{construction} cannot take a grammar that uses `{}`",
        freedom.statement()
    ));
    Err(refusal.rule(input, grammar.place(rule), remark).into())
}

/// Fails if a grammar has a token or a side that is text, which a `format` has no way to say.
pub fn refuse_text(grammar: &Grammar, format: &str) -> Result<(), Failure> {
    refuse_tokens(grammar, 0, format)?;
    let Some(side) = grammar.styles.iter().position(|style| style.is_text()) else {
        return Ok(());
    };
    let statement = format!(
        "spell {} as {}",
        grammar.sides[side],
        grammar.styles[side].name()
    );
    let refusal = Impossible::new(format!(
        "{format} has only lists of words, and cannot say `{statement}`"
    ));
    Err(refusal
        .help("remove the `spell` statement, and write whole words in the rules")
        .into())
}

impl WorkingGrammar {
    /// The symbol of the pattern of a rule that is a token.
    pub(super) fn pattern_of(&self, rule: &Production) -> Option<Symbol> {
        rule.terms.iter().flatten().find_map(|token| match token {
            Token::Word(word) if self.patterns.contains_key(word) => Some(*word),
            _ => None,
        })
    }

    /// Leaves only words and nodes on the last side, as its trees have them.
    pub(super) fn strip_marks_of_last_side(&mut self) {
        let side = self.sides.len() - 1;
        let style = std::mem::replace(&mut self.styles[side], Style::Words);
        for rule in &mut self.rules {
            rule.terms[side].retain(|token| !matches!(*token, Token::Word(word) if style.mark(&self.symbols[word]).is_some()));
        }
    }

    /// A token that is on none of the `kept` sides stands for its examples, one derivation each.
    pub(super) fn list_tokens_outside(&mut self, kept: &[usize]) {
        for rule in std::mem::take(&mut self.rules) {
            let is_lost = kept.iter().all(|&side| rule.terms[side].is_empty());
            match self.pattern_of(&rule).filter(|_| is_lost) {
                Some(pattern) => self.rules.extend(std::iter::repeat_n(
                    rule,
                    self.patterns[&pattern].examples.len(),
                )),
                None => self.rules.push(rule),
            }
        }
    }

    /// Gives each token the shape that a `token` statement has: its pattern under its head's label,
    /// which is the same on all of the head's sides.
    pub(super) fn root_tokens(&mut self) -> Result<(), Failure> {
        for at in 0..self.rules.len() {
            let Some(pattern) = self.pattern_of(&self.rules[at]) else {
                continue;
            };
            let rule = &mut self.rules[at];
            let labels = &self.nonterminals[rule.head].labels;
            let first = labels.iter().flatten().next().copied();
            let span = rule.span();
            for (term, label) in rule.terms.iter_mut().zip(labels) {
                let Some(label) = label else { continue };
                let inner = term
                    .iter()
                    .filter(|token| !matches!(token, Token::Node(_) | Token::Close));
                if Some(*label) != first || !inner.eq([&Token::Word(pattern)]) {
                    let refusal = Impossible::new("the result cannot keep a `token`")
                        .rule(0, span, "this token would not have one label and one text on every side")
                        .help("link it on every side, or list the words that it stands for as ordinary rules");
                    return Err(refusal.into());
                }
                *term = vec![Token::Node(label.name), Token::Word(pattern), Token::Close];
            }
        }
        Ok(())
    }
}
