//! The notations of the `.sg` language.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Scfg,
    TwoHeads,
    Itg,
    Multitext,
    Trees,
    Transducer,
    Scftg,
    Mac,
}

impl Notation {
    /// One rule of it, for messages.
    pub fn rule(self) -> &'static str {
        match self {
            Self::Scfg => "a synchronous CFG rule",
            Self::TwoHeads => "a rule with two heads",
            Self::Itg => "an ITG rule",
            Self::Multitext => "a multitext rule",
            Self::Trees => "a tuple of trees",
            Self::Transducer => "a tree-to-string transducer rule",
            Self::Scftg => "an SCFTG rule",
            Self::Mac => "a macro tree transducer rule",
        }
    }

    /// Whether a side is one node over words and links.
    pub fn is_flat(self) -> bool {
        matches!(
            self,
            Self::Scfg | Self::TwoHeads | Self::Itg | Self::Multitext
        )
    }

    /// Whether one label serves all sides, so that every nonterminal is on all of them.
    pub fn has_one_head(self) -> bool {
        !matches!(self, Self::TwoHeads | Self::Trees | Self::Scftg)
    }

    /// Whether heads build no node.
    pub fn has_states(self) -> bool {
        matches!(self, Self::Scftg | Self::Mac)
    }

    pub fn needs_two_sides(self) -> bool {
        matches!(self, Self::Itg | Self::Transducer | Self::Mac)
    }
}
