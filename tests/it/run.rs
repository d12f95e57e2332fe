//! Runs the binary as a user would, in a folder of its own.

use std::env;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_lockstep");

/// A temporary folder, which is both the working folder and the home of the commands run in it.
pub struct Folder(TempDir);

pub struct Output {
    /// `None` where a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().expect("a file in the folder"))
            .and_then(|()| std::fs::write(&path, contents))
            .expect("a writable folder");
    }

    pub fn run(&self, args: &[&str], stdin: impl AsRef<[u8]>) -> Output {
        self.output(Command::new(BINARY).args(args), stdin.as_ref())
    }

    /// Both streams of a shell script that finds `lockstep` on its path, in the order of writing.
    pub fn shell(&self, script: &str, stdin: &str) -> String {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = Path::new(BINARY).parent().map(Path::to_owned).into_iter();
        let path =
            env::join_paths(folders.chain(env::split_paths(&inherited))).expect("a valid path");
        let script = format!("exec 2>&1\n{script}");
        self.output(
            Command::new("sh").args(["-c", &script]).env("PATH", path),
            stdin.as_bytes(),
        )
        .stdout
    }

    fn output(&self, command: &mut Command, stdin: &[u8]) -> Output {
        // A file, since a full pipe would block both processes.
        let mut input = tempfile::tempfile().expect("a temporary file");
        input
            .write_all(stdin)
            .and_then(|()| input.rewind())
            .expect("a writable file");
        command
            .current_dir(self.0.path())
            .stdin(input)
            .env("HOME", self.0.path());
        for variable in [
            "XDG_CONFIG_HOME",
            "XDG_DATA_HOME",
            "XDG_STATE_HOME",
            "NO_COLOR",
            "COLUMNS",
        ] {
            command.env_remove(variable);
        }
        let output = command.output().expect("the binary starts");
        let text = |bytes| String::from_utf8(bytes).expect("output in UTF-8");
        Output {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Output {
    /// One value for each line of standard output.
    pub fn json(&self) -> Vec<Value> {
        let parse =
            |line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}"));
        self.stdout.lines().map(parse).collect()
    }
}
