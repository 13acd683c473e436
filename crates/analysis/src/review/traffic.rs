//! Counts that show whether a capture's probes and sample rate can be trusted.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line, Parameter};
use lcdhil_waveform::{Edge, Resolution};

use crate::collector::CheckCollector;
use crate::span::Span;
use crate::strobe::Strobe;
use crate::transfer::Transfer;

/// No host keeps E high or low for less, so a shorter sample period loses no level of E.
const SHORTEST_LEVEL: Time = Time::ns(100);
/// The function sets that drivers send. As characters they are ` $()*,0234 89<?`.
const USUAL_FUNCTION_SETS: [u8; 14] = [
    0x20, 0x24, 0x28, 0x29, 0x2A, 0x2C, 0x30, 0x32, 0x33, 0x34, 0x38, 0x39, 0x3C, 0x3F,
];

#[derive(Default)]
pub(crate) struct Traffic {
    pub(crate) strobes: u64,
    pub(crate) unpowered_strobes: u64,
    /// Indexed by `Operation`.
    by_operation: [Strobes; 4],
    /// Whole bytes that were written.
    pub(crate) written_bytes: u64,
    /// Instructions that are printable characters, and that no data follows.
    pub(crate) text_as_instructions: u64,
    last_write_may_be_text: bool,
    /// Status bytes that are letters or digits.
    pub(crate) text_as_status: u64,

    /// The lines that changed up to the last strobe, and since it.
    moved: u32,
    moved_since_strobe: u32,
    last_levels: u32,
    /// From the rise of a pulse that never ends to the end of the capture.
    pub(crate) open_pulse: Option<Span>,

    pub(crate) time_high: Time,
    pub(crate) time_low: Time,
    last_fall: Option<Time>,
    last_was_write: bool,
    /// Present where the analyser is slow enough to lose a level of E.
    pub(crate) sampling: Option<Sampling>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Strobes {
    pub(crate) count: u64,
    /// Those in which the data changed as E rose, or after that.
    pub(crate) with_late_data: u64,
}

/// Signs of pulses and gaps that fell between two samples.
pub(crate) struct Sampling {
    pub(crate) period: Time,
    pub(crate) one_sample_writes: u64,
    pub(crate) one_sample_reads: u64,
    pub(crate) one_sample_gaps: u64,
    /// RW rose and fell between two writes.
    pub(crate) has_empty_read: bool,
    /// The data changed both before and within one write, as it does when two are seen as one.
    pub(crate) has_double_write: bool,
    /// In one write, new data came with the fall of E. It may have come just before.
    pub(crate) has_stale_write: bool,
    pub(crate) narrowest: Time,
    /// Of the pulses within which RS, RW or the answer to a read changed.
    pub(crate) narrowest_with_change: Option<Time>,
}

impl Traffic {
    pub(super) fn new(resolution: Resolution) -> Self {
        let period = resolution.uncertainty() - resolution.skew();
        let mut traffic = Self::default();
        if period > SHORTEST_LEVEL {
            traffic.sampling = Some(Sampling::new(period));
        }
        traffic
    }

    pub(crate) fn of(&self, operation: Operation) -> Strobes {
        self.by_operation[operation as usize]
    }

    pub(crate) fn writes(&self) -> u64 {
        self.of(Operation::Instruction).count + self.of(Operation::WriteData).count
    }

    pub(crate) fn sets_data_late(&self) -> bool {
        let writes = [Operation::Instruction, Operation::WriteData];
        writes
            .iter()
            .any(|&write| self.of(write).with_late_data > 0)
    }

    pub(crate) fn reads(&self) -> u64 {
        self.strobes - self.writes()
    }

    pub(crate) fn moved(&self) -> u32 {
        self.moved | self.moved_since_strobe
    }

    /// The lines that are high at the end of the capture.
    pub(crate) fn last_levels(&self) -> u32 {
        self.last_levels
    }

    #[inline(always)]
    pub(super) fn on_change(&mut self, changed: u32) {
        self.moved_since_strobe |= changed;
    }

