//! Properties: the notes that a customer's tool attaches to a cell or an element. They draw
//! nothing.

use crate::limits;
use std::sync::Arc;

/// The name under which OASIS holds a GDSII property, as its number and its text.
const OF_GDSII: &[u8] = b"S_GDS_PROPERTY";
/// The approximate bytes that a property, or one of its values, takes in memory beside its text.
pub(crate) const OVERHEAD: usize = 64;

/// A string of bytes that is cheap to clone.
pub type Bytes = Arc<[u8]>;

/// A named list of values, as OASIS defines a property. `T` is the type of its strings: their
/// bytes, or a reference into an OASIS name table that is not yet resolved.
#[derive(Clone, Debug, PartialEq)]
pub struct Property<T = Bytes> {
    pub name: T,
    /// Whether the OASIS standard itself defines the property.
    pub is_standard: bool,
    pub values: Arc<[Value<T>]>,
}

/// One value of a property.
#[derive(Clone, Debug, PartialEq)]
pub enum Value<T = Bytes> {
    Real(f64),
    Unsigned(u64),
    Signed(i64),
    Text(TextKind, T),
}

/// The kind of an OASIS string. The variants are in the order of OASIS's codes for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    Printable,
    Binary,
    Name,
}

impl Property {
    /// Wraps a GDSII property in the standard OASIS property that stands for one.
    pub(crate) fn of_gdsii(number: u16, text: &[u8]) -> Self {
        let number = Value::Unsigned(number.into());
        let text = Value::Text(TextKind::Binary, text.into());
        Self {
            name: OF_GDSII.into(),
            is_standard: true,
            values: Arc::new([number, text]),
        }
    }

    /// Returns the number and the text of a GDSII property, or `None` for any other property.
    pub(crate) fn as_gdsii(&self) -> Option<(u16, &[u8])> {
        match &*self.values {
            [Value::Unsigned(number), Value::Text(_, text)] if &*self.name == OF_GDSII => {
                Some((u16::try_from(*number).ok()?, text))
            }
            _ => None,
        }
    }

    /// Returns whether this property of a file or a cell is only bookkeeping: it tells where things
    /// lie in the file, or how KLayout may regenerate a cell. Neither holds for a mask.
    pub(crate) fn is_bookkeeping(&self) -> bool {
        let describes_file = self.is_standard && &*self.name != OF_GDSII;
        describes_file || &*self.name == b"KLAYOUT_CONTEXT"
    }

    /// Returns the approximate bytes that the property takes in memory.
    pub(crate) fn memory_size(&self) -> usize {
        let of_value = |value: &Value| match value {
            Value::Text(_, text) => OVERHEAD + text.len(),
            _ => OVERHEAD,
        };
        OVERHEAD + self.name.len() + self.values.iter().map(of_value).sum::<usize>()
    }
}

/// The properties of one cell or element, limited to [`limits::PROPERTY_BYTES`] in all.
#[derive(Clone, Debug, Default)]
pub struct Properties {
    list: Vec<Property>,
    memory_size: usize,
}

impl Properties {
    pub fn iter(&self) -> impl Iterator<Item = &Property> {
        self.list.iter()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// Returns the approximate bytes that all the properties take in memory.
    pub(crate) fn memory_size(&self) -> usize {
        self.memory_size
    }

    /// Adds a property. Fails if the limit is exceeded, with a message to which the caller adds the
    /// position in the file.
    pub(crate) fn add(&mut self, property: Property) -> Result<(), String> {
        self.memory_size += property.memory_size();
        self.list.push(property);
        match self.memory_size <= limits::PROPERTY_BYTES {
            true => Ok(()),
            false => Err(over_limit()),
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        // Most elements have none, and clearing even an empty list is a call.
        if self.memory_size > 0 {
            self.list.clear();
            self.memory_size = 0;
        }
    }
}

/// Returns the message for properties that exceed their limit.
pub(crate) fn over_limit() -> String {
    let most = limits::PROPERTY_BYTES >> 20;
    format!("the properties of a cell or an element are over the limit of {most} MB")
}
