//! A request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdhil_base::{Error, Result};

/// Set by a signal or an abort button. The bench looks at it between batches.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub Arc<AtomicBool>);

impl CancelToken {
    pub fn request(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    pub fn clear(&self) {
        self.0.store(false, Ordering::SeqCst);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// An error of the kind `Cancelled`, once a stop has been requested.
    pub fn check(&self) -> Result<()> {
        if self.is_requested() {
            return Err(Error::cancelled());
        }
        Ok(())
    }
}
