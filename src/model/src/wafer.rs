//! Wafers and pieces of wafer, and the geometry that decides which dies on them are good.
//!
//! The silicon is always the part of a circle that lies within a box. The origin is the circle's
//! centre, and the flat or notch is at the bottom.

use crate::{Axis, Layout, MICROMETRE, MILLIMETRE, Nm, Piece, Point, Rect, Size, floor_to, in_mm};

/// A round wafer or a piece of one, with the job's rules for the shots on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wafer {
    /// The wafer's diameter. For a rectangle it is that of a circle around it.
    pub diameter: Nm,
    /// The shape of the piece, or `None` for a whole wafer.
    pub piece: Option<Piece>,
    /// The thickness, which only the saw's operator needs.
    pub thickness: Option<Nm>,
    /// The width of the edge exclusion: the ring at the rim in which no die is good.
    pub edge: Nm,
    /// The flat's length, or 0 if the wafer has no flat.
    pub flat: Nm,
    /// The notch's depth, or 0 if the wafer has no notch.
    pub notch: Nm,
    /// Whether partial shots are left out.
    pub complete_shots: bool,
    /// The distance from shot to shot. By default it is the size of the plate's outline.
    pub pitch: Option<Size>,
    /// The position of one shot, which fixes all others. By default the solver chooses it for the
    /// best yield.
    pub offset: Option<Offset>,
    /// The keep-out areas. A die that overlaps one is not good.
    pub keep_out: Vec<Rect>,
    /// The fewest good dies that a shot must have to be exposed.
    pub min_dies_per_shot: u64,
}

/// The position that a job demands for one shot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offset {
    /// The middle of the shot's outline lies at the wafer's centre.
    Centred,
    /// The lower left corner of the shot's grid lies at this point.
    At(Point),
}

impl Offset {
    /// Returns the lower left corner of the shot's grid, for a plate of this outline. A centred
    /// shot is rounded down to a multiple of `snap`.
    pub fn corner(self, outline: Rect, snap: Nm) -> Point {
        let centring = |axis| floor_to(-(outline.min.on(axis) + outline.max.on(axis)) / 2, snap);
        match self {
            Self::Centred => Point::new(centring(Axis::X), centring(Axis::Y)),
            Self::At(corner) => corner,
        }
    }
}

