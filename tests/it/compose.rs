//! `compose`, `product`, `invert`, `project` and `let`.

use std::collections::BTreeSet;

use crate::laws::{agrees, ask, assert_equivalent, for_samples, make};
use crate::oracle::answer::{Total, answer};
use crate::oracle::derivation::Derivation;
use crate::oracle::input::Input;
use crate::oracle::model::Token;
use crate::oracle::random::Family;
use crate::run::Folder;

fn two_sided() -> Vec<Family> {
    Family::ALL
        .into_iter()
        .filter(|family| family.sample(0).grammar.sides == 2)
        .collect()
}

/// The trees of a sequence, each as its tokens.
fn trees(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    let ends = |token: &Token| {
        depth += i32::from(matches!(token, Token::Open(_))) - i32::from(*token == Token::Close);
        depth == 0
    };
    tokens.split_inclusive(ends).collect()
}

fn mirrored(tokens: &[Token]) -> Vec<Token> {
    let mirror = |tree: &[Token]| match tree {
        [root, inner @ .., close] => [&[*root], &mirrored(inner)[..], &[*close]].concat(),
        word => word.to_vec(),
    };
    trees(tokens).into_iter().rev().flat_map(mirror).collect()
}

/// A grammar with one node a rule, of weight ½, that has the probes' trees on a side and, if it has
/// two sides, their mirror images.
fn mirror_grammar(probes: &[Derivation], side: usize, two_sides: bool) -> String {
    fn add(
        head: &str,
        root: Option<&str>,
        tokens: &[Token],
        two_sides: bool,
        rules: &mut BTreeSet<String>,
    ) {
        let mut spell = |(tree, link): (&[Token], usize)| match tree {
            [Token::Open(label), inner @ .., _] => {
                add(&format!("m{label}"), Some(label), inner, two_sides, rules);
                format!("m{label}[{link}]")
            }
            word => crate::oracle::model::text(word),
        };
        let items: Vec<String> = trees(tokens).into_iter().zip(1..).map(&mut spell).collect();
        let side = |items: Vec<String>| {
            root.map_or(format!("{head} -> {}", items.join(" ")), |root| {
                format!("{head} -> {root}({})", items.join(" "))
            })
        };
        let second =
            two_sides.then(|| format!(", {}", side(items.iter().rev().cloned().collect())));
        rules.insert(format!(
            "[{}{}] @ {}\n",
            side(items),
            second.unwrap_or_default(),
            if root.is_some() { 0.5 } else { 1.0 }
        ));
    }
    let mut rules = BTreeSet::new();
    for probe in probes.iter() {
        add(
            "top",
            None,
            &probe.sides[side].concat(),
            two_sides,
            &mut rules,
        );
    }
    String::from_iter(["start top\n".to_owned()].into_iter().chain(rules))
}

fn halved(tokens: &[Token]) -> f64 {
    0.5f64.powi(
        tokens
            .iter()
            .filter(|&&token| token == Token::Close)
            .count() as i32,
    )
}

#[test]
fn composing_with_a_mirror_mirrors_the_trees_in_either_order() {
    let mut made = 0;
    let mut refused = 0;
    for_samples(&two_sided(), 4, |folder, sample, probes| {
        for side in (0..2).filter(|_| !probes.is_empty()) {
            folder.write("m.sg", mirror_grammar(probes, side, true));
            assert!(side == 1 || make(folder, "invert m.sg", "m.sg"));
            if !make(
                folder,
                ["compose m.sg g.sg", "compose g.sg m.sg"][side],
                "out.sg",
            ) {
                // Only parameters on the shared side can stand in the way.
                assert!(
                    sample.text.contains("x1") || sample.text.contains('*'),
                    "{}",
                    sample.text
                );
                refused += 1;
                continue;
            }
            made += 1;
            for probe in probes {
                let mut input = Input::showing(&probe.sides, &[0, 1], true);
                let Some(expected) = answer(&sample.grammar, &input) else {
                    continue;
                };
                input.sides[side] = Some(mirrored(&probe.sides[side].concat()));
                let line = ask(folder, "out.sg", &input);
                let all = || folder.shell("cat g.sg m.sg out.sg", "");
                assert!(
                    agrees(&line, &expected, halved(&probe.sides[side].concat())),
                    "{}{}\n{line}",
                    all(),
                    input.line()
                );
            }
        }
    });
    assert!(made > 8 * refused, "{made} made, {refused} refused");
}

