//! The conflict graph of a plate: two copies are neighbours if no cuts win both from the same shot.
//!
//! A large plate is divided into groups of copies, and conflicts between groups are ignored. That can
//! only make a bound weaker.

use super::independent_set::{self, MOST_VERTICES, Vertices, members};
use crate::plans::problem::PlanProblem;
use crate::plans::target::Target;
use crate::tuning::{plans::MOST_BRANCHES, work};
use dicegrid_model::{Axis, Nm, Rect};
use std::collections::BTreeMap;

/// The shots of one wafer: the number of shots for each group and each set of its copies that is good.
pub type ShotKinds = BTreeMap<(usize, Vertices), u64>;

/// The most that one wafer is worth at some prices for the chips.
pub struct BestWafer {
    /// A worth that no plan exceeds.
    pub worth: u128,
    /// The chips of each wanted die, if each shot could be cut by itself.
    pub chips: Vec<f64>,
    pub work: u64,
}

struct Group {
    /// The wanted die of each vertex.
    dies: Vec<usize>,
    neighbours: Vec<Vertices>,
}

pub struct Conflicts {
    groups: Vec<Group>,
    /// Each target's position among the vertices of all groups.
    positions: Vec<usize>,
}

impl Conflicts {
    pub fn new(problem: &PlanProblem) -> Self {
        // In the order of x, close vertices tend to conflict, which suits the Russian doll search.
        let targets = &problem.targets;
        let mut order = Vec::from_iter(0..targets.len());
        order.sort_by_key(|&target| targets[target].least_piece.max);
        let mut positions = vec![0; order.len()];
        for (position, &target) in order.iter().enumerate() {
            positions[target] = position;
        }
        let group = |members: &[usize]| {
            let neighbours_of = |&one: &usize| {
                let is_neighbour = |&vertex: &usize| {
                    let other = members[vertex];
                    one != other && conflict(&targets[one], &targets[other], problem.min_index)
                };
                let neighbours = (0..members.len()).filter(is_neighbour);
                neighbours.map(|vertex| 1 << vertex).sum::<Vertices>()
            };
            Group {
                dies: members.iter().map(|&target| targets[target].die).collect(),
                neighbours: members.iter().map(neighbours_of).collect(),
            }
        };
        let groups = order.chunks(MOST_VERTICES).map(group).collect();
        Self { groups, positions }
    }

    /// Counts the shots that have the same good targets. `good` lists those of each shot.
    pub fn shot_kinds(&self, good: &[Vec<usize>]) -> ShotKinds {
        let mut kinds = ShotKinds::new();
        for targets in good {
            let mut sets: Vec<Vertices> = vec![0; self.groups.len()];
            for position in targets.iter().map(|&target| self.positions[target]) {
                sets[position / MOST_VERTICES] |= 1 << (position % MOST_VERTICES);
            }
            for kind in sets.into_iter().enumerate().filter(|&(_, set)| set != 0) {
                *kinds.entry(kind).or_default() += 1;
            }
        }
        kinds
    }

    /// Takes from each shot the most valuable copies that do not conflict.
    pub fn best_wafer(&self, shots: &ShotKinds, prices: &[u64]) -> BestWafer {
        let mut best = BestWafer {
            worth: 0,
            chips: vec![0.0; prices.len()],
            work: 0,
        };
        for (&(group, good), &count) in shots {
            let Group { dies, neighbours } = &self.groups[group];
            let weights = Vec::from_iter(dies.iter().map(|&die| prices[die]));
            let heaviest = independent_set::heaviest(neighbours, &weights, good, MOST_BRANCHES);
            best.worth += u128::from(count) * u128::from(heaviest.bound);
            for vertex in members(heaviest.set) {
                best.chips[dies[vertex]] += count as f64;
            }
            best.work += work::finding_an_independent_set(dies.len(), heaviest.branches);
        }
        best
    }
}

/// Whether two targets cannot be won from the same shot.
///
/// On each axis their pieces are either the same slice or two slices. The same slice may be too long
/// for one of them. Two slices may not overlap, and must either share a cut or be `min_index` apart.
fn conflict(one: &Target, other: &Target, min_index: Nm) -> bool {
    let conflict_on = |axis: Axis| {
        let pieces = [one.least_piece, other.least_piece];
        let lengths = pieces.map(|piece| piece.size().on(axis));
        let longest = [one, other].map(|target| target.longest[axis as usize]);
        let around_both = Rect::around(pieces[0], pieces[1]).size().on(axis);
        let gap = around_both - lengths[0] - lengths[1];
        let can_share_a_slice = around_both <= longest[0].min(longest[1]);
        let can_share_a_cut = gap >= 0 && around_both <= longest[0] + longest[1];
        !(can_share_a_slice || can_share_a_cut || gap >= min_index)
    };
    Axis::BOTH.into_iter().any(conflict_on)
}
