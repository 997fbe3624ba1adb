//! Describes the dicing plans: which wafers each is for, and what it takes and gives.

use crate::ROWS_SHOWN;
use dicegrid_model::{Job, Packing, Workpiece, counted, grouped};

/// Tabulates the dicing plans, if the job has any.
pub fn table(job: &Job, packing: &Packing) -> Vec<String> {
    let plans = Vec::from_iter(Workpiece::plates(job, packing).flat_map(Workpiece::plans));
    if plans.is_empty() {
        return Vec::new();
    }
    let row = |[wafers, chips, cuts, slots]: [String; 4], name: &str| {
        format!("{wafers:>9}  {chips:>10}  {cuts:>6}  {slots:>6}  {name}")
    };
    let titles = ["wafers", "chips each", "cuts", "slots"].map(String::from);
    let mut rows = vec![row(titles, "files")];
    for workpiece in plans.iter().take(ROWS_SHOWN) {
        let Some(plan) = workpiece.plan() else {
            continue;
        };
        let cuts = plan.cuts.iter().map(Vec::len).sum::<usize>();
        let numbers = [
            plan.wafers,
            workpiece.good_count(),
            cuts as u64,
            plan.most_slots() as u64,
        ];
        rows.push(row(numbers.map(grouped), &workpiece.name()));
    }
    if plans.len() > ROWS_SHOWN {
        let more = counted(plans.len() - ROWS_SHOWN, "more plan");
        rows.push(format!("and {more}, which result.json has"));
    }
    rows
}
