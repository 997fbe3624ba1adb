//! The name tables, which hold the strings that records refer to by number.
//!
//! A name may be defined long after its use, so a reading of its own collects them all. That
//! reading builds no elements, and so also finds quickly whether a file is damaged or over a limit.

use super::checksum;
use super::decoder::{Decoder, Next, OtherRecord};
use super::name::{Name, Table};
use crate::limits;
use crate::property::{self, Bytes, Property, Value};
use crate::source::{Fingerprint, OnProgress, Source, text_of};
use dicegrid_model::Result;
use std::collections::HashMap;

/// The approximate bytes that an entry takes in memory beside its text.
const OVERHEAD: usize = 100;
/// The size up to which the tables are cached. Larger ones are read anew for each reading of their
/// file.
const MAX_CACHED_BYTES: usize = 1 << 20;

/// All name tables of one file.
#[derive(Clone, Default)]
pub struct NameTables {
    /// The strings by their numbers, indexed by `Table`.
    tables: [HashMap<u64, Bytes>; 4],
    /// For each table that has a record, whether its records state their numbers.
    is_numbered: [Option<bool>; 4],
    /// The properties that follow each CELLNAME record, which belong to the cell of that name.
    cell_properties: HashMap<Bytes, Vec<Property<Name>>>,
    /// The approximate memory that the tables take.
    bytes: usize,
    max_bytes: usize,
    /// The fingerprint of the file that the tables were read from.
    pub fingerprint: Fingerprint,
}

/// A result whose error is only a message, to which the caller adds the position in the file.
type Lookup<T> = std::result::Result<T, String>;

impl NameTables {
    /// Returns a file's tables, from the source's cache or by reading the file. They hold only if
    /// the file still has their fingerprint.
    pub fn of(source: &Source, watch: OnProgress) -> Result<Self> {
        if let Some(names) = source.cache.get().and_then(|cache| cache.downcast_ref()) {
            return Ok(Self::clone(names));
        }
        let names = Self::read(source, watch)?;
        if names.bytes <= MAX_CACHED_BYTES {
            source.cache.get_or_init(|| Box::new(names.clone()));
        }
        Ok(names)
    }

    /// Reads the whole file to collect its tables, and verifies its checksum if it has one.
    fn read(source: &Source, watch: OnProgress) -> Result<Self> {
        let mut decoder = Decoder::new(source.open(watch)?)?;
        let mut names = Self {
            max_bytes: source.limits.table_bytes,
            ..Self::default()
        };
        let mut named_cell: Option<Bytes> = None;
        let signature = loop {
            let added = match decoder.next()? {
                Next::Element => decoder.element().map(|_| Ok(()))?,
                Next::Property => {
                    let property = decoder.property()?;
                    let add = |cell| names.add_cell_property(cell, property);
                    named_cell.clone().map_or(Ok(()), add)
                }
                Next::Other => {
                    named_cell = None;
                    match decoder.other()? {
                        OtherRecord::End(signature) => break signature,
                        OtherRecord::Private => Ok(()),
                        OtherRecord::Cell(name) => {
                            decoder.input.context = names.context_of(&name);
                            Ok(())
                        }
                        OtherRecord::AboutFile(_) => {
                            decoder.input.context.clear();
                            Ok(())
                        }
                        OtherRecord::Name(table, text, number) => {
                            decoder.input.context.clear();
                            named_cell = (table == Table::Cells).then(|| text.clone());
                            names.add(table, text, number)
                        }
                    }
                }
            };
            added.map_err(|cause| decoder.input.error(cause))?;
        };
        decoder.input.context.clear();
        names.fingerprint = decoder.input.finish()?;
        if let Some(signature) = signature {
            checksum::verify(source.open(watch)?, &signature)?;
        }
        Ok(names)
    }

    /// Returns the string that a name stands for. Fails if the table lacks its number.
    pub fn text<'n>(&'n self, table: Table, name: &'n Name) -> Lookup<&'n Bytes> {
        match name {
            Name::Text(text) => Ok(text),
            Name::Number(number) => self.tables[table as usize].get(number).ok_or_else(|| {
                let record = table.record();
                format!("the file is damaged: it uses {record} number {number}, but has none")
            }),
        }
    }

    /// Returns a property with its name and its strings looked up.
    pub fn property(&self, property: &Property<Name>) -> Lookup<Property> {
        let value = |value: &Value<Name>| {
            Ok(match *value {
                Value::Real(number) => Value::Real(number),
                Value::Unsigned(number) => Value::Unsigned(number),
                Value::Signed(number) => Value::Signed(number),
                Value::Text(kind, ref name) => {
                    Value::Text(kind, self.text(Table::PropertyTexts, name)?.clone())
                }
            })
        };
        Ok(Property {
            name: self.text(Table::PropertyNames, &property.name)?.clone(),
            is_standard: property.is_standard,
            values: property.values.iter().map(value).collect::<Lookup<_>>()?,
        })
    }

    /// Removes and returns the properties that followed a cell's CELLNAME record.
    pub fn take_properties_of(&mut self, cell: &[u8]) -> Vec<Property<Name>> {
        self.cell_properties.remove(cell).unwrap_or_default()
    }

    /// Returns the words with which a message places something in this cell.
    pub fn context_of(&self, cell: &Name) -> String {
        match (self.text(Table::Cells, cell), cell) {
            (Ok(name), _) if name.len() <= limits::NAME_BYTES => {
                format!("in the cell `{}`, ", text_of(name))
            }
            (_, Name::Number(number)) => format!("in the cell of number {number}, "),
            (_, Name::Text(_)) => String::new(),
        }
    }

    /// Adds an entry to a table. Fails if the numbering is inconsistent, or the limit is exceeded.
    fn add(&mut self, table: Table, text: Bytes, number: Option<u64>) -> Lookup<()> {
        self.count(text.len())?;
        let record = table.record();
        let is_numbered = self.is_numbered[table as usize].get_or_insert(number.is_some());
        if *is_numbered != number.is_some() {
            return Err(format!(
                "the file is damaged: only some of its {record} records state their numbers"
            ));
        }
        let entries = &mut self.tables[table as usize];
        let number = number.unwrap_or(entries.len() as u64);
        match entries.insert(number, text.clone()) {
            Some(other) if other != text => Err(format!(
                "the file is damaged: two {record} records have the number {number}"
            )),
            _ => Ok(()),
        }
    }

    fn add_cell_property(&mut self, cell: Bytes, property: Property<Name>) -> Lookup<()> {
        let memory_size = |value: &Value<Name>| match value {
            Value::Text(_, text) => property::OVERHEAD + text.inline_len(),
            _ => property::OVERHEAD,
        };
        let of_values: usize = property.values.iter().map(memory_size).sum();
        self.count(property.name.inline_len() + of_values)?;
        self.cell_properties.entry(cell).or_default().push(property);
        Ok(())
    }

    /// Counts the memory of one entry with so many bytes of text. Fails beyond the limit.
    fn count(&mut self, bytes: usize) -> Lookup<()> {
        self.bytes += OVERHEAD + bytes;
        if self.bytes <= self.max_bytes {
            return Ok(());
        }
        let most = self.max_bytes >> 20;
        Err(format!(
            "its tables of names are over the limit of {most} MB"
        ))
    }
}
