//! `align --model qg`, whose input is trees.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::align::Align;
use super::draw::Draw;
use super::{Console, Status};
use crate::error::{Error, Result};
use crate::formats::bitext::{self, Length};
use crate::formats::conllu::{self, Sentence};
use crate::learn::quasi::{Allowed, Analysis, Configuration, Example, MAX_TAGS, MAX_WORDS, Model, Search};
use crate::progress::Progress;
use crate::render::dependencies::Dependencies;
use crate::render::{answer, grid};
use crate::{parallel, text};

#[derive(clap::Args)]
#[command(next_help_heading = "With --model qg")]
pub struct TreeOptions {
    /// all, none, or some of: parent-child, child-parent, same-node, siblings, grandparent, c-command, other
    /// [default: all]
    #[arg(long, value_name = "LIST", value_parser = configurations, conflicts_with = "load")]
    configurations: Option<Allowed>,
    /// Print the best target trees as CoNLL-U, with each word's alignment and configuration
    #[arg(long, conflicts_with_all = ["json", "show"])]
    trees: bool,
    /// Report the cross-entropy of these pairs too
    #[arg(long, num_args = 2, value_names = ["SOURCE", "TARGET"], action = clap::ArgAction::Set)]
    heldout: Vec<PathBuf>,
    /// Let a word align with any source word, and not only with likely ones
    #[arg(long)]
    exhaustive: bool,
    #[command(flatten)]
    draw: Draw,
}

/// Also takes the letters of the paper's figure 3.
fn configurations(list: &str) -> std::result::Result<Allowed, String> {
    let one = |name: &str| {
        let lettered = ('a'..).zip(Configuration::ALL).find(|(letter, _)| name.chars().eq([*letter]));
        Configuration::named(name).or(lettered.map(|(_, own)| own)).ok_or_else(|| {
            format!(
                "`{name}` is no configuration; they are {}",
                Configuration::ALL.map(Configuration::name).join(", ")
            )
        })
    };
    match list {
        "all" => Ok(Allowed::all()),
        "none" => Ok(Allowed(Vec::new())),
        _ => list.split(',').map(|name| one(name.trim())).collect::<std::result::Result<_, _>>().map(Allowed),
    }
}

impl TreeOptions {
    /// One of them that was given.
    pub fn given(&self) -> Option<&'static str> {
        let all = [
            ("--configurations", self.configurations.is_some()),
            ("--trees", self.trees),
            ("--heldout", !self.heldout.is_empty()),
            ("--exhaustive", self.exhaustive),
            ("--draw", self.draw.path().is_some()),
        ];
        all.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }
}

impl Align {
    pub(super) fn quasi(&self, console: Console, saved: Option<Model>) -> Result<Status> {
        let Some(target) = &self.target else {
            return Err(Error::new("a quasi-synchronous model needs two CoNLL-U files")
                .help("give the source trees, and the tagged target"));
        };
        let (options, is_training) = (&self.tree_options, saved.is_none());
        let allowed = options.configurations.clone().unwrap_or_else(Allowed::all);
        let mut model = saved.unwrap_or_else(|| Model::new(allowed, self.reverse));
        let pairs = self.read([&self.source, target], model.is_reversed)?;
        let heldout = match &options.heldout[..] {
            [source, target] => self.read([source, target], model.is_reversed)?,
            _ => Vec::new(),
        };
        if let Some(path) = options.heldout.first().filter(|_| heldout.is_empty()) {
            return Err(Error::new(format!("{} has no sentence", path.display())));
        }
        let numbered = |model: &mut Model, pairs: &[[Sentence; 2]], is_training| -> Vec<Example> {
            pairs.iter().map(|pair| model.example(pair.each_ref(), is_training)).collect()
        };
        let examples = numbered(&mut model, &pairs, is_training);
        let progress = Progress::new(
            "aligning",
            pairs.len() * (1 + usize::from(is_training) * Model::PASSES) + heldout.len(),
        );
        let search = Search {
            is_exhaustive: options.exhaustive,
            jobs: self.jobs.count(),
            tick: &|| progress.advance(1),
        };
        if is_training {
            model.train(&examples, search)?;
            self.save.iter().try_for_each(|path| text::write(path, model.save()))?;
        }
        let wants_tree =
            |nth| options.trees || self.show || self.json || nth == 0 && options.draw.path().is_some();
        let mut analyses = Vec::new();
        let analyse = |nth: usize| model.analyse(&examples[nth], wants_tree(nth), search);
        parallel::for_each(examples.len(), search.jobs, analyse, |_, own| analyses.push(own))?;
        let tested = numbered(&mut model, &heldout, false);
        let entropy = (!tested.is_empty()).then(|| model.cross_entropy(tested, search)).transpose()?;
        drop(progress);
        for (nth, analysis) in analyses.iter().enumerate() {
            let trees = Dependencies {
                pair: pairs[nth].each_ref(),
                source_tree: &examples[nth].tree,
                target_tree: &analysis.tree,
            };
            if nth == 0 {
                options.draw.write_picture(|| trees.picture())?;
            }
            self.print(console, &trees, analysis, model.is_reversed);
        }
        if let Some((bits, unknown)) = entropy {
            let words: usize = heldout.iter().map(|[_, target]| target.words.len()).sum();
            if self.json {
                console.json(&json!({ "cross_entropy": bits, "words": words, "unknown": unknown }));
            } else {
                let words = text::plural(words, "word");
                console.note(&format!(
                    "held-out cross-entropy: {bits:.3} bits a word, over {words} ({unknown} unknown)"
                ));
            }
        }
        Ok(Status::Yes)
    }

