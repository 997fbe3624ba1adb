//! Workpieces: the plates and wafers that output files are about, with their cuts. `sites.rs` lists
//! their chips, `segments.rs` the cuts that do not cross them, and `block_kinds.rs` their blocks.
//!
//! Exporters take both cuts and chips from here, so that their files agree.

use super::Packing;
use super::dicing_plan::DicingPlan;
use super::plate::Plate;
use super::shot_map::ShotMap;
use crate::{Axis, Job, Layout, Nm, Point, Rect, floor_to};

/// A plate by itself, or a wafer that is made from it.
///
/// A wafer with one grid comes with its cuts. Under `dicing: plans` the wafer as it is exposed has no
/// cuts, and there is a further workpiece for each plan.
#[derive(Clone, Copy)]
pub struct Workpiece<'a> {
    pub job: &'a Job,
    pub packing: &'a Packing,
    pub plate: &'a Plate,
    /// The plate's number, from 1.
    pub number: usize,
    /// The plate's shot map if the workpiece is a wafer, and `None` for the plate by itself.
    pub shot_map: Option<&'a ShotMap>,
    /// The index of the plan that the wafer is sawn by. The plate by itself is cut along its grid.
    pub(crate) plan_index: Option<usize>,
}

impl<'a> Workpiece<'a> {
    /// Lists each plate, followed by its wafer if it has one, and by that wafer's dicing plans.
    pub fn all(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        let with_wafers = |plate: Self| {
            std::iter::once(plate)
                .chain(plate.wafer())
                .chain(plate.plans())
        };
        Self::plates(job, packing).flat_map(with_wafers)
    }

    /// Lists the workpieces that really go on the saw.
    pub fn all_sawn(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        Self::all(job, packing).filter(|workpiece| workpiece.is_sawn())
    }

    /// Lists the fewest workpieces that show every size of chip: the dicing plans if the job has any,
    /// and else the plates.
    pub fn with_all_chips(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        let has_chips =
            |it: &Self| it.plan_number().is_some() || !it.is_wafer() && it.has_cut_program();
        Self::all(job, packing).filter(has_chips)
    }

    /// Lists each plate by itself.
    pub fn plates(job: &'a Job, packing: &'a Packing) -> impl Iterator<Item = Self> {
        (1..).map_while(|number| Self::numbered(job, packing, number))
    }

    /// The plate of this number, by itself.
    pub fn numbered(job: &'a Job, packing: &'a Packing, number: usize) -> Option<Self> {
        Some(Self {
            job,
            packing,
            plate: packing.plates.get(number.checked_sub(1)?)?,
            number,
            shot_map: None,
            plan_index: None,
        })
    }

    /// The wafer that is made from this workpiece's plate, if the job has a wafer.
    pub fn wafer(self) -> Option<Self> {
        Some(Self {
            shot_map: Some(self.plate.shot_map.as_ref()?),
            plan_index: (!self.job.rules.has_plans()).then_some(0),
            ..self
        })
    }

    /// That wafer as it is sawn by the plan of this number, from 1, if the job has dicing plans.
    pub fn with_plan(self, number: usize) -> Option<Self> {
        let exists = self.job.rules.has_plans() && (1..=self.plate.plans.len()).contains(&number);
        Some(Self {
            plan_index: Some(exists.then(|| number - 1)?),
            ..self.wafer()?
        })
    }

    /// Lists that wafer as it is sawn: once for one grid, and else once for each dicing plan.
    pub fn sawn_wafers(self) -> impl Iterator<Item = Self> {
        let along_grid = self.wafer().filter(|wafer| wafer.is_sawn());
        along_grid.into_iter().chain(self.plans())
    }

    /// Lists that wafer once for each dicing plan, if the job has any.
    pub fn plans(self) -> impl Iterator<Item = Self> {
        (1..).map_while(move |number| self.with_plan(number))
    }

