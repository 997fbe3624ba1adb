//! How high each pass sets its threshold. The work of a pass grows about exponentially with it.

#[derive(Default)]
pub struct Schedule {
    /// The threshold and the work of the last two passes.
    passes: [Option<(f64, f64)>; 2],
}

impl Schedule {
    /// The growth that is aimed for from one pass to the next.
    const GROWTH: f64 = 4.0;
    /// The exponent itself rises towards the goal, by about this factor.
    const STEEPENING: f64 = 2.5;

    pub fn note(&mut self, threshold: f64, work: u64) {
        self.passes = [self.passes[1], Some((threshold, work.max(1) as f64))];
    }

    /// How far to rise above the bound, or nothing if the goal, `gap` away, is likely to be reached with the work left.
    pub fn step(&self, gap: f64, work_left: u64) -> Option<f64> {
        let [Some(before), Some(last)] = self.passes else {
            return Some(gap / 3.0);
        };
        let slope = libm::log((last.1 / before.1).max(1.3)) / (last.0 - before.0).max(gap * 1e-6);
        let step = libm::log(Self::GROWTH) / slope;
        let is_within_reach =
            last.1 * libm::exp(Self::STEEPENING * slope * gap) < work_left as f64 / 2.0;
        (!is_within_reach && step < gap).then(|| step.clamp(gap / 30.0, gap / 3.0))
    }
}
