//! Compresses records into CBLOCKs on all threads, and gives them out in order.

use super::fields::Fields;
use crate::limits;
use crate::oasis::record as r;
use crate::writer::Emit;
use dicegrid_model::{Error, Result};
use flate2::{Compression, write::DeflateEncoder};
use rayon::prelude::*;
use std::io::{self, Write};

/// About the most records that go into one CBLOCK.
pub const BLOCK_BYTES: usize = 1 << 18;
/// What is gathered before the threads start on it.
const BATCH_BYTES: usize = 1 << 22;
const BATCH_PIECES: usize = 10_000;
/// Fewer bytes do not shrink.
const MIN_BYTES_TO_PACK: usize = 64;
const LEVEL: u32 = 6;

pub struct Blocks<'a> {
    emit: Emit<'a>,
    batch: Vec<Piece>,
    batch_bytes: usize,
    emitted: u64,
}

struct Piece {
    records: Vec<u8>,
    may_pack: bool,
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

    /// For START, CELL and END, which may not lie in a CBLOCK.
    pub fn add_plain(&mut self, records: Vec<u8>) -> Result<()> {
        self.add(records, false)
    }

    pub fn add_to_pack(&mut self, records: Vec<u8>) -> Result<()> {
        let may_pack = records.len() >= MIN_BYTES_TO_PACK;
        self.add(records, may_pack)
    }

    fn add(&mut self, records: Vec<u8>, may_pack: bool) -> Result<()> {
        self.batch_bytes += records.len();
        self.batch.push(Piece { records, may_pack });
        if self.batch_bytes >= BATCH_BYTES || self.batch.len() >= BATCH_PIECES {
            self.flush()?;
        }
        Ok(())
    }

    /// Gives the length of the file so far.
    pub fn flush(&mut self) -> Result<u64> {
        let stored = |Piece { records, may_pack }| match may_pack {
            true => packed(records),
            false => Ok(records),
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

/// A CBLOCK, or the records themselves if that is shorter.
fn packed(records: Vec<u8>) -> io::Result<Vec<u8>> {
    const DEFLATE: u8 = 0;
    let mut deflater = DeflateEncoder::new(Vec::new(), Compression::new(LEVEL));
    deflater.write_all(&records)?;
    let data = deflater.finish()?;
    let mut block = vec![r::CBLOCK, DEFLATE];
    block.unsigned(records.len() as u64);
    block.text(&data);
    // A mask must itself be within the limits for layouts.
    let least = records.len().div_ceil(limits::UNPACKING_RATIO as usize);
    block.resize(block.len().max(least), r::PAD);
    Ok(if block.len() < records.len() {
        block
    } else {
        records
    })
}
