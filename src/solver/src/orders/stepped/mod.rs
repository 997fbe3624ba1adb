//! Searches for a plate that is *stepped*: exposed many times side by side across the wafer.
//!
//! Each exposure is a *shot*, and the *offset* says where the shots lie. The goal is the least
//! load, which `orders/mod.rs` defines. Counting the good chips of every cell is costly, so the
//! search goes from a rough model to an exact one:
//!
//! 1. Get plates to start from, by the solver for one plate (`starts`).
//! 2. Anneal the sizes of the lines, with each copy yielding its average over all offsets
//!    (`size_search`).
//! 3. From the best of those, anneal the order of the lines, the die in each cell and the offset,
//!    with every chip counted (`arrangement_search`).
//! 4. Turn the best arrangements into plates, each at its best offset (`finish`).
//!
//! A job with fixed dies has a search of its own (`around_fixed`).

mod around_fixed;
mod arrangement;
mod arrangement_search;
mod chip_counter;
mod finish;
mod size_search;
mod starts;

use super::halving::SuccessiveHalving;
use super::incumbent::Incumbent;
use super::problem::{Lines, OrderProblem, cell_count};
use super::rating::{Rated, sort_by_rating};
use crate::common::{Budget, Fixed};
use crate::tuning::orders as tuning;
use arrangement::Arrangement;
use arrangement_search::ArrangementSearch;
use dicegrid_model::{Plate, Result};
use fastrand::Rng;
use rayon::prelude::*;
use size_search::SizeSearch;

/// Runs the search, and offers the plates that it finds to the incumbent. Fails if no plate is
/// found even for the fewest copies.
pub fn search(
    problem: &OrderProblem,
    fixed: Option<&Fixed>,
    budget: &Budget,
    incumbent: &mut Incumbent,
) -> Result<()> {
    match fixed {
        Some(fixed) => around_fixed::search(problem, fixed, budget, incumbent)?,
        None => run_stages(problem, budget, incumbent)?,
    }
    if problem.job.rules.fill {
        let best = incumbent.best().cloned();
        incumbent.replace_at_no_more_load(best.and_then(|best| finish::with_spares(problem, best)));
    }
    Ok(())
}

/// Runs the four steps above, for a job without fixed dies.
fn run_stages(problem: &OrderProblem, budget: &Budget, incumbent: &mut Incumbent) -> Result<()> {
    let mut stages = Stages {
        problem,
        sizes: SizeSearch::new(problem),
        rng: Rng::with_seed(problem.criteria.seed),
    };
    // Finish the plate with the fewest copies at once, so that even a short run has a result.
    let minimal = stages.sizes.rated(starts::minimal(problem, budget)?);
    let first = stages.arrangement_of(&minimal.state);
    stages.finish(first.into_iter().collect(), incumbent);

    if !incumbent.is_good_enough() && !budget.is_over() {
        let grids = stages.choose_sizes(minimal, &budget.share(tuning::SHARE_FOR_SIZES));
        let arrangements = stages.arrange(&grids, budget, incumbent);
        stages.finish(arrangements, incumbent);
    }
    Ok(())
}

/// What the stages of the search share.
struct Stages<'a> {
    problem: &'a OrderProblem<'a>,
    sizes: SizeSearch<'a>,
    rng: Rng,
}

impl<'a> Stages<'a> {
    /// Anneals the sizes of the lines from many starts, one of which is `minimal`. Returns feasible
    /// grids without repeats, the best first.
    fn choose_sizes(&mut self, minimal: Rated<Lines>, budget: &Budget) -> Vec<Rated<Lines>> {
        let (problem, sizes) = (self.problem, &self.sizes);
        let solved = starts::proportional(problem, &budget.share(tuning::SHARE_FOR_STARTS));
        let mut grids = vec![minimal];
        grids.extend(solved.into_iter().map(|lines| sizes.rated(lines)));

        let random = tuning::random_starts(problem.orientations.len(), budget.left());
        let mut starts = grids.clone();
        starts.extend((0..random).map(|_| sizes.random_grid(&mut self.rng)));
        let halving = SuccessiveHalving {
            budget,
            // The next stage wants many good grids rather than the very best.
            final_population: starts.len().div_ceil(2),
            target_load: 0.0,
        };
        grids.extend(halving.run(sizes, starts, &mut self.rng, |_| {}));
        grids.retain(|grid| grid.rating.load.is_finite());
        sort_by_rating(&mut grids);
        grids.dedup_by(|a, b| a.state == b.state);
        grids
    }

    /// Assigns dies to a grid's cells and draws an offset. Returns `None` if the grid is
    /// infeasible.
    fn arrangement_of(&mut self, lines: &Lines) -> Option<Rated<Arrangement<'a>>> {
        let occupants = self.sizes.occupants(lines)?;
        Arrangement::at_random(self.problem, lines.clone(), occupants, &mut self.rng)
    }

    /// Anneals arrangements of the first, and so the best, of these grids. Returns the few best.
    fn arrange(
        &mut self,
        grids: &[Rated<Lines>],
        budget: &Budget,
        incumbent: &Incumbent,
    ) -> Vec<Rated<Arrangement<'a>>> {
        let problem = self.problem;
        let cells = grids.first().map_or(1, |best| cell_count(&best.state));
        let population = tuning::starts_of_arrangements(cells, budget.left());
        let chosen = grids.iter().cycle().take(population);
        let starts = Vec::from_iter(chosen.filter_map(|grid| self.arrangement_of(&grid.state)));
        let halving = SuccessiveHalving {
            budget,
            final_population: tuning::FINAL_POPULATION,
            target_load: incumbent.target_load(),
        };
        let report = |best: &Rated<_>| incumbent.report_unfinished(best.rating.load);
        let search = ArrangementSearch { problem };
        let mut best = halving.run(&search, starts, &mut self.rng, report);
        best.truncate(tuning::arrangements_to_finish(cells));
        best
    }

    /// Turns arrangements into plates. Each plate with the least load is offered to the incumbent,
    /// both as it is and repeated within the field.
    fn finish(&self, arrangements: Vec<Rated<Arrangement<'a>>>, incumbent: &mut Incumbent) {
        let (problem, monitor) = (self.problem, incumbent.monitor);
        let finish = |rated: Rated<_>| finish::plates_of(problem, rated.state, monitor);
        let mut plates: Vec<Plate> = arrangements.into_par_iter().flat_map_iter(finish).collect();
        let load = |plate: &Plate| Some(plate.shot_map.as_ref()?.load(problem.job));
        let loads = plates.iter().filter_map(load);
        let least = loads.fold(incumbent.load(), f64::min);
        plates.retain(|plate| load(plate) == Some(least));
        for plate in plates {
            let repeated = finish::repeated(problem, &plate);
            incumbent.offer(Some(plate));
            incumbent.offer(repeated);
        }
    }
}
