//! Finds the chips that any set of cuts wins from a wafer.
//!
//! A *piece* is the rectangle between two neighbouring cuts on each axis. A die in the usable area is
//! won if its piece holds it with half a street on every side, is no larger than `max_oversize`
//! allows, and holds no part of another die.

use super::dicing_plan::DicingPlan;
use super::placement::Placement;
use super::plate::Plate;
use super::shot_map::ShotMap;
use crate::{Axis, Job, Nm, Rect};
use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;

impl DicingPlan {
    /// Makes the plan that saws so many wafers of a plate with these cuts, which must be rising.
    pub fn with_cuts(
        job: &Job,
        plate: &Plate,
        map: &ShotMap,
        cuts: [Vec<Nm>; 2],
        wafers: u64,
    ) -> Self {
        let exposed = || {
            let dies_of = |shot| plate.dies.iter().map(move |die| (shot, die));
            let dies = map.shots.iter().flat_map(dies_of);
            dies.map(|(shot, die)| (shot, die, die.outline.moved(map.corner(shot))))
        };

        // Find the pieces that suit a good die.
        let mut suitable = HashMap::new();
        for (shot, die, outline) in exposed() {
            let piece = suitable_piece(job, die, outline, &cuts);
            if let Some(piece) = piece.filter(|_| map.is_good(shot, die)) {
                suitable.insert(piece, (die.die, outline));
            }
        }

        // Drop those that hold a part of another die. An exact piece cannot, since dies keep their
        // streets.
        let may_be_larger = |die| job.rules.oversize_of(die) > Some(0);
        if job.dies.iter().any(may_be_larger) {
            for (_, _, outline) in exposed() {
                let [columns, rows] = Axis::BOTH.map(|axis| pieces_touched(outline, &cuts, axis));
                for piece in columns.flat_map(|column| rows.clone().map(move |row| [column, row])) {
                    if suitable.get(&piece).is_some_and(|&(_, own)| own != outline) {
                        suitable.remove(&piece);
                    }
                }
            }
        }

        let mut good = BTreeMap::new();
        for &(die, _) in suitable.values() {
            *good.entry(die).or_insert(0) += 1;
        }
        let mut won = Vec::from_iter(suitable.values().map(|(_, outline)| outline.min));
        won.sort_unstable();
        Self {
            cuts,
            wafers,
            good: good.into_iter().collect(),
            won: Some(won),
            mounted: Vec::new(),
        }
    }
}

/// Returns the pieces on an axis that hold a part of a die. A piece has the index of the cut after it.
fn pieces_touched(die: Rect, cuts: &[Vec<Nm>; 2], axis: Axis) -> RangeInclusive<usize> {
    let cuts = &cuts[axis as usize];
    let first = cuts.partition_point(|&cut| cut <= die.min.on(axis));
    first..=cuts.partition_point(|&cut| cut < die.max.on(axis))
}

/// Returns the column and the row of the piece that holds a die, if its cuts are at the right
/// distances. `outline` is the die's on the wafer.
fn suitable_piece(
    job: &Job,
    placement: &Placement,
    outline: Rect,
    cuts: &[Vec<Nm>; 2],
) -> Option<[usize; 2]> {
    let oversize = job.rules.oversize_of(&job.dies[placement.die])?;
    let on = |axis: Axis| {
        let index = *pieces_touched(outline, cuts, axis).start();
        let cuts = &cuts[axis as usize];
        let before = outline.min.on(axis) - cuts.get(index.checked_sub(1)?)?;
        let after = cuts.get(index)? - outline.max.on(axis);
        let street = job.rules.street.on(axis);
        (2 * before.min(after) >= street && before + after <= street + oversize).then_some(index)
    };
    Some([on(Axis::X)?, on(Axis::Y)?])
}
