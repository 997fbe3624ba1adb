//! Reads the cells and the formatting of one sheet of an xls workbook from its records.

use super::record::{Record, RichText, records};
use super::{BOF, EOF, Globals, malformed};
use crate::table::formatting::{Area, Distortion, Formatting};
use crate::table::number_format::NumberFormat;
use crate::table::sheet::Sheet;
use crate::table::workbook::cell::{Cell, DATE, Font, NEVER_CALCULATED, Value};
use crate::table::workbook::{Outcome, damaged};
use std::collections::BTreeMap;

// The types of record, named after those in Microsoft's specification [MS-XLS].
const FORMULA: u16 = 0x06;
const COL_INFO: u16 = 0x7d;
const MUL_RK: u16 = 0xbd;
const RSTRING: u16 = 0xd6;
const MERGE_CELLS: u16 = 0xe5;
const LABEL_SST: u16 = 0xfd;
const COND_FMT: u16 = 0x1b0;
const CF: u16 = 0x1b1;
const NUMBER: u16 = 0x203;
const LABEL: u16 = 0x204;
const BOOL_ERR: u16 = 0x205;
const STRING: u16 = 0x207;
const ROW: u16 = 0x208;
const RK: u16 = 0x27e;

/// A cell's value as its record gives it.
enum Stored<'a> {
    /// A value without fonts of its own, such as a number.
    Plain(Value<'static>),
    /// A text in the shared string table.
    Shared(&'a RichText),
    /// A text in the sheet's own records.
    Own(RichText),
}

/// Collects a sheet's cells and formatting from its records.
struct Scanner<'a> {
    globals: &'a Globals,
    /// Each cell's style and value, sorted by row and column, since records need not come in order.
    cells: BTreeMap<[u16; 2], (u16, Stored<'a>)>,
    /// The row and column of the formula whose result the next STRING record holds.
    formula: Option<[u16; 2]>,
    /// The area to which the next CF (conditional format) records apply.
    conditional: Option<Area>,
    formatting: Formatting,
}

/// Reads the sheet at the start of `stream`.
pub(super) fn read(stream: &[u8], globals: &Globals) -> Outcome<Sheet> {
    let mut scanner = Scanner {
        globals,
        cells: BTreeMap::new(),
        formula: None,
        conditional: None,
        formatting: Formatting::default(),
    };
    // A chart inside the sheet has its own BOF and EOF records, and all between them is skipped.
    let mut depth = 0;
    for record in records(stream) {
        match (record.kind, depth) {
            (BOF, _) => depth += 1,
            (EOF, 1) => return scanner.into_sheet(),
            (EOF, _) => depth -= 1,
            (kind, 1) => scanner.handle(record).ok_or_else(|| malformed(kind))?,
            _ => {}
        }
    }
    Err(damaged("a sheet is cut short"))
}

impl Scanner<'_> {
    /// Reads one record, or ignores it if it is not needed. Returns `None` if it is malformed.
    fn handle(&mut self, mut record: Record) -> Option<()> {
        match record.kind {
            NUMBER | RK | BOOL_ERR | FORMULA | LABEL | RSTRING | LABEL_SST => self.cell(record)?,
            MUL_RK => {
                let [row, mut column] = record.read_u16s()?;
                while record.len() > 2 {
                    let style = record.read_u16()?;
                    let number = Stored::Plain(decode_rk(record.read_u32()?));
                    self.cells.insert([row, column], (style, number));
                    column = column.checked_add(1)?;
                }
            }
            STRING if let Some(place) = self.formula.take() => {
                self.cells.get_mut(&place)?.1 = Stored::Own(record.text()?);
            }
            ROW => {
                const HIDDEN: u16 = 0x20;
                let [row, .., flags] = record.read_u16s::<7>()?;
                let line = u32::from(row) + 1;
                (self.formatting.hidden_lines).extend((flags & HIDDEN != 0).then_some(line));
            }
            COL_INFO => {
                let [first, last, width, _style, flags] = record.read_u16s()?;
                if flags & 1 != 0 || width == 0 {
                    self.formatting
                        .hidden_columns
                        .push(first.into()..=last.into());
                }
            }
            MERGE_CELLS => {
                for _ in 0..record.read_u16()? {
                    self.formatting.merged.push(area(record.read_u16s()?));
                }
            }
            COND_FMT => {
                record.skip(4)?;
                self.conditional = Some(area(record.read_u16s()?));
            }
            CF => self.rule(record)?,
            _ => {}
        }
        Some(())
    }

    /// Reads a record that holds one cell.
    fn cell(&mut self, mut record: Record) -> Option<()> {
        let [row, column, style] = record.read_u16s()?;
        let stored = match record.kind {
            NUMBER => Stored::Plain(Value::Number(f64::from_le_bytes(record.bytes()?))),
            RK => Stored::Plain(decode_rk(record.read_u32()?)),
            BOOL_ERR => {
                let [value, is_error] = record.bytes()?;
                Stored::Plain(boolean_or_error(value, is_error != 0))
            }
            FORMULA => {
                self.formula = Some([row, column]);
                Stored::Plain(result_of_formula(
                    record.bytes()?,
                    self.globals.is_calculated,
                ))
            }
            LABEL_SST => Stored::Shared(self.globals.texts.get(record.read_u32()? as usize)?),
            kind => {
                let mut text = record.text()?;
                if kind == RSTRING {
                    let count = record.read_u16()?;
                    text.runs = record.runs(count)?;
                }
                Stored::Own(text)
            }
        };
        self.cells.insert([row, column], (style, stored));
        Some(())
    }

    /// Reads a CF record, and records the distortions that its style may cause. Flags say which
    /// parts of a style it has, and those parts follow in a fixed order.
    fn rule(&mut self, mut record: Record) -> Option<()> {
        const HAS_FORMAT: u32 = 1 << 25;
        const HAS_FONT: u32 = 1 << 26;
        const STRUCK: u32 = 1 << 7;
        record.skip(6)?;
        let parts = record.read_u32()?;
        let spells_format_out = record.read_u16()? & 1 != 0;
        let mut distortions = Vec::new();
        if parts & HAS_FORMAT != 0 {
            let [_, number] = record.bytes()?;
            let code = match spells_format_out {
                true => record.text()?.plain(),
                false => self.globals.code(number.into()).into(),
            };
            distortions.extend(
                (!NumberFormat::parse(&code).is_plain()).then_some(Distortion::MisleadingFormat),
            );
        }
        if parts & HAS_FONT != 0 {
            record.skip(68)?;
            let flags = record.read_u32()?;
            record.skip(16)?;
            let unchanged = record.read_u32()?;
            distortions.extend((flags & !unchanged & STRUCK != 0).then_some(Distortion::Struck));
        }
        let area = self.conditional.as_ref()?;
        (self.formatting.conditional).extend(
            distortions
                .into_iter()
                .map(|distortion| (area.clone(), distortion)),
        );
        Some(())
    }

    /// Applies each cell's style, and adds the cells to a new sheet in reading order.
    fn into_sheet(self) -> Outcome<Sheet> {
        let globals = self.globals;
        let mut sheet = Sheet::default();
        sheet.formatting = self.formatting;
        let mut formats = BTreeMap::new();
        for ([row, column], (style, stored)) in self.cells {
            let style = globals.styles.get(usize::from(style));
            let [font, number] = style.copied().unwrap_or_default();
            let format = *formats.entry(number).or_insert_with(|| {
                sheet
                    .formats
                    .push(NumberFormat::parse(globals.code(number)));
                sheet.formats.len() - 1
            });
            let font = globals.font(font);
            let rich = |text: &RichText| {
                (
                    Value::Text(text.plain().into()),
                    distortion_of(text, font, globals),
                )
            };
            let (mut value, distortion) = match stored {
                Stored::Plain(value) => (value, font.is_struck.then_some(Distortion::Struck)),
                Stored::Shared(text) => rich(text),
                Stored::Own(text) => rich(&text),
            };
            if let Value::Number(number) = value
                && sheet.formats[format].section_for(number).shows_date()
            {
                value = DATE;
            }
            Cell {
                value,
                format,
                distortion,
            }
            .put(&mut sheet, u32::from(row) + 1, column.into())?;
        }
        Ok(sheet)
    }
}

