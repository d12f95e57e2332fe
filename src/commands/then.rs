//! `translate --then`: two grammars in a row.

use serde_json::{Value, json};

use super::batch::Reply;
use super::sentences::Sentences;
use super::{Console, Context, Status};
use crate::answer::Reading;
use crate::answer::chain::{self, Chain, Chains, Stage};
use crate::error::{Error, Result};
use crate::render::answer::{self as render, Display};
use crate::text::number;
use crate::text::{self, Encoding};

pub struct Relay<'a> {
    pub options: &'a Sentences,
    pub stages: [Stage<'a>; 2],
    pub via: usize,
}

impl Relay<'_> {
    pub fn run(&self, context: &Context, encoding: Encoding) -> Result<Status> {
        if self.options.draw.path().is_some() {
            return Err(Error::new("--draw shows one derivation, and --then gives two")
                .help("draw each translation alone"));
        }
        let (console, rich) = (context.console, self.options.is_rich(context));
        let grammar = self.stages[0].parser.grammar();
        let reading = Reading { is_translation: true, ..self.options.inputs.on(self.stages[0].from) };
        self.options.answer_each(context, grammar, encoding, |index, place, line| {
            let answered = line.and_then(|line| {
                let query = reading.query(grammar, &line)?;
                chain::ask(self.stages, &query, self.via, self.options.wanted(self.options.json || rich))
            });
            let blank = if rich || self.options.k.is_some() { "" } else { "\n" };
            match answered {
                Ok(chains) => self.reply(console, (index, place), &chains, rich, blank),
                Err(error) => self.options.failure(console, place, error, blank),
            }
        })
    }

    fn reply(
        &self,
        console: Console,
        (index, place): (usize, &str),
        chains: &Chains,
        rich: bool,
        blank: &str,
    ) -> Reply {
        let output = match &chains.rejection {
            _ if self.options.json => console.plain(&format!("{}\n", self.json(chains))),
            Some(_) => blank.to_owned(),
            None if rich => self.display(console, chains),
            None => chains.best.iter().map(|chain| self.line(index, chain)).collect(),
        };
        let mut messages =
            chains.rejection.as_ref().map(|why| console.rejection_text(place, why)).unwrap_or_default();
        if chains.is_cut {
            let tried = text::plural(self.via, "output");
            let note =
                format!("{place}stopped after the best {tried} of the first grammar; --via N tries more");
            messages += &(console.messages.dim(&note) + "\n");
        }
        Reply { output, messages, status: if chains.rejection.is_some() { Status::No } else { Status::Yes } }
    }

    fn output(&self, chain: &Chain, stage: usize) -> String {
        chain.derivations[stage].sentence(self.stages[stage].parser.grammar(), self.stages[stage].to)
    }

    fn line(&self, index: usize, chain: &Chain) -> String {
        if self.options.k.is_none() {
            return self.output(chain, 1) + "\n";
        }
        let features =
            [0, 1].map(|nth| render::features(self.stages[nth].parser.grammar(), &chain.derivations[nth]));
        render::nbest_line(index, &self.output(chain, 1), features.join(" ").trim(), chain.log_weight)
    }

    /// The outer sides stand for the whole, and `stages` has each grammar's own result.
    fn json(&self, Chains { best, totals, rejection, is_cut }: &Chains) -> Value {
        let result = |chain: &Chain| {
            let own = |nth: usize| {
                let Stage { parser, from, to } = self.stages[nth];
                let links = chain.derivations[nth].alignment(parser.grammar(), from, to);
                (render::result(parser.grammar(), &chain.derivations[nth], Some([from, to])), links)
            };
            let [(first, there), (second, onward)] = [0, 1].map(own);
            let outer = |key: &str| json!([first[key][self.stages[0].from], second[key][self.stages[1].to]]);
            let joined = there.iter().flat_map(|&(i, j)| {
                onward.iter().filter(move |link| link.0 == j).map(move |link| (i, link.1))
            });
            let rules = [&first, &second].into_iter().filter_map(|own| own["rules"].as_array()).flatten();
            json!({
                "log_weight": chain.log_weight, "yields": outer("yields"), "trees": outer("trees"),
                "rules": Value::from_iter(rules.cloned()),
                "alignment": render::links(std::collections::BTreeSet::from_iter(joined)),
                "stages": [first, second],
            })
        };
        let mut json = match rejection {
            Some(why) => render::refusal(&why.to_string()),
            None => render::accepted(totals.as_ref(), best.iter().map(result).collect()),
        };
        json["stopped_short"] = (*is_cut).into();
        json
    }

    fn display(&self, console: Console, Chains { best, totals, .. }: &Chains) -> String {
        let (palette, mut out) = (console.palette, String::new());
        for chain in best {
            let weight = palette.dim(&format!("weight {}", number::weight(chain.log_weight)));
            out += &format!("{}  {weight}\n", palette.bold(&self.output(chain, 1)));
            for (Stage { parser, from, to }, derivation) in self.stages.into_iter().zip(&chain.derivations) {
                let (grammar, aligned, show) = (parser.grammar(), Some([from, to]), &self.options.show);
                let display =
                    Display { grammar, sides: &[from, to], aligned, show, palette, width: console.width() };
                out += &format!("  {}", display.results(std::slice::from_ref(derivation), None));
            }
        }
        out + &totals.iter().map(|totals| palette.dim(&render::totals(totals)) + "\n").collect::<String>()
    }
}
