//! Lines 10 to 15 of GridPack: the cheapest member that passes the test.
//!
//! The family is far too large to list, so its codes are walked as a tree, class by class from the largest down. A
//! subtree is dropped by cost, when even its forced lines cost as much as the best member so far, or by inclusion, when
//! a grid that includes all its affordable members holds too little. Neither drops a better member.

use super::classes::{Classes, Counts};
use super::family::{Family, NO_LINE};
use super::network::{Flow, test_grid};
use super::{Axes, Instance, Piece};
use crate::budget::Budget;
use crate::problem::Haul;
use dicegrid_model::{Nm, Weight};
use std::cmp::Reverse;

/// With more classes the tree is too deep to begin on.
const MOST_CLASSES: usize = 600;

/// The walk is over before its end: the budget is spent, or a network is too large.
struct Unfinished;

struct Walk<'a> {
    instance: &'a Instance<'a>,
    family: &'a Family,
    classes: &'a Classes,
    stretch: f64,
    budget: &'a Budget<'a>,
    need: Haul,
    /// No grid that holds enough is shorter.
    shortest: Axes<Nm>,
    /// Each axis with an index into its classes, in the order in which they are decided.
    order: Vec<(usize, usize)>,
    best: Option<Counts>,
    least: f64,
    floor: f64,
}

/// A subtree: the least exponents, for each axis and class, and how many on each axis are decided.
#[derive(Clone)]
struct Node {
    exponents: Vec<Vec<i32>>,
    counts: Counts,
    decided: Axes<usize>,
}

/// Gives the best member's code for each axis and, if the walk finished, a cost that no grid is below.
pub fn walk(
    instance: &Instance,
    family: &Family,
    classes: &Classes,
    stretch: f64,
    budget: &Budget,
) -> (Option<Vec<Vec<bool>>>, Option<f64>) {
    let all = classes.groups.iter().fold(Haul::default(), |haul, group| {
        haul.plus(group.count, group.worth)
    });
    let need = instance.quota.unwrap_or(Haul {
        weight: Weight::ZERO,
        ..all
    });
    let mut order: Vec<_> = classes
        .lines
        .iter()
        .enumerate()
        .flat_map(|(axis, lines)| (0..lines.len()).map(move |line| (axis, line)))
        .collect();
    order.sort_by_key(|&(axis, line)| Reverse(classes.lines[axis][line].class));
    let mut walk = Walk {
        instance,
        family,
        classes,
        stretch,
        budget,
        need,
        shortest: std::array::from_fn(|axis| shortest(instance, axis)),
        order,
        best: None,
        least: f64::INFINITY,
        floor: f64::INFINITY,
    };

    let counts: Counts = classes
        .lines
        .iter()
        .map(|lines| vec![0; lines.len()])
        .collect();
    let root = Node {
        exponents: counts
            .iter()
            .map(|counts| vec![NO_LINE; counts.len()])
            .collect(),
        counts,
        decided: Axes::default(),
    };
    let is_finished = walk.seed(all).is_ok()
        && walk.order.len() <= MOST_CLASSES
        && walk.descend(&root, all).is_ok();
    let code = |counts: Counts| {
        classes
            .member(family, &counts)
            .iter()
            .map(|exponents| family.coding_rows(exponents))
            .collect()
    };
    (walk.best.map(code), is_finished.then_some(walk.floor))
}

fn shortest(instance: &Instance, axis: usize) -> Nm {
    let least_side = |piece: &Piece| match piece.may_turn {
        true => piece.sides[..instance.dimensions].iter().copied().min(),
        false => Some(piece.sides[axis]),
    };
    let sides = instance.pieces.iter().filter_map(least_side);
    if instance.quota.is_none() {
        sides.max()
    } else {
        sides.min()
    }
    .unwrap_or(1)
}

