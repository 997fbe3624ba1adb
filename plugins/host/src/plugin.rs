//! Opens a plugin's shared library, and reads and checks its table of C functions.

use crate::{Parameter, ParameterType, open_calls};
use dicegrid_sdk::{Objective, abi, bridge};
use libloading::Library;
use std::ffi::{CStr, c_char};
use std::path::{Path, PathBuf};
use std::{error::Error as _, mem, ptr};

/// An objective that is linked in or loaded, and not yet configured for a job.
#[derive(Clone, Debug)]
pub struct Plugin {
    pub name: String,
    pub version: String,
    pub description: String,
    pub parameters: Vec<Parameter>,
    /// The library that it was loaded from, or `None` if it is linked in.
    pub path: Option<PathBuf>,
    pub(crate) calls: Calls,
}

/// The functions in a plugin's table. The C header documents them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Calls {
    pub create: abi::Create,
    pub destroy: abi::Destroy,
    pub cost: abi::Cost,
    pub pad: Option<abi::Pad>,
    pub explain: Option<abi::Explain>,
    pub packing_cost: Option<abi::PackingCost>,
    /// Whether the functions are in a shared library, rather than linked in.
    is_loaded: bool,
}

impl Calls {
    /// Runs a call to one of the functions, and lists it among the open calls for a watchdog. Calls
    /// to a linked plugin are not listed, which saves time.
    #[inline]
    pub fn watched<T>(&self, call: impl FnOnce() -> T) -> T {
        match self.is_loaded {
            true => open_calls::track(call),
            false => call(),
        }
    }
}

/// The order in which a library's symbols are resolved. It matters if the library and the process
/// define the same name, such as libc's `step`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// The process's symbol wins, which is the system's default.
    ProcessFirst,
    /// The library's own symbol wins, as its author meant (`RTLD_DEEPBIND`, with glibc only).
    ///
    /// Use this only in a process that overrides none of libc's functions and variables, since the
    /// library would bypass the overrides.
    LibraryFirst,
}

impl Plugin {
    /// Makes a plugin of an objective that is linked into this program.
    pub fn linked<T: Objective>() -> Result<Self, String> {
        // SAFETY: the bridge makes tables as the header demands.
        unsafe { Self::from_table(bridge::table::<T>()) }
    }

    /// Loads a plugin from a shared library, which runs the library's code. `path` must be
    /// absolute, so that no search path is tried.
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
        // If our entry point is missing, look for another version's, to give a better message.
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

    /// Checks a plugin's table and copies its contents.
    ///
    /// # Safety
    /// `table` is null or follows the rules of the C header.
    unsafe fn from_table(table: *const abi::Plugin) -> Result<Self, String> {
        // SAFETY: the caller's promise covers the table, its strings and its parameters.
        unsafe {
            let table = copy_sized_struct(table).ok_or("its entry point returns no table")?;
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
            let is_legal_name = |name: &String| {
                !name.is_empty()
                    && name
                        .chars()
                        .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
            };
            // The list of parameters ends with a null pointer, and may itself be null.
            let mut parameters = Vec::new();
            while let Some(parameter) = table
                .parameters
                .as_ref()
                .and_then(|_| copy_sized_struct(*table.parameters.add(parameters.len())))
            {
                let name = copy_c_string(parameter.name)
                    .filter(is_legal_name)
                    .ok_or("one of its parameters has no legal name")?;
                let kind = ParameterType::from_abi(parameter.r#type)
                    .ok_or(format!("its parameter `{name}` has an unknown type"))?;
                let description = copy_c_string(parameter.description).unwrap_or_default();
                let default = copy_c_string(parameter.default_value);
                parameters.push(Parameter {
                    name,
                    kind,
                    description,
                    default,
                });
            }
            Ok(Self {
                name: copy_c_string(table.name)
                    .filter(is_legal_name)
                    .ok_or("its name must be letters, digits, `-` and `_`")?,
                version: copy_c_string(table.version).unwrap_or_default(),
                description: copy_c_string(table.description).unwrap_or_default(),
                parameters,
                path: None,
                calls: Calls {
                    create,
                    destroy,
                    cost,
                    pad: table.pad,
                    explain: table.explain,
                    packing_cost: table.packing_cost,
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

/// Opens a shared library and resolves all its symbols at once, so that a missing one fails now and
/// not in the middle of a job.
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

/// Opens a DLL. The DLLs that it needs are looked for in its own folder first.
#[cfg(windows)]
fn open(path: &Path, _: Binding) -> Result<Library, libloading::Error> {
    use libloading::os::windows::{self, LOAD_WITH_ALTERED_SEARCH_PATH};
    // SAFETY: the operator trusts this library's initialisers.
    unsafe { windows::Library::load_with_flags(path, LOAD_WITH_ALTERED_SEARCH_PATH) }
        .map(Library::from)
}

/// Copies a struct that starts with its own size in bytes, or returns `None` for a null pointer.
///
/// The plugin may have been built with a shorter or a longer version of the struct. Fields that it
/// lacks are zero in the copy, and fields that `T` lacks are ignored.
///
/// # Safety
/// `source` is null or as large as it says, and all zeroes are a valid `T`.
unsafe fn copy_sized_struct<T>(source: *const T) -> Option<T> {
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

/// Copies a C string, or returns `None` for a null pointer.
///
/// # Safety
/// `text` is null or ends in NUL.
unsafe fn copy_c_string(text: *const c_char) -> Option<String> {
    if text.is_null() {
        return None;
    }
    // SAFETY: The caller promises that the text ends in NUL.
    let text = unsafe { CStr::from_ptr(text) };
    Some(text.to_string_lossy().into_owned())
}
