//! The virtual module's liquid crystal: which dots are driven, and how far they have followed.

use std::collections::VecDeque;

use lcdhil_base::{Celsius, Hertz, Time};
use lcdhil_protocol::{Controller, Glyph};
use lcdhil_spec::Glass;

use crate::dice::{Dice, Spread, spread};
use crate::fault::Fault;
use crate::optical_fault::OpticalFault;

pub(crate) const DOTS_ACROSS: usize = 5;
pub(crate) const DOTS_DOWN: usize = 8;
const ALL_DOTS: u8 = 0b11111;
/// The address at which the controller's second line starts.
const SECOND_LINE: u8 = 0x40;
/// The HD44780U has 40 segment lines of its own.
const OWN_CHARACTERS: u8 = 8;
/// The HD44780U's blink changes every 409.6 ms at 250 kHz.
const CLOCKS_PER_BLINK_PHASE: f64 = 102_400.0;

/// The time constant at 25 °C. From 10 % to 90 % takes 2.2 of them.
const TIME_CONSTANT_MS: Spread = spread(40.0, 70.0, 100.0);
const ROOM: Celsius = Celsius(25.0);
/// The crystal is twice as slow for each such step of cold.
const KELVIN_PER_DOUBLING: f64 = 10.0;
/// After this many time constants, nothing is left of an earlier pattern.
const TIME_CONSTANTS_TO_SETTLE: f64 = 6.0;
const MAX_REMEMBERED: usize = 16;
const HOT: Celsius = Celsius(45.0);
/// With `OpticalFault::WrongRom`, the first is drawn as the second.
const WRONG_CHARACTER: (u8, u8) = (b'R', b'P');
/// Keeps these draws apart from the module's, which have the same seed.
const SEED_OFFSET: u64 = 0x6c61_7373;

/// What the controller drove from a moment on.
struct Driven {
    since: Time,
    /// `None` with no power.
    controller: Option<Controller>,
}

/// Where a fault of the glass is.
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    column: usize,
    x: usize,
    y: usize,
}

/// What the crystal's speed and the blink depend on.
#[derive(Clone, Copy)]
pub(crate) struct Conditions {
    pub(crate) temperature: Celsius,
    pub(crate) oscillator: Hertz,
}

pub(crate) struct VirtualGlass {
    glass: Glass,
    faults: Vec<OpticalFault>,
    place: Place,
    time_constant: Time,
    /// Oldest first.
    history: VecDeque<Driven>,
}

impl VirtualGlass {
    pub(crate) fn new(glass: &Glass, seed: Option<u64>, faults: &[Fault]) -> Self {
        let mut dice = Dice::new(seed.map(|seed| seed ^ SEED_OFFSET));
        let mut index_below = |count: usize, typical: f64| {
            (dice.draw(spread(0.0, typical, 1.0)) * count as f64) as usize
        };
        let place = Place {
            row: index_below(glass.size.rows.into(), 0.0),
            column: index_below(glass.size.columns.into(), 0.6),
            x: index_below(DOTS_ACROSS, 0.3),
            y: index_below(DOTS_DOWN, 0.3),
        };
        let mut optical = Vec::new();
        for fault in faults {
            if let Fault::Optical(fault) = fault {
                optical.push(*fault);
            }
        }
        Self {
            glass: glass.clone(),
            faults: optical,
            place,
            time_constant: Time::ms(1).scaled(dice.draw(TIME_CONSTANT_MS)),
            history: VecDeque::from([Driven {
                since: Time::ZERO,
                controller: None,
            }]),
        }
    }

    pub(crate) fn has(&self, fault: OpticalFault) -> bool {
        self.faults.contains(&fault)
    }

    /// Notes what is driven from `now` on. The dots are worked out only when a camera looks.
    pub(crate) fn follow(&mut self, now: Time, controller: Option<&Controller>) {
        let last = self.history.back();
        if last.is_some_and(|last| last.controller.as_ref() == controller) {
            return;
        }
        if self.history.len() == MAX_REMEMBERED {
            self.history.pop_front();
        }
        self.history.push_back(Driven {
            since: now,
            controller: controller.cloned(),
        });
    }

