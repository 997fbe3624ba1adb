//! Database units, as whole femtometres, so that scaling is exact.

use dicegrid_model::{FEMTOMETRES_IN_NM, MaskRules, Nm, gcd};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit(i64);

impl Unit {
    pub const NANOMETRE: Self = Self(FEMTOMETRES_IN_NM);

    /// The unit that a valid job asks for, if any.
    pub fn asked_for(rules: &MaskRules) -> Option<Self> {
        rules.database_unit.map(Self)
    }

    pub(crate) fn femtometres(self) -> i64 {
        self.0
    }

    /// The unit that a file states. An error is a cause, which the caller places.
    pub(crate) fn stated(metres: f64) -> Result<Self, String> {
        Self::from_metres(metres).ok_or_else(|| {
            format!(
                "the database unit of {metres:e} m is no short decimal between 1 fm and 1 mm, so \
                 it cannot be scaled exactly"
            )
        })
    }

    /// Files store a float, often one that has passed through single precision. It stands for a
    /// short decimal.
    fn from_metres(metres: f64) -> Option<Self> {
        let stored =
            Some(metres * 1e15).filter(|femtometres| (0.999..=1.001e12).contains(femtometres))?;
        let step = 10i64.pow((stored.round() as i64).ilog10().saturating_sub(4));
        let meant = (stored / step as f64).round() as i64 * step;
        ((stored - meant as f64).abs() <= 1e-6 * stored).then_some(Self(meant))
    }

    pub fn metres(self) -> f64 {
        self.0 as f64 / 1e15
    }

    pub fn nanometres(self) -> f64 {
        self.0 as f64 / 1e6
    }

    /// The largest unit that both are whole multiples of.
    pub fn common(self, other: Self) -> Self {
        Self(gcd(self.0, other.0))
    }

    /// From lengths in this unit to lengths in another.
    pub(crate) fn scale_to(self, other: Self) -> Scale {
        let common = self.common(other);
        Scale {
            numerator: self.0 / common.0,
            denominator: other.0 / common.0,
        }
    }

    /// A length in this unit, if that is a whole number that a mask can hold.
    pub fn count(self, length: Nm) -> Option<i32> {
        let length = i128::from(length) * i128::from(Self::NANOMETRE.0);
        let unit = i128::from(self.0);
        (length % unit == 0).then(|| i32::try_from(length / unit).ok())?
    }

    /// Why a cell cannot go on a mask of this unit.
    pub(crate) fn overflow_message(self, cell: &str) -> String {
        let unit = self.nanometres();
        format!("the cell `{cell}` is beyond 32-bit coordinates in the mask's unit of {unit} nm")
    }

    /// A coordinate in this unit, in nanometres.
    pub fn length(self, coordinate: f64) -> f64 {
        coordinate * self.0 as f64 / 1e6
    }
}

/// A fraction in its lowest terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    numerator: i64,
    denominator: i64,
}

impl Scale {
    pub const ONE: Self = Self {
        numerator: 1,
        denominator: 1,
    };

    /// Measuring has made sure that the result is whole. It saturates, since no mask reaches that
    /// far anyway.
    #[inline]
    pub fn apply(self, length: i64) -> i64 {
        match self.denominator {
            1 => length.saturating_mul(self.numerator),
            denominator => (length / denominator).saturating_mul(self.numerator),
        }
    }

    /// Gives nothing beyond 32 bits.
    #[inline]
    pub fn apply_to_i32(self, length: i32) -> Option<i32> {
        self.apply(length.into()).try_into().ok()
    }

    pub fn factor(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}
