//! Sets up the connection to a server, and turns a failure to connect into advice.

use crate::credentials::{Credentials, read};
use crate::error_chain;
use dicegrid_model::{Error, Result};
use std::{net::IpAddr, time::Duration};
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};

/// Phrases in the libraries' errors about TLS, each with the advice that the user gets instead.
const ADVICE: [(&str, &str); 8] = [
    (
        "frame with invalid size",
        "the server does not speak plain gRPC; if it has TLS, use https://",
    ),
    (
        "InvalidContentType",
        "the server does not speak TLS; on loopback, use http://",
    ),
    (
        "CaUsedAsEndEntity",
        "the server's certificate is an authority's (CA:TRUE), as `openssl req -x509` makes them \
         by default, and a server may not use such a one; make it again with `-addext \
         basicConstraints=critical,CA:FALSE -addext subjectAltName=DNS:HOST`, as under \
         \"Certificates\" in docs/daemon.md",
    ),
    (
        "UnknownIssuer",
        "no authority that is trusted here has signed the server's certificate; name that \
         authority with --tls-ca, or the certificate itself if it is self-signed",
    ),
    (
        "not valid for name",
        "the server's certificate does not have the URL's host in its subjectAltName; use a host \
         that it has, or make it again with this one",
    ),
    (
        "UnsupportedCertVersion",
        "a certificate is of X.509 version 1; make it again with a subjectAltName, as under \
         \"Certificates\" in docs/daemon.md",
    ),
    (
        "CertificateRequired",
        "the server demands a client certificate; give --tls-cert and --tls-key",
    ),
    (
        "UnknownCA",
        "the server does not trust the authority that has signed this client's certificate",
    ),
];

/// Configures the connection to `url`, with TLS if it starts with `https://`. Fails if plain HTTP
/// is asked for with certificates, or away from loopback without `insecure`.
pub fn endpoint(url: &str, credentials: &Credentials) -> Result<Endpoint> {
    let full = match url.contains("://") {
        true => url.into(),
        false => format!("http://{url}"),
    };
    let endpoint = Endpoint::from_shared(full)
        .map_err(|_| Error::input(url, "it is no URL such as http://127.0.0.1:50051"))?
        .connect_timeout(Duration::from_secs(10))
        .http2_keep_alive_interval(Duration::from_secs(30));
    if endpoint.uri().scheme_str() == Some("https") {
        let secured = endpoint.tls_config(tls(credentials)?);
        return secured.map_err(|error| unreachable(url, &error));
    }
    if credentials.identity.is_some() || credentials.authority.is_some() {
        let cause = "certificates need a URL that starts with https://";
        return Err(Error::input(url, cause));
    }
    let host = endpoint.uri().host().unwrap_or_default();
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    let is_loopback = host == "localhost" || address.is_ok_and(|ip| ip.is_loopback());
    if !is_loopback && !credentials.insecure {
        let cause = "layouts are trade secrets, so a server away from loopback needs https://, or \
                     else --insecure";
        return Err(Error::input(url, cause));
    }
    Ok(endpoint)
}

/// Returns the error for a server that cannot be reached, with advice if TLS is the cause.
pub fn unreachable(url: &str, error: &dyn std::error::Error) -> Error {
    let causes = error_chain(error);
    let unexplained = || Error::io(url, format_args!("cannot reach the server: {causes}"));
    tls_failure(url, &causes).unwrap_or_else(unexplained)
}

/// Returns an error with advice if `causes` tells of a known failure of TLS.
///
/// A failed call needs this too, since a server that refuses this client's certificate says so only
/// at the first call.
pub fn tls_failure(url: &str, causes: &str) -> Option<Error> {
    let (_, advice) = ADVICE.iter().find(|(words, _)| causes.contains(words))?;
    Some(Error::input(url, *advice))
}

/// Reads the client's TLS settings. Without an authority, it trusts those of the system.
fn tls(credentials: &Credentials) -> Result<ClientTlsConfig> {
    let tls = match &credentials.authority {
        Some(path) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read(path)?)),
        None => ClientTlsConfig::new().with_native_roots(),
    };
    Ok(match &credentials.identity {
        Some((certificate, key)) => {
            tls.identity(Identity::from_pem(read(certificate)?, read(key)?))
        }
        None => tls,
    })
}
