//! Saying in a person's words why a statement does not parse.

use super::ast::{Broken, Item, Round};
use super::scan::{self, Bracket, Kind, Token};
use super::split::KEYWORDS;
use super::{Complaint, foot_label, unquote};
use crate::grammar::{Style, Symbols};
use crate::support::span::Span;
use crate::text;

impl Complaint {
    fn new(
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            message: message.into(),
            span,
            label: label.into(),
            related: None,
            help: help.into(),
        }
    }

    fn related(self, span: Span, label: &str) -> Self {
        Self {
            related: Some(Box::new((span, label.to_owned()))),
            ..self
        }
    }
}

/// A statement that starts with a keyword and does not go on as it should.
pub fn misused(keyword: &str, span: Span) -> Complaint {
    let usage = match keyword {
        "grammar" => "`grammar NAME`",
        "sides" => "`sides en ja`, with a name for each side",
        "start" => "`start S`, or `start <A, D>` with a label for each side",
        "import" => "`import \"lexicon.sg\"`",
        "weight" => "`weight lex 0.7`: a feature, then its weight",
        "require" => {
            "`require` and one of `rank 2`, `binarizable`, `itg`, `ranked`, `joint`, `conditional`, `unambiguous SIDE 6`"
        }
        "spell" => {
            "`spell en fr as sentences`: some sides, then `words`, `text`, `sentences` or `characters`"
        }
        "link" => "`link by name`",
        "attribute" => "`attribute num = sg pl`: a name, then its values",
        "copying" => "`copying fr`, with the name or the number of each side that copies",
        "deleting" => "`deleting fr`, with the name or the number of each side that deletes",
        "token" => {
            "`token Number = /[0-9]+/`; examples may follow, as in `like 7 \"1,000\"`, and then a weight. A flag goes inside the pattern, as in `/(?i)yes/`"
        }
        "count" => "`count <i see you, _> = 8`, or `= infinite`",
        _ => &format!(
            "`{keyword} <i see you, yo te veo>`, with commas between the sides; or `{keyword} \"pairs.tsv\"`"
        ),
    };
    Complaint::new(
        format!("this `{keyword}` line is not in the right form"),
        span,
        "not understood",
        format!("write {usage}"),
    )
}

pub fn faulty_braces(span: Span) -> Complaint {
    let help = "an item is a value (`sg`, `num=sg`, `nom|acc`) or a variable (`num`, `num=?a`); a word with braces needs quotes";
    Complaint::new(
        "these braces are not in the right form",
        span,
        "not understood",
        help,
    )
}

pub fn unknown_style(name: &str, span: Span) -> Complaint {
    let help = match text::nearest(name, Style::ALL.map(Style::name).into_iter()).first() {
        Some(near) => format!("did you mean `{near}`?"),
        None => "the styles are `words`, `text`, `sentences` and `characters`".to_owned(),
    };
    Complaint::new(
        format!("there is no style `{name}`"),
        span,
        "not a style",
        help,
    )
}

/// Why round brackets that are no choice make no tree either.
pub fn misplaced(text: &str, round: &Round) -> Complaint {
    let tokens: Vec<Token> = scan::tokens(text, round.span.range())
        .filter(Token::matters)
        .collect();
    let branch = &round.branches[0];
    let is_own = |token: &&Token| {
        !branch.items.iter().any(|item| {
            !matches!(item, Item::Gap(_)) && item.span().range().contains(&token.range.start)
        })
    };
    let is_fault = |token: &&Token| matches!(token.kind, Kind::Comma | Kind::Semicolon | Kind::At);
    let faults: Vec<&Token> = tokens
        .iter()
        .filter(is_fault)
        .take(100)
        .filter(is_own)
        .collect();
    // After a label, commas are in their place.
    let fault = faults
        .iter()
        .find(|token| token.kind != Kind::Comma)
        .or(faults.first());
    let stuck = fault.map_or(&tokens[1], |token| token).range.start;
    Reading {
        text,
        statement: round.span,
        tokens: &tokens,
    }
    .misplaced(stuck)
}

