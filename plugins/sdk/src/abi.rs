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

/// The type of the entry point, `dicegrid_plugin_v1`.
pub type Entry = unsafe extern "C" fn() -> *const Plugin;
// The types of the functions in a plugin's table.
pub type Create = unsafe extern "C" fn(*const Value, *mut Goal, *mut Message) -> *mut c_void;
pub type Destroy = unsafe extern "C" fn(*mut c_void);
pub type Cost = unsafe extern "C" fn(*const c_void, *const Grid) -> f64;
pub type Pad = unsafe extern "C" fn(*const c_void, *mut i64, *mut i64);
pub type Explain = unsafe extern "C" fn(*const c_void, *mut Message);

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
}

// SAFETY: a table and all that it points to are immutable and live as long as the process.
unsafe impl Sync for Plugin {}
