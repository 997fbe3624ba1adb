//! The flags of `dicegrid serve`.

use super::backend_flags::{PluginFlags, SecurityFlags};
use clap::value_parser;
use dicegrid_daemon::{Config, Limits};
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

#[derive(clap::Args)]
pub struct ServeFlags {
    /// The address to listen on. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50051")]
    listen: SocketAddr,
    /// Serve Prometheus metrics at /metrics here. A port alone is on loopback [without a value:
    /// 9090]
    #[arg(long, value_name = "ADDRESS", value_parser = port_or_address)]
    #[arg(num_args = 0..=1, default_missing_value = "9090")]
    metrics_listen: Option<SocketAddr>,
    #[command(flatten)]
    pub plugins: PluginFlags,
    #[command(flatten)]
    security: SecurityFlags,
    /// Jobs that run at once [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = value_parser!(u32).range(1..=256))]
    max_jobs: Option<u32>,
    /// Calls that may wait beyond those
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = 64)]
    max_queue: u16,
    /// Threads for each job [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// How long a job may search
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 300
    )]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_solve_time: u32,
    /// How much memory a job may take
    #[arg(
        long,
        value_name = "MIB",
        help_heading = "Limits",
        default_value_t = 8192
    )]
    #[arg(value_parser = value_parser!(u32).range(16..))]
    max_memory: u32,
    /// How long one call into a plugin may take
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 10
    )]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_hang_time: u32,
    /// How much a call may upload
    #[arg(
        long,
        value_name = "MIB",
        help_heading = "Limits",
        default_value_t = 8192
    )]
    max_upload: u32,
    /// How large one message may be
    #[arg(
        long,
        value_name = "MIB",
        help_heading = "Limits",
        default_value_t = 64
    )]
    #[arg(value_parser = value_parser!(u16).range(2..=2047))]
    max_message: u16,
    /// How long a call may wait for its client
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 60
    )]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_idle_time: u32,
    /// How long calls may go on after SIGTERM
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 30
    )]
    drain_time: u32,
}

impl ServeFlags {
    /// Converts the flags to the daemon's settings.
    pub fn config(&self) -> Config {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let seconds = |seconds: u32| Duration::from_secs(seconds.into());
        let limits = Limits {
            jobs: self.max_jobs.unwrap_or(cores),
            queue: self.max_queue.into(),
            threads: self.threads.map(usize::from),
            memory_bytes: u64::from(self.max_memory) << 20,
            solve_time: seconds(self.max_solve_time),
            hang_time: seconds(self.max_hang_time),
            idle_time: seconds(self.max_idle_time),
            drain_time: seconds(self.drain_time),
            upload_bytes: u64::from(self.max_upload) << 20,
            message_bytes: usize::from(self.max_message) << 20,
        };
        Config {
            listen: self.listen,
            metrics_listen: self.metrics_listen,
            credentials: self.security.credentials(),
            limits,
        }
    }
}

/// Parses an address, or a port such as `9090` or `:9090`, which is then on loopback.
fn port_or_address(text: &str) -> Result<SocketAddr, &'static str> {
    match text.strip_prefix(':').unwrap_or(text).parse() {
        Ok(port) => Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(_) => (text.parse()).map_err(|_| "give a port, or an address such as 127.0.0.1:9090"),
    }
}
