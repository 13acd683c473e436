//! Faults of the probes that show in the traffic of the whole capture, wherever it starts.

use lcdhil_base::{Time, count_of};
use lcdhil_protocol::Operation;
use lcdhil_record::HintCode;
use lcdhil_spec::{BusWidth, Line, Parameter};

use super::{Doubt, Evidence};
use crate::masks::{DB0_TO_3, DB4_TO_7};

/// Fewer strobes say nothing of a line that is flat, or of the level at which E rests.
const MIN_STROBES: u64 = 4;
/// An inverted E is high for this many times as long as it is low.
const INVERTED_DUTY: i64 = 4;
/// No pulse lasts this long, unless E is stuck.
const LONGEST_PULSE: Time = Time::ms(100);
/// So many different characters move each of the four low bits.
const CODES_THAT_MOVE_LOW_BITS: usize = 20;
/// So many instructions that look like text are no accident, even if RS moves.
const MIN_TEXT_AS_INSTRUCTIONS: u64 = 4;

/// "Check the probe and the wire of RS (module pin 4)."
pub(super) fn check_wires(lines: u32, evidence: &Evidence) -> String {
    let profile = evidence.setup.profile;
    let mut names = Vec::new();
    for line in Line::in_mask(lines) {
        if profile.pins.is_empty() || lines.count_ones() > 2 {
            names.push(line.to_string());
        } else {
            names.push(format!("{line} ({})", profile.pin_of(line)));
        }
    }
    if let [name] = &names[..] {
        format!("Check the probe and the wire of {name}.")
    } else {
        format!("Check the probes and the wires of {}.", names.join(", "))
    }
}

/// `sign` completes the sentence "RS is always low, ...".
pub(super) fn flat(lines: u32, sign: &str, evidence: &Evidence) -> Doubt {
    let names = Line::list(lines);
    let state = if lines.count_ones() > 1 {
        "never change"
    } else if evidence.traffic.last_levels() & lines == 0 {
        "never rises"
    } else {
        "is always high"
    };
    let finding = format!("{names} {state}, {sign}.");
    let cure = check_wires(lines, evidence);
    Doubt::of_lines(HintCode::FlatLine, lines, finding, cure)
}

pub(super) fn dead_supply(evidence: &Evidence) -> Option<Doubt> {
    let strobes = evidence.traffic.unpowered_strobes;
    if strobes == 0 || !evidence.is_flat_low(Line::Vdd) {
        return None;
    }
    let sign = format!("so the module ignores {}", count_of(strobes, "strobe"));
    Some(flat(Line::Vdd.mask(), &sign, evidence))
}

pub(super) fn inverted_enable(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    let rests_high =
        traffic.strobes >= MIN_STROBES && traffic.time_high / INVERTED_DUTY > traffic.time_low;
    let ends_high = traffic.last_levels() & Line::E.mask() != 0;
    let is_wrong = ends_high || evidence.fails(Parameter::ControlStable);
    if !rests_high || !is_wrong || traffic.moved() & !Line::E.mask() == 0 {
        return None;
    }
    let finding = "E rests high and pulses low, so it is probably inverted.".into();
    let cure = check_wires(Line::E.mask(), evidence);
    let code = HintCode::InvertedLine;
    Some(Doubt::of_lines(code, Line::E.mask(), finding, cure))
}

/// E moves and no data line does.
pub(super) fn dead_bus(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    let is_data_flat = traffic.moved() & Line::DATA_MASK == 0;
    let is_rs_flat = evidence.flat() & Line::Rs.mask() != 0;
    let min_strobes = if is_rs_flat { 2 } else { MIN_STROBES };
    if !is_data_flat || traffic.strobes < min_strobes {
        return None;
    }
    let lines = evidence.flat() & (Line::DATA_MASK | Line::CONTROL_MASK);
    let sign = format!("although E pulses {} times", traffic.strobes);
    Some(flat(lines, &sign, evidence))
}

pub(super) fn no_writes(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    if traffic.strobes == 0 {
        return dead_enable(evidence);
    }
    if traffic.writes() > 0 {
        return None;
    }
    let reads = count_of(traffic.reads(), "read");
    if evidence.flat() & Line::Rw.mask() != 0 {
        let sign = format!("so there are {reads} and no write");
        return Some(flat(Line::Rw.mask(), &sign, evidence));
    }
    let finding = format!("RW is high in every strobe, so there are {reads} and no write.");
    let cure = check_wires(Line::Rw.mask(), evidence);
    let code = HintCode::InvertedLine;
    Some(Doubt::of_lines(code, Line::Rw.mask(), finding, cure))
}

fn dead_enable(evidence: &Evidence) -> Option<Doubt> {
    let moved = evidence.traffic.moved();
    if moved & Line::E.mask() != 0 || moved & !Line::Vdd.mask() == 0 {
        return None;
    }
    let mut doubt = flat(Line::E.mask(), "although other lines move", evidence);
    if evidence.traffic.sampling.is_some() {
        doubt.cure += " If they are good, the pulses fall between the samples: sample faster.";
    }
    Some(doubt)
}

