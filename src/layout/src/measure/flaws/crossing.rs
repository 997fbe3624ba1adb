//! Tests whether a polygon crosses itself, by winding numbers and a bounding volume hierarchy.
//!
//! The *winding number* of a place is how often the outline runs round it anticlockwise. Tools fill
//! a polygon alike if all its winding numbers are 0 or 1, or all 0 or −1. Any other polygon crosses
//! itself. Edges may touch and lie on each other, since that is how GDSII draws a hole.
//!
//! 1. Find the points where two edges meet that are not neighbours. The edges are kept in a binary
//!    tree of runs of consecutive edges, and runs whose bounding boxes are apart are never
//!    compared. So a real polygon takes about as many steps as it has points.
//! 2. Find the winding numbers all round each such point. If there is any such point, every area
//!    that the outline encloses has one on its border, so no area is missed.

use super::winding::{Edge, ExactPoint, Point, WindingCounter, cross};
use crate::element::{Corners, union};

/// The most edges in a leaf of the tree. Leaves are compared edge by edge.
const LEAF_EDGES: usize = 4;
/// The budget of comparisons that a polygon gets for each of its points.
const WORK_PER_POINT: usize = 200;

/// The result of testing a polygon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PolygonClass {
    /// The polygon has an area, and does not cross itself. It may touch itself.
    Simple,
    /// The polygon has no area.
    Flat,
    /// The polygon crosses itself.
    Crossing,
    /// The search ran out of its budget.
    Tangled,
}

/// The working memory of the test, which is reused from one polygon to the next.
#[derive(Default)]
pub struct CrossingTest {
    /// The polygon's points. None repeats the one before it, and the last equals the first.
    ring: Vec<Point>,
    /// The bounding box of each run, indexed by its node.
    boxes: Vec<Corners>,
    /// For each corner, whether the winding numbers round it are known.
    is_examined: Vec<bool>,
    /// The least and the greatest winding number so far.
    windings: [i64; 2],
    counter: WindingCounter,
    /// The comparisons that are left of the polygon's budget.
    work_left: usize,
}

/// A run of consecutive edges, as a node of the binary tree.
#[derive(Clone, Copy)]
struct Run {
    /// The node's number. The root is 1, and the children of `n` are `2n` and `2n + 1`.
    node: usize,
    start: usize,
    end: usize,
}

impl Run {
    fn len(self) -> usize {
        self.end - self.start
    }

    /// Returns the node's two children, or `None` for a leaf.
    fn halves(self) -> Option<[Self; 2]> {
        let middle = self.start.midpoint(self.end);
        let half = |node, start, end| Self { node, start, end };
        (self.len() > LEAF_EDGES).then(|| {
            [
                half(2 * self.node, self.start, middle),
                half(2 * self.node + 1, middle, self.end),
            ]
        })
    }
}

/// The outcome of a part of the search. `Err` ends the search early with its result.
type Search = Result<(), PolygonClass>;

impl CrossingTest {
    /// Tests a polygon, whose last point may or may not repeat its first.
    pub fn classify(&mut self, points: &[Point]) -> PolygonClass {
        self.ring.clear();
        self.ring.extend(points.iter().chain(points.first()));
        self.ring.dedup();
        let edges = self.ring.len().saturating_sub(1);
        if edges < 3 {
            return PolygonClass::Flat;
        }
        self.boxes.resize(edges + 1, Corners::default());
        self.build_boxes(self.root());
        self.is_examined.clear();
        self.is_examined.resize(edges, false);
        self.windings = [0, 0];
        self.work_left = WORK_PER_POINT * edges;
        match self.search_within(self.root()) {
            Err(found) => found,
            Ok(()) if self.twice_area() == 0 => PolygonClass::Flat,
            Ok(()) => PolygonClass::Simple,
        }
    }

    /// Returns the run of all edges.
    fn root(&self) -> Run {
        Run {
            node: 1,
            start: 0,
            end: self.ring.len() - 1,
        }
    }

    fn edge(&self, index: usize) -> Edge {
        [self.ring[index], self.ring[index + 1]]
    }

