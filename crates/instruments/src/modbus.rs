//! Reads and writes a Modbus device's holding registers.

use std::collections::BTreeMap;

use lcdhil_base::{Error, Result};
use lcdhil_devices::settings::{Decimals, ModbusFrames, RegisterCommand, RegisterKind};
use rmodbus::client::ModbusRequest;
use rmodbus::{ModbusProto, guess_response_frame_len};

use crate::wire::{Reply, Wire};

/// A frame's body is its unit, its function and its data. Over TCP a header comes before it, and
/// in RTU a checksum follows it.
const TCP_HEADER_BYTES: usize = 6;
const CRC_BYTES: usize = 2;
/// This much of an RTU frame tells its length.
const RTU_START_BYTES: usize = 3;
/// The answer to a write repeats this much of the request's body.
const ECHO_BYTES: usize = 6;
const READ_FUNCTION: u8 = 3;
/// Set in the function code of a refusal.
const EXCEPTION_FLAG: u8 = 0x80;

/// Why a register command ended early.
enum Failure {
    Refused(String),
    Fault(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

pub(crate) struct Modbus {
    frames: ModbusFrames,
    request: ModbusRequest,
    /// The registers that a write depends on, as they were last read.
    last_read: BTreeMap<u16, u16>,
}

impl Modbus {
    pub(crate) fn new(frames: ModbusFrames, unit: u8) -> Self {
        let proto = match frames {
            ModbusFrames::Tcp => ModbusProto::TcpUdp,
            ModbusFrames::Rtu => ModbusProto::Rtu,
        };
        Self {
            frames,
            request: ModbusRequest::new(unit, proto),
            last_read: BTreeMap::new(),
        }
    }

    pub(crate) fn carry_out(&mut self, wire: &mut Wire, line: &str) -> Result<Reply> {
        let command: RegisterCommand = line.parse()?;
        let outcome = match command.value {
            None => self.read_value(wire, command).map(Reply::Answer),
            Some(value) => self.write_value(wire, command, value).map(|()| Reply::Done),
        };
        match outcome {
            Ok(reply) => Ok(reply),
            Err(Failure::Refused(reason)) => Ok(Reply::Refused(reason)),
            Err(Failure::Fault(error)) => Err(error),
        }
    }

    /// As text, like any other instrument's answer.
    fn read_value(&mut self, wire: &mut Wire, command: RegisterCommand) -> Result<String, Failure> {
        let address = command.address;
        match command.kind {
            RegisterKind::Word => Ok(self.read_word(wire, address)?.to_string()),
            RegisterKind::Bits(mask) => Ok((self.read_word(wire, address)? & mask).to_string()),
            RegisterKind::Int(decimals) => {
                let scale = self.scale(wire, decimals)?;
                let count = self.read_word(wire, address)?.cast_signed();
                Ok((f64::from(count) / scale).to_string())
            }
            RegisterKind::Float => {
                let [low, high] = self.read(wire, address)?;
                let bits = u32::from(high) << u16::BITS | u32::from(low);
                Ok(f32::from_bits(bits).to_string())
            }
        }
    }

    fn write_value(
        &mut self,
        wire: &mut Wire,
        command: RegisterCommand,
        value: f64,
    ) -> Result<(), Failure> {
        let words = match command.kind {
            RegisterKind::Word => vec![whole::<u16>(value)?],
            RegisterKind::Bits(mask) => {
                let others = self.read_or_recall(wire, command.address)? & !mask;
                vec![others | whole::<u16>(value)? & mask]
            }
            RegisterKind::Int(decimals) => {
                let count = value * self.scale(wire, decimals)?;
                vec![whole::<i16>(count)?.cast_unsigned()]
            }
            RegisterKind::Float => {
                let bits = (value as f32).to_bits();
                vec![bits as u16, (bits >> u16::BITS) as u16]
            }
        };
        self.write(wire, command.address, &words)
    }

    /// How many counts make one unit.
    fn scale(&mut self, wire: &mut Wire, decimals: Decimals) -> Result<f64, Failure> {
        let count = match decimals {
            Decimals::Fixed(count) => count,
            Decimals::InRegister(address) => self.read_or_recall(wire, address)?,
        };
        if count > Decimals::MAX {
            let cause = format!("it claims {count} decimals");
            return Err(wire.garbled(cause).into());
        }
        Ok(10_f64.powi(count.into()))
    }

    /// Lets a chamber be stopped when it can no longer be read.
    fn read_or_recall(&mut self, wire: &mut Wire, address: u16) -> Result<u16, Failure> {
        match self.last_read.get(&address) {
            Some(&word) if !wire.is_in_step() => Ok(word),
            _ => self.read_word(wire, address),
        }
    }

    fn read_word(&mut self, wire: &mut Wire, address: u16) -> Result<u16, Failure> {
        let [word] = self.read(wire, address)?;
        self.last_read.insert(address, word);
        Ok(word)
    }

    fn read<const N: usize>(&mut self, wire: &mut Wire, address: u16) -> Result<[u16; N], Failure> {
        wire.require_in_step()?;
        let mut request = Vec::new();
        self.next_request()
            .generate_get_holdings(address, N as u16, &mut request)
            .map_err(cannot_build)?;
        let answer = self.exchange(wire, &request)?;
        match self.body(&answer) {
            [_, READ_FUNCTION, count, data @ ..]
                if usize::from(*count) == 2 * N && data.len() == 2 * N =>
            {
                let word =
                    |index: usize| u16::from_be_bytes([data[2 * index], data[2 * index + 1]]);
                Ok(std::array::from_fn(word))
            }
            _ => Err(wrong_frame(wire, &answer).into()),
        }
    }

    fn write(&mut self, wire: &mut Wire, address: u16, words: &[u16]) -> Result<(), Failure> {
        let mut request = Vec::new();
        let builder = self.next_request();
        let built = match words {
            [word] => builder.generate_set_holding(address, *word, &mut request),
            _ => builder.generate_set_holdings_bulk(address, words, &mut request),
        };
        built.map_err(cannot_build)?;
        let answer = self.exchange(wire, &request)?;
        if *self.body(&answer) != self.body(&request)[..ECHO_BYTES] {
            return Err(wrong_frame(wire, &answer).into());
        }
        wire.end_setting();
        Ok(())
    }

    fn next_request(&mut self) -> &mut ModbusRequest {
        self.request.tr_id = self.request.tr_id.wrapping_add(1);
        &mut self.request
    }

    /// Gives a frame with the request's unit and function, and its number or a right checksum.
    fn exchange(&self, wire: &mut Wire, request: &[u8]) -> Result<Vec<u8>, Failure> {
        wire.send_frame(request)?;
        let answer = self.receive_frame(wire)?;
        let Err(error) = self.request.parse_ok(&answer) else {
            return Ok(answer);
        };
        let is_intact = !matches!(
            error,
            rmodbus::ErrorKind::FrameBroken | rmodbus::ErrorKind::FrameCRCError
        );
        let refusal = self.body(request)[1] | EXCEPTION_FLAG;
        match *self.body(&answer) {
            [_, function, code] if is_intact && function == refusal => {
                Err(Failure::Refused(exception_text(code)))
            }
            _ => Err(wrong_frame(wire, &answer).into()),
        }
    }

    fn receive_frame(&self, wire: &mut Wire) -> Result<Vec<u8>> {
        let mut frame = wire.receive_bytes(match self.frames {
            ModbusFrames::Tcp => TCP_HEADER_BYTES,
            ModbusFrames::Rtu => RTU_START_BYTES,
        })?;
        let Ok(length) = guess_response_frame_len(&frame, self.request.proto) else {
            return Err(wrong_frame(wire, &frame));
        };
        let missing = usize::from(length).saturating_sub(frame.len());
        frame.extend(wire.receive_bytes(missing)?);
        wire.end_answer()?;
        Ok(frame)
    }

    fn body<'a>(&self, whole_frame: &'a [u8]) -> &'a [u8] {
        match self.frames {
            ModbusFrames::Tcp => &whole_frame[TCP_HEADER_BYTES..],
            ModbusFrames::Rtu => &whole_frame[..whole_frame.len() - CRC_BYTES],
        }
    }
}

/// Rounds `value` to a number that a register can hold.
fn whole<T: TryFrom<i64>>(value: f64) -> Result<T> {
    T::try_from(value.round() as i64).map_err(|_| {
        Error::input(
            format!("{value} does not fit in the register"),
            "Check the command, and the decimals that the instrument is set to.",
        )
    })
}

fn wrong_frame(wire: &mut Wire, frame: &[u8]) -> Error {
    const MAX_SHOWN: usize = 16;
    let start = &frame[..frame.len().min(MAX_SHOWN)];
    wire.garbled(format!(
        "its answer is damaged, or is for another request: {start:02X?}"
    ))
}

fn exception_text(code: u8) -> String {
    let meaning = match code {
        1 => ", unknown function",
        2 => ", no such register",
        3 => ", value out of range",
        10 | 11 => ", the gateway cannot reach the unit",
        _ => "",
    };
    format!("Modbus exception {code}{meaning}")
}

fn cannot_build(error: rmodbus::ErrorKind) -> Error {
    Error::internal(format!("a Modbus request could not be built: {error:?}"))
}
