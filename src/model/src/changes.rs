//! Compares a run with the earlier one that it keeps: which dies came, left or changed, whose cells
//! went to others, and whether the shots moved.

use crate::{
    Die, EarlierDie, EarlierRun, EarlierShots, Job, KeptDie, KeptPlate, Packing, Plate, Point, Size,
};
use std::collections::{BTreeMap, HashSet};

/// One difference between the earlier run and this one. A `die` is an index into the job's dies.
#[derive(Clone, Debug, PartialEq)]
pub enum Change<'a> {
    /// The die is new in the job.
    Came { die: usize },
    /// The die is no longer in the job.
    Left { earlier: &'a EarlierDie },
    /// The die has another size than before.
    Resized { die: usize, from: Size },
    /// The die has a layout, and had none before.
    LayoutCame { die: usize },
    /// The die had a layout, and has none now.
    LayoutLeft { die: usize },
    /// The die's layout file has other contents than before.
    Revised { die: usize },
    /// The die lies in cells that held copies of `owner`, which is still in the job.
    TookCells {
        die: usize,
        owner: &'a str,
        cells: u64,
    },
    /// The shots of the plate of this number have the same pitch, but lie elsewhere. Before, one
    /// had its corner at `from`.
    ShotsMoved { plate: usize, from: Point },
    /// The shots of the plate of this number have another pitch.
    PitchChanged {
        plate: usize,
        from: EarlierShots,
        to: Size,
    },
    /// The run needs more or fewer wafers than before.
    Wafers { from: u64, to: u64 },
}

impl Packing {
    /// Lists what has changed since the run that the job keeps. Returns `None` if it keeps none.
    pub fn changes<'a>(&self, job: &'a Job) -> Option<Vec<Change<'a>>> {
        let earlier = job.rules.earlier.as_ref().filter(|_| !job.rules.is_recut)?;
        let names: HashSet<&str> = job.dies.iter().map(|die| die.name.as_str()).collect();

        // Compare the dies.
        let by_name = earlier.by_name();
        let mut changes = Vec::new();
        for (index, die) in job.dies.iter().enumerate() {
            match by_name.get(die.name.as_str()) {
                Some(before) => changes.extend(changes_of_die(index, die, before)),
                None => changes.push(Change::Came { die: index }),
            }
        }
        let gone = earlier
            .dies
            .iter()
            .filter(|die| !names.contains(die.name.as_str()));
        changes.extend(gone.map(|earlier| Change::Left { earlier }));

        // Compare the plates. One of several on which no die has stayed is no longer there.
        let stays = |die: &KeptDie| !die.spare && names.contains(die.name.as_str());
        let is_there = |(_, kept): &(usize, &KeptPlate)| {
            job.rules.keep.len() == 1 || kept.dies.iter().any(stays)
        };
        let kept_plates = job.rules.keep.iter().enumerate().filter(is_there);
        for (((index, kept), plate), number) in kept_plates.zip(&self.plates).zip(1..) {
            changes.extend(taken_cells(job, &names, kept, plate));
            changes.extend(change_of_shots(earlier, index, plate, number));
        }

        let from = earlier
            .shots
            .iter()
            .map(|shots| shots.wafers)
            .fold(0, u64::saturating_add);
        let to = self.wafers_needed();
        if from != to && from > 0 && to > 0 {
            changes.push(Change::Wafers { from, to });
        }
        Some(changes)
    }
}

/// Lists how a die's size and layout differ from those that it had.
fn changes_of_die(index: usize, die: &Die, before: &EarlierDie) -> Vec<Change<'static>> {
    let mut changes = Vec::new();
    if die.size != before.size {
        let from = before.size;
        changes.push(Change::Resized { die: index, from });
    }
    let hashes = die.layout_hash.as_ref().zip(before.layout_hash.as_ref());
    match (before.has_layout, die.layout.is_some()) {
        (false, true) => changes.push(Change::LayoutCame { die: index }),
        (true, false) => changes.push(Change::LayoutLeft { die: index }),
        _ if hashes.is_some_and(|(now, then)| now != then) => {
            changes.push(Change::Revised { die: index });
        }
        _ => {}
    }
    changes
}

/// Lists the dies that now lie in cells which held copies of other dies of the job. Spares are not
/// listed, since they change freely.
fn taken_cells<'a>(
    job: &Job,
    names: &HashSet<&str>,
    kept: &'a KeptPlate,
    plate: &Plate,
) -> Vec<Change<'a>> {
    // A copy has taken a cell if the corner of a kept copy lies in its own cell.
    let staying = kept
        .dies
        .iter()
        .filter(|die| names.contains(die.name.as_str()));
    let owners = BTreeMap::from_iter(staying.map(|die| (die.corner, die.name.as_str())));
    let mut cells: BTreeMap<(usize, &str), u64> = BTreeMap::new();
    for (copy, cell) in plate
        .dies_in_cells(&job.rules)
        .filter(|(copy, _)| !copy.spare)
    {
        let name = job.dies[copy.die].name.as_str();
        if owners.get(&copy.outline.min) == Some(&name) {
            continue;
        }
        let mut in_its_column = owners
            .range(cell.min..)
            .take_while(|(at, _)| at.x < cell.max.x);
        let in_cell = in_its_column.find(|(at, _)| (cell.min.y..cell.max.y).contains(&at.y));
        if let Some((_, &owner)) = in_cell.filter(|&(_, &owner)| owner != name) {
            *cells.entry((copy.die, owner)).or_default() += 1;
        }
    }
    let change = |((die, owner), cells)| Change::TookCells { die, owner, cells };
    cells.into_iter().map(change).collect()
}

/// Compares a plate's shots with those of the earlier plate of this index.
fn change_of_shots(
    earlier: &EarlierRun,
    index: usize,
    plate: &Plate,
    number: usize,
) -> Option<Change<'static>> {
    let before = earlier.shots.get(index)?;
    let lattice = plate.shot_map.as_ref()?.lattice;
    if lattice.pitch != before.pitch {
        return Some(Change::PitchChanged {
            plate: number,
            from: *before,
            to: lattice.pitch,
        });
    }
    let has_moved = lattice.locate(before.corner).is_none();
    has_moved.then_some(Change::ShotsMoved {
        plate: number,
        from: before.corner,
    })
}
