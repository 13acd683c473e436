//! The bytes are worked out from AN_108, for the usual map with a level shifter:
//! E on AD3 (0x08), /OE on AD4 (0x10), DIR on AD5 (0x20), RS on AD6 (0x40), RW on AD7 (0x80).

use lcdhil_devices::settings::{Pin, PinMap};
use lcdhil_spec::{BusWidth, load_profile};

use super::*;
use crate::short_cycle::{LineChange, LineGroup, Place, Width};

fn buffer() -> MpsseBuffer {
    let map = PinMap {
        dir: Some(Pin(5)),
        oe: Some(Pin(4)),
        ..PinMap::default()
    };
    let layout = PinLayout::new(&map, BusWidth::Eight);
    let pins = layout.safe_pins();
    MpsseBuffer::new(layout, pins)
}

fn timing() -> BusTiming {
    BusTiming {
        setup: Time::ns(100),
        write_pulse: Time::ns(200),
        read_pulse: Time::ns(800),
        hold: Time::ns(100),
        turnaround: Time::ns(300),
        cycle: Time::ZERO,
        ..BusTiming::new(&load_profile("WH1602B").unwrap(), Time::ZERO)
    }
}

#[test]
fn a_write_sets_the_lines_and_then_pulses_e() {
    let mut buffer = buffer();
    buffer.write(true, 0x41, 0xFF, &timing());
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
    assert_eq!(buffer.bytes, expected.concat());
}

#[test]
fn a_read_releases_the_bus_before_rw_rises_and_takes_it_back_after_rw_falls() {
    let mut buffer = buffer();
    buffer.drive(false, 0xFF);
    buffer.bytes.clear();
    let read = Read {
        operation: Operation::Status,
        left_on_bus: 0xFF,
        mask: 0xFF,
        expected: Some(ExpectedLevels {
            levels: 0,
            lines: 0xFF,
        }),
    };
    let rise = buffer.begin_read(false, &timing());
    buffer.end_read(read, rise, &timing());
    buffer.drive(false, 0x00);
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
    assert_eq!(buffer.bytes, expected.concat());
}

#[test]
fn the_safe_state_has_e_low_the_shifter_off_and_the_bus_released() {
    let commands = buffer().layout.safe_commands();
    assert_eq!(commands[..6], [0x80, 0x10, 0xF8, 0x82, 0x00, 0x00]);
    assert_eq!(commands[11..17], [0x80, 0x30, 0xF8, 0x82, 0x00, 0x00]);
}

/// The reference wiring adds the clock on AD0 (0x01), the latch on AD1 (0x02) and the power switch
/// on AD2 (0x04). Returns the bytes of one short write, after the bus has been turned round.
fn short_write(width: Width, change: Option<LineChange>) -> Vec<u8> {
    let layout = PinLayout::new(&PinMap::reference(), BusWidth::Eight);
    let pins = layout.safe_pins();
    let mut buffer = MpsseBuffer::new(layout, pins);
    let cycle = ShortCycle { width, change };
    buffer.short(Operation::WriteData, 0x41, 0xFF, cycle, &timing());
    let turn_round = [0x80, 0x26, 0xFF, 0x80, 0x66, 0xFF, 0x82, 0x41, 0xFF];
    assert_eq!(buffer.bytes[..turn_round.len()], turn_round);
    buffer.bytes.split_off(turn_round.len())
}

/// AN_108, 3.5.1: 0x4B, the number of bits less one, then the bits from the lowest. Bit 7 is TDI.
#[test]
fn one_tms_command_makes_a_short_pulse() {
    let expected: [&[u8]; 3] = [
        &[0x8E, 2],
        &[0x4B, 4, 0b1000_1111], // high for 4 periods, 133 ns, then low; the latch stays open
        &[0x8E, 2],
    ];
    let bytes = short_write(Width::AtMost(Time::ns(140)), None);
    assert_eq!(bytes, expected.concat());
}

/// AN_108, 3.8.2: the clock is 60 MHz / ((1 + divisor) * 2).
#[test]
fn the_latch_opens_half_a_period_before_e_falls() {
    let change = LineChange {
        lines: LineGroup::Data,
        place: Place::BeforeFall,
        gap: Time::ns(33),
    };
    let expected: [&[u8]; 10] = [
        &[0x82, 0xBE, 0xFF],     // every data line is wrong
        &[0x4B, 0, 0b0000_0000], // the latch closes
        &[0x82, 0x41, 0xFF],     // the right byte waits behind it
        &[0x8E, 2],
        &[0x86, 1, 0],           // a period of 67 ns
        &[0x4B, 0, 0b0111_1111], // E rises
        &[0x8E, 0],
        &[0x4B, 1, 0b1000_0001], // the latch opens within E's last period, and E falls
        &[0x86, 0, 0],
        &[0x8E, 2],
    ];
    let bytes = short_write(Width::AtLeast(Time::ns(200)), Some(change));
    assert_eq!(bytes, expected.concat());
}
