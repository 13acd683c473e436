//! One `[bench.NAME]` table of `hil.toml`.

mod accuracy;
mod address;
mod analyser;
mod bench;
mod bridge;
mod camera;
mod chamber;
mod instrument;
mod pins;
mod power;
mod presets;
mod protocol;
mod rack;
mod simulation;

pub use address::{Address, Framing, Parity, SerialPort};
pub use analyser::{AnalyserMode, AnalyserSettings, PRE_TRIGGER_PERCENT};
pub use bench::{BenchSettings, VIRTUAL, VIRTUAL_CAMERA, VIRTUAL_RACK};
pub use bridge::{BridgeSettings, FtdiChannel};
pub use camera::{CameraSettings, FrameSize, PICTURE_PLACEHOLDER};
pub use chamber::{ChamberSettings, TemperatureUnit};
pub use instrument::InstrumentSettings;
pub use pins::{Pin, PinMap};
pub use power::PowerSettings;
pub use protocol::{
    CommandLine, Decimals, Dialect, LineEnd, ModbusFrames, Protocol, RegisterCommand, RegisterKind,
};
pub use rack::RackSettings;
pub use simulation::{FlagLevel, Needs, Simulation};
