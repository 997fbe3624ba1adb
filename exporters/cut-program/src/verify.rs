//! Verifies a cut program that was read back, by comparing its cuts with the workpiece's cuts and
//! chips.

use crate::{CHANNELS, Channel, Program};
use dicegrid_model::{Axis, Chip, DicingPlan, Nm, Point, Workpiece, in_mm};
use std::collections::{BTreeMap, BTreeSet};

fn nm(millimetres: f64) -> Nm {
    (millimetres.clamp(-1e9, 1e9) * 1e6).round() as Nm
}

/// Lists what is wrong with a program.
pub fn verify(program: &Program, workpiece: Workpiece) -> Vec<String> {
    let mut faults = Vec::new();
    for direction in CHANNELS {
        let mut channels = program.channels.iter();
        let found = match channels.find(|channel| channel.theta_deg == direction.theta_deg) {
            Some(channel) => channel_faults(channel, direction.axis, workpiece),
            None => vec!["the channel is missing".into()],
        };
        let name = direction.name;
        faults.extend(found.iter().map(|fault| format!("{name}: {fault}")));
    }
    faults.extend(lost_chips(program, workpiece));
    let meant = Program::new(workpiece);
    let wrong_blocks = meant
        .blocks
        .iter()
        .filter(|block| !program.blocks.contains(block));
    faults.extend(
        wrong_blocks.map(|block| format!("the block {} is not that of result.json", block.name)),
    );
    if faults.is_empty() && *program != meant {
        faults.push(
            "the workpiece, the saw, the cuts' lengths or the chips are not those of result.json"
                .into(),
        );
    }
    faults
}

/// Saws a dicing plan's wafer with the program's own cuts, and names a die of which they win too few.
/// Rounded cuts are left to [`channel_faults`], since they miss the streets' middles on purpose.
fn lost_chips(program: &Program, workpiece: Workpiece) -> Option<String> {
    let Workpiece { job, plate, .. } = workpiece;
    workpiece.plan_number()?;
    let mut cuts: [Vec<Nm>; 2] = Default::default();
    for (channel, direction) in program.channels.iter().zip(CHANNELS) {
        channel.max_error_mm.is_none().then_some(())?;
        let positions = BTreeSet::from_iter(channel.cuts.iter().map(|cut| nm(cut.position_mm)));
        cuts[direction.axis as usize].extend(positions);
    }
    let sawn = DicingPlan::with_cuts(job, plate, workpiece.shot_map?, cuts, 1);
    let won = BTreeMap::from_iter(sawn.good);
    workpiece.good().iter().find_map(|&(die, stated)| {
        let (name, won) = (&job.dies[die].name, won.get(&die).copied().unwrap_or(0));
        (won < stated).then(|| format!("its cuts win {won} chips of `{name}`, and not {stated}"))
    })
}

/// Lists the faults of one channel. It must cut only where the workpiece has a cut, and on both
/// sides of every good chip, or of its block.
fn channel_faults(channel: &Channel, axis: Axis, workpiece: Workpiece) -> Vec<String> {
    let mut positions: Vec<Nm> = channel.cuts.iter().map(|cut| nm(cut.position_mm)).collect();
    let mut faults = Vec::from_iter(index_fault(channel, &positions));
    positions.sort_unstable();

    let streets = workpiece.cuts(axis);
    // A rounded cut may miss its street's middle as far as it says, if the kerf stays in the street.
    let slack = workpiece.job.rules.slack(axis);
    let tolerance = channel.max_error_mm.map_or(0, nm).clamp(0, slack);
    let is_near = |others: &[Nm], position: Nm| {
        let next = others.partition_point(|&other| other < position - tolerance);
        others
            .get(next)
            .is_some_and(|&other| other <= position + tolerance)
    };
    for &position in &positions {
        if !is_near(&streets, position) {
            let position = in_mm(position);
            faults.push(format!("the cut at {position} mm runs outside the streets"));
        }
    }
    let is_cut = |corner: Point| is_near(&positions, corner.on(axis));
    let is_cut_out = |chip: &Chip| {
        let piece = chip.first_piece(workpiece.plate);
        is_cut(piece.min) && is_cut(piece.max)
    };
    if let Some(chip) = workpiece.good_chips().find(|chip| !is_cut_out(chip)) {
        let name = &workpiece.job.dies[chip.placement.die].name;
        let cell = chip.piece;
        faults.push(format!("`{name}` in the cell from {cell} is not cut out"));
    }
    faults
}

/// Checks that each cut's index, and the index table, lead to the listed positions. Returns the
/// first fault.
fn index_fault(channel: &Channel, positions: &[Nm]) -> Option<String> {
    if let Some((pair, _)) = positions
        .windows(2)
        .zip(channel.cuts.iter().skip(1))
        .find(|(pair, cut)| pair[1] - pair[0] != nm(cut.index_mm))
    {
        return Some(format!(
            "the index to the cut at {} mm is wrong",
            in_mm(pair[1])
        ));
    }
    let table = &channel.index_table;
    let steps = table
        .steps
        .iter()
        .flat_map(|step| std::iter::repeat_n(nm(step.index_mm), step.repeat))
        .cycle();
    let from_table = [0]
        .into_iter()
        .chain(steps)
        .scan(nm(table.start_mm), |at, step| {
            *at += step;
            Some(*at)
        });
    (!from_table.take(table.cuts).eq(positions.iter().copied()))
        .then(|| "the index table does not give the cuts listed".into())
}
