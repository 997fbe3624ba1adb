//! §1.1 and §2: sides scaled, and pieces sorted into the groups S(i, j), or S(i, j, k) with their
//! weights.

use super::family::{Exponents, Family};
use super::instance::{Axes, Instance, Piece};
use crate::tuning::gridpack::STRETCH_FOR_SCALING;
use dicegrid_model::{Nm, Weight};
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

/// A grid: for each axis, the number of lines in each of its `Classes::lines`.
pub type Counts = Vec<Vec<u64>>;

/// §1.1: the length that counts as 1, and the factor that it costs to raise shorter sides to it.
///
/// No grid that holds all n pieces has a side below `least`. Raising its n lines by δ · least / n
/// adds at most δ of that.
pub fn scale(instance: &Instance, stretch: f64) -> (f64, f64) {
    let shortest_sides = || {
        instance
            .pieces
            .iter()
            .flat_map(|piece| piece.sides[..instance.dimensions].iter().copied().min())
    };
    let shortest = shortest_sides().min().unwrap_or(1) as f64;
    let least = shortest_sides().max().unwrap_or(1) as f64;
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
    /// The paper's i: sides up to αⁱ.
    pub class: u32,
    /// The longest of them. A line this wide holds just what one of αⁱ holds.
    pub size: Nm,
    /// The copies with such a side. No grid needs more lines of the class.
    pub supply: u64,
}

pub struct Group {
    /// By falling class, if its pieces may turn.
    pub classes: Axes<u32>,
    pub may_turn: bool,
    pub count: u64,
    /// The heaviest first.
    pub pieces: Vec<usize>,
    /// What its weight class is worth: the greatest weight in it.
    pub worth: Weight,
}

pub struct Classes {
    /// For each axis, by falling class.
    pub lines: Vec<Vec<LineClass>>,
    /// By falling worth.
    pub groups: Vec<Group>,
    unit: f64,
    log_alpha: f64,
}

impl Classes {
    /// The weight classes have the ratio τ = α.
    pub fn new(instance: &Instance, unit: f64, alpha: f64) -> Self {
        let dimensions = instance.dimensions;
        let mut sorted = Self {
            lines: Vec::new(),
            groups: Vec::new(),
            unit,
            log_alpha: libm::log(alpha),
        };
        let mut lines = vec![BTreeMap::<u32, LineClass>::new(); dimensions];
        let mut members = HashMap::<_, Vec<usize>>::new();
        let mut worths = HashMap::<_, Weight>::new();
        for (index, piece) in instance.pieces.iter().enumerate() {
            let mut classes = piece.sides.map(|side| sorted.class_of(side));
            for (axis, lines) in lines.iter_mut().enumerate() {
                let sides = if piece.may_turn {
                    0..dimensions
                } else {
                    axis..axis + 1
                };
                for side in sides {
                    let line = lines.entry(classes[side]).or_default();
                    line.class = classes[side];
                    line.size = line.size.max(piece.sides[side]);
                    // A piece lies along an axis with one side only, however many it has in a
                    // class.
                    let is_counted = piece.may_turn && classes[..side].contains(&classes[side]);
                    if !is_counted {
                        line.supply += piece.count;
                    }
                }
            }
            if piece.may_turn {
                classes.sort_unstable_by_key(|&class| Reverse(class));
            }
            let weight_class = (instance.is_weighted && piece.weight > Weight::ZERO)
                .then(|| (libm::log(piece.weight.0 as f64) / sorted.log_alpha).ceil() as u32);
            let worth = worths.entry(weight_class).or_default();
            *worth = piece.weight.max(*worth);
            members
                .entry((Reverse(weight_class), classes, piece.may_turn))
                .or_default()
                .push(index);
        }
        let group = |((Reverse(weight_class), classes, may_turn), mut pieces): (_, Vec<usize>)| {
            pieces.sort_by_key(|&piece| Reverse(instance.pieces[piece].weight));
            let count = pieces
                .iter()
                .map(|&piece| instance.pieces[piece].count)
                .sum();
            Group {
                classes,
                may_turn,
                count,
                pieces,
                worth: worths[&weight_class],
            }
        };
        sorted.groups = BTreeMap::from_iter(members)
            .into_iter()
            .map(group)
            .collect();
        sorted.lines = lines
            .into_iter()
            .map(|lines| lines.into_values().rev().collect())
            .collect();
        sorted
    }

    /// ⌈log_α side⌉.
    pub fn class_of(&self, side: Nm) -> u32 {
        if side as f64 <= self.unit {
            0
        } else {
            (libm::log(side as f64 / self.unit) / self.log_alpha).ceil() as u32
        }
    }

    /// A member's lines in the classes that pieces have. Those that γ forces in other classes are
    /// not needed.
    pub fn counts(&self, family: &Family, member: &[Exponents]) -> Counts {
        let axes = self.lines.iter().zip(member);
        axes.map(|(lines, exponents)| {
            lines
                .iter()
                .map(|line| family.count(exponents[line.class as usize]))
                .collect()
        })
        .collect()
    }

    /// The least member that includes a grid.
    pub fn member(&self, family: &Family, counts: &Counts) -> Vec<Exponents> {
        let axis = |(lines, counts): (&Vec<LineClass>, &Vec<u64>)| {
            let mut all = vec![0; lines[0].class as usize + 1];
            lines
                .iter()
                .zip(counts)
                .for_each(|(line, &count)| all[line.class as usize] = count);
            family.include(&all)
        };
        self.lines.iter().zip(counts).map(axis).collect()
    }

    /// The sides of a piece as it lies in a cell that it fits. It turns only if it must.
    pub fn orientation(&self, piece: &Piece, cell: Axes<u32>) -> Axes<Nm> {
        if piece
            .sides
            .iter()
            .zip(cell)
            .all(|(&side, class)| self.class_of(side) <= class)
        {
            return piece.sides;
        }
        let mut sides = piece.sides;
        let mut axes: Axes<usize> = std::array::from_fn(|axis| axis);
        let mut posed = piece.sides;
        sides.sort_unstable_by_key(|&side| Reverse(side));
        axes.sort_by_key(|&axis| Reverse(cell[axis]));
        axes.into_iter()
            .zip(sides)
            .for_each(|(axis, side)| posed[axis] = side);
        posed
    }
}
