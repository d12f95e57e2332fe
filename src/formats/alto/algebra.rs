//! What Alto's algebras make of a term. A pair of strings and a tree context both have one
//! parameter, the hole.

use super::Read;
use super::syntax::{Item, Name, Rule};
use crate::check::{Code, Diagnostic};
use crate::grammar::{Symbols, Token};
use crate::text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Algebra {
    String,
    WideString,
    TagString,
    Tree,
    TreeWithArities,
    TagTree,
    TagTreeWithArities,
}

/// How the string algebras spell the word `*`.
pub const STAR: &str = "__*__";

#[derive(Clone, Copy)]
enum Operation {
    /// Each operand with whether it has a hole.
    Join(&'static [bool]),
    JoinAll,
    /// Puts the second operand, which may have to have a hole or none, in the hole of the first.
    Fill(Option<bool>),
    Hole,
    Symbol,
}

impl Algebra {
    pub const ALL: [Self; 7] = [
        Self::String,
        Self::WideString,
        Self::TagString,
        Self::Tree,
        Self::TreeWithArities,
        Self::TagTree,
        Self::TagTreeWithArities,
    ];
    pub const PACKAGE: &str = "de.up.ling.irtg.algebra.";

    pub fn name(self) -> &'static str {
        match self {
            Self::String => "StringAlgebra",
            Self::WideString => "WideStringAlgebra",
            Self::TagString => "TagStringAlgebra",
            Self::Tree => "TreeAlgebra",
            Self::TreeWithArities => "TreeWithAritiesAlgebra",
            Self::TagTree => "TagTreeAlgebra",
            Self::TagTreeWithArities => "TagTreeWithAritiesAlgebra",
        }
    }

    pub fn named(class: &str) -> Option<Self> {
        let name = class.strip_prefix(Self::PACKAGE).unwrap_or(class);
        Self::ALL.into_iter().find(|algebra| algebra.name() == name)
    }

    pub fn builds_trees(self) -> bool {
        !matches!(self, Self::String | Self::WideString | Self::TagString)
    }

    /// What a value is called.
    pub fn noun(self, has_hole: bool) -> &'static str {
        [
            ["a string", "a pair around a hole"],
            ["a tree", "a context"],
        ][usize::from(self.builds_trees())][usize::from(has_hole)]
    }

    /// Whether a name, written as it is, means just that word or label.
    pub fn is_literal(self, name: &str, operands: u32) -> bool {
        matches!(self.operation(name, operands), Operation::Symbol) && self.symbol(name) == name
    }

    fn symbol(self, name: &str) -> &str {
        match self {
            Self::String | Self::WideString if name == STAR => "*",
            Self::TreeWithArities | Self::TagTree | Self::TagTreeWithArities => {
                match name.rsplit_once('_') {
                    Some((label, arity)) if !label.is_empty() && super::number(arity).is_some() => {
                        label
                    }
                    _ => name,
                }
            }
            _ => name,
        }
    }

    fn operation(self, name: &str, operands: u32) -> Operation {
        match (
            self,
            if self == Self::TagTreeWithArities {
                self.symbol(name)
            } else {
                name
            },
        ) {
            (Self::String, "*") | (Self::TagString, "*CONC11*") => Operation::Join(&[false, false]),
            (Self::WideString, _) if operands > 0 => Operation::JoinAll,
            (Self::TagString, "*CONC12*") => Operation::Join(&[false, true]),
            (Self::TagString, "*CONC21*") => Operation::Join(&[true, false]),
            (Self::TagString, "*WRAP21*") => Operation::Fill(Some(false)),
            (Self::TagString, "*WRAP22*") => Operation::Fill(Some(true)),
            (Self::TagString, "*E*") => Operation::Join(&[]),
            (Self::TagString, "*EE*") | (Self::TagTree | Self::TagTreeWithArities, "*") => {
                Operation::Hole
            }
            (Self::TagTree | Self::TagTreeWithArities, "@") => Operation::Fill(None),
            _ => Operation::Symbol,
        }
    }
}

/// Evaluates one term, whose variables are known to be sound. A token's link is a position among
/// the children.
pub struct Evaluation<'a, 'b> {
    pub algebra: Algebra,
    pub rule: &'b Rule<'a>,
    pub items: std::slice::Iter<'b, Item<'a>>,
    /// Whether each child has a hole. One that derives nothing has whatever its place asks for.
    pub holes: &'b [Option<bool>],
    pub symbols: &'b mut Symbols,
    pub out: Vec<Token>,
}

