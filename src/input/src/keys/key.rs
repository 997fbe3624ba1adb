//! The types that the table of keys is made of: [`Key`] is one row, and [`Keys`] is the rows of one
//! map.
//!
//! A key has up to two forms. The *written* form is what users put in a job file or a flag. The
//! *stored* form is what `result.json` holds, with lengths as whole numbers in a fixed unit.

use super::description::{Description, Flag, Shape, Takes};
use super::storable::Storable;
use super::syntax::Syntax;
use crate::yaml::{Context, Node, Origin, WrittenValue};
use dicegrid_model::{Error, Result};
use serde_json::Value as Json;

/// A getter and a setter for a value of type `V` inside a `T`.
pub struct Field<T, V> {
    pub get: fn(&T) -> V,
    pub set: fn(&mut T, V),
}

/// Makes a [`Field`] from its path, as in `field!(Rules.search.seed)`.
macro_rules! field {
    ($owner:ident $($path:tt)+) => {
        Field {
            get: |owner: &$owner| Clone::clone(&owner $($path)+),
            set: |owner: &mut $owner, value| owner $($path)+ = value,
        }
    };
}
pub(super) use field;

type Read<T> = Box<dyn Fn(&mut T, WrittenValue, &mut Context) + Send + Sync>;
type Store<T> = Box<dyn Fn(&T) -> Json + Send + Sync>;
type Load<T> = Box<dyn Fn(&mut T, &Json) -> Result<()> + Send + Sync>;

/// A key that sets part of a `T`.
pub struct Key<T> {
    written: Option<(Description, Read<T>)>,
    stored: Option<Stored<T>>,
}

/// The stored form of a key: its name in `result.json`, and its conversions to and from JSON.
struct Stored<T> {
    name: String,
    store: Store<T>,
    load: Load<T>,
    /// Whether the key is omitted when it has its default value.
    is_sparse: bool,
}

impl<T: 'static> Key<T> {
    /// Makes a key that users write and that `result.json` stores. The stored name ends in the
    /// syntax's unit, as in `lens_nm`.
    pub fn new<V: Storable + 'static>(
        name: &'static str,
        about: &'static str,
        syntax: Syntax<V>,
        field: Field<T, V>,
    ) -> Self {
        let stored_name = format!("{name}{}", syntax.unit);
        Self {
            written: Self::only_written(name, about, syntax, field.set).written,
            stored: Self::only_stored(&stored_name, field).stored,
        }
    }

    /// Makes a key that users write, but that is not stored itself. Its effect is stored under
    /// other keys.
    pub fn only_written<V: 'static>(
        name: &'static str,
        about: &'static str,
        syntax: Syntax<V>,
        set: fn(&mut T, V),
    ) -> Self {
        let description = Description {
            name,
            other_spelling: None,
            about,
            default_text: None,
            flags: Vec::new(),
            shape: syntax.shape,
        };
        let read = move |owner: &mut T, written: WrittenValue, context: &mut Context| {
            if let Some(value) = (syntax.read)(written, context) {
                set(owner, value);
            }
        };
        Self {
            written: Some((description, Box::new(read))),
            stored: None,
        }
    }

    /// Makes a key that only `result.json` has, which stores the effect of written keys.
    pub fn only_stored<V: Storable + 'static>(name: &str, field: Field<T, V>) -> Self {
        let stored = Stored {
            name: name.into(),
            store: Box::new(move |owner| (field.get)(owner).store()),
            load: Box::new(move |owner, json| V::load(json).map(|value| (field.set)(owner, value))),
            is_sparse: false,
        };
        Self {
            written: None,
            stored: Some(stored),
        }
    }

    /// Omits the key from a stored job when it has its default value. Every new key needs this,
    /// since existing results lack it and must still load.
    pub fn sparse(mut self) -> Self {
        if let Some(stored) = &mut self.stored {
            stored.is_sparse = true;
        }
        self
    }

    /// States the default for the help and the schema. A test checks that it is the model's
    /// default.
    pub fn with_default(self, default_text: &'static str) -> Self {
        self.change_description(|key| key.default_text = Some(default_text))
    }

    /// Gives the key a second name.
    pub fn also_spelt(self, name: &'static str) -> Self {
        self.change_description(|key| key.other_spelling = Some(name))
    }

    /// Adds a command-line flag that sets the key.
    pub fn flag(self, name: &'static str, takes: Takes, heading: &'static str) -> Self {
        let flag = Flag {
            name,
            takes,
            heading,
            about: None,
        };
        self.change_description(|key| key.flags.push(flag))
    }

    /// Gives the flag that was added last its own line of help, in place of the key's.
    pub fn flag_help(self, about: &'static str) -> Self {
        self.change_description(|key| {
            if let Some(flag) = key.flags.last_mut() {
                flag.about = Some(about);
            }
        })
    }

    /// Changes the key's description, if it has a written form.
    fn change_description(mut self, change: impl FnOnce(&mut Description)) -> Self {
        if let Some((description, _)) = &mut self.written {
            change(description);
        }
        self
    }
}

