//! The models of Joshua and Moses, with their own glue grammars and weights, and how a format is
//! chosen.

use std::f64::consts::LN_10;

use serde_json::Value;

use crate::run::Folder;

const JOSHUA_GLUE: &str = "[GOAL] ||| <s> ||| <s> ||| 0\n\
    [GOAL] ||| [GOAL,1] [X,2] ||| [GOAL,1] [X,2] ||| -1\n\
    [GOAL] ||| [GOAL,1] </s> ||| [GOAL,1] </s> ||| 0\n";
const MOSES_GLUE: &str = "<s> [X] ||| <s> [S] ||| 1 ||| ||| 0\n\
    [X][S] </s> [X] ||| [X][S] </s> [S] ||| 1 ||| 0-0 ||| 0\n\
    [X][S] [X][X] [X] ||| [X][S] [X][X] [S] ||| 2 ||| 0-0 1-1 ||| 0\n";
const ARPA: &str =
    "\\data\\\nngram 1=5\n\n\\1-grams:\n-99\t<s>\n-1\t</s>\n-3\t<unk>\n-1\tx\n-2\ty\n\n\\end\\\n";

fn answer(folder: &Folder, command: &str) -> Value {
    let output = folder.shell(&format!("lockstep {command} --json 2>/dev/null"), "");
    serde_json::from_str(&output).expect(&output)
}

fn assert_best(folder: &Folder, command: &str, output: &str, log_weight: f64) {
    let best = &answer(folder, command)["results"][0];
    assert_eq!(best["yields"][1], output, "{command}");
    assert!(
        (best["log_weight"].as_f64().unwrap() - log_weight).abs() < 1e-9,
        "{command}: {best}"
    );
}

#[test]
fn a_model_of_joshua_scores_as_joshua_does() {
    let folder = Folder::new();
    folder.write(
        "table",
        "[X] ||| a ||| x ||| 1 0\n[X] ||| a ||| y ||| 5 0\n",
    );
    folder.write("glue", JOSHUA_GLUE);
    folder.write("m.arpa", ARPA);
    folder.write(
        "w",
        "tm_pt_0 1\ntm_pt_1 3\ntm_glue_0 0.25\nlm_0 2\nWordPenalty -1\nOOVPenalty 1\n",
    );
    let model = "table --with glue --weights w --pass-through --max-span 1";
    assert_best(&folder, &format!("translate {model} a a"), "x x", -1.5);
    assert_best(
        &folder,
        &format!("translate {model} '<s> a a'"),
        "<s> x x",
        -1.5,
    );
    assert_best(
        &folder,
        &format!("parse {model} 'a a ||| x y'"),
        "x y",
        -5.5,
    );
    let decoded = format!("translate {model} --lm m.arpa a q");
    assert_best(
        &folder,
        &decoded,
        "x q",
        -1.0 + 0.5 - 100.0 + 2.0 * -5.0 + 2.0 / LN_10,
    );
    assert_eq!(folder.shell(&format!("lockstep {decoded}"), ""), "x q\n");
    folder.write("next.sg", "S -> <x x, twice>");
    assert_best(
        &folder,
        "translate table --with glue --weights w a a --then next.sg",
        "twice",
        -1.5,
    );
}

#[test]
fn a_model_of_moses_scores_as_moses_does() {
    let folder = Folder::new();
    folder.write(
        "table",
        "a [X] ||| x [X] ||| 0.5 0.25 ||| 0-0 ||| 1 1 ||| rare 2 ||| {{Tree [X x]}}\n",
    );
    folder.write("glue", MOSES_GLUE);
    folder.write("m.arpa", ARPA);
    folder.write(
        "moses.ini",
        "[feature]\nWordPenalty\n\n[weight]\nUnknownWordPenalty0= 1\nWordPenalty0= -1\nPhrasePenalty0= 0.2\n\
         TranslationModel0= 1 2\nTranslationModel0_rare= 0.5\nTranslationModel1= 3\nLM0= 0.5\n\n[mapping]\n0 T 0\n",
    );
    let tables = 0.5f64.ln() + 2.0 * 0.25f64.ln() + 1.0 + 2.0 * 3.0 * 2f64.ln();
    let decoder = -100.0 + 2.0 + 6.0 * 0.2 + 0.5 * -5.0 * LN_10;
    let command = "translate table --with glue --weights moses.ini --pass-through --lm m.arpa a q";
    assert_best(&folder, command, "x q", tables + decoder);
    assert_eq!(folder.shell(&format!("lockstep {command}"), ""), "x q\n");
}

#[test]
fn glue_rules_of_any_shape_go_past_the_longest_span() {
    let folder = Folder::new();
    folder.write(
        "table",
        "[X] ||| a ||| x\n[X] ||| [X,1] [X,2] ||| [2] [1]\n",
    );
    folder.write(
        "glue",
        format!("{JOSHUA_GLUE}[GOAL] ||| <s> [X,1] </s> ||| <s> [X,1] </s> ||| 0\n"),
    );
    // Each cut into phrases counts, times the bracketings of each phrase; one phrase alone counts
    // twice.
    for (words, max_span, count) in [
        ("a", 1, "2"),
        ("a a", 2, "3"),
        ("a a a", 2, "3"),
        ("a a a", 3, "7"),
    ] {
        let command = format!("translate table --with glue --max-span {max_span} {words}");
        assert_eq!(answer(&folder, &command)["count"], count, "{command}");
    }
}

#[test]
fn marks_among_other_words_make_no_glue_grammar() {
    let folder = Folder::new();
    folder.write(
        "table",
        "[X] ||| <s> ||| <s>\n[X] ||| [X,1] a </s> ||| [1] x </s>\n[X] ||| b ||| y\n",
    );
    assert_eq!(folder.run(&["translate", "table", "b"], "").stdout, "y\n");
}

