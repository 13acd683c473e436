//! Pulses of E as MPSSE bytes, with a list of what the pins should then do.
//!
//! Every minimum time is made of clocked delays. The time that a pin command takes is not
//! documented, so it is counted as nothing, and USB gaps can only add to it.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line};

use super::mpsse::{self, Pins};
use super::pace::Pace;
use crate::config::PinMap;

/// The longest that one command has been reported to take, for sizing captures.
const LONGEST_COMMAND: Time = Time::ns(500);

/// A pin map as masks.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    rs: u16,
    rw: u16,
    e: u16,
    dir: u16,
    oe: u16,
    power: u16,
    /// The levels of the power pin that mean on.
    power_on: u16,
    /// The pins that each data byte sets.
    data: Box<[u16; 256]>,
    pub(crate) bus: BusWidth,
}

impl Layout {
    pub(crate) fn new(pins: &PinMap, bus: BusWidth) -> Self {
        let mask = |pin: Option<crate::config::Pin>| pin.map_or(0, |pin| pin.mask());
        let pins_of = |byte: usize| {
            pins.data_pins()
                .filter(|(bit, _)| (byte & usize::from(bus.mask())) >> bit & 1 == 1)
                .map(|(_, pin)| pin.mask())
                .sum()
        };
        Self {
            rs: pins.rs.mask(),
            rw: mask(pins.rw),
            e: pins.e.mask(),
            dir: mask(pins.dir),
            oe: mask(pins.oe),
            power: mask(pins.power),
            power_on: if pins.power_active_high { u16::MAX } else { 0 },
            data: Box::new(std::array::from_fn(pins_of)),
            bus,
        }
    }

    pub(crate) fn can_read(&self) -> bool {
        self.rw != 0
    }

    pub(crate) fn has_power_switch(&self) -> bool {
        self.power != 0
    }

    #[inline]
    fn all_data(&self) -> u16 {
        self.data[0xFF]
    }

    /// The data byte in the replies to one sampling of the bus.
    #[inline]
    pub(crate) fn data_in(&self, replies: &mut impl Iterator<Item = u8>) -> u8 {
        let pins = mpsse::ports(self.all_data()).fold(0, |pins, port| {
            pins | u16::from(replies.next().unwrap_or(0)) << (8 * port)
        });
        (0..8)
            .filter(|bit| self.data[1 << bit] & pins != 0)
            .fold(0, |byte, bit| byte | 1 << bit)
    }

    /// E, RS and RW low, the data lines let go, the shifter off and the power off.
    pub(crate) fn safe_pins(&self) -> Pins {
        Pins::default()
            .driving(self.rs | self.rw | self.e, 0)
            .driving(self.dir | self.oe, u16::MAX)
            .driving(self.power, !self.power_on)
    }

    /// Commands that reach `safe_pins` from any state. E's port goes first.
    pub(crate) fn safe_commands(&self) -> Vec<u8> {
        let (mut commands, pins) = (Vec::new(), self.safe_pins());
        // The shifter keeps pointing at the bridge, which has let go, until E has been low a while.
        for pins in [pins.driving(self.dir, 0), pins] {
            mpsse::ports(pins.outputs | self.all_data())
                .for_each(|port| mpsse::set_port(&mut commands, port, pins));
            mpsse::delay(&mut commands, Time::us(2));
        }
        commands
    }
}

/// One pulse of E, as commanded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pulse {
    pub(crate) operation: Operation,
    /// What a write drives; for a read, what the host left on the bus before it.
    pub(crate) data: u8,
    /// The data lines that count.
    pub(crate) mask: u8,
    /// The bridge samples the bus and replies.
    pub(crate) sampled: bool,
    /// What a good module answers: `(levels, lines that count)`.
    pub(crate) expected: Option<(u8, u8)>,
    /// The earliest that E can rise, and the least that it stays high.
    pub(crate) rise: Time,
    pub(crate) width: Time,
}

/// A place in a program where E is low and a batch or a capture may end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cut {
    pub(crate) bytes: usize,
    pub(crate) pulses: usize,
    pub(crate) replies: usize,
    /// The longest that the commands up to here should take.
    pub(crate) longest: Time,
    /// The same, up to the end of the last pulse.
    pub(crate) longest_to_pulse: Time,
}

pub(crate) struct Program {
    pub(crate) layout: Layout,
    pub(crate) pins: Pins,
    pub(crate) bytes: Vec<u8>,
    pub(crate) pulses: Vec<Pulse>,
    pub(crate) cuts: Vec<Cut>,
    /// The time in clocked delays so far.
    pub(crate) clocked: Time,
    commands: i64,
    replies: usize,
    longest_to_pulse: Time,
    /// The host may not drive the bus before this.
    module_drives_until: Time,
}

