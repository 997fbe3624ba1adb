//! Round wafers. The origin is the centre, and the flat or notch is at the bottom.

use crate::{Axis, Layout, MICROMETRE, MILLIMETRE, Nm, Point, Rect, Size, floor_to};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wafer {
    pub diameter: Nm,
    /// The edge exclusion.
    pub edge: Nm,
    /// The flat's length; 0 for a notch.
    pub flat: Nm,
    /// The notch's depth; 0 beside a flat.
    pub notch: Nm,
    /// Whether partial shots are left out.
    pub complete_shots: bool,
    /// From shot to shot. Without one, shots step by the plate's outline.
    pub pitch: Option<Size>,
    /// Without one, the shots lie where they yield most.
    pub offset: Option<Offset>,
    /// No die that reaches into one of these is good.
    pub keep_out: Vec<Rect>,
    /// A shot with fewer good dies is not exposed.
    pub min_dies_per_shot: u64,
}

/// Where one shot must lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offset {
    /// The middle of its outline is the wafer's centre.
    Centred,
    /// The lower left corner of its grid.
    At(Point),
}

impl Offset {
    /// The lower left corner of the grid, for a plate of this outline.
    pub fn corner(self, outline: Rect, snap: Nm) -> Point {
        let centring = |axis| floor_to(-(outline.min.on(axis) + outline.max.on(axis)) / 2, snap);
        match self {
            Self::Centred => Point::new(centring(Axis::X), centring(Axis::Y)),
            Self::At(corner) => corner,
        }
    }
}

/// Inches by which the trade knows a wafer, its diameter and its primary flat, in µm.
const STANDARD: [(Nm, Nm, Nm); 7] = [
    (2, 50_800, 15_880),
    (3, 76_200, 22_220),
    (4, 100_000, 32_500),
    (5, 125_000, 42_500),
    (6, 150_000, 57_500),
    (8, 200_000, 0),
    (12, 300_000, 0),
];

impl Wafer {
    /// A wafer with the usual edge exclusion, and the usual flat if the diameter is a standard one.
    pub fn new(diameter: Nm) -> Self {
        let standard = STANDARD
            .iter()
            .find(|standard| standard.1 * MICROMETRE == diameter);
        let flat = standard.map_or(0, |standard| standard.2 * MICROMETRE);
        Self {
            diameter,
            edge: 3 * MILLIMETRE,
            flat,
            notch: 0,
            complete_shots: false,
            pitch: None,
            offset: None,
            keep_out: Vec::new(),
            min_dies_per_shot: 1,
        }
        .with_flat(flat)
    }

    /// The same wafer with this flat, or for 0 with the usual notch.
    pub fn with_flat(mut self, flat: Nm) -> Self {
        self.flat = flat;
        self.notch = self.usual_notch();
        self
    }

    /// The same wafer with a notch of this depth, if one is given.
    pub fn with_notch(self, notch: Option<Nm>) -> Self {
        Self {
            notch: notch.unwrap_or(self.notch),
            ..self
        }
    }

    /// The same wafer, on which anything is good that lies wholly on the silicon.
    pub fn without_exclusions(&self) -> Self {
        Self {
            edge: 0,
            keep_out: Vec::new(),
            ..*self
        }
    }

    fn usual_notch(&self) -> Nm {
        match self.flat {
            0 => MILLIMETRE.min(self.diameter / 20).max(0),
            _ => 0,
        }
    }

    /// The notch's depth, unless it is the usual one.
    pub fn unusual_notch(&self) -> Option<Nm> {
        Some(self.notch).filter(|&notch| notch != self.usual_notch())
    }

    /// From shot to shot, for a plate of this outline.
    pub fn pitch_for(&self, outline: Rect) -> Size {
        self.pitch.unwrap_or(outline.size())
    }

    /// A shot of a plate with so many dies is exposed if at least this many are good.
    pub fn least_good_of(&self, dies: usize) -> usize {
        let all = if self.complete_shots { dies } else { 0 };
        all.max(self.min_dies_per_shot as usize)
    }

    /// What the notch takes from the wafer. Twice as wide as deep, this box holds a round notch or
    /// a right-angled one.
    pub fn notch_box(&self) -> Option<Rect> {
        let corners = [
            Point::new(-self.notch, self.bottom()),
            Point::new(self.notch, self.bottom() + self.notch),
        ];
        (self.notch > 0).then(|| Rect::between(corners[0], corners[1]))
    }

    /// The diameter of the standard wafer that is called this many inches.
    pub fn diameter_called(inches: Nm) -> Option<Nm> {
        STANDARD
            .iter()
            .find(|standard| standard.0 == inches)
            .map(|standard| standard.1 * MICROMETRE)
    }

    /// The y of the flat, or of the rim's lowest point.
    pub fn bottom(&self) -> Nm {
        -half_chord(self.diameter, self.flat)
    }

    /// The lowest y that a good die may reach.
    pub fn usable_bottom(&self) -> Nm {
        self.bottom() + self.edge
    }

    /// How far from the centre line a good die may reach at height `y`, if at all.
    pub fn usable_reach(&self, y: Nm) -> Option<Nm> {
        let usable = self.diameter - 2 * self.edge;
        (y >= self.usable_bottom() && 2 * y.abs() <= usable).then(|| half_chord(usable, 2 * y))
    }

    /// Whether a die there is good.
    pub fn holds(&self, die: Rect) -> bool {
        let usable = i128::from(self.diameter - 2 * self.edge);
        let inside =
            |p: &Point| 4 * (i128::from(p.x).pow(2) + i128::from(p.y).pow(2)) <= usable.pow(2);
        let bottom = self.bottom();
        let is_on_notch = || {
            die.min.y < bottom + self.notch
                && self.notch_box().is_some_and(|notch| notch.overlaps(die))
        };
        die.min.y >= bottom + self.edge
            && die.corners().iter().all(inside)
            && !is_on_notch()
            && !self.keep_out.iter().any(|zone| zone.overlaps(die))
    }

    /// The length in the wafer of the cut through `position` on `axis`.
    pub fn chord(&self, axis: Axis, position: Nm) -> Nm {
        let half = half_chord(self.diameter, 2 * position);
        match axis {
            Axis::X => half + half.min(-self.bottom()),
            Axis::Y if position < self.bottom() => 0,
            Axis::Y => 2 * half,
        }
    }
}

/// Half the chord that lies `twice_offset / 2` from a circle's centre, rounded down.
fn half_chord(diameter: Nm, twice_offset: Nm) -> Nm {
    ((i128::from(diameter).pow(2) - i128::from(twice_offset).pow(2))
        .max(0)
        .isqrt()
        / 2) as Nm
}

/// A layout at a fixed place on the wafer, such as an alignment mark.
#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub layout: Layout,
    /// Where the cell's (0, 0) lands.
    pub at: Point,
}

impl Mark {
    pub fn outline(&self) -> Rect {
        self.layout.frame.moved(self.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flat_shortens_the_cuts_that_meet_it() {
        let wafer = Wafer {
            edge: 0,
            flat: 60,
            notch: 0,
            ..Wafer::new(100)
        };
        let chords = [
            (Axis::X, 0),
            (Axis::X, 40),
            (Axis::Y, -30),
            (Axis::Y, -45),
            (Axis::Y, 51),
        ];
        assert_eq!(
            chords.map(|(axis, at)| wafer.chord(axis, at)),
            [90, 60, 80, 0, 0]
        );
    }
}
