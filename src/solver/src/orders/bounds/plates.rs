//! A lower bound on the load of stepped plates, by ruling out every area that a plate could have.
//!
//! A larger plate has fewer shots, so it needs more copies of each die to reach a load. If those
//! copies need a larger plate still, that area is ruled out. For a load L and an area A, let
//!
//! ```text
//! c(k) = a lower bound on the copies of kind k that reach L on a plate of area ≥ A
//! F(A) = a lower bound on the area of a plate that holds c(k) copies of every kind k
//! ```
//!
//! A plate of area ≥ A and load ≤ L holds those copies, so its area is at least F(A). If F(A) > A,
//! no such plate has an area from A up to F(A). The steps are:
//!
//! 1. Choose a load to test, by bisection between the bound and the best plate's load.
//! 2. Cut the possible areas into intervals, which are tested in parallel.
//! 3. In each interval, iterate A ← F(A) from its low end. `lattice.rs` gives c(k), and F comes
//!    from the dies' area or from the proof for one plate (`plate::prove`).
//! 4. If the iteration passes the end of every interval, the load is *refuted*: no plate reaches
//!    it.

use super::lattice::LatticeBound;
use super::loads::{self, ROUNDING, chips_for};
use crate::common::{Budget, Criteria, Surrogate, own_area};
use crate::orders::incumbent::Incumbent;
use crate::orders::problem::OrderProblem;
use crate::plate;
use crate::tuning::load_bounds as tuning;
use dicegrid_model::Size;
use rayon::prelude::*;

/// Raises the incumbent's bound by bisection over the loads. `grid_area` is a lower bound on the
/// area of a grid that holds all ordered chips, and must scale with the orders.
pub fn tighten(problem: &OrderProblem, grid_area: f64, budget: &Budget, incumbent: &mut Incumbent) {
    let mut test = LoadTest {
        problem,
        lattices: LatticeBound::new(problem),
        grid_area,
        proven: Vec::new(),
    };
    let mut unrefuted = incumbent.load().min(problem.largest_order().next_up());
    // The first test is whether one wafer fewer can do, since that matters most.
    let mut first = Some(unrefuted.ceil() - 1.0).filter(|&load| load >= incumbent.bound());
    while !budget.is_over() && !incumbent.is_good_enough() && incumbent.bound() < unrefuted {
        // Once the ends are close, one last test tries to close the gap.
        let is_last = unrefuted <= incumbent.bound() * (1.0 + tuning::CLOSE_LOADS);
        let load = first.take().unwrap_or(match is_last {
            true => unrefuted.next_down(),
            false => (incumbent.bound() * unrefuted).sqrt(),
        });
        if test.refutes(load, &budget.share(tuning::SHARE_FOR_A_LOAD)) {
            incumbent.raise_bound(loads::next_above(problem, load));
        } else if is_last {
            return;
        } else {
            unrefuted = load;
        }
    }
}

/// The test of whether a load is too low for every stepped plate.
struct LoadTest<'a> {
    problem: &'a OrderProblem<'a>,
    lattices: LatticeBound<'a>,
    /// A lower bound on the area of a grid that holds all ordered chips, in nm².
    grid_area: f64,
    /// The results of earlier proofs, which hold for any load.
    proven: Vec<AreaBound>,
}

/// A proven fact: a plate with at least these copies of each kind has at least this area.
struct AreaBound {
    copies: Vec<u64>,
    area: f64,
}

