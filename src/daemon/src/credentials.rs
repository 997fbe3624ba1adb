//! The files that secure a connection: certificates, keys and the bearer token. The server and the
//! client use them alike.

use dicegrid_model::{Error, Result};
use std::path::{Path, PathBuf};

/// The paths of the files that secure one side of a connection.
#[derive(Clone, Debug, Default)]
pub struct Credentials {
    /// This side's certificate and its private key, as PEM.
    pub identity: Option<(PathBuf, PathBuf)>,
    /// The certificate authority that signs the other side's certificates, as PEM.
    pub authority: Option<PathBuf>,
    /// The file that holds the bearer token.
    pub token: Option<PathBuf>,
    /// Whether to allow a connection away from loopback without TLS and authentication.
    pub insecure: bool,
}

impl Credentials {
    /// Reads the token, and returns the value of the header `authorization`. Returns `None` if
    /// there is no token file.
    pub(crate) fn authorization(&self) -> Result<Option<String>> {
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
        Ok(Some(format!("Bearer {token}")))
    }
}

/// Reads a file of credentials as text. The error names the file.
pub fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| Error::input(path.display(), format!("cannot read the file: {error}")))
}
