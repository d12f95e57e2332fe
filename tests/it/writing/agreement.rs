//! What the commands say and do with attributes, copying and deleting.

use crate::run::Folder;

const COWS: &str = "\
sides en fr
link by name
attribute num = sg pl
attribute gen = m f
S -> <NP{num} V{num}, NP V>
NP{num gen} -> <Det{num gen} N{num gen}, Det N>
Det{sg m} -> <this, ce>
Det{sg f} -> <this, cette>
Det{pl} -> <these, ces>
N{sg m} -> <cat, chat>
N{sg f} -> <cow, vache>
N{pl f} -> <cows, vaches>
V{sg} -> <sleeps, dort>
V{pl} -> <sleep, dorment>
";

fn with(grammar: &str) -> Folder {
    let folder = Folder::new();
    folder.write("g.sg", grammar);
    folder
}

#[test]
fn a_rejection_names_the_words_their_values_and_the_rule() {
    let folder = with(COWS);
    let said = folder.shell("lockstep translate g.sg --from fr ce vache dort", "");
    assert!(
        said.contains("`ce` is m but `vache` is f; rule r2 wants their `gen` equal"),
        "{said}"
    );
    let said = folder.shell("lockstep translate g.sg this cow sleep", "");
    assert!(
        said.contains("`this` is sg but `sleep` is pl; rule r1 wants their `num` equal")
            || said.contains("`cow` is sg but `sleep` is pl; rule r1"),
        "{said}"
    );
    assert!(!said.contains("also"), "{said}");
}

#[test]
fn stepping_shows_settled_values_and_offers_only_rules_that_agree() {
    let said = with(COWS).run(&[], "load g.sg\nderive --rules r1,r2,r3\nstep r10\n");
    let (_, offers) = said.stdout.split_once("at N[").unwrap();
    assert!(
        said.stdout.contains("N{sg m}[") && said.stdout.contains("V{sg}["),
        "{}",
        said.stdout
    );
    assert!(
        offers.contains("chat") && !offers.contains("vache") && !offers.contains("dorment"),
        "{offers}"
    );
    assert!((said.stdout + &said.stderr).contains("`num` would be both"));
}

#[test]
fn completion_offers_only_words_that_agree_or_that_a_copy_needs() {
    let run = with(COWS).run(&[], "load g.sg\ncomplete translate these co\n");
    assert!(
        run.stdout.ends_with("cows\n") && !run.stdout.contains("cow\n"),
        "{}",
        run.stdout
    );
    let copies = "copying 1\nS -> <W[1] and W[1], W[1]>\nW -> <one two, x> | <one three, y>\n";
    let run = with(copies).run(&[], "load g.sg\ncomplete translate one two and one t\n");
    assert!(
        run.stdout.ends_with("two\n") && !run.stdout.contains("three"),
        "{}",
        run.stdout
    );
}

#[test]
fn an_attribute_statement_holds_for_the_files_read_before_it() {
    let folder = with("import \"words.sg\"\nstart S\nS -> N{num} V{num}\n");
    folder.write("words.sg", "N{sg|pl} -> sheep\nV{sg} -> bleats\n");
    folder.write("later.sg", "attribute num = sg pl\n");
    assert_eq!(
        folder
            .run(&["parse", "g.sg", "--with", "later.sg", "sheep bleats"], "")
            .status,
        Some(0)
    );
    assert_eq!(
        folder.run(&["fmt", "--check", "words.sg"], "").status,
        Some(1)
    );
    assert_eq!(
        folder.run(&["fmt", "-"], "N{sg|pl}   -> sheep\n").stdout,
        "N{sg|pl} -> sheep\n"
    );
}

#[test]
fn braces_are_letters_without_an_attribute_statement() {
    assert_eq!(
        with("S -> <f{x}, {a b}>\n")
            .run(&["translate", "g.sg", "f{x}"], "")
            .stdout,
        "{a b}\n"
    );
}

