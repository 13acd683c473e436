//! The virtual chamber on Modbus. It shares no code with the bench's client.

use lcdhil_devices::settings::ModbusFrames;

use super::chamber::Chamber;

const READ: u8 = 3;
const WRITE_ONE: u8 = 6;
const WRITE_SEVERAL: u8 = 16;
const EXCEPTION_FLAG: u8 = 0x80;
const NO_SUCH_REGISTER: u8 = 2;
const TCP_HEADER_BYTES: usize = 6;
const CRC_POLYNOMIAL: u16 = 0xA001;

// From Watlow's list of values for the F4T.
const F4T_CELSIUS: u16 = 15;
const F4T_FAHRENHEIT: u16 = 30;
const F4T_OFF: u16 = 62;
const F4T_ON: u16 = 63;
const MB1_MANUAL_MODE: u16 = 0x0800;
const MB2_IDLE: u16 = 0x0002;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RegisterMap {
    WatlowF4,
    WatlowF4t,
    BinderMb1,
    BinderMb2,
}

#[derive(Clone, Copy)]
pub(super) struct ModbusDevice {
    pub(super) map: RegisterMap,
    pub(super) frames: ModbusFrames,
    pub(super) unit: u8,
}

impl ModbusDevice {
    pub(super) fn respond(self, chamber: &mut Chamber, frame: &[u8]) -> Option<Vec<u8>> {
        if matches!(self.map, RegisterMap::BinderMb1 | RegisterMap::BinderMb2) {
            chamber.use_celsius();
        }
        match self.frames {
            ModbusFrames::Tcp => {
                let (header, body) = frame.split_at_checked(TCP_HEADER_BYTES)?;
                let answer = self.answer(chamber, body)?;
                let length = (answer.len() as u16).to_be_bytes();
                Some([&header[..4], &length, &answer].concat())
            }
            ModbusFrames::Rtu => {
                let (body, _) = frame.split_last_chunk::<2>().filter(|_| crc(frame) == 0)?;
                let mut answer = self.answer(chamber, body)?;
                answer.extend(crc(&answer).to_le_bytes());
                Some(answer)
            }
        }
    }

    fn answer(self, chamber: &mut Chamber, body: &[u8]) -> Option<Vec<u8>> {
        let (start, data) = body.split_first_chunk::<6>()?;
        let [unit, function, ..] = *start;
        if unit != self.unit {
            return None;
        }
        let &[address, operand] = &words(&start[2..])[..] else {
            return None;
        };
        let echo = start.to_vec();
        let answer = match function {
            READ => self.read(chamber, address).and_then(|values| {
                let mut answer = vec![unit, function, 2 * values.len() as u8];
                answer.extend(values.iter().flat_map(|word| word.to_be_bytes()));
                (values.len() == usize::from(operand)).then_some(answer)
            }),
            WRITE_ONE => self.write(chamber, address, &[operand]).then_some(echo),
            WRITE_SEVERAL => {
                let values = words(data.get(1..)?);
                self.write(chamber, address, &values).then_some(echo)
            }
            _ => None,
        };
        Some(answer.unwrap_or(vec![unit, function | EXCEPTION_FLAG, NO_SUCH_REGISTER]))
    }

