//! The names by which a report calls a job's layout files.

use crate::Job;
use std::collections::{BTreeMap, BTreeSet, HashMap};

impl Job {
    /// Returns the end of each file's path, by the file's label. A report is sent to others, so it shows
    /// only the file's name, and folders only where two paths would read alike.
    pub fn short_file_names(&self) -> BTreeMap<&str, String> {
        let labels = BTreeSet::from_iter(self.files().map(|(label, _)| label.as_str()));
        let mut owners_of_ending: HashMap<String, usize> = HashMap::new();
        for ending in labels.iter().flat_map(|label| endings(label)) {
            *owners_of_ending.entry(ending).or_default() += 1;
        }
        let short_name = |label| {
            let mut endings = endings(label);
            let unique = endings.iter().position(|it| owners_of_ending[it] == 1);
            endings.truncate(unique.map_or(usize::MAX, |index| index + 1));
            (label, endings.pop().unwrap_or_default())
        };
        labels.into_iter().map(short_name).collect()
    }
}

/// Lists the ends of a path, from its last part to all of them. Steps up to a parent are no parts.
fn endings(path: &str) -> Vec<String> {
    let parts = Vec::from_iter(path.split('/').filter(|&part| part != ".."));
    let starts = (0..parts.len()).rev();
    starts.map(|start| parts[start..].join("/")).collect()
}
