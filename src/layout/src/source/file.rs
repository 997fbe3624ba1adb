//! A layout's file as it is stored, and the removal of its outer packing.

use super::archive::{Listing, Member};
use super::compression;
use super::magic::{self, Archive};
use super::pipe::{Fingerprint, Fingerprinter, OnProgress, Pipe};
use super::text::hex;
use crate::limits::Limits;
use dicegrid_model::{Error, Result};
use sha2::{Digest, Sha256};
use std::any::Any;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::{Arc, OnceLock};
use std::{fs::File, path::PathBuf, rc::Rc};

/// A layout's file, on disk or in memory, which can be read any number of times.
#[derive(Clone, Debug)]
pub struct Source {
    /// The name that messages give the file.
    pub name: String,
    storage: Storage,
    pub(crate) limits: Limits,
    /// The archive's members, if the file is one. It is listed once, by whichever clone is opened
    /// first.
    listing: Arc<OnceLock<Result<Listing>>>,
    /// A cache that a format's reader keeps from one reading to the next.
    pub(crate) cache: Arc<OnceLock<Box<dyn Any + Send + Sync>>>,
}

/// The place where a source's bytes are stored.
#[derive(Clone, Debug)]
enum Storage {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// What a file turns out to hold, judged by its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holding {
    /// The file is a layout, or an archive with a member that looks like one.
    Layout,
    /// The file is packed so that dicegrid cannot see into it, or is damaged.
    Unknown,
    /// The file is something other than a layout.
    Other,
}

impl Source {
    /// Creates a source for a file on disk, which is not opened yet.
    pub fn file(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self::new(name.into(), Storage::File(path.into()))
    }

    /// Creates a source from a copy of these bytes.
    pub fn memory(name: impl Into<String>, bytes: &[u8]) -> Self {
        Self::new(name.into(), Storage::Memory(bytes.into()))
    }

    fn new(name: String, storage: Storage) -> Self {
        Self {
            name,
            storage,
            limits: Limits::OF_A_LAYOUT,
            listing: Arc::default(),
            cache: Arc::default(),
        }
    }

    /// Returns the same source with the higher limits of a mask that is merged from this many
    /// files.
    pub fn merged_from(self, files: usize) -> Self {
        Self {
            limits: Limits::of_a_mask(files),
            ..self
        }
    }

