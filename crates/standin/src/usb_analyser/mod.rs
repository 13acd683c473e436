//! Analysers on a Cypress FX2, which has no firmware until the host loads one into its RAM. It
//! then leaves the bus, and comes back at a new address. Source: libsigrok's `ezusb.c`.

mod dslogic;
mod fx2lafw;

use std::time::{Duration, Instant};

use crate::identity::UsbIdentity;
use crate::state::StandInState;
use crate::wire::{self, UsbMessage};
use dslogic::Dslogic;
use fx2lafw::Fx2lafw;

/// The one request that the chip answers by itself. Its value is an address in the chip.
const REQUEST_WRITE_RAM: u8 = 0xA0;
/// The register that holds the processor in reset.
const CPUCS: u16 = 0xE600;
const RAM_BYTES: usize = 16 << 10;
/// Longer than the driver's first wait, so that it has to look twice.
const RENUMERATION_TIME: Duration = Duration::from_millis(350);
/// The root hub and the bridge have those before it.
const FIRST_ADDRESS: u8 = 3;

/// One process that uses the bus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct HostId(pub(crate) u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UsbModel {
    /// The common clone of the Saleae Logic, with 8 channels.
    Fx2With8Channels,
    /// A bare FX2 board, with 16 channels.
    Fx2With16Channels,
    Dslogic {
        product_id: u16,
    },
}

impl UsbModel {
    /// With no firmware it has no strings.
    fn cold_identity(self) -> UsbIdentity {
        match self {
            Self::Fx2With8Channels => UsbIdentity::new(0x0925, 0x3881, &[]),
            Self::Fx2With16Channels => UsbIdentity::new(0x04B4, 0x8613, &[]),
            Self::Dslogic { product_id } => UsbIdentity::new(dslogic::VENDOR_ID, product_id, &[]),
        }
    }
}

/// What a test can see of a device's firmware.
#[derive(Default)]
pub struct FirmwareLog {
    pub loads: u64,
    /// Captures that were started while the FX2 was still sampling for the one before.
    pub early_starts: u64,
    /// The last that a DSLogic's FPGA was given.
    pub bitstream: Vec<u8>,
    /// A DSLogic's threshold, in 255ths of 5 V.
    pub threshold: Option<u8>,
}

/// What a firmware works on.
struct Board<'a> {
    state: &'a mut StandInState,
    log: &'a mut FirmwareLog,
    is_wired: bool,
}

trait Firmware: Send {
    /// `None` stalls the request.
    fn control(&mut self, board: &mut Board, request: u8, data: &[u8]) -> Option<Vec<u8>>;

    fn write(&mut self, _: &mut Board, _data: &[u8]) {}

    /// Answers a transfer that has room for `room` bytes.
    fn read(&mut self, state: &mut StandInState, room: usize) -> UsbMessage;

    fn stop_reading(&mut self, state: &mut StandInState);
}

pub struct UsbAnalyser {
    pub address: u8,
    pub log: FirmwareLog,
    pub(crate) port: u8,
    pub(crate) identity: UsbIdentity,
    model: UsbModel,
    /// Its probes are on the module.
    is_wired: bool,
    ram: Vec<u8>,
    firmware: Option<Box<dyn Firmware>>,
    appears_at: Instant,
    claimed_by: Option<HostId>,
}

#[derive(Default)]
pub struct UsbAnalysers {
    devices: Vec<UsbAnalyser>,
    addresses_used: u8,
}

impl UsbAnalysers {
    /// Plugs one into a port of bus 1, in place of any that is there. It has no firmware.
    pub fn plug(&mut self, port: u8, model: UsbModel, is_wired: bool) {
        self.unplug(port);
        let address = self.next_address();
        self.devices.push(UsbAnalyser {
            address,
            log: FirmwareLog::default(),
            port,
            identity: model.cold_identity(),
            model,
            is_wired,
            ram: vec![0; RAM_BYTES],
            firmware: None,
            appears_at: Instant::now(),
            claimed_by: None,
        });
    }

    pub fn unplug(&mut self, port: u8) {
        self.devices.retain(|device| device.port != port);
    }

    pub fn at_port(&self, port: u8) -> Option<&UsbAnalyser> {
        self.devices.iter().find(|device| device.port == port)
    }

    pub(crate) fn present(&self) -> impl Iterator<Item = &UsbAnalyser> {
        let devices = self.devices.iter();
        devices.filter(|device| device.appears_at <= Instant::now())
    }

