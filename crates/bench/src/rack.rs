//! Finds which sockets of a rack hold a module, and whether each is reached by its own lines.

use lcdhil_base::{Error, Result};
use lcdhil_bus::{Ram, SocketPower};
use lcdhil_spec::SocketNumber;
use serde::Serialize;

use crate::session::{OffWait, Session};

/// What a report says of a rack whose modules are on the same wires.
pub const SHARED_WIRES: &str = "The modules of this rack share their wires and their supply. A \
    module that shorts a line or the supply stops them all, and none can be switched off alone. The \
    supply current cannot be put down to one socket, so it is not measured.";

/// A bus that nothing drives keeps its level or rises. So bits that are high in one read and low
/// in the next come from a module. One such bit could be noise.
const MIN_FALLING_BITS: u32 = 2;

/// What is written to a module, to know it again.
type Signature = [u8; 4];

#[derive(Default, Serialize)]
pub struct SocketSurvey {
    /// The sockets in which a module answers.
    pub filled: Vec<SocketNumber>,
    /// These hold no module, or one that does not answer.
    pub silent: Vec<SocketNumber>,
    pub crossings: Vec<Crossing>,
}

/// When the bench selects one socket, the module of another answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Crossing {
    pub selected: SocketNumber,
    pub answering: SocketNumber,
}

impl Crossing {
    pub fn error(self) -> Error {
        let Self {
            selected,
            answering,
        } = self;
        Error::device(
            format!("sockets {selected} and {answering} are crossed: both reach the same module"),
            "Check their E, select and power lines, and that each power switch opens.",
        )
    }
}

impl SocketSurvey {
    /// With crossed sockets, one module's result would be given to another.
    pub fn require_uncrossed(&self) -> Result<()> {
        match self.crossings.first() {
            Some(crossing) => Err(crossing.error()),
            None => Ok(()),
        }
    }

    /// For people.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (sockets, state) in [
            (&self.filled, "A module answers in"),
            (&self.silent, "Empty, or the module does not answer"),
        ] {
            let numbers: Vec<String> = sockets.iter().map(ToString::to_string).collect();
            if !numbers.is_empty() {
                lines.push(format!("{state}: {}", numbers.join(", ")));
            }
        }
        lines
    }

    fn add(&mut self, socket: SocketNumber, answer: Signature) {
        if is_from_a_module(answer) {
            self.filled.push(socket);
        } else {
            self.silent.push(socket);
        }
    }
}

/// Powers the modules in `sockets` for a moment, and leaves the bench safe.
pub fn survey(session: &mut Session, sockets: &[SocketNumber]) -> Result<SocketSurvey> {
    tracing::info!("looking for a module in each socket");
    let survey = if session.has_switched_sockets() {
        survey_one_by_one(session, sockets)?
    } else {
        survey_together(session, sockets)?
    };
    session.make_safe()?;
    Ok(survey)
}

/// While one socket has power, no other may answer.
fn survey_one_by_one(session: &mut Session, sockets: &[SocketNumber]) -> Result<SocketSurvey> {
    let mut survey = SocketSurvey::default();
    for &powered in sockets {
        session.select(powered, SocketPower::Off)?;
        session.power_on()?;
        write_signature(session, powered)?;
        survey.add(powered, read_signature(session)?);
        for &selected in sockets.iter().filter(|&&other| other != powered) {
            session.select(selected, SocketPower::Off)?;
            write_signature(session, selected)?;
            if is_from_a_module(read_signature(session)?) {
                survey.crossings.push(Crossing {
                    selected,
                    answering: powered,
                });
            }
        }
        session.select(powered, SocketPower::On)?;
        session.power_off(OffWait::Usual)?;
    }
    Ok(survey)
}

/// Each module must still have its own signature, once all have been written.
fn survey_together(session: &mut Session, sockets: &[SocketNumber]) -> Result<SocketSurvey> {
    session.power_on()?;
    for &socket in sockets {
        session.select(socket, SocketPower::On)?;
        write_signature(session, socket)?;
    }
    let mut survey = SocketSurvey::default();
    for &selected in sockets {
        session.select(selected, SocketPower::On)?;
        let answer = read_signature(session)?;
        survey.add(selected, answer);
        for &answering in sockets {
            if answering != selected && answer == signature_of(answering) {
                survey.crossings.push(Crossing {
                    selected,
                    answering,
                });
            }
        }
    }
    Ok(survey)
}

/// No stuck or shorted line turns one socket's signature into another's.
fn signature_of(socket: SocketNumber) -> Signature {
    let own_bit = 1 << socket.index();
    [0xFF, 0x00, own_bit, !own_bit]
}

fn is_from_a_module([high, low, ..]: Signature) -> bool {
    (high & !low).count_ones() >= MIN_FALLING_BITS
}

fn write_signature(session: &mut Session, socket: SocketNumber) -> Result<()> {
    let mut sequence = session.bus.sequence();
    sequence.initialise();
    sequence.write_at(Ram::Ddram, 0, &signature_of(socket));
    session.bus.play(sequence)?;
    Ok(())
}

fn read_signature(session: &mut Session) -> Result<Signature> {
    session.read_start_of(Ram::Ddram)
}
