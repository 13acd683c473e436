//! A virtual Keysight InfiniiVision or Rigol DS1000Z, with channel 1 on E.
//!
//! It is found stopped, with somebody's old trace on its screen. It takes a while to arm, and
//! misses the edges that come before that.

use lcdhil_base::Time;

use super::quirks::Quirks;
use super::{OVERLOAD, Response};
use crate::circuit::Circuit;

const TIME_TO_ARM: Time = Time::ms(150);
/// A good edge, which says nothing about this bench.
const OLD_TRACE: Trace = Trace {
    is_rising: true,
    top: 5.0,
    ramp: Time::ns(4),
};
/// In Keysight's operation status condition.
const RUN_BIT: u16 = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Maker {
    Keysight,
    Rigol,
}

/// One straight edge between 0 V and `top` volts.
#[derive(Clone, Copy)]
struct Trace {
    is_rising: bool,
    top: f64,
    ramp: Time,
}

#[derive(Clone, Copy)]
enum Thresholds {
    Percent { low: f64, high: f64 },
    Volts { low: f64, high: f64 },
}

pub(super) struct Oscilloscope {
    /// On the pins' clock, while it waits for a single trigger.
    armed_at: Option<Time>,
    trace: Option<Trace>,
    is_source_e: bool,
    triggers_on_rise: bool,
    level: f64,
    seconds_per_division: f64,
    thresholds: Thresholds,
    /// Keysight's two event registers. Reading one clears it.
    has_arm_event: bool,
    has_trigger_event: bool,
    has_noted_arming: bool,
}

impl Default for Oscilloscope {
    fn default() -> Self {
        Self {
            armed_at: None,
            trace: Some(OLD_TRACE),
            is_source_e: false,
            triggers_on_rise: true,
            level: 0.0,
            seconds_per_division: 1e-4,
            thresholds: Thresholds::Percent {
                low: 10.0,
                high: 90.0,
            },
            has_arm_event: true,
            has_trigger_event: true,
            has_noted_arming: true,
        }
    }
}

impl Oscilloscope {
    pub(super) fn carry_out(
        &mut self,
        maker: Maker,
        circuit: &Circuit,
        quirks: Quirks,
        header: &str,
        argument: &str,
    ) -> Response {
        self.catch_up(circuit, quirks);
        let value = argument.parse::<f64>();
        match (maker, header, value) {
            (_, "*OPC?", _) => return Response::Text("1".into()),
            (_, ":STOP", _) => self.armed_at = None,
            (_, ":SING", _) => {
                self.armed_at = Some(circuit.now() + TIME_TO_ARM);
                self.has_noted_arming = false;
            }
            (_, ":TIM:SCAL", Ok(seconds)) => self.seconds_per_division = seconds,
            (Maker::Keysight, ":TRIG:EDGE:SOUR", _) | (Maker::Rigol, ":TRIG:EDG:SOUR", _) => {
                self.is_source_e = argument == "CHAN1";
            }
            (Maker::Keysight, ":TRIG:EDGE:SLOP", _) | (Maker::Rigol, ":TRIG:EDG:SLOP", _) => {
                self.triggers_on_rise = argument == "POS";
            }
            (Maker::Keysight, ":TRIG:EDGE:LEV", Ok(volts))
            | (Maker::Rigol, ":TRIG:EDG:LEV", Ok(volts)) => self.level = volts,
            (_, ":ACQ:TYPE" | ":TIM:MODE" | ":TRIG:MODE" | ":TRIG:SWE", _) => {}
            (_, header, _) if header.starts_with(":CHAN") => {}
            (Maker::Keysight, ..) => return self.keysight(header, argument),
            (Maker::Rigol, ..) => return self.rigol(header, argument),
        }
        Response::Done
    }

