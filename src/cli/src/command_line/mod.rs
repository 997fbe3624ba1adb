//! The `dicegrid` command: it parses the arguments, runs a subcommand and prints the outcome. It is
//! no part of the library's API.

mod args;
mod backend_flags;
mod boxes;
mod inspection;
mod job_flags;
mod klayout;
mod serve_flags;
mod signals;
mod stdout;
mod summary;
mod terminal;

use args::{Args, Command, OutputFlags, ReportFlags};
use backend_flags::EngineFlags;
use clap::{CommandFactory, Parser};
use dicegrid_daemon::{Client, Isolated, local_engine};
use dicegrid_engine::{Formats, Freeze, Outcome, RESULT, Workspace};
use dicegrid_input::JobSource;
use dicegrid_model::{Error, ErrorKind, Result, counted, listed};
use job_flags::{ExportFlags, JobFlags, RecutFlags};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{ffi::OsString, fs::File};
use stdout::{print, print_json, print_json_text};
use terminal::Terminal;
use tracing_subscriber::{filter::Targets, prelude::*};

/// The output folder, if the user names none.
const USUAL_OUT: &str = "dicegrid-out";

/// Runs the command, prints any error and returns the exit status. The first argument is the
/// command's name.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Err(error) = run(Args::parse_from(arguments).command) else {
        return 0;
    };
    for line in error.to_string().lines() {
        let _ = writeln!(io::stderr(), "error: {line}");
    }
    match error.kind() {
        ErrorKind::Impossible | ErrorKind::NotFound | ErrorKind::Check => 1,
        ErrorKind::Cancelled => 130,
        _ => 2,
    }
}

/// Dispatches to the subcommand.
fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack {
            job,
            flags,
            output,
            revise,
            engine,
        } => pack(&job, &flags, &output, revise, &engine),
        Command::Compare {
            job,
            out,
            json,
            flags,
            engine,
        } => compare(&job, &flags, out.as_deref(), json, &engine),
        Command::Inspect {
            job,
            report,
            flags,
            engine,
        } => inspect(&job, &flags, &report, &engine),
        Command::Export {
            result,
            output,
            revise,
            flags,
            engine,
        } => export(result, &flags, &output, revise, &engine),
        Command::Freeze { folder, engine } => freeze(folder, &engine),
        Command::Recut {
            result,
            output,
            flags,
            engine,
        } => recut(&result, &flags, &output, &engine),
        Command::Check { folder, engine } => check(folder, &engine),
        Command::Objectives { backend } => {
            let objectives = match backend.remote() {
                Some(remote) => Client::connect(&remote)?.objectives()?,
                None => Isolated::start(backend.plugins.libraries()?)?.objectives(),
            };
            print(|out| summary::objectives(&objectives, out))
        }
        Command::Serve(flags) => {
            start_log()?;
            dicegrid_daemon::serve(flags.config(), flags.plugins.libraries()?)
        }
        Command::Info {
            server,
            json,
            client,
        } => {
            let info = Client::connect(&client.remote(server))?.info()?;
            match json {
                true => print_json(&info),
                false => print(|out| summary::server(&info, out)),
            }
        }
        Command::Worker => dicegrid_daemon::work(),
        Command::Sweep { daemon } => {
            dicegrid_daemon::sweep(daemon);
            Ok(())
        }
        Command::Boxes(flags) => {
            let terminal = Terminal::for_search();
            let json = boxes::solve(&flags, &terminal);
            terminal.report_signal();
            drop(terminal);
            let json = json?;
            print_json(&json)
        }
        Command::InstallKlayout { home } => {
            let package = klayout::install(home)?;
            let next = "Restart KLayout, and choose Tools > Pack Cells with dicegrid";
            print(|out| writeln!(out, "The package is in {}. {next}.", package.display()))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "dicegrid", &mut script);
            print(|out| out.write_all(&script))
        }
        Command::Schema => print(|out| writeln!(out, "{:#}", dicegrid_input::schema())),
        Command::Man { folder } => clap_mangen::generate_to(Args::command(), &folder)
            .map_err(|error| Error::io(folder.display(), error)),
    }
}

/// Runs `dicegrid pack`.
fn pack(
    job: &Path,
    flags: &JobFlags,
    output: &OutputFlags,
    may_revise: bool,
    engine: &EngineFlags,
) -> Result<()> {
    let out = output.out.as_deref().unwrap_or(Path::new(USUAL_OUT));
    let settings = flags.settings()?;
    let formats = output.formats.clone();
    let outcome = in_workspace(
        engine,
        formats,
        Terminal::for_search,
        |mut workspace, terminal| {
            workspace.may_revise = may_revise;
            let outcome = workspace.pack(JobSource::Path(job), &settings, out);
            // A signal needs no warning if the packing is proven optimal all the same.
            if !matches!(&outcome, Ok(outcome) if outcome.packing.is_optimal()) {
                terminal.report_signal();
            }
            outcome
        },
    )?;
    report(&outcome, output, out)
}

/// Runs `dicegrid compare`.
fn compare(
    job: &Path,
    flags: &JobFlags,
    out: Option<&Path>,
    as_json: bool,
    engine: &EngineFlags,
) -> Result<()> {
    let folder = out.unwrap_or(Path::new(USUAL_OUT));
    let settings = flags.settings()?;
    let comparison = in_workspace(engine, None, Terminal::for_search, |workspace, terminal| {
        let comparison = workspace.compare(JobSource::Path(job), &settings, Some(folder));
        terminal.report_signal();
        comparison
    })?;
    match as_json {
        true => print_json(&comparison),
        false => print(|out| summary::comparison(&comparison, folder, out)),
    }
}

