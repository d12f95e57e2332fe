//! The text of one file that means what a main file, its options and the edits since mean together.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{Content, Unit};
use super::{Files, Linked, Options};
use crate::grammar::Symbol;
use crate::support::error::{Error, Result};
use crate::support::span::{FileId, Span};
use crate::syntax::ast::{Kind, Name, Rule, Statement};
use crate::syntax::{quote, scan};
use crate::text::{Splices, spliced};

/// What a file may say only once.
#[derive(PartialEq, Eq, Hash)]
enum Setting {
    Name,
    Sides,
    Start,
    Weight(Symbol),
}

impl Setting {
    fn of(statement: &Statement) -> Option<Self> {
        match statement.kind {
            Kind::Grammar(_) => Some(Self::Name),
            Kind::Sides(_) => Some(Self::Sides),
            Kind::Start(_) => Some(Self::Start),
            Kind::Weight { feature, .. } => Some(Self::Weight(feature.symbol)),
            _ => None,
        }
    }
}

impl Linked {
    /// Whether the main file is in another tool's format.
    pub fn is_table(&self) -> bool {
        matches!(self.units[0].content, Content::Table(_))
    }

    /// Whether the main file says everything, so that no statement need be added to it.
    pub fn is_one_file(&self, options: &Options) -> bool {
        let is_plain =
            options.with.is_empty() && options.start.is_none() && options.weights.is_none();
        is_plain && self.own_units().count() == 1
    }

    pub fn main_text(&self) -> &str {
        &self.builder.sources.get(self.units[0].file).text
    }

    /// The main file, which is a table, without its dropped rules.
    pub fn table_text(&self) -> String {
        let text = self.main_text();
        let file = self.units[0].file;
        let dropped = self.builder.dropped.iter().filter(|span| span.file == file);
        let mut cuts: Splices = dropped.map(|span| cut(text, span.range())).collect();
        cuts.sort_by_key(|(range, _)| range.start);
        spliced(text, cuts)
    }

    /// The `.sg` text for a file at `target`. If the main file is a table, it is imported from
    /// `origin`.
    pub fn text_for(&self, target: &Path, origin: &Path, options: &Options) -> Result<String> {
        let import =
            |path: &Path| Ok::<_, Error>(format!("import {}\n", self.path_from(target, path)?));
        let symbols = &self.builder.grammar.symbols;
        let mut last_word = FxHashMap::default();
        for unit in self.own_units() {
            last_word.extend(
                unit.statements()
                    .iter()
                    .filter_map(Setting::of)
                    .map(|s| (s, unit.file)),
            );
        }
        let mut overridden: FxHashSet<Setting> = self
            .weights
            .iter()
            .filter_map(|weight| symbols.get(&weight.name))
            .map(Setting::Weight)
            .collect();
        if self.is_start_forced {
            overridden.insert(Setting::Start);
        }
        let mut text = if self.is_table() {
            import(origin)?
        } else {
            String::new()
        };
        for (nth, unit) in self.own_units().enumerate().skip(self.is_table().into()) {
            let is_void = |s: Setting| overridden.contains(&s) || last_word[&s] != unit.file;
            let beside = if nth == 0 { origin } else { Path::new("typed") };
            add_lines(&mut text, &self.unit_text(unit, beside, target, is_void)?);
        }
        for path in &options.with {
            add_lines(&mut text, &import(path)?);
        }
        let mut weighed = FxHashSet::default();
        for weight in self
            .weights
            .iter()
            .filter(|weight| weighed.insert(&weight.name))
        {
            add_lines(
                &mut text,
                &format!("weight {} {:?}", quote(&weight.name), weight.value),
            );
        }
        self.pin_implied(text, target, options)
    }

    /// Reads the text back, and states the sides and the start if it would imply others.
    fn pin_implied(&self, mut text: String, target: &Path, options: &Options) -> Result<String> {
        let options = Options {
            encoding: options.encoding,
            ..Options::default()
        };
        let read = |text: &String| {
            Files::from_text(target, text.clone(), &options, &self.builder.context)?.link_open()
        };
        let mut copy = read(&text)?;
        if copy.sides() != self.sides() {
            let sides: Vec<_> = self.sides().iter().map(|side| quote(side)).collect();
            add_lines(&mut text, &format!("sides {}", sides.join(" ")));
            copy = read(&text)?;
        }
        let is_needed =
            |start: &String| self.is_start_forced || Some(start) != copy.start_text().as_ref();
        if let Some(start) = self.start_text().filter(is_needed) {
            add_lines(&mut text, &format!("start {start}"));
        }
        if copy.rules().count() != self.rules().count() {
            let error = Error::unsupported(format!(
                "{} would not read back with the same rules",
                target.display()
            ));
            return Err(
                error.help("end its name in `.sg`, and see that what it imports can still be read")
            );
        }
        Ok(text)
    }

