//! Measures a job's layouts, which gives each die its size, and verifies that they can go on a mask
//! unchanged.
//!
//! The steps are:
//!
//! 1. Read each file once, and choose the cell that the job means (`read`).
//! 2. Find each die's outline in its cell (`outline`), and those of the marks and the frame.
//! 3. Make room for each die's label (`labels`), and find a layer to align the saw on (`layers`).
//! 4. Compare the files' cells, plan their merge, and collect the findings.
//! 5. Warn of the findings (`findings`), and fail if there are faults.
//!
//! A fault does not end the work, so that one run reports the faults of all files.

mod findings;
mod label_faults;
mod labels;
mod layers;
mod outline;
mod read;
mod warnings;

pub use label_faults::label_fault;

use crate::recorder::Recorder;
use crate::sources::{Sources, SourcesByLabel};
use dicegrid_layout::{FileFormat, Layouts, MergePlan, Rounding, Source, Unit};
use dicegrid_model::{
    Die, Draft, Error, ErrorKind, Fault, Job, Layout, Monitor, Packing, Result, Rules, Workpiece,
    in_um,
};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// Measures the layouts of one run.
pub struct Measurer<'a> {
    pub sources: &'a Sources,
    /// The formats of the masks that the run writes.
    pub masks: Vec<FileFormat>,
    pub monitor: &'a Recorder<'a>,
}

/// The layouts as far as they could be measured, and the faults that keep any of them off a mask.
#[derive(Default)]
pub struct Measurements {
    pub layouts: Layouts,
    pub faults: Vec<Fault>,
}

impl Measurements {
    /// Returns a result's value, or records its faults and returns `None`.
    fn record_faults<T>(&mut self, result: Result<T>) -> Option<T> {
        let recorded = result.inspect_err(|error| self.faults.extend_from_slice(error.faults()));
        recorded.ok()
    }
}

