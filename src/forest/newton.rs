//! The least solution of a system of polynomial equations, x = f(x), by Newton's method from zero
//! (Etessami and Yannakakis 2009; Nederhof and Satta 2008).
//!
//! A system is *critical* if its derivative is singular just at the solution, as for `S -> S S | a`
//! with weights of 1/2. An error of δ in its coefficients then moves the solution by √δ, or leaves
//! none, and a critical cycle above it would do the same again. The singular point itself moves by
//! only δ. So where that point solves the equations, up to rounding, it is taken as the solution.

use smallvec::SmallVec;

use super::linear::{self, Row};
use crate::support::context::Context;
use crate::support::error::Result;

const MAX_STEPS: usize = 200;

/// The method has converged once no unknown changes by a larger part of itself.
const CONVERGED: f64 = 1e-13;

/// A singular point is a solution if it misses no equation by a larger part of the unknown.
const CRITICAL: f64 = 1e-11;

/// An estimate of the singular point is off by about the square of the pivot, so at this one only
/// by rounding.
const NEARLY_SINGULAR: f64 = 1e-8;

/// A coefficient times up to two unknowns.
pub struct Monomial {
    pub coefficient: f64,
    pub unknowns: SmallVec<[usize; 2]>,
}

/// Solves for each unknown, given the monomials that sum to it. Gives `None` if the solution is
/// infinite.
pub fn least_solution(equations: &[Vec<Monomial>], context: &Context) -> Result<Option<Vec<f64>>> {
    let is_linear = equations
        .iter()
        .flatten()
        .all(|monomial| monomial.unknowns.len() < 2);
    let mut x = vec![0.0; equations.len()];
    let mut previous: Option<linear::Solution> = None;
    let mut critical = None;
    let mut is_finite = true;
    for _ in 0..MAX_STEPS {
        let rows = equations
            .iter()
            .zip(&x)
            .map(|(sum, &value)| linearize(sum, value, &x));
        let Some(step) = linear::solve(rows.collect(), context)? else {
            is_finite = false;
            break;
        };
        critical = previous
            .and_then(|last| critical_point(equations, &x, &last, &step))
            .or(critical);
        if critical.is_some() && step.least_pivot < NEARLY_SINGULAR {
            break;
        }

        let mut change: f64 = 0.0;
        for (value, step) in x.iter_mut().zip(&step.x) {
            *value += step;
            change = change.max((step / *value).abs());
        }
        if is_linear || change < CONVERGED {
            break;
        }
        previous = Some(step);
    }
    is_finite &= x.iter().all(|value| value.is_finite());
    Ok(critical.or(is_finite.then_some(x)))
}

/// Follows the `last` step on from `x`, to where the least pivot would reach zero (the secant
/// method). Gives that point if it solves the equations.
fn critical_point(
    equations: &[Vec<Monomial>],
    x: &[f64],
    last: &linear::Solution,
    next: &linear::Solution,
) -> Option<Vec<f64>> {
    let fall = last.least_pivot - next.least_pivot;
    // Near a critical point each step halves the pivot. A small fall would magnify rounding errors.
    if fall < next.least_pivot / 16.0 {
        return None;
    }
    let distance = next.least_pivot / fall;
    let point: Vec<f64> = x
        .iter()
        .zip(&last.x)
        .map(|(value, step)| value + distance * step)
        .collect();
    let holds = |(sum, &value): (&Vec<Monomial>, &f64)| {
        let image: f64 = sum.iter().map(|monomial| monomial.at(&point)).sum();
        value > 0.0 && (image / value - 1.0).abs() <= CRITICAL
    };
    equations.iter().zip(&point).all(holds).then_some(point)
}

/// The equation for one unknown's Newton step at `x`, where that unknown is `value`.
fn linearize(sum: &[Monomial], value: f64, x: &[f64]) -> Row {
    let mut row = Row {
        constant: -value,
        ..Row::default()
    };
    for monomial in sum {
        row.constant += monomial.at(x);
        for (place, &unknown) in monomial.unknowns.iter().enumerate() {
            let other = monomial
                .unknowns
                .get(1 - place)
                .map_or(1.0, |&other| x[other]);
            *row.factors.entry(unknown).or_default() += monomial.coefficient * other;
        }
    }
    row
}

impl Monomial {
    fn at(&self, x: &[f64]) -> f64 {
        self.unknowns
            .iter()
            .fold(self.coefficient, |product, &unknown| product * x[unknown])
    }
}
