//! The person at the page, as the worker sees them: their orders, and what they are told.

use std::sync::mpsc::Receiver;

use lcdhil_bench::{Console, Progress, yes_or_no};

use crate::order::{GroupAction, Order};
use crate::shared::{POLL_INTERVAL, Shared};

pub(crate) struct Operator<'a> {
    shared: &'a Shared,
    queue: Receiver<Order>,
}

/// What the operator does about the question or the item on the page.
pub(crate) enum Reply {
    Answer { text: String, remark: String },
    MoveItems(isize),
    MoveFrames(isize),
    Group(GroupAction),
}

impl<'a> Operator<'a> {
    pub(crate) fn new(shared: &'a Shared, queue: Receiver<Order>) -> Self {
        Self { shared, queue }
    }

    /// Waits a moment for an order.
    pub(crate) fn poll_order(&self) -> Option<Order> {
        self.queue.recv_timeout(POLL_INTERVAL).ok()
    }

    /// Waits a moment for a reply to what the page shows.
    pub(crate) fn poll_reply(&self) -> Option<Reply> {
        let (turn, reply) = match self.poll_order()? {
            Order::Answer {
                turn,
                answer,
                remark,
            } => (
                turn,
                Reply::Answer {
                    text: answer,
                    remark,
                },
            ),
            Order::Move {
                turn,
                items: 0,
                frames,
            } => (turn, Reply::MoveFrames(frames)),
            Order::Move { turn, items, .. } => (turn, Reply::MoveItems(items)),
            Order::Group { turn, action } => (turn, Reply::Group(action)),
            _ => return None,
        };
        if turn != self.shared.view().turn {
            return None;
        }
        Some(reply)
    }

    pub(crate) fn show_problem(&self, text: String) {
        self.shared.view().problem = Some(text);
    }

    /// `None` if the operator stops the test.
    fn next_answer(&self) -> Option<String> {
        while !self.shared.abort.is_requested() {
            if let Some(Reply::Answer { text, .. }) = self.poll_reply() {
                return Some(text);
            }
        }
        None
    }
}

impl Console for Operator<'_> {
    fn progress(&mut self, progress: &Progress) {
        self.shared.view().show_progress(progress);
    }

    fn say(&mut self, text: &str) {
        let mut view = self.shared.view();
        if view.rack_form.is_some() {
            view.add_note(text.into());
        } else {
            view.problem = Some(text.into());
        }
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.shared.view().show_question(question);
        let answer = self.next_answer();
        self.shared.view().clear_question();
        answer
    }

    fn ask_yes_or_no(&mut self, question: &str) -> Option<bool> {
        loop {
            self.shared.view().asks_yes_or_no = true;
            if let Some(yes) = yes_or_no(&self.ask(question)?) {
                return Some(yes);
            }
        }
    }
}
