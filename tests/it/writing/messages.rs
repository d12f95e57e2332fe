//! What the commands say and do with text, tokens and choices.

use crate::run::Folder;

const LAMPS: &str = "\
sides en cmd
spell en cmd as text
link by name
token N = /[0-9]+/ like 5 10
S -> <(turn | switch) (the Thing on | on the Thing), on(Thing)>
S -> <set Thing to N %, set(Thing, N)>
Thing -> <lamp(~s | ε), lamp> | <fan, fan>
";

fn lamps() -> Folder {
    let folder = Folder::new();
    folder.write("g.sg", LAMPS);
    folder
}

#[test]
fn a_construction_that_cannot_keep_a_statement_names_it() {
    let folder = lamps();
    folder.write("plain.sg", "spell 1 as text\nS -> <a, b>\n");
    for (command, name) in [
        ("compose g.sg g.sg", "`token`"),
        ("bimorphism g.sg -o parts", "`token`"),
        ("convert g.sg --to alto", "`token`"),
        ("convert plain.sg --to hiero", "`spell source as text`"),
        ("convert plain.sg --to tiburon", "`spell source as text`"),
    ] {
        let said = folder.shell(&format!("lockstep {command}"), "");
        assert!(
            said.starts_with("impossible") && said.contains(name),
            "{command}: {said}"
        );
    }
}

#[test]
fn composing_keeps_the_styles_of_the_outer_sides() {
    let folder = Folder::new();
    folder.write("a.sg", "sides en mid\nspell en as sentences\nspell mid as text\nS -> <(hi | hello) !, greet~ing>\n");
    folder.write(
        "b.sg",
        "sides mid zh\nspell zh as characters\nS -> <greet ing, 你 好>\n",
    );
    assert_eq!(
        folder.shell(
            "lockstep compose a.sg b.sg -o c.sg >/dev/null 2>&1; lockstep translate c.sg 'Hello!'",
            ""
        ),
        "你好\n"
    );
}

#[test]
fn a_bimorphism_with_text_and_choices_assembles_to_the_same_grammar() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        LAMPS.replace("token N = /[0-9]+/ like 5 10", "start S\nN -> <5, 5>"),
    );
    let script = "lockstep bimorphism g.sg -o parts >/dev/null 2>&1\n\
        lockstep assemble parts/center.sg parts/side1.sg parts/side2.sg -o h.sg >/dev/null 2>&1\n\
        lockstep translate h.sg switch the lamps on; lockstep diff g.sg h.sg >/dev/null; echo $?";
    assert_eq!(folder.shell(script, ""), "on(lamp)\n0\n");
}

#[test]
fn training_weighs_the_alternatives_of_a_choice() {
    let folder = lamps();
    folder.write(
        "pairs",
        "turn the fan on ||| on(fan)\n".repeat(3) + "switch the fan on ||| on(fan)\n",
    );
    let trained = folder.run(&["train", "g.sg", "pairs"], "").stdout;
    assert!(
        trained.contains("(turn @ 0.75 | switch @ 0.25)"),
        "{trained}"
    );
}

#[test]
fn completion_offers_whole_words() {
    let run = lamps().run(&[], "load g.sg\ncomplete translate set la\n");
    assert!(run.stdout.ends_with("lamp\nlamps\n"), "{}", run.stdout);
}

#[test]
fn an_open_choice_shows_the_links_that_it_holds() {
    let run = lamps().run(&[], "load g.sg\nderive\n1\n");
    assert!(
        run.stdout
            .contains("(the Thing on | on the Thing, with Thing[2])"),
        "{}",
        run.stdout
    );
}

#[test]
fn twenty_choices_of_five_cost_a_hundred_alternatives() {
    let folder = Folder::new();
    folder.write(
        "g.sg",
        format!("S -> <{}, x>\n", "(a | b | c | d | e) ".repeat(20)),
    );
    let run = folder.run(
        &[
            "translate",
            "g.sg",
            "--from",
            "2",
            "x",
            "--json",
            "--max-memory",
            "1M",
        ],
        "",
    );
    assert_eq!(run.json()[0]["count"], 5_u64.pow(20).to_string());
}

#[test]
fn a_one_sided_rule_is_written_once_however_many_sides_use_it() {
    let folder = Folder::new();
    for rules in [
        "S -> <W[] a, W[] b>\nW -> u | v\n",
        "spell 2 as text\nS -> <W[] a, W[] b>\nW -> u~v | v\n",
        "[s -> q[1](\"a b\"), s -> q[1](c)]\n[q(x1) -> x1, q(x1) -> x1]\n",
    ] {
        folder.write("g.sg", rules);
        folder.write(
            "h.sg",
            folder.run(&["convert", "g.sg", "--to", "sg"], "").stdout,
        );
        let [before, after] =
            ["g.sg", "h.sg"].map(|file| folder.run(&["generate", file, "-k", "20"], "").stdout);
        assert!(!before.is_empty());
        assert_eq!(before, after, "{rules}");
    }
}

#[test]
fn a_reject_test_in_text_is_vacuous_only_if_a_word_is_unknown() {
    let folder = Folder::new();
    let rules = "spell 1 as sentences\nS -> <the cat sleeps ., x>\n";
    for (test, is_vacuous) in [("The cat sleeps", false), ("The cat sleps.", true)] {
        folder.write("g.sg", format!("{rules}reject <{test}, _>\n"));
        assert_eq!(
            folder
                .run(&["check", "g.sg"], "")
                .stdout
                .contains("vacuous-test"),
            is_vacuous,
            "{test}"
        );
    }
}
