//! Numbers as they are printed.

use std::f64::consts::LN_10;

/// A number with up to 15 significant digits, which hides the noise of binary fractions.
pub fn decimal(x: f64) -> String {
    significant(x, 0.0, 15)
}

/// The weight with this logarithm, to four significant digits, however small or large.
pub fn weight(log_weight: f64) -> String {
    exponential(log_weight, 4)
}

/// The same to as many digits as a trip through logarithms leaves right.
pub fn exact_weight(log_weight: f64) -> String {
    exponential(log_weight, 13)
}

fn exponential(log: f64, digits: usize) -> String {
    if !log.is_finite() || log.abs() < 700.0 {
        return significant(log.exp(), 0.0, digits);
    }
    let log10 = log / LN_10;
    significant(10f64.powf(log10 - log10.floor()), log10.floor(), digits)
}

/// `x` times ten to the power `scale`, with no trailing zeros.
fn significant(x: f64, scale: f64, digits: usize) -> String {
    if x == 0.0 {
        return "0".into();
    }
    let rounded = format!("{x:.*e}", digits - 1);
    let Some((mantissa, exponent)) = rounded.split_once('e') else {
        return rounded;
    };
    let exponent = exponent.parse().unwrap_or(0.0) + scale;
    if (-5.0..digits.max(6) as f64).contains(&exponent) {
        rounded.parse().unwrap_or(x).to_string()
    } else {
        format!(
            "{}e{exponent}",
            mantissa.trim_end_matches('0').trim_end_matches('.')
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_short() {
        let printed = [0.1 + 0.2, -0.0, 1200.0, -2.5e-9, 1e20, f64::NEG_INFINITY].map(decimal);
        assert_eq!(printed, ["0.3", "0", "1200", "-2.5e-9", "1e20", "-inf"]);
    }

    #[test]
    fn weights_neither_underflow_nor_overflow() {
        let logs = [
            0.25f64.ln(),
            0.0,
            3.1f64.ln() - 2001.0 * LN_10,
            900.0 * LN_10 - 1e-9,
            f64::NEG_INFINITY,
        ];
        assert_eq!(logs.map(weight), ["0.25", "1", "3.1e-2001", "1e900", "0"]);
    }
}
