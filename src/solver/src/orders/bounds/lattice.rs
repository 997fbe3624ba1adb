//! An upper bound on the good chips that one copy of a die yields, on any stepped plate of at least
//! some area and at any offset. It gives a lower bound on the copies that a number of chips needs:
//!
//! ```text
//! copies ≥ ⌈chips / M⌉        M = max of N(w, h, x, y) over all w · h ≥ area, and all x and y
//! ```
//!
//! The chips of one copy form a lattice. N counts its good points, for a grid of w × h whose shots
//! have the offset (x, y). A smaller pitch has no fewer at its best offset, since drawing all shots
//! in towards the centre keeps good dies good. So only grids of just that area matter.
//!
//! M is bounded by best-first branch and bound:
//!
//! 1. A node is an orientation of the die, a range of widths w and a range of offsets y.
//! 2. Its bound takes the least width and the least height of the range. Each row of shots may take
//!    its own best y in the range, and a sweep finds the best x for all rows together.
//! 3. The node with the highest bound is halved, until that can gain little. That bound is true at
//!    any time.

use super::loads::ROUNDING;
use crate::common::Budget;
use crate::orders::problem::OrderProblem;
use crate::tuning::{load_bounds as tuning, work};
use dicegrid_model::Size;
use std::collections::BinaryHeap;

/// The bound on a copy's good chips, for the dies of one problem.
pub struct LatticeBound<'a> {
    problem: &'a OrderProblem<'a>,
    /// The least width and the least height of a grid, which must hold every die.
    least: [f64; 2],
}

/// A node of the branch and bound: a set of lattices of one orientation of a die.
#[derive(Clone, Copy)]
struct Node {
    /// The size of the die as it lies.
    die: Size,
    /// The least and the greatest width of the grid, in nm.
    widths: [f64; 2],
    /// The least and the greatest y offset of the die's centre, as parts of the vertical pitch.
    offsets: [f64; 2],
}

impl<'a> LatticeBound<'a> {
    /// Prepares the bound for a problem.
    pub fn new(problem: &'a OrderProblem<'a>) -> Self {
        let least = [0, 1].map(|axis| {
            let sides = |kind| problem.orientations_of(kind).iter().map(|it| it.side(axis));
            let least_sides = (0..problem.kinds.len()).filter_map(|kind| sides(kind).min());
            least_sides.max().unwrap_or(0) as f64
        });
        Self { problem, least }
    }

    /// Returns a lower bound on the copies of a kind that yield so many good chips, on any grid of
    /// at least this area.
    pub fn fewest_copies(&self, kind: usize, chips: f64, area: f64, budget: &Budget) -> f64 {
        let problem = self.problem;
        let orientations = problem.orientations_of(kind);
        // Some offset yields at least the average over all offsets, so `ceiling` copies are about
        // the most that can be proven. If the job requires as many anyway, the trivial bound will
        // do.
        let pitch = problem.wafer.pitch;
        let pitch_area = pitch.map_or(area, |pitch| pitch.area() as f64);
        let ceiling = (chips * pitch_area / problem.good_area(orientations[0].die)).ceil();
        if ceiling <= problem.kinds[kind].fewest.into() {
            return 1.0;
        }

        // There is one root for each orientation.
        let narrowest = (area / problem.longest(1) as f64).max(self.least[0]);
        let widest = (area / self.least[1]).min(problem.longest(0) as f64);
        let mut nodes = Vec::from_iter(orientations.iter().map(|orientation| Node {
            die: orientation.die,
            widths: [narrowest, widest.max(narrowest)],
            offsets: [0.0, 1.0],
        }));
        let mut open = BinaryHeap::new();
        let mut bounded = 0;
        loop {
            for (index, node) in nodes.iter().enumerate().skip(bounded) {
                open.push((self.most_chips(node, area, budget), index));
            }
            bounded = nodes.len();
            // Of nodes with equal bounds the latest is taken, so the search goes deep first.
            let (most, index) = open.pop().unwrap_or_default();
            let copies = (chips / f64::from(most)).ceil();
            let is_done = copies >= ceiling || bounded > tuning::MOST_NODES;
            match self.branch(nodes[index], area) {
                Some(children) if !is_done => nodes.extend(children),
                _ => return copies,
            }
        }
    }

