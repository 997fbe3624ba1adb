//! Converts a dicing plan to and from its form in `result.json`.

use dicegrid_model::{DicingPlan, Job, Nm, Plate, ShotMap, limits};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The most dies that the plans of a stored plate may have together. Each is looked at when it is loaded.
const MOST_DIES: usize = 1_000 * limits::CHIPS_FOR_PLANS as usize;

#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredPlan {
    wafers: u64,
    x_cuts_nm: Vec<Nm>,
    y_cuts_nm: Vec<Nm>,
    good: BTreeMap<String, u64>,
}

/// Names the dies in a list of counts.
pub fn by_name(job: &Job, counts: &[(usize, u64)]) -> BTreeMap<String, u64> {
    let named = |&(die, count): &(usize, u64)| (job.dies[die].name.clone(), count);
    counts.iter().map(named).collect()
}

impl StoredPlan {
    /// Lists the plans of a plate. The one plan of a grid is not stored, since it follows from the grid.
    pub fn all_of(job: &Job, plate: &Plate) -> Option<Vec<Self>> {
        let stored = |plan: &DicingPlan| Self {
            wafers: plan.wafers,
            x_cuts_nm: plan.cuts[0].clone(),
            y_cuts_nm: plan.cuts[1].clone(),
            good: by_name(job, &plan.good),
        };
        (job.rules.has_plans()).then(|| plate.plans.iter().map(stored).collect())
    }

    /// Rebuilds the plans by sawing the wafer with their cuts.
    pub fn to_plans(
        stored: &[Self],
        job: &Job,
        plate: &Plate,
        map: &ShotMap,
    ) -> Result<Vec<DicingPlan>, String> {
        let dies = map.shots.len().saturating_mul(plate.dies.len());
        if dies.saturating_mul(stored.len()) > MOST_DIES {
            return Err("there are far too many dicing plans".into());
        }
        let rebuilt = |(plan, number): (&Self, usize)| {
            let cuts = [plan.x_cuts_nm.clone(), plan.y_cuts_nm.clone()];
            let is_near = |cut: &Nm| cut.unsigned_abs() <= limits::PLATE_SIDE as u64;
            let is_sound =
                |cuts: &Vec<Nm>| cuts.is_sorted_by(|a, b| a < b) && cuts.iter().all(is_near);
            if !cuts.iter().all(is_sound) {
                return Err(format!(
                    "the cuts of plan {number} do not rise, or are far off the wafer"
                ));
            }
            if plan.wafers > limits::ORDER {
                return Err(format!("plan {number} has far too many wafers"));
            }
            let sawn = DicingPlan::with_cuts(job, plate, map, cuts, plan.wafers);
            match by_name(job, &sawn.good) == plan.good {
                true => Ok(sawn),
                false => Err(format!(
                    "the cuts of plan {number} do not win the chips in its `good`"
                )),
            }
        };
        stored.iter().zip(1..).map(rebuilt).collect()
    }
}
