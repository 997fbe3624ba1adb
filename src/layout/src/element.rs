//! The shapes, labels and references of a cell, in a form that is independent of the file format.

use crate::property::Properties;
use crate::repetition::{Offset, Repetition};
use crate::unit::{Scale, Unit};
use dicegrid_model::{Layer, Nm, Point};

/// A bounding box in database units, given by its lower left and its upper right corner.
pub(crate) type Corners = [[i32; 2]; 2];

/// Returns the bounding box of two boxes.
#[inline]
pub(crate) fn union([min, max]: Corners, [low, high]: Corners) -> Corners {
    [
        [min[0].min(low[0]), min[1].min(low[1])],
        [max[0].max(high[0]), max[1].max(high[1])],
    ]
}

/// The kind of an [`Element`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A polygon. GDSII's BOUNDARY and BOX elements are both read as one.
    #[default]
    Polygon,
    /// A line of some width. An OASIS circle is read as a round path of one point.
    Path,
    /// A text, which has a position but no area.
    Label,
    /// GDSII's marker for an electrical net. It has no area either.
    Node,
    /// A placement of another cell.
    Reference,
    /// A regular array of placements, as GDSII's AREF states it: by three points, so that its pitch
    /// need not be a whole number of units.
    Array,
}

impl Kind {
    /// Returns what messages call an element of this kind, with its article.
    pub(crate) fn noun(self) -> &'static str {
        match self {
            Self::Polygon => "a polygon",
            Self::Path => "a path",
            Self::Label => "a text",
            Self::Node => "a node",
            Self::Reference => "a reference",
            Self::Array => "an array",
        }
    }
}

/// The orientation and size of a placed cell or a text. It is mirrored about the x axis first, then
/// magnified, then turned anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub mirrored: bool,
    pub magnification: f64,
    pub degrees: f64,
    /// Whether the magnification or the angle is meant to ignore the parent's.
    pub is_absolute: bool,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            mirrored: false,
            magnification: 1.0,
            degrees: 0.0,
            is_absolute: false,
        }
    }
}

impl Transform {
    /// Returns a transform that only magnifies.
    pub(crate) fn magnified(magnification: f64) -> Self {
        Self {
            magnification,
            ..Self::default()
        }
    }

    /// Returns a function that maps a point of the placed cell to its offset from the placement's
    /// origin. Right angles use exact sines and cosines.
    pub fn mapping(self) -> impl Fn([f64; 2]) -> [f64; 2] {
        let (sin, cos) = match self.quarter_turns() {
            Some(quarters) => [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)][quarters],
            None => libm::sincos(self.degrees.to_radians()),
        };
        move |[x, y]| {
            let [x, y] =
                [x, if self.mirrored { -y } else { y }].map(|length| length * self.magnification);
            [x * cos - y * sin, x * sin + y * cos]
        }
    }

    /// Returns whether the angle is at most a million degrees either way. Whole turns use up a
    /// float's digits, so readers disagree about larger angles.
    pub(crate) fn has_plain_angle(self) -> bool {
        self.degrees.abs() <= 1e6
    }

    /// Returns the angle as 0 to 3 anticlockwise quarter turns, or `None` if it is not a multiple
    /// of 90°.
    pub fn quarter_turns(self) -> Option<usize> {
        /// How far a right angle may be off, in quarter turns, since files store angles as floats.
        const TOLERANCE: f64 = 1e-11;
        let quarters = self.degrees / 90.0;
        let is_whole = (quarters - quarters.round()).abs() < TOLERANCE;
        is_whole.then(|| quarters.round().rem_euclid(4.0) as usize)
    }
}

/// The style of a path's two ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ends {
    /// The path ends at its end point.
    #[default]
    Flush,
    /// The path ends in a half circle around its end point.
    Round,
    /// The path runs on for half its width beyond its end point.
    Square,
    /// The path runs on beyond its end points as far as [`Element::extensions`] says.
    Extended,
}

/// One shape, label or placement in a cell. All lengths are in database units.
///
/// One struct serves every [`Kind`], so that a parser can reuse its memory. Fields that do not
/// apply to the kind keep their defaults.
#[derive(Clone, Debug, Default)]
pub struct Element {
    pub kind: Kind,
    pub layer: Layer,
    /// A polygon's corners, a path's centre line, or the position of a text or reference. An array
    /// has three: its origin, and the points one pitch beyond its last column and its last row.
    pub points: Vec<[i32; 2]>,
    /// The name of the placed cell, or the string of a text.
    pub name: String,
    pub transform: Transform,
    /// The number of columns and rows of an array.
    pub repeats: [u16; 2],
    pub ends: Ends,
    /// The width of a path. A negative width is meant to ignore magnification.
    pub width: i32,
    /// How far a path runs on beyond its first and its last point, where its records state that.
    pub extensions: [Option<i32>; 2],
    /// The element's OASIS repetition, if it has one. An array never does.
    pub repetition: Option<Repetition>,
    pub properties: Properties,
    /// Whether a text states a font or an alignment.
    pub is_aligned: bool,
    /// Whether it has GDSII's ELFLAGS or PLEX.
    pub has_flags: bool,
    /// Whether its points came in several GDSII records.
    pub is_split: bool,
    /// Whether it is an OASIS circle of no radius. Readers ignore those, so it stays off a mask.
    pub is_empty_circle: bool,
}

impl Element {
    /// Resets this to a blank element of the given kind, and keeps its allocations.
    #[inline(always)]
    pub(crate) fn reset(&mut self, kind: Kind) {
        self.kind = kind;
        self.layer = Layer::default();
        self.points.clear();
        self.name.clear();
        self.transform = Transform::default();
        self.repeats = [1, 1];
        self.ends = Ends::Flush;
        self.width = 0;
        self.extensions = [None; 2];
        self.repetition = None;
        self.properties.clear();
        self.is_aligned = false;
        self.has_flags = false;
        self.is_split = false;
        self.is_empty_circle = false;
    }

