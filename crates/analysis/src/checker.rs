//! The way in: feed edges, get checks.

use lcdhil_base::Time;
use lcdhil_protocol::NibbleState;
use lcdhil_record::{Check, Display, Plots, Record};
use lcdhil_spec::{BusWidth, Line, Parameter, Profile, Verdict};
use lcdhil_waveform::{Edge, Resolution};

use crate::advice;
use crate::decoder::Transfer;
use crate::engine::Engine;
use crate::start::Start;

/// Enough edges to tell what state the controller was in when the capture began.
const OPENING_EDGES: usize = 4096;

#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub profile: &'a Profile,
    pub resolution: Resolution,
    /// The captured lines, as a mask of [`Line`]s. The others read as low.
    pub lines: u32,
    /// Of those, the ones cut from voltages.
    pub analog: u32,
    /// How the module is wired, where that is known.
    pub bus: Option<BusWidth>,
    /// When the supply came on, where VDD was not captured.
    pub powered_at: Option<Time>,
}

impl<'a> Setup<'a> {
    pub fn new(profile: &'a Profile, resolution: Resolution, lines: u32) -> Self {
        Self {
            profile,
            resolution,
            lines,
            analog: 0,
            bus: None,
            powered_at: None,
        }
    }
}

pub struct Checker<'a> {
    setup: Setup<'a>,
    /// Edges held back until the engine's starting state has been chosen.
    opening: Vec<Edge>,
    engine: Option<Engine<'a>>,
    warnings: Vec<String>,
}

/// What a capture, or a series of them, showed.
pub struct Analysis {
    pub checks: Vec<Check>,
    pub plots: Plots,
    pub display: Display,
    pub strobes: u64,
    pub bus: BusWidth,
    pub warnings: Vec<String>,
    resolution: Resolution,
}

impl<'a> Checker<'a> {
    /// For someone else's capture, which may start anywhere.
    pub fn new(setup: Setup<'a>) -> Self {
        Self {
            setup,
            opening: Vec::new(),
            engine: None,
            warnings: Vec::new(),
        }
    }

    /// For a bench's own captures, which start with an initialisation or follow on from one.
    pub fn for_bench(setup: Setup<'a>, bus: BusWidth, initialised: bool) -> Self {
        let mut start = Start::at_power_on(bus);
        if initialised && bus == BusWidth::Four {
            start.port = NibbleState::AwaitingHigh;
        }
        Self {
            engine: Some(Engine::new(setup, start)),
            ..Self::new(setup)
        }
    }

    /// Checks one whole capture of a series.
    pub fn add_capture(&mut self, name: Option<String>, edges: &[Edge], end: Time) {
        let engine = self.started(&mut |_| {});
        engine.ledger.capture = name;
        engine.feed(edges, &mut |_| {});
        engine.end_capture(end);
    }

    /// `listener` is given each byte as it is decoded.
    pub fn feed(&mut self, mut edges: &[Edge], listener: &mut impl FnMut(Transfer)) {
        if self.engine.is_none() {
            let (head, rest) = edges.split_at(edges.len().min(OPENING_EDGES - self.opening.len()));
            self.opening.extend_from_slice(head);
            edges = rest;
        }
        if !edges.is_empty() {
            self.started(listener).feed(edges, listener);
        }
    }

    pub fn end_capture(&mut self, end: Time, listener: &mut impl FnMut(Transfer)) {
        self.started(listener).end_capture(end);
    }

    fn started(&mut self, listener: &mut impl FnMut(Transfer)) -> &mut Engine<'a> {
        self.engine.get_or_insert_with(|| {
            let (start, initialises) = Start::infer(self.setup, &self.opening);
            let mut engine = Engine::new(self.setup, start);
            engine.feed(&std::mem::take(&mut self.opening), listener);
            if !initialises && engine.strobes > 0 {
                let state = match start.port {
                    NibbleState::EightBit => "8-bit mode",
                    NibbleState::AwaitingHigh => "4-bit mode, at the start of a byte",
                    NibbleState::AwaitingLow(_) => "4-bit mode, between the nibbles of a byte",
                };
                self.warnings
                    .push(format!("The capture does not open with an initialisation. The traffic best fits {state}."));
            }
            engine
        })
    }

    /// Call after the last capture has been ended.
    pub fn finish(mut self) -> Analysis {
        let Setup {
            profile,
            resolution,
            lines,
            ..
        } = self.setup;
        let engine = self.started(&mut |_| {});
        let is_wide = if engine.strobes == 0 {
            lines & 0x0F != 0
        } else {
            engine.wide_strobes * 2 > engine.strobes
        };
        let check = |parameter: Parameter| {
            let mut check = Check {
                source: parameter
                    .source_table()
                    .and_then(|table| profile.source(table)),
                ..engine.ledger.check(parameter)
            };
            if check.verdict == Verdict::NotMeasured {
                check.detail = Some(advice::why_unmeasured(parameter, lines).into());
            }
            check
        };
        let drawn_lines = if engine.wide_strobes == 0 {
            lines & !0x0F
        } else {
            lines
        };
        let plots = Plots {
            histograms: engine.ledger.histograms(),
            diagrams: engine.ledger.diagrams(drawn_lines | Line::E.mask()),
            ..Plots::default()
        };
        Analysis {
            checks: profile.parameters().map(check).collect(),
            plots,
            display: engine.decoder.display(&profile.glass),
            strobes: engine.strobes,
            bus: if is_wide {
                BusWidth::Eight
            } else {
                BusWidth::Four
            },
            warnings: self.warnings,
            resolution,
        }
    }
}

impl Analysis {
    pub fn add_to(self, record: &mut Record) {
        record.checks.splice(0..0, self.checks);
        (record.plots.histograms, record.plots.diagrams) =
            (self.plots.histograms, self.plots.diagrams);
        record.display = Some(self.display);
        record.warnings.extend(self.warnings);
        let capture = &mut record.capture;
        (capture.strobes, capture.bus_width) = (self.strobes, self.bus as u8);
        (capture.resolution_ns, capture.resolution_source) = (
            self.resolution.uncertainty().as_ns(),
            self.resolution.basis.name().into(),
        );
        capture.sample_rate_hz = self.resolution.clock().map(|clock| clock.rate().0);
    }
}
