//! A whole packing, as a [`PackingObjective`](crate::PackingObjective) gets it.

use crate::abi::{self, Cut, Rect, Shot};
use std::ffi::{CStr, c_char};

/// A whole packing. Its dies keep their streets, and each has its copies unless the job may leave dies out.
/// x runs right, and y up.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Packing<'a> {
    pub dicing: Dicing,
    pub designs: Vec<Design<'a>>,
    pub plates: Vec<Plate<'a>>,
    /// The wafers that fill the orders, over all plates. It is 0 if the job has no wafer.
    pub wafers: u64,
    /// Their diameter, or 0 likewise.
    pub wafer_diameter_nm: i64,
}

/// One die of the job, whether it is placed or left out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Design<'a> {
    pub name: &'a str,
    pub weight: f64,
    /// The good chips that its order takes, or 0 if it has none.
    pub needed: u64,
    /// The good chips that the wafers give.
    pub delivered: u64,
}

/// The job's way of dicing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dicing {
    Grid,
    Plans,
    Blocks,
    Free,
    /// A way that is newer than this crate.
    Unknown,
}

/// A plate with its wafers. It has no shots and no plans if the job has no wafer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plate<'a> {
    /// The outline, which has the size of the plate's [`Grid`](crate::Grid). A frame's margins lie left of
    /// and below the origin.
    pub outline: Rect,
    pub dies: Vec<Die<'a>>,
    pub shots: &'a [Shot],
    pub plans: Vec<Plan<'a>>,
}

/// One copy of a die, in the coordinates of its plate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Die<'a> {
    pub name: &'a str,
    pub customer: Option<&'a str>,
    pub outline: Rect,
    /// The chip as it comes off the saw. Under dicing plans, it is the smallest chip that a plan can cut.
    pub chip: Rect,
    /// Whether it is turned 90° anticlockwise.
    pub turned: bool,
    /// Whether it only fills a place that would be empty.
    pub spare: bool,
}

/// One way to cut a plate's wafers. Only under dicing plans does a plate have several.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Plan<'a> {
    pub wafers: u64,
    pub cuts: &'a [Cut],
}

impl Rect {
    /// Returns the centre, as a rectangle without size.
    pub fn centre(&self) -> Self {
        let x = self.left_nm.midpoint(self.right_nm);
        let y = self.bottom_nm.midpoint(self.top_nm);
        Self {
            left_nm: x,
            bottom_nm: y,
            right_nm: x,
            top_nm: y,
        }
    }

    /// Returns the distance between the nearest points of two rectangles.
    pub fn distance_nm(&self, other: &Self) -> f64 {
        let across = (self.left_nm - other.right_nm).max(other.left_nm - self.right_nm);
        let up = (self.bottom_nm - other.top_nm).max(other.bottom_nm - self.top_nm);
        let [across, up] = [across, up].map(|gap| gap.max(0) as f64);
        // Unlike `hypot`, these operations round alike on every machine.
        (across * across + up * up).sqrt()
    }
}

impl<'a> Packing<'a> {
    /// Reads a packing in the ABI's form.
    ///
    /// # Safety
    /// All its pointers keep the rules of the C header for as long as `'a`.
    pub(crate) unsafe fn read(packing: &'a abi::Packing) -> Self {
        // SAFETY: the caller's promise covers every array and every text.
        unsafe {
            let die = |die: &abi::Die| Die {
                name: text(die.name),
                customer: (!die.customer.is_null()).then(|| text(die.customer)),
                outline: die.outline,
                chip: die.chip,
                turned: die.turned != 0,
                spare: die.spare != 0,
            };
            let plan = |plan: &abi::Plan| Plan {
                wafers: plan.wafers,
                cuts: array(plan.cuts, plan.cut_count),
            };
            let plate = |plate: &abi::Plate| Plate {
                outline: plate.outline,
                dies: array(plate.dies, plate.die_count).iter().map(die).collect(),
                shots: array(plate.shots, plate.shot_count),
                plans: array(plate.plans, plate.plan_count)
                    .iter()
                    .map(plan)
                    .collect(),
            };
            let design = |design: &abi::Design| Design {
                name: text(design.name),
                weight: design.weight,
                needed: design.needed,
                delivered: design.delivered,
            };
            let designs = array(packing.designs, packing.design_count);
            let plates = array(packing.plates, packing.plate_count);
            Self {
                dicing: Dicing::of_code(packing.dicing),
                designs: designs.iter().map(design).collect(),
                plates: plates.iter().map(plate).collect(),
                wafers: packing.wafers,
                wafer_diameter_nm: packing.wafer_diameter_nm,
            }
        }
    }
}

impl Dicing {
    fn of_code(code: u32) -> Self {
        match code {
            abi::DICING_GRID => Self::Grid,
            abi::DICING_PLANS => Self::Plans,
            abi::DICING_BLOCKS => Self::Blocks,
            abi::DICING_FREE => Self::Free,
            _ => Self::Unknown,
        }
    }
}

/// Borrows a C array.
///
/// # Safety
/// Unless `count` is 0, `first` points to so many items, which live as long as `'a`.
unsafe fn array<'a, T>(first: *const T, count: usize) -> &'a [T] {
    if count == 0 {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(first, count) }
}

/// Borrows a C string, which the header says is UTF-8.
///
/// # Safety
/// `text` ends in NUL, and lives as long as `'a`.
unsafe fn text<'a>(text: *const c_char) -> &'a str {
    // SAFETY: the caller's promise.
    let text = unsafe { CStr::from_ptr(text) };
    text.to_str().unwrap_or_default()
}
