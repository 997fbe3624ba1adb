//! The pick list: every good chip of a wafer, as CSV. Positions are centres, from the wafer's
//! centre.

use dicegrid_model::{Job, Nm, Plate, Point, Rect, ShotMap, in_mm};
use std::{io, io::Write};

/// First the die, then the chip that the saw leaves around it. `at_rim` tells that the wafer's rim
/// takes a part of that chip away.
const HEADER: [&str; 13] = [
    "name",
    "shot",
    "x_mm",
    "y_mm",
    "width_mm",
    "height_mm",
    "rotated",
    "spare",
    "chip_x_mm",
    "chip_y_mm",
    "chip_width_mm",
    "chip_height_mm",
    "at_rim",
];
/// The lists of earlier releases end after so many columns.
const EARLIER_COLUMNS: [usize; 2] = [8, 12];

/// The file starts with a byte order mark, without which Excel misreads UTF-8.
pub fn write(job: &Job, plate: &Plate, map: &ShotMap, mut out: impl Write) -> io::Result<()> {
    out.write_all("\u{feff}".as_bytes())?;
    let mut table = csv::Writer::from_writer(out);
    table.write_record(HEADER)?;
    rows(job, plate, map).try_for_each(|row| table.write_record(row))?;
    table.flush()
}

/// What is wrong with a pick list.
pub fn verify(list: impl io::Read, job: &Job, plate: &Plate, map: &ShotMap) -> Option<String> {
    let mut reader = csv::Reader::from_reader(list);
    let header = reader.headers().cloned().unwrap_or_default();
    let Some(columns) = EARLIER_COLUMNS
        .into_iter()
        .chain([HEADER.len()])
        .find(|&columns| header == HEADER[..columns])
    else {
        return Some(format!("the header should be {}", HEADER.join(",")));
    };
    let mut found = reader.into_records();
    for (row, line) in rows(job, plate, map).zip(2..) {
        if !found
            .next()
            .is_some_and(|found| found.is_ok_and(|found| found == row[..columns]))
        {
            return Some(format!(
                "line {line} should be the chip `{}`: {}",
                row[0],
                row[1..columns].join(",")
            ));
        }
    }
    found
        .next()
        .map(|_| "it lists more chips than the wafer gives".into())
}

fn rows<'a>(job: &'a Job, plate: &'a Plate, map: &'a ShotMap) -> impl Iterator<Item = Vec<String>> {
    let cells = plate.cells();
    let silicon = map.wafer.without_exclusions();
    let kerf = job.rules.kerf();
    let yes_or_no = |is: bool| if is { "yes" } else { "no" }.to_owned();
    map.chips(plate).map(move |chip| {
        let cell = cells[chip.index].moved(map.shots[chip.shot].corner);
        let mut row = vec![
            as_text(&job.dies[chip.placement.die].name),
            (chip.shot + 1).to_string(),
        ];
        row.extend(centre_and_size(chip.outline, 0));
        row.extend([chip.placement.turned, chip.placement.spare].map(yes_or_no));
        row.extend(centre_and_size(cell, kerf));
        let half_kerf = Point::new(kerf / 2, kerf / 2);
        let sawn = Rect::between(cell.min + half_kerf, cell.max - half_kerf);
        row.push(yes_or_no(!silicon.holds(sawn)));
        row
    })
}

/// Of a rectangle that loses half the kerf on every side.
fn centre_and_size(rect: Rect, kerf: Nm) -> [String; 4] {
    let size = rect.size();
    [
        rect.min.x + size.width / 2,
        rect.min.y + size.height / 2,
        size.width - kerf,
        size.height - kerf,
    ]
    .map(in_mm)
}

/// A leading apostrophe keeps a spreadsheet from reading a name as a formula or a number. Some
/// split a line at semicolons whatever the quotes say, so a formula after one is disarmed as well.
fn as_text(name: &str) -> String {
    let is_active = |part: &str| {
        part.trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@', '\''])
    };
    let is_number = |part: &str| {
        part.contains(|c: char| c.is_ascii_digit())
            && part
                .chars()
                .all(|c| c.is_ascii_digit() || " .,:/-+eE%".contains(c))
    };
    let parts = name.split(';').map(|part| {
        if is_active(part) || (part == name && is_number(part)) {
            format!("'{part}")
        } else {
            part.into()
        }
    });
    parts.collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn names_stay_text() {
        let names = [
            "adc", "=1+1", " @x", "007", "1e5", "3-4", "a;=b", "2d_array",
        ];
        assert_eq!(
            names.map(as_text),
            [
                "adc", "'=1+1", "' @x", "'007", "'1e5", "'3-4", "a;'=b", "2d_array"
            ]
        );
    }
}
