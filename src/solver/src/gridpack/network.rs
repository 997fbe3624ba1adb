//! Tests how many pieces a grid holds, and assigns them to its cells (TestGrid and PackIntoGrid, §4
//! and §5.1 of the paper that `mod.rs` names).
//!
//! After rounding (`classes.rs`), pieces fall into a few *groups*, and cells into a few *cell
//! classes* by the classes of their lines. So matching pieces to cells is a maximum flow in a small
//! network:
//!
//! ```text
//! source ──(its pieces)──▶ group ──(unlimited, if it fits)──▶ cell class ──(its cells)──▶ sink
//! ```
//!
//! The brackets give the capacities. Where weights matter, the flow must also be the heaviest:
//!
//! 1. List the grid's cell classes.
//! 2. Add the groups of the heaviest weight class that is left, and augment the flow to a maximum
//!    by Dinic's algorithm. That may move earlier pieces to other cells, but never takes one out.
//! 3. Repeat step 2 for every weight class.
//!
//! The sets of pieces that fit a grid form a matroid, so this greedy order gives both the most
//! pieces and the most rounded weight.

use super::classes::{Classes, Counts, Group};
use super::instance::{Axes, Instance, Placed};
use crate::common::Amount;
use crate::tuning::{gridpack::MOST_PAIRS, work};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use std::{cmp::Reverse, iter::zip};

/// The cells of a grid whose lines have the same classes, which the paper calls C(p, q).
#[derive(Default)]
struct CellClass {
    /// For each axis, an index into `Classes::lines`.
    lines: Axes<usize>,
    /// For each axis, the class of the line.
    classes: Axes<u32>,
    /// The same classes in falling order, to compare with pieces that may turn.
    sorted: Axes<u32>,
    /// The number of such cells, cut off at `u32::MAX`. No job has that many pieces, and sums of
    /// such counts cannot overflow.
    count: u64,
}

/// A flow of pieces from their groups into the cell classes of one grid.
pub struct Flow {
    cells: Vec<CellClass>,
    /// The edges, each as the index of a group, the index of a cell class that it fits, and the
    /// flow.
    edges: Vec<(usize, usize, u64)>,
    /// For each group that has been added, the number of its copies that are placed.
    sent: Vec<u64>,
    /// The work that computing the flow took.
    pub work: u64,
}

impl CellClass {
    /// Returns whether the pieces of a group fit these cells. Pieces that may turn do so if they
    /// fit longest side to longest side.
    fn holds(&self, group: &Group) -> bool {
        let room = match group.may_turn {
            true => &self.sorted,
            false => &self.classes,
        };
        zip(&group.classes, room).all(|(side, room)| side <= room)
    }
}

/// Computes the heaviest maximum flow of pieces into a grid (the paper's TestGrid). Returns `None`
/// if the network would be too large.
pub fn test_grid(classes: &Classes, counts: &Counts) -> Option<Flow> {
    // Count the pairs of a group and a cell class, which bound the number of edges.
    let classes_used = |counts: &Vec<u64>| counts.iter().filter(|&&count| count > 0).count() as u64;
    let factors = counts.iter().map(classes_used);
    let pairs = factors.fold(classes.groups.len() as u64, u64::saturating_mul);
    (pairs <= MOST_PAIRS).then_some(())?;
    let mut flow = Flow {
        cells: cell_classes(classes, counts),
        edges: Vec::new(),
        sent: Vec::new(),
        work: work::STARTING_A_FLOW + pairs,
    };
    for weight_class in classes.groups.chunk_by(|a, b| a.weight == b.weight) {
        for (group, index) in weight_class.iter().zip(flow.sent.len()..) {
            let fitting = (0..flow.cells.len()).filter(|&cells| flow.cells[cells].holds(group));
            flow.edges.extend(fitting.map(|cells| (index, cells, 0)));
        }
        flow.augment(weight_class);
    }
    Some(flow)
}

/// Lists the cell classes of a grid that have any cells (the matrix of §3.1, without its zeros).
fn cell_classes(classes: &Classes, counts: &Counts) -> Vec<CellClass> {
    // Build the Cartesian product of the axes' classes, one axis at a time.
    let mut all = vec![CellClass::default()];
    all[0].count = 1;
    for (axis, counts) in counts.iter().enumerate() {
        for so_far in std::mem::take(&mut all) {
            for line in (0..counts.len()).filter(|&line| counts[line] > 0) {
                let count = so_far.count.saturating_mul(counts[line]);
                let count = count.min(u32::MAX.into());
                let mut cells = CellClass { count, ..so_far };
                cells.lines[axis] = line;
                cells.classes[axis] = classes.lines[axis][line].class;
                cells.sorted = cells.classes;
                cells.sorted.sort_unstable_by_key(|&class| Reverse(class));
                all.push(cells);
            }
        }
    }
    all
}

