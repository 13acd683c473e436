//! A program of the user's that writes one picture each time it runs.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, Time, text};
use lcdhil_devices::settings::{CameraSettings, PICTURE_PLACEHOLDER};
use lcdhil_devices::{Camera, CameraControl, CameraFrame, CancelToken};

/// Programs choose their format by the ending. lcdhil goes by the content, so PNG works too.
const PICTURE_NAME: &str = "picture.jpg";
const MAX_PICTURE_BYTES: u64 = 64 << 20;
/// Enough of a program's output to hold its last message.
const OUTPUT_TAIL_BYTES: u64 = 1024;
const POLL_INTERVAL: Duration = Duration::from_millis(5);
const TRY_BY_HAND: &str = "Try the camera's `command` in a terminal.";

pub(super) struct CommandCamera {
    program: String,
    arguments: Vec<String>,
    timeout: Time,
    cancel: CancelToken,
}

impl CommandCamera {
    pub(super) fn new(settings: &CameraSettings, cancel: &CancelToken) -> Result<Self> {
        let Some((program, arguments)) = settings.command.split_first() else {
            return Err(Error::internal("the camera has no source"));
        };
        Ok(Self {
            program: program.clone(),
            arguments: arguments.to_vec(),
            timeout: settings.timeout,
            cancel: cancel.clone(),
        })
    }

    fn take_picture(&self) -> Result<Vec<u8>> {
        // A new folder each time, so that an earlier picture can never be read as this one.
        let folder = tempfile::tempdir().map_err(no_temporary_space)?;
        let picture = folder.path().join(PICTURE_NAME);
        let mut output = tempfile::tempfile().map_err(no_temporary_space)?;
        let mut child = self.start(&picture, &output).map_err(|error| {
            Error::input(
                format!("it cannot be started: {error}"),
                "Check the first word of the camera's `command`.",
            )
        })?;
        let status = self.wait_for(&mut child)?;
        if !status.success() {
            let message = last_line(&mut output).unwrap_or_default();
            let cause = format!("it failed ({status}) {message}");
            return Err(Error::device(cause.trim_end(), TRY_BY_HAND));
        }
        read_picture(&picture)
    }

    /// There is no shell, so each word stays one argument.
    fn start(&self, picture: &Path, output: &File) -> io::Result<Child> {
        Command::new(&self.program)
            .args(self.arguments.iter().map(|word| with_path(word, picture)))
            .process_group(0)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output.try_clone()?)
            .spawn()
    }

    fn wait_for(&self, child: &mut Child) -> Result<ExitStatus> {
        let deadline = Instant::now() + self.timeout.as_duration();
        let error = loop {
            match child.try_wait() {
                Ok(Some(status)) => return Ok(status),
                Ok(None) => {}
                Err(error) => break Error::device(format!("it was lost: {error}"), TRY_BY_HAND),
            }
            if self.cancel.is_requested() {
                break Error::cancelled();
            }
            if Instant::now() > deadline {
                break Error::device(
                    format!("it did not end within {}", self.timeout),
                    "Make it take one picture and end, or raise the camera's `timeout`.",
                );
            }
            std::thread::sleep(POLL_INTERVAL);
        };
        kill_group(child);
        Err(error)
    }
}

impl Camera for CommandCamera {
    fn name(&self) -> String {
        format!("the command {}", text::excerpt(&self.program))
    }

    /// Only the program's own arguments can fix anything.
    fn lock(&mut self) -> Result<Vec<CameraControl>> {
        Ok(CameraControl::ALL.to_vec())
    }

    fn frame(&mut self) -> Result<CameraFrame> {
        match self.take_picture() {
            Ok(bytes) => Ok(CameraFrame::Encoded(bytes)),
            Err(error) => {
                let program = text::excerpt(&self.program);
                Err(error.within(format!("the camera's command {program}")))
            }
        }
    }
}

fn with_path(word: &str, path: &Path) -> OsString {
    let mut argument = OsString::new();
    for (index, part) in word.split(PICTURE_PLACEHOLDER).enumerate() {
        if index > 0 {
            argument.push(path);
        }
        argument.push(part);
    }
    argument
}

