//! Builds one channel of a cut program: its list of cuts, and its index table.

use crate::rounded_table::steps_between;
use crate::{Channel, Cut, Direction, IndexTable, RoundedTable, Slot, Step, mm};
use dicegrid_model::{Nm, Workpiece};

/// Builds the channel that makes the workpiece's cuts in one direction.
pub(crate) fn channel(direction: Direction, workpiece: Workpiece) -> Channel {
    let axis = direction.axis;
    let rounded = RoundedTable::of_recut(workpiece, axis);
    let positions = match &rounded {
        Some(table) => table.positions().collect(),
        None => workpiece.cuts(axis),
    };
    let steps = steps_between(&positions);
    let cut = |(&position, &step): (&Nm, &Nm)| {
        let [start, end] = workpiece.ends_of_cut(axis, position);
        Cut {
            position_mm: mm(position),
            index_mm: mm(step),
            length_mm: mm(end - start),
        }
    };
    let indices = [&0].into_iter().chain(&steps);
    let cuts = positions.iter().zip(indices).map(cut).collect();

    let slots = match &rounded {
        Some(table) => table.slots.clone(),
        None => exact_slots(&steps, workpiece.cuts_per_period(axis)),
    };
    let step = |slot: Slot| Step {
        index_mm: mm(slot.index),
        repeat: slot.repeat,
    };
    Channel {
        name: direction.name.into(),
        theta_deg: direction.theta_deg,
        max_error_mm: rounded.map(|table| mm(table.deviation)),
        index_table: IndexTable {
            start_mm: mm(positions[0]),
            cuts: positions.len(),
            steps: slots.into_iter().map(step).collect(),
        },
        cuts,
    }
}

/// Makes the slots of an exact table. The steps repeat, for a grid with each shot, so the table holds
/// those of one period. If all steps are equal, it has one slot for all of them.
fn exact_slots(steps: &[Nm], steps_per_period: usize) -> Vec<Slot> {
    let period = match steps.iter().all(|&step| step == steps[0]) {
        true => steps.len(),
        false => steps_per_period.min(steps.len()),
    };
    let slot = |run: &[Nm]| Slot {
        index: run[0],
        repeat: run.len(),
    };
    steps[..period].chunk_by(|a, b| a == b).map(slot).collect()
}