/// `stuck` is the furthest place that the parser reached.
pub fn explain(text: &str, statement: Span, stuck: usize) -> Complaint {
    let tokens: Vec<Token> = scan::tokens(text, statement.range())
        .filter(Token::matters)
        .collect();
    let reading = Reading {
        text,
        statement,
        tokens: &tokens,
    };
    reading
        .unbalanced()
        .or_else(|| reading.not_a_rule())
        .unwrap_or_else(|| reading.misplaced(stuck))
}

struct Reading<'a> {
    text: &'a str,
    statement: Span,
    /// The statement has at least one token.
    tokens: &'a [Token],
}

impl Reading<'_> {
    fn span(&self, token: &Token) -> Span {
        Span::new(self.statement.file, token.range.clone())
    }

    fn spelling(&self, token: &Token) -> &str {
        &self.text[token.range.clone()]
    }

    fn unbalanced(&self) -> Option<Complaint> {
        let mut open: Vec<(Bracket, &Token)> = Vec::new();
        for (nth, token) in self.tokens.iter().enumerate() {
            let span = self.span(token);
            let shown = self.spelling(token);
            match token.kind {
                Kind::Unclosed if shown.starts_with('/') => {
                    let help =
                        "end it with `/` on the same line; a slash inside it is written `\\/`";
                    return Some(Complaint::new(
                        "this pattern is never closed",
                        Span {
                            end: span.start + 1,
                            ..span
                        },
                        "opens here",
                        help,
                    ));
                }
                Kind::Unclosed => {
                    let help = "close it on the same line; a quote that is itself a word is written \"\\\"\"";
                    return Some(Complaint::new(
                        "this quote is never closed",
                        Span {
                            end: span.start + 1,
                            ..span
                        },
                        "opens here",
                        help,
                    ));
                }
                Kind::Open(bracket) => open.push((bracket, token)),
                Kind::Close(bracket) if open.last().is_some_and(|last| last.0 == bracket) => {
                    _ = open.pop()
                }
                Kind::Close(bracket) if open.iter().any(|outer| outer.0 == bracket) => {
                    return open.pop().map(|inner| {
                        self.unclosed(inner)
                            .related(span, "it must be closed before this")
                    });
                }
                Kind::Close(_) => {
                    let before = nth.checked_sub(1).map(|before| &self.tokens[before]);
                    let help = match (before, open.last()) {
                        (Some(before), _)
                            if open.is_empty()
                                && matches!(self.spelling(before), "=" | "-" | "–" | "—") =>
                        {
                            "a rule's arrow is written `->` or `→`".to_owned()
                        }
                        (_, Some((wanted, _))) => {
                            format!(
                                "remove it, or write `{}` if it ends the open bracket",
                                wanted.closer()
                            )
                        }
                        _ => format!(
                            "remove it, add the bracket that it closes, or write \"{shown}\" if it is a word"
                        ),
                    };
                    let complaint = Complaint::new(
                        format!("this `{shown}` closes nothing"),
                        span,
                        "nothing for it to close",
                        help,
                    );
                    return Some(match open.last() {
                        Some((_, opener)) => {
                            complaint.related(self.span(opener), "the bracket that is open here")
                        }
                        None => complaint,
                    });
                }
                _ => {}
            }
        }
        open.pop().map(|innermost| self.unclosed(innermost))
    }

    fn unclosed(&self, (bracket, opener): (Bracket, &Token)) -> Complaint {
        let shown = self.spelling(opener);
        let closer = bracket.closer();
        let last = self.tokens.last().map_or(0, |last| last.range.end);
        let line = self.text[last..].lines().next().unwrap_or_default();
        let help = if self
            .tokens
            .last()
            .is_some_and(|last| self.spelling(last) == "->")
            && bracket == Bracket::Angle
        {
            "`->` is an arrow; if a word ends in `-`, put a space before the `>`".to_owned()
        } else if line.contains(closer) {
            "`#` starts a comment, which hides the rest of the line; as a word it is written \"#\""
                .to_owned()
        } else {
            format!("add the missing `{closer}`, or write \"{shown}\" if it is a word")
        };
        Complaint::new(
            format!("this `{shown}` is never closed"),
            self.span(opener),
            "opens here",
            help,
        )
    }

    /// A statement with no arrow that does not start with a bracket.
    fn not_a_rule(&self) -> Option<Complaint> {
        let first = &self.tokens[0];
        let word = self.spelling(first);
        if first.kind == Kind::Bar {
            let help = "`|` adds an alternative to the rule on the line before; write the whole rule instead";
            return Some(Complaint::new(
                "there is no rule for this `|` to continue",
                self.span(first),
                "continues nothing",
                help,
            ));
        }
        if self.tokens.iter().any(|token| token.kind == Kind::Arrow)
            || matches!(first.kind, Kind::Open(Bracket::Angle | Bracket::Square))
        {
            return None;
        }
        if KEYWORDS.contains(&word) {
            return Some(misused(word, self.statement));
        }
        let help = match text::nearest(word, KEYWORDS.into_iter()).first() {
            Some(keyword) => format!("did you mean `{keyword}`?"),
            None if word.starts_with(['%', '/']) || word == "--" => {
                "a comment starts with `#`".to_owned()
            }
            None => {
                "a rule has an arrow, as in `NP -> <the box, hako wo>`; a comment starts with `#`"
                    .to_owned()
            }
        };
        Some(Complaint::new(
            "this line is neither a rule nor another statement",
            self.statement,
            "no `->` here",
            help,
        ))
    }

    fn misplaced(&self, stuck: usize) -> Complaint {
        let nth = self
            .tokens
            .iter()
            .position(|token| token.range.end > stuck)
            .unwrap_or(self.tokens.len() - 1);
        let token = &self.tokens[nth];
        let before = &self.tokens[..nth];
        let shown = self.spelling(token);
        let mut open = Vec::new();
        for token in before {
            match token.kind {
                Kind::Open(bracket) => open.push(bracket),
                Kind::Close(_) => _ = open.pop(),
                _ => {}
            }
        }
        let has = |kind: Kind| before.iter().any(|token| token.kind == kind);
        let as_word = format!("write \"{shown}\" if it is a word");
        let (message, help) = match (token.kind, open.last()) {
            (Kind::Arrow, _) if nth == 0 || !has(Kind::Arrow) && open.is_empty() => {
                ("the arrow needs one head before it".into(), "start the rule with the label that it rewrites, as in `S -> …`".into())
            }
            (Kind::Arrow, _) if open.is_empty() => ("this rule has a second arrow".into(), format!("put each rule on its own line, or {as_word}")),
            (Kind::Arrow, _) => ("this arrow cannot stand here".into(), format!("two heads are written `<A -> α, D -> β>`; or {as_word}")),
            (Kind::At, Some(_)) => ("a weight cannot stand inside brackets".into(), format!("move it after the closing bracket, or {as_word}")),
            (Kind::At, None) => ("this `@` cannot stand here".into(), format!("a rule has one weight, at its end; or {as_word}")),
            (Kind::Bar, Some(_)) => ("`|` cannot stand inside these brackets".into(), format!("write a choice, as in `<(a | b), x>`, or whole alternatives, as in `<a, x> | <b, y>`; or {as_word}")),
            (Kind::Comma, None) if has(Kind::Arrow) => ("this comma is outside any bracket".into(), format!("put the sides in angle brackets, as in `<the box, hako wo>`, or {as_word}")),
            (Kind::Comma, Some(Bracket::Round)) => ("a tree in the treebank spelling has no commas".into(), format!("remove it, or {as_word}")),
            (Kind::Semicolon, Some(Bracket::Round)) => ("`;` cannot stand inside a tree".into(), format!("pieces are separated outside all round brackets; or {as_word}")),
            (_, Some(Bracket::Round)) if nth == 1 => {
                ("this tree has no label".into(), "a tree is written `NP(the box)` or `(NP the box)`; a bracket that is a word is written \"(\"".into())
            }
            (_, None) if has(Kind::At) => ("nothing may follow a rule's weight".into(), "move the weight to the end, or separate alternatives with `|`".into()),
            (_, None) if !has(Kind::Arrow) && before.first().is_some_and(Token::is_symbol) => {
                ("a rule has one head before its arrow".into(), "join the words of a label with `_` or `-`; a rule's name is written `(name)`".into())
            }
            (_, None) if matches!(before.last().map(|last| last.kind), Some(Kind::Close(_))) => {
                ("the rule has already ended".into(), "a weight is written `@ 0.5`, and alternatives are separated by `|`".into())
            }
            _ => (format!("`{shown}` cannot stand here"), "a rule is written like `VP -> <V[1] NP[2], NP[2] V[1]>`".to_owned()),
        };
        Complaint::new(message, self.span(token), "unexpected", help)
    }
}

