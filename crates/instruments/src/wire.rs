//! Keeps an instrument's answers in step with its questions, and gives it its pauses.
//!
//! After one missing, garbled or surplus answer, nothing more is read from a link, because the rest
//! of that answer may still come. Commands are still sent, so that an output can be switched off.

use lcdhil_base::{Error, Result, Time, text};
use lcdhil_devices::settings::{Dialect, ModbusFrames, Protocol};
use lcdhil_devices::{Clock, Link};

/// A serial line outlives its connection, so the first answer may be a late one to an earlier
/// connection. The true answer then follows within this time. A Binder takes up to 250 ms.
const SILENCE_AFTER_FIRST_ANSWER: Time = Time::ms(250);
/// Allowed for an answer that is not waited for.
const TIME_TO_ANSWER: Time = Time::ms(300);

/// What an instrument made of one line of a command.
pub(crate) enum Reply {
    Done,
    Answer(String),
    /// It understood, and gives this reason.
    Refused(String),
}

pub(crate) struct Wire {
    link: Box<dyn Link>,
    clock: Box<dyn Clock>,
    /// The role and the address.
    name: String,
    pause_after_query: Time,
    pause_after_setting: Time,
    /// The end of the present pause.
    ready_at: Time,
    silence_after_answer: Time,
    /// Why the answers are out of step.
    fault: Option<Error>,
}

impl Wire {
    pub(crate) fn new(
        link: Box<dyn Link>,
        clock: Box<dyn Clock>,
        name: &str,
        protocol: &Protocol,
    ) -> Self {
        let silence_after_answer = match protocol.dialect {
            // Each of its answers carries the number of its question.
            Dialect::Modbus {
                frames: ModbusFrames::Tcp,
                ..
            } => Time::ZERO,
            _ => SILENCE_AFTER_FIRST_ANSWER,
        };
        Self {
            link,
            ready_at: clock.now(),
            clock,
            name: name.into(),
            pause_after_query: protocol.pause_after_query,
            pause_after_setting: protocol.pause_after_setting,
            silence_after_answer,
            fault: None,
        }
    }

    pub(crate) fn now(&self) -> Time {
        self.clock.now()
    }

    /// Nothing is sent until `time` from now.
    pub(crate) fn pause(&mut self, time: Time) {
        self.ready_at = self.ready_at.max(self.clock.now() + time);
    }

    pub(crate) fn end_setting(&mut self) {
        self.pause(self.pause_after_setting);
    }

    pub(crate) fn send_line(&mut self, line: &str) -> Result<()> {
        self.prepare_to_send();
        self.write_line(line)
    }

    /// For a line that follows a query whose answer, if there is one, has not been read.
    pub(crate) fn send_second_line(&mut self, line: &str) -> Result<()> {
        self.pause(self.pause_after_setting);
        self.wait_out_pause();
        self.write_line(line)
    }

    pub(crate) fn send_frame(&mut self, frame: &[u8]) -> Result<()> {
        self.prepare_to_send();
        tracing::debug!("to the {}: {frame:02X?}", self.name);
        let outcome = self.link.send_bytes(frame);
        self.note(outcome)
    }

    pub(crate) fn receive_line(&mut self) -> Result<String> {
        self.require_in_step()?;
        let outcome = self.link.receive();
        let line = self.note(outcome)?;
        tracing::debug!("from the {}: {}", self.name, text::printable(&line));
        Ok(line)
    }

    pub(crate) fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        self.require_in_step()?;
        let outcome = self.link.receive_bytes(count);
        let bytes = self.note(outcome)?;
        tracing::debug!("from the {}: {bytes:02X?}", self.name);
        Ok(bytes)
    }

    /// Call when an answer is whole, and before it is used.
    pub(crate) fn end_answer(&mut self) -> Result<()> {
        self.pause(self.pause_after_query);
        let silence = std::mem::take(&mut self.silence_after_answer);
        let outcome = self.link.require_silence(silence);
        self.note(outcome)
    }

    /// The error for an answer that cannot be understood. No later answer is believed.
    pub(crate) fn garbled(&mut self, cause: String) -> Error {
        let hint = "Check the instrument's preset and commands in hil.toml, its cable, and any \
                    serial settings.";
        let error = Error::device(cause, hint);
        self.lose_step(&error);
        error
    }

    pub(crate) fn is_in_step(&self) -> bool {
        self.fault.is_none()
    }

    pub(crate) fn require_in_step(&self) -> Result<()> {
        match &self.fault {
            Some(fault) => Err(fault
                .clone()
                .within("not confirmed, after an earlier fault")),
            None => Ok(()),
        }
    }

    fn write_line(&mut self, line: &str) -> Result<()> {
        tracing::debug!("to the {}: {}", self.name, text::printable(line));
        let outcome = self.link.send(line);
        self.note(outcome)
    }

    fn prepare_to_send(&mut self) {
        if !self.is_in_step() {
            self.pause(self.pause_after_setting + TIME_TO_ANSWER);
        }
        self.wait_out_pause();
        if self.is_in_step()
            && let Err(error) = self.link.require_silence(Time::ZERO)
        {
            self.lose_step(&error);
        }
    }

    fn wait_out_pause(&self) {
        loop {
            let left = self.ready_at - self.clock.now();
            if left <= Time::ZERO {
                return;
            }
            self.clock.sleep(left);
        }
    }

    fn note<T>(&mut self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|error| self.lose_step(error))
    }

    fn lose_step(&mut self, error: &Error) {
        if self.is_in_step() {
            tracing::info!("lost the {}: {}", self.name, error.cause());
            self.fault = Some(error.clone());
        }
    }
}

impl Drop for Wire {
    /// The next connection must not begin within the last pause of this one.
    fn drop(&mut self) {
        self.wait_out_pause();
    }
}
