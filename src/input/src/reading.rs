//! What is gathered while one job is read, whatever its form.

use crate::entry::Entry;
use crate::length::{Length, Unit};
use crate::limits;
use crate::number::DecimalMark;
use crate::paths::name_after;
use crate::places::Places;
use crate::roster::Roster;
use crate::table::vocabulary::Field;
use dicegrid_model::{Fault, Layout, MICROMETRE, Monitor, Nm, Size, in_um, listed};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A bare side below this is more likely millimetres than micrometres.
pub const DOUBTFUL: Nm = 50 * MICROMETRE;

pub struct Reading<'a> {
    pub faults: Vec<Fault>,
    /// Faults that leave the job valid.
    pub clashes: Vec<Fault>,
    pub roster: Roster,
    pub left_out: LeftOut,
    pub places: Places,
    pub files: Vec<PathBuf>,
    pub options: ListOptions,
    pub table_options: TableOptions,
    pub monitor: &'a dyn Monitor,
    /// The dies with bare sides that are too small to be believed.
    doubtful: Vec<String>,
    /// The dies with such sides that took `units` against their header.
    rescaled: Vec<String>,
    rounded: Vec<String>,
}

/// What the user has said about how to read the list.
#[derive(Default)]
pub struct ListOptions {
    /// The unit of bare numbers.
    pub units: Option<Unit>,
    pub decimal: Option<DecimalMark>,
    pub sheet: Option<String>,
    /// Whether dies may turn that do not say.
    pub rotate: Option<bool>,
}

/// What the user has said about a die table's own words.
#[derive(Clone, Default)]
pub struct TableOptions {
    /// The title of each column that the user has named.
    pub columns: Vec<(Field, String)>,
    pub sizes: Vec<(String, Size)>,
}

/// What the parts of the list have left out so far.
#[derive(Default)]
pub struct LeftOut {
    pub rows: Vec<WithdrawnRow>,
    /// Each folder, with those of its entries that are no layouts.
    pub entries: Vec<(PathBuf, Vec<PathBuf>)>,
}

/// A table's row with a quantity of zero.
pub struct WithdrawnRow {
    pub place: String,
    pub name: Option<String>,
    pub layout: Option<Layout>,
}

impl<'a> Reading<'a> {
    pub fn new(path: &Path, monitor: &'a dyn Monitor) -> Self {
        let places = Places {
            whole: path.display().to_string(),
            ..Places::default()
        };
        Self {
            faults: Vec::new(),
            clashes: Vec::new(),
            roster: Roster::default(),
            left_out: LeftOut::default(),
            table_options: TableOptions::default(),
            places,
            files: Vec::new(),
            options: ListOptions::default(),
            monitor,
            doubtful: Vec::new(),
            rescaled: Vec::new(),
            rounded: Vec::new(),
        }
    }

    pub fn fault(&mut self, place: impl Display, message: impl Into<String>) {
        if !self.is_hopeless() {
            self.faults.push(Fault::new(place, message));
        }
    }

    pub fn is_hopeless(&self) -> bool {
        self.faults.len() >= limits::FAULTS
    }

    pub fn warn(&self, place: impl Display, message: impl Into<String>) {
        self.monitor.warn(Fault::new(place, message).to_string());
    }

    /// A die's side. `whose` names it, should there be something to say about it.
    pub fn side(&mut self, length: Length, header: Option<Unit>, whose: impl Fn() -> String) -> Nm {
        let mut unit = length
            .unit
            .or(header)
            .or(self.options.units)
            .unwrap_or(Unit::MICROMETRE);
        if length.unit.is_none() && (1..DOUBTFUL).contains(&length.in_nm(unit).0) {
            match self.options.units {
                None => self.doubtful.push(whose()),
                Some(settled) if settled > unit => {
                    unit = settled;
                    self.rescaled.push(whose());
                }
                Some(_) => {}
            }
        }
        let (side, is_exact) = length.in_nm(unit);
        self.rounded.extend((!is_exact).then(&whose));
        side
    }

    /// Says what there is to say about the sides of a whole list.
    pub fn close_list(&mut self, place: impl Display) {
        let [doubtful, rescaled, rounded] =
            [&mut self.doubtful, &mut self.rescaled, &mut self.rounded].map(|sides| {
                sides.dedup();
                listed(sides.drain(..))
            });
        let limit = in_um(DOUBTFUL);
        if !doubtful.is_empty() {
            let how = "Write the unit beside each (1.4mm), or say it with --units mm or --units \
                       um (`units` in a job file)";
            self.fault(
                &place,
                format!("bare sides under {limit} µm look like millimetres: {doubtful}. {how}"),
            );
        }
        if !rescaled.is_empty() {
            let message = format!(
                "bare sides under {limit} µm are read in the units you gave, the others as the \
                 header says: {rescaled}"
            );
            self.warn(&place, message);
        }
        if !rounded.is_empty() {
            self.warn(
                &place,
                format!("sides are rounded up to whole nanometres: {rounded}"),
            );
        }
    }

    /// Takes an entry that was written in this line of a job file.
    pub fn add_entry(&mut self, entry: Entry, line: u32) {
        self.add(entry, line, false);
    }

    /// Takes a table's row, or with the line 0 a folder's file.
    pub fn add_row(&mut self, entry: Entry, line: u32) {
        self.add(entry, line, true);
    }

    /// Takes a table's row whose quantity is zero.
    pub fn leave_out_row(&mut self, name: Option<String>, layout: Option<Layout>, line: u32) {
        self.left_out.rows.push(WithdrawnRow {
            place: self.places.in_list(&self.places.list, line),
            name: name.or_else(|| Some(name_after(&layout.as_ref()?.file))),
            layout,
        });
    }

    fn add(&mut self, mut entry: Entry, line: u32, is_row: bool) {
        let name = entry.name.get_or_insert_with(|| match &entry.file {
            Some(file) => name_after(file),
            None => format!("die_{}", self.roster.dies.len() + 1),
        });
        let name = name.clone();
        let has_quantity = entry.count.or(entry.order).is_some();
        let index = self.roster.complete(&mut entry, is_row);
        if let Some(lack) = entry.lack() {
            let place = self.places.in_list(&self.places.list, line);
            self.fault(place, format!("`{name}` has {lack}"));
        }
        self.places.note_die(index, line);
        self.roster
            .put(index, entry, has_quantity, self.options.rotate);
    }
}
