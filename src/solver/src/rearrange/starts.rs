//! Further starts, on plates that no short chain of moves leads to.
//!
//! A narrow plate holds dies far apart at little cost in area. Where the solver chooses the copies, a small
//! plate has fewer of them, and so trades wafers for mask area.

use crate::tight::drop_grid;
use crate::tuning::rearrange as tuning;
use dicegrid_model::{Axis, Dicing, Job, Nm, Packing, Plate, Size, limits::PLATE_SIDE};

/// Lists jobs whose packings are also packings of this job, but differ from its best one.
pub fn other_jobs(job: &Job, best: &Packing) -> Vec<Job> {
    let mut jobs = Vec::new();
    if job.is_placed() || !job.rules.stepping {
        return jobs;
    }
    // Blocks can be put into many more orders than dies that lie freely.
    let mut plain = job.clone();
    if job.rules.has_lanes() && job.rules.keep.is_empty() {
        plain.rules.dicing = Dicing::Blocks;
        jobs.push(plain.clone());
    }
    if job.rules.seeks_fewest_wafers() {
        let mut with_fewest_copies = plain.clone();
        with_fewest_copies.rules.fewest_wafers = false;
        jobs.push(with_fewest_copies);
    }

    let outlines = best.plates.iter().map(|plate| plate.outline().size());
    let size = outlines.fold(Size::default(), Size::around);
    let field = job.rules.plate.unwrap_or(Size::new(PLATE_SIDE, PLATE_SIDE));
    for fraction in tuning::SHORTER_SIDES {
        for axis in Axis::BOTH {
            let side = (size.on(axis) as f64 * fraction) as Nm;
            let mut narrower = job.clone();
            narrower.rules.plate = Some(match axis {
                Axis::X => Size::new(side, field.height),
                Axis::Y => Size::new(field.width, side),
            });
            jobs.push(narrower);
        }
    }
    jobs
}

/// Turns the plates of one of those jobs into plates of the job itself.
pub fn adopted(job: &Job, mut plates: Vec<Plate>) -> Vec<Plate> {
    if job.rules.has_lanes() {
        plates.iter_mut().for_each(|plate| drop_grid(job, plate));
    }
    plates
}
