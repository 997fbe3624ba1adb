//! Digests: keyed 128-bit hashes of what an element draws, however it is stored.
//!
//! An element is first put into a canonical form: collinear points are dropped, the start and the
//! direction are fixed, repetitions are unrolled, and lengths are in femtometres. That form is
//! hashed with SipHash-1-3.
//!
//! A cell's digest is the sum of its elements', so their order does not matter. Sums of known
//! hashes can be made to collide, so each run draws a random key of its own.

use crate::cell_name::CellName;
use crate::element::{Element, Ends, Kind};
use crate::limits;
use crate::property::{Properties, Value};
use crate::repetition::{Offset, Repetition};
use crate::unit::Unit;
use dicegrid_model::Layer;
use siphasher::sip128::{Hasher128, SipHasher13};
use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};
use std::num::Wrapping;

/// A 128-bit hash, or a wrapping sum of such hashes.
pub type Digest = Wrapping<u128>;

/// The digests of one file's cells, by name. Cells of one name are alike if their digests are
/// equal, and a cell without one is like no other.
pub type Digests = HashMap<CellName, Digest>;

/// A keyed hasher with all that it has been fed so far. It is copied to hash several values with a
/// common prefix.
#[derive(Clone, Copy)]
pub struct KeyedHasher(SipHasher13);

impl KeyedHasher {
    /// Creates a hasher with a random key.
    pub fn random() -> Self {
        let [first, second] = [0, 1].map(|part| RandomState::new().hash_one(part));
        Self(SipHasher13::new_with_keys(first, second))
    }

    /// Returns the digest of one value.
    pub fn digest(self, value: impl Hash) -> Digest {
        self.with(value).finish()
    }

    /// Returns the digest of some properties. It is the sum of each one's, since tools order them
    /// as they like.
    pub fn of_properties(self, properties: &Properties) -> Digest {
        let of_values = |hasher: Self, value: &Value| match value {
            Value::Real(real) => hasher.with((0u8, real.to_bits())),
            Value::Unsigned(number) => hasher.with((1u8, i128::from(*number))),
            Value::Signed(number) => hasher.with((1u8, i128::from(*number))),
            Value::Text(_, text) => hasher.with((2u8, text)),
        };
        let each = properties.iter().map(|property| {
            let named = self.with(&property.name);
            property.values.iter().fold(named, of_values).finish()
        });
        each.sum()
    }

    /// Returns the hasher after feeding it one more value.
    #[inline]
    fn with(mut self, value: impl Hash) -> Self {
        value.hash(&mut self.0);
        self
    }

    #[inline]
    fn finish(self) -> Digest {
        Wrapping(self.0.finish128().as_u128())
    }
}

/// The state for computing the digests of one file's elements.
pub struct Digester {
    hasher: KeyedHasher,
    /// The file's database unit, in femtometres.
    femtometres: i64,
    /// The number of copies that may still be unrolled in this file.
    copies_left: u64,
    /// The points of the current element, in their canonical form.
    points: Vec<[i32; 2]>,
}

impl Digester {
    pub fn new(hasher: KeyedHasher, unit: Unit) -> Self {
        Self {
            hasher,
            femtometres: unit.femtometres(),
            copies_left: limits::ALL_COPIES_COMPARED,
            points: Vec::new(),
        }
    }

    /// Returns the digest of an element on its `layer` of the mask. For a placement, it leaves out
    /// which cell is placed.
    pub fn of(&mut self, element: &Element, layer: Layer) -> Digest {
        // An array of whole pitches is hashed as the repetition that it equals.
        let pitches = (element.kind == Kind::Array).then(|| element.whole_pitches());
        let repetition = match pitches.flatten() {
            Some(steps) => Repetition::grid(element.repeats.map(u64::from), steps),
            None => element.repetition.clone(),
        };
        self.points.clone_from(&element.points);
        let mut hasher = match element.kind {
            Kind::Polygon => self.polygon().with(layer),
            Kind::Path => self.path(element).with(layer),
            Kind::Label | Kind::Node => self.hasher.with((b'T', layer, &element.name)),
            Kind::Array if pitches == Some(None) => self.placement(element).with(element.repeats),
            Kind::Reference | Kind::Array => {
                self.points.truncate(1);
                self.placement(element)
            }
        };
        if element.properties.memory_size() > 0 {
            hasher = hasher.with(self.hasher.of_properties(&element.properties));
        }
        // Hash the form relative to the first point, and then the position of each copy.
        let first = self.points.first().map_or([0; 2], |at| at.map(i64::from));
        hasher = hasher.with(self.points.len());
        for point in self.points.iter().skip(1) {
            hasher = self.with_lengths(
                hasher,
                [0, 1].map(|axis| i64::from(point[axis]) - first[axis]),
            );
        }
        self.of_copies(hasher, first, repetition)
    }

