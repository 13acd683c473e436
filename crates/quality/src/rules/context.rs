//! The rest of the checklist, for the rules that look beyond their own item.

use lcdhil_record::inspection::InspectedItem;
use lcdhil_spec::checklist::{DefectRule, Item, Outline};

use super::defect_list::DefectList;
use super::words::{NO_DEFECT, is_one_of};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) checklist: &'a [Item],
    /// The same items in the record, with their answers.
    pub(crate) listed: &'a [InspectedItem],
}

impl<'a> Context<'a> {
    pub(super) fn outline(self) -> Option<Outline> {
        Outline::of(self.checklist)
    }

    pub(super) fn defect_rule(self, id: &str) -> Option<&'a DefectRule> {
        self.item(id)?.defects.as_ref()
    }

    /// What the operator entered for another item. `None` while that item has no answer, or an
    /// answer such as "ng" that does not list its defects.
    pub(super) fn defects(self, id: &str) -> Option<DefectList> {
        let item = self.item(id)?;
        let listed = self.listed.iter().find(|listed| listed.id == item.id)?;
        let answer = &listed.answers.last()?.text;
        if is_one_of(answer, NO_DEFECT) {
            return Some(DefectList::default());
        }
        DefectList::parse(answer, item.defects.as_ref()?, "").ok()
    }

    fn item(self, id: &str) -> Option<&'a Item> {
        self.checklist
            .iter()
            .find(|item| item.id.eq_ignore_ascii_case(id.trim()))
    }
}
