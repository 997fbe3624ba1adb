//! Whether a polygon crosses itself.
//!
//! Edges may touch and lie on each other, since that is how GDSII draws a hole. Runs of edges whose
//! boxes are apart are never compared, so a real polygon takes about as many steps as it has points.

use crate::element::{Corners, joined};

type Point = [i32; 2];

/// Runs of up to this many edges are compared edge by edge.
const SHORT_RUN: usize = 4;
/// The comparisons that a polygon may take for each of its points.
const WORK_FOR_POINT: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Simple,
    /// It has no area.
    Flat,
    Crossing,
    /// The search has given up.
    Tangled,
}

/// It is kept for its memory.
#[derive(Default)]
pub struct Crossings {
    /// No point repeats the one before it, and the last is the first.
    ring: Vec<Point>,
    /// Around each run, by its node.
    boxes: Vec<Corners>,
    work_left: usize,
}

/// Consecutive edges, as a node of a binary tree.
#[derive(Clone, Copy)]
struct Run {
    node: usize,
    start: usize,
    end: usize,
}

impl Run {
    fn len(self) -> usize {
        self.end - self.start
    }

    fn halves(self) -> Option<[Self; 2]> {
        let middle = self.start.midpoint(self.end);
        let half = |node, start, end| Self { node, start, end };
        (self.len() > SHORT_RUN).then(|| {
            [
                half(2 * self.node, self.start, middle),
                half(2 * self.node + 1, middle, self.end),
            ]
        })
    }
}

/// A search ends early with what it has found.
type Search = Result<(), Shape>;

impl Crossings {
    pub fn shape_of(&mut self, points: &[Point]) -> Shape {
        self.ring.clear();
        self.ring.extend(points.iter().chain(points.first()));
        self.ring.dedup();
        let edges = self.ring.len().saturating_sub(1);
        if edges < 3 {
            return Shape::Flat;
        }
        let whole = Run {
            node: 1,
            start: 0,
            end: edges,
        };
        self.boxes.resize(edges + 1, Corners::default());
        self.enclose(whole);
        self.work_left = WORK_FOR_POINT * edges;
        match self.within(whole) {
            Err(found) => found,
            // Where the crossing lies on a corner, no two edges cross, but the turns cancel.
            Ok(()) if self.whole_turns() == Some(0) => Shape::Crossing,
            Ok(()) if self.twice_area() == 0 => Shape::Flat,
            Ok(()) => Shape::Simple,
        }
    }

    fn enclose(&mut self, run: Run) -> Corners {
        let corners = match run.halves() {
            Some([first, second]) => joined(self.enclose(first), self.enclose(second)),
            None => {
                let points = self.ring[run.start..run.end].iter();
                points.fold([self.ring[run.end]; 2], |so_far, &point| {
                    joined(so_far, [point; 2])
                })
            }
        };
        self.boxes[run.node] = corners;
        corners
    }

    fn within(&mut self, run: Run) -> Search {
        let Some([first, second]) = run.halves() else {
            return self.edge_by_edge(run, run);
        };
        self.within(first)?;
        self.within(second)?;
        self.between(first, second)
    }

    /// `early` lies before `late` in the ring.
    fn between(&mut self, early: Run, late: Run) -> Search {
        self.work_left = self.work_left.checked_sub(1).ok_or(Shape::Tangled)?;
        if !may_cross(self.boxes[early.node], self.boxes[late.node]) {
            return Ok(());
        }
        match (early.halves(), late.halves()) {
            (Some(halves), _) if early.len() >= late.len() => {
                (halves.into_iter()).try_for_each(|half| self.between(half, late))
            }
            (_, Some(halves)) => {
                (halves.into_iter()).try_for_each(|half| self.between(early, half))
            }
            _ => self.edge_by_edge(early, late),
        }
    }

    fn edge_by_edge(&self, early: Run, late: Run) -> Search {
        let edge = |index: usize| [self.ring[index], self.ring[index + 1]];
        for first in early.start..early.end {
            // Neighbours only touch.
            let mut seconds = late.start.max(first + 2)..late.end;
            if seconds.any(|second| cross(edge(first), edge(second))) {
                return Err(Shape::Crossing);
            }
        }
        Ok(())
    }

