//! Reading a filled chart: expected counts, by running the inside pass backwards, and the best
//! analysis.

use super::{Attachment, Chart, Expected, LEFT, RIGHT, Table, Valence, lanes};
use crate::forest::semiring::Real;
use crate::support::simd::Instructions;

impl Chart<'_> {
    pub fn expected(&self) -> Expected {
        Instructions::fastest().run(
            #[inline(always)]
            || self.outside(true),
        )
    }

    /// For each target word, the probability of each sense.
    pub fn posteriors(&self) -> Table {
        Instructions::fastest()
            .run(
                #[inline(always)]
                || self.outside(false),
            )
            .words
    }

    #[inline(always)]
    fn outside(&self, counts_all: bool) -> Expected {
        let weights = self.weights;
        let length = self.length;
        let senses = self.weights.root.len();
        let table = |rows| Table::new(rows, senses);
        let valence = Valence::filled(weights.valence.root.len(), 0.0);
        let mut counts = Expected {
            valence,
            words: table(length),
            senses: [table(senses), table(senses)],
            root: vec![0.0; senses],
        };
        // The outside weights of the chart's halves, of one span's subtrees and of one span's
        // children.
        let mut halves = [table(length * length), table(length * length)];
        let mut around = self.subtrees();
        let mut subtrees = self.subtrees();
        let mut children = table(self.kinds[RIGHT].len());
        let all = Vec::from_iter(0..self.words.row(0).len());
        let of_kinds = self.kinds.each_ref().map(|kinds| {
            let is_used = |tag, nth: &usize| {
                (0..length).any(|word| weights.tags[word] == tag && self.used[word].contains(nth))
            };
            Vec::from_iter(
                kinds.iter().map(|&tag| {
                    Vec::from_iter(all.iter().filter(|nth| is_used(tag, nth)).copied())
                }),
            )
        });
        for (width, first) in (1..=length)
            .rev()
            .flat_map(|width| (0..=length - width).map(move |first| (width, first)))
        {
            let span @ [_, last] = [first, first + width - 1];
            self.gather::<Real>(span, &mut subtrees);
            if counts_all {
                self.take::<Real>(&mut subtrees);
            }
            around.own.clear(subtrees.tags.len());
            for (group, &tag) in subtrees.tags.iter().enumerate().filter(|_| width == length) {
                for sense in 0..senses {
                    let outside = weights.valence.root[tag] * weights.root[sense] / self.total;
                    around.own.cells_mut(group)[sense] = outside;
                    counts.valence.root[tag] += outside * subtrees.own.cells(group)[sense];
                    counts.root[sense] += outside * subtrees.own.cells(group)[sense];
                }
            }
            for (direction, heads, inner, edge) in [
                (LEFT, last + 1..length, last + 1, first),
                (RIGHT, 0..first, first.wrapping_sub(1), last),
            ] {
                let kinds = &self.kinds[direction][..self.rows(direction, span).len()];
                children.clear(kinds.len());
                for head in heads {
                    let go = weights.valence.stops[weights.tags[head]][direction]
                        [usize::from(head != inner)][0];
                    let parts = [
                        halves[direction].row(head * length + edge),
                        self.half(direction, head, inner),
                    ];
                    lanes::add_product::<Real, 2>(
                        children.row_mut(self.kind_of[direction][head]),
                        go,
                        parts,
                        &self.used[head],
                    );
                }
                around.taken[direction].clear(subtrees.tags.len());
                for (group, &tag) in subtrees.tags.iter().enumerate() {
                    around.terms.clear();
                    around.terms.extend(
                        kinds
                            .iter()
                            .map(|&head| weights.valence.choose[head][direction][tag])
                            .enumerate(),
                    );
                    lanes::add_rows::<Real>(
                        around.taken[direction].row_mut(group),
                        &children,
                        &around.terms,
                    );
                    for (&head, &(kind, choose)) in
                        kinds.iter().zip(&around.terms).filter(|_| counts_all)
                    {
                        let inside = subtrees.taken[direction].row(group);
                        counts.valence.choose[head][direction][tag] += choose
                            * lanes::dot(children.row(kind), inside, &of_kinds[direction][kind]);
                    }
                }
            }
            for group in 0..subtrees.tags.len() {
                subtrees.list_senses(group);
                for direction in [LEFT, RIGHT] {
                    for &(sense, own) in &subtrees.terms {
                        let outside = around.taken[direction].row(group);
                        let given = weights.senses[direction].row(sense);
                        around.own.cells_mut(group)[sense] += lanes::dot(outside, given, &all);
                        if counts_all {
                            lanes::add_product::<Real, 2>(
                                counts.senses[direction].row_mut(sense),
                                own,
                                [outside, given],
                                &all,
                            );
                        }
                    }
                }
            }
            for (head, &group) in (first..).zip(&subtrees.groups) {
                let stop = self.stop(head, span);
                let outside = around.own.row(group);
                let word = self.words.row(head);
                let left = self.half(LEFT, head, first);
                let right = self.half(RIGHT, head, last);
                lanes::add_product::<Real, 3>(
                    halves[LEFT].row_mut(head * length + first),
                    stop,
                    [outside, word, right],
                    &self.used[head],
                );
                lanes::add_product::<Real, 3>(
                    halves[RIGHT].row_mut(head * length + last),
                    stop,
                    [outside, word, left],
                    &self.used[head],
                );
            }
            for (direction, head, edge) in [(LEFT, last, first), (RIGHT, first, last)] {
                let own = head * length + edge;
                for (inner, span, go) in self.splits(direction, head, edge) {
                    let child = self.children[direction]
                        .row(self.rows(direction, span).start + self.kind_of[direction][head]);
                    let [own, shorter] = halves[direction].rows_mut([own, head * length + inner]);
                    if inner == head {
                        counts.valence.stops[weights.tags[head]][direction][0][0] +=
                            go * lanes::dot(own, child, &self.used[head]);
                    }
                    lanes::add_product::<Real, 2>(shorter, go, [own, child], &self.used[head]);
                }
            }
        }
        for (word, &tag) in weights.tags.iter().enumerate() {
            // Every analysis has the word's empty half once, with the word's sense.
            counts
                .words
                .row_mut(word)
                .copy_from_slice(halves[LEFT].row(word * length + word));
            for stops in counts.valence.stops[tag].iter_mut() {
                stops[0][1] += 1.0;
            }
        }
        // The other decisions follow from how many heads have a first child, and from how many
        // children there are.
        for (stops, choose) in counts
            .valence
            .stops
            .iter_mut()
            .flatten()
            .zip(counts.valence.choose.iter().flatten())
        {
            let [parents, words] = stops[0];
            *stops = [
                [parents, (words - parents).max(0.0)],
                [(choose.iter().sum::<f64>() - parents).max(0.0), parents],
            ];
        }
        counts
    }

    /// The chart must have been filled with maxima.
    pub(super) fn trace(&self) -> Vec<Attachment> {
        let weights = self.weights;
        let whole = [0, self.length - 1];
        // The best head and sense for a span, with its weight, where `prior` weighs a tag and a
        // sense.
        let best = |span @ [first, last]: [usize; 2], prior: &dyn Fn(usize, usize) -> f64| {
            let mut best = (-1.0, first, 0);
            for head in first..=last {
                let [left, right] = [(LEFT, first), (RIGHT, last)]
                    .map(|(d, edge)| self.half(d, head, edge).as_flattened());
                for sense in
                    (0..weights.root.len()).filter(|&sense| self.words.cells(head)[sense] > 0.0)
                {
                    let own = self.stop(head, span)
                        * left[sense]
                        * right[sense]
                        * self.words.cells(head)[sense];
                    let weight = own * prior(weights.tags[head], sense);
                    best = if weight > best.0 {
                        (weight, head, sense)
                    } else {
                        best
                    };
                }
            }
            (best.1, best.2)
        };
        let mut found = vec![
            Attachment {
                head: None,
                sense: 0
            };
            self.length
        ];
        let mut agenda = vec![(
            None,
            whole,
            best(whole, &|tag, sense| {
                weights.valence.root[tag] * weights.root[sense]
            }),
        )];
        while let Some((parent, span, (head, sense))) = agenda.pop() {
            found[head] = Attachment {
                head: parent,
                sense,
            };
            for (direction, mut edge) in [(LEFT, span[0]), (RIGHT, span[1])] {
                let weight = |&(inner, span, go): &(usize, [usize; 2], f64)| {
                    let child = self.rows(direction, span).start + self.kind_of[direction][head];
                    go * self.half(direction, head, inner).as_flattened()[sense]
                        * self.children[direction].cells(child)[sense]
                };
                let choose = &weights.valence.choose[weights.tags[head]][direction];
                while let Some((inner, span, _)) = self
                    .splits(direction, head, edge)
                    .max_by(|a, b| weight(a).total_cmp(&weight(b)))
                {
                    agenda.push((
                        Some(head),
                        span,
                        best(span, &|tag, own| {
                            choose[tag] * weights.senses[direction].cells(own)[sense]
                        }),
                    ));
                    edge = inner;
                }
            }
        }
        found
    }
}
