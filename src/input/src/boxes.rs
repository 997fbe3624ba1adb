//! Reads a table of boxes, which are like dies but may have more than two sides.

use crate::job;
use crate::length::Unit;
use crate::reading::Reading;
use crate::table::Table;
use crate::table::vocabulary::{COUNT, Field, NAME, ROTATE, UNIT, Vocabulary};
use crate::yaml::Setting;
use dicegrid_model::check::boxes::BoxKind;
use dicegrid_model::{Error, ErrorKind, Monitor, Result, grouped, limits};
use std::{collections::HashSet, path::Path};

/// The column titles that a table of boxes may have.
const BOXES: Vocabulary = &[
    (Field::Name, NAME),
    (Field::Name, "box id item"),
    (Field::Side(0), "width w x sizex side1 size1 dim1 d1 x1"),
    (Field::Side(1), "height h y sizey side2 size2 dim2 d2 x2"),
    (Field::Side(2), "depth d z sizez side3 size3 dim3 d3 x3"),
    (Field::Side(3), "length l side4 size4 dim4 d4 x4"),
    (Field::Side(4), "side5 size5 dim5 d5 x5"),
    (Field::Side(5), "side6 size6 dim6 d6 x6"),
    (Field::Side(6), "side7 size7 dim7 d7 x7"),
    (Field::Size, "size dimensions sides"),
    (Field::Unit, UNIT),
    (Field::Count, COUNT),
    (Field::Rotate, ROTATE),
];

/// Reads and checks the table of boxes at `path`. Only the settings `units`, `decimal`, `sheet` and
/// `rotate` have an effect.
pub fn read_boxes(
    path: &Path,
    settings: &[Setting],
    monitor: &dyn Monitor,
) -> Result<Vec<BoxKind>> {
    let mut reading = Reading::new(path, monitor);
    let forced_turning = job::read_list_settings(settings, &mut reading);
    let table = Table::open(path, BOXES, &mut reading)?;
    let mut kinds = Vec::<BoxKind>::new();
    let mut names = HashSet::new();
    table.for_each_entry(&mut reading, |row, reading| {
        let faults = reading.faults.len();
        // Gather the sides in nanometres. An empty cell gives 0, which is refused below.
        let mut sides = Vec::new();
        for column in table
            .header
            .columns
            .iter()
            .filter(|column| column.field.gives_size())
        {
            let unit = column
                .unit
                .or(reading.options.units)
                .unwrap_or(Unit::MICROMETRE);
            let lengths = table.value(row, column.field, reading, Vec::new(), Table::sides);
            sides.extend(lengths.map_or(vec![0], |lengths| {
                lengths.iter().map(|length| length.in_nm(unit).0).collect()
            }));
        }
        let name = table
            .text(row, Field::Name)
            .unwrap_or_else(|| format!("box_{}", kinds.len() + 1));
        let count = table
            .value(row, Field::Count, reading, 1, Table::whole)
            .unwrap_or(1);
        let may_turn = forced_turning
            .or(table.value(row, Field::Rotate, reading, false, Table::yes_or_no))
            .unwrap_or(true);
        // A row with an unreadable cell is not checked further, since its values are placeholders.
        if reading.faults.len() > faults {
            return false;
        }
        let kind = BoxKind {
            name,
            sides,
            count,
            may_turn,
        };
        let is_new = |name: &String| names.insert(name.clone());
        match fault_of(&kind, kinds.first(), is_new) {
            None => kinds.push(kind),
            Some(cause) => {
                let place = format!("{}{}", reading.places.line_prefix, row.line);
                reading.fault(place, format!("`{}` {cause}", kind.name));
            }
        }
        true
    });
    Error::if_any(ErrorKind::Input, reading.faults)?;
    match kinds.iter().map(|kind| kind.count).sum() {
        0 => Err(Error::input(path.display(), "the list of boxes is empty")),
        1..=limits::DIES => Ok(kinds),
        boxes => Err(Error::input(
            path.display(),
            format!(
                "{} boxes are over the limit of {}",
                grouped(boxes),
                grouped(limits::DIES)
            ),
        )),
    }
}

/// Returns what is wrong with a kind of box, if anything, as the end of a sentence that starts with
/// its name. `first` is the table's first box, and `is_new` tells whether a name is unused.
fn fault_of(
    kind: &BoxKind,
    first: Option<&BoxKind>,
    is_new: impl FnOnce(&String) -> bool,
) -> Option<String> {
    let is_in_range = |side: &i64| (1..=limits::PLATE_SIDE).contains(side);
    if kind.sides.len() > limits::DIMENSIONS {
        Some(format!(
            "has over the limit of {} sides",
            limits::DIMENSIONS
        ))
    } else if first.is_some_and(|first| first.sides.len() != kind.sides.len()) {
        Some("has another number of sides than the first box".into())
    } else if !kind.sides.iter().all(is_in_range) {
        Some("has a side that is missing, zero, negative or over 1 km".into())
    } else if !(1..=limits::DIES).contains(&kind.count) {
        Some(format!("needs a count from 1 to {}", grouped(limits::DIES)))
    } else if !is_new(&kind.name) {
        Some("is a name that is used twice".into())
    } else {
        None
    }
}
