//! The C ABI. `include/dicegrid_plugin.h` documents it, and a test of the host holds the two
//! together.

use std::ffi::{c_char, c_void};

pub const VERSION: u32 = 1;

pub const NUMBER: u32 = 1;
pub const INTEGER: u32 = 2;
pub const BOOLEAN: u32 = 3;
pub const TEXT: u32 = 4;

pub const GAIN: u32 = 1;
pub const CHOOSES_DIES: u32 = 2;

#[repr(C)]
pub struct Parameter {
    pub size: u32,
    pub r#type: u32,
    pub name: *const c_char,
    pub description: *const c_char,
    pub default_value: *const c_char,
}

#[repr(C)]
pub struct Value {
    pub number: f64,
    pub text: *const c_char,
}

#[repr(C)]
pub struct Message {
    pub text: [u8; 512],
}

#[repr(C)]
pub struct Goal {
    pub size: u32,
    pub flags: u32,
    pub name: [u8; 64],
    pub unit: [u8; 32],
}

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

pub type Entry = unsafe extern "C" fn() -> *const Plugin;
pub type Create = unsafe extern "C" fn(*const Value, *mut Goal, *mut Message) -> *mut c_void;
pub type Destroy = unsafe extern "C" fn(*mut c_void);
pub type Cost = unsafe extern "C" fn(*const c_void, *const Grid) -> f64;
pub type Pad = unsafe extern "C" fn(*const c_void, *mut i64, *mut i64);
pub type Explain = unsafe extern "C" fn(*const c_void, *mut Message);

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
