//! The waits that a host owes the controller: after power-on, in initialisation, and while busy.

use lcdhil_base::Time;
use lcdhil_protocol::{Instruction, NibbleState, Operation};
use lcdhil_spec::{Init, InstructionClass, Line, Parameter, Profile};
use lcdhil_waveform::Edge;

use crate::decoder::Transfer;
use crate::ledger::CheckCollector;
use crate::strobe::Strobe;

/// An instruction's end shows in the status twice: BF falls, then the address moves.
const STATUS_UPDATES: u8 = 2;
/// A 3 that comes this long after a first nibble is a host starting afresh, not a second nibble.
const RESTART: Time = Time::ms(1);

#[derive(Clone, Copy)]
struct Busy {
    transfer: Transfer,
    work: InstructionClass,
    /// A status read has shown BF low.
    released: bool,
}

pub(crate) struct Waits {
    init: Init,
    /// `[printed, slowest]` by `InstructionClass`.
    times: [[Time; 2]; 4],
    busy: Option<Busy>,
    /// The length of the present run of function sets, and the fall of its last.
    function_sets: Option<(usize, Time)>,
    last_write: Option<Time>,
    /// When the supply came on, until the first write and the first high line.
    powered: Option<Time>,
    quiet_since: Option<Time>,
    updates: u8,
    updates_until: Time,
}

fn describe(transfer: Transfer) -> String {
    match (transfer.operation, transfer.byte) {
        (Operation::Instruction, Some(0x20..=0x3F)) => "a function set".into(),
        (Operation::Instruction, Some(byte)) => format!("\"{}\"", Instruction::decode(byte)),
        (Operation::Instruction, None) => "an instruction".into(),
        (Operation::ReadData, _) => "a data read".into(),
        _ => "a data write".into(),
    }
}

impl Waits {
    /// For a capture that starts at `start`, perhaps in the middle of an instruction.
    pub(crate) fn new(profile: &Profile, start: Time) -> Self {
        let execution = &profile.execution;
        Self {
            init: profile.init.clone(),
            times: InstructionClass::ALL
                .map(|work| [execution.printed(work), execution.slowest(work)]),
            busy: None,
            function_sets: None,
            last_write: None,
            powered: None,
            quiet_since: None,
            updates: STATUS_UPDATES,
            updates_until: start + execution.slowest(InstructionClass::Clear) * 4,
        }
    }

    /// `lines_seen` is false where the capture starts after that moment.
    pub(crate) fn power_on(&mut self, time: Time, lines_seen: bool) {
        (self.powered, self.quiet_since) = (Some(time), lines_seen.then_some(time));
        (self.busy, self.function_sets) = (None, None);
        (self.updates, self.updates_until) = (STATUS_UPDATES, time + self.init.power_on);
    }

    #[inline(always)]
    pub(crate) fn saw(&mut self, edge: Edge, ledger: &mut CheckCollector) {
        if let Some(since) = self.quiet_since.take_if(|since| {
            edge.time >= *since && (edge.levels | edge.unknown) & !Line::Vdd.mask() != 0
        }) {
            ledger.measure(Parameter::QuietAtPowerOn, u64::MAX, since, edge.time);
        }
    }

    /// How many more times the status may change by itself.
    #[inline(always)]
    pub(crate) fn status_updates(&mut self, now: Time) -> &mut u8 {
        if now > self.updates_until {
            self.updates = 0;
        }
        &mut self.updates
    }

    /// `port` is as it was before the strobe.
    #[inline(always)]
    pub(crate) fn strobe(
        &mut self,
        strobe: &Strobe,
        port: NibbleState,
        ledger: &mut CheckCollector,
    ) {
        if strobe.operation == Operation::Status {
            let shows_ready =
                port.starts_byte() && (u32::from(strobe.data) | strobe.undefined) & 0x80 == 0;
            // In a pulse too short for the module to answer, a low DB7 is not its busy flag.
            let was_answered = ledger.would_be(Parameter::ReadDelay, strobe.fall - strobe.rise)
                != lcdhil_spec::Verdict::Pass;
            if let Some(busy) = &mut self.busy {
                busy.released |= shows_ready && was_answered;
            }
            return;
        }
        if let Some(powered) = self.powered.take() {
            ledger.measure(Parameter::PowerOn, u64::MAX, powered, strobe.rise_start);
        }
        match self.busy.take() {
            Some(Busy { released: true, .. }) => ledger.pass(Parameter::Busy),
            Some(Busy { transfer, work, .. }) => {
                ledger.wait(
                    Parameter::Busy,
                    (transfer.time, strobe.fall),
                    self.times[work as usize],
                    &|| describe(transfer),
                );
            }
            None => {}
        }
        self.follow_initialisation(strobe, port, ledger);
    }

    /// Works on nibbles, because a host cannot know which mode its first 3s will meet.
    #[inline(always)]
    fn follow_initialisation(
        &mut self,
        strobe: &Strobe,
        port: NibbleState,
        ledger: &mut CheckCollector,
    ) {
        let last_write = self.last_write.replace(strobe.fall);
        let nibble = (strobe.operation == Operation::Instruction).then_some(strobe.data >> 4);
        let run = self.function_sets.take();
        if let Some((count, fall)) = run {
            let is_second_function_set = nibble == Some(2)
                && count == 1
                && port == NibbleState::EightBit
                && self.init.repeated_switch;
            if let Some(&wait) = self
                .init
                .waits
                .get(count - 1)
                .filter(|_| nibble == Some(3) || is_second_function_set)
            {
                ledger.wait(Parameter::InitWait, (fall, strobe.fall), [wait; 2], &|| {
                    format!("function set {count} of the initialisation")
                });
            }
        }
        let may_start =
            port.starts_byte() || last_write.is_none_or(|last| strobe.fall - last > RESTART);
        if nibble == Some(3) && (run.is_some() || may_start) {
            self.function_sets = Some((run.map_or(1, |(count, _)| count + 1), strobe.fall));
        }
    }

    #[inline(always)]
    pub(crate) fn transferred(&mut self, transfer: Transfer) {
        // An instruction that could not be read is given the shortest time, so it blames nobody.
        let Some(work) = transfer.operation.class(transfer.byte.unwrap_or(0x80)) else {
            return;
        };
        self.busy = Some(Busy {
            transfer,
            work,
            released: false,
        });
        (self.updates, self.updates_until) = (
            STATUS_UPDATES,
            transfer.time + self.times[work as usize][1] * 4,
        );
    }
}
