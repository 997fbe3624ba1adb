//! The report's list of the run's warnings, for a reader who has not seen the terminal.

use crate::quoted::quoted;
use dicegrid_model::{Ending, Job, Packing};
use maud::{Markup, html};

/// Renders the section, which is empty if the run had no warnings.
pub fn section(job: &Job, packing: &Packing, warnings: &[String]) -> Markup {
    let was_interrupted = packing.ended_by == Some(Ending::Stop) && !packing.is_optimal();
    if warnings.is_empty() && !was_interrupted {
        return html! {};
    }
    html! {
        section #warnings {
            h2 { "Warnings" }
            ul {
                @if was_interrupted {
                    li { "the search was interrupted, so a whole run may do better" }
                }
                @if !job.rules.handover.is_anonymous {
                    @for warning in warnings { li { (quoted(warning)) } }
                } @else if !warnings.is_empty() {
                    li { "the run has printed warnings; an anonymous report leaves them out, since they may name dies and files" }
                }
            }
        }
    }
}
