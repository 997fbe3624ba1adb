//! A long list that is placed whole.

use super::{bundles, descent};
use crate::common::{
    Assignment, Budget, Criteria, Figures, Item, Problem, RankGrid, Report, Solution, Sweep,
    Turning, UNREPORTED, certifying_bound,
};
use crate::plate::candidate::Candidate;
use crate::plate::quantiles::{self, Quantiles, Shape};
use crate::tuning::{long_list as tuning, work};
use rayon::prelude::*;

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
    let run = Run {
        problem: &problem,
        sweep: Sweep::new(&problem),
        bound,
        report,
    };
    let budget = budget.reserving(work::ASSIGNING_A_DIE * problem.total.dies);

    let mut pool = run.starts(&budget.share(tuning::SHARE_FOR_STARTS));
    // Lines at quantiles suit only lists in which a die's width says little about its height.
    if !is_close(pool[0].cost(), bound, criteria) && !budget.is_over() {
        pool.extend(bundles::start(&problem, &budget));
        Candidate::rank(&mut pool);
    }
    run.lower_lines(&mut pool, &budget);
    run.into_solution(&pool[0].grid)
}

/// Whether another start could gain too little to be worth its work.
pub fn is_close(cost: f64, bound: f64, criteria: &Criteria) -> bool {
    bound >= certifying_bound(cost, criteria.epsilon.max(tuning::CLOSE_ENOUGH))
}

/// The sweep cannot mix dies that turn with dies that do not. So those that may turn stay as given,
/// or are all laid flat.
fn place_with_fixed_turns(
    items: &[Item],
    criteria: &Criteria,
    bound: f64,
    budget: &Budget,
    report: Report,
) -> Solution {
    let place = |lay_flat: bool, budget: &Budget, report: Report| {
        let stand_in = |(die, item): (usize, &Item)| {
            let turned = criteria.turns(item, lay_flat && item.is_upright());
            let cell = item.cell.turned(turned);
            Item {
                die,
                cell,
                may_turn: false,
                ..*item
            }
        };
        let stand_ins: Vec<Item> = items.iter().enumerate().map(stand_in).collect();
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
    let better = if flat.cost < as_given.cost {
        flat
    } else {
        as_given
    };
    report(better.figures());
    better
}

struct Run<'a> {
    problem: &'a Problem<'a>,
    sweep: Sweep,
    bound: f64,
    report: Report<'a>,
}

impl Run<'_> {
    /// Gives at least one, the best first.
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
            Candidate::rank(&mut starts);
            self.report(&starts[0]);
            if self.is_certified(&starts[0]) || budget.is_over() {
                break;
            }
        }
        starts
    }

    /// Shapes like the plate's come first, or else square ones.
    fn shapes(&self) -> Vec<Shape> {
        let dies = self.problem.total.dies;
        let mut shapes = quantiles::shapes(dies, tuning::SHAPE_GROWTH, &tuning::SHAPE_SLACKS);
        let plate = self.problem.criteria.plate;
        let aspect = plate.map_or(1.0, |plate| plate.width as f64 / plate.height as f64);
        let oddity = |&[columns, rows]: &Shape| columns as f64 / aspect + rows as f64;
        shapes.sort_by(|a, b| oddity(a).total_cmp(&oddity(b)));
        shapes.truncate(tuning::MOST_SHAPES);
        shapes
    }

    /// Halves the blocks from round to round, and keeps ever fewer grids.
    fn lower_lines(&self, pool: &mut Vec<Candidate>, budget: &Budget) {
        let mut block = self.problem.total.dies.isqrt() as usize;
        while block > 0 && !self.is_certified(&pool[0]) && !budget.is_over() {
            pool.truncate(tuning::grids_kept(block));
            let work = budget.left() / pool.len() as u64;
            pool.par_iter_mut().for_each(|candidate| {
                let sweep = self.sweep.clone();
                let task = budget.task(work);
                *candidate =
                    descent::descend(self.problem, sweep, candidate.grid.clone(), block, &task);
            });
            Candidate::rank(pool);
            self.report(&pool[0]);
            block /= 2;
        }
    }

    fn into_solution(mut self, grid: &RankGrid) -> Solution {
        let assignment = Assignment::of_matches(self.problem, grid, &self.sweep.matches(grid));
        Solution::of_plate(Some(assignment), &self.problem.criteria, self.bound)
    }

    fn is_certified(&self, best: &Candidate) -> bool {
        self.bound >= certifying_bound(best.cost(), self.problem.criteria.epsilon)
    }

    fn report(&self, best: &Candidate) {
        (self.report)(Figures {
            plates: 1,
            cost: best.cost(),
            bound: self.bound,
            fewest_plates: 1,
        });
    }
}