impl Walk<'_> {
    /// Members with their lines at the quantiles of the sides come first, so that costs prune from the start.
    fn seed(&mut self, all: Haul) -> Result<(), Unfinished> {
        let dimensions = self.instance.dimensions as f64;
        for slant in [1.0, 2.0, 0.5] {
            let mut lines = libm::pow(self.need.dies as f64, 1.0 / dimensions);
            loop {
                let quantiles = |(axis, classes): (usize, &Vec<super::classes::LineClass>)| {
                    let per_side = (lines * if axis == 0 { slant } else { 1.0 / slant }).ceil()
                        / classes.iter().map(|class| class.supply as f64).sum::<f64>();
                    let reached = classes.iter().scan(0, |sides, class| {
                        Some([*sides, *sides + class.supply]).inspect(|range| *sides = range[1])
                    });
                    reached
                        .map(|range| {
                            range.map(|sides| (sides as f64 * per_side - 1e-9).ceil() as u64)
                        })
                        .map(|[before, after]| after - before)
                        .collect()
                };
                let grid: Counts = self
                    .classes
                    .lines
                    .iter()
                    .enumerate()
                    .map(quantiles)
                    .collect();
                let counts = self
                    .classes
                    .counts(self.family, &self.classes.member(self.family, &grid));
                if self.cost(self.lengths(&counts), all) >= self.least
                    || self.offer(&counts)?.dies == all.dies
                {
                    break;
                }
                lines *= 1.1;
            }
        }
        Ok(())
    }

    fn descend(&mut self, node: &Node, haul: Haul) -> Result<(), Unfinished> {
        let lengths = self.lengths(&node.counts);
        let Some(&(axis, line)) = self.order.get(node.decided.iter().sum::<usize>()) else {
            // A member that is tested stands for the grids that it includes, like one that is dropped.
            let haul = self.offer(&node.counts)?;
            self.set_aside(lengths, haul);
            return Ok(());
        };
        let including = self.including(node, lengths, haul);
        let haul = self.test(&including)?.at_most(self.classes);
        if !haul.covers(self.need) {
            return Ok(());
        }
        let mut child = node.clone();
        let classes = &self.classes.lines[axis];
        child.decided[axis] += 1;
        while self.admits(self.lengths(&child.counts), haul) {
            self.descend(&child, haul)?;
            if child.counts[axis][line] >= classes[line].supply {
                break;
            }
            let exponent = self.family.exponent(child.counts[axis][line] + 1);
            for (below, class) in classes.iter().enumerate().skip(line) {
                let forced = self
                    .family
                    .forced(exponent, (classes[line].class - class.class) as usize);
                if forced > child.exponents[axis][below] {
                    (child.exponents[axis][below], child.counts[axis][below]) =
                        (forced, self.family.count(forced));
                }
            }
        }
        Ok(())
    }

    /// A grid that includes every affordable member of a subtree, but for lines that no piece could use.
    fn including(&mut self, node: &Node, lengths: Axes<Nm>, haul: Haul) -> Counts {
        let mut counts = node.counts.clone();
        for (axis, (counts, classes)) in counts.iter_mut().zip(&self.classes.lines).enumerate() {
            let mut added = 0;
            for (count, class) in counts.iter_mut().zip(classes).skip(node.decided[axis]) {
                // So many more lines of this class or above take at least this class's size each.
                let is_too_many = |lines: u32| {
                    let mut lengths = lengths;
                    lengths[axis] += Nm::from(lines) * class.size;
                    !self.admits(lengths, haul)
                };
                let most = added + class.supply.saturating_sub(*count) as u32;
                let affordable =
                    crate::problem::least_passing(added + 1, most + 1, is_too_many) - 1;
                (*count, added) = (*count + u64::from(affordable - added), affordable);
            }
        }
        counts
    }

    /// Tests a member, and keeps it if it is the best so far. Gives the most that it could hold.
    fn offer(&mut self, counts: &Counts) -> Result<Haul, Unfinished> {
        let flow = self.test(counts)?;
        let haul = flow.haul(self.instance, self.classes);
        let mut lines = Axes::default();
        lines
            .iter_mut()
            .zip(counts)
            .for_each(|(lines, counts)| *lines = counts.iter().sum());
        let cost = if haul.covers(self.need) {
            (self.instance.cost)(self.lengths(counts), lines, haul)
        } else {
            f64::INFINITY
        };
        if cost < self.least {
            (self.least, self.best) = (cost, Some(counts.clone()));
        }
        self.budget.spend(if self.instance.is_weighted {
            self.instance.pieces.len() as u64
        } else {
            0
        });
        Ok(flow.at_most(self.classes))
    }

    fn test(&self, counts: &Counts) -> Result<Flow, Unfinished> {
        let may_go_on = !self.budget.is_over() || (self.best.is_none() && self.budget.spent() == 0);
        let flow = may_go_on
            .then(|| test_grid(self.classes, counts))
            .flatten()
            .ok_or(Unfinished)?;
        self.budget.spend(flow.work + 30 * self.order.len() as u64);
        Ok(flow)
    }

    fn lengths(&self, counts: &Counts) -> Axes<Nm> {
        let mut lengths = Axes::default();
        for ((length, counts), classes) in lengths.iter_mut().zip(counts).zip(&self.classes.lines) {
            let sum: i128 = counts
                .iter()
                .zip(classes)
                .map(|(&count, class)| i128::from(count) * i128::from(class.size))
                .sum();
            *length = sum.min(i128::from(Nm::MAX / 8)) as Nm;
        }
        lengths
    }

    /// No grid of these lengths costs less.
    fn cost(&self, lengths: Axes<Nm>, haul: Haul) -> f64 {
        (self.instance.cost)(
            std::array::from_fn(|axis| lengths[axis].max(self.shortest[axis])),
            [1; _],
            haul,
        )
    }

    fn admits(&mut self, lengths: Axes<Nm>, haul: Haul) -> bool {
        let admits = self.cost(lengths, haul) < self.least;
        if !admits {
            self.set_aside(lengths, haul);
        }
        admits
    }

    /// By Corollary 1, a grid whose least member has these lengths is shorter by the stretch at most.
    fn set_aside(&mut self, lengths: Axes<Nm>, haul: Haul) {
        if haul.covers(self.need) {
            self.floor = self.floor.min(self.cost(
                lengths.map(|length| (length as f64 / self.stretch * (1.0 - 1e-12)).ceil() as Nm),
                haul,
            ));
        }
    }
}
