//! Rounds the pieces for GridPack, so that only a few sorts of them remain (§1.1 and §2 of the
//! paper).
//!
//! 1. Choose the length that counts as 1. Shorter sides are raised to it.
//! 2. Give each side its *class* i = ⌈log_α side⌉, for the ratio α of `family.rs`. The side fits
//!    every line of class i or above. Where weights matter, they get classes of the same ratio.
//! 3. Put pieces with the same classes into one *group*. The paper calls it S(i, j), or with
//!    weights S(i, j, k). The test whether pieces fit a grid (`network.rs`) deals only with groups.

use super::family::{Exponents, Family};
use super::instance::{Axes, Instance, Piece};
use crate::common::Amount;
use crate::tuning::gridpack::STRETCH_FOR_SCALING;
use dicegrid_model::{Nm, Weight};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

/// A grid, as the number of lines for each axis and each entry of `Classes::lines`.
pub type Counts = Vec<Vec<u64>>;

/// Returns the length that counts as 1, and the factor by which raising shorter sides to it can
/// lengthen a grid. A larger unit means fewer classes.
///
/// A grid that holds all n pieces is at least `least` long on each axis, and needs at most n lines
/// there. So a unit of δ · `least` / n lengthens it by a factor of at most 1 + δ. That does not
/// hold if pieces may be left out, and the unit is then the shortest side, which raises nothing.
pub fn scale(instance: &Instance, stretch: f64) -> (f64, f64) {
    let pieces = instance.pieces.iter();
    let shortest_sides = pieces.filter_map(|piece| piece.shortest_side(instance.dimensions));
    let shortest = shortest_sides.clone().min().unwrap_or(1) as f64;
    let least = shortest_sides.max().unwrap_or(1) as f64;
    let delta = libm::pow(stretch, STRETCH_FOR_SCALING) - 1.0;
    let n = instance.pieces.iter().map(|piece| piece.count).sum::<u64>();
    let unit = delta * least / n as f64;
    if instance.quota.is_none() && unit > shortest {
        (unit, 1.0 + delta)
    } else {
        (shortest, 1.0)
    }
}

/// A size class that some piece has on an axis.
#[derive(Clone, Copy, Debug, Default)]
pub struct LineClass {
    /// The class i, which has the sides above αⁱ⁻¹ and up to αⁱ units.
    pub class: u32,
    /// The longest side in the class. A line of this size holds the same pieces as one of αⁱ units.
    pub size: Nm,
    /// The number of copies that can lie with such a side along the axis. No grid needs more lines
    /// of the class.
    pub copies: u64,
}

/// Pieces that are alike after rounding.
pub struct Group {
    /// The class of each side. They are in falling order if the pieces may turn.
    pub classes: Axes<u32>,
    pub may_turn: bool,
    /// The number of copies of all its pieces together.
    pub count: u64,
    /// Its pieces, as indices into `Instance::pieces`, the heaviest first.
    pub pieces: Vec<usize>,
    /// The rounded weight of one copy: the greatest weight in its weight class. Where weights do
    /// not matter, all pieces are in one such class.
    pub weight: Weight,
}

/// An instance after rounding: the classes that its lines can have, and its groups of pieces.
pub struct Classes {
    /// For each axis, the classes that some piece has there, the largest first.
    pub lines: Vec<Vec<LineClass>>,
    /// The groups, by falling weight.
    pub groups: Vec<Group>,
    /// The length in nm that counts as 1.
    unit: f64,
    /// The natural logarithm of α.
    log_alpha: f64,
}

