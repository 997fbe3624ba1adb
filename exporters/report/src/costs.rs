//! The report's table of what each customer pays.

use dicegrid_model::{Job, Packing, counted};
use dicegrid_summary::describe_method;
use maud::{Markup, html};

/// The most rows in the table. A browser takes too long to lay out more.
const CUSTOMERS_SHOWN: usize = 1_000;

/// Renders the section, which is empty if the job has no prices.
pub fn section(job: &Job, packing: &Packing) -> Markup {
    let Some(quote) = packing.quote(job) else {
        return html! {};
    };
    let [total, method] = describe_method(job, &quote);
    html! {
        section #costs {
            h2 { "Costs" }
            p { (total) ", " (method) "." }
            table {
                thead { tr { th.text { "Customer" } th { "Amount" } } }
                tbody {
                    @for cost in quote.costs.iter().take(CUSTOMERS_SHOWN) {
                        tr { td.text { bdi { (cost.customer) } } td { (cost.amount) } }
                    }
                }
            }
            @if quote.costs.len() > CUSTOMERS_SHOWN {
                p.note {
                    "And " (counted(quote.costs.len() - CUSTOMERS_SHOWN, "more customer"))
                    ", which result.json has."
                }
            }
        }
    }
}