impl<'a> Evaluation<'a, '_> {
    /// Writes the next term, and returns the name that gave it a hole, if it has one.
    pub fn value(&mut self, wants_hole: bool) -> Read<Option<Name<'a>>> {
        let Some(&Item {
            name,
            operands,
            is_variable,
        }) = self.items.next()
        else {
            return Ok(None);
        };
        if let Some(child) = super::variable(name.text)
            .filter(|_| is_variable)
            .map(|nth| nth - 1)
        {
            let link = child as u32;
            let has_hole = self.holes[child].unwrap_or(wants_hole);
            if has_hole {
                self.out
                    .extend([Token::Apply { link }, Token::Param(0), Token::Close])
            } else {
                self.out.push(Token::Call { link, piece: 0 })
            }
            return Ok(has_hole.then_some(name));
        }
        let operation = self.algebra.operation(name.text, operands);
        self.check_operands(name, operands, operation)?;
        let mut hole = None;
        match operation {
            Operation::Hole => {
                self.out.push(Token::Param(0));
                hole = Some(name);
            }
            Operation::Join(holes) => {
                for &has_hole in holes {
                    hole = hole.or(self.operand(name, has_hole)?);
                }
            }
            Operation::JoinAll => (0..operands).try_for_each(|_| self.value(false).map(drop))?,
            Operation::Fill(inner) => {
                let start = self.out.len();
                self.operand(name, true)?;
                let at = self.out[start..]
                    .iter()
                    .position(|&token| token == Token::Param(0));
                let after = self.out.split_off(start + at.unwrap_or_default());
                hole = match inner {
                    Some(has_hole) => self.operand(name, has_hole)?,
                    None => self.value(wants_hole)?,
                };
                self.out.extend(&after[1..]);
            }
            Operation::Symbol if operands == 0 => {
                let words = text::words(self.algebra.symbol(name.text));
                self.out
                    .extend(words.map(|word| Token::Word(self.symbols.intern(word))));
            }
            Operation::Symbol => {
                self.out.push(Token::Node(
                    self.symbols.intern(self.algebra.symbol(name.text)),
                ));
                for nth in 1..=operands {
                    let own = self.value(wants_hole && hole.is_none() && nth == operands)?;
                    if let (Some(first), Some(second)) = (hole, own) {
                        let two = Diagnostic::new(
                            Code::FootCount,
                            "this tree has two holes",
                            second.span,
                            "the second",
                        );
                        return Err(Box::new(
                            two.related(first.span, "the first")
                                .help("keep one of them"),
                        ));
                    }
                    hole = hole.or(own);
                }
                self.out.push(Token::Close);
            }
        }
        Ok(hole)
    }

    fn check_operands(&self, name: Name, operands: u32, operation: Operation) -> Read {
        let wanted = match operation {
            Operation::Join(holes) => holes.len(),
            Operation::Fill(_) => 2,
            Operation::Symbol if self.algebra.builds_trees() => return Ok(()),
            Operation::JoinAll => return Ok(()),
            Operation::Hole | Operation::Symbol => 0,
        };
        if operands as usize == wanted {
            return Ok(());
        }
        let text = name.text;
        let algebra = self.algebra.name();
        let message = match operation {
            Operation::Symbol => format!("{algebra} has no operation `{text}`"),
            _ => format!(
                "in {algebra}, `{text}` takes {}",
                text::plural(wanted, "operand")
            ),
        };
        let help = match self.algebra {
            Algebra::String if operands == 0 => "the word `*` is written `__*__`",
            Algebra::String => {
                "join two strings with `*(x, y)`; WideStringAlgebra joins more at once"
            }
            Algebra::TagString => {
                "`*CONC11*(x, y)` joins two strings, and `*WRAP21*(p, x)` puts one in a pair"
            }
            _ => "`*` is the hole, and `@(c, t)` fills the hole of `c` with `t`",
        };
        let label = format!("has {}", text::plural(operands as usize, "operand"));
        Err(Box::new(
            Diagnostic::new(Code::Syntax, message, name.span, label).help(help),
        ))
    }

    fn operand(&mut self, of: Name, has_hole: bool) -> Read<Option<Name<'a>>> {
        let written = self.items.as_slice().first().map_or(of, |item| item.name);
        let hole = self.value(has_hole)?;
        if hole.is_some() == has_hole {
            return Ok(hole);
        }
        let wanted = self.algebra.noun(has_hole);
        let found = self.algebra.noun(!has_hole);
        let message = format!("`{}` needs {wanted} here, but gets {found}", of.text);
        let mistake = Diagnostic::new(Code::StateRankMismatch, message, written.span, found);
        let child = super::variable(written.text).and_then(|nth| self.rule.children.get(nth - 1));
        Err(Box::new(child.iter().fold(mistake, |d, c| {
            d.related(c.span, format!("its rules make {found}"))
        })))
    }
}
