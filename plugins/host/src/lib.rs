//! Finds, loads and checks objective plugins.
//!
//! [`Libraries`] finds the shared libraries, [`Plugin`] loads one, [`Registry`] holds the plugins
//! by name, and an [`Instance`] is a plugin configured for one job. The standard objectives are
//! linked into the program, but are called through the same C table as loaded ones.
#![allow(unsafe_code)]

mod instance;
mod libraries;
mod monotonicity;
mod open_calls;
mod packing_view;
mod parameter;
mod plugin;
mod registry;

pub use instance::Instance;
pub use libraries::Libraries;
pub use open_calls::{OpenCall, open_calls};
pub use parameter::{Parameter, ParameterType};
pub use plugin::{Binding, Plugin};
pub use registry::Registry;
