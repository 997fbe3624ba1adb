//! Counts quickly in how many shots a die on a stepped plate is good.
//!
//! A *shot* is one exposure of the plate on the wafer. The search asks about many dies at the same
//! offset, so the shots are classified once:
//!
//! 1. A *whole* shot is good for every die. Only their number is kept.
//! 2. A *partial* shot is crossed by the rim or a straight edge. A die is tested in four of them at once,
//!    with SIMD instructions on `f32`.
//! 3. An *obstructed* shot overlaps an area to keep out of. A die gets the exact test there.
//!
//! Shots on a mark or off the wafer are left out. Only the finished plate's count must be exact, so
//! this one errs low where that is quicker: the rim is rounded inwards, the notch counts as a flat,
//! and a complete shot must have all its cells good, even empty ones.

use crate::orders::problem::OrderProblem;
use dicegrid_model::{Axis, Nm, Point, Rect, Size, Wafer};
use wide::f32x4;

/// The number of partial shots that are tested at once.
const LANES: usize = 4;
/// The relative margin that keeps the rounding of `f32` from making a bad die seem good.
const ROUNDING: f64 = 2e-6;

/// The classified shots of one plate at one offset. Coordinates are from the wafer's centre.
#[derive(Clone, Default)]
pub struct ChipCounter {
    /// The number of whole shots.
    whole: u32,
    /// The x of each partial shot's lower left corner. Infinite entries, where no die is good, fill
    /// the list up to a multiple of [`LANES`].
    xs: Vec<f32>,
    /// The y of each of those corners.
    ys: Vec<f32>,
    /// The lower left corners of the obstructed shots.
    obstructed: Vec<Point>,
    /// The square of the usable radius.
    radius_squared: f64,
    /// The box that good dies lie in. It ends above both the flat and the notch.
    usable_box: Rect,
}

impl ChipCounter {
    /// Classifies the shots of a grid of this size, one of which has its lower left corner at
    /// `offset`. Returns the number of shots that it looked at, as a measure of work.
    pub fn set_shots(&mut self, problem: &OrderProblem, grid: Size, offset: Point) -> usize {
        let (rules, wafer) = (&problem.job.rules, problem.wafer);
        let outline = rules.frame.margins.around(grid);
        let pitch = wafer.pitch_for(outline);
        let radius = problem.radius();
        self.radius_squared = radius * radius;
        self.usable_box = wafer.usable_box();
        self.usable_box.min.y = wafer.usable_bottom().max(wafer.bottom() + wafer.notch);
        self.whole = 0;
        self.xs.clear();
        self.ys.clear();
        self.obstructed.clear();

        // Yields where the shots start on one axis, across the whole wafer.
        let starts = |offset: Nm, pitch: Nm| {
            let first = offset - (offset + radius as Nm + pitch).div_euclid(pitch) * pitch;
            (first..radius as Nm).step_by(pitch as usize)
        };
        // Returns the least and the greatest squared distance from the centre of a shot's dies.
        let extremes = |start: Nm, side: Nm, inset: Nm| {
            let low = (start + inset) as f64;
            let high = (start + side - inset) as f64;
            (low.max(-high).max(0.0).powi(2), high.max(-low).powi(2))
        };
        let inset = rules.street.half();
        let mut shots = 0;
        for y in starts(offset.y, pitch.height) {
            let (near_y, far_y) = extremes(y, grid.height, inset.y);
            for x in starts(offset.x, pitch.width) {
                shots += 1;
                let (near_x, far_x) = extremes(x, grid.width, inset.x);
                let corner = Point::new(x, y);
                if rules.has_mark_on(outline.moved(corner)) {
                    continue;
                }
                let shot = Rect::at(corner, grid);
                let of_dies = Rect::between(shot.min + inset, shot.max - inset);
                let is_on_wafer =
                    near_x + near_y < self.radius_squared && self.usable_box.overlaps(of_dies);
                let may_be_partial = is_on_wafer && !wafer.complete_shots;
                if wafer.keep_out.iter().any(|zone| zone.overlaps(shot)) {
                    self.obstructed.extend(may_be_partial.then_some(corner));
                } else if self.usable_box.contains(of_dies) && far_x + far_y <= self.radius_squared
                {
                    self.whole += 1;
                } else if may_be_partial {
                    self.xs.push(x as f32);
                    self.ys.push(y as f32);
                }
            }
        }
        for corners in [&mut self.xs, &mut self.ys] {
            corners.resize(corners.len().next_multiple_of(LANES), f32::INFINITY);
        }
        shots
    }

