//! Two dependency trees and their links, as in figures 1 and 2 of Smith and Eisner (2006).

use super::outline::Outline;
use super::palette::Palette;
use super::picture::{self, End, Kind, Link, Picture, Row};
use crate::formats::conllu::Sentence;
use crate::learn::quasi::{Analysis, Node};
use crate::text::visible;

pub struct Dependencies {
    /// The source has a tree.
    pub pair: [Sentence; 2],
    /// The analysis has the target's tree.
    pub analysis: Analysis,
}

/// Each word before its children, with its depth.
fn top_down(heads: &[Option<usize>]) -> Vec<(usize, usize)> {
    let children = |head, depth| {
        (0..heads.len())
            .rev()
            .filter(move |&word| heads[word] == head)
            .map(move |word| (word, depth))
    };
    let mut order = Vec::new();
    let mut agenda = Vec::from_iter(children(None, 0));
    while let Some((word, depth)) = agenda.pop() {
        order.push((word, depth));
        agenda.extend(children(Some(word), depth + 1));
    }
    order
}

impl Dependencies {
    fn heads(&self) -> [Vec<Option<usize>>; 2] {
        [
            self.pair[0].tree.clone().unwrap_or_default(),
            self.analysis.tree.iter().map(|node| node.head).collect(),
        ]
    }

    /// A word's label, and the number of the source word that it is or has as its sense.
    fn label(&self, side: usize, word: usize) -> (String, Option<usize>) {
        let own = &self.pair[side].words[word];
        match side {
            0 => (own.form.clone(), Some(word + 1)),
            _ => (
                format!("{}/{}", own.form, own.tag),
                self.analysis.tree[word].sense.map(|sense| sense + 1),
            ),
        }
    }

    pub fn text(&self, palette: Palette) -> String {
        let mut out = String::new();
        for (side, heads) in self.heads().iter().enumerate() {
            let mut outline = Outline::default();
            let mut open = 0;
            for (word, depth) in top_down(heads) {
                for _ in depth..open {
                    outline.close();
                }
                let (label, number) = self.label(side, word);
                let number = number.map_or_else(String::new, |number| {
                    palette.link(number, &format!("[{number}]"))
                });
                let remark = (side == 1).then(|| {
                    palette.dim(&format!(
                        "  {}",
                        self.analysis.tree[word].configuration.name()
                    ))
                });
                outline.open(format!(
                    "{}{number}{}",
                    visible(&label),
                    remark.unwrap_or_default()
                ));
                open = depth + 1;
            }
            for _ in 0..open {
                outline.close();
            }
            out.extend(
                outline
                    .lines()
                    .iter()
                    .flat_map(|line| [line, "\n"])
                    .chain(["\n"]),
            );
        }
        out
    }

    pub fn picture(&self) -> Picture {
        let heads = self.heads();
        let orders = heads
            .each_ref()
            .map(|heads| Vec::from_iter(top_down(heads).into_iter().map(|(word, _)| word)));
        let place = |side: usize, word: usize| orders[side].iter().position(|&own| own == word);
        let row = |(side, title): (usize, &str)| {
            let node = |&word: &usize| {
                let (label, number) = self.label(side, word);
                picture::Node {
                    label,
                    kind: Kind::Label,
                    parent: heads[side][word].and_then(|head| place(side, head)),
                    number,
                }
            };
            Row {
                title: title.to_owned(),
                nodes: orders[side].iter().map(node).collect(),
            }
        };
        let link = |(word, node): (usize, &Node)| {
            let ends = [
                End {
                    row: 0,
                    node: place(0, node.sense?)?,
                },
                End {
                    row: 1,
                    node: place(1, word)?,
                },
            ];
            Some(Link {
                number: node.sense? + 1,
                ends,
            })
        };
        let links = self
            .analysis
            .tree
            .iter()
            .enumerate()
            .filter_map(link)
            .collect();
        Picture {
            rows: ["source", "target"]
                .into_iter()
                .enumerate()
                .map(row)
                .collect(),
            links,
        }
    }
}
