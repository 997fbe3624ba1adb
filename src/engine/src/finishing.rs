//! The last steps before a packing's masks are written. They need both the packing and the layouts.
//!
//! 1. Verify that the frame keeps out of the dies and the dicing marks.
//! 2. Verify that each label has room, and touches no design.
//! 3. Work out the labels, the dicing marks and the fill of each plate.

use crate::measure::label_fault;
use dicegrid_layout::{Layouts, OnProgress, shots_within_reach};
use dicegrid_mask::Additions;
use dicegrid_model::{
    Error, ErrorKind, Job, Label, Monitor, Packing, Rect, Result, Workpiece, listed,
};

/// Returns the additions to each plate, and records in the plates what their fill has come to.
pub fn finish(
    job: &Job,
    packing: &mut Packing,
    layouts: &Layouts,
    monitor: &dyn Monitor,
) -> Result<Vec<Additions>> {
    let watch = &|_| monitor.check_running();
    expect_frame_clear(job, packing, layouts, watch)?;
    expect_labels_clear(job, packing, layouts, watch)?;

    let frame = job
        .rules
        .frame
        .layout
        .as_ref()
        .filter(|_| !job.rules.mask.dummy_fill.is_empty());
    let cover = match frame {
        Some(frame) => {
            layouts
                .library(frame)
                .cover(&layouts.design(frame).cell, &layouts.libraries, watch)?
        }
        None => Vec::new(),
    };
    let mut all = Vec::new();
    for plate in Workpiece::plates(job, packing) {
        monitor.check_running()?;
        all.push(Additions::of(plate, &frames_over(plate, &cover)));
    }
    for (plate, additions) in packing.plates.iter_mut().zip(&all) {
        plate.dummy_fill.clone_from(&additions.filled);
    }
    warn_of_empty_fill(job, packing, monitor);
    Ok(all)
}

fn expect_frame_clear(
    job: &Job,
    packing: &Packing,
    layouts: &Layouts,
    watch: OnProgress,
) -> Result<()> {
    let Some(frame) = &job.rules.frame.layout else {
        return Ok(());
    };
    let library = layouts.library(frame);
    let cell = &layouts.design(frame).cell;
    let others = &layouts.libraries;
    for plate in Workpiece::plates(job, packing) {
        let cause = match library.frame_fault(cell, job, plate.plate, others, watch)? {
            None => library.dicing_mark_fault(cell, plate, others, watch)?,
            in_a_die => in_a_die,
        };
        if let Some(cause) = cause {
            return Err(Error::input(
                &library.source.name,
                format!("on plate {}, {cause}", plate.number),
            ));
        }
    }
    Ok(())
}

/// Fails, with one fault for each die, if labels are too large for their places or touch the designs.
fn expect_labels_clear(
    job: &Job,
    packing: &Packing,
    layouts: &Layouts,
    watch: OnProgress,
) -> Result<()> {
    let mut texts = vec![Vec::new(); job.dies.len()];
    for label in Workpiece::plates(job, packing).flat_map(Label::all_on) {
        texts[label.placement.die].push(label.text);
    }
    let mut faults = Vec::new();
    for (die, texts) in texts.iter().enumerate() {
        faults.extend(label_fault(job, die, texts, layouts, watch)?);
    }
    Error::if_any(ErrorKind::Input, faults)
}

/// Moves the boxes around the frame's shapes onto a plate. If the frame reaches beyond the plate, the
/// frames of the shots around it reach onto it too.
fn frames_over(workpiece: Workpiece, cover: &[Rect]) -> Vec<Rect> {
    let origin = workpiece.job.rules.frame.origin();
    let Some(extent) = cover.iter().copied().reduce(Rect::around) else {
        return Vec::new();
    };
    let shots = shots_within_reach(workpiece.plate, extent.moved(origin)).into_iter();
    let outline = workpiece.plate.outline();
    let mut boxes = Vec::new();
    for shot in shots.filter(|_| workpiece.job.rules.stepping).skip(1) {
        let moved = cover.iter().map(|rect| rect.moved(origin - shot));
        boxes.extend(moved.filter(|rect| rect.overlaps(outline)));
    }
    boxes.extend(cover.iter().map(|rect| rect.moved(origin)));
    boxes
}

fn warn_of_empty_fill(job: &Job, packing: &Packing, monitor: &dyn Monitor) {
    let entries = job.rules.mask.dummy_fill.iter().enumerate();
    let is_empty = |index: usize| {
        packing
            .plates
            .iter()
            .all(|plate| plate.dummy_fill[index].squares == 0)
    };
    let layers = listed(
        entries
            .filter(|&(index, _)| is_empty(index))
            .map(|(_, rules)| rules.layer),
    );
    if !layers.is_empty() {
        monitor.warn(format!("no square of fill has room between the dies on these layers: {layers}; lower their `clearance` or `size`"));
    }
}
