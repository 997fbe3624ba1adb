//! Summarises a packing in words, which the terminal, the report and notebooks share.

mod changes;
mod chips;
pub mod comparison;
mod dicing;
mod finishing;
mod goal;
mod plans;
mod plate;
mod quote;
mod recut;

pub use changes::describe_changes;
pub use dicing::hint_to_compare;
pub use goal::{LAST_WAFER, describe_goals};
pub use quote::describe_method;

use dicegrid_model::{Job, Method, Packing, Plate, counted, escaped, grouped, listed};
use goal::{about_plate_cost, value_of};
use plate::{about_plate, about_wafer};
use std::{collections::HashSet, fmt};

const PLATES_SHOWN: usize = 10;
/// The most rows of a table that has one for each die or each customer.
const ROWS_SHOWN: usize = 500;

/// The topics of a summary, in the order in which they are printed.
pub struct Summary {
    pub plates: Vec<Topic>,
    pub goals: Vec<Topic>,
    pub dies: Vec<Topic>,
    /// The topics whose columns line up only in a fixed-width font, such as the chips and the costs.
    pub tables: Vec<Topic>,
    pub rest: Vec<Topic>,
}

/// A label with its lines of text. A topic without lines is not shown.
pub struct Topic {
    pub label: String,
    pub lines: Vec<String>,
}

impl Topic {
    pub fn new(label: impl Into<String>, lines: impl IntoIterator<Item = String>) -> Self {
        Self {
            label: label.into(),
            lines: lines.into_iter().collect(),
        }
    }
}

impl Summary {
    pub fn new(job: &Job, packing: &Packing) -> Self {
        Self {
            plates: plates(job, packing),
            goals: goals(job, packing),
            dies: vec![
                Topic::new("objective", packing.plate_cost.iter().map(about_plate_cost)),
                Topic::new("fixed", about_fixed(job, packing)),
                Topic::new("guarantee", about_guarantee(job, packing)),
                Topic::new("copies", [about_copies(packing)]),
                Topic::new("blocks", dicing::about_blocks(job, packing)),
                Topic::new("lanes", dicing::about_lanes(job, packing)),
                Topic::new("left out", left_out(job, packing)),
                Topic::new("oversize", chips::oversized(job, packing)),
            ],
            tables: vec![
                Topic::new("dicing", plans::table(job, packing)),
                Topic::new("sizes", chips::of_several_sizes(job, packing)),
                Topic::new("chips", chips::deliveries(job, packing)),
                Topic::new("costs", quote::costs(job, packing)),
            ],
            rest: vec![
                Topic::new("orders", never_filled(job, packing)),
                Topic::new("room", quote::room(job, packing)),
                Topic::new("changes", describe_changes(job, packing)),
                Topic::new("street", [job.rules.street.to_string()]),
                Topic::new("labels", finishing::labels(job)),
                Topic::new("marks", finishing::dicing_marks(job, packing)),
                Topic::new("fill", finishing::dummy_fill(job, packing)),
                Topic::new("saw", recut::about_saw(job, packing)),
            ],
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let topics = self.plates.iter().chain(&self.goals).chain(&self.dies);
        let mut topics = topics.chain(&self.tables).chain(&self.rest);
        topics.try_for_each(|topic| topic.fmt(f))
    }
}

impl fmt::Display for Topic {
    /// Prints the lines, with the label before the first one.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut label = self.label.as_str();
        for line in &self.lines {
            let label = escaped(std::mem::take(&mut label));
            writeln!(f, "{label:<10} {}", escaped(line))?;
        }
        Ok(())
    }
}

/// Words the goals. In a recut along the grid nothing may move, so there is no other packing to speak of.
fn goals(job: &Job, packing: &Packing) -> Vec<Topic> {
    let mut topics = describe_goals(&packing.goals);
    if job.rules.is_recut && !job.rules.has_plans() {
        let goals = topics.iter_mut().zip(&packing.goals);
        for (topic, goal) in goals.filter(|(topic, _)| topic.label != LAST_WAFER) {
            topic.lines = vec![format!("{}, as the mask was made", value_of(goal))];
        }
    }
    topics
}

fn plates(job: &Job, packing: &Packing) -> Vec<Topic> {
    let mut topics = Vec::new();
    for (plate, number) in packing.plates.iter().zip(1..=PLATES_SHOWN) {
        topics.push(Topic::new(format!("plate {number}"), [about_plate(plate)]));
        let about = |map| about_wafer(job, packing, plate, map);
        let wafer = plate.shot_map.as_ref().map(about);
        topics.push(Topic::new(format!("wafer {number}"), wafer));
    }
    if packing.plates.len() > PLATES_SHOWN {
        let more = counted(packing.plates.len() - PLATES_SHOWN, "more plate");
        topics.push(Topic::new("", [format!("and {more}")]));
    }
    topics
}

fn left_out(job: &Job, packing: &Packing) -> Option<String> {
    let copies = |(die, count): (usize, u64)| match count {
        1 => job.dies[die].name.clone(),
        _ => format!("{} × {count}", job.dies[die].name),
    };
    let dies = listed(packing.unplaced(job).into_iter().map(copies));
    (!dies.is_empty()).then_some(dies)
}

fn never_filled(job: &Job, packing: &Packing) -> Option<String> {
    let order =
        |(die, order): (usize, u64)| format!("{} of {}", grouped(order), job.dies[die].name);
    let orders = listed(packing.unfilled_orders(job).into_iter().map(order));
    (!orders.is_empty()).then(|| format!("never filled: {orders}"))
}

fn about_fixed(job: &Job, packing: &Packing) -> Option<String> {
    let plates = job
        .fixed_plates()
        .ok()
        .filter(|plates| !plates.is_empty())?;
    // A late die may have taken the cell of a kept copy.
    let staying = |(fixed, plate): (&Plate, &Plate)| {
        let dies: HashSet<_> = plate.dies.iter().collect();
        fixed.dies.iter().filter(|die| dies.contains(die)).count()
    };
    let copies: usize = plates.iter().zip(&packing.plates).map(staying).sum();
    let copies = counted(copies, "copy");
    let source = match (job.rules.keep.is_empty(), job.has_places()) {
        (true, true) => "the given places",
        (true, false) => "the places of the map",
        (false, _) => "the places of the kept result",
    };
    Some(format!(
        "{copies} held in {source}; no packing that moves a held copy was tried"
    ))
}

/// Words the approximation guarantee. If GridPack gives none, the solver has already warned why.
fn about_guarantee(job: &Job, packing: &Packing) -> Option<String> {
    match (job.rules.search.method, &packing.guarantee) {
        (_, Some(guarantee)) => Some(format!("{} ({})", guarantee.statement, guarantee.source)),
        (Method::GridPack, None) => Some("none".into()),
        (Method::Search, None) => None,
    }
}

fn about_copies(packing: &Packing) -> String {
    let placed = grouped(packing.placements().count());
    let turned = grouped(packing.placements().filter(|die| die.turned).count());
    match packing.placements().filter(|die| die.spare).count() {
        0 => format!("{placed} placed, {turned} turned"),
        1 => format!("{placed} placed, 1 of them a spare, {turned} turned"),
        spares => format!(
            "{placed} placed, {} of them spares, {turned} turned",
            grouped(spares)
        ),
    }
}