    /// The plan that the workpiece is sawn by.
    pub fn plan(self) -> Option<&'a DicingPlan> {
        self.plate.plans.get(self.plan_index?)
    }

    /// The number of that plan, from 1, if the job has dicing plans.
    pub fn plan_number(self) -> Option<usize> {
        let index = self.plan_index.filter(|_| self.job.rules.has_plans())?;
        Some(index + 1)
    }

    /// The number of wafers that are sawn by the workpiece's plan, or else that are made of its plate.
    pub fn wafers(self) -> u64 {
        self.plan()
            .map_or_else(|| self.plate.wafers_needed(), |plan| plan.wafers)
    }

    /// Each die with its good chips on one such wafer. A plate by itself has none.
    pub fn good(self) -> &'a [(usize, u64)] {
        match (self.plan(), self.shot_map) {
            (Some(plan), _) => &plan.good,
            (None, Some(map)) => &map.good,
            (None, None) => &[],
        }
    }

    /// The number of good chips on one such wafer.
    pub fn good_count(self) -> u64 {
        self.good().iter().map(|&(_, good)| good).sum()
    }

    /// This workpiece's plate by itself.
    pub fn plate_alone(self) -> Self {
        Self {
            shot_map: None,
            plan_index: None,
            ..self
        }
    }

    /// The same workpiece with another version of its job, such as the anonymous one.
    pub fn with_job(self, job: &'a Job) -> Self {
        Self { job, ..self }
    }

    pub fn is_wafer(self) -> bool {
        self.shot_map.is_some()
    }

    /// Whether the workpiece is made at all. A re-order may need no wafer of a plate.
    pub fn is_made(self) -> bool {
        !self.is_wafer() || self.plate.wafers_needed() > 0
    }

    /// Whether this is what really goes on the saw: a wafer, or a plate that has no wafer.
    pub fn is_sawn(self) -> bool {
        self.plan_index.is_some() || self.plate.shot_map.is_none()
    }

    /// Whether the workpiece has a cut program, or else a list of lanes. Under dicing plans, only the
    /// plans have one.
    pub fn has_cut_program(self) -> bool {
        self.is_sawn() || !self.job.rules.has_plans()
    }

    /// The workpiece's name in files, such as `plate-1`, `wafer-2` or `wafer-1-plan-3`.
    pub fn name(self) -> String {
        let what = if self.is_wafer() { "wafer" } else { "plate" };
        match self.plan_number() {
            Some(plan) => format!("{what}-{}-plan-{plan}", self.number),
            None => format!("{what}-{}", self.number),
        }
    }

    /// The name of a file about this workpiece, such as `wafer-2.yaml`.
    pub fn file_name(self, extension: &str) -> String {
        format!("{}.{extension}", self.name())
    }

    /// Whether a mask is written for it. A plate always has one, and a wafer if the job asks. The
    /// dicing plans of a wafer share its mask.
    pub fn has_mask(self) -> bool {
        !self.is_wafer() || (self.job.rules.mask.full_wafer && self.plan_number().is_none())
    }

    /// Returns the point of the workpiece that is its mask's origin.
    pub fn mask_origin(self) -> Point {
        let rules = &self.job.rules;
        if self.is_wafer() || !rules.mask.is_centred {
            return Point::default();
        }
        let Point { x, y } = self.plate.outline().centre();
        Point::new(floor_to(x, rules.snap), floor_to(y, rules.snap))
    }

    /// The layout of each die on the plate, then the frame's, then on a wafer those of the marks.
    pub fn layouts(self) -> impl Iterator<Item = &'a Layout> {
        let dies = self.plate.dies.iter();
        let of_dies = dies.filter_map(|placement| self.job.dies[placement.die].layout.as_ref());
        let marks = self.job.rules.marks.iter().filter(move |_| self.is_wafer());
        let of_plate = of_dies.chain(&self.job.rules.frame.layout);
        of_plate.chain(marks.map(|mark| &mark.layout))
    }

    /// The positions of the cuts' centre lines on one axis, rising.
    pub fn cuts(self, axis: Axis) -> Vec<Nm> {
        match (self.plan(), &self.plate.grid) {
            (Some(plan), _) => plan.cuts[axis as usize].clone(),
            (None, Some(grid)) if !self.is_wafer() => grid.borders(axis),
            (None, _) => Vec::new(),
        }
    }

    /// Returns the two coordinates, on the other axis, at which a cut enters and leaves the
    /// workpiece. The cut lies at `position` on `axis`.
    pub fn ends_of_cut(self, axis: Axis, position: Nm) -> [Nm; 2] {
        let Some(ShotMap { wafer, .. }) = self.shot_map else {
            let Rect { min, max } = self.plate.outline();
            return [min, max].map(|corner| corner.on(axis.other()));
        };
        wafer.ends_of_cut(axis, position)
    }

    /// The number of cuts after which the steps between them repeat. For a grid, those of one shot.
    pub fn cuts_per_period(self, axis: Axis) -> usize {
        if let Some(plan) = self.plan().filter(|_| self.job.rules.has_plans()) {
            return plan.repeating_steps(axis).len();
        }
        let leaves_a_gap = |map: &ShotMap| map.lattice.pitch.on(axis) != self.plate.size.on(axis);
        self.plate.lines(axis).len() + usize::from(self.shot_map.is_some_and(leaves_a_gap))
    }
}
