//! Describes the saw of a recut, and how exactly it can follow the streets.

use dicegrid_cut_program::RoundedTable;
use dicegrid_model::{Job, Packing, in_um};

/// Gives the kerf, and the worst error of a cut if the saw's steps cause one.
pub fn about_saw(job: &Job, packing: &Packing) -> Vec<String> {
    let rules = &job.rules;
    if !rules.is_recut {
        return Vec::new();
    }
    let blade = rules
        .saw
        .blade
        .map(|blade| format!("a blade of {} µm and ", in_um(blade)));
    let mut lines = vec![format!(
        "{}a kerf of {} µm",
        blade.unwrap_or_default(),
        in_um(rules.kerf())
    )];

    let errors = RoundedTable::errors_of_recut(job, packing);
    let worst = errors.iter().map(|&(_, error)| error).max();
    let least_left = errors
        .iter()
        .map(|&(axis, error)| rules.slack(axis) - error)
        .min();
    if let Some((worst, left)) = worst.zip(least_left) {
        lines.push(format!(
            "in steps of {} µm, the worst error of a cut is {} µm in the cut program; the kerf stays \
             {} µm within its street",
            in_um(rules.saw.step()),
            in_um(worst),
            in_um(left)
        ));
    }
    lines
}
