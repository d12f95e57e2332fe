use super::*;

fn permutations(length: usize) -> Vec<Vec<usize>> {
    let Some(last) = length.checked_sub(1) else {
        return vec![Vec::new()];
    };
    let insertions = |shorter: Vec<usize>| {
        (0..length).map(move |at| [&shorter[..at], &[last], &shorter[at..]].concat())
    };
    permutations(last)
        .into_iter()
        .flat_map(insertions)
        .collect()
}

/// A number for the pattern of a stretch of a permutation, if its values are a range.
fn key(part: &[usize]) -> Option<usize> {
    let mut values = 0usize;
    let mut digits = 0;
    for &value in part {
        values |= 1 << value;
        digits = digits << 4 | (value + 1);
    }
    let least = values.trailing_zeros() as usize;
    ((values >> least) + 1 == 1 << part.len())
        .then(|| digits - least * ((1 << (4 * part.len())) / 15))
}

/// Tries every way of cutting `rest` into ranges of values, whose own ranks are `known` by pattern.
fn least_rank(rest: &[usize], parts: usize, known: &FxHashMap<usize, usize>) -> Option<usize> {
    let cut = |at: usize| {
        Some(
            *known
                .get(&key(&rest[..at])?)?
                .max(&least_rank(&rest[at..], parts + 1, known)?),
        )
    };
    if rest.is_empty() {
        Some(parts)
    } else {
        (1..=rest.len()).filter_map(cut).min()
    }
}

#[test]
fn least_rank_agrees_with_brute_force_up_to_length_8() {
    let mut known = FxHashMap::default();
    for length in 1..=8 {
        for (nth, permutation) in permutations(length).into_iter().enumerate() {
            let orders = [(0..length).collect(), permutation.clone()];
            let rank = least_rank(&permutation, 0, &known).unwrap_or(1);
            known.insert(key(&permutation).unwrap(), rank);
            assert_eq!(
                Factoring::of_orders(&orders).rank(),
                rank,
                "{permutation:?}"
            );
            // Finding the crossing takes a dozen factorings, so the long ones are sampled.
            if length <= 6 || nth % 101 == 0 {
                let crossing = crossing_links(&orders).map(|links| pattern(&links, &permutation));
                match crossing.as_deref() {
                    Some("2 4 1 3" | "3 1 4 2") => assert!(rank > 2),
                    other => assert!(
                        other.is_none() && rank <= 2,
                        "{permutation:?} gives {other:?}"
                    ),
                }
            }
        }
    }
}
