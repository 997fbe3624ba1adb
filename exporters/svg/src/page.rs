//! The page that a map is drawn on, and helpers for shapes and text. A page has a heading, the
//! drawing on the left, and the legend on the right.

use crate::palette::{FAINT, INK};
use dicegrid_model::{Nm, Point, Rect, Size, in_mm};
use std::fmt::Write;
use svg::node::element::{Group, Path, Rectangle, Style, Text, Title};
use svg::{Document, Node};

pub const LEFT: f64 = 64.0;
pub const TOP: f64 = 104.0;

/// The transform from nanometres to the page's pixels, where y runs down.
#[derive(Clone, Copy)]
pub struct View {
    world: Rect,
    pub scale: f64,
}

impl View {
    /// Makes the view in which the longer side of `world` takes so many pixels.
    pub fn new(world: Rect, longer_side: f64) -> Self {
        Self {
            world,
            scale: longer_side / world.size().width.max(world.size().height) as f64,
        }
    }

    pub fn length(self, length: Nm) -> f64 {
        two_decimals(length as f64 * self.scale)
    }

    /// Converts a length on the page back to nanometres, rounded up.
    pub fn span_of(self, on_page: f64) -> Nm {
        (on_page / self.scale).ceil() as Nm
    }

    pub fn at(self, point: Point) -> (f64, f64) {
        (
            two_decimals(LEFT + self.length(point.x - self.world.min.x)),
            two_decimals(TOP + self.length(self.world.max.y - point.y)),
        )
    }

    /// Returns the drawing's lower right corner.
    pub fn end(self) -> (f64, f64) {
        self.at(Point::new(self.world.max.x, self.world.min.y))
    }

    pub fn centre(self, rect: Rect) -> (f64, f64) {
        self.at(Point::new(
            (rect.min.x + rect.max.x) / 2,
            (rect.min.y + rect.max.y) / 2,
        ))
    }

    pub fn rectangle(self, rect: Rect) -> Rectangle {
        let (x, y) = self.at(Point::new(rect.min.x, rect.max.y));
        Rectangle::new()
            .set("x", x)
            .set("y", y)
            .set("width", self.length(rect.size().width))
            .set("height", self.length(rect.size().height))
    }

    /// Draws many rectangles as one path, at some twenty bytes each. To keep it short, coordinates
    /// are whole twentieths of a pixel, and relative to the rectangle before.
    pub fn rectangles(self, rects: impl IntoIterator<Item = Rect>) -> Path {
        let mut data = String::from("M0 0");
        let mut last = (0, 0);
        let fine = |(x, y): (f64, f64)| ((x * 20.0).round() as i64, (y * 20.0).round() as i64);
        for rect in rects {
            let from = fine(self.at(rect.min));
            let to = fine(self.at(rect.max));
            let width = (to.0 - from.0).max(1);
            let height = (from.1 - to.1).max(1);
            let _ = write!(
                data,
                "m{} {}h{width}v-{height}h-{width}z",
                from.0 - last.0,
                from.1 - last.1
            );
            last = from;
        }
        Path::new().set("d", data).set("transform", "scale(0.05)")
    }

    /// Draws a scale bar of a round length, at most a fifth of the drawing's longer side.
    pub fn scale_bar(self, y: f64) -> Group {
        let fifth = (self.world.size().width.max(self.world.size().height) / 5).max(1);
        let decade = 10i64.pow(fifth.ilog10());
        let length = [5, 2, 1]
            .into_iter()
            .map(|step| step * decade)
            .find(|&length| length <= fifth)
            .unwrap_or(decade);
        let bar = line(
            format!("M{LEFT} {}v5h{}v-5", y - 5.0, self.length(length)),
            INK,
            1.5,
        );
        Group::new().add(bar).add(text(
            format!("{} mm", in_mm(length)),
            (LEFT + self.length(length) + 8.0, y + 1.0),
            12.0,
        ))
    }
}

pub fn size_in_mm(size: Size) -> String {
    format!("{} × {} mm", in_mm(size.width), in_mm(size.height))
}

