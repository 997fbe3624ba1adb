//! The server's side of TLS.

use crate::credentials::{Credentials, read};
use dicegrid_model::{Error, Result};
use std::{io, net::SocketAddr, path::Path, sync::Arc};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{self, RootCertStore, ServerConfig, crypto::ring};

/// Builds the server's TLS settings, which demand client certificates if there is an authority.
/// Returns `None` if the server has no certificate.
pub fn acceptor(credentials: &Credentials) -> Result<Option<TlsAcceptor>> {
    let Some((certificate, key)) = &credentials.identity else {
        return Ok(None);
    };
    #[allow(
        deprecated,
        reason = "the other provider needs more than a C compiler to build, and the client uses ring"
    )]
    let provider = Arc::new(ring::default_provider());
    let clients = match &credentials.authority {
        None => WebPkiClientVerifier::no_client_auth(),
        Some(authority) => {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(certificates(authority)?);
            let builder =
                WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
            builder
                .build()
                .map_err(|error| unusable(authority, error))?
        }
    };
    let secret = PrivateKeyDer::from_pem_slice(read(key)?.as_bytes())
        .map_err(|_| Error::input(key.display(), "it holds no unencrypted key in PEM form"))?;
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::io("TLS", error))?
        .with_client_cert_verifier(clients)
        .with_single_cert(certificates(certificate)?, secret)
        .map_err(|error| unusable(certificate, error))?;
    config.alpn_protocols = vec![b"h2".into()];
    Ok(Some(Arc::new(config).into()))
}

/// Logs a failed handshake if the client's certificate was missing or wrong, as a refused token is
/// logged. Other failures, such as those of a port scan, would only fill the log.
pub fn log_refusal(error: &io::Error, peer: SocketAddr) {
    use rustls::Error::{InvalidCertificate, NoCertificatesPresented};
    let cause = error.get_ref().and_then(|cause| cause.downcast_ref());
    if let Some(InvalidCertificate(_) | NoCertificatesPresented) = cause {
        tracing::warn!(%peer, %error, "refused: the client's certificate is missing or wrong");
    }
}

/// Reads the certificates in a PEM file. Fails if there is none, or one is malformed.
fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let pem = read(path)?;
    let found: std::result::Result<Vec<_>, _> =
        CertificateDer::pem_slice_iter(pem.as_bytes()).collect();
    let found = found.ok().filter(|found| !found.is_empty());
    found.ok_or_else(|| Error::input(path.display(), "it holds no certificate in PEM form"))
}

fn unusable(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::input(
        path.display(),
        format!("cannot use the certificate: {error}"),
    )
}
