//! What to tell the user about a check that did not pass.

use lcdhil_base::Hertz;
use lcdhil_spec::{Access, Line, Parameter};

/// How to fix a check that failed or is marginal.
pub(crate) fn hint(parameter: Parameter) -> &'static str {
    use Parameter::*;
    match parameter {
        WriteCycle | ReadCycle => {
            "Wait longer between pulses of E. Do this between the two nibbles of a byte too."
        }
        WritePulse | ReadPulse => {
            "Hold E high for longer. If only one pulse is short, it is a glitch: check the \
             wiring of E and its pull-down resistor."
        }
        WriteAddressSetup | ReadAddressSetup => {
            "Set RS and RW first. Then set E high in a separate write to the port."
        }
        WriteAddressHold | ReadAddressHold => {
            "Set E low first. Then change RS and RW in a separate write to the port."
        }
        WriteDataSetup => "Put the data on the bus before you set E high.",
        WriteDataHold => "Set E low first. Then change the data in a separate write to the port.",
        ReadDelay => {
            "The module answers too late. Check its supply and the load on the data lines. If \
             both are correct, reject the module."
        }
        ReadDataHold => {
            "The data changes too soon after E falls. Check that the host does not drive the \
             bus at that time. If it does not, reject the module."
        }
        RiseTime | FallTime => "Use a shorter wire for E, or drive E from a push-pull buffer.",
        LowPulse => "Keep E low for longer between pulses.",
        Busy => "Poll the busy flag, or wait as long as the slowest good module needs.",
        InitWait => {
            "Add fixed delays between the first function sets. The busy flag cannot be read at \
             that time."
        }
        PowerOn => "Wait longer after power-on before the first write.",
        QuietAtPowerOn => "Set every line low before power-on, and keep it low for this time.",
        NibbleSync => "Send both nibbles of every write and every read, with nothing between them.",
        ControlStable => "Change RS and RW only while E is low.",
        Address => {
            "In 2-line mode, use the addresses 0x00-0x27 and 0x40-0x67. Line 2 starts at \
                    0x40."
        }
        DefinedLevels => "Drive every line fully high or low before the module reads it.",
        Init => "Follow the initialisation in the module's datasheet.",
        Capture => "Check the probes and the sample rate, and capture again.",
    }
}

/// Replaces the advice on a module's own times, where a simulation has a model in its place.
pub(crate) const CHECK_THE_MODEL: &str = "This time comes from the simulation's model of the module, and says nothing of a real part. \
     Check the delays in the model.";
pub(crate) const MODEL_HAS_NO_TIMING: &str = "The simulator's model answers in step with the processor, so this time says nothing of a real \
     module.";
pub(crate) const STARTS_WITHIN_INIT: &str = "The capture may start within the initialisation, so \
    the long wait after its first function set is not judged. If it shows the first function set, \
    that wait is too short. To find out, start the capture earlier, or use --powered-at.";
pub(crate) const MODULE_IS_A_MODEL: &str = "A model answers the reads, and not a module. Its busy flag is taken as true, however soon it \
     shows ready.";

/// How to get a result for an interval that is too close to its limit.
pub(crate) fn sample_faster(rate: Option<Hertz>) -> String {
    match rate {
        Some(rate) => format!(
            "Sample at {rate} or faster to get a result. A value very close to the limit may \
             need a higher rate."
        ),
        None => "The skew between channels is too large to get a result at any sample rate.".into(),
    }
}

/// `lines` are the lines that were captured.
pub(crate) fn why_not_measured(parameter: Parameter, lines: u32) -> &'static str {
    use Parameter::*;
    if parameter.table() == Some(Access::Read) && lines & Line::Rw.mask() == 0 {
        return "There is no RW line, so every pulse is a write.";
    }
    match parameter {
        RiseTime | FallTime => "A logic analyser cannot measure this. Use an oscilloscope on E.",
        PowerOn | QuietAtPowerOn => "The capture does not show when the supply came on.",
        Init => "The capture does not show the power-on and an initialisation after it.",
        ReadDelay | ReadDataHold => "No read changed a data line.",
        InitWait => "The capture has no series of function sets.",
        NibbleSync => "No byte was sent as two nibbles.",
        Address => "No DDRAM address was set.",
        _ => "This does not occur in the capture.",
    }
}
