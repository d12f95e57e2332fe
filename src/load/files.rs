//! Reading and parsing a grammar's files, each of them once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Decoding, Options, Stamp, examples, outline, paths};
use crate::check::{Code, Diagnostic};
use crate::formats::{Format, Table, nltk, weights};
use crate::grammar::{Symbol, Symbols};
use crate::learn::{self, saved};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::support::hint::{Hint, Setting, Spelling};
use crate::support::span::{FileId, Span};
use crate::syntax::ast::{Kind, Name, Statement};
use crate::syntax::{self, Braces};
use crate::text::{self, Encoding, LargeFile, Sources};

/// What messages call a typed statement.
pub const TYPED: &str = "prompt";

#[derive(Clone)]
pub enum Content {
    Statements(Arc<[Statement]>),
    Table(Table),
}

#[derive(Clone)]
pub struct Unit {
    pub file: FileId,
    /// What the names of its rules begin with; the main file has nothing.
    pub prefix: Option<Symbol>,
    /// Whether it is what the user works on, such as the main file, rather than brought in.
    pub is_own: bool,
    pub content: Content,
}

impl Unit {
    pub fn is_table(&self) -> bool {
        !matches!(self.content, Content::Statements(_))
    }

    /// The file, if it holds Home Assistant's templates.
    pub fn templates(&self) -> Option<Table> {
        match self.content {
            Content::Table(table) if table.format == Format::Hassil => Some(table),
            _ => None,
        }
    }

    /// The unit with what `replace` gives in place of each statement for which it gives something.
    pub fn map_statements(
        mut self,
        mut replace: impl FnMut(&Statement) -> Option<Statement>,
    ) -> Self {
        if let Content::Statements(statements) = &mut self.content {
            for nth in 0..statements.len() {
                if let Some(new) = replace(&statements[nth]) {
                    Arc::make_mut(statements)[nth] = new;
                }
            }
        }
        self
    }

    pub fn statements(&self) -> &[Statement] {
        match &self.content {
            Content::Statements(statements) => statements,
            Content::Table(_) => &[],
        }
    }
}

/// The main file first, then each import after the file that names it, then those of `--with`.
#[derive(Clone, Default)]
pub struct Files {
    pub(super) stem: String,
    pub(super) units: Vec<Unit>,
    pub(super) sources: Sources,
    pub(super) symbols: Symbols,
    pub(super) failed_imports: Vec<Diagnostic>,
    pub(super) weights: Vec<weights::Weight>,
    /// The labels of `--start`.
    pub(super) start: Option<Vec<Name>>,
    pub(super) decoding: Decoding,
    /// The rules to leave out, though they still count in naming the others and in implying a
    /// start.
    pub dropped: FxHashSet<Span>,
    /// Every file that was read or tried, the main one first.
    pub(super) stamps: Vec<Stamp>,
    /// Whether the units hold only the statements of `outline::read`.
    pub(super) is_outline: bool,
    /// Whether a large table is read only as it is linked.
    streams_tables: bool,
    /// How the units have been parsed.
    pub(super) braces: Braces,
    opened: Vec<PathBuf>,
    encoding: Encoding,
    /// The format of `--input-format`, which also holds for the files of `--with` that look like
    /// it.
    given_format: Option<Format>,
    buffers: Buffers,
    pub(super) context: Context,
}

/// Why a file is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Main,
    With,
    Import,
}

/// The texts that an editor holds, which stand in for the files with these identities.
pub type Buffers = FxHashMap<PathBuf, Arc<str>>;

/// A file's name without its folder and extensions.
pub fn stem(path: &Path) -> String {
    let example = path
        .to_str()
        .and_then(|path| path.strip_prefix(examples::PREFIX));
    let name = example
        .map_or(path, Path::new)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.')
        .map(|(stem, _)| stem)
        .filter(|stem| !stem.is_empty())
        .unwrap_or(name)
        .to_owned()
}

