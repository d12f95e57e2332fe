//! From the notations of the `.sg` language to drafts.

mod braces;
mod choice;
mod deleted;
mod itg;
mod join;
mod states;
mod terms;
mod token;
mod variables;

use smallvec::SmallVec;

use super::form::Form;
use super::heads::{self, Heads};
use super::slips::{self, Inspected};
use super::{Builder, Code, Diagnostic, Draft, Head, number};
use crate::grammar::attributes::Attributes;
use crate::grammar::pattern::Patterns;
use crate::grammar::{Freedom, Grammar, RuleName, Style, Symbol, Symbols, Token};
use crate::support::span::Span;
use crate::syntax::ast::{Alternative, Item, Name, Requirement, Row, Rule, Side, Weight};
use crate::syntax::{self, Complaint};
use crate::text::Sources;
use variables::Scope;

/// The first mistake ends the lowering of an alternative, since what follows it is guesswork.
type Lowered<T = ()> = Result<T, Box<Diagnostic>>;

fn syntax_error<T>(
    message: impl Into<String>,
    span: Span,
    label: &str,
    help: impl Into<String>,
) -> Lowered<T> {
    Err(Box::new(
        Diagnostic::new(Code::Syntax, message, span, label).help(help),
    ))
}

impl From<Complaint> for Diagnostic {
    fn from(
        Complaint {
            message,
            span,
            label,
            related,
            help,
        }: Complaint,
    ) -> Self {
        let diagnostic = Diagnostic::new(Code::Syntax, message, span, label).help(help);
        related.into_iter().fold(diagnostic, |diagnostic, other| {
            diagnostic.related(other.0, other.1)
        })
    }
}

/// One alternative of a rule, with what lowering needs to know of it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub rule: &'a Rule,
    /// Which of the rule's alternatives it is.
    pub nth: usize,
    pub name: RuleName,
    /// The prefix of an imported file.
    pub import: Option<Symbol>,
    /// The style that it is read in, if it has one side.
    pub lone_style: Style,
}

impl Source<'_> {
    fn alternative(&self) -> &Alternative {
        &self.rule.alternatives[self.nth]
    }

    /// The first alternative takes in the head, so that it shows as a whole rule.
    fn span(&self) -> Span {
        let own = self.alternative().span;
        self.rule
            .left
            .as_ref()
            .filter(|_| self.nth == 0)
            .map_or(own, |left| left.span().to(own))
    }

    fn styles(&self, form: &Form, grammar: &Grammar) -> SmallVec<[Style; 2]> {
        match form.sides() {
            1 => smallvec::smallvec![self.lone_style],
            sides => (0..sides)
                .map(|side| grammar.styles.get(side).copied().unwrap_or_default())
                .collect(),
        }
    }
}

/// Checks one alternative of a rule and adds it to the grammar. `spare` carries memory from rule to
/// rule.
pub fn lower(builder: &mut Builder, heads: &Heads, source: Source, spare: &mut Option<Draft>) {
    let Source { rule, import, .. } = source;
    let alternative = source.alternative();
    let form = Form::of(rule, alternative, heads, &builder.grammar.symbols);
    let span = source.span();
    let mut lowering = Lowering::new(builder, heads, source, &form, spare.take());
    let weight = alternative
        .weight
        .as_ref()
        .map_or(Ok(()), |weight| lowering.weight(weight));
    let body = lowering.rule(source, &form);
    let Lowering { draft, styles, .. } = lowering;

    let text = &builder.sources.get(span.file).text;
    let symbols = &builder.grammar.symbols;
    let inspected = Inspected {
        rule,
        alternative,
        form,
        span,
        import,
        text,
        heads,
        symbols,
        styles: &styles,
    };
    match body {
        Ok(()) if rule.is_token() => builder.add_token(draft.clone()),
        Ok(()) => {
            builder.notes.slips.inspect(&inspected);
            builder.add(&draft);
        }
        Err(mut mistake) => {
            slips::explain(&inspected, &mut mistake);
            let defined = form.heads().into_iter().map(|head| head.name.symbol);
            // A transducer's pattern uses labels too.
            let pattern = rule
                .left
                .as_ref()
                .filter(|left| left.plain().is_none())
                .map(Item::span);
            let mentioned: Vec<Symbol> = (pattern.into_iter().chain([alternative.span]))
                .flat_map(|span| {
                    heads::mentioned(builder.sources.text(span), &builder.grammar.symbols)
                })
                .collect();
            builder.excuse(defined, mentioned);
            builder.diagnostics.push(*mistake);
        }
    }
    *spare = Some(draft);
    builder
        .diagnostics
        .extend(weight.err().map(|mistake| *mistake));
}

