//! The `camera` table.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use lcdhil_base::{Error, Result, Time};
use serde::Deserialize;

/// Stands for the picture's path in the words of `command`.
pub const PICTURE_PLACEHOLDER: &str = "{file}";

const SIDES: RangeInclusive<u32> = 64..=8192;
const EXPOSURES: RangeInclusive<Time> = Time::us(100)..=Time::seconds(1);
const SETTLING_TIMES: RangeInclusive<Time> = Time::ms(10)..=Time::minutes(1);
const TIMEOUTS: RangeInclusive<Time> = Time::ms(100)..=Time::minutes(5);
const SHARES: RangeInclusive<f64> = 0.01..=1.0;

/// What the virtual camera's good modules reach with room to spare.
const VIRTUAL_MIN_CONTRAST: f64 = 0.3;
const VIRTUAL_MIN_EVENNESS: f64 = 0.6;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraSettings {
    /// A V4L2 device, such as `/dev/video0`.
    pub device: Option<PathBuf>,
    /// A program and its arguments. It writes one JPEG or PNG picture to `PICTURE_PLACEHOLDER`.
    pub command: Vec<String>,
    /// What to ask a device for.
    pub size: Option<FrameSize>,
    /// With none, a device chooses and is then locked.
    pub exposure: Option<Time>,
    /// In the device's own steps. With none, it chooses and is then locked.
    pub focus: Option<i32>,
    /// The camera holds its exposure by itself, as a command with such arguments does.
    pub fixed_exposure: bool,
    /// How long to wait for one frame.
    pub timeout: Time,
    /// How long the liquid crystal takes to follow a new pattern, at room temperature.
    pub settle: Time,
    /// The difference between on and off dots, as a share of the brighter of them.
    pub min_contrast: Option<f64>,
    /// That difference in the weakest cell, as a share of the strongest cell's.
    pub min_evenness: Option<f64>,
    /// The backlight goes off and on with the module's power.
    pub switched_backlight: bool,
    /// The camera sees the display while the module is in the chamber.
    pub sees_chamber: bool,
}

impl Default for CameraSettings {
    fn default() -> Self {
        Self {
            device: None,
            command: Vec::new(),
            size: None,
            exposure: None,
            focus: None,
            fixed_exposure: false,
            timeout: Time::seconds(10),
            settle: Time::ms(300),
            min_contrast: None,
            min_evenness: None,
            switched_backlight: false,
            sees_chamber: false,
        }
    }
}

impl CameraSettings {
    /// The camera of the built-in bench.
    pub(super) fn built_in() -> Self {
        Self {
            min_contrast: Some(VIRTUAL_MIN_CONTRAST),
            min_evenness: Some(VIRTUAL_MIN_EVENNESS),
            switched_backlight: true,
            sees_chamber: true,
            ..Self::default()
        }
    }

    /// Takes from `today` how pictures are taken, and keeps how they are judged.
    pub fn reconnect(&mut self, today: &Self) {
        *self = Self {
            min_contrast: self.min_contrast,
            min_evenness: self.min_evenness,
            switched_backlight: self.switched_backlight,
            sees_chamber: self.sees_chamber,
            ..today.clone()
        };
    }

    /// A virtual bench has its own camera, and needs no source.
    pub(super) fn validate(&self, is_virtual: bool) -> Result<()> {
        if !is_virtual {
            self.validate_source()?;
        }
        require_within("exposure", self.exposure, EXPOSURES)?;
        require_within("timeout", Some(self.timeout), TIMEOUTS)?;
        require_within("settle", Some(self.settle), SETTLING_TIMES)?;
        require_within("min_contrast", self.min_contrast, SHARES)?;
        require_within("min_evenness", self.min_evenness, SHARES)
    }

    fn validate_source(&self) -> Result<()> {
        let has_command = !self.command.is_empty();
        if self.device.is_some() == has_command {
            return Err(Error::input(
                "the camera needs either `device` or `command`",
                "Set one of them, such as device = \"/dev/video0\".",
            ));
        }
        if !has_command {
            return Ok(());
        }
        let arguments = &self.command[1..];
        if !arguments
            .iter()
            .any(|word| word.contains(PICTURE_PLACEHOLDER))
        {
            return Err(Error::input(
                format!("no argument of the camera's `command` has {PICTURE_PLACEHOLDER}"),
                "Write one word for each argument, with {file} for the picture's path, such as \
                 [\"rpicam-still\", \"-o\", \"{file}\"].",
            ));
        }
        if self.size.is_some() || self.exposure.is_some() || self.focus.is_some() {
            return Err(Error::input(
                "the camera's `size`, `exposure` and `focus` have no effect on a `command`",
                "Remove them, and give the values to the command as its own arguments.",
            ));
        }
        Ok(())
    }
}

fn require_within<T: PartialOrd + fmt::Display>(
    key: &str,
    setting: Option<T>,
    range: RangeInclusive<T>,
) -> Result<()> {
    match setting {
        Some(value) if !range.contains(&value) => Err(Error::input(
            format!("the camera's `{key}` is out of range"),
            format!("Use {} to {}.", range.start(), range.end()),
        )),
        _ => Ok(()),
    }
}

/// In pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameSize {
    pub width: u32,
    pub height: u32,
}

impl FrameSize {
    fn parse(text: &str) -> Option<Self> {
        let (width, height) = text.split_once(['x', 'X', '×'])?;
        Some(Self {
            width: width.trim().parse().ok()?,
            height: height.trim().parse().ok()?,
        })
    }
}

impl FromStr for FrameSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::parse(text) {
            Some(size) if SIDES.contains(&size.width) && SIDES.contains(&size.height) => Ok(size),
            _ => Err(Error::input(
                format!("`{text}` is not a size of a picture"),
                format!(
                    "Write width x height, such as 1280x720. Each is {} to {} pixels.",
                    SIDES.start(),
                    SIDES.end()
                ),
            )),
        }
    }
}

impl fmt::Display for FrameSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

lcdhil_base::serde_as_text!(FrameSize);
