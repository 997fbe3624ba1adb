//! The figures by which the ways of dicing are compared, and their table.

use crate::dicing::mounted_kinds;
use crate::goal::value_of;
use dicegrid_cut_program::{Program, seconds_for_block};
use dicegrid_model::{
    Axis, BlockKind, Cents, Chip, Dicing, Error, Goal, Job, Nm, Packing, Workpiece,
};
use dicegrid_model::{counted, escaped, grouped, in_um};

/// What one way of dicing takes and gives.
#[derive(Clone, Debug)]
pub struct Figures {
    /// The summed area of the plates with their frames, in µm².
    pub area_um2: f64,
    pub plates: usize,
    /// The copies on all plates.
    pub dies: usize,
    /// The wafers that fill the orders, if the job has a wafer.
    pub wafers: Option<u64>,
    /// How often the machine is set up anew: for each plate or dicing plan, and for each kind of block.
    pub set_ups: usize,
    /// The blocks that are mounted again, over all wafers.
    pub blocks_to_mount: u64,
    /// The saw's time for all wafers and blocks, without handling. Lanes need no saw.
    pub saw_seconds: Option<f64>,
    /// The most by which a chip's piece exceeds its die and the street, on one side.
    pub largest_oversize: Nm,
    /// The price of the masks and the wafers, if the job has prices.
    pub cost: Option<Cents>,
    /// The objective's cost of the whole packing, if that is a goal.
    pub packing_cost: Option<Goal>,
}

impl Figures {
    pub fn of(job: &Job, packing: &Packing) -> Self {
        let sawn = || Workpiece::all_sawn(job, packing).filter(|it| it.is_made());
        let kinds = mounted_kinds(job, packing);
        let oversize = |chip: Chip| {
            let on = |axis| {
                (chip.piece.size() - chip.outline.size()).on(axis) - job.rules.street.on(axis)
            };
            on(Axis::X).max(on(Axis::Y))
        };
        let chips = Workpiece::with_all_chips(job, packing).flat_map(Workpiece::good_chips);
        let area: i128 = packing
            .plates
            .iter()
            .map(|plate| plate.outline().size().area())
            .sum();
        Self {
            area_um2: area as f64 / 1e6,
            plates: packing.plates.len(),
            dies: packing.placements().count(),
            wafers: job.rules.wafer.as_ref().map(|_| packing.wafers_needed()),
            set_ups: sawn().count() + kinds.len(),
            blocks_to_mount: kinds
                .iter()
                .map(BlockKind::to_mount)
                .fold(0, u64::saturating_add),
            saw_seconds: (!job.rules.has_lanes()).then(|| sawn().map(seconds_for_all).sum()),
            largest_oversize: chips.map(oversize).max().unwrap_or(0),
            cost: packing.quote(job).map(|quote| quote.total),
            packing_cost: packing
                .goals
                .iter()
                .find(|goal| goal.is_packing_cost)
                .cloned(),
        }
    }

    /// Returns the table's columns, each with its title. A column that does not apply has no text.
    fn columns(&self) -> [(String, Option<String>); 10] {
        let goal = self.packing_cost.as_ref();
        [
            ("area", Some(self.area())),
            ("plates", Some(grouped(self.plates))),
            ("dies", Some(grouped(self.dies))),
            ("wafers", self.wafers.map(grouped)),
            ("set-ups", Some(grouped(self.set_ups))),
            ("blocks to mount", Some(grouped(self.blocks_to_mount))),
            ("saw time", Some(self.saw_time())),
            ("largest oversize", Some(self.oversize())),
            ("cost", self.cost.map(|cost| cost.to_string())),
            (goal.map_or("", |goal| &goal.name), goal.map(value_of)),
        ]
        .map(|(title, text)| (escaped(title), text.as_deref().map(escaped)))
    }

