//! What one picture does not prove.

use std::collections::BTreeSet;

use lcdhil_base::count_of;
use lcdhil_record::NotCovered;
use lcdhil_spec::{CameraCheck, CheckId, Rom};
use lcdhil_vision::{Findings, NOT_JUDGED, Omission, OmittedCell};

const SHOW_MORE: &str = "Judge more pictures with other patterns, or use a bench with a camera.";
const USE_GLYPH: &str = "Give the dots with --glyph.";

pub(super) fn of(findings: &Findings, rom: Rom) -> Vec<NotCovered> {
    let compared = findings.dots.compared as usize;
    if compared == 0 {
        return vec![gap(CameraCheck::Photo, "No dot was compared.".into(), None)];
    }
    let on = findings.expected_on;
    let off = compared - on;
    let mut gaps = vec![
        gap(
            CameraCheck::DotsOn,
            format!("A dot that cannot turn on, among the {off} that are off in this text."),
            Some(SHOW_MORE),
        ),
        gap(
            CameraCheck::DotsOff,
            format!("A dot that cannot turn off, among the {on} that are on in this text."),
            Some(SHOW_MORE),
        ),
    ];
    let mut omitted = findings.omitted.clone();
    omitted.sort_by_key(|each| each.why);
    for cells in omitted.chunk_by(|one, next| one.why == next.why) {
        gaps.push(of_omitted(cells, rom));
    }
    gaps
}

/// The cells are left out for one reason.
fn of_omitted(cells: &[OmittedCell], rom: Rom) -> NotCovered {
    let count = count_of(cells.len(), "cell");
    let characters: BTreeSet<String> = cells.iter().map(|each| each.character.into()).collect();
    let characters = Vec::from_iter(characters).join(" ");
    match cells[0].why {
        Omission::NotJudged => gap(
            CameraCheck::Photo,
            format!("{count} marked {NOT_JUDGED}."),
            Some(USE_GLYPH),
        ),
        Omission::UnconfirmedDrawing => gap(
            CameraCheck::RomRest,
            format!("{count} with a drawing that is not confirmed on a real display: {characters}"),
            Some(USE_GLYPH),
        ),
        Omission::NotInRom => gap(
            CameraCheck::RomRest,
            format!(
                "{count} with a character that is not known to be in the {rom} ROM: {characters}"
            ),
            Some(USE_GLYPH),
        ),
        Omission::Underline => gap(
            CameraCheck::Cursor,
            format!(
                "The bottom line of {}, which is on and was taken for the cursor.",
                cells[0].cell
            ),
            Some("Switch the cursor off."),
        ),
    }
}

fn gap(check: CameraCheck, reason: String, hint: Option<&str>) -> NotCovered {
    NotCovered {
        id: CheckId::from(check).into(),
        reason,
        hint: hint.map(String::from),
    }
}
