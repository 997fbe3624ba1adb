//! Rounds an index table to the steps that a saw can take.
//!
//! If the job gives the saw's resolution, the streets already lie on its steps. Otherwise each step
//! must be rounded, and since the saw repeats the table, the errors add up from shot to shot. The
//! problem is to find a table with few slots whose cuts all stay within a tolerance of their
//! streets.
//!
//! The method is to generate candidates and simulate each over the whole workpiece:
//!
//! 1. Round the steps of one shot by error diffusion, which carries each rounding error on to the
//!    next slot. If that table is within the tolerance, take it.
//! 2. Otherwise do the same for up to [`MOST_PERIODS`] shots at a time, with and without a second
//!    slot that corrects each run of equal steps.
//! 3. Take the shortest of those that is within the tolerance. The fallback is a table that does
//!    not repeat, and rounds every cut by itself.

use dicegrid_model::{Axis, Job, MICROMETRE, Nm, Packing, Workpiece, floor_to};
use std::{cmp, iter};

/// The most shots that a repeating table may span. Twenty pitches on the default grid of 5 nm are a
/// whole number of the usual steps of 100 nm.
const MOST_PERIODS: usize = 20;

/// An index table in whole steps of the saw, as the operator keys it in.
///
/// The saw cuts at `first`. It then steps and cuts through the slots, and from their top again,
/// until it has made `cuts` cuts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RoundedTable {
    pub first: Nm,
    pub cuts: usize,
    pub slots: Vec<Slot>,
    /// The most by which a cut misses its street's middle.
    pub deviation: Nm,
}

/// One entry of an index table: step by `index` and cut, `repeat` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub index: Nm,
    pub repeat: usize,
}

impl RoundedTable {
    /// The deviation that is aimed for, which is about the accuracy of a saw's axis.
    pub const TOLERANCE: Nm = MICROMETRE;

    /// Finds the table for a workpiece's cuts on one axis. The operator aligns the saw at `origin`,
    /// so all cuts lie whole steps from there.
    pub fn new(workpiece: Workpiece, axis: Axis, origin: Nm) -> Self {
        let rules = &workpiece.job.rules;
        let slack = rules.slack(axis);
        let exact_steps = steps_between(&workpiece.cuts(axis));
        let is_joined = |step: &&Nm| is_too_fine(workpiece, **step);
        let period = workpiece.cuts_per_period(axis);
        let streets = Streets {
            middles: &Self::streets(workpiece, axis),
            period: period - exact_steps.iter().take(period).filter(is_joined).count(),
            origin,
            resolution: rules.saw.step(),
        };
        let mut best = streets.shortest_table(Self::TOLERANCE.min(slack));
        // A table that the saw cannot hold is worse than one that is a little less exact. In a recut
        // the mask cannot be made to suit the saw, so more of the room beside the kerf may be used.
        let parts_of_slack: &[Nm] = if rules.is_recut { &[4, 2] } else { &[4] };
        for part in parts_of_slack {
            if best.slots.len() > rules.saw.slots as usize {
                let loose = streets.shortest_table(Self::TOLERANCE.max(slack / part));
                best = cmp::min_by_key(best, loose, |table| table.slots.len());
            }
        }
        best.deviation += exact_steps.iter().filter(is_joined).max().unwrap_or(&0);
        best
    }

    /// Lists the streets that a table has a cut for. Two cuts of a dicing plan can be less than one of
    /// the saw's steps apart, and then the second stands for both.
    pub fn streets(workpiece: Workpiece, axis: Axis) -> Vec<Nm> {
        let cuts = workpiece.cuts(axis);
        let groups = cuts.chunk_by(|cut, next| is_too_fine(workpiece, next - cut));
        groups.filter_map(|group| group.last().copied()).collect()
    }

    /// Returns the table that a recut's program follows on one axis, or `None` if its cuts are exact.
    /// All cuts lie whole steps from the workpiece's origin.
    pub(crate) fn of_recut(workpiece: Workpiece, axis: Axis) -> Option<Self> {
        Self::resolution_of_recut(workpiece).map(|_| Self::new(workpiece, axis, 0))
    }

