//! Asks for the fields of one defect in the terminal.

use lcdhil_bench::Console;
use lcdhil_quality::form::{DefectEntry, DefectForm, Field};
use lcdhil_spec::checklist::Item;

const NG: &str = "ng";

/// `None` if the operator gives up.
pub(super) fn ask(item: &Item, console: &mut dyn Console) -> Option<DefectEntry> {
    let form = DefectForm::of(item);
    console.say(&format!("Item {}: {}", item.id, item.text));
    let mut entry = DefectEntry::default();
    if form.fields.is_empty() {
        let typed =
            console.ask("Type ng if the module fails this item, or press Enter to go back:")?;
        if !typed.eq_ignore_ascii_case(NG) {
            return None;
        }
        entry.ng = true;
    } else {
        console.say(&form.limits);
        console.say("Type ng to fail the item with no measurement, or press Enter to go back.");
    }
    for field in &form.fields {
        let typed = console.ask(&question(field))?;
        if typed.is_empty() && !field.optional {
            return None;
        }
        if typed.eq_ignore_ascii_case(NG) {
            entry.ng = true;
            break;
        }
        entry.sizes.insert(field.name.clone(), typed);
    }

    let is_optional = entry.ng || !form.needs_place;
    let mark = if is_optional { " (optional)" } else { "" };
    entry.x = console.ask(&format!("From the left edge of the board, mm{mark}:"))?;
    if !entry.x.is_empty() {
        entry.y = console.ask("From the top edge of the board, mm:")?;
        // The distances that have a limit are all on the front.
        if is_optional {
            let side = console.ask("Type b if it is on the back:")?;
            entry.back = side.eq_ignore_ascii_case("b");
        }
    }
    entry.remark = console.ask("Remark (optional):")?;
    Some(entry)
}

fn question(field: &Field) -> String {
    let mut text = field.label.clone();
    if !field.limit.is_empty() {
        text += &format!(" [{}]", field.limit);
    }
    if field.optional {
        text += " (optional)";
    }
    text + ":"
}
