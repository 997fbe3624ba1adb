//! The shape of a chip: its size, and the place of the die in it. A packager sets up for one shape.

use super::placement::Placement;
use super::plate::Plate;
use crate::{Axis, Job, Point, Rect, Rules, Size};
use std::collections::{BTreeMap, BTreeSet};

/// A die's cell as it is when the die lies unturned. Copies with equal shapes give the same chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ChipShape {
    pub cell: Size,
    /// The die's lower left corner, from the cell's.
    pub corner: Point,
}

impl ChipShape {
    /// Returns the shape that a copy has in this cell.
    pub fn of(placement: &Placement, cell: Rect) -> Self {
        let [die, cell] = [placement.outline, cell].map(|rect| match placement.turned {
            // Three more quarter turns undo one.
            true => rect.turned(true).turned(true).turned(true),
            false => rect,
        });
        Self {
            cell: cell.size(),
            corner: die.min - cell.min,
        }
    }

    /// Places a copy of the die of this index so that it has this shape. Returns `None` if the cell
    /// has another size, or the copy would lie in a street or off the manufacturing grid.
    pub fn place(self, job: &Job, die: usize, turned: bool, cell: Rect) -> Option<Placement> {
        let own_cell = Rect::at(Point::default(), self.cell).turned(turned);
        let outline = Rect::at(self.corner, job.dies[die].size).turned(turned);
        let placement = Placement {
            die,
            outline: outline.moved(cell.min - own_cell.min),
            turned,
            spare: false,
        };
        let suits = |axis| {
            let is_on_grid = placement.outline.min.on(axis) % job.rules.snap == 0;
            is_on_grid && 2 * placement.clearance(cell, axis) >= job.rules.street.on(axis)
        };
        (own_cell.size() == cell.size() && Axis::BOTH.into_iter().all(suits)).then_some(placement)
    }

    /// Collects the shapes that each wanted die has on these plates, by the die's index in the job.
    pub fn by_die(
        rules: &Rules,
        plates: &[Plate],
        is_wanted: impl Fn(usize) -> bool,
    ) -> BTreeMap<usize, BTreeSet<Self>> {
        let mut shapes: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        let has_one = |plate: &&Plate| plate.dies.iter().any(|copy| is_wanted(copy.die));
        let copies = plates
            .iter()
            .filter(has_one)
            .flat_map(|plate| plate.dies_in_cells(rules));
        for (placement, cell) in copies.filter(|(copy, _)| is_wanted(copy.die)) {
            let of_die = shapes.entry(placement.die).or_default();
            of_die.insert(Self::of(placement, cell));
        }
        shapes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Die, Street};

    #[test]
    fn a_turned_copy_lies_in_the_lower_right_if_an_unturned_one_lies_in_the_lower_left() {
        let job = Job {
            dies: vec![Die::new("a", Size::new(100, 200))],
            rules: Rules {
                street: Street::even(20),
                ..Rules::default()
            },
        };
        let shape = ChipShape {
            cell: Size::new(150, 300),
            corner: Point::new(10, 10),
        };
        let cell = Rect::of_sides([1000, 0, 1300, 150]);
        let turned = shape.place(&job, 0, true, cell).unwrap();
        assert_eq!(turned.outline.sides(), [1090, 10, 1290, 110]);
        assert_eq!(ChipShape::of(&turned, cell), shape);
        assert_eq!(shape.place(&job, 0, false, cell), None);
    }
}
