//! Amounts of money, and what a fab charges.

use crate::grouped;
use std::fmt;

/// An amount of money in hundredths of the user's currency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cents(pub u64);

impl Cents {
    /// The highest amount, in whole units. Up to here, a JSON number tells all cents apart.
    pub const MOST: f64 = 1e13;

    /// Converts an amount in whole units. It fails unless that is a whole number of cents.
    pub fn from_f64(amount: f64) -> Result<Self, String> {
        if !(0.0..=Self::MOST).contains(&amount) {
            return Err(format!("a price lies between 0 and 1e13, not {amount}"));
        }
        let cents = Self((amount * 100.0).round() as u64);
        match cents.to_f64() == amount {
            true => Ok(cents),
            false => Err(format!("a price has at most two decimals, unlike {amount}")),
        }
    }

    pub fn to_f64(self) -> f64 {
        self.0 as f64 / 100.0
    }
}

impl fmt::Display for Cents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}.{:02}", grouped(self.0 / 100), self.0 % 100))
    }
}

/// What the fab charges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Prices {
    /// The price of the masks of one plate.
    pub mask: Cents,
    /// The price of one wafer.
    pub wafer: Cents,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_is_a_whole_number_of_cents() {
        assert_eq!(Cents::from_f64(1234.56).unwrap().to_string(), "1,234.56");
        assert!(Cents::from_f64(0.005).is_err());
    }
}
