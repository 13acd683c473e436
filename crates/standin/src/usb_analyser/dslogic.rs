//! A DSLogic that samples at up to 100 MHz. Its firmware and its FPGA are closed, so the only
//! source is libsigrok's driver. Where that leaves a doubt, this takes the harder case: it never
//! pads a capture.

use lcdhil_base::Hertz;

use super::{Board, Firmware};
use crate::identity::UsbIdentity;
use crate::recorder::Recorder;
use crate::state::StandInState;
use crate::wire::{self, UsbMessage};

pub(super) const VENDOR_ID: u16 = 0x2A0E;

const GET_VERSION: u8 = 0xB0;
const GET_CHIP_REVISION: u8 = 0xB1;
const START: u8 = 0xB2;
const BITSTREAM_FOLLOWS: u8 = 0xB3;
const SETTINGS_FOLLOW: u8 = 0xB4;
const WRITE_REGISTER: u8 = 0xB8;
const VERSION: [u8; 2] = [1, 0];
const FX2LP: u8 = 1;
const FLAG_STOP: u8 = 1 << 7;
const THRESHOLD_REGISTER: u8 = 0x78;

// Where the driver's `fpga_config` has each field.
const MODE_AT: usize = 6;
const DIVIDER_AT: usize = 10;
const COUNT_AT: usize = 16;
const TRIGGER_POSITION_AT: usize = 22;
const CHANNELS_AT: usize = 32;
const TRIGGER_EDGES_AT: usize = 164;
const MODE_TRIGGER: u16 = 1 << 0;
const MODE_STREAM: u16 = 1 << 12;

const CLOCK_MHZ: u32 = 100;
const SAMPLES_PER_COUNT: u64 = 16;
/// It sends one word of this many samples for each channel in turn.
const WORD_SAMPLES: u64 = 64;
const WORD_BYTES: usize = size_of::<u64>();
const SAMPLE_BYTES: usize = size_of::<u16>();
/// This comes before the samples, and says where the trigger is among them.
const HEADER_BYTES: usize = 512;

pub(super) fn identity(product_id: u16) -> UsbIdentity {
    let strings = ["DreamSourceLab", "USB-based Instrument"];
    UsbIdentity::new(VENDOR_ID, product_id, &strings)
}

#[derive(Default)]
pub(super) struct Dslogic {
    expects_bitstream: bool,
    settings: Option<FpgaSettings>,
    capture: Option<Capture>,
}

#[derive(Clone, Copy)]
struct FpgaSettings {
    rate: Hertz,
    samples: u64,
    /// A bit for each channel that is on.
    channels: u16,
    /// The channels whose rise starts the capture.
    trigger: Option<u16>,
    samples_before_trigger: u64,
    is_stream: bool,
}

impl FpgaSettings {
    fn parse(bytes: &[u8]) -> Option<Self> {
        let word = |at: usize| Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
        let long = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
        let mode = word(MODE_AT)?;
        let samples = u64::from(long(COUNT_AT)?) * SAMPLES_PER_COUNT;
        Some(Self {
            rate: Hertz(Hertz::mhz(CLOCK_MHZ).0 / f64::from(long(DIVIDER_AT)?)),
            samples: samples - samples % WORD_SAMPLES,
            channels: word(CHANNELS_AT)?,
            trigger: (mode & MODE_TRIGGER != 0).then_some(word(TRIGGER_EDGES_AT)?),
            samples_before_trigger: long(TRIGGER_POSITION_AT)?.into(),
            is_stream: mode & MODE_STREAM != 0,
        })
    }
}

impl Firmware for Dslogic {
    fn control(&mut self, board: &mut Board, request: u8, data: &[u8]) -> Option<Vec<u8>> {
        match (request, data) {
            (GET_VERSION, _) => return Some(VERSION.into()),
            (GET_CHIP_REVISION, _) => return Some(vec![FX2LP]),
            (BITSTREAM_FOLLOWS, _) => self.expects_bitstream = true,
            (SETTINGS_FOLLOW, _) => self.expects_bitstream = false,
            (WRITE_REGISTER, &[value, THRESHOLD_REGISTER]) => board.log.threshold = Some(value),
            (START, [flags, ..]) if flags & FLAG_STOP != 0 => self.stop_reading(board.state),
            (START, _) => self.capture = Some(Capture::start(board, self.settings?)),
            _ => return None,
        }
        Some(Vec::new())
    }

