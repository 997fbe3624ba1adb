//! Job files, die tables and folders of layouts, read into the model.
//!
//! An ordinary file gives the same job as a clean one. An ambiguous one gives a question, never a
//! guess.

mod argument;
mod boxes;
mod entry;
mod fixed;
mod folder;
mod job;
pub mod keys;
mod left_out;
mod length;
pub mod limits;
mod number;
mod paths;
mod places;
mod reading;
mod roster;
mod schema;
pub mod stored;
mod table;
mod text;
mod yaml;

pub use boxes::read_boxes;
pub use job::JobSource;
pub use places::Places;
pub use schema::schema;
pub use yaml::Setting;

use dicegrid_model::{Draft, Error, ErrorKind, Fault, Monitor, Result};
use reading::Reading;
use std::path::PathBuf;

/// A valid job, and where its parts were written.
#[derive(Debug)]
pub struct Input {
    /// Its layouts' files are paths.
    pub draft: Draft,
    pub places: Places,
    /// The job file, the table and the map, which a run must not overwrite.
    pub files: Vec<PathBuf>,
    /// Files that would be dies of one name. The job must not be packed if there are any, but its
    /// layouts can be read, so that all faults are told at once.
    pub clashes: Vec<Fault>,
}

/// The settings override what the job says.
pub fn read(source: JobSource, settings: &[Setting], monitor: &dyn Monitor) -> Result<Input> {
    let mut reading = Reading::new(source.name(), monitor);
    let draft = job::read(source, settings, &mut reading)?;
    left_out::report(&draft, &mut reading);
    monitor.go_on()?;
    let Reading {
        mut faults,
        mut places,
        files,
        clashes,
        ..
    } = reading;
    places.note_layouts(&draft);
    if let Err(invalid) = draft.validate() {
        // A list that could not be read is not also empty.
        let is_news = |place: &str| faults.is_empty() || place != "dies";
        let invalid: Vec<_> = invalid
            .faults()
            .iter()
            .filter(|fault| is_news(&fault.place))
            .map(|fault| places.locate(fault))
            .collect();
        faults.extend(invalid);
    }
    if !faults.is_empty() {
        faults.extend(clashes.iter().cloned());
    }
    Error::if_any(ErrorKind::Input, faults).map(|()| Input {
        draft,
        clashes,
        places,
        files,
    })
}
