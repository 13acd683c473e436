//! Keeps a key that is held, or pressed twice, from confirming a second group.

use std::time::{Duration, Instant};

/// Keyboards start to repeat a held key within this time.
const QUIET_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
pub(crate) struct KeyGuard {
    last_press: Option<Instant>,
}

impl KeyGuard {
    /// Whether the press counts. One that does not also starts the wait again, so a held key
    /// never counts.
    pub(crate) fn press(&mut self, now: Instant) -> bool {
        let was_quiet = self.is_quiet(now);
        self.last_press = Some(now);
        was_quiet
    }

    pub(crate) fn is_quiet(&self, now: Instant) -> bool {
        self.last_press
            .is_none_or(|last| now.saturating_duration_since(last) >= QUIET_TIME)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_held_key_counts_once_and_a_press_after_a_pause_counts_again() {
        let start = Instant::now();
        let at = |ms| start + Duration::from_millis(ms);
        let mut guard = KeyGuard::default();
        assert!(guard.press(at(0)));
        // X11 repeats a key after 660 ms, 25 times a second.
        for ms in (660..=5_060).step_by(40) {
            assert!(!guard.press(at(ms)), "at {ms} ms");
        }
        assert!(!guard.is_quiet(at(6_059)));
        assert!(guard.press(at(6_060)));
    }
}
