//! The greater of two numbers, either exactly or with the corner between them rounded off.
//!
//! The hard blend is exact, and the verdict rests on that. The soft one only steers the prices, so
//! it may be rough. It has to be quick, and to give the same bits on every machine.

use wide::{bytemuck::cast, f32x8, u32x8};

pub trait Blend: Copy {
    /// It is never less than either number.
    fn of(self, a: f32x8, b: f32x8) -> f32x8;
}

#[derive(Clone, Copy)]
pub struct Hard;

impl Blend for Hard {
    #[inline(always)]
    fn of(self, a: f32x8, b: f32x8) -> f32x8 {
        a.fast_max(b)
    }
}

/// Each choice has odds, which double with every `heat` of its value. A blend has the odds of both.
#[derive(Clone, Copy)]
pub struct Soft {
    pub heat: f32,
    per_heat: f32,
}

/// A sum with this has 14 bits after its point, so a shift makes its whole part an exponent.
const BIAS: f32 = 512.0 + 127.0;
const SHIFT: u32 = 9;
/// Lesser odds make no difference, and their products would be slow subnormal numbers.
const FEWEST_DOUBLINGS: f32 = -40.0;

impl Soft {
    pub fn new(heat: f32) -> Self {
        Self {
            heat,
            per_heat: 1.0 / heat,
        }
    }

    /// For a value that is not above zero. They are linear between powers of two.
    #[inline(always)]
    pub fn odds(self, value: f32) -> f32 {
        let doublings = (value * self.per_heat).max(FEWEST_DOUBLINGS);
        f32::from_bits((doublings + BIAS).to_bits() << SHIFT)
    }

    #[inline(always)]
    pub fn odds_of_each(self, values: f32x8) -> f32x8 {
        let doublings = (values * self.per_heat).fast_max(f32x8::splat(FEWEST_DOUBLINGS));
        cast(cast::<_, u32x8>(doublings + BIAS) << SHIFT)
    }

    /// The inverse of `odds`.
    #[inline(always)]
    pub fn value(self, odds: f32) -> f32 {
        let doublings = odds.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0;
        doublings * self.heat
    }
}

impl Blend for Soft {
    #[inline(always)]
    fn of(self, a: f32x8, b: f32x8) -> f32x8 {
        let odds = self.odds_of_each((a - b) | f32x8::splat(-0.0));
        // A parabola for log₂(1 + odds).
        a.fast_max(b) + odds * (1.33 * self.heat - 0.34 * self.heat * odds)
    }
}
