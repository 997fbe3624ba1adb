//! The lines of one axis, as ranks: how they start, and the moves that change them.

use super::problem::{OrderProblem, Orientation};
use crate::common::Rank;
use crate::tuning::orders as tuning;
use dicegrid_model::Nm;
use fastrand::Rng;

/// The slots that a saw needs for them.
pub fn slots(lines: &[Rank]) -> usize {
    lines.chunk_by(|a, b| a == b).count()
}

/// First lines for dies that lie at random, most of them the same way. `share` is the part of all
/// orders that the grid is likely to yield.
pub fn at_random(
    problem: &OrderProblem,
    lengths: [Nm; 2],
    share: f64,
    rng: &mut Rng,
) -> [Vec<Rank>; 2] {
    // Dies that all lie the same way are most alike.
    let upright = rng.bool();
    let mixed = rng.f64() * rng.f64();
    let dies = likely_dies(problem, share, |_| upright != (rng.f64() < mixed));
    let mut lines = at_quantiles(problem, lengths, dies, 1.0);
    for (axis, lines) in lines.iter_mut().enumerate() {
        while problem.length(axis, lines) > lengths[axis] && lines.len() > 1 {
            lines.remove(rng.usize(1..lines.len()));
        }
    }
    lines
}

/// Columns and rows of a few sizes, the largest first, that add up to about these lengths. On
/// each axis, the largest fraction `q` of the dies gets the fraction `q^power` of the lines.
///
/// A power of 1 suits dies whose widths say nothing about their heights. Where the widest dies are
/// also the highest, they need the cells in which large lines cross, and a power of ½ gives enough
/// of those.
pub fn at_quantiles(
    problem: &OrderProblem,
    lengths: [Nm; 2],
    mut dies: Vec<(&Orientation, f64)>,
    power: f64,
) -> [Vec<Rank>; 2] {
    [0, 1].map(|axis| {
        dies.sort_by_key(|(orientation, _)| std::cmp::Reverse(orientation.window.least[axis]));
        let running = |sum: &mut f64, &(_, copies): &(&Orientation, f64)| {
            *sum += copies;
            Some(*sum)
        };
        let passed = Vec::from_iter(dies.iter().scan(0.0, running));
        let rank_of = |class: usize| {
            let part_of_lines = class as f64 / tuning::CLASSES_OF_A_FIRST_GRID as f64;
            let copies = libm::pow(part_of_lines, power.recip()) * passed[passed.len() - 1];
            let (orientation, _) = dies[passed.partition_point(|&sum| sum <= copies)];
            orientation.window.least[axis]
        };
        let classes = Vec::from_iter((0..tuning::CLASSES_OF_A_FIRST_GRID).map(rank_of));
        let mean = problem.length(axis, &classes) / classes.len() as Nm;
        let count = (lengths[axis] / mean + 1) as usize;
        Vec::from_iter((0..count).map(|line| classes[line * classes.len() / count]))
    })
}

/// For each kind, a orientation and the copies that `share` of its order comes to. The orientation is upright
/// or not as `is_upright` says, if the kind has such a orientation.
pub fn likely_dies<'a>(
    problem: &'a OrderProblem,
    share: f64,
    mut is_upright: impl FnMut(usize) -> bool,
) -> Vec<(&'a Orientation, f64)> {
    let mut dies = Vec::new();
    for (index, kind) in problem.kinds.iter().enumerate() {
        let upright = is_upright(index);
        let orientations = problem.orientations_of(index);
        let is_wanted = |orientation: &&Orientation| {
            (orientation.cell.width < orientation.cell.height) == upright
        };
        let copies = (kind.order * share).clamp(kind.fewest.into(), kind.most.into());
        dies.push((
            orientations
                .iter()
                .find(is_wanted)
                .unwrap_or(&orientations[0]),
            copies,
        ));
    }
    dies
}

/// Changes the sizes or the number of the lines at random. One line always remains.
pub fn resize(problem: &OrderProblem, axis: usize, lines: &mut Vec<Rank>, rng: &mut Rng) {
    let index = rng.usize(..lines.len());
    let old = lines[index];
    let new = other_rank(problem, axis, lines, old, rng);
    match rng.u8(..10) {
        0..4 => lines[index] = new,
        4 => {
            let equals = lines.iter_mut().filter(|rank| **rank == old);
            equals.for_each(|rank| *rank = new);
        }
        5 => lines.insert(index, new),
        6 if lines.len() > 1 => drop(lines.remove(index)),
        _ => recut(problem, axis, lines, index, new, rng),
    }
}

/// A size near the old one, or that of another line, or any.
fn other_rank(
    problem: &OrderProblem,
    axis: usize,
    lines: &[Rank],
    old: Rank,
    rng: &mut Rng,
) -> Rank {
    let ranks = problem.sizes[axis].len() as Rank;
    match rng.u8(..4) {
        0 => rng.u32(..ranks),
        1 => lines[rng.usize(..lines.len())],
        _ => {
            let reach = (ranks / tuning::NEAR_RANKS).max(2);
            let distance = rng.u32(1..=reach).min(rng.u32(1..=reach));
            match rng.bool() {
                true => (old + distance).min(ranks - 1),
                false => old.saturating_sub(distance),
            }
        }
    }
}

/// Replaces a few neighbours by one to three lines of about their length, one of them `first`.
fn recut(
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
        let filling = problem.rank_within(axis, left);
        let is_last = count == new.len() - 1 || rng.bool();
        new[count] = match is_last {
            true => filling,
            false => lines[rng.usize(..lines.len())].min(filling),
        };
        left -= problem.size(axis, new[count]);
        count += 1;
    }
    rng.shuffle(&mut new[..count]);
    lines.splice(start..end, new[..count].iter().copied());
}
