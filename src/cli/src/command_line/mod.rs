//! The `dicegrid` command. It is no part of the library's API.

mod args;
mod boxes;
mod job_flags;
mod signals;
mod summary;
mod terminal;

use crate::door::Door;
use args::{Args, Command, OutputFlags, Place};
use clap::{CommandFactory, Parser};
use dicegrid_daemon::Client;
use dicegrid_host::Registry;
use dicegrid_model::{Error, ErrorKind, Result};
use dicegrid_pipeline::{Outcome, RESULT};
use std::io::{self, IsTerminal, Write};
use std::{fs::File, path::Path, process::ExitCode};
use terminal::Terminal;
use tracing_subscriber::{filter::Targets, prelude::*};

pub fn main() -> ExitCode {
    let Err(error) = run(Args::parse().command) else {
        return ExitCode::SUCCESS;
    };
    for line in error.to_string().lines() {
        let _ = writeln!(io::stderr(), "error: {line}");
    }
    ExitCode::from(match error.kind() {
        ErrorKind::Impossible | ErrorKind::NotFound | ErrorKind::Check => 1,
        ErrorKind::Cancelled => 130,
        _ => 2,
    })
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Pack {
            job,
            flags,
            output,
            place,
        } => {
            let out = output.out.clone().unwrap_or_else(|| "dicegrid-out".into());
            let outcome = through_door(&place, Terminal::for_search, |door, terminal| {
                let outcome = door.pack(&job, &flags.settings()?, output.formats, &out);
                if !outcome
                    .as_ref()
                    .is_ok_and(|outcome| outcome.packing.is_optimal())
                {
                    terminal.report_signal();
                }
                outcome
            })?;
            report(&outcome, &output, &out)
        }
        Command::Export {
            result,
            output,
            place,
        } => {
            let result = if result.is_dir() {
                result.join(RESULT)
            } else {
                result
            };
            let own = result
                .parent()
                .filter(|folder| !folder.as_os_str().is_empty())
                .unwrap_or(Path::new("."));
            let out = output.out.as_deref().unwrap_or(own);
            let outcome = through_door(&place, Terminal::for_files, |door, _| {
                door.export(&result, output.formats, out)
            })?;
            report(&outcome, &output, out)
        }
        Command::Check { folder, place } => {
            let folder = if folder.ends_with(RESULT) {
                folder.with_file_name(".")
            } else {
                folder
            };
            let checked = through_door(&place, Terminal::for_files, |door, _| door.check(&folder))?;
            print(|out| {
                writeln!(
                    out,
                    "{} dies and {} files agree",
                    checked.dies, checked.files
                )
            })
        }
        Command::Objectives { plugins } => {
            let registry = Registry::installed(&plugins.plugin_dir)?;
            print(|out| summary::objectives(&registry, out))
        }
        Command::Serve(flags) => {
            start_log()?;
            dicegrid_daemon::serve(
                flags.config(),
                Registry::installed(&flags.plugins.plugin_dir)?,
            )
        }
        Command::Boxes(flags) => {
            let terminal = Terminal::for_search();
            let json = boxes::solve(&flags, &terminal);
            terminal.report_signal();
            drop(terminal);
            let json = json?;
            print(|out| writeln!(out, "{json:#}"))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "dicegrid", &mut script);
            print(|out| out.write_all(&script))
        }
        Command::Man { folder } => clap_mangen::generate_to(Args::command(), &folder)
            .map_err(|error| Error::io(folder.display(), error)),
    }
}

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
        .with(lines.with_ansi(io::stderr().is_terminal()))
        .with(filter)
        .init();
    Ok(())
}

/// The terminal is opened after connecting, so that until then a signal simply ends the process.
fn through_door<T>(
    place: &Place,
    open: fn() -> Terminal,
    work: impl FnOnce(&Door, &Terminal) -> Result<T>,
) -> Result<T> {
    let registry = Registry::installed(&place.plugins.plugin_dir)?;
    let client = place.remote().as_ref().map(Client::connect).transpose()?;
    let terminal = open();
    work(
        &Door {
            registry,
            client,
            threads: place.threads.map(usize::from),
            monitor: &terminal,
        },
        &terminal,
    )
}

fn report(outcome: &Outcome, output: &OutputFlags, folder: &Path) -> Result<()> {
    print(|out| match output.json {
        true => io::copy(&mut File::open(folder.join(RESULT))?, out).map(drop),
        false => summary::outcome(outcome, folder, out),
    })
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("standard output", error))
        }
        _ => Ok(()),
    }
}
