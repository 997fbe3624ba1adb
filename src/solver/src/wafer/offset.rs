//! Where to put the lattice of shots: branch and bound on the y offset, with an exact sweep over x
//! for each range.

use super::tally::{Harvest, Tally};
use dicegrid_model::{
    Axis, Job, Lattice, Mark, Monitor, Nm, Plate, Point, Rect, Result, Size, Wafer,
};
use std::{cmp::Reverse, collections::BinaryHeap};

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
    wafer: &Wafer,
    plate: &Plate,
    demands: &[(usize, f64)],
    work: u64,
    monitor: &dyn Monitor,
) -> Result<Point> {
    let snap = job.rules.cut_grid();
    if let Some(offset) = wafer.offset {
        return Ok(offset.corner(plate.outline(), snap));
    }
    let mut stepper = Stepper::new(job, wafer, plate, demands);
    let mut best = Harvest::default();
    let mut offset = Point::default();
    let mut open = BinaryHeap::from([Branch {
        promise: Harvest::UNBEATABLE,
        length: stepper.pitch.height / snap,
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
        monitor.check_running()?;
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
    wafer: &'a Wafer,
    /// The notch and the areas to keep out of.
    obstacles: Vec<Rect>,
    outline: Rect,
    pitch: Size,
    /// Each outline with its index into `demands`.
    dies: Vec<(Rect, usize)>,
    demands: Vec<f64>,
    work: u64,
}

impl<'a> Stepper<'a> {
    fn new(job: &'a Job, wafer: &'a Wafer, plate: &Plate, demands: &[(usize, f64)]) -> Self {
        let kind_of = |die: usize| demands.partition_point(|&(other, _)| other < die);
        // No die is good below the notch either, and a deeper obstacle bars more offsets at once.
        let deepened = |notch: Rect| Rect {
            min: Point::new(notch.min.x, -Size::UNLIMITED.height),
            ..notch
        };
        let notch = wafer.notch_box().map(deepened);
        Self {
            job,
            wafer,
            obstacles: wafer.keep_out.iter().copied().chain(notch).collect(),
            outline: plate.outline(),
            pitch: wafer.pitch_for(plate.outline()),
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
        let period = self.pitch.width / self.job.rules.cut_grid();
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
        let snap = self.job.rules.cut_grid();
        let least_good = self.wafer.least_good_of(self.dies.len());
        let marks: Vec<Rect> = self.job.rules.marks.iter().map(Mark::outline).collect();
        let mut barred = Vec::new();
        let mut spans = Vec::new();
        let lattice = Lattice::through(Point::default(), self.pitch);
        for row in lattice.indices_across(self.wafer, Axis::Y) {
            let [low, high] = [ys.0, ys.1].map(|step| step * snap + row * self.pitch.height);
            let under_marks: Vec<Interval> = barred_by(&marks, self.outline, low, high).collect();
            for &(die, kind) in &self.dies {
                let Some(corners) = self.corners_for(die, low, high) else {
                    continue;
                };
                barred.clone_from(&under_marks);
                barred.extend(barred_by(&self.obstacles, die, low, high));
                barred.sort_unstable();
                spans_between(corners, &barred, snap, |span| spans.push((kind, span)));
            }
            if least_good > 1 {
                spans = shared_by(least_good, &spans);
            }
            spans.drain(..).for_each(|(kind, span)| found(kind, span));
            self.work += self.dies.len() as u64;
        }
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

/// Between which x of a shot's corner a part of the plate overlaps each obstacle, wherever that
/// corner lies from `low` to `high`.
fn barred_by(obstacles: &[Rect], part: Rect, low: Nm, high: Nm) -> impl Iterator<Item = Interval> {
    let is_level = move |obstacle: &&Rect| {
        obstacle.min.y < low + part.max.y && high + part.min.y < obstacle.max.y
    };
    let interval =
        move |obstacle: &Rect| (obstacle.min.x - part.max.x, obstacle.max.x - part.min.x);
    obstacles.iter().filter(is_level).map(interval)
}

/// The parts of the dies' spans in which at least so many of them overlap.
fn shared_by(least: usize, spans: &[(usize, Span)]) -> Vec<(usize, Span)> {
    let ends = spans
        .iter()
        .flat_map(|&(_, (first, last))| [(first, true), (last + 1, false)]);
    let mut ends: Vec<(i64, bool)> = ends.collect();
    ends.sort_unstable();
    let mut shared = Vec::new();
    let mut depth = 0;
    let mut start = 0;
    for (at, opens) in ends {
        if opens {
            depth += 1;
        }
        if depth == least {
            match opens {
                true => start = at,
                false => shared.push((start, at - 1)),
            }
        }
        if !opens {
            depth -= 1;
        }
    }
    let within = |&(kind, (first, last)): &(usize, Span)| {
        let clipped = shared
            .iter()
            .map(move |&(from, to)| (first.max(from), last.min(to)));
        clipped
            .filter(|(first, last)| first <= last)
            .map(move |span| (kind, span))
    };
    spans.iter().flat_map(within).collect()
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
