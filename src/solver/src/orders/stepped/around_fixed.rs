//! A plate that begins with fixed lines and dies. The walks reorder lines and reseat dies, so they
//! do not serve here. The solver for one plate does: it gets ever more copies of the scarce dies,
//! until the plate is full.

use super::{finish, seeds};
use crate::common::{Budget, Criteria, Fixed, Item, Surrogate, fixed};
use crate::orders::incumbent::Incumbent;
use crate::orders::problem::OrderProblem;
use crate::tuning::windows as tuning;
use crate::{infeasibility, wafer};
use dicegrid_model::{Monitor, Plate, Result};

/// It fails if not even the fewest copies fit.
pub fn search(
    problem: &OrderProblem,
    fixed: &Fixed,
    budget: &Budget,
    monitor: &dyn Monitor,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let search = Search {
        problem,
        fixed,
        monitor,
    };
    let mut items = problem.items_for_a_shot();
    let mut last = search.plate_for(&items, &budget.share(tuning::SHARE_FOR_THE_FEWEST))?;
    incumbent.offer(last.clone());

    let mut stride = tuning::FIRST_STRIDE;
    while stride >= tuning::LEAST_STRIDE && !budget.is_over() && !incumbent.is_good_enough() {
        let Some(more) = last
            .as_ref()
            .and_then(|last| search.more_copies(&items, last, stride))
        else {
            break;
        };
        match search.plate_for(&more, &budget.share(tuning::SHARE_FOR_A_STRIDE)) {
            Ok(Some(plate)) => {
                items = more;
                last = Some(plate);
                incumbent.offer(last.clone());
            }
            _ => stride /= 2.0,
        }
    }
    Ok(())
}

struct Search<'a> {
    problem: &'a OrderProblem<'a>,
    fixed: &'a Fixed,
    monitor: &'a dyn Monitor,
}

impl Search<'_> {
    /// The least plate with these copies, with scarce dies in its other cells, and at its best
    /// offset. Gives nothing if a die is never good on it.
    fn plate_for(&self, items: &[Item], budget: &Budget) -> Result<Option<Plate>> {
        let problem = self.problem;
        let job = problem.job;
        let criteria = Criteria {
            objective: &Surrogate::least_area(Some(problem.criteria.objective)),
            epsilon: 0.0,
            ..problem.criteria_for_items().with_fixed(Some(self.fixed))
        };
        let remaining = fixed::remaining(items, std::slice::from_ref(self.fixed));
        let solution = seeds::least_plate(job, &remaining, &criteria, budget);
        let Some(assignment) = solution.assignments.first() else {
            return Err(infeasibility::explain(
                job,
                items,
                &solution,
                &problem.criteria,
            ));
        };
        let mut plate = assignment.to_plate(job, &criteria);
        infeasibility::expect_sound_padding(job, &plate, &criteria)?;
        wafer::add_ordered_copies(job, &mut plate);
        Ok(finish::at_best_offset(problem, plate, self.monitor))
    }

    /// The copies for a load that is lower by the stride, if each yields what it does on the last
    /// plate. Gives nothing once no scarce die may have more.
    fn more_copies(&self, items: &[Item], last: &Plate, stride: f64) -> Option<Vec<Item>> {
        let job = self.problem.job;
        let map = last.shot_map.as_ref()?;
        let load = map.load(job) * (1.0 - stride);
        let copies = last.copies(job);
        let mut more = items.to_vec();
        for kind in &self.problem.kinds {
            let die = kind.item.die;
            let chips_per_copy = map.good[die].1 as f64 / copies[die] as f64;
            let needed = kind.copies_for(load, chips_per_copy).min(kind.most);
            more[die].count = more[die].count.max(needed.into());
        }
        (more != items).then_some(more)
    }
}
