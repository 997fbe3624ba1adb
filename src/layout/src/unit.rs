//! Database units, and exact scaling between them.

use dicegrid_model::{FEMTOMETRES_IN_NM, MaskRules, Nm, gcd};

/// A database unit: the length that a coordinate of 1 stands for. It is held as a whole number of
/// femtometres, so that scaling is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unit(i64);

impl Unit {
    pub const NANOMETRE: Self = Self(FEMTOMETRES_IN_NM);

    /// Returns the mask's unit if the job fixes one. The job must be valid.
    pub fn asked_for(rules: &MaskRules) -> Option<Self> {
        rules.database_unit.map(Self)
    }

    pub(crate) fn femtometres(self) -> i64 {
        self.0
    }

    /// Converts the unit that a file states. Fails if it cannot be scaled exactly, with a message
    /// to which the caller adds the position in the file.
    pub(crate) fn stated(metres: f64) -> Result<Self, String> {
        Self::from_metres(metres).ok_or_else(|| {
            format!(
                "the database unit of {metres:e} m is no short decimal between 1 fm and 1 mm, so \
                 it cannot be scaled exactly"
            )
        })
    }

    /// Rounds a stored unit to the short decimal that it stands for, of five significant digits.
    /// Returns `None` if there is none close by, or it is not between 1 fm and 1 mm.
    ///
    /// Files store a float, often one that has passed through single precision.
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

    /// Returns half of this unit, if a job can ask for that as its `database_unit`.
    pub(crate) fn halved(self) -> Option<Self> {
        let half = Self::from_metres(self.metres() / 2.0)?;
        (2 * half.0 == self.0 && half.nanometres() >= 0.001).then_some(half)
    }

    /// Returns the largest unit that both are whole multiples of.
    pub fn common(self, other: Self) -> Self {
        Self(gcd(self.0, other.0))
    }

    /// Returns the scale that converts lengths in this unit to lengths in `other`.
    pub(crate) fn scale_to(self, other: Self) -> Scale {
        let common = self.common(other);
        Scale {
            numerator: self.0 / common.0,
            denominator: other.0 / common.0,
        }
    }

    /// Converts nanometres to this unit. Returns `None` unless the result is a whole number that
    /// fits a mask's 32 bits.
    pub fn count(self, length: Nm) -> Option<i32> {
        let length = i128::from(length) * i128::from(Self::NANOMETRE.0);
        let unit = i128::from(self.0);
        (length % unit == 0).then(|| i32::try_from(length / unit).ok())?
    }

    /// Returns the message for a cell whose coordinates overflow in a mask of this unit.
    pub(crate) fn overflow_message(self, cell: &str) -> String {
        let unit = self.nanometres();
        format!("the cell `{cell}` is beyond 32-bit coordinates in the mask's unit of {unit} nm")
    }

    /// Converts a coordinate from this unit to nanometres.
    pub fn length(self, coordinate: f64) -> f64 {
        coordinate * self.0 as f64 / 1e6
    }
}

/// The factor between two units, as a fraction in its lowest terms.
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

    /// Scales a length. Measuring has made sure that the result is whole. It saturates, since no
    /// mask reaches that far anyway.
    #[inline]
    pub fn apply(self, length: i64) -> i64 {
        match self.denominator {
            1 => length.saturating_mul(self.numerator),
            denominator => (length / denominator).saturating_mul(self.numerator),
        }
    }

    /// Scales a 32-bit length. Returns `None` if the result does not fit 32 bits.
    #[inline]
    pub fn apply_to_i32(self, length: i32) -> Option<i32> {
        self.apply(length.into()).try_into().ok()
    }

    pub fn factor(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }
}
