//! One `[bench.NAME]` table of `hil.toml`.

mod bench;
mod instrument;
mod pins;

pub use bench::{
    AnalyserMode, AnalyserSettings, BenchSettings, BridgeSettings, FtdiChannel, Simulation,
};
pub use instrument::{Address, ChamberSettings, InstrumentSettings};
pub use pins::{Pin, PinMap};

/// The name of the simulated bench that is built in.
pub const VIRTUAL: &str = "virtual";
/// The share of a triggered capture that comes before the trigger.
pub const PRE_TRIGGER_PERCENT: u64 = 5;
