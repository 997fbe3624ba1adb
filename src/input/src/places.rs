//! Translates the name of a job's field into the line or flag that set it.
//!
//! Validation and later stages know only the model, so they place a fault at a field such as
//! `dies[3].width`. The user needs a place such as `list.csv:5`.

use dicegrid_model::{Draft, Error, Fault};
use std::collections::{BTreeMap, BTreeSet};

/// A record of where each key and each die of a job was written.
#[derive(Debug, Default)]
pub struct Places {
    /// The job's name in messages. It is also the place of a fault that belongs to no field.
    pub(crate) job_name: String,
    /// For a job that a program has built, the place to show for each line number from 1 on, such
    /// as `job["dies"][2]`. It is empty for a file.
    pub(crate) subscripts: Vec<String>,
    /// The place of each key that was given, by its path, such as `wafer.edge`.
    pub(crate) keys: BTreeMap<String, String>,
    /// The text that precedes a line number in the list that is being read, such as `list.csv:`.
    pub(crate) line_prefix: String,
    /// The line prefixes of the lists that have given dies so far.
    pub(crate) line_prefixes: Vec<String>,
    /// For each die, an index into `line_prefixes` and a line number, which is 0 if it has none.
    pub(crate) die_lines: Vec<(u32, u32)>,
    /// The paths of layouts that look like fields, as `frame.gds` does. A fault at such a place is
    /// about the file, and is not translated.
    pub(crate) field_like_paths: BTreeSet<String>,
}

impl Places {
    /// Translates those places of an error that are fields of the job, and leaves the others.
    pub fn relocate(&self, error: Error) -> Error {
        error.relocated(|place| {
            let found = self
                .find(place)
                .filter(|_| !self.field_like_paths.contains(place));
            found.unwrap_or_else(|| place.into())
        })
    }

    /// Returns the place of a line of the job.
    pub(crate) fn in_job(&self, line: u32) -> String {
        self.in_list(&format!("{}:", self.job_name), line)
    }

    /// Returns the place of a line in the list with this line prefix. Line 0 is the list as a
    /// whole.
    pub(crate) fn in_list(&self, line_prefix: &str, line: u32) -> String {
        let is_job = line_prefix.strip_suffix(':') == Some(&self.job_name);
        let subscript = self.subscripts.get((line as usize).wrapping_sub(1));
        match subscript.filter(|_| is_job) {
            Some(subscript) => subscript.clone(),
            None if line == 0 => line_prefix.into(),
            None => format!("{line_prefix}{line}"),
        }
    }

    /// Records that a die was written in this line of the current list. `index` is that of an
    /// earlier die, or `None` for a new one.
    pub(crate) fn note_die(&mut self, index: Option<usize>, line: u32) {
        if self.line_prefixes.last() != Some(&self.line_prefix) {
            self.line_prefixes.push(self.line_prefix.clone());
        }
        let place = (self.line_prefixes.len() as u32 - 1, line);
        match index {
            Some(index) => self.die_lines[index] = place,
            None => self.die_lines.push(place),
        }
    }

    /// Records which of the job's layout paths could be mistaken for fields.
    pub(crate) fn note_layouts(&mut self, draft: &Draft) {
        let files = draft.files().map(|(file, _)| file);
        self.field_like_paths = files
            .filter(|file| self.find(file).is_some())
            .cloned()
            .collect();
    }

    /// Translates a fault's place. A fault at no known field is placed at the job as a whole.
    pub fn locate(&self, fault: &Fault) -> Fault {
        Fault::new(
            self.find(&fault.place)
                .unwrap_or_else(|| self.job_name.clone()),
            &fault.message,
        )
    }

    /// Returns the place where the die of this index was last written.
    pub(crate) fn of_die(&self, index: usize) -> Option<String> {
        let (prefix_index, line) = *self.die_lines.get(index)?;
        Some(self.in_list(&self.line_prefixes[prefix_index as usize], line))
    }

    /// Returns the place of a field, if the user has set it.
    fn find(&self, field: &str) -> Option<String> {
        if let Some((index, _)) = field
            .strip_prefix("dies[")
            .and_then(|rest| rest.split_once(']'))
        {
            return self.of_die(index.parse().ok()?);
        }
        // The model groups some keys and adds a unit to others, and the job file does neither. As a
        // last resort, use the top-level key that the field is in.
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
