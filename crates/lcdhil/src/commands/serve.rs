//! `lcdhil serve`

use std::net::SocketAddr;
use std::path::PathBuf;

use lcdhil_base::Result;
use lcdhil_station::{Station, StationRequest};
use serde_json::json;

use crate::args::TestArgs;
use crate::context::Context;
use crate::output::{self, Exit};
use crate::signals::cancel_on_signals;

#[derive(clap::Args)]
pub(crate) struct Serve {
    #[command(flatten)]
    test: TestArgs,
    /// Where to listen. An address that other computers can reach needs a token
    #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:8044")]
    listen: SocketAddr,
    /// A file with the token that browsers must give: 16 or more letters and digits
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Give the verdict after the electrical tests, with no checklist
    #[arg(long)]
    no_inspection: bool,
}

impl Serve {
    pub(super) fn run(self, context: &Context) -> Result<Exit> {
        let request = StationRequest {
            test: self.test.into(),
            listen: self.listen,
            token_file: self.token_file,
            inspects: !self.no_inspection,
        };
        let cancel = cancel_on_signals()?;
        let station = Station::open(&request, context.config()?, &cancel)?;
        let url = station.url();
        let query = if request.token_file.is_some() {
            "?token=YOUR-TOKEN"
        } else {
            ""
        };
        let text = format!("The station is at {url}{query} (Ctrl-C stops it).");
        context.output.result(&json!({ "url": url }), &text);
        // Whoever started the station may need the address to find it.
        output::require_written()?;
        station.serve(&cancel, &context.log)?;
        Ok(Exit::Stopped)
    }
}
