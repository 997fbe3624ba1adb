//! Verifies a result, and reads the files beside it back.

use crate::disk::sha256;
use crate::files::{RESULT, parse_name};
use crate::{Outcome, load};
use dicegrid_cut_program::Program;
use dicegrid_gdsii::{Hashes, Subject};
use dicegrid_host::Registry;
use dicegrid_layout::Source;
use dicegrid_model::{Error, ErrorKind, Fault, Job, Monitor, Objective, Packing, Progress, Result};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{fs, path::Path};

/// What was verified.
#[derive(Clone, Debug)]
pub struct Checked {
    pub dies: u64,
    /// `result.json` too.
    pub files: u64,
}

/// Faults are placed by the files' names alone.
pub fn check(folder: &Path, registry: &Registry, monitor: &dyn Monitor) -> Result<Checked> {
    let outcome = load(&folder.join(RESULT), RESULT)?;
    packing(&outcome.job, &outcome.packing, registry, monitor).map_err(|error| {
        error.relocated(|place| [RESULT, place].join(": ").trim_end_matches(": ").into())
    })?;

    let entries = fs::read_dir(folder).map_err(|error| Error::io("", error))?;
    let mut names: BTreeSet<String> = entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    names.extend(outcome.files.iter().map(|file| file.name.clone()));
    names.retain(|name| parse_name(name).is_some());
    let mut faults = Vec::new();
    for name in &names {
        let path = folder.join(name);
        let mut found = if path.is_file() {
            contents(&outcome, name, &path, monitor)
        } else {
            vec!["the file is missing".into()]
        };
        monitor.go_on()?;
        match outcome.files.iter().find(|file| file.name == *name) {
            None => found
                .push("result.json does not list this file, so it is left from another run".into()),
            Some(file) if path.is_file() && sha256(&path).ok().as_ref() != Some(&file.sha256) => {
                found.push(
                    "the file has changed since it was written: its SHA-256 is not the one in result.json".into(),
                );
            }
            Some(_) => {}
        }
        faults.extend(found.into_iter().map(|message| Fault::new(name, message)));
    }
    Error::if_any(ErrorKind::Check, faults)?;
    Ok(Checked {
        dies: outcome.packing.placements().count() as u64,
        files: names.len() as u64 + 1,
    })
}

/// The result's plugin need not be at hand; its goal is then taken on trust.
pub(crate) fn packing(
    job: &Job,
    packing: &Packing,
    registry: &Registry,
    monitor: &dyn Monitor,
) -> Result<()> {
    let objective = registry.configure(&job.rules).ok();
    if objective.is_none() {
        let message = format!(
            "the objective `{}` is not at hand, so its goal is not verified; name its folder with --plugin-dir",
            job.rules.objective
        );
        monitor.warn(Fault::new("", message).to_string());
    }
    dicegrid_model::check::packing(
        job,
        packing,
        objective
            .as_ref()
            .map(|objective| objective as &dyn Objective),
    )
}

/// What is wrong with what a file says.
fn contents(
    Outcome { job, packing, .. }: &Outcome,
    name: &str,
    path: &Path,
    monitor: &dyn Monitor,
) -> Vec<String> {
    let Some((is_wafer, number, extension)) = parse_name(name) else {
        return Vec::new();
    };
    let plate = packing
        .plates
        .get(number.wrapping_sub(1))
        .filter(|plate| !is_wafer || plate.shot_map.is_some());
    let Some(plate) = plate else {
        return vec!["result.json has no such plate or wafer".into()];
    };
    let map = plate.shot_map.as_ref().filter(|_| is_wafer);
    let found = match (extension, map) {
        ("gds", _) => {
            let mask = Source::file("", path);
            let done = AtomicU64::new(0);
            let total = mask.size();
            let watch = |bytes: u64| {
                monitor.progress(Progress::Measuring {
                    done: done.fetch_add(bytes, Relaxed) + bytes,
                    total,
                });
                monitor.go_on()
            };
            dicegrid_gdsii::verify(
                Subject {
                    job,
                    plate,
                    number,
                    is_wafer,
                },
                &mask,
                &watch,
            )
            .map_err(|error| error.to_string())
        }
        ("manifest.json", _) => {
            let hashes =
                fs::read(path).and_then(|json| Ok(serde_json::from_slice::<Hashes>(&json)?));
            let hashes = hashes.map_err(|error| format!("it is no manifest: {error}"));
            hashes.map(|hashes| {
                hashes.verify(Subject {
                    job,
                    plate,
                    number,
                    is_wafer,
                })
            })
        }
        ("yaml", _) => {
            let program = fs::read_to_string(path)
                .map_err(|error| error.to_string())
                .and_then(|yaml| Program::from_yaml(&yaml));
            program.map(|program| dicegrid_cut_program::verify(&program, job, plate, map))
        }
        ("csv", Some(map)) => {
            let list = fs::File::open(path).map_err(|error| error.to_string());
            list.map(|list| {
                dicegrid_pick_list::verify(list, job, plate, map)
                    .into_iter()
                    .collect()
            })
        }
        _ => Ok(Vec::new()),
    };
    found.unwrap_or_else(|unreadable| vec![unreadable])
}
