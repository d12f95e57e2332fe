//! The prompt on a pseudo-terminal, and what it offers there: completion and help.

use std::io::{Read, Write};
use std::process::Command;

use rexpect::process::{PtyProcess, WaitStatus};
use rexpect::session::{PtySession, spawn_command};

use crate::run::Folder;

const WINE: &str = "sides en fr\n(order) NP -> <Adj[1] Noun[2], Noun[2] Adj[1]>\n\
    Adj -> <red, rouge> | <white, blanc>\nNoun -> <wine, vin>\n";
const UP: &str = "\x1b[A";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
/// The editor turns bracketed paste on whenever it starts to read a line.
const READING: &str = "\x1b[?2004h";
/// Only a failing test waits this long.
const PATIENCE_MS: u64 = 60_000;

fn program(folder: &Folder, term: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lockstep"));
    command
        .args(arguments)
        .current_dir(folder.path())
        .env_clear();
    command.env("HOME", folder.path()).env("TERM", term);
    command
}

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Folder, term: &str, arguments: &[&str]) -> Self {
        let command = program(folder, term, arguments);
        Self(spawn_command(command, Some(PATIENCE_MS)).expect("a pseudo-terminal"))
    }

    /// Starts with no colour, and waits for the first prompt.
    fn open(folder: &Folder, files: &[&str]) -> Self {
        let mut terminal = Self::start(folder, "xterm", &[&["--color", "never"], files].concat());
        terminal.until(READING);
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.0
            .send(keys)
            .and_then(|_| self.0.flush())
            .expect("a live terminal");
        self
    }

    /// What is shown before `text`.
    fn until(&mut self, text: &str) -> String {
        self.0
            .exp_string(text)
            .unwrap_or_else(|error| panic!("{error}"))
    }

    /// Types a line, and gives what is shown up to the next prompt.
    fn enter(&mut self, keys: &str) -> String {
        self.press(keys).press("\r").until(READING)
    }

    fn assert_shows(&mut self, keys: &str, expected: &str) {
        let shown = self.enter(keys);
        assert!(shown.contains(expected), "{keys:?} showed {shown:?}");
    }

    fn assert_ends(&mut self) -> String {
        let shown = self.0.exp_eof().expect("the program ends");
        assert!(matches!(
            self.0.process().wait(),
            Ok(WaitStatus::Exited(_, 0))
        ));
        shown
    }
}

#[test]
fn answers_and_conflicts_fit_a_screen_of_80_by_24() {
    let mut command = Command::new("sh");
    command
        .args([
            "-c",
            "stty cols 80 rows 24; exec \"$0\" --color never example:deutsch",
        ])
        .arg(env!("CARGO_BIN_EXE_lockstep"));
    let folder = Folder::new();
    command
        .env("HOME", folder.path())
        .env("TERM", "xterm")
        .env_remove("XDG_STATE_HOME");
    let mut terminal = Terminal(spawn_command(command, Some(PATIENCE_MS)).unwrap());
    terminal.until(READING);
    let long = "Today she says that my small good small good dog calls this small young child that books follow.";
    for (entry, ending) in [
        (format!("translate {long}"), "folgen.  weight 1"),
        ("generate --random 5".to_owned(), "total weight infinite"),
        (
            "ambiguous --all --side de --max-words 7".to_owned(),
            "to look",
        ),
    ] {
        terminal.press(&entry).press("\r").until("\x1b[?2004l");
        // The pseudo-terminal's bytes arrive as one character each.
        let bytes = Vec::from_iter(terminal.until(READING).chars().map(|byte| byte as u8));
        let shown = String::from_utf8_lossy(&bytes);
        // A progress bar is erased before its line is used again.
        let lines = shown
            .lines()
            .filter_map(|line| line.rsplit("\r\x1b[K").next());
        let lines = Vec::from_iter(lines.skip(1));
        assert!(
            lines.iter().all(|line| line.chars().count() <= 80),
            "{shown}"
        );
        assert!(
            lines.iter().rev().take(3).any(|line| line.contains(ending)),
            "{shown}"
        );
        assert!(
            !entry.starts_with("translate") || lines.len() < 24,
            "{shown}"
        );
    }
}

fn pasted(block: &str) -> String {
    format!("\x1b[200~{block}\x1b[201~")
}

fn with_wine() -> Folder {
    let folder = Folder::new();
    folder.write("wine.sg", WINE);
    folder
}

#[test]
fn tab_completes_commands_files_flags_and_words() {
    let folder = with_wine();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.assert_shows("loa\twi\t", "4 rules");
    terminal.assert_shows("transl\t--fro\tf\t\tb\t", "white wine");
    terminal.press("translate \t").until("white");
}

#[test]
fn the_prompt_takes_the_name_of_the_saved_file() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("S -> <a, b>");
    terminal.enter("save ~/songs.sg");
    terminal.until("songs> ");
    terminal.assert_shows("let back = inv\t", "back: 1 rule");
    assert!(folder.path().join("songs.sg").is_file());
}

