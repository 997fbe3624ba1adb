//! Keyword arguments, which stand for keys and flags alike.

use crate::keys::{self, Takes};
use crate::{Setting, number};
use serde_json::Value as Json;

impl Setting {
    /// `name` is a key such as `street` or `saw.slots`, or a flag with `_` for `-`, such as `edge`.
    /// `no_rotate=False` gives none, since that flag is then not given.
    pub fn of_argument(name: &str, mut value: Json) -> Option<Self> {
        let keys = keys::describe();
        let is_map_of_key = value.is_object() && keys.iter().any(|key| key.name == name);
        let mut key = name.to_owned();
        for (path, described) in keys::with_paths(&keys, "") {
            let mut flags = described.flags.iter().filter(|_| !is_map_of_key);
            let Some(flag) = flags.find(|flag| flag.name.replace('-', "_") == name) else {
                continue;
            };
            key = path;
            // Any other value is left for the key to refuse.
            if let (Takes::Nothing { means: false }, Some(is_given)) = (flag.takes, truth(&value)) {
                value = is_given.then_some(false)?.into();
            }
        }
        Some(Self {
            origin: format!("argument {name}"),
            key,
            value,
        })
    }
}

fn truth(value: &Json) -> Option<bool> {
    let of_text = || number::yes_or_no(value.as_str()?.trim()).ok();
    value.as_bool().or_else(of_text)
}
