//! The engine that does the work in this process. `Run::pack` shows all stages of a run in order.

use crate::formats::{Format, Formats, Writer, write_mask_order};
use crate::inspection::Inspection;
use crate::measure::Measurer;
use crate::outcome::Outcome;
use crate::recorder::Recorder;
use crate::request::{Engine, InspectionRequest, Request, Task};
use crate::sources::Sources;
use crate::{check, finishing, mask_warnings, plan_warnings, recut, stored, warnings};
use dicegrid_host::Registry;
use dicegrid_layout::Layouts;
use dicegrid_mask::Additions;
use dicegrid_model::{
    Draft, Error, Job, Monitor, Packing, Result, Workpiece, counted, grouped, limits, listed,
};
use std::path::Path;

/// An [`Engine`] that runs in this process, with the objectives of its registry.
pub struct Local {
    pub registry: Registry,
}

impl Engine for Local {
    fn run(&self, request: Request, monitor: &dyn Monitor) -> Result<Outcome> {
        // An export keeps the result's warnings about the job. Those that come with it are about its files.
        let (of_job, of_files) = match &request.task {
            Task::Export(saved) => (saved.job_warnings.clone(), request.warnings),
            _ => (request.warnings, Vec::new()),
        };
        let run = Run {
            registry: &self.registry,
            sources: &request.sources,
            formats: &request.formats,
            date: request.date,
            folder: &request.folder,
            monitor: &Recorder::new(monitor).with_earlier(&of_files),
            job_monitor: &Recorder::new(monitor).with_earlier(&of_job),
        };
        let threads = request.threads;
        match request.task {
            Task::Pack(draft) => on_threads(threads, || run.pack(draft)),
            Task::Export(saved) => on_threads(threads, || run.export(saved.job, saved.packing)),
            Task::Recut(saved, wanted) => on_threads(threads, || run.recut(*saved, wanted)),
            Task::Check => check::folder(run.folder, run.registry, monitor),
        }
    }

    fn inspect(&self, request: InspectionRequest, monitor: &dyn Monitor) -> Result<Inspection> {
        let mut draft = request.draft;
        draft.validate()?;
        draft.fill_in_defaults();
        let measurer = Measurer {
            sources: &request.sources,
            masks: request.formats.masks(),
            monitor: &Recorder::new(monitor),
        };
        let measurements = on_threads(request.threads, || measurer.inspect(&mut draft))?;
        Ok(Inspection::of(&draft, &request.sources, measurements))
    }
}

/// What the stages of one request share.
struct Run<'a> {
    registry: &'a Registry,
    sources: &'a Sources,
    formats: &'a Formats,
    date: i64,
    folder: &'a Path,
    /// The monitor for the stages that an export repeats, and whose warnings it gives again.
    monitor: &'a Recorder<'a>,
    /// The monitor for the other stages. The result stores their warnings, for the report of an export.
    job_monitor: &'a Recorder<'a>,
}

