//! `translate --then`: two grammars in a row.

use std::collections::BTreeSet;

use super::inputs::{Place, Sentences};
use crate::commands::{Environment, Part, Reply, Status};
use crate::query::chain::{self, Chain, Chains, Stage};
use crate::query::{Accepted, Query, Reading};
use crate::render::answer::{self, AnswerJson, Layout, ResultJson};
use crate::render::message::Message;
use crate::support::error::{Error, Result};
use crate::text::{self, Encoding, number};

pub struct Relay<'a> {
    pub options: &'a Sentences,
    pub stages: [Stage<'a>; 2],
    pub via: usize,
    /// Whether to draw for a person.
    pub is_rich: bool,
}

impl Relay<'_> {
    pub fn run(&self, env: &Environment, encoding: Encoding) -> Result<Reply> {
        if self.options.draw.path().is_some() {
            return Err(
                Error::usage("--draw shows one derivation, and --then gives two")
                    .help("draw each translation alone"),
            );
        }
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
            chain::answer(self.stages, &query, self.via, context)
        };
        self.options
            .answer_each(env, parser.grammar(), encoding, |place, line| {
                match line.and_then(answer) {
                    Ok(chains) => self.reply(place, chains),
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

    fn reply(&self, place: &Place, chains: Chains) -> Reply {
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
        if let Some(why) = chains.rejection {
            reply.status = Status::No;
            reply.push(Message::Rejected {
                place: place.prefix.clone(),
                why,
            });
        }
        if chains.is_cut {
            let tried = text::plural(self.via, "output");
            reply.note(format!(
                "{}stopped after the best {tried} of the first grammar; --via N tries more",
                place.prefix
            ));
        }
        reply
    }

    fn output(&self, chain: &Chain) -> String {
        chain.derivations[1].sentence(self.stages[1].parser.grammar(), self.stages[1].to)
    }

    fn line(&self, index: usize, chain: &Chain) -> String {
        if self.options.k.is_none() {
            return self.output(chain) + "\n";
        }
        let features = [0, 1].map(|nth| {
            answer::features(self.stages[nth].parser.grammar(), &chain.derivations[nth])
        });
        answer::nbest_line(
            index,
            &self.output(chain),
            features.join(" ").trim(),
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
        let [(first, there), (second, onward)] = [0, 1].map(|nth| {
            let Stage { parser, from, to } = self.stages[nth];
            let derivation = &chain.derivations[nth];
            (
                ResultJson::of(parser.grammar(), derivation, Some([from, to])),
                derivation.alignment(parser.grammar(), from, to),
            )
        });
        let through = |&(source, middle): &(usize, usize)| {
            onward
                .iter()
                .filter(move |link| link.0 == middle)
                .map(move |link| (source, link.1))
        };
        let from = self.stages[0].from;
        let to = self.stages[1].to;
        ResultJson {
            log_weight: chain.log_weight,
            yields: vec![first.yields[from].clone(), second.yields[to].clone()],
            trees: vec![first.trees[from].clone(), second.trees[to].clone()],
            rules: [&first.rules[..], &second.rules].concat(),
            alignment: answer::links(there.iter().flat_map(through).collect::<BTreeSet<_>>()),
            stages: vec![first, second],
        }
    }

    fn drawing(&self, chains: &Chains) -> Part {
        let layouts = self.stages.map(|Stage { from, to, .. }| Layout {
            sides: vec![from, to],
            aligned: Some([from, to]),
            show: self.options.show.clone(),
        });
        let result = |chain: &Chain| {
            let stages = [0, 1].map(|nth| Accepted {
                grammar: self.stages[nth].parser.shared_grammar(),
                derivations: vec![chain.derivations[nth].clone()],
                totals: None,
            });
            (self.output(chain), chain.log_weight, stages)
        };
        let results: Vec<_> = chains.best.iter().map(result).collect();
        let totals = chains.totals.clone();
        Part::drawing(move |screen| {
            let palette = screen.palette;
            let mut out = String::new();
            for (output, log_weight, stages) in &results {
                let weight = palette.dim(&format!("weight {}", number::weight(*log_weight)));
                out += &format!("{}  {weight}\n", palette.bold(output));
                for (layout, stage) in layouts.iter().zip(stages) {
                    out += &format!("  {}", layout.draw(stage, screen));
                }
            }
            out.extend(totals.map(|totals| palette.dim(&answer::totals(&totals)) + "\n"));
            out
        })
    }
}
