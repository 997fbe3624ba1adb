//! Files that secure a connection. Server and client use them alike.

use dicegrid_model::{Error, Result};
use std::path::{Path, PathBuf};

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
    /// The value of the header `authorization`.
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

pub fn read(path: &Path) -> Result<String> {
    std::fs::read_to_string(path)
        .map_err(|error| Error::input(path.display(), format!("cannot read the file: {error}")))
}