    /// Charges one comparison to the budget, and ends the search if that is used up.
    fn spend(&mut self) -> Search {
        self.work_left = self.work_left.checked_sub(1).ok_or(PolygonClass::Tangled)?;
        Ok(())
    }

    /// Computes the bounding boxes of a run and all runs under it, and returns the run's own.
    fn build_boxes(&mut self, run: Run) -> Corners {
        let corners = match run.halves() {
            Some([first, second]) => union(self.build_boxes(first), self.build_boxes(second)),
            None => {
                let points = self.ring[run.start..run.end].iter();
                points.fold([self.ring[run.end]; 2], |so_far, &point| {
                    union(so_far, [point; 2])
                })
            }
        };
        self.boxes[run.node] = corners;
        corners
    }

    /// Examines all pairs of edges within one run.
    fn search_within(&mut self, run: Run) -> Search {
        let Some([first, second]) = run.halves() else {
            return self.search_leaves(run, run);
        };
        self.search_within(first)?;
        self.search_within(second)?;
        self.search_between(first, second)
    }

    /// Examines all pairs of one edge from each run. `early` lies before `late` in the ring.
    fn search_between(&mut self, early: Run, late: Run) -> Search {
        self.spend()?;
        if !boxes_meet(self.boxes[early.node], self.boxes[late.node]) {
            return Ok(());
        }
        match (early.halves(), late.halves()) {
            (Some(halves), _) if early.len() >= late.len() => {
                (halves.into_iter()).try_for_each(|half| self.search_between(half, late))
            }
            (_, Some(halves)) => {
                (halves.into_iter()).try_for_each(|half| self.search_between(early, half))
            }
            _ => self.search_leaves(early, late),
        }
    }

    /// Examines the pairs of edges from two leaves, or from one leaf that is given twice.
    fn search_leaves(&mut self, early: Run, late: Run) -> Search {
        let around = |[from, to]: Edge| union([from; 2], [to; 2]);
        let edges = self.root().end;
        for first in early.start..early.end {
            let own_box = around(self.edge(first));
            // Neighbours always touch, and the last edge is a neighbour of the first.
            for second in late.start.max(first + 2)..late.end.min(first + edges - 1) {
                if boxes_meet(own_box, around(self.edge(second))) {
                    self.examine_pair(first, second)?;
                }
            }
        }
        Ok(())
    }

    /// Examines the points where two edges meet, if they do.
    fn examine_pair(&mut self, first: usize, second: usize) -> Search {
        let edges = [self.edge(first), self.edge(second)];
        let sides = |edge: Edge, ends: Edge| ends.map(|end| ExactPoint::from(end).side_of(edge));
        let separates = |edge, ends| matches!(sides(edge, ends), [1, -1] | [-1, 1]);
        // If each edge has the other's ends on opposite sides, they cross at an inner point.
        if separates(edges[0], edges[1]) && separates(edges[1], edges[0]) {
            // Where the numbers are too large to look closer, the plain crossing counts.
            let crossing = ExactPoint::where_lines_cross(edges, self.boxes[self.root().node]);
            return self.examine(crossing.ok_or(PolygonClass::Crossing)?);
        }
        // Otherwise they can only meet where an end of one lies on the other.
        for (own, other) in [(first, edges[1]), (second, edges[0])] {
            for corner in [own, (own + 1) % self.root().end] {
                let point = ExactPoint::from(self.ring[corner]);
                if !self.is_examined[corner] && point.lies_on(other) {
                    self.is_examined[corner] = true;
                    self.examine(point)?;
                }
            }
        }
        Ok(())
    }

    /// Notes the winding numbers all round a point of the outline. Ends the search once two of the
    /// polygon's differ by more than 1.
    fn examine(&mut self, point: ExactPoint) -> Search {
        self.counter.start(point);
        self.add_to_counter(self.root())?;
        let [least, most] = self.counter.windings();
        self.windings = [self.windings[0].min(least), self.windings[1].max(most)];
        match self.windings[1] - self.windings[0] {
            ..=1 => Ok(()),
            _ => Err(PolygonClass::Crossing),
        }
    }

