//! Finds the offset of the lattice of shots on a wafer that gives the best yield.
//!
//! A shot is one exposure of the plate, and shots repeat at the *pitch*. So only offsets within one
//! pitch differ, in steps of `Rules::cut_grid`. The best yield has the most good chips of the
//! scarcest die relative to its demand, and then the most good chips in all (`counts.rs`).
//!
//! The method is best-first branch and bound on the y offset, with a sweep over x:
//!
//! 1. Take the range of y offsets with the highest bound. Stop if that bound is no better than the
//!    best yield so far, or if the work is used up.
//! 2. Find the best x for the y in the range's middle. Each die in each row of shots is good in a
//!    few intervals of x, so a sweep over their ends finds the best x exactly.
//! 3. Bound the ranges below and above the middle by the same sweep, but let each die in each row
//!    choose its own y within the range. No single y can then yield more.

use super::counts::{ChipCounts, Yield};
use dicegrid_model::{
    Axis, Job, Lattice, Mark, Monitor, Nm, Placement, Plate, Point, Rect, Result, Size, Wafer,
};
use std::{cmp::Reverse, collections::BinaryHeap};

/// The first and the last of a range of offsets, in steps of `Rules::cut_grid`.
type Span = (i64, i64);
/// The least and the greatest of a range of coordinates, in nm.
type Interval = (Nm, Nm);

/// A range of y offsets that is still to be searched. The highest bound is taken first, and of
/// equals the longest range, so that the offset ends up well inside a good range.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// A yield that no offset in the range exceeds.
    bound: Yield,
    /// The number of offsets in the range.
    length: i64,
    /// The first offset of the range. The lowest wins a tie.
    first: Reverse<i64>,
}

/// Returns the corner of one shot of the best lattice found within `work`, or of the lattice that
/// the job prescribes. `demands` has each die on the plate, in the order of the job, with the chips
/// that are wanted of it.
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
    let mut search = OffsetSearch::new(job, wafer, plate, demands);
    let mut best = Yield::default();
    let mut offset = Point::default();
    let branch = |bound, (first, last): Span| Branch {
        bound,
        length: last - first + 1,
        first: Reverse(first),
    };
    let all = (0, search.pitch.height / snap - 1);
    let mut open = BinaryHeap::from([branch(Yield::UNBEATABLE, all)]);
    while let Some(range) = open.pop() {
        if range.bound <= best || search.work > work {
            break;
        }
        monitor.check_running()?;
        let Reverse(first) = range.first;
        let middle = first + range.length / 2;
        let (found, x) = search.sweep((middle, middle));
        if found > best {
            best = found;
            offset = Point::new(x * snap, middle * snap);
        }
        for half in [(first, middle - 1), (middle + 1, first + range.length - 1)] {
            if half.0 <= half.1 {
                let (bound, _) = search.sweep(half);
                open.push(branch(bound, half));
            }
        }
    }
    Ok(offset)
}

/// What the sweeps need to know of one plate and its wafer.
struct OffsetSearch<'a> {
    job: &'a Job,
    wafer: &'a Wafer,
    /// The notch and the areas to keep out of.
    obstacles: Vec<Rect>,
    /// The plate's outline, relative to the corner of a shot.
    outline: Rect,
    pitch: Size,
    /// The outline of each copy on the plate, with its die's index into `demands`, called its kind.
    dies: Vec<(Rect, usize)>,
    /// The chips that are wanted of each kind.
    demands: Vec<f64>,
    /// The work done so far: one unit for each copy in each row of shots.
    work: u64,
}

