//! Turns a keyword argument of the Python API into a setting. The argument may be named after a key
//! or after a flag.

use crate::keys::{self, Takes};
use crate::{Setting, number};
use serde_json::Value as Json;

impl Setting {
    /// Makes the setting for a keyword argument.
    ///
    /// `name` is a key such as `street` or `saw.slots`, or a flag with `_` for `-`, such as `edge`.
    /// A negative switch that is false, such as `no_rotate=False`, counts as not given and returns
    /// `None`.
    pub fn of_argument(name: &str, mut value: Json) -> Option<Self> {
        let keys = keys::describe();
        // Python reserves the word `yield`, so it is written `yield_` there.
        let origin = format!("argument {name}");
        let name = name.strip_suffix('_').unwrap_or(name);
        // `wafer` is both a key and the flag for `wafer.diameter`. With a map, it means the key.
        let is_map_of_key = value.is_object() && keys.iter().any(|key| key.name == name);
        let mut key = name.to_owned();
        for (path, described) in keys::with_paths(&keys, "") {
            let mut flags = described.flags.iter().filter(|_| !is_map_of_key);
            let Some(flag) = flags.find(|flag| flag.name.replace('-', "_") == name) else {
                continue;
            };
            key = path;
            // A negative switch that is true sets its key to false. A value that is neither true
            // nor false is left for the key's reader to refuse.
            if let (Takes::Nothing { means: false }, Some(is_given)) = (flag.takes, as_bool(&value))
            {
                value = is_given.then_some(false)?.into();
            }
        }
        Some(Self { origin, key, value })
    }
}

/// Reads a JSON boolean, or a word such as `yes`. Returns `None` for anything else.
fn as_bool(value: &Json) -> Option<bool> {
    let of_text = || number::yes_or_no(value.as_str()?.trim()).ok();
    value.as_bool().or_else(of_text)
}