    pub(crate) fn is_powered_at(&self, time: Time) -> bool {
        self.driven_at(time).controller.is_some()
    }

    /// Each dot from 0 for off to 1 for on, line by line across the whole display.
    pub(crate) fn levels_at(&self, time: Time, conditions: Conditions) -> Vec<f32> {
        let cold = (ROOM.0 - conditions.temperature.0).max(0.0);
        let time_constant = self
            .time_constant
            .scaled((cold / KELVIN_PER_DOUBLING).exp2());
        let blink_phase = Time::from_seconds(CLOCKS_PER_BLINK_PHASE / conditions.oscillator.0);

        let mut now = time - time_constant.scaled(TIME_CONSTANTS_TO_SETTLE);
        let mut levels = Vec::new();
        while now < time {
            let controller = self.driven_at(now).controller.as_ref();
            let phase = now.0.div_euclid(blink_phase.0);
            let mut until = self.next_change_after(now).min(time);
            if controller.is_some_and(|controller| controller.blink) {
                until = until.min(Time((phase + 1) * blink_phase.0));
            }
            let targets = self.targets(controller, phase % 2 == 0, conditions.temperature);
            if levels.is_empty() {
                levels = targets;
            } else {
                let left = (-(until - now).as_ns() / time_constant.as_ns()).exp() as f32;
                for (level, target) in levels.iter_mut().zip(targets) {
                    *level = target + (*level - target) * left;
                }
            }
            now = until;
        }
        levels
    }

    fn driven_at(&self, time: Time) -> &Driven {
        let mut latest_first = self.history.iter().rev();
        let found = latest_first.find(|driven| driven.since <= time);
        found.unwrap_or(&self.history[0])
    }

    fn next_change_after(&self, time: Time) -> Time {
        let mut changes = self.history.iter().map(|driven| driven.since);
        changes.find(|&since| since > time).unwrap_or(Time::MAX)
    }

    fn targets(
        &self,
        controller: Option<&Controller>,
        blink_is_on: bool,
        temperature: Celsius,
    ) -> Vec<f32> {
        let rows = usize::from(self.glass.size.rows);
        let columns = usize::from(self.glass.size.columns);
        let width = columns * DOTS_ACROSS;
        let mut targets = vec![0.0; width * rows * DOTS_DOWN];
        let Some(controller) = controller else {
            return targets;
        };
        let codes = self.codes(controller);
        let cursor = controller.cursor_place(&self.glass);
        for (row, codes) in codes.iter().enumerate() {
            for (column, &code) in codes.iter().enumerate() {
                let mut glyph = Glyph::default();
                if controller.on {
                    glyph = self.glyph(controller, code);
                    if cursor == Some((row, column)) {
                        self.add_cursor(&mut glyph, controller, blink_is_on);
                    }
                }
                self.add_faults(&mut glyph, row, column, temperature);
                for (y, dots) in glyph.into_iter().enumerate() {
                    let start = (row * DOTS_DOWN + y) * width + column * DOTS_ACROSS;
                    for x in 0..DOTS_ACROSS {
                        targets[start + x] = f32::from(dots & mask_of(x) != 0);
                    }
                }
            }
        }
        targets
    }

    fn codes(&self, controller: &Controller) -> Vec<Vec<u8>> {
        if !self.has(OpticalFault::NoShift) {
            return controller.codes(&self.glass);
        }
        let mut rows = Vec::new();
        for &address in &self.glass.row_addresses {
            let row = &controller.ddram[address.into()..];
            rows.push(row[..self.glass.size.columns.into()].to_vec());
        }
        rows
    }

    /// A character that has no drawing here is left blank.
    fn glyph(&self, controller: &Controller, mut code: u8) -> Glyph {
        if self.has(OpticalFault::WrongRom) && code == WRONG_CHARACTER.0 {
            code = WRONG_CHARACTER.1;
        }
        Controller::glyph(&controller.cgram, self.glass.rom, code).unwrap_or_default()
    }

