//! The controls of a usual webcam with a fixed lens, as uvcvideo gives them.

use std::ops::RangeInclusive;

use super::request::{Argument, Errno, control, control_query};

const AUTO_WHITE_BALANCE: u32 = 0x0098_090C;
const WHITE_BALANCE_TEMPERATURE: u32 = 0x0098_091A;
const EXPOSURE_AUTO: u32 = 0x009A_0901;
const EXPOSURE_ABSOLUTE: u32 = 0x009A_0902;
/// With this flag, a query asks for the control after the one that it names.
const NEXT_CONTROL: u32 = 0x8000_0000;

/// These two are all that the menu of a webcam has.
const EXPOSURE_MANUAL: i32 = 1;
const EXPOSURE_APERTURE_PRIORITY: i32 = 3;

struct Control {
    id: u32,
    range: RangeInclusive<i32>,
    value: i32,
}

/// In the order of their IDs.
pub(super) struct Controls([Control; 4]);

impl Default for Controls {
    fn default() -> Self {
        let control = |id, range, value| Control { id, range, value };
        Self([
            control(AUTO_WHITE_BALANCE, 0..=1, 1),
            control(WHITE_BALANCE_TEMPERATURE, 2800..=6500, 4600),
            control(EXPOSURE_AUTO, 0..=3, EXPOSURE_APERTURE_PRIORITY),
            control(EXPOSURE_ABSOLUTE, 3..=2047, 250),
        ])
    }
}

impl Controls {
    pub(super) fn has_automatic_exposure(&self) -> bool {
        self.value_of(EXPOSURE_AUTO) != Ok(EXPOSURE_MANUAL)
    }

    pub(super) fn query(&self, argument: &mut Argument) -> Result<(), Errno> {
        let asked = argument.get(control_query::ID);
        let mut controls = self.0.iter();
        let found = if asked & NEXT_CONTROL == 0 {
            controls.find(|control| control.id == asked)
        } else {
            controls.find(|control| control.id > asked & !NEXT_CONTROL)
        };
        let control = found.ok_or(libc::EINVAL)?;
        argument.set(control_query::ID, control.id);
        argument.set(control_query::MINIMUM, *control.range.start() as u32);
        argument.set(control_query::MAXIMUM, *control.range.end() as u32);
        Ok(())
    }

    pub(super) fn get(&self, argument: &mut Argument) -> Result<(), Errno> {
        let value = self.value_of(argument.get(control::ID))?;
        argument.set(control::VALUE, value as u32);
        Ok(())
    }

    /// A number out of range is taken as the nearest one in it, with no error.
    pub(super) fn set(&mut self, argument: &Argument) -> Result<(), Errno> {
        let id = argument.get(control::ID);
        let value = argument.get(control::VALUE) as i32;
        let is_overruled = match id {
            EXPOSURE_ABSOLUTE => self.has_automatic_exposure(),
            WHITE_BALANCE_TEMPERATURE => self.value_of(AUTO_WHITE_BALANCE) == Ok(1),
            _ => false,
        };
        if is_overruled {
            return Err(libc::EACCES);
        }
        if id == EXPOSURE_AUTO && ![EXPOSURE_MANUAL, EXPOSURE_APERTURE_PRIORITY].contains(&value) {
            return Err(libc::EINVAL);
        }
        let found = self.0.iter_mut().find(|control| control.id == id);
        let control = found.ok_or(libc::EINVAL)?;
        control.value = value.clamp(*control.range.start(), *control.range.end());
        Ok(())
    }

    fn value_of(&self, id: u32) -> Result<i32, Errno> {
        let found = self.0.iter().find(|control| control.id == id);
        found.map(|control| control.value).ok_or(libc::EINVAL)
    }
}