#[test]
fn braces_work_in_every_notation() {
    let words = "attribute n = sg pl\nA{sg} -> <a, x>\nA{pl} -> <b, y>\n";
    let states = "attribute n = sg pl\nmac A{sg}(a) -> x\nmac A{pl}(b) -> y\n";
    let adjoining = "attribute n = sg pl\nB{sg} -> <a, x>\nB{pl} -> <b, y>\n<A{sg}(a A*), A(x A*)>\n<A{pl}(b A*), A(y A*)>\n";
    for (rule, rest) in [
        ("<S -> A{n}[1] A[2], S -> A[1] A{n}[2]>", words),
        ("S -> [A{n} A{n}]", words),
        ("S -> join [1 2] [1 2] (A{n} A, A A{n})", words),
        ("<S(P(A{n}[1]) A{n}[2]), S(A[1] A[2])>", words),
        ("S(x1:A{n} x2:A{n}) -> x1 x2", words),
        ("[S -> A{n}[1] A{n}[2], S -> A[1] A[2]]", words),
        ("mac S(f(y1, y2)) -> A{n}(y1) A{n}(y2)", states),
        ("<S(A{n}[1](B{n}[2])), S(A[1](B[2]))>", adjoining),
        (
            "S -> (A{n} A{n} | c A{n})",
            "attribute n = sg pl\nA{sg} -> a\ntoken A{n=pl} = /b/\n",
        ),
    ] {
        let folder = with(&format!("{rule}\n{rest}"));
        for command in ["convert", "binarize"] {
            folder.write(
                &format!("{command}.sg"),
                folder.run(&[command, "g.sg"], "").stdout,
            );
        }
        for file in ["g.sg", "convert.sg", "binarize.sg"] {
            let run = folder.run(&["parse", file, "--json"], "a a\nb b\na b\n");
            let counts: Vec<_> = run
                .json()
                .iter()
                .map(|line| line["count"].clone())
                .collect();
            assert_eq!(counts, ["1", "1", "0"], "{rule} in {file}: {}", run.stderr);
        }
    }
}

#[test]
fn a_cycle_that_cannot_agree_is_no_cycle() {
    let folder = with("attribute bar = 0 1\nS -> X{1}\nX{1} -> X{0}\nX{0} -> a\n");
    assert_eq!(
        folder.run(&["check", "g.sg", "--deny-warnings"], "").status,
        Some(0)
    );
}

#[test]
fn a_feature_grammar_has_nested_features_slashes_and_a_start_with_features() {
    let folder = Folder::new();
    let rules = "% start S[+FIN]\nS[FIN=?f] -> NP[AGR=?a] V[AGR=?a, FIN=?f] | 'who' S[FIN=?f]/NP\nS[FIN=?f]/?x -> NP/?x V[FIN=?f]\nNP/NP ->\n\
        NP[AGR=[NUM=sg, PER=3]] -> 'it'\nV[AGR=[NUM=sg], +FIN] -> 'is'\nV[AGR=[PER=1], +FIN] -> 'am'\nV[-FIN] -> 'be'\n";
    folder.write("g.fcfg", rules);
    folder.write("g.sg", folder.run(&["convert", "g.fcfg"], "").stdout);
    for file in ["g.fcfg", "g.sg"] {
        let run = folder.run(
            &["parse", file, "--json"],
            "it is\nit am\nit be\nwho is\nis\n",
        );
        let counts: Vec<_> = run
            .json()
            .iter()
            .map(|line| line["count"].clone())
            .collect();
        assert_eq!(counts, ["1", "0", "0", "1", "0"], "{file}: {}", run.stderr);
    }
    folder.write("deep.fcfg", "A[F=[G=?x]] -> A[F=?x]\nA[F=end] -> 'a'\n");
    assert!(
        folder
            .run(&["check", "deep.fcfg"], "")
            .stdout
            .contains("error[unsupported]")
    );
}

#[test]
fn alto_copies_and_deletes_and_tiburon_deletes_any_tree() {
    let folder = Folder::new();
    let header = "interpretation a: de.up.ling.irtg.algebra.StringAlgebra\ninterpretation b: de.up.ling.irtg.algebra.StringAlgebra\n";
    folder.write("g.irtg", format!("{header}S! -> r(A, A)\n[a] *(?1, ?2)\n[b] *(?1, ?1)\nA -> p\n[a] p\n[b] x\nA -> q\n[a] q\n[b] y\n"));
    assert_eq!(
        folder.run(&["translate", "g.irtg"], "p q\n").stdout,
        "x x\n"
    );
    assert_eq!(
        folder
            .run(&["parse", "g.irtg", "_ ||| y y", "--json"], "")
            .json()[0]["count"],
        "2"
    );
    folder.write(
        "g.xr",
        "q\nq.NP(x0:JJ x1:) -> NP(q.x1)\nq.NN(cat) -> NN(chat)\n",
    );
    let run = folder.run(
        &["translate", "g.xr", "--tree"],
        "(NP (JJ very (NN odd)) (NN cat))\n(NP (NN odd) (NN cat))\n",
    );
    assert_eq!(run.stdout, "chat\n\n", "{}", run.stderr);
}

