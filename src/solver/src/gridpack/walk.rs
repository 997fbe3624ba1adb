//! The *walk*: the search for the member of GridPack's family that costs least and holds enough
//! (lines 10 to 15 of the paper's algorithm). `family.rs` defines members, classes and exponents,
//! and what it means that one grid *includes* another.
//!
//! The paper lists the whole family, which is far too large. The walk is a depth-first branch and
//! bound instead:
//!
//! 1. Get a first cost from members whose lines lie at the quantiles of the pieces' sides.
//! 2. Decide the exponents one class at a time, from the largest class down, each in rising order.
//! 3. Prune a subtree if the lines common to all its members already reach the best cost so far.
//! 4. Prune it too if a grid that includes all its members below that cost holds too little.
//! 5. At a leaf, test the member by a maximum flow (`network.rs`), and keep it if it is the best.
//!
//! A finished walk also bounds the cost of all grids, members or not. Every grid is included in a
//! member that is at most `stretch` times as long on each axis. If the grid holds enough, that
//! member was tested or was pruned for its cost. The cost is monotone, so
//!
//! ```text
//! cost of any grid  ≥  min over tested or cost-pruned members of  cost(lengths / stretch, amount)
//! ```
//!
//! where `amount` is an upper bound on what the member holds.

use super::classes::{Classes, Counts, LineClass};
use super::family::{Family, NO_LINE};
use super::instance::{Axes, Instance, Piece};
use super::network::{Flow, test_grid};
use crate::common::{Amount, Budget, LONGEST, least_passing};
use crate::tuning::{gridpack as tuning, work};
use dicegrid_model::Nm;
use std::cmp::Reverse;

/// The relative margin by which lengths are rounded down for the bound.
const ROUNDING: f64 = 1e-12;

/// The reason why a walk ended early, and so proves nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfinished {
    /// The budget is spent, or the user has ended it.
    Stopped,
    /// The tree or a network is too large.
    TooLarge,
}

/// The state of the search.
struct Walk<'a> {
    instance: &'a Instance<'a>,
    family: &'a Family,
    classes: &'a Classes,
    /// The most by which the least member that includes a grid is longer than it.
    stretch: f64,
    budget: &'a Budget<'a>,
    /// The least amount that a member must hold.
    need: Amount,
    /// For each axis, a lower bound on the length of any grid that holds enough.
    shortest: Axes<Nm>,
    /// The classes in the order in which they are decided, each as an axis and an index into that
    /// axis of `Classes::lines`.
    order: Vec<(usize, usize)>,
    /// The best member so far that holds enough.
    best: Option<Counts>,
    /// The cost of `best`, or infinity.
    best_cost: f64,
    /// The lower bound on the cost of all grids, over the members that were tested or pruned so
    /// far.
    bound: f64,
}

/// A subtree: the members that share their exponents in the classes decided so far.
#[derive(Clone)]
struct Node {
    /// For each axis and class, the exponent if it is decided, and otherwise the least that is
    /// forced.
    exponents: Vec<Vec<i32>>,
    /// The numbers of lines that those exponents give.
    counts: Counts,
    /// For each axis, how many of its classes are decided.
    decided: Axes<usize>,
}

/// Searches the family. Returns the best member that it found and, if it finished, a lower bound on
/// the cost of every grid.
pub fn walk(
    instance: &Instance,
    family: &Family,
    classes: &Classes,
    stretch: f64,
    budget: &Budget,
) -> (Option<Counts>, Result<f64, Unfinished>) {
    let all = classes.rounded_amount(classes.groups.iter().map(|group| group.count));
    let need = instance.quota.unwrap_or(Amount::of_dies(all.dies));
    let mut order = Vec::new();
    for (axis, lines) in classes.lines.iter().enumerate() {
        order.extend((0..lines.len()).map(|line| (axis, line)));
    }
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
        best_cost: f64::INFINITY,
        bound: f64::INFINITY,
    };
    let end = walk.run(all);
    (walk.best, end.map(|()| walk.bound))
}

