//! The Rust declarations of the plugins' C ABI.
//!
//! `include/dicegrid_plugin.h` gives the rules for using them. A test of the host checks that
//! these structs have the same memory layout as the header's.

use std::ffi::{c_char, c_void};

/// The version of the ABI that this crate implements.
pub const VERSION: u32 = 1;

// The types that a parameter can have.
pub const NUMBER: u32 = 1;
pub const INTEGER: u32 = 2;
pub const BOOLEAN: u32 = 3;
pub const TEXT: u32 = 4;

// The bits of `Goal::flags`.
pub const GAIN: u32 = 1;
pub const CHOOSES_DIES: u32 = 2;
pub const PACKING_GAIN: u32 = 4;
pub const PACKING_FIRST: u32 = 8;
pub const PACKING_RULE_ONLY: u32 = 16;
pub const PACKING_BOUNDED: u32 = 32;
pub const PACKING_IGNORES_WAFERS: u32 = 64;

// The ways of dicing.
pub const DICING_GRID: u32 = 1;
pub const DICING_PLANS: u32 = 2;
pub const DICING_BLOCKS: u32 = 3;
pub const DICING_FREE: u32 = 4;

/// The declaration of one parameter (`dicegrid_parameter`).
#[repr(C)]
pub struct Parameter {
    pub size: u32,
    pub r#type: u32,
    pub name: *const c_char,
    pub description: *const c_char,
    pub default_value: *const c_char,
}

/// The value that a job gives to a parameter (`dicegrid_value`).
#[repr(C)]
pub struct Value {
    pub number: f64,
    pub text: *const c_char,
}

/// A buffer of the host into which a plugin writes an error message (`dicegrid_message`).
#[repr(C)]
pub struct Message {
    pub text: [u8; 512],
}

/// The description of how a result shows the cost (`dicegrid_goal`).
#[repr(C)]
pub struct Goal {
    pub size: u32,
    pub flags: u32,
    pub name: [u8; 64],
    pub unit: [u8; 32],
    pub packing_name: [u8; 64],
    pub packing_unit: [u8; 32],
}

/// The measurements of the plate whose cost is asked for (`dicegrid_grid`).
#[repr(C)]
pub struct Grid {
    pub size: u32,
    pub width_nm: i64,
    pub height_nm: i64,
    pub columns: u64,
    pub rows: u64,
    pub dies: u64,
    pub weight: f64,
}

/// A rectangle (`dicegrid_rect`).
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left_nm: i64,
    pub bottom_nm: i64,
    pub right_nm: i64,
    pub top_nm: i64,
}

/// One die of the job (`dicegrid_design`).
#[repr(C)]
pub struct Design {
    pub name: *const c_char,
    pub weight: f64,
    pub needed: u64,
    pub delivered: u64,
}

/// One copy of a die (`dicegrid_die`).
#[repr(C)]
pub struct Die {
    pub name: *const c_char,
    pub customer: *const c_char,
    pub outline: Rect,
    pub chip: Rect,
    pub turned: u32,
    pub spare: u32,
}

/// One exposure of a plate: where the plate's origin lies, from the wafer's centre (`dicegrid_shot`).
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub x_nm: i64,
    pub y_nm: i64,
}

/// One straight cut or lane on a wafer (`dicegrid_cut`).
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Cut {
    /// Its centre line from the wafer's centre, as a rectangle without width or without height.
    pub line: Rect,
    /// The wafers on which it is made. That is all of its plan's, but may be fewer for a cut within a block.
    pub wafers: u64,
}

/// One way to cut a plate's wafers (`dicegrid_plan`).
#[repr(C)]
pub struct Plan {
    pub wafers: u64,
    pub cuts: *const Cut,
    pub cut_count: usize,
}

/// A plate with its wafers (`dicegrid_plate`).
#[repr(C)]
pub struct Plate {
    pub outline: Rect,
    pub dies: *const Die,
    pub die_count: usize,
    pub shots: *const Shot,
    pub shot_count: usize,
    pub plans: *const Plan,
    pub plan_count: usize,
}

/// A whole packing (`dicegrid_packing`).
#[repr(C)]
pub struct Packing {
    pub size: u32,
    pub dicing: u32,
    pub designs: *const Design,
    pub design_count: usize,
    pub plates: *const Plate,
    pub plate_count: usize,
    pub wafers: u64,
    pub wafer_diameter_nm: i64,
}

/// The type of the entry point, `dicegrid_plugin_v1`.
pub type Entry = unsafe extern "C" fn() -> *const Plugin;
// The types of the functions in a plugin's table.
pub type Create = unsafe extern "C" fn(*const Value, *mut Goal, *mut Message) -> *mut c_void;
pub type Destroy = unsafe extern "C" fn(*mut c_void);
pub type Cost = unsafe extern "C" fn(*const c_void, *const Grid) -> f64;
pub type Pad = unsafe extern "C" fn(*const c_void, *mut i64, *mut i64);
pub type Explain = unsafe extern "C" fn(*const c_void, *mut Message);
pub type PackingCost = unsafe extern "C" fn(*const c_void, *const Packing, *mut f64) -> f64;

/// A plugin's table, which holds its name, its parameters and its functions (`dicegrid_plugin`).
#[repr(C)]
pub struct Plugin {
    pub size: u32,
    pub abi_version: u32,
    pub name: *const c_char,
    pub version: *const c_char,
    pub description: *const c_char,
    pub parameters: *const *const Parameter,
    pub create: Option<Create>,
    pub destroy: Option<Destroy>,
    pub cost: Option<Cost>,
    pub pad: Option<Pad>,
    pub explain: Option<Explain>,
    pub packing_cost: Option<PackingCost>,
}

// SAFETY: a table and all that it points to are immutable and live as long as the process.
unsafe impl Sync for Plugin {}
