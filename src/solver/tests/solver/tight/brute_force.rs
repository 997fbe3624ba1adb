//! Every plate with blocks, and every free one, for a few dies. `../brute_force.rs` chooses among them.

use crate::brute_force::{Grid, Orientations, Window};
use dicegrid_model::{Nm, Rules};

/// Calls `visit` with the first grid of every plate that holds these boxes, alone in cells or in blocks.
pub fn for_each_first_grid(rules: &Rules, boxes: &[Orientations], visit: &mut dyn FnMut(&Grid)) {
    for_each_grouping(boxes, &mut vec![Vec::new()], &mut |groups| {
        let (alone, blocks) = groups.split_first().unwrap();
        if blocks.len() as u64 <= rules.max_blocks.unwrap_or(u64::MAX) {
            let mut cells = alone.clone();
            cells.extend(
                blocks
                    .iter()
                    .map(|block| cells_for(block, rules.saw.min_block)),
            );
            Grid::empty(2).for_each_with(&cells, visit);
        }
    });
}

/// Calls `visit` with every way to add the boxes to the groups, or to new ones.
fn for_each_grouping(
    boxes: &[Orientations],
    groups: &mut Vec<Vec<Orientations>>,
    visit: &mut dyn FnMut(&[Vec<Orientations>]),
) {
    let Some((first, rest)) = boxes.split_first() else {
        return visit(groups);
    };
    for group in 0..groups.len() {
        groups[group].push(first.clone());
        for_each_grouping(rest, groups, visit);
        groups[group].pop();
    }
    groups.push(vec![first.clone()]);
    for_each_grouping(rest, groups, visit);
    groups.pop();
}

/// Lists the least cells that hold these boxes as one block. Any larger cell does too, with an empty line.
fn cells_for(boxes: &[Orientations], least_side: Nm) -> Orientations {
    let mut sizes = Vec::new();
    Grid::empty(2).for_each_with(boxes, &mut |grid| {
        sizes.push([0, 1].map(|axis| grid.length(axis).max(least_side)));
    });
    let at_least = |side: Nm| -> Window { (side, Nm::MAX) };
    let windows = |size: [Nm; 2]| size.map(at_least).to_vec();
    least_of(sizes).into_iter().map(windows).collect()
}

/// Drops each size that holds another one.
fn least_of(mut sizes: Vec<[Nm; 2]>) -> Vec<[Nm; 2]> {
    sizes.sort_unstable();
    sizes.dedup_by(|next, last| next[1] >= last[1]);
    sizes
}

/// Calls `visit` with a grid of one cell for each least size that holds these boxes freely.
///
/// Any placement can be pushed down and to the left until each box starts at 0 or at the end of another box.
/// So it is enough to say of each pair which lies left of or below which, and to take the longest chains.
pub fn for_each_free_plate(boxes: &[Orientations], visit: &mut dyn FnMut(&Grid)) {
    let orders = permutations(boxes.len());
    let mut sizes = Vec::new();
    for turns in 0..1usize << boxes.len() {
        let sides = |(index, it): (usize, &Orientations)| {
            it.get(turns >> index & 1).map(|it| [it[0].0, it[1].0])
        };
        let Some(sides) = boxes
            .iter()
            .enumerate()
            .map(sides)
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        for order in &orders {
            sizes.extend(
                orders
                    .iter()
                    .map(|ranks| size_of_sequence_pair(&sides, order, ranks)),
            );
        }
    }
    for size in least_of(sizes) {
        let one_box = vec![size.map(|side| (side, side)).to_vec()];
        Grid::empty(2).for_each_with(&[one_box], visit);
    }
}

/// Returns the size that holds the boxes if each lies right of those before it in the order that have a lower
/// rank, and above the others before it.
fn size_of_sequence_pair(sides: &[[Nm; 2]], order: &[usize], ranks: &[usize]) -> [Nm; 2] {
    let mut ends = [[0; 2]; 8];
    let mut size = [0; 2];
    for (position, &index) in order.iter().enumerate() {
        let mut start = [0; 2];
        for &before in &order[..position] {
            let axis = usize::from(ranks[before] > ranks[index]);
            start[axis] = start[axis].max(ends[before][axis]);
        }
        ends[index] = [0, 1].map(|axis| start[axis] + sides[index][axis]);
        size = [0, 1].map(|axis| size[axis].max(ends[index][axis]));
    }
    size
}

/// Lists every order of the numbers below `count`.
fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else {
        return vec![Vec::new()];
    };
    let with_last = |order: Vec<usize>| {
        (0..count).map(move |at| [&order[..at], &[last], &order[at..]].concat())
    };
    permutations(last).into_iter().flat_map(with_last).collect()
}