impl Flow {
    /// Adds the groups of one weight class, whose edges are listed already, and places as many of
    /// their pieces as the residual network takes.
    fn augment(&mut self, new_groups: &[Group]) {
        // Build the residual network. Only the new groups are joined to the source.
        let earlier = self.sent.len();
        let groups = self.sent.len() + new_groups.len();
        let source = NodeIndex::new(0);
        let sink = NodeIndex::new(1);
        let group_node = |group: usize| NodeIndex::new(2 + group);
        let cells_node = |cells: usize| NodeIndex::new(2 + groups + cells);
        let nodes = cells_node(self.cells.len()).index();
        let mut network = DiGraph::<(), u64>::with_capacity(nodes, self.edges.len() + nodes);
        for _ in 0..nodes {
            network.add_node(());
        }
        // These edges come first, so that their flows have the indices of `self.edges`.
        for &(group, cells, _) in &self.edges {
            network.add_edge(group_node(group), cells_node(cells), u32::MAX.into());
        }
        // A backward edge lets a piece that is placed give up its cell for another.
        let mut free: Vec<u64> = self.cells.iter().map(|cells| cells.count).collect();
        let mut backward = Vec::new();
        for (index, &(group, cells, flow)) in self.edges.iter().enumerate() {
            if flow > 0 {
                free[cells] -= flow;
                let edge = network.add_edge(cells_node(cells), group_node(group), flow);
                backward.push((index, edge));
            }
        }
        for (cells, free) in free.into_iter().enumerate() {
            network.add_edge(cells_node(cells), sink, free);
        }
        let mut supplies = Vec::new();
        for (group, index) in new_groups.iter().zip(earlier..) {
            supplies.push(network.add_edge(source, group_node(index), group.count));
        }

        // Add its maximum flow to the flow so far.
        let (_, flows) = dinics(&network, source, sink);
        for ((_, _, flow), more) in self.edges.iter_mut().zip(&flows) {
            *flow += more;
        }
        for (index, edge) in backward {
            self.edges[index].2 -= flows[edge.index()];
        }
        let sent = supplies.iter().map(|edge| flows[edge.index()]);
        self.sent.extend(sent);
        self.work += work::STARTING_A_FLOW + work::AN_EDGE_OF_A_FLOW * network.edge_count() as u64;
    }

    /// Returns the amount placed, at the rounded weights. No set of pieces that fits the grid has
    /// more pieces or more weight.
    pub fn upper_bound(&self, classes: &Classes) -> Amount {
        classes.rounded_amount(self.sent.iter().copied())
    }

    /// Returns the amount placed when each group sends its heaviest pieces, at their true weights
    /// if weights matter. It weighs at least `upper_bound` / τ, for the ratio τ of the weight
    /// classes (Observation 6).
    pub fn amount(&self, instance: &Instance, classes: &Classes) -> Amount {
        if !instance.is_weighted {
            return self.upper_bound(classes);
        }
        let mut amount = Amount::default();
        for (group, mut left) in classes.groups.iter().zip(self.sent.iter().copied()) {
            for piece in group.pieces.iter().map(|&piece| &instance.pieces[piece]) {
                amount = amount.plus(left.min(piece.count), piece.weight);
                left = left.saturating_sub(piece.count);
            }
        }
        amount
    }
}

/// Assigns pieces to the cells of a grid along the flow, in time linear in the pieces (the paper's
/// PackIntoGrid). It places none if the network would be too large.
pub fn pack_into_grid(instance: &Instance, classes: &Classes, counts: &Counts) -> Vec<Placed> {
    let Some(flow) = test_grid(classes, counts) else {
        return Vec::new();
    };
    let copies_of =
        |&piece: &usize| std::iter::repeat_n(piece, instance.pieces[piece].count as usize);
    // For each group, the copies that are not yet placed, the heaviest first.
    let pieces = classes.groups.iter().map(|group| group.pieces.iter());
    let mut copies = Vec::from_iter(pieces.map(|pieces| pieces.flat_map(copies_of)));
    let mut used = vec![0; flow.cells.len()];
    let mut placed = Vec::new();
    for &(group, index, sent) in flow.edges.iter().filter(|edge| edge.2 > 0) {
        let cells = &flow.cells[index];
        // For each axis, the index of the first line of the cells' class.
        let lines_before = |(counts, line): (&Vec<u64>, usize)| counts[..line].iter().sum();
        let first: Vec<u64> = zip(counts, cells.lines).map(lines_before).collect();
        for piece in copies[group].by_ref().take(sent as usize) {
            // Take the class's next free cell. Its number, in mixed radix, has a digit for each
            // axis.
            let mut number = used[index];
            let mut lines = Axes::default();
            for (axis, counts) in counts.iter().enumerate() {
                lines[axis] = (first[axis] + number % counts[cells.lines[axis]]) as u32;
                number /= counts[cells.lines[axis]];
            }
            used[index] += 1;
            placed.push(Placed {
                piece,
                lines,
                sides: classes.placed_sides(&instance.pieces[piece], cells.classes),
            });
        }
    }
    placed
}
