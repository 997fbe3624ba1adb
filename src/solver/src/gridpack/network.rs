//! §4 and §5.1: TestGrid and PackIntoGrid, by a flow from the groups S(i, j) to the classes of
//! cells C(p, q).

use super::classes::{Classes, Counts, Group};
use super::instance::{Axes, Instance, Placed};
use crate::common::Amount;
use crate::tuning::{gridpack::MOST_PAIRS, work};
use petgraph::algo::dinics;
use petgraph::graph::{DiGraph, NodeIndex};
use std::cmp::Reverse;

/// C(p, q).
struct Cells {
    /// Indices into `Classes::lines`, and the classes there, also in falling order.
    lines: Axes<usize>,
    classes: Axes<u32>,
    sorted: Axes<u32>,
    count: u64,
}

pub struct Flow {
    cells: Vec<Cells>,
    /// From a group to a class of cells, with the flow along it.
    edges: Vec<(usize, usize, u64)>,
    /// By group.
    sent: Vec<u64>,
    pub work: u64,
}

impl Cells {
    fn hold(&self, group: &Group) -> bool {
        group
            .classes
            .iter()
            .zip(if group.may_turn {
                self.sorted
            } else {
                self.classes
            })
            .all(|(&need, room)| need <= room)
    }
}

/// TestGrid: a maximum flow of least cost, unless the network is too large.
///
/// Costs lie only on the edges from the source, one for each weight class. So the primal-dual
/// method has one phase for each class, the heaviest first, and each is a maximum flow in what the
/// phases before have left.
pub fn test_grid(classes: &Classes, counts: &Counts) -> Option<Flow> {
    let present = counts
        .iter()
        .map(|counts| counts.iter().filter(|&&count| count > 0).count() as u64);
    let pairs = Some(present.fold(classes.groups.len() as u64, u64::saturating_mul))
        .filter(|&pairs| pairs <= MOST_PAIRS)?;
    let mut flow = Flow {
        cells: matrix(classes, counts),
        edges: Vec::new(),
        sent: Vec::new(),
        work: work::STARTING_A_FLOW + pairs,
    };
    for phase in classes.groups.chunk_by(|a, b| a.worth == b.worth) {
        for (group, index) in phase.iter().zip(flow.sent.len()..) {
            flow.edges.extend(
                flow.cells
                    .iter()
                    .enumerate()
                    .filter(|(_, cells)| cells.hold(group))
                    .map(|(cells, _)| (index, cells, 0)),
            );
        }
        flow.augment(phase);
    }
    Some(flow)
}

/// The matrix representation of §3.1, without its zeros.
fn matrix(classes: &Classes, counts: &Counts) -> Vec<Cells> {
    let mut all = vec![Cells {
        lines: Axes::default(),
        classes: Axes::default(),
        sorted: Axes::default(),
        count: 1,
    }];
    for (axis, counts) in counts.iter().enumerate() {
        let crossed = |cells: &Cells, line: usize| {
            let mut cells = Cells {
                count: cells
                    .count
                    .saturating_mul(counts[line])
                    .min(u32::MAX.into()),
                ..*cells
            };
            cells.lines[axis] = line;
            cells.classes[axis] = classes.lines[axis][line].class;
            cells.sorted = cells.classes;
            cells.sorted.sort_unstable_by_key(|&class| Reverse(class));
            cells
        };
        all = all
            .iter()
            .flat_map(|cells| {
                (0..counts.len())
                    .filter(|&line| counts[line] > 0)
                    .map(move |line| crossed(cells, line))
            })
            .collect();
    }
    all
}

impl Flow {
    /// Adds the groups of one weight class to level 2, and sends as much of them as the residual
    /// network takes.
    fn augment(&mut self, phase: &[Group]) {
        let earlier = self.sent.len();
        let groups = self.sent.len() + phase.len();
        let source = NodeIndex::new(0);
        let sink = NodeIndex::new(1);
        let level_2 = |group: usize| NodeIndex::new(2 + group);
        let level_3 = |cells: usize| NodeIndex::new(2 + groups + cells);
        let nodes = level_3(self.cells.len()).index();
        let mut network = DiGraph::<(), u64>::with_capacity(nodes, self.edges.len() + nodes);
        for _ in 0..nodes {
            network.add_node(());
        }
        // These edges come first, so that their flows have the indices of `self.edges`.
        for &(group, cells, _) in &self.edges {
            network.add_edge(level_2(group), level_3(cells), u32::MAX.into());
        }
        let mut free: Vec<u64> = self.cells.iter().map(|cells| cells.count).collect();
        let mut backward = Vec::new();
        for (index, &(group, cells, flow)) in self.edges.iter().enumerate() {
            if flow > 0 {
                free[cells] -= flow;
                let edge = network.add_edge(level_3(cells), level_2(group), flow);
                backward.push((index, edge));
            }
        }
        for (cells, free) in free.into_iter().enumerate() {
            network.add_edge(level_3(cells), sink, free);
        }
        let mut supplies = Vec::new();
        for (group, index) in phase.iter().zip(earlier..) {
            supplies.push(network.add_edge(source, level_2(index), group.count));
        }

        let (_, flows) = dinics(&network, source, sink);
        for ((_, _, flow), more) in self.edges.iter_mut().zip(&flows) {
            *flow += more;
        }
        for (index, edge) in backward {
            self.edges[index].2 -= flows[edge.index()];
        }
        self.sent
            .extend(supplies.iter().map(|edge| flows[edge.index()]));
        self.work += work::STARTING_A_FLOW + work::AN_EDGE_OF_A_FLOW * network.edge_count() as u64;
    }

    /// No choice of pieces that fits is more, or weighs more.
    pub fn at_most(&self, classes: &Classes) -> Amount {
        classes
            .groups
            .iter()
            .zip(&self.sent)
            .fold(Amount::default(), |amount, (group, &sent)| {
                amount.plus(sent, group.worth)
            })
    }

    /// What is placed when each group sends its heaviest pieces. By Observation 6 it weighs at
    /// least `at_most` ÷ τ.
    pub fn amount(&self, instance: &Instance, classes: &Classes) -> Amount {
        if !instance.is_weighted {
            return self.at_most(classes);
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

/// PackIntoGrid: pairs pieces with cells along the flow, in linear time.
pub fn pack_into_grid(instance: &Instance, classes: &Classes, counts: &Counts) -> Vec<Placed> {
    let Some(flow) = test_grid(classes, counts) else {
        return Vec::new();
    };
    let copies_of =
        |&piece: &usize| std::iter::repeat_n(piece, instance.pieces[piece].count as usize);
    let mut copies: Vec<_> = classes
        .groups
        .iter()
        .map(|group| group.pieces.iter().flat_map(copies_of))
        .collect();
    let mut used = vec![0; flow.cells.len()];
    let mut placed = Vec::new();
    for &(group, index, sent) in flow.edges.iter().filter(|edge| edge.2 > 0) {
        let cells = &flow.cells[index];
        let first: Vec<u64> = counts
            .iter()
            .zip(cells.lines)
            .map(|(counts, line)| counts[..line].iter().sum())
            .collect();
        for piece in copies[group].by_ref().take(sent as usize) {
            // A cell's number in its class has a digit for each axis.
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
                sides: classes.orientation(&instance.pieces[piece], cells.classes),
            });
        }
    }
    placed
}
