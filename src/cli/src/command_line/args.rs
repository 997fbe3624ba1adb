//! The commands and their flags.

use super::job_flags::{JobFlags, ListFlags};
use clap::{Parser, Subcommand, value_parser};
use dicegrid_daemon::{Config, Credentials, Limits, Remote};
use dicegrid_engine::Formats;
use std::{net::SocketAddr, path::PathBuf, time::Duration};

/// Packs the dies of a multi-project wafer into a grid that a saw can cut.
#[derive(Parser)]
#[command(
    name = "dicegrid",
    version,
    after_help = "Exit status: 0 done; 1 no packing, or a check failed; 2 bad input or usage."
)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

const JOB_HELP: &str = "A job file (YAML), a die table (CSV, Markdown, xlsx, xls, ods), a layout \
                        (GDSII, OASIS) or a folder of layouts";

#[derive(Subcommand)]
pub enum Command {
    /// Find the best grid, and write its mask, map and cut program
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Pack {
        #[arg(help = JOB_HELP)]
        job: PathBuf,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        flags: JobFlags,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Report on a job's layouts, and pack nothing
    #[command(allow_negative_numbers = true, args_override_self = true)]
    #[command(after_help = "Exit status: 0 if pack would take all layouts, else 2.")]
    Inspect {
        #[arg(help = JOB_HELP)]
        job: PathBuf,
        #[command(flatten)]
        report: ReportFlags,
        #[command(flatten)]
        flags: JobFlags,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Write a saved result's files again, from today's layouts, without moving a die
    Export {
        /// A result.json
        result: PathBuf,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Verify a result, and read the files beside it back
    Check {
        /// The folder that holds result.json
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// List the objectives, their parameters and where each was loaded from
    Objectives {
        #[command(flatten)]
        plugins: PluginFlags,
    },
    /// Run the gRPC daemon
    Serve(ServeFlags),
    /// Pack boxes of up to six dimensions into a grid of least volume, and print it as JSON
    Boxes(BoxFlags),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the JSON schema of a job file
    #[command(hide = true)]
    Schema,
    /// Write the man pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
}

#[derive(clap::Args)]
pub struct OutputFlags {
    /// The folder for the files [default: dicegrid-out; for export, the result's own]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[arg(long, value_name = "LIST", help = formats_help())]
    pub formats: Option<Formats>,
    /// Print result.json in place of the summary
    #[arg(long)]
    pub json: bool,
}

#[derive(clap::Args)]
pub struct ReportFlags {
    /// Write each layout's findings into this folder, as markers for KLayout (.lyrdb)
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The formats that pack will write, since the layouts must suit its masks [default: gds]
    #[arg(long, value_name = "LIST")]
    pub formats: Option<Formats>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

fn formats_help() -> String {
    let names = Formats::all().names().join(",");
    format!("The files beside result.json: some of {names}, or none [default: all but oas]")
}

#[derive(clap::Args)]
pub struct PluginFlags {
    /// Load the objectives in this folder, as trusted native code. May be repeated
    #[arg(long, value_name = "DIR")]
    pub plugin_dir: Vec<PathBuf>,
}

/// Where the work is done.
#[derive(clap::Args)]
#[command(next_help_heading = "Where it runs", about = None, long_about = None)]
pub struct EngineFlags {
    /// Threads to use. The result does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    #[command(flatten)]
    pub plugins: PluginFlags,
    /// Let this daemon do the work, such as http://127.0.0.1:50051
    #[arg(long, value_name = "URL", conflicts_with = "plugin_dir")]
    server: Option<String>,
    #[command(flatten)]
    security: SecurityFlags,
}

impl EngineFlags {
    pub fn remote(&self) -> Option<Remote> {
        self.server.clone().map(|url| Remote {
            url,
            credentials: self.security.credentials(),
        })
    }
}

#[derive(clap::Args)]
struct SecurityFlags {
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
    fn credentials(&self) -> Credentials {
        let identity = self.tls_cert.clone().zip(self.tls_key.clone());
        Credentials {
            identity,
            authority: self.tls_ca.clone(),
            token: self.token_file.clone(),
            insecure: self.insecure,
        }
    }
}

#[derive(clap::Args)]
pub struct ServeFlags {
    /// The address to listen on. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50051")]
    listen: SocketAddr,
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
    /// How long a stream may idle
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 60
    )]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    max_idle_time: u32,
    /// How long searches may go on after SIGTERM
    #[arg(
        long,
        value_name = "SECONDS",
        help_heading = "Limits",
        default_value_t = 30
    )]
    drain_time: u32,
}

impl ServeFlags {
    pub fn config(&self) -> Config {
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u32);
        let [solve_time, idle_time, drain_time] =
            [self.max_solve_time, self.max_idle_time, self.drain_time]
                .map(|seconds| Duration::from_secs(seconds.into()));
        let limits = Limits {
            jobs: self.max_jobs.unwrap_or(cores),
            queue: self.max_queue.into(),
            threads: self.threads.map(usize::from),
            solve_time,
            idle_time,
            drain_time,
            upload_bytes: u64::from(self.max_upload) << 20,
            message_bytes: usize::from(self.max_message) << 20,
        };
        Config {
            listen: self.listen,
            credentials: self.security.credentials(),
            limits,
        }
    }
}

#[derive(clap::Args)]
pub struct BoxFlags {
    /// A table with a column for each side (width, height, depth; or side1, side2, …), or one
    /// `size` such as 2x3x4
    pub list: PathBuf,
    #[command(flatten)]
    pub reading: ListFlags,
    /// The volume is at most 1 + E times the least
    #[arg(long, value_name = "E", default_value_t = 0.5)]
    pub epsilon: f64,
    /// Stop by the clock, in place of a counted amount of work
    #[arg(long, value_name = "SECONDS")]
    pub time_limit: Option<f64>,
    /// Print JSON, as is done anyway
    #[arg(long, hide = true)]
    json: bool,
}
