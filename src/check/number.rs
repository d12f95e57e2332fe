//! Reading weights and feature values.

use super::{Code, Diagnostic};
use crate::support::span::Span;
use crate::text::DASHES;

/// A finite number of either sign.
pub fn value(text: &str, span: Span) -> Result<f64, Box<Diagnostic>> {
    let parsed = match text.parse::<f64>() {
        Ok(value) => Ok(value),
        Err(_) => text.replace(DASHES, "-").parse(),
    };
    match parsed {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(bad(
            format!("`{text}` is not a finite number"),
            span,
            "not finite",
            "write a number below 1e308",
        )),
        Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => {
            let mended = text.replace(',', ".");
            let help = format!("the decimal point is `.`: write `{mended}`");
            Err(Box::new(
                bad(
                    format!("`{text}` is not a number"),
                    span,
                    "has a comma",
                    &help,
                )
                .fix(span, mended),
            ))
        }
        Err(_) if text.is_empty() => Err(bad(
            "a number is missing".into(),
            span,
            "here",
            "write a number such as `0.5`",
        )),
        Err(_) => Err(bad(
            format!("`{text}` is not a number"),
            span,
            "not a number",
            "write a number such as `0.5` or `1e-3`",
        )),
    }
}

/// The log of a rule's weight, which may be a fraction.
pub fn log_weight(text: &str, span: Span) -> Result<f64, Box<Diagnostic>> {
    let Some((above, below)) = text.split_once('/') else {
        return log(text, span);
    };
    let slash = span.start + above.len() as u32;
    let above = log(above, Span { end: slash, ..span })?;
    let below = log(
        below,
        Span {
            start: slash + 1,
            ..span
        },
    )?;
    if below == f64::NEG_INFINITY {
        return Err(bad(
            format!("`{text}` divides by zero"),
            span,
            "not finite",
            "give the fraction another denominator",
        ));
    }
    Ok(above - below)
}

fn log(text: &str, span: Span) -> Result<f64, Box<Diagnostic>> {
    let weight = value(text, span)?;
    // `1e-400` is below what a float holds, but its log is not.
    let parts = text.split_once(['e', 'E']).filter(|_| !weight.is_normal());
    let parts = parts.and_then(|(digits, power)| {
        Some((digits.parse::<f64>().ok()?, power.parse::<f64>().ok()?))
    });
    let (digits, power) = parts.unwrap_or((weight, 0.0));
    if digits < 0.0 {
        let help = "weights multiply, so none is below 0; a log weight can be a feature, as in `@ score=-1.2`";
        return Err(bad(
            format!("the weight `{text}` is negative"),
            span,
            "below 0",
            help,
        ));
    }
    Ok(digits.ln() + power * std::f64::consts::LN_10)
}

fn bad(message: String, span: Span, label: &str, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadWeight, message, span, label).help(help))
}
