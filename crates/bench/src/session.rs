//! The open devices of a bench. It plays scripts, and leaves everything safe when dropped.

use lcdhil_analysis::{Setup, Strobe, strobes_of};
use lcdhil_base::{Error, Result, Time, Volts};
use lcdhil_record::{CaptureFile, RunFolder};
use lcdhil_spec::{Line, Magnitude, Profile, Quantity};
use lcdhil_waveform::{Basis, Edge, Resolution, SampleClock, SrWriter};

use crate::bus::compare::compare;
use crate::bus::mpsse::{self, Fence, Pins};
use crate::bus::pace::Pace;
use crate::bus::program::{Cut, Layout, Program, Pulse};
use crate::bus::script::{Expectation, Script};
use crate::config::Bench;
use crate::instruments::{Scpi, Supply};
use crate::{Analyser, Bridge, Halt, Probes, Rig, Role, Stop};

/// Well below the smallest reply FIFO, 1 KiB, as nothing is read while a batch is written.
const MOST_REPLIES: usize = 400;
/// Short, so that a stop is noticed soon and no USB write times out.
const LONGEST_BATCH: Time = Time::ms(200);
/// Allowed in a capture for the host's turn between two batches.
const BATCH_GAP: Time = Time::ms(4);
/// Idle time kept at each end of a capture.
const MARGIN: Time = Time::us(50);
/// For a bench supply's output to ramp, and for the module's capacitors to empty.
const SUPPLY_SETTLING: Time = Time::ms(300);

/// One capture of the bus, cut down to the traffic.
pub(crate) struct Capture {
    pub(crate) edges: Vec<Edge>,
    pub(crate) end: Time,
    /// The pulses of the program that it should hold.
    pub(crate) pulses: std::ops::Range<usize>,
}

/// A script that has been played.
pub(crate) struct Played {
    pub(crate) pulses: Vec<Pulse>,
    /// The bus as the bridge sampled it, for each pulse that samples it.
    pub(crate) answers: Vec<u8>,
    pub(crate) expectations: Vec<Expectation>,
    pub(crate) captures: Vec<Capture>,
}

impl Played {
    /// `(expectation, answer)` for each byte that read back wrong.
    pub(crate) fn mistakes(&self) -> impl Iterator<Item = (Expectation, u8)> + '_ {
        self.expectations
            .iter()
            .map(|expectation| (*expectation, expectation.answer(&self.answers)))
            .filter(|(expectation, answer)| !expectation.is_met_by(*answer))
    }

    /// A strobe for each pulse, once the captures are shown to match what was driven.
    pub(crate) fn strobes(&self, uncertainty: Time) -> Result<Vec<Strobe>> {
        let mut all = Vec::new();
        for capture in &self.captures {
            let strobes = strobes_of(&capture.edges);
            compare(
                &self.pulses[capture.pulses.clone()],
                &self.answers[capture.pulses.clone()],
                &strobes,
                uncertainty,
            )?;
            all.extend(strobes);
        }
        Ok(all)
    }
}

pub(crate) struct Session<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) bench: &'a Bench,
    stop: Stop,
    bridge: Box<dyn Bridge>,
    analyser: Box<dyn Analyser>,
    pub(crate) supply: Option<Supply>,
    meters: Vec<Scpi>,
    pub(crate) layout: Layout,
    pins: Pins,
    pub(crate) pace: Pace,
    pub(crate) resolution: Resolution,
    clock: SampleClock,
    /// The channel behind each bit of an edge.
    pub(crate) channels: Vec<Option<String>>,
    simulated: bool,
    is_safe: bool,
}

impl<'a> Session<'a> {
    /// Opens every device. The module is not powered or driven yet.
    pub(crate) fn open(
        rig: &mut dyn Rig,
        bench: &'a Bench,
        profile: &'a Profile,
        probes: &Probes,
        stop: &Stop,
    ) -> Result<Self> {
        let mut bridge = rig.bridge()?;
        bench.bridge.pins.fits(bridge.chip())?;
        let layout = Layout::new(&bench.bridge.pins, bench.bus());
        send(
            &mut *bridge,
            &[&layout.safe_commands()[..], &mpsse::SETUP].concat(),
            0,
            Time::ZERO,
            Fence::Batch,
        )?;
        let analyser = rig.analyser(&bench.analyser, probes)?;
        let facts = analyser.facts();
        let resolution = Resolution::sampled(facts.rate.as_sample_rate()?, Basis::Analyser)
            .with_skew(bench.analyser.skew);
        let supply = bench
            .supply
            .as_ref()
            .map(|supply| Supply::open(rig, supply, &profile.inputs))
            .transpose()?;
        let meters = bench
            .meters
            .iter()
            .map(|meter| Scpi::open(rig, Role::Meter, meter))
            .collect::<Result<_>>()?;
        Ok(Self {
            profile,
            bench,
            bridge,
            analyser,
            supply,
            meters,
            resolution,
            stop: stop.clone(),
            pins: layout.safe_pins(),
            layout,
            pace: Pace::new(profile, resolution.reach()),
            clock: SampleClock::new(facts.rate),
            channels: facts.channels,
            simulated: rig.is_simulated(),
            is_safe: true,
        })
    }

