//! ARPA models and cube pruning, against the definition of backing off and exhaustive search.

use std::collections::BTreeMap;
use std::f64::consts::LN_10;

use fastrand::Rng;

use crate::run::Folder;

const MODEL: &str = "\\data\\\nngram 1=4\nngram 2=2\n\n\\1-grams:\n-99 <s>\n-1 </s>\n-1 x -0.5\n-2 y\n\n\
                     \\2-grams:\n-0.1 <s> y\n-0.2 y x\n\n\\end\\\n";

/// Log probabilities and back-offs. Parts of n-grams are often missing.
struct Model(BTreeMap<Vec<&'static str>, (f64, f64)>, usize);

impl Model {
    fn random(rng: &mut Rng) -> Self {
        let words = ["x", "y", "z", "a", "<s>", "</s>", "<unk>"];
        let order = rng.usize(1..=4);
        let mut grams: Vec<Vec<&str>> = words.map(|word| vec![word]).into();
        for _ in 0..rng.usize(..60) {
            grams.push(
                (0..rng.usize(1..=order))
                    .map(|_| words[rng.usize(..7).min(rng.usize(..9))])
                    .collect(),
            );
        }
        let mut weights = || {
            (
                -f64::from(rng.u8(1..32)) / 8.0,
                -f64::from(rng.u8(..3)) / 4.0,
            )
        };
        Self(
            grams.into_iter().map(|gram| (gram, weights())).collect(),
            order,
        )
    }

    fn arpa(&self) -> String {
        let of = |order| self.0.iter().filter(move |(gram, _)| gram.len() == order);
        let mut text = "\\data\\\n".to_owned();
        text.extend((1..=self.1).map(|order| format!("ngram {order}={}\n", of(order).count())));
        for order in 1..=self.1 {
            text += &format!("\\{order}-grams:\n");
            text.extend(
                of(order)
                    .map(|(gram, (p, backoff))| format!("{p}\t{}\t{backoff}\n", gram.join(" "))),
            );
        }
        text + "\\end\\\n"
    }

    fn last_word(&self, gram: &[&'static str]) -> f64 {
        let backoff = || {
            self.0
                .get(&gram[..gram.len() - 1])
                .map_or(0.0, |entry| entry.1)
        };
        self.0
            .get(gram)
            .map_or_else(|| backoff() + self.last_word(&gram[1..]), |entry| entry.0)
    }

    fn sentence(&self, text: &str) -> f64 {
        let known = |word| {
            self.0
                .keys()
                .find(|gram| gram[..] == [word])
                .map_or("<unk>", |gram| gram[0])
        };
        let words = Vec::from_iter(
            ["<s>"]
                .into_iter()
                .chain(text.split_whitespace().map(known))
                .chain(["</s>"]),
        );
        (2..=words.len())
            .map(|end| self.last_word(&words[end.saturating_sub(self.1)..end]))
            .sum()
    }
}

fn random_grammar(rng: &mut Rng) -> String {
    let mut text =
        "weight LanguageModel 1.5\nweight WordPenalty -1\nweight PassThrough -1\n".to_owned();
    for nth in 0..5 {
        let rank = if nth < 2 { 0 } else { rng.usize(1..=4) };
        let mut target: Vec<String> = (1..=rank).map(|link| format!("X[{link}]")).collect();
        let mut source = target.clone();
        if rank < 2 {
            source.insert(rng.usize(..=rank), ["a", "b"][nth % 2].into());
        }
        target.extend((0..rng.usize(..3)).map(|_| ["x", "y", "z", "w"][rng.usize(..4)].to_owned()));
        rng.shuffle(&mut target);
        let target = if target.is_empty() {
            "ε".into()
        } else {
            target.join(" ")
        };
        text += &format!(
            "X -> <{}, {target}> @ 0.{}\n",
            source.join(" "),
            rng.u8(1..10)
        );
    }
    text
}

/// The outputs and scores of an n-best list.
fn listed(folder: &Folder, command: &str) -> Vec<(String, f64)> {
    let output = folder.run(&Vec::from_iter(command.split_whitespace()), "");
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    let entry = |line: &str| {
        let fields: Vec<&str> = line.split("|||").map(str::trim).collect();
        (fields[1].to_owned(), fields[3].parse().unwrap())
    };
    output.stdout.lines().map(entry).collect()
}

#[test]
fn without_pruning_the_search_is_exhaustive() {
    let folder = Folder::new();
    let mut compared = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let model = Model::random(&mut rng);
        let grammar = random_grammar(&mut rng);
        folder.write("m.arpa", model.arpa());
        folder.write("g.sg", &grammar);
        let input = if seed % 2 == 0 {
            "a b b a --pass-through"
        } else {
            "b a b a b"
        };
        let command = format!("translate g.sg {input} --glue");
        let mut all = listed(&folder, &format!("{command} -k 1000000"));
        for (output, score) in &mut all {
            *score +=
                1.5 * model.sentence(output) + output.split_whitespace().count() as f64 / LN_10;
        }
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut seen = std::collections::BTreeSet::new();
        let distinct: Vec<_> = all
            .iter()
            .filter(|(output, _)| seen.insert(output))
            .cloned()
            .collect();
        for (k, flags, expected) in [
            (1, "", &all),
            (50, "", &all),
            (50, "--no-rule-binarization", &all),
            (50, "--unique", &distinct),
        ] {
            let found = listed(
                &folder,
                &format!("{command} --lm m.arpa --pop-limit 999999999 -k {k} {flags}"),
            );
            assert_eq!(
                found.len(),
                expected.len().min(k),
                "seed {seed} {flags}\n{grammar}"
            );
            for ((output, score), (_, best)) in found.iter().zip(expected) {
                assert!(
                    (score - best).abs() < 1e-3,
                    "seed {seed} {flags}: {score} for {best}\n{grammar}"
                );
                assert!(
                    expected
                        .iter()
                        .any(|(own, exact)| own == output && (exact - score).abs() < 1e-3)
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 1200, "{compared}");
}

#[test]
fn cycles_end_and_are_searched() {
    let folder = Folder::new();
    folder.write("m.arpa", MODEL);
    folder.write(
        "g.sg",
        "weight LanguageModel 1\nS -> <a, x> | <S[1], y S[1]> | <S[1] E[2], S[1] E[2]> @ 0.1\nE -> <ε, ε>\n",
    );
    assert_eq!(
        listed(&folder, "translate g.sg a --lm m.arpa -k 2 --unique"),
        [("y x".into(), -1.8), ("x".into(), -2.5)]
    );
    let json = folder
        .run(&["translate", "g.sg", "a", "--lm", "m.arpa", "--json"], "")
        .json();
    assert!((json[0]["results"][0]["log_weight"].as_f64().unwrap() + 1.8).abs() < 1e-6);
}

#[test]
fn a_missing_weight_and_a_broken_output_are_explained() {
    let folder = Folder::new();
    folder.write("m.arpa", MODEL);
    folder.write("g.sg", "S -> <A[1], A[1.1] y A[1.2]>\nA -> <a, x ; x>\n");
    let output = folder.run(&["translate", "g.sg", "a", "--lm", "m.arpa"], "");
    assert_eq!(output.status, Some(2));
    assert!(
        output.stderr.contains("has no weight") && output.stderr.contains("unbroken"),
        "{}",
        output.stderr
    );
}

#[test]
fn a_bad_model_is_refused_with_its_line() {
    let folder = Folder::new();
    folder.write("t", "x\n");
    for (old, new, message) in [
        ("\\data\\", "", "m: there is no `\\data\\` line"),
        ("2=2", "2=two", "m:3: expected `ngram 2=COUNT`"),
        (
            "1=4",
            "1=99999999999999",
            "m:11: the section above has 4 1-grams",
        ),
        ("-2 y", "nan y", "m:9: `nan` is not a log probability"),
        ("-2 y", "-2 x", "m:9: `x` is listed twice"),
        ("y x\n", "y\n", "m:13: the line has 2 fields"),
        ("y x\n", "y q\n", "m:13: `q` is not among the 1-grams"),
        ("\\end\\\n", "", "m:14: the model ends without"),
    ] {
        folder.write("m", MODEL.replace(old, new));
        let output = folder.run(&["score", "--lm", "m", "t"], "");
        assert!(
            output.status == Some(2) && output.stderr.contains(message),
            "{message}: {}",
            output.stderr
        );
    }
}

#[test]
fn perplexity_counts_unknown_words_and_sentence_ends() {
    let folder = Folder::new();
    folder.write("m", MODEL);
    folder.write("t", "y x\nnew\n");
    let json = folder
        .run(&["score", "--lm", "m", "t", "--json"], "")
        .json();
    assert!((json[0]["perplexity"].as_f64().unwrap().log10() - (1.8 + 101.0) / 5.0).abs() < 1e-6);
}

#[test]
fn a_binarized_forest_is_searched_with_the_model() {
    let folder = Folder::new();
    folder.write("m.arpa", MODEL);
    folder.write(
        "t.ptb",
        "(s (p a) (q b))\n(s (p a) (q b))\n(s (p a) (q b))\n",
    );
    folder.write("t.txt", "x y\nx y\ny x\n");
    folder.write("t.align", "0-0 1-1\n0-0 1-1\n0-1 1-0\n");
    folder.write("w", "LanguageModel 100\n");
    folder.run(
        &[
            "extract", "t.ptb", "t.txt", "t.align", "--cyk", "1", "-o", "g.sg",
        ],
        "",
    );
    let command = "translate g.sg --tree --cyk 1 --lm m.arpa --weights w -k 1";
    let output = folder.run(&Vec::from_iter(command.split(' ')), "(s (p a) (q b))\n");
    assert!(
        output.stdout.starts_with("0 ||| y x |||"),
        "{}{}",
        output.stdout,
        output.stderr
    );
    assert!(
        output.stdout.contains("LanguageModel=-1.8 "),
        "{}",
        output.stdout
    );
}
