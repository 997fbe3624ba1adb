//! Connects a user's files to an engine. It reads the job, has the engine run it, here or on a
//! server, and commits the files to the output folder.

use crate::comparison::Comparison;
use crate::disk::is_same;
use crate::formats::{Formats, is_mask, is_output_name, is_users_file};
use crate::freeze::Freeze;
use crate::inspection::Inspection;
use crate::outcome::{Outcome, RESULT, StoredFile};
use crate::recorder::Recorder;
use crate::request::{Engine, InspectionRequest, Request, Task};
use crate::revisions::RecordedHashes;
use crate::sources::{Sources, without_folders};
use crate::staging::Staging;
use crate::{mask_warnings, stored, warnings};
use dicegrid_input::{Input, JobSource, Places, Setting};
use dicegrid_model::{Draft, Error, ErrorKind, Job, Monitor, Result};
use std::path::{Path, PathBuf};

/// The operations that the command line and the library share. Errors name files, lines and flags
/// as the user wrote them, and a failed run leaves earlier output whole.
pub struct Workspace<'a> {
    pub engine: &'a dyn Engine,
    /// The formats to write. `None` means the usual ones that suit the job.
    pub formats: Option<Formats>,
    pub threads: Option<usize>,
    /// Whether a run may replace the masks of a frozen folder.
    pub may_revise: bool,
    pub monitor: &'a dyn Monitor,
}

