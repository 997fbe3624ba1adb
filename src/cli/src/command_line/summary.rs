//! What the commands print for people.

use dicegrid_daemon::Objective;
use dicegrid_engine::Outcome;
use dicegrid_model::{
    Goal, Job, Method, Packing, Plate, ShotMap, Size, escaped, grouped, in_mm, listed,
};
use std::cmp::Reverse;
use std::io::{Result, Write};
use std::iter;
use std::path::Path;

const PLATES_SHOWN: usize = 10;
const OVERSIZED_SHOWN: usize = 5;
const DIES_SHOWN: usize = 500;

pub fn outcome(outcome: &Outcome, folder: &Path, out: &mut dyn Write) -> Result<()> {
    let Outcome { job, packing, .. } = outcome;
    let mut line = |label: &str, text: String| writeln!(out, "{label:<10} {text}");
    for (plate, number) in packing.plates.iter().zip(1..=PLATES_SHOWN) {
        line(&format!("plate {number}"), about_plate(plate))?;
        if let Some(map) = &plate.shot_map {
            let label = format!("wafer {number}");
            line(&label, about_wafer(job, packing, plate, map))?;
        }
    }
    if packing.plates.len() > PLATES_SHOWN {
        let more = grouped(packing.plates.len() - PLATES_SHOWN);
        line("", format!("and {more} more plates"))?;
    }
    for goal in &packing.goals {
        line(&goal.name, standing(goal))?;
    }
    if let Some(fixed) = about_fixed(job) {
        line("fixed", fixed)?;
    }
    if let Some(guarantee) = about_guarantee(job, packing) {
        line("guarantee", guarantee)?;
    }
    line("dies", about_dies(packing))?;

    let copies = |(die, count): (usize, u64)| match count {
        1 => job.dies[die].name.clone(),
        _ => format!("{} × {count}", job.dies[die].name),
    };
    let unplaced = listed(packing.unplaced(job).into_iter().map(copies));
    if !unplaced.is_empty() {
        line("left out", unplaced)?;
    }
    for (row, label) in oversized(job, packing).into_iter().zip(labels("oversize")) {
        line(label, row)?;
    }
    for (row, label) in deliveries(job, packing).into_iter().zip(labels("chips")) {
        line(label, row)?;
    }
    let order =
        |(die, order): (usize, u64)| format!("{} of {}", grouped(order), job.dies[die].name);
    let unfilled = listed(packing.unfilled_orders(job).into_iter().map(order));
    if !unfilled.is_empty() {
        line("orders", format!("never filled: {unfilled}"))?;
    }
    line("street", job.rules.street.to_string())?;
    let files = listed(outcome.file_names());
    line("files", format!("{}: {files}", folder.display()))
}

/// Only the first of several lines has the label.
fn labels(label: &str) -> impl Iterator<Item = &str> {
    iter::once(label).chain(iter::repeat(""))
}

/// A table of what is ordered against what the wafers give, if the job has both.
fn deliveries(job: &Job, packing: &Packing) -> Vec<String> {
    if job.rules.wafer.is_none() || !job.has_orders() {
        return Vec::new();
    }
    let row = |[ordered, delivered, copies]: [String; 3], name: &str| {
        format!("{ordered:>9}  {delivered:>9}  {copies:>6}  {name}")
    };
    let titles = ["ordered", "delivered", "copies"].map(String::from);
    let mut rows = vec![row(titles, "die")];
    let copies = packing.copies(job);
    let delivered = packing.delivered(job);
    for (index, die) in job.dies.iter().enumerate().take(DIES_SHOWN) {
        let ordered = die.order.map_or("-".into(), grouped);
        let numbers = [ordered, grouped(delivered[index]), grouped(copies[index])];
        rows.push(row(numbers, &die.name));
    }
    if job.dies.len() > DIES_SHOWN {
        let more = grouped(job.dies.len() - DIES_SHOWN);
        rows.push(format!("and {more} more dies, which result.json has"));
    }
    rows
}

/// The chips that are much larger than their dies, the worst first.
fn oversized(job: &Job, packing: &Packing) -> Vec<String> {
    let chips = packing
        .plates
        .iter()
        .flat_map(|plate| plate.oversized_chips(job));
    let mut chips: Vec<(usize, Size)> = chips.collect();
    chips.sort_by_key(|&(die, chip)| (die, Reverse(chip.area())));
    chips.dedup_by_key(|&mut (die, _)| die);
    chips.sort_by_key(|&(die, chip)| {
        let excess = chip - job.dies[die].size;
        Reverse(excess.width.max(excess.height))
    });
    let row = |&(die, chip): &(usize, Size)| {
        let die = &job.dies[die];
        format!("{} of {} gives a chip of up to {chip}", die.name, die.size)
    };
    let mut rows: Vec<String> = chips.iter().take(OVERSIZED_SHOWN).map(row).collect();
    if chips.len() > OVERSIZED_SHOWN {
        let more = grouped(chips.len() - OVERSIZED_SHOWN);
        rows.push(format!(
            "and {more} more, which the plate's legend has; --max-oversize limits them"
        ));
    }
    rows
}

