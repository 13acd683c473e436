//! The checks that are made on a capture of the bus.

use lcdhil_base::named_enum;

use crate::CheckGroup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Write,
    Read,
}

named_enum! {
    /// A check that is made on a capture, by its ID.
    pub enum Parameter as "check" {
        WriteCycle = "write.tC",
        WritePulse = "write.tPW",
        WriteAddressSetup = "write.tAS",
        WriteAddressHold = "write.tAH",
        WriteDataSetup = "write.tDSW",
        WriteDataHold = "write.tH",
        ReadCycle = "read.tC",
        ReadPulse = "read.tPW",
        ReadAddressSetup = "read.tAS",
        ReadAddressHold = "read.tAH",
        ReadDelay = "read.tDDR",
        ReadDataHold = "read.tH",
        RiseTime = "edge.tR",
        FallTime = "edge.tF",
        LowPulse = "edge.tPWL",
        Busy = "protocol.busy",
        InitWait = "protocol.init-wait",
        PowerOn = "protocol.power-on",
        QuietAtPowerOn = "protocol.io-low",
        NibbleSync = "protocol.nibble-sync",
        ControlStable = "protocol.control-stable",
        Address = "protocol.address",
        DefinedLevels = "protocol.defined-levels",
        Init = "protocol.init",
        Capture = "protocol.capture",
    }
}

impl Parameter {
    pub fn title(self) -> &'static str {
        match self {
            Self::WriteCycle | Self::ReadCycle => "Enable cycle time",
            Self::WritePulse | Self::ReadPulse => "Enable pulse width",
            Self::WriteAddressSetup | Self::ReadAddressSetup => "Address set-up time",
            Self::WriteAddressHold | Self::ReadAddressHold => "Address hold time",
            Self::WriteDataSetup => "Data set-up time",
            Self::WriteDataHold | Self::ReadDataHold => "Data hold time",
            Self::ReadDelay => "Data delay time",
            Self::RiseTime => "Enable rise time",
            Self::FallTime => "Enable fall time",
            Self::LowPulse => "Enable low time",
            Self::Busy => "Wait for each instruction",
            Self::InitWait => "Waits during initialisation",
            Self::PowerOn => "Wait after power-on",
            Self::QuietAtPowerOn => "Bus low after power-on (tIOL)",
            Self::NibbleSync => "Nibbles in step",
            Self::ControlStable => "RS and RW steady while E is high",
            Self::Address => "DDRAM addresses exist",
            Self::DefinedLevels => "Levels defined when latched",
            Self::Init => "Initialisation after power-on",
            Self::Capture => "Probes and sample rate",
        }
    }

    /// The part of the ID after the dot: "tPW".
    pub fn symbol(self) -> &'static str {
        match self.name().split_once('.') {
            Some((_group, symbol)) => symbol,
            None => "",
        }
    }

    pub fn group(self) -> CheckGroup {
        match self {
            Self::WriteCycle
            | Self::WritePulse
            | Self::WriteAddressSetup
            | Self::WriteAddressHold
            | Self::WriteDataSetup
            | Self::WriteDataHold => CheckGroup::Write,
            Self::ReadCycle
            | Self::ReadPulse
            | Self::ReadAddressSetup
            | Self::ReadAddressHold
            | Self::ReadDelay
            | Self::ReadDataHold => CheckGroup::Read,
            Self::RiseTime | Self::FallTime | Self::LowPulse => CheckGroup::Edge,
            Self::Busy
            | Self::InitWait
            | Self::PowerOn
            | Self::QuietAtPowerOn
            | Self::NibbleSync
            | Self::ControlStable
            | Self::Address
            | Self::DefinedLevels
            | Self::Init
            | Self::Capture => CheckGroup::Protocol,
        }
    }

    /// The timing table that this is a row of.
    pub fn table(self) -> Option<Access> {
        match self.group() {
            CheckGroup::Write => Some(Access::Write),
            CheckGroup::Read => Some(Access::Read),
            _ => None,
        }
    }

    /// The table of the profile that holds its limit.
    pub fn source_table(self) -> Option<&'static str> {
        match self {
            Self::Busy => Some("execution"),
            Self::InitWait | Self::PowerOn | Self::QuietAtPowerOn | Self::Init => Some("init"),
            _ if self.group() == CheckGroup::Protocol => None,
            _ => Some(self.group().name()),
        }
    }

    /// The bench knows its own wiring and initialisation, so its runs do not have these.
    pub fn is_only_for_files(self) -> bool {
        matches!(self, Self::Init | Self::Capture)
    }

    /// The rest test whatever drives the bus.
    pub fn tests_the_module(self) -> bool {
        matches!(self, Self::ReadDelay | Self::ReadDataHold)
    }
}
