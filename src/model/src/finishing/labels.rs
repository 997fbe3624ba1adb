//! The rules for labels, and the place of the label in a die.

use super::font;
use super::label_text::wrapped;
use crate::{Layer, MICROMETRE, Nm, Point, Rect, Size, ceil_to, common_step, floor_to, matches};

/// The pixels between a label and the borders of its strip.
const STRIP_MARGIN: i64 = 2;

/// The rules for the label on each die. Without `at` and `in_cell`, it lies in a strip that is added
/// above the die.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Labels {
    pub layers: Vec<Layer>,
    /// The text, with any of [`LabelFields::ALL`](super::LabelFields::ALL) in it.
    pub text: String,
    /// The most that a character may be high.
    pub height: Nm,
    /// The label's lower left corner, from the die's.
    pub at: Option<Point>,
    /// A pattern for the name of the placeholder cell that the label replaces.
    pub in_cell: Option<String>,
}

impl Default for Labels {
    fn default() -> Self {
        Self {
            layers: Vec::new(),
            text: "{name} {chip}".into(),
            height: 100 * MICROMETRE,
            at: None,
            in_cell: None,
        }
    }
}

/// The room for a die's label, from the lower left corner of the unturned die.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LabelPlace {
    pub area: Rect,
    /// How often the text is turned by 90° anticlockwise, from 0 to 3.
    pub quarter_turns: u32,
}

impl Labels {
    /// Returns the side of a pixel of the font on this manufacturing grid. It is the least line and
    /// the least gap.
    pub fn pixel(&self, snap: Nm) -> Nm {
        floor_to(self.height / font::HEIGHT, snap)
    }

    /// Whether the labels lie in a strip that is added above each die.
    pub fn need_strip(&self) -> bool {
        self.at.is_none() && self.in_cell.is_none()
    }

    pub fn is_placeholder(&self, cell: &str) -> bool {
        self.in_cell.as_ref().is_some_and(|it| matches(it, cell))
    }

    /// Returns the place of a label in a strip above a die of this size, and the height of the die
    /// with its strip. The strip has as many lines as the text needs, and is whole micrometres high.
    pub fn in_strip(&self, die: Size, text: &str, snap: Nm) -> (LabelPlace, Nm) {
        let pixel = self.pixel(snap);
        let margin = STRIP_MARGIN * pixel;
        let width = die.width - 2 * margin;
        let lines = wrapped(text, characters_in(width, pixel)).len();
        let bottom = ceil_to(die.height, snap);
        let corner = Point::new(margin, bottom + margin);
        let area = Rect::at(corner, Size::new(width, height_of(lines, pixel)));
        let strip = ceil_to(area.max.y + margin - bottom, common_step(snap, MICROMETRE));
        (
            LabelPlace {
                area,
                quarter_turns: 0,
            },
            bottom + strip,
        )
    }

    /// Returns the place of one line that starts at a point and runs on to the edge of a die.
    pub fn from_point(&self, start: Point, quarter_turns: u32, die: Size, snap: Nm) -> LabelPlace {
        let to_the_edges = [die.width - start.x, die.height - start.y, start.x, start.y];
        let length = to_the_edges[quarter_turns as usize].max(0);
        let end = Point::new(length, height_of(1, self.pixel(snap)));
        LabelPlace {
            area: Rect::between(start, start + end.turned_by(quarter_turns)),
            quarter_turns,
        }
    }

    /// Returns the place of a label that fills a placeholder. It keeps a pixel away from the
    /// placeholder's borders, as far as the height allows.
    pub fn in_placeholder(&self, placeholder: Rect, quarter_turns: u32, snap: Nm) -> LabelPlace {
        let Rect { min, max } = placeholder;
        let on_grid = Rect {
            min: Point::new(ceil_to(min.x, snap), ceil_to(min.y, snap)),
            max: Point::new(floor_to(max.x, snap), floor_to(max.y, snap)),
        };
        let pixel = self.pixel(snap);
        let height = on_grid.size().turned(quarter_turns % 2 == 1).height;
        let margin = floor_to((height - height_of(1, pixel)) / 2, snap).clamp(0, pixel);
        LabelPlace {
            area: on_grid.grown(-margin),
            quarter_turns,
        }
    }
}

impl LabelPlace {
    /// Returns the length of a line and the height of all lines that there is room for.
    pub fn room(self) -> Size {
        self.area.size().turned(self.quarter_turns % 2 == 1)
    }

    /// Returns the height of the strip, if this place lies in one at the top of a die of this size.
    pub fn strip_height(self, die: Size, pixel: Nm) -> Nm {
        die.height - self.area.min.y + STRIP_MARGIN * pixel
    }

    /// Breaks a text into lines for this place.
    pub(crate) fn lines(self, text: &str, pixel: Nm) -> Vec<Vec<char>> {
        wrapped(text, characters_in(self.room().width, pixel))
    }

    /// Whether there is room for a text.
    pub fn holds(self, text: &str, pixel: Nm) -> bool {
        Self::size_of(&self.lines(text, pixel), pixel).fits_in(self.room())
    }

    /// Returns the box around a text's characters, from the lower left corner of the unturned die.
    pub fn extent_of(self, text: &str, pixel: Nm) -> Rect {
        let size = Self::size_of(&self.lines(text, pixel), pixel);
        let corners = [Point::default(), Point::new(size.width, size.height)];
        let [start, end] = corners.map(|corner| self.in_die(corner));
        Rect::between(start, end)
    }

    /// Returns the length of the longest line, and the height of all lines.
    fn size_of(lines: &[Vec<char>], pixel: Nm) -> Size {
        let longest = lines.iter().map(Vec::len).max().unwrap_or(1) as i64;
        let width = (longest - 1) * font::ADVANCE + font::WIDTH;
        Size::new(width * pixel, height_of(lines.len(), pixel))
    }

    /// Converts a point of the text, from the start of its last line, to the die's coordinates.
    pub(crate) fn in_die(self, point: Point) -> Point {
        self.area.corners()[self.quarter_turns as usize] + point.turned_by(self.quarter_turns)
    }
}

fn characters_in(length: Nm, pixel: Nm) -> usize {
    ((length / pixel + font::ADVANCE - font::WIDTH) / font::ADVANCE).max(0) as usize
}

fn height_of(lines: usize, pixel: Nm) -> Nm {
    ((lines.max(1) as i64 - 1) * font::LINE_PITCH + font::HEIGHT) * pixel
}
