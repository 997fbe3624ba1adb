//! Reports the rows and files that a list leaves out.
//!
//! Another part of the list may bring them in again. So they are reported only once the whole
//! list is read, and no warning contradicts the job.

use crate::paths::{file_name, name_after};
use crate::reading::{LeftOut, Reading, WithdrawnRow};
use crate::roster::Roster;
use dicegrid_model::{Draft, Layout, listed};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

/// Warns of all that the finished list still leaves out.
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
    let dies = DieIndex::of(draft, &reading.roster);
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
        if reading.roster.states_quantity(index) {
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

/// Finds the index of the job's die that a row may mean.
#[derive(Default)]
struct DieIndex<'a> {
    by_name: HashMap<&'a str, usize>,
    /// These two hold only the dies that nobody has given a quantity, such as a folder's.
    by_layout: HashMap<(PathBuf, Option<String>), usize>,
    by_rough_name: HashMap<String, usize>,
}

impl<'a> DieIndex<'a> {
    fn of(draft: &'a Draft, roster: &Roster) -> Self {
        let mut dies = Self::default();
        for (index, die) in draft.dies.iter().enumerate() {
            dies.by_name.insert(&die.name, index);
            if !roster.states_quantity(index) {
                dies.by_rough_name.insert(rough_name(&die.name), index);
                if let Some(layout) = die.layout.as_ref().and_then(file_and_cell) {
                    dies.by_layout.insert(layout, index);
                }
            }
        }
        dies
    }

    fn same_as(&self, row: &WithdrawnRow) -> Option<usize> {
        let named = || self.by_name.get(row.name.as_deref()?);
        let drawn = || {
            let (file, cell) = file_and_cell(row.layout.as_ref()?)?;
            let of_that_cell = self.by_layout.get(&(file.clone(), cell));
            of_that_cell.or_else(|| self.by_layout.get(&(file, None)))
        };
        named().or_else(drawn).copied()
    }

    fn named_like(&self, row: &WithdrawnRow) -> Option<usize> {
        let name = rough_name(row.name.as_deref()?);
        self.by_rough_name.get(&name).copied()
    }
}

fn file_and_cell(layout: &Layout) -> Option<(PathBuf, Option<String>)> {
    let file = Path::new(&layout.file).canonicalize().ok()?;
    Some((file, layout.cell.clone()))
}

/// A name without its case, and without a file's extension.
fn rough_name(name: &str) -> String {
    name_after(name).to_lowercase()
}

/// Warns of the entries of folders that are no layouts. Those that the job names itself, such as
/// a table or a subfolder, are not left out.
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
        let names = listed(entries.iter().filter(is_unused).map(|it| file_name(it)));
        if !names.is_empty() {
            let message =
                format!("these are no layouts, or only backups, and are left out: {names}");
            reading.warn(folder.display(), message);
        }
    }
}
