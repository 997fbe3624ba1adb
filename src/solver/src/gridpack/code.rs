//! The bit code of a member of GridPack's family (§3.2 and §3.3 of the paper). `family.rs` defines
//! members, classes and exponents.
//!
//! Each class of an axis has a least exponent that the larger classes force on it. The code gives,
//! in unary, how far each exponent lies above that. So every string of bits decodes to a member,
//! and every member has a code.
//!
//! The paper lists the family by listing all codes. `walk.rs` searches the exponents instead, which
//! lets it prune whole subtrees. The code serves only to check that search: debug builds require
//! its result to have a code, and a test lists all codes and must find the same optimum.

use super::classes::{Classes, Counts};
use super::family::{Exponents, Family, NO_LINE};

/// Encodes one axis of a member (the paper's CodingRows). From the largest class down, it writes a
/// 0 for each step above the forced exponent, and then a 1.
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

/// Decodes one axis of a member (the paper's GenerateGrid). Zeros at the end are ignored as
/// padding.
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

/// Returns whether a grid is a member, by checking that it survives encoding and decoding.
pub fn is_member(family: &Family, classes: &Classes, counts: &Counts) -> bool {
    let through_code =
        |exponents: &Exponents| generate_grid(family, &coding_rows(family, exponents));
    let member = classes.member(family, counts);
    let decoded: Vec<_> = member.iter().map(through_code).collect();
    classes.counts(family, &decoded) == *counts
}
