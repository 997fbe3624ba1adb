//! Reports the table rows and the files in folders that were left out of the job.
//!
//! A job may have several lists, and one may bring in what another leaves out. So nothing is
//! reported until all are read, and no warning contradicts the job.

use crate::collector::DieCollector;
use crate::paths::{die_name_for, file_name};
use crate::reading::{LeftOut, Reading, WithdrawnRow};
use dicegrid_layout::naming;
use dicegrid_model::{Draft, Layout, listed};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// Reports everything that is still left out now that all lists are read.
pub fn report(draft: &Draft, reading: &mut Reading) {
    let LeftOut { rows, entries } = std::mem::take(&mut reading.left_out);
    if !rows.is_empty() {
        report_rows(rows, draft, reading);
    }
    if !entries.is_empty() {
        report_entries(entries, draft, reading);
    }
}

/// Reports each row with a quantity of zero. It is an error if the die comes back without a
/// quantity, as happens when a customer has withdrawn and still has a file in the folder.
fn report_rows(rows: Vec<WithdrawnRow>, draft: &Draft, reading: &mut Reading) {
    let dies = DieIndex::of(draft, &reading.collector);
    for row in rows {
        let whose = row.name.as_ref().map(|name| format!(" of `{name}`"));
        let statement = format!("the quantity{} is zero", whose.unwrap_or_default());
        let Some(index) = dies.same_as(&row) else {
            let mut message = format!("{statement}, so this row is left out");
            if let Some(index) = dies.named_like(&row) {
                let name = &draft.dies[index].name;
                let source = reading.places.of_die(index).unwrap_or_default();
                message += &format!("; `{name}` of {source} counts as another die, and is packed");
            }
            reading.warn(row.place, message);
            continue;
        };
        if reading.collector.states_quantity(index) {
            let message =
                format!("{statement} here, but another entry gives it one, and that counts");
            reading.warn(row.place, message);
        } else {
            let source = reading.places.of_die(index).unwrap_or_default();
            let cause = format!(
                "{statement}, but {source} brings the die in again; take it out there too, or give \
                 it a quantity"
            );
            reading.fault(row.place, cause);
        }
    }
}

/// An index of the job's dies, for finding the one that a left-out row refers to.
#[derive(Default)]
struct DieIndex<'a> {
    by_name: HashMap<&'a str, usize>,
    /// The dies without a stated quantity, such as a folder's, by canonical path and cell.
    by_layout: HashMap<(PathBuf, Option<String>), usize>,
    /// The dies without a stated quantity, by [`normalized_name`].
    by_normalized_name: HashMap<String, usize>,
}

impl<'a> DieIndex<'a> {
    fn of(draft: &'a Draft, collector: &DieCollector) -> Self {
        let mut dies = Self::default();
        for (index, die) in draft.dies.iter().enumerate() {
            dies.by_name.insert(&die.name, index);
            if !collector.states_quantity(index) {
                dies.by_normalized_name
                    .insert(normalized_name(&die.name), index);
                if let Some(layout) = die.layout.as_ref().and_then(file_and_cell) {
                    dies.by_layout.insert(layout, index);
                }
            }
        }
        dies
    }

    /// Finds the die that has the row's name, or else the row's layout.
    fn same_as(&self, row: &WithdrawnRow) -> Option<usize> {
        let by_name = || self.by_name.get(row.name.as_deref()?);
        let by_layout = || {
            let (file, cell) = file_and_cell(row.layout.as_ref()?)?;
            let of_that_cell = self.by_layout.get(&(file.clone(), cell));
            of_that_cell.or_else(|| self.by_layout.get(&(file, None)))
        };
        by_name().or_else(by_layout).copied()
    }

    /// Finds a die whose name differs from the row's at most in case, folder and file extension.
    fn named_like(&self, row: &WithdrawnRow) -> Option<usize> {
        let name = normalized_name(row.name.as_deref()?);
        self.by_normalized_name.get(&name).copied()
    }
}

fn file_and_cell(layout: &Layout) -> Option<(PathBuf, Option<String>)> {
    let file = Path::new(&layout.file).canonicalize().ok()?;
    Some((file, layout.cell.clone()))
}

/// Returns a name in lower case, without a file's folder and extension.
fn normalized_name(name: &str) -> String {
    die_name_for(name).to_lowercase()
}

/// Warns of the entries of folders that are not layouts. An entry that the job uses in another way,
/// such as a table or a subfolder with layouts, is not mentioned.
fn report_entries(folders: Vec<(PathBuf, Vec<PathBuf>)>, draft: &Draft, reading: &Reading) {
    let layouts = HashSet::<&String>::from_iter(draft.files().map(|(file, _)| file));
    let layouts = layouts.into_iter().map(Path::new);
    let files = layouts.chain(reading.files.iter().map(PathBuf::as_path));
    let mut used = HashSet::new();
    for file in files.filter_map(|file| file.canonicalize().ok()) {
        used.extend(file.ancestors().map(Path::to_owned));
    }
    let is_unused = |entry: &&PathBuf| !entry.canonicalize().is_ok_and(|it| used.contains(&it));
    for (folder, entries) in folders {
        let names = entries.iter().filter(is_unused).map(|it| file_name(it));
        let (parts, others): (Vec<_>, _) = names.partition(|it| naming::is_part_of_split_zip(it));
        for (names, what) in [
            (
                others,
                "these are no layouts, or only backups, and are left out",
            ),
            (
                parts,
                "these are parts of a split zip archive, and are left out until it is joined",
            ),
        ] {
            if !names.is_empty() {
                reading.warn(folder.display(), format!("{what}: {}", listed(names)));
            }
        }
    }
}
