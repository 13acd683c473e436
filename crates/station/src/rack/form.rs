//! The form that fills a rack and starts its test.

use lcdhil_base::{Error, Result, Time};
use lcdhil_spec::SocketNumber;
use lcdhil_workflow::rack::Placement;
use lcdhil_workflow::{PlacedFault, PreparedTest, soak};
use serde::{Deserialize, Serialize};

use crate::scan::Scan;

/// What the form offers.
#[derive(Clone, Serialize)]
pub(crate) struct RackForm {
    sockets: Vec<SocketNumber>,
    tests: Vec<TestChoice>,
}

#[derive(Clone, Serialize)]
struct TestChoice {
    name: String,
    title: String,
}

impl RackForm {
    /// `None` for a bench with one socket.
    pub(crate) fn of(test: &PreparedTest) -> Option<Self> {
        let sockets = test.bench.rack.as_ref()?.sockets();
        let mut tests = Vec::new();
        for (name, test) in soak::tests_for(&test.profile) {
            let title = format!("{} ({})", test.title, test.conditions());
            tests.push(TestChoice { name, title });
        }
        Some(Self { sockets, tests })
    }
}

/// The form as it was typed.
#[derive(Debug, Deserialize)]
pub(crate) struct RackScan {
    /// What all the modules share. Its serial is not used.
    pub(crate) scan: Scan,
    /// In the order of the sockets. An empty socket has an empty text.
    serials: Vec<String>,
    /// The name of a reliability test. With none, the modules are only qualified.
    test: Option<String>,
    duration: String,
}

impl RackScan {
    pub(crate) fn placements(&self) -> Result<Vec<Placement>> {
        let mut placements = Vec::new();
        for (socket, serial) in SocketNumber::all().zip(&self.serials) {
            if !serial.trim().is_empty() {
                let serial = serial.clone();
                placements.push(Placement { socket, serial });
            }
        }
        if placements.is_empty() {
            return Err(Error::input(
                "no socket has a serial",
                "Scan each module into the field of its socket.",
            ));
        }
        Ok(placements)
    }

    pub(crate) fn soak_name(&self) -> Option<&str> {
        self.test.as_deref()
    }

    pub(crate) fn duration(&self) -> Result<Option<Time>> {
        match self.duration.trim() {
            "" => Ok(None),
            typed => match typed.parse::<Time>() {
                Ok(duration) => Ok(Some(duration)),
                Err(error) => Err(error.within("duration")),
            },
        }
    }

    pub(crate) fn faults(&self) -> Result<Vec<PlacedFault>> {
        self.scan.fault.split_whitespace().map(str::parse).collect()
    }
}
