//! The one pipeline behind the command line and the daemon: measure, solve, check, write.

mod check;
mod disk;
mod files;
mod measure;
mod sources;
mod staging;
mod stored;
mod warnings;

pub use check::{Checked, check};
pub use dicegrid_layout::Source;
pub use files::{Formats, RESULT, is_output_name};
pub use sources::Sources;
pub use staging::Staging;
pub use stored::{StoredFile, load, save};

use dicegrid_host::Registry;
use dicegrid_model::{Draft, Error, Job, Monitor, Packing, Result, limits};
use std::path::Path;

/// What a run needs beside its job.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub registry: &'a Registry,
    pub sources: &'a Sources,
    pub formats: Formats,
    /// For the masks' date stamps, in seconds since 1970.
    pub date: i64,
    /// Without a number, all cores.
    pub threads: Option<usize>,
    pub monitor: &'a dyn Monitor,
}

/// What `result.json` holds.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub job: Job,
    pub packing: Packing,
    /// The files beside `result.json`.
    pub files: Vec<StoredFile>,
}

/// Packs a job, and writes its files into an empty folder.
pub fn pack(draft: Draft, run: Run, folder: &Path) -> Result<Outcome> {
    draft.validate()?;
    // A misspelt objective should not wait for the layouts to be read.
    run.registry.configure(&draft.rules)?;
    warnings::of_blade(&draft.rules, run.monitor);
    on_threads(run.threads, || {
        let (mut job, layouts) = measure::draft(draft, run)?;
        let objective = run.registry.vetted(&job)?;
        job.rules.params = objective.params().clone();
        let packing = dicegrid_solver::solve(&job, &objective, run.monitor)?;
        dicegrid_model::check::packing(&job, &packing, Some(&objective))?;
        files::write(job, packing, &layouts, run, folder)
    })
}

/// Writes the files of a saved result into an empty folder, from the layouts as they are now. No die moves.
pub fn export(
    Outcome {
        mut job,
        mut packing,
        ..
    }: Outcome,
    run: Run,
    folder: &Path,
) -> Result<Outcome> {
    on_threads(run.threads, || {
        let layouts = if run.formats.gds {
            measure::again(&mut job, &packing, run)?
        } else {
            Default::default()
        };
        if stored::counts_chips_on_notch(&job, &packing) {
            dicegrid_solver::recount_chips(&job, &mut packing.plates)?;
            run.monitor
                .warn("the result counted a chip on the notch as good; it no longer does".into());
        }
        check::packing(&job, &packing, run.registry, run.monitor)?;
        files::write(job, packing, &layouts, run, folder)
    })
}

fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    if threads.is_some_and(|threads| !(1..=limits::THREADS).contains(&threads)) {
        return Err(Error::input(
            "threads",
            format!(
                "the number of threads lies between 1 and {}",
                limits::THREADS
            ),
        ));
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .build();
    pool.map_err(|error| Error::io("threads", error))?
        .install(work)
}
