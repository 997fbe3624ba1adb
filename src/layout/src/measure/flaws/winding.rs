//! Computes the winding numbers all round one point of a polygon's outline, by ray casting in exact
//! arithmetic.
//!
//! A ray from the point to the right gives the winding number just above that ray: each edge that
//! crosses it upward adds 1, and each that crosses it downward takes 1 away. On the way round the
//! point, the number then changes by 1 at each edge that leaves it or arrives at it.

use crate::element::Corners;
use std::cmp::Ordering;

pub type Point = [i32; 2];
pub type Edge = [Point; 2];

/// The longest side of a polygon's bounding box for which the products of a crossing's coordinates
/// fit 128 bits.
const LONGEST_SIDE: i64 = 1 << 30;

/// A point whose coordinates are fractions: `base + numerators / denominator`.
#[derive(Clone, Copy, Default)]
pub struct ExactPoint {
    base: Point,
    numerators: [i128; 2],
    /// The denominator of both coordinates, which is above zero.
    denominator: i128,
}

impl From<Point> for ExactPoint {
    fn from(base: Point) -> Self {
        Self {
            base,
            numerators: [0, 0],
            denominator: 1,
        }
    }
}

impl ExactPoint {
    /// Returns the point where two edges cross, which they must do. Returns `None` if the bounding
    /// box of their polygon is too large for exact arithmetic.
    pub fn where_lines_cross([first, second]: [Edge; 2], [min, max]: Corners) -> Option<Self> {
        let is_small = step(min, max).iter().all(|&side| side <= LONGEST_SIDE);
        let along_first = step(first[0], first[1]);
        let along_second = step(second[0], second[1]);
        let whole = cross(along_first, along_second);
        let part = cross(step(first[0], second[0]), along_second) * whole.signum();
        is_small.then(|| Self {
            base: first[0],
            numerators: along_first.map(|length| i128::from(length) * part),
            denominator: whole.abs(),
        })
    }

    /// Returns this point's coordinate minus another's on one axis, times the denominator.
    fn beyond(self, other: Point, axis: usize) -> i128 {
        i128::from(step(other, self.base)[axis]) * self.denominator + self.numerators[axis]
    }

    /// Returns 1 if the point lies to the left of the edge's line, −1 to the right, and 0 on it.
    pub fn side_of(self, [from, to]: Edge) -> i128 {
        let [x, y] = step(from, to).map(i128::from);
        (x * self.beyond(from, 1) - y * self.beyond(from, 0)).signum()
    }

    /// Returns whether the point lies in a box or on its border.
    pub fn lies_within(self, [min, max]: Corners) -> bool {
        (0..2).all(|axis| self.beyond(min, axis) >= 0 && self.beyond(max, axis) <= 0)
    }

    /// Returns whether the point lies on an edge, its ends included.
    pub fn lies_on(self, edge: Edge) -> bool {
        let side_of_end = |end: usize, axis| self.beyond(edge[end], axis).signum();
        let is_between = |axis| side_of_end(0, axis) * side_of_end(1, axis) <= 0;
        is_between(0) && is_between(1) && self.side_of(edge) == 0
    }

    fn is_at(self, other: Point) -> bool {
        self.lies_within([other; 2])
    }
}

/// An accumulator of the winding numbers round one point, the centre, from the edges that are added
/// to it.
#[derive(Default)]
pub struct WindingCounter {
    centre: ExactPoint,
    /// The winding number just above the ray that runs from the centre to the right.
    above_the_ray: i64,
    /// The direction of each edge from the centre, with 1 if it leaves and −1 if it arrives.
    edges_at_centre: Vec<([i64; 2], i64)>,
}

impl WindingCounter {
    /// Starts anew around another centre.
    pub fn start(&mut self, centre: ExactPoint) {
        self.centre = centre;
        self.above_the_ray = 0;
        self.edges_at_centre.clear();
    }

    pub fn centre(&self) -> ExactPoint {
        self.centre
    }

    /// Adds one edge of the polygon.
    pub fn add(&mut self, edge @ [from, to]: Edge) {
        let centre = self.centre;
        if centre.lies_on(edge) {
            if !centre.is_at(to) {
                self.edges_at_centre.push((step(from, to), 1));
            }
            if !centre.is_at(from) {
                self.edges_at_centre.push((step(to, from), -1));
            }
            return;
        }
        self.above_the_ray += match edge.map(|end| centre.beyond(end, 1) < 0) {
            [false, true] if centre.side_of(edge) > 0 => 1,
            [true, false] if centre.side_of(edge) < 0 => -1,
            _ => 0,
        };
    }

    /// Returns the least and the greatest winding number round the centre. All edges must have been
    /// added.
    pub fn windings(&mut self) -> [i64; 2] {
        self.edges_at_centre.sort_by(|a, b| by_angle(a.0, b.0));
        let mut winding = self.above_the_ray;
        let mut range = [winding; 2];
        for coinciding in self
            .edges_at_centre
            .chunk_by(|a, b| by_angle(a.0, b.0).is_eq())
        {
            winding += coinciding.iter().map(|edge| edge.1).sum::<i64>();
            range = [range[0].min(winding), range[1].max(winding)];
        }
        range
    }
}

/// Orders directions anticlockwise, so that the one to the right comes last.
fn by_angle(a: [i64; 2], b: [i64; 2]) -> Ordering {
    let is_in_second_half = |[x, y]: [i64; 2]| y < 0 || (y == 0 && x > 0);
    let halves = is_in_second_half(a).cmp(&is_in_second_half(b));
    halves.then(0.cmp(&cross(a, b)))
}

/// Returns the vector from one point to another.
fn step(from: Point, to: Point) -> [i64; 2] {
    [0, 1].map(|axis| i64::from(to[axis]) - i64::from(from[axis]))
}

/// Returns the cross product, which is positive if `b` points to the left of `a`.
pub fn cross(a: [i64; 2], b: [i64; 2]) -> i128 {
    i128::from(a[0]) * i128::from(b[1]) - i128::from(a[1]) * i128::from(b[0])
}
