//! What the station's threads share.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lcdhil_bench::Config;
use lcdhil_devices::CancelToken;
use lcdhil_workflow::relative_link;

use crate::order::Order;
use crate::token::Token;
use crate::view::View;

/// How often a waiting thread looks for a request to stop.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) struct Shared {
    view: Mutex<View>,
    pub(crate) orders: SyncSender<Order>,
    /// Stops the unit under test, and is cleared for the next.
    pub(crate) abort: CancelToken,
    /// With every link resolved.
    pub(crate) reports: PathBuf,
    pub(crate) token: Option<Token>,
    pub(crate) config: Config,
    /// The folder of the rack that this station tested last. It is locked while the reports folder
    /// is being read, so that an older reading never replaces a newer one.
    own_rack: Mutex<Option<OsString>>,
}

impl Shared {
    pub(crate) fn new(
        view: View,
        orders: SyncSender<Order>,
        reports: PathBuf,
        token: Option<Token>,
        config: Config,
    ) -> Self {
        Self {
            view: Mutex::new(view),
            orders,
            abort: CancelToken::default(),
            reports,
            token,
            config,
            own_rack: Mutex::default(),
        }
    }

    pub(crate) fn own_rack(&self) -> MutexGuard<'_, Option<OsString>> {
        self.own_rack.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn set_own_rack(&self, name: Option<&OsStr>) {
        *self.own_rack() = name.map(OsString::from);
    }

    pub(crate) fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The page's link to a file in the reports folder.
    pub(crate) fn link_to(&self, file: &Path) -> String {
        format!("reports/{}", relative_link(&self.reports, file))
    }
}
