//! Progress and questions on standard error: a bar on a terminal, a line now and then elsewhere.

use std::io::{self, BufRead, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lcdhil_base::{Error, Result};
use lcdhil_bench::Console;
use lcdhil_devices::CancelToken;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use crate::output::{for_people, say};

const QUIET_BETWEEN_LINES: Duration = Duration::from_secs(60);

/// Turns Ctrl-C, SIGTERM and a closed terminal into a request to stop in good order.
pub(crate) fn stop_on_signals() -> Result<CancelToken> {
    let stop = CancelToken::default();
    // A file past its size limit should give a write error, as a full disk does, not end the process.
    let flags = [
        (SIGINT, &stop),
        (SIGTERM, &stop),
        (SIGHUP, &stop),
        (SIGXFSZ, &CancelToken::default()),
    ];
    for (signal, flag) in flags
        .into_iter()
        .filter(|(signal, _)| *signal != SIGHUP || !is_under_nohup())
    {
        signal_hook::flag::register(signal, flag.0.clone()).map_err(|error| {
            Error::input(format!("cannot handle signals: {error}"), "Try again.")
        })?;
    }
    Ok(stop)
}

/// `nohup` starts a program with SIGHUP, the lowest bit of this mask, ignored.
fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & 1 == 1)
}

pub(crate) struct Terminal {
    bar: Option<ProgressBar>,
    /// The last line of progress, without its figures, and when it was written.
    last_line: Option<(String, Instant)>,
    /// Lines typed, read on a thread of their own so that a signal can end the wait.
    typed: Option<Receiver<String>>,
    stop: CancelToken,
}

impl Terminal {
    pub(crate) fn new(stop: &CancelToken) -> Self {
        let bar = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            ProgressBar::new(1).with_style(style)
        });
        let mut terminal = Self::without_bar(stop);
        terminal.bar = bar;
        terminal
    }

    pub(crate) fn without_bar(stop: &CancelToken) -> Self {
        Self {
            bar: None,
            last_line: None,
            typed: None,
            stop: stop.clone(),
        }
    }

    fn aside<T>(&self, work: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(work),
            None => work(),
        }
    }
}

impl Console for Terminal {
    fn progress(&mut self, progress: &lcdhil_bench::Progress) {
        let &lcdhil_bench::Progress {
            activity: subject,
            done,
            total,
            ..
        } = progress;
        let activity = &match &progress.detail {
            Some(detail) => format!("{subject}: {detail}"),
            None => subject.into(),
        };
        if let Some(bar) = &self.bar {
            bar.set_length(total.max(1));
            bar.set_position(done);
            return bar.set_message(for_people(activity));
        }

        if self
            .last_line
            .as_ref()
            .is_none_or(|(last, when)| last != subject || when.elapsed() >= QUIET_BETWEEN_LINES)
        {
            say(&format!("[{:>3}%] {activity}", done * 100 / total.max(1)));
            self.last_line = Some((subject.into(), Instant::now()));
        }
    }

    fn say(&mut self, text: &str) {
        self.aside(|| say(text));
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        if !io::stdin().is_terminal() {
            return None;
        }
        let typed = self.typed.take().unwrap_or_else(|| {
            let (sender, receiver) = mpsc::channel();
            let lines = move || {
                io::stdin()
                    .lock()
                    .split(b'\n')
                    .map_while(Result::ok)
                    .try_for_each(|line| sender.send(lcdhil_base::text::decode(&line)))
            };
            std::thread::spawn(lines);
            receiver
        });
        // What was typed before the question is no answer to it.
        typed.try_iter().for_each(drop);
        let answer = self.aside(|| {
            let _ = write!(io::stderr(), "{} ", for_people(question));
            loop {
                match typed.recv_timeout(Duration::from_millis(100)) {
                    Err(RecvTimeoutError::Timeout) if !self.stop.is_requested() => {}
                    answer => return answer.ok(),
                }
            }
        });
        self.typed = Some(typed);
        answer.map(|line| line.trim().into())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
