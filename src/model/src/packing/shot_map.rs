//! Shot maps, which say where a plate is exposed on a round wafer. The origin is the wafer's
//! centre.

use super::placement::Placement;
use crate::{Axis, Job, Nm, Point, Rect, Size, Wafer};
use std::ops::RangeInclusive;

/// The regular array of points at which a stepper can put the plate's origin. Each point has a
/// column and a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    /// The point of column 0 and row 0. It lies less than one pitch right of and above the centre.
    origin: Point,
    /// The distance from one column to the next, and from one row to the next.
    pub pitch: Size,
}

impl Lattice {
    /// Makes the lattice of this pitch that has a point at `corner`. The pitch must be positive.
    pub fn through(corner: Point, pitch: Size) -> Self {
        let [x, y] = Axis::BOTH.map(|axis| corner.on(axis).rem_euclid(pitch.on(axis)));
        Self {
            origin: Point::new(x, y),
            pitch,
        }
    }

    /// The x of a column, or the y of a row. Columns count to the right, and rows upwards.
    pub fn position(&self, axis: Axis, index: i64) -> Nm {
        self.origin.on(axis) + index * self.pitch.on(axis)
    }

    /// The point at which a column and a row cross.
    pub fn point(&self, column: i64, row: i64) -> Point {
        Point::new(self.position(Axis::X, column), self.position(Axis::Y, row))
    }

    /// Finds the column and the row of a point. Returns `None` if it is not on the lattice.
    pub fn locate(&self, point: Point) -> Option<[i64; 2]> {
        let index = |axis| point.on(axis).div_euclid(self.pitch.on(axis));
        let [column, row] = Axis::BOTH.map(index);
        (self.point(column, row) == point).then_some([column, row])
    }

    /// The columns or the rows in which a shot can touch the wafer, wherever the origin lies.
    pub fn indices_across(&self, wafer: &Wafer, axis: Axis) -> RangeInclusive<i64> {
        let to_the_rim = wafer.diameter / 2 / self.pitch.on(axis);
        // One more step is for the origin's offset, and one for the shot's own size.
        -to_the_rim - 2..=to_the_rim
    }
}

/// One exposure of a plate, at a point of the lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shot {
    pub column: i64,
    pub row: i64,
    /// Whether all its dies are good.
    pub complete: bool,
}

/// The shots of one plate on one wafer, and the good dies that they give.
#[derive(Clone, Debug, PartialEq)]
pub struct ShotMap {
    pub wafer: Wafer,
    pub lattice: Lattice,
    /// The shots that are exposed, in reading order: rows from the top, each from the left. A
    /// shot's number is its index plus one.
    pub shots: Vec<Shot>,
    /// Each die on the plate, by its index in the job, with its good copies on one wafer.
    pub good: Vec<(usize, u64)>,
}

impl ShotMap {
    /// Returns where the plate's origin lies in a shot.
    pub fn corner(&self, shot: &Shot) -> Point {
        self.lattice.point(shot.column, shot.row)
    }

    /// Lists where the plate's origin lies in each shot.
    pub fn corners(&self) -> impl Iterator<Item = Point> {
        self.shots.iter().map(|shot| self.corner(shot))
    }

    /// Whether a die of the plate is good in a shot, that is, within the wafer's usable area.
    pub fn is_good(&self, shot: &Shot, die: &Placement) -> bool {
        shot.complete || self.wafer.holds(die.outline.moved(self.corner(shot)))
    }

    /// Counts the shots in which a die with this outline on the plate is good, or would be.
    pub fn chips_at(&self, outline: Rect) -> u64 {
        let is_good = |corner: &Point| self.wafer.holds(outline.moved(*corner));
        self.corners().filter(is_good).count() as u64
    }

    /// The box around the good dies of all shots. Returns `None` if no die is good.
    pub fn box_of_good(&self, dies: &[Placement]) -> Option<Rect> {
        let good_in = |shot| {
            let good = dies.iter().filter(move |die| self.is_good(shot, die));
            good.map(move |die| die.outline.moved(self.corner(shot)))
        };
        self.shots.iter().flat_map(good_in).reduce(Rect::around)
    }

    /// The number of good dies on one wafer.
    pub fn good_chips(&self) -> u64 {
        self.good.iter().map(|&(_, good)| good).sum()
    }

    /// Returns the number of wafers that fill every order, before it is rounded up. It assumes that
    /// this is the map of the only plate.
    pub fn load(&self, job: &Job) -> f64 {
        let of_die =
            |&(die, good): &(usize, u64)| Some(job.needed(&job.dies[die])? as f64 / good as f64);
        self.good.iter().filter_map(of_die).fold(0.0, f64::max)
    }
}
