//! Draws the dies on a plate's map.

use crate::page::{View, label, size_in_mm, text_width};
use crate::palette::Palette;
use dicegrid_model::{Die, Job, Placement, Plate, Rect, in_mm};
use std::collections::BTreeMap;
use svg::Node;
use svg::node::element::{Group, Title};

const LARGEST_FONT: f64 = 14.0;
const LEGIBLE_FONT: f64 = 8.0;
/// The distance between lines of text, in units of the font size.
const LEADING: f64 = 1.2;

/// Draws the dies without labels, as one shape for each colour.
pub fn plain(view: View, plate: &Plate, palette: &Palette) -> Group {
    let mut by_colour: BTreeMap<_, Vec<Rect>> = BTreeMap::new();
    for placement in &plate.dies {
        let outlines = by_colour.entry(palette.0[&placement.die]).or_default();
        outlines.push(placement.outline);
    }
    let mut dies = Group::new();
    for (colour, outlines) in by_colour {
        dies.append(view.rectangles(outlines).set("fill", colour.to_string()));
    }
    dies
}

/// Draws each die as a rectangle of its own, with a caption and a tooltip.
pub fn labelled(
    view: View,
    job: &Job,
    kinds: &BTreeMap<usize, Vec<&Placement>>,
    palette: &Palette,
) -> Group {
    let mut dies = Group::new();
    for (&index, placed) in kinds {
        let die = &job.dies[index];
        let mut kind = Group::new().set("class", "dicegrid-kind");
        for placement in placed {
            let shape = view.rectangle(placement.outline);
            let shape = shape.set("fill", palette.fill(index));
            kind.append(shape.add(title(die, placement)));
            kind.append(caption(view, job, placement).set("fill", palette.text_colour(index)));
        }
        dies.append(kind);
    }
    dies
}

fn title(die: &Die, placement: &Placement) -> Title {
    let turned = if placement.turned { ", turned" } else { "" };
    let spare = if placement.spare { ", spare" } else { "" };
    let size = size_in_mm(die.size);
    let [x, y] = [placement.outline.min.x, placement.outline.min.y].map(in_mm);
    let name = &die.name;
    Title::new(format!("{name}: {size} at ({x}, {y}) mm{turned}{spare}"))
}

/// Draws a die's caption. It takes the fullest wording that is legible, level or upright. If none
/// is, it draws the die's number however small.
fn caption(view: View, job: &Job, placement: &Placement) -> Group {
    let die = &job.dies[placement.die];
    let width = view.length(placement.outline.size().width);
    let height = view.length(placement.outline.size().height);
    let turned = if placement.turned { " ↺" } else { "" };
    let spare = if placement.spare { " (spare)" } else { "" };
    let number = job.number_of(placement.die);
    let marked = format!("{number}{turned}{spare}");
    let name = &die.name;
    let mut choices = vec![vec![marked.clone()], vec![format!("{number}{turned}")]];
    // An anonymous die's name would only repeat its number.
    if !job.rules.handover.is_anonymous {
        let one_line = vec![format!("{marked}: {name}")];
        choices.splice(..0, [vec![marked, name.clone()], one_line]);
    }
    let arrangements = |lines| {
        [(width, height, 0), (height, width, -90)]
            .map(|(along, across, angle)| (lines, largest_font(lines, along, across), angle))
    };
    let mut arrangements = choices.iter().map(Vec::as_slice).flat_map(arrangements);
    let last = &choices[choices.len() - 1][..];
    let small = (last, largest_font(last, width, height), 0);
    let (lines, size, angle) = arrangements
        .find(|arrangement| arrangement.1 >= LEGIBLE_FONT)
        .unwrap_or(small);

    let (x, y) = view.centre(placement.outline);
    let mut caption = Group::new();
    if angle != 0 {
        caption.assign("transform", format!("rotate({angle} {x} {y})"));
    }
    let top = y - LEADING * size * (lines.len() - 1) as f64 / 2.0;
    for (index, line) in lines.iter().enumerate() {
        caption.append(label(line, (x, top + LEADING * size * index as f64), size));
    }
    caption
}

/// Returns the largest font size at which the lines fit a box.
fn largest_font(lines: &[String], along: f64, across: f64) -> f64 {
    let longest = lines.iter().map(|it| text_width(it)).fold(0.0, f64::max);
    let by_height = across / (LEADING * lines.len() as f64);
    (along / (longest + 0.4)).min(by_height).min(LARGEST_FONT)
}
