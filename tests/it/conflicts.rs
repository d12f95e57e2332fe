//! `ambiguous --all` and `require unambiguous`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::run::Folder;

const HEADS: [&str; 3] = ["S", "A", "B"];

/// A grammar with no recursion, so that all its derivations can be listed.
fn random_grammar(rng: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for (level, head) in HEADS.iter().enumerate() {
        for _ in 0..rng.usize(2..4) {
            let rank = if level + 1 < HEADS.len() {
                rng.usize(..3)
            } else {
                0
            };
            let links = Vec::from_iter(
                (1..=rank)
                    .map(|link| format!("{}[{link}]", HEADS[rng.usize(level + 1..HEADS.len())])),
            );
            let [source, target] = [["a", "b", "ε"], ["x", "y", "ε"]].map(|words| {
                let mut items = links.clone();
                items.push(words[rng.usize(..3)].to_owned());
                rng.shuffle(&mut items);
                items.join(" ")
            });
            text += &format!("{head} -> <{source}, {target}>\n");
        }
    }
    text
}

fn length(sentence: &Value) -> usize {
    sentence.as_str().unwrap().split_whitespace().count()
}

fn number(rule: &Value) -> usize {
    rule.as_str().unwrap()[1..].parse().unwrap()
}

#[test]
fn the_conflicts_are_those_of_comparing_every_two_derivations() {
    let folder = Folder::new();
    let mut total = 0;
    for seed in 0..60 {
        let grammar = random_grammar(&mut fastrand::Rng::with_seed(seed));
        folder.write("g.sg", &grammar);
        let all = folder
            .run(&["generate", "g.sg", "-k", "100000", "--json"], "")
            .json()
            .remove(0);
        let all = all["results"].as_array().unwrap();
        let side = seed as usize % 2;
        let mut wanted = BTreeMap::new();
        for (nth, first) in all.iter().enumerate() {
            let is_rival = |other: &&Value| {
                other["yields"][side] == first["yields"][side] && other["yields"] != first["yields"]
            };
            for second in all[..nth].iter().filter(is_rival) {
                let [own, other] =
                    [first, second].map(|one| one["rules"].as_array().unwrap().iter().map(number));
                let (a, b) = own.zip(other).find(|(a, b)| a != b).unwrap();
                let shortest = wanted.entry([a.min(b), a.max(b)]).or_insert(usize::MAX);
                *shortest = length(&first["yields"][side]).min(*shortest);
            }
        }
        let run = folder.run(
            &[
                "ambiguous",
                "g.sg",
                "--all",
                "--json",
                "--side",
                &(side + 1).to_string(),
            ],
            "",
        );
        let answer = run.json().remove(0);
        let pair = |own: &Value| {
            (
                [0, 1].map(|nth| number(&own["rules"][nth])),
                length(&own["sentence"]),
            )
        };
        let found = Vec::from_iter(answer["conflicts"].as_array().unwrap().iter().map(pair));
        assert!(
            found.is_sorted_by_key(|&(_, length)| length) && found.len() == wanted.len(),
            "{grammar}"
        );
        assert_eq!(BTreeMap::from_iter(found), wanted, "seed {seed}\n{grammar}");
        assert_eq!(answer["exhaustive"], true);
        total += wanted.len();
    }
    assert!(total > 100, "{total}");
}

#[test]
fn a_conflict_in_a_choice_is_at_its_rule_and_only_check_is_stopped() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <V[1], V[1]>\nV -> <go, (start | leave)>\nrequire unambiguous 1 3\n",
    );
    let run = folder.run(&["ambiguous", "g.sg", "--all", "--json"], "");
    assert_eq!(
        run.json()[0]["conflicts"],
        json!([{"sentence": "go", "translations": ["leave", "start"], "rules": ["r2", "r2"]}])
    );
    for command in ["check g.sg", "ambiguous g.sg --all"] {
        let said = folder.shell(&format!("lockstep {command} --format github"), "");
        assert!(
            said.starts_with("::error") && said.contains("line=2"),
            "{said}"
        );
    }
    assert_eq!(
        folder.run(&["translate", "g.sg", "go"], "").stdout,
        "start\n"
    );
}

#[test]
fn a_comment_on_either_rule_allows_a_conflict() {
    let folder = Folder::new();
    let allow = " # allow: conflict";
    for (first, second, status) in [("", "", 1), (allow, "", 0), ("", allow, 0)] {
        folder.write(
            "g.sg",
            format!("S -> <a, x>{first}\nS -> <a, y>{second}\nrequire unambiguous source 1\n"),
        );
        assert_eq!(
            folder.run(&["check", "g.sg", "--deny-warnings"], "").status,
            Some(status)
        );
    }
}

#[test]
fn endless_translations_of_one_sentence_end_the_search_with_a_note() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <S[1], x S[1]> | <a, y>\n");
    let said = folder.shell("lockstep ambiguous g.sg --all --max-words 1", "");
    assert!(
        said.contains("1 conflict") && said.contains("only its smallest"),
        "{said}"
    );
}
