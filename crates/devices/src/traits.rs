//! What the bench needs of its devices, and of whoever is running it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use jiff::Timestamp;
use lcdhil_base::{Celsius, Error, Hertz, Humidity, Result, Time, named_enum};
use lcdhil_waveform::Edge;

use crate::settings::{AnalyserSettings, InstrumentSettings};

named_enum! {
    /// The FTDI chips whose MPSSE can clock a delay.
    pub enum Chip as "chip" {
        Ft232h = "FT232H",
        Ft2232h = "FT2232H",
        Ft4232h = "FT4232H",
    }
}

/// An FTDI channel in MPSSE mode.
pub trait Bridge {
    fn chip(&self) -> Chip;
    fn name(&self) -> String;
    /// Sends commands that take about `takes` to carry out, and waits for `replies` bytes.
    fn exchange(&mut self, commands: &[u8], replies: usize, takes: Time) -> Result<Vec<u8>>;
}

#[derive(Clone, Debug)]
pub struct AnalyserFacts {
    pub name: String,
    /// As read back from the device.
    pub rate: Hertz,
    /// The channel behind each bit of an edge.
    pub channels: Vec<Option<String>>,
}

pub struct Recording {
    /// Time zero is the first sample.
    pub edges: Vec<Edge>,
    pub samples: u64,
}

pub trait Analyser {
    fn facts(&self) -> AnalyserFacts;
    /// Starts a capture, and returns only once the device is sampling.
    fn arm(&mut self, samples: u64) -> Result<()>;
    /// Waits for the end of the capture. The caller checks that it is whole.
    fn collect(&mut self) -> Result<Recording>;
}

/// A capture that was cut short ends just as a whole one does, so the samples are counted.
pub fn require_whole_capture(got: u64, wanted: u64) -> Result<()> {
    if got >= wanted {
        return Ok(());
    }
    Err(Error::device(
        format!("the analyser stopped after {got} of {wanted} samples"),
        "Check its cable, lower its rate, and ask for no more than its memory holds.",
    ))
}

/// Which of the analyser's channels to record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Probes {
    These {
        /// A channel's name or number for each bit.
        channels: Vec<Option<String>>,
        /// The bit whose rise starts a triggered capture.
        trigger: usize,
    },
    /// As many as there are, up to 32.
    All,
}

/// A line of text each way to an instrument.
pub trait Link {
    fn send(&mut self, line: &str) -> Result<()>;
    fn receive(&mut self) -> Result<String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Supply,
    Meter,
    Chamber,
}

/// Where a soak left off.
#[derive(Clone, Copy, Debug)]
pub struct BenchMoment {
    pub wall: Timestamp,
    /// The module's time on the bench.
    pub elapsed: Time,
}

pub trait Clock {
    /// Never goes back, whatever happens to the wall clock.
    fn now(&self) -> Time;
    fn wall(&self) -> Timestamp;
    /// May return early; callers check the time and their stop flag.
    fn sleep(&self, time: Time);
}

/// A bench whose devices can be opened, and opened again after they were lost.
pub trait Rig {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>>;
    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>>;
    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>>;
    fn clock(&self) -> Box<dyn Clock>;
    /// True once any device opened so far has turned out not to be physical.
    fn is_simulated(&self) -> bool;
}

/// A climate chamber that can be read, and perhaps set.
pub trait Chamber {
    /// The address, and what the chamber calls itself.
    fn name(&self) -> String;
    fn temperature(&mut self) -> Result<Celsius>;
    fn humidity(&mut self) -> Result<Humidity>;
    fn set_temperature(&mut self, target: Celsius) -> Result<()>;
    fn set_humidity(&mut self, target: Humidity) -> Result<()>;
    fn start(&mut self) -> Result<()>;
    /// Some chambers have no way to do this, and keep their set point.
    fn stop(&mut self) -> Result<()>;
}

/// Set by a signal or an abort button; the bench looks at it between batches.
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

    pub fn check(&self) -> Result<()> {
        if self.is_requested() {
            Err(Error::cancelled())
        } else {
            Ok(())
        }
    }
}
