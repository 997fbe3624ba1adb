//! Descriptions of the keys, from which the flags and the schema are built and against which the
//! manual is tested.

use serde_json::Value as Json;

/// What users can know about a key: its names, its help, its flags and the shape of its value.
#[derive(Clone, Debug)]
pub struct Description {
    pub name: &'static str,
    /// A second name for the same key, such as `layout` for `gds`.
    pub other_spelling: Option<&'static str>,
    /// One line of help, without a full stop.
    pub about: &'static str,
    /// The default, as a user would write it.
    pub default_text: Option<&'static str>,
    pub flags: Vec<Flag>,
    pub shape: Shape,
}

impl Description {
    /// Returns the key's name, and then its other spelling if it has one.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.other_spelling)
    }
}

/// The structure of a key's value.
#[derive(Clone, Debug)]
pub enum Shape {
    /// A value that has no described keys inside it, with its JSON schema.
    Value(Json),
    /// A list of items of this shape. A single item counts as a list of one.
    List(Box<Shape>),
    /// A list of items of this shape. A text, in the list or in place of it, is the path of a file
    /// or folder that holds items.
    ListOrPath(Box<Shape>),
    /// A map with these keys. Those in `required` must be given, unless the `alternative` is.
    Map {
        keys: Vec<Description>,
        required: &'static [&'static str],
        alternative: Option<&'static str>,
    },
}

impl Shape {
    /// Whether the value is a map, or a list of maps.
    pub fn holds_keys(&self) -> bool {
        match self {
            Self::Value(schema) => schema["type"] == "object",
            Self::List(item) => item.holds_keys(),
            Self::ListOrPath(_) => false,
            Self::Map { .. } => true,
        }
    }

    /// Returns the only required key of a map, if it has exactly one. The map may then be written
    /// as that key's value, as in `wafer: 200mm`.
    pub fn shorthand(&self) -> Option<&Description> {
        match self {
            Self::Map {
                keys,
                required: [only],
                ..
            } => keys.iter().find(|key| key.name == *only),
            _ => None,
        }
    }
}

/// A command-line flag that sets a key.
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    /// The flag's name, without the leading dashes.
    pub name: &'static str,
    pub takes: Takes,
    /// The heading under which the help lists it.
    pub heading: &'static str,
    /// The flag's own line of help. Without one, the key's line is shown.
    pub about: Option<&'static str>,
}

/// The argument that a flag takes. Each text is the argument's placeholder in the help.
#[derive(Clone, Copy, Debug)]
pub enum Takes {
    /// A single value.
    Value(&'static str),
    /// A value that may start with a minus.
    Signed(&'static str),
    /// An item that is added to a list.
    Item(&'static str),
    /// `KEY=VALUE`, for a key of a map.
    Entry(&'static str),
    /// `KEY=VALUE`, for one field of a map's entry. The entry keeps its other fields.
    FieldOfEntry {
        what: &'static str,
        field: &'static str,
    },
    /// No argument. The flag sets its key to `means`.
    Nothing { means: bool },
}

/// Lists the keys and all keys nested in them, each with its path, such as `wafer.edge`. The keys
/// of a list's items have paths such as `dies[].count`.
pub fn with_paths<'a>(keys: &'a [Description], prefix: &str) -> Vec<(String, &'a Description)> {
    let mut found = Vec::new();
    for key in keys {
        let mut path = format!("{prefix}{}", key.name);
        found.push((path.clone(), key));
        let mut shape = &key.shape;
        while let Shape::List(item) | Shape::ListOrPath(item) = shape {
            path += "[]";
            shape = item;
        }
        if let Shape::Map { keys, .. } = shape {
            found.extend(with_paths(keys, &format!("{path}.")));
        }
    }
    found
}