    /// How often the way round it turns full circle. Gives nothing if it doubles back anywhere.
    fn whole_turns(&self) -> Option<i64> {
        let steps = || self.ring.array_windows().map(|&[from, to]| step(from, to));
        let points_up = |[x, y]: [i64; 2]| (y, x) > (0, 0);
        let mut turns = 0;
        for (before, after) in steps().zip(steps().cycle().skip(1)) {
            if points_up(before) == points_up(after) {
                continue;
            }
            // Each time that the heading passes due east is a turn.
            match (product(before, after).signum(), points_up(after)) {
                (0, _) => return None,
                (1, true) => turns += 1,
                (-1, false) => turns -= 1,
                _ => {}
            }
        }
        Some(turns)
    }

    fn twice_area(&self) -> i128 {
        let of_edge = |&[from, to]: &[Point; 2]| product(from.map(i64::from), to.map(i64::from));
        self.ring.array_windows().map(of_edge).sum()
    }
}

/// Edges in boxes that only touch can only touch.
fn may_cross([min, max]: Corners, other: Corners) -> bool {
    (0..2).all(|axis| min[axis] < other[1][axis] && other[0][axis] < max[axis])
}

/// Whether each edge has the other's ends strictly on either side.
fn cross(a: [Point; 2], b: [Point; 2]) -> bool {
    let around = |[from, to]: [Point; 2]| joined([from; 2], [to; 2]);
    let parts = |[from, to]: [Point; 2], ends: [Point; 2]| {
        let [first, second] = ends.map(|end| product(step(from, to), step(from, end)).signum());
        first * second < 0
    };
    may_cross(around(a), around(b)) && parts(a, b) && parts(b, a)
}

fn step(from: Point, to: Point) -> [i64; 2] {
    [0, 1].map(|axis| i64::from(to[axis]) - i64::from(from[axis]))
}

/// It is positive if `b` points to the left of `a`.
fn product(a: [i64; 2], b: [i64; 2]) -> i128 {
    i128::from(a[0]) * i128::from(b[1]) - i128::from(a[1]) * i128::from(b[0])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape_of(points: &[Point]) -> Shape {
        Crossings::default().shape_of(points)
    }

    #[test]
    fn touching_is_no_crossing() {
        #[rustfmt::skip]
        let with_hole = [
            [0, 0], [9, 0], [9, 9], [0, 9], [0, 3], [3, 3], [3, 6], [6, 6], [6, 3], [0, 3],
        ];
        let with_spike = [[0, 0], [4, 0], [9, 0], [4, 0], [4, 4], [0, 4]];
        let bow_tie_with_knot = [[0, 0], [2, 2], [4, 4], [4, 0], [2, 2], [0, 4]];
        assert_eq!(shape_of(&with_hole), Shape::Simple);
        assert_eq!(shape_of(&with_spike), Shape::Simple);
        assert_eq!(shape_of(&bow_tie_with_knot), Shape::Crossing);
        assert_eq!(shape_of(&[[0, 0], [1, 1], [5, 5]]), Shape::Flat);
    }

    /// The points lie on a parabola, where two edges cross just if their ends interleave.
    #[test]
    fn crossings_are_those_of_chords() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut crossings = Crossings::default();
        let mut seen = [0; 2];
        for _ in 0..3_000 {
            let mut order = Vec::from_iter(0..random.i32(3..90));
            let count = order.len();
            for _ in 0..random.usize(0..2) {
                order.swap(random.usize(..count), random.usize(..count));
            }
            let chord = |at: usize| [order[at], order[(at + 1) % count]];
            let interleave = |[a, b]: [i32; 2], [c, d]: [i32; 2]| {
                let side = |end: i32| i64::from((end - a) * (end - b)).signum();
                side(c) * side(d) < 0
            };
            let crosses = (0..count).any(|i| (0..i).any(|j| interleave(chord(i), chord(j))));
            let points = Vec::from_iter(order.iter().map(|&x| [x, x * x]));
            let expected = [Shape::Simple, Shape::Crossing][usize::from(crosses)];
            assert_eq!(crossings.shape_of(&points), expected, "{order:?}");
            seen[usize::from(crosses)] += 1;
        }
        assert!(seen.iter().all(|&count| count > 1_000));
    }

    #[test]
    fn the_search_gives_up_where_all_edges_lie_close() {
        let teeth = (0..20_000).flat_map(|x| [[2 * x, 0], [2 * x + 1_000_000, 1_000_000]]);
        let comb = Vec::from_iter(teeth.chain([[2_000_000, -1], [0, -1]]));
        assert_eq!(shape_of(&comb), Shape::Tangled);
    }
}
