//! One sheet of an xls workbook.

use super::record::{Record, RichText, records};
use super::{BOF, EOF, Globals, malformed};
use crate::table::looks::{Area, Looks, Mar};
use crate::table::number_format::NumberFormat;
use crate::table::sheet::Sheet;
use crate::table::workbook::cell::{Cell, DATE, Font, NEVER_CALCULATED, Value};
use crate::table::workbook::{Outcome, damaged};
use std::collections::BTreeMap;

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

enum Stored<'a> {
    Plain(Value<'static>),
    Shared(&'a RichText),
    Own(RichText),
}

struct Scanner<'a> {
    globals: &'a Globals,
    /// By row and column, since records need not come in order. Each has its style.
    cells: BTreeMap<[u16; 2], (u16, Stored<'a>)>,
    /// The formula whose text the next STRING record holds.
    formula: Option<[u16; 2]>,
    /// Where the next CF records apply.
    conditional: Option<Area>,
    looks: Looks,
}

pub(super) fn read(stream: &[u8], globals: &Globals) -> Outcome<Sheet> {
    let mut scanner = Scanner {
        globals,
        cells: BTreeMap::new(),
        formula: None,
        conditional: None,
        looks: Looks::default(),
    };
    // A chart in a sheet has its own BOF and EOF.
    let mut depth = 0;
    for record in records(stream) {
        match (record.kind, depth) {
            (BOF, _) => depth += 1,
            (EOF, 1) => return scanner.into_sheet(),
            (EOF, _) => depth -= 1,
            (kind, 1) => scanner.take(record).ok_or_else(|| malformed(kind))?,
            _ => {}
        }
    }
    Err(damaged("a sheet is cut short"))
}

impl Scanner<'_> {
    fn take(&mut self, mut record: Record) -> Option<()> {
        match record.kind {
            NUMBER | RK | BOOL_ERR | FORMULA | LABEL | RSTRING | LABEL_SST => self.cell(record)?,
            MUL_RK => {
                let [row, mut column] = record.shorts()?;
                while record.len() > 2 {
                    let style = record.short()?;
                    let number = Stored::Plain(unpacked(record.long()?));
                    self.cells.insert([row, column], (style, number));
                    column = column.checked_add(1)?;
                }
            }
            STRING if let Some(place) = self.formula.take() => {
                self.cells.get_mut(&place)?.1 = Stored::Own(record.text()?);
            }
            ROW => {
                const HIDDEN: u16 = 0x20;
                let [row, .., flags] = record.shorts::<7>()?;
                let line = u32::from(row) + 1;
                (self.looks.hidden_lines).extend((flags & HIDDEN != 0).then_some(line));
            }
            COL_INFO => {
                let [first, last, width, _style, flags] = record.shorts()?;
                if flags & 1 != 0 || width == 0 {
                    self.looks.hidden_columns.push(first.into()..=last.into());
                }
            }
            MERGE_CELLS => {
                for _ in 0..record.short()? {
                    self.looks.merged.push(area(record.shorts()?));
                }
            }
            COND_FMT => {
                record.skip(4)?;
                self.conditional = Some(area(record.shorts()?));
            }
            CF => self.rule(record)?,
            _ => {}
        }
        Some(())
    }

    fn cell(&mut self, mut record: Record) -> Option<()> {
        let [row, column, style] = record.shorts()?;
        let stored = match record.kind {
            NUMBER => Stored::Plain(Value::Number(f64::from_le_bytes(record.bytes()?))),
            RK => Stored::Plain(unpacked(record.long()?)),
            BOOL_ERR => {
                let [value, is_error] = record.bytes()?;
                Stored::Plain(truth_or_error(value, is_error != 0))
            }
            FORMULA => {
                self.formula = Some([row, column]);
                Stored::Plain(result_of_formula(
                    record.bytes()?,
                    self.globals.is_calculated,
                ))
            }
            LABEL_SST => Stored::Shared(self.globals.texts.get(record.long()? as usize)?),
            kind => {
                let mut text = record.text()?;
                if kind == RSTRING {
                    let count = record.short()?;
                    text.runs = record.runs(count)?;
                }
                Stored::Own(text)
            }
        };
        self.cells.insert([row, column], (style, stored));
        Some(())
    }

    /// A conditional format says which parts of a style it has, and these follow in turn.
    fn rule(&mut self, mut record: Record) -> Option<()> {
        const HAS_FORMAT: u32 = 1 << 25;
        const HAS_FONT: u32 = 1 << 26;
        const STRUCK: u32 = 1 << 7;
        record.skip(6)?;
        let parts = record.long()?;
        let spells_format_out = record.short()? & 1 != 0;
        let mut mars = Vec::new();
        if parts & HAS_FORMAT != 0 {
            let [_, number] = record.bytes()?;
            let code = match spells_format_out {
                true => record.text()?.plain(),
                false => self.globals.code(number.into()).into(),
            };
            mars.extend((!NumberFormat::parse(&code).is_plain()).then_some(Mar::Disguised));
        }
        if parts & HAS_FONT != 0 {
            record.skip(68)?;
            let flags = record.long()?;
            record.skip(16)?;
            let unchanged = record.long()?;
            mars.extend((flags & !unchanged & STRUCK != 0).then_some(Mar::Struck));
        }
        let area = self.conditional.as_ref()?;
        (self.looks.conditional).extend(mars.into_iter().map(|mar| (area.clone(), mar)));
        Some(())
    }

    fn into_sheet(self) -> Outcome<Sheet> {
        let globals = self.globals;
        let mut sheet = Sheet::default();
        sheet.looks = self.looks;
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
                    mar_of(text, font, globals),
                )
            };
            let (mut value, mar) = match stored {
                Stored::Plain(value) => (value, font.is_struck.then_some(Mar::Struck)),
                Stored::Shared(text) => rich(text),
                Stored::Own(text) => rich(&text),
            };
            if let Value::Number(number) = value
                && sheet.formats[format].section_for(number).shows_date()
            {
                value = DATE;
            }
            Cell { value, format, mar }.put(&mut sheet, u32::from(row) + 1, column.into())?;
        }
        Ok(sheet)
    }
}

