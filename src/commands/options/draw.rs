//! `--draw FILE`, for every command that has a derivation to show.

use std::path::{Path, PathBuf};

use crate::grammar::Grammar;
use crate::grammar::derivation::{Derivation, StepId};
use crate::render::picture::{Format, Picture};
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text;

#[derive(clap::Args)]
pub struct Draw {
    /// Write a picture of the linked trees to FILE.svg, FILE.dot or FILE.tex
    #[arg(long, value_name = "FILE", value_parser = destination, value_hint = clap::ValueHint::FilePath)]
    draw: Option<(PathBuf, Format)>,
}

fn destination(name: &str) -> std::result::Result<(PathBuf, Format), &'static str> {
    let path = PathBuf::from(name);
    let format = match path
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("svg") => Format::Svg,
        Some("dot" | "gv") => Format::Dot,
        Some("tex") => Format::Latex,
        _ => return Err("the name must end in .svg, .dot or .tex"),
    };
    Ok((path, format))
}

impl Draw {
    pub fn path(&self) -> Option<&Path> {
        self.draw.as_ref().map(|(path, _)| path.as_path())
    }

    /// Writes the picture, if one was asked for, with the steps numbered in leftmost order.
    pub fn write(
        &self,
        grammar: &Grammar,
        derivation: &Derivation,
        context: &Context,
    ) -> Result<()> {
        let sides = Vec::from_iter(0..grammar.sides.len());
        self.write_picture(|| Picture::leftmost(grammar, derivation, &sides), context)
    }

    /// Like `write`, with the caller's numbers for the steps.
    pub fn write_numbered(
        &self,
        grammar: &Grammar,
        derivation: &Derivation,
        number: &dyn Fn(StepId) -> usize,
        context: &Context,
    ) -> Result<()> {
        let number = |step| (!derivation.is_helper(grammar, step)).then(|| number(step));
        self.write_picture(|| Picture::of(grammar, derivation, &number), context)
    }

    pub fn write_picture(&self, picture: impl Fn() -> Picture, context: &Context) -> Result<()> {
        let Some((path, format)) = &self.draw else {
            return Ok(());
        };
        text::write(path, picture().written_as(*format), context)
    }
}
