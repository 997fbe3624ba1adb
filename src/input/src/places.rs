//! From a job's field to the line or flag that set it.

use dicegrid_model::{Draft, Error, Fault};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Debug, Default)]
pub struct Places {
    /// For a fault that lies nowhere in particular.
    pub(crate) whole: String,
    /// By key in a job file, such as `wafer.edge`.
    pub(crate) keys: BTreeMap<String, String>,
    /// What comes before a die's line number, and those numbers. 0 stands for no line.
    pub(crate) list: String,
    pub(crate) lines: Vec<u32>,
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

    pub(crate) fn note_layouts(&mut self, draft: &Draft) {
        let files = draft.layouts().map(|layout| &layout.file);
        self.lookalikes = files
            .filter(|file| self.find(file).is_some())
            .cloned()
            .collect();
    }

    pub(crate) fn locate(&self, fault: &Fault) -> Fault {
        Fault::new(
            self.find(&fault.place)
                .unwrap_or_else(|| self.whole.clone()),
            &fault.message,
        )
    }

    fn find(&self, field: &str) -> Option<String> {
        if let Some((index, _)) = field
            .strip_prefix("dies[")
            .and_then(|rest| rest.split_once(']'))
        {
            let line = *self.lines.get(index.parse::<usize>().ok()?)?;
            return Some(if line == 0 {
                self.list.clone()
            } else {
                format!("{}{line}", self.list)
            });
        }
        let key = field
            .trim_start_matches("search.")
            .trim_start_matches("mask.");
        let stems = [
            Some(key),
            key.strip_suffix("_nm"),
            key.strip_suffix("_s"),
            key.split(['.', '[']).next(),
        ];
        stems
            .into_iter()
            .flatten()
            .find_map(|key| self.keys.get(key).cloned())
    }
}
