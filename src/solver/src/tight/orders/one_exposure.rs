//! Makes a plate that covers the whole wafer in one exposure, from the shots of a stepped plate.

use crate::common::Criteria;
use crate::wafer;
use dicegrid_model::{
    Axis, Block, FIELD, Grid, Job, Nm, Placement, Plate, Point, Rect, Size, Wafer,
};
use std::collections::BTreeSet;

/// Returns the same job with stepping. Its plate may have the standard field's size, or that of its largest die.
pub fn stepped_job(job: &Job, wafer: &Wafer) -> Job {
    let mut stepped = job.clone();
    let cells = job.dies.iter().map(|die| job.rules.cell_for(die.size));
    stepped.rules.plate = Some(
        cells
            .fold(FIELD, Size::around)
            .within(wafer.bounds().size()),
    );
    stepped.rules.stepping = true;
    stepped.rules.fill = false;
    stepped
}

/// Joins the good dies of all shots of a plate into one plate. Returns `None` if that breaks a rule of the job,
/// which does not step.
pub fn of_all_shots(job: &Job, criteria: &Criteria, stepped: &Plate) -> Option<Plate> {
    let map = stepped.shot_map.as_ref()?;

    // Take the good dies, as far as the job allows more copies, and the blocks that they lie in.
    let mut copies = vec![0; job.dies.len()];
    let mut dies = Vec::new();
    let mut blocks = BTreeSet::new();
    let mut outline: Option<Rect> = None;
    let in_blocks = stepped.blocks_of_dies();
    for shot in &map.shots {
        let corner = map.corner(shot);
        for ((copy, cell), block) in stepped.dies_in_cells(&job.rules).zip(&in_blocks) {
            if map.is_good(shot, copy) && copies[copy.die] < job.most_copies(&job.dies[copy.die]) {
                copies[copy.die] += 1;
                dies.push((copy, corner));
                blocks.extend(block.map(|block| (stepped.blocks[block].corner + corner, block)));
                let cell = block.map_or(cell, |block| stepped.blocks[block].outline());
                let cell = wafer::on_the_cut_grid(job, cell).moved(corner);
                outline = Some(outline.map_or(cell, |outline| Rect::around(outline, cell)));
            }
        }
    }

    // The plate is the box around their cells.
    let outline = outline?;
    let moved_die = |(copy, corner): (&Placement, Point)| Placement {
        outline: copy.outline.moved(corner - outline.min),
        ..*copy
    };
    let moved_block = |(corner, block): (Point, usize)| Block {
        corner: corner - outline.min,
        grid: stepped.blocks[block].grid.clone(),
    };
    let mut plate = Plate::without_grid(
        outline.size(),
        stepped.margins,
        dies.into_iter().map(moved_die).collect(),
    );
    let on_a_shot = outline.moved(Point::default() - map.corners().next()?);
    plate.grid = stepped
        .grid
        .as_ref()
        .map(|grid| repeated_within(grid, on_a_shot));
    plate.blocks = blocks.into_iter().map(moved_block).collect();
    plate.dies.sort_by_key(|copy| (copy.die, copy.outline.min));

    let saw = &job.rules.saw;
    let has_slots = |axis| !saw.slots_are_given || plate.slots(axis) <= saw.slots as usize;
    let is_allowed = job
        .dies
        .iter()
        .zip(copies)
        .all(|(die, copies)| copies >= die.count)
        && plate.blocks.len() as u64 <= job.rules.max_blocks.unwrap_or(u64::MAX)
        && Axis::BOTH.into_iter().all(has_slots)
        && criteria.padded(plate.size) == plate.size
        && criteria.admits(job, &plate);
    is_allowed.then_some(())?;
    plate.shot_map = Some(plate.map_of_one_shot(&map.wafer, outline.min));
    wafer::recount_wafers(job, std::slice::from_mut(&mut plate));
    Some(plate)
}

/// Repeats a grid in all directions, and returns the part within an area. The area's sides must be borders of lines.
fn repeated_within(grid: &Grid, area: Rect) -> Grid {
    let [columns, rows] = Axis::BOTH.map(|axis| {
        let start = area.min.on(axis).rem_euclid(grid.size().on(axis));
        let first = grid.borders(axis).partition_point(|&border| border < start);
        let mut length = 0;
        let is_within = |&line: &Nm| {
            length += line;
            length <= area.size().on(axis)
        };
        let lines = grid.lines(axis).iter().copied().cycle();
        lines.skip(first).take_while(is_within).collect()
    });
    Grid { columns, rows }
}
