//! Leads each edge through the pulse finder, the timing rows, the decoder and the waits.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};
use lcdhil_waveform::Edge;

use crate::checker::Setup;
use crate::decoder::{Decoder, Transfer};
use crate::ledger::CheckCollector;
use crate::start::Start;
use crate::strobe::{Event, Pulses, Strobe};
use crate::timing::Timing;
use crate::waits::Waits;

/// What starts afresh with each capture, since nothing is known of the time between two.
struct Stretch {
    pulses: Pulses,
    timing: Timing,
    waits: Waits,
}

pub(crate) struct Engine<'a> {
    setup: Setup<'a>,
    pub(crate) ledger: CheckCollector,
    pub(crate) decoder: Decoder,
    stretch: Option<Stretch>,
    pub(crate) strobes: u64,
    /// Of those, the ones in which DB0-3 counted.
    pub(crate) wide_strobes: u64,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(setup: Setup<'a>, start: Start) -> Self {
        let (ledger, decoder) = (
            CheckCollector::new(setup.profile, setup.resolution),
            Decoder::new(setup.profile, start),
        );
        Self {
            setup,
            ledger,
            decoder,
            stretch: None,
            strobes: 0,
            wide_strobes: 0,
        }
    }

    pub(crate) fn feed(&mut self, edges: &[Edge], listener: &mut impl FnMut(Transfer)) {
        let mut edges = edges.iter().copied();
        let Some(mut stretch) = self
            .stretch
            .take()
            .or_else(|| edges.next().map(|first| self.begin(first)))
        else {
            return;
        };
        edges.for_each(|edge| self.step(&mut stretch, edge, listener));
        self.stretch = Some(stretch);
    }

    pub(crate) fn end_capture(&mut self, end: Time) {
        self.decoder.end_capture(end, &mut self.ledger);
        self.ledger.end_capture();
        self.stretch = None;
    }

    fn begin(&mut self, first: Edge) -> Stretch {
        self.ledger.saw(first);
        let mut waits = Waits::new(self.setup.profile, first.time);
        if let Some(time) = self.setup.powered_at.take() {
            waits.power_on(time, time == first.time);
            waits.saw(first, &mut self.ledger);
        }
        Stretch {
            pulses: Pulses::starting_with(first),
            timing: Timing::default(),
            waits,
        }
    }

    #[inline(always)]
    fn step(&mut self, stretch: &mut Stretch, edge: Edge, listener: &mut impl FnMut(Transfer)) {
        let before = stretch.pulses.previous;
        let changed = edge.changes_from(&before);
        self.ledger.saw(edge);
        if edge.levels & !before.levels & Line::Vdd.mask() != 0 {
            stretch.waits.power_on(edge.time, true);
            self.decoder.power_on();
        }
        stretch.waits.saw(edge, &mut self.ledger);
        match stretch.pulses.step(edge) {
            Event::Finished => {
                // A module with no supply takes no notice.
                if self.setup.lines & !before.levels & Line::Vdd.mask() == 0 {
                    self.strobe(stretch, listener);
                }
                stretch
                    .timing
                    .lines_changed(changed, edge.time, &mut self.ledger);
                return;
            }
            Event::Started => stretch.timing.pulse_started(),
            Event::Wavered(since) => self.undefined_enable(since, edge.time),
            Event::None => {}
        }
        stretch
            .timing
            .lines_changed(changed, edge.time, &mut self.ledger);
        if stretch.pulses.strobe.operation == Operation::Status && stretch.pulses.is_in_pulse() {
            stretch
                .timing
                .changed_during_status_read(changed, edge.time);
        }
    }

    #[inline(always)]
    fn strobe(&mut self, stretch: &mut Stretch, listener: &mut impl FnMut(Transfer)) {
        let (strobe, width) = (&stretch.pulses.strobe, self.decoder.width());
        stretch.timing.strobe(
            self.strobes,
            strobe,
            width,
            stretch.waits.status_updates(strobe.rise),
            &mut self.ledger,
        );
        self.levels(strobe, width);
        self.steadiness(strobe);
        if !self.decoder.is_tail(strobe) {
            stretch
                .waits
                .strobe(strobe, self.decoder.port, &mut self.ledger);
        }
        if let Some(transfer) = self.decoder.strobe(strobe, &mut self.ledger) {
            stretch.waits.transferred(transfer);
            listener(transfer);
        }
        self.strobes += 1;
        self.wide_strobes += u64::from(width == BusWidth::Eight);
    }

    #[inline(always)]
    fn levels(&mut self, strobe: &Strobe, width: BusWidth) {
        let edges = [
            (Parameter::RiseTime, strobe.rise_start, strobe.rise),
            (Parameter::FallTime, strobe.fall, strobe.fall_end),
        ];
        for (parameter, from, to) in edges {
            if self.setup.analog & Line::E.mask() != 0 {
                self.ledger.measure(parameter, self.strobes, from, to);
            } else if to > from {
                self.undefined_enable(from, to);
            }
        }
        let undefined = strobe.undefined & (Line::CONTROL_MASK | u32::from(width.mask()));
        if undefined == 0 {
            return self.ledger.pass(Parameter::DefinedLevels);
        }
        // An unanswered read may only mean that a test bench has no model of the module.
        let is_latched = !strobe.operation.is_read() || undefined & Line::CONTROL_MASK != 0;
        let (verdict, when) = if is_latched {
            (Verdict::Fail, "the module latched")
        } else {
            (Verdict::Inconclusive, "a read ended")
        };
        let text = || {
            format!(
                "Neither high nor low when {when}: {}.",
                Line::list(undefined)
            )
        };
        self.ledger.find(
            Parameter::DefinedLevels,
            verdict,
            (strobe.rise, strobe.fall),
            &text,
        );
    }

    #[cold]
    fn undefined_enable(&mut self, from: Time, to: Time) {
        // Between the thresholds the module may or may not see an edge; an `x` is a plain fault.
        let verdict = if self.setup.analog & Line::E.mask() != 0 {
            Verdict::Inconclusive
        } else {
            Verdict::Fail
        };
        self.ledger
            .find(Parameter::DefinedLevels, verdict, (from, to), &|| {
                format!("E is neither high nor low for {}.", to - from)
            });
    }

    #[inline(always)]
    fn steadiness(&mut self, strobe: &Strobe) {
        let Some((first, last)) = strobe.control_moved else {
            return self.ledger.pass(Parameter::ControlStable);
        };
        let depth = |time: Time| (time - strobe.rise_start).min(strobe.fall_end - time);
        let time = if depth(last) > depth(first) {
            last
        } else {
            first
        };
        let is_certain = self.setup.resolution.bounds(depth(time)).0 >= Time::ZERO;
        let text = || {
            format!(
                "RS or RW moves {} after E rises and {} before it falls.",
                time - strobe.rise_start,
                strobe.fall_end - time
            )
        };
        self.ledger.find(
            Parameter::ControlStable,
            if is_certain {
                Verdict::Fail
            } else {
                Verdict::Inconclusive
            },
            (time, time),
            &text,
        );
    }
}
