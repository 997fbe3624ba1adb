//! Checks that dies which lie in no grid are at least a street apart, in x or in y.

use crate::{Axis, Error, Job, Nm, Placement, in_um};

/// Lists the first pairs of copies that overlap or are too close.
pub fn faults(job: &Job, copies: &[Placement]) -> Vec<String> {
    let street = job.rules.street;
    let mut from_left = Vec::from_iter(copies);
    from_left.sort_by_key(|copy| copy.outline.min.x);
    let mut faults = Vec::new();
    for (index, one) in from_left.iter().enumerate() {
        let is_near = |other: &&&Placement| gap(one, other, Axis::X) < street.on(Axis::X);
        for other in from_left[index + 1..].iter().take_while(is_near) {
            if gap(one, other, Axis::Y) >= street.on(Axis::Y) {
                continue;
            }
            faults.push(describe(job, one, other));
            if faults.len() == Error::FAULTS_SHOWN {
                return faults;
            }
        }
    }
    faults
}

/// The distance between two copies on an axis. It is negative by as much as their spans overlap.
fn gap(one: &Placement, other: &Placement, axis: Axis) -> Nm {
    let shared = one.outline.within(other.outline);
    shared.min.on(axis) - shared.max.on(axis)
}

fn describe(job: &Job, one: &Placement, other: &Placement) -> String {
    let [first, second] =
        [one, other].map(|copy| format!("`{}` at {}", job.dies[copy.die].name, copy.outline.min));
    if one.outline.overlaps(other.outline) {
        let overlap = one.outline.within(other.outline).size();
        return format!("{first} and {second} overlap by {overlap}; move one, or correct its size");
    }
    let axis = match gap(one, other, Axis::X) >= gap(one, other, Axis::Y) {
        true => Axis::X,
        false => Axis::Y,
    };
    let gap = in_um(gap(one, other, axis));
    format!(
        "{first} and {second} are {gap} µm apart, but the street is {} µm; move one, or give the \
         true street, such as --street {gap}um",
        in_um(job.rules.street.on(axis))
    )
}
