//! `align --model qg`, whose input is trees.

use std::path::PathBuf;

use serde::Serialize;

use super::Align;
use crate::commands::options::draw::Draw;
use crate::commands::{Environment, Part, Reply};
use crate::learn::quasi::{Allowed, Analysis, Configuration, CrossEntropy, Model, Node, Search};
use crate::render::dependencies::Dependencies;
use crate::render::{Screen, answer, grid};
use crate::support::context::Context;
use crate::support::error::{Error, Result};
use crate::text;

#[derive(clap::Args)]
#[command(next_help_heading = "With --model qg")]
pub struct TreeOptions {
    /// all, none, or some of: parent-child, child-parent, same-node, siblings, grandparent,
    /// c-command, other [default: all]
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
        let lettered = ('a'..)
            .zip(Configuration::ALL)
            .find(|(letter, _)| name.chars().eq([*letter]));
        Configuration::named(name)
            .or(lettered.map(|(_, own)| own))
            .ok_or_else(|| {
                format!(
                    "`{name}` is no configuration; they are {}",
                    Configuration::ALL.map(Configuration::name).join(", ")
                )
            })
    };
    match list {
        "all" => Ok(Allowed::all()),
        "none" => Ok(Allowed(Vec::new())),
        _ => list
            .split(',')
            .map(|name| one(name.trim()))
            .collect::<std::result::Result<_, _>>()
            .map(Allowed),
    }
}

impl TreeOptions {
    /// The name of one of these options that was given.
    pub fn given(&self) -> Option<&'static str> {
        let all = [
            ("--configurations", self.configurations.is_some()),
            ("--trees", self.trees),
            ("--heldout", !self.heldout.is_empty()),
            ("--exhaustive", self.exhaustive),
            ("--draw", self.draw.path().is_some()),
        ];
        all.into_iter()
            .find_map(|(name, is_given)| is_given.then_some(name))
    }
}

#[derive(Serialize)]
struct PairJson {
    alignment: String,
    log_total: f64,
    heads: Vec<usize>,
    configurations: Vec<&'static str>,
}

impl Align {
    pub(super) fn quasi(
        &self,
        env: &Environment,
        saved: Option<Model>,
        context: &Context,
    ) -> Result<Reply> {
        let Some(target) = &self.target else {
            return Err(
                Error::usage("a quasi-synchronous model needs two CoNLL-U files")
                    .help("give the source trees, and the tagged target"),
            );
        };
        let options = &self.tree_options;
        let is_training = saved.is_none();
        let allowed = options.configurations.clone().unwrap_or_else(Allowed::all);
        let mut model = saved.unwrap_or_else(|| Model::new(allowed, self.reverse));
        let pairs = model.read_pairs([&self.source, target], self.encoded.encoding, context)?;
        let heldout = match &options.heldout[..] {
            [source, target] => {
                model.read_pairs([source, target], self.encoded.encoding, context)?
            }
            _ => Vec::new(),
        };
        if let Some(path) = options.heldout.first().filter(|_| heldout.is_empty()) {
            return Err(Error::usage(format!("{} has no sentence", path.display())));
        }

        let examples = model.examples(&pairs, is_training);
        let passes = if is_training { 1 + Model::PASSES } else { 1 };
        let progress = context.progress("aligning", pairs.len() * passes + heldout.len());
        let search = Search {
            is_exhaustive: options.exhaustive,
            context,
            progress: &progress,
        };
        if is_training {
            model.train(&examples, search)?;
            if let Some(path) = &self.save {
                text::write(path, model.save(), context)?;
            }
        }
        let wants_tree = |nth| {
            options.trees || self.show || self.json || nth == 0 && options.draw.path().is_some()
        };
        let analyses = model.analyse_all(&examples, wants_tree, search)?;
        let tested = model.examples(&heldout, false);
        let entropy = (!tested.is_empty())
            .then(|| model.cross_entropy(tested, search))
            .transpose()?;
        drop(progress);

        for (nth, (pair, analysis)) in pairs.into_iter().zip(analyses).enumerate() {
            let trees = Dependencies { pair, analysis };
            if nth == 0 {
                options.draw.write_picture(|| trees.picture(), context)?;
            }
            env.send(self.tree_result(trees, model.is_reversed));
        }
        Ok(match entropy {
            Some(entropy) if self.json => Reply::yes().with(Part::json(&entropy)),
            Some(CrossEntropy {
                cross_entropy,
                words,
                unknown,
            }) => {
                let words = text::plural(words, "word");
                Reply::yes().with_note(format!(
                    "held-out cross-entropy: {cross_entropy:.3} bits a word, over {words} ({unknown} unknown)"
                ))
            }
            None => Reply::yes(),
        })
    }

    fn tree_result(&self, trees: Dependencies, is_reversed: bool) -> Part {
        let Analysis {
            senses,
            log_total,
            tree,
        } = &trees.analysis;
        let link = |(word, sense): (usize, &Option<usize>)| {
            sense.map(|sense| {
                if is_reversed {
                    (word, sense)
                } else {
                    (sense, word)
                }
            })
        };
        let mut links: Vec<(usize, usize)> = senses.iter().enumerate().filter_map(link).collect();
        links.sort_unstable();
        let line = answer::links(links.iter().copied());
        let numbered = |word: Option<usize>| word.map_or(0, |word| word + 1);
        if self.tree_options.trees {
            let heads: Vec<_> = tree.iter().map(|node| node.head).collect();
            let remark = |node: &Node| {
                format!(
                    "Align={}|Configuration={}",
                    numbered(node.sense),
                    node.configuration.name()
                )
            };
            let remarks: Vec<String> = tree.iter().map(remark).collect();
            Part::Text(trees.pair[1].with_tree(&heads, &remarks))
        } else if self.json {
            Part::json(&PairJson {
                alignment: line,
                log_total: *log_total,
                heads: tree.iter().map(|node| numbered(node.head)).collect(),
                configurations: tree.iter().map(|node| node.configuration.name()).collect(),
            })
        } else if self.show {
            Part::drawing(move |Screen { palette, width, .. }| {
                let [rows, columns] = [0, 1].map(|side| {
                    let words = trees.pair[side ^ usize::from(is_reversed)].words.iter();
                    words.map(|word| word.form.as_str()).collect::<Vec<_>>()
                });
                let grid = grid::grid(&rows, &columns, &links, palette, width);
                format!("{}\n\n{}{grid}\n", palette.bold(&line), trees.text(palette))
            })
        } else {
            Part::Text(line + "\n")
        }
    }
}
