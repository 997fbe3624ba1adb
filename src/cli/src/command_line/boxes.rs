//! The subcommand `dicegrid boxes`, which packs boxes of up to six dimensions with GridPack.

use super::args::BoxFlags;
use dicegrid_model::check::boxes::{self, PlacedBox};
use dicegrid_model::{Error, Monitor, Nm, Result, limits};
use serde_json::{Value, json};

/// Reads, packs and verifies the boxes, and returns the result as JSON.
pub fn solve(flags: &BoxFlags, monitor: &dyn Monitor) -> Result<Value> {
    // Check the flags.
    if !(0.001..=1e9).contains(&flags.epsilon) {
        return Err(Error::input("--epsilon", "it lies between 0.001 and 1e9"));
    }
    if flags
        .time_limit
        .is_some_and(|seconds| !(seconds > 0.0 && seconds <= limits::SECONDS))
    {
        return Err(Error::input(
            "--time-limit",
            format!("it lies above 0 and up to {} seconds", limits::SECONDS),
        ));
    }
    // Read, pack and verify.
    let kinds = dicegrid_input::read_boxes(&flags.list, &flags.reading.settings()?, monitor)?;
    let packing =
        dicegrid_solver::gridpack::pack_boxes(&kinds, flags.epsilon, flags.time_limit, monitor)?;
    boxes::verify(&kinds, &packing)?;

    // Describe the packing.
    let dimensions = packing.lines.len();
    let is_proven = packing.bound == packing.volume;
    let placed = |placed: &PlacedBox| {
        let kind = &kinds[placed.kind];
        json!({
            "name": kind.name,
            "corner_nm": placed.corner,
            "sides_nm": placed.sides,
            "rotated": placed.sides != kind.sides,
        })
    };
    let goal = json!({
        "name": "volume",
        "unit": format!("um{dimensions}"),
        "value": packing.volume,
        "bound": packing.bound,
        "proven": is_proven,
    });
    let guarantee = packing.guarantee.map(|guarantee| {
        json!({
            "source": guarantee.source,
            "factor": guarantee.factor,
            "statement": guarantee.statement,
        })
    });
    let size: Vec<Nm> = packing
        .lines
        .iter()
        .map(|lines| lines.iter().sum())
        .collect();
    let mut result = json!({
        "format": 1,
        "status": if is_proven { "optimal" } else { "feasible" },
        "goals": [goal],
        "guarantee": guarantee,
        "size_nm": size,
        "lines_nm": packing.lines,
        "boxes": packing.boxes.iter().map(placed).collect::<Vec<_>>(),
    });
    result.sort_all_objects();
    Ok(result)
}
