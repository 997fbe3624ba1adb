//! Describes the chips: how many each die gets, and which have unexpected sizes.

use crate::ROWS_SHOWN;
use dicegrid_model::{
    ChipShape, Job, Packing, Size, Workpiece, counted, grouped, in_um, listed, oversized_chips,
};
use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

const OVERSIZED_SHOWN: usize = 5;

/// Tabulates the chips that are ordered, needed and delivered, if the job has orders and a wafer.
/// Without a yield, those needed are those ordered, and get no column.
pub fn deliveries(job: &Job, packing: &Packing) -> Vec<String> {
    if job.rules.wafer.is_none() || !job.has_orders() {
        return Vec::new();
    }
    let has_yields = job.has_yields();
    let row = |[ordered, needed, delivered, copies]: [String; 4], name: &str| match has_yields {
        true => format!("{ordered:>9}  {needed:>9}  {delivered:>9}  {copies:>6}  {name}"),
        false => format!("{ordered:>9}  {delivered:>9}  {copies:>6}  {name}"),
    };
    let titles = ["ordered", "needed", "delivered", "copies"].map(String::from);
    let mut rows = vec![row(titles, "die")];
    let copies = packing.copies(job);
    let delivered = packing.delivered(job);
    for (index, die) in job.dies.iter().enumerate().take(ROWS_SHOWN) {
        let numbers = [
            die.order,
            job.needed(die),
            Some(delivered[index]),
            Some(copies[index]),
        ];
        let name = match &die.customer {
            Some(customer) if *customer != die.name => format!("{} ({customer})", die.name),
            _ => die.name.clone(),
        };
        rows.push(row(numbers.map(|it| it.map_or("-".into(), grouped)), &name));
    }
    if job.dies.len() > ROWS_SHOWN {
        let more = counted(job.dies.len() - ROWS_SHOWN, "more die");
        rows.push(format!("and {more}, which result.json has"));
    }
    rows
}

/// Names the dies whose copies give different chips, with the number of their sizes.
pub fn of_several_sizes(job: &Job, packing: &Packing) -> Vec<String> {
    let mut dies = Vec::new();
    for (die, shapes) in shapes_by_die(job, packing) {
        let sizes = BTreeSet::from_iter(shapes.iter().map(|shape| shape.cell)).len();
        let name = &job.dies[die].name;
        match (sizes, shapes.len()) {
            (_, 1) => {}
            (1, places) => dies.push((1, format!("{name} in 1 size but at {places} places in it"))),
            _ => dies.push((sizes, format!("{name} in {} sizes", grouped(sizes)))),
        }
    }
    if dies.is_empty() {
        return Vec::new();
    }
    dies.sort_by_key(|&(sizes, _)| Reverse(sizes));
    let mut lines = vec![listed(dies.into_iter().map(|(_, text)| text))];
    if !job.rules.is_recut {
        lines.push("with `same_chip` (--same-chip), all chips of a die have one size".into());
    }
    lines
}

/// Collects the shapes of each die's chips. A die with only one may be left out.
fn shapes_by_die(job: &Job, packing: &Packing) -> BTreeMap<usize, BTreeSet<ChipShape>> {
    if !job.rules.has_plans() {
        let copies = packing.copies(job);
        return ChipShape::by_die(&job.rules, &packing.plates, |die| copies[die] > 1);
    }
    let mut shapes: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for chip in Workpiece::with_all_chips(job, packing).flat_map(Workpiece::good_chips) {
        let of_die = shapes.entry(chip.placement.die).or_default();
        of_die.insert(ChipShape::of(chip.placement, chip.piece_on_plate()));
    }
    shapes
}

/// Describes the chips that are much larger than their dies, the worst first.
pub fn oversized(job: &Job, packing: &Packing) -> Vec<String> {
    let mut chips = Vec::from_iter(oversized_chips(Workpiece::with_all_chips(job, packing)));
    chips.sort_by_key(|&(die, chip)| {
        let excess = chip - job.dies[die].size;
        Reverse(excess.width.max(excess.height))
    });
    let row = |&(die, chip): &(usize, Size)| {
        let die = &job.dies[die];
        let [width, height] = [chip.width, chip.height].map(|side| grouped(in_um(side)));
        format!(
            "{} of {} gives chips up to {width} µm wide and up to {height} µm high",
            die.name, die.size
        )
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
