//! Reads the container of xlsx and ods workbooks, which is a zip archive of XML files called parts.

use super::{Outcome, damaged};
use crate::limits;
use crate::table::sheet;
use memchr::memmem;
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use std::io::{self, BufReader, Cursor, Read, Write};
use zip::ZipArchive;

/// The first bytes of a zip archive.
pub const MAGIC: &[u8] = b"PK\x03\x04";

/// A zip archive that has been checked against the limits on size.
pub struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

/// An event in an XML part. Element names are given without their namespace prefixes.
pub enum XmlEvent<'a> {
    /// The start of an element, with its name and its tag.
    Open(&'a str, &'a BytesStart<'a>),
    /// The name of the enclosing element, and a piece of its text. The name is empty for text that
    /// follows a child element.
    Text(&'a str, &'a str),
    /// The end of the element of this name.
    Close(&'a str),
}

impl<'a> Package<'a> {
    /// Opens an archive, and refuses a zip bomb.
    ///
    /// Each part's stated size is checked against the limits, and the part is then unpacked to
    /// check that it is no larger. Its rows are counted on the way, since parsing too many would
    /// take far longer.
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

    /// Calls `handle` for each XML event of the part whose path ends in `ending`, in any case. Of
    /// several such parts the one with the shortest path is read. A missing part has no events.
    pub fn walk(&mut self, ending: &str, mut handle: impl FnMut(&XmlEvent)) -> Outcome<()> {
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
                    handle(&XmlEvent::Open(&innermost, &tag));
                }
                Event::Text(text) => handle(&XmlEvent::Text(&innermost, &text)),
                Event::GeneralRef(entity) => {
                    handle(&XmlEvent::Text(&innermost, &resolved(&entity)))
                }
                Event::End(tag) => {
                    innermost.clear();
                    handle(&XmlEvent::Close(tag.local_name().as_ref()));
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}

/// A writer that counts the closing tags of rows in the bytes of a part, without parsing the XML.
#[derive(Default)]
struct RowCounter {
    count: usize,
    /// The last bytes written, which may hold the start of a tag that the next write completes.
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

/// Returns the text of a character reference or a predefined entity, or `?` for any other.
fn resolved(entity: &BytesRef) -> String {
    match entity.resolve_char_ref() {
        Ok(Some(character)) => character.into(),
        _ => resolve_predefined_entity(entity).unwrap_or("?").into(),
    }
}

/// Returns the value of the attribute with this name, whatever its namespace prefix.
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

/// Returns an attribute as a number, or `None` if it is missing or malformed.
pub fn number<T: std::str::FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    attribute(tag, name)?.parse().ok()
}

/// Returns an attribute as an XML boolean, or `None` if it is missing.
pub fn flag(tag: &BytesStart, name: &str) -> Option<bool> {
    attribute(tag, name).map(|value| value == "1" || value == "true")
}