    /// The model's source comes first in each pair.
    fn read(&self, paths: [&Path; 2], is_reversed: bool) -> Result<Vec<[Sentence; 2]>> {
        let paths = [0, 1].map(|side| paths[side ^ usize::from(is_reversed)]);
        let [source, target] = paths.map(|path| conllu::read(path, self.encoded.encoding));
        let sides = [source?, target?];
        bitext::common_length(
            &[0, 1].map(|side| Length::of(paths[side], &sides[side], |_| false)),
            "sentence",
        )?;
        sides[0].iter().try_for_each(|sentence| sentence.require_tree(paths[0]).map(drop))?;
        for (path, sentences) in paths.iter().zip(&sides) {
            sentences.iter().try_for_each(|sentence| check_length(path, sentence))?;
        }
        let mut tags = rustc_hash::FxHashSet::default();
        let mut words = sides[1].iter().flat_map(|sentence| &sentence.words);
        if let Some(word) = words.find(|word| tags.insert(&word.tag) && tags.len() > MAX_TAGS) {
            let error = Error::new(format!(
                "with `{}` the file has more than {MAX_TAGS} tags, which is the limit",
                word.tag
            ));
            return Err(error.help("write coarser ones in column 4").at(format_args!(
                "{}:{}",
                paths[1].display(),
                word.line
            )));
        }
        let [source, target] = sides;
        Ok(source.into_iter().zip(target).map(Into::into).collect())
    }

    fn print(&self, console: Console, trees: &Dependencies, analysis: &Analysis, is_reversed: bool) {
        let link = |(word, sense): (usize, &Option<usize>)| {
            sense.map(|sense| if is_reversed { (word, sense) } else { (sense, word) })
        };
        let mut links = Vec::from_iter(analysis.senses.iter().enumerate().filter_map(link));
        links.sort_unstable();
        let (line, nodes) = (answer::links(links.iter().copied()), analysis.tree.iter());
        let numbered = |word: Option<usize>| word.map_or(0, |word| word + 1);
        if self.tree_options.trees {
            let remarks = nodes.clone().map(|node| {
                format!("Align={}|Configuration={}", numbered(node.sense), node.configuration.name())
            });
            let text = trees.pair[1]
                .with_tree(&Vec::from_iter(nodes.map(|node| node.head)), &Vec::from_iter(remarks));
            console.print(&console.plain(&text));
        } else if self.json {
            let (heads, configurations): (Vec<_>, Vec<_>) =
                nodes.map(|node| (numbered(node.head), node.configuration.name())).unzip();
            console.json(&json!({ "alignment": line, "log_total": analysis.log_total, "heads": heads, "configurations": configurations }));
        } else if self.show {
            let [rows, columns] = [0, 1].map(|side| {
                Vec::from_iter(
                    trees.pair[side ^ usize::from(is_reversed)].words.iter().map(|word| word.form.as_str()),
                )
            });
            let grid = grid::grid(&rows, &columns, &links, console.palette, console.width());
            console.print(&format!(
                "{}\n\n{}{grid}\n",
                console.palette.bold(&line),
                trees.text(console.palette)
            ));
        } else {
            console.print(&(line + "\n"));
        }
    }
}

pub fn check_length(path: &Path, sentence: &Sentence) -> Result<()> {
    if sentence.words.len() <= MAX_WORDS {
        return Ok(());
    }
    let error = Error::new(format!(
        "the sentence has {}, and this model's limit is {MAX_WORDS}",
        text::plural(sentence.words.len(), "word")
    ));
    Err(error.help("split it, or use `--model itg`").at(format_args!(
        "{}:{}",
        path.display(),
        sentence.words[0].line
    )))
}
