//! §3.2 and §3.3: the bit code of a member.
//!
//! The paper lists the family by listing all codes, and counts it by their length. The walk does
//! not use them: it runs over the exponents, which lets it drop whole subtrees. Here the code is
//! what the walk is checked against. Debug builds require the winner to have one, and a test lists
//! all codes and must find the walk's optimum.

use super::classes::{Classes, Counts};
use super::family::{Exponents, Family, NO_LINE};

/// CodingRows: from the largest class down, a 0 for each step above the forced exponent, then a 1.
pub fn coding_rows(family: &Family, exponents: &[i32]) -> Vec<bool> {
    let mut code = Vec::new();
    let mut above = NO_LINE;
    for &exponent in exponents.iter().rev() {
        code.extend((family.forced(above, 1)..exponent).map(|_| false));
        code.push(true);
        above = exponent;
    }
    code
}

/// GenerateGrid, for one axis. Zeros at the end are padding.
pub fn generate_grid(family: &Family, code: &[bool]) -> Exponents {
    let mut exponents = Vec::new();
    let mut exponent = NO_LINE;
    for &is_one in code {
        if is_one {
            exponents.push(exponent);
            exponent = family.forced(exponent, 1);
        } else {
            exponent += 1;
        }
    }
    exponents.reverse();
    exponents
}

/// Whether some code gives just these lines.
pub fn is_member(family: &Family, classes: &Classes, counts: &Counts) -> bool {
    let through_code =
        |exponents: &Exponents| generate_grid(family, &coding_rows(family, exponents));
    let decoded: Vec<_> = classes
        .member(family, counts)
        .iter()
        .map(through_code)
        .collect();
    classes.counts(family, &decoded) == *counts
}
