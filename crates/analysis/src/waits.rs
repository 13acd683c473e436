//! The rules for waits: after power-on, during initialisation, and while the controller is busy.

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, NibbleState, Operation};
use lcdhil_spec::{Init, InstructionClass, Line, Parameter, Profile, Verdict};
use lcdhil_waveform::Edge;

use crate::collector::{CheckCollector, NO_STROBE, WaitLimits};
use crate::span::Span;
use crate::strobe::Strobe;
use crate::transfer::Transfer;

/// An instruction's end shows in the status twice: BF falls, then the address moves.
const STATUS_UPDATES: u8 = 2;
/// The status may change for this many times the slowest good module's execution time.
const STATUS_UPDATE_FACTOR: i64 = 4;
/// A 3 that comes this long after a first nibble is a host that restarts, not a second nibble.
pub(crate) const RESTART_GAP: Time = Time::ms(1);
/// Stands in for an instruction that could not be read. It takes the shortest time, so the
/// host is not blamed for it.
const SHORTEST_INSTRUCTION: u8 = 0x80;
const BUSY_FLAG: u32 = Line::Db7.mask();
/// Only clear and return home take longer.
const LONG_INSTRUCTION: Time = Time::us(500);
/// No controller, and no clone, is this many times faster than its datasheet.
const MAX_SPEED_UP: i64 = 4;

/// What the host has read from the busy flag since the last transfer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flag {
    NotRead,
    Busy,
    /// Low after only this time, so DB7 did not carry the flag.
    ReadyTooSoon(Time),
    Ready,
}

/// A transfer that the controller may still be executing.
#[derive(Clone, Copy)]
struct Executing {
    since: Time,
    operation: Operation,
    byte: Option<u8>,
    limits: WaitLimits,
    flag: Flag,
}

impl Executing {
    #[inline(always)]
    fn on_ready(&mut self, time: Time, doubts_flag: bool, collector: &CheckCollector) {
        let elapsed = time - self.since;
        let is_early = collector.true_range(elapsed).max < self.limits.datasheet / MAX_SPEED_UP;
        // A flag that was high and then fell is a real one, unless it claims an instant clear.
        let is_believed = self.flag == Flag::Busy && self.limits.datasheet < LONG_INSTRUCTION;
        self.flag = if doubts_flag && is_early && !is_believed {
            Flag::ReadyTooSoon(elapsed)
        } else {
            Flag::Ready
        };
    }

    /// Advice for a host that did poll.
    fn cure(&self) -> Option<String> {
        match self.flag {
            Flag::NotRead | Flag::Ready => None,
            Flag::Busy => Some(
                "The host reads the status, but goes on before it shows ready. Poll until DB7 is \
                 low. On four lines a read takes two pulses, and the flag is in the first."
                    .into(),
            ),
            Flag::ReadyTooSoon(elapsed) => Some(format!(
                "The status reads ready after only {elapsed}. No controller is that fast, so this \
                 does not end the wait. Check that RW reaches the module, and that the host makes \
                 its data pins inputs for a read."
            )),
        }
    }
}

/// Function sets in a row, with which an initialisation starts.
#[derive(Clone, Copy)]
struct FunctionSets {
    count: usize,
    last_fall: Time,
}

pub(crate) struct WaitRules {
    init: Init,
    /// Whether a busy flag that falls too soon is taken as no flag at all.
    doubts_flag: bool,
    /// Indexed by `InstructionClass`. Worked out once, because every transfer needs one.
    execution_limits: [WaitLimits; InstructionClass::ALL.len()],
    executing: Option<Executing>,
    function_sets: Option<FunctionSets>,
    /// As `Start::earlier_function_sets`, until the first function set.
    earlier_function_sets: usize,
    last_write: Option<Time>,
    /// When the supply came on, until the first write.
    powered_at: Option<Time>,
    /// When the supply came on, until the first line that is not low.
    quiet_since: Option<Time>,
    status_updates: u8,
    status_updates_until: Time,
}

impl WaitRules {
    /// For a capture that starts at `start`, perhaps in the middle of an instruction.
    pub(crate) fn new(profile: &Profile, start: Time, doubts_flag: bool) -> Self {
        let execution = &profile.execution;
        let longest = execution.slowest(InstructionClass::Clear);
        Self {
            init: profile.init.clone(),
            doubts_flag,
            execution_limits: InstructionClass::ALL.map(|class| WaitLimits {
                datasheet: execution.printed(class),
                slowest: execution.slowest(class),
            }),
            executing: None,
            function_sets: None,
            earlier_function_sets: 0,
            last_write: None,
            powered_at: None,
            quiet_since: None,
            status_updates: STATUS_UPDATES,
            status_updates_until: start + longest * STATUS_UPDATE_FACTOR,
        }
    }

    pub(crate) fn assume_earlier_function_sets(&mut self, count: usize) {
        self.earlier_function_sets = count;
    }

    pub(crate) fn power_on(&mut self, time: Time) {
        self.powered_at = Some(time);
        self.executing = None;
        self.function_sets = None;
        self.allow_status_updates(time + self.init.power_on);
    }

    /// For a capture that shows the lines at the moment of power-on.
    pub(crate) fn expect_quiet_from(&mut self, time: Time) {
        self.quiet_since = Some(time);
    }

