//! Turns edges into strobes, and gives both to each set of rules.

use lcdhil_base::Time;
use lcdhil_protocol::Operation;
use lcdhil_spec::{BusWidth, Line, Parameter};
use lcdhil_waveform::Edge;

use crate::collector::CheckCollector;
use crate::decoder::Decoder;
use crate::levels;
use crate::review::Review;
use crate::setup::{ModuleKind, Setup};
use crate::span::Span;
use crate::start::Start;
use crate::strobe::{EnableEvent, StrobeFinder};
use crate::timing::TimingRules;
use crate::transfer::Transfer;
use crate::waits::WaitRules;

const VDD: u32 = Line::Vdd.mask();

/// What starts again with each capture, because the time between two captures is not known.
struct CaptureState {
    finder: StrobeFinder,
    timing: TimingRules,
    waits: WaitRules,
}

pub(crate) struct Engine<'a> {
    setup: Setup<'a>,
    pub(crate) collector: CheckCollector,
    pub(crate) decoder: Decoder,
    /// Present for someone else's capture.
    pub(crate) review: Option<Review>,
    capture: Option<CaptureState>,
    start: Start,
    /// The time that the user gave for power-on. The module ignores strobes before it.
    powered_from: Time,
    pub(crate) strobes: u64,
    /// Of those, the ones in which DB0-3 counted.
    pub(crate) eight_bit_strobes: u64,
}

impl<'a> Engine<'a> {
    /// For the bench's own captures, and for trials.
    pub(crate) fn new(setup: Setup<'a>, start: Start) -> Self {
        Self::with_review(setup, start, None)
    }

    pub(crate) fn for_foreign_capture(setup: Setup<'a>, start: Start) -> Self {
        Self::with_review(setup, start, Some(Review::new(&setup, start.wired)))
    }

    fn with_review(setup: Setup<'a>, start: Start, review: Option<Review>) -> Self {
        let mut collector = CheckCollector::new(setup.profile, setup.resolution);
        if setup.module == ModuleKind::UntimedModel {
            collector.ignore(Parameter::ReadDelay);
            collector.ignore(Parameter::ReadDataHold);
        }
        Self {
            setup,
            collector,
            decoder: Decoder::new(setup.profile, start, review.is_some()),
            review,
            capture: None,
            start,
            powered_from: setup.powered_at.unwrap_or(Time(i64::MIN)),
            strobes: 0,
            eight_bit_strobes: 0,
        }
    }

    pub(crate) fn feed(&mut self, mut edges: &[Edge], listener: &mut impl FnMut(Transfer)) {
        let mut capture = match self.capture.take() {
            Some(capture) => capture,
            None => {
                let Some((&first, rest)) = edges.split_first() else {
                    return;
                };
                edges = rest;
                self.begin_capture(first)
            }
        };
        for &edge in edges {
            self.on_edge(&mut capture, edge, listener);
        }
        self.capture = Some(capture);
    }

    pub(crate) fn end_capture(&mut self, end: Time) {
        self.decoder.end_capture(end, &mut self.collector);
        if let Some(review) = &mut self.review
            && let Some(CaptureState { finder, .. }) = &self.capture
        {
            let open_pulse = finder.is_in_pulse().then_some(finder.strobe().rise);
            review.end_capture(finder.previous_edge(), open_pulse, end, &mut self.collector);
        }
        self.collector.end_capture();
        self.capture = None;
    }

    fn begin_capture(&mut self, first: Edge) -> CaptureState {
        self.collector.on_edge(first);
        // The bench tests the flag itself, and a model may answer as soon as it likes.
        let doubts_flag = self.review.is_some() && self.setup.module == ModuleKind::Real;
        let mut waits = WaitRules::new(self.setup.profile, first.time, doubts_flag);
        waits.assume_earlier_function_sets(self.start.earlier_function_sets);
        if let Some(powered_at) = self.setup.powered_at.take() {
            waits.power_on(powered_at);
            if self.start.is_reset {
                self.reset(powered_at);
            }
            if powered_at == first.time {
                waits.expect_quiet_from(powered_at);
            }
            waits.on_edge(first, &mut self.collector);
        }
        CaptureState {
            finder: StrobeFinder::starting_with(first),
            timing: TimingRules::new(self.setup.answer_delay),
            waits,
        }
    }

    #[cold]
    fn reset(&mut self, time: Time) {
        self.decoder.power_on(time);
        if let Some(review) = &mut self.review {
            review.power_on(time, &mut self.collector);
        }
    }

    #[inline(always)]
    fn on_edge(
        &mut self,
        capture: &mut CaptureState,
        edge: Edge,
        listener: &mut impl FnMut(Transfer),
    ) {
        let before = capture.finder.previous_edge();
        let changed = edge.changes_from(&before);
        self.collector.on_edge(edge);

        let supply_rose = edge.levels & !before.levels & VDD != 0;
        if supply_rose {
            capture.waits.power_on(edge.time);
            capture.waits.expect_quiet_from(edge.time);
            self.reset(edge.time);
        }
        capture.waits.on_edge(edge, &mut self.collector);

        match capture.finder.step(edge) {
            EnableEvent::PulseFinished => {
                // A module with no supply ignores the bus.
                let supply_was_off = self.setup.lines & !before.levels & VDD != 0;
                if !supply_was_off && edge.time >= self.powered_from {
                    self.on_strobe(capture, listener);
                } else if let Some(review) = &mut self.review {
                    review.on_unpowered_strobe(capture.finder.strobe());
                }
            }
            EnableEvent::PulseStarted => capture.timing.on_pulse_start(),
            EnableEvent::UndefinedSince(since) => {
                let span = Span::new(since, edge.time);
                levels::report_undefined_enable(&self.setup, span, &mut self.collector);
            }
            EnableEvent::None => {}
        }

        capture
            .timing
            .on_change(changed, edge.time, &mut self.collector);
        if capture.finder.strobe().operation == Operation::Status && capture.finder.is_in_pulse() {
            capture.timing.on_change_in_status_read(changed, edge.time);
        }
        if let Some(review) = &mut self.review {
            review.on_edge(edge, changed);
        }
    }

    #[inline(always)]
    fn on_strobe(&mut self, capture: &mut CaptureState, listener: &mut impl FnMut(Transfer)) {
        let strobe = capture.finder.strobe();
        let number = self.strobes;
        let width = self.decoder.width();
        let collector = &mut self.collector;

        let status_updates = capture.waits.status_updates_left(strobe.rise);
        capture
            .timing
            .on_strobe(number, strobe, width, status_updates, collector);
        levels::check_enable_edges(&self.setup, number, strobe, collector);
        levels::check_latched_levels(strobe, width, collector);
        levels::check_control_stable(strobe, collector);
        if let Some(review) = &mut self.review {
            review.on_strobe(strobe, width);
        }
        let completes_switch = self.decoder.completes_switch(strobe);
        if !completes_switch {
            capture
                .waits
                .on_strobe(strobe, self.decoder.nibble_state(), collector);
        }
        if let Some(transfer) = self.decoder.on_strobe(strobe, collector) {
            capture.waits.on_transfer(transfer);
            if let Some(review) = &mut self.review
                && !completes_switch
            {
                review.on_transfer(transfer, collector);
            }
            listener(transfer);
        }

        self.strobes += 1;
        self.eight_bit_strobes += u64::from(width == BusWidth::Eight);
    }
}