impl<'a> OffsetSearch<'a> {
    /// Collects the plate's dies and the wafer's obstacles.
    fn new(job: &'a Job, wafer: &'a Wafer, plate: &Plate, demands: &[(usize, f64)]) -> Self {
        let kind_of = |die: usize| demands.partition_point(|&(other, _)| other < die);
        let with_kind = |placed: &Placement| (placed.outline, kind_of(placed.die));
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
            dies: plate.dies.iter().map(with_kind).collect(),
            demands: demands.iter().map(|&(_, chips)| chips).collect(),
            work: 0,
        }
    }

    /// Returns the best yield and its x offset, if each die in each row of shots could choose its
    /// own y offset in `ys`. That is exact for a single y, and an upper bound otherwise.
    fn sweep(&mut self, ys: Span) -> (Yield, i64) {
        let period = self.pitch.width / self.job.rules.cut_grid();
        let mut counts = vec![0; self.demands.len()];
        let mut changes = Vec::new();
        self.good_spans(ys, |kind, (first, last)| {
            // Shots repeat along x, so the span is taken modulo the period. Each whole period is a
            // good chip at every offset, and the rest is one from `start` up to `end`.
            let start = first.rem_euclid(period);
            let end = (last + 1).rem_euclid(period);
            counts[kind] += (last + 1 - first) / period + i64::from(end < start);
            changes.extend([(start, kind as u32, 1), (end, kind as u32, -1i32)]);
        });
        changes.sort_unstable_by_key(|&(at, ..)| at);

        // Sweep over x. Of equal yields the widest stretch of offsets wins, and its middle is
        // taken.
        let mut chips = ChipCounts::new(&self.demands, counts);
        let mut best = (Yield::default(), 0, 0);
        let mut from = 0;
        for (at, kind, change) in changes.into_iter().chain([(period, 0, 0)]) {
            if at > from {
                best = best.max((chips.current_yield(), at - from, (from + at - 1) / 2));
                from = at;
            }
            chips.add(kind as usize, change.into());
        }
        let (best_yield, _, middle) = best;
        (best_yield, middle)
    }

    /// Calls `found` with the kind and each span of x in which a copy is good, for every copy in
    /// every row of shots. The x is that of the shot's corner. Shots that touch a mark, or have too
    /// few good dies to be exposed, do not count.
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

    /// Returns the x of a shot's corner at which a die lies within the wafer's usable area, for
    /// the best y from `low` to `high`. Returns `None` if the die is outside at all those y.
    fn corners_for(&self, die: Rect, low: Nm, high: Nm) -> Option<Interval> {
        let height = die.size().height;
        let usable = self.wafer.usable_box();
        let lowest = (low + die.min.y).max(usable.min.y);
        let highest = (high + die.min.y).min(usable.max.y - height);
        if lowest > highest {
            return None;
        }
        // The wafer is widest at its centre, and the die's edge that lies further from there limits
        // it.
        let bottom = (-height / 2).clamp(lowest, highest);
        let top = bottom + height;
        let far_edge = if -bottom > top { bottom } else { top };
        let half_chord = self.wafer.usable_reach(far_edge)?;
        let left = usable.min.x.max(-half_chord);
        let right = usable.max.x.min(half_chord);
        Some((left - die.min.x, right - die.max.x))
    }
}

/// Returns, for each obstacle, the open interval of x in which a shot's corner makes `part` of the
/// plate overlap it. An obstacle counts only if it is in the way for every y from `low` to `high`.
fn barred_by(obstacles: &[Rect], part: Rect, low: Nm, high: Nm) -> impl Iterator<Item = Interval> {
    let is_level = move |obstacle: &&Rect| {
        obstacle.min.y < low + part.max.y && high + part.min.y < obstacle.max.y
    };
    let interval =
        move |obstacle: &Rect| (obstacle.min.x - part.max.x, obstacle.max.x - part.min.x);
    obstacles.iter().filter(is_level).map(interval)
}

/// Cuts the spans down to the parts in which at least `least` of them overlap.
fn shared_by(least: usize, spans: &[(usize, Span)]) -> Vec<(usize, Span)> {
    // Sweep over the spans' ends, to find where enough of them are open.
    let ends_of = |&(_, (first, last)): &(usize, Span)| [(first, true), (last + 1, false)];
    let mut ends: Vec<(i64, bool)> = spans.iter().flat_map(ends_of).collect();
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
    // Intersect each span with those stretches.
    let mut parts = Vec::new();
    for &(kind, (first, last)) in spans {
        let clip = |&(from, to): &Span| (first.max(from), last.min(to));
        let overlaps = shared.iter().map(clip).filter(|(from, to)| from <= to);
        parts.extend(overlaps.map(|span| (kind, span)));
    }
    parts
}

/// Calls `found` with each span of offsets in an interval that avoids all the `barred` intervals.
/// Those are open, and must be sorted.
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
