//! Logic analysers, through libsigrok.
//!
//! A driver can hang, or spin for ever inside a callback where nothing can stop it. So a child
//! process holds the device, from one capture to the next. It is killed on a deadline, and dies
//! with its parent.
//!
//! - In the parent, `analyser` uses `connection`, which uses `process`.
//! - In the child, `child` finds the device with `search`, and asks what it can do with `listing`.
//!   `driver`, `device`, `session` and `ffi` wrap libsigrok.
//! - Between them, `messages` pass on standard input and output, and `log` on standard error.

mod analyser;
mod channels;
mod child;
mod compat;
mod connection;
mod device;
mod driver;
mod ffi;
mod listing;
mod log;
mod messages;
mod process;
mod quirks;
mod search;
mod sender;
mod session;
mod spec;
mod usb;

pub(crate) use analyser::SigrokAnalyser;
pub use child::serve_acquisition;
pub use connection::AnalyserConnection;
pub use messages::AnalyserSetup;
pub use process::ACQUIRE_COMMAND;
