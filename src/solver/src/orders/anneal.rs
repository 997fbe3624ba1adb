//! Simulated annealing from many starts, by successive halving: all starts anneal, and the better
//! half goes on with twice the work each.

use super::rating::{Rated, sort_by_rating};
use crate::common::{Annealer, Budget, anneal, run_seeded};
use fastrand::Rng;

/// The states of one search, and the moves between them.
pub trait Landscape: Sync {
    type State: Clone + Send;
    /// Memory that the moves of one walk reuse.
    type Scratch: Default;

    /// The temperatures at the start and at the end of a walk.
    fn temperatures(&self, state: &Self::State) -> [f64; 2];

    /// Tries a random move, and keeps it if the energy is then at most `most_energy`. Gives the
    /// work that it took.
    fn step(
        &self,
        current: &mut Rated<Self::State>,
        most_energy: f64,
        rng: &mut Rng,
        scratch: &mut Self::Scratch,
    ) -> u64;
}

pub struct SuccessiveHalving<'a> {
    pub budget: &'a Budget<'a>,
    /// The entrants of the last round.
    pub finalists: usize,
    /// The run is over once a load is this low.
    pub low_enough: f64,
}

impl SuccessiveHalving<'_> {
    /// Gives each entrant's best state, the best first. `on_round` gets the leader of each round.
    pub fn run<L: Landscape>(
        &self,
        landscape: &L,
        mut entrants: Vec<Rated<L::State>>,
        rng: &mut Rng,
        mut on_round: impl FnMut(&Rated<L::State>),
    ) -> Vec<Rated<L::State>> {
        let mut running = entrants.len();
        let rounds = running.div_ceil(self.finalists).max(1).ilog2() + 1;
        for rounds_left in (1..=u64::from(rounds)).rev() {
            let work = self.budget.left() / rounds_left / running.max(1) as u64;
            run_seeded(&mut entrants[..running], rng, |best, mut rng| {
                let temperatures = landscape.temperatures(&best.state);
                let mut chain = Chain {
                    landscape,
                    current: best.clone(),
                    best,
                    rng: rng.fork(),
                    scratch: L::Scratch::default(),
                };
                anneal(&mut chain, temperatures, work, rng, &self.budget.task(work));
            });
            sort_by_rating(&mut entrants);
            let Some(leader) = entrants.first() else {
                break;
            };
            on_round(leader);
            if leader.rating.load <= self.low_enough || self.budget.is_over() {
                break;
            }
            running = running.div_ceil(2);
        }
        entrants
    }
}

/// One run of annealing: its current state, and the best state that it has met.
struct Chain<'a, L: Landscape> {
    landscape: &'a L,
    current: Rated<L::State>,
    best: &'a mut Rated<L::State>,
    rng: Rng,
    scratch: L::Scratch,
}

impl<L: Landscape> Annealer for Chain<'_, L> {
    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        let current = &mut self.current;
        let most_energy = current.rating.energy + allowed_rise;
        let work = self
            .landscape
            .step(current, most_energy, &mut self.rng, &mut self.scratch);
        if current.rating < self.best.rating {
            self.best.clone_from(current);
        }
        work
    }
}