#[test]
fn composing_with_the_inverse_pairs_all_derivations_of_each_middle_tree() {
    use Family::*;
    let mut compared = 0;
    for_samples(
        &[Scfg, TwoHeads, Unlinked, Itg, Stsg, Transducer, Mac],
        5,
        |folder, sample, probes| {
            // A macro transducer's second side has parameters, so there the first side is shared.
            let (outer, shared) = if sample.text.contains("mac ") {
                (1, 0)
            } else {
                (0, 1)
            };
            assert!(make(folder, "invert g.sg", "back.sg"));
            if !make(
                folder,
                ["compose g.sg back.sg", "compose back.sg g.sg"][outer],
                "out.sg",
            ) {
                return assert!(sample.text.contains("[]"), "{}", sample.text);
            }
            for probe in probes {
                let input = Input::showing(&probe.sides, &[outer], true);
                let Some(there) =
                    answer(&sample.grammar, &input).filter(|found| found.horizon.is_none())
                else {
                    continue;
                };
                let back = |first: &Derivation| {
                    let found = answer(
                        &sample.grammar,
                        &Input::showing(&first.sides, &[shared], true),
                    )?;
                    let Total::Exactly(total) = found.total else {
                        return None;
                    };
                    Some((
                        found.count?,
                        total * first.cost(&sample.grammar).log_weight().exp(),
                    ))
                };
                let Some(pairs) = there.best.iter().map(back).collect::<Option<Vec<_>>>() else {
                    continue;
                };
                let (count, total) = pairs
                    .iter()
                    .fold((0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
                let line = ask(
                    folder,
                    "out.sg",
                    &Input {
                        sides: vec![input.sides[outer].clone(), None],
                        trees: true,
                    },
                );
                let expected = crate::oracle::answer::Answer {
                    count: Some(count),
                    total: Total::Exactly(total),
                    ..there
                };
                assert!(
                    agrees(&line, &expected, 1.0),
                    "{}{line}\n{count}",
                    folder.shell("cat g.sg out.sg", "")
                );
                compared += 1;
            }
        },
    );
    assert!(compared > 20, "{compared}");
}

#[test]
fn a_product_keeps_the_trees_of_its_language_and_no_others() {
    let mut kept_out = 0;
    for_samples(&Family::ALL, 3, |folder, sample, probes| {
        let Some(first) = probes.first() else { return };
        let side = sample.grammar.sides - 1;
        let all = Vec::from_iter(0..sample.grammar.sides);
        let tree = first.sides[side].concat();
        let lone = format!("[only -> {}] @ {}", first.trees()[side], halved(&tree));
        for (language, is_lone) in [
            (mirror_grammar(&probes[..1], side, false), false),
            (lone, true),
        ] {
            folder.write("r.sg", language);
            assert!(
                make(
                    folder,
                    &format!("product g.sg r.sg --side {}", side + 1),
                    "out.sg"
                ),
                "{}",
                sample.text
            );
            for probe in probes {
                let input = Input::showing(&probe.sides, &all, true);
                let line = ask(folder, "out.sg", &input);
                if probe.sides[side].concat() == tree {
                    let right = answer(&sample.grammar, &input)
                        .is_none_or(|found| agrees(&line, &found, halved(&tree)));
                    assert!(right, "{}{line}", folder.shell("cat g.sg r.sg out.sg", ""));
                } else if is_lone {
                    assert_eq!(line["count"], "0", "{}", sample.text);
                    kept_out += 1;
                }
            }
        }
    });
    assert!(kept_out > 10);
}

#[test]
fn inverting_twice_changes_nothing_and_a_projection_keeps_its_sides_counts() {
    for_samples(&Family::ALL, 4, |folder, sample, probes| {
        if sample.grammar.sides > 1 {
            assert!(
                make(folder, "invert g.sg", "once.sg")
                    && make(folder, "invert once.sg", "twice.sg")
            );
            assert_equivalent(folder, "twice.sg", &sample.grammar, probes, true);
        }
        for (side, probe) in probes.iter().enumerate().take(sample.grammar.sides) {
            assert!(make(
                folder,
                &format!("project g.sg --side {}", side + 1),
                "one.sg"
            ));
            let input = Input::showing(&probe.sides, &[side], true);
            let line = ask(
                folder,
                "one.sg",
                &Input {
                    sides: vec![input.sides[side].clone()],
                    trees: true,
                },
            );
            let right =
                answer(&sample.grammar, &input).is_none_or(|found| agrees(&line, &found, 1.0));
            assert!(right, "{}{line}", folder.shell("cat g.sg one.sg", ""));
        }
    });
}

#[test]
fn awkward_words_and_weights_survive_being_written() {
    let folder = Folder::new();
    let grammar = "weight f 2\n(r2) \"a b\" -> <\"S\" \"x1\" \"a/b\" \"(\" \"#\" \"T*\" \"ε\" \"\\\"\" S[1], S[1]> @ 1e-400 f=3\n\
                   (n) S -> <\"a/b\", \"@\"> @ 1e300 | <\"join\", _> @ 1/3\n";
    folder.write("g.sg", grammar);
    folder.write(
        "same.sg",
        "[\"a b\" -> \"a b\"(S[1]), \"a b\" -> S[1]] @ 1e300\nS -> <\"@\", z> @ 1e300\n",
    );
    let listed = |file: &str| {
        folder
            .run(&["generate", file, "-k", "9", "--show", "trees"], "")
            .stdout
    };
    assert!(make(&folder, "invert g.sg", "once.sg") && make(&folder, "invert once.sg", "twice.sg"));
    assert_eq!(listed("twice.sg"), listed("g.sg"));
    assert!(make(&folder, "project g.sg --side 1", "one.sg"));
    assert!(
        listed("one.sg").starts_with("1. S x1 a/b ( # T* ε \" a/b  weight 4.034e-98"),
        "{}",
        listed("one.sg")
    );
    assert!(make(&folder, "compose g.sg same.sg", "both.sg"));
    assert!(
        listed("both.sg").contains("weight 4.034e502"),
        "{}",
        listed("both.sg")
    );
}

#[test]
fn a_language_may_repeat_sisters_or_nest_through_a_sequence() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a S[1] b, S[1]> | <a a, x> | <c, y>\n");
    for language in [
        "[s -> S(k)]\n[k -> a k] | [k -> b k] | [k -> s k] | [k -> ε]",
        "[s -> S(k)]\n[k -> a S(k) b] | [k -> a a]",
    ] {
        folder.write("r.sg", language);
        assert!(make(&folder, "product g.sg r.sg", "out.sg"));
        assert_eq!(
            folder
                .run(&["translate", "out.sg"], "a a a a b b\na c b\n")
                .stdout,
            "x\n\n"
        );
    }
}

#[test]
fn a_construction_past_the_memory_limit_leaves_no_file() {
    let folder = Folder::new();
    folder.write("g.sg", format!("<S({0}), S({0})>", "A(a) ".repeat(40)));
    folder.write(
        "h.sg",
        format!(
            "S -> <{0}, {0}>\nA -> <a, x> | <a, y>",
            String::from_iter((1..=40).map(|n| format!("A[{n}] ")))
        ),
    );
    let refused = folder.shell(
        "lockstep compose g.sg h.sg --max-memory 8M -o out.sg; echo $?; ls",
        "",
    );
    assert!(
        refused.contains("memory limit of 8 MiB") && refused.ends_with("2\ng.sg\nh.sg\n"),
        "{refused}"
    );
}

#[test]
fn let_keeps_a_grammar_under_a_name() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a, x>\n");
    let shown = folder.shell(
        "lockstep g.sg",
        "let h = invert\nlet i=info\nlet h = compose g h\nuse h\ngenerate\nsave h.sg\n",
    );
    assert!(
        shown.contains("`info` makes no grammar") && shown.contains("a ||| a  weight 1"),
        "{shown}"
    );
    assert_eq!(folder.run(&["translate", "h.sg", "a"], "").stdout, "a\n");
}