    pub(crate) fn devices(&self) -> Vec<String> {
        let instruments = self
            .supply
            .iter()
            .map(|supply| &supply.scpi)
            .chain(&self.meters)
            .map(|scpi| scpi.name.clone());
        [self.bridge.name(), self.analyser.facts().name]
            .into_iter()
            .chain(instruments)
            .collect()
    }

    /// For checking this session's captures.
    pub(crate) fn setup(&self) -> Setup<'a> {
        let lines = Line::ALL
            .iter()
            .zip(&self.channels)
            .filter(|(_, channel)| channel.is_some())
            .map(|(line, _)| line.mask());
        Setup::new(self.profile, self.resolution, lines.sum())
    }

    pub(crate) fn script(&self) -> Script {
        Script::new(Program::new(self.layout.clone(), self.pins), self.pace)
    }

    pub(crate) fn can_switch_power(&self) -> bool {
        self.layout.has_power_switch() || self.supply.is_some()
    }

    /// Switches the module's power with every line low, so that none feeds it, and waits.
    pub(crate) fn power(&mut self, on: bool) -> Result<(), Halt> {
        let mut script = self.script();
        script.program.drive(false, 0);
        script.program.power(on);
        self.play(script)?;
        if let Some(supply) = &mut self.supply {
            supply.switch(on)?;
        }
        let settling = if self.supply.is_some() || (!on && self.can_switch_power()) {
            SUPPLY_SETTLING
        } else {
            Time::ZERO
        };
        self.idle(settling + if on { self.pace.power_on } else { Time::ZERO })
    }

    pub(crate) fn set_supply(&mut self, volts: Volts) -> Result<(), Halt> {
        self.supply
            .iter_mut()
            .try_for_each(|supply| supply.set(volts))?;
        self.idle(SUPPLY_SETTLING)
    }

    fn idle(&mut self, time: Time) -> Result<(), Halt> {
        let mut script = self.script();
        script.wait(time);
        self.play(script).map(drop)
    }

    /// A reading and the instrument that took it, if one is wired for it. A meter goes before the supply.
    pub(crate) fn measure(&mut self, quantity: Quantity) -> Result<Option<(Magnitude, String)>> {
        let meters = self.bench.meters.iter().zip(&mut self.meters);
        let supply = self
            .bench
            .supply
            .iter()
            .zip(self.supply.iter_mut().map(|supply| &mut supply.scpi));
        let wired = meters
            .chain(supply)
            .find(|(settings, _)| settings.measures.contains(&quantity));
        wired
            .map(|(_, scpi)| {
                Ok((
                    quantity.of(scpi.measure(quantity.name())?),
                    scpi.name.clone(),
                ))
            })
            .transpose()
    }

    pub(crate) fn play(&mut self, script: Script) -> Result<Played, Halt> {
        self.perform(script, false)
    }

    /// Plays a script while the analyser records, in as many captures as its memory needs.
    pub(crate) fn record(&mut self, script: Script) -> Result<Played, Halt> {
        self.perform(script, true)
    }

    fn perform(&mut self, mut script: Script, recording: bool) -> Result<Played, Halt> {
        script.program.finish(&script.pace);
        let program = script.program;
        (self.pins, self.is_safe) = (program.pins, false);
        let (mut replies, mut captures, mut rest) = (Vec::new(), Vec::new(), &program.cuts[..]);
        while rest.len() > 1 {
            let part = if recording {
                self.fitting_memory(rest)?
            } else {
                rest
            };
            let pulses = part[0].pulses..part[part.len() - 1].pulses;
            let samples = self.samples_for(part);
            let is_captured = recording && part[part.len() - 1].longest_to_pulse > part[0].longest;
            if is_captured {
                self.stop.check()?;
                self.analyser.arm(samples)?;
            }
            self.send_batches(&program.bytes, part, &mut replies)?;
            if is_captured {
                captures.push(self.collect(samples, pulses)?);
            }
            rest = &rest[part.len() - 1..];
        }
        let mut replies = replies.into_iter();
        let answers = program
            .pulses
            .iter()
            .map(|pulse| {
                if pulse.sampled {
                    self.layout.data_in(&mut replies)
                } else {
                    0
                }
            })
            .collect();
        Ok(Played {
            pulses: program.pulses,
            answers,
            expectations: script.expectations,
            captures,
        })
    }

    /// The samples that a capture needs to hold every pulse between the first and last of `cuts`.
    fn samples_for(&self, cuts: &[Cut]) -> u64 {
        let (first, last) = (cuts[0], cuts[cuts.len() - 1]);
        let traffic = (last.longest_to_pulse - first.longest).max(Time::ZERO);
        let gaps = (last.replies - first.replies) as i64 * 2 / MOST_REPLIES as i64
            + traffic.0 * 2 / LONGEST_BATCH.0;
        self.clock.nearest_sample(
            self.bench.analyser.lead() + traffic + traffic / 8 + BATCH_GAP * gaps + MARGIN * 2,
        )
    }

    fn fitting_memory<'c>(&self, cuts: &'c [Cut]) -> Result<&'c [Cut]> {
        let Some(memory) = self.bench.analyser.memory else {
            return Ok(cuts);
        };
        match (2..=cuts.len())
            .take_while(|&count| self.samples_for(&cuts[..count]) <= memory)
            .last()
        {
            Some(count) => Ok(&cuts[..count]),
            None => Err(Error::new(
                format!(
                    "the analyser holds {memory} samples, and one unbroken part of the test needs {}",
                    self.samples_for(&cuts[..2])
                ),
                "Lower its sample rate or its `slack`, or set its mode to \"triggered\".",
            )),
        }
    }

    fn send_batches(
        &mut self,
        bytes: &[u8],
        mut cuts: &[Cut],
        replies: &mut Vec<u8>,
    ) -> Result<(), Halt> {
        while let [first, later @ ..] = cuts
            && !later.is_empty()
        {
            self.stop.check()?;
            let count = later
                .partition_point(|cut| {
                    cut.replies - first.replies <= MOST_REPLIES
                        && cut.longest - first.longest <= LONGEST_BATCH
                })
                .max(1);
            let last = cuts[count];
            let fence = if count == later.len() {
                Fence::Last
            } else {
                Fence::Batch
            };
            replies.extend(send(
                &mut *self.bridge,
                &bytes[first.bytes..last.bytes],
                last.replies - first.replies,
                last.longest - first.longest,
                fence,
            )?);
            cuts = &cuts[count..];
        }
        Ok(())
    }

    fn collect(&mut self, samples: u64, pulses: std::ops::Range<usize>) -> Result<Capture> {
        let recording = self.analyser.collect()?;
        crate::require_whole_capture(recording.samples, samples)?;
        let mut edges = recording.edges;
        let start = edges.get(1).map_or(0, |first| {
            self.clock
                .nearest_sample(first.time - MARGIN - self.clock.period())
        });
        for edge in &mut edges {
            edge.time = self
                .clock
                .time_of(self.clock.nearest_sample(edge.time).saturating_sub(start));
        }
        let end = (edges.last().map_or(Time::ZERO, |last| last.time) + MARGIN)
            .min(self.clock.time_of(recording.samples - start));
        Ok(Capture { edges, end, pulses })
    }

    /// Stores the capture as a sigrok session file.
    pub(crate) fn keep(
        &self,
        capture: &Capture,
        folder: &RunFolder,
        name: &str,
    ) -> Result<CaptureFile> {
        let mut names: Vec<Option<&str>> = Line::ALL
            .iter()
            .zip(&self.channels)
            .map(|(line, channel)| channel.as_ref().map(|_| line.name()))
            .collect();
        names.pop_if(|name| name.is_none());
        let write = || {
            let mut writer = SrWriter::new(Vec::new(), &names, self.clock, self.simulated)?;
            writer.write(&capture.edges)?;
            writer.finish(capture.end)
        };
        let contents = write().map_err(|error| {
            Error::new(
                format!("cannot store the capture: {error}"),
                "Lower the sample rate.",
            )
        })?;
        Ok(CaptureFile {
            name: folder.save_capture(name, &contents)?,
            sha256: lcdhil_base::sha256(&contents),
        })
    }

    /// Puts the pins in their safe state and switches the power off. Both are tried whatever happens.
    pub(crate) fn make_safe(&mut self) -> Result<()> {
        let pins = send(
            &mut *self.bridge,
            &self.layout.safe_commands(),
            0,
            Time::ZERO,
            Fence::Batch,
        )
        .map(drop);
        let power = self
            .supply
            .iter_mut()
            .try_for_each(|supply| supply.switch(false));
        (self.pins, self.is_safe) = (self.layout.safe_pins(), true);
        power
            .map_err(|error| error.within("the supply may still be on"))
            .and(pins)
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        // Reached on errors and panics, where the first fault is the one worth reporting.
        if !self.is_safe {
            let _ = self.make_safe();
        }
    }
}

fn send(
    bridge: &mut dyn Bridge,
    commands: &[u8],
    replies: usize,
    takes: Time,
    fence: Fence,
) -> Result<Vec<u8>> {
    let mut answer = bridge.exchange(
        &[commands, &fence.commands()].concat(),
        replies + fence.echo().len(),
        takes,
    )?;
    if answer.len() != replies + 2 || answer.split_off(replies) != fence.echo() {
        return Err(Error::new(
            "the bridge's replies are out of step with its commands",
            "Unplug it and plug it in again, and close other programs that use it.",
        ));
    }
    Ok(answer)
}
