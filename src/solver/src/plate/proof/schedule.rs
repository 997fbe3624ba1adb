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

    /// How far to rise above the bound. Gives nothing if the goal, `gap` away, is likely to be
    /// reached with the work left.
    pub fn step(&self, gap: f64, work_left: u64) -> Option<f64> {
        let longest = gap / tuning::FEWEST_PASSES;
        let (Some(before), Some(last)) = (self.before, self.last) else {
            return Some(longest);
        };
        let growth = (last.work / before.work).max(tuning::LEAST_GROWTH);
        let rise = (last.threshold - before.threshold).max(gap * tuning::LEAST_RISE);
        let slope = libm::log(growth) / rise;
        let step = libm::log(tuning::GROWTH) / slope;
        let work_to_goal = last.work * libm::exp(tuning::STEEPENING * slope * gap);
        let is_within_reach = work_to_goal < work_left as f64 * tuning::SHARE_FOR_THE_LAST_PASS;
        (!is_within_reach && step < gap).then(|| step.clamp(gap / tuning::MOST_PASSES, longest))
    }
}
