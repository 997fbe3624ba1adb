//! Turns the findings into errors and warnings, by the levels that the job gives them.

use dicegrid_layout::{Finding, JobFinding, Layouts, Tally};
use dicegrid_model::{Fault, FindingLevel, Job, Monitor, escaped, grouped, listed};
use std::collections::BTreeSet;

/// Returns an error for each finding whose level is `error`, the most harmful first.
pub fn errors<S>(job: &Job<S>, layouts: &Layouts) -> Vec<Fault> {
    let refusal = |file: &str, name: &str, finding: String| {
        let message = format!("{finding}. To accept that, give --finding {name}=warn");
        Fault::new(file, message)
    };
    let mut faults = Vec::new();
    for finding in of_job(job, FindingLevel::Error) {
        faults.push(refusal("", &finding.name, finding.to_string()));
    }
    let mut findings = Vec::from_iter(of_files(job, layouts, FindingLevel::Error));
    findings.sort_by_key(|(_, finding)| finding.harm);
    for (file, finding) in findings {
        faults.push(refusal(file, &finding.name, finding.to_string()));
    }
    faults
}

/// Warns once for each kind of finding whose level is `warn`, the most harmful first.
pub fn warn<S>(job: &Job<S>, layouts: &Layouts, monitor: &dyn Monitor) {
    for finding in of_job(job, FindingLevel::Warn) {
        monitor.warn(escaped(&finding.to_string()));
    }
    let file_count = BTreeSet::from_iter(layouts.findings.keys().map(|key| &key.file)).len();
    for tally in Tally::all_of(of_files(job, layouts, FindingLevel::Warn), file_count) {
        monitor.warn(warning(&tally, file_count));
    }
}

/// Words the first finding of a kind in full, and then says which other files have that kind.
fn warning(tally: &Tally<&str>, file_count: usize) -> String {
    let (file, first) = tally.findings[0];
    let others = &tally.findings[1..];
    let mut message = first.to_string();
    if tally.is_routine {
        message += &format!(
            ". {} of the {} files have this finding, which seldom matters; --finding {}=ignore hides it",
            grouped(tally.layouts.len()),
            grouped(file_count),
            first.name
        );
    } else if !others.is_empty() {
        let with_count = |(file, it): &(&str, &Finding)| format!("{file} ({})", grouped(it.count));
        message += &format!(". Also in {}", listed(others.iter().map(with_count)));
    }
    Fault::new(file, message).to_string()
}

fn of_job<S>(job: &Job<S>, level: FindingLevel) -> Vec<JobFinding> {
    let mut findings = JobFinding::all_of(job);
    findings.retain(|finding| job.rules.mask.level_of(&finding.name) == level);
    findings
}

/// Lists the layouts' findings of one level, each with the name of its file.
fn of_files<'a, S>(
    job: &Job<S>,
    layouts: &'a Layouts,
    level: FindingLevel,
) -> impl Iterator<Item = (&'a str, &'a Finding)> {
    let all = layouts.findings.iter().flat_map(|(key, findings)| {
        let file = layouts.libraries[&key.file].source.name.as_str();
        findings.iter().map(move |finding| (file, finding))
    });
    all.filter(move |(_, finding)| job.rules.mask.level_of(&finding.name) == level)
}
