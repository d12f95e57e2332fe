//! Every conversion, and its way back, against the oracle.

use crate::laws::{assert_equivalent, for_samples, make};
use crate::oracle::random::Family::{self, *};
use crate::run::Folder;

const TARGETS: [&str; 8] = [
    "scfg",
    "two-heads",
    "itg",
    "multitext",
    "trees",
    "transducer",
    "scftg",
    "mac",
];

/// Converts and checks. `None` is a refusal, and otherwise it says whether the trees are kept.
fn convert(folder: &Folder, from: &str, target: &str, file: &str) -> Option<bool> {
    let command = format!("convert {from} --to {target}");
    let said = folder
        .run(&command.split(' ').collect::<Vec<_>>(), "")
        .stderr;
    let made = make(folder, &command, file);
    assert!(
        made || said.contains(&format!("{from}:")),
        "a refusal names a rule: {said}"
    );
    made.then_some(said.is_empty())
}

fn own_notation(family: Family) -> &'static str {
    match family {
        Scfg | ThreeSides | Cfg => "scfg",
        TwoHeads | Unlinked => "two-heads",
        Itg => "itg",
        Join => "multitext",
        Stsg | Stag | Tag => "trees",
        Transducer => "transducer",
        Pieces | Scftg | Cftg => "scftg",
        Mac => "mac",
    }
}

fn must_hold(family: Family, target: &str) -> bool {
    let is_context_free = !matches!(family, Pieces | Stag | Tag | Scftg | Cftg | Mac);
    let fits = match target {
        "itg" => false,
        "transducer" | "mac" => !matches!(family, ThreeSides | Cfg),
        _ => true,
    };
    target == "scftg" || target == own_notation(family) || is_context_free && fits
}

#[test]
fn conversions_and_their_ways_back_keep_the_grammar() {
    for family in Family::ALL {
        for_samples(&[family], 2, |folder, sample, probes| {
            for target in TARGETS {
                let Some(trees) = convert(folder, "g.sg", target, "there.sg") else {
                    assert!(
                        !must_hold(family, target),
                        "{target} refuses\n{}",
                        sample.text
                    );
                    continue;
                };
                assert!(
                    trees || !matches!(target, "scftg" | "mac"),
                    "states keep any tree"
                );
                assert_equivalent(folder, "there.sg", &sample.grammar, probes, trees);
                let info = folder
                    .run(&["info", "there.sg", "--json"], "")
                    .json()
                    .remove(0);
                let expected: &[&str] = match target {
                    "scfg" | "two-heads" | "itg" | "multitext" => {
                        &["cfg", "itg", "scfg", "multitext"]
                    }
                    "transducer" => &["itg", "scfg", "stsg"],
                    "trees" => &[
                        "cfg",
                        "rtg",
                        "tag",
                        "itg",
                        "scfg",
                        "multitext",
                        "stsg",
                        "stag",
                    ],
                    _ => &[],
                };
                assert!(
                    expected.is_empty() || expected.iter().any(|name| info["formalism"] == *name),
                    "{info}"
                );
                let back = convert(folder, "there.sg", own_notation(family), "back.sg");
                let back =
                    back.unwrap_or_else(|| panic!("no way back from {target}\n{}", sample.text));
                assert_equivalent(folder, "back.sg", &sample.grammar, probes, trees && back);
            }
        });
    }
}

#[test]
fn words_that_look_like_notation_stay_words() {
    let folder = Folder::new();
    let words = [
        "S", "x1", "y1", "x1:S", "x1:", "a/b", "/", "join", "mac", "ε", "S*", "@", "(", "a-", "1",
    ];
    let rules = words.map(|w| {
        format!("S -> <\"{w}\", \"{w}\"> | <\"{w}\" mac[1] a/b[2], a/b[2] \"{w}\" mac[1]>\n")
    });
    folder.write(
        "g.sg",
        rules.concat() + "mac -> <a, b>\na/b -> <join[1] join[2], join[2] join[1]>\njoin -> <, >\n",
    );
    let all = |file| {
        folder
            .run(&["generate", file, "-k", "99", "--json"], "")
            .json()
            .remove(0)
    };
    assert_eq!(all("g.sg")["count"], "30");
    for target in TARGETS {
        assert_eq!(
            convert(&folder, "g.sg", target, "out.sg"),
            Some(true),
            "{target}"
        );
        assert_eq!(all("out.sg"), all("g.sg"), "{target}");
    }
}

#[test]
fn itg_holds_exactly_the_orders_that_do_not_cross() {
    let folder = Folder::new();
    let orders = (0..256).map(|n| [n % 4, n / 4 % 4, n / 16 % 4, n / 64]);
    for order in orders.filter(|order| (0..4).all(|link| order.contains(&link))) {
        let side = |order: [usize; 4], word| {
            order
                .map(|n| format!("{word}{n} A{n}[{}] ", n + 1))
                .concat()
        };
        let leaves = [0, 1, 2, 3]
            .map(|n| format!("A{n} -> <a{n}, b{n}>\n"))
            .concat();
        folder.write(
            "g.sg",
            format!(
                "S -> <{}, {} w>\n{leaves}",
                side([0, 1, 2, 3], 'u'),
                side(order, 'v')
            ),
        );
        let crosses = matches!(order, [1, 3, 0, 2] | [2, 0, 3, 1]);
        assert_eq!(
            convert(&folder, "g.sg", "itg", "out.sg"),
            (!crosses).then_some(true),
            "{order:?}"
        );
        let all = |file| folder.run(&["generate", file, "--json"], "").stdout;
        assert!(crosses || all("out.sg") == all("g.sg"), "{order:?}");
    }
}

#[test]
fn linking_makes_no_crossing() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "S -> <A[1] U[] A[2] A[3], A[2] A[1] A[3]>\nA -> <a, b>\nU -> u\n",
    );
    assert_eq!(convert(&folder, "g.sg", "itg", "out.sg"), Some(false));
}

#[test]
fn sites_come_back_beside_a_pair_with_one_foot() {
    let folder = Folder::new();
    let rules = "<S(A[1] A[2]), S(A[2](A[1]))>\n<A(a), A(u)>\n<A(A[1](b)), A(A[1](A* v))>\n<A(a A*), A(u A*)>\n";
    folder.write("g.sg", rules);
    assert_eq!(convert(&folder, "g.sg", "scftg", "there.sg"), Some(true));
    assert_eq!(convert(&folder, "there.sg", "trees", "back.sg"), Some(true));
}

#[test]
fn latex_is_escaped_and_is_no_grammar() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "(a_b) S -> <100% A[1], A[1] $> @ 0.5\nA -> <ε, b>\n",
    );
    let document = folder.run(&["convert", "g.sg", "--to", "latex"], "").stdout;
    let rule = r"\production{a\_b}{S $\rightarrow$ $\langle$\word{100\%} A\link{1}, A\link{1} \word{\$}$\rangle$}{0.5}";
    assert!(document.contains(rule), "{document}");
    assert_eq!(
        folder.run(&["g.sg"], "let d = convert --to latex\n").status,
        Some(2)
    );
}

#[test]
fn a_bare_epsilon_is_nothing_beside_a_nonterminal_of_that_name() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> a \"ε\"[] ε\n\"ε\" -> b | ε\n");
    let output = folder.shell(
        "lockstep convert g.sg -o h.sg; lockstep generate h.sg -k 5 --json",
        "",
    );
    assert!(
        output.contains(r#""count":"2""#) && output.contains(r#"["a b"]"#),
        "{output}"
    );
}