/// The standard wafers. Each has its nominal size in inches, then its diameter and the length of
/// its primary flat in µm. A flat of 0 means a notch.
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
    /// Makes a wafer with the usual edge exclusion. It has the standard flat for its diameter if
    /// there is one, and else the usual notch.
    pub fn new(diameter: Nm) -> Self {
        let standard = STANDARD
            .iter()
            .find(|standard| standard.1 * MICROMETRE == diameter);
        let flat = standard.map_or(0, |standard| standard.2 * MICROMETRE);
        Self {
            diameter,
            piece: None,
            thickness: None,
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

    /// Returns this piece of the wafer, or the wafer unchanged for `None`.
    pub fn with_piece(self, piece: Option<Piece>) -> Self {
        let Some(shape) = piece else {
            return self;
        };
        Self {
            diameter: shape.size().map_or(self.diameter, Piece::diameter_around),
            piece,
            flat: 0,
            notch: 0,
            ..self
        }
    }

    /// Returns the same wafer with this flat and no notch, or for 0 with the usual notch.
    pub fn with_flat(mut self, flat: Nm) -> Self {
        self.flat = flat;
        self.notch = self.usual_notch();
        self
    }

    /// Returns the same wafer with a notch of this depth, or unchanged for `None`.
    pub fn with_notch(self, notch: Option<Nm>) -> Self {
        Self {
            notch: notch.unwrap_or(self.notch),
            ..self
        }
    }

    /// Returns the same wafer without its edge exclusion and its keep-out areas. On that, anything
    /// is good that lies wholly on the silicon.
    pub fn without_exclusions(&self) -> Self {
        Self {
            edge: 0,
            ..self.without_keep_outs()
        }
    }

    /// Returns the same wafer without its keep-out areas.
    pub fn without_keep_outs(&self) -> Self {
        Self {
            keep_out: Vec::new(),
            ..*self
        }
    }

    fn usual_notch(&self) -> Nm {
        match self.flat {
            0 if self.piece.is_none() => MILLIMETRE.min(self.diameter / 20).max(0),
            _ => 0,
        }
    }

    /// Returns the notch's depth, or `None` if it is the usual one.
    pub fn unusual_notch(&self) -> Option<Nm> {
        Some(self.notch).filter(|&notch| notch != self.usual_notch())
    }

    /// Returns the distance from shot to shot, for a plate of this outline.
    pub fn pitch_for(&self, outline: Rect) -> Size {
        self.pitch.unwrap_or(outline.size())
    }

    /// Returns the fewest good dies that a shot needs to be exposed, for a plate with so many dies.
    pub fn least_good_of(&self, dies: usize) -> usize {
        let all = if self.complete_shots { dies } else { 0 };
        all.max(self.min_dies_per_shot as usize)
    }

    /// Returns the box around the notch, if there is one. It is twice as wide as deep, and so holds
    /// a round notch or a right-angled one.
    pub fn notch_box(&self) -> Option<Rect> {
        let corners = [
            Point::new(-self.notch, self.bottom()),
            Point::new(self.notch, self.bottom() + self.notch),
        ];
        (self.notch > 0).then(|| Rect::between(corners[0], corners[1]))
    }

    /// Returns the diameter of the standard wafer of this nominal size, such as 200 mm for 8
    /// inches.
    pub fn standard_diameter(inches: Nm) -> Option<Nm> {
        STANDARD
            .iter()
            .find(|standard| standard.0 == inches)
            .map(|standard| standard.1 * MICROMETRE)
    }

    /// Words the size, as it follows "on" in a sentence: `200 mm`, or `a piece of 20 × 20 mm`.
    pub fn size_in_words(&self) -> String {
        let diameter = in_mm(self.diameter);
        match self.piece {
            None => format!("{diameter} mm"),
            Some(Piece::Rectangle(Size { width, height })) => {
                format!("a piece of {} × {} mm", in_mm(width), in_mm(height))
            }
            Some(part) => format!("a {} wafer of {diameter} mm", part.name()),
        }
    }

    /// Returns the box around the piece, or the square around a whole wafer's circle.
    pub fn bounds(&self) -> Rect {
        let radius = self.diameter / 2;
        let square = Rect::of_sides([-radius, -radius, radius, radius]);
        self.piece.map_or(square, |piece| piece.bounds(radius))
    }

    /// Returns the box that the silicon lies in. Unlike [`Self::bounds`], it ends at the flat.
    pub fn silicon_box(&self) -> Rect {
        let mut bounds = self.bounds();
        bounds.min.y = self.bottom();
        bounds
    }

    /// Returns the box that every good die lies in.
    pub fn usable_box(&self) -> Rect {
        self.silicon_box().grown(-self.edge)
    }

    /// The y of the flat, of a piece's lower edge, or of the rim's lowest point.
    pub fn bottom(&self) -> Nm {
        match self.piece {
            Some(_) => self.bounds().min.y,
            None => -half_chord(self.diameter, self.flat),
        }
    }

    /// The lowest y that a good die may reach.
    pub fn usable_bottom(&self) -> Nm {
        self.bottom() + self.edge
    }

    /// Returns the largest |x| at height `y` that is clear of the edge exclusion, or `None` if no
    /// point at that height is. Only the rim and the lower edge count.
    pub fn usable_reach(&self, y: Nm) -> Option<Nm> {
        let usable = self.diameter - 2 * self.edge;
        (y >= self.usable_bottom() && 2 * y.abs() <= usable).then(|| half_chord(usable, 2 * y))
    }

    /// Whether a die with this outline is good: it is clear of the edge exclusion, the notch and
    /// the keep-out areas.
    pub fn holds(&self, die: Rect) -> bool {
        let usable = i128::from(self.diameter - 2 * self.edge);
        let inside =
            |p: &Point| 4 * (i128::from(p.x).pow(2) + i128::from(p.y).pow(2)) <= usable.pow(2);
        let usable_box = self.usable_box();
        let is_on_notch = || {
            die.min.y < usable_box.min.y - self.edge + self.notch
                && self.notch_box().is_some_and(|notch| notch.overlaps(die))
        };
        usable_box.contains(die)
            && die.corners().iter().all(inside)
            && !is_on_notch()
            && !self.keep_out.iter().any(|zone| zone.overlaps(die))
    }

    /// Returns the least distance from a rectangle to the rim or a straight edge, or a negative
    /// length if the rectangle reaches beyond them.
    pub fn rim_distance(&self, rect: Rect) -> Nm {
        let squared = |corner: Point| i128::from(corner.x).pow(2) + i128::from(corner.y).pow(2);
        let farthest = rect.corners().map(squared).into_iter().fold(0, i128::max);
        let to_rim = self.diameter / 2 - farthest.isqrt() as Nm;
        let silicon = self.silicon_box();
        let [before, after] = [rect.min - silicon.min, silicon.max - rect.max];
        [before.x, before.y, after.x, after.y]
            .into_iter()
            .fold(to_rim, Nm::min)
    }

    /// Returns the two coordinates, on the other axis, at which the cut at `position` on `axis`
    /// enters and leaves the silicon. They are equal if it misses. The notch is ignored.
    pub fn ends_of_cut(&self, axis: Axis, position: Nm) -> [Nm; 2] {
        let Rect { min, max } = self.silicon_box();
        let half = half_chord(self.diameter, 2 * position);
        let end = half.min(max.on(axis.other()));
        match (min.on(axis)..=max.on(axis)).contains(&position) {
            true => [(-half).max(min.on(axis.other())), end],
            false => [end, end],
        }
    }

    /// Returns the length within the silicon of the cut at `position` on `axis`.
    pub fn chord(&self, axis: Axis, position: Nm) -> Nm {
        let [start, end] = self.ends_of_cut(axis, position);
        end - start
    }

    /// Returns the polygon of a piece's edge, or of the line that runs `inset` inside it. A whole
    /// wafer has none.
    pub fn polygon_of_piece(&self, inset: Nm) -> Option<Vec<Point>> {
        /// The number of straight steps in an arc. Some mask writers take only 200 points.
        const STEPS: u32 = 96;
        let piece = self.piece?;
        let bounds = self.bounds().grown(-inset);
        if piece.size().is_some() {
            return Some(bounds.corners().into());
        }
        let radius = bounds.max.y as f64;
        let first = libm::asin(inset as f64 / radius);
        let last = match piece {
            Piece::Half => std::f64::consts::PI - first,
            _ => std::f64::consts::FRAC_PI_2 - first,
        };
        let on_arc = |step: u32| {
            let angle = first + (last - first) * f64::from(step) / f64::from(STEPS);
            let (sin, cos) = libm::sincos(angle);
            Point::new((radius * cos).round() as Nm, (radius * sin).round() as Nm)
        };
        let corner = (piece == Piece::Quarter).then_some(bounds.min);
        Some((0..=STEPS).map(on_arc).chain(corner).collect())
    }
}

/// Returns half the length of the chord that lies `twice_offset / 2` from a circle's centre,
/// rounded down. It is 0 outside the circle.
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
    /// Returns the mark's outline on the wafer.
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
