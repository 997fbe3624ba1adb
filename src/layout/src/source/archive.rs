//! Finds and opens the layout in a zip or tar archive.
//!
//! An archive stands for the one layout in it. Nothing is ever written to the disk, so the names of
//! its members are only text.

use super::compression::{self, LimitedDecoder};
use super::magic;
use super::pipe::{Fingerprinter, OnProgress, Pipe, damage_error, input_error};
use super::{naming, text::text_of};
use crate::limits;
use dicegrid_model::{grouped, listed};
use flate2::{CrcReader, read::DeflateDecoder};
use std::io::{self, Read, Seek};
use std::rc::Rc;
use zip::{CompressionMethod, ZipArchive};

/// The most bytes that are kept of a member's name.
const NAME_BYTES: usize = 200;

/// The files of an archive, sorted into those that look like layouts and the others.
#[derive(Debug, Default)]
pub struct Listing {
    layouts: Vec<Member>,
    pub others: Vec<String>,
    /// Whether a member has the name of an archive.
    has_archives: bool,
}

/// One file in an archive.
#[derive(Debug)]
pub struct Member {
    name: String,
    /// The position of the member's stored bytes in the archive.
    offset: u64,
    length: u64,
    storage: MemberStorage,
}

/// The way in which a member is stored.
#[derive(Clone, Copy, Debug)]
enum MemberStorage {
    Tar,
    Zip {
        is_deflated: bool,
        crc: u32,
    },
    /// The member cannot be read, for this reason.
    Unreadable(&'static str),
}

impl Listing {
    /// Lists a tar archive by reading it through.
    pub fn of_tar(pipe: Pipe, fingerprinter: &Rc<Fingerprinter>) -> io::Result<Self> {
        let damaged = |error| damage_error("tar archive", error);
        let mut listing = Self::default();
        for entry in tar::Archive::new(pipe).entries().map_err(damaged)? {
            let entry = entry.map_err(damaged)?;
            let kind = entry.header().entry_type();
            // The oldest archives mark a folder only by the end of its name.
            let is_folder = kind.is_dir() || entry.path_bytes().ends_with(b"/");
            if is_folder || kind.is_pax_global_extensions() {
                continue;
            }
            let member = Member {
                name: text_of(&entry.path_bytes()),
                offset: entry.raw_file_position(),
                length: entry.size(),
                storage: match kind.is_gnu_sparse() {
                    true => MemberStorage::Unreadable("is stored as a sparse file"),
                    false => MemberStorage::Tar,
                },
            };
            // A link only points at a file that the archive has, or lacks, by itself.
            let is_link = kind.is_symlink() || kind.is_hard_link();
            let is_layout = !is_link && member.is_layout(entry, fingerprinter);
            listing.add(member, is_layout)?;
        }
        Ok(listing)
    }

    /// Lists a zip archive from its central directory.
    pub fn of_zip(file: impl Read + Seek, watch: OnProgress) -> io::Result<Self> {
        let damaged = |error: zip::result::ZipError| damage_error("zip archive", error.into());
        let mut archive = ZipArchive::new(io::BufReader::new(file)).map_err(damaged)?;
        let mut listing = Self::default();
        for index in 0..archive.len() {
            let file = archive.by_index_raw(index).map_err(damaged)?;
            if file.is_dir() {
                continue;
            }
            let zipped = |is_deflated| MemberStorage::Zip {
                is_deflated,
                crc: file.crc32(),
            };
            let member = Member {
                name: text_of(file.name_raw()),
                offset: file.data_start().unwrap_or_default(),
                length: file.compressed_size(),
                storage: match file.compression() {
                    _ if file.encrypted() => MemberStorage::Unreadable("is encrypted"),
                    CompressionMethod::Stored => zipped(false),
                    CompressionMethod::Deflated => zipped(true),
                    _ => MemberStorage::Unreadable("is packed by another method than Deflate"),
                },
            };
            watch(0).map_err(io::Error::other)?;
            let is_layout = !file.is_symlink() && member.is_layout(file, &Rc::default());
            listing.add(member, is_layout)?;
        }
        Ok(listing)
    }