impl Files {
    fn new(path: &Path, options: &Options, context: &Context) -> Self {
        Self {
            stem: stem(path),
            encoding: options.encoding,
            given_format: options.input_format,
            context: context.clone(),
            ..Self::default()
        }
    }

    pub fn open(path: &Path, options: &Options, context: &Context) -> Result<Self> {
        Self::new(path, options, context).read(path, options)
    }

    /// Reads only what linking needs, which takes far less memory.
    pub(super) fn outline(path: &Path, options: &Options, context: &Context) -> Result<Self> {
        Self {
            is_outline: true,
            ..Self::new(path, options, context)
        }
        .read(path, options)
    }

    /// Like `outline`, but of a large table it reads only the first lines.
    pub(super) fn streamed(path: &Path, options: &Options, context: &Context) -> Result<Self> {
        Self {
            is_outline: true,
            streams_tables: options.encoding.is_none(),
            ..Self::new(path, options, context)
        }
        .read(path, options)
    }

    pub(super) fn has_streamed_tables(&self) -> bool {
        self.units
            .iter()
            .any(|unit| self.sources.get(unit.file).text.file().is_some())
    }

    pub(super) fn read_tables_whole(&mut self) -> Result<()> {
        for unit in &self.units {
            if let (Content::Table(table), Some(LargeFile { path, .. })) =
                (&unit.content, self.sources.get(unit.file).text.file())
            {
                let text = text::read(path, None, &self.context)?;
                text.require_sound(path.display(), |line| table.format.is_comment(line))?;
                self.sources.replace(unit.file, text.content);
            }
        }
        Ok(())
    }

    fn read(mut self, path: &Path, options: &Options) -> Result<Self> {
        self.add_path(path, Role::Main)
            .map_err(|error| match examples::named(&stem(path)) {
                Ok(example) if !self.context.files.exists(path) => {
                    error.help(format!("`example:{}` is built in", example.name))
                }
                _ => error,
            })?;
        self.with_options(options)
    }

    /// A grammar whose text is at hand. Its imports are relative to `path`, which need not exist.
    pub fn from_text(
        path: &Path,
        content: String,
        options: &Options,
        context: &Context,
    ) -> Result<Self> {
        let mut files = Self::new(path, options, context);
        files.opened.extend(context.files.canonicalize(path));
        let format = options
            .input_format
            .unwrap_or_else(|| Format::detect(path, &content));
        files.add_text(path, content, format, None)?;
        files.with_options(options)
    }

