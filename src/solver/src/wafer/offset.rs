//! Where to put the lattice of shots: branch and bound on the y offset, with an exact sweep over x
//! for each range.

use super::shots::steps_across;
use super::tally::{Harvest, Tally};
use dicegrid_model::{Job, Monitor, Nm, Plate, Point, Rect, Result, Size, Wafer};
use std::{borrow::Cow, cmp::Reverse, collections::BinaryHeap};

/// The first and the last of some offsets, in steps of the manufacturing grid.
type Span = (i64, i64);
/// The least and the greatest of some coordinates.
type Interval = (Nm, Nm);

/// Some y offsets. The most promising come first, and of equals the widest, so that the offset ends
/// up well inside a good range.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    promise: Harvest,
    length: i64,
    first: Reverse<i64>,
}

/// `demands` gives each die on the plate, in the order of the job, with the chips wanted of it.
pub fn best(
    job: &Job,
    wafer: Wafer,
    plate: &Plate,
    demands: &[(usize, f64)],
    work: u64,
    monitor: &dyn Monitor,
) -> Result<Point> {
    let mut stepper = Stepper::new(job, wafer, plate, demands);
    let snap = job.rules.snap;
    let mut best = Harvest::default();
    let mut offset = Point::default();
    let mut open = BinaryHeap::from([Branch {
        promise: Harvest::UNBEATABLE,
        length: plate.size().height / snap,
        first: Reverse(0),
    }]);
    while let Some(Branch {
        promise,
        length,
        first: Reverse(first),
    }) = open.pop()
    {
        if promise <= best || stepper.work > work {
            break;
        }
        monitor.go_on()?;
        let middle = first + length / 2;
        let (harvest, x) = stepper.sweep((middle, middle));
        if harvest > best {
            best = harvest;
            offset = Point::new(x * snap, middle * snap);
        }
        for (first, last) in [(first, middle - 1), (middle + 1, first + length - 1)] {
            if first <= last {
                let (promise, _) = stepper.sweep((first, last));
                open.push(Branch {
                    promise,
                    length: last - first + 1,
                    first: Reverse(first),
                });
            }
        }
    }
    Ok(offset)
}

struct Stepper<'a> {
    job: &'a Job,
    wafer: Wafer,
    notch: Option<Rect>,
    size: Size,
    /// Each outline with its index into `demands`.
    dies: Vec<(Rect, usize)>,
    demands: Vec<f64>,
    work: u64,
}

impl<'a> Stepper<'a> {
    fn new(job: &'a Job, wafer: Wafer, plate: &Plate, demands: &[(usize, f64)]) -> Self {
        let kind_of = |die: usize| demands.partition_point(|&(other, _)| other < die);
        Self {
            job,
            wafer,
            notch: wafer.notch_box(),
            size: plate.size(),
            dies: plate
                .dies
                .iter()
                .map(|placed| (placed.outline, kind_of(placed.die)))
                .collect(),
            demands: demands.iter().map(|&(_, chips)| chips).collect(),
            work: 0,
        }
    }

    /// The best x offset if every row of dies could choose its own y offset in the span. For one y
    /// it is exact.
    fn sweep(&mut self, ys: Span) -> (Harvest, i64) {
        let period = self.size.width / self.job.rules.snap;
        let mut counts = vec![0; self.demands.len()];
        let mut changes = Vec::new();
        self.good_spans(ys, |kind, (first, last)| {
            // The span is wound round the period: whole turns count for every offset, and the rest
            // for some.
            let start = first.rem_euclid(period);
            let end = (last + 1).rem_euclid(period);
            counts[kind] += (last + 1 - first) / period + i64::from(end < start);
            changes.extend([(start, kind as u32, 1), (end, kind as u32, -1i32)]);
        });
        changes.sort_unstable_by_key(|&(at, ..)| at);

        // Of equal harvests the widest stretch of offsets wins, and its middle is taken.
        let mut tally = Tally::new(&self.demands, counts);
        let mut best = (Harvest::default(), 0, 0);
        let mut from = 0;
        for (at, kind, change) in changes.into_iter().chain([(period, 0, 0)]) {
            if at > from {
                best = best.max((tally.harvest(), at - from, (from + at - 1) / 2));
                from = at;
            }
            tally.add(kind as usize, change.into());
        }
        let (harvest, _, middle) = best;
        (harvest, middle)
    }