    /// Returns the size of the file as it is stored, in bytes, or 0 if it cannot be read.
    pub fn size(&self) -> u64 {
        match &self.storage {
            Storage::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Storage::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// Checks that the file can be opened, without reading it.
    pub fn probe(&self) -> Result<()> {
        self.bytes().map(drop)
    }

    /// Looks into the file to tell whether it holds a layout.
    pub fn holding(&self, watch: OnProgress) -> Holding {
        let look = || -> Result<Holding> {
            let pipe = self.unpacked(&Rc::default(), watch)?;
            Ok(match Archive::of(pipe.start()) {
                Some(archive) if self.listing(archive, watch)?.has_layouts() => Holding::Layout,
                None if magic::is_layout(pipe.start()) => Holding::Layout,
                None if compression::unsupported(pipe.start()).is_some() => Holding::Unknown,
                _ => Holding::Other,
            })
        };
        look().unwrap_or(Holding::Unknown)
    }

    /// Returns the names of the members other than layouts, if this is an archive that has been
    /// read.
    pub fn skipped(&self) -> &[String] {
        match self.listing.get() {
            Some(Ok(listing)) => &listing.others,
            _ => &[],
        }
    }

    /// Builds an input error that names this file.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::input(&self.name, message)
    }

    /// Fails if two readings saw different bytes. What one reading has found holds only for the
    /// bytes that were read then.
    pub(crate) fn expect_unchanged(&self, first: &Fingerprint, later: &Fingerprint) -> Result<()> {
        match first == later {
            true => Ok(()),
            false => Err(self.error("the file changed while it was being read")),
        }
    }

    /// Returns the SHA-256 of the file as it is stored, in hexadecimal. Fails if the file has
    /// changed since the `earlier` reading.
    pub(crate) fn sha256(&self, earlier: &Fingerprint, watch: OnProgress) -> Result<String> {
        let fingerprinter = Rc::default();
        let quiet = |_| watch(0);
        let mut stored = self.stored(&fingerprinter, &quiet)?;
        let mut sha256 = Sha256::new();
        let mut buffer = vec![0; 1 << 16];
        while let count @ 1.. =
            (stored.read(&mut buffer)).map_err(|error| self.convert_error(error))?
        {
            sha256.update(&buffer[..count]);
        }
        self.expect_unchanged(earlier, &fingerprinter.fingerprint())?;
        Ok(hex(&sha256.finalize()))
    }

    /// Returns the one layout in the archive that this file is.
    pub(super) fn only_layout(&self, archive: Archive, watch: OnProgress) -> Result<&Member> {
        let listing = self.listing(archive, watch)?;
        listing.only_layout().map_err(|cause| self.error(cause))
    }

    /// Returns the archive's listing, which is made on the first call.
    fn listing(&self, archive: Archive, watch: OnProgress) -> Result<&Listing> {
        let quiet = |_| watch(0);
        let list = || {
            let fingerprinter = Rc::default();
            let listing = match archive {
                Archive::Tar => {
                    Listing::of_tar(self.unpacked(&fingerprinter, &quiet)?, &fingerprinter)
                }
                Archive::Zip => Listing::of_zip(self.bytes()?, &quiet),
            };
            listing.map_err(|error| self.convert_error(error))
        };
        self.listing
            .get_or_init(list)
            .as_ref()
            .map_err(Error::clone)
    }

    /// Opens the file and removes its outer compression.
    pub(super) fn unpacked<'a>(
        &'a self,
        fingerprinter: &Rc<Fingerprinter>,
        watch: OnProgress<'a>,
    ) -> Result<Pipe<'a>> {
        let stored = self.stored(fingerprinter, watch)?;
        if !magic::is_layout(stored.start()) {
            self.expect_no_split_zip()?;
        }
        let is_zip = |pipe: &Pipe| Archive::of(pipe.start()) == Some(Archive::Zip);
        let was_zip = is_zip(&stored);
        let unpacked = compression::unpack(stored, fingerprinter)
            .map_err(|error| self.convert_error(error))?;
        if is_zip(&unpacked) && !was_zip {
            return Err(self.error("it is a zip archive that is compressed again; unpack it first"));
        }
        Ok(unpacked)
    }

    /// Fails if the file is the last part of a split zip archive, which is the part called `.zip`.
    fn expect_no_split_zip(&self) -> Result<()> {
        let mut bytes = self.bytes()?;
        let mut end = Vec::new();
        let start = SeekFrom::Start(self.size().saturating_sub(magic::LONGEST_ZIP_END));
        let read = bytes.seek(start).and_then(|_| bytes.read_to_end(&mut end));
        read.map_err(|error| self.convert_error(error))?;
        let Some(parts) = magic::parts_of_split_zip(&end) else {
            return Ok(());
        };
        let name = self.name.rsplit(['/', '\\']).next().unwrap_or_default();
        Err(self.error(format!(
            "it is the last of the {parts} parts of a split zip archive, which dicegrid does not read; \
             unpack it with 7-Zip, or join the parts with `zip -s 0 {name} --out joined.zip`, and put \
             the result in their place"
        )))
    }

    /// Opens the file's bytes as they are stored, fingerprinting them as they are read.
    fn stored<'a>(
        &'a self,
        fingerprinter: &Rc<Fingerprinter>,
        watch: OnProgress<'a>,
    ) -> Result<Pipe<'a>> {
        Pipe::fingerprinted(self.bytes()?, fingerprinter, watch)
            .map_err(|error| self.convert_error(error))
    }

    /// Opens the file's bytes for random access.
    fn bytes(&self) -> Result<Box<dyn Seekable + '_>> {
        let unreadable = |error| self.convert_error(error);
        Ok(match &self.storage {
            // A pipe could not be read twice, and might never end.
            Storage::File(path) if !path.metadata().map_err(unreadable)?.is_file() => {
                return Err(self.error("it is no ordinary file"));
            }
            Storage::File(path) => Box::new(File::open(path).map_err(unreadable)?),
            Storage::Memory(bytes) => Box::new(Cursor::new(&bytes[..])),
        })
    }

    /// Converts an I/O error. It unwraps an error of this crate or of the progress callback that
    /// has travelled inside one.
    pub(super) fn convert_error(&self, error: io::Error) -> Error {
        match error.downcast::<Error>() {
            Ok(error) if error.kind() == dicegrid_model::ErrorKind::Input => {
                error.relocated(|_| self.name.clone())
            }
            Ok(of_watch) => of_watch,
            Err(error) => self.error(format!("cannot read the layout: {error}")),
        }
    }
}
