//! How a profile's checklist is put to the operator: its groups, and the drawing of the module.

use std::sync::LazyLock;

use lcdhil_record::inspection::{Extent, ModuleDrawing};
use lcdhil_spec::checklist::{Area, Item, Side};
use lcdhil_spec::{Profile, built_in_profiles};

use crate::label_key;

/// A built-in profile that does not load is reported where it is used as a profile.
static BUILT_IN: LazyLock<Vec<Profile>> = LazyLock::new(|| built_in_profiles().unwrap_or_default());

/// Items that are shown together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Area(Area),
    /// For items with no area: those under one heading of the datasheet.
    Heading(String),
}

impl Group {
    pub fn title(&self) -> &str {
        match self {
            Self::Area(Area::LitDisplay) => "Lit display",
            Self::Area(Area::UnlitGlass) => "Unlit glass",
            Self::Area(Area::Frame) => "Frame",
            Self::Area(Area::Board) => "Board",
            Self::Area(Area::Measurements) => "Measurements",
            Self::Heading(heading) => heading,
        }
    }

    /// Where to look.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::Area(Area::LitDisplay) => "Watch the module. It must show each pattern.",
            Self::Area(Area::UnlitGlass) => "Look at the glass and its edges, with all dots off.",
            Self::Area(Area::Frame) => "Look at the frame from all sides.",
            Self::Area(Area::Board) => "Look at both sides of the board.",
            Self::Area(Area::Measurements) => "Enter each value that you measure.",
            Self::Heading(_) => "Check each of these items.",
        }
    }

    pub fn is_measurements(&self) -> bool {
        *self == Self::Area(Area::Measurements)
    }
}

/// The checklist, with the keys filled in that an early profile or a user's own does not have.
#[derive(Clone)]
pub struct Layout {
    items: Vec<Item>,
}

impl Layout {
    pub(crate) fn of(profile: &Profile) -> Self {
        let items = profile.checklist.iter();
        Self {
            items: items.map(|item| completed(item, profile)).collect(),
        }
    }

    pub fn group_of(&self, item: &Item) -> Group {
        match self.find(item).and_then(|item| item.area) {
            Some(area) => Group::Area(area),
            None => Group::Heading(item.group.clone()),
        }
    }

    /// Whether looking is not enough, so that confirming its group cannot answer the item.
    pub fn needs_own_answer(&self, item: &Item) -> bool {
        let needs_instrument = match self.group_of(item) {
            Group::Area(area) => area == Area::Measurements,
            Group::Heading(_) => !item.checks.is_empty(),
        };
        needs_instrument || item.needs_instrument || item.value.is_some() || item.signature
    }

    pub(crate) fn camera_checks(&self, item: &Item) -> &[String] {
        self.find(item).map_or(&[], |item| &item.camera)
    }

    /// `None` if the profile does not give the size of the module.
    pub fn drawing(&self) -> Option<ModuleDrawing> {
        Some(ModuleDrawing {
            module: self.extent(Side::Width, Side::Height)?,
            active_area: self.extent(Side::ActiveWidth, Side::ActiveHeight),
        })
    }

    fn extent(&self, width: Side, height: Side) -> Option<Extent> {
        Some(Extent {
            width_mm: self.nominal(width)?,
            height_mm: self.nominal(height)?,
        })
    }

    fn nominal(&self, side: Side) -> Option<f64> {
        let mut rules = self.items.iter().filter_map(|item| item.value.as_ref());
        let rule = rules.find(|rule| rule.side == Some(side))?;
        let max = rule.max?;
        Some(max.midpoint(rule.min.unwrap_or(max)))
    }

    fn find(&self, item: &Item) -> Option<&Item> {
        self.items.iter().find(|own| own.id == item.id)
    }
}

fn completed(item: &Item, profile: &Profile) -> Item {
    // The sample approval sheet keeps its own headings, and is never left to other units.
    if item.class.is_none() {
        return Item {
            area: None,
            ..item.clone()
        };
    }
    if item.area.is_some() {
        return item.clone();
    }
    if let Some(twin) = built_in_twin(item, profile) {
        return item.completed_from(twin);
    }
    let mut item = item.clone();
    if item.value.is_some() || item.needs_instrument {
        item.area = Some(Area::Measurements);
    } else if !item.patterns.is_empty() {
        item.area = Some(Area::LitDisplay);
    }
    item
}

/// The same item of the built-in profile with this ID, or else any built-in item with this text.
fn built_in_twin(item: &Item, profile: &Profile) -> Option<&'static Item> {
    let mut same_text = None;
    for built_in in BUILT_IN.iter() {
        let is_same_module = label_key(&built_in.id) == label_key(&profile.id);
        for other in built_in
            .checklist
            .iter()
            .filter(|other| other.area.is_some())
        {
            if is_same_module && other.id == item.id {
                return Some(other);
            }
            if other.text == item.text {
                same_text.get_or_insert(other);
            }
        }
    }
    same_text
}
