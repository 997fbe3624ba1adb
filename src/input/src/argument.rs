//! Keyword arguments, which stand for keys and flags alike.

use crate::Setting;
use crate::keys::{self, Takes};
use serde_json::Value as Json;

impl Setting {
    /// `name` is a key such as `street` or `saw.slots`, or a flag with `_` for `-`, such as `edge`.
    pub fn of_argument(name: &str, mut value: Json) -> Self {
        let keys = keys::describe();
        let is_map_of_key = value.is_object() && keys.iter().any(|key| key.name == name);
        let mut key = name.to_owned();
        for (path, described) in keys::with_paths(&keys, "") {
            let mut flags = described.flags.iter().filter(|_| !is_map_of_key);
            let Some(flag) = flags.find(|flag| flag.name.replace('-', "_") == name) else {
                continue;
            };
            key = path;
            if let (Takes::Nothing { means }, Json::Bool(is_given)) = (flag.takes, &mut value) {
                *is_given = *is_given == means;
            }
        }
        Self {
            origin: format!("argument {name}"),
            key,
            value,
        }
    }
}
