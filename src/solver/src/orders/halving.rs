//! Simulated annealing from many starts, by successive halving.
//!
//! Runs of annealing end in different local optima, and it is not known beforehand which start is
//! good. Successive halving tries all of them briefly, and gives most work to the best:
//!
//! 1. Divide the budget equally among the rounds.
//! 2. In a round, anneal each active member of the population from its best state so far, in
//!    parallel and with equal work. `common/annealing.rs` does the cooling.
//! 3. Sort the population by rating. Only half as many stay active, so each gets twice the work.

use super::rating::{Rated, sort_by_rating};
use crate::common::{Annealer, Budget, anneal, run_seeded};
use fastrand::Rng;

/// The states of one search, and the random moves between them.
pub trait Neighbourhood: Sync {
    /// A candidate solution.
    type State: Clone + Send;
    /// Memory that the moves of one run reuse.
    type Buffers: Default;

    /// Returns the first and the last temperature of a run that starts from this state.
    fn temperatures(&self, state: &Self::State) -> [f64; 2];

    /// Tries a random move, and keeps it if the energy is then at most `most_energy`. Returns the
    /// work that the move took.
    fn try_move(
        &self,
        current: &mut Rated<Self::State>,
        most_energy: f64,
        rng: &mut Rng,
        buffers: &mut Self::Buffers,
    ) -> u64;
}

/// The settings of one successive halving.
pub struct SuccessiveHalving<'a> {
    /// The budget of all rounds together.
    pub budget: &'a Budget<'a>,
    /// The number of members, above zero, at which halving stops. The last round may have up to
    /// twice as many.
    pub final_population: usize,
    /// No further round is run once a load is this low.
    pub target_load: f64,
}

impl SuccessiveHalving<'_> {
    /// Anneals the population, and returns each member's best state, the best first. `on_round` is
    /// called after each round with the best state of all.
    pub fn run<N: Neighbourhood>(
        &self,
        neighbourhood: &N,
        mut population: Vec<Rated<N::State>>,
        rng: &mut Rng,
        mut on_round: impl FnMut(&Rated<N::State>),
    ) -> Vec<Rated<N::State>> {
        let mut active = population.len();
        let rounds = active.div_ceil(self.final_population).max(1).ilog2() + 1;
        for rounds_left in (1..=u64::from(rounds)).rev() {
            let work = self.budget.left() / rounds_left / active.max(1) as u64;
            run_seeded(&mut population[..active], rng, |best, mut rng| {
                let temperatures = neighbourhood.temperatures(&best.state);
                let mut run = Run {
                    neighbourhood,
                    current: best.clone(),
                    best,
                    rng: rng.fork(),
                    buffers: N::Buffers::default(),
                };
                anneal(&mut run, temperatures, work, rng, &self.budget.task(work));
            });
            sort_by_rating(&mut population);
            let Some(best) = population.first() else {
                break;
            };
            on_round(best);
            if best.rating.load <= self.target_load || self.budget.is_over() {
                break;
            }
            active = active.div_ceil(2);
        }
        population
    }
}

/// One run of annealing: its current state, and the best state that it has met.
struct Run<'a, N: Neighbourhood> {
    neighbourhood: &'a N,
    current: Rated<N::State>,
    best: &'a mut Rated<N::State>,
    rng: Rng,
    buffers: N::Buffers,
}

impl<N: Neighbourhood> Annealer for Run<'_, N> {
    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let (neighbourhood, current) = (self.neighbourhood, &mut self.current);
        let most_energy = current.rating.energy + allowed_rise;
        let work = neighbourhood.try_move(current, most_energy, &mut self.rng, &mut self.buffers);
        // Moves follow the smooth energy, but states are ranked by their load first (`rating.rs`).
        if current.rating < self.best.rating {
            self.best.clone_from(current);
        }
        work
    }
}
