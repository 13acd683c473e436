//! An empty folder to run `lcdhil` in.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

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
pub(crate) struct Running(Option<Child>);

pub(crate) fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .canonicalize()
        .unwrap()
}

/// Splits at spaces, except between single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts
        .flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

/// The deadline only keeps a hang from stalling the suite.
#[track_caller]
pub(crate) fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "it never happened"
        );
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub(crate) fn check<'a>(record: &'a Value, id: &str) -> &'a Value {
    let checks = record["checks"].as_array().unwrap();
    checks
        .iter()
        .find(|check| check["id"] == id)
        .unwrap_or_else(|| panic!("there is no check {id}"))
}

pub(crate) fn ids_with(record: &Value, verdict: &str) -> Vec<String> {
    let checks = record["checks"].as_array().unwrap().iter();
    checks
        .filter(|check| check["verdict"] == verdict)
        .map(|check| check["id"].as_str().unwrap().into())
        .collect()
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
        Running::new(self.command(env!("CARGO_BIN_EXE_lcdhil")).args(words(line)))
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
            assert!(
                outcome.err.contains(word),
                "`{word}` is not in: {}",
                outcome.err
            );
        }
    }
}

impl Running {
    pub(crate) fn new(command: &mut Command) -> Self {
        Self(Some(command.spawn().unwrap()))
    }

    pub(crate) fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    pub(crate) fn signal(&mut self, name: &str) {
        let id = self.child().id().to_string();
        assert!(
            Command::new("bash")
                .args(["-c", "kill -s $0 $1", name, &id])
                .status()
                .unwrap()
                .success()
        );
    }

    #[must_use = "check the exit code with `exits`"]
    pub(crate) fn finish(mut self) -> Outcome {
        let Output {
            status,
            stdout,
            stderr,
        } = self.0.take().unwrap().wait_with_output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Outcome {
            code: status.code().unwrap_or(-1),
            out: text(&stdout),
            err: text(&stderr),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Outcome {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        let shown: String = self.out.chars().take(1500).collect();
        assert_eq!(self.code, code, "{shown}\n{}", self.err);
        self
    }

    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}
