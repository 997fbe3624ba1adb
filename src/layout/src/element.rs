//! The shapes, labels and references of a cell, in whatever format they came.

use dicegrid_model::Layer;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A boundary or a box.
    #[default]
    Polygon,
    Path,
    /// A text or a node: it has a place but no area.
    Label,
    Reference,
    Array,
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

    /// Gives nothing at a slant.
    pub fn quarter_turns(self) -> Option<usize> {
        /// Files store angles as floats, so a right angle may be this far off, in quarter turns.
        const NOISE: f64 = 1e-11;
        let quarters = self.degrees / 90.0;
        let is_whole = (quarters - quarters.round()).abs() < NOISE;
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
}

impl Element {
    /// Makes it a blank element of this kind, and keeps its memory.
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
    }
}
