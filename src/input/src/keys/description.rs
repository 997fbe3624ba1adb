//! What the table of keys tells the flags, the schema and the manual.

use serde_json::Value as Json;

#[derive(Clone, Debug)]
pub struct Description {
    pub name: &'static str,
    pub other_spelling: Option<&'static str>,
    /// One line, without a full stop.
    pub about: &'static str,
    /// The default, as a user would write it.
    pub usual: Option<&'static str>,
    pub flags: Vec<Flag>,
    pub shape: Shape,
}

impl Description {
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        [self.name].into_iter().chain(self.other_spelling)
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// A value without keys in it, with its JSON schema.
    Value(Json),
    /// A single item counts as a list of one.
    List(Box<Shape>),
    /// A text, in the list or in its place, is the path of a file that holds items.
    ListOrPath(Box<Shape>),
    Map {
        keys: Vec<Description>,
        required: &'static [&'static str],
    },
}

impl Shape {
    /// A map that needs just one key may be written as that key's value, as in `wafer: 200mm`.
    pub fn shorthand(&self) -> Option<&Description> {
        match self {
            Self::Map {
                keys,
                required: [only],
            } => keys.iter().find(|key| key.name == *only),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Flag {
    /// Without its dashes.
    pub name: &'static str,
    pub takes: Takes,
    /// Its section in the help.
    pub heading: &'static str,
    /// Without one, it has its key's line.
    pub about: Option<&'static str>,
}

/// What follows a flag. The texts are what the help calls it.
#[derive(Clone, Copy, Debug)]
pub enum Takes {
    Value(&'static str),
    /// A value that may start with a minus.
    Signed(&'static str),
    /// An item that is added to a list.
    Item(&'static str),
    /// `KEY=VALUE`, for a key of a map.
    Entry(&'static str),
    /// The flag alone says yes or no.
    Nothing {
        means: bool,
    },
}

/// Each key with its path, such as `wafer.edge`. The keys of a list's items have paths such as
/// `dies[].count`.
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