/// Reads the alternative that was just lowered in another style, if it has one side. A mistake
/// counts only if a side of that style uses it.
pub fn lower_in_style(builder: &mut Builder, heads: &Heads, source: Source) {
    let alternative = source.alternative();
    let form = Form::of(source.rule, alternative, heads, &builder.grammar.symbols);
    if form.sides() > 1 || source.rule.is_token() {
        return;
    }
    let mut lowering = Lowering::new(builder, heads, source, &form, None);
    // A faulty weight has been reported already.
    _ = alternative
        .weight
        .as_ref()
        .map(|weight| lowering.weight(weight));
    let reading = lowering
        .rule(source, &form)
        .map(|()| lowering.draft)
        .map_err(|mistake| *mistake);
    builder.add_in_style(source.span(), source.lone_style, reading);
}

struct Lowering<'a> {
    symbols: &'a mut Symbols,
    patterns: &'a mut Patterns,
    attributes: &'a mut Attributes,
    /// What each side of the rule may do.
    freedoms: SmallVec<[Freedom; 2]>,
    /// The style of each side of the rule.
    styles: SmallVec<[Style; 2]>,
    sources: &'a Sources,
    heads: &'a Heads,
    ranked: bool,
    draft: Draft,
}

impl<'a> Lowering<'a> {
    fn new(
        builder: &'a mut Builder,
        heads: &'a Heads,
        source: Source,
        form: &Form,
        spare: Option<Draft>,
    ) -> Self {
        let span = source.span();
        let spare = spare.filter(|draft| draft.terms.len() == form.sides());
        let mut draft = spare.unwrap_or_else(|| Draft::new(source.name, span, form.sides()));
        draft.reuse(source.name, span);
        draft.one_head = false;
        draft.strays.clear();
        draft.terminals.clear();
        Self {
            ranked: builder
                .required
                .iter()
                .any(|r| r.what == Requirement::Ranked && r.covers(span)),
            styles: source.styles(form, &builder.grammar),
            freedoms: builder.freedoms(form.sides()),
            attributes: &mut builder.grammar.attributes,
            symbols: &mut builder.grammar.symbols,
            patterns: &mut builder.grammar.patterns,
            sources: &builder.sources,
            heads,
            draft,
        }
    }

    fn rule(&mut self, source: Source, form: &Form) -> Lowered {
        self.form(form)?;
        self.find_deleted()?;
        let Alternative { span, weight, .. } = source.alternative();
        let body = Span {
            end: weight.as_ref().map_or(span.end, |weight| weight.span.start),
            ..*span
        };
        // The examples of a token are text.
        let body = if let Form::Token(token) = form {
            Span {
                end: token.pattern.end + 1,
                ..body
            }
        } else {
            body
        };
        self.braces(source.rule.left.iter().map(Item::span).chain([body]))
    }

