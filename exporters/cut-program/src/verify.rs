//! Runs a program's cuts over the dies.

use crate::{CHANNELS, Channel, Direction, Program};
use dicegrid_model::{Axis, Nm, Point, Rect, Workpiece, in_mm};

fn nm(millimetres: f64) -> Nm {
    (millimetres.clamp(-1e9, 1e9) * 1e6).round() as Nm
}

/// What is wrong with a program.
pub fn verify(program: &Program, workpiece: Workpiece) -> Vec<String> {
    let Workpiece { job, plate, .. } = workpiece;
    let map = workpiece.wafer;
    let shots = map.map_or(vec![Point::default()], |map| {
        map.shots.iter().map(|shot| shot.corner).collect()
    });
    let in_shot: Vec<_> = plate.dies.iter().zip(plate.cells()).collect();
    let good: Vec<(usize, Rect)> = shots
        .iter()
        .flat_map(|&corner| {
            in_shot.iter().map(move |(placement, cell)| {
                (
                    placement.die,
                    placement.outline.moved(corner),
                    cell.moved(corner),
                )
            })
        })
        .filter_map(|(die, outline, cell)| {
            map.is_none_or(|map| map.wafer.holds(outline))
                .then_some((die, cell))
        })
        .collect();

    let mut faults = Vec::new();
    for Direction {
        name,
        theta_deg,
        axis,
    } in CHANNELS
    {
        let mut fault = |what: String| faults.push(format!("{name}: {what}"));
        let Some(channel) = program
            .channels
            .iter()
            .find(|channel| channel.theta_deg == theta_deg)
        else {
            fault("the channel is missing".into());
            continue;
        };
        let mut positions: Vec<Nm> = channel.cuts.iter().map(|cut| nm(cut.position_mm)).collect();
        indices(channel, &positions)
            .into_iter()
            .for_each(&mut fault);
        positions.sort_unstable();
        let borders = plate.borders(axis);
        let pitch = map
            .filter(|_| job.rules.stepping)
            .map(|map| map.pitch(plate).on(axis));
        let is_street = |at: Nm| {
            let from_shot = at - shots[0].on(axis);
            let in_shot = pitch.map_or(from_shot, |pitch| from_shot.rem_euclid(pitch));
            borders.binary_search(&in_shot).is_ok()
        };
        for &at in positions.iter().filter(|&&at| !is_street(at)) {
            fault(format!(
                "the cut at {} mm runs outside the streets",
                in_mm(at)
            ));
        }
        let is_free = |cell: &Rect, axis: Axis| {
            [cell.min, cell.max]
                .iter()
                .all(|corner| positions.binary_search(&corner.on(axis)).is_ok())
        };
        if let Some((die, cell)) = good.iter().find(|(_, cell)| !is_free(cell, axis)) {
            fault(format!(
                "`{}` in the cell from {cell} is not cut out",
                job.dies[*die].name
            ));
        }
    }
    if faults.is_empty() && *program != Program::new(workpiece) {
        faults.push(
            "the workpiece, the saw, the cuts' lengths or the chips are not those of result.json"
                .into(),
        );
    }
    faults
}

/// The index steps, and the table, must lead to the same positions.
fn indices(channel: &Channel, positions: &[Nm]) -> Option<String> {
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
    let keyed = [0]
        .into_iter()
        .chain(steps)
        .scan(nm(table.start_mm), |at, step| {
            *at += step;
            Some(*at)
        });
    (!keyed.take(table.cuts).eq(positions.iter().copied()))
        .then(|| "the index table does not give the cuts listed".into())
}