    /// For each die in each row of shots, finds the x of the shots' corners at which it is good.
    fn good_spans(&mut self, ys: Span, mut found: impl FnMut(usize, Span)) {
        let snap = self.job.rules.snap;
        for row in steps_across(self.wafer, self.size.height) {
            let low = ys.0 * snap + row * self.size.height;
            let high = ys.1 * snap + row * self.size.height;
            let barred = self.barred_for_shots(low, high);
            // A complete shot stands or falls with all its dies.
            let of_complete_shot = self
                .wafer
                .complete_shots
                .then(|| self.corners_for_all(low, high));
            for &(die, kind) in &self.dies {
                let Some(corners) =
                    of_complete_shot.unwrap_or_else(|| self.corners_for(die, low, high))
                else {
                    continue;
                };
                let mut barred = Cow::from(&barred);
                if !self.wafer.complete_shots
                    && let Some(notch) = self.barred_by_notch(die, high)
                {
                    barred.to_mut().push(notch);
                    barred.to_mut().sort_unstable();
                }
                spans_between(corners, &barred, snap, |span| found(kind, span));
            }
            self.work += self.dies.len() as u64;
        }
    }

    /// Between which x a whole shot is dropped, wherever its corner lies from `low` to `high`. They
    /// come sorted.
    fn barred_for_shots(&self, low: Nm, high: Nm) -> Vec<Interval> {
        let Size { width, height } = self.size;
        let marks = self.job.rules.marks.iter().map(|mark| mark.outline());
        let in_the_way = marks.filter(|mark| mark.min.y < low + height && high < mark.max.y);
        let mut barred: Vec<_> = in_the_way
            .map(|mark| (mark.min.x - width, mark.max.x))
            .collect();
        if self.wafer.complete_shots {
            let dies = self.dies.iter();
            barred.extend(dies.filter_map(|&(die, _)| self.barred_by_notch(die, high)));
        }
        barred.sort_unstable();
        barred
    }

    /// Between which x of a shot's corner a die lies on the notch, even with the corner as high as
    /// `high`.
    fn barred_by_notch(&self, die: Rect, high: Nm) -> Option<Interval> {
        let notch = self.notch?;
        let is_level = (notch.min.y..notch.max.y).contains(&(high + die.min.y));
        is_level.then(|| (notch.min.x - die.max.x, notch.max.x - die.min.x))
    }

    fn corners_for_all(&self, low: Nm, high: Nm) -> Option<Interval> {
        self.dies
            .iter()
            .try_fold((Nm::MIN, Nm::MAX), |(first, last), &(die, _)| {
                let (own_first, own_last) = self.corners_for(die, low, high)?;
                Some((first.max(own_first), last.min(own_last)))
            })
    }

    /// The x of a shot's corner at which a die is good, for the best y from `low` to `high`.
    fn corners_for(&self, die: Rect, low: Nm, high: Nm) -> Option<Interval> {
        let height = die.size().height;
        let lowest = (low + die.min.y).max(self.wafer.usable_bottom());
        let highest = high + die.min.y;
        if lowest > highest {
            return None;
        }
        // The wafer is widest at its centre, and the die's edge that lies further from there limits
        // it.
        let bottom = (-height / 2).clamp(lowest, highest);
        let top = bottom + height;
        let reach = self
            .wafer
            .usable_reach(if -bottom > top { bottom } else { top })?;
        Some((-reach - die.min.x, reach - die.max.x))
    }
}

/// Finds the offsets in an interval that lie within none of the barred ones, which must be sorted.
fn spans_between(
    (mut first, last): Interval,
    barred: &[Interval],
    snap: Nm,
    mut found: impl FnMut(Span),
) {
    for &(until, again) in barred.iter().chain(&[(last, last)]) {
        let first_step = -(-first).div_euclid(snap);
        let last_step = until.min(last).div_euclid(snap);
        if first_step <= last_step {
            found((first_step, last_step));
        }
        first = first.max(again);
    }
}