    #[inline(always)]
    pub(crate) fn on_edge(&mut self, edge: Edge, collector: &mut CheckCollector) {
        let Some(since) = self.quiet_since else {
            return;
        };
        let lines_not_low = (edge.levels | edge.unknown) & !Line::Vdd.mask();
        if edge.time >= since && lines_not_low != 0 {
            self.quiet_since = None;
            collector.measure(
                Parameter::QuietAtPowerOn,
                NO_STROBE,
                Span::new(since, edge.time),
            );
        }
    }

    /// How many more times the status may change by itself.
    #[inline(always)]
    pub(crate) fn status_updates_left(&mut self, now: Time) -> &mut u8 {
        if now > self.status_updates_until {
            self.status_updates = 0;
        }
        &mut self.status_updates
    }

    /// `state` is as it was before the strobe.
    #[inline(always)]
    pub(crate) fn on_strobe(
        &mut self,
        strobe: &Strobe,
        state: NibbleState,
        collector: &mut CheckCollector,
    ) {
        if strobe.operation == Operation::Status {
            if let Some(executing) = &mut self.executing
                && executing.flag != Flag::Ready
            {
                if shows_ready(strobe, state, collector) {
                    executing.on_ready(strobe.fall, self.doubts_flag, collector);
                } else if state.starts_byte() && strobe.data_not_low() & BUSY_FLAG != 0 {
                    executing.flag = Flag::Busy;
                }
            }
            return;
        }
        if let Some(powered_at) = self.powered_at.take() {
            let wait = Span::new(powered_at, strobe.rise_start);
            collector.measure(Parameter::PowerOn, NO_STROBE, wait);
        }
        if let Some(executing) = &self.executing {
            if executing.flag == Flag::Ready {
                collector.pass(Parameter::Busy);
            } else {
                let wait = Span::new(executing.since, strobe.fall);
                let waited_for = &|| describe(executing.operation, executing.byte);
                if collector.measure_wait(Parameter::Busy, wait, executing.limits, waited_for)
                    && let Some(cure) = executing.cure()
                {
                    collector.set_cure(Parameter::Busy, cure);
                }
            }
        }
        self.executing = None;
        self.follow_function_sets(strobe, state, collector);
    }

    #[inline(always)]
    pub(crate) fn on_transfer(&mut self, transfer: Transfer) {
        let byte = transfer.byte.unwrap_or(SHORTEST_INSTRUCTION);
        let Some(class) = transfer.operation.class(byte) else {
            return;
        };
        let limits = self.execution_limits[class as usize];
        self.executing = Some(Executing {
            since: transfer.time,
            operation: transfer.operation,
            byte: transfer.byte,
            limits,
            flag: Flag::NotRead,
        });
        self.allow_status_updates(transfer.time + limits.slowest * STATUS_UPDATE_FACTOR);
    }

    #[inline(always)]
    fn allow_status_updates(&mut self, until: Time) {
        self.status_updates = STATUS_UPDATES;
        self.status_updates_until = until;
    }

    /// Works on nibbles, because a host cannot know which mode its first 3s will meet.
    #[inline(always)]
    fn follow_function_sets(
        &mut self,
        strobe: &Strobe,
        state: NibbleState,
        collector: &mut CheckCollector,
    ) {
        let last_write = self.last_write.replace(strobe.fall);
        let earlier = self.function_sets.take();
        if let Some(earlier) = earlier {
            self.check_init_wait(earlier, strobe, state, collector);
        }
        if strobe.instruction_nibble() != Some(3) {
            return;
        }
        let follows_pause = last_write.is_none_or(|last| strobe.fall - last > RESTART_GAP);
        let count = match earlier {
            Some(earlier) => earlier.count + 1,
            None if state.starts_byte() || follows_pause => {
                1 + std::mem::take(&mut self.earlier_function_sets)
            }
            None => return,
        };
        self.function_sets = Some(FunctionSets {
            count,
            last_fall: strobe.fall,
        });
    }

    /// Judges the wait before `strobe`, if that is the next function set of an initialisation.
    fn check_init_wait(
        &self,
        earlier: FunctionSets,
        strobe: &Strobe,
        state: NibbleState,
        collector: &mut CheckCollector,
    ) {
        let count = earlier.count;
        let is_next_function_set = match strobe.instruction_nibble() {
            Some(3) => true,
            // In Sitronix's chart, the second function set selects 4 bits.
            Some(2) => self.init.repeated_switch && count == 1 && state == NibbleState::EightBit,
            _ => false,
        };
        if is_next_function_set && let Some(&needed) = self.init.waits.get(count - 1) {
            let limits = WaitLimits {
                datasheet: needed,
                slowest: needed,
            };
            let wait = Span::new(earlier.last_fall, strobe.fall);
            collector.measure_wait(Parameter::InitWait, wait, limits, &|| {
                format!("function set {count} of the initialisation")
            });
        }
    }
}

#[inline(always)]
fn shows_ready(status_read: &Strobe, state: NibbleState, collector: &CheckCollector) -> bool {
    let flag_is_low = state.starts_byte() && status_read.data_not_low() & BUSY_FLAG == 0;
    // In a pulse too short for the module to answer, a low DB7 is not its busy flag.
    let pulse_width = status_read.span().length();
    let is_too_short = collector.verdict_for(Parameter::ReadDelay, pulse_width) == Verdict::Pass;
    flag_is_low && !is_too_short
}

fn describe(operation: Operation, byte: Option<u8>) -> String {
    match (operation, byte.map(Instruction::decode)) {
        (Operation::Instruction, Some(Instruction::FunctionSet { .. })) => "a function set".into(),
        (Operation::Instruction, Some(instruction)) => format!("\"{instruction}\""),
        (operation, _) => operation.description().into(),
    }
}
