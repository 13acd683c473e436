//! What a session's `meta.json` says of its channels. Its layout differs between releases of Logic.

use lcdhil_base::Result;
use serde::Deserialize;
use serde_json::Value;

use super::fields::not_understood;
use crate::read::archive::{Archive, Member};

/// The `type` of Saleae's analyser for these displays.
const LCD_ANALYSER: &str = "HD44780";
/// That analyser's channels have titles such as "RS Signal".
const CHANNEL_TITLE_END: &str = " Signal";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Meta {
    data: Data,
    #[serde(default)]
    bin_data: Vec<ListedFile>,
}

#[derive(Deserialize)]
struct ListedFile {
    #[serde(default)]
    file: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Data {
    rows_settings: Vec<Row>,
    analyzers: Vec<ProtocolAnalyser>,
    /// Older sessions keep the device and the glitch filter here, and newer ones in the next two.
    capture_settings: DeviceSettings,
    legacy_settings: DeviceSettings,
    legacy_device: Device,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Row {
    name: Option<String>,
    channel: Option<RowChannel>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RowChannel {
    #[serde(rename = "type")]
    kind: String,
    device_channel: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct ProtocolAnalyser {
    #[serde(rename = "type")]
    kind: String,
    settings: Vec<AnalyserSetting>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct AnalyserSetting {
    title: String,
    setting: SettingValue,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct SettingValue {
    value: Value,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct DeviceSettings {
    glitch_filter: GlitchFilter,
    connected_device: Device,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct GlitchFilter {
    enabled: bool,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Device {
    is_simulation: bool,
}

impl Meta {
    pub(super) fn read(archive: &Archive, member: Member) -> Result<Self> {
        serde_json::from_slice(&archive.header(member)?).map_err(|error| {
            let line = error.line();
            not_understood(format!("meta.json has something unknown in line {line}"))
        })
    }

    pub(super) fn lists_file(&self, name: &str) -> bool {
        let mut listed = self.bin_data.iter();
        listed.any(|entry| entry.file.trim_start_matches("./") == name)
    }

    pub(super) fn name_of(&self, number: usize) -> String {
        for row in &self.data.rows_settings {
            if let Some(channel) = &row.channel
                && channel.kind == "Digital"
                && channel.device_channel == Some(number)
                && let Some(name) = &row.name
                && !name.trim().is_empty()
            {
                return name.clone();
            }
        }
        format!("Channel {number}")
    }

    /// What the user told the HD44780 analyser that the channel is, such as `DB4`.
    pub(super) fn role_of(&self, number: usize) -> Option<String> {
        for analyser in &self.data.analyzers {
            if analyser.kind != LCD_ANALYSER {
                continue;
            }
            for setting in &analyser.settings {
                if let Some(role) = setting.title.strip_suffix(CHANNEL_TITLE_END)
                    && setting.setting.value == number
                {
                    return Some(role.to_owned());
                }
            }
        }
        None
    }

    pub(super) fn is_from_demo_device(&self) -> bool {
        let data = &self.data;
        data.legacy_device.is_simulation || data.capture_settings.connected_device.is_simulation
    }

    pub(super) fn has_glitch_filter(&self) -> bool {
        let data = &self.data;
        data.legacy_settings.glitch_filter.enabled || data.capture_settings.glitch_filter.enabled
    }
}
