//! Describes the blocks and the lanes, and says when another way of dicing may pay.

use dicegrid_model::{
    BlockKind, Dicing, Job, Packing, Plate, Size, Workpiece, counted, grouped, in_um,
};

/// The part of a plate's area below which its dies cover too little of it.
const LEAST_USAGE: f64 = 0.75;
/// The same for the dies with their streets. No way of dicing does without those.
const LEAST_USAGE_WITH_STREETS: f64 = 0.9;

/// Lists the kinds of block that are mounted again, on all plates.
pub fn mounted_kinds(job: &Job, packing: &Packing) -> Vec<BlockKind> {
    let kinds = Workpiece::all_sawn(job, packing).flat_map(Workpiece::block_kinds);
    kinds.filter(|kind| kind.to_mount() > 0).collect()
}

/// Says how many blocks are mounted again, if the job has `dicing: blocks`.
pub fn about_blocks(job: &Job, packing: &Packing) -> Option<String> {
    (job.rules.dicing == Dicing::Blocks).then_some(())?;
    let kinds = mounted_kinds(job, packing);
    if kinds.is_empty() {
        return Some(
            "none to mount again: the first grid cuts out every chip that is wanted".into(),
        );
    }
    let blocks = grouped(
        kinds
            .iter()
            .map(BlockKind::to_mount)
            .fold(0, u64::saturating_add),
    );
    let from = match job.rules.wafer {
        Some(_) => format!(", from {}", counted(packing.wafers_needed(), "wafer")),
        None => String::new(),
    };
    let limit = match job.rules.max_blocks.is_none() && !job.rules.is_recut && !job.is_placed() {
        true => "; --max-blocks limits those on a plate",
        false => "",
    };
    Some(format!(
        "{blocks} to mount again{from}, of {}{limit}",
        counted(kinds.len(), "kind")
    ))
}

/// Describes the lanes, if the job has `dicing: free`.
pub fn about_lanes(job: &Job, packing: &Packing) -> Option<String> {
    let rules = &job.rules;
    rules.has_lanes().then_some(())?;
    let segments: usize = Workpiece::plates(job, packing)
        .map(|plate| plate.segments().len())
        .sum();
    let layer = rules
        .mask
        .layers
        .cuts
        .map(|layer| format!(", on layer {layer}"));
    Some(format!(
        "{} of {} µm width{}; a saw cannot cut them",
        counted(segments, "segment"),
        in_um(rules.kerf()),
        layer.unwrap_or_default()
    ))
}

/// Points to `dicegrid compare` if one grid wastes over a quarter of the plates, and not just on streets.
pub fn hint_to_compare(job: &Job, packing: &Packing) -> Option<String> {
    let rules = &job.rules;
    (rules.dicing == Dicing::Grid && rules.stepping && !rules.is_recut && !job.is_placed())
        .then_some(())?;
    let area: i128 = packing
        .plates
        .iter()
        .map(|plate: &Plate| plate.size.area())
        .sum();
    let usage_with = |streets: Size| {
        let dies = packing
            .placements()
            .map(|copy| (copy.outline.size() + streets).area());
        dies.sum::<i128>() as f64 / area as f64
    };
    let usage = usage_with(Size::default());
    let streets = Size::new(rules.street.between_columns, rules.street.between_rows);
    (usage < LEAST_USAGE && usage_with(streets) < LEAST_USAGE_WITH_STREETS).then(|| {
        format!(
            "{:.0}% of the grid's area holds no die; `dicegrid compare` shows what other ways of \
             dicing would save",
            100.0 * (1.0 - usage)
        )
    })
}