impl Measurer<'_> {
    /// Measures a new job's layouts. Returns the job with all its sizes, and the layouts.
    pub fn measure(&self, mut draft: Draft) -> Result<(Job, Layouts)> {
        let measurements = self.measure_draft(&mut draft)?;
        let layouts = self.report(measurements, &draft)?;
        Ok((draft.map_sizes(Option::unwrap_or_default), layouts))
    }

    /// Measures a job's layouts, and returns their faults without failing on them. It also does a
    /// dry run of the copy into each mask, to find the faults that only copying shows, and tries each
    /// die's shortest label.
    pub fn inspect(&self, draft: &mut Draft) -> Result<Measurements> {
        let mut measurements = self.measure_draft(draft)?;
        let merge = MergePlan::of_all(draft, &measurements.layouts, &self.masks);
        let dry_run = |(&file, selection)| {
            let library = &measurements.layouts.libraries[file];
            let watch = |_| self.monitor.check_running();
            let dry_run = |&format| library.dry_run(selection, merge.unit, format, &watch);
            self.masks.iter().try_for_each(dry_run).err()
        };
        let errors: Vec<Error> = merge.files.par_iter().filter_map(dry_run).collect();
        self.monitor.check_running()?;
        let watch = &|_| self.monitor.check_running();
        let of_labels = label_faults::of_shortest_labels(draft, &measurements.layouts, watch)?;
        measurements.faults.extend(of_labels);
        (measurements.faults).extend(errors.iter().flat_map(Error::faults).cloned());
        Ok(measurements)
    }

    /// Reads the layouts, gives each die its outline and its size, and examines the designs.
    fn measure_draft(&self, draft: &mut Draft) -> Result<Measurements> {
        let files = self.sources.of(draft);
        let rounding = Rounding::for_new_dies(self.units(&files).into_values().collect());
        let rounding = rounding.under(&draft.rules.mask);
        let mut measurements = read::layouts(draft, &files, &rounding, self.monitor)?;
        // Explaining a refusal reads the file again, so dies of one design and size share the answer.
        let mut outlines = HashMap::new();
        for die in &mut draft.dies {
            let Some(layout) = &mut die.layout else {
                continue;
            };
            let Some(design) = measurements.layouts.find(layout) else {
                continue;
            };
            let find_overhangs = |outline| {
                let layouts = &measurements.layouts;
                let watch = &|_| self.monitor.check_running();
                (layouts.library(layout)).overhangs(
                    &design.cell,
                    outline,
                    &layouts.libraries,
                    watch,
                )
            };
            let outline = outlines
                .entry((layout.file.clone(), design.cell.clone(), die.size))
                .or_insert_with(|| outline::of(design, die.size, &draft.rules, find_overhangs));
            match outline.clone() {
                Ok(outline) => layout.frame = outline,
                Err(cause) => measurements
                    .faults
                    .push(fault(&measurements.layouts, layout, cause)),
            }
            layout.declared = die.size;
            die.size = Some(layout.frame.size());
        }
        let of_labels = labels::make_room(draft, &measurements.layouts);
        measurements.faults.extend(of_labels);
        draft.dies.iter_mut().for_each(find_corners);
        self.examine(draft, measurements)
    }

    /// Measures the layouts of a stored result, which may have been revised. The dies keep their
    /// sizes.
    pub fn measure_again(&self, job: &mut Job, packing: &Packing) -> Result<Layouts> {
        let files = self.sources.of(job);
        let rounding = Rounding::for_masks(self.mask_units(&files, job, packing));
        let rounding = rounding.under(&job.rules.mask);

        // Where the job named no cell, take the file's present top cell, and warn if it is new.
        let forget_top = |layout: &mut Layout| layout.cell.take_if(|_| layout.follows_top_cell);
        let earlier_tops: Vec<_> = job.layouts_mut().map(forget_top).collect();
        let mut measurements = read::layouts(job, &files, &rounding, self.monitor)?;
        let layouts = &measurements.layouts;
        for (layout, earlier) in job.layouts().zip(earlier_tops) {
            if let Some((design, earlier)) = layouts.find(layout).zip(earlier)
                && design.cell != earlier
            {
                let message =
                    format!("the file has a new top cell; it takes the place of `{earlier}`");
                self.monitor
                    .warn(fault(layouts, layout, message).to_string());
            }
        }

        // Each layout must still fit its die.
        for die in &mut job.dies {
            (measurements.faults).extend(self.refit_outline(die, &job.rules, layouts).err());
        }
        measurements
            .faults
            .extend(labels::find_placeholders_again(job, layouts));
        let measurements = self.examine(job, measurements)?;
        self.report(measurements, job)
    }

    /// Does the checks that follow once the dies have their outlines. It measures the marks and the
    /// frame, plans the merge, and collects the findings.
    fn examine<S>(&self, job: &mut Job<S>, mut measurements: Measurements) -> Result<Measurements> {
        let Measurements { layouts, faults } = &mut measurements;
        if faults.is_empty() {
            layers::examine(job, layouts, self.monitor);
        }
        faults.extend(measure_marks(&mut job.rules, layouts));
        faults.extend(measure_frame(&mut job.rules, layouts).err());
        let rules = &job.rules;
        layouts.compare_cells(&rules.mask, &|_| self.monitor.check_running())?;
        let merge = MergePlan::of_all(job, layouts, &self.masks);
        let findings = layouts.examine(job, &merge);
        // Conflicts between layouts count now only if all are certain to share a plate. Otherwise
        // they count when a plate's mask is planned.
        if !self.masks.is_empty() && rules.max_plates.number() == 1 && !rules.has_quota() {
            faults.extend(merge.conflicts);
        }
        layouts.findings = findings;

        warnings::of_files(layouts, &rules.mask, self.monitor);
        warnings::of_unlabelled_dies(job, self.monitor);
        warnings::of_empty_top_cells(job, layouts, self.monitor);
        if faults.is_empty() {
            warnings::of_unmatched_patterns(layouts, &rules.mask, self.monitor);
        }
        faults.extend(findings::errors(job, layouts));
        // Dies that share a file share its faults.
        let mut seen = HashSet::new();
        faults.retain(|fault| seen.insert(fault.to_string()));
        Ok(measurements)
    }

    /// Warns of the findings, and then fails if there are faults. The warnings come in either case,
    /// since a finding may explain a fault.
    fn report<S>(
        &self,
        Measurements { layouts, faults }: Measurements,
        job: &Job<S>,
    ) -> Result<Layouts> {
        // The report has a section for the findings, so they are not among its warnings.
        findings::warn(job, &layouts, self.monitor.unrecorded());
        Error::if_any(ErrorKind::Input, faults).map(|()| layouts)
    }

    /// Fits a revised layout into its die. The outline stays where it is if it still holds all
    /// shapes. Otherwise it moves, with a warning, or the layout is refused as too large.
    fn refit_outline(
        &self,
        die: &mut Die,
        rules: &Rules,
        layouts: &Layouts,
    ) -> std::result::Result<(), Fault> {
        let Some(layout) = &mut die.layout else {
            return Ok(());
        };
        let Some(design) = layouts.find(layout) else {
            return Ok(());
        };
        let Some(shapes) = design.shapes else {
            return Ok(());
        };
        let Some(layer) = shapes.layer_outside(layout.frame) else {
            return Ok(());
        };
        let Ok(outline) = outline::of(design, Some(layout.frame.size()), rules, |_| None) else {
            let cause = format!(
                "`{}` has outgrown its place: it measures {}, out to layer {layer}, but its die is \
                 {}; pack again",
                die.name,
                shapes.rect.size(),
                layout.frame.size()
            );
            return Err(fault(layouts, layout, cause));
        };
        let message = format!(
            "it has moved in its own coordinates, so its origin shifts by {} to keep it in its die",
            layout.frame.min - outline.min
        );
        self.monitor
            .warn(fault(layouts, layout, message).to_string());
        layout.frame = outline;
        Ok(())
    }

    /// Reads each file's database unit. A file that cannot be opened is left out here, and reported
    /// when it is read.
    fn units(&self, files: &SourcesByLabel) -> BTreeMap<String, Unit> {
        let unit_of = |(file, source): (&String, &Result<Source>)| {
            let watch = |_| self.monitor.check_running();
            let reader = dicegrid_layout::open(source.as_ref().ok()?, &watch).ok()?;
            Some((file.clone(), reader.unit()))
        };
        files.par_iter().filter_map(unit_of).collect()
    }

    /// Returns the database units that the masks of this packing will have.
    fn mask_units(&self, files: &SourcesByLabel, job: &Job, packing: &Packing) -> BTreeSet<Unit> {
        let units = self.units(files);
        let unit_of_mask = |workpiece: Workpiece| {
            let libraries = job.rules.mask.replacements.iter().map(|rule| &rule.file);
            let files = workpiece.layouts().map(|layout| &layout.file);
            let of_files = files.chain(libraries).filter_map(|file| units.get(file));
            of_files.copied().fold(Unit::NANOMETRE, Unit::common)
        };
        Workpiece::all(job, packing)
            .filter(|workpiece| workpiece.has_mask())
            .map(unit_of_mask)
            .collect()
    }
}

