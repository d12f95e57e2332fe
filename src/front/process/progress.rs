//! A bar on standard error for work that takes long enough to wonder about.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use unicode_width::UnicodeWidthChar;

use crate::support::context::{Observer, Tracker};
use crate::text;

/// Quicker work shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
/// How often, in all, the clock is read.
const STEPS: usize = 1000;
const CELLS: usize = 24;
const ERASE: &str = "\r\x1b[K";

/// The observer that draws bars, if standard error is a terminal that can erase them.
pub fn bars() -> Option<Arc<dyn Observer>> {
    let can_erase = std::env::var_os("TERM").is_none_or(|term| term != "dumb");
    if can_erase && io::stderr().is_terminal() {
        Some(Arc::new(Bars))
    } else {
        None
    }
}

struct Bars;

impl Observer for Bars {
    fn begin(&self, label: &str, total: usize) -> Box<dyn Tracker> {
        Box::new(Bar::new(label, total))
    }
}

/// A bar is erased when it is dropped, which should be before anything else is written.
struct Bar {
    label: String,
    total: usize,
    done: AtomicUsize,
    /// How much must be done before the next look at the clock.
    next_look: AtomicUsize,
    started: Instant,
    last_drawn: Mutex<Option<Instant>>,
}

impl Tracker for Bar {
    fn advance(&self, steps: usize) {
        let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
        if done < self.next_look.load(Ordering::Relaxed) {
            return;
        }
        self.next_look
            .store(done + self.total / STEPS, Ordering::Relaxed);
        let Ok(mut last_drawn) = self.last_drawn.try_lock() else {
            return;
        };
        if last_drawn.map_or_else(
            || self.started.elapsed() >= DELAY,
            |at| at.elapsed() >= REDRAW,
        ) {
            *last_drawn = Some(Instant::now());
            let width =
                terminal_size::terminal_size_of(io::stderr()).map_or(80, |size| size.0.0.into());
            _ = io::stderr().write_all(format!("{ERASE}{}", self.line(done, width)).as_bytes());
        }
    }
}

impl Bar {
    fn new(label: &str, total: usize) -> Self {
        Self {
            label: label.to_owned(),
            total: total.max(1),
            done: AtomicUsize::new(0),
            next_look: AtomicUsize::new(0),
            started: Instant::now(),
            last_drawn: Mutex::new(None),
        }
    }

    /// The bar's text. It is narrower than `width`, since a line that wraps cannot be erased.
    fn line(&self, done: usize, width: usize) -> String {
        let share = done.min(self.total) as f64 / self.total as f64;
        let filled = "#".repeat((share * CELLS as f64) as usize);
        let label = text::visible(&self.label).replace('\n', " ");
        let line = format!("{:3}% [{filled:CELLS$}] {label}", (share * 100.0) as u32);
        let mut used = 0;
        let fits = |c: &char| {
            used += c.width().unwrap_or(0);
            used < width
        };
        line.chars().take_while(fits).collect()
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if self.last_drawn.get_mut().is_ok_and(|at| at.is_some()) {
            _ = io::stderr().write_all(ERASE.as_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bar_is_harmless_and_fits() {
        let progress = Bar::new("a\x1b箱", 8);
        assert_eq!(progress.line(2, 80), " 25% [######                  ] a␛箱");
        assert_eq!(progress.line(9, 36), "100% [########################] a␛");
    }
}
