//! The result of checking a capture, put together once every edge has been read.

use lcdhil_record::{Check, Display, Plots, Record};
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};
use lcdhil_waveform::Resolution;

use crate::advice;
use crate::engine::Engine;
use crate::masks::DB0_TO_3;
use crate::setup::Setup;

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

impl Analysis {
    pub(crate) fn new(setup: Setup, engine: &Engine, warnings: Vec<String>) -> Self {
        let parameters = setup.profile.parameters();
        Self {
            checks: parameters
                .map(|parameter| check_of(parameter, setup, engine))
                .collect(),
            plots: plots_of(setup, engine),
            display: engine.decoder.display(&setup.profile.glass),
            strobes: engine.strobes,
            bus: bus_width(setup, engine),
            warnings,
            resolution: setup.resolution,
        }
    }

    pub fn add_to(self, record: &mut Record) {
        record.checks.splice(0..0, self.checks);
        record.plots.histograms = self.plots.histograms;
        record.plots.diagrams = self.plots.diagrams;
        record.display = Some(self.display);
        record.warnings.extend(self.warnings);

        let capture = &mut record.capture;
        capture.strobes = self.strobes;
        capture.bus_width = self.bus as u8;
        capture.resolution_ns = self.resolution.uncertainty().as_ns();
        capture.resolution_source = self.resolution.basis.name().into();
        capture.sample_rate_hz = self.resolution.clock().map(|clock| clock.rate().0);
    }
}

fn check_of(parameter: Parameter, setup: Setup, engine: &Engine) -> Check {
    let mut check = engine.collector.check(parameter);
    if let Some(table) = parameter.source_table() {
        check.source = setup.profile.source(table);
    }
    if check.verdict == Verdict::NotMeasured {
        check.detail = Some(advice::why_not_measured(parameter, setup.lines).into());
    }
    check
}

fn plots_of(setup: Setup, engine: &Engine) -> Plots {
    let mut drawn_lines = setup.lines | Line::E.mask();
    if engine.eight_bit_strobes == 0 {
        drawn_lines &= !DB0_TO_3;
    }
    Plots {
        histograms: engine.collector.histograms(),
        diagrams: engine.collector.diagrams(drawn_lines),
        ..Plots::default()
    }
}

/// The width of most strobes. An idle bus is as wide as its probes.
fn bus_width(setup: Setup, engine: &Engine) -> BusWidth {
    let has_eight_lines = if engine.strobes == 0 {
        setup.lines & DB0_TO_3 != 0
    } else {
        engine.eight_bit_strobes * 2 > engine.strobes
    };
    if has_eight_lines {
        BusWidth::Eight
    } else {
        BusWidth::Four
    }
}
