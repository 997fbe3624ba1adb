//! Splits an xls stream into BIFF8 records and reads their fields, as Microsoft's specification
//! [MS-XLS] defines them.
//!
//! A record is a type, a length and data, which may go on in CONTINUE records. All numbers are
//! little-endian. A read past the end of a record returns `None`.

/// The type of a record that holds more data of the record before it.
const CONTINUE: u16 = 0x3c;

/// A cursor over the data of one record and its CONTINUE records.
pub struct Record<'a> {
    pub kind: u16,
    /// The unread bytes of the current piece.
    data: &'a [u8],
    /// The CONTINUE records that are still to come, with their headers.
    continued: &'a [u8],
}

/// A text whose parts may have different fonts.
#[derive(Default)]
pub struct RichText {
    /// The text in UTF-16.
    pub units: Vec<u16>,
    /// The changes of font, each as an index into `units` and the number of the font from there on.
    pub runs: Vec<[u16; 2]>,
}

impl RichText {
    pub fn plain(&self) -> String {
        String::from_utf16_lossy(&self.units)
    }
}

/// Removes one record from the start of a stream, and returns its type and data.
fn split_off<'a>(stream: &mut &'a [u8]) -> Option<(u16, &'a [u8])> {
    let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
    let (data, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
    *stream = rest;
    Some((u16::from_le_bytes([a, b]), data))
}

/// Returns the records of a stream, each joined with its CONTINUE records. It stops at a record
/// that is cut short.
pub fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        let (kind, data) = split_off(&mut stream)?;
        let after = stream;
        while stream.starts_with(&CONTINUE.to_le_bytes()) {
            split_off(&mut stream)?;
        }
        let continued = &after[..after.len() - stream.len()];
        Some(Record {
            kind,
            data,
            continued,
        })
    })
}

impl Record<'_> {
    /// Returns the number of unread bytes before the next CONTINUE record.
    pub fn len(&self) -> usize {
        self.data.len()
    }

    /// Whether all the data has been read.
    pub fn is_exhausted(&self) -> bool {
        self.data.is_empty() && self.continued.is_empty()
    }

    pub fn byte(&mut self) -> Option<u8> {
        while self.data.is_empty() {
            self.data = split_off(&mut self.continued)?.1;
        }
        self.data.split_off_first().copied()
    }

    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Some(bytes)
    }

    pub fn read_u16(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn read_u16s<const N: usize>(&mut self) -> Option<[u16; N]> {
        let mut shorts = [0; N];
        for short in &mut shorts {
            *short = self.read_u16()?;
        }
        Some(shorts)
    }

    pub fn read_u32(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub fn skip(&mut self, count: u32) -> Option<()> {
        (0..count).try_for_each(|_| self.byte().map(drop))
    }

    /// Reads a string that starts with its length in two bytes.
    pub fn text(&mut self) -> Option<RichText> {
        let length = self.read_u16()?;
        self.text_of(length)
    }

    /// Reads a string of `length` characters: its flags, its characters and its runs. Phonetic data
    /// is skipped.
    pub fn text_of(&mut self, length: u16) -> Option<RichText> {
        const IS_WIDE: u8 = 1;
        const HAS_PHONETICS: u8 = 4;
        const HAS_RUNS: u8 = 8;
        let mut flags = self.byte()?;
        let runs = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.read_u16()?
        };
        let phonetics = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.read_u32()?
        };
        let mut text = RichText::default();
        for _ in 0..length {
            // Where a string goes on in a CONTINUE record, a new flags byte gives the width of its
            // characters.
            if self.data.is_empty() {
                flags = self.byte()?;
            }
            text.units.push(match flags & IS_WIDE {
                0 => self.byte()?.into(),
                _ => self.read_u16()?,
            });
        }
        text.runs = self.runs(runs)?;
        self.skip(phonetics).map(|()| text)
    }

    /// Reads `count` changes of font.
    pub fn runs(&mut self, count: u16) -> Option<Vec<[u16; 2]>> {
        (0..count).map(|_| self.read_u16s()).collect()
    }
}