#[test]
fn then_pairs_the_derivations_of_each_output_and_says_when_it_stops() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <a, m> @ 0.5 | <a, m> @ 0.25 | <a, n> @ 0.4 | <a, o S[]>\nS -> o S @ 0.1 | o\n",
    );
    folder.write("h.sg", "S -> <m, x> @ 0.1 | <n, x> @ 0.5 | <m, y> @ 0.3\n");
    let run = |more: &[&str]| {
        folder.run(
            &[&["translate", "g.sg", "a", "--then", "h.sg"], more].concat(),
            "",
        )
    };
    let line = run(&["--json", "-k", "4", "--via", "9"]).json().remove(0);
    let weights = line["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|r| (r["log_weight"].as_f64().unwrap().exp() * 1e3).round());
    assert_eq!(weights.collect::<Vec<_>>(), [200.0, 150.0, 75.0, 50.0]);
    assert!(
        line["count"] == "5"
            && line["stopped_short"] == true
            && line["results"][0]["alignment"] == "0-0"
    );
    assert_eq!(
        run(&["-k", "9", "--unique", "--via", "9"])
            .stdout
            .lines()
            .count(),
        2
    );
    let short = run(&["--via", "1"]);
    assert!(
        short.status == Some(1) && short.stdout == "\n" && short.stderr.contains("--via"),
        "{}",
        short.stderr
    );
}

