//! The checks that a bench makes, each with its ID and its title.

use super::CheckId;
use crate::Parameter;

/// Declares one list of checks, which is one variant of [`CheckId`].
macro_rules! checks {
    (
        $(#[$meta:meta])*
        $list:ident in CheckId::$group:ident { $($check:ident = $id:literal, $title:literal;)+ }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $list {
            $($check,)+
        }

        impl $list {
            pub const ALL: &[Self] = &[$(Self::$check,)+];

            pub(super) fn name(self) -> &'static str {
                match self {
                    $(Self::$check => $id,)+
                }
            }

            pub(super) fn title(self) -> &'static str {
                match self {
                    $(Self::$check => $title,)+
                }
            }
        }

        impl From<$list> for CheckId {
            fn from(check: $list) -> Self {
                Self::$group(check)
            }
        }
    };
}

checks! {
    /// Judged by the bytes that the module reads back.
    FunctionCheck in CheckId::Function {
        Lines = "function.lines", "Walking ones and zeros";
        ResetState = "function.reset-state", "Ready and reset after power-on";
        Clear = "function.clear", "Clear display";
        Home = "function.home", "Return home";
        EntryMode = "function.entry-mode", "All four entry modes";
        AddressCounter = "function.address-counter", "Address counter steps and wraps";
        CursorMove = "function.cursor-move", "Cursor moves change the address";
        DisplayInstructions = "function.display-instructions",
            "Display control and shift do not change memory";
        Ddram = "function.ddram", "Each DDRAM address is its own cell";
        Cgram = "function.cgram", "Each CGRAM address is its own cell";
        MarchDdram = "function.march-ddram", "March C− over DDRAM";
        MarchCgram = "function.march-cgram", "March C− over CGRAM";
        FourBit = "function.four-bit", "4-bit mode on an 8-bit bus";
        Resync = "function.resync", "Recovery after a lost nibble";
        BothWays = "function.both-ways", "Every data line reads high and low";
        SupplyMin = "function.supply-min", "Function at the lowest supply";
        SupplyMax = "function.supply-max", "Function at the highest supply";
        Pattern = "function.pattern", "The pattern on the display reads back";
    }
}

checks! {
    /// How long the module stays busy.
    ExecutionCheck in CheckId::Execution {
        Clear = "module.clear", "Execution time of clear display";
        Home = "module.home", "Execution time of return home";
        EntryMode = "module.entry-mode", "Execution time of entry mode set";
        DisplayControl = "module.display-control", "Execution time of display control";
        Shift = "module.shift", "Execution time of cursor shift";
        FunctionSet = "module.function-set", "Execution time of function set";
        CgramAddress = "module.cgram-address", "Execution time of set CGRAM address";
        DdramAddress = "module.ddram-address", "Execution time of set DDRAM address";
        Write = "module.write", "Execution time of a data write";
        Read = "module.read", "Execution time of a data read";
        Oscillator = "module.oscillator", "Oscillator, from the time of clear";
    }
}

checks! {
    /// The shortest interval at which the module still works.
    MarginCheck in CheckId::Margin {
        Pulse = "margin.tPW", "Shortest enable pulse that works";
        Cycle = "margin.tC", "Shortest enable cycle that works";
        AddressSetup = "margin.tAS", "Shortest address set-up that works";
        AddressHold = "margin.tAH", "Shortest address hold that works";
        DataSetup = "margin.tDSW", "Shortest data set-up that works";
        DataHold = "margin.tH", "Shortest data hold that works";
        ReadPulse = "margin.read-tPW", "Shortest enable pulse that works in a read";
        ReadAddressSetup = "margin.read-tAS", "Shortest address set-up that works in a read";
        ReadAddressHold = "margin.read-tAH", "Shortest address hold that works in a read";
        Wait = "margin.wait", "Shortest wait after a write that works";
        Together = "margin.together", "Works with several limits in one cycle";
    }
}