/// The keys of one map, which together make a `T`. They are read and stored in their order.
pub struct Keys<T> {
    /// Makes the `T` that an empty map stands for.
    default: fn() -> T,
    written: Vec<(Description, Read<T>)>,
    /// The stored keys, each with its default value as JSON.
    stored: Vec<(Stored<T>, Json)>,
    /// All spellings of all written keys.
    names: Vec<&'static str>,
    required: &'static [&'static str],
    /// The message for a map that lacks a required key.
    if_missing: &'static str,
    /// A key that may stand in place of the required ones.
    alternative: Option<&'static str>,
}

impl<T: 'static> Keys<T> {
    pub fn new(default: fn() -> T, rows: Vec<Key<T>>) -> Self {
        let mut written = Vec::new();
        let mut stored = Vec::new();
        for row in rows {
            written.extend(row.written);
            if let Some(key) = row.stored {
                let default_value = (key.store)(&default());
                stored.push((key, default_value));
            }
        }
        Self {
            default,
            names: written
                .iter()
                .flat_map(|(key, _)| key.spellings())
                .collect(),
            written,
            stored,
            required: &[],
            if_missing: "",
            alternative: None,
        }
    }

    /// Makes some keys required. `if_missing` is the message if any of them is not given.
    pub fn requiring(self, required: &'static [&'static str], if_missing: &'static str) -> Self {
        Self {
            required,
            if_missing,
            ..self
        }
    }

    /// Lets a map do without its required keys if it has this one.
    pub fn unless_given(self, alternative: &'static str) -> Self {
        Self {
            alternative: Some(alternative),
            ..self
        }
    }

    pub fn describe(&self) -> Vec<Description> {
        self.written.iter().map(|(key, _)| key.clone()).collect()
    }

    /// Returns the syntax of a key whose value is this map.
    pub fn syntax(&'static self) -> Syntax<T> {
        let shape = Shape::Map {
            keys: self.describe(),
            required: self.required,
            alternative: self.alternative,
        };
        Syntax::new(shape, |written, context| {
            let prefix = written
                .prefix
                .map(|outer| format!("{outer}{}.", written.key));
            self.expect(written.node, prefix.as_deref(), context);
            Some(self.read(written.node, prefix.as_deref(), context))
        })
    }

    /// Checks that a node is a map with all required keys, no unknown ones, and no key in both
    /// spellings.
    pub fn expect(&self, map: &Node, prefix: Option<&str>, context: &mut Context) {
        context.expect_keys(map, prefix, &self.names);
        let keys = || self.written.iter().map(|(key, _)| key);
        let given = |key: &Description| key.spellings().filter_map(|name| map.given(name));
        let is_missing =
            |key: &Description| self.required.contains(&key.name) && given(key).count() == 0;
        let has_alternative = self.alternative.is_some_and(|key| map.given(key).is_some());
        if keys().any(is_missing) && !has_alternative {
            context.fault(map, self.if_missing);
        }
        // Only the file's own keys can conflict, since a flag overrides either spelling.
        let is_in_file = |node: &&Node| matches!(node.origin, Origin::Line(_));
        for key in keys() {
            if let Some(other) = key.other_spelling
                && let Some(second) = given(key).filter(is_in_file).nth(1)
            {
                let name = key.name;
                context.fault(
                    second,
                    format!("`{other}` is another spelling of `{name}`; give one"),
                );
            }
        }
    }

    /// Reads these keys from a map into a new `T`, and ignores any others.
    pub fn read(&self, map: &Node, prefix: Option<&str>, context: &mut Context) -> T {
        self.read_onto((self.default)(), map, prefix, context)
    }

    /// Does the same, but starts from `owner`, which keeps the values that the map does not give.
    pub fn read_onto(
        &self,
        mut owner: T,
        map: &Node,
        prefix: Option<&str>,
        context: &mut Context,
    ) -> T {
        for (description, read) in &self.written {
            let given = |key| Some((key, map.given(key)?));
            if let Some((key, node)) = description.spellings().find_map(given) {
                read(
                    &mut owner,
                    WrittenValue {
                        node,
                        map,
                        key,
                        prefix,
                    },
                    context,
                );
            }
        }
        owner
    }

    /// Returns the entries of the stored form of `owner`.
    pub fn entries(&self, owner: &T) -> impl Iterator<Item = (&str, Json)> {
        self.stored.iter().filter_map(move |(key, default_value)| {
            let value = (key.store)(owner);
            (!key.is_sparse || value != *default_value).then_some((key.name.as_str(), value))
        })
    }

    /// Loads a `T` from its stored form.
    pub fn load(&self, json: &Json) -> Result<T> {
        match json {
            Json::Object(entries) => self.load_entries(|name| entries.get(name)),
            _ => Err(Error::input("", "a map is expected")),
        }
    }

    /// Loads a `T` from stored entries, which `entry` looks up by name. Unknown entries, such as
    /// those of a later release, are ignored.
    pub fn load_entries<'j>(&self, entry: impl Fn(&str) -> Option<&'j Json>) -> Result<T> {
        let mut owner = (self.default)();
        for (key, _) in &self.stored {
            let value = match entry(&key.name) {
                Some(value) => value,
                None if key.is_sparse => continue,
                None => &Json::Null,
            };
            let within_key = |path: &str| format!(".{}{path}", key.name);
            (key.load)(&mut owner, value).map_err(|error| error.relocated(within_key))?;
        }
        Ok(owner)
    }
}