/// The label that a symbol stands for, and those of its parts if `~` joins several.
pub fn labels_in(text: &str, token: &Token) -> Vec<String> {
    let spelling = &text[token.range.clone()];
    if token.kind == Kind::Quoted {
        return vec![label_in(&unquote(spelling))];
    }
    let parts = spelling
        .split('~')
        .filter(|&part| part != spelling && !part.is_empty());
    let whole = [spelling].into_iter().chain(parts);
    // A label may have braces, which may hold spaces and so go on in the next token.
    let stems = whole
        .clone()
        .filter_map(|part| Some(part.split_once('{')?.0));
    stems.chain(whole).map(label_in).collect()
}

/// A symbol without its subscript, star or variable.
fn label_in(spelling: &str) -> String {
    let stem = super::printed::name_and_index(spelling).map_or(spelling, |(name, _)| name);
    let stem = super::without_subscript(stem).trim_end_matches('↓');
    foot_label(stem)
        .or(stem.split_once(':').map(|(_, label)| label))
        .unwrap_or(stem)
        .to_owned()
}

/// Guesses what a statement that does not parse was meant to define and to use.
pub fn broken(text: &str, span: Span, complaint: Complaint, symbols: &mut Symbols) -> Broken {
    let tokens: Vec<Token> = scan::tokens(text, span.range())
        .filter(Token::matters)
        .collect();
    let is_directive = KEYWORDS.contains(&&text[tokens[0].range.clone()])
        && tokens.iter().all(|t| t.kind != Kind::Arrow);
    // An open quote hides the rest of its line, which is scanned as if the quote were not there.
    let hidden = tokens
        .iter()
        .filter(|t| t.kind == Kind::Unclosed)
        .flat_map(|t| scan::tokens(text, t.range.start + 1..t.range.end));
    let mut mentions = Vec::new();
    for token in tokens
        .iter()
        .cloned()
        .chain(hidden)
        .filter(Token::is_symbol)
    {
        mentions.extend(
            labels_in(text, &token)
                .iter()
                .map(|label| symbols.intern(label)),
        );
    }
    // After `A ->` nothing else is a head. With no such start, anything may be.
    let arrows = tokens
        .iter()
        .filter(|token| token.kind == Kind::Arrow)
        .count();
    let before_arrow = tokens
        .iter()
        .take_while(|token| token.kind != Kind::Arrow)
        .filter(|t| t.is_symbol())
        .count();
    let heads = if arrows == 1 && before_arrow > 0 {
        &mentions[..before_arrow]
    } else {
        &mentions[..]
    };
    let is_token = is_directive && &text[tokens[0].range.clone()] == "token";
    let (heads, rules) = if is_token {
        (Vec::from_iter(mentions.get(1).copied()), 1)
    } else if is_directive {
        (Vec::new(), 0)
    } else {
        (heads.to_vec(), 1 + bars_between_alternatives(&tokens))
    };
    Broken {
        complaint,
        heads,
        mentions,
        rules,
    }
}

/// The number of bars that are in no choice.
fn bars_between_alternatives(tokens: &[Token]) -> u32 {
    let mut depth = 0usize;
    let mut bars = 0;
    for token in tokens {
        match token.kind {
            Kind::Open(Bracket::Round) => depth += 1,
            Kind::Close(Bracket::Round) => depth = depth.saturating_sub(1),
            Kind::Bar if depth == 0 => bars += 1,
            _ => {}
        }
    }
    bars
}
