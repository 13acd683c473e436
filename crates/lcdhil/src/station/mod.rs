//! The operator's page. All its state lives here, so a reload or a second tab shows the same.
//!
//! One thread owns the bench and takes orders from a queue; the web server only reads the
//! view and queues orders.

mod guard;
mod routes;
mod soaks;
mod view;
mod worker;

use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use lcdhil_base::{Error, Result};
use lcdhil_devices::CancelToken;

use crate::benches::{BenchArgs, Prepared};
use view::{Order, View};

const TICK: Duration = Duration::from_millis(100);

struct Station {
    view: Mutex<View>,
    orders: mpsc::SyncSender<Order>,
    /// Stops the unit under test, and is cleared for the next.
    abort: CancelToken,
    /// With every link resolved.
    reports: PathBuf,
    token: Option<String>,
}

impl Station {
    fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Returns once `stop` is requested and the bench is safe.
pub(crate) fn serve(
    listener: TcpListener,
    token: Option<String>,
    prepared: &Prepared,
    bench: &BenchArgs,
    inspects: bool,
    stop: &CancelToken,
) -> Result<()> {
    let (orders, queue) = mpsc::sync_channel(16);
    let reports = prepared.config.reports();
    let reports = reports
        .canonicalize()
        .map_err(|error| Error::read(&reports, &error))?;
    let station = Arc::new(Station {
        view: Mutex::new(View::new(prepared)),
        orders,
        abort: CancelToken::default(),
        reports,
        token,
    });
    let server = routes::start(listener, Arc::clone(&station))
        .map_err(|error| Error::input(format!("cannot start the server: {error}"), "Try again."))?;
    let watched = Arc::clone(&station);
    thread::spawn(move || soaks::watch(&watched));
    thread::scope(|scope| {
        let worker = scope.spawn(|| {
            worker::Worker {
                station: &station,
                queue,
                prepared,
                bench,
                inspects,
                stop,
            }
            .work()
        });
        while !worker.is_finished() {
            if stop.is_requested() || server.is_finished() {
                stop.request();
                station.abort.request();
            }
            thread::sleep(TICK);
        }
    });
    Ok(())
}
