//! The records of BIFF8, as [MS-XLS] states them. Whatever runs past its record gives nothing.

const CONTINUE: u16 = 0x3c;

pub struct Record<'a> {
    pub kind: u16,
    data: &'a [u8],
    /// The CONTINUE records after it, headers included.
    continued: &'a [u8],
}

/// A text, and from which of its UTF-16 units on each font applies.
#[derive(Default)]
pub struct RichText {
    pub units: Vec<u16>,
    pub runs: Vec<[u16; 2]>,
}

impl RichText {
    pub fn plain(&self) -> String {
        String::from_utf16_lossy(&self.units)
    }
}

fn split_off<'a>(stream: &mut &'a [u8]) -> Option<(u16, &'a [u8])> {
    let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
    let (data, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
    *stream = rest;
    Some((u16::from_le_bytes([a, b]), data))
}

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
    /// The bytes left before any CONTINUE record.
    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn is_over(&self) -> bool {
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

    pub fn short(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub fn shorts<const N: usize>(&mut self) -> Option<[u16; N]> {
        let mut shorts = [0; N];
        for short in &mut shorts {
            *short = self.short()?;
        }
        Some(shorts)
    }

    pub fn long(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub fn skip(&mut self, count: u32) -> Option<()> {
        (0..count).try_for_each(|_| self.byte().map(drop))
    }

    /// One that starts with two bytes of length.
    pub fn text(&mut self) -> Option<RichText> {
        let length = self.short()?;
        self.text_of(length)
    }

    pub fn text_of(&mut self, length: u16) -> Option<RichText> {
        const IS_WIDE: u8 = 1;
        const HAS_PHONETICS: u8 = 4;
        const HAS_RUNS: u8 = 8;
        let mut flags = self.byte()?;
        let runs = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.short()?
        };
        let phonetics = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.long()?
        };
        let mut text = RichText::default();
        for _ in 0..length {
            // Where a text is continued, it says anew how wide its characters are.
            if self.data.is_empty() {
                flags = self.byte()?;
            }
            text.units.push(match flags & IS_WIDE {
                0 => self.byte()?.into(),
                _ => self.short()?,
            });
        }
        text.runs = self.runs(runs)?;
        self.skip(phonetics).map(|()| text)
    }

    pub fn runs(&mut self, count: u16) -> Option<Vec<[u16; 2]>> {
        (0..count).map(|_| self.shorts()).collect()
    }
}