/// Returns the distortion that a text's fonts cause. `font` is the cell's, which applies up to the
/// first change of font.
fn distortion_of(text: &RichText, font: Font, globals: &Globals) -> Option<Distortion> {
    let font = Font {
        is_raised: false,
        ..font
    };
    let own = (text.runs.iter()).map(|&[start, number]| (usize::from(start), globals.font(number)));
    let starts = Vec::from_iter([(0, font)].into_iter().chain(own));
    let ends = starts.iter().skip(1).map(|&(start, _)| start);
    let run = |(&(start, font), end): (&(usize, Font), usize)| {
        let units = text.units.get(start..end).unwrap_or_default();
        (font, String::from_utf16_lossy(units))
    };
    let runs = Vec::from_iter(starts.iter().zip(ends.chain([text.units.len()])).map(run));
    Font::distortion_of(runs.iter().map(|(font, text)| (*font, text.as_str())))
}

/// Converts a record's range of cells, whose rows count from 0, into an area.
fn area([top, bottom, left, right]: [u16; 4]) -> Area {
    Area {
        columns: left.into()..=right.into(),
        lines: u32::from(top) + 1..=u32::from(bottom) + 1,
    }
}

/// Decodes an RK number, Excel's packed form of 32 bits. It holds a 30-bit integer or the upper
/// bits of a float, and a flag says whether to divide that by 100.
fn decode_rk(rk: u32) -> Value<'static> {
    let number = match rk & 2 {
        0 => f64::from_bits(u64::from(rk & !3) << 32),
        _ => f64::from(rk as i32 >> 2),
    };
    Value::Number(if rk & 1 == 0 { number } else { number / 100.0 })
}

/// Returns the text that stands for a boolean or for a formula's error.
fn boolean_or_error(value: u8, is_error: bool) -> Value<'static> {
    Value::Text(match is_error {
        true => "(a formula's error)".into(),
        false => (value != 0).to_string().into(),
    })
}

/// Decodes the result that is stored with a formula. It is a float unless it ends in two bytes
/// `0xff`, and then its first byte gives its type.
fn result_of_formula(bytes: [u8; 8], is_calculated: bool) -> Value<'static> {
    match bytes {
        [1, _, value, .., 0xff, 0xff] => boolean_or_error(value, false),
        [2, _, value, .., 0xff, 0xff] => boolean_or_error(value, true),
        // An empty text is believed only from a program that calculates, since libraries that do
        // not calculate write it too.
        [3, .., 0xff, 0xff] if is_calculated => Value::Text("".into()),
        // If the result is a text, a STRING record follows and replaces this value.
        [.., 0xff, 0xff] => NEVER_CALCULATED,
        _ => Value::Number(f64::from_le_bytes(bytes)),
    }
}
