//! One line and its reply, in each dialect that is text.

use lcdhil_base::{Result, text};

use crate::wire::{Reply, Wire};

const SIMSERV_SEPARATOR: char = '¶';
const SIMSERV_ACCEPTED: i32 = 1;

pub(crate) fn scpi(wire: &mut Wire, line: &str) -> Result<Reply> {
    if is_query(line) {
        return ask(wire, line).map(Reply::Answer);
    }
    wire.send_line(line)?;
    wire.end_setting();
    Ok(Reply::Done)
}

pub(crate) fn espec(wire: &mut Wire, line: &str) -> Result<Reply> {
    let answer = if is_query(line) {
        ask(wire, line)?
    } else {
        exchange(wire, line)?
    };
    if let Some(reason) = answer.strip_prefix("NA:") {
        wire.end_setting();
        return Ok(Reply::Refused(text::excerpt(reason)));
    }
    match (is_query(line), answer.starts_with("OK")) {
        (true, false) => Ok(Reply::Answer(answer)),
        (false, true) => {
            wire.end_setting();
            Ok(Reply::Done)
        }
        _ => Err(wire.garbled(unexpected(&answer))),
    }
}

pub(crate) fn simserv(wire: &mut Wire, line: &str) -> Result<Reply> {
    let answer = exchange(wire, line)?;
    let (code, data) = answer
        .split_once(SIMSERV_SEPARATOR)
        .unwrap_or((&answer, ""));
    match code.parse::<i32>() {
        Ok(SIMSERV_ACCEPTED) if data.is_empty() => {
            wire.end_setting();
            Ok(Reply::Done)
        }
        Ok(SIMSERV_ACCEPTED) => Ok(Reply::Answer(data.into())),
        Ok(code) if code < 0 => Ok(Reply::Refused(simserv_reason(code))),
        _ => Err(wire.garbled(unexpected(&answer))),
    }
}

fn simserv_reason(code: i32) -> String {
    let meaning = match code {
        -5 => ", unknown command",
        -6 => ", wrong parameters",
        -8 => ", the data cannot be read",
        _ => "",
    };
    format!("code {code}{meaning}")
}

fn is_query(line: &str) -> bool {
    line.contains('?')
}

/// A query is not even sent if its answer would not be believed.
fn ask(wire: &mut Wire, line: &str) -> Result<String> {
    wire.require_in_step()?;
    exchange(wire, line)
}

fn exchange(wire: &mut Wire, line: &str) -> Result<String> {
    wire.send_line(line)?;
    let answer = wire.receive_line()?;
    wire.end_answer()?;
    Ok(answer)
}

pub(crate) fn unexpected(answer: &str) -> String {
    let answer = text::excerpt(answer);
    format!("it answers `{answer}`, which does not fit")
}