    /// Adds a run's edges to the winding counter.
    fn add_to_counter(&mut self, run: Run) -> Search {
        self.spend()?;
        if !self.counter.centre().lies_within(self.boxes[run.node]) {
            // Seen from outside its box, a run winds as the straight line between its ends does.
            self.counter.add([self.ring[run.start], self.ring[run.end]]);
        } else if let Some([first, second]) = run.halves() {
            self.add_to_counter(first)?;
            self.add_to_counter(second)?;
        } else {
            (run.start..run.end).for_each(|index| self.counter.add(self.edge(index)));
        }
        Ok(())
    }

    /// Returns twice the polygon's signed area, by the shoelace formula.
    fn twice_area(&self) -> i128 {
        let of_edge = |&[from, to]: &[Point; 2]| cross(from.map(i64::from), to.map(i64::from));
        self.ring.array_windows().map(of_edge).sum()
    }
}

/// Returns whether two boxes overlap or touch.
fn boxes_meet([min, max]: Corners, other: Corners) -> bool {
    (0..2).all(|axis| min[axis] <= other[1][axis] && other[0][axis] <= max[axis])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn classify(points: &[Point]) -> PolygonClass {
        CrossingTest::default().classify(points)
    }

    #[test]
    fn touching_is_no_crossing() {
        #[rustfmt::skip]
        let with_hole = [
            [0, 0], [9, 0], [9, 9], [0, 9], [0, 3], [3, 3], [3, 6], [6, 6], [6, 3], [0, 3],
        ];
        let with_spike = [[0, 0], [4, 0], [9, 0], [4, 0], [4, 4], [0, 4]];
        let bow_tie_with_knot = [[0, 0], [2, 2], [4, 4], [4, 0], [2, 2], [0, 4]];
        assert_eq!(classify(&with_hole), PolygonClass::Simple);
        assert_eq!(classify(&with_spike), PolygonClass::Simple);
        assert_eq!(classify(&bow_tie_with_knot), PolygonClass::Crossing);
        assert_eq!(classify(&[[0, 0], [1, 1], [5, 5]]), PolygonClass::Flat);
    }

    #[test]
    fn a_crossing_on_a_corner_counts_and_lobes_that_touch_do_not() {
        #[rustfmt::skip]
        let wound_twice = [[0, 0], [6, 0], [6, 4], [4, 4], [2, 4], [2, 2], [4, 2], [4, 6], [0, 6]];
        #[rustfmt::skip]
        let lobes = [[0, 0], [2, 0], [2, 2], [4, 2], [4, 4], [2, 4], [2, 2], [0, 2]];
        #[rustfmt::skip]
        let hole_wound_like_its_outside = [
            [0, 0], [9, 0], [9, 9], [0, 9], [0, 3], [3, 3], [6, 3], [6, 6], [3, 6], [3, 3], [0, 3],
        ];
        assert_eq!(classify(&wound_twice), PolygonClass::Crossing);
        assert_eq!(classify(&lobes), PolygonClass::Simple);
        assert_eq!(
            classify(&hole_wound_like_its_outside),
            PolygonClass::Crossing
        );
    }

    /// Compares the test with an independent one. The points lie on a parabola, where two edges
    /// cross exactly if their ends interleave.
    #[test]
    fn crossings_are_those_of_chords() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut crossing_test = CrossingTest::default();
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
            let expected = [PolygonClass::Simple, PolygonClass::Crossing][usize::from(crosses)];
            assert_eq!(crossing_test.classify(&points), expected, "{order:?}");
            seen[usize::from(crosses)] += 1;
        }
        assert!(seen.iter().all(|&count| count > 1_000));
    }

    #[test]
    fn the_search_gives_up_where_all_edges_lie_close() {
        let teeth = (0..20_000).flat_map(|x| [[2 * x, 0], [2 * x + 1_000_000, 1_000_000]]);
        let comb = Vec::from_iter(teeth.chain([[2_000_000, -1], [0, -1]]));
        assert_eq!(classify(&comb), PolygonClass::Tangled);
    }
}
