//! Explains a display that is wrong although the traffic is legal.

mod characters;
mod placement;

use lcdhil_base::count_of;
use lcdhil_protocol::Controller;
use lcdhil_record::{Hint, HintCode};
use lcdhil_spec::Glass;

use crate::review::TextLog;

pub(crate) use placement::as_split_16x1;

/// The state at the end of a capture, and how it came about.
pub(crate) struct Scene<'a> {
    pub(crate) glass: &'a Glass,
    pub(crate) controller: &'a Controller,
    pub(crate) text: &'a TextLog,
    /// `None` where the capture does not show it.
    pub(crate) is_on: Option<bool>,
    /// Nothing was sent before the capture that still counts.
    pub(crate) starts_with_init: bool,
}

pub(crate) fn find(scene: &Scene) -> Vec<Hint> {
    let hints = [
        display_off(scene),
        placement::find(scene),
        characters::text_in_cgram(scene),
        characters::utf8(scene),
        characters::control_character(scene),
    ];
    hints.into_iter().flatten().collect()
}

/// A display that is switched off after its text was written is off on purpose.
fn display_off(scene: &Scene) -> Option<Hint> {
    let text = scene.text;
    if text.characters == 0 {
        return None;
    }
    let characters = count_of(text.characters, "character");
    let finding = match scene.is_on {
        Some(false) if !text.was_ever_on => {
            format!("The display is never switched on, so it hides the {characters} written.")
        }
        Some(false) if text.characters_since_switch > 0 => {
            "The display is switched off, and is not switched on again after the last text.".into()
        }
        None if scene.starts_with_init && text.was_cleared => {
            "The display is never switched on, and it is off after power-on.".into()
        }
        _ => return None,
    };
    let fix = "Send 0x0C (display on).";
    Some(Hint::new(HintCode::DisplayOff, format!("{finding} {fix}")))
}
