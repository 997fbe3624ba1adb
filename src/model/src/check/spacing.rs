//! Checks that dies which lie in no grid are at least a street apart, in x or in y.

use crate::{Axis, Error, Job, Nm, Placement, counted, in_um};

/// Lists the first pairs of copies that overlap, and the closest of the other pairs that are too close.
/// Those are mostly many, and all due to one wrong street.
pub fn faults(job: &Job, copies: &[Placement]) -> Vec<String> {
    let street = job.rules.street;
    let mut from_left = Vec::from_iter(copies);
    from_left.sort_by_key(|copy| copy.outline.min.x);
    let mut faults = Vec::new();
    let mut closest: Option<Pair> = None;
    let mut too_close = 0u64;
    for (index, &one) in from_left.iter().enumerate() {
        let pairs = from_left[index + 1..].iter().map(|&other| Pair(one, other));
        let near_in_x = pairs.take_while(|pair| pair.gap(Axis::X) < street.on(Axis::X));
        for pair in near_in_x.filter(|pair| pair.gap(Axis::Y) < street.on(Axis::Y)) {
            if pair.distance() < 0 {
                faults.push(pair.overlap_fault(job));
            } else {
                too_close += 1;
                closest = closest
                    .filter(|it| it.distance() <= pair.distance())
                    .or(Some(pair));
            }
            if faults.len() == Error::FAULTS_SHOWN {
                return faults;
            }
        }
    }
    faults.extend(closest.map(|pair| pair.street_fault(job, too_close - 1)));
    faults
}

#[derive(Clone, Copy)]
struct Pair<'a>(&'a Placement, &'a Placement);

impl Pair<'_> {
    /// The distance between the copies on an axis. It is negative by as much as their spans overlap.
    fn gap(self, axis: Axis) -> Nm {
        let shared = self.0.outline.within(self.1.outline);
        shared.min.on(axis) - shared.max.on(axis)
    }

    /// The axis on which the copies are farther apart.
    fn axis(self) -> Axis {
        match self.gap(Axis::X) >= self.gap(Axis::Y) {
            true => Axis::X,
            false => Axis::Y,
        }
    }

    fn distance(self) -> Nm {
        self.gap(self.axis())
    }

    fn names(self, job: &Job) -> String {
        let name =
            |copy: &Placement| format!("`{}` at {}", job.dies[copy.die].name, copy.outline.min);
        format!("{} and {}", name(self.0), name(self.1))
    }

    fn overlap_fault(self, job: &Job) -> String {
        let overlap = self.0.outline.within(self.1.outline).size();
        format!(
            "{} overlap by {overlap}; move one, or correct its size",
            self.names(job)
        )
    }

    fn street_fault(self, job: &Job, other_pairs: u64) -> String {
        let gap = in_um(self.distance());
        let street = in_um(job.rules.street.on(self.axis()));
        let others = match other_pairs {
            0 => String::new(),
            pairs => format!(", and the same is true of {}", counted(pairs, "more pair")),
        };
        format!(
            "{} are {gap} µm apart, which is less than the street of {street} µm{others}; move the \
             dies, or give the true street with --street {gap}um",
            self.names(job)
        )
    }
}
