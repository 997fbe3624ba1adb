//! How high each pass sets its threshold. The work of a pass grows about exponentially with it.

use crate::tuning::proof as tuning;

#[derive(Clone, Copy)]
struct Finished {
    threshold: f64,
    work: f64,
}

#[derive(Default)]
pub struct Schedule {
    before: Option<Finished>,
    last: Option<Finished>,
}

impl Schedule {
    pub fn note(&mut self, threshold: f64, work: u64) {
        let work = work.max(1) as f64;
        self.before = self.last.replace(Finished { threshold, work });
    }

    /// How far to rise above the bound. Gives nothing if the goal, `gap` away, is the next step.
    pub fn step(&self, gap: f64, work_left: u64) -> Option<f64> {
        let usual = gap / tuning::FEWEST_PASSES;
        let (Some(before), Some(last)) = (self.before, self.last) else {
            return Some(usual);
        };
        let growth = (last.work / before.work).max(tuning::LEAST_GROWTH);
        let rise = (last.threshold - before.threshold).max(gap * tuning::LEAST_RISE);
        let slope = libm::log(growth) / rise;
        let work_to_goal = |steepening: f64| last.work * libm::exp(steepening * slope * gap);
        let for_the_last = work_left as f64 * tuning::SHARE_FOR_THE_LAST_PASS;
        let is_near =
            gap <= rise * tuning::NEAR_IN_STEPS && gap <= last.threshold.abs() * tuning::NEAR;
        let is_within_reach = match is_near {
            true => work_to_goal(tuning::NEAR_STEEPENING) < for_the_last,
            false => work_to_goal(tuning::FAR_STEEPENING) < tuning::work_for_a_leap(work_left),
        };
        if is_within_reach {
            return None;
        }

        // The last pass takes all that it safely can, and the one before leaves it a usual step.
        let affordable = for_the_last / last.work;
        let next_growth = match affordable <= tuning::MOST_GROWTH {
            true => affordable,
            false => (affordable / (1.0 + tuning::GROWTH)).min(tuning::GROWTH),
        };
        let step = libm::log(next_growth.max(tuning::LEAST_GROWTH)) / (tuning::STEEPENING * slope);
        // The first passes take about equally long, so their slope says little about a far one.
        let longest = usual.max(rise.min(gap / 2.0));
        Some(step.clamp(gap / tuning::MOST_PASSES, longest))
    }
}
