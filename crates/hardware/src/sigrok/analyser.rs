//! A libsigrok device as the bench's analyser. It stays open from one capture to the next.

use std::time::Instant;

use lcdhil_base::{Error, ErrorKind, Result};
use lcdhil_devices::settings::{AnalyserMode, AnalyserSettings};
use lcdhil_devices::{Analyser, AnalyserFacts, AnalyserModel, CancelToken, Probes, Recording};
use lcdhil_waveform::Edge;

use super::connection::AnalyserConnection;
use super::messages::AnalyserSetup;

/// Far more than any step drives, so that noise on a loose probe cannot fill the memory.
const MAX_EDGES: usize = 1_000_000;
/// A driver that sends a few samples at a time for ever is stopped after this many times the
/// capture's length and time-out.
const DEADLINE_FACTOR: u32 = 10;

pub(crate) struct SigrokAnalyser {
    setup: AnalyserSetup,
    settings: AnalyserSettings,
    facts: AnalyserFacts,
    model: Option<AnalyserModel>,
    cancel: CancelToken,
    state: AnalyserState,
}

enum AnalyserState {
    /// After a failure. The next capture opens the device again.
    Closed,
    Open(AnalyserConnection),
    Armed {
        connection: AnalyserConnection,
        /// The edges that came while it was being armed.
        edges: Vec<Edge>,
    },
}

impl SigrokAnalyser {
    pub(crate) fn open(
        settings: &AnalyserSettings,
        probes: &Probes,
        cancel: &CancelToken,
    ) -> Result<Self> {
        let setup = setup_for(settings, probes);
        tracing::info!("looking for the analyser with the driver {}", setup.driver);
        let connection = AnalyserConnection::open(&setup, settings.timeout.as_duration(), cancel)?;
        Ok(Self {
            setup,
            settings: settings.clone(),
            facts: connection.facts.clone(),
            model: connection.model(),
            cancel: cancel.clone(),
            state: AnalyserState::Open(connection),
        })
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.setup.is_simulated()
    }

    fn take_state(&mut self) -> AnalyserState {
        std::mem::replace(&mut self.state, AnalyserState::Closed)
    }

    /// Starts a capture on the open device. If that is stuck or has gone, it is opened again.
    fn start(&mut self, samples: u64) -> Result<AnalyserConnection> {
        // A capture that was never collected cannot be stopped, so its child is killed here.
        if let AnalyserState::Open(mut connection) = self.take_state() {
            match connection.start(samples) {
                Ok(()) => return Ok(connection),
                Err(error) if error.kind() == ErrorKind::Device => {}
                Err(error) => return Err(error),
            }
        }
        let mut connection = self.open_again()?;
        connection.start(samples)?;
        Ok(connection)
    }

    fn open_again(&self) -> Result<AnalyserConnection> {
        tracing::info!("opening the analyser again");
        let timeout = self.settings.timeout.as_duration();
        let connection = AnalyserConnection::open(&self.setup, timeout, &self.cancel)?;
        // The name has the model and the rate.
        if connection.facts.name != self.facts.name {
            return Err(Error::device(
                format!(
                    "the analyser changed from {} to {}",
                    self.facts.name, connection.facts.name
                ),
                "Check that it is still the same device.",
            ));
        }
        Ok(connection)
    }
}

impl Analyser for SigrokAnalyser {
    fn facts(&self) -> AnalyserFacts {
        self.facts.clone()
    }

    fn model(&self) -> Option<AnalyserModel> {
        self.model
    }

    fn arm(&mut self, samples: u64) -> Result<()> {
        let mut connection = self.start(samples)?;
        // Starting only queues the request. On a streaming device, samples are the proof.
        let edges = if self.settings.mode == AnalyserMode::Streaming {
            wait_for_first_samples(&mut connection)?
        } else {
            std::thread::sleep(self.settings.arm_delay.as_duration());
            Vec::new()
        };
        self.state = AnalyserState::Armed { connection, edges };
        Ok(())
    }

    fn collect(&mut self) -> Result<Recording> {
        let AnalyserState::Armed {
            mut connection,
            mut edges,
        } = self.take_state()
        else {
            return Err(Error::internal("the analyser was not armed"));
        };
        let deadline = Instant::now() + connection.capture_time() * DEADLINE_FACTOR;
        while let Some(more) = connection.next_edges()? {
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
        let samples = connection.samples();
        self.state = AnalyserState::Open(connection);
        Ok(Recording { edges, samples })
    }
}

fn setup_for(settings: &AnalyserSettings, probes: &Probes) -> AnalyserSetup {
    let mut setup = AnalyserSetup {
        driver: settings.driver.clone().unwrap_or_default(),
        rate: settings.sample_rate,
        threshold: settings.threshold,
        ..AnalyserSetup::default()
    };
    for (name, value) in &settings.options {
        setup.options.push((name.clone(), value.0.clone()));
    }
    if let Probes::These { channels, trigger } = probes {
        setup.channels = channels.clone();
        if settings.mode == AnalyserMode::Triggered {
            setup.trigger = Some(*trigger);
        }
    }
    setup
}

/// Returns the edges in those samples. A capture that ends before them is just a short one.
fn wait_for_first_samples(connection: &mut AnalyserConnection) -> Result<Vec<Edge>> {
    let mut edges = Vec::new();
    while connection.samples() == 0
        && let Some(more) = connection.next_edges()?
    {
        edges.extend(more);
    }
    Ok(edges)
}
