//! The result of checking a capture, put together once every edge has been read.

use lcdhil_record::{Check, Display, Hint, Plots, Record};
use lcdhil_spec::{BusWidth, Line, Parameter, Verdict};
use lcdhil_waveform::{Edge, Resolution};

use crate::doubt::{Doubt, Evidence};
use crate::engine::Engine;
use crate::hints::{self, Scene};
use crate::masks::DB0_TO_3;
use crate::review::Review;
use crate::setup::{ModuleKind, Setup};
use crate::start::Start;
use crate::{advice, causes};

/// The start of someone else's capture, and what was made of it.
pub(crate) struct Beginning {
    pub(crate) edges: Vec<Edge>,
    pub(crate) start: Start,
    /// It shows the power-on or an initialisation.
    pub(crate) initialises: bool,
}

/// What a capture, or a series of them, showed.
pub struct Analysis {
    pub checks: Vec<Check>,
    pub plots: Plots,
    pub display: Display,
    pub strobes: u64,
    pub bus: BusWidth,
    pub warnings: Vec<String>,
    pub hints: Vec<Hint>,
    resolution: Resolution,
}

impl Analysis {
    pub(crate) fn new(setup: Setup, engine: &Engine, beginning: Option<Beginning>) -> Self {
        let mut checks = Vec::new();
        for parameter in setup.profile.parameters() {
            if beginning.is_some() || !parameter.is_only_for_files() {
                checks.push(check_of(parameter, setup, engine));
            }
        }
        let mut analysis = Self {
            checks,
            plots: plots_of(setup, engine),
            display: engine.decoder.display(&setup.profile.glass),
            strobes: engine.strobes,
            bus: bus_width(setup, engine),
            warnings: Vec::new(),
            hints: Vec::new(),
            resolution: setup.resolution,
        };
        if let Some(beginning) = beginning
            && let Some(review) = &engine.review
        {
            analysis.explain(setup, engine, review, &beginning);
        }
        analysis
    }

    /// Judges the capture, and then looks for causes in the firmware.
    fn explain(&mut self, setup: Setup, engine: &Engine, review: &Review, beginning: &Beginning) {
        let doubt = Doubt::find(&Evidence {
            setup,
            wired: beginning.start.wired,
            opening: &beginning.edges,
            starts_with_init: beginning.initialises,
            traffic: &review.traffic,
            text: &review.text,
            checks: &self.checks,
        });
        if let Some(doubt) = &doubt {
            doubt.apply(&mut self.checks, &mut self.plots);
            self.hints.push(doubt.hint());
            self.display.untrusted = doubt.spoils_decoding();
        } else if engine.strobes > 0 {
            let id = Parameter::Capture.into();
            if let Some(check) = self.checks.iter_mut().find(|check| check.id == id) {
                check.add(Verdict::Pass);
                check.detail = None;
            }
        }
        if self.display.untrusted {
            return;
        }

        causes::mark_effects(&mut self.checks, engine);
        if !beginning.initialises && engine.strobes > 0 {
            self.warnings.push(format!(
                "The capture does not start with an initialisation. The controller was most \
                 likely in {}.",
                beginning.start.description()
            ));
        }
        if beginning.start.earlier_function_sets > 0 {
            self.warnings.push(advice::STARTS_WITHIN_INIT.into());
        }
        if setup.module != ModuleKind::Real && review.traffic.reads() > 0 {
            self.warnings.push(advice::MODULE_IS_A_MODEL.into());
        }
        // Wrongly paired nibbles explain any display.
        if !engine.decoder.episodes().is_out_of_step() {
            self.explain_display(setup, engine, review, beginning);
        }
    }

    fn explain_display(
        &mut self,
        setup: Setup,
        engine: &Engine,
        review: &Review,
        beginning: &Beginning,
    ) {
        let glass = &setup.profile.glass;
        let controller = engine.decoder.controller();
        if let Some(halves) = hints::as_split_16x1(glass, controller, &review.text) {
            self.display = engine.decoder.display_in_halves(&halves);
        }
        self.hints.extend(hints::find(&Scene {
            glass,
            controller,
            text: &review.text,
            is_on: self.display.on,
            starts_with_init: beginning.initialises,
        }));
    }

    pub fn add_to(self, record: &mut Record) {
        record.checks.splice(0..0, self.checks);
        record.plots.histograms = self.plots.histograms;
        record.plots.diagrams = self.plots.diagrams;
        record.display = Some(self.display);
        record.warnings.extend(self.warnings);
        record.hints = self.hints;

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
    if parameter == Parameter::NibbleSync && engine.review.is_some() {
        engine.decoder.episodes().complete(&mut check);
    }
    if parameter.tests_the_module() && setup.module == ModuleKind::UntimedModel {
        check.detail = Some(advice::MODEL_HAS_NO_TIMING.into());
        return check;
    }
    if let Some(review) = &engine.review
        && parameter == Parameter::ReadDelay
    {
        review.late_answers.add_to(&mut check);
    }
    let blames_model = parameter.tests_the_module() && setup.module == ModuleKind::TimedModel;
    if blames_model && check.verdict == Verdict::Fail {
        check.hint = Some(advice::CHECK_THE_MODEL.into());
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