    /// Lists the axis and the worst error of each table that a recut has rounded.
    pub fn errors_of_recut(job: &Job, packing: &Packing) -> Vec<(Axis, Nm)> {
        let mut errors = Vec::new();
        for workpiece in Workpiece::all(job, packing).filter(|_| !job.rules.has_lanes()) {
            for axis in Axis::BOTH {
                // Each cut of a block is rounded by itself.
                let step = Self::resolution_of_recut(workpiece);
                let cuts = workpiece
                    .plate
                    .sawn_blocks(job)
                    .iter()
                    .flat_map(|block| block.cuts(axis));
                let error = |cut: Nm| step.map(|step| (cut % step).min(step - cut % step));
                errors.extend(cuts.filter_map(error).max().map(|error| (axis, error)));
                let table = Self::of_recut(workpiece, axis);
                errors.extend(table.map(|table| (axis, table.deviation)));
            }
        }
        errors
    }

    /// Returns the saw's resolution if the workpiece was not made to suit it, and goes on the saw.
    pub(crate) fn resolution_of_recut(workpiece: Workpiece) -> Option<Nm> {
        let rules = &workpiece.job.rules;
        rules
            .saw
            .resolution
            .filter(|_| rules.is_recut && workpiece.is_sawn())
    }

    /// Lists where the saw cuts when it follows the table.
    pub fn positions(&self) -> impl Iterator<Item = Nm> {
        let steps = |slot: &Slot| iter::repeat_n(slot.index, slot.repeat);
        let later = self.slots.iter().flat_map(steps).cycle();
        let later = later.scan(self.first, |at, step| {
            *at += step;
            Some(*at)
        });
        iter::once(self.first).chain(later).take(self.cuts)
    }
}

/// Whether a step of a dicing plan is too short for the saw to take.
fn is_too_fine(workpiece: Workpiece, step: Nm) -> bool {
    let rules = &workpiece.job.rules;
    rules.has_plans() && step < rules.saw.step()
}

/// The streets on one axis, for which a table is sought.
struct Streets<'a> {
    middles: &'a [Nm],
    /// The number of steps in one shot.
    period: usize,
    /// The position at which the saw is aligned.
    origin: Nm,
    resolution: Nm,
}

impl Streets<'_> {
    /// Searches for a short table within the tolerance, by the steps at the top of this module.
    fn shortest_table(&self, tolerance: Nm) -> RoundedTable {
        // No table can promise less than half a step, which is the error of rounding each cut.
        let tolerance = tolerance.max(self.resolution / 2);
        let steps = steps_between(self.middles);
        let part = |periods: usize| &steps[..(periods * self.period).min(steps.len())];
        let plain = self.table(self.slots_for(part(1), false));
        if plain.deviation <= tolerance {
            return plain;
        }
        let longer = (1..=MOST_PERIODS).flat_map(|periods| {
            [false, true]
                .map(|corrects_runs| self.table(self.slots_for(part(periods), corrects_runs)))
        });
        let close = longer.filter(|table| table.deviation <= tolerance);
        let tables = close.chain([self.each_cut_rounded()]);
        tables.min_by_key(|it| it.slots.len()).unwrap_or(plain)
    }

    /// Rounds steps into slots, and carries the rounding error forward.
    ///
    /// Consecutive steps that differ by less than the resolution form a run, which shares a slot.
    /// With `corrects_runs`, some of a run's steps are one resolution longer and take a second
    /// slot, so that the run ends as near to its street as possible.
    fn slots_for(&self, steps: &[Nm], corrects_runs: bool) -> Vec<Slot> {
        let mut slots = Vec::new();
        let mut carried_error = 0;
        for run in steps.chunk_by(|a, b| (a - b).abs() < self.resolution) {
            let count = run.len() as Nm;
            let wanted = carried_error + run.iter().sum::<Nm>();
            let taken = match corrects_runs {
                true => self.rounded(wanted),
                false => self.rounded(wanted / count) * count,
            };
            carried_error = wanted - taken;
            let shorter = floor_to(taken / count, self.resolution);
            let longer_ones = (taken - shorter * count) / self.resolution;
            add(&mut slots, shorter, count - longer_ones);
            add(&mut slots, shorter + self.resolution, longer_ones);
        }
        slots
    }

    /// Makes the table that rounds every cut by itself, and does not repeat.
    fn each_cut_rounded(&self) -> RoundedTable {
        let positions = Vec::from_iter(self.middles.iter().map(|&at| self.on_step(at)));
        let mut slots = Vec::new();
        for step in steps_between(&positions) {
            add(&mut slots, step, 1);
        }
        self.table(slots)
    }

    /// Makes a table of these slots. Its first cut is chosen so that the errors fall evenly to both
    /// sides.
    fn table(&self, mut slots: Vec<Slot>) -> RoundedTable {
        let cuts = self.middles.len();
        if let [only] = &mut slots[..] {
            only.repeat = cuts - 1;
        }
        let mut table = RoundedTable {
            first: 0,
            cuts,
            slots,
            deviation: 0,
        };
        let errors = || iter::zip(self.middles, table.positions()).map(|(street, at)| street - at);
        let least = errors().min().unwrap_or(0);
        let most = errors().max().unwrap_or(0);
        table.first = self.on_step(least.midpoint(most));
        table.deviation = (most - table.first).max(table.first - least);
        table
    }

    /// Returns the nearest position that the saw can reach from the origin.
    fn on_step(&self, position: Nm) -> Nm {
        self.origin + self.rounded(position - self.origin)
    }

    fn rounded(&self, length: Nm) -> Nm {
        floor_to(length + self.resolution / 2, self.resolution)
    }
}

