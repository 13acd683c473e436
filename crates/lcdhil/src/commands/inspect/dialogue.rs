//! Asks the items of an inspection in the terminal, from the first to the last.

use lcdhil_base::{Error, Result};
use lcdhil_bench::Console;
use lcdhil_quality::how_to_answer;
use lcdhil_spec::checklist::Item;
use lcdhil_workflow::inspection::{AnswerOutcome, InspectionSession};

use crate::drawing;

const INSTRUCTIONS: &str = "To add a remark, type # and the remark after your answer.\n\
                            Press Enter with no answer to leave an item open. Ctrl-D stops.";
const GROUPS_WORD: &str = "g";
const GROUPS_OFFER: &str =
    "To be quicker, type g. Then you enter only the defects, and confirm each group.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Over,
    GroupsWanted,
}

enum Next {
    Frame,
    Item,
    End(Ending),
}

struct Dialogue<'a, 'session> {
    session: &'a mut InspectionSession<'session>,
    console: &'a mut dyn Console,
    operator: &'a str,
}

pub(super) fn run(
    session: &mut InspectionSession,
    console: &mut dyn Console,
    operator: &str,
) -> Result<Ending> {
    console.say(INSTRUCTIONS);
    if !session.lacks_display() {
        console.say(GROUPS_OFFER);
    }
    Dialogue {
        session,
        console,
        operator,
    }
    .ask_items()
}

pub(super) fn ask_name(console: &mut dyn Console) -> Result<String> {
    match console.ask("Your name, for the record:") {
        Some(name) if !name.is_empty() => Ok(name),
        _ => Err(Error::input("the inspector has no name", "Use --operator.")),
    }
}

impl Dialogue<'_, '_> {
    fn ask_items(&mut self) -> Result<Ending> {
        while let Some(item) = self.session.item() {
            self.introduce(item);
            loop {
                self.show_frame()?;
                match self.take_answer(item)? {
                    Next::Frame => self.session.move_frames(1),
                    Next::Item => break,
                    Next::End(ending) => return Ok(ending),
                }
            }
            self.session.go_to_next_item();
        }
        Ok(Ending::Over)
    }

    fn introduce(&mut self, item: &Item) {
        self.console.say(&format!(
            "\n[{}/{}] {}, item {}\n{}",
            self.session.item_number(),
            self.session.item_count(),
            item.group,
            item.id,
            item.text
        ));
    }

    fn show_frame(&mut self) -> Result<()> {
        let rom = self.session.profile().glass.rom;
        if let Some(shown) = self.session.show_frame()? {
            let dots = drawing::as_dots(&shown.frame.picture, rom);
            self.console.say(&format!("{}:\n{dots}", shown.frame.title));
        }
        Ok(())
    }

    /// Asks until an answer is saved, or the operator gives none.
    fn take_answer(&mut self, item: &Item) -> Result<Next> {
        let has_next_frame = self.session.has_next_frame();
        let prompt = if has_next_frame {
            "Press Enter for the next pattern, or type NG:"
        } else {
            self.console.say(&how_to_answer(item));
            ">"
        };
        while let Some(typed) = self.console.ask(prompt) {
            if typed.is_empty() {
                return Ok(if has_next_frame {
                    Next::Frame
                } else {
                    Next::Item
                });
            }
            if typed.eq_ignore_ascii_case(GROUPS_WORD)
                && !item.signature
                && !self.session.lacks_display()
            {
                return Ok(Next::End(Ending::GroupsWanted));
            }
            let (answer, remark) = typed.split_once('#').unwrap_or((&typed, ""));
            match self.session.answer(answer, remark, self.operator)? {
                AnswerOutcome::Refused(error) => self.console.say(&error.to_string()),
                AnswerOutcome::Saved(judged) => {
                    self.console
                        .say(&format!("{} {}", judged.label(), judged.finding));
                    return Ok(Next::Item);
                }
            }
        }
        Ok(Next::End(Ending::Over))
    }
}
