//! Finds, loads and vets objective plugins. Linked and loaded ones go through the same C table.
#![allow(unsafe_code)]

mod crossings;
mod instance;
mod libraries;
mod monotony;
mod parameter;
mod plugin;
mod registry;

pub use crossings::{OpenCall, open_calls};
pub use instance::Instance;
pub use libraries::Libraries;
pub use parameter::{Parameter, ParameterType};
pub use plugin::{Binding, Plugin};
pub use registry::Registry;
