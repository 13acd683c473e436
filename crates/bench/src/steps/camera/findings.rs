//! What a look at the display found, and the pictures that show it.

use lcdhil_base::Result;
use lcdhil_record::{
    CameraView, Check, Diagnosis, Dot, DotState, Dots, MarkedPicture, RunFolder, WrongDot,
};
use lcdhil_spec::{CameraCheck, Verdict};
use lcdhil_vision::frames::Comparison;
use lcdhil_vision::{Picture, View, marked_picture};

use super::sighting::Shot;
use super::trouble::Trouble;

const JPEG_QUALITY: u8 = 90;
/// The report shows this many pictures at most. The folder has them all.
const MAX_IN_REPORT: usize = 4;

/// Whether a picture with no marks is shown in the report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Always,
    IfMarked,
}

struct KeptPicture {
    name: String,
    title: String,
    picture: Picture,
    marks: Comparison,
    shown: Shown,
}

#[derive(Default)]
pub struct Findings {
    /// Those that the look reached.
    pub checks: Vec<Check>,
    pub diagnoses: Vec<Diagnosis>,
    pub(super) dots: Option<Dots>,
    pub(super) view: Option<View>,
    pictures: Vec<KeptPicture>,
}

/// What a record holds of the pictures in its folder.
#[derive(Default)]
pub struct StoredPictures {
    pub marked: Vec<MarkedPicture>,
    pub(super) view: Option<CameraView>,
}

impl Findings {
    pub(super) fn check(&mut self, id: CameraCheck) -> &mut Check {
        let position = self.checks.iter().position(|check| check.id == id.into());
        let index = position.unwrap_or_else(|| {
            self.checks.push(Check::new(id));
            self.checks.len() - 1
        });
        &mut self.checks[index]
    }

    /// Nothing that was seen counts any longer, for the module or against it.
    pub(super) fn give_up(&mut self, trouble: Trouble) {
        self.checks.clear();
        self.diagnoses.clear();
        self.dots = None;
        for kept in &mut self.pictures {
            kept.marks = Comparison::default();
        }
        let check = self.check(CameraCheck::View);
        check.judge(Verdict::Inconclusive, trouble.cause());
        check.hint = Some(trouble.hint().into());
    }

    pub(super) fn keep(&mut self, shot: &Shot, marks: Comparison, shown: Shown) {
        self.pictures.push(KeptPicture {
            name: shot.screen.name.clone(),
            title: shot.screen.frame.title.clone(),
            picture: shot.picture.clone(),
            marks,
            shown,
        });
    }

    /// `prefix` starts the name of each file.
    pub fn store_pictures(&self, folder: &RunFolder, prefix: &str) -> Result<StoredPictures> {
        let mut stored = StoredPictures {
            marked: Vec::new(),
            view: self.camera_view(),
        };
        let mut marked_so_far: Vec<WrongDot> = Vec::new();
        for kept in &self.pictures {
            let jpeg = kept.picture.to_jpeg(JPEG_QUALITY);
            let file = folder.save_picture(&format!("{prefix}{}.jpg", kept.name), &jpeg)?;
            if let Some(view) = &mut stored.view {
                // The first two are those with all dots on and off.
                if view.all_on.is_none() {
                    view.all_on = Some(file.clone());
                } else if view.all_off.is_none() {
                    view.all_off = Some(file.clone());
                }
            }
            let marks = [&kept.marks.wrong[..], &kept.marks.undecided].concat();
            let has_new_mark = marks.iter().any(|mark| !marked_so_far.contains(mark));
            if (kept.shown == Shown::Always || has_new_mark) && stored.marked.len() < MAX_IN_REPORT
            {
                stored.marked.push(self.marked(kept, file));
                marked_so_far.extend(marks);
            }
        }
        Ok(stored)
    }

    fn marked(&self, kept: &KeptPicture, file: String) -> MarkedPicture {
        let undecided: Vec<Dot> = kept.marks.undecided.iter().map(|each| each.dot).collect();
        let view = self.view.as_ref();
        MarkedPicture {
            file: Some(file),
            ..marked_picture(
                &kept.picture,
                view,
                &kept.title,
                &kept.marks.wrong,
                &undecided,
            )
        }
    }

    pub(super) fn camera_view(&self) -> Option<CameraView> {
        let view = self.view?;
        let picture = &self.pictures.first()?.picture;
        Some(CameraView {
            width: picture.width() as u32,
            height: picture.height() as u32,
            corners: view
                .corners()
                .0
                .map(|corner| [tenths(corner.x), tenths(corner.y)]),
            pixels_per_dot: tenths(view.pixels_per_dot()),
            all_on: None,
            all_off: None,
        })
    }
}

fn tenths(value: f32) -> f32 {
    (value * 10.0).round() / 10.0
}

/// What two pictures of one pattern prove. A dot is wrong only if it is wrong in both, and it is
/// right if it is right in one and wrong in neither.
pub(super) fn proved_by_both(first: &Comparison, second: &Comparison) -> Comparison {
    let mut both = Comparison {
        compared: first.compared,
        ..Comparison::default()
    };
    let mut suspects = [&first.wrong[..], &first.undecided, &second.wrong].concat();
    suspects.sort();
    suspects.dedup();
    for suspect in suspects {
        let states = [first, second].map(|each| Seen::in_comparison(each, &suspect));
        match states {
            [Seen::Wrong, Seen::Wrong] => both.wrong.push(suspect),
            [Seen::Undecided, Seen::Right] => {}
            _ => both.undecided.push(suspect),
        }
    }
    both
}

enum Seen {
    Right,
    Wrong,
    Undecided,
}

impl Seen {
    /// A comparison lists its dots in reading order.
    fn in_comparison(comparison: &Comparison, suspect: &WrongDot) -> Self {
        let order = |each: &WrongDot| (each.dot.row, each.dot.column, each.dot.y, each.dot.x);
        let has = |list: &[WrongDot]| list.binary_search_by_key(&order(suspect), order).is_ok();
        if has(&comparison.wrong) {
            Self::Wrong
        } else if has(&comparison.undecided) {
            Self::Undecided
        } else {
            Self::Right
        }
    }
}

/// "turn on" or "turn off".
pub(super) fn turn(state: DotState) -> &'static str {
    if state == DotState::On {
        "turn on"
    } else {
        "turn off"
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// One dot, which is `r`ight, `w`rong or `u`ndecided.
    fn seen(state: char) -> Comparison {
        let dot = Dot {
            row: 1,
            column: 2,
            x: 3,
            y: 4,
        };
        let listed = vec![WrongDot {
            dot,
            expected: DotState::On,
        }];
        let mut comparison = Comparison::default();
        match state {
            'w' => comparison.wrong = listed,
            'u' => comparison.undecided = listed,
            _ => {}
        }
        comparison
    }

    #[rstest]
    #[case('w', 'w', 'w')]
    #[case('w', 'r', 'u')]
    #[case('r', 'w', 'u')]
    #[case('w', 'u', 'u')]
    #[case('u', 'w', 'u')]
    #[case('u', 'u', 'u')]
    #[case('u', 'r', 'r')]
    #[case('r', 'u', 'r')]
    fn two_pictures_decide_a_dot(#[case] first: char, #[case] second: char, #[case] proved: char) {
        assert_eq!(proved_by_both(&seen(first), &seen(second)), seen(proved));
    }
}
