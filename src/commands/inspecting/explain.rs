use crate::check::Code;
use crate::commands::{Environment, Part, Reply, Run};
use crate::render::Palette;
use crate::support::error::{Error, Result};
use crate::text;

/// Explain an error, a warning or a note, with a wrong and a mended example
#[derive(clap::Args)]
pub struct Explain {
    /// A code from a message [default: list them all]
    #[arg(value_name = "CODE")]
    code: Option<String>,
}

impl Run for Explain {
    const NAME: &'static str = "explain";
    const EXAMPLES: &'static [&'static str] = &["explain", "explain unpaired-link"];

    fn run(self, _: &mut Environment) -> Result<Reply> {
        let code = self.code.as_deref().map(find).transpose()?;
        Ok(Reply::yes().with(Part::drawing(move |screen| match code {
            Some(code) => page(code, screen.palette),
            None => list(screen.palette),
        })))
    }
}

/// Also takes a code as a message prints it, `error[syntax]:`.
fn find(given: &str) -> Result<Code> {
    let name = text::fold_case(
        given
            .rsplit('[')
            .next()
            .unwrap_or(given)
            .trim_end_matches([']', ':']),
    );
    Code::named(&name).ok_or_else(|| {
        let help = Code::near(&name).map(|near| format!("did you mean `{}`?", near.name()));
        Error::usage(format!("there is no code `{given}`"))
            .help(help.unwrap_or_else(|| "`explain` alone lists them all".to_owned()))
    })
}

fn title(code: Code, palette: Palette) -> String {
    palette.severity(
        code.severity(),
        &format!("{}[{}]", code.severity().name(), code.name()),
    )
}

fn list(palette: Palette) -> String {
    Code::ALL
        .iter()
        .map(|&code| format!("{}\n  {}\n", title(code, palette), code.summary()))
        .collect()
}

/// Examples are indented rather than fenced, which is still Markdown and is easier to read.
fn page(code: Code, palette: Palette) -> String {
    let mut out = format!("{}\n\n", title(code, palette));
    let mut in_example = false;
    for line in code.explanation().lines() {
        if line.starts_with("```") {
            in_example = !in_example;
        } else {
            out += &format!("{}{line}\n", if in_example { "    " } else { "" });
        }
    }
    out
}
