//! Where a statement names a nonterminal, a link or a variable, in whatever notation. Drafts know
//! this only for sound rules, and an editor's rules are often not.

use crate::check::form::{Form, is_numbered};
use crate::check::heads::Heads;
use crate::grammar::{Symbol, Symbols};
use crate::load::Checked;
use crate::support::span::Span;
use crate::syntax;
use crate::syntax::ast::{Item, Kind, Link, Name, Order, Row, Side, Statement, Tree};
use crate::text;

#[derive(Clone, Copy)]
pub struct Nonterminal {
    pub symbol: Symbol,
    /// The label alone.
    pub span: Span,
    /// The place of the label with its links or its star.
    pub whole: Span,
    pub is_head: bool,
}

/// What the ends of one link, or the occurrences of one variable, have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bond {
    Link(Symbol),
    /// The parameters of each side are its own.
    Variable {
        name: Symbol,
        side: usize,
    },
    Column(usize),
}

#[derive(Clone, Copy)]
pub struct End {
    pub bond: Bond,
    pub alternative: usize,
    /// The name of the link or variable.
    pub name: Span,
    pub whole: Span,
}

#[derive(Default)]
pub struct Mentions {
    pub nonterminals: Vec<Nonterminal>,
    /// A transducer's pattern has its ends once for each alternative.
    pub ends: Vec<End>,
    /// The bare words, which a rule for the same name would turn into nonterminals.
    pub words: Vec<Symbol>,
}

impl Mentions {
    pub fn of(statement: &Statement, heads: &Heads, checked: &Checked) -> Self {
        let symbols = &checked.grammar().symbols;
        let text = &checked.sources.get(statement.span.file).text[..];
        let mut walk = Walk {
            heads,
            symbols,
            text,
            scope: Scope::default(),
            found: Self::default(),
        };
        match &statement.kind {
            Kind::Start(labels) => {
                for &label in labels.iter() {
                    walk.nonterminal(label, label.span, false);
                }
            }
            Kind::Test(test) => {
                for side in test.sides.iter() {
                    walk.tested(&side.items);
                }
            }
            Kind::Rule(rule) => {
                for (nth, alternative) in rule.alternatives.iter().enumerate() {
                    let form = Form::of(rule, alternative, heads, symbols);
                    walk.scope = Scope {
                        alternative: nth,
                        one_sided: form.sides() == 1,
                        ..Scope::default()
                    };
                    walk.form(form);
                }
            }
            _ => {}
        }
        let mut found = walk.found;
        found
            .nonterminals
            .sort_by_key(|mention| (mention.span, !mention.is_head));
        found.nonterminals.dedup_by_key(|mention| mention.span);
        found
    }

    /// The ends of every link that has an end at one of these places, in reading order.
    pub fn partners(&self, places: &[Span]) -> Vec<End> {
        let given: Vec<&End> = self
            .ends
            .iter()
            .filter(|end| places.contains(&end.name))
            .collect();
        let is_partner = |end: &End| {
            given
                .iter()
                .any(|g| (g.bond, g.alternative) == (end.bond, end.alternative))
        };
        let mut ends: Vec<End> = self.ends.iter().copied().filter(is_partner).collect();
        ends.sort_by_key(|end| end.name);
        ends.dedup_by_key(|end| end.name);
        ends
    }
}

/// The name within a link: `1` of `[1.2]`, and all of a subscript.
pub fn link_name(text: &str, link: Span) -> Span {
    let Some(inside) = text[link.range()].strip_prefix('[') else {
        return link;
    };
    let length = inside.find(['.', '!', ']']).unwrap_or(inside.len());
    Span {
        start: link.start + 1,
        end: link.start + 1 + length as u32,
        ..link
    }
}

#[derive(Default)]
struct Scope {
    alternative: usize,
    side: usize,
    one_sided: bool,
    /// Whether a node with no link is a terminal, whatever its label.
    states: bool,
    in_pattern: bool,
    variables: Vec<Symbol>,
    /// The variables of a macro transducer that states are called on.
    inputs: Vec<Symbol>,
}

struct Walk<'a> {
    heads: &'a Heads,
    symbols: &'a Symbols,
    text: &'a str,
    scope: Scope,
    found: Mentions,
}

