//! The engine over gRPC: the service, and its client.

mod client;
mod server;
mod wire;

pub use client::{Client, Remote};
pub use server::{Config, Limits, serve};

use dicegrid_model::{Error, Result};
use std::path::{Path, PathBuf};
use tonic::transport::{Certificate, Identity};

/// The size of the chunks that files travel in.
const CHUNK: usize = 1 << 20;

/// Files that secure a connection. Server and client use them alike.
#[derive(Clone, Debug, Default)]
pub struct Credentials {
    /// This side's certificate and its key, as PEM.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// The authority that signs the other side's certificates, as PEM.
    pub authority: Option<PathBuf>,
    pub token: Option<PathBuf>,
    /// Whether to do without them away from loopback.
    pub insecure: bool,
}

impl Credentials {
    fn identity(&self) -> Result<Option<Identity>> {
        self.identity
            .as_ref()
            .map(|(certificate, key)| Ok(Identity::from_pem(read(certificate)?, read(key)?)))
            .transpose()
    }

    fn authority(&self) -> Result<Option<Certificate>> {
        self.authority
            .as_ref()
            .map(|path| read(path).map(Certificate::from_pem))
            .transpose()
    }

    fn token(&self) -> Result<Option<String>> {
        let Some(path) = &self.token else {
            return Ok(None);
        };
        let token = read(path)?.trim().to_owned();
        if token.is_empty() || !token.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::input(
                path.display(),
                "a token is one word of printable ASCII",
            ));
        }
        Ok(Some(token))
    }
}

fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| Error::input(path.display(), format!("cannot read the file: {error}")))
}

/// Transport errors keep their real cause at the end of a chain.
fn causes(error: &dyn std::error::Error) -> String {
    let mut causes: Vec<String> = std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect();
    causes.dedup();
    causes.join(": ")
}
