//! A plate that is stepped across the wafer. Many plates are sketched with average yields; the best
//! sketches are arranged with true ones; the best arrangements get their exact offset.

mod around_fixed;
mod arrangement;
mod arranging;
mod exposure;
mod finish;
mod seeds;
mod sketch;

use super::anneal::SuccessiveHalving;
use super::incumbent::Incumbent;
use super::problem::OrderProblem;
use super::rating::{Rated, sort_by_rating};
use crate::common::{Budget, Fixed};
use crate::tuning::orders as tuning;
use arrangement::Arrangement;
use arranging::Arranging;
use dicegrid_model::{Monitor, Plate, Result};
use fastrand::Rng;
use rayon::prelude::*;
use sketch::{Sketch, Sketching, cell_count};

/// It fails if not even the fewest copies fit a plate.
pub fn search(
    problem: &OrderProblem,
    fixed: Option<&Fixed>,
    budget: &Budget,
    monitor: &dyn Monitor,
    incumbent: &mut Incumbent,
) -> Result<()> {
    match fixed {
        Some(fixed) => around_fixed::search(problem, fixed, budget, monitor, incumbent)?,
        None => search_freely(problem, budget, monitor, incumbent)?,
    }
    if problem.job.rules.fill {
        let best = incumbent.best().cloned();
        incumbent.replace_at_no_more_load(best.and_then(|best| finish::with_spares(problem, best)));
    }
    Ok(())
}

fn search_freely(
    problem: &OrderProblem,
    budget: &Budget,
    monitor: &dyn Monitor,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let mut search = Search {
        problem,
        sketching: Sketching::new(problem),
        monitor,
        rng: Rng::with_seed(problem.criteria.seed),
    };
    let plainest = search.sketching.of_lines(seeds::plainest(problem, budget)?);
    // This gives a result, however soon the run is stopped.
    let first = search.arrangement_of(&plainest);
    search.finish(first.into_iter().collect(), incumbent);

    if !incumbent.is_good_enough() && !budget.is_over() {
        let sketches = search.sketch(plainest, &budget.share(tuning::SHARE_FOR_SKETCHES));
        let arrangements = search.arrange(&sketches, budget, incumbent);
        search.finish(arrangements, incumbent);
    }
    Ok(())
}

struct Search<'a> {
    problem: &'a OrderProblem<'a>,
    sketching: Sketching<'a>,
    monitor: &'a dyn Monitor,
    rng: Rng,
}

impl<'a> Search<'a> {
    /// Gives different sketches, the best first.
    fn sketch(&mut self, plainest: Sketch, budget: &Budget) -> Vec<Sketch> {
        let problem = self.problem;
        let sketching = &self.sketching;
        let seeds = seeds::proportional(problem, &budget.share(tuning::SHARE_FOR_SEEDS));
        let mut sketches = vec![plainest];
        sketches.extend(seeds.into_iter().map(|lines| sketching.of_lines(lines)));

        let random = tuning::random_sketches(problem.orientations.len(), budget.left());
        let mut starts = sketches.clone();
        starts.extend((0..random).map(|_| sketching.start(&mut self.rng)));
        let halving = SuccessiveHalving {
            budget,
            // The next stage wants many good sketches rather than the very best.
            finalists: starts.len().div_ceil(2),
            low_enough: 0.0,
        };
        sketches.extend(halving.run(sketching, starts, &mut self.rng, |_| {}));
        sketches.retain(|sketch| sketch.rating.load.is_finite());
        sort_by_rating(&mut sketches);
        sketches.dedup_by(|a, b| a.state == b.state);
        sketches
    }

    fn arrangement_of(&mut self, sketch: &Sketch) -> Option<Rated<Arrangement<'a>>> {
        let occupants = self.sketching.occupants(&sketch.state)?;
        Arrangement::at_random(self.problem, sketch.state.clone(), occupants, &mut self.rng)
    }

    /// Gives the few best arrangements.
    fn arrange(
        &mut self,
        sketches: &[Sketch],
        budget: &Budget,
        incumbent: &Incumbent,
    ) -> Vec<Rated<Arrangement<'a>>> {
        let problem = self.problem;
        let cells = sketches.first().map_or(1, |best| cell_count(&best.state));
        let entrants = tuning::arrangements(cells, budget.left());
        let chosen = sketches.iter().cycle().take(entrants);
        let starts = chosen
            .filter_map(|sketch| self.arrangement_of(sketch))
            .collect();
        let halving = SuccessiveHalving {
            budget,
            finalists: tuning::FINALISTS,
            low_enough: incumbent.low_enough(),
        };
        let report = |leader: &Rated<_>| incumbent.foresee(leader.rating.load);
        let mut ranked = halving.run(&Arranging { problem }, starts, &mut self.rng, report);
        ranked.truncate(tuning::arrangements_to_finish(cells));
        ranked
    }

    fn finish(&self, arrangements: Vec<Rated<Arrangement<'a>>>, incumbent: &mut Incumbent) {
        let problem = self.problem;
        let finish = |rated: Rated<_>| finish::plates_of(problem, rated.state, self.monitor);
        let plates: Vec<Plate> = arrangements.into_par_iter().flat_map_iter(finish).collect();
        let load = |plate: &Plate| Some(plate.shot_map.as_ref()?.load(problem.job));
        let least = plates
            .iter()
            .filter_map(load)
            .fold(incumbent.load(), f64::min);
        for plate in plates
            .into_iter()
            .filter(|plate| load(plate) == Some(least))
        {
            let repeated = finish::repeated(problem, &plate);
            incumbent.offer(Some(plate));
            incumbent.offer(repeated);
        }
    }
}
