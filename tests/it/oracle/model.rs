//! A grammar as plain data, and what a rule writes.

pub type Name = &'static str;

#[derive(Clone, Debug)]
pub enum Term {
    Word(Name),
    Node(Name, Vec<Term>),
    Param(usize),
    Call {
        link: usize,
        piece: usize,
        args: Vec<Term>,
    },
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// `None` for the step that leaves a site unused.
    pub name: Option<String>,
    pub head: usize,
    /// The category of each link.
    pub links: Vec<usize>,
    /// For each side its pieces, each a sequence of terms.
    pub sides: Vec<Vec<Vec<Term>>>,
    /// The weight is 2 to the minus this, so that ties are frequent and exact.
    pub halvings: u32,
}

/// Categories are numbers, and the start is 0.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub sides: usize,
    pub categories: usize,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Token {
    Word(Name),
    Open(Name),
    Close,
    /// A parameter that still waits for its argument.
    Hole(usize),
}

/// What a derivation writes on one side.
pub type Pieces = Vec<Vec<Token>>;

impl Rule {
    /// What the rule writes on a side, given what each of its links writes there.
    pub fn write(&self, side: usize, links: &[&Pieces]) -> Pieces {
        self.sides[side]
            .iter()
            .map(|piece| written(piece, links))
            .collect()
    }
}

fn written(terms: &[Term], links: &[&Pieces]) -> Vec<Token> {
    let mut out = Vec::new();
    for term in terms {
        match term {
            Term::Word(word) => out.push(Token::Word(word)),
            Term::Param(param) => out.push(Token::Hole(*param)),
            Term::Node(label, children) => {
                out.push(Token::Open(label));
                out.extend(written(children, links));
                out.push(Token::Close);
            }
            Term::Call { link, piece, args } => {
                for &token in &links[*link][*piece] {
                    match token {
                        Token::Hole(param) => out.extend(written(&args[param..=param], links)),
                        _ => out.push(token),
                    }
                }
            }
        }
    }
    out
}

pub fn without_nodes(tokens: &[Token]) -> Vec<Token> {
    tokens
        .iter()
        .copied()
        .filter(|token| !matches!(token, Token::Open(_) | Token::Close))
        .collect()
}

/// Words with spaces between them, and trees as in a treebank.
pub fn text(tokens: &[Token]) -> String {
    let spell = |token: &Token| match token {
        Token::Word(word) => format!(" {word}"),
        Token::Open(label) => format!(" ({label}"),
        Token::Close => ")".into(),
        Token::Hole(param) => format!(" x{}", param + 1),
    };
    tokens
        .iter()
        .map(spell)
        .collect::<String>()
        .trim_start()
        .into()
}