    /// Returns the sum of the digests of all copies, given the hasher of their form and the `first`
    /// one's position. Too many copies are hashed by how they are repeated instead.
    fn of_copies(
        &mut self,
        hasher: KeyedHasher,
        first: Offset,
        repetition: Option<Repetition>,
    ) -> Digest {
        let Some(repetition) = repetition else {
            return self.with_lengths(hasher, first).finish();
        };
        let copies = repetition.copies();
        if copies > limits::COPIES_COMPARED.min(self.copies_left) {
            let hasher = self.with_lengths(hasher, first).with(repetition.counts());
            let strides = repetition.generators().iter();
            return (strides.fold(hasher, |hasher, &stride| self.with_lengths(hasher, stride)))
                .finish();
        }
        self.copies_left -= copies;
        let of_copy = |offset: Offset| {
            let at = [0, 1].map(|axis| first[axis].wrapping_add(offset[axis]));
            self.with_lengths(hasher, at).finish()
        };
        repetition.offsets().map(of_copy).sum()
    }

    /// Feeds two lengths to a hasher, in femtometres. They wrap only kilometres from the origin,
    /// where no mask reaches.
    #[inline]
    fn with_lengths(&self, hasher: KeyedHasher, lengths: [i64; 2]) -> KeyedHasher {
        let [x, y] = lengths.map(|length| length.wrapping_mul(self.femtometres));
        hasher.with(x).with(y)
    }

    /// Puts a polygon's points into canonical form, and begins its hash. The form starts at the
    /// least point, and goes on to the lesser neighbour.
    fn polygon(&mut self) -> KeyedHasher {
        let points = &mut self.points;
        let least = (0..points.len()).min_by_key(|&index| points[index]);
        points.rotate_left(least.unwrap_or(0));
        points.extend(points.first().copied());
        drop_collinear_points(points);
        if points.get(1) > points.iter().rev().nth(1) {
            points.reverse();
        }
        points.pop();
        self.hasher.with(b'P')
    }

    /// Puts a path's points into canonical form, which starts at the lesser end, and hashes its
    /// ends and width.
    fn path(&mut self, path: &Element) -> KeyedHasher {
        let mut extensions = path.doubled_extensions();
        drop_collinear_points(&mut self.points);
        if self.points.first() > self.points.last() {
            self.points.reverse();
            extensions.reverse();
        }
        let hasher = self.hasher.with((b'W', path.ends == Ends::Round));
        self.with_lengths(
            self.with_lengths(hasher, extensions),
            [path.width.into(), 0],
        )
    }

    /// Begins the hash of a placement with its transform.
    fn placement(&self, Element { transform, .. }: &Element) -> KeyedHasher {
        let degrees = match transform.quarter_turns() {
            Some(quarters) => 90.0 * quarters as f64,
            None => transform.degrees.rem_euclid(360.0),
        };
        // Writers round a float's last bits differently, which moves no point by a thousandth of
        // a unit.
        let rounded = |real: f64| (real.to_bits() + (1 << 5)) >> 6;
        let reals = [degrees, transform.magnification].map(rounded);
        self.hasher.with((b'R', transform.mirrored, reals))
    }
}

/// Drops each point that repeats the last, or lies on the straight way between its neighbours.
fn drop_collinear_points(points: &mut Vec<[i32; 2]>) {
    points.dedup();
    let mut kept = points.len().min(1);
    for index in 1..points.len() {
        let next = points[index];
        if let Some(&[before, last]) = points[..kept].last_chunk() {
            let step = |from: [i32; 2], to: [i32; 2]| {
                [0, 1].map(|axis| i128::from(to[axis]) - i128::from(from[axis]))
            };
            let ([a, b], [c, d]) = (step(before, last), step(last, next));
            kept -= usize::from(a * d == b * c && a * c + b * d > 0);
        }
        points[kept] = next;
        kept += 1;
    }
    points.truncate(kept);
}