/// Runs `dicegrid inspect`. After printing the report, fails if `pack` would refuse the job.
fn inspect(job: &Path, flags: &JobFlags, report: &ReportFlags, engine: &EngineFlags) -> Result<()> {
    let settings = flags.settings()?;
    let formats = report.formats.clone();
    let found = in_workspace(engine, formats, Terminal::for_files, |workspace, _| {
        workspace.inspect(JobSource::Path(job), &settings, report.out.as_deref())
    })?;
    match report.json {
        true => print_json(&found),
        false => print(|out| inspection::print(&found, out)),
    }?;
    let refused = found.layouts.iter().filter(|it| !it.errors.is_empty());
    let refused = listed(refused.map(|layout| &layout.file));
    match found.errors.is_empty() {
        true if refused.is_empty() => Ok(()),
        true => Err(Error::input("", format!("pack would refuse {refused}"))),
        false => Err(Error::input(
            "",
            "pack would refuse the job, as the report says",
        )),
    }
}

/// Runs `dicegrid export`. `result` is a `result.json` or its folder.
fn export(
    mut result: PathBuf,
    flags: &ExportFlags,
    output: &OutputFlags,
    may_revise: bool,
    engine: &EngineFlags,
) -> Result<()> {
    if result.is_dir() {
        result.push(RESULT);
    }
    let own_folder = result.parent().filter(|folder| *folder != Path::new(""));
    let out = output
        .out
        .as_deref()
        .or(own_folder)
        .unwrap_or(Path::new("."));
    let settings = flags.settings()?;
    let formats = output.formats.clone();
    let outcome = in_workspace(engine, formats, Terminal::for_files, |mut workspace, _| {
        workspace.may_revise = may_revise;
        workspace.export(&result, &settings, out)
    })?;
    report(&outcome, output, out)
}

/// Runs `dicegrid recut`.
fn recut(
    result: &Path,
    flags: &RecutFlags,
    output: &OutputFlags,
    engine: &EngineFlags,
) -> Result<()> {
    let out = output.out.as_deref().unwrap_or(Path::new(USUAL_OUT));
    let settings = flags.settings()?;
    let formats = output.formats.clone();
    let outcome = in_workspace(engine, formats, Terminal::for_files, |workspace, _| {
        workspace.recut(result, &settings, out)
    })?;
    report(&outcome, output, out)
}

/// Runs `dicegrid freeze`.
fn freeze(folder: PathBuf, engine: &EngineFlags) -> Result<()> {
    let folder = folder_of_result(folder);
    let (_, frozen) = in_workspace(engine, None, Terminal::for_files, |workspace, _| {
        workspace.freeze(&folder)
    })?;
    print(|out| summary::freeze(&frozen, &folder, out))
}

/// Runs `dicegrid check`.
fn check(folder: PathBuf, engine: &EngineFlags) -> Result<()> {
    let folder = folder_of_result(folder);
    let outcome = in_workspace(engine, None, Terminal::for_files, |workspace, _| {
        workspace.check(&folder)
    })?;
    let copies = counted(outcome.packing.placements().count(), "copy");
    let files = counted(outcome.file_names().count(), "file");
    let frozen = Freeze::read(&folder)?
        .map(|it| format!("; the masks are frozen as revision {}", it.revision));
    print(|out| {
        writeln!(
            out,
            "the packing of {copies} is valid, and {files} agree with it{}",
            frozen.unwrap_or_default()
        )
    })
}

/// Returns the folder that a path names, which may also be the `result.json` in it.
fn folder_of_result(mut path: PathBuf) -> PathBuf {
    if path.ends_with(RESULT) {
        path.set_file_name(".");
    }
    path
}

/// Sends the daemon's log to standard error, filtered by `RUST_LOG`.
fn start_log() -> Result<()> {
    let wanted = std::env::var("RUST_LOG")
        .ok()
        .filter(|wanted| !wanted.is_empty());
    let filter: Targets = wanted
        .as_deref()
        .unwrap_or("info")
        .parse()
        .map_err(|error| Error::input("RUST_LOG", format!("{error}")))?;
    let lines = tracing_subscriber::fmt::layer()
        .with_target(false)
        .with_writer(io::stderr);
    tracing_subscriber::registry()
        .with(lines)
        .with(filter)
        .init();
    Ok(())
}

/// Runs `work` on the engine that the flags choose, with the terminal as its monitor.
///
/// The terminal, which handles signals, is opened after connecting, so that until then a signal
/// simply ends the process.
fn in_workspace<T>(
    flags: &EngineFlags,
    formats: Option<Formats>,
    open_terminal: fn() -> Terminal,
    work: impl FnOnce(Workspace, &Terminal) -> Result<T>,
) -> Result<T> {
    let engine = match flags.backend.remote() {
        Some(remote) => Box::new(Client::connect(&remote)?),
        None => local_engine(flags.backend.plugins.libraries()?)?,
    };
    let terminal = open_terminal();
    if flags.stop_on_input {
        terminal.take_input_as_signals();
    }
    let workspace = Workspace {
        engine: &*engine,
        formats,
        threads: flags.threads.map(usize::from),
        may_revise: false,
        monitor: &terminal,
    };
    work(workspace, &terminal)
}

/// Prints the outcome's summary, or with `--json` the `result.json` in `folder`.
fn report(outcome: &Outcome, output: &OutputFlags, folder: &Path) -> Result<()> {
    let copy = |out: &mut dyn Write| io::copy(&mut File::open(folder.join(RESULT))?, out).map(drop);
    match output.json {
        true => print_json_text(copy),
        false => print(|out| summary::outcome(outcome, folder, out)),
    }
}
