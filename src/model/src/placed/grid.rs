//! Finds the one grid that cuts apart dies whose places are given.
//!
//! On each axis, a die with its half streets covers a span. No cut may run through a span, so spans
//! that overlap must share a column or a row. Merging them gives the *bands*, which are the narrowest
//! possible lines. A grid exists unless two dies then share both their column and their row.

use crate::{Axis, Error, Grid, Job, Nm, Placement, Plate, Point, Rect, Result};
use crate::{ceil_to, check, floor_to, in_um};
use std::collections::HashMap;

/// A range of coordinates on one axis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Span {
    start: Nm,
    end: Nm,
}

/// Gives a plate the grid that cuts its dies apart, or explains why none does.
pub fn with_grid(job: &Job, plate: &Plate) -> Result<Plate> {
    let finder = GridFinder::new(job, &plate.dies);
    if let Some(conflict) = finder.conflict() {
        let message = format!(
            "no one grid cuts these dies apart: {conflict}. Cut some cells again with `dicing: blocks` \
             (--dicing blocks), or saw the wafers in several ways with `dicing: plans` (--dicing plans)"
        );
        return Err(Error::input("at", message));
    }
    let [fewest_cuts, smallest_chips] = finder.grids(Rect::at(Point::default(), plate.size));
    let with_lines = |grid| Plate {
        grid: Some(grid),
        ..plate.clone()
    };
    let fewest_cuts = with_lines(fewest_cuts);
    let is_allowed = check::plate::faults_by_itself(job, &fewest_cuts).is_empty();
    Ok(match is_allowed {
        true => fewest_cuts,
        false => with_lines(smallest_chips),
    })
}

/// Finds the lines of a grid for some copies, or the reason why there is none.
pub struct GridFinder<'a> {
    job: &'a Job,
    copies: &'a [Placement],
    /// The bands on x and on y, rising.
    bands: [Vec<Span>; 2],
}

impl<'a> GridFinder<'a> {
    pub fn new(job: &'a Job, copies: &'a [Placement]) -> Self {
        let mut finder = Self {
            job,
            copies,
            bands: Default::default(),
        };
        finder.bands = Axis::BOTH.map(|axis| finder.merged_spans(axis));
        finder
    }

    /// Describes two dies that keep any grid from cutting the copies apart, if there are such.
    pub fn conflict(&self) -> Option<String> {
        self.shared_cell().or_else(|| self.oversized_line())
    }

    /// Returns two grids that divide this area around the copies. The first has one cut in the middle of
    /// each narrow gap. That makes the chips larger, which the job may forbid, so the second cuts as near to
    /// the dies as the saw can.
    pub fn grids(&self, area: Rect) -> [Grid; 2] {
        let min_index = self.job.rules.saw.min_index;
        [Grid::LEAST_EMPTY_LINE.max(min_index), min_index].map(|least_empty_line| {
            let [columns, rows] = Axis::BOTH.map(|axis| self.lines(axis, area, least_empty_line));
            Grid { columns, rows }
        })
    }

    /// Returns the span of a copy with its half streets.
    fn span(&self, copy: &Placement, axis: Axis) -> Span {
        let half_street = (self.job.rules.street.on(axis) + 1) / 2;
        Span {
            start: copy.outline.min.on(axis) - half_street,
            end: copy.outline.max.on(axis) + half_street,
        }
    }

    fn merged_spans(&self, axis: Axis) -> Vec<Span> {
        let mut spans = Vec::from_iter(self.copies.iter().map(|copy| self.span(copy, axis)));
        spans.sort_unstable();
        let mut bands: Vec<Span> = Vec::new();
        for span in spans {
            match bands.last_mut() {
                Some(band) if span.start < band.end => band.end = band.end.max(span.end),
                _ => bands.push(span),
            }
        }
        bands
    }

    fn band_of(&self, copy: &Placement, axis: Axis) -> Span {
        let bands = &self.bands[axis as usize];
        bands[bands.partition_point(|band| band.end <= copy.outline.min.on(axis))]
    }

