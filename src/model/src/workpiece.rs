//! What one output file is about.

use crate::{Job, Layout, Packing, Plate, ShotMap};

/// A plate by itself, or the wafer that it is stepped across.
#[derive(Clone, Copy)]
pub struct Workpiece<'a> {
    pub job: &'a Job,
    pub plate: &'a Plate,
    /// The plate's number, from 1.
    pub number: usize,
    /// The number of plates in the packing.
    pub plates: usize,
    /// Is there for the wafer, and not for the plate by itself.
    pub wafer: Option<&'a ShotMap>,
}

impl<'a> Workpiece<'a> {
    /// Each plate, followed by its wafer if it has one.
    pub fn all(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        packing
            .plates
            .iter()
            .zip(1..)
            .flat_map(move |(plate, number)| {
                let alone = Self {
                    job,
                    plate,
                    number,
                    plates: packing.plates.len(),
                    wafer: None,
                };
                let stepped = plate.shot_map.as_ref().map(|map| Self {
                    wafer: Some(map),
                    ..alone
                });
                std::iter::once(alone).chain(stepped)
            })
    }

    pub fn is_wafer(self) -> bool {
        self.wafer.is_some()
    }

    /// A plate always has a mask, and a wafer only if the job asks for it.
    pub fn has_mask(self) -> bool {
        !self.is_wafer() || self.job.rules.mask.full_wafer
    }

    /// The layout of each die on the plate, then on a wafer those of the marks.
    pub fn layouts(self) -> impl Iterator<Item = &'a Layout> {
        let dies = self.plate.dies.iter();
        let of_dies = dies.filter_map(|placement| self.job.dies[placement.die].layout.as_ref());
        let marks = self.job.rules.marks.iter().filter(move |_| self.is_wafer());
        of_dies.chain(marks.map(|mark| &mark.layout))
    }
}