impl Run<'_> {
    /// Takes a job through all stages, from validation to its files.
    fn pack(&self, mut draft: Draft) -> Result<Outcome> {
        draft.validate()?;
        draft.fill_in_defaults();
        // Configure the objective first, so that a misspelt one fails before the layouts are read.
        self.registry.normalize_objective_name(&mut draft.rules);
        self.registry.configure(&draft.rules)?;
        warnings::of_blade(&draft.rules, self.job_monitor);
        warnings::of_unused_max_blocks(&draft.rules, self.job_monitor);
        warnings::of_plate_on_wafer(&draft.rules, self.job_monitor);

        // Measure the layouts, which gives every die its size.
        let (mut job, layouts) = self.measurer().measure(draft)?;
        warnings::of_marks(&job.rules, self.job_monitor);

        // Solve, and verify the packing before anything is written.
        let objective = self.registry.configure_and_check(&job)?;
        job.rules.params = objective.params().clone();
        let mut packing = dicegrid_solver::solve(&job, &objective, self.job_monitor)?;
        dicegrid_model::check::packing(&job, &packing, Some(&objective))?;
        let additions = finishing::finish(&job, &mut packing, &layouts, self.monitor)?;

        // Warn of what the user may not expect, and write the files.
        warnings::of_size(&job, &packing, self.job_monitor);
        warnings::of_unused_orders(&job, self.job_monitor);
        warnings::of_map(&job.rules, self.job_monitor);
        warnings::of_keep(&job, self.job_monitor);
        let has_masks = !self.formats.masks().is_empty();
        if let Some(warning) = mask_warnings::about_masks_without_files(&job, has_masks) {
            self.monitor.warn(warning);
        }
        self.write(job, packing, &layouts, &additions)
    }

    /// Writes the files of a stored packing again, from the layouts as they are now.
    fn export(&self, mut job: Job, mut packing: Packing) -> Result<Outcome> {
        let needs_layouts = self.formats.need_layouts() && !job.rules.is_recut;
        let layouts = match needs_layouts {
            true => self.measurer().measure_again(&mut job, &packing)?,
            false => Layouts::default(),
        };
        self.verify_stored(&job, &mut packing)?;
        let additions = match needs_layouts {
            true => finishing::finish(&job, &mut packing, &layouts, self.monitor)?,
            false => Vec::new(),
        };
        self.write(job, packing, &layouts, &additions)
    }

    /// Writes the files of a stored packing for other orders or another saw. It reads no layout.
    fn recut(&self, saved: Outcome, wanted: Draft) -> Result<Outcome> {
        let Outcome {
            mut job,
            mut packing,
            ..
        } = saved;
        self.verify_stored(&job, &mut packing)?;
        recut::apply(&mut job, &mut packing, wanted, self.job_monitor)?;
        if let Ok(objective) = self.registry.configure(&job.rules) {
            warnings::of_broken_rule(&job, &packing, &objective, self.job_monitor);
        }
        self.write(job, packing, &Layouts::default(), &[])
    }

    /// Verifies a stored packing, after repairing the counts of chips that earlier releases got wrong.
    fn verify_stored(&self, job: &Job, packing: &mut Packing) -> Result<()> {
        if dicegrid_model::check::counts_chips_on_notch(job, packing) {
            dicegrid_solver::recount_chips(job, &mut packing.plates)?;
            let warning = "the result counted a chip on the notch as good; it no longer does";
            self.monitor.warn(warning.into());
        }
        check::packing(job, packing, self.registry, self.monitor)
    }

    fn measurer(&self) -> Measurer<'_> {
        Measurer {
            sources: self.sources,
            masks: self.formats.masks(),
            monitor: self.monitor,
        }
    }

    /// Writes the files of each workpiece, then those about the whole run, and `result.json` last.
    fn write(
        &self,
        mut job: Job,
        packing: Packing,
        layouts: &Layouts,
        additions: &[Additions],
    ) -> Result<Outcome> {
        self.formats.expect_possible_for(&job)?;
        warnings::of_far_labels(&job, &packing, layouts, self.monitor);
        warnings::of_unfilled_orders(&job, &packing, self.monitor);
        warnings::of_shortfalls(&job, &packing, self.monitor);
        warnings::of_frame(&job, &packing, self.monitor);
        warnings::of_cuts_through_marks(&job, &packing, self.monitor);
        plan_warnings::of_unused_oversize(&job, self.monitor);
        plan_warnings::of_tables(&job, &packing, self.monitor);
        plan_warnings::of_close_cuts(&job, &packing, self.monitor);
        warnings::of_formats_without_files(&job, self.formats, self.monitor);
        if !self.formats.masks().is_empty() {
            mask_warnings::of_layer_masks(&job, layouts, self.monitor);
        }
        if self
            .formats
            .iter()
            .any(|format| format.states_wafer_ids(job.rules.dicing))
        {
            self.expect_id_for_each_wafer(&job, &packing)?;
        }
        let short_names = self.sources.short_names(&job);
        let warnings_so_far = || {
            let of_files = short_names.put_into(&self.monitor.warnings());
            [self.job_monitor.warnings(), of_files].concat()
        };
        let mut writer = Writer {
            warnings_so_far: &warnings_so_far,
            masks: self.formats.masks(),
            bin_maps: self.formats.bin_maps(),
            layouts,
            additions,
            date: self.date,
            monitor: self.monitor,
            folder: self.folder,
            files: Vec::new(),
        };
        let (per_workpiece, per_run): (Vec<_>, Vec<_>) =
            (self.formats.iter()).partition(|format| format.naming().is_per_workpiece());
        write_formats(
            &per_workpiece,
            &job,
            Workpiece::all(&job, &packing),
            &mut writer,
        )?;
        write_mask_order(&job, &packing, &mut writer)?;
        self.record_hashes(&mut job, layouts)?;
        write_formats(
            &per_run,
            &job,
            Workpiece::plates(&job, &packing).take(1),
            &mut writer,
        )?;
        let outcome = Outcome {
            job,
            packing,
            job_warnings: self.job_monitor.warnings(),
            files: writer.files,
        };
        stored::save(&outcome, self.folder)?;
        Ok(outcome)
    }

    /// Fails if the job names some of its wafers but not all. The others would get IDs such as
    /// W03, which could be taken for real ones.
    fn expect_id_for_each_wafer(&self, job: &Job, packing: &Packing) -> Result<()> {
        let ids = job.rules.handover.wafer_ids.len() as u64;
        let wafers = packing.wafers_needed();
        let mismatch = format!(
            "the run has {}, but `wafer_ids` names {}",
            counted(wafers, "wafer"),
            grouped(ids)
        );
        if (1..wafers).contains(&ids) {
            let remedy = "name them all, or have them numbered: leave `wafer_ids` out, or clear a stored \
                          list with --wafer-id=";
            return Err(Error::input("wafer_ids", format!("{mismatch}; {remedy}")));
        }
        if ids > wafers {
            let unused = listed(&job.rules.handover.wafer_ids[wafers as usize..]);
            self.monitor.warn(format!(
                "{mismatch}, so these are in no map and no list: {unused}"
            ));
        }
        Ok(())
    }

    /// Records the hash of each die's layout, by which a later run finds the revised ones. Hashing
    /// takes time, so it is done only if a format states the hashes, or the run keeps another.
    fn record_hashes(&self, job: &mut Job, layouts: &Layouts) -> Result<()> {
        let is_stated = self.formats.iter().any(|format| format.states_hashes());
        if layouts.designs.is_empty() || !(is_stated || job.rules.earlier.is_some()) {
            return Ok(());
        }
        for die in &mut job.dies {
            if let Some(layout) = &die.layout {
                let hash = layouts
                    .library(layout)
                    .sha256(&|_| self.monitor.check_running())?;
                die.layout_hash = Some(hash);
            }
        }
        Ok(())
    }
}

