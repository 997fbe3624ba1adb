//! Chooses and changes the sizes of a grid's lines, for both the stepped and the one-grid search.
//!
//! A line is a column or a row, stored as its rank among the possible sizes (see `problem.rs`).
//! First grids put their lines at the quantiles of the dies' sides. [`resize`] is the annealing's
//! move.

use super::kinds::Orientation;
use super::problem::{Lines, OrderProblem};
use crate::common::Rank;
use crate::tuning::orders as tuning;
use dicegrid_model::Nm;
use fastrand::Rng;
use std::cmp::Reverse;

/// Counts the slots of the saw's index table that these lines need: one for each run of equal
/// lines.
pub fn slots(lines: &[Rank]) -> usize {
    lines.chunk_by(|a, b| a == b).count()
}

/// Returns random lines, the largest first, that fit these lengths unless one line alone is longer.
/// `share` is the part of all orders that the grid is likely to yield.
pub fn at_random(problem: &OrderProblem, lengths: [Nm; 2], share: f64, rng: &mut Rng) -> Lines {
    // Most dies lie the same way, since their sides then differ least and they waste least.
    let upright = rng.bool();
    let other_way_probability = rng.f64() * rng.f64();
    let is_upright = |_| upright != (rng.f64() < other_way_probability);
    let dies = likely_dies(problem, share, is_upright);
    let mut lines = at_quantiles(problem, lengths, dies, 1.0);
    for (axis, lines) in lines.iter_mut().enumerate() {
        // The first line stays, since the largest die needs it.
        while problem.length(axis, lines) > lengths[axis] && lines.len() > 1 {
            lines.remove(rng.usize(1..lines.len()));
        }
    }
    lines
}

/// Returns lines of a few sizes, the largest first, that add up to about these lengths. `dies`
/// lists orientations with their numbers of copies.
///
/// On each axis, the largest fraction `q` of the copies gets the fraction `q^power` of the lines. A
/// power of 1 suits dies whose widths say nothing about their heights. Where the widest dies are
/// also the highest, they need the cells in which large lines cross, and a power of ½ gives enough
/// of those.
pub fn at_quantiles(
    problem: &OrderProblem,
    lengths: [Nm; 2],
    mut dies: Vec<(&Orientation, f64)>,
    power: f64,
) -> Lines {
    [0, 1].map(|axis| {
        // Add up the copies, from the largest side down.
        dies.sort_by_key(|(orientation, _)| Reverse(orientation.window.least[axis]));
        let mut total = 0.0;
        let mut sums = Vec::new();
        for (_, copies) in &dies {
            total += copies;
            sums.push(total);
        }
        // Read off the rank at each quantile.
        let rank_at = |quantile: usize| {
            let part_of_lines = quantile as f64 / tuning::QUANTILES as f64;
            let copies = libm::pow(part_of_lines, power.recip()) * total;
            let (orientation, _) = dies[sums.partition_point(|&sum| sum <= copies)];
            orientation.window.least[axis]
        };
        let ranks = Vec::from_iter((0..tuning::QUANTILES).map(rank_at));
        // Sample those ranks evenly, with as many lines as the length takes.
        let mean = problem.length(axis, &ranks) / ranks.len() as Nm;
        let count = (lengths[axis] / mean + 1) as usize;
        Vec::from_iter((0..count).map(|line| ranks[line * ranks.len() / count]))
    })
}

/// Lists one orientation of each kind, with the copies that `share` of its order comes to.
///
/// `is_upright` says for a kind whether its cell should be higher than wide. A kind that cannot lie
/// as wished gets its first orientation.
pub fn likely_dies<'a>(
    problem: &'a OrderProblem,
    share: f64,
    mut is_upright: impl FnMut(usize) -> bool,
) -> Vec<(&'a Orientation, f64)> {
    let mut dies = Vec::new();
    for (index, kind) in problem.kinds.iter().enumerate() {
        let upright = is_upright(index);
        let orientations = problem.orientations_of(index);
        let is_wished = |it: &&Orientation| (it.cell.width < it.cell.height) == upright;
        let wished = orientations.iter().find(is_wished);
        let copies = (kind.order * share).clamp(kind.fewest.into(), kind.most.into());
        dies.push((wished.unwrap_or(&orientations[0]), copies));
    }
    dies
}

/// Changes the sizes or the number of an axis's lines at random. At least one line remains.
pub fn resize(problem: &OrderProblem, axis: usize, lines: &mut Vec<Rank>, rng: &mut Rng) {
    let index = rng.usize(..lines.len());
    let old = lines[index];
    let new = draw_rank(problem.sizes[axis].len() as Rank, lines, old, rng);
    match rng.u8(..10) {
        0..4 => lines[index] = new,
        4 => {
            let equals = lines.iter_mut().filter(|rank| **rank == old);
            equals.for_each(|rank| *rank = new);
        }
        5 => lines.insert(index, new),
        6 if lines.len() > 1 => drop(lines.remove(index)),
        _ => repartition(problem, axis, lines, index, new, rng),
    }
}

/// Draws a new rank below `ranks` for a line: any rank, that of one of the lines, or one near
/// `old`.
fn draw_rank(ranks: Rank, lines: &[Rank], old: Rank, rng: &mut Rng) -> Rank {
    match rng.u8(..4) {
        0 => rng.u32(..ranks),
        1 => lines[rng.usize(..lines.len())],
        _ => {
            // The lesser of two draws favours short distances.
            let reach = (ranks / tuning::NEAR_RANKS).max(2);
            let distance = rng.u32(1..=reach).min(rng.u32(1..=reach));
            match rng.bool() {
                true => (old + distance).min(ranks - 1),
                false => old.saturating_sub(distance),
            }
        }
    }
}

/// Replaces up to three neighbouring lines, from `start` on, by up to three lines of about the same
/// total length. One of the new lines has the rank `first`.
fn repartition(
    problem: &OrderProblem,
    axis: usize,
    lines: &mut Vec<Rank>,
    start: usize,
    first: Rank,
    rng: &mut Rng,
) {
    let end = (start + rng.usize(1..=3)).min(lines.len());
    let mut left = problem.length(axis, &lines[start..end]) - problem.size(axis, first);
    let mut new = [first; 3];
    let mut count = 1;
    while count < new.len() && left > problem.size(axis, 0) / 2 {
        // Take the largest size that fits what is left, or the size of another line if that fits.
        new[count] = problem.rank_within(axis, left);
        let is_last = count == new.len() - 1 || rng.bool();
        if !is_last {
            new[count] = new[count].min(lines[rng.usize(..lines.len())]);
        }
        left -= problem.size(axis, new[count]);
        count += 1;
    }
    rng.shuffle(&mut new[..count]);
    lines.splice(start..end, new[..count].iter().copied());
}
