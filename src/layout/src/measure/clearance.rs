//! Checks that what dicegrid adds keeps clear of the layouts: a label of its die's design, and the
//! dicing marks of the frame.

use super::library::{Libraries, Library};
use super::shapes::Intrusion;
use crate::source::OnProgress;
use dicegrid_model::{DicingMark, Job, Label, Point, Rect, Result, Workpiece, in_um};
use std::collections::{BTreeMap, BTreeSet};

/// Collects the boxes that a plate's labels take in their dies, by the die's index in the job. A label
/// in a strip is left out, since no design reaches there.
pub fn labels_by_die(workpiece: Workpiece) -> BTreeMap<usize, BTreeSet<Rect>> {
    let mut by_die: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for label in Label::all_on(workpiece) {
        let die = label.placement.die;
        if workpiece.job.dies[die]
            .layout
            .as_ref()
            .is_some_and(|layout| layout.strip == 0)
        {
            by_die.entry(die).or_default().insert(label.extent_in_die());
        }
    }
    by_die
}

impl Library {
    /// Returns a message if `cell`, as the die of this index, draws on a layer of its labels within a
    /// pixel of them. Replaced cells are looked up among the `others`.
    pub fn label_fault<S>(
        &self,
        cell: &str,
        job: &Job<S>,
        die: usize,
        labels: &BTreeSet<Rect>,
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<Option<String>> {
        let die = &job.dies[die];
        let (Some(rules), Some(layout)) = (&job.rules.mask.labels, &die.layout) else {
            return Ok(None);
        };
        let gap = rules.pixel(job.rules.grid());
        let labels = Vec::from_iter(labels.iter().map(|label| label.moved(layout.frame.min)));
        let keep_outs = Vec::from_iter(labels.iter().map(|label| label.grown(gap)));
        let describe = |found: Intrusion| {
            format!(
                "the label of `{}` would touch its design: in the layout's coordinates it spans {} \
                 and needs {} µm around it, but the cell `{}` draws on layer {} within {}; move the \
                 label, shorten it, or leave out `at` and `in_cell`, so that it gets a strip",
                die.name,
                labels[found.keep_out],
                in_um(gap),
                found.cell,
                found.layer,
                found.place
            )
        };
        Ok(self
            .intrusion(cell, &keep_outs, &rules.layers, others, watch)?
            .map(describe))
    }

    /// Returns a message if `cell`, as the job's frame, touches a dicing mark on one of its layers.
    pub fn dicing_mark_fault(
        &self,
        cell: &str,
        workpiece: Workpiece,
        others: &Libraries,
        watch: OnProgress,
    ) -> Result<Option<String>> {
        let rules = &workpiece.job.rules;
        let Some(marks) = &rules.mask.dicing_marks else {
            return Ok(None);
        };
        let origin = rules.frame.origin();
        let lines = workpiece
            .dicing_marks()
            .into_iter()
            .flat_map(DicingMark::lines);
        let keep_outs = Vec::from_iter(
            lines.map(|line| line.grown(rules.snap).moved(Point::default() - origin)),
        );
        let describe = |found: Intrusion| {
            format!(
                "the frame's cell `{}` touches a dicing mark on layer {}, within {}; give the marks \
                 another layer, a smaller `size`, or `at: ends`",
                found.cell,
                found.layer,
                found.place.moved(origin)
            )
        };
        Ok(self
            .intrusion(cell, &keep_outs, &marks.layers, others, watch)?
            .map(describe))
    }
}