    /// A grammar as an editor sees it, with changes that are not yet saved.
    pub fn from_buffers(path: &Path, buffers: Buffers, context: &Context) -> Result<Self> {
        let mut files = Self {
            buffers,
            ..Self::new(path, &Options::default(), context)
        };
        files.add_path(path, Role::Main)?;
        Ok(files)
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    pub fn stamps(&self) -> &[Stamp] {
        &self.stamps
    }

    /// Adds statements that go on from the main file, as those typed at the prompt do.
    pub fn append(&mut self, content: String) -> Result<()> {
        let nth = self.units.len();
        self.add_text(Path::new(TYPED), content, Format::Sg, None)?;
        // It comes later than the options, so it has the last word.
        for statement in self.units[nth].statements() {
            match statement.kind {
                Kind::Start(_) => self.start = None,
                Kind::Weight { feature, .. } => {
                    self.weights
                        .retain(|weight| self.symbols.get(&weight.name) != Some(feature.symbol));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Applies the options that are not about the main file's text.
    pub fn with_options(mut self, options: &Options) -> Result<Self> {
        self.decoding.glue |= options.glue;
        self.decoding.pass_through |= options.pass_through;
        self.decoding.max_span = options.max_span.map(usize::from).or(self.decoding.max_span);
        self.given_format = options.input_format.or(self.given_format);
        for path in &options.with {
            self.add_path(path, Role::With)?;
        }
        if let Some(path) = &options.weights {
            self.stamps.push(Stamp::of(path, &self.context));
            self.weights
                .extend(weights::read(path, options.encoding, &self.context)?);
        }
        if let Some(start) = &options.start {
            let label = start.trim();
            let line = if label.starts_with(['<', '⟨', '"']) {
                format!("start {label}")
            } else {
                format!("start {}", syntax::quote(label))
            };
            let file = self.sources.add("--start".to_owned(), line.clone());
            match syntax::parse(&line, file, self.braces, &mut self.symbols, &self.context)?
                .pop()
                .map(|statement| statement.kind)
            {
                Some(Kind::Start(labels)) => self.start = Some(labels),
                _ => {
                    return Err(Error::usage(format!("`{start}` is not a start")).help(
                        Hint::from("write `")
                            + Setting::with_value("start", "S")
                            + "`, or `"
                            + Setting::with_value("start", "'<A, D>'")
                            + "`",
                    ));
                }
            }
        }
        Ok(self)
    }

    fn add_path(&mut self, path: &Path, role: Role) -> Result<()> {
        if self.context.files.is_folder(path) {
            let files = paths::templates_below(path, &self.context);
            if !files.is_empty() {
                return self.add_folder(&files, role);
            }
        }
        let identity = self.context.files.identity(path);
        if self.opened.contains(&identity) {
            return Ok(());
        }
        self.stamps.push(Stamp::of(path, &self.context));
        if let Some((file, format)) = self.large_table(path, role) {
            self.opened.push(identity);
            let prefix = (!self.units.is_empty()).then(|| self.fresh_prefix(path));
            return self.add_text(path, file, format, prefix);
        }
        let text = match (
            self.buffers.get(&identity),
            examples::name_in(path, &self.context),
        ) {
            (Some(buffer), _) => text::Text::from(buffer.to_string()),
            (None, Some(name)) => text::Text::from(examples::named(name)?.text.to_owned()),
            (None, None) => text::read(path, self.encoding, &self.context)?,
        };
        if saved::is_model(&text.content) {
            text.require_sound(path.display(), |_| false)?;
            let grammar =
                learn::as_grammar(&text.content).map_err(|error| error.at(path.display()))?;
            self.opened.push(identity);
            let prefix = (!self.units.is_empty()).then(|| self.fresh_prefix(path));
            return self.add_text(path, grammar, Format::Sg, prefix);
        }
        let format = self.format_of(path, &text.content, role)?;
        let comments =
            (format == Format::Alto).then(|| crate::formats::alto::Comments::of(&text.content));
        text.require_sound(path.display(), |line| {
            format.is_comment(line) || comments.as_ref().is_some_and(|all| all.follow(line))
        })?;
        self.opened.push(identity);
        let prefix = (!self.units.is_empty()).then(|| self.fresh_prefix(path));
        self.add_text(path, text.content, format, prefix)
    }

    fn format_of(&self, path: &Path, content: &str, role: Role) -> Result<Format> {
        Ok(match (self.given_format, role) {
            (Some(given), Role::Main) => given,
            (given, _) => {
                let own = Format::recognize(path, content)?;
                let is_open = role == Role::With && Format::by_extension(path) != Some(own);
                given
                    .filter(|&given| is_open && own.looks_like(given))
                    .unwrap_or(own)
            }
        })
    }

    /// The file and its format, if it is to be streamed.
    fn large_table(&self, path: &Path, role: Role) -> Option<(LargeFile, Format)> {
        (self.streams_tables && Format::by_extension(path).is_none_or(Format::is_rule_table))
            .then_some(())?;
        let file = LargeFile::open(path, &self.context)?;
        let format = self.format_of(path, &file.opening, role).ok()?;
        format.can_stream(&file.opening).then_some((file, format))
    }

    /// The files of a folder of templates make one grammar.
    fn add_folder(&mut self, files: &[PathBuf], role: Role) -> Result<()> {
        for file in files {
            self.add_path(file, role)?;
        }
        for unit in self.units.iter_mut().filter(|_| role == Role::Main) {
            unit.is_own = true;
        }
        Ok(())
    }

    /// Two files may have one stem, but their rules may not have one name.
    fn fresh_prefix(&mut self, path: &Path) -> Symbol {
        let stem = stem(path);
        let mut nth = 1;
        let mut prefix = self.symbols.intern(&stem);
        while self.units.iter().any(|unit| unit.prefix == Some(prefix)) {
            nth += 1;
            prefix = self.symbols.intern(&format!("{stem}-{nth}"));
        }
        prefix
    }

    fn add_text(
        &mut self,
        path: &Path,
        content: impl Into<text::Content>,
        format: Format,
        prefix: Option<Symbol>,
    ) -> Result<()> {
        let file = self.sources.add(path.display().to_string(), content);
        let content = match format {
            Format::Sg => self.parse(file)?,
            _ => {
                let is_guessed =
                    ![self.given_format, Format::by_extension(path)].contains(&Some(format));
                Content::Table(Table {
                    format,
                    is_guessed,
                    file,
                    prefix,
                })
            }
        };
        let unit = Unit {
            file,
            is_own: prefix.is_none(),
            prefix,
            content,
        };
        self.units.push(unit.clone());
        if self.braces == Braces::AreLetters && self.declares_attributes(&unit) {
            // The statement holds for the files that have been read already, too.
            self.braces = Braces::HoldAttributes;
            for nth in 0..self.units.len() {
                let Unit { file, .. } = self.units[nth];
                if !self.units[nth].is_table() && self.sources.get(file).text.contains('{') {
                    self.units[nth].content = self.parse(file)?;
                }
            }
        }
        for statement in unit.statements() {
            if let Kind::Import(name) = statement.kind {
                self.import(&path.with_file_name(&self.symbols[name.symbol]), name.span);
            }
        }
        Ok(())
    }

    fn parse(&mut self, file: FileId) -> Result<Content> {
        let source = self.sources.get(file);
        let statements = if self.is_outline {
            outline::read(
                &source.text,
                file,
                self.braces,
                &mut self.symbols,
                &self.context,
            )
        } else {
            syntax::parse(
                &source.text,
                file,
                self.braces,
                &mut self.symbols,
                &self.context,
            )
        };
        Ok(Content::Statements(
            statements.map_err(|error| error.at(&source.name))?.into(),
        ))
    }

    fn declares_attributes(&self, unit: &Unit) -> bool {
        match &unit.content {
            Content::Table(table) => {
                table.format == Format::Nltk
                    && nltk::has_features(&self.sources.get(unit.file).text)
            }
            Content::Statements(statements) => statements
                .iter()
                .any(|statement| matches!(statement.kind, Kind::Attribute { .. })),
        }
    }

    fn import(&mut self, path: &Path, span: Span) {
        let known = self.units.len();
        let added = self.add_path(path, Role::Import);
        // A file of tests is about the first templates that it imports.
        let (earlier, new) = self.units.split_at_mut(known);
        if earlier.iter().all(|unit| unit.templates().is_none()) {
            new.iter_mut()
                .for_each(|unit| unit.is_own = unit.templates().is_some());
        }
        if let Err(Error { message, help, .. }) = added {
            let help =
                help.unwrap_or_else(|| "the path is relative to the file that imports it".into());
            let help = help.spelt(Spelling::Flag);
            self.failed_imports.push(
                Diagnostic::new(Code::ImportFailed, message, span, "cannot be imported").help(help),
            );
        }
    }
}

pub(super) fn statements(units: &[Unit]) -> impl Iterator<Item = (&Unit, &Statement)> {
    units.iter().flat_map(|unit| {
        unit.statements()
            .iter()
            .map(move |statement| (unit, statement))
    })
}
