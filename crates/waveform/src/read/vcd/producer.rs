//! Tells from a VCD file's header whether a simulator wrote it.

use lcdhil_base::Time;

use super::header::VcdHeader;

/// Found, in lower case, in the `$version` of simulators that count in the file's own time unit.
const LOGIC_SIMULATORS: [&str; 10] = [
    "icarus", "verilat", "ghdl", "modelsim", "questa", "nvc", "xcelium", "vcs", "xsim", "cocotb",
];
const SIMAVR_SCOPE: &str = "logic";
/// simavr gives its signals the codes from this one up, in order.
const SIMAVR_FIRST_CODE: usize = b'!' as usize;
/// simavr cuts its times to the file's unit. Up to this, no two AVR cycles get the same stamp.
const SIMAVR_FINE_UNIT: Time = Time::ns(10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Producer {
    LogicSimulator,
    ProcessorSimulator,
    /// An early simavr, which writes whole microseconds.
    CoarseProcessorSimulator,
    Other,
}

impl Producer {
    pub(super) fn of(header: &VcdHeader) -> Self {
        let version = header.version.to_lowercase();
        if version.contains("simavr") || has_layout_of_simavr(header) {
            let unit = header.timescale.time_of(1);
            return if unit.is_ok_and(|unit| unit <= SIMAVR_FINE_UNIT) {
                Self::ProcessorSimulator
            } else {
                Self::CoarseProcessorSimulator
            };
        }
        if version.contains("wokwi") {
            Self::ProcessorSimulator
        } else if LOGIC_SIMULATORS.iter().any(|name| version.contains(name)) {
            Self::LogicSimulator
        } else {
            Self::Other
        }
    }

    pub(super) fn has_exact_times(self) -> bool {
        matches!(self, Self::LogicSimulator | Self::ProcessorSimulator)
    }

    pub(super) fn steps_instructions(self) -> bool {
        matches!(
            self,
            Self::ProcessorSimulator | Self::CoarseProcessorSimulator
        )
    }
}

/// simavr 1.6 does not name itself.
fn has_layout_of_simavr(header: &VcdHeader) -> bool {
    if header.has_date || !header.version.is_empty() || !header.comments.is_empty() {
        return false;
    }
    let variables = &header.variables;
    for (code, &number) in &variables.by_code {
        if code.len() != 1 || usize::from(code[0]) != SIMAVR_FIRST_CODE + number {
            return false;
        }
    }
    let mut channels = variables.channels.iter();
    channels.all(|channel| &*channel.scope == SIMAVR_SCOPE && !channel.analog)
}
