//! Tries other wirings on a capture whose start is no usual initialisation. If one of them makes
//! it one, that is how the probes or the wires really are.

use lcdhil_protocol::Operation;
use lcdhil_record::HintCode;
use lcdhil_spec::{BusWidth, Line};

use super::probes::{check_wires, flat};
use super::{Doubt, Evidence, missed_strobes};
use crate::channels::permutations;
use crate::masks::{DB0_TO_3, DB4_TO_7};
use crate::opening::{InitFit, Opening, Rewiring};

/// Traffic that starts with a whole initialisation needs this many unusual bytes to be doubted.
const MIN_ODDITIES: usize = 3;
/// Another wiring must then leave fewer than one in this many of them.
const ODDITIES_FOR_ONE_LEFT: usize = 4;

/// Lines that are swapped, reversed or inverted.
pub(super) fn crossed_lines(evidence: &Evidence) -> Option<Doubt> {
    // With some strobes missing, a wrong wiring can fit by chance.
    if missed_strobes::are_probable(evidence) {
        return None;
    }
    let as_wired = read(evidence, &Rewiring::none());
    let is_whole = as_wired.fit == InitFit::Whole;
    if is_whole && as_wired.oddities < MIN_ODDITIES {
        return None;
    }
    let weight_to_beat = plainest(evidence).weight();
    // A line that is stuck explains enough, unless its signal is on another probe.
    let stuck = stuck_mask(evidence, &as_wired);

    let mut best = None;
    for wiring in crossings(evidence) {
        let opening = read(evidence, &wiring);
        let is_better = opening.fit == InitFit::Whole
            && opening.weight() > weight_to_beat
            && (!is_whole || mends_text(&opening, &as_wired));
        if !is_better || stuck.is_some_and(|stuck| stuck & wiring.changed_lines() == 0) {
            continue;
        }
        let rank = (opening.weight(), letters_in(&opening));
        if best.is_none_or(|(best_rank, _)| rank > best_rank) {
            best = Some((rank, wiring));
        }
    }
    let (_, wiring) = best?;
    Some(describe(&wiring, evidence))
}

/// Fewer oddities are not enough, because a wiring can hide the text as status reads.
fn mends_text(rewired: &Opening, as_wired: &Opening) -> bool {
    rewired.oddities * ODDITIES_FOR_ONE_LEFT < as_wired.oddities
        && rewired.data.len() >= as_wired.data.len() / 2
}

/// Lines that never move, although the initialisation needs them to.
pub(super) fn stuck_lines(evidence: &Evidence) -> Option<Doubt> {
    let stuck = stuck_mask(evidence, &read(evidence, &Rewiring::none()))?;
    let sign = "and apart from that the traffic is a valid initialisation";
    Some(flat(stuck, sign, evidence))
}

fn stuck_mask(evidence: &Evidence, as_wired: &Opening) -> Option<u32> {
    let is_cut_short = as_wired.fit == InitFit::Partial && as_wired.data.is_empty();
    let starts_mid_stream = as_wired.fit == InitFit::None && plainest(evidence).is_plain_traffic();
    if as_wired.fit == InitFit::Whole || is_cut_short || starts_mid_stream {
        return None;
    }

    let flat_data = evidence.flat() & Line::DATA_MASK;
    let mut suspects: Vec<u32> = Line::in_mask(flat_data).map(Line::mask).collect();
    suspects.extend([flat_data & DB4_TO_7, flat_data & DB0_TO_3, flat_data]);
    let flat_rs = evidence.flat() & evidence.traffic.last_levels() & Line::Rs.mask();
    suspects.push(flat_rs);
    suspects.into_iter().find(|&stuck| {
        let wiring = Rewiring {
            stuck,
            ..Rewiring::none()
        };
        let opening = read(evidence, &wiring);
        // With several lines unknown, a short series fits too easily.
        let is_sure = stuck.count_ones() == 1 || opening.function_sets > 1;
        stuck != 0 && opening.fit == InitFit::Whole && is_sure
    })
}

/// On four lines and on eight, where the capture allows that.
fn readings(evidence: &Evidence, wiring: &Rewiring) -> Vec<Opening> {
    let setup = &evidence.setup;
    let mut readings = Vec::new();
    for width in [BusWidth::Four, BusWidth::Eight] {
        let is_captured = u32::from(width.mask()) & !setup.lines == 0;
        if is_captured && setup.bus.is_none_or(|bus| bus == width) {
            readings.push(Opening::read(setup, evidence.opening, wiring, width));
        }
    }
    readings
}