fn about_fixed(job: &Job) -> Option<String> {
    let plates = job
        .fixed_plates()
        .ok()
        .filter(|plates| !plates.is_empty())?;
    let dies = grouped(plates.iter().map(|plate| plate.dies.len()).sum::<usize>());
    let key = if job.rules.keep.is_empty() {
        "map"
    } else {
        "keep"
    };
    Some(format!(
        "{dies} of the dies, by `{key}`; goals and bounds are among the packings that keep \
         their lines and places"
    ))
}

/// Where GridPack has none, the solver has warned why.
fn about_guarantee(job: &Job, packing: &Packing) -> Option<String> {
    match (job.rules.search.method, &packing.guarantee) {
        (_, Some(guarantee)) => Some(format!("{} ({})", guarantee.statement, guarantee.source)),
        (Method::GridPack, None) => Some("none".into()),
        (Method::Search, None) => None,
    }
}

fn about_dies(packing: &Packing) -> String {
    let placed = grouped(packing.placements().count());
    let turned = grouped(packing.placements().filter(|die| die.turned).count());
    match packing.placements().filter(|die| die.spare).count() {
        0 => format!("{placed} placed, {turned} turned"),
        spares => format!(
            "{placed} placed, {} of them spares, {turned} turned",
            grouped(spares)
        ),
    }
}

fn about_plate(plate: &Plate) -> String {
    let columns = plate.columns.len();
    let rows = plate.rows.len();
    let used = 100.0 * plate.usage();
    let size = match plate.margins.if_any() {
        Some(_) => format!(
            "{} with its frame, a grid of {}",
            plate.outline().size(),
            plate.size()
        ),
        None => plate.size().to_string(),
    };
    format!("{size}, {columns} × {rows} cells, {used:.1}% of the silicon used")
}

fn about_wafer(job: &Job, packing: &Packing, plate: &Plate, map: &ShotMap) -> String {
    let exposure = match (job.rules.stepping, map.shots.len()) {
        (false, _) => "one grid".into(),
        (true, 1) => "1 shot".into(),
        (true, shots) => format!("{} shots", grouped(shots)),
    };
    let mut text = format!(
        "{} good chips in {exposure} on {} mm",
        grouped(map.good_chips()),
        in_mm(map.wafer.diameter)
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
        text += &format!("; wafers needed{scope}: {}", grouped(map.wafers_needed));
    }
    text
}

/// The die with the fewest good chips for what is wanted of it.
fn scarcest(job: &Job, packing: &Packing, plate: &Plate, map: &ShotMap) -> Option<String> {
    let here = plate.copies(job);
    let in_all = packing.copies(job);
    // A die on several plates is wanted from each in proportion to its copies there.
    let share = |die: usize| here[die] as f64 / in_all[die] as f64;
    let plenty =
        |&&(die, good): &&(usize, u64)| good as f64 / (job.dies[die].demand() as f64 * share(die));
    let &(index, good) = map
        .good
        .iter()
        .min_by(|a, b| plenty(a).total_cmp(&plenty(b)))?;

    let die = &job.dies[index];
    let part = if share(index) < 1.0 {
        "this plate's share of "
    } else {
        ""
    };
    let measure = if die.order.is_some() {
        "order"
    } else {
        "count"
    };
    let demand = grouped(die.demand());
    Some(format!(
        "; scarcest is {} with {}, relative to {part}its {measure} of {demand}",
        die.name,
        grouped(good)
    ))
}

/// The value, and whether it is proven or how far off it can be.
pub fn standing(goal: &Goal) -> String {
    let shown = |number: f64| {
        let digits = match number != 0.0 && number.abs() < 0.1 {
            true => format!("{number:.3e}"),
            false => grouped(
                format!("{number:.3}")
                    .trim_end_matches('0')
                    .trim_end_matches('.'),
            ),
        };
        format!(
            "{digits} {}",
            goal.unit.replace("um2", "µm²").replace("um", "µm")
        )
        .trim_end()
        .to_owned()
    };
    // Rounded up, so that a gap never looks like none.
    match (1e4 * goal.gap()).ceil() / 100.0 {
        _ if goal.is_proven() => format!("{}, proven optimal", shown(goal.value)),
        gap if gap.is_finite() => format!(
            "{}, within {gap}% of the bound {}",
            shown(goal.value),
            shown(goal.bound)
        ),
        _ => format!(
            "{}, with a bound of {}",
            shown(goal.value),
            shown(goal.bound)
        ),
    }
}

/// A server's texts are escaped, like any that come from outside.
pub fn objectives(objectives: &[Objective], out: &mut dyn Write) -> Result<()> {
    let mut line = |text: String| writeln!(out, "{}", escaped(&text));
    for objective in objectives {
        let origin = objective.library.as_deref().unwrap_or("linked in");
        line(format!(
            "{} {} ({origin})",
            objective.name, objective.version
        ))?;
        line(format!("    {}", objective.description))?;
        for parameter in &objective.parameters {
            let default = parameter
                .default
                .as_ref()
                .map_or("required".into(), |default| format!("default {default}"));
            line(format!(
                "    --param {}=…  ({}, {default}) {}",
                parameter.name,
                parameter.kind.name(),
                parameter.description
            ))?;
        }
    }
    Ok(())
}