    fn form(&mut self, form: &Form) -> Lowered {
        match *form {
            Form::Sides { head, rows } => {
                self.draft.one_head = true;
                let head = self.head(head)?;
                rows.iter()
                    .enumerate()
                    .try_for_each(|(side, row)| self.under_head(head, row, &mut Scope::trees(side)))
            }
            Form::Itg { head, items } => self.head(head).and_then(|head| self.itg(head, items)),
            Form::Join { head, orders, rows } => self
                .head(head)
                .and_then(|head| self.join(head, orders, rows)),
            Form::Transducer { pattern, target } => self.transducer(pattern, target),
            Form::Mac { left, right } => self.mac(left, right),
            Form::Token(token) => self.token(token),
            Form::Tuple {
                states: true,
                sides,
            } => sides
                .iter()
                .enumerate()
                .try_for_each(|(nth, side)| self.state_side(nth, side)),
            Form::Tuple {
                states: false,
                sides,
            } => sides
                .iter()
                .enumerate()
                .try_for_each(|(nth, side)| self.tree_side(nth, side)),
        }
    }

    fn head(&self, item: &Item) -> Lowered<Name> {
        match item.plain() {
            Some(name) if !name.quoted && syntax::is_nothing(&self.symbols[name.symbol]) => {
                syntax_error(
                    "a head cannot be empty",
                    name.span,
                    "stands for nothing",
                    "give the rule a label to rewrite",
                )
            }
            Some(name) => Ok(name),
            None => {
                let help = "write the label alone, with no link; a state with parameters goes in square brackets, as in `[q(x1) -> F(x1)]`";
                syntax_error(
                    "a head is one plain label",
                    item.span(),
                    "not a plain label",
                    help,
                )
            }
        }
    }

