//! From dies to the cells that they need.
//!
//! The search takes a turned die to need its own cell turned. With a wider street on one axis that
//! holds once the difference is taken off every cell, and put back on every line of the grid. That
//! difference is the *widening*.

use super::items::Item;
use dicegrid_model::{Die, Job, Rules, Size, limits};

/// It is none where no die turns, since the bounds from area are tighter with whole cells.
pub fn widening(job: &Job) -> Size {
    if job.rules.street.if_uneven().is_none() || !job.dies.iter().any(gains_by_turning) {
        return Size::default();
    }
    let Size { width, height } = job.rules.cell_for(Size::new(limits::SIDE, limits::SIDE));
    Size::new((width - height).max(0), (height - width).max(0))
}

/// The manufacturing grid or the saw's least index can make a die's two cells differ by more than
/// the widening. One cell must then stand for both.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// No packing is lost, so bounds are true.
    Loose,
    /// Every packing that is found is sound.
    Strict,
}

/// One for each die, in the order of the job.
pub fn items(job: &Job, widening: Size, rounding: Rounding) -> Vec<Item> {
    let rules = &job.rules;
    let is_uneven = rules.street.if_uneven().is_some();
    let item = |(index, die): (usize, &Die)| {
        let can_lie_turned = || gains_by_turning(die) && has_a_cell(rules, die, true);
        let may_turn = die.may_turn && (!is_uneven || can_lie_turned());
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

/// Whether the least cell of a die, as it lies, is one that its `max_oversize` allows.
pub fn has_a_cell(rules: &Rules, die: &Die, turned: bool) -> bool {
    let least = rules.cell_for(die.size.turned(turned));
    least.fits_in(rules.largest_cell_for(die, turned))
}

pub fn gains_by_turning(die: &Die) -> bool {
    die.may_turn && die.size.width != die.size.height
}
