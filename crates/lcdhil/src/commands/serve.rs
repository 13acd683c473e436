use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;

use lcdhil_base::{Error, Result, text};
use serde_json::json;

use crate::benches::TestArgs;
use crate::console::stop_on_signals;
use crate::output::Exit;
use crate::{Context, station};

const SHORTEST_TOKEN: usize = 16;

#[derive(clap::Args)]
pub(crate) struct Serve {
    #[command(flatten)]
    test: TestArgs,
    /// Where to listen; anywhere but loopback needs a token
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8044")]
    listen: SocketAddr,
    /// A file that holds a secret of 16 or more letters and digits, which browsers must give
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Give the verdict after the electrical tests, with no checklist
    #[arg(long)]
    no_inspection: bool,
}

impl Serve {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let token = self
            .token_file
            .as_deref()
            .map(text::read)
            .transpose()?
            .map(|token| token.trim().to_owned());
        let make_one = "Make one with `openssl rand -hex 16 > token`, and give --token-file token.";
        if token.is_none() && !self.listen.ip().is_loopback() {
            return Err(Error::input(
                format!("listening on {} needs a token", self.listen.ip()),
                make_one,
            ));
        }
        if token.as_ref().is_some_and(|token| {
            token.len() < SHORTEST_TOKEN || !token.bytes().all(|byte| byte.is_ascii_alphanumeric())
        }) {
            return Err(Error::input(
                format!("the token is not {SHORTEST_TOKEN} or more letters and digits"),
                make_one,
            ));
        }
        if self.test.readings.is_some() {
            return Err(Error::input(
                "one readings file cannot stand for every module of a shift",
                "List the quantities under `ask` in hil.toml.",
            ));
        }
        let prepared = self.test.prepare(context.config()?)?;
        let reports = prepared.config.reports();
        std::fs::create_dir_all(&reports).map_err(|error| Error::write(&reports, &error))?;
        let cannot_listen = |error: std::io::Error| {
            Error::input(
                format!("cannot listen on {}: {error}", self.listen),
                "Choose another port with --listen.",
            )
        };
        let listener = TcpListener::bind(self.listen).map_err(cannot_listen)?;
        let address = format!("http://{}/", listener.local_addr().map_err(cannot_listen)?);
        let (stop, hint) = (
            stop_on_signals()?,
            if token.is_some() {
                "?token=YOUR-TOKEN"
            } else {
                ""
            },
        );
        // A build with no hardware should say so now, not at the first scan.
        drop(
            self.test
                .bench
                .open(&prepared.bench, &prepared.profile, None, &stop)?,
        );
        context.output.result(&json!({ "url": address }), || {
            format!("The station is at {address}{hint} (Ctrl-C stops it).")
        });
        let inspects = !self.no_inspection && !prepared.profile.checklist.is_empty();
        station::serve(
            listener,
            token,
            &prepared,
            &self.test.bench,
            inspects,
            &stop,
        )?;
        Ok(Exit::Stopped)
    }
}
