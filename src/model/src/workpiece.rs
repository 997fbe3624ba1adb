//! What one output file is about.

use crate::{Job, Layout, Packing, Plate, ShotMap};

/// A plate by itself, or the wafer that it is stepped across.
#[derive(Clone, Copy)]
pub struct Workpiece<'a> {
    pub job: &'a Job,
    pub packing: &'a Packing,
    pub plate: &'a Plate,
    /// The plate's number, from 1.
    pub number: usize,
    /// Is there for the wafer, and not for the plate by itself.
    pub wafer: Option<&'a ShotMap>,
}

impl<'a> Workpiece<'a> {
    /// Each plate, followed by its wafer if it has one.
    pub fn all(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        (1..=packing.plates.len())
            .filter_map(|number| Self::numbered(job, packing, number))
            .flat_map(|plate| std::iter::once(plate).chain(plate.stepped()))
    }

    /// The plate of this number, by itself.
    pub fn numbered(job: &'a Job, packing: &'a Packing, number: usize) -> Option<Self> {
        Some(Self {
            job,
            packing,
            plate: packing.plates.get(number.checked_sub(1)?)?,
            number,
            wafer: None,
        })
    }

    /// The wafer that its plate is stepped across.
    pub fn stepped(self) -> Option<Self> {
        let wafer = Some(self.plate.shot_map.as_ref()?);
        Some(Self { wafer, ..self })
    }

    /// Where there is a wafer, it is the wafer that goes on the saw.
    pub fn is_sawn(self) -> bool {
        self.is_wafer() || self.plate.shot_map.is_none()
    }

    pub fn is_wafer(self) -> bool {
        self.wafer.is_some()
    }

    /// Such as `wafer-2.yaml`.
    pub fn file_name(self, extension: &str) -> String {
        let what = if self.is_wafer() { "wafer" } else { "plate" };
        format!("{what}-{}.{extension}", self.number)
    }

    /// A plate always has a mask, and a wafer only if the job asks for it.
    pub fn has_mask(self) -> bool {
        !self.is_wafer() || self.job.rules.mask.full_wafer
    }

    /// The layout of each die on the plate, then the frame's, then on a wafer those of the marks.
    pub fn layouts(self) -> impl Iterator<Item = &'a Layout> {
        let dies = self.plate.dies.iter();
        let of_dies = dies.filter_map(|placement| self.job.dies[placement.die].layout.as_ref());
        let marks = self.job.rules.marks.iter().filter(move |_| self.is_wafer());
        let of_plate = of_dies.chain(&self.job.rules.frame.layout);
        of_plate.chain(marks.map(|mark| &mark.layout))
    }
}
