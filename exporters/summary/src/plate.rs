//! Describes a plate in one line, and its wafer in another.

use dicegrid_model::{Axis, Job, Packing, Plate, ShotMap, counted, grouped};

pub fn about_plate(plate: &Plate) -> String {
    let columns = plate.lines(Axis::X).len();
    let rows = plate.lines(Axis::Y).len();
    let used = 100.0 * plate.usage();
    if plate.grid.is_none() {
        let frame = plate.margins.if_any().map_or("", |_| " with its frame");
        let size = plate.outline().size();
        return format!("{size}{frame}, without a grid, {used:.1}% of its area used");
    }
    let size = match plate.margins.if_any() {
        Some(_) => format!(
            "{} with its frame, a grid of {}",
            plate.outline().size(),
            plate.size
        ),
        None => plate.size.to_string(),
    };
    let blocks = match plate.blocks.len() {
        0 => String::new(),
        blocks => format!(" with {}", counted(blocks, "block")),
    };
    format!("{size}, {columns} × {rows} cells{blocks}, {used:.1}% of its area used")
}

pub fn about_wafer(job: &Job, packing: &Packing, plate: &Plate, map: &ShotMap) -> String {
    let exposure = match job.rules.stepping {
        true => counted(map.shots.len(), "shot"),
        false if plate.grid.is_none() => "one exposure".into(),
        false => "one grid".into(),
    };
    if job.rules.has_plans() {
        let chips = counted(map.good_chips(), "possible chip");
        return format!(
            "{chips} in {exposure} on {}, before dicing",
            map.wafer.size_in_words()
        );
    }
    let mut text = format!(
        "{} in {exposure} on {}",
        counted(map.good_chips(), "good chip"),
        map.wafer.size_in_words()
    );
    if map.good.len() > 1 {
        text += &scarcest(job, packing, plate, map).unwrap_or_default();
    }
    let has_orders = map.good.iter().any(|good| job.dies[good.0].order.is_some());
    // Where the wafers are a goal, they have a line of their own.
    if has_orders && !job.rules.seeks_fewest_wafers() {
        let scope = if packing.unfilled_orders(job).is_empty() {
            ""
        } else {
            " for the dies that are placed"
        };
        text += &format!("; wafers needed{scope}: {}", grouped(plate.wafers_needed()));
    }
    text
}

/// Describes the die that has the fewest good chips relative to the number wanted.
fn scarcest(job: &Job, packing: &Packing, plate: &Plate, map: &ShotMap) -> Option<String> {
    let here = plate.copies(job);
    let in_all = packing.copies(job);
    // A die on several plates is wanted from each in proportion to its copies there.
    let share = |die: usize| here[die] as f64 / in_all[die] as f64;
    let supply_ratio = |&&(die, good): &&(usize, u64)| {
        good as f64 / (job.demand(&job.dies[die]) as f64 * share(die))
    };
    let &(index, good) = map
        .good
        .iter()
        .min_by(|a, b| supply_ratio(a).total_cmp(&supply_ratio(b)))?;

    let die = &job.dies[index];
    let part = if share(index) < 1.0 {
        "this plate's share of "
    } else {
        ""
    };
    let measure = match (die.order, job.yield_of(die)) {
        (Some(_), Some(_)) => "need",
        (Some(_), None) => "order",
        (None, _) => "count",
    };
    let demand = grouped(job.demand(die));
    Some(format!(
        "; the scarcest die is {}, with {} on each wafer for {part}its {measure} of {demand}",
        die.name,
        counted(good, "chip")
    ))
}