#[test]
fn a_rule_of_several_lines_comes_back_whole_in_the_next_run() {
    let folder = with_wine();
    let mut terminal = Terminal::open(&folder, &["wine.sg"]);
    terminal.enter("Noun -> <Ad\t[1] tea,");
    terminal.enter("cha Ad\t[1]>");
    terminal.enter("quit");
    terminal.press("y\r").assert_ends();

    let mut terminal = Terminal::open(&folder, &["wine.sg"]);
    terminal.enter(&UP.repeat(2));
    terminal.assert_shows("translate red white tea", "cha blanc rouge");
}

#[test]
fn a_pasted_block_is_run_entry_by_entry() {
    let folder = Folder::new();
    let block = "# greetings\nS -> <hello,\n  bonjour>\n  | <bye, salut>\n\ntranslate bye --json\n";
    Terminal::open(&folder, &[]).assert_shows(&pasted(block), r#"["bye","salut"]"#);
}

#[test]
fn ctrl_c_abandons_an_entry() {
    let folder = with_wine();
    let mut terminal = Terminal::open(&folder, &["wine.sg"]);
    terminal.enter("Noun -> <tea,");
    terminal.press("ch").press(CTRL_C).until(READING);
    terminal.assert_shows("translate red wine", "vin rouge");
    terminal.press(CTRL_D).assert_ends();
}

#[test]
fn ctrl_c_stops_a_long_parse_and_keeps_the_rules() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("S -> [S S] | <S S> | a/b");
    // The first entry's output shows that the block is under way.
    let block = format!(
        "translate a --json\nparse {}||| {}",
        "a ".repeat(200),
        "b ".repeat(200)
    );
    terminal
        .press(&pasted(&block))
        .press("\r")
        .until("accepted");
    terminal.until("s; Ctrl-C stops it");
    let shown = terminal.press(CTRL_C).until(READING);
    assert!(shown.contains("interrupted"), "{shown:?}");
    terminal.assert_shows("translate a a", "b b");
}

#[test]
fn ctrl_c_stops_the_solver_of_cycles() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut grammar = String::from("N0 -> a\n");
    for head in (0..6_000).flat_map(|head| [head; 5]) {
        grammar += &format!("N{head} -> N{} @ 0.1\n", random.usize(..6_000));
    }
    let folder = Folder::new();
    folder.write("cycles.sg", grammar);
    let mut terminal = Terminal::open(&folder, &["cycles.sg"]);
    terminal
        .press(&pasted(&format!(
            "parse b --json{}",
            "\nparse a --json".repeat(20)
        )))
        .press("\r")
        .until("accepted");
    std::thread::sleep(std::time::Duration::from_millis(500));
    let shown = terminal.press(CTRL_C).until(READING);
    assert!(shown.contains("interrupted"), "{shown:?}");
}

#[test]
fn ctrl_c_stops_work_on_large_files_and_leaves_them_as_they_were() {
    let grammar = String::from_iter((0..300_000).map(|nth| format!("S->[a{nth}/b S]\n")));
    let text = ("a b c d e f g h ".repeat(20) + "\n").repeat(200_000);
    let folder = Folder::new();
    folder.write("large.sg", &grammar);
    folder.write("large.txt", text);
    let mut terminal = Terminal::open(&folder, &[]);
    for command in ["fmt large.sg", "score --bleu large.txt large.txt"] {
        terminal.press(command).press("\r");
        terminal.until("s; Ctrl-C stops it");
        let shown = terminal.press(CTRL_C).until(READING);
        assert!(shown.contains("interrupted"), "{command}: {shown:?}");
    }
    let after = std::fs::read_to_string(folder.path().join("large.sg")).unwrap();
    assert!(after == grammar, "`fmt` has written the file");
}

#[test]
fn ctrl_c_stops_a_long_listing() {
    let words = (0..20_000).map(|nth| format!("S -> <word{nth}, {}>\n", "mot ".repeat(20)));
    let folder = Folder::new();
    folder.write("large.sg", String::from_iter(words));
    // `Terminal` reads ahead, and could take in the whole listing before Ctrl-C is pressed.
    let process = PtyProcess::new(program(&folder, "xterm", &["--color", "never", "large.sg"]))
        .expect("a pseudo-terminal");
    let mut terminal = process.get_file_handle().unwrap();
    let mut press_and_read = |keys: &str, end: &str| {
        terminal.write_all(keys.as_bytes()).unwrap();
        let mut shown = Vec::new();
        while !shown.ends_with(end.as_bytes()) {
            let mut byte = [0];
            terminal.read_exact(&mut byte).expect("a live terminal");
            shown.extend(byte);
        }
        String::from_utf8_lossy(&shown).into_owned()
    };
    press_and_read("", READING);
    press_and_read("convert\r", "word7,");
    let shown = press_and_read(CTRL_C, READING);
    assert!(shown.contains("the rest of the output is left out"));
    assert!(!shown.contains("word19999"));
    assert!(press_and_read("translate word19999\r", READING).contains("mot mot"));
}