    /// Halves a node's widths or its offsets, whichever moves the shots at the rim more. Returns
    /// `None` if neither moves them much.
    fn branch(&self, node: Node, area: f64) -> Option<[Node; 2]> {
        // Both movements are parts of the radius. The width moves nothing if the job sets the
        // pitch.
        let (widths, offsets) = (node.widths, node.offsets);
        let by_width = match self.problem.wafer.pitch {
            Some(_) => 0.0,
            None => widths[1] / widths[0] - 1.0,
        };
        let by_offset = (offsets[1] - offsets[0]) * area / widths[0] / self.problem.radius();
        if by_width.max(by_offset) < tuning::FINEST_NODE {
            return None;
        }
        let halve = |[low, high]: [f64; 2]| [[low, (low + high) / 2.0], [(low + high) / 2.0, high]];
        Some(match by_width > by_offset {
            true => halve(widths).map(|widths| Node { widths, ..node }),
            false => halve(offsets).map(|offsets| Node { offsets, ..node }),
        })
    }

    /// Returns the least pitch on each axis of the grids of a node that have this area.
    fn least_pitch(&self, node: &Node, area: f64) -> [f64; 2] {
        let margins = self.problem.criteria.margins;
        let (width, height) = (node.widths[0], (area / node.widths[1]).max(self.least[1]));
        match self.problem.wafer.pitch {
            Some(pitch) => [pitch.width as f64, pitch.height as f64],
            None => [width + margins.width as f64, height + margins.height as f64],
        }
    }

    /// Returns an upper bound on the good chips of one copy, in any lattice of the node.
    fn most_chips(&self, node: &Node, area: f64, budget: &Budget) -> u32 {
        let [width, height] = self.least_pitch(node, area);
        let radius = self.problem.radius() * (1.0 + ROUNDING);
        let half_width = node.die.width as f64 / 2.0;
        let half_height = node.die.height as f64 / 2.0;
        // The flat allows no lower centre of a die than this.
        let lowest = self.problem.wafer.usable_bottom() as f64 + half_height;
        let lowest = lowest.min(0.0) - radius * ROUNDING;

        // Count the chips at an x offset of 0, and list the offsets at which a row gains or loses
        // one. By symmetry, only offsets up to half the pitch matter.
        let mut events: Vec<(f64, bool)> = Vec::new();
        let mut chips = 0;
        let rows = (radius / height) as i64 + 1;
        for row in -rows..rows {
            // At the row's best y, the centres of good dies lie within `reach` of the middle.
            let [low, high] = node.offsets.map(|offset| (row as f64 + offset) * height);
            let far = low.max(-high).max(0.0) + half_height;
            let reach = (radius * radius - far * far).sqrt() - half_width;
            if high >= lowest && reach >= 0.0 {
                // The row holds `count` dies, and one more within `slack` of a symmetric offset: of
                // 0 if `count` is even, and of half the pitch if it is odd.
                let count = (2.0 * reach / width) as u32;
                let slack = reach - f64::from(count) * width / 2.0;
                let is_odd = count % 2 == 1;
                chips += count + u32::from(!is_odd);
                events.push((if is_odd { width / 2.0 - slack } else { slack }, is_odd));
            }
        }
        budget.spend(work::bounding_a_lattice(events.len()));

        // Sweep over the x offset. At equal offsets, gains come before losses.
        events.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
        let mut most = chips;
        for (_, is_gain) in events {
            chips = if is_gain { chips + 1 } else { chips - 1 };
            most = most.max(chips);
        }
        most
    }
}
