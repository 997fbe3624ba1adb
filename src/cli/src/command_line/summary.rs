//! The text output of `pack`, `compare`, `export`, `recut`, `freeze`, `info` and `objectives`.

use dicegrid_daemon::{Objective, ServerInfo};
use dicegrid_engine::{COMPARISON, Comparison, Freeze, Outcome};
use dicegrid_model::{counted, escaped, grouped, listed};
use dicegrid_summary::{Summary, Topic, hint_to_compare};
use std::collections::BTreeMap;
use std::io::{Result, Write};
use std::path::Path;

/// Prints the packing's summary, and the files that were written into `folder`.
pub fn outcome(outcome: &Outcome, folder: &Path, out: &mut dyn Write) -> Result<()> {
    let summary = Summary::new(&outcome.job, &outcome.packing);
    let files = format!("{}: {}", folder.display(), listed(top_level_names(outcome)));
    let hint = Topic::new("hint", hint_to_compare(&outcome.job, &outcome.packing));
    write!(out, "{summary}{hint}{}", Topic::new("files", [files]))
}

/// Prints the table of the ways of dicing, and where their picture is.
pub fn comparison(comparison: &Comparison, folder: &Path, out: &mut dyn Write) -> Result<()> {
    let picture = escaped(&folder.join(COMPARISON).display().to_string());
    writeln!(
        out,
        "{}\nThe plates are drawn in {picture}. Pack the way that you choose with --dicing.",
        comparison.table()
    )
}

/// Lists the files in the output folder itself, and then each subfolder with its number of files.
fn top_level_names(outcome: &Outcome) -> Vec<String> {
    let mut names = Vec::new();
    let mut subfolders = BTreeMap::new();
    for name in outcome.file_names() {
        match name.split_once('/') {
            Some((subfolder, _)) => *subfolders.entry(subfolder).or_insert(0) += 1,
            None => names.push(name.to_owned()),
        }
    }
    let with_count = |(name, files)| format!("{name}/ with {}", counted(files, "file"));
    names.extend(subfolders.into_iter().map(with_count));
    names
}

/// Prints which masks are frozen, each with its SHA-256 for the fab to compare.
pub fn freeze(frozen: &Freeze, folder: &Path, out: &mut dyn Write) -> Result<()> {
    let state = format!(
        "{} as revision {}; only --revise changes its masks",
        folder.display(),
        frozen.revision
    );
    let masks = frozen
        .masks
        .iter()
        .map(|mask| format!("{}  {}", mask.sha256, mask.name));
    write!(
        out,
        "{}{}",
        Topic::new("frozen", [state]),
        Topic::new("masks", masks)
    )
}

/// Prints what a server says about itself.
pub fn server(info: &ServerInfo, out: &mut dyn Write) -> Result<()> {
    let limits = &info.limits;
    let in_mib = |bytes: u64| format!("{} MiB", grouped(bytes >> 20));
    let limits = [
        format!(
            "{} at once, and {} more",
            counted(limits.jobs, "job"),
            counted(limits.queue, "call")
        ),
        format!(
            "{} s and {} for a job",
            limits.solve_time_s,
            in_mib(limits.memory_bytes)
        ),
        format!(
            "{} for an upload, and {} for a message",
            in_mib(limits.upload_bytes),
            in_mib(limits.message_bytes)
        ),
    ];
    let topics = [
        Topic::new("version", [info.version.clone()]),
        Topic::new("calls", [info.calls.join(", ")]),
        Topic::new("dicing", [info.dicings.join(", ")]),
        Topic::new("formats", [info.formats.join(", ")]),
        Topic::new("limits", limits),
    ];
    topics.iter().try_for_each(|topic| write!(out, "{topic}"))
}

/// Prints each objective with its parameters. The texts are escaped, like any that come from
/// outside, since they may be a server's.
pub fn objectives(objectives: &[Objective], out: &mut dyn Write) -> Result<()> {
    let mut line = |text: String| writeln!(out, "{}", escaped(&text));
    for objective in objectives {
        let origin = objective.library.as_deref().unwrap_or("linked in");
        line(format!(
            "{} {} ({origin})",
            objective.name, objective.version
        ))?;
        line(format!("    {}", objective.description))?;
        for parameter in &objective.parameters {
            let default = parameter
                .default
                .as_ref()
                .map_or("required".into(), |default| format!("default {default}"));
            line(format!(
                "    --param {}=…  ({}, {default}) {}",
                parameter.name,
                parameter.kind.name(),
                parameter.description
            ))?;
        }
    }
    Ok(())
}
