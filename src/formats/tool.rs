//! What the writers of NLTK's and Tiburon's files share: they hold no parameters, pieces or
//! features.

use rustc_hash::FxHashSet;

use crate::grammar::Token;
use crate::support::context::Context;
use crate::support::hint::Hint;
use crate::text::number::exact_weight;
use crate::transform::{
    Failure, Impossible, Production, WorkingGrammar, keep_sides, scftg_holds_all,
};

/// A tool whose files are written.
#[derive(Clone, Copy)]
pub struct Tool {
    pub name: &'static str,
    pub most_sides: usize,
}

impl Tool {
    pub fn refusal(self, rule: &Production, remark: &str, help: impl Into<Hint>) -> Failure {
        let message = format!("this cannot be written as a rule of {}", self.name);
        Impossible::new(message)
            .rule(0, rule.span(), remark)
            .help(help)
            .into()
    }

    /// Refuses the first rule that the tool cannot hold. `flaw` says why it cannot spell a word or
    /// label.
    pub fn check(
        self,
        working: &WorkingGrammar,
        context: &Context,
        flaw: impl Fn(Token) -> Option<String>,
    ) -> Result<(), Failure> {
        for rule in working.rules.iter().filter(|rule| rule.span().is_some()) {
            context.check_cancelled()?;
            if rule.terms.len() > self.most_sides {
                let help = keep_sides(self.most_sides);
                return Err(self.refusal(
                    rule,
                    &format!("it has {} sides", rule.terms.len()),
                    help,
                ));
            }
            for &token in rule.terms.iter().flatten() {
                let remark = match token {
                    Token::Gap | Token::Call { piece: 1.., .. } => {
                        "it has a constituent in several pieces"
                    }
                    Token::Param(_) => "it has a foot or a parameter",
                    Token::Apply { .. } => "it has an adjunction site or arguments",
                    _ => match flaw(token) {
                        Some(remark) => {
                            return Err(self.refusal(rule, &remark, "spell it in another way"));
                        }
                        None => continue,
                    },
                };
                return Err(self.refusal(rule, remark, scftg_holds_all()));
            }
            if !rule.log_base.exp().is_normal() {
                let remark = format!(
                    "its weight, {}, does not fit a double",
                    exact_weight(rule.log_base)
                );
                return Err(self.refusal(rule, &remark, "scale the weights"));
            }
        }
        Ok(())
    }
}

/// A distinct name for each nonterminal in use. Those that `mend` leaves as they are have first
/// claim.
pub fn names(
    working: &WorkingGrammar,
    mut taken: FxHashSet<String>,
    mend: impl Fn(&str) -> String,
) -> Vec<String> {
    let mut names = vec![String::new(); working.nonterminals.len()];
    let mut wishes: Vec<(usize, String)> = working
        .in_use()
        .into_iter()
        .map(|at| (at, mend(&working.name(at))))
        .collect();
    wishes.sort_by_cached_key(|(at, wish)| *wish != working.name(*at));
    for (at, wish) in wishes {
        let mut name = wish.clone();
        while !taken.insert(name.clone()) {
            name = if name == wish {
                format!("{wish}_{at}")
            } else {
                name + "_"
            };
        }
        names[at] = name;
    }
    names
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::formats::{nltk, tiburon};
    use crate::load::Files;

    #[test]
    fn every_line_of_a_title_is_a_comment() {
        let files = Files::from_text(
            Path::new("g.sg"),
            "S -> a\n".into(),
            &Default::default(),
            &Default::default(),
        )
        .unwrap();
        let parser = files.link().unwrap().parser;
        let [nltk, tiburon] = [nltk::write::grammar, tiburon::write::grammar]
            .map(|write| write(parser.grammar(), "a\nb", &Default::default()));
        assert!(nltk.is_ok_and(|(text, _)| text.starts_with("# a\n# b\n%start S\n")));
        assert!(tiburon.is_ok_and(|(text, _)| text.starts_with("% a\n% b\nq_S\n")));
    }
}
