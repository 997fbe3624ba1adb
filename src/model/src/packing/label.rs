//! The label of each die on a plate: its text, and where its characters lie.

use super::address::Addresses;
use super::placement::Placement;
use super::workpiece::Workpiece;
use crate::finishing::font;
use crate::{LabelFields, LabelPlace, Nm, Point, Rect, floor_to};
use std::collections::HashMap;

/// The label of one copy of a die.
pub struct Label<'a> {
    pub placement: &'a Placement,
    pub text: String,
    pub place: LabelPlace,
    /// The side of a pixel of the font.
    pub pixel: Nm,
    lines: Vec<Vec<char>>,
    /// Where the lower left corner of the unturned die lies on the plate.
    die_origin: Point,
}

impl<'a> Label<'a> {
    /// Lists the labels on a workpiece's plate, in the order of its dies.
    pub fn all_on(workpiece: Workpiece<'a>) -> Vec<Self> {
        let Workpiece { job, plate, .. } = workpiece;
        let Some(rules) = &job.rules.mask.labels else {
            return Vec::new();
        };
        let snap = job.rules.snap;
        let pixel = rules.pixel(job.rules.grid());
        let addresses = Addresses::of(workpiece);
        let mut copies = HashMap::new();
        let label = |placement: &'a Placement| {
            let die = &job.dies[placement.die];
            let place = die.label?;
            let copy = copies.entry(placement.die).or_insert(0);
            *copy += 1;
            let fields = LabelFields {
                name: &die.name,
                number: job.number_of(placement.die),
                copy: *copy,
                chip: &addresses.of_copy(placement),
                run: job.rules.run.as_deref().unwrap_or_default(),
            };
            let text = fields.fill_in(&rules.text);
            // The side of a die without a layout may be off the manufacturing grid.
            let Rect { min, max } = placement.outline;
            let die_origin = match placement.turned {
                true => Point::new(floor_to(max.x, snap), min.y),
                false => min,
            };
            Some(Self {
                placement,
                lines: place.lines(&text, pixel),
                text,
                place,
                pixel,
                die_origin,
            })
        };
        plate.dies.iter().filter_map(label).collect()
    }

    /// Returns the box around the characters, from the lower left corner of the unturned die.
    pub fn extent_in_die(&self) -> Rect {
        self.place.extent_of(&self.text, self.pixel)
    }

    /// Returns the box around the characters on the plate.
    pub fn extent(&self) -> Rect {
        let turned = self.extent_in_die().turned(self.placement.turned);
        turned.moved(self.die_origin)
    }

    /// Returns how often the characters are turned by 90° anticlockwise on the plate.
    pub fn quarter_turns(&self) -> u32 {
        (self.place.quarter_turns + u32::from(self.placement.turned)) % 4
    }

    /// Lists the characters but for spaces, as capitals. Each has the place on the plate of what is
    /// its lower left corner when it is upright.
    pub fn characters(&self) -> Vec<(char, Point)> {
        let mut characters = Vec::new();
        for (line, row) in self.lines.iter().rev().zip(0..) {
            for (character, column) in line.iter().zip(0..).filter(|(c, _)| **c != ' ') {
                let x = column * font::ADVANCE * self.pixel;
                let y = row * font::LINE_PITCH * self.pixel;
                let in_die = self.place.in_die(Point::new(x, y));
                let on_plate = in_die.turned(self.placement.turned) + self.die_origin;
                characters.push((character.to_ascii_uppercase(), on_plate));
            }
        }
        characters
    }
}
