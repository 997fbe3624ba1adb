//! Turns the job's dies into items: each die with the smallest and the largest cell that suit it.
//!
//! The search assumes that a turned die needs its own cell turned. That is false if the street is
//! wider on one axis. So the difference, called the *widening*, is taken off every cell here, and
//! `Criteria::size_of` adds it back to every line of a grid. For example, with streets of 100
//! between columns and 60 between rows, a die a × b gets the cell (a + 60) × (b + 60), and every
//! column is really 40 wider than the search sees it.

use super::items::Item;
use dicegrid_model::{Die, Job, Rules, Size, limits};

/// Returns what every column and every row measures beyond its size in the search. It is zero if no
/// die can turn, since the bounds from area are tighter with whole cells.
pub fn widening(job: &Job) -> Size {
    if job.rules.street.if_uneven().is_none() || !job.dies.iter().any(gains_by_turning) {
        return Size::default();
    }
    let Size { width, height } = job.rules.cell_for(Size::new(limits::SIDE, limits::SIDE));
    Size::new((width - height).max(0), (height - width).max(0))
}

/// Which cell an item gets if its two orientations need cells that differ by more than the
/// widening. The manufacturing grid or the saw's least distance between cuts can cause that.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Allow every cell that either orientation allows. No packing is lost, so bounds are true.
    Loose,
    /// Allow only cells that both orientations allow. Every packing that is found is valid.
    Strict,
}

/// Returns an item for each die, in the order of the job.
pub fn items(job: &Job, widening: Size, rounding: Rounding) -> Vec<Item> {
    let rules = &job.rules;
    let is_uneven = rules.street.if_uneven().is_some();
    let item = |(index, die): (usize, &Die)| {
        let can_lie_turned = || gains_by_turning(die) && has_a_cell(rules, die, true);
        let may_turn = die.may_turn && (!is_uneven || can_lie_turned());
        // Takes the widening off a cell, and turns the cell back to the die's unturned orientation.
        let narrowed = |cell: Size, turned: bool| match cell {
            Size::UNLIMITED => cell,
            _ => (cell - widening).around(Size::new(1, 1)).turned(turned),
        };
        let [(least, most), (turned_least, turned_most)] = [false, may_turn].map(|turned| {
            let least = rules.cell_for(die.size.turned(turned));
            let most = rules.largest_cell_for(die, turned);
            (narrowed(least, turned), narrowed(most, turned))
        });
        let (cell, largest) = match rounding {
            Rounding::Loose => (least.within(turned_least), most.around(turned_most)),
            Rounding::Strict => (least.around(turned_least), most.within(turned_most)),
        };
        Item {
            die: index,
            cell,
            largest,
            may_turn,
            count: die.count,
            weight: die.weight,
        }
    };
    job.dies.iter().enumerate().map(item).collect()
}

/// Whether any cell suits a die in this orientation: its smallest cell must be one that its
/// `max_oversize` allows.
pub fn has_a_cell(rules: &Rules, die: &Die, turned: bool) -> bool {
    let least = rules.cell_for(die.size.turned(turned));
    least.fits_in(rules.largest_cell_for(die, turned))
}

/// Whether a die may turn and is not a square.
pub fn gains_by_turning(die: &Die) -> bool {
    die.may_turn && die.size.width != die.size.height
}
