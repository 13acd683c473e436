//! Tries other wirings on a capture whose start is no usual initialisation. If one of them makes
//! it one, that is how the probes or the wires really are.

use lcdhil_record::HintCode;
use lcdhil_spec::{BusWidth, Line};

use super::probes::{check_wires, flat};
use super::{Doubt, Evidence};
use crate::channels::permutations;
use crate::masks::{DB0_TO_3, DB4_TO_7};
use crate::opening::{InitFit, Opening, Rewiring};

/// A wiring that changes only the text must give this many different letters and digits.
const MIN_LETTERS: usize = 3;

/// Lines that are swapped, reversed or inverted.
pub(super) fn crossed_lines(evidence: &Evidence) -> Option<Doubt> {
    let as_wired = read(evidence, &Rewiring::none());
    let is_text_wrong = as_wired.fit == InitFit::Whole && has_no_text(&as_wired);
    if as_wired.fit != InitFit::None && !is_text_wrong {
        return None;
    }

    let mut best: Option<(usize, Rewiring)> = None;
    for wiring in crossings(evidence) {
        let opening = read(evidence, &wiring);
        let letters = letters_in(&opening);
        let is_better_text = letters >= MIN_LETTERS
            && letters > letters_in(&as_wired)
            && opening.data.iter().all(|code| (b' '..=b'~').contains(code));
        if opening.fit != InitFit::Whole || (is_text_wrong && !is_better_text) {
            continue;
        }
        if best.is_none_or(|(most, _)| letters > most) {
            best = Some((letters, wiring));
        }
    }
    let (_, wiring) = best?;
    Some(describe(&wiring, evidence))
}

/// Lines that never move, although the initialisation needs them to.
pub(super) fn stuck_lines(evidence: &Evidence) -> Option<Doubt> {
    let as_wired = read(evidence, &Rewiring::none());
    let is_cut_short = as_wired.fit == InitFit::Partial && as_wired.data.is_empty();
    if as_wired.fit == InitFit::Whole || is_cut_short {
        return None;
    }

    let flat_data = evidence.flat() & Line::DATA_MASK;
    let mut suspects: Vec<u32> = Line::in_mask(flat_data).map(Line::mask).collect();
    suspects.extend([flat_data & DB4_TO_7, flat_data & DB0_TO_3, flat_data]);
    let flat_rs = evidence.flat() & evidence.traffic.last_levels() & Line::Rs.mask();
    suspects.push(flat_rs);
    for stuck in suspects {
        let wiring = Rewiring {
            stuck,
            ..Rewiring::none()
        };
        let opening = read(evidence, &wiring);
        // With several lines unknown, a short series fits too easily.
        let is_sure = stuck.count_ones() == 1 || opening.function_sets > 1;
        if stuck != 0 && opening.fit == InitFit::Whole && is_sure {
            let sign = "and apart from that the traffic is a valid initialisation";
            return Some(flat(stuck, sign, evidence));
        }
    }
    None
}

/// The better of the readings on four and on eight lines.
fn read(evidence: &Evidence, wiring: &Rewiring) -> Opening {
    let setup = &evidence.setup;
    let mut best = Opening::default();
    for width in [BusWidth::Four, BusWidth::Eight] {
        let is_captured = u32::from(width.mask()) & !setup.lines == 0;
        if !is_captured || setup.bus.is_some_and(|bus| bus != width) {
            continue;
        }
        let opening = Opening::read(setup, evidence.opening, wiring, width);
        if opening.fit > best.fit {
            best = opening;
        }
    }
    best
}

fn letters_in(opening: &Opening) -> usize {
    let mut letters = opening.data.clone();
    letters.retain(u8::is_ascii_alphanumeric);
    letters.sort_unstable();
    letters.dedup();
    letters.len()
}

/// Text in another script has no Latin letters either, but it avoids the ROM's empty columns.
fn has_no_text(opening: &Opening) -> bool {
    let data = &opening.data;
    let has_empty_code = data.iter().any(|code| (0x80..0xA0).contains(code));
    data.is_empty() || (has_empty_code && !data.iter().any(u8::is_ascii_alphabetic))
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
    let mut lines = wiring.inverted;
    let mut moves = Vec::new();
    for (&line, &probe) in Line::ALL.iter().zip(&wiring.probes) {
        if line != probe {
            lines |= line.mask();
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
