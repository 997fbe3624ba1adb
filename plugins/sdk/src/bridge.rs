//! Wraps an [`Objective`] in the C functions of a plugin's table.
//!
//! A panic must not unwind into the host. Each wrapper therefore catches it and returns a value
//! that the host treats as a failure, except `destroy`, which ignores it.

use crate::{Grid, Objective, Packing, PackingObjective, Values, Verdict, abi};
use std::ffi::{CStr, CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{marker::PhantomData, ptr, sync::OnceLock};

/// What the host's opaque state pointer points to.
struct State<T> {
    objective: T,
    /// The message of the first panic or error after `create`, which `explain` gives to the host.
    failure: OnceLock<String>,
}

impl<T> State<T> {
    /// Calls the objective. If it panics, records the message and returns `None`.
    fn call<R>(&self, call: impl FnOnce(&T) -> R) -> Option<R> {
        caught(|| call(&self.objective))
            .map_err(|panic| self.failure.set(panic))
            .ok()
    }
}

/// Lets a macro find out whether `T` is a [`PackingObjective`]. Rust takes the inherent function `build` if
/// its bound holds, and otherwise that of the trait [`PlatesOnly`].
pub struct TableOf<T>(PhantomData<T>);

impl<T: PackingObjective> TableOf<T> {
    pub fn build() -> &'static abi::Plugin {
        Box::leak(Box::new(abi::Plugin {
            create: Some(create_for_packings::<T>),
            packing_cost: Some(packing_cost::<T>),
            ..table_for_plates::<T>()
        }))
    }
}

pub trait PlatesOnly {
    fn build() -> &'static abi::Plugin;
}

impl<T: Objective> PlatesOnly for TableOf<T> {
    fn build() -> &'static abi::Plugin {
        table::<T>()
    }
}

/// Builds the C table for the objective `T`, without a packing cost. The table is never freed, so build it
/// only once.
pub fn table<T: Objective>() -> &'static abi::Plugin {
    Box::leak(Box::new(table_for_plates::<T>()))
}

fn table_for_plates<T: Objective>() -> abi::Plugin {
    let parameters = T::PARAMETERS.iter().map(|parameter| {
        ptr::from_ref(Box::leak(Box::new(abi::Parameter {
            size: size_of::<abi::Parameter>() as u32,
            r#type: parameter.kind,
            name: leaked(parameter.name),
            description: leaked(parameter.description),
            default_value: parameter.default.map_or(ptr::null(), leaked),
        })))
    });
    abi::Plugin {
        size: size_of::<abi::Plugin>() as u32,
        abi_version: abi::VERSION,
        name: leaked(T::NAME),
        version: leaked(T::VERSION),
        description: leaked(T::DESCRIPTION),
        parameters: parameters
            .chain([ptr::null()])
            .collect::<Vec<_>>()
            .leak()
            .as_ptr(),
        create: Some(create::<T>),
        destroy: Some(destroy::<T>),
        cost: Some(cost::<T>),
        pad: Some(pad::<T>),
        explain: Some(explain::<T>),
        packing_cost: None,
    }
}

/// Copies a text into a C string that is never freed. A text with a NUL in it becomes empty.
fn leaked(text: &str) -> *const c_char {
    CString::new(text).unwrap_or_default().into_raw()
}

/// Writes a text and a final NUL into a buffer. A text that is too long is cut between characters.
fn write(buffer: &mut [u8], text: &str) {
    let length = text.floor_char_boundary(buffer.len() - 1);
    buffer[..length].copy_from_slice(&text.as_bytes()[..length]);
    buffer[length] = 0;
}

/// Runs `call`, and turns a panic into an error message.
fn caught<R>(call: impl FnOnce() -> R) -> Result<R, String> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|panic| {
        let text = panic
            .downcast_ref::<&str>()
            .copied()
            .or(panic.downcast_ref::<String>().map(String::as_str));
        format!("it panicked: {}", text.unwrap_or("no message"))
    })
}

