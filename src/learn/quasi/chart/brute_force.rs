//! The chart against a sum over every tree and every choice of senses.

use super::*;
use crate::learn::quasi::valence::direction;

fn tuples(length: usize, values: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..values.pow(length as u32)).map(move |n| {
        (0..length)
            .map(|place| n / values.pow(place as u32) % values)
            .collect()
    })
}

fn is_projective_tree(heads: &[Option<usize>]) -> bool {
    let above =
        |word| std::iter::successors(Some(word), |&own: &usize| heads[own]).take(heads.len() + 1);
    let covers = |child: usize, head: usize| {
        (child.min(head)..child.max(head)).all(|word| above(word).any(|own| own == head))
    };
    heads.iter().filter(|head| head.is_none()).count() == 1
        && (0..heads.len()).all(|word| {
            above(word).count() <= heads.len() && heads[word].is_none_or(|head| covers(word, head))
        })
}

fn numbers(counts: &mut Expected, words: usize) -> Vec<f64> {
    let senses = counts
        .senses
        .iter()
        .flat_map(|table| (0..counts.root.len()).flat_map(|row| table.cells(row)));
    let all = Vec::from_iter(
        (0..words)
            .flat_map(|word| counts.words.cells(word))
            .chain(senses)
            .chain(&counts.root)
            .copied(),
    );
    all.into_iter()
        .chain(counts.valence.distributions().flatten().map(|own| *own))
        .collect()
}

#[test]
fn totals_counts_and_best_trees_equal_a_sum_over_everything() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let length = 1 + seed as usize % 4;
        let senses = 2 + seed as usize / 3;
        let mut valence = Valence::filled(3, 0.0);
        // The last seeds have weights so small that the chart must rescale.
        let size = if seed >= 10 { 1e-30 } else { 1.0 };
        for own in valence.distributions().flatten() {
            *own = random.f64();
        }
        for own in valence.choose.iter_mut().flatten().flatten() {
            *own *= size;
        }
        let tags = Vec::from_iter((0..length).map(|_| random.usize(..3)));
        let mut table = |rows: usize| {
            let mut table = Table::new(rows, senses);
            for (row, sense) in (0..rows).flat_map(|row| (0..senses).map(move |sense| (row, sense)))
            {
                table.cells_mut(row)[sense] = if sense > 0 && random.f64() < 0.3 {
                    0.0
                } else {
                    random.f64()
                };
            }
            table
        };
        let words = table(length);
        let given = [table(senses), table(senses)];
        let root = table(1).cells(0)[..senses].to_vec();
        let weights = Weights {
            valence: &valence,
            tags: &tags,
            words,
            senses: given,
            root,
        };
        let empty = |rows| Table::new(rows, senses);
        let mut sums = Expected {
            valence: Valence::filled(3, 0.0),
            words: empty(length),
            senses: [empty(senses), empty(senses)],
            root: vec![0.0; senses],
        };
        let mut total = 0.0;
        let mut best = (0.0, Vec::new());
        let trees = tuples(length, length + 1)
            .map(|heads| Vec::from_iter(heads.iter().map(|head| head.checked_sub(1))));
        for heads in trees.filter(|heads| is_projective_tree(heads)) {
            let mut used = Valence::filled(3, 0.0);
            used.count_tree(&tags, &heads);
            let mut own = valence.clone();
            let of_tree: f64 = own
                .distributions()
                .flatten()
                .zip(used.distributions().flatten())
                .map(|(p, n)| p.powf(*n))
                .product();
            for chosen in tuples(length, senses) {
                let placed = |word: usize| {
                    heads[word].map_or(weights.root[chosen[word]], |head| {
                        weights.senses[direction(head, word)].cells(chosen[word])[chosen[head]]
                    })
                };
                let weight = of_tree
                    * (0..length)
                        .map(|word| placed(word) * weights.words.cells(word)[chosen[word]])
                        .product::<f64>();
                total += weight;
                for (sum, n) in sums
                    .valence
                    .distributions()
                    .flatten()
                    .zip(used.distributions().flatten())
                {
                    *sum += weight * *n;
                }
                for (word, &sense) in chosen.iter().enumerate() {
                    sums.words.cells_mut(word)[sense] += weight;
                    *heads[word].map_or(&mut sums.root[sense], |head| {
                        &mut sums.senses[direction(head, word)].cells_mut(sense)[chosen[head]]
                    }) += weight;
                }
                if weight > best.0 {
                    best = (
                        weight,
                        heads
                            .iter()
                            .zip(chosen)
                            .map(|(&head, sense)| Attachment { head, sense })
                            .collect(),
                    );
                }
            }
        }
        let chart = Chart::inside(&weights, &Context::default()).unwrap();
        assert!(
            (chart.log_total() - f64::ln(total)).abs() < 1e-9,
            "seed {seed}"
        );
        for (found, sum) in numbers(&mut chart.expected(), length)
            .into_iter()
            .zip(numbers(&mut sums, length))
        {
            assert!(
                (found - sum / total).abs() < 1e-9,
                "seed {seed}: {found} against {}",
                sum / total
            );
        }
        assert_eq!(
            Chart::best(&weights, &Context::default()).unwrap(),
            best.1,
            "seed {seed}"
        );
    }
}
