//! Tests of the readers on input as people write it. An untidy file must give the same job as a
//! clean one, and an ambiguous file must give a message.

mod job_files;
mod keys;
mod limits;
mod number_formats;
mod properties;
mod shuttles;
mod tables;
mod workbooks;

use dicegrid_input::Setting;
use dicegrid_model::{Draft, Monitor};
use std::sync::Mutex;

/// A monitor that collects the warnings.
#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Monitor for Warnings {
    fn warn(&self, warning: String) {
        self.0.lock().unwrap().push(warning);
    }
}

/// Writes a temporary file of this name and reads it. Returns the job and its warnings, or the
/// error's text.
fn read(
    name: &str,
    bytes: impl AsRef<[u8]>,
    settings: &[(&str, &str)],
) -> Result<(Draft, String), String> {
    let folder = tempfile::tempdir().unwrap();
    let warnings = Warnings::default();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let settings: Vec<_> = settings
        .iter()
        .map(|&(key, value)| Setting {
            origin: format!("--{key}"),
            key: key.into(),
            value: value.into(),
        })
        .collect();
    let path = folder.path().join(name);
    let input = dicegrid_input::read(dicegrid_input::JobSource::Path(&path), &settings, &warnings)
        .map_err(|error| error.to_string())?;
    Ok((input.draft, warnings.0.into_inner().unwrap().join("\n")))
}

/// Returns each die's name, its sides in nanometres, and its count.
fn sizes(draft: &Draft) -> Vec<(&str, i64, i64, u64)> {
    draft
        .dies
        .iter()
        .map(|die| {
            (
                die.name.as_str(),
                die.size.unwrap().width,
                die.size.unwrap().height,
                die.count,
            )
        })
        .collect()
}

/// Asserts that reading fails with a message that holds the file's name and all the causes.
#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, causes: &[&str]) {
    let error = read(name, bytes, &[]).map(|read| read.0.dies).unwrap_err();
    assert!(
        error.contains(name) && causes.iter().all(|cause| error.contains(cause)),
        "{causes:?} are not all in: {error}"
    );
}
