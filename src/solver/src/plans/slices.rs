//! The slices that can be cut from a shot on one axis, and the choice of the most valuable ones.
//!
//! A *slice* is what lies between two neighbouring cuts on one axis. It *keeps* the dies for which
//! both cuts are at the right distance. The slices of one column or row of shots may not overlap, so
//! choosing them is weighted interval scheduling, which dynamic programming solves exactly.

use super::target::Target;
use crate::tuning::plans::CUTS_TRIED_BESIDE_A_DIE;
use dicegrid_model::{Axis, Nm, Rules, ceil_to};
use std::collections::BTreeMap;

/// The part of a shot between two cuts, in the plate's coordinates.
pub struct Slice {
    pub start: Nm,
    pub end: Nm,
    /// The indices of the targets that the slice keeps, sorted by their dies.
    pub targets: Vec<usize>,
    /// The index in [`Slices::ends`] of this slice's end.
    end_index: usize,
    /// The index of the end that is this slice's start, if there is one. They then share a cut.
    shared_end: Option<usize>,
    /// The number of ends that lie at least `saw.min_index` before this slice's start.
    distant_ends: usize,
}

/// All slices on one axis, sorted by their ends.
pub struct Slices {
    pub all: Vec<Slice>,
    /// The positions at which slices end, rising.
    ends: Vec<Nm>,
    /// For each target, the first slice that keeps it.
    pub first_keeping: Vec<Option<usize>>,
}

/// The best choice among the first slices: its value, and its last slice.
#[derive(Clone, Copy)]
struct Choice {
    value: f64,
    last: Option<usize>,
}

/// The tables of [`Slices::most_valuable`], which are kept between calls to save allocations.
#[derive(Clone, Default)]
pub struct Tables {
    /// For each end, the best choice whose last slice has just that end.
    ending_at: Vec<Choice>,
    /// For each number of ends, the best choice whose last slice has one of so many first ends.
    within: Vec<Choice>,
    /// For each slice, the one before it in the best choice that it is the last of.
    previous: Vec<Option<usize>>,
}

impl Slices {
    /// Lists the slices whose cuts run along the least pieces of the targets.
    pub fn new(targets: &[Target], axis: Axis, rules: &Rules) -> Self {
        let mut by_end: BTreeMap<(Nm, Nm), Vec<usize>> = BTreeMap::new();
        let cuts = UsefulCuts::new(targets, axis, rules);
        for (index, target) in targets.iter().enumerate() {
            for (start, end) in cuts.around(target) {
                by_end.entry((end, start)).or_default().push(index);
            }
        }
        // Without a least distance between cuts, a slice need not be wider than its dies.
        let min_index = rules.saw.min_index;
        by_end.retain(|&(end, start), kept| {
            let pieces = || kept.iter().map(|&index| targets[index].least_piece);
            let is_tight = pieces().any(|piece| piece.min.on(axis) == start)
                && pieces().any(|piece| piece.max.on(axis) == end);
            is_tight || min_index > 0
        });

        let mut ends = Vec::from_iter(by_end.keys().map(|&(end, _)| end));
        ends.dedup();
        let mut first_keeping = vec![None; targets.len()];
        let mut all = Vec::new();
        for ((end, start), mut kept) in by_end {
            kept.sort_by_key(|&index| targets[index].die);
            for &index in &kept {
                first_keeping[index].get_or_insert(all.len());
            }
            all.push(Slice {
                start,
                end,
                targets: kept,
                end_index: ends.partition_point(|&other| other < end),
                shared_end: ends.binary_search(&start).ok(),
                distant_ends: ends.partition_point(|&other| other <= start - min_index),
            });
        }
        Self {
            all,
            ends,
            first_keeping,
        }
    }

    /// Finds the slices with the greatest sum of `values` that can be cut together, and puts their
    /// indices into `chosen`, rising.
    pub fn most_valuable(&self, values: &[f64], tables: &mut Tables, chosen: &mut Vec<usize>) {
        let nothing = Choice {
            value: 0.0,
            last: None,
        };
        let better = |a: Choice, b: Choice| if b.value > a.value { b } else { a };
        let Tables {
            ending_at,
            within,
            previous,
        } = tables;
        ending_at.clear();
        ending_at.resize(self.ends.len(), nothing);
        within.resize(self.ends.len() + 1, nothing);
        previous.clear();

        let mut best = nothing;
        for (index, slice) in self.all.iter().enumerate() {
            let adjoining = slice.shared_end.map_or(nothing, |end| ending_at[end]);
            let before = better(within[slice.distant_ends], adjoining);
            let with_slice = Choice {
                value: before.value + values[index],
                last: Some(index),
            };
            previous.push(before.last);
            ending_at[slice.end_index] = better(ending_at[slice.end_index], with_slice);
            best = better(best, with_slice);
            within[slice.end_index + 1] = best;
        }
        chosen.clear();
        chosen.extend(std::iter::successors(best.last, |&index| previous[index]));
        chosen.reverse();
    }
}

/// The positions on one axis at which a slice may usefully start or end.
struct UsefulCuts {
    axis: Axis,
    starts: Vec<Nm>,
    ends: Vec<Nm>,
    /// The least width of a slice.
    min_index: Nm,
}

impl UsefulCuts {
    fn new(targets: &[Target], axis: Axis, rules: &Rules) -> Self {
        let min_index = ceil_to(rules.saw.min_index, rules.binding_resolution().unwrap_or(1));
        let [mut starts, mut ends] = [Vec::new(), Vec::new()];
        for target in targets {
            let piece = target.least_piece;
            let [start, end] = [piece.min, piece.max].map(|corner| corner.on(axis));
            starts.extend([start, start.min(end - min_index)]);
            ends.extend([end, end.max(start + min_index)]);
            // Where two cuts would be too close, a slice may reach on to its neighbour's cut.
            if min_index > 0 {
                starts.extend([end, target.room.min.on(axis)]);
                ends.extend([start, target.room.max.on(axis)]);
            }
        }
        let step = rules.binding_resolution().unwrap_or(1);
        for cuts in [&mut starts, &mut ends] {
            cuts.retain(|cut| cut % step == 0);
            cuts.sort_unstable();
            cuts.dedup();
        }
        Self {
            axis,
            starts,
            ends,
            min_index,
        }
    }

    /// Lists the start and the end of each slice that keeps a target.
    fn around(&self, target: &Target) -> Vec<(Nm, Nm)> {
        let [piece, room] = [target.least_piece, target.room];
        let starts = between(
            &self.starts,
            room.min.on(self.axis),
            piece.min.on(self.axis),
        );
        let ends = between(&self.ends, piece.max.on(self.axis), room.max.on(self.axis));
        let widths = self.min_index..=target.longest[self.axis as usize];
        let mut slices = Vec::new();
        for &start in starts.iter().rev().take(CUTS_TRIED_BESIDE_A_DIE) {
            let suitable = ends.iter().filter(|&end| widths.contains(&(end - start)));
            slices.extend(
                suitable
                    .take(CUTS_TRIED_BESIDE_A_DIE)
                    .map(|&end| (start, end)),
            );
        }
        slices
    }
}

/// Returns the part of a sorted list from `least` to `most`.
fn between(sorted: &[Nm], least: Nm, most: Nm) -> &[Nm] {
    let from_least = &sorted[sorted.partition_point(|&it| it < least)..];
    &from_least[..from_least.partition_point(|&it| it <= most)]
}