    #[inline(always)]
    pub(super) fn on_strobe(&mut self, strobe: &Strobe, width: BusWidth) {
        let moved = std::mem::take(&mut self.moved_since_strobe);
        self.moved |= moved;
        self.strobes += 1;
        let strobes = &mut self.by_operation[strobe.operation as usize];
        strobes.count += 1;
        strobes.with_late_data += u64::from((strobe.data ^ strobe.data_before) & width.mask() != 0);

        let is_write = !strobe.operation.is_read();
        let last_fall = self.last_fall.replace(strobe.fall);
        if let Some(last_fall) = last_fall {
            self.time_high += strobe.fall - strobe.rise;
            self.time_low += strobe.rise - last_fall;
        }
        if let Some(sampling) = &mut self.sampling {
            sampling.on_strobe(strobe, width, last_fall);
            let rw_moved = moved & Line::Rw.mask() != 0;
            sampling.has_empty_read |= rw_moved && is_write && self.last_was_write;
            self.last_was_write = is_write;
        }
    }

    #[inline(always)]
    pub(super) fn on_transfer(&mut self, transfer: Transfer, collector: &CheckCollector) {
        let Some(byte) = transfer.byte else { return };
        match transfer.operation {
            Operation::WriteData => {
                self.written_bytes += 1;
                self.last_write_may_be_text = false;
            }
            Operation::Instruction => {
                self.written_bytes += 1;
                self.text_as_instructions += u64::from(self.last_write_may_be_text);
                // Nibbles that are out of step make any byte.
                self.last_write_may_be_text = byte.is_ascii_graphic()
                    && !transfer.upper_half_only
                    && !USUAL_FUNCTION_SETS.contains(&byte)
                    && collector.failures(Parameter::NibbleSync) == 0;
            }
            Operation::Status => self.text_as_status += u64::from(byte.is_ascii_alphanumeric()),
            Operation::ReadData => self.last_write_may_be_text = false,
        }
    }

    pub(super) fn end_capture(&mut self, last: Edge, open_pulse: Option<Time>, end: Time) {
        self.last_levels = last.levels;
        self.open_pulse = open_pulse.map(|rise| Span::new(rise, end));
        // By itself, the last instruction may be a CGRAM address whose data was not captured.
        if self.last_write_may_be_text && self.text_as_instructions > 0 {
            self.text_as_instructions += 1;
        }
    }
}

impl Sampling {
    fn new(period: Time) -> Self {
        Self {
            period,
            one_sample_writes: 0,
            one_sample_reads: 0,
            one_sample_gaps: 0,
            has_empty_read: false,
            has_double_write: false,
            has_stale_write: false,
            narrowest: Time::MAX,
            narrowest_with_change: None,
        }
    }

    fn is_one_sample(&self, length: Time) -> bool {
        length < self.period + self.period / 2
    }

    fn on_strobe(&mut self, strobe: &Strobe, width: BusWidth, last_fall: Option<Time>) {
        let length = strobe.span().length();
        let is_read = strobe.operation.is_read();
        self.narrowest = self.narrowest.min(length);
        if self.is_one_sample(length) {
            self.one_sample_reads += u64::from(is_read);
            self.one_sample_writes += u64::from(!is_read);
        }
        if let Some(last_fall) = last_fall {
            self.one_sample_gaps += u64::from(self.is_one_sample(strobe.rise - last_fall));
        }

        let data_moved_within = strobe.data_changed(width) > Some(strobe.rise);
        if strobe.control_moved.is_some() || (is_read && data_moved_within) {
            let narrowest = self.narrowest_with_change.get_or_insert(length);
            *narrowest = length.min(*narrowest);
        }
        self.has_double_write |= !is_read && data_moved_within && strobe.data_set_early;
        let changed_at_fall = strobe.changed_at_fall & u32::from(width.mask()) != 0;
        let is_unchanged = strobe.data_changed(width) <= last_fall;
        self.has_stale_write |=
            !is_read && changed_at_fall && (is_unchanged || self.is_one_sample(length));
    }
}