    pub(crate) fn answer(
        &mut self,
        state: &mut StandInState,
        host: HostId,
        request: &UsbMessage,
    ) -> UsbMessage {
        let mut addresses = self.devices.iter().map(|device| device.address);
        let Some(index) = addresses.position(|address| address == request.address) else {
            return UsbMessage::empty(wire::ERROR_NO_DEVICE);
        };
        let loads = self.devices[index].log.loads;
        let answer = self.devices[index].answer(state, host, request);
        if self.devices[index].log.loads > loads {
            self.devices[index].address = self.next_address();
        }
        answer
    }

    pub(crate) fn release_all(&mut self, state: &mut StandInState, host: HostId) {
        for device in &mut self.devices {
            device.release(state, host);
        }
    }

    /// Linux counts on, and does not give a free address out again soon.
    fn next_address(&mut self) -> u8 {
        self.addresses_used += 1;
        FIRST_ADDRESS + self.addresses_used - 1
    }
}

impl UsbAnalyser {
    pub fn is_claimed(&self) -> bool {
        self.claimed_by.is_some()
    }

    fn answer(
        &mut self,
        state: &mut StandInState,
        host: HostId,
        request: &UsbMessage,
    ) -> UsbMessage {
        match (request.code, &request.bytes[..]) {
            (wire::OPEN, _) => {}
            (wire::STRING, &[index]) => return self.identity.string(index),
            (wire::CLAIM, _) if self.claimed_by.is_some_and(|owner| owner != host) => {
                return UsbMessage::empty(wire::ERROR_BUSY);
            }
            (wire::CLAIM, _) => {
                self.claimed_by = Some(host);
                state.analyser_opens += 1;
            }
            (wire::RELEASE, _) => self.release(state, host),
            (wire::CONTROL, &[REQUEST_WRITE_RAM, low, high, ref data @ ..]) => {
                self.write_ram(u16::from_le_bytes([low, high]), data);
            }
            _ => {
                let answer = self.ask_firmware(state, request);
                return answer.unwrap_or(UsbMessage::empty(wire::ERROR_PIPE));
            }
        }
        UsbMessage::empty(wire::SUCCESS)
    }

    fn ask_firmware(
        &mut self,
        state: &mut StandInState,
        request: &UsbMessage,
    ) -> Option<UsbMessage> {
        let firmware = self.firmware.as_mut()?;
        let mut board = Board {
            state,
            log: &mut self.log,
            is_wired: self.is_wired,
        };
        let mut reply = Vec::new();
        match (request.code, &request.bytes[..]) {
            (wire::CONTROL, &[request, _, _, ref data @ ..]) => {
                reply = firmware.control(&mut board, request, data)?;
            }
            (wire::BULK_OUT, data) => firmware.write(&mut board, data),
            (wire::BULK_IN, room) => {
                let room = u32::from_le_bytes(room.try_into().ok()?);
                return Some(firmware.read(state, room as usize));
            }
            (wire::STOP_READING, _) => firmware.stop_reading(state),
            _ => return None,
        }
        Some(UsbMessage::new(wire::SUCCESS, reply))
    }

    fn release(&mut self, state: &mut StandInState, host: HostId) {
        if self.claimed_by != Some(host) {
            return;
        }
        self.claimed_by = None;
        if let Some(firmware) = &mut self.firmware {
            firmware.stop_reading(state);
        }
    }

    fn write_ram(&mut self, address: u16, data: &[u8]) {
        let start = usize::from(address);
        match (address, data) {
            (CPUCS, [1]) => self.firmware = None,
            (CPUCS, [0]) => self.start_firmware(),
            _ => {
                if let Some(place) = self.ram.get_mut(start..start + data.len()) {
                    place.copy_from_slice(data);
                }
            }
        }
    }

    /// The code in RAM is not run. What is not a firmware for this board leaves it as it was.
    fn start_firmware(&mut self) {
        if let UsbModel::Dslogic { product_id } = self.model {
            self.identity = dslogic::identity(product_id);
            self.firmware = Some(Box::<Dslogic>::default());
        } else if let Some(identity) = fx2lafw::identity_in(&self.ram) {
            self.identity = identity;
            self.firmware = Some(Box::<Fx2lafw>::default());
        } else {
            return;
        }
        self.log.loads += 1;
        self.appears_at = Instant::now() + RENUMERATION_TIME;
    }
}
