//! The alignment error rate of a corpus (Och and Ney 2003).

use crate::formats::links::{Link, Links};

/// How some links agree with a gold standard. Every link that was found counts, however it is
/// marked.
#[derive(Default)]
pub struct Agreement {
    found: usize,
    sure: usize,
    /// The links that were found and are sure.
    sure_hits: usize,
    /// The links that were found and are sure or possible.
    hits: usize,
}

impl Agreement {
    pub fn of(gold: &[Links], found: &[Links]) -> Self {
        let mut counts = Self::default();
        for (gold, found) in gold.iter().zip(found) {
            let among = |list: &[Link]| {
                found
                    .all()
                    .filter(|link| list.binary_search(link).is_ok())
                    .count()
            };
            counts.found += found.all().count();
            counts.sure += gold.sure.len();
            counts.sure_hits += among(&gold.sure);
            counts.hits += among(&gold.sure) + among(&gold.possible);
        }
        counts
    }

    pub fn error_rate(&self) -> Option<f64> {
        let all = self.found + self.sure;
        percent(all - self.sure_hits - self.hits, all)
    }

    pub fn precision(&self) -> Option<f64> {
        percent(self.hits, self.found)
    }

    pub fn recall(&self) -> Option<f64> {
        percent(self.sure_hits, self.sure)
    }
}

fn percent(part: usize, whole: usize) -> Option<f64> {
    (whole > 0).then(|| 100.0 * part as f64 / whole as f64)
}
