//! Writing a flat grammar as a rule table of cdec, Joshua or Moses.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::line::BAR;
use super::{Format, brackets, moses};
use crate::grammar::{Category, Grammar, Label, RuleId, Symbol, Token, term};
use crate::support::context::Context;
use crate::support::hint::Hint;
use crate::text;
use crate::text::number::decimal;
use crate::transform::{Failure, Impossible, keep_sides};

/// cdec reads indices of two digits.
const MAX_CDEC_RANK: usize = 99;

/// A table, and what it has no place for.
pub struct Written {
    pub text: String,
    /// The lines of its weights file.
    pub weights: Vec<String>,
    /// The start's label on each side. The table's first rule has these heads, so reading it finds
    /// them.
    pub start: Vec<String>,
    /// The labels and features that have other names in the table.
    pub renamed: Vec<(String, String)>,
}

/// Each side of each rule must be one node over words and links, and but for Moses have one label.
pub fn write(grammar: &Grammar, format: Format, context: &Context) -> Result<Written, Failure> {
    let mut rules: Vec<RuleId> = grammar.rule_ids().collect();
    rules.sort_by_key(|&rule| grammar.rule(rule).head != grammar.start);
    let mut writer = Writer {
        grammar,
        format,
        labels: FxHashMap::default(),
        columns: Vec::new(),
        column_of: FxHashMap::default(),
    };
    let mut renamed = writer.name_labels();
    renamed.extend(writer.name_columns());
    let has_bar =
        |token: &Token| matches!(*token, Token::Word(word) if grammar.symbols[word].contains('|'));
    if format == Format::Moses
        && rules
            .iter()
            .flat_map(|&rule| grammar.terms(rule))
            .flatten()
            .any(has_bar)
    {
        renamed.push(("|".to_owned(), moses::ESCAPED_BAR.to_owned()));
    }
    let mut text = String::new();
    for rule in rules {
        writer.check(rule)?;
        if format == Format::Moses {
            writer.moses(rule, &mut text)?
        } else {
            writer.hiero(rule, &mut text)?
        }
        context.check("the table", text.len())?;
    }
    let weight = |column: &Column| Some(format!("{} {}", column.name, decimal(column.weight?)));
    Ok(Written {
        text,
        weights: writer.columns.iter().filter_map(weight).collect(),
        start: (0..grammar.sides.len())
            .map(|side| writer.label(grammar.start, side).to_owned())
            .collect(),
        renamed,
    })
}

struct Column {
    name: String,
    weight: Option<f64>,
}

struct Writer<'a> {
    grammar: &'a Grammar,
    format: Format,
    labels: FxHashMap<Symbol, String>,
    columns: Vec<Column>,
    /// The column of each feature, where `None` is the log of a rule's plain weight.
    column_of: FxHashMap<Option<Symbol>, usize>,
}

