//! An empty folder to run `lcdhil` in.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::text::assert_contains;

/// Only keeps a hang from stalling the suite.
const DEADLINE: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// How much of standard output a failed test shows.
const MAX_SHOWN_CHARS: usize = 1500;

/// The code in the `Outcome` of a process that a signal ended.
pub(crate) const KILLED: i32 = -1;

pub(crate) struct Desk {
    folder: tempfile::TempDir,
    pub(crate) environment: Vec<(&'static str, OsString)>,
}

pub(crate) struct Outcome {
    pub(crate) code: i32,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// Kills the process when the test ends, however it does.
pub(crate) struct Running {
    child: Option<Child>,
}

pub(crate) fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .canonicalize()
        .unwrap()
}

/// Splits at spaces, except between single quotes.
fn split_arguments(line: &str) -> Vec<&str> {
    let mut arguments = Vec::new();
    for (index, part) in line.split('\'').enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted {
            arguments.push(part);
        } else {
            arguments.extend(part.split_whitespace());
        }
    }
    arguments
}

#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < DEADLINE, "it never happened");
        std::thread::sleep(POLL_INTERVAL);
    }
}

impl Desk {
    /// `fixtures` is linked into it, and so is `corpus` where there is one.
    pub(crate) fn new() -> Self {
        let desk = Self {
            folder: tempfile::tempdir().unwrap(),
            environment: Vec::new(),
        };
        std::os::unix::fs::symlink(project().join("fixtures"), desk.path("fixtures")).unwrap();
        if let Some(corpus) = std::env::var_os("LCDHIL_CORPUS") {
            std::os::unix::fs::symlink(project().join(corpus), desk.path("corpus")).unwrap();
        }
        desk
    }

    pub(crate) fn with_config(text: &str) -> Self {
        let desk = Self::new();
        desk.write("hil.toml", text);
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn record(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/record.json"))).unwrap()
    }

    /// The journal of the soak in `folder`, or nothing if it has not been created yet.
    pub(crate) fn journal(&self, folder: &str) -> String {
        fs::read_to_string(self.path(folder).join("journal.log")).unwrap_or_default()
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let binary = Path::new(env!("CARGO_BIN_EXE_lcdhil"));
        let path = format!(
            "{}:{}",
            binary.parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
            .env("PATH", path)
            .env_remove("COLUMNS")
            .env_remove("CLICOLOR_FORCE")
            .env_remove("GITHUB_ACTIONS")
            .env_remove("GITHUB_STEP_SUMMARY");
        command.envs(self.environment.clone());
        command
    }

    pub(crate) fn start(&self, line: &str) -> Running {
        Running::new(
            self.command(env!("CARGO_BIN_EXE_lcdhil"))
                .args(split_arguments(line)),
        )
    }

    #[must_use = "check the exit code with `exits`"]
    pub(crate) fn run(&self, line: &str) -> Outcome {
        self.start(line).finish()
    }

    #[must_use = "check the exit code with `exits`"]
    pub(crate) fn shell(&self, script: &str) -> Outcome {
        Running::new(self.command("bash").args(["-eo", "pipefail", "-c", script])).finish()
    }

    /// Runs with `--json`, and expects this exit code.
    #[track_caller]
    pub(crate) fn json(&self, line: &str, code: i32) -> Value {
        self.run(&format!("{line} --json")).exits(code).json()
    }

    /// Expects exit code 2, and these words in the message.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, words: &[&str]) {
        let outcome = self.run(line).exits(2);
        for word in words {
            assert_contains(&outcome.err, word);
        }
    }
}

impl Running {
    pub(crate) fn new(command: &mut Command) -> Self {
        Self {
            child: Some(command.spawn().unwrap()),
        }
    }

    pub(crate) fn child(&mut self) -> &mut Child {
        self.child.as_mut().unwrap()
    }

    pub(crate) fn signal(&mut self, name: &str) {
        let id = self.child().id().to_string();
        let status = Command::new("bash")
            .args(["-c", "kill -s $0 $1", name, &id])
            .status()
            .unwrap();
        assert!(status.success(), "SIG{name} was not sent");
    }

    #[must_use = "check the exit code with `exits`"]
    pub(crate) fn finish(mut self) -> Outcome {
        let output = self.child.take().unwrap().wait_with_output().unwrap();
        Outcome {
            code: output.status.code().unwrap_or(KILLED),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Outcome {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        let shown: String = self.out.chars().take(MAX_SHOWN_CHARS).collect();
        assert_eq!(self.code, code, "{shown}\n{}", self.err);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