/// Turns the places that say where a measured layout's origin lands into the die's corners.
fn find_corners<S>(die: &mut Die<S>) {
    let Some(layout) = &die.layout else {
        return;
    };
    for place in die.at.iter_mut().filter(|place| place.is_origin) {
        place.point = place.point + layout.frame_with_strip().turned(place.turned).min;
        place.is_origin = false;
    }
}

/// Makes a fault that names a layout's file and cell.
fn fault(layouts: &Layouts, layout: &Layout, cause: String) -> Fault {
    let cell = &layouts.design(layout).cell;
    let file = &layouts.library(layout).source.name;
    Fault::new(file, format!("in the cell `{cell}`, {cause}"))
}

/// Records the extent of the foundry's frame. Unlike a die, it has no size to keep within.
fn measure_frame(rules: &mut Rules, layouts: &Layouts) -> std::result::Result<(), Fault> {
    let Some(layout) = &mut rules.frame.layout else {
        return Ok(());
    };
    let Some(shapes) = layouts.find(layout).map(|design| design.shapes) else {
        return Ok(());
    };
    let shapes =
        shapes.ok_or_else(|| fault(layouts, layout, "the frame has no geometry".into()))?;
    layout.frame = shapes.rect;
    Ok(())
}

/// Gives each mark its outline, which must lie on the wafer and clear of the other marks.
fn measure_marks(rules: &mut Rules, layouts: &Layouts) -> Vec<Fault> {
    let mut faults = Vec::new();
    let Some(wafer) = &rules.wafer else {
        return faults;
    };
    let whole_wafer = wafer.without_exclusions();
    let mut outlines = Vec::new();
    for (index, mark) in rules.marks.iter_mut().enumerate() {
        let Some(design) = layouts.find(&mark.layout) else {
            continue;
        };
        match design.shapes {
            Some(shapes) => mark.layout.frame = outline::on_grid(shapes.rect, rules.snap),
            None => faults.push(fault(
                layouts,
                &mark.layout,
                "the mark has no geometry".into(),
            )),
        }
        let outline = mark.outline();
        let overlaps = outlines.iter().any(|&other| outline.overlaps(other));
        outlines.push(outline);
        let cause = if overlaps {
            "overlaps another mark".into()
        } else if !whole_wafer.holds(outline) {
            match wafer.piece {
                Some(_) => format!("is not wholly on the piece, which spans {}", wafer.bounds()),
                None => format!("is not wholly on the wafer of {} µm", in_um(wafer.diameter)),
            }
        } else {
            continue;
        };
        let message = format!("the mark from {outline} {cause}");
        faults.push(Fault::new(format_args!("marks[{index}]"), message));
    }
    faults
}
