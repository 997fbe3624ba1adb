//! The work of `dicegrid check`: it verifies a stored result, and reads the files beside it back.
//!
//! The packing goes through the model's checker. Each file must then be listed in `result.json`,
//! have the SHA-256 that is stated there, and pass its format's own verification.

use crate::disk::sha256;
use crate::formats::{FileName, Formats, WrittenFile, output_names_in};
use crate::outcome::{Outcome, RESULT};
use crate::stored;
use dicegrid_host::Registry;
use dicegrid_model::{Error, ErrorKind, Fault, Job, Monitor, Objective, Packing, Result, escaped};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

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

    let faults = file_faults(&outcome, folder, monitor)?;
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

/// Lists what is wrong with the files, in the order of their names.
fn file_faults(outcome: &Outcome, folder: &Path, monitor: &dyn Monitor) -> Result<Vec<Fault>> {
    let paths = paths_to_check(outcome, folder)?;
    let mut faults = Vec::new();

    // Have each format verify its files. A name that no format gives is never opened, since it could
    // lead out of the folder.
    let shown = outcome.job.as_shown();
    let mut present = Vec::new();
    let mut by_format: HashMap<&str, Vec<WrittenFile>> = HashMap::new();
    for (name, path) in &paths {
        let Some(parsed) = FileName::parse(name) else {
            let cause =
                "result.json lists this file, but it is of no format that this dicegrid can verify";
            faults.push(Fault::new(name, cause));
            continue;
        };
        if !path.is_file() {
            faults.push(Fault::new(name, "the file is missing"));
            continue;
        }
        present.push((name, path));
        let job = if parsed.format.sees_names() {
            &outcome.job
        } else {
            &shown
        };
        let Some(workpiece) = parsed.workpiece(job, &outcome.packing) else {
            faults.push(Fault::new(name, "result.json has no such plate or wafer"));
            continue;
        };
        let of_format = by_format.entry(parsed.format.name()).or_default();
        of_format.push(WrittenFile {
            name,
            path,
            workpiece,
            extension: parsed.extension,
            files: &outcome.files,
            monitor,
        });
    }
    for format in Formats::all().iter() {
        let Some(files) = by_format.get(format.name()) else {
            continue;
        };
        for (file, verdict) in files.iter().zip(format.verify(files)) {
            let causes = verdict.unwrap_or_else(|unreadable| vec![unreadable.to_string()]);
            faults.extend(causes.into_iter().map(|cause| Fault::new(file.name, cause)));
        }
        monitor.check_running()?;
    }

    faults.extend(listing_faults(outcome, present, monitor));
    monitor.check_running()?;
    faults.sort_by(|a, b| a.place.cmp(&b.place));
    Ok(faults)
}

/// Finds the path of each file that the result lists, and of each other one with a name of
/// dicegrid's, since that would mislead whoever receives the folder.
fn paths_to_check(outcome: &Outcome, folder: &Path) -> Result<BTreeMap<String, PathBuf>> {
    // A user's own script may well write a `shipping.csv`. So the names of a format that has to be
    // asked for count only if the result has that format, and those for `masks` only if it has any.
    let written = Formats::among(&outcome.files);
    let is_ours = |name: &String| {
        FileName::parse(name).is_some_and(|name| match name.format {
            _ if name.needs_layer_masks() => !outcome.job.rules.mask.layer_masks.is_empty(),
            format => format.is_usual() || format.mask().is_some() || written.has(format),
        })
    };
    let present = output_names_in(folder).map_err(|error| Error::io("", error))?;
    let listed = outcome.files.iter().map(|file| file.name.clone());
    let names = present.into_iter().filter(is_ours).chain(listed);
    Ok(names
        .map(|name| (name.clone(), folder.join(name)))
        .collect())
}

/// Finds the files among those present that `result.json` does not list, or lists with another SHA-256.
fn listing_faults(
    outcome: &Outcome,
    present: Vec<(&String, &PathBuf)>,
    monitor: &dyn Monitor,
) -> Vec<Fault> {
    let hashes: HashMap<_, _> = outcome
        .files
        .iter()
        .map(|it| (&it.name, &it.sha256))
        .collect();
    let fault = |(name, path): (&String, &PathBuf)| {
        let cause = match hashes.get(name) {
            None => "result.json does not list this file, so it is left from another run",
            Some(&hash) if sha256(path, monitor).ok().as_ref() == Some(hash) => return None,
            Some(_) => {
                "the file has changed since it was written: its SHA-256 is not the one in \
                 result.json"
            }
        };
        Some(Fault::new(name, cause))
    };
    present.into_iter().filter_map(fault).collect()
}
