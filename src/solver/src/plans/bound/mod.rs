//! Lower bounds on the wafers that dicing plans need.
//!
//! Give each die's chips a price. The orders are then worth a known sum, and one wafer is worth at most
//! what the best copies without conflicts are worth in each shot (`conflicts.rs`). The quotient is a
//! lower bound for any prices, known as Farley's bound. It is computed in whole numbers, so no rounding
//! can make it false.
//!
//! A linear programme finds good prices, by Kelley's cutting plane method:
//!
//! 1. Choose the prices at which the orders are worth most, while no wafer found so far is worth more
//!    than 1.
//! 2. Find the best wafer at prices between those and the best ones so far, and add it as a constraint.
//!    That is Wentges's smoothing, without which the prices would swing widely.
//! 3. Stop when the bound meets the programme's value, which no prices can exceed.

mod conflicts;
mod independent_set;
pub mod without_plate;

use super::problem::PlanProblem;
use crate::common::Budget;
use crate::tuning::{plans as tuning, work};
use conflicts::{Conflicts, ShotKinds};
use dicegrid_model::{Axis, Lattice, Nm, Point, Size, Wafer};
use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

/// The whole number that the highest price is scaled to.
const HIGHEST_PRICE: f64 = (1u64 << 40) as f64;

/// The search for prices, with the best ones so far.
pub struct Pricing<'a> {
    problem: &'a PlanProblem,
    conflicts: Conflicts,
    /// The prices, scaled so that the best wafer is worth 1.
    prices: Vec<f64>,
    /// The bound at those prices, before it is rounded up.
    pub load: f64,
    /// No plans for these shots need fewer wafers.
    pub wafers: u64,
}

impl<'a> Pricing<'a> {
    /// Finds the best prices that the budget allows. If `enough` wafers are known to fill the
    /// orders, it stops once the rounded bound can rise no further.
    pub fn search(problem: &'a PlanProblem, enough: Option<u64>, budget: &Budget) -> Self {
        let mut pricing = Self {
            problem,
            conflicts: Conflicts::new(problem),
            prices: Vec::new(),
            load: 0.0,
            wafers: 0,
        };
        let shots = pricing.conflicts.shot_kinds(&problem.good);

        // No die's chips can come faster than if it alone were cut out.
        let mut good = vec![0.0; problem.needed.len()];
        for &target in problem.good.iter().flatten() {
            good[problem.targets[target].die] += 1.0;
        }
        let highest = Vec::from_iter(good.iter().map(|&good: &f64| 1.0 / good.max(1.0)));
        let load_of = |die: usize| problem.needed[die] as f64 * highest[die];
        let scarcest = (0..good.len()).max_by(|&a, &b| load_of(a).total_cmp(&load_of(b)));
        let alone = Vec::from_iter((0..good.len()).map(|die| f64::from(Some(die) == scarcest)));
        pricing.try_prices(&alone, &shots, budget);
        pricing.try_prices(
            &Vec::from_iter((0..good.len()).map(load_of)),
            &shots,
            budget,
        );
        pricing.cut_planes(&highest, &shots, enough, budget);
        pricing
    }

    /// Runs the steps at the top of this module. It ends early if the linear programme fails.
    fn cut_planes(
        &mut self,
        highest: &[f64],
        shots: &ShotKinds,
        enough: Option<u64>,
        budget: &Budget,
    ) -> Option<()> {
        let needed = &self.problem.needed;
        let unit = *needed.iter().max()? as f64;
        let mut programme = Problem::new(OptimizationDirection::Maximize);
        let mut variable = |(&needed, &most)| programme.add_var(needed as f64 / unit, (0.0, most));
        let variables = Vec::from_iter(needed.iter().zip(highest).map(&mut variable));
        let mut solution = programme.solve().ok()?.into_solution().ok()?;
        let mut smoothing = tuning::SMOOTHING;
        for constraints in 0..tuning::MOST_CONSTRAINTS {
            let most = (unit * solution.objective() - tuning::TOLERANCE).ceil();
            let is_final = match enough {
                Some(enough) => self.wafers >= enough.min(most as u64),
                None => self.load >= tuning::CLOSE_ENOUGH * unit * solution.objective(),
            };
            if is_final || budget.is_over() {
                break;
            }
            let proposed = Vec::from_iter(variables.iter().map(|&it| solution.var_value(it)));
            let pairs = self.prices.iter().zip(&proposed);
            let between = pairs.map(|(best, new)| smoothing * best + (1.0 - smoothing) * new);
            let chips = self.try_prices(&Vec::from_iter(between), shots, budget);

            // A wafer that is worth at most 1 at the proposed prices gives no new constraint. Then try
            // those prices without smoothing, and stop if that gives none either.
            let worth: f64 = chips.iter().zip(&proposed).map(|(a, b)| a * b).sum();
            if worth > 1.0 + tuning::TOLERANCE {
                solution = with_wafer(solution, &variables, &chips)?;
                budget.spend(work::solving_for_prices(variables.len(), constraints));
                smoothing = tuning::SMOOTHING;
            } else if smoothing > 0.0 {
                smoothing = 0.0;
            } else {
                break;
            }
        }
        Some(())
    }