    /// Words the figures in a few short lines, for a picture.
    pub fn lines(&self) -> Vec<String> {
        let plates = (self.plates > 1).then(|| {
            format!(
                "{}, of which the first is drawn",
                counted(self.plates, "plate")
            )
        });
        let wafers = self.wafers.map(|wafers| counted(wafers, "wafer"));
        let cost = self.cost.map(|cost| format!("cost {cost}"));
        let blocks = (self.blocks_to_mount > 0)
            .then(|| counted(self.blocks_to_mount, "block") + " to mount");
        let saw_time = self.saw_seconds.map_or("no saw".into(), |_| {
            format!("{} on the saw", self.saw_time())
        });
        let chips = match self.largest_oversize {
            0 => "exact chips".into(),
            _ => format!("chips up to {} too large", self.oversize()),
        };
        let lines = [
            vec![Some(self.area()), plates, wafers, cost],
            vec![
                Some(counted(self.set_ups, "set-up")),
                blocks,
                Some(saw_time),
            ],
            vec![Some(chips)],
        ];
        Vec::from(lines.map(|parts| Vec::from_iter(parts.into_iter().flatten()).join(", ")))
    }

    fn area(&self) -> String {
        value_of(&Goal {
            name: String::new(),
            unit: "um2".into(),
            value: self.area_um2,
            bound: 0.0,
            is_packing_cost: false,
        })
    }

    fn saw_time(&self) -> String {
        match self
            .saw_seconds
            .map(|seconds| (seconds / 60.0).ceil() as u64)
        {
            None => "no saw".into(),
            Some(minutes @ ..60) => format!("{minutes} min"),
            Some(minutes) => format!("{} h {:02} min", grouped(minutes / 60), minutes % 60),
        }
    }

    fn oversize(&self) -> String {
        format!("{} µm", grouped(in_um(self.largest_oversize)))
    }
}

/// Estimates the saw's time for all wafers of a workpiece, and for their blocks.
fn seconds_for_all(workpiece: Workpiece) -> f64 {
    let of_kind = |kind: &BlockKind| {
        kind.to_mount() as f64
            * seconds_for_block(workpiece.job, &workpiece.plate.blocks[kind.blocks[0]])
    };
    let wafers = if workpiece.is_wafer() {
        workpiece.wafers()
    } else {
        1
    };
    let of_blocks: f64 = workpiece.block_kinds().iter().map(of_kind).sum();
    wafers as f64 * Program::new(workpiece).estimated_seconds() + of_blocks
}

/// Tabulates the ways that have a packing, and says below why the others have none.
pub fn table(ways: &[(Dicing, Result<Figures, Error>)]) -> String {
    let rows = Vec::from_iter(
        ways.iter()
            .filter_map(|(dicing, it)| Some((dicing.name(), it.as_ref().ok()?.columns()))),
    );
    let mut lines = Vec::from_iter(
        ["dicing"]
            .into_iter()
            .chain(rows.iter().map(|row| row.0))
            .map(|it| format!("{it:<6}")),
    );
    for (column, (title, first)) in rows.first().iter().flat_map(|row| row.1.iter().enumerate()) {
        let cells = Vec::from_iter(rows.iter().filter_map(|row| row.1[column].1.as_deref()));
        let is_telling = !["plates", "dies"].contains(&title.as_str())
            || cells.iter().any(|&cell| Some(cell) != first.as_deref());
        if cells.is_empty() || !is_telling {
            continue;
        }
        let width = cells
            .iter()
            .map(|cell| cell.chars().count())
            .fold(title.chars().count(), usize::max);
        for (line, cell) in lines.iter_mut().zip([title.as_str()].iter().chain(&cells)) {
            *line += &format!("  {cell:>width$}");
        }
    }
    for (dicing, error) in ways
        .iter()
        .filter_map(|(dicing, it)| Some((dicing, it.as_ref().err()?)))
    {
        let causes = error.faults().iter().take(1);
        lines.extend(
            causes.map(|fault| format!("{:<6}  {}", dicing.name(), escaped(&fault.message))),
        );
    }
    lines.join("\n") + "\n"
}
