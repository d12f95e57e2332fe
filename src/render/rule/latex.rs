//! A grammar as a LaTeX document, with boxed link numbers as the papers print them.

use std::fmt::Write;

use super::{Manner, Writer};
use crate::grammar::Grammar;
use crate::render::picture::escape;
use crate::support::context::Context;
use crate::support::error::Result;
use crate::text::number;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage{iftex}
\ifPDFTeX \usepackage[T1]{fontenc} \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{} \fi
\newcommand\link[1]{\raisebox{-.4ex}{\kern1pt\fboxsep1.2pt\fbox{\scriptsize#1}\kern1pt}}
\newcommand\word[1]{\textit{#1}}
\newcommand\foot[1]{#1$^*$}
% A rule's name, its sides and its weight. A long rule is broken at its spaces.
\newcommand\production[3]{\par\smallskip\noindent\hangindent6em
  {\sbox0{(#1)\quad}\ifdim\wd0<4em \makebox[4em][l]{\usebox0}\else\usebox0\fi}%
  #2\nobreak\hfill\quad\mbox{#3}\par}
% pdfLaTeX prints the code of a character that it lacks; LuaLaTeX with fontspec prints the character.
";

pub fn document(grammar: &Grammar, title: &str, context: &Context) -> Result<String> {
    let writer = Writer::new(grammar);
    let symbols = &grammar.symbols;
    let start = grammar.categories.labels(grammar.start).iter().flatten();
    let start: Vec<String> = start
        .map(|label| escape::latex(&symbols[label.name]))
        .collect();
    let mut body = format!("\\section*{{{}}}\n", escape::latex(title));
    _ = writeln!(
        body,
        "Start: $\\langle${}$\\rangle$\\medskip\n",
        start.join(", ")
    );
    for rule in grammar.written_rules() {
        context.check_cancelled()?;
        let name = escape::latex(&grammar.rule_name(rule).unwrap_or_default());
        let base = Some(grammar.rule(rule).log_base)
            .filter(|&base| base != 0.0)
            .map(number::weight);
        let features = grammar
            .features(rule)
            .map(|(name, value)| format!("{}={}", &symbols[name], number::decimal(value)));
        let weight = escape::latex(
            &base
                .into_iter()
                .chain(features)
                .collect::<Vec<_>>()
                .join(" "),
        );
        // TeX reads only so much of one line, and a line's end is a space to it.
        let sides = writer.plainest(rule, Manner::Latex);
        let sides = if sides.len() > 1000 {
            sides.replace(' ', "\n")
        } else {
            sides
        };
        _ = writeln!(body, r"\production{{{name}}}{{{sides}}}{{{weight}}}");
    }
    let fallback = escape::latex_fallback(r"\lacking", r"\texttt{\scriptsize U+#2}");
    let uses = escape::latex_fallback_uses(r"\lacking", &body);
    Ok(format!(
        "{PREAMBLE}{fallback}{uses}\\begin{{document}}\n\\raggedright\n{body}\\end{{document}}\n"
    ))
}
