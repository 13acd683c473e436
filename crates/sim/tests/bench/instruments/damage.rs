//! A seeded fuzzer. True answers are lost, delayed, doubled or garbled on their way to the bench.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use lcdhil_base::{Celsius, Error, ErrorKind, Time};
use lcdhil_devices::settings::{AnalyserSettings, InstrumentSettings};
use lcdhil_devices::{Analyser, Bridge, Clock, Link, Probes, Role};
use rstest::rstest;

use super::*;
use crate::setup::assert_mentions;

const DEFAULT_CASES: u64 = 300;
/// Text has no checksum, so a digit that becomes another digit cannot be noticed.
const JUNK: [char; 9] = ['#', '~', '\0', '\u{fffd}', 'q', 'Z', ';', '¶', '"'];
/// Before the data of a Modbus TCP answer, which only TCP's own checksum guards.
const TCP_CHECKED_BYTES: usize = 9;
/// The virtual chamber starts at these, and swings a little.
const TEMPERATURE: f64 = 25.0;
const HUMIDITY: f64 = 45.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Damage {
    Lost,
    /// It comes just after the bench has given up.
    Late,
    Doubled,
    /// The answer to an earlier connection's question comes first, and the true one a little later.
    Leftover,
    Garbled,
    /// The start of a frame. For a line: noise ends it early, and the rest follows.
    Cut,
    /// Random bytes or characters in its place.
    Replaced,
}

const DAMAGES: [Damage; 6] = [
    Damage::Lost,
    Damage::Late,
    Damage::Doubled,
    Damage::Garbled,
    Damage::Cut,
    Damage::Replaced,
];

#[derive(Clone)]
struct Plan {
    damage: Damage,
    /// Counts down to the answer that is damaged.
    good_answers: Rc<Cell<i64>>,
    seed: u64,
}

struct NoisyRig<'a> {
    rig: &'a mut VirtualRig,
    plan: Plan,
}

impl Rig for NoisyRig<'_> {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        self.rig.bridge()
    }

    fn analyser(&mut self, _: &AnalyserSettings, _: &Probes) -> Result<Box<dyn Analyser>> {
        Err(Error::internal("these tests have no analyser"))
    }

    fn link(&mut self, role: Role, settings: &InstrumentSettings) -> Result<Box<dyn Link>> {
        Ok(Box::new(NoisyLink {
            link: self.rig.link(role, settings)?,
            random: fastrand::Rng::with_seed(self.plan.seed),
            plan: self.plan.clone(),
            is_tcp: settings.address.to_string().starts_with("modbus-tcp:"),
            lines: VecDeque::new(),
            bytes: VecDeque::new(),
            is_late: false,
        }))
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.rig.clock()
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

struct NoisyLink {
    link: Box<dyn Link>,
    plan: Plan,
    random: fastrand::Rng,
    is_tcp: bool,
    lines: VecDeque<String>,
    bytes: VecDeque<u8>,
    /// What is waiting has not arrived yet.
    is_late: bool,
}

impl NoisyLink {
    fn next_damage(&mut self) -> Option<Damage> {
        let left = self.plan.good_answers.get();
        self.plan.good_answers.set(left - 1);
        (left == 0).then_some(self.plan.damage)
    }

    fn junk(&mut self) -> char {
        JUNK[self.random.usize(..JUNK.len())]
    }

    fn pass_line(&mut self, line: String) {
        let mut characters: Vec<char> = line.chars().collect();
        let place = self.random.usize(..characters.len());
        match self.next_damage() {
            None => {}
            Some(Damage::Lost) => return,
            Some(Damage::Late) => self.is_late = true,
            Some(Damage::Doubled | Damage::Leftover) => self.lines.push_back(line),
            Some(Damage::Garbled) => characters[place] = self.junk(),
            Some(Damage::Cut) => {
                let rest = characters.split_off(place);
                self.lines.push_back(characters.iter().collect());
                characters = rest;
            }
            Some(Damage::Replaced) => {
                characters = (0..=place).map(|_| self.random.char(..)).collect();
            }
        }
        self.lines.push_back(characters.iter().collect());
    }

    fn pass_frame(&mut self, mut frame: Vec<u8>) {
        let checked = if self.is_tcp {
            TCP_CHECKED_BYTES
        } else {
            frame.len()
        };
        let place = self.random.usize(..checked);
        match self.next_damage() {
            None => {}
            Some(Damage::Lost) => return,
            Some(Damage::Late) => self.is_late = true,
            Some(Damage::Doubled | Damage::Leftover) => self.bytes.extend(&frame),
            Some(Damage::Garbled) => frame[place] ^= self.random.u8(1..),
            Some(Damage::Cut) => frame.truncate(self.random.usize(..frame.len())),
            Some(Damage::Replaced) => {
                frame.truncate(place);
                for _ in 0..self.random.usize(..300) {
                    frame.push(self.random.u8(..));
                }
            }
        }
        self.bytes.extend(frame);
    }

    fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_late) {
            return Err(silence());
        }
        Ok(())
    }
}

fn silence() -> Error {
    Error::device("there was no answer", "Wait.")
}

