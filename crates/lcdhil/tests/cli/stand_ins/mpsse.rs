//! Reads the bridge's bytes by the opcodes of FTDI's AN_108, with no help from the virtual chip.

use lcdhil_standin::ControlRequest;

use super::{BENCH, Lab, reference_bench};

/// Request 0x0B sets the bit mode. The mode is the high byte of the value, and MPSSE is mode 2.
const START_MPSSE: ControlRequest = ControlRequest {
    request: 0x0B,
    value: 0x0200,
};

const CLOCK_TMS: u8 = 0x4B;
const SET_DIVISOR: u8 = 0x86;
const SET_LOW_PORT: u8 = 0x80;
const SET_HIGH_PORT: u8 = 0x82;

// The pins of the low port, as in `BENCH`. The high port is DB0 to DB7.
const E: u8 = 1 << 3;
const RS: u8 = 1 << 6;
const RW: u8 = 1 << 7;

#[derive(Clone, Copy, Default)]
struct Port {
    levels: u8,
    outputs: u8,
}

impl Port {
    fn from_operands(operands: &[u8]) -> Self {
        Self {
            levels: operands[0],
            outputs: operands[1],
        }
    }

    fn is_high(self, pin: u8) -> bool {
        self.levels & pin != 0
    }
}

fn operand_count(opcode: u8) -> usize {
    match opcode {
        SET_LOW_PORT | SET_HIGH_PORT | CLOCK_TMS | SET_DIVISOR => 2,
        // Clock for a number of bytes.
        0x8F => 2,
        // Clock for a number of bits.
        0x8E => 1,
        // Read the low port; read the high port; send the answers at once.
        0x81 | 0x83 | 0x87 => 0,
        // Turn off loopback, divide by 5, three-phase clocking and adaptive clocking.
        0x85 | 0x8A | 0x8D | 0x97 => 0,
        // Deliberately bad: the chip echoes them, which AN_135 uses to get in step.
        0xAA | 0xAB => 0,
        other => panic!("{other:#04x} is not expected"),
    }
}

/// The data bytes that the commands write to the module. They must never drive DB during a read.
fn data_written(mut commands: &[u8]) -> Vec<u8> {
    let mut control = Port::default();
    let mut data = Port::default();
    let mut written = Vec::new();
    while let Some((&opcode, rest)) = commands.split_first() {
        let (operands, later_commands) = rest.split_at(operand_count(opcode));
        if opcode == SET_LOW_PORT {
            let next = Port::from_operands(operands);
            let e_falls = control.is_high(E) && !next.is_high(E);
            if e_falls && control.is_high(RS) && !control.is_high(RW) {
                written.push(data.levels);
            }
            control = next;
        } else if opcode == SET_HIGH_PORT {
            data = Port::from_operands(operands);
        }
        if control.is_high(E) && control.is_high(RW) {
            assert_eq!(data.outputs, 0, "DB is an output during a read");
        }
        commands = later_commands;
    }
    written
}

#[test]
fn the_bridge_gets_only_documented_commands() {
    let lab = Lab::new(BENCH, &[]);
    lab.desk.json("run --plan quick", 0);
    let state = lab.devices.state();
    assert!(state.control_requests.contains(&START_MPSSE));
    let written = data_written(&state.commands);
    let name = b"WH1602B";
    assert!(written.windows(name.len()).any(|text| text == name));
}

/// The widths in ns of the pulses that single TMS commands make on E.
fn clocked_pulses_ns(mut commands: &[u8]) -> Vec<f64> {
    let mut period_ns = 0.0;
    let mut widths = Vec::new();
    while let Some((&opcode, rest)) = commands.split_first() {
        let (operands, later_commands) = rest.split_at(operand_count(opcode));
        if opcode == SET_DIVISOR {
            let divisor = u16::from_le_bytes([operands[0], operands[1]]);
            period_ns = (1.0 + f64::from(divisor)) * 2.0 / 60e6 * 1e9;
        } else if opcode == CLOCK_TMS {
            let last_bit = operands[0];
            assert!(last_bit < 7, "bit 7 goes to TDI, and not to TMS");
            let bits = operands[1] & 0x7F;
            if last_bit > 1 && bits == (1 << last_bit) - 1 {
                widths.push(f64::from(last_bit) * period_ns);
            }
        }
        commands = later_commands;
    }
    widths
}

/// The WH1602B allows a pulse of 140 ns, and four periods of 30 MHz are the most that fit in it.
#[test]
fn the_sweep_sends_pulses_under_the_limit() {
    let config = "plans.limits = ['margins']\n".to_owned() + &reference_bench();
    let lab = Lab::new(&config, &[]);
    lab.desk.json("run --plan limits", 0);
    let widths = clocked_pulses_ns(&lab.devices.state().commands);
    assert!(widths.iter().any(|width| (width - 133.3).abs() < 0.1));
}
