//! What becomes of one die when its plate or wafer is sawn.

use super::placement::Placement;
use super::plate::Plate;
use crate::{Point, Rect, Size, Wafer};

/// One die in one shot, with the piece that the saw leaves around it. Positions are in the
/// coordinates of the workpiece.
#[derive(Clone, Copy, Debug)]
pub struct Chip<'a> {
    /// The die as it lies on the plate.
    pub placement: &'a Placement,
    /// The index of its shot in the shot map. A plate by itself has no shot, and neither has a
    /// place that is not exposed.
    pub shot: Option<usize>,
    /// Where the plate's origin lies for this die.
    pub shot_corner: Point,
    /// The die's own edges.
    pub outline: Rect,
    /// The centre lines of the four cuts around the die. Where there is no cut on a side, as
    /// beyond the wafer's rim, the die's own edge stands for it. On a workpiece without any cuts, it is
    /// the die with its half streets.
    pub piece: Rect,
    /// The size of the piece once the saw has taken half a kerf from every side.
    pub size: Size,
    pub fate: Fate,
    /// The index among the plate's blocks of the one that must be mounted again to cut this chip out.
    pub block: Option<usize>,
}

/// Whether a chip can be shipped, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Good,
    /// The die lies in the usable area, but the wafer's dicing plan does not cut it out as a chip.
    GivenUp,
    /// The die is exposed, but reaches into the edge exclusion, the notch or an area to keep out of.
    OutsideUsableArea,
    /// The lattice has a place for the die, but no shot is exposed there.
    NotExposed,
}

impl Chip<'_> {
    pub fn is_good(&self) -> bool {
        self.fate == Fate::Good
    }

    /// Returns the piece in the coordinates of the plate.
    pub fn piece_on_plate(&self) -> Rect {
        self.piece.moved(Point::default() - self.shot_corner)
    }

    /// Returns the piece that the cuts across the wafer leave around the die, which may be a block of the plate.
    pub fn first_piece(&self, plate: &Plate) -> Rect {
        let of_block = |block: usize| plate.blocks[block].outline().moved(self.shot_corner);
        self.block.map_or(self.piece, of_block)
    }

    /// Returns the edges of the chip as it comes off the saw.
    pub fn sawn(&self) -> Rect {
        let kerf = self.piece.size() - self.size;
        let half_kerf = Point::new(kerf.width / 2, kerf.height / 2);
        Rect::between(self.piece.min + half_kerf, self.piece.max - half_kerf)
    }

    /// Whether the wafer ends within the chip, so that the real chip is smaller and no rectangle.
    pub fn is_at_rim(&self, wafer: &Wafer) -> bool {
        !wafer.without_exclusions().holds(self.sawn())
    }
}
