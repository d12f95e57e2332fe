//! Seeded random grammars without checker errors, each as a model and as `.sg` text.

mod adjunction;
mod draft;
mod spell;
mod strings;
mod trees;

use super::model::Grammar;
use draft::Draft;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Scfg,
    TwoHeads,
    ThreeSides,
    Unlinked,
    Cfg,
    Itg,
    Join,
    Pieces,
    Stsg,
    Transducer,
    Stag,
    Tag,
    Scftg,
    Cftg,
    Mac,
}

pub struct Sample {
    pub grammar: Grammar,
    pub text: String,
}

impl Family {
    pub const ALL: [Self; 15] = {
        use Family::*;
        [
            Scfg, TwoHeads, ThreeSides, Unlinked, Cfg, Itg, Join, Pieces, Stsg, Transducer, Stag,
            Tag, Scftg, Cftg, Mac,
        ]
    };

    pub fn sample(self, seed: u64) -> Sample {
        let (sides, write): (usize, fn(&mut Draft)) = match self {
            Self::Scfg => (2, strings::scfg),
            Self::TwoHeads => (2, strings::two_heads),
            Self::ThreeSides => (3, strings::scfg),
            Self::Unlinked => (2, strings::unlinked),
            Self::Cfg => (1, strings::scfg),
            Self::Itg => (2, strings::itg),
            Self::Join => (2, strings::join),
            Self::Pieces => (2, strings::pieces),
            Self::Stsg => (2, trees::stsg),
            Self::Transducer => (2, trees::transducer),
            Self::Stag => (2, adjunction::tag),
            Self::Tag => (1, adjunction::tag),
            Self::Scftg => (2, trees::scftg),
            Self::Cftg => (1, trees::scftg),
            Self::Mac => (2, trees::mac),
        };
        let mut draft = Draft::new(sides, seed * 100 + self as u64, seed % 2 == 1);
        write(&mut draft);
        draft.sample
    }
}
