//! Refutes a load for stepped plates, area by area. A larger plate has fewer shots, so the load
//! needs more copies on it; the proof for one plate shows that those need a larger plate still.

use super::lattice::Lattices;
use super::loads::{self, ROUNDING, chips_for};
use crate::common::{Budget, Criteria, Item, Surrogate, own_area};
use crate::orders::incumbent::Incumbent;
use crate::orders::problem::OrderProblem;
use crate::plate;
use crate::tuning::load_bounds as tuning;
use dicegrid_model::Size;
use rayon::prelude::*;

/// `grid_area` is the least area of a grid that holds all orders.
pub fn tighten(problem: &OrderProblem, grid_area: f64, budget: &Budget, incumbent: &mut Incumbent) {
    let mut refuter = Refuter {
        problem,
        lattices: Lattices::new(problem),
        grid_area,
        known: Vec::new(),
    };
    let mut unrefuted = incumbent.load().min(problem.largest_order().next_up());
    // What counts most is whether one wafer fewer can do.
    let mut first = Some(unrefuted.ceil() - 1.0).filter(|&load| load >= incumbent.bound());
    while !budget.is_over() && !incumbent.is_good_enough() && incumbent.bound() < unrefuted {
        let bound = incumbent.bound();
        let is_last = unrefuted <= bound * (1.0 + tuning::CLOSE_LOADS);
        let middle = if is_last {
            unrefuted.next_down()
        } else {
            (bound * unrefuted).sqrt()
        };
        let load = first.take().unwrap_or(middle);
        if refuter.refutes(load, &budget.share(tuning::SHARE_FOR_A_LOAD)) {
            incumbent.raise_bound(loads::above(problem, load));
        } else if is_last {
            return;
        } else {
            unrefuted = load;
        }
    }
}

struct Refuter<'a> {
    problem: &'a OrderProblem<'a>,
    lattices: Lattices<'a>,
    grid_area: f64,
    known: Vec<Known>,
}

/// No plate with at least these copies of each kind has less area.
struct Known {
    copies: Vec<u64>,
    area: f64,
}

impl Refuter<'_> {
    /// The largest plates come first, since they waste least and so are the likeliest to resist.
    fn refutes(&mut self, load: f64, budget: &Budget) -> bool {
        let problem = self.problem;
        let least = own_area(&problem.items()) as f64 * (1.0 - ROUNDING);
        let most = problem.longest(0) as f64 * problem.longest(1) as f64 * (1.0 + ROUNDING);
        let smaller = |&area: &f64| (area > least).then(|| (area / tuning::STRETCH).max(least));
        let ends: Vec<f64> = std::iter::successors(Some(most), smaller).collect();
        let stretches: Vec<[f64; 2]> = ends.windows(2).map(|ends| [ends[1], ends[0]]).collect();

        for batch in stretches.chunks(tuning::STRETCHES_AT_ONCE) {
            let work = budget.left() / batch.len() as u64;
            let cross = |&stretch: &[f64; 2]| {
                let mut found = Vec::new();
                let is_refuted = self.cross(stretch, load, &mut found, &budget.task(work));
                (is_refuted, found)
            };
            let outcomes: Vec<_> = batch.par_iter().with_max_len(1).map(cross).collect();
            let are_refuted = outcomes.iter().all(|(is_refuted, _)| *is_refuted);
            self.known
                .extend(outcomes.into_iter().flat_map(|(_, found)| found));
            if !are_refuted {
                return false;
            }
        }
        true
    }

    /// Whether the load is refuted for all plates with an area in the stretch.
    fn cross(
        &self,
        [mut area, end]: [f64; 2],
        load: f64,
        found: &mut Vec<Known>,
        task: &Budget,
    ) -> bool {
        while area < end {
            if task.is_over() {
                return false;
            }
            let Some(copies) = self.fewest_copies(load, area, task) else {
                return true;
            };
            let mut needed = self.area_at_once(&copies, found);
            let enough = (area * tuning::STRIDE).min(end);
            if needed < enough {
                needed = self.area_by_proof(&copies, needed, [area, enough], task);
                found.push(Known {
                    copies,
                    area: needed,
                });
            }
            if needed <= area {
                return false;
            }
            area = needed;
        }
        true
    }

    /// On any plate of at least this area. Gives nothing if a die needs more than it may have.
    fn fewest_copies(&self, load: f64, area: f64, task: &Budget) -> Option<Vec<u64>> {
        let problem = self.problem;
        let mut all = Vec::new();
        for (index, kind) in problem.kinds.iter().enumerate() {
            let chips = chips_for(problem, kind, load);
            let copies = self.lattices.fewest_copies(index, chips, area, task);
            (copies <= kind.most.into()).then_some(())?;
            all.push(kind.item.count.max(copies as u64));
        }
        Some(all)
    }

    fn area_at_once(&self, copies: &[u64], found: &[Known]) -> f64 {
        let kinds = || self.problem.kinds.iter().zip(copies);
        let own: f64 = kinds()
            .map(|(kind, &copies)| kind.area * copies as f64)
            .sum();
        let parts = kinds().map(|(kind, &copies)| copies as f64 / kind.order);
        let by_waste = self.grid_area * parts.fold(f64::INFINITY, f64::min);
        let applies = |known: &&Known| known.copies.iter().zip(copies).all(|(few, own)| few <= own);
        let known = self.known.iter().chain(found).filter(applies);
        let by_area = own.max(by_waste) * (1.0 - ROUNDING);
        known.map(|known| known.area).fold(by_area, f64::max)
    }

    fn area_by_proof(&self, copies: &[u64], bound: f64, within: [f64; 2], task: &Budget) -> f64 {
        if copies.iter().sum::<u64>() > tuning::MOST_COPIES_TO_PROVE {
            return bound;
        }
        let kinds = self.problem.kinds.iter().zip(copies);
        let items: Vec<Item> = kinds
            .map(|(kind, &copies)| kind.item.with_count(copies))
            .collect();
        // The areas here are those of the grid alone.
        let criteria = Criteria {
            objective: &Surrogate::least_area(None),
            margins: Size::default(),
            epsilon: 0.0,
            ..self.problem.criteria_for_items()
        };
        plate::prove(
            &items,
            criteria,
            bound,
            within,
            &task.share(tuning::SHARE_FOR_A_PROOF),
        )
    }
}
