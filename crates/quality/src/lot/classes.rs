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
    /// reject it as soon as they reach the reject number that the table gives for that many units.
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
        let mut rejects = false;
        // Units that are still open count in the order of testing, as they may yet pass. The lot
        // waits for them if it would be rejected without them.
        let mut rejects_without_open_units = false;
        for (position, unit) in (1..).zip(units) {
            match unit.state(class) {
                ClassState::Open => {}
                ClassState::Good => judged += 1,
                ClassState::Defective => {
                    judged += 1;
                    defective += 1;
                    rejects |= defective >= reject_number(plan, position, aql, terms);
                    rejects_without_open_units |=
                        defective >= reject_number(plan, judged, aql, terms);
                }
            }
        }
        let verdict = if rejects {
            Verdict::Fail
        } else if rejects_without_open_units {
            Verdict::Inconclusive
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
            Verdict::Inconclusive => self.plan.sample_size.saturating_sub(self.judged).max(1),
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

/// How many defective units among the first `count` reject the lot.
fn reject_number(plan: Plan, count: u32, aql: Aql, terms: Terms) -> u32 {
    if count <= plan.sample_size {
        // A lot too small to reach the table's reject number would otherwise always pass.
        return plan.reject.min(plan.sample_size);
    }
    plan.reject_among(count, aql, terms.severity)
}
