//! Reads a report back. Its sheets must lead to the right cuts, and its text must be that of the
//! result.

mod sheets;
pub mod text;

use crate::page::is_whole;
use dicegrid_layout::Layouts;
use dicegrid_model::{Job, Packing};

/// Lists what is wrong with the report.
pub fn verify(page: &str, job: &Job, packing: &Packing) -> Vec<String> {
    if !is_whole(page) {
        return vec!["it is no whole report".into()];
    }
    let mut faults = sheets::faults(page, job, packing);
    let anew = crate::report(job, packing, &Layouts::default(), &[]);
    faults.extend(text::fault(page, &anew));
    faults
}
