//! Asks an inspection in the terminal, one group at a time.

use std::thread;
use std::time::{Duration, Instant};

use lcdhil_base::Result;
use lcdhil_bench::Console;
use lcdhil_devices::CancelToken;
use lcdhil_quality::form::describe_defect;
use lcdhil_quality::how_to_answer;
use lcdhil_workflow::inspection::{Criterion, DefectChange, GroupOutcome, GroupWalk};

use super::defect;
use crate::drawing;

const PLAY_INTERVAL: Duration = Duration::from_millis(50);
const COMMANDS: &str = "p: confirm the group   ITEM: enter a defect   undo ITEM: take it back\n\
                        Enter: next pattern   b: the group before   Ctrl-D: stop";

enum Next {
    /// The same group, or another.
    Group,
    Prompt,
    Stop,
}

struct Dialogue<'c, 's, 'a> {
    walk: GroupWalk<'s, 'a>,
    console: &'c mut dyn Console,
    cancel: &'c CancelToken,
}

pub(super) fn run(walk: GroupWalk, console: &mut dyn Console, cancel: &CancelToken) -> Result<()> {
    let mut dialogue = Dialogue {
        walk,
        console,
        cancel,
    };
    while !dialogue.walk.is_over() {
        if let Next::Stop = dialogue.ask_group()? {
            break;
        }
    }
    Ok(())
}

