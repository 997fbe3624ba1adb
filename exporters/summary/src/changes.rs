//! Describes what has changed since the run that a job keeps.

use crate::ROWS_SHOWN;
use dicegrid_model::{Change, Job, Packing, Point, counted, grouped, in_um};

/// Returns a line for each change. There are no lines if the job keeps no earlier run.
pub fn describe_changes(job: &Job, packing: &Packing) -> Vec<String> {
    let Some(changes) = packing.changes(job) else {
        return Vec::new();
    };
    // A long list of dies is cut short, but changes to the shots and the wafers are always shown.
    let is_about_all = |change: &Change| {
        matches!(
            change,
            Change::ShotsMoved { .. } | Change::PitchChanged { .. } | Change::Wafers { .. }
        )
    };
    let (of_all, of_dies): (Vec<_>, Vec<_>) = changes.into_iter().partition(is_about_all);
    let describe = |change| describe(job, packing, change);
    let mut lines = Vec::from_iter(of_dies.iter().take(ROWS_SHOWN).map(describe));
    if of_dies.len() > ROWS_SHOWN {
        lines.push(format!(
            "and {}",
            counted(of_dies.len() - ROWS_SHOWN, "more change")
        ));
    }
    lines.extend(of_all.iter().map(describe));
    if lines.is_empty() {
        lines.push("the dies and the shots are those of the kept result".into());
    }
    lines
}

fn describe(job: &Job, packing: &Packing, change: &Change) -> String {
    let named = |die: usize| format!("{} (no. {})", job.dies[die].name, job.number_of(die));
    let of_plate = |plate: usize| match packing.plates.len() {
        1 => String::new(),
        _ => format!(" of plate {plate}"),
    };
    match *change {
        Change::Came { die } => format!("{} came", named(die)),
        Change::Left { earlier } => format!("{} (no. {}) left", earlier.name, earlier.number),
        Change::Resized { die, from } => {
            let to = job.dies[die].size;
            let verb = match (from.fits_in(to), to.fits_in(from)) {
                (true, _) => "grew",
                (_, true) => "shrank",
                _ => "changed",
            };
            format!("{} {verb} from {from} to {to}", named(die))
        }
        Change::LayoutCame { die } => format!("{} has its layout now", named(die)),
        Change::LayoutLeft { die } => format!("{} has no layout any more", named(die)),
        Change::Revised { die } => {
            format!("{} was revised: its layout's file has changed", named(die))
        }
        Change::TookCells { die, owner, cells } => {
            format!(
                "{} took {} from {owner}",
                named(die),
                counted(cells, "cell")
            )
        }
        Change::ShotsMoved { plate, from } => {
            let offset = offset_flag(from);
            let step = job.rules.cut_grid();
            let remedy = match from.x % step == 0 && from.y % step == 0 {
                true => format!("{offset} holds them where they were"),
                false => format!(
                    "{offset} would hold them, but lies between this job's steps of {} µm; for wafers \
                     that are made, use dicegrid recut",
                    in_um(step)
                ),
            };
            format!("the shots{} moved; {remedy}", of_plate(plate))
        }
        Change::PitchChanged { plate, from, to } => format!(
            "the shots{} moved, since their pitch went from {} to {to}; if the dies fit the old one, \
             --pitch {}x{}um {} holds them",
            of_plate(plate),
            from.pitch,
            in_um(from.pitch.width),
            in_um(from.pitch.height),
            offset_flag(from.corner)
        ),
        Change::Wafers { from, to } => {
            format!(
                "the wafers needed went from {} to {}",
                grouped(from),
                grouped(to)
            )
        }
    }
}

/// Writes the flag that puts the corner of a shot at this point.
fn offset_flag(corner: Point) -> String {
    format!("--offset={}x{}um", in_um(corner.x), in_um(corner.y))
}
