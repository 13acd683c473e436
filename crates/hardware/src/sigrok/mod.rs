//! Logic analysers, through libsigrok.
//!
//! A driver can hang, or spin for ever inside a callback where nothing can stop it. So each
//! capture is made by a child process, which is killed on a deadline and dies with its parent.

mod analyser;
mod child;
mod compat;
mod device;
mod frames;
mod parent;

pub(crate) use analyser::SigrokAnalyser;
pub use child::serve_acquisition;
pub use frames::Request;
pub use parent::{ACQUIRE_COMMAND, Acquisition};