impl Link for NoisyLink {
    fn send(&mut self, line: &str) -> Result<()> {
        self.link.send(line)?;
        while let Ok(answer) = self.link.receive() {
            self.pass_line(answer);
        }
        Ok(())
    }

    fn receive(&mut self) -> Result<String> {
        self.wait()?;
        self.lines.pop_front().ok_or_else(silence)
    }

    fn send_bytes(&mut self, request: &[u8]) -> Result<()> {
        self.link.send_bytes(request)?;
        let mut frame = Vec::new();
        while let Ok(byte) = self.link.receive_bytes(1) {
            frame.extend(byte);
        }
        self.pass_frame(frame);
        Ok(())
    }

    fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.wait()?;
        if self.bytes.len() < count {
            return Err(silence());
        }
        Ok(self.bytes.drain(..count).collect())
    }

    /// A late answer is taken to come at the worst moment: just after this check.
    fn require_silence(&mut self, time: Time) -> Result<()> {
        let is_quiet = self.lines.is_empty() && self.bytes.is_empty();
        let is_too_soon = self.plan.damage == Damage::Leftover && time == Time::ZERO;
        if is_quiet || is_too_soon || self.plan.damage == Damage::Late {
            return Ok(());
        }
        Err(Error::device("it sent more", "Wait."))
    }
}

fn plan(damage: Damage, good_answers: i64, seed: u64) -> Plan {
    Plan {
        damage,
        good_answers: Rc::new(Cell::new(good_answers)),
        seed,
    }
}

/// The bench goes on asking after a fault, as a soak does for the temperature at an error.
fn ask_everything(setup: &Setup, rig: &mut dyn Rig) -> Vec<Result<f64>> {
    let mut chamber = match chamber_of(setup, rig) {
        Ok(chamber) => chamber,
        Err(error) => return vec![Err(error)],
    };
    let mut errors = Vec::new();
    for _ in 0..2 {
        errors.push(chamber.temperature().map(|read| read.0 - TEMPERATURE));
        errors.push(chamber.humidity().map(|read| read.0 - HUMIDITY));
        errors.push(chamber.set_temperature(Celsius(60.0)).map(|()| 0.0));
    }
    errors
}

#[rstest]
fn a_damaged_answer_is_a_bench_fault_and_never_a_reading(
    #[values(ANY_SCPI, F4T_SCPI, F4T_TCP, F4T_RTU, F4, MB1, MB2, ESPEC, WEISS)] keys: &str,
    #[values(Quirks::default(), in_fahrenheit())] quirks: Quirks,
) {
    let cases = std::env::var("LCDHIL_FUZZ_CASES").map_or(DEFAULT_CASES, |n| n.parse().unwrap());
    let setup = setup_with_chamber(keys);
    let mut rig = rig_with(&setup, quirks);
    let mut faults = 0;
    for seed in 0..cases {
        let mut random = fastrand::Rng::with_seed(seed);
        let damage = DAMAGES[random.usize(..DAMAGES.len())];
        let plan = plan(damage, random.i64(0..12), random.u64(..));
        let rig = &mut NoisyRig {
            rig: &mut rig,
            plan,
        };
        let outcomes = ask_everything(&setup, rig);
        faults += u64::from(outcomes.iter().any(Result::is_err));
        for outcome in outcomes {
            match outcome {
                Ok(error) => assert!(error.abs() < 1.5, "seed {seed}, {damage:?}: {error} off"),
                Err(fault) => {
                    assert_eq!(fault.kind(), ErrorKind::Device, "seed {seed}: {fault}");
                    assert_mentions(fault.cause(), "chamber at ");
                }
            }
        }
    }
    assert!(faults > cases / 2, "only {faults} cases had a fault");
}

#[test]
fn a_chamber_that_can_no_longer_be_heard_is_still_cooled_and_stopped() {
    for keys in CHAMBERS {
        let setup = setup_with_chamber(keys);
        let mut rig = rig_with(&setup, in_fahrenheit());
        let plan = plan(Damage::Late, i64::MAX, 0);
        let mut noisy = NoisyRig {
            rig: &mut rig,
            plan: plan.clone(),
        };
        let mut chamber = chamber_of(&setup, &mut noisy).unwrap();
        chamber.set_temperature(Celsius(60.0)).unwrap();
        chamber.start().unwrap();

        plan.good_answers.set(0);
        chamber.temperature().unwrap_err();
        let unconfirmed = chamber.set_temperature(Celsius(20.0)).unwrap_err();
        assert_mentions(unconfirmed.cause(), "after an earlier fault");
        chamber.stop().unwrap_err();
        assert_near(rig.circuit().chamber_set_points().0.0, 20.0, 0.01);
        assert!(!rig.circuit().chamber_is_running(), "{keys}");
    }
}

#[rstest]
fn an_answer_from_an_earlier_connection_is_noticed_at_once(
    #[values(ANY_SCPI, F4T_SCPI, F4T_RTU, F4, MB2, ESPEC, WEISS)] keys: &str,
) {
    let setup = setup_with_chamber(keys);
    let mut noisy = NoisyRig {
        rig: &mut setup.rig(None),
        plan: plan(Damage::Leftover, 0, 0),
    };
    let error = chamber_of(&setup, &mut noisy).err().unwrap();
    assert_mentions(error.cause(), "it sent more");
}
