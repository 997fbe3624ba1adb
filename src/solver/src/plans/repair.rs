//! Changes the plans of a schedule until they fill the orders, without adding a wafer or a plan.
//!
//! The method is simulated annealing on an augmented Lagrangian. The energy is the penalty of
//! `line_search.rs`, but each die asks for a *margin* of chips beyond its order. A die's margin grows
//! while the die lacks chips, and shrinks while it has a surplus. So the dies that are hard to win come
//! to weigh more.

use super::line_search::{LineSearch, penalty};
use super::plan::Plan;
use super::schedule::Schedule;
use crate::common::{Annealer, Budget, anneal, log_uniform};
use crate::tuning::{plans as tuning, work};
use fastrand::Rng;

/// Anneals for at most `work` units. Returns the schedule if it then fills the orders.
pub fn repair<'a>(
    mut schedule: Schedule<'a>,
    work: u64,
    mut rng: Rng,
    budget: &Budget,
) -> Option<Schedule<'a>> {
    let lacking = schedule.lacking();
    // The chips of one die that a typical plan wins in one line set the scale of a move.
    let period = &*schedule.period;
    let lines = (period.lines[0] + period.lines[1]) as f64 / 2.0;
    let wafers_of_a_plan = schedule.wafers() as f64 / schedule.plans.len() as f64;
    let chips_of_a_line = period.problem.shots.len() as f64 / lines * wafers_of_a_plan;
    let temperatures = tuning::TEMPERATURES.map(|it| it * chips_of_a_line.powi(2));

    let mut annealer = Repair {
        lines: period.lines,
        search: LineSearch::new(period, &lacking, rng.fork()),
        margins: vec![0.0; lacking.len()],
        plans: &mut schedule.plans,
        moves_to_next_update: 0,
    };
    anneal(&mut annealer, temperatures, work, rng, budget);
    annealer.is_done().then(|| {
        schedule.tidy();
        schedule
    })
}

struct Repair<'a> {
    plans: &'a mut [Plan],
    /// The numbers of lines on x and on y.
    lines: [usize; 2],
    search: LineSearch<'a>,
    /// For each wanted die, the chips that the search asks for beyond its order.
    margins: Vec<f64>,
    moves_to_next_update: usize,
}

impl Annealer for Repair<'_> {
    fn try_move(&mut self, allowed_rise: f64) -> u64 {
        self.search.work = work::checking_orders(self.margins.len());
        if self.moves_to_next_update == 0 {
            self.update_margins();
        }
        self.moves_to_next_update -= 1;
        let plan = self.random_below(self.plans.len());
        if self.search.rng.f64() < tuning::SHARE_OF_TRANSFERS {
            self.transfer_wafers(plan, allowed_rise);
        } else {
            let axis = self.random_below(2);
            let line = (axis, self.random_below(self.lines[axis]));
            (self.search).improve_line(&mut self.plans[plan], line, allowed_rise);
        }
        self.search.work
    }

    fn is_done(&self) -> bool {
        let mut dies = self.search.lacking.iter().zip(&self.margins);
        dies.all(|(lacking, margin)| lacking - margin < 0.5)
    }
}

impl Repair<'_> {
    fn random_below(&mut self, limit: usize) -> usize {
        self.search.rng.u32(..limit as u32) as usize
    }

    /// Moves each margin a step towards making its die lack nothing. That happens about once for each
    /// time that all lines are chosen.
    fn update_margins(&mut self) {
        for (lacking, margin) in self.search.lacking.iter_mut().zip(&mut self.margins) {
            let truly_lacking = (*lacking - *margin).round();
            *margin = (*margin * (1.0 - tuning::DECAY_OF_MARGINS)
                + tuning::GROWTH_OF_MARGINS * truly_lacking)
                .max(0.0);
            *lacking = truly_lacking + *margin;
        }
        self.moves_to_next_update = self.plans.len() * (self.lines[0] + self.lines[1]);
    }

    /// Moves some wafers from one plan to a random other one.
    fn transfer_wafers(&mut self, from: usize, allowed_rise: f64) {
        let to = self.random_below(self.plans.len());
        let spare = (self.plans[from].wafers - 1) as f64;
        if spare == 0.0 || from == to {
            return;
        }
        let count = log_uniform(spare, libm::log2(spare), &mut self.search.rng).round();
        let chips = self.plans[from].chips.iter().zip(&self.plans[to].chips);
        let losses = chips.map(|(given_up, won)| count * (given_up - won) as f64);
        let lacking = self.search.lacking.iter().zip(losses);
        let lacking = Vec::from_iter(lacking.map(|(lacking, loss)| lacking + loss));
        let after: f64 = lacking.iter().copied().map(penalty).sum();
        if after - self.search.total_penalty() <= allowed_rise {
            self.search.lacking = lacking;
            self.plans[from].wafers -= count as i64;
            self.plans[to].wafers += count as i64;
        }
    }
}
