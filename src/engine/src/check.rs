//! The work of `dicegrid check`: it verifies a stored result, and reads the files beside it back.
//!
//! The packing goes through the model's checker. Each file must then be listed in `result.json`,
//! have the SHA-256 that is stated there, and pass its format's own verification.

use crate::disk::sha256;
use crate::formats::{FileName, WrittenFile, output_names_in};
use crate::outcome::{Outcome, RESULT};
use crate::stored;
use dicegrid_host::Registry;
use dicegrid_model::{Error, ErrorKind, Fault, Job, Monitor, Objective, Packing, Result, escaped};
use std::collections::BTreeSet;
use std::path::Path;

/// Verifies the result in a folder and all its files. A fault's place is a file's name without the
/// folder.
pub fn folder(folder: &Path, registry: &Registry, monitor: &dyn Monitor) -> Result<Outcome> {
    let outcome = stored::load(&folder.join(RESULT), RESULT)?;
    let in_result = |place: &str| match place {
        "" => RESULT.into(),
        place => format!("{RESULT}: {place}"),
    };
    packing(&outcome.job, &outcome.packing, registry, monitor)
        .map_err(|error| error.relocated(in_result))?;

    // Check unlisted files with dicegrid's names too, since they would mislead whoever receives the
    // folder.
    let present = output_names_in(folder).map_err(|error| Error::io("", error))?;
    let mut names = BTreeSet::from_iter(present.into_iter().filter(|name| name != RESULT));
    names.extend(outcome.files.iter().map(|file| file.name.clone()));

    let mut faults = Vec::new();
    for name in &names {
        let found = file_faults(&outcome, folder, name, monitor);
        monitor.check_running()?;
        faults.extend(found.into_iter().map(|message| Fault::new(name, message)));
    }
    Error::if_any(ErrorKind::Check, faults)?;
    Ok(outcome)
}

/// Verifies a stored packing. If its objective is not available, this warns and does not recompute
/// the goal.
pub fn packing(
    job: &Job,
    packing: &Packing,
    registry: &Registry,
    monitor: &dyn Monitor,
) -> Result<()> {
    let objective = registry.configure(&job.rules).ok();
    if objective.is_none() {
        let message = format!(
            "the objective `{}` is not at hand, so its goal is not verified; name its folder with \
             --plugin-dir",
            job.rules.objective
        );
        monitor.warn(escaped(&message));
    }
    let objective = objective.as_ref().map(|found| found as &dyn Objective);
    dicegrid_model::check::packing(job, packing, objective)
}

/// Lists what is wrong with one file: its name, its contents, and its entry in `result.json`.
fn file_faults(outcome: &Outcome, folder: &Path, name: &str, monitor: &dyn Monitor) -> Vec<String> {
    // A name that no format gives is never opened, since it could lead out of the folder.
    let Some(parsed) = FileName::parse(name) else {
        let cause =
            "result.json lists this file, but it is of no format that this dicegrid can verify";
        return vec![cause.into()];
    };
    let path = folder.join(name);
    let mut faults = if path.is_file() {
        content_faults(outcome, &parsed, &path, monitor)
    } else {
        vec!["the file is missing".into()]
    };
    match outcome.files.iter().find(|file| file.name == name) {
        None => {
            let cause = "result.json does not list this file, so it is left from another run";
            faults.push(cause.into());
        }
        Some(file)
            if path.is_file() && sha256(&path, monitor).ok().as_ref() != Some(&file.sha256) =>
        {
            let cause = "the file has changed since it was written: its SHA-256 is not the one in \
                         result.json";
            faults.push(cause.into());
        }
        Some(_) => {}
    }
    faults
}

/// Has a file's format verify it against the plate or wafer that its name refers to.
fn content_faults(
    outcome: &Outcome,
    name: &FileName,
    path: &Path,
    monitor: &dyn Monitor,
) -> Vec<String> {
    let Some(workpiece) = name.workpiece(outcome) else {
        return vec!["result.json has no such plate or wafer".into()];
    };
    let file = WrittenFile {
        path,
        extension: name.extension,
        files: &outcome.files,
        monitor,
    };
    let verdict = name.format.verify(workpiece, file);
    verdict.unwrap_or_else(|unreadable| vec![unreadable.to_string()])
}