/// `font` is the cell's, which holds up to the text's first run.
fn mar_of(text: &RichText, font: Font, globals: &Globals) -> Option<Mar> {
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
    Font::mar_of(runs.iter().map(|(font, text)| (*font, text.as_str())))
}

fn area([top, bottom, left, right]: [u16; 4]) -> Area {
    Area {
        columns: left.into()..=right.into(),
        lines: u32::from(top) + 1..=u32::from(bottom) + 1,
    }
}

/// An RK number is an integer or the upper bits of a float, and may be in hundredths.
fn unpacked(rk: u32) -> Value<'static> {
    let number = match rk & 2 {
        0 => f64::from_bits(u64::from(rk & !3) << 32),
        _ => f64::from(rk as i32 >> 2),
    };
    Value::Number(if rk & 1 == 0 { number } else { number / 100.0 })
}

fn truth_or_error(value: u8, is_error: bool) -> Value<'static> {
    Value::Text(match is_error {
        true => "(a formula's error)".into(),
        false => (value != 0).to_string().into(),
    })
}

fn result_of_formula(bytes: [u8; 8], is_calculated: bool) -> Value<'static> {
    match bytes {
        [1, _, value, .., 0xff, 0xff] => truth_or_error(value, false),
        [2, _, value, .., 0xff, 0xff] => truth_or_error(value, true),
        // Libraries that calculate nothing say "empty text" too.
        [3, .., 0xff, 0xff] if is_calculated => Value::Text("".into()),
        // Any other text follows in a record of its own.
        [.., 0xff, 0xff] => NEVER_CALCULATED,
        _ => Value::Number(f64::from_le_bytes(bytes)),
    }
}
