//! The normal form of Chiang (2006), section 4.2: two links, or at most one word a side.

use rustc_hash::FxHashMap;

use super::{Failure, Impossible, Production, WorkingGrammar};
use crate::grammar::{Grammar, Symbol, Token};
use crate::support::context::Context;
use crate::support::hint::{Hint, Setting};
use crate::text;

/// Keeps strings and weights; counts too, if no rule is a lone link or empty on all sides.
pub fn normal_form(grammar: &Grammar, context: &Context) -> Result<Grammar, Failure> {
    super::refuse_copying(grammar, 0, "the normal form")?;
    super::refuse_bare_tokens(grammar)?;
    let grammar = grammar.expanded(context)?;
    let mut working =
        WorkingGrammar::of(&*grammar.with_linked_choices_made(context)?).without_features();
    refuse_discontinuity(&working)?;
    for term in working.rules.iter_mut().flat_map(|rule| &mut rule.terms) {
        term.retain(|token| matches!(token, Token::Word(_) | Token::Call { .. }));
    }
    let stuck = working.binarize(context)?;
    if stuck.count > 0 {
        let message = format!(
            "there is no normal form: {} cannot reach rank 2",
            text::plural(stuck.count, "rule")
        );
        let help = Hint::from("without ")
            + Setting::named("normal-form")
            + ", each rule gets the least rank that it can";
        return Err(Impossible {
            rules: stuck.shown,
            ..Impossible::new(message).help(help)
        }
        .into());
    }
    working.link(|_| true);
    let mut splitter = Splitter {
        working,
        words: FxHashMap::default(),
        stem: String::new(),
        helpers: 0,
    };
    let mut bytes = 0;
    for rule in std::mem::take(&mut splitter.working.rules) {
        let done = splitter.working.rules.len();
        splitter.split(rule);
        splitter.working.rules[done..].reverse();
        bytes += splitter.working.rules[done..]
            .iter()
            .map(Production::bytes)
            .sum::<usize>();
        // The grammar is finished twice, below.
        context.check("the normal form", 2 * bytes)?;
    }
    let mut working = splitter.working;
    working.remove_epsilon_rules(context)?;
    working.remove_unit_rules(context)?;
    // Each rule builds a node with its head's label, which only finishing settles.
    let mut working = WorkingGrammar::of(&working.finish(context)?);
    // A token has its node already.
    for rule in working
        .rules
        .iter_mut()
        .filter(|rule| !rule.terms[0].contains(&Token::Close))
    {
        for (term, label) in rule
            .terms
            .iter_mut()
            .zip(working.nonterminals[rule.head].labels.iter().flatten())
        {
            term.insert(0, Token::Node(label.name));
            term.push(Token::Close);
        }
    }
    working.finish(context)
}

fn refuse_discontinuity(working: &WorkingGrammar) -> Result<(), Failure> {
    let obstacle = |token: &Token| match token {
        Token::Param(_) => Some("this rule has a parameter or a foot"),
        Token::Apply { .. } => Some("this rule has an adjunction site or a call with arguments"),
        Token::Gap | Token::Call { piece: 1.., .. } => {
            Some("this rule has a constituent in pieces")
        }
        _ => None,
    };
    let mut written = working.rules.iter().filter(|rule| rule.span().is_some());
    match written.find_map(|rule| Some((rule, rule.terms.iter().flatten().find_map(obstacle)?))) {
        None => Ok(()),
        Some((rule, remark)) => Err(Impossible::new(
            "the normal form is for context-free rules only",
        )
        .rule(0, rule.span(), remark)
        .help(
            Hint::from("without ")
                + Setting::named("normal-form")
                + ", `binarize` takes every kind of rule",
        )
        .into()),
    }
}

/// The words of each side at one place of a rule.
type Words = Vec<Vec<Token>>;

/// Moves the words out of rules of rank 2 or less.
struct Splitter {
    working: WorkingGrammar,
    /// The nonterminal that writes just this word, or none, on each side.
    words: FxHashMap<Vec<Option<Symbol>>, usize>,
    /// The start of the names of the current rule's helpers, and how many it has.
    stem: String,
    helpers: usize,
}

impl Splitter {
    /// Adds the rule's helpers, and last the rule.
    fn split(&mut self, mut rule: Production) {
        let rank = rule.children.len();
        if rule.terms.iter().all(|term| term.len() <= rank.max(1)) {
            return self.working.rules.push(rule);
        }
        self.stem = self.working.stem(&rule);
        self.helpers = 0;
        // A word goes with the link before it, or else with the one after.
        let none: Words = vec![Vec::new(); rule.terms.len()];
        let mut before = vec![none.clone(); rank];
        let mut after = vec![none; rank];
        for (side, term) in rule.terms.iter_mut().enumerate().filter(|_| rank > 0) {
            let mut runs = term.split(|token| token.link().is_some());
            let mut leading = runs.next();
            for (link, run) in term.iter().filter_map(|token| token.link()).zip(runs) {
                before[link][side] = leading.take().unwrap_or_default().to_vec();
                after[link][side] = run.to_vec();
            }
            term.retain(|token| token.link().is_some());
        }
        let around = |(link, &child): (usize, &usize)| {
            [
                self.columns(&before[link]),
                vec![child],
                self.columns(&after[link]),
            ]
            .concat()
        };
        let mut rows: Vec<Vec<usize>> = rule.children.iter().enumerate().map(around).collect();
        if rank == 2 {
            rule.children = rows.iter().map(|row| self.chain(row)).collect();
        } else {
            let row = rows.pop().unwrap_or_else(|| self.columns(&rule.terms));
            (rule.children, rule.terms) = (vec![row[0], self.chain(&row[1..])], self.straight());
        }
        self.working.rules.push(rule);
    }

    /// Nonterminals for the first words of all sides, for the second words, and so on.
    fn columns(&mut self, words: &Words) -> Vec<usize> {
        let word = |side: &Vec<Token>, at: usize| match side.get(at) {
            Some(&Token::Word(word)) => Some(word),
            _ => None,
        };
        let length = words.iter().map(Vec::len).max().unwrap_or(0);
        (0..length)
            .map(|at| self.column(words.iter().map(|side| word(side, at)).collect()))
            .collect()
    }

    fn column(&mut self, words: Vec<Option<Symbol>>) -> usize {
        let working = &mut self.working;
        *self.words.entry(words).or_insert_with_key(|words| {
            let names = Vec::from_iter(
                words
                    .iter()
                    .map(|word| word.map_or("ε", |word| &working.symbols[word])),
            );
            let name = format!("W-{}", names.join("-"));
            let head = working.add_helper(&name);
            let terms = words
                .iter()
                .map(|word| Vec::from_iter(word.map(Token::Word)))
                .collect();
            working.rules.push(Production::new(head, Vec::new(), terms));
            head
        })
    }

    /// One nonterminal for a row of at least one, in the same order on all sides.
    fn chain(&mut self, row: &[usize]) -> usize {
        let mut rest = row[row.len() - 1];
        for &first in row.iter().rev().skip(1) {
            self.helpers += 1;
            let head = self
                .working
                .add_helper(&format!("{}-w{}", self.stem, self.helpers));
            self.working
                .rules
                .push(Production::new(head, vec![first, rest], self.straight()));
            rest = head;
        }
        rest
    }

    fn straight(&self) -> Vec<Vec<Token>> {
        vec![[0, 1].map(|link| Token::Call { link, piece: 0 }).to_vec(); self.working.sides.len()]
    }
}
