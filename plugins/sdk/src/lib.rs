//! Write a dicegrid objective in safe Rust: implement [`Objective`], and name it to [`export!`] in
//! a `cdylib`.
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

pub use objective::{Goal, Grid, Objective, Parameter, Values};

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
            *TABLE.get_or_init($crate::bridge::table::<$objective>)
        }
    };
}