    /// Returns the sizes of the lines on an axis. Gaps of at least `least_empty_line` get two cuts.
    fn lines(&self, axis: Axis, area: Rect, least_empty_line: Nm) -> Vec<Nm> {
        let step = self.job.rules.cut_grid();
        let mut end_before = area.min.on(axis);
        let mut cuts = vec![end_before];
        for (index, band) in self.bands[axis as usize].iter().enumerate() {
            let [after_last, before_this] = [ceil_to(end_before, step), floor_to(band.start, step)];
            if before_this - after_last >= least_empty_line {
                cuts.extend([after_last, before_this]);
            } else if index > 0 {
                cuts.push(floor_to((after_last + before_this) / 2, step));
            }
            end_before = band.end;
        }
        let [after_last, end] = [ceil_to(end_before, step), area.max.on(axis)];
        cuts.extend((end - after_last >= least_empty_line).then_some(after_last));
        cuts.push(end);
        cuts.dedup();
        cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    /// Describes two dies that no cut can part, and the die that such a cut would run through.
    fn shared_cell(&self) -> Option<String> {
        let mut occupants = HashMap::new();
        let (one, other) = self.copies.iter().find_map(|copy| {
            let cell = Axis::BOTH.map(|axis| self.band_of(copy, axis).start);
            Some((occupants.insert(cell, copy)?, copy))
        })?;
        let orders = Axis::BOTH.map(|axis| [(axis, one, other), (axis, other, one)]);
        let hit = orders.as_flattened().iter().find_map(|&(axis, near, far)| {
            let cut = self.span(near, axis).end;
            let is_crossed = |copy: &&Placement| {
                let span = self.span(copy, axis);
                span.start < cut && cut < span.end
            };
            let crossed = self.copies.iter().find(is_crossed)?;
            (cut <= self.span(far, axis).start).then_some([near, far, crossed])
        });
        Some(
            match hit.map(|copies| copies.map(|copy| self.describe(copy))) {
                Some([near, far, crossed]) => format!(
                    "{near} and {crossed} are in conflict, since the cut that parts the first from \
                 {far} would run through the second or its street"
                ),
                // A street of an odd number of nanometres has no middle that a cut can take.
                None => format!(
                    "{} and {} leave no room for a cut",
                    self.describe(one),
                    self.describe(other)
                ),
            },
        )
    }

    /// Describes a die whose column or row another die makes larger than its `max_oversize` allows.
    fn oversized_line(&self) -> Option<String> {
        let rules = &self.job.rules;
        let describe = |(copy, axis): (&Placement, Axis)| {
            let most = rules.oversize_of(&self.job.dies[copy.die])?;
            let (own, band) = (self.span(copy, axis), self.band_of(copy, axis));
            let oversize = (band.end - band.start) - (own.end - own.start);
            if oversize <= most {
                return None;
            }
            let is_in_conflict = |other: &&Placement| {
                let span = self.span(other, axis);
                let overlaps = span.start < own.end && own.start < span.end;
                overlaps && (span.start < own.start || own.end < span.end)
            };
            let other = self.copies.iter().find(is_in_conflict)?;
            Some(format!(
                "{} and {} are in conflict, since a cut beside the first would run through the \
                 second. Without that cut the chip is {} µm too large, where `max_oversize` allows \
                 {} µm",
                self.describe(copy),
                self.describe(other),
                in_um(oversize),
                in_um(most)
            ))
        };
        let on_both_axes = |copy| Axis::BOTH.map(|axis| (copy, axis));
        self.copies.iter().flat_map(on_both_axes).find_map(describe)
    }

    /// Names a copy with its place as the job gives it.
    fn describe(&self, copy: &Placement) -> String {
        let place: Point = copy.outline.min + self.job.origin_of_places();
        format!("`{}` at {place}", self.job.dies[copy.die].name)
    }
}