impl Writer<'_> {
    /// `name`, with primes until it is neither a symbol of the grammar nor `taken`.
    fn fresh(&self, mut name: String, taken: &mut FxHashSet<String>) -> String {
        while self.grammar.symbols.get(&name).is_some() || !taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    }

    /// Respells what would not be read as a label, and an `S` that would be taken for the start.
    fn name_labels(&mut self) -> Vec<(String, String)> {
        let Grammar {
            symbols,
            categories,
            sides,
            start,
            ..
        } = self.grammar;
        let heads = || {
            self.grammar
                .rule_ids()
                .map(|rule| self.grammar.rule(rule).head)
        };
        let s = symbols
            .get("S")
            .and_then(|s| categories.get(&vec![Some(Label::plain(s)); sides.len()]));
        let is_s_in_the_way = s.is_some_and(|s| s != *start && heads().any(|head| head == s));
        let mut taken = FxHashSet::default();
        let mut renamed = Vec::new();
        for label in heads().flat_map(|head| categories.labels(head)).flatten() {
            if self.labels.contains_key(&label.name) {
                continue;
            }
            let old = &symbols[label.name];
            let mut new = old.replace(|c| text::is_space(c) || matches!(c, '[' | ']' | '|'), "_");
            if self.format != Format::Moses {
                // cdec takes a head with `=` for one more feature of the line before.
                new = new.replace(',', "COMMA").replace('=', "_");
            }
            if new != old || new.is_empty() || old == "S" && is_s_in_the_way {
                new = self.fresh(new, &mut taken);
                renamed.push((old.to_owned(), new.clone()));
            }
            self.labels.insert(label.name, new);
        }
        renamed
    }

    fn name_columns(&mut self) -> Vec<(String, String)> {
        let grammar = self.grammar;
        let features: FxHashSet<Symbol> = grammar
            .rule_ids()
            .flat_map(|rule| grammar.features(rule))
            .map(|(name, _)| name)
            .collect();
        let mut features: Vec<Option<Symbol>> = features.into_iter().map(Some).collect();
        // By length first, so that numbered features stay in order.
        features.sort_by_key(|name| {
            name.map(|name| (grammar.symbols[name].len(), &grammar.symbols[name]))
        });
        // Moses needs a score.
        if grammar
            .rule_ids()
            .any(|rule| grammar.rule(rule).log_base != 0.0)
            || self.format == Format::Moses && features.is_empty()
        {
            features.push(None);
        }
        let mut renamed = Vec::new();
        for (nth, feature) in features.into_iter().enumerate() {
            let old = feature.map(|name| &grammar.symbols[name]);
            let name = match old {
                _ if self.format == Format::Moses => format!("{}{nth}", moses::SCORE),
                Some(old) => old.to_owned(),
                None => self.fresh("LogWeight".to_owned(), &mut FxHashSet::default()),
            };
            renamed.extend(
                old.filter(|&old| old != name)
                    .map(|old| (old.to_owned(), name.clone())),
            );
            let weight = feature.map_or(Some(1.0), |name| {
                grammar.feature_weights.get(&name).copied()
            });
            self.column_of.insert(feature, nth);
            self.columns.push(Column { name, weight });
        }
        renamed
    }

    fn label(&self, category: Category, side: usize) -> &str {
        self.grammar
            .categories
            .label(category, side)
            .map_or("", |label| &self.labels[&label.name])
    }

    fn refusal(&self, rule: RuleId, remark: String, help: impl Into<Hint>) -> Failure {
        let tool = match self.format {
            Format::Moses => "Moses",
            Format::Joshua => "Joshua",
            _ => "cdec",
        };
        let message = format!("this cannot be written as a rule of {tool}");
        Impossible::new(message)
            .rule(0, self.grammar.span(rule), remark)
            .help(help)
            .into()
    }

    fn check(&self, rule: RuleId) -> Result<(), Failure> {
        let grammar = self.grammar;
        let is_cdec = self.format == Format::Hiero;
        let sides = grammar.sides.len();
        if sides > 2 || sides == 1 && !is_cdec {
            let help = if sides > 2 {
                keep_sides(2)
            } else {
                Hint::convert_to("hiero", "one")
            };
            return Err(self.refusal(
                rule,
                format!("it has {}, and needs 2", text::plural(sides, "side")),
                help,
            ));
        }
        if is_cdec && grammar.children(rule).len() > MAX_CDEC_RANK {
            let remark = format!("it has more than {MAX_CDEC_RANK} links");
            return Err(self.refusal(rule, remark, "`binarize` lowers the rank"));
        }
        for (side, term) in grammar.terms(rule).enumerate() {
            for token in term {
                let &Token::Word(word) = token else { continue };
                let word = &grammar.symbols[word];
                let is_notation = match self.format {
                    Format::Moses => brackets::is_bracketed(word),
                    Format::Joshua => brackets::is_bracketed(word) && word.len() > 2,
                    _ => brackets::bracketed(word).is_some_and(|(label, index)| {
                        side == 0 || index.or(brackets::index(label)).is_some()
                    }),
                };
                if is_notation
                    || word == BAR && self.format != Format::Moses
                    || text::fields(word).ne([word])
                {
                    let remark = format!("`{word}` would not be read as a word");
                    return Err(self.refusal(
                        rule,
                        remark,
                        "the format has no quotes: spell the word another way",
                    ));
                }
            }
        }
        Ok(())
    }

    /// A rule's values by column, with those of a repeated feature added up.
    fn values(&self, rule: RuleId) -> Vec<(usize, f64)> {
        let base = Some((None, self.grammar.rule(rule).log_base)).filter(|&(_, log)| log != 0.0);
        let all = self
            .grammar
            .features(rule)
            .map(|(name, value)| (Some(name), value))
            .chain(base);
        let mut values: Vec<(usize, f64)> = all
            .map(|(name, value)| (self.column_of[&name], value))
            .collect();
        values.sort_by_key(|&(column, _)| column);
        values
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|v| v.1).sum()))
            .collect()
    }

    /// Writes each word and link with a space after it.
    fn side(
        &self,
        rule: RuleId,
        side: usize,
        out: &mut String,
        link: impl Fn(usize, Category) -> String,
    ) {
        for &token in self.grammar.term(rule, side) {
            match (token, token.link()) {
                (Token::Word(word), _) if self.format == Format::Moses => {
                    *out += &self.grammar.symbols[word].replace('|', moses::ESCAPED_BAR);
                }
                (Token::Word(word), _) => *out += &self.grammar.symbols[word],
                (_, Some(nth)) => *out += &link(nth, self.grammar.children(rule)[nth]),
                _ => continue,
            }
            out.push(' ');
        }
    }

    fn hiero(&self, rule: RuleId, out: &mut String) -> Result<(), Failure> {
        let sides = self.grammar.sides.len();
        let values = self.values(rule);
        // Both tools want the source's indices in order.
        let order = term::link_order(self.grammar.term(rule, 0));
        let index = |link| order.iter().take_while(|&&other| other != link).count() + 1;
        _ = write!(out, "[{}] ", self.label(self.grammar.rule(rule).head, 0));
        for side in 0..sides {
            *out += "||| ";
            self.side(rule, side, out, |link, child| {
                format!("[{},{}]", self.label(child, 0), index(link))
            });
        }
        if sides == 2 || !values.is_empty() {
            *out += "||| ";
        }
        for (column, value) in values {
            let name = &self.columns[column].name;
            if name.is_empty()
                || name.starts_with('#')
                || name.contains(|c| text::is_space(c) || "=;".contains(c))
            {
                let remark = format!("`{name}` would not be read as the name of a feature");
                return Err(self.refusal(
                    rule,
                    remark,
                    "use a name with no space, `=`, `;` or leading `#`",
                ));
            }
            _ = write!(out, "{name}={} ", decimal(value));
        }
        // Joshua needs a space after the last bar.
        if !out.ends_with("||| ") {
            out.pop();
        }
        out.push('\n');
        Ok(())
    }

    fn moses(&self, rule: RuleId, out: &mut String) -> Result<(), Failure> {
        for side in 0..2 {
            self.side(rule, side, out, |_, child| {
                format!("[{}][{}]", self.label(child, 0), self.label(child, 1))
            });
            _ = write!(
                out,
                "[{}] ||| ",
                self.label(self.grammar.rule(rule).head, side)
            );
        }
        let mut scores = vec![1.0; self.columns.len()];
        for (column, value) in self.values(rule) {
            scores[column] = value.exp();
            if value < moses::FLOOR || scores[column].is_infinite() {
                let remark = format!(
                    "it has the log score {}, and those of Moses run from -100 to 709",
                    decimal(value)
                );
                return Err(self.refusal(rule, remark, Hint::convert_to("hiero", "any value")));
            }
        }
        for score in scores {
            _ = write!(out, "{} ", decimal(score));
        }
        *out += BAR;
        let links = |side| {
            let leaves = self
                .grammar
                .term(rule, side)
                .iter()
                .filter(|t| !matches!(t, Token::Node(_) | Token::Close));
            leaves
                .enumerate()
                .filter_map(|(position, token)| Some((token.link()?, position)))
        };
        let targets: FxHashMap<usize, usize> = links(1).collect();
        for (link, position) in links(0) {
            _ = write!(out, " {position}-{}", targets[&link]);
        }
        out.push('\n');
        Ok(())
    }
}