/// Returns the distance from each position to the next.
pub(crate) fn steps_between(positions: &[Nm]) -> Vec<Nm> {
    positions.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Appends steps to a table, and merges them into the last slot if that has the same index.
fn add(slots: &mut Vec<Slot>, index: Nm, repeat: Nm) {
    let repeat = repeat as usize;
    match slots.last_mut() {
        _ if repeat == 0 => {}
        Some(last) if last.index == index => last.repeat += repeat,
        _ => slots.push(Slot { index, repeat }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn middles(lines: &[Nm], shots: usize) -> Vec<Nm> {
        let mut middles = vec![-1_234_565];
        for line in lines.repeat(shots) {
            middles.push(middles[middles.len() - 1] + line);
        }
        middles
    }

    fn rounded_table(lines: &[Nm], shots: usize, tolerance: Nm) -> RoundedTable {
        let middles = middles(lines, shots);
        let streets = Streets {
            middles: &middles,
            period: lines.len(),
            origin: middles[middles.len() / 2],
            resolution: 100,
        };
        streets.shortest_table(tolerance)
    }

    fn slots(table: &RoundedTable) -> Vec<(Nm, usize)> {
        table.slots.iter().map(|it| (it.index, it.repeat)).collect()
    }

    #[test]
    fn lines_that_the_saw_cannot_tell_apart_share_a_slot() {
        let table = rounded_table(&[685_000, 685_005, 900_000], 40, 1_000);
        assert_eq!(slots(&table), [(685_000, 2), (900_000, 1)]);
        assert_eq!(table.deviation, 100);
    }

    #[test]
    fn rounding_does_not_add_up_across_a_wafer() {
        // One step of 0.6851 mm would end 20 µm off.
        let table = rounded_table(&[685_050], 400, 1_000);
        assert_eq!(slots(&table), [(685_000, 1), (685_100, 1)]);
    }

    #[test]
    fn every_cut_is_on_a_step_and_close_to_its_street() {
        for seed in 0..500 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut lines = Vec::new();
            for _ in 0..rng.usize(1..6) {
                lines.extend([rng.i64(300_000..300_400)].repeat(rng.usize(1..40)));
            }
            let shots = rng.usize(1..30);
            let tolerance = [0, 200, 1_000][rng.usize(..3)];
            let table = rounded_table(&lines, shots, tolerance);
            let middles = middles(&lines, shots);
            let positions = Vec::from_iter(table.positions());
            let errors = iter::zip(&middles, &positions).map(|(street, at)| (street - at).abs());
            assert_eq!(positions.len(), middles.len());
            assert_eq!(errors.max(), Some(table.deviation), "seed {seed}");
            assert!(table.deviation <= tolerance.max(50), "seed {seed}");
            let origin = middles[middles.len() / 2];
            assert!(positions.iter().all(|at| (at - origin) % 100 == 0));
        }
    }
}
