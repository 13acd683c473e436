//! Cuts a stream of bytes into lines or frames.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use lcdhil_base::{Result, Time};
use lcdhil_devices::Link;
use lcdhil_devices::settings::{Dialect, LineEnd, Protocol};

use super::fault::{self, MAX_ANSWER_BYTES};
use super::port::Port;

const READ_SIZE: usize = 256;

pub(super) struct StreamLink<P> {
    port: P,
    dialect: Dialect,
    line_end: LineEnd,
    timeout: Duration,
    unread: VecDeque<u8>,
    /// Some of an answer has been read since the last request.
    answer_has_begun: bool,
}

impl<P: Port> StreamLink<P> {
    pub(super) fn new(port: P, protocol: &Protocol, timeout: Duration) -> Self {
        Self {
            port,
            dialect: protocol.dialect,
            line_end: protocol.line_end,
            timeout,
            unread: VecDeque::new(),
            answer_has_begun: false,
        }
    }

    /// `None` if no byte came by `deadline`. One that is already waiting is always read, so a
    /// pause of this process is no time-out.
    fn next_byte(&mut self, deadline: Instant) -> Result<Option<u8>> {
        while self.unread.is_empty() {
            let wait = deadline.saturating_duration_since(Instant::now());
            let mut buffer = [0; READ_SIZE];
            let count = self
                .port
                .read_within(&mut buffer, wait)
                .map_err(|error| fault::lost(&error))?;
            self.unread.extend(&buffer[..count]);
            if wait.is_zero() {
                break;
            }
        }
        Ok(self.unread.pop_front())
    }

    fn next_byte_of_answer(&mut self, deadline: Instant) -> Result<u8> {
        match self.next_byte(deadline)? {
            Some(byte) => {
                self.answer_has_begun |= !self.is_line_end(byte);
                Ok(byte)
            }
            None if self.answer_has_begun => Err(fault::unfinished(self.timeout)),
            None => Err(fault::no_answer(self.timeout)),
        }
    }

    fn is_line_end(&self, byte: u8) -> bool {
        let is_text = !matches!(self.dialect, Dialect::Modbus { .. });
        is_text && matches!(byte, b'\r' | b'\n')
    }

    fn encode(&self, line: &str) -> Vec<u8> {
        if self.dialect != Dialect::SimServ {
            return line.into();
        }
        // The settings allow only Latin-1, whose codes are Unicode's first 256.
        line.chars().map(|c| c as u8).collect()
    }

    fn decode(&self, line: &[u8]) -> String {
        if self.dialect != Dialect::SimServ {
            return String::from_utf8_lossy(line).into();
        }
        line.iter().map(|&byte| char::from(byte)).collect()
    }
}

impl<P: Port> Link for StreamLink<P> {
    fn send(&mut self, line: &str) -> Result<()> {
        let mut bytes = self.encode(line);
        bytes.extend(self.line_end.bytes());
        self.send_bytes(&bytes)
    }

    fn receive(&mut self) -> Result<String> {
        let deadline = Instant::now() + self.timeout;
        let mut line = Vec::new();
        for _ in 0..MAX_ANSWER_BYTES {
            let byte = self.next_byte_of_answer(deadline)?;
            if !self.is_line_end(byte) {
                line.push(byte);
            } else if !line.is_empty() {
                return Ok(self.decode(&line));
            }
        }
        Err(fault::too_long())
    }

    fn send_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.answer_has_begun = false;
        self.port
            .write_all(bytes)
            .and_then(|()| self.port.flush())
            .map_err(|error| fault::cannot_send(&error))
    }

    fn receive_bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let deadline = Instant::now() + self.timeout;
        let mut bytes = Vec::new();
        for _ in 0..count {
            bytes.push(self.next_byte_of_answer(deadline)?);
        }
        Ok(bytes)
    }

    fn require_silence(&mut self, time: Time) -> Result<()> {
        let deadline = Instant::now() + time.as_duration();
        for _ in 0..MAX_ANSWER_BYTES {
            match self.next_byte(deadline)? {
                None => return Ok(()),
                // The second half of the last answer's line end.
                Some(byte) if self.is_line_end(byte) => {}
                Some(_) => break,
            }
        }
        Err(fault::unasked())
    }
}
