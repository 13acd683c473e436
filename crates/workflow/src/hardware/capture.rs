//! Streams a capture from an analyser into a `.sr` file.

use std::fs::File;
use std::io::{self, BufWriter};

use lcdhil_base::{Error, ErrorKind, Hertz, Result, file};
use lcdhil_devices::{AnalyserFacts, AnalyserModel, CancelToken, require_whole_capture};
use lcdhil_hardware::{AnalyserConnection, AnalyserSetup};
use lcdhil_waveform::{SampleClock, SrWriter};

use super::{CaptureOutcome, CaptureRequest};

/// If it fails or is cancelled, no file is left.
pub fn capture(request: &CaptureRequest, cancel: &CancelToken) -> Result<CaptureOutcome> {
    let setup = request.for_device()?;
    let written = file::create_new_with(&request.out, |out| request.stream(&setup, out, cancel));
    if written.is_err() && cancel.is_requested() {
        return Err(Error::new(
            ErrorKind::Cancelled,
            "the capture was stopped",
            "No file was written.",
        ));
    }
    Ok(CaptureOutcome {
        sample_rate: written?,
        simulated: setup.is_simulated(),
    })
}

impl CaptureRequest {
    fn for_device(&self) -> Result<AnalyserSetup> {
        let mut setup = AnalyserSetup {
            driver: self.driver.clone(),
            rate: Some(self.sample_rate.as_sample_rate()?),
            threshold: self.threshold,
            ..AnalyserSetup::default()
        };
        for option in self.options.iter().cloned() {
            setup.options.push((option.key, option.value));
        }
        if let Some(map) = &self.map {
            for (_, channel) in map.lines() {
                setup.channels.push(Some(channel.clone()));
            }
        }
        Ok(setup)
    }

    /// Returns the rate that the analyser sampled at.
    fn stream(
        &self,
        setup: &AnalyserSetup,
        out: &mut BufWriter<&File>,
        cancel: &CancelToken,
    ) -> Result<Hertz> {
        let timeout = self.timeout.as_duration();
        let mut analyser = AnalyserConnection::open(setup, timeout, cancel)?;
        let model = AnalyserModel::usual_for(&analyser.capabilities.driver);
        let requested = model.map_or(self.samples, |model| model.samples_to_request(self.samples));
        analyser.start(requested)?;
        let facts = analyser.facts.clone();
        let clock = SampleClock::new(facts.rate);
        let names = self.channel_names(&facts);
        let mut writer = SrWriter::new(out, &names, clock, setup.is_simulated())
            .map_err(|error| self.write_error(&error))?
            .quick();
        let end = clock.time_of(self.samples);
        while let Some(edges) = analyser.next_edges()? {
            let before_end = edges.partition_point(|edge| edge.time < end);
            writer
                .write(&edges[..before_end])
                .map_err(|error| self.write_error(&error))?;
        }
        require_whole_capture(analyser.samples(), self.samples)?;
        writer
            .finish(end)
            .map_err(|error| self.write_error(&error))?;
        Ok(facts.rate)
    }

    fn channel_names<'a>(&self, facts: &'a AnalyserFacts) -> Vec<Option<&'a str>> {
        if let Some(map) = &self.map
            && !map.lines().is_empty()
        {
            return map
                .lines()
                .iter()
                .map(|(line, _)| Some(line.name()))
                .collect();
        }
        facts.channels.iter().map(Option::as_deref).collect()
    }

    fn write_error(&self, error: &io::Error) -> Error {
        Error::write(&self.out, error)
    }
}
