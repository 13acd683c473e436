//! The presets of multimeters and oscilloscopes.

use lcdhil_base::Time;
use lcdhil_spec::{Dimension, Quantity};

use super::preset::{Commands, Preset, SCPI, Speech};
use crate::settings::address::Framing;

/// Only an oscilloscope has these.
const OSCILLOSCOPE_KEYS: [&str; 5] = ["arm", "is-armed", "is-triggered", "top", "base"];

/// The first is the default.
pub(super) const PRESETS: &[Preset] = &[
    Preset::scpi("multimeter", &[]),
    Preset::text(
        "34401a",
        Speech {
            framing: Framing::eight_bits(2),
            // With no handshake, it needs time for each line.
            pause_after_setting: Time::ms(100),
            // Only its serial port needs `SYST:REM`. On GPIB that is an error, which `*CLS` clears.
            commands: &[("setup", "SYST:REM\n*CLS")],
            ..SCPI
        },
    ),
    Preset::scpi("keysight-scope", KEYSIGHT),
    Preset::scpi("rigol-scope", RIGOL),
];

// Both show -1.5 V to 6.5 V, and at least 250 ns on each side of the edge.

/// InfiniiVision. Reading `:AER?` or `:TER?` clears it. Bit 3 of the condition is set while it runs.
const KEYSIGHT: Commands = &[
    ("e-rise", ":MEAS:RIS? CHAN1"),
    ("e-fall", ":MEAS:FALL? CHAN1"),
    (
        "arm",
        ":STOP\n*OPC?\n\
         :CHAN{channel}:DISP 1\n:CHAN{channel}:COUP DC\n:CHAN{channel}:INV 0\n\
         :CHAN{channel}:SCAL 1\n:CHAN{channel}:OFFS 2.5\n\
         :ACQ:TYPE NORM\n:TIM:MODE MAIN\n:TIM:REF CENT\n:TIM:SCAL 50E-9\n:TIM:POS 0\n\
         :TRIG:MODE EDGE\n:TRIG:EDGE:SOUR CHAN{channel}\n:TRIG:EDGE:SLOP {slope}\n\
         :TRIG:EDGE:LEV {level}\n:TRIG:SWE NORM\n\
         :MEAS:DEF THR,ABS,{vih},{level},{vil},CHAN{channel}\n\
         :AER?\n:TER?\n:SING",
    ),
    ("is-armed", ":AER? == 1"),
    ("is-triggered", ":OPER:COND? & 8 == 0\n:TER? == 1"),
];

/// DS1000Z. Its thresholds are whole percentages of the pulse's height, which must stay in order.
/// Its offset has the other sign.
const RIGOL: Commands = &[
    ("e-rise", ":MEAS:ITEM? RTIM,CHAN1"),
    ("e-fall", ":MEAS:ITEM? FTIM,CHAN1"),
    (
        "arm",
        ":STOP\n\
         :CHAN{channel}:DISP 1\n:CHAN{channel}:COUP DC\n:CHAN{channel}:INV 0\n\
         :CHAN{channel}:SCAL 1\n:CHAN{channel}:OFFS -2.5\n\
         :ACQ:TYPE NORM\n:TIM:MODE MAIN\n:TIM:SCAL 0.00000005\n:TIM:OFFS 0\n\
         :TRIG:MODE EDGE\n:TRIG:EDG:SOUR CHAN{channel}\n:TRIG:EDG:SLOP {slope}\n\
         :TRIG:EDG:LEV {level}\n\
         :MEAS:SET:MIN 5\n:MEAS:SET:MAX 95\n:MEAS:SET:MID {level-percent}\n\
         :MEAS:SET:MIN {vil-percent}\n:MEAS:SET:MAX {vih-percent}\n\
         :CLE\n:SING",
    ),
    ("is-armed", ":TRIG:STAT? == WAIT"),
    ("is-triggered", ":TRIG:STAT? == STOP"),
    ("top", ":MEAS:ITEM? VTOP,CHAN{channel}"),
    ("base", ":MEAS:ITEM? VBAS,CHAN{channel}"),
];

pub(super) fn commands() -> Vec<(&'static str, &'static str)> {
    let mut commands = Vec::new();
    for &quantity in Quantity::ALL {
        let query = match quantity.dimension() {
            Dimension::Voltage => "MEAS:VOLT:DC?",
            Dimension::Current => "MEAS:CURR:DC?",
            Dimension::Time => "",
        };
        commands.push((quantity.name(), query));
    }
    for key in OSCILLOSCOPE_KEYS {
        commands.push((key, ""));
    }
    commands
}
