//! Reads a report back. Its sheets must lead to the right cuts, and its text must be that of the
//! result.

mod sheets;
mod text;

use dicegrid_model::{Job, Packing};

/// Lists what is wrong with the report.
pub fn verify(page: &str, job: &Job, packing: &Packing) -> Vec<String> {
    if !page.starts_with("<!DOCTYPE html>") || !page.trim_end().ends_with("</html>") {
        return vec!["it is no whole report".into()];
    }
    let mut faults = sheets::faults(page, job, packing);
    faults.extend(text::fault(page, job, packing));
    faults
}
