//! Lines 10 to 15 of GridPack: the cheapest member that passes the test.
//!
//! The family is far too large to list, so its exponents are walked as a tree, class by class from
//! the largest down. A subtree is dropped by cost, when even its forced lines cost as much as the
//! best member so far, or by inclusion, when a grid that includes all its affordable members holds
//! too little. Neither drops a better member.

use super::classes::{Classes, Counts, LineClass};
use super::family::{Family, NO_LINE};
use super::instance::{Axes, Instance, Piece};
use super::network::{Flow, test_grid};
use crate::common::{Amount, Budget, LONGEST, least_passing};
use crate::tuning::{gridpack as tuning, work};
use dicegrid_model::Nm;
use std::cmp::Reverse;

const ROUNDING: f64 = 1e-12;

/// Why a walk is over before its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    /// The budget is spent, or the user has ended it.
    Stopped,
    /// The tree or a network is too large.
    TooLarge,
}

struct Walk<'a> {
    instance: &'a Instance<'a>,
    family: &'a Family,
    classes: &'a Classes,
    stretch: f64,
    budget: &'a Budget<'a>,
    need: Amount,
    /// No grid that holds enough is shorter.
    shortest: Axes<Nm>,
    /// Each axis with an index into its classes, in the order in which they are decided.
    order: Vec<(usize, usize)>,
    best: Option<Counts>,
    /// The cost of the best.
    least: f64,
    /// The least cost that a grid could have whose member was set aside.
    floor: f64,
}

/// A subtree: the least exponents, for each axis and class, and how many on each axis are decided.
#[derive(Clone)]
struct Node {
    exponents: Vec<Vec<i32>>,
    counts: Counts,
    decided: Axes<usize>,
}

/// Gives the best member's lines and, if the walk finished, a cost that no grid is below.
pub fn walk(
    instance: &Instance,
    family: &Family,
    classes: &Classes,
    stretch: f64,
    budget: &Budget,
) -> (Option<Counts>, Result<f64, Unfinished>) {
    let all = classes
        .groups
        .iter()
        .fold(Amount::default(), |amount, group| {
            amount.plus(group.count, group.worth)
        });
    let need = instance.quota.unwrap_or(Amount::of_dies(all.dies));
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
    let end = walk.run(all);
    (walk.best, end.map(|()| walk.floor))
}

/// For each class on an axis, the number of `lines` whose quantiles of the sides fall into it.
fn at_quantiles(classes: &[LineClass], lines: f64) -> Vec<u64> {
    // A product that is whole but for rounding must not give a line more.
    const NOISE: f64 = 1e-9;
    let per_side = lines / classes.iter().map(|class| class.supply as f64).sum::<f64>();
    let lines_up_to = |sides: u64| (sides as f64 * per_side - NOISE).ceil() as u64;
    let mut sides = 0;
    let in_class = |class: &LineClass| {
        let before = lines_up_to(sides);
        sides += class.supply;
        lines_up_to(sides) - before
    };
    classes.iter().map(in_class).collect()
}

fn shortest(instance: &Instance, axis: usize) -> Nm {
    let least_side = |piece: &Piece| match piece.may_turn {
        true => piece.sides[..instance.dimensions].iter().copied().min(),
        false => Some(piece.sides[axis]),
    };
    let sides = instance.pieces.iter().filter_map(least_side);
    let shortest = match instance.quota {
        None => sides.max(),
        Some(_) => sides.min(),
    };
    shortest.unwrap_or(1)
}