    fn keysight(&mut self, header: &str, argument: &str) -> Response {
        let event = |has_happened: &mut bool| {
            Response::Text(format!("+{}", u8::from(std::mem::take(has_happened))))
        };
        match (header, &argument.split(',').collect::<Vec<_>>()[..]) {
            (":AER?", _) => event(&mut self.has_arm_event),
            (":TER?", _) => event(&mut self.has_trigger_event),
            (":OPER:COND?", _) => {
                Response::Text(format!("+{}", u16::from(self.armed_at.is_some()) * RUN_BIT))
            }
            (":MEAS:RIS?", [source]) => self.edge_time(true, source),
            (":MEAS:FALL?", [source]) => self.edge_time(false, source),
            (":MEAS:DEF", ["THR", "ABS", high, _, low, _]) => match (low.parse(), high.parse()) {
                (Ok(low), Ok(high)) => {
                    self.thresholds = Thresholds::Volts { low, high };
                    Response::Done
                }
                _ => Response::Unknown,
            },
            (":TIM:REF" | ":TIM:POS", _) => Response::Done,
            _ => Response::Unknown,
        }
    }

    fn rigol(&mut self, header: &str, argument: &str) -> Response {
        let top = self.trace.map_or(OVERLOAD, |trace| trace.top);
        let base = self.trace.map_or(OVERLOAD, |_| 0.0);
        match (header, argument.split_once(',')) {
            (":TRIG:STAT?", _) => {
                let is_waiting = self.armed_at.is_some() && self.has_noted_arming;
                Response::Text(if is_waiting { "WAIT" } else { "STOP" }.into())
            }
            (":MEAS:ITEM?", Some(("RTIM", source))) => self.edge_time(true, source),
            (":MEAS:ITEM?", Some(("FTIM", source))) => self.edge_time(false, source),
            (":MEAS:ITEM?", Some(("VTOP", _))) => Response::Number(top),
            (":MEAS:ITEM?", Some(("VBAS", _))) => Response::Number(base),
            (":CLE", _) => {
                self.trace = None;
                Response::Done
            }
            (":TIM:OFFS", _) => Response::Done,
            _ => self.set_percentage(header, argument),
        }
    }

    fn set_percentage(&mut self, header: &str, argument: &str) -> Response {
        let Thresholds::Percent { low, high } = &mut self.thresholds else {
            return Response::Unknown;
        };
        match (header, argument.parse::<u8>()) {
            (":MEAS:SET:MIN", Ok(percent @ 5..=93)) => *low = percent.into(),
            (":MEAS:SET:MID", Ok(6..=94)) => {}
            (":MEAS:SET:MAX", Ok(percent @ 7..=95)) => *high = percent.into(),
            _ => return Response::Unknown,
        }
        Response::Done
    }

    fn catch_up(&mut self, circuit: &Circuit, quirks: Quirks) {
        let Some(armed_at) = self.armed_at.filter(|&at| at <= circuit.now()) else {
            return;
        };
        self.has_arm_event |= !self.has_noted_arming;
        self.has_noted_arming = true;

        let top = quirks.e_high.unwrap_or(circuit.module_supply()).0;
        let has_pulsed = circuit.module.last_rise.is_some_and(|at| at > armed_at);
        let sees_e = self.is_source_e && !quirks.scope_probe_is_off;
        if has_pulsed && sees_e && self.level > 0.0 && self.level < top {
            self.trace = Some(Trace {
                is_rising: self.triggers_on_rise,
                top,
                ramp: quirks.e_ramp,
            });
            self.armed_at = None;
            self.has_trigger_event = true;
        }
    }

    fn edge_time(&self, is_rising: bool, source: &str) -> Response {
        let trace = self.trace.filter(|trace| trace.is_rising == is_rising);
        let (Some(trace), "CHAN1") = (trace, source) else {
            return Response::Number(OVERLOAD);
        };
        let (low, high) = match self.thresholds {
            Thresholds::Percent { low, high } => (low / 100.0, high / 100.0),
            Thresholds::Volts { low, high } => (low / trace.top, high / trace.top),
        };
        let seconds = trace.ramp.as_seconds() * (high - low);
        let screen = 10.0 * self.seconds_per_division;
        if high > 1.0 || seconds > screen {
            return Response::Number(OVERLOAD);
        }
        Response::Number(seconds)
    }
}