    fn write(&mut self, board: &mut Board, data: &[u8]) {
        if self.expects_bitstream {
            board.log.bitstream = data.into();
        } else {
            self.settings = FpgaSettings::parse(data);
        }
    }

    fn read(&mut self, state: &mut StandInState, room: usize) -> UsbMessage {
        match &mut self.capture {
            Some(capture) if capture.has_sent_header => capture.read_samples(state, room),
            Some(capture) => capture.read_header(state),
            None => UsbMessage::empty(wire::ERROR_TIMEOUT),
        }
    }

    fn stop_reading(&mut self, state: &mut StandInState) {
        if let Some(capture) = self.capture.take() {
            capture.recorder.stop(state);
        }
    }
}

struct Capture {
    settings: FpgaSettings,
    recorder: Recorder,
    has_sent_header: bool,
    samples_sent: u64,
}

impl Capture {
    fn start(board: &mut Board, settings: FpgaSettings) -> Self {
        Self {
            settings,
            recorder: Recorder::start(board.state, settings.rate, board.is_wired),
            has_sent_header: false,
            samples_sent: 0,
        }
    }

    /// Unless it streams, the header comes only when the whole capture is in its memory.
    fn read_header(&mut self, state: &mut StandInState) -> UsbMessage {
        let settings = self.settings;
        if let Some(channels) = settings.trigger {
            let kept = settings.samples_before_trigger;
            if !self.recorder.trigger(state, channels.into(), kept) {
                return UsbMessage::empty(wire::NOT_YET);
            }
        }
        if !settings.is_stream && !self.recorder.has(state, settings.samples) {
            return UsbMessage::empty(wire::NOT_YET);
        }
        self.has_sent_header = true;
        UsbMessage::new(wire::SUCCESS, [0; HEADER_BYTES])
    }

    fn read_samples(&mut self, state: &mut StandInState, room: usize) -> UsbMessage {
        let round_bytes = self.settings.channels.count_ones() as usize * WORD_BYTES;
        let fitting = (room / round_bytes) as u64 * WORD_SAMPLES;
        let count = fitting.min(self.settings.samples - self.samples_sent);
        if self.samples_sent == 0 {
            // The host of a stream drives nothing until the first transfer has come.
            self.recorder.run_for(state, count);
        }
        if !self.recorder.has(state, count) {
            return UsbMessage::empty(wire::NOT_YET);
        }
        let mut samples = Vec::new();
        self.recorder.take(count, SAMPLE_BYTES, &mut samples);
        self.samples_sent += count;
        let code = if count == 0 {
            wire::ERROR_TIMEOUT
        } else {
            wire::SUCCESS
        };
        UsbMessage::new(code, in_words(&samples, self.settings.channels))
    }
}

fn in_words(samples: &[u8], channels: u16) -> Vec<u8> {
    let mut bytes = Vec::new();
    let (samples, _) = samples.as_chunks::<SAMPLE_BYTES>();
    for round in samples.chunks(WORD_SAMPLES as usize) {
        // Nearly all are, and this is much quicker for them.
        let is_steady = round[1..] == round[..round.len() - 1];
        for channel in (0..u16::BITS).filter(|channel| channels >> channel & 1 != 0) {
            let level = |sample: &[u8; 2]| u64::from(u16::from_le_bytes(*sample) >> channel & 1);
            let word = if is_steady {
                level(&round[0]) * u64::MAX
            } else {
                let levels = round.iter().rev().map(level);
                levels.fold(0, |word, level| word << 1 | level)
            };
            bytes.extend(word.to_le_bytes());
        }
    }
    bytes
}
