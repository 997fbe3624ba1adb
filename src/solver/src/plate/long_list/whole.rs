//! Places all dies of a long list on one plate, by descent from several starts.
//!
//! 1. Build first grids of many shapes, with their lines at the quantiles of the dies' sides
//!    (`plate/quantiles.rs`).
//! 2. If the best of them is far from the bound, add a grid from a coarsened list (`bundles`).
//! 3. Lower the lines of the best few grids in blocks (`descent`). Halve the blocks and keep fewer
//!    grids from round to round.
//! 4. Assign the dies to the cells of the best grid.
//!
//! The fit test throughout is the sweep of `common/fit/sweep.rs`. It is fast enough for such lists,
//! but exact only if all dies may turn or none may.

use super::{bundles, descent};
use crate::common::{
    Assignment, Budget, Criteria, Figures, Item, Problem, RankGrid, Report, Solution, Sweep,
    Turning, UNREPORTED, certifying_bound,
};
use crate::plate::candidate::Candidate;
use crate::plate::quantiles::{self, Quantiles, Shape};
use crate::tuning::{long_list as tuning, work};
use rayon::prelude::*;

/// Packs all the items on one plate of a monotone problem. `bound` is a known lower bound on the
/// cost, which tells when to stop and is passed on in the solution.
pub fn place_all(
    items: &[Item],
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let problem = Problem::new(items, *criteria);
    if problem.turning == Turning::Some {
        return place_with_fixed_turns(items, criteria, bound, budget, report);
    }
    let solver = MultiStart {
        problem: &problem,
        sweep: Sweep::new(&problem),
        bound,
        report,
    };
    let budget = budget.reserving(work::ASSIGNING_A_DIE * problem.total.dies);

    let mut grids = solver.starts(&budget.share(tuning::SHARE_FOR_STARTS));
    // Lines at quantiles suit only lists in which a die's width says little about its height.
    if !is_close(grids[0].cost(), bound, criteria) && !budget.is_over() {
        grids.extend(bundles::start(&problem, &budget));
        Candidate::sort(&mut grids);
    }
    solver.lower_lines(&mut grids, &budget);
    solver.into_solution(&grids[0].grid)
}

/// Returns whether a cost is so close to the bound that another start is not worth its work.
pub fn is_close(cost: f64, bound: f64, criteria: &Criteria) -> bool {
    bound >= certifying_bound(cost, criteria.epsilon.max(tuning::CLOSE_ENOUGH))
}

/// Packs a list in which only some dies may turn, by fixing every die's orientation beforehand,
/// since the sweep cannot mix the two sorts. It tries the dies as given, then with those that may
/// turn laid flat, and returns the better plate.
fn place_with_fixed_turns(
    items: &[Item],
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let place = |lay_flat: bool, budget: &Budget, report: Report| {
        // A stand-in may not turn, and has its index in `items` as its die.
        let mut stand_ins = items.to_vec();
        for (index, item) in stand_ins.iter_mut().enumerate() {
            let turned = criteria.turns(item, lay_flat && item.is_upright());
            item.die = index;
            item.cell = item.cell.turned(turned);
            item.may_turn = false;
        }
        let mut solution = place_all(&stand_ins, criteria, bound, budget, report);
        for assignment in &mut solution.assignments {
            assignment.restore(items);
        }
        solution
    };
    let as_given = place(false, &budget.share(tuning::SHARE_AS_GIVEN), report);
    if is_close(as_given.cost, bound, criteria) || budget.is_over() {
        return as_given;
    }
    let flat = place(true, budget, UNREPORTED);
    let is_better = flat.cost < as_given.cost;
    let better = if is_better { flat } else { as_given };
    report(better.figures());
    better
}

/// What the steps of [`place_all`] share.
struct MultiStart<'a> {
    problem: &'a Problem<'a>,
    /// The fit test, of which each thread takes a copy.
    sweep: Sweep,
    bound: f64,
    report: Report<'a>,
}

impl MultiStart<'_> {
    /// Builds first grids at the quantiles, a few shapes at a time, until one is certified or the
    /// budget is over. Returns at least one grid, the best first.
    fn starts(&self, budget: &Budget) -> Vec<Candidate> {
        let problem = self.problem;
        let rules = Quantiles::all(problem, &problem.items);
        let start = |sweep: &mut Sweep, (shape, quantiles): (Shape, &Quantiles)| {
            let holds = |grid: &RankGrid| sweep.misses(grid, 0).is_some();
            let grid = quantiles.holding(shape, tuning::SHIFT_STEPS, holds);
            budget.spend(std::mem::take(&mut sweep.work));
            Candidate::new(problem, grid, problem.total)
        };
        let mut starts = Vec::new();
        for shapes in self.shapes().chunks(tuning::SHAPES_AT_ONCE) {
            let with_each_rule = |&shape| rules.iter().map(move |quantiles| (shape, quantiles));
            let tasks: Vec<_> = shapes.iter().flat_map(with_each_rule).collect();
            starts.par_extend(tasks.into_par_iter().map_init(|| self.sweep.clone(), start));
            Candidate::sort(&mut starts);
            self.report(&starts[0]);
            if self.is_certified(&starts[0]) || budget.is_over() {
                break;
            }
        }
        starts
    }

    /// Lists the shapes to try. Those with the plate's proportions come first, or square ones if
    /// there is no plate.
    fn shapes(&self) -> Vec<Shape> {
        let dies = self.problem.total.dies;
        let mut shapes = quantiles::shapes(dies, tuning::SHAPE_GROWTH, &tuning::SHAPE_SLACKS);
        let plate = self.problem.criteria.plate;
        let aspect = plate.map_or(1.0, |plate| plate.width as f64 / plate.height as f64);
        // For a given number of cells, this sum is least where columns / rows equals the aspect.
        let mismatch = |&[columns, rows]: &Shape| columns as f64 / aspect + rows as f64;
        shapes.sort_by(|a, b| mismatch(a).total_cmp(&mismatch(b)));
        shapes.truncate(tuning::MOST_SHAPES);
        shapes
    }

    /// Lowers the lines of the best grids in parallel, with blocks that are halved from round to
    /// round. The grids must be sorted, the best first, and are so afterwards.
    fn lower_lines(&self, grids: &mut Vec<Candidate>, budget: &Budget) {
        let mut block = self.problem.total.dies.isqrt() as usize;
        while block > 0 && !self.is_certified(&grids[0]) && !budget.is_over() {
            grids.truncate(tuning::grids_kept(block));
            let work = budget.left() / grids.len() as u64;
            grids.par_iter_mut().for_each(|candidate| {
                let (sweep, grid) = (self.sweep.clone(), candidate.grid.clone());
                *candidate = descent::descend(self.problem, sweep, grid, block, &budget.task(work));
            });
            Candidate::sort(grids);
            self.report(&grids[0]);
            block /= 2;
        }
    }

    /// Assigns the dies to a grid that holds them all.
    fn into_solution(mut self, grid: &RankGrid) -> Solution {
        let assignment = Assignment::of_matches(self.problem, grid, &self.sweep.matches(grid));
        Solution::of_plate(Some(assignment), &self.problem.criteria, self.bound)
    }

    /// Returns whether the bound shows a grid to be within the job's ε of the best.
    fn is_certified(&self, best: &Candidate) -> bool {
        self.bound >= certifying_bound(best.cost(), self.problem.criteria.epsilon)
    }

    /// Reports a grid's cost as the best so far.
    fn report(&self, best: &Candidate) {
        (self.report)(Figures {
            plates: 1,
            cost: best.cost(),
            bound: self.bound,
            fewest_plates: 1,
        });
    }
}