    fn read(self, chamber: &Chamber, address: u16) -> Option<Vec<u16>> {
        use RegisterMap::{BinderMb1, BinderMb2, WatlowF4, WatlowF4t};
        let scale = 10_f64.powi(chamber.quirks.decimals.into());
        let scaled = |value: f64| vec![((value * scale).round() as i16).cast_unsigned()];
        let when_running = |on: u16, off: u16| vec![if chamber.is_running() { on } else { off }];
        // The F4T's other port keeps a unit of its own.
        let f4t_unit = |port: ModbusFrames| {
            let is_fahrenheit = chamber.is_in_fahrenheit() == (port == self.frames);
            vec![if is_fahrenheit {
                F4T_FAHRENHEIT
            } else {
                F4T_CELSIUS
            }]
        };
        Some(match (self.map, address) {
            (WatlowF4, 100) => scaled(chamber.temperature()),
            (WatlowF4, 104) => scaled(chamber.humidity()),
            (WatlowF4, 300) => scaled(chamber.temperature_set_point()),
            (WatlowF4, 319) => scaled(chamber.humidity_set_point()),
            (WatlowF4, 606 | 616) => vec![chamber.quirks.decimals],
            (WatlowF4, 901) => vec![u16::from(!chamber.is_in_fahrenheit())],
            (WatlowF4, 2000) => when_running(1, 0),
            (WatlowF4t, 2820) | (BinderMb1, 0x11A9) | (BinderMb2, 0x1004) => {
                float_words(chamber.temperature())
            }
            (WatlowF4t, 2980) | (BinderMb1, 0x11CD) | (BinderMb2, 0x100A) => {
                float_words(chamber.humidity())
            }
            (WatlowF4t, 2782) | (BinderMb1, 0x1581 | 0x156F) | (BinderMb2, 0x114C) => {
                float_words(chamber.temperature_set_point())
            }
            (WatlowF4t, 2942) | (BinderMb1, 0x1583 | 0x1571) | (BinderMb2, 0x114E) => {
                float_words(chamber.humidity_set_point())
            }
            (WatlowF4t, 6730) => f4t_unit(ModbusFrames::Tcp),
            (WatlowF4t, 14080) => f4t_unit(ModbusFrames::Rtu),
            (WatlowF4t, 16594) => when_running(F4T_ON, F4T_OFF),
            (BinderMb1, 0x1A22) => when_running(MB1_MANUAL_MODE, 0),
            (BinderMb2, 0x1158) => {
                let switches = chamber.controller.switches;
                when_running(switches, switches | MB2_IDLE)
            }
            _ => return None,
        })
    }

    /// False if there is no such register.
    fn write(self, chamber: &mut Chamber, address: u16, values: &[u16]) -> bool {
        use RegisterMap::{BinderMb1, BinderMb2, WatlowF4, WatlowF4t};
        let scale = 10_f64.powi(chamber.quirks.decimals.into());
        let scaled = |word: u16| f64::from(word.cast_signed()) / scale;
        match (self.map, address, values) {
            (WatlowF4, 300, &[word]) => chamber.set_temperature(scaled(word)),
            (WatlowF4, 319, &[word]) => chamber.set_humidity(scaled(word)),
            (WatlowF4, 2000, &[word]) => chamber.switch(word == 1),
            (WatlowF4t, 2782, &[low, high])
            | (BinderMb1, 0x1581 | 0x156F, &[low, high])
            | (BinderMb2, 0x114C, &[low, high]) => chamber.set_temperature(float_of(low, high)),
            (WatlowF4t, 2942, &[low, high])
            | (BinderMb1, 0x1583 | 0x1571, &[low, high])
            | (BinderMb2, 0x114E, &[low, high]) => chamber.set_humidity(float_of(low, high)),
            (WatlowF4t, 16594, &[word]) => chamber.switch(word == F4T_ON),
            (BinderMb1, 0x1A22, &[word]) => chamber.switch(word == MB1_MANUAL_MODE),
            (BinderMb2, 0x1158, &[word]) => {
                chamber.controller.switches = word & !MB2_IDLE;
                chamber.switch(word & MB2_IDLE == 0);
            }
            _ => return false,
        }
        true
    }
}

fn words(bytes: &[u8]) -> Vec<u16> {
    let (pairs, _) = bytes.as_chunks();
    pairs.iter().map(|&pair| u16::from_be_bytes(pair)).collect()
}

/// The low word comes first.
fn float_words(value: f64) -> Vec<u16> {
    let mut both = words(&(value as f32).to_be_bytes());
    both.reverse();
    both
}

fn float_of(low: u16, high: u16) -> f64 {
    f32::from_bits(u32::from(high) << 16 | u32::from(low)).into()
}

/// It is 0 for a whole frame with a right checksum.
fn crc(bytes: &[u8]) -> u16 {
    let mut crc = u16::MAX;
    for &byte in bytes {
        crc ^= u16::from(byte);
        for _ in 0..u8::BITS {
            crc = (crc >> 1) ^ ((crc & 1) * CRC_POLYNOMIAL);
        }
    }
    crc
}
