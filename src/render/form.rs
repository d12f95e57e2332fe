//! The sentential form of a derivation on one side: its words and its open links.

use unicode_width::UnicodeWidthStr;

use super::Palette;
use crate::grammar::attributes::Settled;
use crate::grammar::derivation::{StepId, Written};
use crate::grammar::spelling::{Spacing, capitalized, is_letter};
use crate::grammar::{Grammar, Style, Token, formalism};
use crate::query::stepping::Stepper;
use crate::syntax::quote;
use crate::text::visible;

struct Part {
    text: String,
    /// Whether a space stands before it.
    spaced: bool,
    /// The number of the open link that it shows.
    link: Option<usize>,
    /// Whether the last move wrote it.
    fresh: bool,
}

pub struct Form(Vec<Part>);

/// What stands between the last part of a text and the next.
#[derive(Default)]
struct Gap {
    wish: Spacing,
    has_join: bool,
    follows_link: bool,
}

impl Gap {
    /// Spaces a part as text is spaced. A `~` shows only beside an open link.
    fn close(&mut self, style: Style, part: &mut Part, word: Option<&str>) {
        let [before, after] = word.map_or_else(Default::default, |word| style.edges(word));
        let shows_join =
            self.has_join && (self.follows_link || part.link.is_some()) && word != Some("(");
        part.spaced &= style.has_space(self.wish.max(before));
        if shows_join && self.wish != Spacing::Spaced {
            part.text.insert(0, '~');
        }
        *self = Self {
            wish: after,
            has_join: false,
            follows_link: word.is_none(),
        };
    }
}

impl Form {
    /// With `nodes`, the partial trees, spelled as in a rule; without, only their leaves.
    pub fn new(grammar: &Grammar, stepper: &Stepper, side: usize, nodes: bool) -> Self {
        let derivation = stepper.derivation();
        let style = if nodes {
            Style::Words
        } else {
            grammar.styles[side]
        };
        let mut written = Vec::new();
        if style.is_text() {
            derivation.write(grammar, side, |own| written.push(own));
        } else {
            written = derivation.side(grammar, side);
        }
        let tokens: Vec<Token> = written.iter().map(|written| written.token).collect();
        let category = |step: StepId| derivation.steps()[step].category;
        let label = |step: StepId| grammar.categories.label(category(step), side);
        let settled = Settled::of(grammar, derivation);
        let name = |step| {
            quote(label(step).map_or("", |label| &grammar.symbols[label.name])).into_owned()
                + &settled.braces(grammar, step)
        };
        let mut parts = Vec::<Part>::new();
        let mut shown = Vec::new();
        // Whether nothing has been written since a bracket opened, and whether a site has named its
        // node.
        let mut is_empty = true;
        let mut named = false;
        let mut gap = Gap::default();
        for (
            at,
            &Written {
                token,
                text: word,
                step,
            },
        ) in written.iter().enumerate()
        {
            if let Some(wish) = written[at].word().and_then(|word| style.mark(word)) {
                gap.wish = gap.wish.max(wish);
                gap.has_join |= wish == Spacing::Tight;
                continue;
            }
            let is_choice = token
                .link()
                .is_some_and(|open| grammar.categories.is_choice(category(open)));
            let link = token.link().map(|open| stepper.number(open));
            let number = link.unwrap_or_default();
            let is_site = nodes
                && !is_choice
                && token.opens()
                && link.is_some()
                && formalism::is_site(&tokens, at, &label);
            let text = match token {
                Token::Word(_) if nodes => quote(word).into_owned(),
                Token::Word(_) => word.to_owned(),
                Token::Call { link, .. } if is_choice => {
                    grammar.category_name(category(link as usize))
                }
                Token::Apply { link } if is_choice => {
                    let choice = grammar.category_name(category(link as usize));
                    format!("{}, with ", choice.strip_suffix(')').unwrap_or(&choice))
                }
                Token::Call { link, piece }
                    if grammar.categories.pieces(category(link as usize), side) > 1 =>
                {
                    format!("{}[{number}.{}]", name(link as usize), piece + 1)
                }
                Token::Call { link, .. } => format!("{}[{number}]", name(link as usize)),
                Token::Apply { link } if is_site => {
                    let must = if stepper.is_optional(grammar, link as usize) {
                        ""
                    } else {
                        "!"
                    };
                    format!(
                        "{}[{number}{must}]",
                        if named {
                            "".into()
                        } else {
                            name(link as usize)
                        }
                    )
                }
                Token::Apply { link } => format!("{}[{number}](", name(link as usize)),
                Token::Node(_) if named => "(".to_owned(),
                Token::Node(label) if nodes => format!("{}(", quote(&grammar.symbols[label])),
                Token::Close if shown.pop() == Some(true) => {
                    if is_empty { "ε)" } else { ")" }.to_owned()
                }
                Token::Comma => if is_empty { "ε, " } else { ", " }.to_owned(),
                Token::Node(_) | Token::Close | Token::Param(_) | Token::Gap => String::new(),
            };
            if token.opens() {
                shown.push(!is_site && !text.is_empty());
            }
            if !text.is_empty() {
                let spaced = !is_empty && !matches!(token, Token::Close | Token::Comma);
                let mut part = Part {
                    text,
                    spaced,
                    link,
                    fresh: stepper.latest() == Some(step),
                };
                if style.is_text() {
                    gap.close(style, &mut part, written[at].word());
                }
                parts.push(part);
                is_empty = token.opens() || token == Token::Comma;
                named = is_site;
            }
        }
        if style == Style::Sentences {
            let mut words = parts.iter_mut().take_while(|part| part.link.is_none());
            if let Some(first) = words.find(|part| part.text.contains(is_letter)) {
                first.text = capitalized(std::mem::take(&mut first.text));
            }
        }
        Self(parts)
    }

