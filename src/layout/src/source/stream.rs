//! The stream of a layout's unpacked bytes, which the formats' parsers read.

use super::pipe::{Fingerprint, Fingerprinter, OnProgress, Pipe};
use super::{compression, file::Source, magic::Archive};
use dicegrid_model::Result;
use std::{io::Read, rc::Rc};

/// One reading of a [`Source`], with all packing removed.
pub(crate) struct Stream<'a> {
    pub source: &'a Source,
    pub watch: OnProgress<'a>,
    pipe: Pipe<'a>,
    fingerprinter: Rc<Fingerprinter>,
}

impl Source {
    /// Opens the file, and returns a stream of the unpacked layout in it.
    pub(crate) fn open<'a>(&'a self, watch: OnProgress<'a>) -> Result<Stream<'a>> {
        let fingerprinter = Rc::default();
        let mut pipe = self.unpacked(&fingerprinter, watch)?;
        if let Some(archive) = Archive::of(pipe.start()) {
            let member = self.only_layout(archive, watch)?;
            pipe =
                (member.open(pipe, &fingerprinter)).map_err(|error| self.convert_error(error))?;
        }
        Ok(Stream::new(self, pipe, fingerprinter, watch))
    }
}

impl<'a> Stream<'a> {
    fn new(
        source: &'a Source,
        pipe: Pipe<'a>,
        fingerprinter: Rc<Fingerprinter>,
        watch: OnProgress<'a>,
    ) -> Self {
        Self {
            source,
            watch,
            pipe,
            fingerprinter,
        }
    }

    /// Returns the first bytes, which are enough to recognise the format.
    pub fn start(&self) -> &[u8] {
        self.pipe.start()
    }

    /// Returns an error message if the bytes are still packed, and `None` otherwise.
    pub fn leftover_packing(&self) -> Option<String> {
        if let Some(method) = compression::unsupported(self.start()) {
            return Some(format!(
                "it is packed with {method}, which dicegrid does not read; unpack it, or pack it \
                 with gzip, zip, tar or Brotli"
            ));
        }
        let is_packed = Archive::of(self.start()).is_some() || compression::is_gzip(self.start());
        is_packed.then(|| "it is packed several times over; unpack it first".into())
    }

    /// Reads some bytes, and returns their number, which is 0 at the end. At the end it also drains
    /// the outer layers, so that their checksums are verified.
    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let count = match self.pipe.read(buffer) {
            Ok(0) if !buffer.is_empty() => self.pipe.drain().map(|()| 0),
            other => other,
        };
        count.map_err(|error| self.source.convert_error(error))
    }

    /// Returns the fingerprint of the stored file. It is complete once `read` has returned 0.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprinter.fingerprint()
    }
}
