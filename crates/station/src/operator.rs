//! The person at the page, as the worker sees them: their orders, and what they are told.

use std::sync::mpsc::Receiver;

use lcdhil_bench::{Console, Progress};

use crate::order::{Order, Scan};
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
}

impl<'a> Operator<'a> {
    pub(crate) fn new(shared: &'a Shared, queue: Receiver<Order>) -> Self {
        Self { shared, queue }
    }

    /// Waits a moment for a scan.
    pub(crate) fn poll_scan(&self) -> Option<Scan> {
        match self.queue.recv_timeout(POLL_INTERVAL) {
            Ok(Order::Scan(scan)) => Some(scan),
            _ => None,
        }
    }

    /// Waits for a reply to what the page shows. `None` if the operator stops the test.
    pub(crate) fn next_reply(&self) -> Option<Reply> {
        while !self.shared.abort.is_requested() {
            let Ok(order) = self.queue.recv_timeout(POLL_INTERVAL) else {
                continue;
            };
            let current_turn = self.shared.view().turn;
            match order {
                Order::Answer {
                    turn,
                    answer,
                    remark,
                } if turn == current_turn => {
                    return Some(Reply::Answer {
                        text: answer,
                        remark,
                    });
                }
                Order::Move {
                    turn,
                    items,
                    frames,
                } if turn == current_turn => {
                    if items == 0 {
                        return Some(Reply::MoveFrames(frames));
                    }
                    return Some(Reply::MoveItems(items));
                }
                _ => {}
            }
        }
        None
    }

    pub(crate) fn show_problem(&self, text: String) {
        self.shared.view().problem = Some(text);
    }

    fn next_answer(&self) -> Option<String> {
        loop {
            if let Reply::Answer { text, .. } = self.next_reply()? {
                return Some(text);
            }
        }
    }
}

impl Console for Operator<'_> {
    fn progress(&mut self, progress: &Progress) {
        let mut view = self.shared.view();
        view.steps.push(progress.activity.into());
        view.step_count = progress.total;
    }

    fn say(&mut self, text: &str) {
        self.show_problem(text.into());
    }

    fn ask(&mut self, question: &str) -> Option<String> {
        self.shared.view().show_question(question);
        let answer = self.next_answer();
        self.shared.view().clear_question();
        answer
    }
}
