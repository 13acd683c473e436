//! A libsigrok device as the bench's analyser.

use std::time::Duration;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::settings::{AnalyserMode, AnalyserSettings};
use lcdhil_devices::{Analyser, AnalyserFacts, CancelToken, Probes, Recording};
use lcdhil_waveform::Edge;

use super::{Acquisition, Request};

/// Far more than any step drives, so that noise on a loose probe cannot fill the memory.
const MOST_EDGES: usize = 1_000_000;

pub(crate) struct SigrokAnalyser {
    request: Request,
    settings: AnalyserSettings,
    facts: AnalyserFacts,
    stop: CancelToken,
    /// The capture under way, its edges so far, and its length.
    armed: Option<(Acquisition, Vec<Edge>, Duration)>,
}

impl SigrokAnalyser {
    /// Opens the device once, to learn the rate that it really runs at.
    pub(crate) fn open(
        settings: &AnalyserSettings,
        probes: &Probes,
        stop: &CancelToken,
    ) -> Result<Self> {
        let (channels, trigger) = match probes {
            Probes::These { channels, trigger } => (
                channels.clone(),
                (settings.mode == AnalyserMode::Triggered).then_some(*trigger),
            ),
            Probes::All => (Vec::new(), None),
        };
        let request = Request {
            driver: settings.driver.clone().unwrap_or_default(),
            rate: settings.sample_rate,
            threshold: settings.threshold,
            options: settings
                .options
                .iter()
                .map(|(name, value)| (name.clone(), value.0.clone()))
                .collect(),
            channels,
            samples: 0,
            trigger,
        };
        let acquisition = Acquisition::begin(&request, settings.timeout.as_duration(), stop)?;
        let facts = acquisition.facts.clone();
        acquisition.close();
        Ok(Self {
            request,
            settings: settings.clone(),
            facts,
            stop: stop.clone(),
            armed: None,
        })
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.request.is_simulated()
    }
}

impl Request {
    /// libsigrok's `demo` driver makes its samples up.
    pub fn is_simulated(&self) -> bool {
        self.driver
            .split(':')
            .next()
            .is_some_and(|name| name.trim().eq_ignore_ascii_case("demo"))
    }
}

impl Analyser for SigrokAnalyser {
    fn facts(&self) -> AnalyserFacts {
        self.facts.clone()
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        self.armed = None;
        let mut acquisition = Acquisition::begin(
            &Request {
                samples,
                ..self.request.clone()
            },
            self.settings.timeout.as_duration(),
            &self.stop,
        )?;
        if acquisition.facts.rate != self.facts.rate {
            return Err(Error::device(
                format!(
                    "the analyser's rate changed from {} to {}",
                    self.facts.rate, acquisition.facts.rate
                ),
                "Check that it is still the same device.",
            ));
        }
        acquisition.wait_for_start()?;
        let mut edges = Vec::new();
        // Starting only queues the request. On a streaming device, samples are the proof.
        while self.settings.mode == AnalyserMode::Streaming && acquisition.samples == 0 {
            let ended = || {
                Error::device(
                    "the analyser stopped before its first sample",
                    "Check its cable, and lower its rate.",
                )
            };
            edges.extend(acquisition.next_edges(Duration::ZERO)?.ok_or_else(ended)?);
        }
        if self.settings.mode != AnalyserMode::Streaming {
            std::thread::sleep(self.settings.arm_delay.as_duration());
        }
        self.armed = Some((
            acquisition,
            edges,
            Time::from_seconds(samples as f64 / self.facts.rate.0).as_duration(),
        ));
        Ok(())
    }

    fn collect(&mut self) -> Result<Recording> {
        let (mut acquisition, mut edges, length) = self
            .armed
            .take()
            .ok_or_else(|| Error::device("the analyser was not armed", "Report this as a bug."))?;
        // A driver that trickles samples for ever is cut off too.
        let deadline =
            std::time::Instant::now() + (length + self.settings.timeout.as_duration()) * 10;
        while let Some(more) = acquisition.next_edges(length)? {
            edges.extend(more);
            if edges.len() > MOST_EDGES {
                return Err(Error::device(
                    "the analyser sees far more edges than were driven",
                    "Check the probes' ground and the threshold.",
                ));
            }
            if std::time::Instant::now() > deadline {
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
