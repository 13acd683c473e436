//! The child process as its parent sees it: starts it, listens to it, and ends it.

use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result};
use lcdhil_devices::CancelToken;
use serde::Serialize;

use super::log;
use super::messages::ChildMessage;

/// The hidden subcommand that the child is started with.
pub const ACQUIRE_COMMAND: &str = "internal-acquire";

/// How long a child gets to clear up after a capture, or to close the device.
pub(super) const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);
/// How often a wait looks at the cancel token.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// Messages that may wait while the parent is busy driving the bus.
const MAX_QUEUED_MESSAGES: usize = 512;

/// Dropping it kills the child.
pub(super) struct AnalyserProcess {
    child: Child,
    messages: Receiver<ChildMessage>,
    /// Ends with the child, and returns libsigrok's last warnings.
    log_thread: Option<JoinHandle<Vec<String>>>,
    cancel: CancelToken,
}

impl AnalyserProcess {
    pub(super) fn start(cancel: &CancelToken) -> Result<Self> {
        let mut child = spawn_child().map_err(cannot_start)?;
        let (sender, messages) = mpsc::sync_channel(MAX_QUEUED_MESSAGES);
        if let Some(stdout) = child.stdout.take() {
            thread::spawn(move || forward_messages(stdout, &sender));
        }
        let log_thread = child.stderr.take().map(spawn_log_thread);
        Ok(Self {
            child,
            messages,
            log_thread,
            cancel: cancel.clone(),
        })
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(super) fn send(&mut self, order: &impl Serialize) -> Result<()> {
        let mut line =
            serde_json::to_vec(order).map_err(|error| Error::internal(error.to_string()))?;
        line.push(b'\n');
        if let Some(stdin) = &mut self.child.stdin {
            // This fails only if the child has died, which the next `receive` explains.
            let _ = stdin.write_all(&line);
        }
        Ok(())
    }

    /// The next message, or `None` if none comes in time. After an error the child is dead.
    pub(super) fn receive(&mut self, timeout: Duration) -> Result<Option<ChildMessage>> {
        let start = Instant::now();
        loop {
            let received = self.messages.recv_timeout(POLL_INTERVAL);
            if self.cancel.is_requested() {
                return Err(self.abort(Error::cancelled()));
            }
            match received {
                Ok(ChildMessage::Failed(error)) => return Err(self.abort(error)),
                Ok(message) => return Ok(Some(message)),
                Err(RecvTimeoutError::Disconnected) => {
                    let hint = "Plug it in again, and try it in sigrok-cli.";
                    return Err(self.abort(Error::device("its driver crashed", hint)));
                }
                Err(RecvTimeoutError::Timeout) if start.elapsed() > timeout => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Kills the child, and returns `error` with what libsigrok said about it.
    pub(super) fn abort(&mut self, error: Error) -> Error {
        let warnings = self.kill();
        let error = log::explain_with_warnings(error, &warnings).within("the analyser");
        tracing::info!("{}", error.cause());
        error
    }

    /// Tells the child to close the device, and gives it a short time for that.
    pub(super) fn close(&mut self) {
        self.child.stdin = None;
        let deadline = Instant::now() + CLOSE_TIMEOUT;
        while let Some(time_left) = deadline.checked_duration_since(Instant::now()) {
            if let Err(RecvTimeoutError::Disconnected) = self.messages.recv_timeout(time_left) {
                return;
            }
        }
        tracing::info!("the analyser's driver did not close the device in time");
    }

    /// Returns libsigrok's last warnings, once the whole log has been passed on.
    fn kill(&mut self) -> Vec<String> {
        // Both fail only if the child has been waited for already.
        let _ = self.child.kill();
        let _ = self.child.wait();
        match self.log_thread.take() {
            Some(thread) => thread.join().unwrap_or_default(),
            None => Vec::new(),
        }
    }
}

impl Drop for AnalyserProcess {
    fn drop(&mut self) {
        self.kill();
    }
}

fn spawn_child() -> io::Result<Child> {
    // This path holds even if the program is upgraded during a soak.
    Command::new("/proc/self/exe")
        .arg0("lcdhil")
        .args([ACQUIRE_COMMAND, &std::process::id().to_string()])
        // A group of its own keeps Ctrl-C for the parent, which has a bench to make safe first.
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
}

fn forward_messages(mut stdout: impl Read, sender: &SyncSender<ChildMessage>) {
    while let Ok(message) = ChildMessage::read(&mut stdout) {
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// The thread logs to the same place as its caller, which may have a subscriber of its own.
fn spawn_log_thread(stderr: impl Read + Send + 'static) -> JoinHandle<Vec<String>> {
    let dispatch = tracing::dispatcher::get_default(tracing::Dispatch::clone);
    thread::spawn(move || tracing::dispatcher::with_default(&dispatch, || log::forward_log(stderr)))
}

fn cannot_start(error: io::Error) -> Error {
    Error::device(
        format!("cannot start the analyser's process: {error}"),
        "Check the system's limits on processes and memory.",
    )
}
