//! Opens the station, and runs its threads until it is stopped.

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::{fs, io, thread};

use lcdhil_base::{Error, Result};
use lcdhil_bench::Config;
use lcdhil_devices::CancelToken;
use lcdhil_workflow::{BenchLog, PreparedTest, TestRequest};

use crate::operator::Operator;
use crate::shared::{POLL_INTERVAL, Shared};
use crate::token::Token;
use crate::view::View;
use crate::worker::Worker;
use crate::{routes, soaks};

const MAX_QUEUED_ORDERS: usize = 16;

pub struct StationRequest {
    pub test: TestRequest,
    pub listen: SocketAddr,
    /// Needed for any address but loopback.
    pub token_file: Option<PathBuf>,
    /// Whether the checklist follows the electrical tests.
    pub inspects: bool,
}

/// A station that has its port, and does not answer yet.
pub struct Station {
    request: TestRequest,
    test: PreparedTest,
    listener: TcpListener,
    address: SocketAddr,
    token: Option<Token>,
    /// With every link resolved.
    reports: PathBuf,
    inspects: bool,
}

impl Station {
    pub fn open(request: &StationRequest, config: Config, cancel: &CancelToken) -> Result<Self> {
        let token = Token::for_address(request.listen, request.token_file.as_deref())?;
        if request.test.readings.is_some() {
            return Err(Error::input(
                "one readings file cannot be used for every module at a station",
                "List the quantities under `ask` in hil.toml.",
            ));
        }
        let test = request.test.prepare(config)?;
        let reports = create_reports_folder(&test.config.reports())?;
        let listener = TcpListener::bind(request.listen)
            .map_err(|error| cannot_listen(request.listen, &error))?;
        let address = listener
            .local_addr()
            .map_err(|error| cannot_listen(request.listen, &error))?;
        // A build with no hardware should say so here, not at the first scan.
        test.require_supported_bench(cancel)?;
        Ok(Self {
            request: request.test.clone(),
            test,
            listener,
            address,
            token,
            reports,
            inspects: request.inspects,
        })
    }

    /// It never holds the token.
    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// Returns once `cancel` is requested and the bench is safe.
    pub fn serve(self, cancel: &CancelToken, log: &BenchLog) -> Result<()> {
        let (orders, queue) = mpsc::sync_channel(MAX_QUEUED_ORDERS);
        let view = View::new(&self.test);
        let config = self.test.config.clone();
        let shared = Arc::new(Shared::new(view, orders, self.reports, self.token, config));
        let web_server = routes::start(self.listener, Arc::clone(&shared))
            .map_err(|error| Error::internal(format!("cannot start the server: {error}")))?;
        tracing::info!("listening on {}", self.address);
        let watched = Arc::clone(&shared);
        thread::spawn(move || soaks::watch(&watched));

        let worker = Worker {
            shared: &shared,
            operator: Operator::new(&shared, queue),
            request: &self.request,
            test: &self.test,
            inspects: self.inspects,
            log,
            last_unit: None,
        };
        thread::scope(|scope| {
            let worker = scope.spawn(|| worker.work(cancel));
            while !worker.is_finished() {
                if cancel.is_requested() || web_server.is_finished() {
                    cancel.request();
                    shared.abort.request();
                }
                thread::sleep(POLL_INTERVAL);
            }
        });
        Ok(())
    }
}

/// Returns its path with every link resolved.
fn create_reports_folder(path: &Path) -> Result<PathBuf> {
    fs::create_dir_all(path).map_err(|error| Error::write(path, &error))?;
    path.canonicalize()
        .map_err(|error| Error::read(path, &error))
}

fn cannot_listen(address: SocketAddr, error: &io::Error) -> Error {
    Error::input(
        format!("cannot listen on {address}: {error}"),
        "Choose another port with --listen.",
    )
}
