//! The group of the checklist that the page shows, and its pattern.

use std::collections::BTreeMap;

use lcdhil_base::Result;
use lcdhil_quality::form::{DefectForm, describe_defect, value_limit};
use lcdhil_quality::{Group, how_to_answer};
use lcdhil_record::inspection::{Defect, ModuleDrawing};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::Area;
use lcdhil_workflow::inspection::{Criterion, GroupWalk};
use serde::Serialize;

use crate::item_view::FrameView;

#[derive(Clone, Serialize)]
pub(crate) struct GroupView {
    /// Grows with each order about an item, whether it was taken or refused.
    revision: u64,
    tabs: Vec<TabView>,
    /// Of this group, in `tabs`.
    index: usize,
    area: Option<Area>,
    advice: String,
    can_skip: bool,
    criteria: Vec<CriterionView>,
    drawing: Option<ModuleDrawing>,
    /// The columns and the rows of characters.
    cells: [u8; 2],
    picture: Option<PictureView>,
}

#[derive(Clone, Serialize)]
struct TabView {
    title: String,
    is_done: bool,
    is_left_out: bool,
    has_failure: bool,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
enum AnswerKind {
    /// Confirming the group answers it.
    Group,
    Number,
    /// A name, or a list of defects that needs an instrument.
    Text,
    PassOrNg,
}

#[derive(Clone, Serialize)]
struct CriterionView {
    id: String,
    text: String,
    kind: AnswerKind,
    /// `None` while it has no answer.
    verdict: Option<Verdict>,
    finding: String,
    from_run: bool,
    by_camera: bool,
    optional: bool,
    may_be_left_out: bool,
    /// For a number or a text.
    limit: Option<String>,
    unit: String,
    typed: Option<String>,
    form: DefectForm,
    defects: Vec<DefectView>,
    /// Why the last order about it was refused.
    problem: Option<String>,
}

#[derive(Clone, Serialize)]
struct DefectView {
    text: String,
    #[serde(flatten)]
    defect: Defect,
}

/// What the camera saw of the display.
#[derive(Clone, Serialize)]
pub(crate) struct PictureView {
    url: String,
    width: u32,
    height: u32,
    /// Of the active area, in pixels, clockwise from the display's top left.
    corners: [[f32; 2]; 4],
}

#[derive(Clone, Serialize)]
pub(crate) struct PatternView {
    #[serde(flatten)]
    frame: FrameView,
    seen: Vec<bool>,
    is_held: bool,
}

/// The orders about the items of a group, as far as the page needs to know of them.
#[derive(Default)]
pub(crate) struct ItemOrders {
    pub(crate) count: u64,
    /// By item ID.
    pub(crate) problems: BTreeMap<String, String>,
}

impl GroupView {
    /// `link_to` gives the address of a file in the run's folder.
    pub(crate) fn of(
        walk: &GroupWalk,
        orders: &ItemOrders,
        link_to: &dyn Fn(&str) -> String,
    ) -> Result<Self> {
        let mut tabs = Vec::new();
        for summary in walk.groups() {
            tabs.push(TabView {
                title: summary.group.title().into(),
                is_done: summary.is_done,
                is_left_out: summary.is_left_out,
                has_failure: summary.has_failure,
            });
        }
        let mut criteria = Vec::new();
        for criterion in walk.criteria()? {
            let problem = orders.problems.get(&criterion.item.id).cloned();
            criteria.push(CriterionView::of(&criterion, problem));
        }
        let area = match walk.group() {
            Group::Area(area) => Some(*area),
            Group::Heading(_) => None,
        };
        let mut advice = walk.group().advice().to_owned();
        if walk.group().is_measurements() {
            advice = format!("{} {advice}", walk.measuring().sentence());
        }
        let size = walk.session.profile().glass.size;
        Ok(Self {
            revision: orders.count,
            tabs,
            index: walk.index(),
            area,
            advice,
            can_skip: walk.can_skip(),
            criteria,
            drawing: walk.drawing(),
            cells: [size.columns, size.rows],
            picture: PictureView::of(walk, area, link_to),
        })
    }
}

impl CriterionView {
    fn of(criterion: &Criterion, problem: Option<String>) -> Self {
        let Criterion { item, result, .. } = criterion;
        let kind = if !criterion.needs_own_answer {
            AnswerKind::Group
        } else if item.value.is_some() {
            AnswerKind::Number
        } else if item.signature || item.is_measured() {
            AnswerKind::Text
        } else {
            AnswerKind::PassOrNg
        };
        let mut defects = Vec::new();
        for defect in criterion.defects() {
            defects.push(DefectView {
                text: describe_defect(defect),
                defect: defect.clone(),
            });
        }
        Self {
            id: item.id.clone(),
            text: item.text.clone(),
            kind,
            verdict: (!criterion.is_unanswered()).then_some(result.verdict),
            finding: result.finding.clone(),
            from_run: result.from_run,
            by_camera: result.by_camera,
            optional: item.optional,
            may_be_left_out: item.optional || item.needs_instrument,
            limit: match kind {
                AnswerKind::Text => Some(how_to_answer(item)),
                _ => value_limit(item),
            },
            unit: item
                .value
                .as_ref()
                .map(|rule| rule.unit.clone())
                .unwrap_or_default(),
            typed: criterion.typed_answer().map(String::from),
            form: DefectForm::of(item),
            defects,
            problem,
        }
    }
}

impl PictureView {
    /// The camera sees only the display.
    fn of(walk: &GroupWalk, area: Option<Area>, link_to: &dyn Fn(&str) -> String) -> Option<Self> {
        let camera = walk.session.record().camera.as_ref()?;
        let file = match area? {
            Area::LitDisplay => camera.all_on.as_ref()?,
            Area::UnlitGlass => camera.all_off.as_ref()?,
            Area::Frame | Area::Board | Area::Measurements => return None,
        };
        Some(Self {
            url: link_to(file),
            width: camera.width,
            height: camera.height,
            corners: camera.corners,
        })
    }
}

impl PatternView {
    /// `None` if the group has no patterns.
    pub(crate) fn of(walk: &mut GroupWalk) -> Option<Self> {
        let rom = walk.session.profile().glass.rom;
        let player = walk.player();
        Some(Self {
            frame: FrameView::of(&player.current()?, rom),
            seen: player.seen(),
            is_held: player.is_held(),
        })
    }

    /// Drawing a frame takes time, so it is done only for one that is new.
    pub(crate) fn update(&mut self, walk: &mut GroupWalk) {
        let rom = walk.session.profile().glass.rom;
        let player = walk.player();
        if let Some(shown) = player.current()
            && shown.number != self.frame.number
        {
            self.frame = FrameView::of(&shown, rom);
        }
        self.seen = player.seen();
        self.is_held = player.is_held();
    }
}
