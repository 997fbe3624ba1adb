//! Draws the map of one plate.

mod additions;
pub mod dies;
pub mod dimensions;

use crate::blocks;
use crate::cuts::{self, cuts, segments};
use crate::legend::{Entry, Key, Legend};
use crate::page::{TOP, View, document, size_in_mm};
use crate::palette::{FRAME, Palette, WASTE};
use dicegrid_model::{
    Axis, Job, Placement, Plate, Point, Rect, Size, Workpiece, counted, grouped, in_mm, in_um,
    oversized_chips,
};
use dimensions::{line_dimensions, overall_dimensions};
use svg::Node;
use svg::node::element::{Group, Title};

/// The most dies on a plate that get captions and tooltips. More would be too small for them.
pub const MOST_LABELLED: usize = 3_000;

/// Returns the map's title. `check` expects it in stored maps too, so its wording must not change.
pub fn heading(workpiece: Workpiece) -> String {
    let size = size_in_mm(workpiece.plate.outline().size());
    let plates = workpiece.packing.plates.len();
    format!("Plate {} of {plates}: {size}", workpiece.number)
}

pub fn plate_map(workpiece: Workpiece) -> String {
    let Workpiece { job, plate, .. } = workpiece;
    let view = View::new(plate.outline(), 680.0);
    let kinds = plate.placements_by_die();
    let palette = Palette::of(workpiece);
    let has_numbers = plate.dies.len() <= MOST_LABELLED;
    let dies = match has_numbers {
        true => dies::labelled(view, job, &kinds, &palette),
        false => dies::plain(view, plate, &palette),
    };

    let is_cut = workpiece.has_cut_program();
    let chips = match is_cut {
        true => oversized_chips([workpiece]),
        false => oversized_chips(workpiece.plans()),
    };
    let entries = kinds
        .iter()
        .map(|(&die, placed)| entry(job, die, placed, chips.get(&die)));
    let mut keys = vec![(Key::Area(WASTE), "waste")];
    keys.extend(cuts::keys(workpiece).into_iter().filter(|_| is_cut));
    keys.extend(plate.margins.if_any().map(|_| (Key::Area(FRAME), "frame")));
    let additions = has_numbers.then(|| additions::additions(view, workpiece));
    let additions = additions
        .filter(|(_, more_keys)| !more_keys.is_empty())
        .map(|(drawing, more_keys)| {
            keys.extend(more_keys);
            drawing
        });
    let legend = Legend {
        entries: entries.collect(),
        palette: &palette,
        has_numbers,
        keys,
    };
    let (right, bottom) = view.end();
    let (legend, end) = legend.draw(right + 48.0, bottom - TOP);
    let mut parts: Vec<Box<dyn Node>> = vec![background(view, plate).into(), dies.into()];
    parts.extend(segments(view, workpiece).map(Into::into));
    parts.extend(is_cut.then(|| cuts(view, workpiece).into()));
    parts.extend(
        blocks::names(view, workpiece)
            .filter(|_| has_numbers)
            .map(Into::into),
    );
    parts.push(line_dimensions(view, plate).into());
    parts.push(overall_dimensions(view, plate).into());
    parts.push(legend.into());
    parts.push(view.scale_bar(bottom + 62.0).into());
    parts.extend(additions.map(Into::into));
    let end = (end.0, end.1.max(bottom + 62.0));
    document(&heading(workpiece), about(job, plate), parts, end)
}

/// Words the two lines below the heading.
fn about(job: &Job, plate: &Plate) -> [String; 2] {
    let [columns, rows] = [(Axis::X, "column"), (Axis::Y, "row")]
        .map(|(axis, noun)| counted(plate.lines(axis).len(), noun));
    let arrangement = match plate.grid {
        Some(_) if plate.blocks.is_empty() => format!("in {columns} and {rows}"),
        Some(_) => format!(
            "in {columns} and {rows} with {}",
            counted(plate.blocks.len(), "block")
        ),
        None => "without a grid".into(),
    };
    let copies = counted(plate.dies.len(), "copy");
    let grid = format!(
        "{copies} {arrangement}, {:.1}% of its area used",
        100.0 * plate.usage()
    );
    let turning = match plate.dies.iter().any(|placement| placement.turned) {
        true => " ↺ marks a die that is turned 90° anticlockwise.",
        false => "",
    };
    let street = job.rules.street;
    let kerf = in_um(job.rules.kerf());
    let notes = format!("Street {street}, kerf {kerf} µm. Lengths in mm.{turning}");
    [grid, notes]
}

/// Draws the frame and the empty grid.
pub fn background(view: View, plate: &Plate) -> Group {
    let mut background = Group::new();
    if let Some(margins) = plate.margins.if_any() {
        let [left, bottom, right, top] = margins.map(in_mm);
        let title = format!("frame: {left} mm left, {bottom} below, {right} right and {top} above");
        let frame = view.rectangle(plate.outline()).set("fill", FRAME);
        background.append(frame.add(Title::new(title)));
    }
    let grid = Rect::at(Point::default(), plate.size);
    background.add(view.rectangle(grid).set("fill", WASTE))
}

fn entry<'a>(job: &'a Job, index: usize, placed: &[&Placement], chip: Option<&Size>) -> Entry<'a> {
    let die = &job.dies[index];
    let spares = placed.iter().filter(|placement| placement.spare).count();
    let copies = match (placed.len() - spares, spares) {
        (1, 0) => String::new(),
        (copies, 0) => format!(", {} copies", grouped(copies)),
        (copies, spares) => format!(", {} + {} spare", grouped(copies), grouped(spares)),
    };
    let chip = chip.map_or(String::new(), |&chip| {
        format!("; chip up to {}", size_in_mm(chip))
    });
    Entry {
        die: index,
        number: job.number_of(index),
        name: &die.name,
        detail: size_in_mm(die.size) + &copies + &chip,
    }
}
