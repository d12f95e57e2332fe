//! What must hold of each parser on any bytes. `tests/.fuzz` hands these to cargo-fuzz, and the test
//! below runs them on the inputs in `tests/fuzzed`, which is apart so that `cargo package` takes
//! it.

use std::path::Path;
use std::sync::LazyLock;

use clap::ValueEnum;

use crate::commands::Command;
use crate::commands::prompt::arguments;
use crate::commands::prompt::completion::Scope;
use crate::decode::arpa;
use crate::decode::source::{self, Binarization, SourceForest};
use crate::formats::{Format, bitext, conllu, links, treebank, weights};
use crate::front::repl;
use crate::grammar::Style;
use crate::learn::align::Aligner;
use crate::learn::train::Counts;
use crate::learn::{quasi, saved};
use crate::load::{self, Checked, Files, Options};
use crate::parse::{Input, Parser, Restriction};
use crate::query::{Answer, Query};
use crate::render::rule::Writer;
use crate::render::{self, Palette, Screen};
use crate::session::{Document, Session};
use crate::support::context::{Context, Progress};
use crate::support::spool::Spool;
use crate::syntax;
use crate::text::{self, Lines};

static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::default().at_most(1 << 20));
const EXAMPLE: &str = "example:japanese";

/// Panics if the parser of this name does, or if it breaks a promise.
pub fn check(parser: &str, bytes: &[u8]) {
    let lines = (parser == "text").then(|| Vec::from_iter(Lines::new(bytes, None)));
    let decoded = text::decode(bytes.to_vec(), None).ok();
    let Some(file) = decoded.filter(|file| file.require_sound("", |_| false).is_ok()) else {
        return;
    };
    let content = &file.content[..];
    let name = Path::new("input");
    match parser {
        "text" => assert!(
            lines
                .into_iter()
                .flatten()
                .map(Result::unwrap)
                .eq(content.lines())
        ),
        "sg" | "lsp" if may_import_any_file(content) || saved::is_model(content) => {}
        "sg" => statements(content),
        "lsp" => crate::front::lsp::probe::probe(content),
        "trees" => trees(&file),
        "conllu" => {
            for sentence in conllu::sentences(&file, name).into_iter().flatten() {
                let remarks = vec!["Align=0".to_owned(); sentence.words.len()];
                let Some(tree) = &sentence.tree else { continue };
                let again =
                    conllu::sentences(&sentence.with_tree(tree, &remarks).into(), name).unwrap();
                assert_eq!(again[0].tree, sentence.tree);
            }
            trees(&file);
        }
        "arpa" => in_file(bytes, |path| {
            let scored =
                arpa::read(path, None, &CONTEXT).map(|model| model.score(text::words(content)));
            assert!(
                scored
                    .iter()
                    .all(|scored| scored.log_probability.is_finite())
            );
        }),
        "links" => in_file(bytes, |path| {
            assert!(
                links::read(path, None, 0, &CONTEXT)
                    .iter()
                    .all(|all| all.len() == corpus_lines(path))
            );
        }),
        "bitext" => in_file(bytes, |path| {
            let lines = bitext::read(path, None, None, &CONTEXT)
                .map(|read| read.first_line - 1 + read.pairs.len());
            assert!(lines.iter().all(|&lines| lines == corpus_lines(path)));
        }),
        "weights" => in_file(bytes, |path| {
            assert!(
                weights::read(path, None, &CONTEXT)
                    .iter()
                    .flatten()
                    .all(|weight| weight.value.is_finite())
            );
        }),
        "counts" => {
            static GRAMMAR: LazyLock<Checked> = LazyLock::new(|| {
                load::file(Path::new(EXAMPLE), &Options::default(), &CONTEXT).unwrap()
            });
            let files = [(String::new(), content.lines().map(str::to_owned).collect())];
            let counts = Counts::read(GRAMMAR.grammar(), &files);
            assert!(
                counts
                    .iter()
                    .flat_map(|counts| &counts.rules)
                    .all(|&count| count >= 0.0)
            );
        }
        "model" => model(content),
        "prompt" => prompt(content),
        format => {
            _ = grammar(
                content,
                Format::from_str(format, false).expect("a parser's name"),
            );
            _ = Format::recognize(name, content);
        }
    }
}

fn corpus_lines(path: &Path) -> usize {
    Lines::of_corpus(text::open(path, &CONTEXT).unwrap(), None).count()
}

fn in_file(bytes: &[u8], read: impl FnOnce(&Path)) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path());
}

fn may_import_any_file(content: &str) -> bool {
    content.contains("import") && content.contains('/')
}

fn statements(content: &str) {
    let Some(whole) = grammar(content, Format::Sg) else {
        return;
    };
    in_file(content.as_bytes(), |path| {
        let outline = load::file(path, &options(Format::Sg), &CONTEXT).unwrap();
        let codes = |checked: &Checked| Vec::from_iter(checked.errors().map(|error| error.code));
        assert_eq!(codes(&outline), codes(&whole));
    });
    if let Ok(formatted) = syntax::format(content, &CONTEXT) {
        assert_eq!(syntax::format(&formatted, &CONTEXT).unwrap(), formatted);
    }
}

fn options(format: Format) -> Options {
    Options {
        input_format: Some(format),
        ..Options::default()
    }
}

