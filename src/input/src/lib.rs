//! Reads job files, die tables and folders of layouts into a draft job.
//!
//! Files are accepted as people write them, in many encodings, spellings and units. Where a file
//! could mean two things, the reader never guesses: it reports a fault that says how to make the
//! meaning clear. Reading goes on after a fault, so that the user sees all of them at once.
//!
//! These words are used throughout:
//!
//! - A *setting* is a flag or keyword argument that overrides a key of the job.
//! - A *list* is a source of dies: the entries in a job file, a table, or a folder of layouts.
//! - A *bare* number is a length that is written without a unit.
//! - A *place* is where a message points the user to, such as `job.yaml:12` or `--edge`.

mod argument;
mod boxes;
mod collector;
mod earlier_run;
mod entry;
mod fixed_dies;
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
mod reticle;
mod schema;
pub mod stored;
mod table;
mod text;
pub mod vocabulary;
mod yaml;

pub use boxes::read_boxes;
pub use fixed_dies::StoredBlock;
pub use job::{JobSource, read_export, read_recut};
pub use places::Places;
pub use schema::schema;
pub use yaml::Setting;

use dicegrid_model::{Draft, Error, ErrorKind, Fault, Monitor, Result};
use reading::Reading;
use std::path::PathBuf;

/// A job that has passed validation, with a record of where its parts were written.
#[derive(Debug)]
pub struct Input {
    /// The job. It refers to its layouts by path, and they have not been measured yet.
    pub draft: Draft,
    /// The line or flag that set each of the job's fields.
    pub places: Places,
    /// The job file, the tables and the map that were read. A run must not overwrite them.
    pub files: Vec<PathBuf>,
    /// One fault for each file in a folder that would give a die the same name as another file
    /// does. The job must not be packed if there are any. Its layouts can still be read, so that
    /// their faults are reported together with these.
    pub clashes: Vec<Fault>,
}

/// Reads and validates a job. The settings override what the job says, and warnings go to the
/// monitor.
pub fn read(source: JobSource, settings: &[Setting], monitor: &dyn Monitor) -> Result<Input> {
    let mut reading = Reading::new(source.name(), monitor);
    let draft = job::read(source, settings, &mut reading)?;
    left_out::report(&draft, &mut reading);
    monitor.check_running()?;
    let Reading {
        mut faults,
        mut places,
        files,
        clashes,
        ..
    } = reading;
    places.note_layouts(&draft);
    // A fault among the places of several dies belongs to no single line.
    places.keys.insert("at".into(), places.job_name.clone());
    // Validation names fields, which are translated into the user's lines and flags.
    if let Err(invalid) = draft.validate() {
        // After other faults, a fault of `dies` as a whole is dropped: a list that could not be
        // read would otherwise be reported as empty too.
        let is_worth_reporting = |place: &str| faults.is_empty() || place != "dies";
        let invalid: Vec<_> = invalid
            .faults()
            .iter()
            .filter(|fault| is_worth_reporting(&fault.place))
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
