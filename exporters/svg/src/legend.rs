//! Draws a map's legend: each kind of die with its number and colour, and then the meanings of the
//! other symbols.

use crate::page::{TOP, label, line, tag, text, text_width};
use crate::palette::{FAINT, GIVEN_UP, Palette};
use dicegrid_model::counted;
use svg::Node;
use svg::node::Text as Content;
use svg::node::element::{Description, Group, Rectangle, Title};

/// The most kinds of die that are shown. The rest are listed in the picture's description.
const MOST_SHOWN: usize = 600;
const LONGEST_NAME: usize = 36;
const ROW: f64 = 21.0;
const SWATCH: (f64, f64) = (30.0, 16.0);
/// The distance from a row's start to its text.
const INDENT: f64 = SWATCH.0 + 8.0;
const FONT: f64 = 12.0;

pub struct Legend<'a> {
    pub entries: Vec<Entry<'a>>,
    pub palette: &'a Palette,
    /// Whether the dies in the drawing carry their numbers.
    pub has_numbers: bool,
    /// The other symbols, with their meanings.
    pub keys: Vec<(Key, &'a str)>,
}

/// The legend's row for one kind of die.
pub struct Entry<'a> {
    pub die: usize,
    pub number: u64,
    pub name: &'a str,
    pub detail: String,
}

/// A symbol that the legend explains. The text that some have is their colour.
#[derive(Clone, Copy)]
pub enum Key {
    Area(&'static str),
    /// A white box, which needs an outline to be seen.
    WhiteArea,
    Line(&'static str),
    Dashes(&'static str),
    DieNumber,
    ShotNumber,
}

impl Legend<'_> {
    /// Draws the legend from `left`, in up to four columns of about this height. Returns it with
    /// its lower right corner.
    pub fn draw(&self, left: f64, height: f64) -> (Group, (f64, f64)) {
        let (shown, rest) = self.entries.split_at(self.entries.len().min(MOST_SHOWN));
        let name_width = widest(shown.iter().map(|entry| shortened(entry.name))) + 12.0;
        let entry_width = name_width + widest(shown.iter().map(|entry| &entry.detail));
        let key_width = widest(self.keys.iter().map(|key| key.1));
        let column_width = INDENT + entry_width.max(key_width).max(190.0) + 16.0;
        let count = shown.len() + self.keys.len() + 1;
        let columns = count.div_ceil((height / ROW).max(30.0) as usize).min(4);
        let rows = count.div_ceil(columns);
        let place = |index: usize| {
            let x = left + (index / rows) as f64 * column_width;
            (x.round(), TOP + (index % rows) as f64 * ROW)
        };

        let mut legend = Group::new();
        for (index, entry) in shown.iter().enumerate() {
            legend.append(self.row(entry, place(index), name_width));
        }
        if !rest.is_empty() {
            let (x, y) = place(shown.len());
            let more = format!("and {} of die", counted(rest.len(), "more kind"));
            legend.append(text(more, (x, y + FONT), FONT));
            let lines = rest
                .iter()
                .map(|it| format!("{}: {}\n", it.name, it.detail));
            legend.append(Description::new().add(Content::new(lines.collect::<String>())));
        }
        for (index, &(key, meaning)) in self.keys.iter().enumerate() {
            let (x, y) = place(shown.len() + 1 + index);
            legend.append(key.sample((x, y)));
            legend.append(text(meaning, (x + INDENT, y + FONT), FONT));
        }
        let right = left + columns as f64 * column_width - 16.0;
        (legend, (right, TOP + rows as f64 * ROW))
    }

    fn row(&self, entry: &Entry, (x, y): (f64, f64), name_width: f64) -> Group {
        let mut row = Group::new()
            .add(Title::new(entry.name))
            .add(swatch((x, y), &self.palette.fill(entry.die)));
        if self.has_numbers {
            let number = entry.number.to_string();
            let size = (SWATCH.0 / (text_width(&number) + 0.2)).min(11.0);
            let ink = self.palette.text_colour(entry.die);
            row.append(label(number, middle_of_swatch((x, y)), size).set("fill", ink));
        }
        let detail = text(&entry.detail, (x + INDENT + name_width, y + FONT), FONT);
        row.add(text(shortened(entry.name), (x + INDENT, y + FONT), FONT))
            .add(detail.set("fill", FAINT))
    }
}

impl Key {
    fn sample(self, corner: (f64, f64)) -> Box<dyn Node> {
        let middle = middle_of_swatch(corner);
        let stroke = |colour| {
            line(
                format!("M{} {}h{}", corner.0, middle.1, SWATCH.0),
                colour,
                1.5,
            )
        };
        match self {
            Self::Area(colour) => swatch(corner, colour).into(),
            Self::WhiteArea => swatch(corner, GIVEN_UP).set("stroke", FAINT).into(),
            Self::Line(colour) => stroke(colour).into(),
            Self::Dashes(colour) => stroke(colour).set("stroke-dasharray", "6 4").into(),
            Self::DieNumber => label("n", middle, 11.0).into(),
            Self::ShotNumber => tag("n", middle).into(),
        }
    }
}

fn swatch((x, y): (f64, f64), fill: &str) -> Rectangle {
    Rectangle::new()
        .set("x", x)
        .set("y", y)
        .set("width", SWATCH.0)
        .set("height", SWATCH.1)
        .set("fill", fill)
}

fn middle_of_swatch((x, y): (f64, f64)) -> (f64, f64) {
    (x + SWATCH.0 / 2.0, y + SWATCH.1 / 2.0)
}

fn widest(texts: impl Iterator<Item = impl AsRef<str>>) -> f64 {
    let widths = texts.map(|text| FONT * text_width(text.as_ref()));
    widths.fold(0.0, f64::max)
}

/// Shortens a long name by cutting out its middle, since such names often differ only at their
/// ends.
fn shortened(name: &str) -> String {
    let chars: Vec<char> = name.chars().collect();
    if chars.len() <= LONGEST_NAME {
        return name.into();
    }
    chars[..LONGEST_NAME - 13]
        .iter()
        .chain(&['…'])
        .chain(&chars[chars.len() - 12..])
        .collect()
}
