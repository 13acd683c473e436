//! A logic analyser with a clock of its own.

use std::cell::RefCell;
use std::rc::Rc;

use lcdhil_base::{Error, Hertz, Result, Time};
use lcdhil_devices::settings::{
    AnalyserMode, AnalyserSettings, BenchSettings, PRE_TRIGGER_PERCENT,
};
use lcdhil_devices::{Analyser, AnalyserFacts, Probes, Recording};
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::{Edge, SampleClock};

use crate::circuit::Circuit;
use crate::sampler::Sampler;

const CHANNELS: usize = 16;
const DEFAULT_RATE: Hertz = Hertz::mhz(100);
/// From the start of a capture until the host's first command reaches the bridge.
const HOST_DELAY: Time = Time::us(300);
/// How far an ordinary crystal is from the bridge's, either way.
const MIN_PPM: f64 = 5.0;
const MAX_PPM: f64 = 30.0;
/// Keeps the analyser's random numbers apart from the module's.
const SEED_SALT: u64 = 0xA11A;

/// A capture that has been started.
struct Armed {
    /// The time of sample 0.
    start: Time,
    samples: u64,
}

pub(crate) struct VirtualAnalyser {
    circuit: Rc<RefCell<Circuit>>,
    settings: AnalyserSettings,
    rate: Hertz,
    ppm: f64,
    probed_for: BusWidth,
    /// The channel behind each bit.
    selected: Vec<Option<usize>>,
    random: fastrand::Rng,
    armed: Option<Armed>,
}

impl VirtualAnalyser {
    pub(crate) fn open(
        circuit: Rc<RefCell<Circuit>>,
        bench: &BenchSettings,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Self> {
        let simulation = bench.simulation.unwrap_or_default();
        let mut random = fastrand::Rng::with_seed(simulation.seed.unwrap_or(0) ^ SEED_SALT);
        let mut drawn_ppm = MIN_PPM + (MAX_PPM - MIN_PPM) * random.f64();
        if !random.bool() {
            drawn_ppm = -drawn_ppm;
        }
        Ok(Self {
            circuit,
            settings: settings.clone(),
            rate: settings.sample_rate.unwrap_or(DEFAULT_RATE),
            ppm: simulation.clock_ppm.unwrap_or(drawn_ppm),
            probed_for: bench.bus(),
            selected: select(probes)?,
            random,
            armed: None,
        })
    }

    /// A triggered capture starts a little before the first rise of E.
    fn first_sample_time(&mut self, armed: &Armed, changes: &[Edge]) -> Time {
        if self.settings.mode != AnalyserMode::Triggered {
            return armed.start;
        }
        let Some(trigger) = changes
            .iter()
            .find(|edge| edge.levels & Line::E.mask() != 0)
        else {
            return armed.start;
        };
        let samples_before = armed.samples as f64 * PRE_TRIGGER_PERCENT as f64 / 100.0;
        let time_before = self
            .rate
            .period()
            .scaled(samples_before + self.random.f64());
        armed.start.max(trigger.time - time_before)
    }

    fn sample(&self, changes: &[Edge], sampler: Sampler, samples: u64) -> Vec<Edge> {
        let clock = SampleClock::new(self.rate);
        let mut edges: Vec<Edge> = Vec::with_capacity(changes.len());
        for change in changes {
            let sample = sampler.sample_after(change.time);
            if sample >= samples {
                break;
            }
            let time = clock.time_of(sample);
            let levels = self.selected_levels(change.levels);
            // Of several changes between two samples, only the last state is seen.
            edges.pop_if(|last| last.time == time);
            if edges.last().is_none_or(|last| last.levels != levels) {
                edges.push(Edge::new(time, levels));
            }
        }
        edges
    }

    #[inline]
    fn selected_levels(&self, lines: u32) -> u32 {
        let channels = Sampler::channels(lines, self.probed_for);
        let mut levels = 0;
        for (bit, channel) in self.selected.iter().enumerate() {
            if let Some(channel) = channel {
                levels |= (channels >> channel & 1) << bit;
            }
        }
        levels
    }
}

fn select(probes: &Probes) -> Result<Vec<Option<usize>>> {
    let Probes::These { channels, .. } = probes else {
        return Ok((0..CHANNELS).map(Some).collect());
    };
    let mut selected = Vec::new();
    for name in channels {
        match name {
            Some(name) => selected.push(Some(channel_number(name)?)),
            None => selected.push(None),
        }
    }
    Ok(selected)
}

fn channel_number(name: &str) -> Result<usize> {
    match name.trim_start_matches(['D', 'd']).parse() {
        Ok(number) if number < CHANNELS => Ok(number),
        _ => Err(Error::input(
            format!("the virtual analyser has no channel `{name}`"),
            "Its channels are D0 to D15.",
        )),
    }
}

impl Analyser for VirtualAnalyser {
    fn facts(&self) -> AnalyserFacts {
        let mut channels = Vec::new();
        for number in &self.selected {
            channels.push(number.map(|number| format!("D{number}")));
        }
        AnalyserFacts {
            name: format!("virtual analyser at {}", self.rate),
            rate: self.rate,
            channels,
        }
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        let mut circuit = self.circuit.borrow_mut();
        circuit.start_history();
        // Sample 0 falls at any phase of the bridge's clock.
        let phase = self.rate.period().scaled(self.random.f64());
        self.armed = Some(Armed {
            start: circuit.now() + phase,
            samples: samples.min(self.settings.memory.unwrap_or(u64::MAX)),
        });
        circuit.advance(HOST_DELAY + self.rate.period());
        Ok(())
    }

    fn collect(&mut self) -> Result<Recording> {
        let Some(armed) = self.armed.take() else {
            return Err(Error::internal("the analyser was not armed"));
        };
        let mut changes = self.circuit.borrow_mut().drain_history();
        let sampler = Sampler::new(
            self.first_sample_time(&armed, &changes),
            self.rate,
            self.ppm,
        );

        let mut circuit = self.circuit.borrow_mut();
        let remaining = sampler.time_of(armed.samples) - circuit.now();
        circuit.advance(remaining.max(Time::ZERO));
        changes.extend(circuit.stop_history());
        Ok(Recording {
            edges: self.sample(&changes, sampler, armed.samples),
            samples: armed.samples,
        })
    }
}
