//! The pattern in the 5x10 font.

use lcdhil_bench::Session;
use lcdhil_bench::patterns::frames;
use lcdhil_protocol::{Controller, Instruction};
use lcdhil_spec::checklist::Pattern;
use rstest::rstest;

use crate::setup::*;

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
