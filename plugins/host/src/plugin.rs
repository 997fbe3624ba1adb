//! One plugin: its library opened and its table read.

use crate::{Parameter, ParameterType, crossings};
use dicegrid_sdk::{Objective, abi, bridge};
use libloading::Library;
use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};
use std::{error::Error as _, mem, ptr};

#[derive(Clone, Debug)]
pub struct Plugin {
    pub name: String,
    pub version: String,
    pub description: String,
    pub parameters: Vec<Parameter>,
    /// The library it was loaded from, unless it is linked in.
    pub path: Option<PathBuf>,
    pub(crate) calls: Calls,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Calls {
    pub create: abi::Create,
    pub destroy: abi::Destroy,
    pub cost: abi::Cost,
    pub pad: Option<abi::Pad>,
    pub explain: Option<abi::Explain>,
    is_loaded: bool,
}

impl Calls {
    /// Runs one of them where a watchdog can see it. Linked ones are spared the cost.
    #[inline]
    pub fn watched<T>(&self, call: impl FnOnce() -> T) -> T {
        match self.is_loaded {
            true => crossings::counted(call),
            false => call(),
        }
    }
}

/// What a library's name stands for if the process has the same name, as libc has `step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// The process's, as the system has it by default.
    ProcessFirst,
    /// The library's own, as its author meant. Only for a process that has put nothing in the place
    /// of libc's functions and variables, since the library would get past that.
    LibraryFirst,
}

impl Plugin {
    pub fn linked<T: Objective>() -> Result<Self, String> {
        // SAFETY: the bridge makes tables as the header demands.
        unsafe { Self::from_table(bridge::table::<T>()) }
    }

    /// Runs the library's code. `path` must be absolute, so that no search path is tried.
    pub fn load(path: &Path, binding: Binding) -> Result<Self, String> {
        let library = open(path, binding).map_err(|error| {
            format!(
                "it is no shared library that loads here: {}",
                error
                    .source()
                    .map_or(error.to_string(), ToString::to_string)
            )
        })?;
        // Plugins are never unloaded, since their threads and destructors may outlive any job.
        let library = mem::ManuallyDrop::new(library);
        // SAFETY: the header gives this symbol's type; the later versions' symbols are never
        // called.
        let entry = |version: u32| unsafe {
            library
                .get::<abi::Entry>(format!("dicegrid_plugin_v{version}").as_bytes())
                .ok()
        };
        let Some(entry) = entry(abi::VERSION) else {
            return Err(match (0..100).find(|&version| entry(version).is_some()) {
                Some(version) => wrong_version(version),
                None => "it is no dicegrid plugin: it does not export `dicegrid_plugin_v1`".into(),
            });
        };
        // SAFETY: the operator trusts this library to keep to the header.
        let plugin = unsafe { Self::from_table(entry()) }?;
        Ok(Self {
            path: Some(path.into()),
            calls: Calls {
                is_loaded: true,
                ..plugin.calls
            },
            ..plugin
        })
    }

    /// # Safety
    /// `table` is null or keeps to the header.
    unsafe fn from_table(table: *const abi::Plugin) -> Result<Self, String> {
        // SAFETY: the caller's promise covers the table, its strings and its parameters.
        unsafe {
            let table = sized(table).ok_or("its entry point returns no table")?;
            if table.abi_version != abi::VERSION {
                return Err(wrong_version(table.abi_version));
            }
            let (Some(create), Some(destroy), Some(cost)) =
                (table.create, table.destroy, table.cost)
            else {
                let lacking = if table.create.is_none() {
                    "create"
                } else if table.destroy.is_none() {
                    "destroy"
                } else {
                    "cost"
                };
                return Err(format!(
                    "its table lacks `{lacking}`, or gives too small a size"
                ));
            };
            let legal = |name: &String| {
                !name.is_empty()
                    && name
                        .chars()
                        .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
            };
            let mut parameters = Vec::new();
            while let Some(parameter) = table
                .parameters
                .as_ref()
                .and_then(|_| sized(*table.parameters.add(parameters.len())))
            {
                let name = text(parameter.name)
                    .filter(legal)
                    .ok_or("one of its parameters has no legal name")?;
                let kind = ParameterType::from_abi(parameter.r#type)
                    .ok_or(format!("its parameter `{name}` has an unknown type"))?;
                let description = text(parameter.description).unwrap_or_default();
                let default = text(parameter.default_value);
                parameters.push(Parameter {
                    name,
                    kind,
                    description,
                    default,
                });
            }
            Ok(Self {
                name: text(table.name)
                    .filter(legal)
                    .ok_or("its name must be letters, digits, `-` and `_`")?,
                version: text(table.version).unwrap_or_default(),
                description: text(table.description).unwrap_or_default(),
                parameters,
                path: None,
                calls: Calls {
                    create,
                    destroy,
                    cost,
                    pad: table.pad,
                    explain: table.explain,
                    is_loaded: false,
                },
            })
        }
    }
}

fn wrong_version(version: u32) -> String {
    format!(
        "it was built for plugin ABI version {version}, and this dicegrid speaks version {}",
        abi::VERSION
    )
}

/// A missing symbol should fail now, not in the middle of a job.
#[cfg(unix)]
fn open(path: &Path, binding: Binding) -> Result<Library, libloading::Error> {
    use libloading::os::unix;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    const LIBRARY_FIRST: i32 = libc::RTLD_DEEPBIND;
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    const LIBRARY_FIRST: i32 = 0;
    let order = match binding {
        Binding::ProcessFirst => 0,
        Binding::LibraryFirst => LIBRARY_FIRST,
    };
    let flags = unix::RTLD_NOW | unix::RTLD_LOCAL | order;
    // SAFETY: the operator trusts this library's initialisers.
    unsafe { unix::Library::open(Some(path), flags) }.map(Library::from)
}

#[cfg(not(unix))]
fn open(path: &Path, _: Binding) -> Result<Library, libloading::Error> {
    // SAFETY: the operator trusts this library's initialisers.
    unsafe { Library::new(path) }
}

/// A copy of a struct that starts with its size. Fields that the other side does not know are zero.
///
/// # Safety
/// `source` is null or as large as it says, and all zeroes are a valid `T`.
unsafe fn sized<T>(source: *const T) -> Option<T> {
    // SAFETY: the caller's promise.
    unsafe {
        let size = *source.cast::<u32>().as_ref()? as usize;
        let mut copy: T = mem::zeroed();
        ptr::copy_nonoverlapping(
            source.cast::<u8>(),
            ptr::from_mut(&mut copy).cast(),
            size.min(size_of::<T>()),
        );
        Some(copy)
    }
}

/// # Safety
/// `text` is null or ends in NUL.
unsafe fn text(text: *const c_char) -> Option<String> {
    if text.is_null() {
        return None;
    }
    // SAFETY: The caller promises that the text ends in NUL.
    let text = unsafe { CStr::from_ptr(text) };
    Some(text.to_string_lossy().into_owned())
}