impl MarginCheck {
    /// The part of the ID after the dot: "read-tPW".
    pub fn symbol(self) -> &'static str {
        self.name().split_once('.').map_or("", |(_, symbol)| symbol)
    }

    /// For a sentence: "its limit of write tPW".
    pub fn limit_name(self) -> String {
        match self.parameter() {
            Some(Parameter::Busy) => "its execution time".into(),
            Some(parameter) => format!(
                "its limit of {} {}",
                parameter.group().name(),
                parameter.symbol()
            ),
            None => "several limits in one cycle".into(),
        }
    }

    /// The limit that the module is tried at. `None` for the check of several at once.
    pub fn parameter(self) -> Option<Parameter> {
        match self {
            Self::Pulse => Some(Parameter::WritePulse),
            Self::Cycle => Some(Parameter::WriteCycle),
            Self::AddressSetup => Some(Parameter::WriteAddressSetup),
            Self::AddressHold => Some(Parameter::WriteAddressHold),
            Self::DataSetup => Some(Parameter::WriteDataSetup),
            Self::DataHold => Some(Parameter::WriteDataHold),
            Self::ReadPulse => Some(Parameter::ReadPulse),
            Self::ReadAddressSetup => Some(Parameter::ReadAddressSetup),
            Self::ReadAddressHold => Some(Parameter::ReadAddressHold),
            Self::Wait => Some(Parameter::Busy),
            Self::Together => None,
        }
    }
}

checks! {
    /// Readings from an instrument, a file or the operator.
    ElectricalCheck in CheckId::Electrical {
        CurrentLimit = "electrical.current-limit", "Current below the supply's limit";
        SupplyVoltage = "electrical.supply-voltage", "Supply voltage";
        SupplyCurrent = "electrical.supply-current", "Supply current";
        LcdVoltage = "electrical.lcd-voltage", "LCD voltage (VDD − V0)";
        OutputHigh = "electrical.voh", "Output high voltage";
        OutputLow = "electrical.vol", "Output low voltage";
        BacklightVoltage = "electrical.backlight-voltage", "Backlight voltage";
        BacklightCurrent = "electrical.backlight-current", "Backlight current";
        RedCurrent = "electrical.backlight-current-red", "Backlight current, red";
        GreenCurrent = "electrical.backlight-current-green", "Backlight current, green";
        BlueCurrent = "electrical.backlight-current-blue", "Backlight current, blue";
    }
}

checks! {
    /// What a reliability test adds to the checks of a qualification.
    SoakCheck in CheckId::Soak {
        Baseline = "soak.baseline", "Qualification before the stress";
        Duration = "soak.duration", "Length of the stress";
        Errors = "soak.errors", "Read-back under stress";
        Timing = "soak.timing", "Timing under stress";
        Display = "soak.display", "The display under stress";
        Current = "soak.current", "Supply current under stress";
        CurrentRatio = "soak.current-ratio", "Supply current after the stress, against before";
        Conditions = "soak.conditions", "Confirmed by the operator";
    }
}

checks! {
    /// Judged from pictures of the display.
    CameraCheck in CheckId::Camera {
        View = "camera.view", "The camera sees the display clearly";
        DotsOn = "camera.dots-on", "Every dot turns on";
        DotsOff = "camera.dots-off", "Every dot turns off";
        Shift = "camera.shift", "The display shifts";
        Cursor = "camera.cursor", "The cursor shows";
        Blink = "camera.blink", "The cursor's cell blinks";
        Rom = "camera.rom", "ROM characters with a confirmed drawing";
        RomRest = "camera.rom-rest", "The other ROM characters";
        Backlight = "camera.backlight", "The backlight lights";
        Contrast = "camera.contrast", "Relative contrast";
        Evenness = "camera.evenness", "Evenness of light and contrast";
        Photo = "camera.photo", "The picture shows the expected text";
    }
}

impl CameraCheck {
    /// Those that a bench with a camera makes.
    pub fn of_a_bench() -> Vec<Self> {
        let mut checks = Self::ALL.to_vec();
        checks.retain(|&check| check != Self::Photo);
        checks
    }
}