impl Program {
    pub(crate) fn new(layout: Layout, pins: Pins) -> Self {
        Self {
            layout,
            pins,
            bytes: Vec::new(),
            pulses: Vec::new(),
            cuts: vec![Cut::default()],
            clocked: Time::ZERO,
            commands: 0,
            replies: 0,
            longest_to_pulse: Time::ZERO,
            module_drives_until: Time::ZERO,
        }
    }

    fn longest(&self) -> Time {
        self.clocked + LONGEST_COMMAND * self.commands
    }

    #[inline]
    pub(crate) fn cut(&mut self) {
        let (bytes, pulses, replies) = (self.bytes.len(), self.pulses.len(), self.replies);
        if self.cuts.last().is_none_or(|last| last.bytes < bytes) {
            self.cuts.push(Cut {
                bytes,
                pulses,
                replies,
                longest: self.longest(),
                longest_to_pulse: self.longest_to_pulse,
            });
        }
    }

    #[inline]
    pub(crate) fn wait(&mut self, time: Time) {
        let (time, commands) = mpsse::delay(&mut self.bytes, time);
        (self.clocked, self.commands) = (self.clocked + time, self.commands + commands);
    }

    #[inline]
    fn set(&mut self, pins: Pins) {
        for port in
            mpsse::ports((pins.levels ^ self.pins.levels) | (pins.outputs ^ self.pins.outputs))
        {
            mpsse::set_port(&mut self.bytes, port, pins);
            self.commands += 1;
        }
        self.pins = pins;
    }

    #[inline]
    fn set_level(&mut self, mask: u16, high: bool) {
        self.set(self.pins.driving(mask, if high { mask } else { 0 }));
    }

    pub(crate) fn power(&mut self, on: bool) {
        self.set(self.pins.driving(
            self.layout.power,
            if on {
                self.layout.power_on
            } else {
                !self.layout.power_on
            },
        ));
    }

    /// Puts `data` on the bus with RW low, turning the bus round first if the module had it.
    #[inline]
    pub(crate) fn drive(&mut self, rs: bool, data: u8) {
        let Layout {
            rs: rs_pin,
            rw,
            dir,
            oe,
            ..
        } = self.layout;
        let all = self.layout.all_data();
        if self.pins.outputs & all != all {
            self.wait(self.module_drives_until - self.clocked);
            self.set(self.pins.driving(rw | oe, 0).driving(dir, dir));
        }
        self.set(
            self.pins
                .driving(rw, 0)
                .driving(rs_pin, if rs { rs_pin } else { 0 })
                .driving(all, self.layout.data[usize::from(data)]),
        );
    }

    /// Raises one line alone. With RW or E low throughout, the module never drives the bus.
    pub(crate) fn raise_alone(&mut self, line: Line, time: Time) {
        let mask = match line {
            Line::Rs => self.layout.rs,
            Line::Rw => self.layout.rw,
            Line::E => self.layout.e,
            _ => self.layout.data[usize::from(line.mask() as u8)],
        };
        for high in [true, false] {
            self.set_level(mask, high);
            self.wait(time);
        }
        self.longest_to_pulse = self.longest();
    }

    #[inline]
    fn raise_enable(&mut self, pace: &Pace) -> Time {
        let cycle_left = self
            .pulses
            .last()
            .map_or(Time::ZERO, |last| last.rise + pace.cycle - self.clocked);
        self.wait(pace.setup.max(cycle_left));
        self.set_level(self.layout.e, true);
        self.clocked
    }

    #[inline]
    fn lower_enable(&mut self, pulse: Pulse, pace: &Pace) {
        self.set_level(self.layout.e, false);
        self.pulses.push(Pulse {
            width: self.clocked - pulse.rise,
            ..pulse
        });
        self.wait(pace.hold);
        self.longest_to_pulse = self.longest();
    }

    #[inline]
    pub(crate) fn write(&mut self, rs: bool, data: u8, mask: u8, pace: &Pace) {
        self.drive(
            rs,
            if pace.late_data.is_some() {
                data ^ mask
            } else {
                data
            },
        );
        let rise = self.raise_enable(pace);
        self.wait(pace.write_pulse);
        if let Some(setup) = pace.late_data {
            self.drive(rs, data);
            self.wait(setup);
        }
        self.lower_enable(
            Pulse {
                operation: Operation::of(rs, false),
                data,
                mask,
                sampled: false,
                expected: None,
                rise,
                width: Time::ZERO,
            },
            pace,
        );
    }

