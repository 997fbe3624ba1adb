//! Chooses the cutoff of each pass of the iterative deepening (see `mod.rs`).
//!
//! Small steps repeat much work, and a step that is too large gives a pass that does not finish and
//! so proves nothing. The work of a pass grows about exponentially with its cutoff, so it is
//! extrapolated from the last two passes:
//!
//! ```text
//! slope       =  ln(last work / previous work) / (last bound − previous bound)
//! work(step)  ≈  last work · exp(steepening · slope · step)
//! ```
//!
//! `step` is how far the cutoff lies above the last bound. `steepening` is a constant above 1,
//! since the slope itself rises with the cutoff.
//!
//! 1. If a pass right up to the goal seems affordable, take it.
//! 2. Otherwise choose how many times the work of the last pass the next one should take.
//! 3. Solve the formula for the step.
//!
//! A poor estimate wastes time, but cannot make a bound wrong.

use crate::tuning::proof as tuning;

/// The bound that a finished pass proved, and the work that it took.
#[derive(Clone, Copy)]
struct FinishedPass {
    bound: f64,
    work: f64,
}

/// The last two finished passes, from which the next step is estimated.
#[derive(Default)]
pub struct Schedule {
    previous: Option<FinishedPass>,
    last: Option<FinishedPass>,
}

impl Schedule {
    /// Records a finished pass.
    pub fn record(&mut self, bound: f64, work: u64) {
        let work = work.max(1) as f64;
        self.previous = self.last.replace(FinishedPass { bound, work });
    }

    /// Returns how far above the bound the next cutoff should lie, or `None` if it should be the
    /// goal itself. The goal is the bound that would end the proof, and lies `gap` above the bound.
    pub fn step(&self, gap: f64, work_left: u64) -> Option<f64> {
        let usual = gap / tuning::FEWEST_PASSES;
        let (Some(previous), Some(last)) = (self.previous, self.last) else {
            return Some(usual);
        };
        let ratio = (last.work / previous.work).max(tuning::LEAST_WORK_RATIO);
        let rise = (last.bound - previous.bound).max(gap * tuning::LEAST_RISE);
        let slope = libm::log(ratio) / rise;

        // Step 1. The estimate for a far goal is less certain, so it must promise more.
        let work_to_goal = |steepening: f64| last.work * libm::exp(steepening * slope * gap);
        let for_last_pass = work_left as f64 * tuning::SHARE_FOR_THE_LAST_PASS;
        let is_near = gap <= rise * tuning::NEAR_IN_STEPS && gap <= last.bound.abs() * tuning::NEAR;
        let is_within_reach = match is_near {
            true => work_to_goal(tuning::NEAR_STEEPENING) < for_last_pass,
            false => work_to_goal(tuning::FAR_STEEPENING) < tuning::work_for_a_far_goal(work_left),
        };
        if is_within_reach {
            return None;
        }

        // Step 2. If there is work for only one more pass, it takes all that it safely can.
        // Otherwise it leaves enough for a further pass of the usual ratio.
        let affordable = for_last_pass / last.work;
        let next_ratio = match affordable <= tuning::RATIO_FOR_TWO_PASSES {
            true => affordable,
            false => (affordable / (1.0 + tuning::WORK_RATIO)).min(tuning::WORK_RATIO),
        };
        let next_ratio = next_ratio.max(tuning::LEAST_WORK_RATIO);

        // Step 3. The first passes take about equally long, so their slope would give far too long
        // a step.
        let step = libm::log(next_ratio) / (tuning::STEEPENING * slope);
        let longest = usual.max(rise.min(gap / 2.0));
        Some(step.clamp(gap / tuning::MOST_PASSES, longest))
    }
}
