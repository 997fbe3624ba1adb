//! The maximum of two numbers, either exact or smoothed, for eight pairs at once.
//!
//! The smooth maximum at a temperature T is the log-sum-exp, to base 2:
//!
//! ```text
//! smooth(a, b)  =  T·log₂(2^(a/T) + 2^(b/T))  =  max(a, b) + T·log₂(1 + 2^(−|a − b| / T))
//! ```
//!
//! It is what a maximum becomes when entropy is added to its objective. Each choice x is then taken
//! with a probability in proportion to its *weight* 2^(x/T) (softmax).
//!
//! Bounds use only the exact maximum. The smooth one only steers the search for multipliers, so its
//! powers and logarithms may be rough. They must be quick, and give the same bits on every machine.

use wide::{bytemuck::cast, f32x8, u32x8};

/// A way to take the maximum, so that the same loops serve the exact and the smoothed dual.
pub trait Maximum: Copy {
    /// Returns the maximum in each lane. It is never less than either number.
    fn of(self, a: f32x8, b: f32x8) -> f32x8;
}

/// The ordinary maximum.
#[derive(Clone, Copy)]
pub struct Exact;

impl Maximum for Exact {
    #[inline(always)]
    fn of(self, a: f32x8, b: f32x8) -> f32x8 {
        a.fast_max(b)
    }
}

/// The log-sum-exp at one temperature.
#[derive(Clone, Copy)]
pub struct Smooth {
    pub temperature: f32,
    /// The reciprocal of the temperature.
    inverse: f32,
}

/// The number that is added to an exponent x to compute 2^x from its bits. 127 is the bias of an
/// `f32`'s exponent. With 512 more, the sum has x + 127 in its mantissa, with 14 bits after the
/// point.
const BIAS: f32 = 512.0 + 127.0;
/// The shift that moves the whole part of that mantissa into the exponent's bits: 23 − 14.
const SHIFT: u32 = 9;
/// The least exponent of a weight. Smaller weights make no difference, and their products would be
/// slow subnormal numbers.
const LEAST_EXPONENT: f32 = -40.0;

impl Smooth {
    /// Returns the smooth maximum at a positive temperature.
    pub fn new(temperature: f32) -> Self {
        Self {
            temperature,
            inverse: 1.0 / temperature,
        }
    }

    /// Returns about 2^(x/T), for an x that is not positive. It is linear between powers of two.
    #[inline(always)]
    pub fn weight(self, x: f32) -> f32 {
        let exponent = (x * self.inverse).max(LEAST_EXPONENT);
        f32::from_bits((exponent + BIAS).to_bits() << SHIFT)
    }

    /// Returns the `weight` of each lane.
    #[inline(always)]
    pub fn weights(self, x: f32x8) -> f32x8 {
        let exponents = (x * self.inverse).fast_max(f32x8::splat(LEAST_EXPONENT));
        cast(cast::<_, u32x8>(exponents + BIAS) << SHIFT)
    }

    /// Returns about T·log₂(weight), which is the inverse of `weight`.
    #[inline(always)]
    pub fn log(self, weight: f32) -> f32 {
        let exponent = weight.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0;
        exponent * self.temperature
    }
}

impl Maximum for Smooth {
    #[inline(always)]
    fn of(self, a: f32x8, b: f32x8) -> f32x8 {
        // Setting the sign bit gives −|a − b|.
        let weight = self.weights((a - b) | f32x8::splat(-0.0));
        // A parabola approximates log₂(1 + weight), for weights from 0 to 1.
        a.fast_max(b) + weight * (1.33 * self.temperature - 0.34 * self.temperature * weight)
    }
}