unsafe extern "C" fn create<T: Objective>(
    values: *const abi::Value,
    goal: *mut abi::Goal,
    error: *mut abi::Message,
) -> *mut c_void {
    // SAFETY: the host passes a goal and a message to fill in. An older host's goal ends after these
    // fields, so no reference to the whole is made.
    let (flags, name, unit, error) = unsafe {
        (
            &mut (*goal).flags,
            &mut (*goal).name,
            &mut (*goal).unit,
            &mut *error,
        )
    };
    let values = T::PARAMETERS.iter().enumerate().map(|(i, parameter)| {
        // SAFETY: the host passes one value for each parameter, with a text that ends in NUL.
        let (number, text) = unsafe {
            (
                (*values.add(i)).number,
                CStr::from_ptr((*values.add(i)).text),
            )
        };
        (parameter.name, number, text.to_string_lossy().into_owned())
    });
    match caught(|| {
        T::new(&Values(values.collect())).map(|objective| (objective.goal(), objective))
    })
    .flatten()
    {
        Ok((described, objective)) => {
            *flags = described.flags;
            write(name, &described.name);
            write(unit, &described.unit);
            Box::into_raw(Box::new(State {
                objective,
                failure: OnceLock::new(),
            }))
            .cast()
        }
        Err(message) => {
            write(&mut error.text, &message);
            ptr::null_mut()
        }
    }
}

/// Does what `create` does, and also describes the packing cost.
unsafe extern "C" fn create_for_packings<T: PackingObjective>(
    values: *const abi::Value,
    goal: *mut abi::Goal,
    error: *mut abi::Message,
) -> *mut c_void {
    // SAFETY: the host passes the arguments of `create`. The goal is used whole only if it is large enough.
    unsafe {
        if ((*goal).size as usize) < size_of::<abi::Goal>() {
            let cause = "this dicegrid cannot show an objective whole packings; upgrade it";
            write(&mut (*error).text, cause);
            return ptr::null_mut();
        }
        let state = create::<T>(values, goal, error);
        let Some(created) = state.cast::<State<T>>().as_ref() else {
            return state;
        };
        match caught(|| created.objective.packing_goal()) {
            Ok(described) => {
                (*goal).flags |= described.flags;
                write(&mut (*goal).packing_name, &described.name);
                write(&mut (*goal).packing_unit, &described.unit);
                state
            }
            Err(message) => {
                write(&mut (*error).text, &message);
                destroy::<T>(state);
                ptr::null_mut()
            }
        }
    }
}

unsafe extern "C" fn destroy<T: Objective>(state: *mut c_void) {
    // SAFETY: the host hands back what `create` returned, once.
    let state = unsafe { Box::from_raw(state.cast::<State<T>>()) };
    // The job is over and `destroy` returns nothing, so a panic cannot be reported.
    let _ = caught(|| drop(state));
}

unsafe extern "C" fn cost<T: Objective>(state: *const c_void, grid: *const abi::Grid) -> f64 {
    // SAFETY: the host passes a live state and a grid with at least these fields.
    let (
        state,
        &abi::Grid {
            width_nm,
            height_nm,
            columns,
            rows,
            dies,
            weight,
            ..
        },
    ) = unsafe { (&*state.cast::<State<T>>(), &*grid) };
    state
        .call(|objective| {
            objective.cost(&Grid {
                width_nm,
                height_nm,
                columns,
                rows,
                dies,
                weight,
            })
        })
        .unwrap_or(f64::NAN)
}

unsafe extern "C" fn pad<T: Objective>(state: *const c_void, width: *mut i64, height: *mut i64) {
    // SAFETY: the host passes a live state and two distinct lengths.
    let (state, width, height) = unsafe { (&*state.cast::<State<T>>(), &mut *width, &mut *height) };
    // After a panic the size becomes negative, since the host treats shrinking as a failure.
    (*width, *height) = state
        .call(|objective| objective.pad(*width, *height))
        .unwrap_or((-1, -1));
}

unsafe extern "C" fn packing_cost<T: PackingObjective>(
    state: *const c_void,
    packing: *const abi::Packing,
    violation_out: *mut f64,
) -> f64 {
    // SAFETY: the host passes a live state, a packing that keeps the header's rules, and a number to set.
    let (state, packing, violation_out) = unsafe {
        (
            &*state.cast::<State<T>>(),
            Packing::read(&*packing),
            &mut *violation_out,
        )
    };
    match caught(|| state.objective.packing_cost(&packing)).flatten() {
        Ok(Verdict::Cost(cost)) => cost,
        Ok(Verdict::RuledOut { violation }) => {
            *violation_out = violation;
            f64::INFINITY
        }
        Err(message) => {
            state.failure.get_or_init(|| message);
            f64::NAN
        }
    }
}

unsafe extern "C" fn explain<T: Objective>(state: *const c_void, error: *mut abi::Message) {
    // SAFETY: the host passes a live state and a message to fill in.
    let (state, error) = unsafe { (&*state.cast::<State<T>>(), &mut *error) };
    write(
        &mut error.text,
        state.failure.get().map_or("", String::as_str),
    );
}
