//! The zip archive of XML parts that xlsx and ods both are.

use super::{Outcome, damaged};
use crate::limits;
use crate::table::sheet;
use memchr::memmem;
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use std::io::{self, BufReader, Cursor, Read, Write};
use zip::ZipArchive;

pub const MARK: &[u8] = b"PK\x03\x04";

pub struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

/// Names lack their prefixes.
pub enum Node<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    /// With the name of the element that it stands in, unless it follows one that is closed.
    Text(&'a str, &'a str),
    Close(&'a str),
}

impl<'a> Package<'a> {
    /// The sizes that the archive states are held against the limits, and then against what it
    /// really holds. Rows are counted on the way, since parsing too many would take far longer.
    pub fn open(bytes: &'a [u8]) -> Outcome<Self> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut allowed =
            limits::WORKBOOK_BYTES.min((16 << 20) + limits::WORKBOOK_RATIO * bytes.len() as u64);
        let megabytes = limits::WORKBOOK_BYTES >> 20;
        let ratio = limits::WORKBOOK_RATIO;
        let bomb = || {
            format!(
                "the workbook unpacks to over the limit of {megabytes} MB or of {ratio} times its \
             size, like a zip bomb"
            )
        };
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(damaged)?;
            let stated = part.size();
            allowed = allowed.checked_sub(stated).ok_or_else(bomb)?;
            let mut rows = RowCounter::default();
            if io::copy(&mut part.take(stated + 1), &mut rows).map_err(damaged)? > stated {
                return Err(bomb());
            }
            if rows.count > limits::ROWS {
                return Err(sheet::too_large());
            }
        }
        Ok(Self(archive))
    }

    pub fn has(&self, part: &str) -> bool {
        self.0.index_for_name(part).is_some()
    }

    /// Goes through the part with the shortest path that ends so. One that is not there is empty.
    pub fn walk(&mut self, ending: &str, mut take: impl FnMut(&Node)) -> Outcome<()> {
        let ending = format!("/{}", ending.trim_start_matches(['.', '/']).to_lowercase());
        let has_ending =
            |name: &str| format!("/{}", name.replace('\\', "/").to_lowercase()).ends_with(&ending);
        let names = self.0.file_names().enumerate();
        let found = names.filter_map(|(index, name)| {
            Some((name.ok().filter(|it| has_ending(it))?.len(), index))
        });
        let Some((_, index)) = found.min() else {
            return Ok(());
        };
        let part = self.0.by_index(index).map_err(damaged)?;
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().check_end_names = false;
        let mut buffer = Vec::new();
        let mut innermost = String::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(tag) => {
                    tag.local_name().as_ref().clone_into(&mut innermost);
                    take(&Node::Open(&innermost, &tag));
                }
                Event::Text(text) => take(&Node::Text(&innermost, &text)),
                Event::GeneralRef(entity) => take(&Node::Text(&innermost, &resolved(&entity))),
                Event::End(tag) => {
                    innermost.clear();
                    take(&Node::Close(tag.local_name().as_ref()));
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

/// Counts the tags that close a row in the bytes of a part.
#[derive(Default)]
struct RowCounter {
    count: usize,
    /// The end of the bytes so far, in which such a tag may have begun.
    pending: Vec<u8>,
}

impl Write for RowCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const TAGS: [&[u8]; 3] = [b"</row>", b"</x:row>", b"</table:table-row>"];
        let known = self.pending.len();
        self.pending.extend(bytes);
        let ends = memmem::find_iter(&self.pending, b"row>").map(|start| start + 4);
        let closes_a_row = |&end: &usize| TAGS.iter().any(|tag| self.pending[..end].ends_with(tag));
        self.count += ends.filter(|&end| end > known).filter(closes_a_row).count();
        let longest_tag = TAGS[2].len();
        let done = self.pending.len().saturating_sub(longest_tag);
        self.pending.drain(..done);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn resolved(entity: &BytesRef) -> String {
    match entity.resolve_char_ref() {
        Ok(Some(character)) => character.into(),
        _ => resolve_predefined_entity(entity).unwrap_or("?").into(),
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let found = tag
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    found
        .normalized_value(XmlVersion::Implicit1_0)
        .ok()
        .map(String::from)
}

pub fn number<T: std::str::FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    attribute(tag, name)?.parse().ok()
}

pub fn flag(tag: &BytesStart, name: &str) -> Option<bool> {
    attribute(tag, name).map(|value| value == "1" || value == "true")
}
