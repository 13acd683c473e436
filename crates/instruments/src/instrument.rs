//! Sends an instrument the commands of its protocol, and checks its error queue after each.

use lcdhil_base::{Error, Result, Time, significant, text::excerpt};
use lcdhil_devices::settings::{CommandLine, Dialect, InstrumentSettings, Protocol};
use lcdhil_devices::{Rig, Role};

use crate::modbus::Modbus;
use crate::number::{self, Unit};
use crate::text;
use crate::wire::{Reply, Wire};

/// SCPI writes overload and "not a number" as 9.9e37 and 9.91e37.
const OVERLOAD: f64 = 9e37;
/// How many significant digits of a set point are sent.
const SET_POINT_DIGITS: i32 = 6;
/// Where a command takes its value.
const PLACEHOLDER: &str = "{}";
const POLL_EVERY: Time = Time::ms(100);
/// An Espec answers `TEMP?` and `HUMI?` with the reading, the set point and two alarm limits.
const ESPEC_FIELDS: usize = 4;

/// Each placeholder of a command, and the text that replaces it.
pub(crate) type Values<'a> = &'a [(&'a str, String)];

/// How the lines of a command ended.
enum Outcome {
    /// With the last answer, if there was one.
    Done(Option<String>),
    /// A line's condition was not met, so the later lines were not sent.
    Unmet { line: String, answer: String },
}

pub(crate) struct Instrument {
    wire: Wire,
    protocol: Protocol,
    /// Made at the first Modbus command.
    modbus: Option<Modbus>,
    name: String,
    timeout: Time,
}

impl Instrument {
    pub(crate) fn open(
        rig: &mut dyn Rig,
        role: Role,
        settings: &InstrumentSettings,
    ) -> Result<Self> {
        let name = format!("{role} at {}", settings.address);
        tracing::info!("connecting to the {name}");
        let protocol = settings.protocol(role)?;
        let link = rig
            .link(role, settings)
            .map_err(|error| error.within(&name))?;
        let mut instrument = Self {
            wire: Wire::new(link, rig.clock(), &name, &protocol),
            protocol,
            modbus: None,
            name,
            timeout: settings.timeout(),
        };
        instrument.command("setup")?;
        let identity = instrument.send_required("identify", &[])?;
        if let Some(identity) = &identity {
            instrument.add_to_name(&excerpt(identity));
        }
        instrument.drop_unknown_queries(identity.as_deref())?;
        tracing::info!("opened the {}", instrument.name);
        Ok(instrument)
    }

    /// The address, and what the instrument calls itself.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn add_to_name(&mut self, identity: &str) {
        self.name = format!("{} ({identity})", self.name);
    }

    pub(crate) fn protocol(&self) -> &Protocol {
        &self.protocol
    }

    /// For an instrument that turns out to be another model, on the same kind of link.
    pub(crate) fn change_protocol(&mut self, protocol: Protocol) {
        self.protocol = protocol;
    }

    /// False after a fault that makes its answers unusable.
    pub(crate) fn is_in_step(&self) -> bool {
        self.wire.is_in_step()
    }

    pub(crate) fn text_of(&self, key: &str) -> &str {
        self.protocol.commands.get(key).map_or("", String::as_str)
    }

    pub(crate) fn has_command(&self, key: &str) -> bool {
        !self.text_of(key).is_empty()
    }

    pub(crate) fn command(&mut self, key: &str) -> Result<()> {
        self.command_with(key, &[])
    }

    pub(crate) fn command_with(&mut self, key: &str, values: Values) -> Result<()> {
        self.send_required(key, values)?;
        self.require_no_error(key)
    }

    pub(crate) fn set(&mut self, key: &str, value: f64) -> Result<()> {
        let text = match self.protocol.dialect {
            Dialect::Espec => format!("{value:.1}"),
            _ => significant(value, SET_POINT_DIGITS),
        };
        self.command_with(key, &[(PLACEHOLDER, text)])
    }

    pub(crate) fn measure(&mut self, key: &str, unit: Unit) -> Result<f64> {
        self.try_measure(key, &[], unit)?.ok_or_else(|| {
            self.fault(format!(
                "it cannot measure {key}: it is overloaded, or has no signal"
            ))
        })
    }

    /// `None` if the instrument says that it is overloaded, or has no signal.
    pub(crate) fn try_measure(
        &mut self,
        key: &str,
        values: Values,
        unit: Unit,
    ) -> Result<Option<f64>> {
        let answer = self.send_required(key, values)?.unwrap_or_default();
        self.require_no_error(key)?;
        let field = self.field_for(key, &answer);
        match field.and_then(|field| number::parse(field, unit)) {
            Some(value) => Ok((value.abs() < OVERLOAD).then_some(value)),
            None => Err(self.garbled(format!(
                "it answers `{}` for {key}, which is not a number in the right unit",
                excerpt(&answer)
            ))),
        }
    }

    /// Whether every condition of the command is met.
    pub(crate) fn holds(&mut self, key: &str) -> Result<bool> {
        let outcome = self.send(key, &[])?;
        Ok(matches!(outcome, Outcome::Done(_)))
    }

    /// Asks again and again. Gives false if the answer is still no after the instrument's time-out.
    pub(crate) fn wait_until(
        &mut self,
        mut is_so: impl FnMut(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let deadline = self.wire.now() + self.timeout;
        loop {
            let is_last_try = self.wire.now() >= deadline;
            if is_so(self)? {
                return Ok(true);
            }
            if is_last_try {
                return Ok(false);
            }
            self.wire.pause(POLL_EVERY);
        }
    }

    /// Sends one line, with no condition or placeholder.
    pub(crate) fn request(&mut self, line: &str) -> Result<Reply> {
        let wire = &mut self.wire;
        let reply = match self.protocol.dialect {
            Dialect::Scpi => text::scpi(wire, line),
            Dialect::Espec => text::espec(wire, line),
            Dialect::SimServ => text::simserv(wire, line),
            Dialect::Modbus { frames, unit } => {
                let modbus = self.modbus.get_or_insert_with(|| Modbus::new(frames, unit));
                modbus.carry_out(wire, line)
            }
        };
        reply.map_err(|error| error.within(format!("{}, `{line}`", self.name)))
    }

    /// A bench fault that names the instrument.
    pub(crate) fn fault(&self, cause: String) -> Error {
        let hint = "Check the instrument, and its preset and commands in hil.toml.";
        Error::device(cause, hint).within(&self.name)
    }

    fn garbled(&mut self, cause: String) -> Error {
        self.wire.garbled(cause).within(&self.name)
    }

    fn field_for<'a>(&self, key: &str, answer: &'a str) -> Option<&'a str> {
        if self.protocol.dialect != Dialect::Espec {
            return Some(answer);
        }
        let fields: [&str; ESPEC_FIELDS] = Vec::from_iter(answer.split(',')).try_into().ok()?;
        let [reading, set_point, ..] = fields;
        if key.ends_with("-set-point") {
            Some(set_point)
        } else {
            Some(reading)
        }
    }

    /// Here a condition that is not met is a fault.
    fn send_required(&mut self, key: &str, values: Values) -> Result<Option<String>> {
        match self.send(key, values)? {
            Outcome::Done(answer) => Ok(answer),
            Outcome::Unmet { line, answer } => Err(self.fault(format!(
                "{key} needs `{line}`, but it answers `{}`",
                excerpt(&answer)
            ))),
        }
    }

    fn send(&mut self, key: &str, values: Values) -> Result<Outcome> {
        let mut command = self.text_of(key).to_owned();
        for (placeholder, value) in values {
            command = command.replace(placeholder, value);
        }
        let mut last_answer = None;
        for text in command.lines() {
            let line: CommandLine = text.parse()?;
            let answer = match self.request(&line.request)? {
                Reply::Done if !line.has_condition() => continue,
                Reply::Done => String::new(),
                Reply::Answer(answer) => answer,
                Reply::Refused(reason) => {
                    return Err(self.fault(format!("it refuses `{text}` for {key}: {reason}")));
                }
            };
            let Some(is_met) = line.accepts(&answer) else {
                let cause = format!("`{}`: {}", line.request, text::unexpected(&answer));
                return Err(self.garbled(cause));
            };
            if !is_met {
                let line = text.into();
                return Ok(Outcome::Unmet { line, answer });
            }
            if !line.has_condition() {
                last_answer = Some(answer);
            }
        }
        Ok(Outcome::Done(last_answer))
    }

    fn require_no_error(&mut self, key: &str) -> Result<()> {
        match self.next_error()? {
            Some(entry) => Err(self.fault(format!("it reports `{entry}` after {key}"))),
            None => Ok(()),
        }
    }

    /// Takes an entry from the error queue.
    fn next_error(&mut self) -> Result<Option<String>> {
        let Some(entry) = self.send_required("errors", &[])? else {
            return Ok(None);
        };
        match error_code(&entry) {
            Some(0) => Ok(None),
            Some(_) => Ok(Some(excerpt(&entry))),
            None => {
                let cause = format!("asked for its errors, {}", text::unexpected(&entry));
                Err(self.garbled(cause))
            }
        }
    }

    fn drop_unknown_queries(&mut self, identity: Option<&str>) -> Result<()> {
        for key in std::mem::take(&mut self.protocol.optional) {
            let is_known = match identity {
                Some(identity) if self.has_command(key) => self.knows(key, identity)?,
                _ => false,
            };
            if !is_known {
                tracing::info!("the {} is not asked for {key}", self.name);
                self.protocol.commands.remove(key);
            }
        }
        Ok(())
    }

    /// SCPI does not answer a query that it does not know. So that this costs no time-out, the
    /// query is followed by one whose answer is known.
    fn knows(&mut self, key: &str, identity: &str) -> Result<bool> {
        let line: CommandLine = self.text_of(key).parse()?;
        let identify = self.text_of("identify").to_owned();
        let answer = ask_then_identify(&mut self.wire, &line.request, &identify, identity)
            .map_err(|error| error.within(format!("{}, `{}`", self.name, line.request)))?;
        if self.next_error()?.is_some() {
            // One line can queue several errors.
            self.command("setup")?;
            return Ok(false);
        }
        Ok(answer.is_some_and(|answer| line.accepts(&answer).is_some()))
    }
}

fn ask_then_identify(
    wire: &mut Wire,
    query: &str,
    identify: &str,
    identity: &str,
) -> Result<Option<String>> {
    wire.send_line(query)?;
    wire.send_second_line(identify)?;
    let mut answer = None;
    let mut last = wire.receive_line()?;
    if last != identity {
        answer = Some(std::mem::replace(&mut last, wire.receive_line()?));
    }
    if last != identity {
        return Err(wire.garbled(text::unexpected(&last)));
    }
    wire.end_answer()?;
    Ok(answer)
}

/// An entry of the error queue starts with its code. An empty queue gives `0,"No error"`.
fn error_code(entry: &str) -> Option<i32> {
    entry.split([',', ' ']).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("0,\"No error\"", true)]
    #[case("+0,\"No error\"", true)]
    #[case("0 No error", true)]
    #[case("-113,\"Undefined header\"", false)]
    #[case("0.0012", false)]
    #[case("", false)]
    fn only_code_zero_is_no_error(#[case] entry: &str, #[case] expected: bool) {
        assert_eq!(error_code(entry) == Some(0), expected);
    }
}
