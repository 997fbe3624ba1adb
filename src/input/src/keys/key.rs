//! One row of the table of keys, and a map of such rows.

use super::description::{Description, Flag, Shape, Takes};
use super::storable::Storable;
use super::syntax::Syntax;
use crate::yaml::{Context, Node, Origin, Written};
use dicegrid_model::{Error, Result};
use serde_json::Value as Json;

/// Where a `T` keeps a value of the type `V`.
pub struct Field<T, V> {
    pub get: fn(&T) -> V,
    pub set: fn(&mut T, V),
}

/// A [`Field`] from its path, such as `field!(Rules.search.seed)`.
macro_rules! field {
    ($owner:ident $($path:tt)+) => {
        Field {
            get: |owner: &$owner| Clone::clone(&owner $($path)+),
            set: |owner: &mut $owner, value| owner $($path)+ = value,
        }
    };
}
pub(super) use field;

type Read<T> = Box<dyn Fn(&mut T, Written, &mut Context) + Send + Sync>;
type Store<T> = Box<dyn Fn(&T) -> Json + Send + Sync>;
type Load<T> = Box<dyn Fn(&mut T, &Json) -> Result<()> + Send + Sync>;

/// A key that sets part of a `T`.
pub struct Key<T> {
    written: Option<(Description, Read<T>)>,
    stored: Option<Stored<T>>,
}

struct Stored<T> {
    name: String,
    store: Store<T>,
    load: Load<T>,
    is_sparse: bool,
}

impl<T: 'static> Key<T> {
    /// A key that users write, and that `result.json` keeps.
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

    /// A key whose effect is stored under other keys.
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
            usual: None,
            flags: Vec::new(),
            shape: syntax.shape,
        };
        let read = move |owner: &mut T, written: Written, context: &mut Context| {
            if let Some(value) = (syntax.read)(written, context) {
                set(owner, value);
            }
        };
        Self {
            written: Some((description, Box::new(read))),
            stored: None,
        }
    }

    /// What `result.json` makes of other keys.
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

    /// Stores the key only where it is not at its default. Every new key needs this, since stored
    /// results lack it.
    pub fn sparse(mut self) -> Self {
        if let Some(stored) = &mut self.stored {
            stored.is_sparse = true;
        }
        self
    }

    /// States the default for the help and the schema. A test holds it against the model's.
    pub fn usually(self, usual: &'static str) -> Self {
        self.described(|key| key.usual = Some(usual))
    }

    pub fn also_spelt(self, name: &'static str) -> Self {
        self.described(|key| key.other_spelling = Some(name))
    }

    pub fn flag(self, name: &'static str, takes: Takes, heading: &'static str) -> Self {
        let flag = Flag {
            name,
            takes,
            heading,
            about: None,
        };
        self.described(|key| key.flags.push(flag))
    }

    /// Gives the last flag a line of its own in the help.
    pub fn flag_help(self, about: &'static str) -> Self {
        self.described(|key| {
            if let Some(flag) = key.flags.last_mut() {
                flag.about = Some(about);
            }
        })
    }

    fn described(mut self, change: impl FnOnce(&mut Description)) -> Self {
        if let Some((description, _)) = &mut self.written {
            change(description);
        }
        self
    }
}

/// The keys of one map, which together make a `T`. They are read and stored in their order.
pub struct Keys<T> {
    /// What the map means where it says nothing.
    blank: fn() -> T,
    written: Vec<(Description, Read<T>)>,
    /// Each with its value in the blank.
    stored: Vec<(Stored<T>, Json)>,
    names: Vec<&'static str>,
    required: &'static [&'static str],
    if_missing: &'static str,
}

impl<T: 'static> Keys<T> {
    pub fn new(blank: fn() -> T, rows: Vec<Key<T>>) -> Self {
        let mut written = Vec::new();
        let mut stored = Vec::new();
        for row in rows {
            written.extend(row.written);
            if let Some(key) = row.stored {
                let usual = (key.store)(&blank());
                stored.push((key, usual));
            }
        }
        Self {
            blank,
            names: written
                .iter()
                .flat_map(|(key, _)| key.spellings())
                .collect(),
            written,
            stored,
            required: &[],
            if_missing: "",
        }
    }

    pub fn requiring(self, required: &'static [&'static str], if_missing: &'static str) -> Self {
        Self {
            required,
            if_missing,
            ..self
        }
    }

    pub fn describe(&self) -> Vec<Description> {
        self.written.iter().map(|(key, _)| key.clone()).collect()
    }

    /// The syntax of a key whose value is this map.
    pub fn syntax(&'static self) -> Syntax<T> {
        let shape = Shape::Map {
            keys: self.describe(),
            required: self.required,
        };
        Syntax::new(shape, |written, context| {
            let prefix = written
                .prefix
                .map(|outer| format!("{outer}{}.", written.key));
            self.expect(written.node, prefix.as_deref(), context);
            Some(self.read(written.node, prefix.as_deref(), context))
        })
    }

    /// Requires a map with the keys that it needs, and no others.
    pub fn expect(&self, map: &Node, prefix: Option<&str>, context: &mut Context) {
        context.expect_keys(map, prefix, &self.names);
        let keys = || self.written.iter().map(|(key, _)| key);
        let given = |key: &Description| key.spellings().filter_map(|name| map.given(name));
        if keys().any(|key| self.required.contains(&key.name) && given(key).count() == 0) {
            context.fault(map, self.if_missing);
        }
        // A flag overrides either spelling.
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

    /// Reads these keys, and leaves any others to the caller.
    pub fn read(&self, map: &Node, prefix: Option<&str>, context: &mut Context) -> T {
        let mut owner = (self.blank)();
        for (description, read) in &self.written {
            let given = |key| Some((key, map.given(key)?));
            if let Some((key, node)) = description.spellings().find_map(given) {
                read(
                    &mut owner,
                    Written {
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

    /// The entries of the stored map.
    pub fn entries(&self, owner: &T) -> impl Iterator<Item = (&str, Json)> {
        self.stored.iter().filter_map(move |(key, usual)| {
            let value = (key.store)(owner);
            (!key.is_sparse || value != *usual).then_some((key.name.as_str(), value))
        })
    }

    pub fn load(&self, json: &Json) -> Result<T> {
        match json {
            Json::Object(entries) => self.load_entries(|name| entries.get(name)),
            _ => Err(Error::input("", "a map is expected")),
        }
    }

    /// Entries that a later release has added are passed over.
    pub fn load_entries<'j>(&self, entry: impl Fn(&str) -> Option<&'j Json>) -> Result<T> {
        let mut owner = (self.blank)();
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
