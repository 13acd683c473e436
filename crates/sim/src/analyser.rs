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

use crate::Circuit;

const CHANNELS: usize = 16;
/// From the start of a capture until the host's first command reaches the bridge.
const HOST_DELAY: Time = Time::us(300);

/// Turns the times of changes into sample numbers, on a clock that is a little off.
#[derive(Clone, Copy)]
pub struct Sampler {
    /// The time of sample 0, in picoseconds.
    start: Time,
    period_ps: f64,
}

impl Sampler {
    pub fn new(start: Time, rate: Hertz, ppm: f64) -> Self {
        Self {
            start,
            period_ps: 1e12 / (rate.0 * (1.0 + ppm * 1e-6)),
        }
    }

    /// The first sample that shows a change at `time`.
    pub fn sample_after(self, time: Time) -> u64 {
        ((time - self.start).0 as f64 / self.period_ps).ceil() as u64
    }

    pub(crate) fn time_of(self, sample: u64) -> Time {
        self.start + Time((sample as f64 * self.period_ps) as i64)
    }

    /// The analyser's channels, with the probes clipped on in the usual order from channel 0.
    pub fn channels(levels: u32, probed_for: BusWidth) -> u32 {
        levels >> (8 - probed_for as u32)
    }
}

pub(crate) struct VirtualAnalyser {
    world: Rc<RefCell<Circuit>>,
    settings: AnalyserSettings,
    rate: Hertz,
    ppm: f64,
    probed_for: BusWidth,
    /// The channel behind each bit.
    selected: Vec<Option<usize>>,
    random: fastrand::Rng,
    armed: Option<(Time, u64)>,
}

impl VirtualAnalyser {
    pub(crate) fn open(
        world: Rc<RefCell<Circuit>>,
        bench: &BenchSettings,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Self> {
        let number = |name: &String| {
            let number = name
                .trim_start_matches(['D', 'd'])
                .parse()
                .ok()
                .filter(|&number| number < CHANNELS);
            number.ok_or_else(|| {
                Error::device(
                    format!("the virtual analyser has no channel `{name}`"),
                    "Its channels are D0 to D15.",
                )
            })
        };
        let selected = match probes {
            Probes::All => (0..CHANNELS).map(Some).collect(),
            Probes::These { channels, .. } => channels
                .iter()
                .map(|name| name.as_ref().map(number).transpose())
                .collect::<Result<_>>()?,
        };
        let simulation = bench.simulation.unwrap_or_default();
        let mut random = fastrand::Rng::with_seed(simulation.seed.unwrap_or(0) ^ 0xA11A);
        let ppm = simulation
            .clock_ppm
            .unwrap_or((5.0 + 25.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 });
        let rate = settings.sample_rate.unwrap_or(Hertz::mhz(100));
        Ok(Self {
            world,
            settings: settings.clone(),
            rate,
            ppm,
            probed_for: bench.bus(),
            selected,
            random,
            armed: None,
        })
    }
}

impl Analyser for VirtualAnalyser {
    fn facts(&self) -> AnalyserFacts {
        let channels = self
            .selected
            .iter()
            .map(|number| number.map(|number| format!("D{number}")))
            .collect();
        AnalyserFacts {
            name: format!("virtual analyser at {}", self.rate),
            rate: self.rate,
            channels,
        }
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        let mut world = self.world.borrow_mut();
        world.start_history();
        // Sample 0 falls at any phase of the bridge's clock.
        self.armed = Some((
            world.now() + self.rate.period().scaled(self.random.f64()),
            samples.min(self.settings.memory.unwrap_or(u64::MAX)),
        ));
        world.advance(HOST_DELAY + self.rate.period());
        Ok(())
    }

    fn collect(&mut self) -> Result<Recording> {
        let (mut start, samples) = self
            .armed
            .take()
            .ok_or_else(|| Error::device("the analyser was not armed", "Report this as a bug."))?;
        let mut world = self.world.borrow_mut();
        let mut history = world.take_history(false);
        if self.settings.mode == AnalyserMode::Triggered
            && let Some(trigger) = history
                .iter()
                .find(|edge| edge.levels & Line::E.mask() != 0)
        {
            start = start.max(
                trigger.time
                    - self.rate.period().scaled(
                        samples as f64 * PRE_TRIGGER_PERCENT as f64 / 100.0 + self.random.f64(),
                    ),
            );
        }
        let sampler = Sampler::new(start, self.rate, self.ppm);
        let remaining = sampler.time_of(samples) - world.now();
        world.advance(remaining.max(Time::ZERO));
        history.extend(world.take_history(true));

        let (clock, mut edges) = (
            SampleClock::new(self.rate),
            Vec::<Edge>::with_capacity(history.len()),
        );
        for change in history
            .iter()
            .take_while(|change| sampler.sample_after(change.time) < samples)
        {
            let channels = Sampler::channels(change.levels, self.probed_for);
            let levels = self
                .selected
                .iter()
                .enumerate()
                .filter_map(|(bit, number)| Some((channels >> (*number)? & 1) << bit))
                .sum();
            let time = clock.time_of(sampler.sample_after(change.time));
            // Of several changes between two samples, only the last state is seen.
            edges.pop_if(|last| last.time == time);
            if edges.last().is_none_or(|last| last.levels != levels) {
                edges.push(Edge::new(time, levels));
            }
        }
        Ok(Recording { edges, samples })
    }
}