impl Walk<'_> {
    fn nonterminal(&mut self, name: Name, whole: Span, is_head: bool) {
        self.found.nonterminals.push(Nonterminal {
            symbol: name.symbol,
            span: name.span,
            whole,
            is_head,
        });
    }

    fn end(&mut self, bond: Bond, name: Span, whole: Span) {
        self.found.ends.push(End {
            bond,
            alternative: self.scope.alternative,
            name,
            whole,
        });
    }

    fn variable(&mut self, name: Name, whole: Span) {
        self.end(
            Bond::Variable {
                name: name.symbol,
                side: self.scope.side,
            },
            name.span,
            whole,
        );
    }

    fn declare(&mut self, params: &[Item]) {
        for name in params.iter().filter_map(Item::bare) {
            self.scope.variables.push(name.symbol);
            self.variable(name, name.span);
        }
    }

    fn form(&mut self, form: Form) {
        for head in form.heads().iter() {
            self.nonterminal(head.name, head.name.span, true);
        }
        match form {
            Form::Sides { rows, .. } => {
                for row in rows.iter() {
                    self.items(&row.items);
                }
            }
            Form::Itg { items, .. } => self.itg(items),
            Form::Token(_) => {}
            Form::Join { orders, rows, .. } => {
                for (side, row) in rows.iter().enumerate() {
                    self.join_row(row, orders.get(side));
                }
            }
            Form::Transducer { pattern, target } => {
                self.scope.in_pattern = true;
                self.tree(pattern);
                self.scope.in_pattern = false;
                self.items(&target.items);
            }
            Form::Mac { left, right } => {
                self.scope.states = true;
                if let Some((pattern, params)) = left.children().split_first() {
                    self.inputs(pattern);
                    self.declare(params);
                }
                self.items(&right.items);
            }
            Form::Tuple { states, sides } => {
                for (side, Side { head, body }) in sides.iter().enumerate() {
                    self.scope.states = states;
                    self.scope.side = side;
                    self.scope.variables = Vec::new();
                    let heads = head.iter().flat_map(|head| &head.items).filter(|_| states);
                    for head in heads {
                        self.declare(head.children());
                    }
                    self.items(&body.items);
                }
            }
        }
    }

    fn inputs(&mut self, pattern: &Item) {
        let is_input = |name: &Name| is_numbered(&self.symbols[name.symbol], 'y');
        if let Some(name) = pattern.bare().filter(is_input) {
            self.scope.inputs.push(name.symbol);
            self.declare(std::slice::from_ref(pattern));
        }
        for child in pattern.children().iter() {
            self.inputs(child);
        }
    }

    fn itg(&mut self, items: &[Item]) {
        for group in items.chunk_by(Item::touches) {
            match group {
                [Item::Bracket(bracket)] => {
                    for row in bracket.rows.iter() {
                        self.itg(&row.items);
                    }
                }
                [_] => self.items(group),
                _ => {}
            }
        }
    }

    fn join_row(&mut self, row: &Row, order: Option<&Order>) {
        self.items(&row.items);
        let mut column = 0;
        let mut filled = 0;
        for item in &row.items {
            let cells = item
                .plain()
                .map_or(1, |name| match &self.symbols[name.symbol] {
                    phrase if name.quoted => text::words(phrase).count(),
                    word => usize::from(!syntax::is_nothing(word)),
                });
            filled += cells;
            if let Some(name) = item.bare().filter(|name| self.heads.contains(name.symbol)) {
                let numbers = order
                    .iter()
                    .flat_map(|order| &order.numbers)
                    .filter(|number| number.0 == filled);
                for span in numbers.map(|number| number.1).chain([name.span]) {
                    self.end(Bond::Column(column), span, span);
                }
            }
            column += cells.max(1);
        }
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match (item, item.plain()) {
                (&Item::Variable { name, label, whole }, _) if self.scope.in_pattern => {
                    self.scope.variables.push(name.symbol);
                    self.variable(name, whole.span);
                    self.nonterminal(label, whole.span, false);
                }
                (_, Some(name)) if !name.quoted => self.leaf(name),
                (Item::Tree(tree), None) => self.tree(tree),
                (Item::Bracket(bracket), _) => {
                    for row in bracket.rows.iter() {
                        self.items(&row.items);
                    }
                }
                _ => {
                    for branch in item.branches() {
                        self.items(&branch.items);
                    }
                }
            }
        }
    }

    fn leaf(&mut self, name: Name) {
        let foot = syntax::foot_label(&self.text[name.span.range()]);
        if self.scope.variables.contains(&name.symbol) {
            self.variable(name, name.span);
        } else if self.heads.may_contain(name.symbol) {
            self.nonterminal(name, name.span, false);
        } else if let Some(label) = foot.and_then(|label| self.prefix(name, label)) {
            self.nonterminal(label, name.span, false);
        } else {
            self.found.words.push(name.symbol);
        }
    }

    /// The label that a name starts with.
    fn prefix(&self, name: Name, label: &str) -> Option<Name> {
        let span = Span {
            end: name.span.start + label.len() as u32,
            ..name.span
        };
        Some(Name {
            symbol: self.symbols.get(label)?,
            span,
            ..name
        })
    }

    /// Whether a node of a tree with this label may be the root of a rule.
    fn is_root(&self, label: Symbol) -> bool {
        self.heads.may_contain(label) && !self.heads.is_state(label)
    }

    fn tree(&mut self, tree: &Tree) {
        let label = tree.label;
        let below = tree.children.as_deref().unwrap_or_default();
        let is_call = below
            .first()
            .and_then(Item::bare)
            .is_some_and(|first| self.scope.inputs.contains(&first.symbol))
            || self.scope.one_sided && !label.quoted && self.heads.is_state(label.symbol);
        let is_meant = if self.scope.states {
            is_call
        } else {
            self.is_root(label.symbol)
        };
        if is_meant || tree.starred || !tree.links.is_empty() {
            self.nonterminal(label, tree.top(), false);
        }
        for (nth, &Link { name, span, .. }) in tree.links.iter().enumerate() {
            if let Some(name) =
                name.filter(|&name| !syntax::forbids_adjunction(&self.symbols[name]))
            {
                let whole = if nth == 0 { label.span.to(span) } else { span };
                // A link by name has no text of its own.
                let place = if span.range().is_empty() {
                    label.span
                } else {
                    link_name(self.text, span)
                };
                self.end(Bond::Link(name), place, whole);
            }
        }
        self.items(below);
    }

    /// The inner nodes of a test's trees, where a piece stands under `Neg.1`.
    fn tested(&mut self, items: &[Item]) {
        for item in items {
            let Item::Tree(Tree {
                label,
                children: Some(below),
                ..
            }) = item
            else {
                continue;
            };
            let piece = self.text[label.span.range()]
                .rsplit_once('.')
                .filter(|(_, n)| n.parse::<u16>().is_ok());
            let mut readings = [*label]
                .into_iter()
                .chain(piece.and_then(|(head, _)| self.prefix(*label, head)));
            if let Some(name) = readings.find(|name| self.is_root(name.symbol)) {
                self.nonterminal(name, label.span, false);
            }
            self.tested(below);
        }
    }
}
