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
        let slope = tuning::STEEPENING * libm::log(growth) / rise;
        // Where only one more pass fits, it takes all that it safely can.
        let affordable = work_left as f64 * tuning::SHARE_FOR_THE_LAST_PASS / last.work;
        let is_last = affordable < tuning::GROWTH * tuning::GROWTH;
        let next_growth = if is_last { affordable } else { tuning::GROWTH };
        let step = libm::log(next_growth.max(tuning::LEAST_GROWTH)) / slope;
        let work_to_goal = last.work * libm::exp(slope * gap);
        let is_near = gap <= step.min(rise * tuning::NEAR);
        let is_within_reach = is_near || work_to_goal < work_left as f64 * tuning::SHARE_FOR_A_LEAP;
        // The first passes take about equally long, so their slope says little about a far one.
        let step = step.clamp(gap / tuning::MOST_PASSES, longest.max(rise.min(gap / 2.0)));
        (!is_within_reach).then_some(step)
    }
}
