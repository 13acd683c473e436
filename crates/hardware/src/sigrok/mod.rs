//! Logic analysers, through libsigrok.
//!
//! A driver can hang, or spin for ever inside a callback where nothing can stop it. So each
//! capture is made by a child process, which is killed on a deadline and dies with its parent.
//!
//! - In the parent, `analyser` uses `acquisition`, which uses `process`.
//! - In the child, `child` uses `session`, `device` and `ffi`, which wrap libsigrok.
//! - Between them, `messages` pass on standard input and output, and `log` on standard error.

mod acquisition;
mod analyser;
mod child;
mod compat;
mod device;
mod ffi;
mod log;
mod messages;
mod process;
mod session;

pub use acquisition::Acquisition;
pub(crate) use analyser::SigrokAnalyser;
pub use child::serve_acquisition;
pub use messages::AcquisitionRequest;
pub use process::ACQUIRE_COMMAND;
