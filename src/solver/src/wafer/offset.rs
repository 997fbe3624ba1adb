//! Where to put the lattice of shots: branch and bound on the y offset, with an exact sweep over x for each range.

use dicegrid_model::{Job, Monitor, Nm, Plate, Point, Rect, Result, Size, Wafer};
use std::{borrow::Cow, cmp::Reverse, collections::BinaryHeap};

/// Rows of dies that all plates together may look at. Usual plates are settled with a small part of it.
pub const WORK: u64 = 6_000_000;

/// More is better: the scarcest die's good chips over its demand, as the bits of that float, then all good chips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Harvest(u64, i64);

/// The first and the last of some offsets, in steps of the manufacturing grid.
type Span = (i64, i64);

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

/// `demands` gives each die on the plate, in order, with the chips wanted of it.
pub fn best(
    job: &Job,
    wafer: Wafer,
    plate: &Plate,
    demands: &[(usize, f64)],
    work: u64,
    monitor: &dyn Monitor,
) -> Result<Point> {
    let kind_of = |die: usize| demands.partition_point(|demand| demand.0 < die);
    let dies = plate
        .dies
        .iter()
        .map(|placement| (placement.outline, kind_of(placement.die)))
        .collect();
    let demands = demands.iter().map(|demand| demand.1).collect();
    let mut stepper = Stepper {
        job,
        wafer,
        notch: wafer.notch_box(),
        size: plate.size(),
        dies,
        demands,
        work: 0,
    };
    let snap = job.rules.snap;

    let mut best = Harvest::default();
    let mut offset = Point::default();
    // Of equal promises the widest range comes first, so that the offset lies well inside a good range.
    let mut open =
        BinaryHeap::from([(Harvest(u64::MAX, 0), plate.size().height / snap, Reverse(0))]);
    while let Some((promise, length, Reverse(first))) = open.pop() {
        if promise <= best || stepper.work > work {
            break;
        }
        monitor.go_on()?;
        let middle = first + length / 2;
        let (harvest, x) = stepper.sweep((middle, middle));
        if harvest > best {
            (best, offset) = (harvest, Point::new(x * snap, middle * snap));
        }
        for (first, last) in [(first, middle - 1), (middle + 1, first + length - 1)] {
            if first <= last {
                open.push((
                    stepper.sweep((first, last)).0,
                    last - first + 1,
                    Reverse(first),
                ));
            }
        }
    }
    Ok(offset)
}

impl Stepper<'_> {
    /// The best x offset if every row of dies could choose its own y offset in the span. For one y it is exact.
    fn sweep(&mut self, ys: Span) -> (Harvest, i64) {
        let period = self.size.width / self.job.rules.snap;
        let mut counts = vec![0; self.demands.len()];
        let mut changes = Vec::new();
        self.good_spans(ys, |kind, (first, last)| {
            // The span is wound round the period: whole turns count for every offset, the rest for some.
            let start = first.rem_euclid(period);
            let end = (last + 1).rem_euclid(period);
            counts[kind] += (last + 1 - first) / period + i64::from(end < start);
            changes.extend([(start, kind as u32, 1), (end, kind as u32, -1i32)]);
        });
        changes.sort_unstable_by_key(|change| change.0);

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
        (best.0, best.2)
    }

    /// For each die in each row of shots, the x of the shots' corners at which it is good.
    fn good_spans(&mut self, ys: Span, mut found: impl FnMut(usize, Span)) {
        let (snap, Size { width, height }) = (self.job.rules.snap, self.size);
        let rows = self.wafer.diameter / 2 / height;
        for row in -rows - 2..=rows {
            let low = ys.0 * snap + row * height;
            let high = ys.1 * snap + row * height;
            let marks = self.job.rules.marks.iter().map(|mark| mark.outline());
            let marks = marks.filter(|mark| mark.min.y < low + height && high < mark.max.y);
            let mut barred: Vec<(Nm, Nm)> =
                marks.map(|mark| (mark.min.x - width, mark.max.x)).collect();
            if self.wafer.complete_shots {
                barred.extend(
                    self.dies
                        .iter()
                        .filter_map(|die| self.barred_by_notch(die.0, high)),
                );
            }
            barred.sort_unstable();
            let own = |die: Rect| self.corners_for(die, low, high);
            let narrowed = |(first, last): (Nm, Nm), die: &(Rect, usize)| {
                own(die.0).map(|own| (first.max(own.0), last.min(own.1)))
            };
            let common = self
                .wafer
                .complete_shots
                .then(|| self.dies.iter().try_fold((Nm::MIN, Nm::MAX), narrowed));
            for &(die, kind) in &self.dies {
                let Some((mut first, last)) = common.unwrap_or_else(|| own(die)) else {
                    continue;
                };
                let mut barred = Cow::from(&barred);
                if let Some(notch) = self.barred_by_notch(die, high).filter(|_| common.is_none()) {
                    barred.to_mut().push(notch);
                    barred.to_mut().sort_unstable();
                }
                for &(until, again) in barred.iter().chain(&[(last, last)]) {
                    let span = (-(-first).div_euclid(snap), until.min(last).div_euclid(snap));
                    if span.0 <= span.1 {
                        found(kind, span);
                    }
                    first = first.max(again);
                }
            }
            self.work += self.dies.len() as u64;
        }
    }

    /// Between which x of a shot's corner a die lies on the notch, even with the corner as high as `high`.
    fn barred_by_notch(&self, die: Rect, high: Nm) -> Option<(Nm, Nm)> {
        let notch = self
            .notch
            .filter(|notch| (notch.min.y..notch.max.y).contains(&(high + die.min.y)))?;
        Some((notch.min.x - die.max.x, notch.max.x - die.min.x))
    }

    /// The least and the greatest x of a shot's corner at which a die is good, for the best y in `low..=high`.
    fn corners_for(&self, die: Rect, low: Nm, high: Nm) -> Option<(Nm, Nm)> {
        let height = die.size().height;
        let lowest = (low + die.min.y).max(self.wafer.usable_bottom());
        let highest = high + die.min.y;
        let bottom = (lowest <= highest).then(|| (-height / 2).clamp(lowest, highest))?;
        let reach = self.wafer.usable_reach(if -bottom > bottom + height {
            bottom
        } else {
            bottom + height
        })?;
        Some((-reach - die.min.x, reach - die.max.x))
    }
}

/// Good chips by kind, with the scarcest kept in a tournament tree.
struct Tally<'a> {
    demands: &'a [f64],
    counts: Vec<i64>,
    total: i64,
    tree: Vec<f64>,
}

impl<'a> Tally<'a> {
    fn new(demands: &'a [f64], counts: Vec<i64>) -> Self {
        let mut tally = Self {
            demands,
            total: counts.iter().sum(),
            tree: vec![f64::INFINITY; 2 * counts.len()],
            counts,
        };
        (0..demands.len()).for_each(|kind| tally.add(kind, 0));
        tally
    }

    fn add(&mut self, kind: usize, change: i64) {
        self.counts[kind] += change;
        self.total += change;
        let mut node = self.counts.len() + kind;
        self.tree[node] = self.counts[kind] as f64 / self.demands[kind];
        while node > 1 {
            self.tree[node / 2] = self.tree[node].min(self.tree[node ^ 1]);
            node /= 2;
        }
    }

    fn harvest(&self) -> Harvest {
        Harvest(self.tree[1].to_bits(), self.total)
    }
}