impl Workspace<'_> {
    /// Reads a job, packs it, and writes its files into `out`.
    pub fn pack(&self, job: JobSource, settings: &[Setting], out: &Path) -> Result<Outcome> {
        if matches!(job, JobSource::Path(folder) if is_same(folder, out) && folder.is_dir()) {
            let cause =
                "a mask in this folder would pass for a layout next time; choose another --out";
            return Err(Error::input(out.display(), cause));
        }
        let (mut input, warnings) = self.read(job, settings)?;
        let staging = self.staging(out)?;
        let sources = Sources::relative_to(&mut input.draft, Path::new(""), out)?;
        let usual = || self.usual_formats(&input.draft, out);
        let formats = self.formats.clone().unwrap_or_else(usual);
        let outcome = self
            .run(
                Task::Pack(input.draft),
                warnings,
                formats,
                &sources,
                staging.path(),
            )
            .map_err(|error| input.places.relocate(error))?;
        let inputs = input.files.iter().chain(sources.paths());
        staging.commit(&outcome, inputs, self.monitor)?;
        Ok(outcome)
    }

    /// Packs a job without leaving any file. The labels of the outcome's layouts are paths from the
    /// working folder.
    pub fn solve(&self, job: JobSource, settings: &[Setting]) -> Result<Outcome> {
        let (input, warnings) = self.read(job, settings)?;
        self.solve_draft(input.draft, warnings, &input.places)
    }

    /// Packs a job in each way of dicing. If `out` is given, it draws them there, and it leaves no other file.
    pub fn compare(
        &self,
        job: JobSource,
        settings: &[Setting],
        out: Option<&Path>,
    ) -> Result<Comparison> {
        let (input, _) = self.read(job, settings)?;
        // The ways share most warnings, which the recorder gives once. One of the ways uses `max_blocks`,
        // so the others need not warn of it.
        let needless = [warnings::UNUSED_MAX_BLOCKS.into()];
        let workspace = Workspace {
            monitor: &Recorder::new(self.monitor).with_earlier(&needless),
            formats: None,
            ..*self
        };
        let comparison = Comparison::of(&input.draft, |draft| {
            workspace.solve_draft(draft, Vec::new(), &input.places)
        })?;
        out.map_or(Ok(()), |out| comparison.save_picture(out))?;
        Ok(comparison)
    }

    fn solve_draft(
        &self,
        mut draft: Draft,
        warnings: Vec<String>,
        places: &Places,
    ) -> Result<Outcome> {
        let here = Path::new("");
        let sources = Sources::relative_to(&mut draft, here, here)?;
        let temporary =
            tempfile::tempdir().map_err(|error| Error::io("a temporary folder", error))?;
        let outcome = self.run(
            Task::Pack(draft),
            warnings,
            Formats::default(),
            &sources,
            temporary.path(),
        );
        outcome.map_err(|error| places.relocate(error))
    }

    fn staging(&self, out: &Path) -> Result<Staging> {
        Staging::new(out, self.may_revise, self.monitor)
    }

    fn usual_formats<S>(&self, job: &Job<S>, out: &Path) -> Formats {
        Formats::usual()
            .useful_for(job)
            .without_overwriting_users_files(out, self.monitor)
    }

    /// Reads a job. It also returns the warnings about it, as a report may show them.
    fn read(&self, job: JobSource, settings: &[Setting]) -> Result<(Input, Vec<String>)> {
        let recorder = Recorder::new(self.monitor);
        let input = dicegrid_input::read(job, settings, &recorder)?;
        if !input.clashes.is_empty() {
            // The run must fail, but inspect the layouts first, to report their faults too.
            let faults = self.inspect_input(&input)?.faults().collect();
            Error::if_any(ErrorKind::Input, faults)?;
        }
        let layouts = input.draft.files().map(|(file, _)| Path::new(file));
        let files = input.files.iter().map(PathBuf::as_path).chain(layouts);
        let warnings = without_folders(recorder.warnings(), files);
        Ok((input, warnings))
    }

    /// Writes the files of the result at `result` into `out`, from the layouts as they are now.
    /// The settings may change the rules for handing over, and which files the masks have.
    pub fn export(&self, result: &Path, settings: &[Setting], out: &Path) -> Result<Outcome> {
        // This comes first, since it puts back a result that a killed run had moved.
        let mut staging = self.staging(out)?;
        let saved = stored::load(result, &result.display().to_string())?;
        let mut earlier = Vec::new();
        if is_same(result, &out.join(RESULT)) {
            staging.build_on_earlier();
            earlier.clone_from(&saved.files);
        }
        let base = result.parent().unwrap_or(Path::new(""));
        self.export_beside(earlier, saved, settings, base, staging)
    }

    /// Exports a result that is held in memory. The labels of its layouts are paths from `base`.
    pub fn export_outcome(
        &self,
        saved: Outcome,
        settings: &[Setting],
        base: &Path,
        out: &Path,
    ) -> Result<Outcome> {
        let staging = self.staging(out)?;
        self.export_beside(Vec::new(), saved, settings, base, staging)
    }

    /// Does the work of an export. `earlier` lists the result's own files if they lie in the output
    /// folder, and is otherwise empty.
    fn export_beside(
        &self,
        mut earlier: Vec<StoredFile>,
        mut saved: Outcome,
        settings: &[Setting],
        base: &Path,
        staging: Staging,
    ) -> Result<Outcome> {
        let out = staging.out();
        let before = saved.job.rules.clone();
        dicegrid_input::read_export(&mut saved.job, &base.join(RESULT), settings, self.monitor)?;
        let now = saved.job.rules.clone();

        // Note the hashes that the layouts had, to warn later of those that have changed.
        let mut recorded = RecordedHashes::default();
        recorded.add(&saved, base);
        // The folder that is written may hold the masks of an earlier export.
        if !is_same(&Path::new(".").join(base), out)
            && let Ok(replaced) = stored::load(&out.join(RESULT), RESULT)
        {
            recorded.add(&replaced, out);
        }

        // Relabel the layouts for the output folder, and choose the formats.
        let mut sources = Sources::relative_to(&mut saved.job, base, out)?;
        if saved.job.rules.is_recut {
            sources.0.clear();
        }
        earlier.retain(|file| !is_users_file(out, &file.name));
        let formats = match &self.formats {
            Some(chosen) => chosen.with_dependents(&earlier, &before, &now),
            None => self
                .usual_formats(&saved.job, out)
                .with_choices_of(&saved.files),
        };
        // No die moves, so the earlier files of the other formats are still right.
        earlier.retain(|file| out.join(&file.name).exists() && !formats.rewrites(&file.name));
        let has_new_masks = !formats.masks().is_empty();
        let chosen = self.formats.as_ref().unwrap_or(&formats);

        // These warnings go into the report, but they are true only once the export has worked.
        let mut warnings = Vec::new();
        if formats.need_layouts_of_mask(chosen) {
            recorded.expect_no_changes(&sources, self.monitor)?;
        } else {
            warnings = recorded.warnings(&sources, has_new_masks, self.monitor);
        }
        if before.mask != now.mask {
            let keeps_masks = self.formats.is_some() && earlier.iter().any(|it| is_mask(&it.name));
            let has_masks = has_new_masks || keeps_masks;
            warnings.extend(mask_warnings::about_masks_without_files(
                &saved.job, has_masks,
            ));
        }
        let for_report = sources.short_names(&saved.job).put_into(&warnings);
        let outcome = self.run(
            Task::Export(Box::new(saved)),
            without_folders(for_report, recorded.masks()),
            formats.clone(),
            &sources,
            staging.path(),
        );
        let mut outcome =
            outcome.inspect_err(|_| warnings::of_added_formats(chosen, &formats, self.monitor))?;
        for warning in warnings {
            self.monitor.warn(warning);
        }

        // If the user chose the formats, those other files stay, and the result lists them too.
        earlier.retain(|file| !staging.path().join(&file.name).exists());
        if self.formats.is_some() && !earlier.is_empty() {
            outcome.files.append(&mut earlier);
            stored::save(&outcome, staging.path())?;
        }
        staging.commit(&outcome, sources.paths(), self.monitor)?;
        Ok(outcome)
    }

    /// Writes into `out` what it takes to saw the wafers of the result at `result`, with the orders
    /// and the saw that the settings give. `result` is a `result.json` or its folder.
    pub fn recut(&self, result: &Path, settings: &[Setting], out: &Path) -> Result<Outcome> {
        let result = match result.is_dir() {
            true => result.join(RESULT),
            false => result.into(),
        };
        let staging = self.staging(out)?;
        let earlier = stored::files_listed(&out.join(RESULT));
        if earlier.iter().any(|file| is_mask(&file.name)) {
            let cause =
                "it holds masks, and a recut would replace their result; choose another --out";
            return Err(Error::input(out.display(), cause));
        }
        let mut saved = stored::load(&result, &result.display().to_string())?;
        Sources::relative_to(
            &mut saved.job,
            result.parent().unwrap_or(Path::new("")),
            out,
        )?;
        let job = saved.job.clone().map_sizes(Some);
        let recorder = Recorder::new(self.monitor);
        let (mut wanted, places) = dicegrid_input::read_recut(job, &result, settings, &recorder)?;
        wanted.rules.is_recut = true;
        warnings::of_reused_ids(&saved.job, &wanted, &recorder);
        let warnings = without_folders(recorder.warnings(), [result.as_path()].into_iter());
        saved.job.rules.handover = wanted.rules.handover.clone();
        let formats = (self.formats.clone()).unwrap_or_else(|| self.usual_formats(&wanted, out));
        let task = Task::Recut(Box::new(saved), wanted);
        let outcome = self.run(task, warnings, formats, &Sources::default(), staging.path());
        let outcome = outcome.map_err(|error| places.relocate(error))?;
        staging.commit(&outcome, [], self.monitor)?;
        Ok(outcome)
    }

    /// Verifies the result in a folder, and then marks the folder as taped out.
    pub fn freeze(&self, folder: &Path) -> Result<(Outcome, Freeze)> {
        let staging = self.staging(folder)?;
        let outcome = self.check(folder)?;
        let freeze = staging.freeze(&outcome, self.monitor)?;
        Ok((outcome, freeze))
    }

    /// Reports on a job's layouts. If `out` is given, it also writes a marker database for each
    /// layout there.
    pub fn inspect(
        &self,
        job: JobSource,
        settings: &[Setting],
        out: Option<&Path>,
    ) -> Result<Inspection> {
        let inspection = self.inspect_input(&dicegrid_input::read(job, settings, self.monitor)?)?;
        if let Some(out) = out {
            inspection.save_markers(out)?;
        }
        Ok(inspection)
    }

    fn inspect_input(&self, input: &Input) -> Result<Inspection> {
        let request = InspectionRequest {
            draft: input.draft.clone(),
            sources: Sources::as_named(&input.draft),
            formats: (self.formats.clone()).unwrap_or(Formats::usual().useful_for(&input.draft)),
            threads: self.threads,
        };
        let inspection = self.engine.inspect(request, self.monitor);
        let mut inspection = inspection.map_err(|error| input.places.relocate(error))?;
        let elsewhere = inspection
            .errors
            .iter()
            .map(|fault| input.places.locate(fault));
        inspection.errors = input.clashes.iter().cloned().chain(elsewhere).collect();
        Ok(inspection)
    }

    /// Verifies the result in a folder, and the files beside it.
    pub fn check(&self, folder: &Path) -> Result<Outcome> {
        let as_typed = |place: &str| {
            let name = place.split(':').next().unwrap_or(place);
            if is_output_name(name) {
                folder.join(place).display().to_string()
            } else {
                place.into()
            }
        };
        let request = Request::new(Task::Check, folder);
        let outcome = self.engine.run(request, self.monitor);
        let outcome = outcome.map_err(|error| error.relocated(as_typed))?;
        Freeze::verify(folder, &outcome)?;
        Ok(outcome)
    }

    fn run(
        &self,
        task: Task,
        warnings: Vec<String>,
        formats: Formats,
        sources: &Sources,
        folder: &Path,
    ) -> Result<Outcome> {
        let request = Request {
            task,
            folder: folder.into(),
            sources: sources.clone(),
            formats,
            date: source_date()?,
            warnings,
            threads: self.threads,
        };
        // A server knows files by their labels, and the user by their paths.
        let as_typed = |place: &str| sources.name_of(place).into();
        let outcome = self.engine.run(request, self.monitor);
        outcome.map_err(|error| error.relocated(as_typed))
    }
}

/// Returns the masks' date from `SOURCE_DATE_EPOCH`. The default is 1970, so that the same job
/// gives the same bytes.
fn source_date() -> Result<i64> {
    const VARIABLE: &str = "SOURCE_DATE_EPOCH";
    let date = std::env::var(VARIABLE).unwrap_or_default();
    if date.is_empty() {
        return Ok(0);
    }
    let unreadable = |_| Error::input(VARIABLE, format!("`{date}` is no whole number of seconds"));
    date.parse().map_err(unreadable)
}
