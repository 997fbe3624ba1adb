//! Writes findings as a KLayout marker database (`.lyrdb`), and reads its boxes back. A click on a
//! marker makes KLayout show the place.

use dicegrid_layout::{Finding, Location};
use dicegrid_model::{Rect, escaped, in_um};
use quick_xml::events::{BytesDecl, BytesText, Event};
use quick_xml::{Reader, Writer};
use std::collections::BTreeSet;
use std::io::{self, Write};

const BOX: &str = "box: (";
const ROOT: &str = "report-database";

/// One item of the database: a finding at one place.
pub struct Marker<'a> {
    pub finding: &'a Finding,
    pub place: Option<&'a Location>,
    /// The layout's file, by the name that its owner knows.
    pub file: &'a str,
    /// The cell whose coordinates the box is in.
    pub cell: &'a str,
    pub rect: Option<Rect>,
}

/// Makes a marker for each place of a finding that has a box. If there is no such place, it makes
/// one marker for `extent`, the whole design.
pub fn markers_of<'a>(
    finding: &'a Finding,
    file: &'a str,
    extent: Option<Rect>,
) -> Vec<Marker<'a>> {
    let marker = |place: Option<&'a Location>| Marker {
        finding,
        place,
        file,
        cell: &finding.top_cell,
        rect: place.and_then(|place| place.in_top).or(extent),
    };
    let mut markers = Vec::from_iter(finding.marked_places().map(Some).map(marker));
    if markers.is_empty() {
        markers.push(marker(None));
    }
    markers
}

type Xml<'a> = Writer<&'a mut dyn Write>;

/// Writes a database with one category for each kind of finding, the most harmful first.
pub fn write(top_cell: &str, markers: &[Marker], out: &mut dyn Write) -> io::Result<()> {
    let findings = markers.iter().map(|marker| marker.finding);
    let kinds = BTreeSet::from_iter(findings.map(|finding| (finding.harm, &*finding.name)));
    let categories = kinds.into_iter().map(|(_, name)| name);
    let cells = BTreeSet::from_iter(markers.iter().map(|marker| marker.cell));
    let mut xml = Writer::new_with_indent(out, b' ', 1);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("utf-8"), None)))?;
    group(&mut xml, ROOT, |xml| {
        text(xml, "description", "What dicegrid has found in the layouts")?;
        text(xml, "top-cell", top_cell)?;
        names(xml, ["categories", "category"], categories)?;
        names(xml, ["cells", "cell"], cells.into_iter())?;
        group(xml, "items", |xml| {
            markers.iter().try_for_each(|marker| item(xml, marker))
        })
    })?;
    writeln!(xml.into_inner())
}

fn item(xml: &mut Xml, marker: &Marker) -> io::Result<()> {
    let mut words = format!("{}: {}", marker.file, marker.finding.message);
    if let Some(place) = marker.place {
        words += &format!(". Place: {place}");
    }
    group(xml, "item", |xml| {
        text(xml, "category", &quoted(&marker.finding.name))?;
        text(xml, "cell", marker.cell)?;
        text(xml, "multiplicity", "1")?;
        group(xml, "values", |xml| {
            if let Some(rect) = marker.rect {
                let [left, bottom, right, top] = rect.sides().map(in_um);
                text(
                    xml,
                    "value",
                    &format!("{BOX}{left},{bottom};{right},{top})"),
                )?;
            }
            text(
                xml,
                "value",
                &format!("text: {}", quoted(&printable(&words))),
            )
        })
    })
}

fn names<'a>(
    xml: &mut Xml,
    [list, entry]: [&str; 2],
    mut names: impl Iterator<Item = &'a str>,
) -> io::Result<()> {
    let named = |xml: &mut Xml, name| group(xml, entry, |xml| text(xml, "name", name));
    group(xml, list, |xml| names.try_for_each(|name| named(xml, name)))
}

fn group(
    xml: &mut Xml,
    tag: &str,
    fill: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(tag).write_inner_content(fill).map(drop)
}

fn text(xml: &mut Xml, tag: &str, text: &str) -> io::Result<()> {
    let element = xml.create_element(tag);
    element
        .write_text_content(BytesText::new(&printable(text)))
        .map(drop)
}

/// Replaces the characters that XML cannot hold, even as entities, and those that control a
/// terminal.
fn printable(text: &str) -> String {
    escaped(text).replace(['\u{fffe}', '\u{ffff}'], "?")
}

/// Quotes a text in the way that KLayout expects for a string within a value.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'"))
}

/// Returns the boxes of all markers. An error is a message, to which the caller adds the file's name.
pub fn read_boxes(text: &str) -> Result<Vec<Rect>, String> {
    boxes_in(text).map_err(|cause| format!("it is no marker database: {cause}"))
}

fn boxes_in(text: &str) -> Result<Vec<Rect>, String> {
    let mut reader = Reader::from_str(text);
    let mut boxes = Vec::new();
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::End(end) if end.name().as_ref() == ROOT => return Ok(boxes),
            Event::Eof => return Err(format!("it ends before `</{ROOT}>`")),
            Event::Text(value) if value.starts_with(BOX) => {
                boxes.push(parse_box(&value[BOX.len()..]).ok_or("a marker's box is malformed")?);
            }
            _ => {}
        }
    }
}

fn parse_box(sides: &str) -> Option<Rect> {
    let length = |side: &str| Some((side.parse::<f64>().ok()? * 1e3).round() as i64);
    let sides = sides.strip_suffix(')')?.split([',', ';']).map(length);
    Some(Rect::of_sides(
        sides.collect::<Option<Vec<_>>>()?.try_into().ok()?,
    ))
}
