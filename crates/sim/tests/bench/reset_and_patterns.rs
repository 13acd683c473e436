//! The power-on reset where a datasheet promises none, and the pattern in the 5x10 font.

use lcdhil_base::Result;
use lcdhil_bench::patterns::frames;
use lcdhil_bench::{Session, qualify};
use lcdhil_devices::settings::{AnalyserSettings, InstrumentSettings};
use lcdhil_devices::{Analyser, Bridge, Clock, Link, Probes, Rig, Role};
use lcdhil_protocol::{Controller, Instruction};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_sim::VirtualRig;
use lcdhil_spec::Verdict::*;
use lcdhil_spec::checklist::Pattern;
use rstest::rstest;

use crate::setup::*;

const RESET: &str = "function.reset-state";

/// Its supply stays on, so the module keeps its state as one without a reset does.
struct NeverOff(VirtualRig);

struct LinkWithoutOff(Box<dyn Link>);

impl Link for LinkWithoutOff {
    fn send(&mut self, line: &str) -> Result<()> {
        if line == "OUTP OFF" {
            return Ok(());
        }
        self.0.send(line)
    }

    fn receive(&mut self) -> Result<String> {
        self.0.receive()
    }
}

impl Rig for NeverOff {
    fn bridge(&mut self) -> Result<Box<dyn Bridge>> {
        self.0.bridge()
    }

    fn analyser(
        &mut self,
        settings: &AnalyserSettings,
        probes: &Probes,
    ) -> Result<Box<dyn Analyser>> {
        self.0.analyser(settings, probes)
    }

    fn link(&mut self, role: Role, instrument: &InstrumentSettings) -> Result<Box<dyn Link>> {
        Ok(Box::new(LinkWithoutOff(self.0.link(role, instrument)?)))
    }

    fn clock(&self) -> Box<dyn Clock> {
        self.0.clock()
    }

    fn is_simulated(&self) -> bool {
        true
    }
}

fn run_without_reset(module: &str, bus: u8) -> Record {
    let plan = "plan = 'p'\nplans.p = ['power-on', 'instructions', 'read-timing']";
    let mut setup = Setup::new(module, bus, plan, "");
    setup.bench.bridge.pins.power = None;
    let mut rig = NeverOff(setup.rig(None));
    let mut record = Record::begin(Kind::Run, &setup.profile, RunMetadata::default());
    qualify(
        &mut rig,
        setup.job(None),
        &mut Operator::default(),
        &mut record,
    );
    record
}

#[rstest]
fn a_wrong_reset_state_is_not_judged_where_none_is_promised(
    #[values("WH2004A", "RC1604A")] module: &str,
    #[values(4, 8)] bus: u8,
) {
    let record = run_without_reset(module, bus);
    assert_verdict(&record, Pass);
    let check = check_of(&record, RESET);
    assert_eq!(check.verdict, NotMeasured);
    assert!(!check.required);
    assert_mentions(&check.explanation(), "promises no power-on reset");
    assert_eq!(record.diagnosis, Vec::<String>::new());
}

#[test]
fn a_wrong_reset_state_fails_where_a_reset_is_promised() {
    let record = run_without_reset("ELC1602Q8", 8);
    assert_eq!(with_verdict(&record, Fail), [RESET]);
}

/// DDRAM has the address 0x30 only in 1-line mode.
fn has_one_line(session: &mut Session) -> bool {
    let mut sequence = session.bus.sequence();
    sequence.instruction(Instruction::DdramAddress(0x30));
    sequence.expect_address("after it was set", 0x30);
    let result = session.bus.record(sequence).unwrap();
    result.reads[0].is_right()
}

/// The WH2004A's rows 1 and 3 are on common lines 1 to 8, and rows 2 and 4 on lines 9 to 16.
#[rstest]
fn the_tall_font_uses_one_line_and_the_next_frame_two(#[values(4, 8)] bus: u8) {
    let setup = Setup::new("WH2004A", bus, "", "");
    let glass = &setup.profile.glass;
    let shown = frames(&[Pattern::TallFont, Pattern::AllOn], glass);
    let picture = &shown[0].picture;
    let top = [0x1F, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11, 0x11];
    let bottom = [0x11, 0x1F, 0, 0, 0, 0, 0, 0];
    for (codes, expected) in picture.codes.iter().zip([top, bottom, top, bottom]) {
        for &code in codes {
            let dots = Controller::glyph(&picture.cgram, glass.rom, code);
            assert_eq!(dots, Some(expected));
        }
    }

    let mut rig = setup.rig(None);
    let mut session = Session::open(&mut rig, &setup.bench, &setup.profile, &setup.stop).unwrap();
    session.power_on().unwrap();
    shown[0].show(&mut session).unwrap();
    assert!(has_one_line(&mut session));
    shown[1].show(&mut session).unwrap();
    assert!(!has_one_line(&mut session));
}
