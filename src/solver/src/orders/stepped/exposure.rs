//! The shots at one offset, made ready for counting the good chips of many cells.
//!
//! Only the final count must be exact, so this one errs on the safe side where that is quicker: the
//! rim is rounded in, the notch counts as a flat, and a complete shot must hold all its cells.

use crate::orders::problem::OrderProblem;
use dicegrid_model::{Nm, Point, Rect, Size, Wafer};
use wide::f32x4;

/// Shots are tested this many at a time.
const LANES: usize = 4;
/// This covers the rounding of short floats.
const ROUNDING: f64 = 2e-6;

#[derive(Clone, Default)]
pub struct Exposure {
    /// The shots that are good wherever a die lies.
    whole: u32,
    /// The corners of the shots that the rim crosses. Far-off ones make up the last lanes.
    xs: Vec<f32>,
    ys: Vec<f32>,
    /// The corners of the shots that reach into an area to keep out of. They are counted exactly.
    obstructed: Vec<Point>,
    /// The usable radius, squared.
    reach: f64,
    floor: f64,
}

impl Exposure {
    /// Gives the number of shots that it has looked at.
    pub fn set(&mut self, problem: &OrderProblem, grid: Size, offset: Point) -> usize {
        let wafer = problem.wafer;
        let rules = &problem.job.rules;
        let outline = rules.frame.margins.around(grid);
        let pitch = wafer.pitch_for(outline);
        let radius = problem.radius();
        self.reach = radius * radius;
        self.floor = wafer.usable_bottom().max(wafer.bottom() + wafer.notch) as f64;
        self.whole = 0;
        self.xs.clear();
        self.ys.clear();
        self.obstructed.clear();

        let inset = rules.street.half();
        let across = |offset: Nm, pitch: Nm| {
            let first = offset - (offset + radius as Nm + pitch).div_euclid(pitch) * pitch;
            (first..radius as Nm).step_by(pitch as usize)
        };
        // The least and the greatest distance from the centre, squared.
        let extremes = |start: Nm, side: Nm, inset: Nm| {
            let low = (start + inset) as f64;
            let high = (start + side - inset) as f64;
            (low.max(-high).max(0.0).powi(2), high.max(-low).powi(2))
        };
        let mut looks = 0;
        for y in across(offset.y, pitch.height) {
            let (near_y, far_y) = extremes(y, grid.height, inset.y);
            let is_above_floor = (y + inset.y) as f64 >= self.floor;
            for x in across(offset.x, pitch.width) {
                looks += 1;
                let (near_x, far_x) = extremes(x, grid.width, inset.x);
                let corner = Point::new(x, y);
                if rules.has_mark_on(outline.moved(corner)) {
                    continue;
                }
                let is_obstructed = wafer
                    .keep_out
                    .iter()
                    .any(|zone| zone.overlaps(Rect::at(corner, grid)));
                let may_be_partial = near_x + near_y < self.reach && !wafer.complete_shots;
                if is_obstructed {
                    self.obstructed.extend(may_be_partial.then_some(corner));
                } else if is_above_floor && far_x + far_y <= self.reach {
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
        looks
    }

    /// Leaves out the shots in which too few of these dies are good. Gives the number of its looks.
    pub fn drop_emptier_shots(&mut self, wafer: &Wafer, dies: &[Rect]) -> usize {
        let least = wafer.min_dies_per_shot as usize;
        let is_full_enough = |corner: &Point| {
            let mut good = dies.iter().filter(|die| wafer.holds(die.moved(*corner)));
            good.nth(least - 1).is_some()
        };
        if dies.len() < least {
            self.whole = 0;
        }
        self.obstructed.retain(is_full_enough);
        for (x, y) in self.xs.iter_mut().zip(&self.ys) {
            if x.is_finite() && !is_full_enough(&Point::new(*x as Nm, *y as Nm)) {
                *x = f32::INFINITY;
            }
        }
        self.partial_shots() * dies.len()
    }

    /// The good chips of a die with this outline on the plate: as it lies, moved right by `slack`,
    /// moved up, and moved both ways.
    pub fn chips(&self, wafer: &Wafer, outline: Rect, slack: Size) -> [u32; 4] {
        let half_width = outline.size().width as f32 / 2.0;
        let half_height = outline.size().height as f32 / 2.0;
        let left = outline.min.x as f32 + half_width;
        let low = outline.min.y as f32 + half_height;
        let right = left + slack.width as f32;
        let high = low + slack.height as f32;
        let reach = f32x4::splat((self.reach * (1.0 - ROUNDING)) as f32);
        let lowest = f32x4::splat((self.floor + ROUNDING * self.floor.abs()) as f32 + half_height);
        // These take the die's centre. Of the squared radius, it needs some for x and leaves some
        // by y.
        let needs = |x: f32x4| (x.abs() + half_width) * (x.abs() + half_width);
        let leaves = |y: f32x4| {
            let far = y.abs() + half_height;
            (reach - far * far) & y.simd_ge(lowest)
        };

        let mut counts = [f32x4::ZERO; 4];
        let shots = self.xs.as_chunks().0.iter().zip(self.ys.as_chunks().0);
        for (&xs, &ys) in shots {
            let across = [
                needs(f32x4::from_array(xs) + left),
                needs(f32x4::from_array(xs) + right),
            ];
            let up = [
                leaves(f32x4::from_array(ys) + low),
                leaves(f32x4::from_array(ys) + high),
            ];
            for (corner, count) in counts.iter_mut().enumerate() {
                *count += across[corner % 2].simd_le(up[corner / 2]) & f32x4::ONE;
            }
        }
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

    /// A shot that is counted exactly takes as long as many others.
    pub fn partial_shots(&self) -> usize {
        self.xs.len() + LANES * LANES * self.obstructed.len()
    }
}
