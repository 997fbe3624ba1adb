//! The problem of sawing one exposed plate: which dies are wanted, and where they are good.

use super::rooms::room_around;
use super::slices::Slices;
use super::target::Target;
use dicegrid_model::{Axis, Job, Nm, Plate, ShotMap};

/// What the search for dicing plans and their bound know of a plate on its wafer.
pub struct PlanProblem {
    pub targets: Vec<Target>,
    /// The chips that are needed of each wanted die.
    pub needed: Vec<i64>,
    /// Each wanted die's index in the job.
    pub dies: Vec<usize>,
    /// The slices that can be cut on x and on y.
    pub slices: [Slices; 2],
    /// The column and the row of each shot, counted from the first ones that have a shot.
    pub shots: Vec<[usize; 2]>,
    /// For each shot, the indices of the targets that are good in it.
    pub good: Vec<Vec<usize>>,
    /// The numbers of columns and of rows of shots.
    pub lines: [usize; 2],
    /// Where the plate's origin lies in the first column and in the first row.
    pub origin: [Nm; 2],
    pub pitch: [Nm; 2],
    pub min_index: Nm,
    /// The most slots that an index table may take, if the job states that.
    pub slots: Option<usize>,
}

impl PlanProblem {
    /// Describes a plate on its wafer. `wanted` has the chips to win of each die of the job.
    pub fn new(job: &Job, plate: &Plate, map: &ShotMap, wanted: &[u64]) -> Self {
        let rules = &job.rules;
        let copies = Vec::from_iter(plate.dies.iter().filter(|copy| wanted[copy.die] > 0));
        let mut dies = Vec::from_iter(copies.iter().map(|copy| copy.die));
        dies.sort_unstable();
        dies.dedup();

        let targets = Vec::from_iter(copies.iter().map(|copy| {
            let oversize = rules.oversize_of(&job.dies[copy.die]).unwrap_or(0);
            let least_piece = rules.least_piece_around(copy.outline);
            let longest = |axis| copy.outline.size().on(axis) + rules.street.on(axis) + oversize;
            Target {
                die: dies.partition_point(|&die| die < copy.die),
                outline: copy.outline,
                least_piece,
                longest: Axis::BOTH.map(longest),
                room: room_around(copy, least_piece, oversize, plate),
            }
        }));

        let indices = Vec::from_iter(map.shots.iter().map(|shot| [shot.column, shot.row]));
        let first = [0, 1].map(|axis| indices.iter().map(|it| it[axis]).min().unwrap_or(0));
        let from_first = |index: &[i64; 2]| [0, 1].map(|axis| (index[axis] - first[axis]) as usize);
        let shots = Vec::from_iter(indices.iter().map(from_first));
        let good_in = |shot| {
            let is_good = |&target: &usize| map.is_good(shot, copies[target]);
            Vec::from_iter((0..copies.len()).filter(is_good))
        };
        Self {
            needed: dies.iter().map(|&die| wanted[die] as i64).collect(),
            dies,
            slices: Axis::BOTH.map(|axis| Slices::new(&targets, axis, rules)),
            targets,
            good: map.shots.iter().map(good_in).collect(),
            lines: [0, 1].map(|axis| shots.iter().map(|it| it[axis] + 1).max().unwrap_or(1)),
            shots,
            origin: Axis::BOTH.map(|axis| map.lattice.position(axis, first[axis as usize])),
            pitch: Axis::BOTH.map(|axis| map.lattice.pitch.on(axis)),
            min_index: rules.saw.min_index,
            slots: (rules.saw.slots_are_given).then_some(rules.saw.slots as usize),
        }
    }
}