    /// Keeps the prices if their bound is the best so far. Returns the chips of their best wafer.
    fn try_prices(&mut self, prices: &[f64], shots: &ShotKinds, budget: &Budget) -> Vec<f64> {
        let prices = whole_prices(prices);
        let best = self.conflicts.best_wafer(shots, &prices);
        budget.spend(best.work);
        let worth = best.worth.max(1);
        let load = self.worth_of_orders(&prices) as f64 / worth as f64;
        if load > self.load {
            self.load = load;
            self.wafers = self
                .wafers
                .max(self.worth_of_orders(&prices).div_ceil(worth) as u64);
            self.prices = prices.iter().map(|&it| it as f64 / worth as f64).collect();
        }
        best.chips
    }

    fn worth_of_orders(&self, prices: &[u64]) -> u128 {
        let orders = self.problem.needed.iter().zip(prices);
        orders
            .map(|(&needed, &price)| needed as u128 * u128::from(price))
            .sum()
    }

    /// Returns a bound that holds wherever the shots lie on the wafer, or `None` if the budget ends.
    ///
    /// The offsets are divided into rectangles. A die that is good at some offset in a rectangle is
    /// also good at its middle, on a wafer that is larger by half the rectangle's diagonal.
    pub fn at_any_offset(&self, wafer: &Wafer, budget: &Budget) -> Option<u64> {
        let parts = tuning::PARTS_OF_A_PITCH;
        let [across, up] = self.problem.pitch;
        let part = Size::new(across / parts + 1, up / parts + 1);
        let half_diagonal =
            (i128::from(part.width).pow(2) + i128::from(part.height).pow(2)).isqrt() / 2;
        let larger = Wafer {
            // Two more nanometres make up for the roundings.
            edge: wafer.edge - half_diagonal as Nm - 2,
            notch: 0,
            ..wafer.without_keep_outs()
        };
        let prices = whole_prices(&self.prices);
        let mut most_worth = 1;
        for index in 0..parts * parts {
            let corner = Point::new(index % parts * part.width, index / parts * part.height);
            let middle = corner + Point::new(part.width / 2, part.height / 2);
            let good = self.good_targets(&larger, Lattice::through(middle, Size::new(across, up)));
            let best = (self.conflicts).best_wafer(&self.conflicts.shot_kinds(&good), &prices);
            most_worth = most_worth.max(best.worth);
            budget.spend(best.work + work::exposing(good.len(), self.problem.targets.len()));
            if budget.is_over() {
                return None;
            }
        }
        Some(self.worth_of_orders(&prices).div_ceil(most_worth) as u64)
    }

    /// Lists the good targets at each point of a lattice.
    fn good_targets(&self, wafer: &Wafer, lattice: Lattice) -> Vec<Vec<usize>> {
        let targets = &self.problem.targets;
        let with_margin = |axis| {
            let indices = lattice.indices_across(wafer, axis);
            indices.start() - 1..=indices.end() + 1
        };
        let mut good = Vec::new();
        for row in with_margin(Axis::Y) {
            for column in with_margin(Axis::X) {
                let corner = lattice.point(column, row);
                let is_good = |&index: &usize| wafer.holds(targets[index].outline.moved(corner));
                good.push(Vec::from_iter((0..targets.len()).filter(is_good)));
            }
        }
        good
    }
}

/// Scales prices to whole numbers. Any prices give a true bound, so the rounding does no harm.
fn whole_prices(prices: &[f64]) -> Vec<u64> {
    let highest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let whole = |price: &f64| (price / highest * HIGHEST_PRICE) as u64;
    prices.iter().map(whole).collect()
}

/// Solves the programme again, with the constraint that these chips are worth at most 1.
fn with_wafer(solution: Solution, prices: &[Variable], chips: &[f64]) -> Option<Solution> {
    let terms = prices.iter().copied().zip(chips.iter().copied());
    let terms = Vec::from_iter(terms.filter(|&(_, chips)| chips > 0.0));
    let outcome = solution.add_constraint(&terms[..], ComparisonOp::Le, 1.0);
    outcome.ok()?.0.into_solution().ok()
}
