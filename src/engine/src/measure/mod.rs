//! Gives each die with a layout its size, and makes sure that the layout can go on a mask
//! unchanged.

mod frame;
mod news;
mod read;

use crate::sources::{Opened, Sources};
use dicegrid_layout::{FileFormat, JobFinding, Layouts, Merge, Rounding, Source, Unit};
use dicegrid_model::{
    Die, Draft, Error, ErrorKind, Fault, Job, Layout, Monitor, Packing, Result, Rules, Workpiece,
    escaped, in_um,
};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashSet};

pub struct Measurer<'a> {
    pub sources: &'a Sources,
    /// Those that the run writes.
    pub masks: Vec<FileFormat>,
    pub monitor: &'a dyn Monitor,
}

/// The layouts as far as they could be measured, and all that keeps any of them off a mask.
#[derive(Default)]
pub struct Survey {
    pub layouts: Layouts,
    pub faults: Vec<Fault>,
}

impl Survey {
    fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        let noted = result.inspect_err(|error| self.faults.extend_from_slice(error.faults()));
        noted.ok()
    }
}

impl Measurer<'_> {
    pub fn measure(&self, mut draft: Draft) -> Result<(Job, Layouts)> {
        let survey = self.survey(&mut draft)?;
        let layouts = self.conclude(survey, &draft)?;
        Ok((draft.map_sizes(Option::unwrap_or_default), layouts))
    }

    /// Also goes through the copying, so that it finds all that a run would.
    pub fn inspect(&self, draft: &mut Draft) -> Result<Survey> {
        let mut survey = self.survey(draft)?;
        let merge = Merge::of_all(draft, &survey.layouts, &self.masks);
        let rehearse = |(&file, selection)| {
            let library = &survey.layouts.libraries[file];
            let watch = |_| self.monitor.go_on();
            let rehearse = |&format| library.rehearse(selection, merge.unit, format, &watch);
            self.masks.iter().try_for_each(rehearse).err()
        };
        let errors: Vec<Error> = merge.files.par_iter().filter_map(rehearse).collect();
        self.monitor.go_on()?;
        (survey.faults).extend(errors.iter().flat_map(Error::faults).cloned());
        Ok(survey)
    }

    fn survey(&self, draft: &mut Draft) -> Result<Survey> {
        let files = self.sources.of(draft);
        let rounding = Rounding::for_new_dies(self.units(&files).into_values().collect());
        let rounding = rounding.under(&draft.rules.mask);
        let mut survey = read::layouts(draft, &files, &rounding, self.monitor)?;
        for die in &mut draft.dies {
            let Some(layout) = &mut die.layout else {
                continue;
            };
            let Some(design) = survey.layouts.find(layout) else {
                continue;
            };
            match frame::of(design, die.size, &draft.rules) {
                Ok(frame) => layout.frame = frame,
                Err(cause) => survey.faults.push(fault(&survey.layouts, layout, cause)),
            }
            die.size = Some(layout.frame.size());
        }
        self.examine(draft, survey)
    }

    /// Measures revised layouts, whose dies keep their sizes.
    pub fn measure_again(&self, job: &mut Job, packing: &Packing) -> Result<Layouts> {
        let files = self.sources.of(job);
        let rounding = Rounding::for_masks(self.mask_units(&files, job, packing));
        let rounding = rounding.under(&job.rules.mask);
        let forget_top = |layout: &mut Layout| layout.cell.take_if(|_| layout.follows_top_cell);
        let earlier_tops: Vec<_> = job.layouts_mut().map(forget_top).collect();
        let mut survey = read::layouts(job, &files, &rounding, self.monitor)?;
        let layouts = &survey.layouts;
        for (layout, earlier) in job.layouts().zip(earlier_tops) {
            if let Some((design, earlier)) = layouts.find(layout).zip(earlier)
                && design.cell != earlier
            {
                let news =
                    format!("the file has a new top cell; it takes the place of `{earlier}`");
                self.monitor.warn(fault(layouts, layout, news).to_string());
            }
        }
        for die in &mut job.dies {
            (survey.faults).extend(self.reframe(die, &job.rules, layouts).err());
        }
        let survey = self.examine(job, survey)?;
        self.conclude(survey, job)
    }

    /// What follows once the dies have their frames.
    fn examine<S>(&self, job: &mut Job<S>, mut survey: Survey) -> Result<Survey> {
        let Survey { layouts, faults } = &mut survey;
        faults.extend(frame_marks(&mut job.rules, layouts));
        faults.extend(measure_the_frame(&mut job.rules, layouts).err());
        let rules = &job.rules;
        layouts.compare_cells(&rules.mask, &|_| self.monitor.go_on())?;
        let merge = Merge::of_all(job, layouts, &self.masks);
        let findings = layouts.examine(job, &merge);
        // Layouts that may never share a plate conflict only once they do.
        if !self.masks.is_empty() && rules.max_plates.number() == 1 && !rules.has_quota() {
            faults.extend(merge.conflicts);
        }
        layouts.findings = findings;

        news::of_files(layouts, &rules.mask, self.monitor);
        if faults.is_empty() {
            news::of_idle_patterns(layouts, &rules.mask, self.monitor);
        }
        if rules.mask.strict {
            let findings = news::findings(layouts);
            faults.extend(findings.map(|(file, finding)| Fault::new(file, finding.to_string())));
            let of_job = JobFinding::all_of(job).into_iter();
            faults.extend(of_job.map(|finding| Fault::new("", finding.to_string())));
        }
        // Dies that share a file share its faults.
        let mut seen = HashSet::new();
        faults.retain(|fault| seen.insert(fault.to_string()));
        Ok(survey)
    }

    /// The findings are told in any case, since one may explain a fault.
    fn conclude<S>(&self, Survey { layouts, faults }: Survey, job: &Job<S>) -> Result<Layouts> {
        if !job.rules.mask.strict {
            news::of_findings(&layouts, self.monitor);
            for finding in JobFinding::all_of(job) {
                self.monitor.warn(escaped(&finding.to_string()));
            }
        }
        Error::if_any(ErrorKind::Input, faults).map(|()| layouts)
    }

    /// Only a packing tells where the dies lie that the frame must keep out of.
    pub fn expect_frame_clear(
        &self,
        job: &Job,
        packing: &Packing,
        layouts: &Layouts,
    ) -> Result<()> {
        let Some(frame) = &job.rules.frame.layout else {
            return Ok(());
        };
        let library = layouts.library(frame);
        let cell = &layouts.design(frame).cell;
        let watch = |_| self.monitor.go_on();
        for (plate, number) in packing.plates.iter().zip(1..) {
            if let Some(cause) =
                library.frame_fault(cell, job, plate, &layouts.libraries, &watch)?
            {
                return Err(Error::input(
                    &library.source.name,
                    format!("on plate {number}, {cause}"),
                ));
            }
        }
        Ok(())
    }

    /// A layout keeps its origin if it still fits its die that way.
    fn reframe(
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
        let Ok(frame) = frame::of(design, Some(die.size), rules) else {
            let cause = format!(
                "`{}` has outgrown its place: it measures {}, out to layer {layer}, but its die is \
                 {}; pack again",
                die.name,
                shapes.rect.size(),
                die.size
            );
            return Err(fault(layouts, layout, cause));
        };
        let news = format!(
            "it has moved in its own coordinates, so its origin shifts by {} to keep it in its die",
            layout.frame.min - frame.min
        );
        self.monitor.warn(fault(layouts, layout, news).to_string());
        layout.frame = frame;
        Ok(())
    }

    /// Each file's database unit. A file that cannot be opened is left out here, and reported when
    /// it is read.
    fn units(&self, files: &Opened) -> BTreeMap<String, Unit> {
        let unit_of = |(file, source): (&String, &Result<Source>)| {
            let watch = |_| self.monitor.go_on();
            let reader = dicegrid_layout::open(source.as_ref().ok()?, &watch).ok()?;
            Some((file.clone(), reader.unit()))
        };
        files.par_iter().filter_map(unit_of).collect()
    }

    /// The units that the masks will have.
    fn mask_units(&self, files: &Opened, job: &Job, packing: &Packing) -> BTreeSet<Unit> {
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

fn fault(layouts: &Layouts, layout: &Layout, cause: String) -> Fault {
    let cell = &layouts.design(layout).cell;
    let file = &layouts.library(layout).source.name;
    Fault::new(file, format!("in the cell `{cell}`, {cause}"))
}

/// The foundry's frame has no size to keep within, but its extent tells where it reaches.
fn measure_the_frame(rules: &mut Rules, layouts: &Layouts) -> std::result::Result<(), Fault> {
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
fn frame_marks(rules: &mut Rules, layouts: &Layouts) -> Vec<Fault> {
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
            Some(shapes) => mark.layout.frame = frame::on_grid(shapes.rect, rules.snap),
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
            format!("is not wholly on the wafer of {} µm", in_um(wafer.diameter))
        } else {
            continue;
        };
        let message = format!("the mark from {outline} {cause}");
        faults.push(Fault::new(format_args!("marks[{index}]"), message));
    }
    faults
}
