//! Text as input: beside the same words, beside Pynini, and as it grows.

use std::process::Command;

use crate::decoders::{self, RUNS};
use crate::growth::{self, Sample};
use crate::measure::{best_of, lockstep};
use crate::{Result, data, peer, print_header};

const MAX_COST_OF_TEXT: f64 = 2.0;
const NUMBERS: usize = 20_000;
const CHARACTERS: [usize; 4] = [1_250, 2_500, 5_000, 10_000];

/// The English of `example:cardinals` as an optimized transducer, applied to each line.
const PYNINI_CARDINALS: &str = "
import sys, pynini
from pynini import cross, union
from pynini.lib.pynutil import delete, insert
def table(first, words):
    return union(*[cross(str(first + n), word) for n, word in enumerate(words.split())])
unit = table(1, 'one two three four five six seven eight nine')
teen = table(10, 'ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen')
ten = table(2, 'twenty thirty forty fifty sixty seventy eighty ninety')
pair = teen | ten + (delete('0') | insert('-') + unit)
rest = delete('00') | insert(' ') + (delete('0') + unit | pair)
hundreds = unit + insert(' hundred') + rest
small = unit | pair | hundreds
last = delete('0') + rest | insert(' ') + hundreds
number = cross('0', 'zero') | small | small + insert(' thousand') + last
number = (number.invert() if sys.argv[1] == 'en' else number).optimize().arcsort('ilabel')
for line in sys.stdin:
    print(pynini.compose(line.rstrip(), number).string())
";

pub fn beside_words() -> Result {
    let folder = tempfile::tempdir()?;
    let spell = folder.path().join("spell.sg");
    std::fs::write(&spell, "spell 1 as text\n")?;
    let pairs = best_of(
        1,
        &mut lockstep("generate example:french --random 20000 --seed 1"),
        "",
    )?
    .stdout;
    let english = pairs.lines().filter_map(|pair| pair.split(" ||| ").next());
    let mut jobs = vec![(
        "`example:french`, 20,000 sentences",
        lockstep("translate example:french --jobs 1"),
        english.map(|line| format!("{line}\n")).collect(),
    )];
    if let Some(hiero) = data("bn-en-hiero") {
        let mut command = lockstep(
            "translate grammar.gz --jobs 1 --with glue.scfg --with passthrough.scfg --weights weights",
        );
        command.current_dir(&hiero);
        let sentences = std::fs::read_to_string(hiero.join("input.txt"))?;
        jobs.push(("Hiero, 1,000 sentences", command, sentences.repeat(10)));
    }
    print_header(&["work", "as words, seconds", "as text", "ratio"]);
    let mut worst = 0.0_f64;
    for (work, mut command, input) in jobs {
        let words = best_of(RUNS, &mut command, &input)?;
        let text = best_of(RUNS, command.arg("--with").arg(&spell), &input)?;
        if text.stdout.lines().any(str::is_empty) {
            return Err(format!("{work}: a sentence is rejected as text").into());
        }
        let ratio = text.seconds / words.seconds;
        println!(
            "| {work} | {:.3} | {:.3} | {ratio:.2}× |",
            words.seconds, text.seconds
        );
        worst = worst.max(ratio);
    }
    if worst > MAX_COST_OF_TEXT {
        return Err(
            format!("text may cost at most {MAX_COST_OF_TEXT} times as much as words").into(),
        );
    }
    Ok(())
}

pub fn beside_pynini() -> Result {
    let Some(python) = peer("PYNINI_PYTHON") else {
        return Ok(());
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut input: String = (0..NUMBERS)
        .map(|_| format!("{}\n", rng.u32(..1_000_000)))
        .collect();
    decoders::header();
    for (from, to) in [("digits", "en"), ("en", "digits")] {
        // Short runs are repeated more often, so that each program runs for about as long.
        let ours = best_of(
            5 * RUNS,
            &mut lockstep(&format!(
                "translate example:cardinals --jobs 1 --from {from} --to {to}"
            )),
            &input,
        )?;
        let theirs = best_of(
            RUNS,
            Command::new(&python).args(["-c", PYNINI_CARDINALS, from]),
            &input,
        )?;
        if ours.stdout != theirs.stdout {
            return Err(format!(
                "the answers from {from} differ from Pynini's: {}",
                theirs.stderr
            )
            .into());
        }
        decoders::row(&format!("20,000 numbers, {from} to {to}"), &ours, &theirs);
        input = ours.stdout;
    }
    Ok(())
}

pub fn growth() -> Result {
    let folder = tempfile::tempdir()?;
    let grammar = folder.path().join("list.sg");
    let list = "start List\nList -> <Number, Number, Number>\nList -> <Number \",\" List, Number \",\" List, Number \",\" List>\n";
    std::fs::write(
        &grammar,
        include_str!("../../examples/cardinals.sg").to_owned() + list,
    )?;
    let digits = ("digits", "21347", ",");
    let english = ("en", "twenty-one thousand three hundred forty-seven", ", ");
    let german = ("de", "einundzwanzigtausenddreihundertsiebenundvierzig", ",");
    growth::header(&CHARACTERS, "characters");
    for [from, to] in [[digits, english], [english, digits], [german, digits]] {
        let samples = CHARACTERS.map(|size| {
            let count = size / (from.1.len() + from.2.len());
            let [input, translation] =
                [from, to].map(|(_, number, comma)| vec![number; count].join(comma));
            Sample {
                size,
                input,
                translation,
            }
        });
        growth::row(
            &format!("a list of cardinals, from {}", from.0),
            &grammar,
            &["--from", from.0, "--to", to.0],
            &samples,
        )?;
    }
    Ok(())
}
