//! What formatting would change, as a unified diff without context.

use super::Palette;
use crate::text;

/// Formatting changes lines in place and drops blank ones, so they can be paired in one pass.
pub fn difference(name: &str, old: &str, new: &str, palette: Palette) -> String {
    let mut rest = new.split_inclusive('\n').peekable();
    let pair = |line| {
        let is_blank = text::words(line).next().is_none();
        (line, rest.next_if(|&next| !is_blank || next == "\n"))
    };
    let pairs: Vec<(&str, Option<&str>)> = old.split_inclusive('\n').map(pair).collect();
    let is_kept = |&(old, new): &(&str, Option<&str>)| Some(old) == new;
    let mut out = ["---", "+++"]
        .map(|sign| palette.bold(&format!("{sign} {name}")) + "\n")
        .concat();
    let mut old_done = 0;
    let mut new_done = 0;
    for hunk in pairs.chunk_by(|a, b| is_kept(a) == is_kept(b)) {
        let added: Vec<&str> = hunk.iter().filter_map(|&(_, new)| new).collect();
        if !is_kept(&hunk[0]) {
            // An empty range is named by the line before it.
            let range = |done: usize, length: usize| format!("{},{length}", done + length.min(1));
            let from = range(old_done, hunk.len());
            let to = range(new_done, added.len());
            out += &(palette.dim(&format!("@@ -{from} +{to} @@")) + "\n");
            for (line, _) in hunk {
                out += &(palette.error(&format!("-{}", line.trim_end_matches('\n'))) + "\n");
                out += if line.ends_with('\n') {
                    ""
                } else {
                    "\\ No newline at end of file\n"
                };
            }
            for line in &added {
                out += &(palette.good(&format!("+{}", line.trim_end_matches('\n'))) + "\n");
            }
        }
        old_done += hunk.len();
        new_done += added.len();
    }
    out
}
