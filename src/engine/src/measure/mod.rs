//! Gives each die with a layout its size, and makes sure that the layout can go on a mask
//! unchanged.

mod frame;
mod read;

use crate::sources::Sources;
use dicegrid_layout::{Layouts, Rounding, Unit};
use dicegrid_model::{
    Die, Draft, Error, ErrorKind, Fault, Job, Layout, Monitor, Packing, Result, Rules, Wafer,
    Workpiece, in_um,
};
use std::collections::{BTreeMap, BTreeSet};

pub struct Measurer<'a> {
    pub sources: &'a Sources,
    pub monitor: &'a dyn Monitor,
}

impl Measurer<'_> {
    pub fn measure(&self, mut draft: Draft) -> Result<(Job, Layouts)> {
        let rounding = Rounding::for_new_dies(self.units(&draft).into_values().collect());
        let layouts = read::layouts(&mut draft, self.sources, &rounding, self.monitor)?;
        let mut faults = Vec::new();
        for die in &mut draft.dies {
            let Some(layout) = &mut die.layout else {
                continue;
            };
            match frame::of(layouts.design(layout), die.size, &draft.rules) {
                Ok(frame) => layout.frame = frame,
                Err(cause) => faults.push(fault(&layouts, layout, cause)),
            }
            die.size = Some(layout.frame.size());
        }
        faults.extend(frame_marks(&mut draft.rules, &layouts));
        faults.extend(measure_the_frame(&mut draft.rules, &layouts).err());
        Error::if_any(ErrorKind::Input, faults)?;
        Ok((draft.map_sizes(Option::unwrap_or_default), layouts))
    }

    /// Measures revised layouts, whose dies keep their sizes.
    pub fn measure_again(&self, job: &mut Job, packing: &Packing) -> Result<Layouts> {
        let rounding = Rounding::for_masks(self.mask_units(job, packing));
        let forget_top = |layout: &mut Layout| layout.cell.take_if(|_| layout.follows_top_cell);
        let earlier_tops: Vec<_> = job.layouts_mut().map(forget_top).collect();
        let layouts = read::layouts(job, self.sources, &rounding, self.monitor)?;
        for (layout, earlier) in job.layouts().zip(earlier_tops) {
            if let Some(earlier) = earlier.filter(|earlier| Some(earlier) != layout.cell.as_ref()) {
                let news =
                    format!("the file has a new top cell; it takes the place of `{earlier}`");
                self.monitor.warn(fault(&layouts, layout, news).to_string());
            }
        }
        let mut faults = Vec::new();
        for die in &mut job.dies {
            faults.extend(self.reframe(die, &job.rules, &layouts).err());
        }
        faults.extend(frame_marks(&mut job.rules, &layouts));
        faults.extend(measure_the_frame(&mut job.rules, &layouts).err());
        Error::if_any(ErrorKind::Input, faults)?;
        Ok(layouts)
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
            if let Some(cause) = library.frame_fault(cell, job, plate, &watch)? {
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
        let design = layouts.design(layout);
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
    fn units<S>(&self, job: &Job<S>) -> BTreeMap<String, Unit> {
        let unit_of = |file: &str| {
            let source = self.sources.get(file).ok()?;
            let reader = dicegrid_layout::open(&source, &|_| Ok(())).ok()?;
            Some(reader.unit())
        };
        let files: BTreeSet<&str> = job.layouts().map(|layout| layout.file.as_str()).collect();
        files
            .into_iter()
            .filter_map(|file| Some((file.into(), unit_of(file)?)))
            .collect()
    }

    /// The units that the masks will have.
    fn mask_units(&self, job: &Job, packing: &Packing) -> BTreeSet<Unit> {
        let units = self.units(job);
        let unit_of_mask = |workpiece: Workpiece| {
            let of_files = workpiece
                .layouts()
                .filter_map(|layout| units.get(&layout.file));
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
    let shapes = layouts.design(layout).shapes;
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
    let whole_wafer = Wafer {
        edge: 0,
        keep_out: Vec::new(),
        ..*wafer
    };
    let mut outlines = Vec::new();
    for (index, mark) in rules.marks.iter_mut().enumerate() {
        match layouts.design(&mark.layout).shapes {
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