#[test]
fn a_command_that_cannot_copy_says_so() {
    let folder = with("copying 2\nS -> <s S[1], S[1] S[1]> | <z, a>\n");
    folder.write(
        "lm.arpa",
        "\\data\\\nngram 1=3\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 a\n\n\\end\\\n",
    );
    for command in [
        "binarize g.sg",
        "compose g.sg g.sg",
        "hypergraph g.sg",
        "convert g.sg --to itg",
        "convert g.sg --to hiero",
        "translate g.sg z --lm lm.arpa",
        "translate g.sg '(S z)' --tree --cyk 1",
    ] {
        let said = folder.shell(&format!("lockstep {command}"), "");
        assert!(said.contains("`copying`"), "{command}: {said}");
    }
    let info = folder.run(&["info", "g.sg", "--json"], "").json().remove(0);
    assert_eq!(
        (&info["formalism"], &info["side_exponents"][1]),
        (&"pmcfg".into(), &3.into())
    );
}

#[test]
fn copied_parameters_parse_in_polynomial_time_and_a_huge_output_is_refused() {
    let folder = with(
        "copying 2\n[s -> q[1](z), s -> q[1](a)]\n[q(x1) -> \"s\" q[1](p[2](x1)), q(x1) -> q[1](p[2](x1))]\n[q(x1) -> x1, q(x1) -> x1]\n",
    );
    folder.write("p.sg", "[p(x1) -> x1, p(x1) -> x1 x1]\n");
    let parse = |length| {
        folder
            .run(
                &["translate", "g.sg", "--with", "p.sg", "--from", "2"],
                "a ".repeat(length) + "\n",
            )
            .stdout
    };
    assert_eq!([parse(32), parse(24)], ["s s s s s z\n", "\n"]);
    let run = folder.run(
        &[
            "translate",
            "g.sg",
            "--with",
            "p.sg",
            &("s ".repeat(70) + "z"),
        ],
        "",
    );
    assert!(
        run.status == Some(2) && run.stderr.contains("copies"),
        "{}",
        run.stderr
    );
}

#[test]
fn pieces_can_be_copied_and_deleted() {
    let folder = with(
        "copying 2\ndeleting 2\nS -> <V[1.1] V[1.2], V[1.2] and V[1.2]>\nV -> <W[1] ; up, W[1] ; W[1] auf>\nW -> <a, x> | <b, y>\n",
    );
    assert_eq!(
        folder
            .run(
                &["translate", "g.sg", "--from", "2"],
                "y auf and y auf\ny auf and x auf\n"
            )
            .stdout,
        "b up\n\n"
    );
    folder.write(
        "one.sg",
        folder.run(&["project", "g.sg", "--side", "2"], "").stdout,
    );
    assert_eq!(
        folder.run(&["generate", "one.sg"], "").stdout,
        "x auf and x auf\ny auf and y auf\n"
    );
}

#[test]
fn a_rejection_names_whole_words_that_have_no_other_reading() {
    for (sentence, reason) in [
        ("The men laughs.", "`men` is pl but `laughs` is sg"),
        (
            "--from de Der Mann lachen.",
            "`Mann` is sg but `lachen` is pl",
        ),
        (
            "--from de Sie folgt den Hund.",
            "`folgt` is dat but `den` is acc",
        ),
        (
            "--from de Er ruft der Hund an.",
            "`ruft an` is acc but `der` is nom",
        ),
    ] {
        let said = Folder::new().shell(
            &format!("lockstep translate example:deutsch {sentence}"),
            "",
        );
        assert!(said.contains(reason), "{said}");
    }
}
