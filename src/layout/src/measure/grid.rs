//! Tests whether an element lies on a grid: the manufacturing grid, or that of a mask's unit.

use crate::element::{Element, Ends, Kind};
use crate::unit::Unit;
use dicegrid_model::gcd;

/// A square grid through the origin, expressed in one file's database unit.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The shortest length on the grid that is a whole number of the file's units, in those units.
    step: i64,
    /// The same in halves of the file's unit, for the edges of paths.
    halves: i64,
    /// 2⁶⁴ divided by the step, rounded up. With it, a multiplication tests divisibility, after
    /// Lemire, Kaser and Kurz, "Faster remainder by direct computation".
    inverse: u64,
}

impl Grid {
    /// Creates a grid with a pitch of so many femtometres, for a file of this unit.
    pub fn new(femtometres: i64, unit: Unit) -> Self {
        let in_units = |pitch: i64| pitch / gcd(pitch, unit.femtometres());
        let step = in_units(femtometres);
        Self {
            step,
            halves: in_units(2 * femtometres),
            inverse: (u64::MAX / step as u64).wrapping_add(1),
        }
    }

    /// Returns whether every coordinate that the file can state lies on the grid.
    pub fn contains_all_lengths(&self) -> bool {
        self.step == 1
    }

    #[inline]
    fn contains_coordinate(&self, at: i32) -> bool {
        u64::from(at.unsigned_abs()).wrapping_mul(self.inverse) <= self.inverse.wrapping_sub(1)
    }

    /// Returns whether all these points lie on the grid.
    #[inline]
    pub fn contains_points(&self, points: &[[i32; 2]]) -> bool {
        (points.as_flattened().iter()).fold(true, |holds, &at| holds & self.contains_coordinate(at))
    }

    /// Returns whether all copies of an element are on the grid if the first one is.
    #[inline]
    pub fn contains_copies(&self, element: &Element) -> bool {
        let holds = |strides: &[[i64; 2]]| {
            (strides.as_flattened().iter()).all(|length| length % self.step == 0)
        };
        if element.kind != Kind::Array {
            return (element.repetition.iter()).all(|repetition| holds(repetition.generators()));
        }
        let is_pitch_on_grid = |dimension: usize| {
            let count = i64::from(element.repeats[dimension]);
            let [first, beyond] =
                [0, dimension + 1].map(|index| element.points[index].map(i64::from));
            let is_whole = |axis: usize| (beyond[axis] - first[axis]) % (count * self.step) == 0;
            count == 1 || (is_whole(0) && is_whole(1))
        };
        is_pitch_on_grid(0) && is_pitch_on_grid(1)
    }

    /// Returns whether a path's horizontal and vertical sides and ends lie on the grid. Slanted
    /// ones are ignored, since no grid holds them.
    pub fn contains_edges(&self, path: &Element) -> bool {
        let mut holds = true;
        visit_edges(path, |_, doubled| holds &= doubled % self.halves == 0);
        holds
    }

    /// Returns the shortest length on the grid, in halves of the file's unit.
    pub fn step_in_halves(&self) -> i64 {
        self.halves
    }

    /// Returns whether every length that an element states, and those that follow from them
    /// (pitches, half a path's width), is a whole number of steps.
    pub fn contains_all_lengths_of(&self, element: &Element) -> bool {
        let is_path = element.kind == Kind::Path;
        let mut extensions = element.extensions.iter().flatten();
        // A text may state a width too, which draws nothing.
        let holds_width = !is_path || i64::from(element.width) % (2 * self.step) == 0;
        let stated = match element.kind {
            Kind::Array => &element.points[..1],
            _ => &element.points[..],
        };
        self.contains_points(stated)
            && self.contains_copies(element)
            && holds_width
            && extensions.all(|&length| self.contains_coordinate(length))
    }
}

/// Calls `visit` for each horizontal or vertical side and end of a path, with the axis on which the
/// edge's coordinate is constant, and twice that coordinate.
pub fn visit_edges(path: &Element, mut visit: impl FnMut(usize, i64)) {
    let width = i64::from(path.width);
    let [before, after] = path.doubled_extensions();
    let last = path.points.len().saturating_sub(2);
    let is_round = path.ends == Ends::Round;
    for (index, &[from, to]) in path.points.array_windows().enumerate() {
        let along = match (from[0] == to[0], from[1] == to[1]) {
            (false, true) => 0,
            (true, false) => 1,
            _ => continue,
        };
        let doubled = |point: [i32; 2], axis: usize| 2 * i64::from(point[axis]);
        let ahead = if to[along] > from[along] { 1 } else { -1 };
        visit(1 - along, doubled(from, 1 - along) + width);
        visit(1 - along, doubled(from, 1 - along) - width);
        if index == 0 && !is_round {
            visit(along, doubled(from, along) - ahead * before);
        }
        if index == last && !is_round {
            visit(along, doubled(to, along) + ahead * after);
        }
    }
}