    fn add_cursor(&self, glyph: &mut Glyph, controller: &Controller, blink_is_on: bool) {
        if controller.cursor && !self.has(OpticalFault::NoCursor) {
            glyph[DOTS_DOWN - 1] = ALL_DOTS;
        }
        if controller.blink && blink_is_on && !self.has(OpticalFault::NoBlink) {
            glyph.fill(ALL_DOTS);
        }
    }

    /// A segment line serves one place in both of the controller's lines, and a common line
    /// serves the whole of one.
    fn add_faults(&self, glyph: &mut Glyph, row: usize, column: usize, temperature: Celsius) {
        let place = self.place;
        let address = self.glass.row_addresses[row] + column as u8;
        let faulty_address = self.glass.row_addresses[place.row] + place.column as u8;
        let is_cell = address == faulty_address;
        let shares_segments = address % SECOND_LINE == faulty_address % SECOND_LINE;
        let shares_commons = address / SECOND_LINE == faulty_address / SECOND_LINE;
        let dot = mask_of(place.x);

        for fault in &self.faults {
            match fault {
                OpticalFault::DeadDot if is_cell => glyph[place.y] &= !dot,
                OpticalFault::StuckDot if is_cell => glyph[place.y] |= dot,
                OpticalFault::SegmentOpen if shares_segments => clear_column(glyph, dot),
                OpticalFault::HotSegment if shares_segments && temperature > HOT => {
                    clear_column(glyph, dot);
                }
                OpticalFault::SegmentShort if shares_segments => short_columns(glyph, place.x),
                OpticalFault::CommonOpen if shares_commons => glyph[place.y] = 0,
                OpticalFault::DeadCell if is_cell => glyph.fill(0),
                OpticalFault::DeadDriver if address % SECOND_LINE >= OWN_CHARACTERS => {
                    glyph.fill(0);
                }
                OpticalFault::DeadGlass => glyph.fill(0),
                _ => {}
            }
        }
    }
}

fn mask_of(x: usize) -> u8 {
    1 << (DOTS_ACROSS - 1 - x)
}

fn clear_column(glyph: &mut Glyph, mask: u8) {
    for dots in glyph {
        *dots &= !mask;
    }
}

fn short_columns(glyph: &mut Glyph, x: usize) {
    let left = x.min(DOTS_ACROSS - 2);
    let pair = mask_of(left) | mask_of(left + 1);
    for dots in glyph {
        if *dots & pair != 0 {
            *dots |= pair;
        }
    }
}

#[cfg(test)]
mod tests {
    use lcdhil_spec::Rom;
    use rstest::rstest;

    use super::*;

    const START: Time = Time::seconds(100);

    /// The level of the first dot, `after` the first cell was filled or began to blink.
    fn first_dot(blink: bool, after: Time, temperature: f64) -> f32 {
        let size = "16x2".parse().unwrap();
        let mut glass = VirtualGlass::new(&Glass::with_size(size, Rom::Japanese), None, &[]);
        let mut controller = Controller::default();
        controller.on = true;
        controller.blink = blink;
        if !blink {
            controller.ddram[0] = 0xFF;
        }
        glass.follow(START, Some(&controller));
        let conditions = Conditions {
            temperature: Celsius(temperature),
            oscillator: Hertz(250e3),
        };
        glass.levels_at(START + after, conditions)[0]
    }

    /// After one time constant, a dot has come 1 − 1/e of its way.
    #[rstest]
    #[case(25.0, 70)]
    #[case(-15.0, 16 * 70)]
    fn the_crystal_is_slower_when_cold(#[case] temperature: f64, #[case] time_constant_ms: i64) {
        let level = first_dot(false, Time::ms(time_constant_ms), temperature);
        assert!((level - 0.632).abs() < 0.001, "{level}");
    }

    /// Phase 250 begins at 250 × 409.6 ms = 102.4 s.
    #[test]
    fn the_blink_follows_the_oscillator() {
        assert!(first_dot(true, Time::ms(2400), 25.0) < 0.01);
        assert!(first_dot(true, Time::ms(2800), 25.0) > 0.99);
        assert!(first_dot(true, Time::ms(3210), 25.0) < 0.01);
    }
}