/// Puts `lines` lines at evenly spaced quantiles of the pieces' sides on an axis, and returns how
/// many fall into each class.
fn at_quantiles(classes: &[LineClass], lines: f64) -> Vec<u64> {
    // A product that is whole but for rounding must not give a line more.
    const NOISE: f64 = 1e-9;
    let per_side = lines / classes.iter().map(|class| class.copies as f64).sum::<f64>();
    let lines_up_to = |sides: u64| (sides as f64 * per_side - NOISE).ceil() as u64;
    let mut sides = 0;
    let in_class = |class: &LineClass| {
        let before = lines_up_to(sides);
        sides += class.copies;
        lines_up_to(sides) - before
    };
    classes.iter().map(in_class).collect()
}

/// Returns a lower bound on the length, along an axis, of any grid that holds enough. Such a grid
/// holds every piece or, under a quota, at least one.
fn shortest(instance: &Instance, axis: usize) -> Nm {
    let least_side = |piece: &Piece| match piece.may_turn {
        true => piece.shortest_side(instance.dimensions),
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
    /// Runs the whole search. `all` is the amount of all pieces, with their rounded weights.
    fn run(&mut self, all: Amount) -> Result<(), Unfinished> {
        for skew in tuning::START_SKEWS {
            self.try_quantiles(skew, all)?;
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

    /// Tries ever larger members with their lines at the quantiles of the sides, until one holds
    /// all pieces or costs too much (step 1). The number of lines is multiplied by `skew` on the
    /// first axis, and divided by it on the others.
    fn try_quantiles(&mut self, skew: f64, all: Amount) -> Result<(), Unfinished> {
        let mut lines = libm::pow(self.need.dies as f64, 1.0 / self.instance.dimensions as f64);
        loop {
            let on_axis = |(axis, classes): (usize, &Vec<LineClass>)| {
                let factor = if axis == 0 { skew } else { 1.0 / skew };
                at_quantiles(classes, (lines * factor).ceil())
            };
            let grid: Counts = self.classes.lines.iter().enumerate().map(on_axis).collect();
            let member = self.classes.member(self.family, &grid);
            let counts = self.classes.counts(self.family, &member);
            let is_too_costly = self.cost(self.lengths(&counts), all) >= self.best_cost;
            if is_too_costly || self.try_member(&counts)?.dies == all.dies {
                return Ok(());
            }
            lines *= tuning::START_GROWTH;
        }
    }

    /// Searches a subtree, none of whose members below the best cost holds more than `amount`.
    fn descend(&mut self, node: &Node, amount: Amount) -> Result<(), Unfinished> {
        let lengths = self.lengths(&node.counts);
        let Some(&(axis, line)) = self.order.get(node.decided.iter().sum::<usize>()) else {
            // Step 5: all classes are decided, so this is one member.
            let amount = self.try_member(&node.counts)?;
            self.record_bound(lengths, amount);
            return Ok(());
        };
        // Step 4.
        let including = self.including_grid(node, lengths, amount);
        let amount = self.test(&including)?.upper_bound(self.classes);
        if !amount.covers(self.need) {
            return Ok(());
        }
        // Steps 2 and 3: give the next class ever more lines, until they cost too much or there is
        // one for every piece that could use it.
        let mut child = node.clone();
        let classes = &self.classes.lines[axis];
        child.decided[axis] += 1;
        while self.admits(self.lengths(&child.counts), amount) {
            self.descend(&child, amount)?;
            if child.counts[axis][line] >= classes[line].copies {
                break;
            }
            // Take the next exponent that adds a line, with what it forces in the smaller classes.
            let exponent = self.family.exponent(child.counts[axis][line] + 1);
            for (below, class) in classes.iter().enumerate().skip(line) {
                let distance = (classes[line].class - class.class) as usize;
                let forced = self.family.forced(exponent, distance);
                if forced > child.exponents[axis][below] {
                    child.exponents[axis][below] = forced;
                    child.counts[axis][below] = self.family.count(forced);
                }
            }
        }
        Ok(())
    }

    /// Returns a grid that includes every member of a subtree that is below the best cost, except
    /// for lines that no piece could use. `lengths` are those of the node's own lines.
    ///
    /// For each undecided class, it has as many further lines of that class or above as the best
    /// cost allows.
    fn including_grid(&mut self, node: &Node, lengths: Axes<Nm>, amount: Amount) -> Counts {
        let mut counts = node.counts.clone();
        for (axis, (counts, classes)) in counts.iter_mut().zip(&self.classes.lines).enumerate() {
            let mut added = 0;
            for (count, class) in counts.iter_mut().zip(classes).skip(node.decided[axis]) {
                // Each further line of this class or above adds at least this class's size.
                let is_too_many = |lines: u32| {
                    let mut lengths = lengths;
                    lengths[axis] += Nm::from(lines) * class.size;
                    !self.admits(lengths, amount)
                };
                let most = added + class.copies.saturating_sub(*count) as u32;
                let affordable = least_passing(added + 1, most + 1, is_too_many) - 1;
                *count += u64::from(affordable - added);
                added = affordable;
            }
        }
        counts
    }

    /// Tests a member, and keeps it if it is the best so far. Returns an upper bound on what it
    /// holds.
    fn try_member(&mut self, counts: &Counts) -> Result<Amount, Unfinished> {
        let flow = self.test(counts)?;
        let amount = flow.amount(self.instance, self.classes);
        let mut lines = Axes::default();
        for (lines, counts) in lines.iter_mut().zip(counts) {
            *lines = counts.iter().sum();
        }
        let cost = if amount.covers(self.need) {
            (self.instance.cost)(self.lengths(counts), lines, amount)
        } else {
            f64::INFINITY
        };
        if cost < self.best_cost {
            self.best_cost = cost;
            self.best = Some(counts.clone());
        }
        if self.instance.is_weighted {
            self.budget.spend(self.instance.pieces.len() as u64);
        }
        Ok(flow.upper_bound(self.classes))
    }

    /// Computes the maximum flow of pieces into a grid, and charges its work to the budget.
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

    /// Returns the length of a grid on each axis, cut off at `LONGEST` so that sums cannot
    /// overflow.
    fn lengths(&self, counts: &Counts) -> Axes<Nm> {
        let mut lengths = Axes::default();
        for ((length, counts), classes) in lengths.iter_mut().zip(counts).zip(&self.classes.lines) {
            let pairs = counts.iter().zip(classes);
            let sizes = pairs.map(|(&count, class)| i128::from(count) * i128::from(class.size));
            *length = sizes.sum::<i128>().min(LONGEST.into()) as Nm;
        }
        lengths
    }

    /// Returns a lower bound on the cost of a grid that has at least these lengths, and holds
    /// enough but at most `amount`.
    fn cost(&self, lengths: Axes<Nm>, amount: Amount) -> f64 {
        let lengths = std::array::from_fn(|axis| lengths[axis].max(self.shortest[axis]));
        (self.instance.cost)(lengths, [1; _], amount)
    }

    /// Returns whether members of these lengths could beat the best one. If not, they are pruned,
    /// and so count towards the bound.
    fn admits(&mut self, lengths: Axes<Nm>, amount: Amount) -> bool {
        let admits = self.cost(lengths, amount) < self.best_cost;
        if !admits {
            self.record_bound(lengths, amount);
        }
        admits
    }

    /// Lowers the bound to cover the grids whose least including member has at least these lengths
    /// and holds at most `amount`. Those grids are shorter by at most the stretch.
    fn record_bound(&mut self, lengths: Axes<Nm>, amount: Amount) {
        if amount.covers(self.need) {
            let shrunk =
                |length: Nm| (length as f64 / self.stretch * (1.0 - ROUNDING)).ceil() as Nm;
            self.bound = self.bound.min(self.cost(lengths.map(shrunk), amount));
        }
    }
}