fn read(evidence: &Evidence, wiring: &Rewiring) -> Opening {
    Opening::best_of(readings(evidence, wiring))
}

/// The reading as wired that most speaks for, whether or not it is an initialisation.
fn plainest(evidence: &Evidence) -> Opening {
    let readings = readings(evidence, &Rewiring::none()).into_iter();
    let plainest = readings.max_by_key(Opening::weight);
    plainest.unwrap_or_default()
}

fn letters_in(opening: &Opening) -> usize {
    let mut letters = opening.data.clone();
    letters.retain(u8::is_ascii_alphanumeric);
    letters.sort_unstable();
    letters.dedup();
    letters.len()
}

/// The usual mistakes, the most likely first.
fn crossings(evidence: &Evidence) -> Vec<Rewiring> {
    let captured = evidence.setup.lines & !Line::Vdd.mask();
    let lines: Vec<Line> = Line::in_mask(captured).collect();
    let mut wirings = vec![with_data_order(&[7, 6, 5, 4])];
    if captured & DB0_TO_3 != 0 {
        wirings.push(with_data_order(&[7, 6, 5, 4, 3, 2, 1, 0]));
        wirings.push(with_data_order(&[4, 5, 6, 7, 0, 1, 2, 3]));
    }
    for (index, &one) in lines.iter().enumerate() {
        for &other in &lines[index + 1..] {
            let mut wiring = Rewiring::none();
            wiring.probes.swap(one as usize, other as usize);
            wirings.push(wiring);
        }
    }

    // A line that never moves is stuck, and not inverted.
    let moved = evidence.traffic.moved() & !Line::E.mask();
    let mut inversions: Vec<u32> = Line::in_mask(captured & moved).map(Line::mask).collect();
    inversions.push(captured & Line::DATA_MASK);
    inversions.push(captured & !Line::E.mask());
    for inverted in inversions {
        wirings.push(Rewiring {
            inverted,
            ..Rewiring::none()
        });
    }
    for order in permutations(&[4, 5, 6, 7]) {
        wirings.push(with_data_order(&order));
    }
    wirings.retain(|wiring| *wiring != Rewiring::none());
    // Reads in which a module answers show that RW is right.
    let reads = [Operation::Status, Operation::ReadData].map(|read| evidence.traffic.of(read));
    let has_answers = reads.iter().any(|reads| reads.with_late_data > 0);
    if has_answers && evidence.traffic.of(Operation::WriteData).count > 0 {
        wirings.retain(|wiring| wiring.changed_lines() & Line::Rw.mask() == 0);
    }
    wirings
}

/// `probes` carry the highest data lines, from the lowest of them up.
fn with_data_order(probes: &[usize]) -> Rewiring {
    let mut wiring = Rewiring::none();
    for (line, &probe) in (8 - probes.len()..).zip(probes) {
        wiring.probes[line] = Line::data(probe);
    }
    wiring
}

fn describe(wiring: &Rewiring, evidence: &Evidence) -> Doubt {
    let lines = wiring.changed_lines();
    let mut moves = Vec::new();
    for (&line, &probe) in Line::ALL.iter().zip(&wiring.probes) {
        if line != probe {
            moves.push(format!("{line} on {probe}"));
        }
    }

    let names = Line::list(lines);
    let (code, fault) = if wiring.inverted != 0 {
        (HintCode::InvertedLine, format!("{names} inverted"))
    } else if *wiring == with_data_order(&[7, 6, 5, 4]) {
        (HintCode::DataReversed, "DB4-7 in reverse order".into())
    } else if *wiring == with_data_order(&[7, 6, 5, 4, 3, 2, 1, 0]) {
        (HintCode::DataReversed, "DB0-7 in reverse order".into())
    } else if lines.count_ones() == 2 {
        let names = names.replace(", ", " and ");
        (HintCode::SwappedLines, format!("{names} swapped"))
    } else {
        (HintCode::SwappedLines, moves.join(", "))
    };
    let finding = format!("The traffic is a valid initialisation with {fault}.");
    let mut cure = check_wires(lines, evidence);
    if wiring.inverted == 0 {
        cure += " If they are right, check the pin numbers in the firmware and in --map.";
    }
    Doubt::of_lines(code, lines, finding, cure)
}