impl Walk<'_> {
    fn run(&mut self, all: Amount) -> Result<(), Unfinished> {
        for slant in tuning::SEED_SLANTS {
            self.seed(slant, all)?;
        }
        if self.order.len() > tuning::MOST_CLASSES {
            return Err(Unfinished::TooLarge);
        }
        let axes = || self.classes.lines.iter().map(Vec::len);
        let root = Node {
            exponents: axes().map(|classes| vec![NO_LINE; classes]).collect(),
            counts: axes().map(|classes| vec![0; classes]).collect(),
            decided: Axes::default(),
        };
        self.descend(&root, all)
    }

    /// Members with their lines at the quantiles of the sides come first, so that costs prune from
    /// the start.
    fn seed(&mut self, slant: f64, all: Amount) -> Result<(), Unfinished> {
        let mut lines = libm::pow(self.need.dies as f64, 1.0 / self.instance.dimensions as f64);
        loop {
            let on_axis = |(axis, classes): (usize, &Vec<LineClass>)| {
                let factor = if axis == 0 { slant } else { 1.0 / slant };
                at_quantiles(classes, (lines * factor).ceil())
            };
            let grid: Counts = self.classes.lines.iter().enumerate().map(on_axis).collect();
            let member = self.classes.member(self.family, &grid);
            let counts = self.classes.counts(self.family, &member);
            let is_too_dear = self.cost(self.lengths(&counts), all) >= self.least;
            if is_too_dear || self.offer(&counts)?.dies == all.dies {
                return Ok(());
            }
            lines *= tuning::SEED_GROWTH;
        }
    }

    fn descend(&mut self, node: &Node, amount: Amount) -> Result<(), Unfinished> {
        let lengths = self.lengths(&node.counts);
        let Some(&(axis, line)) = self.order.get(node.decided.iter().sum::<usize>()) else {
            // A member that is tested stands for the grids that it includes, like one that is
            // dropped.
            let amount = self.offer(&node.counts)?;
            self.set_aside(lengths, amount);
            return Ok(());
        };
        let including = self.including(node, lengths, amount);
        let amount = self.test(&including)?.at_most(self.classes);
        if !amount.covers(self.need) {
            return Ok(());
        }
        let mut child = node.clone();
        let classes = &self.classes.lines[axis];
        child.decided[axis] += 1;
        while self.admits(self.lengths(&child.counts), amount) {
            self.descend(&child, amount)?;
            if child.counts[axis][line] >= classes[line].supply {
                break;
            }
            let exponent = self.family.exponent(child.counts[axis][line] + 1);
            for (below, class) in classes.iter().enumerate().skip(line) {
                let forced = self
                    .family
                    .forced(exponent, (classes[line].class - class.class) as usize);
                if forced > child.exponents[axis][below] {
                    child.exponents[axis][below] = forced;
                    child.counts[axis][below] = self.family.count(forced);
                }
            }
        }
        Ok(())
    }

    /// A grid that includes every affordable member of a subtree, but for lines that no piece could
    /// use.
    fn including(&mut self, node: &Node, lengths: Axes<Nm>, amount: Amount) -> Counts {
        let mut counts = node.counts.clone();
        for (axis, (counts, classes)) in counts.iter_mut().zip(&self.classes.lines).enumerate() {
            let mut added = 0;
            for (count, class) in counts.iter_mut().zip(classes).skip(node.decided[axis]) {
                // So many more lines of this class or above take at least this class's size each.
                let is_too_many = |lines: u32| {
                    let mut lengths = lengths;
                    lengths[axis] += Nm::from(lines) * class.size;
                    !self.admits(lengths, amount)
                };
                let most = added + class.supply.saturating_sub(*count) as u32;
                let affordable = least_passing(added + 1, most + 1, is_too_many) - 1;
                *count += u64::from(affordable - added);
                added = affordable;
            }
        }
        counts
    }

    /// Tests a member, and keeps it if it is the best so far. Gives the most that it could hold.
    fn offer(&mut self, counts: &Counts) -> Result<Amount, Unfinished> {
        let flow = self.test(counts)?;
        let amount = flow.amount(self.instance, self.classes);
        let mut lines = Axes::default();
        lines
            .iter_mut()
            .zip(counts)
            .for_each(|(lines, counts)| *lines = counts.iter().sum());
        let cost = if amount.covers(self.need) {
            (self.instance.cost)(self.lengths(counts), lines, amount)
        } else {
            f64::INFINITY
        };
        if cost < self.least {
            self.least = cost;
            self.best = Some(counts.clone());
        }
        if self.instance.is_weighted {
            self.budget.spend(self.instance.pieces.len() as u64);
        }
        Ok(flow.at_most(self.classes))
    }

    fn test(&self, counts: &Counts) -> Result<Flow, Unfinished> {
        // The first test is always made, so that even a run without time has a chance of a packing.
        let is_first = self.best.is_none() && self.budget.spent() == 0;
        if self.budget.is_over() && !is_first {
            return Err(Unfinished::Stopped);
        }
        let flow = test_grid(self.classes, counts).ok_or(Unfinished::TooLarge)?;
        let for_classes = work::A_CLASS_IN_THE_WALK * self.order.len() as u64;
        self.budget.spend(flow.work + for_classes);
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
            *length = sum.min(LONGEST.into()) as Nm;
        }
        lengths
    }

    /// No grid of these lengths costs less.
    fn cost(&self, lengths: Axes<Nm>, amount: Amount) -> f64 {
        (self.instance.cost)(
            std::array::from_fn(|axis| lengths[axis].max(self.shortest[axis])),
            [1; _],
            amount,
        )
    }

    fn admits(&mut self, lengths: Axes<Nm>, amount: Amount) -> bool {
        let admits = self.cost(lengths, amount) < self.least;
        if !admits {
            self.set_aside(lengths, amount);
        }
        admits
    }

    /// By Corollary 1, a grid whose least member has these lengths is shorter by the stretch at
    /// most.
    fn set_aside(&mut self, lengths: Axes<Nm>, amount: Amount) {
        if amount.covers(self.need) {
            let shrunk =
                |length: Nm| (length as f64 / self.stretch * (1.0 - ROUNDING)).ceil() as Nm;
            self.floor = self.floor.min(self.cost(lengths.map(shrunk), amount));
        }
    }
}
