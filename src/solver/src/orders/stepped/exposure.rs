//! The shots at one offset, made ready for counting the good chips of many cells.
//!
//! Only the final count must be exact, so this one errs on the safe side where that is quicker: the
//! rim is rounded in, the notch counts as a flat, and a complete shot must hold all its cells.

use crate::orders::catalogue::Catalogue;
use dicegrid_model::{Nm, Point, Rect, Size};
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
    /// The usable radius, squared.
    reach: f64,
    floor: f64,
}

impl Exposure {
    /// Gives the number of shots that it has looked at.
    pub fn set(&mut self, catalogue: &Catalogue, pitch: Size, offset: Point) -> usize {
        let wafer = catalogue.wafer;
        let rules = &catalogue.job.rules;
        let radius = catalogue.radius();
        self.reach = radius * radius;
        self.floor = wafer.usable_bottom().max(wafer.bottom() + wafer.notch) as f64;
        self.whole = 0;
        self.xs.clear();
        self.ys.clear();

        let inset = (rules.street / 2) as f64;
        let across = |offset: Nm, pitch: Nm| {
            let first = offset - (offset + radius as Nm + pitch).div_euclid(pitch) * pitch;
            (first..radius as Nm).step_by(pitch as usize)
        };
        // The least and the greatest distance from the centre, squared.
        let extremes = |start: Nm, side: Nm| {
            let low = start as f64 + inset;
            let high = (start + side) as f64 - inset;
            (low.max(-high).max(0.0).powi(2), high.max(-low).powi(2))
        };
        let mut looks = 0;
        for y in across(offset.y, pitch.height) {
            let (near_y, far_y) = extremes(y, pitch.height);
            let is_above_floor = y as f64 + inset >= self.floor;
            for x in across(offset.x, pitch.width) {
                looks += 1;
                let (near_x, far_x) = extremes(x, pitch.width);
                if rules.has_mark_on(Rect::at(Point::new(x, y), pitch)) {
                    continue;
                }
                if is_above_floor && far_x + far_y <= self.reach {
                    self.whole += 1;
                } else if near_x + near_y < self.reach && !wafer.complete_shots {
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

    /// The good chips of a die with this outline on the plate: as it lies, moved right by `slack`,
    /// moved up, and moved both ways.
    pub fn chips(&self, outline: Rect, slack: Size) -> [u32; 4] {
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
        std::array::from_fn(|corner| self.whole + counts[corner].reduce_add() as u32)
    }

    pub fn partial_shots(&self) -> usize {
        self.xs.len()
    }
}
