//! The virtual FT232H as USB sees it: modes, FIFOs, status bytes and short reads.

use lcdhil_base::Time;
use lcdhil_sim::Mpsse;

use crate::identity::UsbIdentity;
use crate::state::{ControlRequest, StandInState, Trouble};
use crate::wire::{self, UsbMessage};

const FTDI_VENDOR_ID: u16 = 0x0403;
const FT232H_PRODUCT_ID: u16 = 0x6014;
const FT232H_RELEASE: u16 = 0x0900;
const STRINGS: [&str; 3] = ["FTDI", "lcdhil stand-in", "STANDIN1"];
const FIFO_BYTES: usize = 1024;
pub(crate) const PACKET_BYTES: usize = 512;
/// Every IN packet starts with these.
const STATUS: [u8; 2] = [0x32, 0x60];
const REQUEST_RESET: u8 = 0x00;
const REQUEST_SET_BIT_MODE: u8 = 0x0B;
const MODE_MPSSE: u8 = 0x02;
const MICROFRAME: Time = Time::us(125);
const RANDOM_SEED: u64 = 232;

/// `None` while it is not plugged in.
pub(crate) fn identity(state: &StandInState) -> Option<UsbIdentity> {
    let mut identity = UsbIdentity::new(FTDI_VENDOR_ID, FT232H_PRODUCT_ID, &STRINGS);
    identity.release = FT232H_RELEASE;
    match state.trouble {
        Some(Trouble::NoDevice) => return None,
        Some(Trouble::Unplugged(after)) if state.commands.len() >= after => return None,
        Some(Trouble::OtherChip {
            product_id,
            release,
        }) => {
            identity.product_id = product_id;
            identity.release = release;
        }
        _ => {}
    }
    Some(identity)
}

/// How long the chip takes over this answer: its latency timer, shortened.
pub(crate) fn delay_of(request: &UsbMessage, answer: &UsbMessage) -> Time {
    if request.code == wire::BULK_IN && answer.bytes.len() <= STATUS.len() {
        return MICROFRAME;
    }
    Time::ZERO
}

/// The answer that the test's trouble puts in place of the usual one.
fn troubled_answer(state: &StandInState, request: i32) -> Option<UsbMessage> {
    let answer = match state.trouble? {
        Trouble::PermissionDenied if request == wire::OPEN => UsbMessage::empty(wire::ERROR_ACCESS),
        Trouble::Busy if request == wire::CLAIM => UsbMessage::empty(wire::ERROR_BUSY),
        Trouble::BridgeFallsSilent if request == wire::BULK_IN => {
            UsbMessage::new(wire::SUCCESS, STATUS)
        }
        _ => return None,
    };
    Some(answer)
}

pub(crate) struct UsbChip {
    /// Commands that wait for room in the reply FIFO.
    waiting: Vec<u8>,
    random: fastrand::Rng,
}

impl UsbChip {
    pub(crate) fn new() -> Self {
        Self {
            waiting: Vec::new(),
            random: fastrand::Rng::with_seed(RANDOM_SEED),
        }
    }

    pub(crate) fn answer(&mut self, state: &mut StandInState, message: &UsbMessage) -> UsbMessage {
        if let Some(answer) = troubled_answer(state, message.code) {
            return answer;
        }
        match (message.code, message.bytes.as_slice()) {
            (wire::BULK_IN, _) => UsbMessage::new(wire::SUCCESS, self.read(state)),
            (wire::BULK_OUT, commands) => self.write(state, commands),
            (wire::CONTROL, &[request, low, high, ..]) => {
                let value = u16::from_le_bytes([low, high]);
                self.control(state, ControlRequest { request, value });
                UsbMessage::empty(wire::SUCCESS)
            }
            _ => UsbMessage::empty(wire::SUCCESS),
        }
    }

    fn control(&mut self, state: &mut StandInState, control: ControlRequest) {
        state.control_requests.push(control);

        match control.request {
            REQUEST_SET_BIT_MODE => {
                Mpsse::release_pins(&mut state.circuit);
                let [_directions, mode] = control.value.to_le_bytes();
                state.mpsse = if mode == MODE_MPSSE {
                    Some(Mpsse::default())
                } else {
                    None
                };
            }
            REQUEST_RESET => {
                self.waiting.clear();
                if let Some(mpsse) = &mut state.mpsse {
                    mpsse.replies.clear();
                }
            }
            _ => {}
        }
    }

    fn execute_waiting(&mut self, state: &mut StandInState) {
        let taken = match &mut state.mpsse {
            Some(mpsse) => mpsse.execute(&mut state.circuit, &self.waiting, FIFO_BYTES),
            // Outside MPSSE mode the bytes would leave through the UART.
            None => self.waiting.len(),
        };
        self.waiting.drain(..taken);
    }

    fn write(&mut self, state: &mut StandInState, commands: &[u8]) -> UsbMessage {
        state.commands.extend(commands);
        self.waiting.extend(commands);
        self.execute_waiting(state);
        // With both FIFOs full the chip takes no more. The host is not reading, so it times out.
        if self.waiting.len() > FIFO_BYTES {
            return UsbMessage::empty(wire::ERROR_TIMEOUT);
        }
        UsbMessage::empty(wire::SUCCESS)
    }

    /// Gives none, some or all of the replies, as timing on a real bus would.
    fn read(&mut self, state: &mut StandInState) -> Vec<u8> {
        state.circuit.advance(MICROFRAME);
        let Some(mpsse) = &mut state.mpsse else {
            return STATUS.into();
        };
        let all = mpsse.replies.len();
        let counts = [0, self.random.usize(..=all), all];
        let count = counts[self.random.usize(..counts.len())];
        let replies: Vec<u8> = mpsse.replies.drain(..count).collect();
        self.execute_waiting(state);
        in_packets(&replies)
    }
}

fn in_packets(replies: &[u8]) -> Vec<u8> {
    if replies.is_empty() {
        return STATUS.into();
    }
    let mut packets = Vec::new();
    for data in replies.chunks(PACKET_BYTES - STATUS.len()) {
        packets.extend(STATUS);
        packets.extend(data);
    }
    packets
}
