//! CKY+ (Chappelier and Rajman 1998) for one sentence, where every category is one non-empty
//! stretch.
//!
//! Under a glue rule nearly every category can start at every word, so Earley's predictions filter
//! nothing, and cost thousands of searches a word. Here all rules share one trie, whatever their
//! heads, and each span has a bit set of its labels.

mod cell;
mod crowd;
mod fill;
mod table;
mod trie;

pub use table::Table;

/// Every span is visited. Past this length that costs more than Earley's algorithm, unless the
/// input is very ambiguous.
pub const LONG_SPAN: usize = 256;

/// Past this length the totals are summed while parsing. Before it, a forest of all the derivations
/// is small, and leaves out the many items that are in none.
pub const TALLIED_SPAN: usize = 64;

/// Which derivations a forest must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    All,
    /// The best k, for which each node needs only its k best edges.
    Best(usize),
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::grammar::attributes::Reach;
    use crate::load::{Files, Options};
    use crate::parse::earley;
    use crate::parse::input::{Input, MaxSpan, Restriction};
    use crate::parse::lattice::{Extent, Lattice};
    use crate::query::Query;
    use crate::support::context::Context;

    fn random_grammar(rng: &mut fastrand::Rng) -> String {
        let rule = |nth: usize| {
            let head = nth % 4;
            let mut items: Vec<String> = (1..=rng.usize(1..5))
                .map(|link| match rng.usize(..7) {
                    label @ 0..4 if nth > 3 => format!("N{label}[{link}]"),
                    _ => ["a", "b"][rng.usize(..2)].to_owned(),
                })
                .collect();
            // A lone link leads only to a later label, so there is no cycle.
            if items.len() == 1 && items[0] <= format!("N{head}[1]") {
                items.push("a".into());
            }
            let source = items.join(" ");
            rng.shuffle(&mut items);
            format!(
                "N{head} -> <{source}, {}> @ {}\n",
                items.join(" "),
                [0.25, 0.5, 1.0][rng.usize(..3)]
            )
        };
        (0..16).map(rule).collect()
    }

    #[test]
    fn it_agrees_with_the_general_parser() {
        let context = &Context::default();
        let mut ambiguous = 0;
        for seed in 0..200 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let text = random_grammar(&mut rng);
            let side = rng.usize(..2);
            let options = Options {
                glue: seed % 3 > 0,
                max_span: rng.usize(..6).try_into().ok(),
                ..Options::default()
            };
            let parser = Files::from_text(Path::new("g.sg"), text.clone(), &options, context)
                .unwrap()
                .link()
                .unwrap()
                .parser;
            let (grammar, Some(table)) = (parser.grammar(), Table::new(parser.grammar(), side))
            else {
                continue;
            };
            let words: Vec<&str> = (0..rng.usize(..9))
                .map(|_| ["a", "b"][rng.usize(..2)])
                .collect();
            let mut given = Restriction::anything(&parser);
            given.sides[side] = Some(Input::sentence(words.iter().copied()));
            given.max_span = parser.max_span.map(|words| MaxSpan { side, words });
            let input = Lattice::new(&parser, &given, Extent::Whole);
            let plan = parser.plan(&given, Reach::Start, context).unwrap();
            let general = earley::parse(&plan, &input, parser.max_span, || false, context)
                .unwrap()
                .unwrap();
            for (keep, k) in [(Keep::All, 9), (Keep::Best(1), 1), (Keep::Best(4), 4)] {
                let summary = |forest: &crate::forest::Forest| {
                    let best = Query {
                        k,
                        ..Query::new(given.clone())
                    }
                    .best(forest, grammar, context);
                    let sentence = words.join(" ");
                    let best = best
                        .unwrap()
                        .into_iter()
                        .inspect(|own| assert_eq!(own.sentence(grammar, side), sentence));
                    let costs =
                        Vec::from_iter(best.map(|own| {
                            (format!("{:.6}", own.log_weight(grammar)), own.steps().len())
                        }));
                    (
                        costs,
                        (keep == Keep::All).then(|| {
                            let totals = forest.totals(context).unwrap();
                            (
                                totals.count,
                                format!("{:.6}", totals.log_total.unwrap() + 0.1),
                            )
                        }),
                    )
                };
                let parse = table
                    .parse(&input, parser.max_span, keep, true, context)
                    .unwrap();
                if let Some((parse, general)) = parse.as_ref().zip(general.as_ref()) {
                    let [tallied, summed] = [
                        parse.totals.clone().unwrap(),
                        general.totals(context).unwrap(),
                    ];
                    assert_eq!(tallied.count, summed.count, "seed {seed}");
                    assert!(
                        (tallied.log_total.unwrap() - summed.log_total.unwrap()).abs() < 1e-9,
                        "seed {seed}"
                    );
                }
                let fast = parse.map(|parse| summary(&parse.forest));
                assert_eq!(
                    fast,
                    general.as_ref().map(summary),
                    "seed {seed}, {keep:?}\n{text}"
                );
                ambiguous += usize::from(fast.is_some_and(|(best, _)| best.len() == 9));
            }
        }
        assert!(ambiguous > 25, "{ambiguous}");
    }
}