    fn unit_text(
        &self,
        unit: &Unit,
        beside: &Path,
        target: &Path,
        is_void: impl Fn(Setting) -> bool,
    ) -> Result<String> {
        let text = &self.builder.sources.get(unit.file).text;
        let mut splices = Splices::new();
        for statement in unit.statements() {
            match &statement.kind {
                Kind::Rule(rule) => self.cut_dropped(text, rule, statement.span, &mut splices),
                Kind::Spell { sides, .. } => {
                    let respelt: Vec<&Name> = sides
                        .iter()
                        .filter(|side| self.is_spelt_after(side, unit.file))
                        .collect();
                    if respelt.len() == sides.len() {
                        splices.push(cut(text, statement.span.range()));
                    } else {
                        let with_comma = |side: &Name| {
                            let rest =
                                text[side.span.end as usize..].trim_start_matches([',', ' ']);
                            (
                                side.span.start as usize..text.len() - rest.len(),
                                String::new(),
                            )
                        };
                        splices.extend(respelt.into_iter().map(with_comma));
                    }
                }
                Kind::Import(_) | Kind::Test(_) => {
                    let Some(name) = statement.kind.file() else {
                        continue;
                    };
                    let path = Path::new(&self.builder.grammar.symbols[name.symbol]);
                    if path.is_relative() && self.folder(beside)? != self.folder(target)? {
                        splices.push((
                            name.span.range(),
                            self.path_from(target, &beside.with_file_name(path))?,
                        ));
                    }
                }
                _ if Setting::of(statement).is_some_and(&is_void) => {
                    splices.push(cut(text, statement.span.range()));
                }
                _ => {}
            }
        }
        Ok(spliced(text, splices))
    }

    /// Whether a line that was typed after a file gives a side another style.
    fn is_spelt_after(&self, name: &Name, file: FileId) -> bool {
        let grammar = &self.builder.grammar;
        let side = |name: &Name| grammar.side(&grammar.symbols[name.symbol]);
        let mut later = self
            .own_units()
            .filter(|unit| unit.file > file)
            .flat_map(Unit::statements);
        later.any(|statement| matches!(&statement.kind, Kind::Spell { sides, .. } if sides.iter().any(|other| side(other) == side(name))))
    }

    fn cut_dropped(&self, text: &str, rule: &Rule, whole: Span, splices: &mut Splices) {
        let spans: Vec<Span> = rule
            .alternatives
            .iter()
            .map(|alternative| alternative.span)
            .collect();
        let is_dropped = |span: &Span| self.builder.dropped.contains(span);
        let Some(first_kept) = spans.iter().position(|span| !is_dropped(span)) else {
            return splices.push(cut(text, whole.range()));
        };
        splices.push((
            spans[0].start as usize..spans[first_kept].start as usize,
            String::new(),
        ));
        for pair in spans[first_kept..]
            .windows(2)
            .filter(|pair| is_dropped(&pair[1]))
        {
            let mut between = scan::tokens(text, pair[0].end as usize..pair[1].start as usize);
            let bar = between.find(|token| token.kind == scan::Kind::Bar);
            splices.extend(bar.map(|bar| cut(text, bar.range.start..pair[1].end as usize)));
        }
    }
}

/// Takes the whole line if nothing else is on it. A comment stays, unless it would go on to
/// silence the warnings of the next rule.
fn cut(text: &str, range: Range<usize>) -> (Range<usize>, String) {
    let line_start = text[..range.start].rfind('\n').map_or(0, |end| end + 1);
    let line_end = text[range.end..]
        .find('\n')
        .map_or(text.len(), |end| range.end + end + 1);
    let before = text[line_start..range.start].trim_end();
    let after = text[range.end..line_end].trim_start();
    let range = match before {
        "" if after.is_empty() || after.starts_with("# allow:") => line_start..line_end,
        "" => range.start..line_end - after.len(),
        _ => line_start + before.len()..range.end,
    };
    (range, String::new())
}

fn add_lines(text: &mut String, lines: &str) {
    for part in ["", lines] {
        text.push_str(part);
        if !lines.is_empty() && !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
    }
}

impl Linked {
    fn folder(&self, file: &Path) -> Result<PathBuf> {
        let folder = file.with_file_name(".");
        let name = file.parent().unwrap_or(file).display();
        self.builder
            .context
            .files
            .canonicalize(&folder)
            .map_err(|cause| Error::io(format_args!("find the folder {name}"), &cause))
    }

    /// The quoted path by which the file `importer` reaches `file`.
    fn path_from(&self, importer: &Path, file: &Path) -> Result<String> {
        let from = self.folder(importer)?;
        let mut path = self
            .folder(file)?
            .join(file.file_name().unwrap_or_default());
        let shared = from
            .components()
            .zip(path.components())
            .take_while(|(a, b)| a == b)
            .count();
        // With only the root in common, the two will not be moved together.
        if shared > 1 {
            let up = from.components().skip(shared).map(|_| Component::ParentDir);
            path = up.chain(path.components().skip(shared)).collect();
        }
        let path = path.to_string_lossy();
        Ok(if quote(&path) == path {
            format!("\"{path}\"")
        } else {
            quote(&path).into_owned()
        })
    }
}