/// Has each format write its files for each workpiece of a job. If the job is anonymous, a format gets
/// it without its names, unless it needs them.
fn write_formats<'a>(
    formats: &[&dyn Format],
    job: &Job,
    workpieces: impl Iterator<Item = Workpiece<'a>>,
    writer: &mut Writer,
) -> Result<()> {
    let shown = job.as_shown();
    for workpiece in workpieces {
        for format in formats {
            let job = if format.sees_names() { job } else { &shown };
            format.write(workpiece.with_job(job), writer)?;
        }
    }
    Ok(())
}

/// Runs `work` on a pool of so many threads. If the caller is already in a pool of that size, that
/// pool is used, which saves starting threads for each of many small jobs.
fn on_threads<T: Send>(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let is_in_pool = rayon::current_thread_index().is_some();
    match is_in_pool && threads == Some(rayon::current_num_threads()) {
        true => work(),
        false => thread_pool(threads)?.install(work),
    }
}

/// Starts a pool of so many threads, or of one for each core.
pub fn thread_pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    if threads.is_some_and(|threads| !(1..=limits::THREADS).contains(&threads)) {
        let most = limits::THREADS;
        let cause = format!("the number of threads lies between 1 and {most}");
        return Err(Error::input("threads", cause));
    }
    // Rayon takes 0 for all cores.
    let builder = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    builder.build().map_err(|error| Error::io("threads", error))
}
