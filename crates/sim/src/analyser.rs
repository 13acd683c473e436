//! A logic analyser with a clock of its own. It is an ideal one, unless the settings name a model
//! or its driver.

mod quirks;

use std::cell::RefCell;
use std::rc::Rc;

use lcdhil_base::{Error, Hertz, Result, Time};
use lcdhil_devices::settings::{
    AnalyserMode, AnalyserSettings, BenchSettings, PRE_TRIGGER_PERCENT,
};
use lcdhil_devices::{Analyser, AnalyserFacts, AnalyserModel, Probes, Recording};
use lcdhil_spec::{BusWidth, Line};
use lcdhil_waveform::{Edge, SampleClock};

use crate::circuit::Circuit;
use crate::sampler::Sampler;
use quirks::{OVERRUN_TIME, Quirks};

const CHANNELS: usize = 16;
const DEFAULT_RATE: Hertz = Hertz::mhz(100);
/// From the start of a capture until the host's first command reaches the bridge.
const HOST_DELAY: Time = Time::us(300);
/// How far an ordinary crystal is from the bridge's, either way.
const MIN_PPM: f64 = 5.0;
const MAX_PPM: f64 = 30.0;
/// Keeps the analyser's random numbers apart from the module's.
const SEED_SALT: u64 = 0xA11A;
const OVERRUN_SEED_SALT: u64 = 0x0F10;

/// A capture that has been started.
struct Armed {
    /// The time of sample 0.
    start: Time,
    samples: u64,
    is_overrun: bool,
}

pub(crate) struct VirtualAnalyser {
    circuit: Rc<RefCell<Circuit>>,
    settings: AnalyserSettings,
    model: Option<AnalyserModel>,
    quirks: Option<Quirks>,
    rate: Hertz,
    ppm: f64,
    probed_for: BusWidth,
    /// The channel behind each bit.
    selected: Vec<Option<usize>>,
    random: fastrand::Rng,
    overrun_share: f64,
    overrun_random: fastrand::Rng,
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
        let seed = simulation.seed.unwrap_or(0);
        let mut random = fastrand::Rng::with_seed(seed ^ SEED_SALT);
        let mut drawn_ppm = MIN_PPM + (MAX_PPM - MIN_PPM) * random.f64();
        if !random.bool() {
            drawn_ppm = -drawn_ppm;
        }

        let model = settings.assumed_model();
        let selected = select(probes, model.map_or(CHANNELS, AnalyserModel::channels))?;
        let channels: Vec<usize> = selected.iter().flatten().copied().collect();
        let usual_rate = model.map_or(DEFAULT_RATE, |model| model.best_rate(channels.len()));
        let asked_rate = settings.sample_rate.unwrap_or(usual_rate);
        let rate = model.map_or(asked_rate, |model| model.true_rate(asked_rate));
        let quirks = model.map(|model| Quirks::new(model, settings, rate, &channels));
        if let Some(quirks) = &quirks {
            circuit.borrow_mut().sleep(quirks.open_time());
        }
        Ok(Self {
            circuit,
            settings: settings.clone(),
            model,
            quirks,
            rate,
            ppm: simulation.clock_ppm.unwrap_or(drawn_ppm),
            probed_for: bench.bus(),
            selected,
            random,
            overrun_share: simulation.overruns,
            overrun_random: fastrand::Rng::with_seed(seed ^ OVERRUN_SEED_SALT),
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

/// `count` is how many channels the analyser has.
fn select(probes: &Probes, count: usize) -> Result<Vec<Option<usize>>> {
    let Probes::These { channels, .. } = probes else {
        return Ok((0..count).map(Some).collect());
    };
    let mut selected = Vec::new();
    for name in channels {
        match name {
            Some(name) => selected.push(Some(channel_number(name, count)?)),
            None => selected.push(None),
        }
    }
    Ok(selected)
}

fn channel_number(name: &str, count: usize) -> Result<usize> {
    match name.trim_start_matches(['D', 'd']).parse() {
        Ok(number) if number < count => Ok(number),
        _ => Err(Error::input(
            format!("the virtual analyser has no channel `{name}`"),
            format!("Its channels are D0 to D{}.", count - 1),
        )),
    }
}

impl Analyser for VirtualAnalyser {
    fn facts(&self) -> AnalyserFacts {
        let mut channels = Vec::new();
        for number in &self.selected {
            channels.push(number.map(|number| format!("D{number}")));
        }
        let kind = self.model.map_or("analyser", AnalyserModel::title);
        AnalyserFacts {
            name: format!("virtual {kind} at {}", self.rate),
            rate: self.rate,
            channels,
        }
    }

    fn model(&self) -> Option<AnalyserModel> {
        self.model
    }

    fn arm(&mut self, requested: u64) -> Result<()> {
        let mut circuit = self.circuit.borrow_mut();
        let mut samples = requested.min(self.settings.memory.unwrap_or(u64::MAX));
        let mut time_to_arm = HOST_DELAY + self.rate.period();
        if let Some(quirks) = &self.quirks {
            circuit.sleep(quirks.command_time());
            samples = quirks.samples_given(samples);
            time_to_arm += quirks.time_to_arm(&self.settings, samples);
        }
        circuit.start_history();
        // Sample 0 falls at any phase of the bridge's clock.
        let phase = self.rate.period().scaled(self.random.f64());
        self.armed = Some(Armed {
            start: circuit.now() + phase,
            samples,
            is_overrun: self.overrun_random.f64() < self.overrun_share,
        });
        circuit.advance(time_to_arm);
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

        let mut samples = armed.samples;
        if armed.is_overrun {
            samples = self.overrun_random.u64(0..samples.max(1));
        }

        let mut circuit = self.circuit.borrow_mut();
        let remaining = sampler.time_of(samples) - circuit.now();
        circuit.advance(remaining.max(Time::ZERO));
        changes.extend(circuit.stop_history());
        if let Some(quirks) = &self.quirks {
            circuit.sleep(quirks.time_to_fetch(samples));
            if armed.is_overrun {
                circuit.sleep(OVERRUN_TIME);
            }
        }
        Ok(Recording {
            edges: self.sample(&changes, sampler, samples),
            samples,
        })
    }
}
