//! Sends the events of lcdhil's own crates to standard error, and to the bench's log.

use std::io::{self, Write};

use lcdhil_workflow::BenchLog;
use tracing::{Metadata, Subscriber};
use tracing_subscriber::filter::{LevelFilter, filter_fn};
use tracing_subscriber::fmt::{self, MakeWriter, time};
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::{Layer, registry};

use crate::output::for_people;
use crate::terminal::say_above_bar;

/// `verbosity` is the number of times that `-v` was given. `log` chooses its own level.
pub(crate) fn install(verbosity: u8, log: &BenchLog) {
    let shown = match verbosity {
        0 => LevelFilter::OFF,
        1 => LevelFilter::INFO,
        _ => LevelFilter::DEBUG,
    };
    let is_shown = filter_fn(move |event| is_own(event) && *event.level() <= shown);
    let listener = log.clone();
    let is_kept = filter_fn(move |event| is_own(event) && listener.listens_to(*event.level()));
    let subscriber = registry()
        .with(lines_to(Destination::StandardError).with_filter(is_shown))
        .with(lines_to(Destination::Log(log.clone())).with_filter(is_kept));
    // It fails only if it is called twice.
    let _ = tracing::subscriber::set_global_default(subscriber);
}

/// Other crates are left out, as a web server's events could hold the station's token.
fn is_own(event: &Metadata) -> bool {
    event.target().starts_with("lcdhil")
}

fn lines_to<S>(destination: Destination) -> impl Layer<S>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
{
    fmt::layer()
        .with_timer(time::uptime())
        .with_writer(destination)
}

enum Destination {
    StandardError,
    Log(BenchLog),
}

impl<'a> MakeWriter<'a> for Destination {
    type Writer = &'a Self;

    fn make_writer(&'a self) -> Self::Writer {
        self
    }
}

impl Write for &Destination {
    /// Each call brings one whole event.
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(event);
        match self {
            Destination::StandardError => say_above_bar(text.trim_end()),
            Destination::Log(log) => log.push(&for_people(&text)),
        }
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
