//! What a customer's tool has noted on a cell or an element. It draws nothing.

use crate::limits;
use std::sync::Arc;

/// The name under which OASIS holds a GDSII property, as its number and its text.
const OF_GDSII: &[u8] = b"S_GDS_PROPERTY";
/// About what a property, or one of its values, takes in memory beside its text.
pub(crate) const OVERHEAD: usize = 64;

pub type Bytes = Arc<[u8]>;

/// `T` stands for a text.
#[derive(Clone, Debug, PartialEq)]
pub struct Property<T = Bytes> {
    pub name: T,
    /// Whether OASIS itself defines it.
    pub is_standard: bool,
    pub values: Arc<[Value<T>]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value<T = Bytes> {
    Real(f64),
    Unsigned(u64),
    Signed(i64),
    Text(TextKind, T),
}

/// In the order of OASIS's codes for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    Printable,
    Binary,
    Name,
}

impl Property {
    pub(crate) fn of_gdsii(number: u16, text: &[u8]) -> Self {
        let number = Value::Unsigned(number.into());
        let text = Value::Text(TextKind::Binary, text.into());
        Self {
            name: OF_GDSII.into(),
            is_standard: true,
            values: Arc::new([number, text]),
        }
    }

    /// Its number and text, if it is of GDSII's kind.
    pub(crate) fn as_gdsii(&self) -> Option<(u16, &[u8])> {
        match &*self.values {
            [Value::Unsigned(number), Value::Text(_, text)] if &*self.name == OF_GDSII => {
                Some((u16::try_from(*number).ok()?, text))
            }
            _ => None,
        }
    }

    /// On a file or a cell, these tell where things lie in the file, or how KLayout may draw a
    /// cell anew. Neither holds for a mask.
    pub(crate) fn is_bookkeeping(&self) -> bool {
        let describes_file = self.is_standard && &*self.name != OF_GDSII;
        describes_file || &*self.name == b"KLAYOUT_CONTEXT"
    }

    /// About the bytes that it takes.
    pub(crate) fn memory_size(&self) -> usize {
        let of_value = |value: &Value| match value {
            Value::Text(_, text) => OVERHEAD + text.len(),
            _ => OVERHEAD,
        };
        OVERHEAD + self.name.len() + self.values.iter().map(of_value).sum::<usize>()
    }
}

/// The properties of one cell or element, within the limit.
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

    pub(crate) fn memory_size(&self) -> usize {
        self.memory_size
    }

    /// An error is a cause, which the caller places.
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

pub(crate) fn over_limit() -> String {
    let most = limits::PROPERTY_BYTES >> 20;
    format!("the properties of a cell or an element are over the limit of {most} MB")
}
