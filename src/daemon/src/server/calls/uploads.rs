//! The files that a client uploads. They are stored by number, so that a client's name for a file
//! never becomes a path.

use crate::wire::{fields::fields, fields::malformed, status::refusal};
use dicegrid_engine::{SourceFile, Sources};
use dicegrid_model::Error;
use dicegrid_proto::v1::Chunk;
use prost::Message;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tonic::Status;

/// The most files that one call may upload.
const MOST_FILES: usize = 10_000;
/// The longest name of a file, in bytes.
const LONGEST_NAME: usize = 4_096;
/// The number of the field `Chunk.data`.
const DATA_OF_CHUNK: u32 = 2;

/// The files that one call has uploaded so far.
pub struct Uploads {
    folder: PathBuf,
    /// The stored files, by the client's names for them.
    pub sources: Sources,
    /// The size of all files together.
    bytes: u64,
    /// The most that `bytes` may reach.
    limit: u64,
}

impl Uploads {
    pub fn new(folder: &Path, limit: u64) -> Self {
        Self {
            folder: folder.into(),
            sources: Sources::default(),
            bytes: 0,
            limit,
        }
    }

    /// Appends an encoded `Chunk` to the file that it names. Fails if the name is empty or too
    /// long, or the upload is over a limit.
    pub fn append(&mut self, chunk: &[u8]) -> Result<(), Status> {
        let (name, data) = name_and_data(chunk).map_err(refusal)?;
        if name.is_empty() || name.len() > LONGEST_NAME {
            let cause = format!("a chunk needs a name of at most {LONGEST_NAME} bytes");
            return Err(refusal(Error::input("files", cause)));
        }
        let files = &mut self.sources.0;
        let path = self.folder.join(format!("upload-{}", files.len()));
        let file = files.entry(name.clone());
        let path = file.or_insert(SourceFile { name, path }).path.clone();
        self.bytes += data.len() as u64;
        if self.bytes > self.limit || files.len() > MOST_FILES {
            return Err(Status::resource_exhausted(format!(
                "a call may upload {} MiB in {MOST_FILES} files",
                self.limit >> 20
            )));
        }
        let file = File::options().create(true).append(true).open(path);
        (file.and_then(|mut file| file.write_all(data))).map_err(unstorable)
    }
}

/// Decodes a `Chunk` without copying its data.
fn name_and_data(chunk: &[u8]) -> Result<(String, &[u8]), Error> {
    let mut rest = Chunk::default();
    let mut data = &[][..];
    for field in fields(chunk) {
        let field = field?;
        match (field.number, field.content) {
            (DATA_OF_CHUNK, Some(content)) => data = content,
            _ => rest.merge(field.whole).map_err(malformed)?,
        }
    }
    Ok((rest.name, data))
}

/// Returns the status for an upload that cannot be written to the disk.
pub fn unstorable(error: io::Error) -> Status {
    Status::resource_exhausted(format!("cannot store the upload: {}", error.kind()))
}