    /// Returns whether this is a polygon or a path, which has an area unless it is degenerate.
    pub(crate) fn is_shape(&self) -> bool {
        matches!(self.kind, Kind::Polygon | Kind::Path)
    }

    /// Returns the corners if this is a polygon of exactly the four corners of an axis-aligned
    /// rectangle. The rectangle may have no area.
    #[inline(always)]
    pub(crate) fn as_rectangle(&self) -> Option<Corners> {
        let (a, b, c, d) = match (self.kind, &self.points[..]) {
            (Kind::Polygon, &[a, b, c, d]) => (a, b, c, d),
            (Kind::Polygon, &[a, b, c, d, closing]) if closing == a => (a, b, c, d),
            _ => return None,
        };
        let others = [[a[0], c[1]], [c[0], a[1]]];
        let min = [a[0].min(c[0]), a[1].min(c[1])];
        let max = [a[0].max(c[0]), a[1].max(c[1])];
        ([b, d] == others || [d, b] == others).then_some([min, max])
    }

    /// Returns the approximate area of one copy of a shape, in square database units. A polygon's
    /// comes from the shoelace formula, and a path's is its length times its width.
    pub(crate) fn area(&self) -> f64 {
        let points = || self.points.iter().map(|point| point.map(f64::from));
        let steps = points().zip(points().cycle().skip(1));
        if self.kind == Kind::Polygon {
            let twice: f64 = steps.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum();
            return twice.abs() / 2.0;
        }
        let length_of = |(a, b): ([f64; 2], [f64; 2])| {
            let [across, up] = [b[0] - a[0], b[1] - a[1]];
            (across * across + up * up).sqrt()
        };
        let spine: f64 = steps.take(self.points.len() - 1).map(length_of).sum();
        let ends = self.doubled_extensions().iter().sum::<i64>() as f64 / 2.0;
        (spine + ends).abs() * f64::from(self.width).abs()
    }

    /// Returns whether this places another cell, singly or as an array.
    pub fn is_placement(&self) -> bool {
        matches!(self.kind, Kind::Reference | Kind::Array)
    }

    /// Returns the bounding box of the element's points, or `None` if it has no points.
    #[inline]
    pub(crate) fn corners(&self) -> Option<Corners> {
        let first = *self.points.first()?;
        let widen = |so_far, &point| union(so_far, [point; 2]);
        Some(self.points.iter().fold([first; 2], widen))
    }

    /// Returns an array's step from one column to the next, and from one row to the next. Returns
    /// `None` unless both are whole numbers of database units.
    pub fn whole_pitches(&self) -> Option<[Offset; 2]> {
        let pitch = |dimension: usize| {
            let count = i64::from(self.repeats[dimension]);
            let [first, beyond] = [0, dimension + 1].map(|index| self.points[index].map(i64::from));
            let span = [0, 1].map(|axis| beyond[axis] - first[axis]);
            let is_whole = span.iter().all(|length| length % count == 0);
            is_whole.then(|| span.map(|length| length / count))
        };
        Some([pitch(0)?, pitch(1)?])
    }

    /// Returns whether the points of every copy under this repetition fit 32-bit coordinates.
    pub(crate) fn stays_within_32_bits(&self, repetition: &Repetition) -> bool {
        let [min, max] = self.corners().unwrap_or_default();
        let stays_on = |axis: usize| {
            let least = i64::from(i32::MIN) - i64::from(min[axis]);
            let most = i64::from(i32::MAX) - i64::from(max[axis]);
            (repetition.outermost()).all(|offset| (least..=most).contains(&offset[axis]))
        };
        stays_on(0) && stays_on(1)
    }

    /// Scales every length. Returns `None`, and leaves the element partly scaled, if one of them no
    /// longer fits 32 bits.
    pub(crate) fn scale(&mut self, scale: Scale) -> Option<()> {
        let points = self.points.as_flattened_mut().iter_mut();
        let extensions = self.extensions.iter_mut().flatten();
        for length in points.chain(extensions).chain([&mut self.width]) {
            *length = scale.apply_to_i32(*length)?;
        }
        self.repetition = self.repetition.as_ref().map(|copies| copies.scaled(scale));
        let stays = |copies| self.stays_within_32_bits(copies);
        self.repetition.iter().all(stays).then_some(())
    }

    /// Returns twice the distance from a path's first and last point to its ends. Doubling keeps
    /// half of an odd width a whole number.
    pub(crate) fn doubled_extensions(&self) -> [i64; 2] {
        self.extensions.map(|stated| match self.ends {
            Ends::Flush => 0,
            Ends::Round | Ends::Square => i64::from(self.width).abs(),
            Ends::Extended => 2 * i64::from(stated.unwrap_or(0)),
        })
    }

    /// Returns how many copies the element stands for in its cell.
    #[inline]
    pub(crate) fn copies(&self) -> u64 {
        let [columns, rows] = self.repeats.map(u64::from);
        (self.repetition.as_ref()).map_or(columns * rows, Repetition::copies)
    }

    /// Describes the element for a message, as in "a path on layer 1/0 at (0, 5) µm".
    pub(crate) fn describe(&self, noun: &str, unit: Unit) -> String {
        let which = match self.is_placement() {
            true => format!("of `{}`", self.name),
            false => format!("on layer {}", self.layer),
        };
        let Some(first) = self.points.first() else {
            return format!("{noun} {which}");
        };
        let [x, y] = first.map(|coordinate| unit.length(coordinate.into()) as Nm);
        format!("{noun} {which} at {}", Point::new(x, y))
    }
}