/// A script's own children would otherwise keep the camera open.
#[allow(unsafe_code)]
fn kill_group(child: &mut Child) {
    // SAFETY: `killpg` takes only numbers. The child leads its group and has not been waited for,
    // so the number is still its own.
    unsafe { libc::killpg(child.id() as libc::pid_t, libc::SIGKILL) };
    let _ = child.wait();
}

fn last_line(output: &mut File) -> io::Result<String> {
    let start = output.metadata()?.len().saturating_sub(OUTPUT_TAIL_BYTES);
    output.seek(SeekFrom::Start(start))?;
    let mut tail = Vec::new();
    output.take(OUTPUT_TAIL_BYTES).read_to_end(&mut tail)?;
    let tail = String::from_utf8_lossy(&tail);
    match tail.trim_end().lines().last() {
        Some(line) => Ok(format!("and said: {}", text::printable(line))),
        None => Ok(String::new()),
    }
}

fn read_picture(path: &Path) -> Result<Vec<u8>> {
    let size = path.metadata().map_or(0, |metadata| metadata.len());
    if size == 0 {
        return Err(Error::device(
            "it wrote no picture",
            format!("It must write a JPEG or PNG picture to {PICTURE_PLACEHOLDER}."),
        ));
    }
    if size > MAX_PICTURE_BYTES {
        return Err(Error::input(
            format!("its picture is larger than {} MiB", MAX_PICTURE_BYTES >> 20),
            "Make it take a smaller picture.",
        ));
    }
    std::fs::read(path).map_err(|error| Error::read(path, &error))
}

fn no_temporary_space(error: io::Error) -> Error {
    Error::write(&std::env::temp_dir(), &error)
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    fn camera(words: &[&str], timeout: Time) -> CommandCamera {
        let settings = CameraSettings {
            command: words.iter().map(|&word| word.into()).collect(),
            timeout,
            ..CameraSettings::default()
        };
        CommandCamera::new(&settings, &CancelToken::default()).unwrap()
    }

    fn script(text: &str) -> CommandCamera {
        camera(&["sh", "-c", text, "sh", "{file}"], Time::seconds(30))
    }

    #[test]
    fn each_word_is_one_argument_and_no_shell_reads_it() {
        let text = r#"printf %s "$1" > "${2#--out=}""#;
        let words = ["sh", "-c", text, "sh", "a b; $(c)", "--out={file}"];
        let frame = camera(&words, Time::seconds(30)).frame().unwrap();
        assert_eq!(frame, CameraFrame::Encoded(b"a b; $(c)".to_vec()));
    }

    #[rstest]
    #[case("true", "wrote no picture")]
    #[case(r#": > "$1""#, "wrote no picture")]
    #[case(
        r#"echo x > "$1"; echo first; echo lens cap >&2; exit 4"#,
        "4) and said: lens cap"
    )]
    #[case(r#"truncate -s 65M "$1""#, "larger than 64 MiB")]
    fn a_command_that_gives_no_good_picture_is_named(#[case] text: &str, #[case] cause: &str) {
        let error = script(text).frame().unwrap_err();
        assert!(error.cause().contains("camera's command sh"), "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }

    #[test]
    fn an_earlier_picture_is_not_read_again() {
        let folder = tempfile::tempdir().unwrap();
        let mark = folder.path().join("ran").display().to_string();
        let mut camera = script(&format!(r#"[ -e {mark} ] || echo x | tee {mark} > "$1""#));
        assert_eq!(camera.frame(), Ok(CameraFrame::Encoded(b"x\n".to_vec())));
        let error = camera.frame().unwrap_err();
        assert!(error.cause().contains("wrote no picture"), "{error}");
    }

    #[test]
    fn a_command_that_hangs_is_ended() {
        let error = camera(&["sleep", "600"], Time::ms(100))
            .frame()
            .unwrap_err();
        assert!(
            error.cause().contains("did not end within 100 ms"),
            "{error}"
        );
    }

    #[test]
    fn a_missing_program_is_named() {
        let error = camera(&["no-such-camera"], Time::ms(100))
            .frame()
            .unwrap_err();
        assert!(error.cause().contains("no-such-camera"), "{error}");
        assert!(error.hint().contains("first word"), "{error}");
    }
}
