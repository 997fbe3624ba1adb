//! Masks. gds21 writes what dicegrid draws; the customers' cells are streamed in after it.

mod draw;
mod manifest;
mod merge;
mod verify;

pub use manifest::{Hashes, Manifest, Placed};
pub use verify::verify;

use dicegrid_layout::{Design, Library, copy_cells};
use dicegrid_model::{Job, Layout, Monitor, Plate, Progress, Result};
use draw::Pen;
use merge::Merge;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A job's layouts, measured.
#[derive(Debug, Default)]
pub struct Layouts {
    /// By file.
    pub libraries: BTreeMap<String, Library>,
    /// By file and cell.
    pub designs: BTreeMap<(String, Option<String>), Design>,
}

impl Layouts {
    pub fn design(&self, layout: &Layout) -> &Design {
        &self.designs[&(layout.file.clone(), layout.cell.clone())]
    }
}

/// What one mask shows.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub job: &'a Job,
    pub plate: &'a Plate,
    /// The plate's number, from 1.
    pub number: usize,
    /// Whether it is the whole wafer.
    pub is_wafer: bool,
}

impl<'a> Subject<'a> {
    fn layouts(self) -> impl Iterator<Item = &'a Layout> {
        let marks = self
            .job
            .rules
            .marks
            .iter()
            .filter(move |_| self.is_wafer)
            .map(|mark| &mark.layout);
        self.plate
            .dies
            .iter()
            .filter_map(move |placement| self.job.dies[placement.die].layout.as_ref())
            .chain(marks)
    }
}

/// `date` is in seconds since 1970. `emit` gets the file's bytes in order.
pub fn write(
    subject: Subject,
    layouts: &Layouts,
    date: i64,
    monitor: &dyn Monitor,
    emit: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<Manifest> {
    let merge = Merge::plan(subject, layouts, monitor)?;
    let mut pen = Pen::new(&merge, date, emit)?;
    pen.plate(subject, layouts)?;
    if subject.is_wafer {
        pen.wafer(subject)?;
    }
    let end = pen.into_ending();

    let done = AtomicU64::new(0);
    let total = merge
        .files
        .keys()
        .map(|&file| layouts.libraries[file].source.size())
        .sum();
    let watch = |bytes: u64| {
        monitor.progress(Progress::Merging {
            done: done.fetch_add(bytes, Relaxed) + bytes,
            total,
        });
        monitor.go_on()
    };
    for (&file, selection) in &merge.files {
        copy_cells(
            &layouts.libraries[file],
            selection,
            merge.unit,
            &watch,
            &mut *emit,
        )?;
    }
    emit(&end)?;
    Ok(Manifest::of(subject, layouts, &merge))
}
