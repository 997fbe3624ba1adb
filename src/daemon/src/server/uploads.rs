//! The files that a client sends. They are stored by number: a client's name never becomes a path.

use dicegrid_engine::{SourceFile, Sources};
use dicegrid_model::Error;
use dicegrid_proto::v1::Chunk;
use std::path::{Path, PathBuf};
use tokio::io::AsyncWriteExt;
use tonic::Status;

const MOST_FILES: usize = 10_000;
const LONGEST_NAME: usize = 4_096;

#[derive(Clone)]
pub struct Uploads {
    folder: PathBuf,
    pub sources: Sources,
    bytes: u64,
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

    pub fn has(&self, name: &str) -> bool {
        self.sources.0.contains_key(name)
    }

    pub fn path(&self, name: &str) -> Option<&PathBuf> {
        self.sources.0.get(name).map(|file| &file.path)
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    pub async fn append(&mut self, Chunk { name, data }: Chunk) -> Result<(), Status> {
        if name.is_empty() || name.len() > LONGEST_NAME {
            let error = Error::input(
                "files",
                format!("a chunk needs a name of at most {LONGEST_NAME} bytes"),
            );
            return Err(crate::wire::status::to_wire(&error, |_| false));
        }
        let path = self
            .path(&name)
            .cloned()
            .unwrap_or_else(|| self.folder.join(format!("upload-{}", self.sources.0.len())));
        self.sources.0.insert(
            name.clone(),
            SourceFile {
                name,
                path: path.clone(),
            },
        );
        self.bytes += data.len() as u64;
        if self.bytes > self.limit || self.sources.0.len() > MOST_FILES {
            return Err(Status::resource_exhausted(format!(
                "a call may upload {} MiB in {MOST_FILES} files",
                self.limit >> 20
            )));
        }
        let store = async {
            let mut file = tokio::fs::OpenOptions::new()
                .create(true)
                .append(true)
                .open(&path)
                .await?;
            file.write_all(&data).await?;
            file.flush().await
        };
        store.await.map_err(|error| {
            Status::resource_exhausted(format!("cannot store the upload: {}", error.kind()))
        })
    }
}