/// Draws a shot's number. It is white on a dark box, so that it cannot be taken for a die's number.
pub fn tag(content: &str, (x, y): (f64, f64)) -> Group {
    let (width, height) = tag_size(content);
    let background = Rectangle::new()
        .set("x", two_decimals(x - width / 2.0))
        .set("y", two_decimals(y - height / 2.0))
        .set("width", width)
        .set("height", height)
        .set("rx", 2);
    let content = label(content, (x, y), 8.5).set("fill", "#fff");
    let group = Group::new().set("class", "dicegrid-shot");
    group.add(background).add(content)
}

pub fn tag_size(content: &str) -> (f64, f64) {
    (two_decimals(8.5 * text_width(content) + 4.0), 10.0)
}

/// Rounds a number to two decimals, which keeps the file short.
pub fn two_decimals(number: f64) -> f64 {
    (number * 100.0).round() / 100.0
}

pub fn text(content: impl Into<String>, (x, y): (f64, f64), size: f64) -> Text {
    Text::new(content)
        .set("x", two_decimals(x))
        .set("y", two_decimals(y))
        .set("font-size", two_decimals(size))
}

/// Draws a text that is centred on a point.
pub fn label(content: impl Into<String>, (x, y): (f64, f64), size: f64) -> Text {
    text(content, (x, y + 0.35 * size), size).set("class", "dicegrid-label")
}

pub fn line(data: String, colour: &str, width: f64) -> Path {
    Path::new()
        .set("d", data)
        .set("fill", "none")
        .set("stroke", colour)
        .set("stroke-width", two_decimals(width))
}

/// Estimates a text's width, in units of the font size. It errs on the wide side.
pub fn text_width(text: &str) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | ';' => 0.38,
        'm' | 'w' | 'M' | 'W' | '\u{2e80}'.. => 1.0,
        'A'..='Z' | '&' | '%' | '@' | '<' | '>' | '×' => 0.75,
        _ => 0.6,
    };
    text.chars().map(width).sum()
}

/// Makes an empty picture to stand within a web page. It shows the view's drawing, and so many pixels
/// to its left, above it, to its right and below it.
pub fn figure(view: View, [left, top, right, bottom]: [f64; 4]) -> Document {
    let (end_x, end_y) = view.end();
    let [x, y] = [LEFT - left, TOP - top];
    let view_box = [x, y, end_x + right - x, end_y + bottom - y];
    let view_box = view_box.map(|it| two_decimals(it).to_string());
    Document::new()
        .set("viewBox", view_box.join(" "))
        .set("fill", INK)
}

/// Assembles the page from a heading, two lines below it, and the parts. `end` is the lower right
/// corner of all the parts.
pub fn document(
    heading: &str,
    lines: [String; 2],
    parts: Vec<Box<dyn Node>>,
    end: (f64, f64),
) -> String {
    let widest = lines
        .iter()
        .map(|line| 13.0 * text_width(line))
        .fold(20.0 * text_width(heading), f64::max);
    let width = (end.0.max(LEFT + widest) + 24.0).ceil();
    let height = (end.1 + 24.0).ceil();
    // In a notebook these rules apply to the whole page, so the classes have a prefix.
    let style = ".dicegrid-label{text-anchor:middle;pointer-events:none}\
                 .dicegrid-kind:hover{filter:brightness(1.15) drop-shadow(0 0 1px #000)}";
    let mut page = Document::new()
        .set("viewBox", format!("0 0 {width} {height}"))
        .set("width", width)
        .set("height", height);
    page = page
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("fill", INK)
        .add(Title::new(heading))
        .add(Style::new(style));
    page.append(
        Rectangle::new()
            .set("width", width)
            .set("height", height)
            .set("fill", "#fff"),
    );
    page.append(text(heading, (LEFT, 36.0), 20.0).set("font-weight", "bold"));
    lines
        .into_iter()
        .zip([58.0, 76.0])
        .for_each(|(line, y)| page.append(text(line, (LEFT, y), 13.0).set("fill", FAINT)));
    parts.into_iter().for_each(|part| page.append(part));
    page.to_string() + "\n"
}
