//! The commands and their flags.

use super::backend_flags::{BackendFlags, ClientFlags, EngineFlags};
use super::job_flags::{ExportFlags, JobFlags, ListFlags, RecutFlags};
use super::serve_flags::ServeFlags;
use clap::{Parser, Subcommand};
use dicegrid_engine::Formats;
use std::path::PathBuf;

/// Packs the dies of a multi-project wafer into a grid that a saw can cut.
#[derive(Parser)]
#[command(
    name = "dicegrid",
    version,
    after_help = "Exit status: 0 done; 1 no packing, or a check failed; 2 bad input, or a file or a server that cannot be used; 130 cancelled."
)]
pub struct Args {
    #[command(subcommand)]
    pub command: Command,
}

const JOB_HELP: &str = "A job file (YAML), a die table (CSV, Markdown, xlsx, xls, ods), a layout \
                        (GDSII, OASIS) or a folder of layouts";

const REVISE_HELP: &str = "Replace the masks of a frozen folder, and keep the earlier files in its \
                           subfolder revisions";
const RECUT_FORMATS_HELP: &str = "The files beside result.json, as for pack but without masks and \
                                  markers; or none";

#[derive(Subcommand)]
pub enum Command {
    /// Find the best packing, and write its mask, maps, cut program and report
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Pack {
        #[arg(help = JOB_HELP)]
        job: PathBuf,
        #[command(flatten)]
        output: OutputFlags,
        #[arg(long, help = REVISE_HELP)]
        revise: bool,
        #[command(flatten)]
        flags: JobFlags,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Pack a job in each way of dicing, put the ways side by side, and write no mask
    #[command(allow_negative_numbers = true, args_override_self = true)]
    #[command(mut_arg("dicing", |arg| arg.hide(true)))]
    #[command(after_help = "A time limit holds for each of the four ways.")]
    Compare {
        #[arg(help = JOB_HELP)]
        job: PathBuf,
        /// The folder for compare.svg, which shows all ways at one scale [default: dicegrid-out]
        #[arg(long, short, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print the table as JSON
        #[arg(long)]
        json: bool,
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
        #[arg(long, help = REVISE_HELP)]
        revise: bool,
        #[command(flatten)]
        flags: ExportFlags,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Verify a folder and mark it as taped out, so that only --revise can change its masks
    Freeze {
        /// The folder that holds result.json and the masks
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[command(flatten)]
        engine: EngineFlags,
    },
    /// Write cut programs for a mask that is made, with other orders or another saw
    #[command(allow_negative_numbers = true, args_override_self = true)]
    #[command(mut_arg("formats", |arg| arg.help(RECUT_FORMATS_HELP)))]
    Recut {
        /// A result.json, or its folder
        result: PathBuf,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        flags: RecutFlags,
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
        backend: BackendFlags,
    },
    /// Run the gRPC daemon
    Serve(ServeFlags),
    /// Print a daemon's version, what it supports, and its limits
    Info {
        /// The daemon, such as http://127.0.0.1:50051
        #[arg(long, value_name = "URL")]
        server: String,
        /// Print it as JSON, with every field of a job that the daemon knows
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        client: ClientFlags,
    },
    /// Pack boxes of up to six dimensions into a grid of least volume, and print it as JSON
    Boxes(BoxFlags),
    /// Add a menu entry to KLayout, which packs the open layout's cells with this command
    InstallKlayout {
        /// KLayout's own folder [default: .klayout in the home folder; on Windows, KLayout there]
        #[arg(long, value_name = "DIR", env = "KLAYOUT_HOME")]
        home: Option<PathBuf>,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the JSON schema of a job file
    #[command(hide = true)]
    Schema,
    /// Write the man pages into a folder
    #[command(hide = true)]
    Man { folder: PathBuf },
    /// Run the jobs of the dicegrid that has started this one
    #[command(hide = true)]
    Worker,
    /// Remove a daemon's temporary folders once it has ended
    #[command(hide = true)]
    Sweep { daemon: u32 },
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
    let all = Formats::all().names().join(", ");
    let usual = Formats::usual().names().join(",");
    format!("The files beside result.json: some of {all}; or none [default: {usual}]")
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
