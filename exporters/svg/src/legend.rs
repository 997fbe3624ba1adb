//! The legend: each kind of die with its number and colour, then what the other marks mean.

use crate::page::{TOP, label, text, text_width};
use crate::palette::{self, FAINT};
use svg::Node;
use svg::node::Text as Content;
use svg::node::element::{Description, Group, Rectangle, Title};

/// The rest of a longer list is in the picture's description.
const MOST_SHOWN: usize = 600;
const LONGEST_NAME: usize = 36;
const ROW: f64 = 21.0;

pub struct Entry<'a> {
    pub name: &'a str,
    pub detail: String,
}

/// Gives the legend and its lower right corner. `keys` are colours with their meanings.
pub fn legend(
    entries: &[Entry],
    keys: &[(&str, &str)],
    left: f64,
    height: f64,
) -> (Group, (f64, f64)) {
    let (shown, rest) = entries.split_at(entries.len().min(MOST_SHOWN));
    let widest = |width: &dyn Fn(&Entry) -> f64| 12.0 * shown.iter().map(width).fold(0.0, f64::max);
    let name_width = widest(&|entry| text_width(&shortened(entry.name))) + 12.0;
    let column_width =
        (36.0 + name_width + widest(&|entry| text_width(&entry.detail))).max(230.0) + 16.0;
    let count = shown.len() + keys.len() + 1;
    let columns = count.div_ceil((height / ROW).max(30.0) as usize).min(4);
    let rows = count.div_ceil(columns);
    let place = |index: usize| {
        (
            left + (index / rows) as f64 * column_width,
            TOP + (index % rows) as f64 * ROW,
        )
    };
    let swatch = |(x, y): (f64, f64), fill: &str| {
        Rectangle::new()
            .set("x", x.round())
            .set("y", y)
            .set("width", 28)
            .set("height", 16)
            .set("fill", fill)
    };

    let mut legend = Group::new();
    for (kind, entry) in shown.iter().enumerate() {
        let (x, y) = place(kind);
        let number = label((kind + 1).to_string(), (x + 14.0, y + 8.0), 11.0)
            .set("fill", palette::ink(kind));
        let row = Group::new()
            .add(Title::new(entry.name))
            .add(swatch((x, y), palette::fill(kind)))
            .add(number);
        let row = row.add(text(shortened(entry.name), (x + 36.0, y + 12.0), 12.0));
        legend.append(
            row.add(
                text(&entry.detail, (x + 36.0 + name_width, y + 12.0), 12.0).set("fill", FAINT),
            ),
        );
    }
    if !rest.is_empty() {
        let (x, y) = place(shown.len());
        legend.append(text(
            format!("and {} more kinds of die", rest.len()),
            (x, y + 12.0),
            12.0,
        ));
        let lines = rest
            .iter()
            .map(|entry| format!("{}: {}\n", entry.name, entry.detail));
        legend.append(Description::new().add(Content::new(lines.collect::<String>())));
    }
    for (index, &(colour, meaning)) in keys.iter().enumerate() {
        let (x, y) = place(shown.len() + 1 + index);
        legend.append(swatch((x, y), colour));
        legend.append(text(meaning, (x + 36.0, y + 12.0), 12.0));
    }
    (
        legend,
        (
            left + columns as f64 * column_width - 16.0,
            TOP + rows as f64 * ROW,
        ),
    )
}

/// Long names often differ only at their ends, so the middle goes.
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
