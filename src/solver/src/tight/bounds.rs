//! The lower bounds that hold for blocks and for free placement, and the goals that they give.
//!
//! They all rest on the dies' own area, since no waste is certain without one grid.

use crate::common::{Amount, Criteria, Extent, Item, Rounding, Solution, bounds, cells};
use crate::{infeasibility, orders, plates};
use dicegrid_model::{Error, Goal, Job, Objective, Plate, Result, Street};

pub struct Bounds<'a> {
    job: &'a Job,
    criteria: Criteria<'a>,
    /// The dies that fit a plate.
    pub items: Vec<Item>,
    /// Whether the job's kept plates have all its copies, so that nothing can be done.
    is_all_kept: bool,
    /// The bound on the load for the fewest wafers, and else that on the cost of a packing with one plate.
    pub on_one_plate: f64,
    pub fewest_plates: u64,
}

impl<'a> Bounds<'a> {
    /// Works out the bounds. Fails if they prove that the job has no packing.
    pub fn of(job: &'a Job, objective: &'a dyn Objective, kept: &[Plate]) -> Result<Self> {
        let relaxed = relaxed(job);
        let mut criteria = Criteria::of(job, objective);
        criteria.widening = cells::widening(&relaxed);
        if job.rules.seeks_fewest_wafers() {
            criteria.quota = None;
        }
        let items = infeasibility::placeable_items(&relaxed, &criteria, Rounding::Loose)?;
        let kept_copies = kept
            .iter()
            .map(|plate| plate.dies.len() as u64)
            .sum::<u64>();
        let mut all = Self {
            job,
            criteria,
            is_all_kept: kept_copies == job.copies() && criteria.quota.is_none(),
            on_one_plate: bounds::on_one_plate(&items, &criteria),
            fewest_plates: 1,
            items,
        };
        let most_plates = job.rules.max_plates.number();
        if most_plates > 1 {
            all.fewest_plates = plates::fewest_without_a_grid(&all.items, &criteria, most_plates)
                .max(kept.len() as u64);
        } else if let [kept] = kept {
            let whole_cells = Criteria {
                widening: Default::default(),
                ..criteria
            };
            let extent = Extent::of_one_cell([kept.size.width, kept.size.height]);
            all.on_one_plate = all
                .on_one_plate
                .max(whole_cells.cost(extent, Amount::of(&all.items)));
        }
        if all.fewest_plates > most_plates
            || (most_plates == 1 && all.on_one_plate == f64::INFINITY)
        {
            return Err(all.explain(&Solution::impossible()));
        }
        if let Some(wafer) = job
            .rules
            .wafer
            .as_ref()
            .filter(|_| job.rules.seeks_fewest_wafers())
        {
            all.on_one_plate = orders::bound_by_area(&relaxed, wafer, criteria, &all.items)?;
        }
        Ok(all)
    }

    /// Returns the error for a job of which the search has found no packing.
    pub fn none_found(&self) -> Error {
        self.explain(&Solution::none(f64::NEG_INFINITY))
    }

    fn explain(&self, solution: &Solution) -> Error {
        infeasibility::explain(self.job, &self.items, solution, &self.criteria)
    }

    /// Returns the goals of a packing with these plates.
    pub fn goals(&self, plates: &[Plate]) -> Vec<Goal> {
        let (job, objective) = (self.job, self.criteria.objective);
        if let Some(map) = plates[0]
            .shot_map
            .as_ref()
            .filter(|_| job.rules.seeks_fewest_wafers())
        {
            return Goal::of_load(map.load(job), self.on_one_plate);
        }
        let cost = plates
            .iter()
            .map(|plate| objective.cost(&plate.facts(job)))
            .sum();
        self.goals_of_cost(plates.len() as u64, cost)
    }

    /// Returns the goals of a packing that has so many plates, and costs so much.
    pub fn goals_of_cost(&self, plates: u64, cost: f64) -> Vec<Goal> {
        let kind = self.criteria.objective.goal();
        let most_plates = self.job.rules.max_plates.number();
        // Where the number of plates is a goal, the bound on the cost holds for no more of them.
        let allowed = if kind.chooses_dies {
            most_plates
        } else {
            plates
        };
        let bound = match allowed {
            _ if self.is_all_kept => cost,
            1 => self.on_one_plate,
            _ => plates::cost_without_a_grid(
                &self.items,
                &self.criteria,
                self.fewest_plates..=allowed,
                cost,
            ),
        };
        let of_plates = (most_plates > 1 && !kind.chooses_dies)
            .then(|| Goal::of_plates(plates, self.fewest_plates));
        of_plates
            .into_iter()
            .chain([Goal::of_cost(kind, cost, bound)])
            .collect()
    }
}

/// Returns a job whose cells no packing of this one can beat. Without a grid, two dies need only a street
/// between them, while the search rounds each cell up to the manufacturing grid.
fn relaxed(job: &Job) -> Job {
    let mut relaxed = job.clone();
    let rules = &mut relaxed.rules;
    if rules.has_lanes() {
        let half = rules.street.half();
        rules.street = Street::new(2 * half.x, 2 * half.y);
        rules.snap = 1;
        rules.saw = Default::default();
    }
    relaxed
}
