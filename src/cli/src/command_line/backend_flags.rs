//! The flags that choose the backend: this machine with its plugins, or a daemon.

use clap::value_parser;
use dicegrid_daemon::{Credentials, Remote};
use dicegrid_host::Libraries;
use std::{path::PathBuf, time::Duration};

#[derive(clap::Args)]
pub struct PluginFlags {
    /// Load the objectives in this folder, or this one library, as trusted native code. May be
    /// repeated
    #[arg(long, value_name = "DIR")]
    plugin_dir: Vec<PathBuf>,
}

impl PluginFlags {
    /// Finds the installed plugin libraries, and those that the flags name.
    pub fn libraries(&self) -> dicegrid_model::Result<Libraries> {
        Libraries::find(&self.plugin_dir)
    }
}

/// Where the work is done.
#[derive(clap::Args)]
#[command(next_help_heading = "Where it runs", about = None, long_about = None)]
pub struct EngineFlags {
    /// Threads to use. The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Take each line on standard input as Ctrl-C. It is for programs that start dicegrid, since
    /// Windows has no signals
    #[arg(long)]
    pub stop_on_input: bool,
    #[command(flatten)]
    pub backend: BackendFlags,
}

/// This machine with its plugins, or a daemon.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct BackendFlags {
    #[command(flatten)]
    pub plugins: PluginFlags,
    /// Let this daemon do the work, such as http://127.0.0.1:50051
    #[arg(long, value_name = "URL", conflicts_with = "plugin_dir")]
    server: Option<String>,
    #[command(flatten)]
    client: ClientFlags,
}

impl BackendFlags {
    /// Returns the daemon that is to do the work, or `None` for this machine.
    pub fn remote(&self) -> Option<Remote> {
        self.server.clone().map(|url| self.client.remote(url))
    }
}

/// How a daemon is called.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ClientFlags {
    /// Wait this long in all for a daemon that is full or has died, and send the call again. 0 sends it once
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    retry_time: Duration,
    #[command(flatten)]
    security: SecurityFlags,
}

impl ClientFlags {
    pub fn remote(&self, url: String) -> Remote {
        Remote {
            url,
            credentials: self.security.credentials(),
            retry_time: self.retry_time,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|it| Duration::try_from_secs_f64(it).ok());
    duration.ok_or("it is a number of seconds, from 0")
}

#[derive(clap::Args)]
pub struct SecurityFlags {
    /// This side's TLS certificate (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// Its private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// The authority that must have signed the other side's certificate (PEM)
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// A file that holds the bearer token
    #[arg(long, value_name = "FILE", env = "DICEGRID_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Do without TLS and authentication away from loopback
    #[arg(long)]
    insecure: bool,
}

impl SecurityFlags {
    pub fn credentials(&self) -> Credentials {
        let identity = self.tls_cert.clone().zip(self.tls_key.clone());
        Credentials {
            identity,
            authority: self.tls_ca.clone(),
            token: self.token_file.clone(),
            insecure: self.insecure,
        }
    }
}