    pub fn text(&self) -> String {
        self.0
            .iter()
            .flat_map(|part| [if part.spaced { " " } else { "" }, &part.text])
            .collect()
    }

    /// The form on one line, and its width.
    pub fn painted(&self, palette: Palette) -> (String, usize) {
        paint(&self.0, palette)
    }

    /// Cut into lines of a width, each with a line under what the last move wrote.
    pub fn underlined(&self, palette: Palette, width: usize) -> Vec<String> {
        let columns = |part: &Part| visible(&part.text).width();
        let mut lines = Vec::new();
        let mut rest = &self.0[..];
        loop {
            let mut used = 0;
            let fitting = rest.iter().take_while(|part| {
                used += usize::from(part.spaced) + columns(part);
                used <= width
            });
            let (line, after) = rest.split_at(fitting.count().max(1).min(rest.len()));
            lines.push(paint(line, palette).0);
            let mut under = String::new();
            for (nth, part) in line.iter().enumerate() {
                if nth > 0 && part.spaced {
                    under.push(if part.fresh && line[nth - 1].fresh {
                        '‾'
                    } else {
                        ' '
                    });
                }
                under += &(if part.fresh { "‾" } else { " " }).repeat(columns(part));
            }
            if under.contains('‾') {
                lines.push(palette.good(under.trim_end()));
            }
            rest = after;
            if rest.is_empty() {
                return lines;
            }
        }
    }
}

fn paint(parts: &[Part], palette: Palette) -> (String, usize) {
    if parts.is_empty() {
        return (palette.dim("ε"), 1);
    }
    let mut line = String::new();
    let mut width = 0;
    for (
        nth,
        Part {
            text,
            spaced,
            link,
            fresh,
        },
    ) in parts.iter().enumerate()
    {
        let space = if nth > 0 && *spaced { " " } else { "" };
        width += space.len() + visible(text).width();
        line += space;
        line += &match link {
            Some(number) => palette.link(*number, text),
            None if *fresh => palette.bold(text),
            None => visible(text).into_owned(),
        };
    }
    (line, width)
}