#[test]
fn compose_finds_the_side_of_the_same_name_and_can_ignore_labels() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "sides en fr\nS -> <A[1] hat, chapeau A[1]>\nA -> <red, rouge>\n",
    );
    folder.write(
        "h.sg",
        "sides de fr\nSatz -> <B[1] Hut, chapeau B[1]>\nB -> <roter, rouge>\n",
    );
    assert!(
        folder
            .shell("lockstep compose g.sg h.sg", "")
            .contains("`--ignore-labels`")
    );
    let said = folder.shell("lockstep compose g.sg h.sg --ignore-labels -o out.sg", "");
    assert!(
        said.contains("joined on fr") && !said.contains("warning"),
        "{said}"
    );
    let run = folder.run(&["translate", "out.sg", "red hat", "--print", "tree"], "");
    assert_eq!(run.stdout, "(Satz (B roter) Hut)\n");
}

#[test]
fn then_may_be_repeated_counted_and_drawn() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a, b> @ 0.5 | <a, c> @ 0.25 | <z, y>\n");
    folder.write("h.sg", "S -> <b, d> | <c, d> | <c, e> | <y, x>\n");
    folder.write("f.sg", "T -> <d, f> @ 0.5 | <e, g> @ 4\n");
    let chain = "lockstep translate g.sg --then h.sg --then f.sg";
    let json: serde_json::Value =
        serde_json::from_str(&folder.shell(&format!("{chain} a --json -k 5"), "")).unwrap();
    assert_eq!(json["count"], "3");
    assert!((json["log_total"].as_f64().unwrap().exp() - 1.375).abs() < 1e-12);
    assert_eq!(
        json["results"][0]["rules"],
        serde_json::json!(["r2", "r3", "r2"])
    );
    assert_eq!(
        folder.shell(&format!("{chain} a --print tree --draw all.dot"), ""),
        "(T g)\n"
    );
    let picture = std::fs::read_to_string(folder.path().join("all.dot")).unwrap();
    assert_eq!(picture.matches("subgraph cluster").count(), 6, "{picture}");
    let said = folder.shell(&format!("{chain} z"), "");
    assert!(
        said.contains("grammar 3 rejects the only output of grammar 2"),
        "{said}"
    );
}
