//! Turns Ctrl-C, SIGTERM and a closed terminal into a request to stop safely.

use std::ffi::c_int;

use lcdhil_base::{Error, Result};
use lcdhil_devices::CancelToken;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

/// In the masks of `/proc/self/status`, signal 1 is the lowest bit.
const SIGHUP_BIT: u64 = 1 << (SIGHUP - 1);

pub(crate) fn cancel_on_signals() -> Result<CancelToken> {
    let cancel = CancelToken::default();
    register(SIGINT, &cancel)?;
    register(SIGTERM, &cancel)?;
    if !is_under_nohup() {
        register(SIGHUP, &cancel)?;
    }
    Ok(cancel)
}

/// With a handler, a file past its size limit gives a write error, as a full disk does.
/// Without one, it ends the process.
pub(crate) fn survive_file_size_limit() -> Result<()> {
    register(SIGXFSZ, &CancelToken::default())
}

fn register(signal: c_int, cancel: &CancelToken) -> Result<()> {
    match signal_hook::flag::register(signal, cancel.0.clone()) {
        Ok(_) => Ok(()),
        Err(error) => Err(Error::internal(format!("cannot handle signals: {error}"))),
    }
}

/// `nohup` starts a program with SIGHUP ignored.
fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let Some(ignored) = status.lines().find_map(|line| line.strip_prefix("SigIgn:")) else {
        return false;
    };
    u64::from_str_radix(ignored.trim(), 16).is_ok_and(|mask| mask & SIGHUP_BIT != 0)
}