#[test]
fn idle_weights_and_unweighted_features_take_one_line() {
    let folder = Folder::new();
    folder.write("table", "[X] ||| a ||| x ||| 1 0 Zero=0\n");
    folder.write("second.sg", "S -> <x, z> @ Own=1");
    folder.write(
        "w",
        "PhraseModel_0 1\nPhraseModel_1 1\nZero 1\nOwn 1\nLanguageModel 1\n",
    );
    let said = |command: &str| folder.shell(&format!("lockstep {command} >/dev/null"), "");
    let both = "these weights match no feature: `Own` and `LanguageModel` (without --lm)\n";
    for command in [
        "translate table a",
        "info table",
        "generate table",
        "invert table",
        "check table --json",
    ] {
        assert_eq!(said(&format!("{command} --weights w")), both, "{command}");
        assert!(
            said(command).starts_with("no feature of table has a weight"),
            "{command}"
        );
    }
    assert!(!said("translate table a --then second.sg --weights w").contains("Own"));
}

#[test]
fn content_overrules_an_extension_only_where_it_is_plain() {
    let folder = Folder::new();
    for (name, content) in [
        ("g.cfg", "% TYPE CFG\ns\ns -> n b # 0.5\nn -> a\n"),
        ("g.cfg", "[S] ||| a b ||| F=1\n"),
        ("g.cfg", "S -> <a b, x>\n"),
        ("g.hiero", "a b ||| x ||| 0.5\n"),
        ("g.moses", "[X] ||| a b ||| x\n"),
        ("g.rtg", "S -> 'a' 'b'\n"),
        ("g.sg", "[X] ||| a b ||| x\n"),
        ("g.sg", "S -> a b | 'c'\n"),
        ("g.txt", "1\tROOT\ta N\n2\tN\tb\n"),
    ] {
        folder.write(name, content);
        assert_eq!(
            answer(&folder, &format!("parse {name} a b"))["accepted"],
            true,
            "{name}: {content}"
        );
    }
}

#[test]
fn a_weight_first_grammar_reads_back() {
    let folder = Folder::new();
    folder.write(
        "g.gr",
        "# owls\n3\tN\towls\n1\tN\tbats # rare\n2\tSTART\tN hunt\n6\tSTART\t\n",
    );
    folder.shell("lockstep convert g.gr --to gr -o copy.gr", "");
    for name in ["g.gr", "copy.gr"] {
        let total = answer(&folder, &format!("parse {name} owls hunt"))["log_total"]
            .as_f64()
            .unwrap();
        assert!((total.exp() - 0.75 * 0.25).abs() < 1e-12, "{name}");
    }
    folder.write("g.sg", "S -> a | b");
    let refused = folder.run(&["convert", "g.sg", "--to", "gr"], "");
    assert!(
        refused.status == Some(1) && refused.stderr.contains("sum to 2"),
        "{}",
        refused.stderr
    );
}

#[test]
fn tiburons_trees_and_training_files_are_read() {
    let folder = Folder::new();
    folder.write(
        "g.xrs",
        "q\nq.S(x0: x1:) -> q.x0 q.x1\nq.a -> x\nq.a -> 12:30\nq.,(,) -> comma\nq.: -> colon\n",
    );
    let trees = "% a comment\nS(,(,) :) % another\nS(: ,(,))\n";
    assert_eq!(
        folder.run(&["translate", "g.xrs", "--tree"], trees).stdout,
        "comma colon\ncolon comma\n"
    );
    folder.write("plain", "% pairs\nS(a a)\nx x\nS(a a)\n\"x\" 12:30\n");
    folder.write("counted", "3\nS(a a)\nx x\n1\nS(a a)\n12:30 12:30\n");
    for examples in ["plain", "counted"] {
        let trained = folder.run(
            &[
                "train",
                "g.xrs",
                examples,
                "--tree",
                "--normalize",
                "conditional",
            ],
            "",
        );
        assert!(
            trained.stdout.contains("q.a -> x # 0.75"),
            "{}{}",
            trained.stdout,
            trained.stderr
        );
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let folder = Folder::new();
    folder.write("g.sg", "S -> <a, b>");
    for (content, command, name) in [
        (
            "S ( x0:NP VP ( \"a\" ) ) ||| x0 \"b\" ||| p=1\n",
            "info f",
            "Travatar",
        ),
        (
            "(S [NP] (VP a)) ||| [1] b ||| p=1\n",
            "info f",
            "tree-to-string",
        ),
        (
            "a ||| b ||| -1.2 -3\nc ||| d ||| -1 -2\n",
            "info f",
            "log scores",
        ),
        ("en,fr\nred,rouge\n", "align f", "CSV"),
        (
            "{\"en\": \"a\", \"fr\": \"b\"}\n",
            "train g.sg f",
            "JSON Lines",
        ),
        (
            "<?xml version=\"1.0\"?>\n<tmx version=\"1.4\">\n",
            "align f f",
            "TMX",
        ),
        ("0001 1 1 S\n0001 2 2 P\n", "score --aer f f", "NAACL"),
        (
            "<seg id=\"1\" grammar=\"g.gz\"> a </seg>\n",
            "translate g.sg < f",
            "grammar=",
        ),
        ("((('a',1,1),),)\n", "translate g.sg < f", "PLF"),
    ] {
        folder.write("f", content);
        let said = folder.shell(&format!("lockstep {command}; echo $?"), "");
        assert!(
            said.matches(name).count() == 1 && said.ends_with("2\n"),
            "{command}: {said}"
        );
    }
}
