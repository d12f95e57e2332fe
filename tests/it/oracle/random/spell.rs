//! Terms as `.sg` text. Notations differ mostly in how they write a link.

use crate::oracle::model::Term;

/// Writes a call from its link, its piece and its arguments.
pub type Links<'a> = &'a dyn Fn(usize, usize, Vec<String>) -> String;

/// `P(a A[1]) b`
pub fn terms(terms: &[Term], links: Links) -> String {
    sequence(terms.iter().map(|each| term(each, links)).collect())
}

fn term(term: &Term, links: Links) -> String {
    match term {
        Term::Word(word) => (*word).into(),
        Term::Param(param) => format!("x{}", param + 1),
        Term::Node(label, children) => format!("{label}({})", terms(children, links)),
        Term::Call { link, piece, args } => links(
            *link,
            *piece,
            args.iter().map(|arg| self::term(arg, links)).collect(),
        ),
    }
}

/// `(P a A[1]) b`
pub fn treebank(terms: &[Term], links: Links) -> String {
    let spell = |each: &Term| match each {
        Term::Node(label, children) => format!("({label} {})", treebank(children, links)),
        _ => term(each, links),
    };
    sequence(terms.iter().map(spell).collect())
}

pub fn sequence(items: Vec<String>) -> String {
    if items.is_empty() {
        "ε".into()
    } else {
        items.join(" ")
    }
}

/// `q(a, b)`, or `q` alone.
pub fn applied(name: &str, args: &[String]) -> String {
    if args.is_empty() {
        name.into()
    } else {
        format!("{name}({})", args.join(", "))
    }
}

/// `A[1]`; with one side, links are left out.
pub fn linked(label: &str, link: usize, sides: usize) -> String {
    if sides == 1 {
        label.into()
    } else {
        format!("{label}[{}]", link + 1)
    }
}