#[test]
fn leaving_with_unsaved_rules_asks_first() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[]);
    terminal.enter("S -> <hello, bonjour>");
    terminal.press(CTRL_D).until("Leave without saving?");
    terminal.enter("");
    terminal.press("quit\r").until("Leave without saving?");
    terminal.enter("n");
    terminal.enter("save hello.sg");
    assert!(!terminal.press(CTRL_D).assert_ends().contains("Leave"));
}

#[test]
fn a_line_is_coloured_as_it_is_typed() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(&folder, "xterm", &[]);
    terminal.until(READING);
    terminal.press("S ->").until("S \x1b[1m->\x1b[0m");
}

#[test]
fn a_dumb_terminal_gets_no_escape_codes() {
    let folder = with_wine();
    let mut terminal = Terminal::start(&folder, "dumb", &["wine.sg"]);
    let shown = terminal
        .press("Noun -> <tea,\ncha>\ntranslate red tea\nquit\ny\n")
        .assert_ends();
    assert!(
        shown.contains("wine> ") && shown.contains("cha rouge") && shown.contains("Leave without")
    );
    assert!(!shown.contains('\x1b'), "{shown:?}");
}

#[test]
fn offers_follow_the_place_in_the_line() {
    let folder = with_wine();
    folder.write("my work/first.sg", WINE);
    for (line, expected) in [
        ("transl", "translate"),
        ("translate --ign", "--ignore-case"),
        ("translate --to ", "en fr"),
        ("translate --from=f", "fr"),
        ("translate --show trees,t", "trees"),
        ("translate --start N", "NP Noun"),
        ("translate ", "red white"),
        ("translate red ", "wine"),
        ("translate \"red w", "wine"),
        ("translate --to en ", "vin"),
        ("translate --ignore-case RED W", "wine"),
        ("parse red wine ", "|||"),
        ("parse _ ||| vin ", "blanc rouge"),
        ("parse --tree (NP (Adj red)", "(Noun"),
        ("drop ", "order r2 r3 r4"),
        ("drop r3", "r3"),
        ("use ", "wine"),
        ("load my", "\"my work/"),
        ("load \"my work/f", "\"my work/first.sg\""),
        ("import w", "\"wine.sg\""),
        ("S -> <NP[1] A", "Adj"),
        ("S -> <a, b> # A", ""),
        ("help it", "itg"),
    ] {
        let output = folder.run(&["wine.sg"], format!("complete {line}\n"));
        assert_eq!(
            output.stdout.lines().collect::<Vec<_>>().join(" "),
            expected,
            "after {line:?}"
        );
    }
}

#[test]
fn a_long_list_of_rules_is_cut_but_keeps_the_odd_one() {
    let folder = Folder::new();
    folder.write(
        "many.sg",
        (0..500).map(|n| format!("S -> w{n}\n")).collect::<String>() + "(last) S -> z\n",
    );
    let offers = folder.run(&["many.sg"], "complete drop \n").stdout;
    assert_eq!(
        (offers.lines().count(), offers.lines().last()),
        (201, Some("last"))
    );
    assert_eq!(
        folder.run(&["many.sg"], "complete drop r50\n").stdout,
        "r50\nr500\n"
    );
}

#[test]
fn every_topic_of_help_has_an_example_and_every_grammar_in_one_passes() {
    let folder = Folder::new();
    let print = |entry: &str| folder.run(&[], format!("{entry}\n")).stdout;
    let overview = print("help");
    let notations = print("help notations");
    assert!(
        overview.lines().count() < 24 && overview.lines().all(|line| line.chars().count() <= 80)
    );
    for command in print("complete").lines() {
        assert!(overview.contains(command), "{command}");
        assert!(
            print(&format!("help {command}")).contains(&format!("Examples:\n  {command}")),
            "{command}"
        );
    }
    let names: Vec<_> = notations
        .lines()
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(names.contains(&"itg") && names.contains(&"stag"));
    for name in names {
        let help = print(&format!("help {name}"));
        assert!(
            help.lines().all(|line| line.chars().count() <= 80),
            "{name}"
        );
        folder.write(
            "example.sg",
            help.split_once("Example:\n").expect("an example").1,
        );
        let checked = folder.run(&["check", "example.sg"], "");
        assert_eq!(
            (checked.status, checked.stdout.as_str()),
            (Some(0), ""),
            "{name}"
        );
    }
}

#[test]
fn an_unknown_command_gets_a_suggestion() {
    for (typed, meant) in [
        ("tranlsate", "translate"),
        ("transl", "translate"),
        ("exit", "quit"),
        (":q", "quit"),
    ] {
        let output = Folder::new().run(&[], format!("{typed}\n"));
        assert!(
            output.stderr.contains(&format!("did you mean `{meant}`?")),
            "{}",
            output.stderr
        );
    }
}
