//! Finds, loads and vets objective plugins. Linked and loaded ones go through the same C table.
#![allow(unsafe_code)]

mod instance;
mod monotony;
mod parameter;
mod plugin;
mod registry;

pub use instance::Instance;
pub use parameter::{Parameter, ParameterType};
pub use plugin::Plugin;
pub use registry::Registry;
