//! The dies of a job for the fewest wafers, and the orientations in which each can be placed.
//!
//! Here every die of the job is a *kind* of its own, since it has an order of its own. `mod.rs`
//! defines order and load, and `rating.rs` the soft load.

use crate::common::{Criteria, Item, Rank, Window};
use crate::tuning::orders as tuning;
use dicegrid_model::{Axis, Job, Nm, Point, Rect, Size, Wafer, limits};
use std::{cmp::Reverse, ops::Range};

/// One die of the job, with its order and the number of copies that a plate may hold.
pub struct OrderKind {
    /// The die as the solver for one plate sees it, with its fewest copies.
    pub item: Item,
    /// The number of good chips that are needed, or 0 for a die without an order.
    pub order: f64,
    /// The fewest copies that the plate must hold.
    pub fewest: u32,
    /// The most copies that the plate may hold.
    pub most: u32,
    /// The area of the smallest cell that holds the die, in nm².
    pub area: f64,
    /// The kind's weight in the power mean that is the soft load. The weights add up to 1.
    pub mean_weight: f64,
    /// The largest possible ratio of this kind's load to the soft load, or 0 without an order.
    pub most_load_ratio: f64,
    /// The kind's indices into the list of all orientations. An unturned one comes first.
    pub orientations: Range<usize>,
}

/// A die that is either turned or not.
#[derive(Clone, Copy, Debug)]
pub struct Orientation {
    /// The die's index into the list of kinds.
    pub kind: usize,
    pub turned: bool,
    /// The size of the die as it lies, without streets.
    pub die: Size,
    /// The smallest cell that holds the die with its streets, called its *least cell*.
    pub cell: Size,
    /// The largest cell that the die's `max_oversize` allows.
    pub largest_cell: Size,
    /// The ranks of the lines whose cells lie between those two sizes.
    pub window: Window,
}

impl OrderKind {
    /// Returns the kind's own load: its order over the good chips that these copies yield.
    pub fn load(&self, copies: u32, chips_per_copy: f64) -> f64 {
        self.order / (f64::from(copies) * chips_per_copy)
    }

    /// Returns the fewest copies that keep the kind's load at or below `load`. The result is at
    /// least `fewest`, but may exceed `most`.
    pub fn copies_for(&self, load: f64, chips_per_copy: f64) -> u32 {
        // A whole number that came out slightly too high must not cost another copy.
        const ROUNDING: f64 = 1e-12;
        let copies = self.order / (load * chips_per_copy) * (1.0 - ROUNDING);
        (copies.ceil() as u32).max(self.fewest)
    }
}

impl Orientation {
    /// Whether the die suits the cell where a column and a row of these ranks cross.
    pub fn fits(&self, ranks: [Rank; 2]) -> bool {
        self.window.admits(ranks)
    }

    /// Returns the width (axis 0) or the height (axis 1) of the least cell.
    pub fn side(&self, axis: usize) -> Nm {
        self.cell.on(Axis::BOTH[axis])
    }
}

/// Lists the kinds by falling area, and the orientations of all of them by kind.
///
/// The windows are left for the caller to set, since ranks depend on all the orientations.
pub fn list(
    job: &Job,
    criteria: &Criteria,
    wafer: &Wafer,
    items: &[Item],
) -> (Vec<OrderKind>, Vec<Orientation>) {
    let mut items = items.to_vec();
    items.sort_by_key(|item| Reverse(item.cell.area()));
    let mut kinds = Vec::new();
    let mut orientations = Vec::new();
    for item in items {
        let die = &job.dies[item.die];
        let first = orientations.len();
        for turned in usable_turns(job, criteria, wafer, &item) {
            orientations.push(Orientation {
                kind: kinds.len(),
                turned,
                die: die.size.turned(turned),
                cell: job.rules.cell_for(die.size.turned(turned)),
                largest_cell: job.rules.largest_cell_for(die, turned),
                window: Window::default(),
            });
        }
        let areas = orientations[first..].iter().map(|it| it.cell.area());
        kinds.push(OrderKind {
            item,
            order: job.needed(die).unwrap_or(0) as f64,
            fewest: die.count as u32,
            most: job.most_copies(die).min(limits::DIES) as u32,
            area: areas.min().unwrap_or_default() as f64,
            mean_weight: 0.0,
            most_load_ratio: 0.0,
            orientations: first..orientations.len(),
        });
    }
    set_mean_weights(&mut kinds);
    (kinds, orientations)
}

/// Sets each ordered kind's weight in the soft load. It grows with the area of the kind's order.
fn set_mean_weights(kinds: &mut [OrderKind]) {
    let weight = |kind: &OrderKind| libm::pow(kind.order * kind.area, tuning::WEIGHT_EXPONENT);
    let total: f64 = kinds.iter().map(weight).sum();
    for kind in kinds.iter_mut().filter(|kind| kind.order > 0.0) {
        kind.mean_weight = weight(kind) / total;
        // One term of the mean is at most all of it: weight · load^p ≤ (soft load)^p.
        kind.most_load_ratio = libm::pow(kind.mean_weight, -1.0 / f64::from(tuning::EXPONENT));
    }
}

/// Yields `false` if the die can be placed unturned, and then `true` if it can be placed turned.
///
/// It must fit the plate, and be good somewhere on the wafer. A square is never turned.
pub fn usable_turns(
    job: &Job,
    criteria: &Criteria,
    wafer: &Wafer,
    item: &Item,
) -> impl Iterator<Item = bool> {
    let die = &job.dies[item.die];
    let may_turn = item.may_turn && die.size.width != die.size.height;
    // Only the rim and the straight edges count here, since then the best place for a die is known:
    // as near to the centre as those edges allow.
    let bare_wafer = Wafer {
        notch: 0,
        keep_out: Vec::new(),
        ..*wafer
    };
    [false, true].into_iter().filter(move |&turned| {
        let size = die.size.turned(turned);
        let lowest = wafer.usable_box().min;
        let [x, y] = Axis::BOTH.map(|axis| (-size.on(axis) / 2).max(lowest.on(axis)));
        let is_good = bare_wafer.holds(Rect::at(Point::new(x, y), size));
        (may_turn || !turned) && criteria.fits_die(&job.rules, die, turned) && is_good
    })
}
