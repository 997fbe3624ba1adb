//! A layout's own bytes, as the formats read them.

use super::pipe::{Fingerprint, Fingerprinter, Pipe, Watch};
use super::{compression, file::Source, magic::Archive};
use dicegrid_model::Result;
use std::{io::Read, rc::Rc};

pub(crate) struct Stream<'a> {
    pub source: &'a Source,
    pub watch: Watch<'a>,
    pipe: Pipe<'a>,
    fingerprinter: Rc<Fingerprinter>,
}

impl Source {
    pub(crate) fn open<'a>(&'a self, watch: Watch<'a>) -> Result<Stream<'a>> {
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
        watch: Watch<'a>,
    ) -> Self {
        Self {
            source,
            watch,
            pipe,
            fingerprinter,
        }
    }

    /// The first bytes, which are enough to tell the format.
    pub fn start(&self) -> &[u8] {
        self.pipe.start()
    }

    /// Why it is still packed, if it is.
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

    pub fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        let count = match self.pipe.read(buffer) {
            Ok(0) if !buffer.is_empty() => self.pipe.drain().map(|()| 0),
            other => other,
        };
        count.map_err(|error| self.source.convert_error(error))
    }

    /// It is whole once `read` has given 0.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprinter.fingerprint()
    }
}
