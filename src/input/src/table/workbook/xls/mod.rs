//! Reads workbooks of Excel 97 to 2003 (xls).
//!
//! A cell's style can change what it means, and the calamine crate gives no styles for this format,
//! so it is read here. The file is a compound file whose stream `Workbook` is a sequence of BIFF8
//! records: first those that all sheets share, and then those of each sheet.

mod record;
mod sheet;

use super::cell::Font;
use super::{Outcome, Tab, Workbook, damaged};
use crate::limits;
use crate::table::sheet::Sheet;
use record::{Record, RichText, records};
use std::collections::HashMap;
use std::io::{Cursor, Read};

/// The first bytes of a compound file.
pub const MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

// The types of record, named after those in Microsoft's specification [MS-XLS].
const BOF: u16 = 0x809;
const EOF: u16 = 0x0a;
const FILE_PASS: u16 = 0x2f;
const FONT: u16 = 0x31;
const BOUND_SHEET: u16 = 0x85;
const XF: u16 = 0xe0;
const SST: u16 = 0xfc;
const RECALC_ID: u16 = 0x1c1;
const FORMAT: u16 = 0x41e;
/// The version that a BOF record gives for Excel 97 and later.
const BIFF8: u16 = 0x600;

const ENCRYPTED: &str = "the workbook is encrypted; save it without a password, or as CSV";
const TOO_OLD: &str = "the workbook is from before Excel 97; save it as xlsx or as CSV";

/// An xls workbook whose shared records have been read.
pub struct Xls {
    stream: Vec<u8>,
    globals: Globals,
}

/// The data that all sheets share, from the start of the stream.
#[derive(Default)]
struct Globals {
    /// The worksheets, each with the offset in the stream at which it starts.
    tabs: Vec<(Tab, usize)>,
    fonts: Vec<Font>,
    /// The cell styles (XF records), each as the number of its font and the number of its format.
    styles: Vec<[u16; 2]>,
    /// The format codes that the file defines, by number.
    codes: HashMap<u16, String>,
    /// The shared string table, to which cells refer by index.
    texts: Vec<RichText>,
    /// Whether the file was saved by a program that calculates formulas.
    is_calculated: bool,
}

impl Xls {
    pub fn open(bytes: &[u8]) -> Outcome<Self> {
        let stream = stream_of(bytes)?;
        let globals = Globals::read(&stream)?;
        Ok(Self { stream, globals })
    }
}

impl Workbook for Xls {
    fn tabs(&self) -> Vec<Tab> {
        self.globals
            .tabs
            .iter()
            .map(|(tab, _)| tab.clone())
            .collect()
    }

    /// Reads a sheet from its start up to the next sheet's at most, so that a damaged file cannot
    /// have the same bytes read many times.
    fn sheet(&mut self, tab: usize) -> Outcome<Sheet> {
        let tabs = &self.globals.tabs;
        let start = tabs[tab].1;
        let others = tabs.iter().enumerate().filter(|&(other, _)| other != tab);
        let later = others.map(|(_, it)| it.1).filter(|&other| other >= start);
        let stream = self
            .stream
            .get(start..later.min().unwrap_or(self.stream.len()));
        sheet::read(stream.unwrap_or_default(), &self.globals)
    }
}

/// Extracts the stream `Workbook` from the compound file. An encrypted workbook, or one from before
/// Excel 97, is refused.
fn stream_of(bytes: &[u8]) -> Outcome<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    for (name, cause) in [("EncryptedPackage", ENCRYPTED), ("Book", TOO_OLD)] {
        if file.is_stream(name) && !file.is_stream("Workbook") {
            return Err(cause.into());
        }
    }
    let mut stream = Vec::new();
    let stored = file.open_stream("Workbook").map_err(damaged)?;
    (stored.take(limits::FILE_BYTES).read_to_end(&mut stream)).map_err(damaged)?;
    Ok(stream)
}

fn malformed(kind: u16) -> String {
    damaged(format_args!("a record of the kind {kind:#x} is malformed"))
}

impl Globals {
    /// Reads the shared records, up to the first EOF record.
    fn read(stream: &[u8]) -> Outcome<Self> {
        let mut globals = Self::default();
        for mut record in records(stream) {
            match record.kind {
                BOF => (record.read_u16() == Some(BIFF8))
                    .then_some(())
                    .ok_or(TOO_OLD)?,
                RECALC_ID => globals.is_calculated = true,
                FILE_PASS => return Err(ENCRYPTED.into()),
                EOF => return Ok(globals),
                kind => globals.handle(record).ok_or_else(|| malformed(kind))?,
            }
            if globals.tabs.len() > limits::XLS_SHEETS {
                let most = limits::XLS_SHEETS;
                return Err(format!("the workbook is over the limit of {most} sheets"));
            }
        }
        Err(damaged("it is cut short"))
    }

    /// Reads one shared record, or ignores it if it is not needed. Returns `None` if it is
    /// malformed.
    fn handle(&mut self, mut record: Record) -> Option<()> {
        match record.kind {
            FONT => {
                const STRUCK: u16 = 8;
                let [_height, flags, _colour, _weight, script] = record.read_u16s()?;
                self.fonts.push(Font {
                    is_struck: flags & STRUCK != 0,
                    is_raised: script != 0,
                });
            }
            FORMAT => drop(
                self.codes
                    .insert(record.read_u16()?, record.text()?.plain()),
            ),
            XF => self.styles.push(record.read_u16s()?),
            BOUND_SHEET => {
                let start = record.read_u32()? as usize;
                let [visibility, kind, length] = record.bytes()?;
                let tab = Tab {
                    name: record.text_of(length.into())?.plain(),
                    is_hidden: visibility & 3 != 0,
                };
                self.tabs.extend((kind == 0).then_some((tab, start)));
            }
            SST => {
                record.skip(4)?;
                let count = record.read_u32()? as usize;
                while self.texts.len() < count.min(limits::ROWS) && !record.is_exhausted() {
                    self.texts.push(record.text()?);
                }
            }
            _ => {}
        }
        Some(())
    }

    /// Returns the font with this number. The numbering skips 4.
    fn font(&self, number: u16) -> Font {
        let index = usize::from(number) - usize::from(number > 4);
        self.fonts.get(index).copied().unwrap_or_default()
    }

    /// Returns the code of the format with this number. Built-in formats are not in the file, so a
    /// simple code stands in for those that change a cell's meaning: currencies, percentages and
    /// dates.
    fn code(&self, format: u16) -> &str {
        match format {
            _ if let Some(code) = self.codes.get(&format) => code,
            5..=8 => "\\$0",
            9 | 10 => "0%",
            14..=22 | 27..=36 | 45..=47 | 50..=58 => "d",
            _ => "",
        }
    }
}
