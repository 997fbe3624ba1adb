//! Compresses records into CBLOCKs on all threads, and emits them in order.

use super::fields::Fields;
use crate::limits;
use crate::oasis::record as r;
use crate::writer::Emit;
use dicegrid_model::{Error, Result};
use flate2::{Compression, write::DeflateEncoder};
use rayon::prelude::*;
use std::io::{self, Write};

/// The approximate number of bytes of records that go into one CBLOCK at most.
pub const BLOCK_BYTES: usize = 1 << 18;
/// The number of bytes that are gathered before the threads start on them.
const BATCH_BYTES: usize = 1 << 22;
/// The number of pieces at which a batch is compressed even if it has fewer bytes.
const BATCH_PIECES: usize = 10_000;
/// The fewest bytes that are worth compressing. Fewer do not shrink.
const MIN_BYTES_TO_COMPRESS: usize = 64;
/// The compression level of Deflate.
const LEVEL: u32 = 6;

/// A queue of records that are compressed in batches and then emitted.
pub struct Blocks<'a> {
    emit: Emit<'a>,
    batch: Vec<Piece>,
    batch_bytes: usize,
    emitted: u64,
}

/// Some records that become one CBLOCK, or stay as they are.
struct Piece {
    records: Vec<u8>,
    may_compress: bool,
}

impl<'a> Blocks<'a> {
    pub fn new(emit: Emit<'a>) -> Self {
        Self {
            emit,
            batch: Vec::new(),
            batch_bytes: 0,
            emitted: 0,
        }
    }

    /// Queues records that stay uncompressed. START, CELL and END may not lie in a CBLOCK.
    pub fn add_plain(&mut self, records: Vec<u8>) -> Result<()> {
        self.add(records, false)
    }

    /// Queues records that become one CBLOCK, if that makes them shorter.
    pub fn add_compressed(&mut self, records: Vec<u8>) -> Result<()> {
        let may_compress = records.len() >= MIN_BYTES_TO_COMPRESS;
        self.add(records, may_compress)
    }

    fn add(&mut self, records: Vec<u8>, may_compress: bool) -> Result<()> {
        self.batch_bytes += records.len();
        self.batch.push(Piece {
            records,
            may_compress,
        });
        if self.batch_bytes >= BATCH_BYTES || self.batch.len() >= BATCH_PIECES {
            self.flush()?;
        }
        Ok(())
    }

    /// Compresses and emits all that is queued. Returns the length of the file so far.
    pub fn flush(&mut self) -> Result<u64> {
        let stored = |piece: Piece| match piece.may_compress {
            true => compressed(piece.records),
            false => Ok(piece.records),
        };
        let pieces: io::Result<Vec<_>> = self.batch.par_drain(..).map(stored).collect();
        let failed = |error| Error::io("", format_args!("cannot compress the mask: {error}"));
        for piece in pieces.map_err(failed)? {
            (self.emit)(&piece)?;
            self.emitted += piece.len() as u64;
        }
        self.batch_bytes = 0;
        Ok(self.emitted)
    }
}

/// Returns the records as a CBLOCK, or as they are unless that is shorter.
fn compressed(records: Vec<u8>) -> io::Result<Vec<u8>> {
    const DEFLATE: u8 = 0;
    let mut deflater = DeflateEncoder::new(Vec::new(), Compression::new(LEVEL));
    deflater.write_all(&records)?;
    let data = deflater.finish()?;
    let mut block = vec![r::CBLOCK, DEFLATE];
    block.unsigned(records.len() as u64);
    block.text(&data);
    // A mask must itself be within the limits for layouts, so pad a block that shrinks too far.
    let least = records.len().div_ceil(limits::UNPACKING_RATIO as usize);
    block.resize(block.len().max(least), r::PAD);
    Ok(if block.len() < records.len() {
        block
    } else {
        records
    })
}
