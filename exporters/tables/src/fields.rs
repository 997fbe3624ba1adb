//! Spells values as the fields of a table.

use dicegrid_model::{Addresses, Job, Placement, Point, Size, in_mm};

/// Returns the field that names the die of this index.
pub fn name(job: &Job, die: usize) -> String {
    let name = job.name_for_machines(die);
    match job.rules.handover.is_anonymous {
        true => name,
        false => as_text(&name),
    }
}

/// Returns the field that names the customer of the die of this index. It is empty if there is none.
pub fn customer(job: &Job, die: usize) -> String {
    as_text(job.dies[die].customer.as_deref().unwrap_or_default())
}

/// Returns x and y in millimetres.
pub fn point(Point { x, y }: Point) -> [String; 2] {
    [x, y].map(in_mm)
}

/// Returns the width and the height in millimetres.
pub fn size(Size { width, height }: Size) -> [String; 2] {
    [width, height].map(in_mm)
}

pub fn numbers<const N: usize>(numbers: [impl ToString; N]) -> [String; N] {
    numbers.map(|number| number.to_string())
}

/// Returns the column and the row of a copy's cell. Both are empty on a plate without a grid.
pub fn cell(addresses: &Addresses, placement: &Placement) -> [String; 2] {
    addresses
        .of_cell(placement)
        .map(numbers)
        .unwrap_or_default()
}

pub fn yes_or_no(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.into()
}

/// Escapes a name against CSV injection. A leading apostrophe keeps a spreadsheet from reading it
/// as a formula or a number. Some spreadsheets split a line at semicolons despite the quotes, so a
/// formula after a semicolon is escaped too.
pub fn as_text(name: &str) -> String {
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