impl Dialogue<'_, '_, '_> {
    fn ask_group(&mut self) -> Result<Next> {
        self.introduce()?;
        self.play_until_seen()?;
        let mut next = self.ask_own_answers()?;
        if let Next::Prompt = next {
            self.console.say(COMMANDS);
        }
        while let Next::Prompt = next {
            let prompt = format!("{}>", self.walk.group().title());
            next = match self.console.ask(&prompt) {
                Some(typed) => self.obey(&typed.to_lowercase())?,
                None => Next::Stop,
            };
        }
        Ok(next)
    }

    fn introduce(&mut self) -> Result<()> {
        let group = self.walk.group();
        let number = self.walk.index() + 1;
        let count = self.walk.groups().len();
        self.console.say(&format!(
            "\n[{number}/{count}] {}. {}",
            group.title(),
            group.advice()
        ));
        if group.is_measurements() {
            self.console.say(&self.walk.measuring().sentence());
        }
        for criterion in self.walk.criteria()? {
            if !(criterion.needs_own_answer && criterion.is_unanswered()) {
                self.console.say(&describe(&criterion));
            }
        }
        Ok(())
    }

    fn play_until_seen(&mut self) -> Result<()> {
        let mut drawn = None;
        while !self.cancel.is_requested() {
            self.walk.play(Instant::now())?;
            let number = self.walk.player().current().map(|shown| shown.number);
            if number != drawn {
                self.draw_frame();
                drawn = number;
            }
            if self.walk.require_seen(Instant::now()).is_ok() {
                break;
            }
            thread::sleep(PLAY_INTERVAL);
        }
        Ok(())
    }

    fn draw_frame(&mut self) {
        let rom = self.walk.session.profile().glass.rom;
        if let Some(shown) = self.walk.player().current() {
            let dots = drawing::as_dots(&shown.frame.picture, rom);
            let title = &shown.frame.title;
            self.console.say(&format!(
                "{title} ({} of {}):\n{dots}",
                shown.number, shown.count
            ));
        }
    }

    fn ask_own_answers(&mut self) -> Result<Next> {
        let mut criteria = self.walk.criteria()?;
        criteria.retain(|criterion| criterion.needs_own_answer && criterion.is_unanswered());
        if criteria.is_empty() || self.walk.groups()[self.walk.index()].is_done {
            return Ok(Next::Prompt);
        }
        self.console
            .say("Press Enter with no answer to leave an item out.");
        if self.walk.can_skip() {
            self.console
                .say("Type skip if you do not measure this unit.");
        }
        for criterion in &criteria {
            match self.ask_own_answer(criterion)? {
                Next::Prompt => {}
                other => return Ok(other),
            }
        }
        Ok(Next::Prompt)
    }

    fn ask_own_answer(&mut self, criterion: &Criterion) -> Result<Next> {
        let item = criterion.item;
        self.console.say(&format!(
            "{}: {} {}",
            item.id,
            item.text,
            how_to_answer(item)
        ));
        while let Some(typed) = self.console.ask(">") {
            if typed.is_empty() {
                return Ok(Next::Prompt);
            }
            if typed.eq_ignore_ascii_case("skip") && self.walk.can_skip() {
                return self.obey("skip");
            }
            let outcome = self.walk.answer(&item.id, &typed)?;
            if self.is_taken(outcome) {
                self.say_result(&item.id)?;
                return Ok(Next::Prompt);
            }
        }
        Ok(Next::Stop)
    }

    fn obey(&mut self, typed: &str) -> Result<Next> {
        let now = Instant::now();
        let outcome = match typed {
            "p" | "pass" | "ok" => self.walk.confirm(now)?,
            "skip" => self.walk.skip_measurements(now)?,
            "b" => {
                self.walk.go_to(self.walk.index().saturating_sub(1), now);
                GroupOutcome::Taken
            }
            "" => return self.show_next_frame(),
            _ => return self.change_item(typed),
        };
        if self.is_taken(outcome) {
            return Ok(Next::Group);
        }
        Ok(Next::Prompt)
    }

    fn show_next_frame(&mut self) -> Result<Next> {
        self.walk.player().step(1);
        self.walk.play(Instant::now())?;
        self.draw_frame();
        Ok(Next::Prompt)
    }

    fn change_item(&mut self, typed: &str) -> Result<Next> {
        let undone = typed.strip_prefix("undo ");
        let id = undone.unwrap_or(typed).trim();
        let criteria = self.walk.criteria()?;
        let Some(criterion) = criteria
            .iter()
            .find(|each| each.item.id.eq_ignore_ascii_case(id))
        else {
            self.console
                .say(&format!("That is no item of this group.\n{COMMANDS}"));
            return Ok(Next::Prompt);
        };
        if criterion.needs_own_answer {
            return self.ask_own_answer(criterion);
        }
        let change = if undone.is_some() {
            DefectChange::Clear
        } else {
            match defect::ask(criterion.item, self.console) {
                Some(entry) => DefectChange::Add(entry),
                None => return Ok(Next::Prompt),
            }
        };
        let outcome = self.walk.change_defects(id, change)?;
        if self.is_taken(outcome) {
            self.say_result(&criterion.item.id)?;
        }
        Ok(Next::Prompt)
    }

    fn is_taken(&mut self, outcome: GroupOutcome) -> bool {
        match outcome {
            GroupOutcome::Taken => true,
            GroupOutcome::Refused(error) => {
                self.console.say(&error.to_string());
                false
            }
        }
    }

    fn say_result(&mut self, id: &str) -> Result<()> {
        for criterion in self.walk.criteria()? {
            if criterion.item.id == id {
                self.console.say(&describe(&criterion));
            }
        }
        Ok(())
    }
}

/// The item, and under it what has been entered.
fn describe(criterion: &Criterion) -> String {
    let result = &criterion.result;
    let mut text = format!("{:>7}  {}", result.id, result.text);
    let mut details: Vec<String> = criterion.defects().iter().map(describe_defect).collect();
    details.extend(criterion.typed_answer().map(String::from));
    if result.by_camera {
        details.push("Seen by the camera".into());
    } else if result.from_run {
        details.push("From the run".into());
    }
    if !criterion.is_unanswered() {
        details.push(format!("{} {}", result.label(), result.finding));
    }
    for detail in details {
        text += &format!("\n{:>9}{}", "", detail.trim_end());
    }
    text
}
