//! Draws the good chips on a wafer's map.

use crate::page::{View, size_in_mm};
use dicegrid_model::{Chip, Die, Job, ShotMap, grouped, in_mm};
use svg::Node;
use svg::node::element::{Group, Title};

/// The most chips, and the most bytes of their names, for which each chip gets a tooltip. Beyond
/// either, all chips of a die are one shape with one tooltip.
const MOST_DETAILED: u64 = 3_500;
const MOST_NAME_BYTES: u64 = 500_000;

/// How much a map's tooltips say about its chips.
#[derive(Clone, Copy)]
pub struct Detail {
    pub has_tooltip_per_chip: bool,
    names_shots: bool,
}

impl Detail {
    pub fn of(job: &Job, map: &ShotMap) -> Self {
        let bytes_of = |&(die, good): &(usize, u64)| good * job.dies[die].name.len() as u64;
        let name_bytes: u64 = map.good.iter().map(bytes_of).sum();
        Self {
            has_tooltip_per_chip: map.good_chips() <= MOST_DETAILED
                && name_bytes <= MOST_NAME_BYTES,
            names_shots: job.rules.stepping,
        }
    }
}

/// Draws the good chips of one kind of die.
pub fn good(view: View, die: &Die, chips: &[Chip], detail: Detail) -> Group {
    let mut group = Group::new().set("class", "dicegrid-kind");
    let about = format!("{}: {}", die.name, size_in_mm(die.size));
    if !detail.has_tooltip_per_chip {
        let title = Title::new(format!("{about}, {} good", grouped(chips.len())));
        return group.add(
            view.rectangles(chips.iter().map(|chip| chip.outline))
                .add(title),
        );
    }
    for &Chip {
        shot,
        outline,
        placement,
        ..
    } in chips
    {
        let spare = if placement.spare { ", spare" } else { "" };
        let centre = outline.centre();
        let [x, y] = [centre.x, centre.y].map(in_mm);
        let shot = match shot.filter(|_| detail.names_shots) {
            Some(index) => format!(", shot {}", index + 1),
            None => String::new(),
        };
        let title = Title::new(format!("{about}{shot}, centre ({x}, {y}) mm{spare}"));
        group.append(view.rectangle(outline).add(title));
    }
    group
}
