//! The shapes, labels and references of a cell, in whatever format they came.

use crate::property::Properties;
use crate::repetition::{Offset, Repetition};
use crate::unit::{Scale, Unit};
use dicegrid_model::{Layer, Nm, Point};

/// The lower left and the upper right one.
pub(crate) type Corners = [[i32; 2]; 2];

/// Of the box around both.
#[inline]
pub(crate) fn union([min, max]: Corners, [low, high]: Corners) -> Corners {
    [
        [min[0].min(low[0]), min[1].min(low[1])],
        [max[0].max(high[0]), max[1].max(high[1])],
    ]
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A boundary or a box.
    #[default]
    Polygon,
    Path,
    /// A text: it has a place but no area.
    Label,
    /// GDSII's mark for an electrical net. It has no area either.
    Node,
    Reference,
    /// As GDSII states one: by three points, so that its pitch need not be whole.
    Array,
}

impl Kind {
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

/// Mirrored about x first, then magnified, then turned anticlockwise.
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
    pub(crate) fn magnified(magnification: f64) -> Self {
        Self {
            magnification,
            ..Self::default()
        }
    }

    /// Gives where each point of the placed cell lands, from that cell's origin.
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

    /// Whole turns take digits from a float, so readers differ about an angle of very many.
    pub(crate) fn has_plain_angle(self) -> bool {
        self.degrees.abs() <= 1e6
    }

    /// Gives nothing at a slant.
    pub fn quarter_turns(self) -> Option<usize> {
        /// Files store angles as floats, so a right angle may be this far off, in quarter turns.
        const TOLERANCE: f64 = 1e-11;
        let quarters = self.degrees / 90.0;
        let is_whole = (quarters - quarters.round()).abs() < TOLERANCE;
        is_whole.then(|| quarters.round().rem_euclid(4.0) as usize)
    }
}

/// How a path ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ends {
    #[default]
    Flush,
    Round,
    /// Half a width beyond the point.
    Square,
    /// As far beyond the point as the extensions say.
    Extended,
}

#[derive(Clone, Debug, Default)]
pub struct Element {
    pub kind: Kind,
    pub layer: Layer,
    pub points: Vec<[i32; 2]>,
    /// The cell referred to, or a text's string.
    pub name: String,
    pub transform: Transform,
    /// An array's columns and rows.
    pub repeats: [u16; 2],
    pub ends: Ends,
    /// A negative width is meant to ignore magnification.
    pub width: i32,
    /// Beyond a path's first and last point, where its records state them.
    pub extensions: [Option<i32>; 2],
    /// An array has none.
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
    /// Makes it a blank element of this kind, and keeps its memory.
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

    /// Whether it has an area, unless it is degenerate.
    pub(crate) fn is_shape(&self) -> bool {
        matches!(self.kind, Kind::Polygon | Kind::Path)
    }

    /// Is there for a polygon of just the four corners of an upright rectangle, which may be flat.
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

    /// What one copy of a shape covers, roughly, in square database units.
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

    pub fn is_placement(&self) -> bool {
        matches!(self.kind, Kind::Reference | Kind::Array)
    }

    /// Of the box around its points.
    #[inline]
    pub(crate) fn corners(&self) -> Option<Corners> {
        let first = *self.points.first()?;
        let widen = |so_far, &point| union(so_far, [point; 2]);
        Some(self.points.iter().fold([first; 2], widen))
    }

    /// From one of an array's columns to the next, and from one row to the next.
    pub(crate) fn whole_pitches(&self) -> Option<[Offset; 2]> {
        let pitch = |dimension: usize| {
            let count = i64::from(self.repeats[dimension]);
            let [first, beyond] = [0, dimension + 1].map(|index| self.points[index].map(i64::from));
            let span = [0, 1].map(|axis| beyond[axis] - first[axis]);
            let is_whole = span.iter().all(|length| length % count == 0);
            is_whole.then(|| span.map(|length| length / count))
        };
        Some([pitch(0)?, pitch(1)?])
    }

    /// Whether all its points do, under a repetition.
    pub(crate) fn stays_within_32_bits(&self, repetition: &Repetition) -> bool {
        let [min, max] = self.corners().unwrap_or_default();
        let stays_on = |axis: usize| {
            let least = i64::from(i32::MIN) - i64::from(min[axis]);
            let most = i64::from(i32::MAX) - i64::from(max[axis]);
            (repetition.outermost()).all(|offset| (least..=most).contains(&offset[axis]))
        };
        stays_on(0) && stays_on(1)
    }

    /// Converts every length. It gives nothing if one of them leaves 32 bits.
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

    /// Twice the distance from a path's first and last point to its ends.
    pub(crate) fn doubled_extensions(&self) -> [i64; 2] {
        self.extensions.map(|stated| match self.ends {
            Ends::Flush => 0,
            Ends::Round | Ends::Square => i64::from(self.width).abs(),
            Ends::Extended => 2 * i64::from(stated.unwrap_or(0)),
        })
    }

    /// How often it stands in its cell.
    #[inline]
    pub(crate) fn copies(&self) -> u64 {
        let [columns, rows] = self.repeats.map(u64::from);
        (self.repetition.as_ref()).map_or(columns * rows, Repetition::copies)
    }

    /// For messages, such as "a path on layer 1/0 at (0, 5) µm".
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
