//! The connection to a virtual instrument.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use lcdhil_base::{Error, Result, Time};
use lcdhil_devices::Link;

use super::Responder;
use super::quirks::Quirks;
use crate::circuit::Circuit;

const ROUND_TRIP: Time = Time::ms(20);

pub(crate) struct VirtualLink {
    circuit: Rc<RefCell<Circuit>>,
    quirks: Rc<Cell<Quirks>>,
    responder: Responder,
    unread_lines: VecDeque<String>,
    unread_bytes: VecDeque<u8>,
}

impl VirtualLink {
    pub(crate) fn new(
        circuit: &Rc<RefCell<Circuit>>,
        quirks: &Rc<Cell<Quirks>>,
        responder: Responder,
    ) -> Self {
        Self {
            circuit: Rc::clone(circuit),
            quirks: Rc::clone(quirks),
            responder,
            unread_lines: VecDeque::new(),
            unread_bytes: VecDeque::new(),
        }
    }

    fn travel(&mut self) {
        self.circuit.borrow_mut().sleep(ROUND_TRIP);
        self.responder.quirks = self.quirks.get();
    }
}

fn no_answer() -> Error {
    Error::device(
        "there was no answer",
        "A virtual instrument knows only its preset's commands, and needs its preset's pauses.",
    )
}

impl Link for VirtualLink {
    fn send(&mut self, line: &str) -> Result<()> {
        self.travel();
        let answer = self.responder.respond(&mut self.circuit.borrow_mut(), line);
        self.unread_lines.extend(answer);
        Ok(())
    }

    fn receive(&mut self) -> Result<String> {
        self.unread_lines.pop_front().ok_or_else(no_answer)
    }

    fn send_bytes(&mut self, frame: &[u8]) -> Result<()> {
        self.travel();
        let mut circuit = self.circuit.borrow_mut();
        let answer = self.responder.respond_to_frame(&mut circuit, frame);
        self.unread_bytes.extend(answer.unwrap_or_default());
        Ok(())
    }

    fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        if self.unread_bytes.len() < count {
            return Err(no_answer());
        }
        Ok(self.unread_bytes.drain(..count).collect())
    }
}
