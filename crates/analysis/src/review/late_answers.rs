//! Finds reads whose data comes only after E has fallen.
//!
//! In such a read no line moves, so there is no delay to measure. Afterwards the bus takes a new
//! value while RW is still high. A host that drives the bus before it lowers RW looks the same,
//! but it does so after the reads that were answered too.

use lcdhil_base::{Time, count_of};
use lcdhil_record::{Check, Finding};
use lcdhil_spec::{BusWidth, Line, Verdict};
use lcdhil_waveform::Edge;

use crate::strobe::Strobe;

/// A change later than this after the fall is no answer to the read.
const MAX_LATENESS: Time = Time::us(5);
/// Pull-up resistors move the lines one by one, so a value must last this long to count.
const MIN_DURATION: Time = Time::us(1);

/// The time from the end of a read to the next pulse or change of RW.
struct Watch {
    fall: Time,
    data_lines: u32,
    was_answered: bool,
    /// The last change, if it left a value that the pull-up resistors do not explain.
    driven_at: Option<Time>,
}

#[derive(Default)]
pub(crate) struct LateAnswers {
    watch: Option<Watch>,
    host_drives_after_reads: bool,
    count: u64,
    /// The fall of the first such read, and how much later its data came.
    first: Option<(Time, Time)>,
}

impl LateAnswers {
    #[inline]
    pub(super) fn on_read(&mut self, strobe: &Strobe, width: BusWidth) {
        let data_lines = u32::from(width.mask());
        if self.host_drives_after_reads || strobe.undefined & data_lines != 0 {
            return;
        }
        self.watch = Some(Watch {
            fall: strobe.fall,
            data_lines,
            was_answered: strobe.read_delay(width).is_some(),
            driven_at: None,
        });
    }

    #[inline(always)]
    pub(super) fn on_edge(&mut self, edge: Edge, changed: u32) {
        let Some(watch) = &mut self.watch else { return };
        if changed & Line::Rw.mask() != 0 || edge.levels & Line::E.mask() != 0 {
            self.end_watch(edge.time);
        } else if changed & watch.data_lines != 0 {
            let is_released = !(edge.levels | edge.unknown) & watch.data_lines == 0;
            watch.driven_at = if is_released { None } else { Some(edge.time) };
        }
    }

    pub(super) fn end_watch(&mut self, now: Time) {
        let Some(watch) = self.watch.take() else {
            return;
        };
        let Some(driven_at) = watch.driven_at else {
            return;
        };
        let lateness = driven_at - watch.fall;
        if watch.was_answered {
            self.host_drives_after_reads = true;
        } else if lateness <= MAX_LATENESS && now - driven_at >= MIN_DURATION {
            self.count += 1;
            self.first.get_or_insert((watch.fall, lateness));
        }
    }

    /// Adds them to the check of the data delay.
    pub(crate) fn add_to(&self, check: &mut Check) {
        let Some((fall, lateness)) = self.first else {
            return;
        };
        if self.host_drives_after_reads {
            return;
        }
        let text = format!(
            "No data line moves during a read, and new data comes {lateness} after E has fallen."
        );
        check.count += self.count;
        check.inconclusive += self.count;
        if check.verdict != Verdict::Fail {
            check.verdict = Verdict::Inconclusive;
            check.marginal = false;
            check.settling_rate_hz = None;
            check.worst_at_ns = Some(fall.as_ns());
            let reads = count_of(self.count, "read");
            check.detail = Some(format!("{text} See {} ({reads}).", fall.precise()));
            check.hint = Some(
                "Either the module answers too late, or the host drives the bus while RW is high. \
                 Hold E high for longer: an answer then comes within the pulse."
                    .into(),
            );
        }
        check.findings.truncate(Finding::KEPT - 1);
        check.findings.push(Finding {
            verdict: Verdict::Inconclusive,
            at_ns: Some(fall.as_ns()),
            capture: None,
            text,
        });
    }
}