    /// Adds a member, unless it is a macOS resource fork. Fails if there are too many.
    fn add(&mut self, mut member: Member, is_layout: bool) -> io::Result<()> {
        if self.layouts.len() + self.others.len() >= limits::MEMBERS {
            let most = grouped(limits::MEMBERS);
            return Err(input_error(format!("the archive has over {most} files")));
        }
        if naming::is_resource_fork(&member.name) {
            return Ok(());
        }
        self.has_archives |= naming::is_archive(&member.name);
        (member.name).truncate(member.name.floor_char_boundary(NAME_BYTES));
        match is_layout {
            true => self.layouts.push(member),
            false => self.others.push(member.name),
        }
        Ok(())
    }

    /// Returns whether the archive may hold a layout. An archive inside it may hide one.
    pub fn has_layouts(&self) -> bool {
        !self.layouts.is_empty() || self.has_archives
    }

    /// Returns the archive's one layout. Fails if it has none or several, with a message to which
    /// the caller adds the file's name.
    pub fn only_layout(&self) -> Result<&Member, String> {
        let quoted = |name: &String| format!("`{name}`");
        match self.layouts.as_slice() {
            [only] => Ok(only),
            [] if self.others.is_empty() => Err("the archive is empty".into()),
            [] => Err(format!(
                "the archive holds no layout, only {}; an archive inside another must be unpacked \
                 first",
                listed(self.others.iter().map(quoted))
            )),
            several => Err(format!(
                "the archive holds {} layouts: {}; unpack it, or send each by itself",
                several.len(),
                listed(several.iter().map(|member| quoted(&member.name)))
            )),
        }
    }
}

impl Member {
    /// Returns whether the member is a layout, by its name or its first bytes. Backups never are.
    /// One that has a layout's name counts even if it cannot be read, so that it fails the run.
    fn is_layout(&self, stored: impl Read, fingerprinter: &Rc<Fingerprinter>) -> bool {
        let starts_as_layout = || {
            let pipe = Pipe::new(stored).and_then(|stored| self.unpack(stored, fingerprinter));
            pipe.is_ok_and(|pipe| magic::is_layout(pipe.start()))
        };
        !naming::is_backup(&self.name) && (naming::is_layout(&self.name) || starts_as_layout())
    }

    /// Returns the member's unpacked bytes. `archive` must stand at the archive's start.
    pub fn open<'a>(
        &self,
        mut archive: Pipe<'a>,
        fingerprinter: &Rc<Fingerprinter>,
    ) -> io::Result<Pipe<'a>> {
        io::copy(&mut archive.by_ref().take(self.offset), &mut io::sink())?;
        self.unpack(
            archive.through(|rest| rest.take(self.length))?,
            fingerprinter,
        )
    }

    /// Undoes the archive's compression of the member, and then the member's own.
    fn unpack<'a>(
        &self,
        stored: Pipe<'a>,
        fingerprinter: &Rc<Fingerprinter>,
    ) -> io::Result<Pipe<'a>> {
        let file = match self.storage {
            MemberStorage::Tar => stored,
            MemberStorage::Zip { is_deflated, crc } => {
                let inflate =
                    |packed| LimitedDecoder::new("zip", DeflateDecoder::new(packed), fingerprinter);
                let file = match is_deflated {
                    true => stored.through(inflate)?,
                    false => stored,
                };
                file.through(|file| CrcChecked(CrcReader::new(file), crc))?
            }
            MemberStorage::Unreadable(reason) => {
                let name = &self.name;
                return Err(input_error(format!(
                    "`{name}` {reason}; unpack the archive first"
                )));
            }
        };
        compression::unpack(file, fingerprinter)
    }
}

/// A reader that fails at the end of its bytes unless they have the given CRC.
struct CrcChecked<R>(CrcReader<R>, u32);

impl<R: Read> Read for CrcChecked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() && self.0.crc().sum() != self.1 => Err(input_error(
                "the zip archive is damaged: the layout's checksum is wrong",
            )),
            count => Ok(count),
        }
    }
}