/// Every diagnostic can be drawn, and a sound grammar can be used, and written as one that is
/// sound.
fn grammar(content: &str, format: Format) -> Option<Checked> {
    let read = |text: &str, format| {
        Files::from_text(Path::new("g"), text.to_owned(), &options(format), &CONTEXT)?.link()
    };
    let checked = read(content, format).ok()?;
    for diagnostic in checked.lint(&CONTEXT).iter().take(10) {
        let drawn = render::diagnostic::human(diagnostic, &checked.sources, Screen::PLAIN);
        assert_eq!(text::visible(&drawn), drawn);
    }
    if checked.errors().next().is_none() {
        let grammar = checked.grammar();
        let query = Query {
            k: 2,
            ..Query::new(Restriction::anything(&checked.parser))
        };
        let answer = query.answer(&checked.parser, &CONTEXT);
        for derivation in answer
            .ok()
            .and_then(Answer::accepted)
            .into_iter()
            .flat_map(|found| found.derivations)
        {
            reads_back(&checked.parser, &derivation.sentence(grammar, 0));
        }
        if let Ok(Ok(usable)) = crate::transform::WorkingGrammar::as_written(grammar, &CONTEXT)
            .map(|working| working.finish(&CONTEXT))
        {
            let writer = Writer::new(&usable);
            let written =
                render::grammar::sg(&usable, "", |rule| writer.rule(rule), &CONTEXT).unwrap();
            let copy = read(&written, Format::Sg).unwrap();
            assert_eq!(
                copy.errors().next().map(|error| &error.message),
                None,
                "{written}"
            );
        }
    }
    Some(checked)
}

/// A side that is text accepts what it has written.
fn reads_back(parser: &Parser, sentence: &str) {
    let grammar = parser.grammar();
    // A capital may take a token's example out of its pattern.
    let may_change = grammar.styles[0] == Style::Sentences && !grammar.patterns.is_empty();
    // A template may write punctuation that its input loses.
    if grammar.styles[0].is_text()
        && !grammar.styles[0].is_speech()
        && !may_change
        && text::composed(sentence) == sentence
    {
        let given =
            Restriction::new(parser, vec![Some(Input::sentence(text::words(sentence)))]).unwrap();
        assert!(
            parser.accepts(&given, &CONTEXT).unwrap_or(true),
            "{sentence}"
        );
    }
}

fn trees(file: &text::Text) {
    source::tree_records(
        file.content.lines().map(|line| Ok(line.to_owned())),
        &CONTEXT,
    )
    .for_each(drop);
    for tree in source::trees_in(file, Path::new("input"), &CONTEXT)
        .into_iter()
        .flatten()
        .filter_map(|parse| parse.tree)
    {
        _ = tree.without_traces();
        _ = SourceForest::new(&tree, Binarization::Cyk(2), &CONTEXT);
        let tokens = treebank::parse(&tree.bracketed()).unwrap();
        source::Tree::from_tokens(&tokens).unwrap();
    }
}

/// A model that opens can be used.
fn model(content: &str) {
    let Ok((_, json)) = saved::open(content) else {
        return;
    };
    if let Ok(mut aligner) = Aligner::load(&json) {
        _ = aligner.to_sg();
        let text = Spool::of(
            [["the cat sleeps", "le chat dort"].map(str::to_owned)],
            &CONTEXT,
        )
        .unwrap();
        let corpus = aligner.read(text, &CONTEXT).unwrap();
        _ = aligner.align(corpus, false, &CONTEXT, |_, _| {});
    }
    if let Ok(mut model) = quasi::Model::load(&json) {
        let read = |text: &str| {
            conllu::sentences(&text.to_owned().into(), Path::new(""))
                .unwrap()
                .remove(0)
        };
        let [_, pair @ ..] = crate::load::examples::CORPUS.map(|(_, text)| text);
        let example = model.example(pair.map(read).each_ref(), false);
        _ = model.analyse(
            &example,
            true,
            quasi::Search {
                is_exhaustive: false,
                context: &CONTEXT,
                progress: &Progress::default(),
            },
        );
    }
}

/// Everything but running the command, which could write any file.
fn prompt(entry: &str) {
    static SCOPE: LazyLock<Scope> = LazyLock::new(|| {
        let mut session = Session::new(CONTEXT.clone());
        session.open(Document::open(Path::new(EXAMPLE), &Options::default(), &CONTEXT).unwrap());
        Scope::of(&mut session, &CONTEXT).unwrap()
    });
    // Completion lists the folder that a path names.
    if !entry.contains('/') {
        assert!(entry.is_char_boundary(SCOPE.complete(entry).start));
    }
    let painted = repl::highlight::paint(entry, 0, Some(entry.len()), Palette { colour: false });
    assert_eq!(text::visible(&painted), text::visible(entry));
    if let Some(command) = text::words(entry).next().and_then(Command::named) {
        let usage = command.for_prompt();
        let arguments = arguments::split(entry, &usage);
        _ = usage.try_get_matches_from(arguments);
    }
}

#[test]
fn the_kept_inputs_break_nothing() {
    let list = |folder: &Path| {
        folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    for folder in list(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzed")) {
        for input in list(&folder) {
            println!("{}", input.display());
            check(
                folder.file_name().unwrap().to_str().unwrap(),
                &std::fs::read(input).unwrap(),
            );
        }
    }
}
