//! What a camera saw of the display before, during and after the stress.

use lcdhil_record::{Check, Diagnosis, MarkedPicture, Record};
use lcdhil_spec::{CameraCheck, SoakCheck, Verdict};

use super::History;
use crate::clock::elapsed_text;
use crate::entry::DisplayLook;
use crate::schedule::{CameraSight, SoakPhase};

/// The looks during the stress.
pub(crate) struct Looks {
    pub(crate) check: Check,
    /// Those of the first look that failed.
    diagnoses: Vec<Diagnosis>,
    pictures: Vec<MarkedPicture>,
}

impl Default for Looks {
    fn default() -> Self {
        Self {
            check: Check::new(SoakCheck::Display),
            diagnoses: Vec::new(),
            pictures: Vec::new(),
        }
    }
}

impl Looks {
    /// The check describes the first look that had its worst verdict.
    pub(super) fn add(&mut self, now_s: f64, look: DisplayLook) {
        let elapsed = elapsed_text(now_s);
        match look.finding {
            Some(finding) if look.verdict > self.check.verdict => {
                self.check
                    .judge(look.verdict, format!("After {elapsed}: {finding}"));
                for (code, text) in look.diagnoses {
                    self.diagnoses
                        .push(Diagnosis::new(code, format!("Under stress: {text}")));
                }
            }
            _ => self.check.add(look.verdict),
        }
        let moment = format!("Under stress, after {elapsed}");
        self.pictures.extend(captioned(&moment, &look.pictures));
    }
}

impl History {
    /// `None` with no camera, or with a module that is not powered under stress.
    pub(super) fn display_check(&self) -> Option<Check> {
        if !self.schedule.is_powered() {
            return None;
        }
        let mut check = self.looks.check.clone();
        match self.schedule.camera? {
            CameraSight::Throughout => check.required = true,
            CameraSight::BeforeAndAfter => {
                check.detail = Some("The camera does not see into the chamber.".into());
                let hint = "Aim it through the chamber's window, and set `sees_chamber = true`.";
                check.hint = Some(hint.into());
            }
        }
        Some(check)
    }

    /// The operator does not have to look at a display that the camera judged after the stress.
    pub(super) fn is_left_to_the_camera(&self, phase: &SoakPhase) -> bool {
        let (SoakPhase::Look(_), Some(record)) = (phase, self.final_qualification()) else {
            return false;
        };
        let verdicts = [CameraCheck::DotsOn, CameraCheck::DotsOff]
            .map(|id| record.check(id).map(Check::effective_verdict));
        verdicts == [Some(Verdict::Pass); 2] || verdicts.contains(&Some(Verdict::Fail))
    }

    /// `record` is a copy of the latest qualification's.
    pub(super) fn add_looks_to(&self, record: &mut Record) {
        let mut pictures = Vec::new();
        if let Some(baseline) = self.baseline() {
            pictures.extend(captioned("Before the stress", &baseline.plots.pictures));
        }
        pictures.extend_from_slice(&self.looks.pictures);
        if let Some(last) = self.final_qualification() {
            pictures.extend(captioned("After the stress", &last.plots.pictures));
        }
        record.plots.pictures = pictures;
        for diagnosis in &self.looks.diagnoses {
            if !record.diagnosis_codes.contains(&diagnosis.code) {
                record.add_diagnosis(diagnosis.clone());
            }
        }
    }
}

fn captioned(moment: &str, pictures: &[MarkedPicture]) -> Vec<MarkedPicture> {
    let mut pictures = pictures.to_vec();
    for picture in &mut pictures {
        picture.caption = format!("{moment}: {}", picture.caption.to_lowercase());
    }
    pictures
}