    /// The one item before the arrow of a side in brackets.
    fn sole_head<'r>(&self, row: &'r Row) -> Lowered<&'r Item> {
        match &row.items[..] {
            [head] => Ok(head),
            _ => syntax_error(
                "a side has one head before its arrow",
                row.span,
                "not one head",
                "separate the sides with a comma, as in `<A -> α, D -> β>`",
            ),
        }
    }

    /// A side of a rule that starts with `<`: either `A -> α` or one tree.
    fn tree_side(&mut self, nth: usize, side: &Side) -> Lowered {
        let scope = &mut Scope::trees(nth);
        match (&side.head, &side.body.items[..]) {
            (Some(head), _) => {
                self.under_head(self.head(self.sole_head(head)?)?, &side.body, scope)
            }
            (None, [Item::Tree(tree)]) if tree.children.is_some() => {
                self.tree(tree, scope)?;
                self.rooted_at(tree.label, scope)
            }
            (None, items) => {
                let help = match items {
                    [first, Item::Tree(second)]
                        if first.plain().is_some() && second.children.is_some() =>
                    {
                        "write no space between a label and its `(`"
                    }
                    [Item::Tree(first), Item::Tree(_), ..] if first.children.is_some() => {
                        "separate the sides with a comma"
                    }
                    _ => {
                        "give the rule a head, as in `NP -> <John, Jean>`, or write trees, as in `<NP(John), NP(Jean)>`"
                    }
                };
                let span = if items.is_empty() {
                    self.draft.span
                } else {
                    side.body.span
                };
                syntax_error(
                    "with no head before it, each side must be one tree",
                    span,
                    "not one tree",
                    help,
                )
            }
        }
    }

    /// `A -> α` is the tree `A(α)`, and `A -> α ; β` is `A.1(α)` and `A.2(β)`.
    fn under_head(&mut self, head: Name, row: &Row, scope: &mut Scope) -> Lowered {
        let pieces = self.pieces(row)?;
        for (nth, piece) in pieces.iter().enumerate() {
            let mut label = head;
            if pieces.len() > 1 {
                label.symbol =
                    self.symbols
                        .intern(&format!("{}.{}", &self.symbols[head.symbol], nth + 1));
            }
            if nth > 0 {
                self.draft.terms[scope.side].push(Token::Gap);
            }
            self.node(label, &[], piece, scope)?;
        }
        if let Some(foot) = scope.feet.first().filter(|_| pieces.len() > 1) {
            return syntax_error(
                "a side in several pieces cannot have a foot",
                foot.span,
                "a foot",
                "remove the foot or the `;`; a word that ends in `*` needs quotes",
            );
        }
        self.rooted_at(head, scope)
    }

    fn pieces<'r>(&self, row: &'r Row) -> Lowered<SmallVec<[&'r [Item]; 2]>> {
        let pieces: SmallVec<_> = row
            .items
            .split(|item| matches!(item, Item::Gap(_)))
            .collect();
        if pieces.len() > usize::from(u16::MAX) {
            return syntax_error(
                "a side has at most 65,535 pieces",
                row.span,
                "too many pieces",
                "a `;` that is a word needs quotes",
            );
        }
        Ok(pieces)
    }

    /// Gives a side its head, which has a parameter if the tree has a foot.
    fn rooted_at(&mut self, root: Name, scope: &Scope) -> Lowered {
        let label = || syntax::quote(&self.symbols[root.symbol]);
        match scope.feet[..] {
            [first, second, ..] => {
                let label = label();
                let diagnostic = Diagnostic::new(
                    Code::FootCount,
                    format!(
                        "this tree has {} feet, but may have only one",
                        scope.feet.len()
                    ),
                    second.span,
                    "a second foot",
                );
                let help = format!(
                    "keep one foot; a site to fill is written `{label}[1]`, and two holes need a state with two parameters"
                );
                return Err(Box::new(
                    diagnostic.related(first.span, "the first foot").help(help),
                ));
            }
            [foot] if foot.symbol != root.symbol => {
                let shown = self.sources.text(foot.span);
                let label = label();
                let diagnostic = Diagnostic::new(
                    Code::FootLabel,
                    format!("the foot `{shown}` differs from its root, `{label}`"),
                    foot.span,
                    "the foot",
                );
                let mut help = format!(
                    "a foot repeats the root's label: write `{label}*`; or write \"{shown}\" if it is a word"
                );
                // In a plain CFG rule it is more likely Kleene's star.
                if matches!(&self.draft.terms[..], [only] if only.iter().filter(|token| token.opens()).count() == 1)
                {
                    let name = syntax::quote(&self.symbols[foot.symbol]);
                    help += &format!(
                        "\nfor any number of `{name}`, add the rule `{shown} -> ε | {name} {shown}`"
                    );
                }
                return Err(Box::new(
                    diagnostic.related(root.span, "the root").help(help),
                ));
            }
            _ => {}
        }
        let mut head = Head::new(root.symbol, root.span);
        head.label.params = scope.feet.len() as u32;
        self.draft.heads.push(head);
        Ok(())
    }

    fn weight(&mut self, weight: &Weight) -> Lowered {
        let bad = |message: &str, span, help: &str| {
            Err(Box::new(
                Diagnostic::new(Code::BadWeight, message, span, "here").help(help),
            ))
        };
        if weight.parts.is_empty() {
            return bad(
                "nothing follows this `@`",
                weight.span,
                "add a number, as in `@ 0.5`, or write \"@\" if it is a word",
            );
        }
        for (nth, &span) in weight.parts.iter().enumerate() {
            let text = self.sources.text(span);
            match text.rsplit_once('=') {
                Some((name, value)) if !name.is_empty() && !value.ends_with('"') => {
                    let value = number::value(
                        value,
                        Span {
                            start: span.end - value.len() as u32,
                            ..span
                        },
                    )?;
                    let is_quoted = name.len() > 1 && name.starts_with('"') && name.ends_with('"');
                    let name: Symbol = if is_quoted {
                        self.symbols.intern(&syntax::unquote(name))
                    } else {
                        self.symbols.intern(name)
                    };
                    self.draft.features.push((name, value));
                }
                _ if nth == 0 => self.draft.log_base = number::log_weight(text, span)?,
                _ => {
                    return bad(
                        &format!("`{text}` is not a feature"),
                        span,
                        "after the weight come only features, written `name=value` with no spaces",
                    );
                }
            }
        }
        Ok(())
    }
}