impl Classes {
    /// Sorts the pieces of an instance into classes and groups. The ratio τ of the weight classes
    /// is α.
    pub fn new(instance: &Instance, unit: f64, alpha: f64) -> Self {
        let dimensions = instance.dimensions;
        let mut rounded = Self {
            lines: Vec::new(),
            groups: Vec::new(),
            unit,
            log_alpha: libm::log(alpha),
        };
        let mut lines = vec![BTreeMap::<u32, LineClass>::new(); dimensions];
        let mut groups = HashMap::<_, Vec<usize>>::new();
        let mut heaviest = HashMap::<_, Weight>::new();
        for (index, piece) in instance.pieces.iter().enumerate() {
            let mut classes = piece.sides.map(|side| rounded.class_of(side));
            // Count each side towards its class, on every axis that it can lie along.
            for (axis, lines) in lines.iter_mut().enumerate() {
                let sides = match piece.may_turn {
                    true => 0..dimensions,
                    false => axis..axis + 1,
                };
                for side in sides {
                    let line = lines.entry(classes[side]).or_default();
                    line.class = classes[side];
                    line.size = line.size.max(piece.sides[side]);
                    // A piece lies along an axis with one side only, however many it has in a
                    // class.
                    let is_counted = piece.may_turn && classes[..side].contains(&classes[side]);
                    if !is_counted {
                        line.copies += piece.count;
                    }
                }
            }
            // Add the piece to its group.
            if piece.may_turn {
                classes.sort_unstable_by_key(|&class| Reverse(class));
            }
            let weight_class = (instance.is_weighted && piece.weight > Weight::ZERO)
                .then(|| (libm::log(piece.weight.0 as f64) / rounded.log_alpha).ceil() as u32);
            let weight = heaviest.entry(weight_class).or_default();
            *weight = piece.weight.max(*weight);
            let key = (Reverse(weight_class), classes, piece.may_turn);
            groups.entry(key).or_default().push(index);
        }
        // Sort the groups by their keys, so that the heaviest come first in every run alike.
        let group = |((Reverse(weight_class), classes, may_turn), mut pieces): (_, Vec<usize>)| {
            pieces.sort_by_key(|&piece| Reverse(instance.pieces[piece].weight));
            let counts = pieces.iter().map(|&piece| instance.pieces[piece].count);
            Group {
                classes,
                may_turn,
                count: counts.sum(),
                pieces,
                weight: heaviest[&weight_class],
            }
        };
        rounded.groups = BTreeMap::from_iter(groups).into_iter().map(group).collect();
        let largest_first = |lines: BTreeMap<_, _>| lines.into_values().rev().collect();
        rounded.lines = lines.into_iter().map(largest_first).collect();
        rounded
    }

    /// Returns the class of a side: ⌈log_α (side / unit)⌉, and 0 for a side of at most one unit.
    pub fn class_of(&self, side: Nm) -> u32 {
        if side as f64 <= self.unit {
            0
        } else {
            (libm::log(side as f64 / self.unit) / self.log_alpha).ceil() as u32
        }
    }

    /// Returns the amount of so many copies from each group, at the groups' rounded weights.
    pub fn rounded_amount(&self, copies: impl Iterator<Item = u64>) -> Amount {
        let add = |sum: Amount, (group, copies): (&Group, u64)| sum.plus(copies, group.weight);
        self.groups.iter().zip(copies).fold(Amount::default(), add)
    }

    /// Converts a member of the family from exponents to numbers of lines. Lines in classes that no
    /// piece has are left out: they are only forced, and no grid needs them.
    pub fn counts(&self, family: &Family, member: &[Exponents]) -> Counts {
        let on_axis = |(lines, exponents): (&Vec<LineClass>, &Exponents)| {
            let count = |line: &LineClass| family.count(exponents[line.class as usize]);
            lines.iter().map(count).collect()
        };
        self.lines.iter().zip(member).map(on_axis).collect()
    }

    /// Returns the least member of the family that has at least the lines of `counts`.
    pub fn member(&self, family: &Family, counts: &Counts) -> Vec<Exponents> {
        let on_axis = |(lines, counts): (&Vec<LineClass>, &Vec<u64>)| {
            let mut by_class = vec![0; lines[0].class as usize + 1];
            for (line, &count) in lines.iter().zip(counts) {
                by_class[line.class as usize] = count;
            }
            family.include(&by_class)
        };
        self.lines.iter().zip(counts).map(on_axis).collect()
    }

    /// Returns a piece's side along each axis, in a cell of these classes that it fits. It turns
    /// only if it must, and then its longest side lies along the cell's longest, and so on.
    pub fn placed_sides(&self, piece: &Piece, cell: Axes<u32>) -> Axes<Nm> {
        let mut placed = piece.sides;
        if (0..cell.len()).all(|axis| self.class_of(placed[axis]) <= cell[axis]) {
            return placed;
        }
        let mut sides = piece.sides;
        let mut axes: Axes<usize> = std::array::from_fn(|axis| axis);
        sides.sort_unstable_by_key(|&side| Reverse(side));
        axes.sort_by_key(|&axis| Reverse(cell[axis]));
        for (axis, side) in axes.into_iter().zip(sides) {
            placed[axis] = side;
        }
        placed
    }
}
