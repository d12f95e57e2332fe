//! `translate --then`: several grammars in a row.

use std::collections::BTreeSet;

use super::inputs::{Place, Print, Sentences};
use crate::commands::{Environment, Part, Reply, Status};
use crate::grammar::Grammar;
use crate::grammar::derivation::Derivation;
use crate::query::chain::{self, Chain, Chains, Stage};
use crate::query::{Accepted, Query, Reading};
use crate::render::answer::{self, AnswerJson, Layout, ResultJson};
use crate::render::message::Message;
use crate::render::picture::Picture;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text::{self, Encoding, number};

pub struct Relay<'a> {
    pub options: &'a Sentences,
    pub stages: Vec<Stage<'a>>,
    pub via: usize,
    pub print: Print,
    /// Whether to draw for a person.
    pub is_rich: bool,
}

impl Relay<'_> {
    pub fn run(&self, env: &Environment, encoding: Encoding) -> Result<Reply> {
        let Stage { parser, from, to } = self.stages[0];
        let reading = Reading {
            is_translation: true,
            ..self.options.inputs.on(from)
        };
        let context = &self.options.context(env);
        let answer = |line: String| {
            let query = Query::translation(reading.restriction(parser, &line)?, Some(to));
            let query = self
                .options
                .applied(query, self.options.json || self.is_rich);
            chain::answer(&self.stages, &query, self.via, context)
        };
        self.options
            .answer_each(env, parser.grammar(), encoding, |place, line| {
                match line.and_then(answer) {
                    Ok(chains) => self.reply(place, chains, context),
                    Err(error) => self.options.failure(place, error, self.no_result()),
                }
            })
    }

    /// What keeps the lines of output in step with those of input.
    fn no_result(&self) -> String {
        if self.is_rich || self.options.k.is_some() {
            String::new()
        } else {
            "\n".to_owned()
        }
    }

    fn reply(&self, place: &Place, chains: Chains, context: &Context) -> Reply {
        let mut reply = Reply::yes().with(match &chains.rejection {
            _ if self.options.json => Part::json(&self.json(&chains)),
            Some(_) => Part::Text(self.no_result()),
            None if self.is_rich => self.drawing(&chains),
            None => Part::Text(
                chains
                    .best
                    .iter()
                    .map(|chain| self.line(place.index, chain))
                    .collect(),
            ),
        });
        let picture = chains.best.first().map(|chain| || self.picture(chain));
        self.options
            .draw_first(place, picture, self.is_rich, context, &mut reply);
        if let Some(why) = chains.rejection {
            reply.status = Status::No;
            reply.push(Message::Rejected {
                place: place.prefix.clone(),
                why,
            });
        }
        if chains.is_cut {
            let tried = text::plural(self.via, "output");
            let grammar = if self.stages.len() == 2 {
                "the first grammar"
            } else {
                "a grammar"
            };
            reply.note(format!(
                "{}stopped after the best {tried} of {grammar}; --via N tries more",
                place.prefix
            ));
        }
        reply
    }

    fn output(&self, chain: &Chain) -> String {
        let last = self.stages[self.stages.len() - 1];
        self.print.of(last.parser.grammar(), chain.last(), last.to)
    }

    fn steps<'a>(
        &'a self,
        chain: &'a Chain,
    ) -> impl Iterator<Item = (&'a Grammar, &'a Derivation, [usize; 2])> {
        self.stages
            .iter()
            .zip(&chain.derivations)
            .map(|(stage, derivation)| (stage.parser.grammar(), derivation, [stage.from, stage.to]))
    }

    /// Each stage's pair of trees, below that of the stage before.
    fn picture(&self, chain: &Chain) -> Picture {
        Picture::stacked(
            self.steps(chain)
                .map(|(grammar, derivation, sides)| Picture::leftmost(grammar, derivation, &sides)),
        )
    }

    fn line(&self, index: usize, chain: &Chain) -> String {
        if self.options.k.is_none() {
            return self.output(chain) + "\n";
        }
        let features = self
            .steps(chain)
            .map(|(grammar, derivation, _)| answer::features(grammar, derivation));
        let features = Vec::from_iter(features.filter(|own| !own.is_empty()));
        answer::nbest_line(
            index,
            &self.output(chain),
            &features.join(" "),
            chain.log_weight,
        )
    }

    fn json(&self, chains: &Chains) -> AnswerJson {
        let mut json = match &chains.rejection {
            Some(why) => AnswerJson::rejected(why),
            None => AnswerJson::accepted(
                chains.totals.as_ref(),
                chains.best.iter().map(|chain| self.result(chain)).collect(),
            ),
        };
        json.stopped_short = Some(chains.is_cut);
        json
    }

    /// The outer sides stand for the whole.
    fn result(&self, chain: &Chain) -> ResultJson {
        let stages = self
            .steps(chain)
            .map(|(grammar, derivation, sides)| ResultJson::of(grammar, derivation, Some(sides)));
        let stages = Vec::from_iter(stages);
        let alignments = self.steps(chain).map(|(grammar, derivation, [from, to])| {
            BTreeSet::from_iter(derivation.alignment(grammar, from, to))
        });
        let alignment = alignments.reduce(|there, onward| {
            let through = |&(source, middle): &(usize, usize)| {
                onward
                    .range((middle, 0)..(middle + 1, 0))
                    .map(move |link| (source, link.1))
            };
            there.iter().flat_map(through).collect()
        });
        let (first, from) = (&stages[0], self.stages[0].from);
        let (last, to) = (&stages[stages.len() - 1], self.stages[stages.len() - 1].to);
        ResultJson {
            log_weight: chain.log_weight,
            yields: vec![first.yields[from].clone(), last.yields[to].clone()],
            trees: vec![first.trees[from].clone(), last.trees[to].clone()],
            rules: stages
                .iter()
                .flat_map(|stage| stage.rules.clone())
                .collect(),
            alignment: answer::links(alignment.unwrap_or_default()),
            stages,
        }
    }

    fn drawing(&self, chains: &Chains) -> Part {
        let layouts = Vec::from_iter(self.stages.iter().map(|&Stage { from, to, .. }| Layout {
            sides: vec![from, to],
            aligned: Some([from, to]),
            show: self.options.show.clone(),
            may_fold: false,
        }));
        let result = |chain: &Chain| {
            let stages = self
                .stages
                .iter()
                .zip(&chain.derivations)
                .map(|(stage, derivation)| Accepted {
                    grammar: stage.parser.shared_grammar(),
                    derivations: vec![derivation.clone()],
                    totals: None,
                });
            (self.output(chain), chain.log_weight, Vec::from_iter(stages))
        };
        let results: Vec<_> = chains.best.iter().map(result).collect();
        let totals = chains.totals.clone();
        Part::drawing(move |screen| {
            let palette = screen.palette;
            let mut out = String::new();
            let mut answers = String::new();
            for (output, log_weight, stages) in &results {
                let weight = palette.dim(&format!("weight {}", number::weight(*log_weight)));
                let answer = format!("{}  {weight}\n", palette.bold(output));
                out += &answer;
                answers += &answer;
                for (layout, stage) in layouts.iter().zip(stages) {
                    out += &format!("  {}", layout.draw_whole(stage, screen));
                }
            }
            let totals = String::from_iter(
                totals.map(|totals| palette.dim(&answer::totals(&totals)) + "\n"),
            );
            screen.ending_with(out + &totals, &(answers + &totals), None)
        })
    }
}
