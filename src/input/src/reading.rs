//! The state that all readers share while one job is read, and the rules for dies that are the same
//! in job files and in tables.

use crate::collector::DieCollector;
use crate::entry::Entry;
use crate::length::{Length, Unit};
use crate::limits;
use crate::number::DecimalMark;
use crate::paths::die_name_for;
use crate::places::Places;
use crate::table::vocabulary::Field;
use dicegrid_model::{Fault, Layout, MICROMETRE, Monitor, Nm, Size, in_um, listed};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The shortest side that is believed without a unit. A smaller number was more likely meant in
/// millimetres than in micrometres.
pub const MIN_PLAUSIBLE_SIDE: Nm = 50 * MICROMETRE;

/// Everything that has been gathered so far from one job: dies, options, places and faults.
pub struct Reading<'a> {
    pub faults: Vec<Fault>,
    /// Faults for files in a folder that would give dies of the same name. They are kept apart
    /// because they do not stop the layouts from being read.
    pub clashes: Vec<Fault>,
    pub collector: DieCollector,
    pub left_out: LeftOut,
    pub places: Places,
    /// The job file, tables and map that have been read.
    pub files: Vec<PathBuf>,
    pub options: ListOptions,
    pub table_options: TableOptions,
    pub monitor: &'a dyn Monitor,
    /// The current list's dies with a bare side that is implausibly small.
    implausible: Vec<String>,
    /// The current list's dies with such a side that was read in `units`, not in its column's unit.
    rescaled: Vec<String>,
    /// The current list's dies with a side that was rounded to whole nanometres.
    rounded: Vec<String>,
}

/// The user's options for reading a list.
#[derive(Default)]
pub struct ListOptions {
    /// The unit of bare numbers.
    pub units: Option<Unit>,
    /// The decimal mark of ambiguous numbers such as `1,250`.
    pub decimal: Option<DecimalMark>,
    /// The name of the sheet to read from a workbook.
    pub sheet: Option<String>,
    /// Whether a die may turn if its own entry does not say.
    pub rotate: Option<bool>,
}

/// The user's options for reading a list of dies, which a table of boxes does not have.
#[derive(Clone, Default)]
pub struct TableOptions {
    /// The title of each column that the user has named.
    pub columns: Vec<(Field, String)>,
    /// The names that may stand in a size column, each with the size that it means.
    pub sizes: Vec<(String, Size)>,
    /// Whether the lists say where the dies lie.
    pub is_placed: bool,
    /// The cell of a reticle that places the dies.
    pub reticle_cell: Option<String>,
    /// The patterns of the cells on a reticle that are no dies.
    pub not_dies: Vec<String>,
}

/// The rows and files that the lists have left out so far.
#[derive(Default)]
pub struct LeftOut {
    pub rows: Vec<WithdrawnRow>,
    /// Each folder, with those of its entries that are not layouts.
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
            job_name: path.display().to_string(),
            ..Places::default()
        };
        Self {
            faults: Vec::new(),
            clashes: Vec::new(),
            collector: DieCollector::default(),
            left_out: LeftOut::default(),
            table_options: TableOptions::default(),
            places,
            files: Vec::new(),
            options: ListOptions::default(),
            monitor,
            implausible: Vec::new(),
            rescaled: Vec::new(),
            rounded: Vec::new(),
        }
    }

    /// Records a fault, unless the limit on their number is reached.
    pub fn fault(&mut self, place: impl Display, message: impl Into<String>) {
        if !self.has_too_many_faults() {
            self.faults.push(Fault::new(place, message));
        }
    }

    /// Whether the limit on faults is reached, so that reading should stop.
    pub fn has_too_many_faults(&self) -> bool {
        self.faults.len() >= limits::FAULTS
    }

    pub fn warn(&self, place: impl Display, message: impl Into<String>) {
        self.monitor.warn(Fault::new(place, message).to_string());
    }

    /// Converts a die's side to nanometres.
    ///
    /// The unit is the first that is given of the length's own, its column's (`header`), `units`
    /// and micrometres. An implausibly small bare side is an exception: it is read in `units` if
    /// that unit is larger, and is a fault if `units` is not given. Such sides and rounded ones are
    /// recorded for [`Self::report_sides`], under the name that `die_label` returns.
    pub fn side(
        &mut self,
        length: Length,
        header: Option<Unit>,
        die_label: impl Fn() -> String,
    ) -> Nm {
        let mut unit = length
            .unit
            .or(header)
            .or(self.options.units)
            .unwrap_or(Unit::MICROMETRE);
        if length.unit.is_none() && (1..MIN_PLAUSIBLE_SIDE).contains(&length.in_nm(unit).0) {
            match self.options.units {
                None => self.implausible.push(die_label()),
                Some(given) if given > unit => {
                    unit = given;
                    self.rescaled.push(die_label());
                }
                Some(_) => {}
            }
        }
        let (side, is_exact) = length.in_nm(unit);
        self.rounded.extend((!is_exact).then(&die_label));
        side
    }

    /// Reports the implausible, rescaled and rounded sides of the list that has just been read, in
    /// one message for each kind.
    pub fn report_sides(&mut self, place: impl Display) {
        let [implausible, rescaled, rounded] =
            [&mut self.implausible, &mut self.rescaled, &mut self.rounded].map(|sides| {
                sides.dedup();
                listed(sides.drain(..))
            });
        let limit = in_um(MIN_PLAUSIBLE_SIDE);
        if !implausible.is_empty() {
            let how = "Write the unit beside each (1.4mm), or say it with --units mm or --units \
                       um (`units` in a job file)";
            self.fault(
                &place,
                format!("bare sides under {limit} µm look like millimetres: {implausible}. {how}"),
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

    /// Adds a die that was written in this line of a job file.
    pub fn add_entry(&mut self, entry: Entry, line: u32) {
        self.add(entry, line, false);
    }

    /// Adds a die from a table's row, or from a folder's file if `line` is 0.
    pub fn add_row(&mut self, entry: Entry, line: u32) {
        self.add(entry, line, true);
    }

    /// Records a table's row whose quantity is zero, to be reported when all lists are read.
    pub fn leave_out_row(&mut self, name: Option<String>, layout: Option<Layout>, line: u32) {
        self.left_out.rows.push(WithdrawnRow {
            place: self.places.in_list(&self.places.line_prefix, line),
            name: name.or_else(|| Some(die_name_for(&layout.as_ref()?.file))),
            layout,
        });
    }

    /// Names the entry if it has no name, merges it with an earlier die of that name if there is
    /// one, and stores it.
    fn add(&mut self, mut entry: Entry, line: u32, is_row: bool) {
        let name = entry.name.get_or_insert_with(|| match &entry.file {
            Some(file) => die_name_for(file),
            None => format!("die_{}", self.collector.dies.len() + 1),
        });
        let name = name.clone();
        let has_quantity = entry.count.or(entry.order).is_some();
        let index = self.collector.complete(&mut entry, is_row);
        if let Some(contradiction) = entry.contradiction() {
            let place = self.places.in_list(&self.places.line_prefix, line);
            self.fault(place, format!("`{name}` has {contradiction}"));
        }
        self.places.note_die(index, line);
        self.collector
            .put(index, entry, has_quantity, self.options.rotate);
    }
}
