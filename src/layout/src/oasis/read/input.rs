//! Reads an OASIS file's bytes, and unpacks each compressed block (CBLOCK) on the way.

use crate::limits;
use crate::source::{Fingerprint, Stream};
use dicegrid_model::{Error, Result};
use flate2::{Decompress, FlushDecompress, Status};
use std::fmt::Display;

const BUFFER_BYTES: usize = 1 << 16;
const TRUNCATED: &str = "the file is truncated: it ends before its END record does";

/// A buffered reader of a file's bytes, in which a CBLOCK appears as the bytes that it unpacks to.
pub struct Input<'a> {
    pub stream: Stream<'a>,
    /// The words that place an error in its message, such as the cell that is being read.
    pub context: String,
    /// The bytes that are read next: the file's own, or those unpacked from a CBLOCK.
    front: Buffer,
    /// The file's own bytes while a CBLOCK is read. Otherwise this buffer is unused.
    back: Buffer,
    block: Option<Block>,
    inflater: Decompress,
    /// The number of the file's own bytes that have been read into a buffer.
    fetched: u64,
    /// The number of bytes that may still be unpacked from CBLOCKs. It follows from the stored size
    /// of the file, so it limits gzip and CBLOCKs together.
    allowance: u64,
}

/// A buffer whose bytes from `next` up to `end` are unread.
struct Buffer {
    bytes: Box<[u8]>,
    next: usize,
    end: usize,
}

/// The CBLOCK that is being read, with the lengths that it states.
struct Block {
    position: u64,
    packed: u64,
    unpacked: u64,
    has_ended: bool,
}

impl Buffer {
    fn new() -> Self {
        Self {
            bytes: vec![0; BUFFER_BYTES].into(),
            next: 0,
            end: 0,
        }
    }

    fn unread(&self) -> &[u8] {
        &self.bytes[self.next..self.end]
    }

    /// Replaces the contents with the stream's next bytes, and returns their number.
    fn fetch(&mut self, stream: &mut Stream) -> Result<u64> {
        self.end = stream.read(&mut self.bytes)?;
        self.next = 0;
        Ok(self.end as u64)
    }
}

impl<'a> Input<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        Self {
            allowance: limits::CBLOCK_ALLOWANCE + limits::UNPACKING_RATIO * stream.source.size(),
            stream,
            context: String::new(),
            front: Buffer::new(),
            back: Buffer::new(),
            block: None,
            inflater: Decompress::new(false),
            fetched: 0,
        }
    }

    /// Returns the next byte without consuming it. Fails at the end of the file.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<u8> {
        if self.front.next == self.front.end {
            self.require()?;
        }
        Ok(self.front.bytes[self.front.next])
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8> {
        let byte = self.peek()?;
        self.front.next += 1;
        Ok(byte)
    }

    pub fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            self.peek()?;
            let at_hand = self.front.unread();
            let taken = at_hand.len().min(count - bytes.len());
            bytes.extend_from_slice(&at_hand[..taken]);
            self.front.next += taken;
        }
        Ok(bytes)
    }

    /// Begins a CBLOCK with these stated lengths, whose data follows. Fails if it lies within
    /// another, or exceeds the allowance.
    pub fn enter_block(&mut self, packed: u64, unpacked: u64) -> Result<()> {
        if self.block.is_some() {
            return Err(self.damaged("a CBLOCK lies within another"));
        }
        let Some(allowance) = self.allowance.checked_sub(unpacked) else {
            return Err(self.error(format_args!(
                "its CBLOCKs unpack to over the limit of {} times its size plus {} MB; if it is a \
                 real layout, save it without CBLOCKs",
                limits::UNPACKING_RATIO,
                limits::CBLOCK_ALLOWANCE >> 20
            )));
        };
        self.allowance = allowance;
        self.block = Some(Block {
            position: self.position(),
            packed,
            unpacked,
            has_ended: false,
        });
        self.inflater.reset(false);
        std::mem::swap(&mut self.front, &mut self.back);
        Ok(())
    }

    /// Reads the rest of the file after END, and returns its fingerprint. Fails if anything but
    /// zeros follows.
    pub fn finish(&mut self) -> Result<Fingerprint> {
        while self.front.next < self.front.end || self.refill()? {
            if self.front.unread().iter().any(|&byte| byte != 0) {
                return Err(self.error("there is more data after the END record"));
            }
            self.front.next = self.front.end;
        }
        Ok(self.stream.fingerprint())
    }

    /// Returns the position in the file of the next byte, or of the CBLOCK that holds it.
    pub fn position(&self) -> u64 {
        match &self.block {
            Some(block) => block.position,
            None => self.fetched - self.front.unread().len() as u64,
        }
    }

    /// Builds an error that names the current position and context.
    #[cold]
    pub fn error(&self, cause: impl Display) -> Error {
        let message = format!("at byte {}: {}{cause}", self.position(), self.context);
        self.stream.source.error(message)
    }

    /// Builds an error that says that the file is damaged.
    #[cold]
    pub fn damaged(&self, cause: impl Display) -> Error {
        self.error(format_args!("the file is damaged: {cause}"))
    }

    /// Refills the front buffer, and fails at the end of the file.
    #[cold]
    fn require(&mut self) -> Result<()> {
        match self.refill()? {
            true => Ok(()),
            false => Err(self.error(TRUNCATED)),
        }
    }

    /// Refills the front buffer, which must have been read to its end. Returns `false` at the end
    /// of the file.
    fn refill(&mut self) -> Result<bool> {
        while self.front.next == self.front.end {
            match &self.block {
                Some(block) if block.has_ended => {
                    self.block = None;
                    std::mem::swap(&mut self.front, &mut self.back);
                }
                Some(_) => self.inflate()?,
                None => match self.front.fetch(&mut self.stream)? {
                    0 => return Ok(false),
                    count => self.fetched += count,
                },
            }
        }
        Ok(true)
    }

    /// Unpacks the next part of the CBLOCK from the back buffer into the front one, and checks the
    /// lengths that the block states.
    fn inflate(&mut self) -> Result<()> {
        if self.back.unread().is_empty() {
            self.fetched += self.back.fetch(&mut self.stream)?;
        }
        (self.stream.watch)(0)?;
        let totals = |inflater: &Decompress| [inflater.total_in(), inflater.total_out()];
        let before = totals(&self.inflater);
        let packed = self.back.unread();
        let is_at_end_of_file = packed.is_empty();
        let status =
            (self.inflater).decompress(packed, &mut self.front.bytes, FlushDecompress::None);
        let status = status.map_err(|_| self.damaged("a CBLOCK cannot be unpacked"))?;
        let after = totals(&self.inflater);
        self.back.next += (after[0] - before[0]) as usize;
        self.front.next = 0;
        self.front.end = (after[1] - before[1]) as usize;

        let Some(block) = &mut self.block else {
            return Ok(());
        };
        block.has_ended = status == Status::StreamEnd;
        let is_as_stated = match block.has_ended {
            true => after == [block.packed, block.unpacked],
            false => after[0] <= block.packed && after[1] <= block.unpacked,
        };
        if !is_as_stated {
            return Err(self.damaged("a CBLOCK is not of the length that it states"));
        }
        if is_at_end_of_file {
            return Err(self.error(TRUNCATED));
        }
        Ok(())
    }
}
