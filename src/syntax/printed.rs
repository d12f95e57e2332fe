//! Links and variables as papers print them: `X①`, `X¹`, `X⁽¹⁾`, `X↓[1]` and `x₁`.
//!
//! `m²` is a word and `N¹` may be a label, so these are links only where the rest of the grammar
//! says so. The parser leaves them as words, and they are rewritten here once the heads are known.

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::ast::{Body, Item, Kind, Link, Name, Rule, Tree, visit_all};
use super::{subscript_digits, without_subscript};
use crate::grammar::{Symbol, Symbols};
use crate::support::span::Span;

/// Tree-adjoining grammars mark a substitution site with it.
const DOWN_ARROW: char = '↓';

fn is_circled(c: char) -> bool {
    ('①'..='⑳').contains(&c)
}

fn is_superscript(c: char) -> bool {
    matches!(c, '⁰' | '¹' | '²' | '³' | '⁴'..='⁹')
}

/// The name and the index of a word such as `X①`, if the name begins with a capital.
pub fn name_and_index(word: &str) -> Option<(&str, String)> {
    let word = word.strip_suffix(DOWN_ARROW).unwrap_or(word);
    let inside = word.strip_suffix('⁾').unwrap_or(word);
    let is_bracketed = inside.len() < word.len();
    let mut name = match inside.strip_suffix(is_circled) {
        Some(name) if !is_bracketed => name,
        _ => inside.trim_end_matches(is_superscript),
    };
    let index = &inside[name.len()..];
    if is_bracketed {
        name = name.strip_suffix('⁽')?;
    }
    let name = name.strip_suffix(DOWN_ARROW).unwrap_or(name);
    let is_link = !index.is_empty() && name.starts_with(char::is_uppercase);
    is_link.then(|| (name, index.nfkc().collect()))
}

/// Reads the links of `<S①(…), S①(…)>`. A root is a head, so it cannot wait until the heads are
/// known.
pub(super) fn link_roots(statement: &mut Kind, text: &str, symbols: &mut Symbols) {
    let Kind::Rule(rule) = statement else { return };
    for alternative in &mut rule.alternatives {
        let Body::Tuple {
            states: false,
            sides,
        } = &mut alternative.body
        else {
            continue;
        };
        let is_linked_root = |items: &[Item]| match items {
            [Item::Tree(root)] => {
                root.children.is_some() && text[root.label.span.range()].ends_with(is_circled)
            }
            _ => false,
        };
        if !sides
            .iter()
            .any(|side| side.head.is_none() && is_linked_root(&side.body.items))
        {
            continue;
        }
        let mut rewriter = Rewriter {
            text,
            symbols,
            is_head: &|_| true,
        };
        let mut roots: Vec<_> = sides
            .iter_mut()
            .map(|side| &mut side.body.items[..])
            .collect();
        let shared = rewriter.shared_indices(&roots, &|_, word| name_and_index(word));
        for items in roots.iter_mut().filter(|items| is_linked_root(items)) {
            if let Item::Tree(root) = &mut items[0] {
                rewriter.link(root, &shared, &|_, word| name_and_index(word));
            }
        }
    }
}

/// Whether a rule's text may have a print form. Each has one of these bytes in UTF-8, and the rules
/// of a large file have few.
pub fn may_occur_in(rule: &str) -> bool {
    memchr::memchr2(0xC2, 0xE2, rule.as_bytes()).is_some()
}

/// Rewrites a rule's print forms as links and variables.
pub fn resolve(
    rule: &mut Rule,
    text: &str,
    symbols: &mut Symbols,
    is_head: &dyn Fn(Symbol) -> bool,
) {
    let mut rewriter = Rewriter {
        text,
        symbols,
        is_head,
    };
    rewriter.variables(rule);
    for sides in rule.sides_mut() {
        rewriter.link_sides(sides);
    }
}

/// Gives the name and the index of a word that may be a link.
type Split<'a> = &'a dyn for<'w> Fn(&Rewriter, &'w str) -> Option<(&'w str, String)>;

struct Rewriter<'a> {
    text: &'a str,
    symbols: &'a mut Symbols,
    is_head: &'a dyn Fn(Symbol) -> bool,
}

