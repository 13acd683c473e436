//! A libsigrok device as the bench's analyser.

use std::time::{Duration, Instant};

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{AnalyserMode, AnalyserSettings};
use lcdhil_devices::{Analyser, AnalyserFacts, CancelToken, Probes, Recording};
use lcdhil_waveform::Edge;

use super::acquisition::Acquisition;
use super::messages::AcquisitionRequest;

/// Far more than any step drives, so that noise on a loose probe cannot fill the memory.
const MAX_EDGES: usize = 1_000_000;
/// A driver that sends a few samples at a time for ever is stopped after this many times the
/// capture's length and time-out.
const DEADLINE_FACTOR: u32 = 10;

pub(crate) struct SigrokAnalyser {
    request: AcquisitionRequest,
    settings: AnalyserSettings,
    facts: AnalyserFacts,
    cancel: CancelToken,
    armed: Option<ArmedCapture>,
}

struct ArmedCapture {
    acquisition: Acquisition,
    /// The edges that came while it was being armed.
    edges: Vec<Edge>,
    length: Duration,
}

impl SigrokAnalyser {
    /// Opens the device once, to learn the rate that it really runs at.
    pub(crate) fn open(
        settings: &AnalyserSettings,
        probes: &Probes,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let request = request_for(settings, probes);
        tracing::info!(
            "looking for the analyser with the driver {}",
            request.driver
        );
        let acquisition = Acquisition::begin(&request, settings.timeout.as_duration(), cancel)?;
        let facts = acquisition.facts.clone();
        acquisition.close();
        Ok(Self {
            request,
            settings: settings.clone(),
            facts,
            cancel: cancel.clone(),
            armed: None,
        })
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.request.is_simulated()
    }

    fn timeout(&self) -> Duration {
        self.settings.timeout.as_duration()
    }
}

impl Analyser for SigrokAnalyser {
    fn facts(&self) -> AnalyserFacts {
        self.facts.clone()
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        // An earlier capture would keep the device busy.
        self.armed = None;
        let request = AcquisitionRequest {
            samples,
            ..self.request.clone()
        };
        let mut acquisition = Acquisition::begin(&request, self.timeout(), &self.cancel)?;
        let rate = acquisition.facts.rate;
        if rate != self.facts.rate {
            return Err(Error::device(
                format!(
                    "the analyser's rate changed from {} to {rate}",
                    self.facts.rate
                ),
                "Check that it is still the same device.",
            ));
        }

        acquisition.wait_for_start()?;
        // Starting only queues the request. On a streaming device, samples are the proof.
        let edges = if self.settings.mode == AnalyserMode::Streaming {
            wait_for_first_samples(&mut acquisition)?
        } else {
            std::thread::sleep(self.settings.arm_delay.as_duration());
            Vec::new()
        };
        let length = Time::from_seconds(samples as f64 / rate.0).as_duration();
        self.armed = Some(ArmedCapture {
            acquisition,
            edges,
            length,
        });
        Ok(())
    }

    fn collect(&mut self) -> Result<Recording> {
        let Some(ArmedCapture {
            mut acquisition,
            mut edges,
            length,
        }) = self.armed.take()
        else {
            return Err(Error::internal("the analyser was not armed"));
        };
        let deadline = Instant::now() + (length + self.timeout()) * DEADLINE_FACTOR;
        while let Some(more) = acquisition.next_edges(length)? {
            edges.extend(more);
            if edges.len() > MAX_EDGES {
                return Err(Error::device(
                    "the analyser sees far more edges than were driven",
                    "Check the probes' ground and the threshold.",
                ));
            }
            if Instant::now() > deadline {
                return Err(Error::device(
                    "the analyser does not end its capture",
                    "Plug it in again, or raise its `timeout`.",
                ));
            }
        }
        let samples = acquisition.samples;
        acquisition.close();
        Ok(Recording { edges, samples })
    }
}

/// A request for no samples, which only opens the device.
fn request_for(settings: &AnalyserSettings, probes: &Probes) -> AcquisitionRequest {
    let mut request = AcquisitionRequest {
        driver: settings.driver.clone().unwrap_or_default(),
        rate: settings.sample_rate,
        threshold: settings.threshold,
        ..AcquisitionRequest::default()
    };
    for (name, value) in &settings.options {
        request.options.push((name.clone(), value.0.clone()));
    }
    if let Probes::These { channels, trigger } = probes {
        request.channels = channels.clone();
        if settings.mode == AnalyserMode::Triggered {
            request.trigger = Some(*trigger);
        }
    }
    request
}

/// Returns the edges in those samples.
fn wait_for_first_samples(acquisition: &mut Acquisition) -> Result<Vec<Edge>> {
    let mut edges = Vec::new();
    while acquisition.samples == 0 {
        let Some(more) = acquisition.next_edges(Duration::ZERO)? else {
            return Err(Error::device(
                "the analyser stopped before its first sample",
                "Check its cable, and lower its rate.",
            ));
        };
        edges.extend(more);
    }
    Ok(edges)
}
