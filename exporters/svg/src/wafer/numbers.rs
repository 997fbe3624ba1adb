//! Places the numbers of dies and of shots on a wafer's map, so that none covers another.
//!
//! A shot's number is a *tag* in one of its corners. If the shots are too small for that, tags
//! beside the wafer give the number of each row's first shot.

use crate::page::{View, label, line, tag, tag_size, text_width};
use crate::palette::{FAINT, Palette};
use dicegrid_model::{Axis, Nm, Placement, Point, Rect, ShotMap, Size, Workpiece};
use svg::Node;
use svg::node::element::Group;

/// The number of a shot's corners, which come first among the places for its tag.
const CORNERS: usize = 4;
const SMALLEST_FONT: f64 = 5.0;
const LARGEST_FONT: f64 = 11.0;
/// The least ratio of a shot's area to a tag's at which the shot carries its tag.
const ROOM_FOR_TAG: i128 = 8;
/// The least vertical distance between two tags beside the wafer.
const ROW_OF_TAGS: f64 = 16.0;

pub struct Numbers<'a> {
    view: View,
    workpiece: Workpiece<'a>,
    map: &'a ShotMap,
    numbers_dies: bool,
    /// Where in each shot its number lies, if there is room.
    tag: Option<Rect>,
}

impl<'a> Numbers<'a> {
    pub fn new(view: View, workpiece: Workpiece<'a>, map: &'a ShotMap, numbers_dies: bool) -> Self {
        Self {
            view,
            workpiece,
            map,
            numbers_dies,
            tag: None,
        }
    }

    /// Reserves a corner of each shot for its tag, if there is one that leaves room for all the
    /// dies' numbers.
    pub fn with_room_for_shots(self) -> Self {
        let numbered = self.numbered_dies();
        let mut choices = self
            .tag_places()
            .into_iter()
            .take(CORNERS)
            .map(|corner| Self {
                tag: Some(corner),
                ..self
            });
        let choice = choices.find(|choice| choice.numbered_dies() == numbered);
        choice.unwrap_or(self)
    }

    /// Reserves a place in each shot for its tag. It prefers one that has no die.
    pub fn with_empty_place_for_shots(self) -> Self {
        let dies = &self.workpiece.plate.dies;
        let is_empty = |place: &Rect| dies.iter().all(|die| !die.outline.overlaps(*place));
        match self.tag_places().into_iter().find(is_empty) {
            None => self.with_room_for_shots(),
            tag => Self { tag, ..self },
        }
    }

    /// Lists the places that a tag can have in a shot: the corners, the centre, and the middles of
    /// the sides. There are none if the shots are too small.
    fn tag_places(&self) -> Vec<Rect> {
        let (width, height) = tag_size(&self.map.shots.len().to_string());
        let size = Size::new(self.view.span_of(width), self.view.span_of(height));
        let outline = self.workpiece.plate.outline();
        let twice = size + size;
        if !twice.fits_in(outline.size()) || outline.size().area() < ROOM_FOR_TAG * size.area() {
            return Vec::new();
        }
        let Rect { min, max } = outline;
        let [left, right] = [min.x, max.x - size.width];
        let [top, bottom] = [max.y - size.height, min.y];
        let corners = [(left, top), (right, top), (left, bottom), (right, bottom)];
        let [x, y] = [left.midpoint(right), top.midpoint(bottom)];
        let middles = [(x, y), (left, y), (right, y), (x, top), (x, bottom)];
        let places = corners.into_iter().chain(middles);
        places
            .map(|(x, y)| Rect::at(Point::new(x, y), size))
            .collect()
    }

    /// Counts the dies of the plate that have room for their numbers.
    pub fn numbered_dies(&self) -> usize {
        let dies = self.workpiece.plate.dies.iter();
        dies.filter_map(|placement| self.number_place(placement))
            .count()
    }

    fn number_of(&self, die: usize) -> String {
        self.workpiece.job.number_of(die).to_string()
    }

    pub fn are_in_shots(&self) -> bool {
        self.tag.is_some()
    }

    /// Returns the part of a die that its number lies in, and the font size, or `None` if it gets
    /// no number.
    fn number_place(&self, placement: &Placement) -> Option<(Rect, f64)> {
        if !self.numbers_dies {
            return None;
        }
        let mut room = placement.outline;
        match self.tag.filter(|tag| tag.overlaps(room)) {
            Some(tag) if tag.max.y < room.max.y => room.min.y = tag.max.y,
            Some(tag) => room.max.y = tag.min.y.max(room.min.y),
            None => {}
        }
        let width = text_width(&self.number_of(placement.die)) + 0.3;
        let font = (self.view.length(room.size().width) / width)
            .min(0.85 * self.view.length(room.size().height))
            .min(LARGEST_FONT);
        (font >= SMALLEST_FONT).then_some((room, font))
    }

    pub fn of_dies(&self, palette: &Palette) -> Group {
        let mut numbers = Group::new().set("class", "dicegrid-die-numbers");
        for chip in self.workpiece.good_chips() {
            if let Some((room, font)) = self.number_place(chip.placement) {
                let die = chip.placement.die;
                let room = room.moved(chip.shot_corner);
                let number = label(self.number_of(die), self.view.centre(room), font);
                numbers.append(number.set("fill", palette.text_colour(die)));
            }
        }
        numbers
    }

    pub fn of_shots(&self) -> Group {
        let Some(place) = self.tag else {
            return self.of_rows();
        };
        let mut tags = Group::new();
        for (corner, number) in self.map.corners().zip(1usize..) {
            let middle = self.view.centre(place.moved(corner));
            tags.append(tag(&number.to_string(), middle));
        }
        tags
    }

    /// Draws the number of each row's first shot beside the wafer, for as many rows as there is
    /// room.
    fn of_rows(&self) -> Group {
        let outline = self.workpiece.plate.outline();
        let mut tags = Group::new();
        let mut free_from = 0.0;
        let mut number = 1;
        for row in self.map.shots.chunk_by(|a, b| a.row == b.row) {
            let start =
                self.map.corner(&row[0]) + outline.min + Point::new(0, outline.size().height / 2);
            let (x, y) = self.view.at(start);
            if y >= free_from {
                let content = number.to_string();
                let end = self.left_of_wafer(start.y).min(x) - 6.0;
                tags.append(line(format!("M{end:.2} {y}H{x}"), FAINT, 0.6));
                tags.append(tag(&content, (end - tag_size(&content).0 / 2.0, y)));
                free_from = y + ROW_OF_TAGS;
            }
            number += row.len();
        }
        tags
    }

    /// Returns the page's x of the wafer's left edge, at its widest within the height of a tag at
    /// `y`.
    fn left_of_wafer(&self, y: Nm) -> f64 {
        let nearest = (y.abs() - self.view.span_of(ROW_OF_TAGS / 2.0)).max(0);
        let wafer = &self.map.wafer;
        let [left, _] = wafer.ends_of_cut(Axis::Y, nearest.min(wafer.bounds().max.y));
        self.view.at(Point::new(left, 0)).0
    }
}
