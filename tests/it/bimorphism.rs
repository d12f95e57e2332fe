//! Theorem 1 of Nederhof and Vogler, each way.

use crate::laws::{assert_equivalent, for_samples, make};
use crate::oracle::random::Family;
use crate::run::Folder;

#[test]
fn assembling_the_parts_keeps_trees_weights_and_counts() {
    for_samples(&Family::ALL, 4, |folder, sample, probes| {
        let split = folder.shell(
            "rm -rf parts; lockstep bimorphism g.sg -o parts && lockstep check parts; echo =$?",
            "",
        );
        assert!(split.ends_with("=0\n"), "{}{split}", sample.text);
        let sides: String = (1..=sample.grammar.sides)
            .map(|side| format!(" parts/side{side}.sg"))
            .collect();
        assert!(
            make(
                folder,
                &format!("assemble parts/center.sg{sides}"),
                "out.sg"
            ),
            "{}",
            sample.text
        );
        assert_equivalent(folder, "out.sg", &sample.grammar, probes, true);
        assert_equivalent(folder, "out.sg", &sample.grammar, probes, false);
    });
}

#[test]
fn a_transducer_turns_a_derivation_into_its_side() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        "sides en fr\n(y1) <S[1](go), S[1](va)>\n(skip) <S(S* now), S(vite S*)>\n",
    );
    folder.run(&["bimorphism", "g.sg", "-o", "a/b"], "");
    for (derivation, tree) in [("y1(skip)", "(S vite (S va))"), ("y1(skip-2)", "(S va)")] {
        let line = &folder
            .run(
                &["translate", "a/b/side2.sg", "--tree", "--json", derivation],
                "",
            )
            .json()[0];
        assert_eq!(line["results"][0]["trees"][1], tree);
    }
    let whole = folder.shell("cd a/b; lockstep assemble center.sg side1.sg side2.sg", "");
    assert!(
        whole.contains("sides en fr\n") && whole.contains("(y1)"),
        "{whole}"
    );
}

fn assemble(inputs: [&str; 3]) -> (Folder, String) {
    let folder = Folder::new();
    for (name, text) in ["c.sg", "1.sg", "2.sg"].into_iter().zip(inputs) {
        folder.write(name, text);
    }
    let said = folder.shell("lockstep assemble c.sg 1.sg 2.sg -o out.sg; echo =$?", "");
    (folder, said)
}

#[test]
fn there_is_one_derivation_for_each_triple() {
    let (folder, said) = assemble([
        "[s -> t] @ 0.5\n[s -> f(g(a, b), a)] @ 0.25\n[t -> f(g(a, b), a)]\n",
        "mac q(y1) -> p(y1) @ 0.5\nmac q(y1) -> p(y1)\nmac p(f(g(y1, y2), y3)) -> l(y2) l(y3) l(y1)\n\
         mac l(a) -> A\nmac l(b) -> B\n",
        "mac q(y1) -> p(y1, end)\nmac p(f(g(y1, y2), a), x1) -> l(y1, l(y2, x1))\n\
         mac l(a, x1) -> A x1 @ 2\nmac l(a, x1) -> A x1\nmac l(b, x1) -> x1 B\n",
    ]);
    assert_eq!(said, "=0\n");
    let line = &folder
        .run(&["parse", "out.sg", "--json", "B A A ||| A end B"], "")
        .json()[0];
    assert_eq!(line["count"], "8");
    assert!((line["log_total"].as_f64().unwrap() - (0.75f64 * 1.5 * 3.0).ln()).abs() < 1e-6);
}

#[test]
fn a_cycle_of_chain_rules_keeps_its_total() {
    let (folder, _) = assemble([
        "[s -> s] @ 0.5\n[s -> a]\n",
        "mac q(y1) -> q(y1) @ 0.75\nmac q(a) -> A\n",
        "mac q(a) -> B\n",
    ]);
    let line = &folder
        .run(&["parse", "out.sg", "--json", "A ||| B"], "")
        .json()[0];
    assert_eq!(line["count"], "infinite");
    assert!((line["log_total"].as_f64().unwrap() - 8f64.ln()).abs() < 1e-6);
}

#[test]
fn a_refusal_names_the_rule() {
    let center = "[s -> f(g(a, a), a)]\n";
    let plain = "mac q(f(y1, y2)) -> q(y1) q(y2)\nmac q(g(y1, y2)) -> q(y1) q(y2)\nmac q(a) -> A\n";
    let tangled =
        "start q\nmac q(f(g(y1, y2), y3)) -> p(y1, p(y3, p(y2, e)))\nmac p(a, x1) -> A(x1)\n";
    for (second, place) in [(tangled, "2.sg:2:"), ("mac q(a) -> A\n", "c.sg:1:")] {
        let (folder, said) = assemble([center, plain, second]);
        assert!(said.contains(place) && said.ends_with("=1\n"), "{said}");
        assert!(!folder.path().join("out.sg").exists());
    }
}

#[test]
fn a_failure_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a, b>\n");
    folder.write("parts/center.sg", "old\n");
    folder.write("parts/side2.sg/kept", "");
    assert_eq!(
        folder
            .run(&["bimorphism", "g.sg", "-o", "parts"], "")
            .status,
        Some(2)
    );
    assert_eq!(
        folder.shell("ls -A parts; cat parts/center.sg", ""),
        "center.sg\nside2.sg\nold\n"
    );
}

#[cfg(unix)]
#[test]
fn the_parts_are_written_through_symbolic_links() {
    let folder = Folder::new();
    let script = "mkdir real; echo old > kept.sg; ln -s ../kept.sg real/center.sg; ln -s real parts; ln -s new dangling
        for to in parts dangling; do lockstep bimorphism example:spanish -o $to 2>/dev/null; done
        test -L parts -a -L real/center.sg -a -L dangling && cmp kept.sg new/center.sg && ls -A real";
    assert_eq!(folder.shell(script, ""), "center.sg\nside1.sg\nside2.sg\n");
}
