//! Shows the patterns of a group one after another, and keeps count of those that were seen.

use std::time::{Duration, Instant};

use lcdhil_base::Result;
use lcdhil_bench::patterns::{self, Frame, PatternDisplay};
use lcdhil_spec::Glass;
use lcdhil_spec::checklist::{InspectionSettings, Pattern};

use super::session::ShownFrame;

/// The cursor blinks once in 0.82 s at 250 kHz, and so in 1.08 s at the slowest 190 kHz.
const MIN_BLINK_TIME: Duration = Duration::from_millis(1200);

pub struct PatternPlayer {
    slides: Vec<Slide>,
    index: usize,
    /// When the current frame came onto the module. `None` while it is not there.
    shown_at: Option<Instant>,
    pattern_time: Duration,
    is_held: bool,
}

struct Slide {
    frame: Frame,
    /// It counts as seen after this long on the module.
    min_time: Duration,
    was_seen: bool,
}

impl PatternPlayer {
    pub(super) fn new(wanted: &[Pattern], glass: &Glass, settings: InspectionSettings) -> Self {
        let mut slides = Vec::new();
        for &pattern in Pattern::ALL.iter().filter(|each| wanted.contains(each)) {
            let min_time = match pattern {
                Pattern::Blink => MIN_BLINK_TIME,
                _ => InspectionSettings::MIN_PATTERN_TIME.as_duration(),
            };
            for frame in patterns::frames(&[pattern], glass) {
                slides.push(Slide {
                    frame,
                    min_time,
                    was_seen: false,
                });
            }
        }
        Self {
            slides,
            index: 0,
            shown_at: None,
            pattern_time: settings.pattern_time.as_duration(),
            is_held: false,
        }
    }

    /// `None` if the group has no patterns.
    pub fn current(&self) -> Option<ShownFrame<'_>> {
        Some(ShownFrame {
            frame: &self.slides.get(self.index)?.frame,
            number: self.index + 1,
            count: self.slides.len(),
        })
    }

    /// For each frame, whether it has been on the module for long enough.
    pub fn seen(&self) -> Vec<bool> {
        self.slides.iter().map(|slide| slide.was_seen).collect()
    }

    pub fn has_shown_all(&self) -> bool {
        self.slides.iter().all(|slide| slide.was_seen)
    }

    pub fn is_held(&self) -> bool {
        self.is_held
    }

    /// A held pattern stays on the module.
    pub fn hold(&mut self, is_held: bool) {
        self.is_held = is_held;
    }

    /// Goes round at both ends.
    pub fn step(&mut self, step: isize) {
        if self.slides.len() > 1 {
            let count = self.slides.len() as isize;
            self.index = (self.index as isize + step % count).rem_euclid(count) as usize;
            self.interrupt();
        }
    }

    /// Something else has been put on the module.
    pub fn interrupt(&mut self) {
        self.shown_at = None;
    }

    /// Moves on when it is time, and puts the current frame on the module if it is not there.
    pub(super) fn play(&mut self, display: &mut PatternDisplay, now: Instant) -> Result<()> {
        let Some(slide) = self.slides.get_mut(self.index) else {
            return Ok(());
        };
        if let Some(shown_at) = self.shown_at {
            let time_shown = now.saturating_duration_since(shown_at);
            slide.was_seen |= time_shown >= slide.min_time;
            let is_due = time_shown >= slide.min_time.max(self.pattern_time);
            if self.is_held || !is_due || self.slides.len() == 1 {
                return Ok(());
            }
            self.index = self.next_index();
        }
        display.show(&self.slides[self.index].frame)?;
        // The time that the bench took to write the frame does not count.
        self.shown_at = Some(now.max(Instant::now()));
        Ok(())
    }

    /// Frames that were not seen come first.
    fn next_index(&self) -> usize {
        let count = self.slides.len();
        let mut following = (1..count).map(|offset| (self.index + offset) % count);
        let unseen = following.find(|&index| !self.slides[index].was_seen);
        unseen.unwrap_or((self.index + 1) % count)
    }
}
