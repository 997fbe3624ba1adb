//! Write a dicegrid objective in safe Rust: implement [`Objective`], and name it to [`export!`] in
//! a `cdylib`. To judge whole packings, implement [`PackingObjective`] too.
//!
//! ```
//! use dicegrid_sdk::{Goal, Grid, Objective, Values};
//!
//! struct Perimeter;
//!
//! impl Objective for Perimeter {
//!     const NAME: &str = "perimeter";
//!     const VERSION: &str = "1.0";
//!     const DESCRIPTION: &str = "The shortest way round the plate";
//!
//!     fn new(_: &Values) -> Result<Self, String> {
//!         Ok(Self)
//!     }
//!
//!     fn goal(&self) -> Goal {
//!         Goal::least("perimeter", "um")
//!     }
//!
//!     fn cost(&self, grid: &Grid) -> f64 {
//!         2.0 * (grid.width_um() + grid.height_um())
//!     }
//! }
//!
//! dicegrid_sdk::export!(Perimeter);
//! ```
#![allow(unsafe_code)]

pub mod abi;
#[doc(hidden)]
pub mod bridge;
mod objective;
mod packing;
mod packing_objective;

pub use abi::{Cut, Rect, Shot};
pub use objective::{Goal, Grid, Objective, Parameter, Values};
pub use packing::{Design, Dicing, Die, Packing, Plan, Plate};
pub use packing_objective::{PackingGoal, PackingObjective, Verdict};

/// Exports an [`Objective`] as the library's plugin, by defining the entry point
/// `dicegrid_plugin_v1`. Use it once in a library.
#[macro_export]
macro_rules! export {
    ($objective:ty) => {
        #[allow(unsafe_code)]
        #[unsafe(no_mangle)]
        pub extern "C" fn dicegrid_plugin_v1() -> *const $crate::abi::Plugin {
            static TABLE: ::std::sync::OnceLock<&$crate::abi::Plugin> =
                ::std::sync::OnceLock::new();
            #[allow(unused_imports)]
            use $crate::bridge::PlatesOnly as _;
            *TABLE.get_or_init(<$crate::bridge::TableOf<$objective>>::build)
        }
    };
}
