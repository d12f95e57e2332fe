//! What is given to a parser: on some sides a sentence, or trees.

use super::model::{Pieces, Token, text, without_nodes};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// `None` leaves a side open.
    pub sides: Vec<Option<Vec<Token>>>,
    pub trees: bool,
}

impl Input {
    /// The input that shows the `given` sides of a derivation.
    pub fn showing(sides: &[Pieces], given: &[usize], trees: bool) -> Self {
        let show = |(side, pieces): (usize, &Pieces)| {
            given.contains(&side).then(|| {
                if trees {
                    pieces.concat()
                } else {
                    without_nodes(&pieces.concat())
                }
            })
        };
        Self {
            sides: sides.iter().enumerate().map(show).collect(),
            trees,
        }
    }

    /// As `parse` reads it.
    pub fn line(&self) -> String {
        let sides: Vec<String> = self
            .sides
            .iter()
            .map(|side| side.as_deref().map_or("_".into(), text))
            .collect();
        sides.join(" ||| ")
    }

    /// The same input with one word dropped, doubled or exchanged, which may or may not be
    /// derivable.
    pub fn garbled(&self, rng: &mut fastrand::Rng) -> Self {
        let mut garbled = self.clone();
        let Some(tokens) = rng.choice(garbled.sides.iter_mut().flatten().collect::<Vec<_>>())
        else {
            return garbled;
        };
        let words: Vec<usize> = (0..tokens.len())
            .filter(|&i| matches!(tokens[i], Token::Word(_)))
            .collect();
        match (rng.choice(&words), rng.choice(&words), rng.u8(..3)) {
            (Some(&i), Some(&j), 0) if tokens[i] != tokens[j] => tokens.swap(i, j),
            (Some(&i), _, 1) => _ = tokens.remove(i),
            (Some(&i), Some(&j), _) => tokens.insert(i, tokens[j]),
            _ => tokens.push(Token::Word("stray")),
        }
        garbled
    }
}
