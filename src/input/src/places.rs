//! From a job's field to the line or flag that set it.

use dicegrid_model::{Draft, Error, Fault};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub struct Places {
    /// For a fault that lies nowhere in particular.
    pub(crate) whole: String,
    /// For a job that is no file: what stands in place of each line's number.
    pub(crate) subscripts: Vec<String>,
    /// By key in a job file, such as `wafer.edge`.
    pub(crate) keys: BTreeMap<String, String>,
    /// What comes before a line number in the list that is being read.
    pub(crate) list: String,
    /// The same for all lists so far, and for each die its list and line. 0 stands for no line.
    pub(crate) lists: Vec<String>,
    pub(crate) lines: Vec<(u32, u32)>,
    /// Layouts whose names look like fields, as `frame.gds` does. A fault there is the file's.
    pub(crate) lookalikes: BTreeSet<String>,
}

impl Places {
    /// Rewrites the places that are fields of the job.
    pub fn relocate(&self, error: Error) -> Error {
        error.relocated(|place| {
            let found = self
                .find(place)
                .filter(|_| !self.lookalikes.contains(place));
            found.unwrap_or_else(|| place.into())
        })
    }

    pub(crate) fn in_job(&self, line: u32) -> String {
        self.in_list(&format!("{}:", self.whole), line)
    }

    pub(crate) fn in_list(&self, list: &str, line: u32) -> String {
        let is_job = list.strip_suffix(':') == Some(&self.whole);
        let subscript = self.subscripts.get((line as usize).wrapping_sub(1));
        match subscript.filter(|_| is_job) {
            Some(subscript) => subscript.clone(),
            None if line == 0 => list.into(),
            None => format!("{list}{line}"),
        }
    }

    /// Without an index, it is a new die.
    pub(crate) fn note_die(&mut self, index: Option<usize>, line: u32) {
        if self.lists.last() != Some(&self.list) {
            self.lists.push(self.list.clone());
        }
        let place = (self.lists.len() as u32 - 1, line);
        match index {
            Some(index) => self.lines[index] = place,
            None => self.lines.push(place),
        }
    }

    pub(crate) fn note_layouts(&mut self, draft: &Draft) {
        let files = draft.files().map(|(file, _)| file);
        self.lookalikes = files
            .filter(|file| self.find(file).is_some())
            .cloned()
            .collect();
    }

    /// A fault that lies in no field is placed in the job as a whole.
    pub fn locate(&self, fault: &Fault) -> Fault {
        Fault::new(
            self.find(&fault.place)
                .unwrap_or_else(|| self.whole.clone()),
            &fault.message,
        )
    }

    /// Where the die of this index was last written.
    pub(crate) fn of_die(&self, index: usize) -> Option<String> {
        let (list, line) = *self.lines.get(index)?;
        Some(self.in_list(&self.lists[list as usize], line))
    }

    fn find(&self, field: &str) -> Option<String> {
        if let Some((index, _)) = field
            .strip_prefix("dies[")
            .and_then(|rest| rest.split_once(']'))
        {
            return self.of_die(index.parse().ok()?);
        }
        let key = field
            .trim_start_matches("search.")
            .trim_start_matches("mask.");
        let stems = [
            Some(key),
            key.strip_suffix("_nm"),
            key.strip_suffix("_fm"),
            key.strip_suffix("_s"),
            key.split(['.', '[']).next(),
        ];
        stems
            .into_iter()
            .flatten()
            .find_map(|key| self.keys.get(key).cloned())
    }
}
