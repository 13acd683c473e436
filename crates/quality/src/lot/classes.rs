//! The verdict on a lot in one class of defect.

use lcdhil_base::{Result, count_of};
use lcdhil_spec::Verdict;
use lcdhil_spec::checklist::{Aql, Class};
use serde::{Deserialize, Serialize};

use super::Terms;
use super::units::{ClassState, Scope, Unit};
use crate::sampling::Plan;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ClassResult {
    pub class: Class,
    pub aql: Aql,
    pub verdict: Verdict,
    #[serde(flatten)]
    pub plan: Plan,
    pub judged: u32,
    pub defective: u32,
}

impl ClassResult {
    /// The sample is the first units tested. Later units cannot make a rejected lot pass. They
    /// reject it if they reach the reject number that the table gives for that many units.
    pub(super) fn judge(
        class: Class,
        units: &[Unit],
        lot_size: u32,
        terms: Terms,
        scope: Scope,
    ) -> Result<Self> {
        let aql = terms.aql(class);
        let plan = Plan::new(lot_size, aql, terms.level, terms.severity)?;
        let mut judged = 0;
        let mut defective = 0;
        let mut defective_in_sample = 0;
        for unit in units {
            match unit.state(class) {
                ClassState::Open => {}
                ClassState::Good => judged += 1,
                ClassState::Defective => {
                    judged += 1;
                    defective += 1;
                    if judged <= plan.sample_size {
                        defective_in_sample += 1;
                    }
                }
            }
        }
        // A lot too small to reach the table's reject number would otherwise always pass.
        let sample_rejects = defective_in_sample >= plan.reject.min(plan.sample_size);
        let all_units_reject = defective >= plan.reject_among(judged, aql, terms.severity);
        let verdict = if sample_rejects || all_units_reject {
            Verdict::Fail
        } else if class == Class::Minor && scope == Scope::ElectricalOnly {
            Verdict::NotMeasured
        } else if judged >= plan.sample_size {
            Verdict::Pass
        } else {
            Verdict::Inconclusive
        };
        Ok(Self {
            class,
            aql,
            verdict,
            plan,
            judged,
            defective,
        })
    }

    /// How many more units have to be judged to decide this class.
    pub(super) fn more_needed(&self) -> u32 {
        match self.verdict {
            Verdict::Inconclusive => self.plan.sample_size.saturating_sub(self.judged),
            _ => 0,
        }
    }

    pub(super) fn reason(&self) -> String {
        let name = match self.class {
            Class::Major => format!("Major defects (AQL {})", self.aql),
            Class::Minor => format!("Minor defects (AQL {})", self.aql),
        };
        if self.verdict == Verdict::NotMeasured {
            return format!(
                "{name}: no unit was inspected, so this verdict covers the electrical tests only."
            );
        }
        let mut sample = count_of(self.plan.sample_size, "unit");
        if self.plan.whole_lot {
            sample += " (the whole lot)";
        }
        format!(
            "{name}: {} judged, {} defective. The sample is {sample}. Accept with at most {} \
             defective. Reject with {} or more.",
            count_of(self.judged, "unit"),
            self.defective,
            self.plan.accept,
            self.plan.reject
        )
    }
}