impl LoadTest<'_> {
    /// Whether it can be proven within the budget that no plate has a load this low.
    ///
    /// The largest areas come first: large plates waste least, so the test most often fails there.
    fn refutes(&mut self, load: f64, budget: &Budget) -> bool {
        let problem = self.problem;
        let least = own_area(&problem.items()) as f64 * (1.0 - ROUNDING);
        let mut high = problem.longest(0) as f64 * problem.longest(1) as f64 * (1.0 + ROUNDING);
        let mut intervals = Vec::new();
        while high > least {
            let low = (high / tuning::INTERVAL_RATIO).max(least);
            intervals.push([low, high]);
            high = low;
        }

        for batch in intervals.chunks(tuning::INTERVALS_AT_ONCE) {
            // Tasks share their proofs only after the batch, so threads cannot affect the result.
            let work = budget.left() / batch.len() as u64;
            let test = |&interval: &[f64; 2]| {
                let mut proven = Vec::new();
                let is_refuted = self.refutes_in(interval, load, &mut proven, &budget.task(work));
                (is_refuted, proven)
            };
            let outcomes = batch.par_iter().with_max_len(1).map(test);
            let (are_refuted, proven): (Vec<_>, Vec<_>) = outcomes.unzip();
            self.proven.extend(proven.into_iter().flatten());
            if are_refuted.contains(&false) {
                return false;
            }
        }
        true
    }

    /// Whether the load is refuted for all plates with an area in the interval. The results of new
    /// proofs are added to `proven`.
    fn refutes_in(
        &self,
        [mut area, end]: [f64; 2],
        load: f64,
        proven: &mut Vec<AreaBound>,
        task: &Budget,
    ) -> bool {
        while area < end && !task.is_over() {
            let Some(copies) = self.fewest_copies(load, area, task) else {
                return true;
            };
            // The costly proof runs only where the quick bounds advance too little.
            let start = area;
            let goal = (start * tuning::AREA_STEP).min(end);
            area = self.quick_area(&copies, proven);
            if area < goal {
                area = self.area_by_proof(&copies, area, [start, goal], task);
                proven.push(AreaBound { copies, area });
            }
            if area <= start {
                return false;
            }
        }
        area >= end
    }

    /// Returns the copies of each kind that the load needs on any plate of at least this area, or
    /// `None` if a kind needs more than it may have.
    fn fewest_copies(&self, load: f64, area: f64, task: &Budget) -> Option<Vec<u64>> {
        let mut all = Vec::new();
        for (index, kind) in self.problem.kinds.iter().enumerate() {
            let chips = chips_for(self.problem, kind, load);
            let copies = self.lattices.fewest_copies(index, chips, area, task);
            (copies <= kind.most.into()).then_some(())?;
            all.push(kind.item.count.max(copies as u64));
        }
        Some(all)
    }

    /// Returns a lower bound on the area of a plate with these copies, without a new proof.
    ///
    /// It is the best of three: the area of the copies' cells; `grid_area`, scaled to the part of
    /// every order that the copies make up; and any earlier proof for no more copies.
    fn quick_area(&self, copies: &[u64], newly_proven: &[AreaBound]) -> f64 {
        let mut of_cells = 0.0;
        let mut part_of_orders = f64::INFINITY;
        for (kind, &copies) in self.problem.kinds.iter().zip(copies) {
            of_cells += kind.area * copies as f64;
            part_of_orders = part_of_orders.min(copies as f64 / kind.order);
        }
        let by_area = of_cells.max(self.grid_area * part_of_orders) * (1.0 - ROUNDING);
        let applies = |it: &&AreaBound| it.copies.iter().zip(copies).all(|(few, own)| few <= own);
        let proven = self.proven.iter().chain(newly_proven).filter(applies);
        proven.map(|it| it.area).fold(by_area, f64::max)
    }

    /// Raises a `bound` on the area of a plate with these copies, by the proof for one plate.
    ///
    /// The proof stops once it reaches the high end of `range`, or finds a plate no larger than the
    /// low end.
    fn area_by_proof(&self, copies: &[u64], bound: f64, range: [f64; 2], task: &Budget) -> f64 {
        if copies.iter().sum::<u64>() > tuning::MOST_COPIES_TO_PROVE {
            return bound;
        }
        let kinds = self.problem.kinds.iter().zip(copies);
        let items = Vec::from_iter(kinds.map(|(kind, &copies)| kind.item.with_count(copies)));
        // The areas here are those of the grid alone, without margins.
        let criteria = Criteria {
            objective: &Surrogate::least_area(None),
            margins: Size::default(),
            epsilon: 0.0,
            ..self.problem.criteria_for_items()
        };
        let budget = task.share(tuning::SHARE_FOR_A_PROOF);
        plate::prove(&items, criteria, bound, range, &budget)
    }
}