/// Characters that arrive as instructions or as status reads.
pub(super) fn text_in_wrong_register(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    let as_instructions = traffic.text_as_instructions;
    if !evidence.is_flat_low(Line::Rs) {
        let is_most = as_instructions * 2 > traffic.written_bytes;
        if as_instructions < MIN_TEXT_AS_INSTRUCTIONS || !is_most {
            return None;
        }
        let finding = "Most instructions look like text, so RS is probably inverted.".into();
        let cure = check_wires(Line::Rs.mask(), evidence);
        let code = HintCode::InvertedLine;
        return Some(Doubt::of_lines(code, Line::Rs.mask(), finding, cure));
    }

    if traffic.text_as_status >= 2 && traffic.of(Operation::Status).with_late_data == 0 {
        let finding = "RS never rises, and the status reads hold text that is there before E \
                       rises. RS and RW are probably swapped.";
        let cure = check_wires(Line::CONTROL_MASK, evidence);
        let code = HintCode::SwappedLines;
        let doubt = Doubt::of_lines(code, Line::CONTROL_MASK, finding.into(), cure);
        return Some(doubt);
    }
    // A digit is a function set, so one of them can put all that follows out of step.
    if as_instructions >= 2 || (as_instructions == 1 && evidence.fails(Parameter::NibbleSync)) {
        let sign = "so no character is written, and the text goes in as instructions";
        return Some(flat(Line::Rs.mask(), sign, evidence));
    }
    None
}

/// Without RW, the polls of the busy flag look like instructions that come far too soon.
pub(super) fn reads_as_writes(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    let data = traffic.of(Operation::WriteData);
    let has_answers = traffic.of(Operation::Instruction).with_late_data >= MIN_STROBES;
    let sets_data_early = data.count > 0 && data.with_late_data == 0;
    if traffic.reads() > 0 || !has_answers || !sets_data_early || !evidence.decoding_fails() {
        return None;
    }
    let sign = "but in some instructions the data comes after E rises, as it does in a read";
    let mut doubt = flat(Line::Rw.mask(), sign, evidence);
    if evidence.setup.lines & Line::Rw.mask() == 0 {
        doubt.finding = format!("RW is not captured, {sign}.");
        doubt.cure = "Capture RW too.".into();
    }
    Some(doubt)
}

/// A data line that the text should have moved, and that the initialisation does not need.
pub(super) fn flat_data_line(evidence: &Evidence) -> Option<Doubt> {
    let text = evidence.text;
    let low_bit_lines = match evidence.wired {
        BusWidth::Four => DB4_TO_7,
        BusWidth::Eight => DB0_TO_3,
    };
    let codes = text.codes().count();
    let lines = evidence.flat() & low_bit_lines;
    if lines != 0 && codes >= CODES_THAT_MOVE_LOW_BITS {
        let sign = format!("although {codes} different characters are written");
        return Some(flat(lines, &sign, evidence));
    }

    if !evidence.starts_with_init || !text.was_cleared {
        return None;
    }
    // Without DB6, capital letters become codes below 0x20.
    let has_no_glyph = |&code: &u8| code < b' ' && !text.cgram.defines(code);
    let is_line_end = |code: u8| b"\0\t\n\r".contains(&code);
    let has_lost_capital = text
        .codes()
        .filter(has_no_glyph)
        .any(|code| !is_line_end(code));
    if evidence.is_flat_low(Line::Db6) && has_lost_capital {
        let sign = "and the text has codes that show no character";
        return Some(flat(Line::Db6.mask(), sign, evidence));
    }
    // Without DB7, the address of row 2 becomes a CGRAM address.
    if evidence.is_flat_low(Line::Db7) && text.cgram.starts_with_text && text.characters > 0 {
        let sign = "and text follows a CGRAM address, as if that were the address of row 2";
        return Some(flat(Line::Db7.mask(), sign, evidence));
    }
    None
}

pub(super) fn endless_pulse(evidence: &Evidence) -> Option<Doubt> {
    let pulse = evidence.traffic.open_pulse?;
    if pulse.length() < LONGEST_PULSE {
        return None;
    }
    let finding = format!(
        "E rises at {} and stays high for the last {} of the capture.",
        pulse.from.precise(),
        pulse.length()
    );
    let wires = check_wires(Line::E.mask(), evidence);
    let cure = format!("{wires} If they are good, the host stopped or was reset within a pulse.");
    Some(Doubt::of_lines(HintCode::FlatLine, 0, finding, cure))
}

pub(super) fn little_traffic(evidence: &Evidence) -> Option<Doubt> {
    let traffic = evidence.traffic;
    if traffic.strobes == 0 || (traffic.strobes > 1 && traffic.written_bytes > 0) {
        return None;
    }
    let finding = format!(
        "The capture has only {}, which is too little to judge.",
        count_of(traffic.strobes, "strobe")
    );
    let cure = "Capture for longer, from power-on if you can, and trigger on E.".into();
    Some(Doubt::of_lines(HintCode::LittleTraffic, 0, finding, cure))
}
