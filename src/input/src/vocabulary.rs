//! Rewrites the flags in a message for the callers of the libraries, who have no command line.

use crate::keys::{self, Takes};
use dicegrid_model::flags::{self, Flag};

/// Names each flag in a message by its keyword argument in Python.
pub fn with_arguments(message: &str) -> String {
    flags::reworded(message, |Flag { name, value }| {
        let argument = name.replace('-', "_");
        let entry = value.and_then(|value| value.split_once('='));
        let takes = key_of(name).map(|(_, takes)| takes);
        Some(match (name, takes, entry, value) {
            ("set", _, Some((key, value)), _) => format!("`{key}=\"{value}\"`"),
            ("max-hang-time" | "max-memory", ..) => format!("the server's limit `{name}`"),
            ("tls-ca" | "tls-cert" | "tls-key" | "token-file", ..) => {
                format!("`Server({argument}=…)`")
            }
            ("insecure", ..) => "`Server(insecure=True)`".into(),
            ("revise", ..) | (_, Some(Takes::Nothing { .. }), ..) => format!("`{argument}=True`"),
            (_, None, ..) if !["formats", "out", "plugin-dir", "server"].contains(&name) => {
                return None;
            }
            (.., Some((key, value)), _) => format!("`{argument}={{\"{key}\": \"{value}\"}}`"),
            (.., Some(value)) => format!("`{argument}=\"{value}\"`"),
            (.., None) => format!("`{argument}`"),
        })
    })
}

/// Names each flag in a message by the key or the method of the Rust library that does the same.
pub fn with_keys(message: &str) -> String {
    flags::reworded(message, |Flag { name, value }| {
        let entry = value.and_then(|value| value.split_once('='));
        let set = |key: &str, value: &str| format!("`.set(\"{key}\", \"{value}\")`");
        Some(match (name, key_of(name), entry, value) {
            ("set", _, Some((key, value)), _) => set(key, value),
            ("out", ..) => "`out`".into(),
            ("formats", .., Some(list)) => format!("`.formats(\"{list}\")`"),
            ("formats" | "plugin-dir" | "revise", ..) => format!("`.{}()`", name.replace('-', "_")),
            (_, None, ..) => return None,
            (_, Some((key, Takes::Nothing { means })), ..) => set(&key, &means.to_string()),
            (_, Some((key, _)), Some((inner, value)), _) => set(&format!("{key}.{inner}"), value),
            (_, Some((key, _)), _, Some(value)) => set(&key, value),
            (_, Some((key, _)), _, None) => format!("`{key}`"),
        })
    })
}

/// Returns the path of the key that a flag sets, and what the flag takes.
fn key_of(flag: &str) -> Option<(String, Takes)> {
    let keys = [keys::describe(), keys::describe_recut()].concat();
    keys::with_paths(&keys, "")
        .into_iter()
        .find_map(|(path, key)| {
            let found = key.flags.iter().find(|other| other.name == flag)?;
            Some((path, found.takes))
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MESSAGE: &str =
        "enlarge --edge, say --no-stepping or --max-plates any, or give --param price=2 (--what)";

    #[test]
    fn python_gets_arguments() {
        let expected = "enlarge `edge`, say `no_stepping=True` or `max_plates=\"any\"`, or give \
                        `param={\"price\": \"2\"}` (--what)";
        assert_eq!(with_arguments(MESSAGE), expected);
    }

    #[test]
    fn rust_gets_keys() {
        let expected = "enlarge `wafer.edge`, say `.set(\"stepping\", \"false\")` or `.set(\"max_plates\", \
                        \"any\")`, or give `.set(\"params.price\", \"2\")` (--what)";
        assert_eq!(with_keys(MESSAGE), expected);
    }
}