    /// Leaves out the shots in which fewer than `min_dies_per_shot` of these dies are good. Returns
    /// about the number of tests, as a measure of work.
    pub fn drop_sparse_shots(&mut self, wafer: &Wafer, dies: &[Rect]) -> usize {
        let least = wafer.min_dies_per_shot as usize;
        let has_enough = |corner: &Point| {
            let mut good = dies.iter().filter(|die| wafer.holds(die.moved(*corner)));
            good.nth(least - 1).is_some()
        };
        if dies.len() < least {
            self.whole = 0;
        }
        self.obstructed.retain(has_enough);
        for (x, y) in self.xs.iter_mut().zip(&self.ys) {
            if x.is_finite() && !has_enough(&Point::new(*x as Nm, *y as Nm)) {
                *x = f32::INFINITY;
            }
        }
        self.tests_per_die() * dies.len()
    }

    /// Counts the good chips of a die with this outline on the plate, in four positions: as it
    /// lies, moved right by `slack`, moved up by `slack`, and moved both ways.
    pub fn chips(&self, wafer: &Wafer, outline: Rect, slack: Size) -> [u32; 4] {
        // These are the coordinates of the die's centre on the plate, in those positions.
        let half_width = outline.size().width as f32 / 2.0;
        let half_height = outline.size().height as f32 / 2.0;
        let left = outline.min.x as f32 + half_width;
        let low = outline.min.y as f32 + half_height;
        let right = left + slack.width as f32;
        let high = low + slack.height as f32;

        // A die with its centre at (x, y) is good if its outer corner is within the rim, which is
        // `needed(x) <= available(y)`. Outside the box, too much is needed or nothing is available.
        let radius_squared = f32x4::splat((self.radius_squared * (1.0 - ROUNDING)) as f32);
        let is_in_box = |axis: Axis, half_side: f32| {
            let [low, high] =
                [self.usable_box.min, self.usable_box.max].map(|it| it.on(axis) as f64);
            // A die beyond the box is so by a whole nanometre, so half of one is free.
            let margin = ROUNDING * low.abs().max(high.abs()) - 0.5;
            let least = f32x4::splat((low + margin) as f32 + half_side);
            let most = f32x4::splat((high - margin) as f32 - half_side);
            move |centre: f32x4| centre.simd_ge(least) & centre.simd_le(most)
        };
        let is_x_in_box = is_in_box(Axis::X, half_width);
        let is_y_in_box = is_in_box(Axis::Y, half_height);
        let needed = |x: f32x4| {
            let far = x.abs() + half_width;
            is_x_in_box(x).select(far * far, f32x4::INFINITY)
        };
        let available = |y: f32x4| {
            let far = y.abs() + half_height;
            (radius_squared - far * far) & is_y_in_box(y)
        };

        // Count in the partial shots.
        let mut counts = [f32x4::ZERO; 4];
        for (&xs, &ys) in self.xs.as_chunks().0.iter().zip(self.ys.as_chunks().0) {
            let (xs, ys) = (f32x4::from_array(xs), f32x4::from_array(ys));
            let by_x = [needed(xs + left), needed(xs + right)];
            let by_y = [available(ys + low), available(ys + high)];
            for (corner, count) in counts.iter_mut().enumerate() {
                *count += by_x[corner % 2].simd_le(by_y[corner / 2]) & f32x4::ONE;
            }
        }

        // Add the whole shots and the obstructed ones.
        let mut chips: [u32; 4] =
            std::array::from_fn(|corner| self.whole + counts[corner].reduce_add() as u32);
        for &shot in &self.obstructed {
            for (chips, corner) in chips.iter_mut().zip(0..) {
                let shift = Point::new(corner % 2 * slack.width, corner / 2 * slack.height);
                *chips += u32::from(wafer.holds(outline.moved(shot + shift)));
            }
        }
        chips
    }

    /// Returns what counting one die costs, in tests of a partial shot. An obstructed shot takes as
    /// long as many of those.
    pub fn tests_per_die(&self) -> usize {
        self.xs.len() + LANES * LANES * self.obstructed.len()
    }
}
