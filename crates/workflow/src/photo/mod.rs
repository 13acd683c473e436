//! Judges a picture of a display against the text that it should show.

mod gaps;

use std::path::{Path, PathBuf};

use lcdhil_base::{Result, count_of, sha256};
use lcdhil_bench::Config;
use lcdhil_record::{CaptureFile, Check, Kind, Photo, Record, RunFolder};
use lcdhil_spec::{CameraCheck, Rom, Verdict};
use lcdhil_vision::{
    Corners, CustomGlyph, Dot, ExpectedText, Findings, PictureFile, judge_picture, marked_picture,
};

use crate::labels::Labels;
use crate::module::ModuleRequest;
use crate::store;

pub struct PhotoRequest {
    pub image: PathBuf,
    pub module: ModuleRequest,
    /// One for each row of the display.
    pub rows: Vec<String>,
    pub glyphs: Vec<CustomGlyph>,
    /// With none, the display is looked for.
    pub corners: Option<Corners>,
    pub labels: Labels,
    /// A new folder. With none, nothing is stored.
    pub out: Option<PathBuf>,
}

pub struct PhotoOutcome {
    pub record: Record,
    pub text: ExpectedText,
    /// The record only counts them.
    pub undecided: Vec<Dot>,
    pub folder: Option<RunFolder>,
}

pub fn judge(request: &PhotoRequest, config: &Config) -> Result<PhotoOutcome> {
    let profile = request.module.profile(config)?;
    let text = ExpectedText::new(&profile.glass, &request.rows, &request.glyphs)?;
    store::require_free(request.out.as_deref())?;
    let mut record = Record::begin(Kind::Photo, &profile, request.labels.metadata(config)?);

    let file = PictureFile::read(&request.image)?;
    tracing::info!("judging {:?}", file.picture);
    let findings = judge_picture(&file.picture, &text, request.corners);
    let name = file_name(&request.image);
    record.capture.files.push(CaptureFile {
        name: name.clone(),
        sha256: sha256(&file.bytes),
    });
    add_findings(&mut record, &findings, &text, profile.glass.rom);

    let mut folder = None;
    if let Some(out) = &request.out {
        let (created, _lock) = RunFolder::create_locked(out, &profile)?;
        let view = findings.view.as_ref();
        let mut marked = marked_picture(
            &file.picture,
            view,
            &name,
            &findings.dots.wrong,
            &findings.undecided,
        );
        marked.file =
            Some(created.save_picture(&format!("photo.{}", file.extension), &file.bytes)?);
        record.plots.pictures.push(marked);
        store::save(&created, &record)?;
        folder = Some(created);
    }
    Ok(PhotoOutcome {
        record,
        text,
        undecided: findings.undecided,
        folder,
    })
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into()
}

fn add_findings(record: &mut Record, findings: &Findings, text: &ExpectedText, rom: Rom) {
    let tenths = |value: f32| (value * 10.0).round() / 10.0;
    record.photo = Some(Photo {
        expected: text.rows(),
        corners: findings.view.map(|view| {
            view.corners()
                .0
                .map(|corner| [corner.x, corner.y].map(tenths))
        }),
        pixels_per_dot: findings.view.map(|view| tenths(view.pixels_per_dot())),
    });
    record.dots = Some(findings.dots.clone());
    record.checks.push(check_of(findings, rom));
    record.not_covered = gaps::of(findings, rom);
    for diagnosis in &findings.diagnoses {
        record.add_diagnosis(diagnosis.clone());
    }
    // A failure has its own reason, which would hide this one.
    if let Some(trouble) = findings.trouble
        && findings.verdict() == Verdict::Fail
    {
        record
            .warnings
            .push(format!("{trouble} {}", trouble.advice()));
    }
    record.completed = true;
    record.metadata.finished = Some(jiff::Timestamp::now());
    record.conclude();
}

fn check_of(findings: &Findings, rom: Rom) -> Check {
    let dots = &findings.dots;
    let mut check = Check::new(CameraCheck::Photo);
    check.required = true;
    check.verdict = findings.verdict();
    check.count = dots.compared;
    check.failed = dots.wrong.len() as u64;
    check.inconclusive = dots.undecided;
    if check.verdict == Verdict::Fail {
        check.detail = Some(format!(
            "No. It has {}.",
            count_of(check.failed, "wrong dot")
        ));
        if rom != Rom::Japanese {
            check.hint = Some(format!(
                "lcdhil's drawings were confirmed on the japanese ROM. If one letter is wrong in \
                 the same way everywhere, the {rom} ROM may draw it differently: give its dots \
                 with --glyph."
            ));
        }
    } else if let Some(trouble) = findings.trouble {
        check.detail = Some(format!("Not known. {trouble}"));
        check.hint = Some(trouble.advice());
    } else {
        check.detail = Some(format!(
            "Yes. All {} dots that were compared are right.",
            dots.compared
        ));
    }
    check
}
