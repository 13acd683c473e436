//! Captures for which no single map is right: an I²C backpack, and a module with two controllers.

use lcdhil_base::Error;
use lcdhil_spec::Line;
use lcdhil_waveform::Channel;

use super::map::ChannelMap;
use super::usual_names::{UsualName, is_i2c_line, is_numbered_enable, role_of};

/// RS, E and four data lines.
const MIN_LINES: usize = 6;

const PROBE_THE_EXPANDER: &str = "Probe the outputs of the expander on the backpack: RS, RW, E and DB4-7, at the module's own \
     pins.";

/// Says what to do, where the names of the channels show such a bus.
pub fn other_bus(channels: &[Channel], map: &ChannelMap) -> Option<Error> {
    i2c(channels).or_else(|| two_enables(channels, map))
}

/// For a capture in which only `moving` channels change.
pub fn too_few_lines(moving: usize) -> Option<String> {
    if moving != 2 {
        return None;
    }
    Some(format!(
        "Only 2 channels change, and the bus has at least {MIN_LINES}. If they are SDA and SCL, \
         this is I²C, which lcdhil does not support. {PROBE_THE_EXPANDER}"
    ))
}

fn i2c(channels: &[Channel]) -> Option<Error> {
    let mut names = Vec::new();
    let mut others = 0;
    for channel in channels {
        if is_i2c_line(&channel.name) {
            names.push(channel.name.as_str());
        } else if UsualName::parse(&channel.name).is_none_or(|name| !name.may_be_analysers_own()) {
            others += 1;
        }
    }
    // With more probes than these, the module's own bus may be there too.
    if names.len() < 2 || others >= MIN_LINES || channels.len() - names.len() > MIN_LINES {
        return None;
    }
    Some(Error::input(
        format!(
            "{} are an I²C (I2C) bus, which lcdhil does not support",
            names.join(" and ")
        ),
        PROBE_THE_EXPANDER,
    ))
}

/// The channels that are the E of one controller each, if there are several.
pub(super) fn enables(channels: &[Channel]) -> Vec<&Channel> {
    let mut enables: Vec<&Channel> = Vec::new();
    let mut is_numbered = false;
    for channel in channels {
        let has_number = is_numbered_enable(&channel.name) || role_of(channel) == Some(Line::E);
        let is_enable = UsualName::parse(&channel.name)
            .is_some_and(|name| name.line == Line::E && !name.ambiguity.is_generic);
        let is_new = enables
            .iter()
            .all(|other| other.signal != channel.signal && other.name != channel.name);
        if (has_number || is_enable) && is_new {
            enables.push(channel);
            is_numbered |= has_number;
        }
    }
    if !is_numbered || enables.len() < 2 {
        enables.clear();
    }
    enables
}

fn two_enables(channels: &[Channel], map: &ChannelMap) -> Option<Error> {
    let enables = enables(channels);
    if enables.is_empty() || map.has(Line::E) {
        return None;
    }
    let mut names = Vec::new();
    let mut maps = Vec::new();
    for enable in enables {
        names.push(enable.name.as_str());
        maps.push(format!("--map 'e={}'", enable.name));
    }
    let hint = format!(
        "Make one run for each, with {}. Each half of a 40x4 module is --size 40x2.",
        maps.join(" and then ")
    );
    let cause = format!(
        "{} each enable a controller of their own",
        names.join(" and ")
    );
    Some(Error::input(cause, hint))
}
