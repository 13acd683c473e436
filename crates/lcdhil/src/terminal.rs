//! Progress and questions on standard error: a bar on a terminal, and elsewhere a few lines.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lcdhil_base::text;
use lcdhil_bench::{Console, Progress};
use lcdhil_devices::CancelToken;

use crate::output::{for_people, say};

/// With no bar, the progress of one activity is written this often.
const LINE_INTERVAL: Duration = Duration::from_secs(60);
/// How often a wait for an answer looks for a signal.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The bar on the screen. It is global because any thread may log, and must clear it first.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn bar() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a line to standard error without damaging the bar.
pub(crate) fn say_above_bar(text: &str) {
    match &*bar() {
        Some(bar) => bar.suspend(|| say(text)),
        None => say(text),
    }
}

/// The next progress brings it back.
fn remove_bar() {
    if let Some(bar) = bar().take() {
        bar.finish_and_clear();
    }
}

fn draw_bar(progress: &Progress) {
    let mut current = bar();
    let bar = current.get_or_insert_with(new_bar);
    bar.set_length(progress.total.max(1));
    bar.set_position(progress.done);
    bar.set_message(for_people(&description(progress)));
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}");
    ProgressBar::new(1).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn description(progress: &Progress) -> String {
    match &progress.detail {
        Some(detail) => format!("{}: {detail}", progress.activity),
        None => progress.activity.into(),
    }
}

pub(crate) struct Terminal {
    has_bar: bool,
    last_line: Option<ProgressLine>,
    /// Typed lines are read on another thread, so that a signal can end the wait.
    typed: Option<Receiver<String>>,
    cancel: CancelToken,
}

struct ProgressLine {
    activity: String,
    written: Instant,
}

impl Terminal {
    pub(crate) fn new(cancel: &CancelToken) -> Self {
        Self {
            has_bar: io::stderr().is_terminal(),
            last_line: None,
            typed: None,
            cancel: cancel.clone(),
        }
    }

    fn write_progress_line(&mut self, progress: &Progress) {
        if let Some(last) = &self.last_line
            && last.activity == progress.activity
            && last.written.elapsed() < LINE_INTERVAL
        {
            return;
        }
        let percent = progress.done * 100 / progress.total.max(1);
        say(&format!("[{percent:>3}%] {}", description(progress)));
        self.last_line = Some(ProgressLine {
            activity: progress.activity.into(),
            written: Instant::now(),
        });
    }
}

impl Console for Terminal {
    fn progress(&mut self, progress: &Progress) {
        if self.has_bar {
            draw_bar(progress);
        } else {
            self.write_progress_line(progress);
        }
    }

    fn say(&mut self, text: &str) {
        say_above_bar(text);
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        if !io::stdin().is_terminal() {
            return None;
        }
        let typed = self.typed.get_or_insert_with(read_typed_lines);
        // What was typed before the question is no answer to it.
        while typed.try_recv().is_ok() {}
        remove_bar();
        let _ = write!(io::stderr(), "{} ", for_people(question));
        loop {
            match typed.recv_timeout(POLL_INTERVAL) {
                Ok(line) => return Some(line.trim().into()),
                Err(RecvTimeoutError::Timeout) if !self.cancel.is_requested() => {}
                Err(_) => return None,
            }
        }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        remove_bar();
    }
}

fn read_typed_lines() -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        for line in io::stdin().lock().split(b'\n').map_while(Result::ok) {
            if sender.send(text::decode(&line)).is_err() {
                return;
            }
        }
    });
    receiver
}
