//! Simulated annealing, as a tournament: all entrants anneal, and the better half goes on with
//! twice the work each.

use super::rating::Rating;
use crate::common::budget::Budget;
use crate::tuning::orders as tuning;
use fastrand::Rng;
use rayon::prelude::*;
use std::cmp::Ordering;

/// Some states and the moves between them.
pub trait Landscape: Sync {
    type State: Clone + Send;
    /// Memory that the moves of one walk reuse.
    type Scratch: Default;

    fn rating(state: &Self::State) -> Rating;

    /// The temperatures at the start and at the end of a walk.
    fn temperatures(&self, state: &Self::State) -> [f64; 2];

    /// Tries a random move, and keeps it if the energy is then at most `most_energy`. Gives the
    /// work that it took.
    fn step(
        &self,
        state: &mut Self::State,
        most_energy: f64,
        rng: &mut Rng,
        scratch: &mut Self::Scratch,
    ) -> u64;
}

pub struct Tournament<'a> {
    pub budget: &'a Budget<'a>,
    /// The entrants of the last round.
    pub finalists: usize,
    /// The run is over once a load is this low.
    pub low_enough: f64,
}

impl Tournament<'_> {
    /// Gives each entrant's best state, the best first. `on_round` gets the leader of each round.
    pub fn run<L: Landscape>(
        &self,
        landscape: &L,
        mut entrants: Vec<L::State>,
        rng: &mut Rng,
        mut on_round: impl FnMut(&L::State),
    ) -> Vec<L::State> {
        let mut running = entrants.len();
        let rounds = running.div_ceil(self.finalists).max(1).ilog2() + 1;
        for rounds_left in (1..=u64::from(rounds)).rev() {
            let work = self.budget.left() / rounds_left / running.max(1) as u64;
            let seeds: Vec<u64> = (0..running).map(|_| rng.u64(..)).collect();
            let walks = entrants[..running].par_iter_mut().zip(seeds);
            walks.with_max_len(1).for_each(|(state, seed)| {
                anneal(landscape, state, seed, work, &self.budget.task(work));
            });
            sort_by_rating::<L>(&mut entrants);
            let Some(leader) = entrants.first() else {
                break;
            };
            on_round(leader);
            if L::rating(leader).load <= self.low_enough || self.budget.is_over() {
                break;
            }
            running = running.div_ceil(2);
        }
        entrants
    }
}

pub fn sort_by_rating<L: Landscape>(states: &mut [L::State]) {
    let order = |a: &L::State, b: &L::State| L::rating(a).partial_cmp(&L::rating(b));
    states.sort_by(|a, b| order(a, b).unwrap_or(Ordering::Equal));
}

/// Walks from `best`, and leaves there the best state that it meets.
fn anneal<L: Landscape>(landscape: &L, best: &mut L::State, seed: u64, work: u64, task: &Budget) {
    let mut rng = Rng::with_seed(seed);
    let mut scratch = L::Scratch::default();
    let mut state = best.clone();
    let [hot, cold] = landscape.temperatures(&state);
    while !task.is_over() {
        let progress = task.spent() as f64 / work as f64;
        let temperature = hot * libm::pow(cold / hot, progress);
        let mut spent = 0;
        while spent <= (work / tuning::COOLING_STEPS).min(tuning::WORK_BETWEEN_LOOKS) {
            // The Metropolis test is drawn before the move, so that a bad one can be dropped early.
            let allowance = -temperature * libm::log(1.0 - rng.f64());
            let most_energy = L::rating(&state).energy + allowance;
            spent += landscape.step(&mut state, most_energy, &mut rng, &mut scratch);
            if L::rating(&state) < L::rating(best) {
                best.clone_from(&state);
            }
        }
        task.spend(spent);
    }
}
