//! Lengths in whole nanometres: their rounding, and the formatting of lengths and counts for
//! people.

/// A length in nanometres.
pub type Nm = i64;

pub const MICROMETRE: Nm = 1_000;
pub const MILLIMETRE: Nm = 1_000_000;

/// Rounds down, towards minus infinity, to a multiple of a positive step.
pub fn floor_to(length: Nm, step: Nm) -> Nm {
    length.div_euclid(step) * step
}

/// Rounds up, towards plus infinity, to a multiple of a positive step.
pub fn ceil_to(length: Nm, step: Nm) -> Nm {
    -floor_to(-length, step)
}

/// The greatest common divisor of two whole numbers, by Euclid's algorithm.
pub fn gcd<T: Copy + PartialEq + From<u8> + std::ops::Rem<Output = T>>(a: T, b: T) -> T {
    if b == T::from(0) { a } else { gcd(b, a % b) }
}

/// Returns the least common multiple of two steps. A step that is not positive counts as 1.
pub fn common_step(a: Nm, b: Nm) -> Nm {
    let [a, b] = [a.max(1), b.max(1)];
    a.saturating_mul(b / gcd(a, b))
}

/// Formats a length exactly, in micrometres and without the unit: `29940`, `1396.06`.
pub fn in_um(length: Nm) -> String {
    decimal(length, MICROMETRE)
}

/// Formats a length exactly, in millimetres and without the unit: `2.48`.
pub fn in_mm(length: Nm) -> String {
    decimal(length, MILLIMETRE)
}

fn decimal(length: Nm, unit: Nm) -> String {
    let sign = if length < 0 { "-" } else { "" };
    let digits = unit.ilog10() as usize;
    let text = format!(
        "{sign}{}.{:0digits$}",
        (length / unit).abs(),
        (length % unit).abs()
    );
    text.trim_end_matches('0').trim_end_matches('.').into()
}

/// Formats a decimal number with commas between the thousands.
pub fn grouped(number: impl ToString) -> String {
    let mut text = number.to_string();
    let mut at = text.find('.').unwrap_or(text.len());
    while at > 3 + usize::from(text.starts_with('-')) {
        at -= 3;
        text.insert(at, ',');
    }
    text
}

/// Formats a number with its noun in the singular or the plural: `1 die`, `2,000 dies`, `3 copies`.
pub fn counted(number: impl ToString, noun: &str) -> String {
    let number = grouped(number);
    match noun.strip_suffix('y') {
        _ if number == "1" => format!("1 {noun}"),
        Some(stem) => format!("{number} {stem}ies"),
        None => format!("{number} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_print_exactly() {
        assert_eq!(
            [in_um(1_396_060), in_um(0), in_um(100_000), in_mm(-5)],
            ["1396.06", "0", "100", "-0.000005"]
        );
        assert_eq!(
            [grouped("29940.1234"), grouped(-100), grouped(1_000_000)],
            ["29,940.1234", "-100", "1,000,000"]
        );
    }

    #[test]
    fn only_one_is_singular() {
        let phrases = [(0, "die"), (1, "die"), (1, "copy"), (1_001, "copy")];
        assert_eq!(
            phrases.map(|(number, noun)| counted(number, noun)),
            ["0 dies", "1 die", "1 copy", "1,001 copies"]
        );
    }

    #[test]
    fn rounding_goes_outward_below_zero_too() {
        assert_eq!(
            [
                floor_to(-1, 5),
                ceil_to(-6, 5),
                ceil_to(10, 5),
                ceil_to(11, 5)
            ],
            [-5, -5, 10, 15]
        );
    }
}
