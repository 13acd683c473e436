//! Judges a capture file against a module's datasheet.

use std::path::PathBuf;

use lcdhil_analysis::{ChannelMap, Checker, LineSelection, ModuleKind, Setup, Transfer};
use lcdhil_base::{Error, Result, Time};
use lcdhil_bench::Config;
use lcdhil_record::{CaptureFile, Kind, Record, RunFolder, RunMetadata};
use lcdhil_spec::{BusWidth, Profile};
use lcdhil_waveform::Info;

use super::CaptureSource;
use super::channels::with_advice;
use crate::labels::Labels;
use crate::module::ModuleRequest;
use crate::store;

/// A capture file, and what is known about how it was made.
pub struct AnalysisRequest {
    pub source: CaptureSource,
    pub module: ModuleRequest,
    /// Lines that it leaves out are found by their usual names.
    pub map: ChannelMap,
    pub bus: Option<BusWidth>,
    /// When the supply came on, on the capture's time axis.
    pub powered_at: Option<Time>,
    /// Between the analyser's channels.
    pub skew: Time,
}

pub struct CheckRequest {
    pub analysis: AnalysisRequest,
    pub labels: Labels,
    /// A new folder. With none, nothing is stored.
    pub out: Option<PathBuf>,
}

pub struct CheckOutcome {
    pub record: Record,
    pub folder: Option<RunFolder>,
}

pub fn check(request: &CheckRequest, config: &Config) -> Result<CheckOutcome> {
    let profile = request.analysis.module.profile(config)?;
    store::require_free(request.out.as_deref())?;
    let metadata = request.labels.metadata(config)?;
    let mut record = request.analysis.analyse(&profile, metadata, &mut |_| {})?;
    config.apply_waivers(&mut record.checks);
    record.conclude();

    let mut folder = None;
    if let Some(out) = &request.out {
        let (created, _lock) = RunFolder::create_locked(out, &profile)?;
        store::save(&created, &record)?;
        folder = Some(created);
    }
    Ok(CheckOutcome { record, folder })
}

fn module_kind(info: &Info) -> ModuleKind {
    if info.instruction_level {
        ModuleKind::UntimedModel
    } else if info.from_simulator {
        ModuleKind::TimedModel
    } else {
        ModuleKind::Real
    }
}

impl AnalysisRequest {
    /// Gives a record that lacks only its verdict. `listener` is told of each transfer.
    pub fn analyse(
        &self,
        profile: &Profile,
        metadata: RunMetadata,
        listener: &mut impl FnMut(Transfer),
    ) -> Result<Record> {
        self.require_skew_in_range()?;
        let mut record = Record::begin(Kind::Check, profile, metadata);
        let capture = self.source.open()?;
        let info = capture.info.clone();
        let wiring = match LineSelection::choose(&info.channels, &self.map, self.bus, profile) {
            Ok(wiring) => wiring,
            Err(error) => {
                let error = with_advice(error, capture, &self.map, profile);
                return Err(error.within(self.source.path.display()));
            }
        };
        tracing::info!("the channel of each line: {}", wiring.map);

        let mut checker = Checker::new(Setup {
            analog: wiring.analog,
            bus: self.bus,
            powered_at: self.powered_at,
            module: module_kind(&info),
            ..Setup::new(profile, info.resolution.with_skew(self.skew), wiring.lines)
        });
        let extent = capture.read(&wiring.selection, &mut |edges| {
            checker.feed(edges, listener);
            Ok(())
        })?;
        checker.end_capture(extent.end, listener);

        record.completed = true;
        record.simulated = info.simulated;
        record.warnings = info.warnings;
        let other_enable = wiring.note_on_other_enable(&info.channels);
        record.warnings.extend(other_enable);
        checker.finish().add_to(&mut record);
        record.capture.files.push(CaptureFile {
            name: self.file_name(),
            sha256: extent.sha256,
        });
        record.capture.duration_ns = (extent.end - extent.start).as_ns();
        record.capture.map = wiring.map.to_string();
        record.metadata.finished = Some(jiff::Timestamp::now());
        Ok(record)
    }

    fn require_skew_in_range(&self) -> Result<()> {
        if (Time::ZERO..=Time::ms(1)).contains(&self.skew) {
            return Ok(());
        }
        Err(Error::input(
            format!("a skew of {} is out of range", self.skew),
            "Use 0 ns to 1 ms.",
        ))
    }

    fn file_name(&self) -> String {
        match self.source.path.file_name() {
            Some(name) if name != "-" => name.to_string_lossy().into(),
            _ => "standard input".into(),
        }
    }
}