    /// Lets go of the bus and raises E, so that the module drives it until `end_read`.
    #[inline]
    pub(crate) fn begin_read(&mut self, rs: bool, pace: &Pace) -> Time {
        let Layout {
            rs: rs_pin,
            rw,
            dir,
            ..
        } = self.layout;
        self.set(self.pins.releasing(self.layout.all_data()));
        self.set(
            self.pins
                .driving(rw, rw)
                .driving(dir, 0)
                .driving(rs_pin, if rs { rs_pin } else { 0 }),
        );
        let rise = self.raise_enable(pace);
        self.wait(pace.read_pulse);
        rise
    }

    #[inline]
    pub(crate) fn end_read(&mut self, pulse: Pulse, pace: &Pace) {
        for port in mpsse::ports(if pulse.sampled {
            self.layout.all_data()
        } else {
            0
        }) {
            mpsse::read_port(&mut self.bytes, port);
            (self.commands, self.replies) = (self.commands + 1, self.replies + 1);
        }
        self.module_drives_until = self.clocked + pace.turnaround;
        self.lower_enable(pulse, pace);
    }

    /// Ends the program so that the next one may start at once.
    pub(crate) fn finish(&mut self, pace: &Pace) {
        if let Some(last) = self.pulses.last() {
            self.wait((last.rise + pace.cycle).max(self.module_drives_until) - self.clocked);
        }
        self.cut();
    }
}

#[cfg(test)]
mod tests {
    //! The bytes are worked out by hand from AN_108, for the usual map with a level shifter:
    //! E on AD3 (0x08), /OE on AD4 (0x10), DIR on AD5 (0x20), RS on AD6 (0x40), RW on AD7 (0x80).

    use super::*;
    use crate::config::Pin;

    fn start() -> (Program, Pace) {
        let layout = Layout::new(
            &PinMap {
                dir: Some(Pin(5)),
                oe: Some(Pin(4)),
                ..PinMap::default()
            },
            BusWidth::Eight,
        );
        let base = Pace::new(&lcdhil_spec::load_profile("WH1602B").unwrap(), Time::ZERO);
        let [setup, write_pulse, read_pulse, hold, turnaround] =
            [100, 200, 800, 100, 300].map(Time::ns);
        let pins = layout.safe_pins();
        (
            Program::new(layout, pins),
            Pace {
                setup,
                write_pulse,
                read_pulse,
                hold,
                turnaround,
                cycle: Time::ZERO,
                ..base
            },
        )
    }

    #[test]
    fn a_write_sets_the_lines_and_then_pulses_e() {
        let (mut program, pace) = start();
        program.write(true, 0x41, 0xFF, &pace);
        let expected: [&[u8]; 8] = [
            &[0x80, 0x20, 0xF8], // shifter on, towards the module
            &[0x80, 0x60, 0xF8], // RS high
            &[0x82, 0x41, 0xFF], // ACBUS drives 'A'
            &[0x8E, 2],          // 3 periods
            &[0x80, 0x68, 0xF8], // E high
            &[0x8E, 5],
            &[0x80, 0x60, 0xF8], // E low
            &[0x8E, 2],
        ];
        assert_eq!(program.bytes, expected.concat());
    }

    #[test]
    fn a_read_lets_go_before_rw_rises_and_takes_the_bus_back_after_rw_falls() {
        let (mut program, pace) = start();
        program.drive(false, 0xFF);
        program.bytes.clear();
        let rise = program.begin_read(false, &pace);
        program.end_read(
            Pulse {
                operation: Operation::Status,
                data: 0xFF,
                mask: 0xFF,
                sampled: true,
                expected: None,
                rise,
                width: Time::ZERO,
            },
            &pace,
        );
        program.drive(false, 0x00);
        let expected: [&[u8]; 11] = [
            &[0x82, 0xFF, 0x00], // ACBUS becomes inputs
            &[0x80, 0x80, 0xF8], // RW high, shifter towards the bridge
            &[0x8E, 2],
            &[0x80, 0x88, 0xF8], // E high
            &[0x8F, 2, 0],       // 24 periods
            &[0x83],             // sample ACBUS
            &[0x80, 0x80, 0xF8], // E low
            &[0x8E, 2],
            &[0x8E, 5],          // the rest of the turnaround
            &[0x80, 0x20, 0xF8], // RW low, shifter towards the module
            &[0x82, 0x00, 0xFF],
        ];
        assert_eq!(program.bytes, expected.concat());
    }

    #[test]
    fn the_safe_state_has_e_low_the_shifter_off_and_the_bus_released() {
        let commands = start().0.layout.safe_commands();
        assert_eq!(commands[..6], [0x80, 0x10, 0xF8, 0x82, 0x00, 0x00]);
        assert_eq!(commands[11..17], [0x80, 0x30, 0xF8, 0x82, 0x00, 0x00]);
    }
}