impl Rewriter<'_> {
    fn heads_a_rule(&self, name: &str) -> bool {
        self.symbols.get(name).is_some_and(self.is_head)
    }

    /// Rewrites `x₁` as `x1`, and in a macro tree transducer `y₁` as `y1`.
    fn variables(&mut self, rule: &mut Rule) {
        let letters: &[&str] = if rule.is_mac { &["x", "y"] } else { &["x"] };
        let has_pattern = !rule.is_mac
            && rule
                .left
                .as_ref()
                .is_some_and(|left| !left.children().is_empty());
        visit_all(rule.left.as_mut_slice(), &mut |item| {
            self.variable(item, letters);
            if has_pattern {
                self.labelled_variable(item);
            }
        });
        for alternative in &mut rule.alternatives {
            if let Body::Tuple { sides, .. } = &mut alternative.body {
                for head in sides.iter_mut().filter_map(|side| side.head.as_mut()) {
                    visit_all(&mut head.items, &mut |item| self.variable(item, letters));
                }
            }
            for items in alternative.body.sides_mut() {
                visit_all(items, &mut |item| self.variable(item, letters));
            }
        }
    }

    fn variable(&mut self, item: &mut Item, letters: &[&str]) {
        let Item::Tree(tree) = item else { return };
        let written = &self.text[tree.span.range()];
        let letter = without_subscript(written);
        if letter == written || !letters.contains(&letter) || self.heads_a_rule(letter) {
            return;
        }
        let symbol = self
            .symbols
            .intern(&format!("{letter}{}", subscript_digits(written)));
        tree.label = Name {
            symbol,
            span: tree.span,
            quoted: false,
        };
        tree.links = Box::default();
    }

    /// Rewrites `x₁:NP`, which the parser takes for one word.
    fn labelled_variable(&mut self, item: &mut Item) {
        let Some(whole) = item.bare() else { return };
        let Some((name, label)) = self.text[whole.span.range()].split_once(':') else {
            return;
        };
        if name == "x"
            || without_subscript(name) != "x"
            || label.is_empty()
            || self.heads_a_rule("x")
        {
            return;
        }
        let colon = whole.span.start + name.len() as u32;
        let name = Name {
            symbol: self.symbols.intern(&format!("x{}", subscript_digits(name))),
            span: Span {
                end: colon,
                ..whole.span
            },
            quoted: false,
        };
        let label = Name {
            symbol: self.symbols.intern(label),
            span: Span {
                start: colon + 1,
                ..whole.span
            },
            quoted: false,
        };
        *item = Item::Variable { name, label, whole };
    }

    fn link_sides(&mut self, sides: Vec<&mut [Item]>) {
        let split: Split = &|rewriter, word| {
            let (name, index) = name_and_index(word)?;
            (rewriter.heads_a_rule(name) && !rewriter.heads_a_rule(word)).then_some((name, index))
        };
        let shared = self.shared_indices(&sides, split);
        for items in sides {
            visit_all(items, &mut |item| {
                if let Item::Tree(tree) = item {
                    self.drop_arrow(tree);
                    self.link(tree, &shared, split);
                }
            });
        }
    }

    /// The indices that stand on every side, printed or as links.
    fn shared_indices(&self, sides: &[&mut [Item]], split: Split) -> FxHashSet<String> {
        let each_side = sides.iter().map(|items| {
            let mut indices = FxHashSet::default();
            self.gather_indices(items, split, &mut indices);
            indices
        });
        each_side
            .reduce(|shared, own| &shared & &own)
            .unwrap_or_default()
    }

    fn gather_indices(&self, items: &[Item], split: Split, indices: &mut FxHashSet<String>) {
        for item in items {
            for branch in item.branches() {
                self.gather_indices(&branch.items, split, indices);
            }
            let Item::Tree(tree) = item else { continue };
            let linked = tree.links.iter().filter_map(|link| link.name);
            indices.extend(linked.map(|name| self.symbols[name].to_owned()));
            if tree.links.is_empty() && !tree.label.quoted {
                indices.extend(
                    split(self, &self.text[tree.label.span.range()]).map(|(_, index)| index),
                );
            }
            self.gather_indices(item.children(), split, indices);
        }
    }

    fn link(&mut self, tree: &mut Tree, shared: &FxHashSet<String>, split: Split) {
        if !tree.links.is_empty() || tree.label.quoted {
            return;
        }
        let whole = tree.label.span;
        let Some((name, index)) = split(self, &self.text[whole.range()]) else {
            return;
        };
        if shared.contains(&index) {
            self.shorten_label(tree, name);
            let span = Span {
                start: tree.label.span.end,
                ..whole
            };
            let name = Some(self.symbols.intern(&index));
            tree.links = Box::new([Link {
                name,
                piece: None,
                obligatory: false,
                span,
            }]);
        }
    }

    /// Rewrites `X↓[1]` as `X[1]`.
    fn drop_arrow(&mut self, tree: &mut Tree) {
        let label = &self.text[tree.label.span.range()];
        let Some(name) = label.strip_suffix(DOWN_ARROW) else {
            return;
        };
        if !tree.links.is_empty() && !name.is_empty() && !self.heads_a_rule(label) {
            self.shorten_label(tree, name);
        }
    }

    fn shorten_label(&mut self, tree: &mut Tree, name: &str) {
        tree.label.symbol = self.symbols.intern(name);
        tree.label.span.end = tree.label.span.start + name.len() as u32;
    }
}
