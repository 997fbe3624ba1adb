//! Writes and verifies the pick list, which has every good chip of a wafer as a line of CSV.
//! Positions are those of centres, measured from the wafer's centre.

use dicegrid_model::{Point, Rect, Size, Workpiece, in_mm};
use std::{io, io::Write};

/// The columns. They describe first the die, and then the chip that the saw leaves around it.
/// `at_rim` says whether the wafer's rim takes a part of that chip away.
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
/// The numbers of columns that the lists of earlier releases have.
const EARLIER_COLUMNS: [usize; 2] = [8, 12];

/// Writes the list. It starts with a byte order mark, without which Excel misreads UTF-8.
pub fn write(workpiece: Workpiece, mut out: impl Write) -> io::Result<()> {
    out.write_all("\u{feff}".as_bytes())?;
    let mut table = csv::Writer::from_writer(out);
    table.write_record(HEADER)?;
    rows(workpiece).try_for_each(|row| table.write_record(row))?;
    table.flush()
}

/// Compares a pick list with the wafer's chips, and returns the first fault.
pub fn verify(list: impl io::Read, workpiece: Workpiece) -> Option<String> {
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
    for (row, line) in rows(workpiece).zip(2..) {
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

/// Lists the fields of one line for each good chip of a wafer.
fn rows(workpiece: Workpiece) -> impl Iterator<Item = Vec<String>> {
    let job = workpiece.job;
    let silicon = (workpiece.shot_map).map(|map| map.wafer.without_exclusions());
    let half_kerf = Point::new(job.rules.kerf() / 2, job.rules.kerf() / 2);
    let yes_or_no = |is: bool| if is { "yes" } else { "no" }.to_owned();
    workpiece.good_chips().map(move |chip| {
        let shot_number = chip.shot.map_or(1, |index| index + 1);
        let name = as_text(&job.dies[chip.placement.die].name);
        let mut row = vec![name, shot_number.to_string()];
        row.extend(centre_and_size(chip.outline, chip.outline.size()));
        row.extend([chip.placement.turned, chip.placement.spare].map(yes_or_no));
        row.extend(centre_and_size(chip.piece, chip.size));
        let sawn = Rect::between(chip.piece.min + half_kerf, chip.piece.max - half_kerf);
        let is_at_rim = silicon.as_ref().is_some_and(|wafer| !wafer.holds(sawn));
        row.push(yes_or_no(is_at_rim));
        row
    })
}

/// The x and y of a rectangle's centre, and then a width and a height, in millimetres.
fn centre_and_size(rect: Rect, Size { width, height }: Size) -> [String; 4] {
    let x = rect.min.x + rect.size().width / 2;
    let y = rect.min.y + rect.size().height / 2;
    [x, y, width, height].map(in_mm)
}

/// Escapes a name against CSV injection. A leading apostrophe keeps a spreadsheet from reading it
/// as a formula or a number. Some spreadsheets split a line at semicolons despite the quotes, so a
/// formula after a semicolon is escaped too.
fn as_text(name: &str) -> String {
    let needs_escape = |part: &str| {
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
        if needs_escape(part) || (part == name && is_number(part)) {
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
