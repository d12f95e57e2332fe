//! The size and the power of a grammar, for a person.

use super::palette::Palette;
use crate::query::summary::Summary;
use crate::text::{plural, visible};

pub fn human(summary: &Summary, palette: Palette) -> String {
    let Summary {
        sides,
        rank,
        min_rank,
        cycles,
        ..
    } = summary;
    let each_side = |describe: &dyn Fn(usize) -> String| {
        (0..sides.len())
            .map(describe)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut parsing = format!("O(n^{})", summary.exponent);
    if sides.len() > 1 {
        let alone = each_side(&|side| {
            format!("O(n^{}) from {}", summary.side_exponents[side], sides[side])
        });
        parsing += &format!(" for all sides; {alone}");
    }
    let rank = if min_rank < rank {
        format!("{rank}, which factors to {min_rank}")
    } else {
        rank.to_string()
    };
    let cycles = if *cycles == 0 {
        "none".to_owned()
    } else {
        format!("{cycles} with no word on any side")
    };
    let rows = [
        ("grammar", summary.name.clone()),
        ("formalism", summary.formalism.to_owned()),
        (
            "sides",
            each_side(&|side| format!("{} ({})", sides[side], plural(summary.words[side], "word"))),
        ),
        ("start", summary.start.clone()),
        (
            "size",
            format!(
                "{}, {}",
                plural(summary.rules, "rule"),
                plural(summary.categories, "category")
            ),
        ),
        ("rank", rank),
        ("fan-out", summary.fan_out.to_string()),
        ("cycles", cycles),
        ("parsing", parsing),
    ];
    let row = |(name, value): (&str, String)| {
        format!(
            "{} {}\n",
            palette.dim(&format!("{name:<10}")),
            visible(&value)
        )
    };
    rows.into_iter().map(row).collect()
}
