//! What each command does, apart from parsing and printing. The command line and the station
//! fill in a request, call this crate, and show the result.
//!
//! Internal to the `lcdhil` binary: nothing here is a stable interface.

mod bench;
pub mod compare;
pub mod doctor;
pub mod files;
pub mod hardware;
pub mod history;
pub mod init;
pub mod inspection;
mod instrument_findings;
mod labels;
mod log;
pub mod lot;
mod module;
mod paths;
pub mod photo;
mod prepare;
pub mod rack;
pub mod run;
pub mod soak;
pub mod store;
pub mod tare;

pub use bench::BenchRequest;
pub use labels::Labels;
pub use lcdhil_sim::{Fault, PlacedFault};
pub use log::BenchLog;
pub use module::ModuleRequest;
pub use paths::{relative_link, shell_quoted};
pub use prepare::{PreparedTest, TestContext, TestRequest};
