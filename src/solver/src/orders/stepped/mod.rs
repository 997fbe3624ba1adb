//! A plate that is stepped across the wafer. Many plates are sketched with average yields; the best
//! sketches are arranged with true ones; the best arrangements get their exact offset.

mod around_fixed;
mod arrangement;
mod arranging;
mod exposure;
mod finish;
mod seeds;
mod sketch;

use super::anneal::{Landscape, Tournament, sort_by_rating};
use super::catalogue::Catalogue;
use super::incumbent::Incumbent;
use crate::common::budget::Budget;
use crate::common::fixed::Fixed;
use crate::tuning::orders as tuning;
use arrangement::Arrangement;
use arranging::Arranging;
use dicegrid_model::{Monitor, Plate, Result};
use fastrand::Rng;
use rayon::prelude::*;
use sketch::{Sketch, Sketching};

/// It fails if not even the fewest copies fit a plate.
pub fn search(
    catalogue: &Catalogue,
    fixed: Option<&Fixed>,
    budget: &Budget,
    monitor: &dyn Monitor,
    incumbent: &mut Incumbent,
) -> Result<()> {
    match fixed {
        Some(fixed) => around_fixed::search(catalogue, fixed, budget, monitor, incumbent)?,
        None => search_freely(catalogue, budget, monitor, incumbent)?,
    }
    if catalogue.job.rules.fill {
        let best = incumbent.best().cloned();
        incumbent
            .replace_at_no_more_load(best.and_then(|best| finish::with_spares(catalogue, best)));
    }
    Ok(())
}

fn search_freely(
    catalogue: &Catalogue,
    budget: &Budget,
    monitor: &dyn Monitor,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let mut search = Search {
        catalogue,
        sketching: Sketching::new(catalogue),
        monitor,
        rng: Rng::with_seed(catalogue.terms.seed),
    };
    let plainest = search
        .sketching
        .of_lines(seeds::plainest(catalogue, budget)?);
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
    catalogue: &'a Catalogue<'a>,
    sketching: Sketching<'a>,
    monitor: &'a dyn Monitor,
    rng: Rng,
}

impl<'a> Search<'a> {
    /// Gives different sketches, the best first.
    fn sketch(&mut self, plainest: Sketch, budget: &Budget) -> Vec<Sketch> {
        let catalogue = self.catalogue;
        let sketching = &self.sketching;
        let seeds = seeds::proportional(catalogue, &budget.share(tuning::SHARE_FOR_SEEDS));
        let mut sketches = vec![plainest];
        sketches.extend(seeds.into_iter().map(|lines| sketching.of_lines(lines)));

        let random = tuning::random_sketches(catalogue.poses.len(), budget.left());
        let mut starts = sketches.clone();
        starts.extend((0..random).map(|_| sketching.start(&mut self.rng)));
        let tournament = Tournament {
            budget,
            // The next stage wants many good sketches rather than the very best.
            finalists: starts.len().div_ceil(2),
            low_enough: 0.0,
        };
        sketches.extend(tournament.run(sketching, starts, &mut self.rng, |_| {}));
        sketches.retain(|sketch| Sketching::rating(sketch).load.is_finite());
        sort_by_rating::<Sketching>(&mut sketches);
        sketches.dedup_by(|a, b| a.lines == b.lines);
        sketches
    }

    fn arrangement_of(&mut self, sketch: &Sketch) -> Option<Arrangement<'a>> {
        let seats = self.sketching.seats(sketch)?;
        Arrangement::at_random(self.catalogue, sketch.lines.clone(), seats, &mut self.rng)
    }

    /// Gives the few best arrangements.
    fn arrange(
        &mut self,
        sketches: &[Sketch],
        budget: &Budget,
        incumbent: &Incumbent,
    ) -> Vec<Arrangement<'a>> {
        let catalogue = self.catalogue;
        let cells = sketches.first().map_or(1, Sketch::cells);
        let entrants = tuning::arrangements(cells, budget.left());
        let chosen = sketches.iter().cycle().take(entrants);
        let starts = chosen
            .filter_map(|sketch| self.arrangement_of(sketch))
            .collect();
        let tournament = Tournament {
            budget,
            finalists: tuning::FINALISTS,
            low_enough: incumbent.low_enough(),
        };
        let report = |leader: &Arrangement| incumbent.foresee(leader.rating.load);
        let mut ranked = tournament.run(&Arranging { catalogue }, starts, &mut self.rng, report);
        ranked.truncate(tuning::arrangements_to_finish(cells));
        ranked
    }

    fn finish(&self, arrangements: Vec<Arrangement<'a>>, incumbent: &mut Incumbent) {
        let catalogue = self.catalogue;
        let finish = |arrangement| finish::plates_of(catalogue, arrangement, self.monitor);
        let plates: Vec<Plate> = arrangements.into_par_iter().flat_map_iter(finish).collect();
        let load = |plate: &Plate| Some(plate.shot_map.as_ref()?.load(catalogue.job));
        let least = plates
            .iter()
            .filter_map(load)
            .fold(incumbent.load(), f64::min);
        for plate in plates
            .into_iter()
            .filter(|plate| load(plate) == Some(least))
        {
            let repeated = finish::repeated(catalogue, &plate);
            incumbent.offer(Some(plate));
            incumbent.offer(repeated);
        }
    }
}
