//! Finds the labels that are too large for their places, or that touch a design.

use dicegrid_layout::{Layouts, OnProgress};
use dicegrid_model::{Draft, Fault, Job, LabelFields, Result, font, in_um};

/// Returns the fault of the die of this index, if it cannot have labels with these texts.
pub fn label_fault<S>(
    job: &Job<S>,
    index: usize,
    texts: &[String],
    layouts: &Layouts,
    watch: OnProgress,
) -> Result<Option<Fault>> {
    let die = &job.dies[index];
    let (Some(labels), Some(place), [_, ..]) = (&job.rules.mask.labels, die.label, texts) else {
        return Ok(None);
    };
    let pixel = labels.pixel(job.rules.grid());
    if let Some(text) = texts.iter().find(|text| !place.holds(text, pixel)) {
        let cause = format!(
            "the label `{text}` of `{}` does not fit the {} that it has, at {} µm for each \
             character; shorten `labels.text`, or lower `labels.height`",
            die.name,
            place.room(),
            in_um(pixel * font::ADVANCE)
        );
        return Ok(Some(Fault::new(format_args!("dies[{index}]"), cause)));
    }
    // No design reaches into a strip.
    let Some(layout) = die.layout.as_ref().filter(|it| it.strip == 0) else {
        return Ok(None);
    };
    let extents = texts
        .iter()
        .map(|text| place.extent_of(text, pixel))
        .collect();
    let library = layouts.library(layout);
    let cell = &layouts.design(layout).cell;
    let cause = library.label_fault(cell, job, index, &extents, &layouts.libraries, watch)?;
    Ok(cause.map(|cause| Fault::new(&library.source.name, cause)))
}

/// Returns the faults that show without a packing: those of each die's shortest label.
pub fn of_shortest_labels(
    draft: &Draft,
    layouts: &Layouts,
    watch: OnProgress,
) -> Result<Vec<Fault>> {
    let Some(labels) = &draft.rules.mask.labels else {
        return Ok(Vec::new());
    };
    let mut faults = Vec::new();
    for (index, die) in draft.dies.iter().enumerate() {
        let fields = LabelFields {
            name: &die.name,
            number: draft.number_of(index),
            copy: 1,
            chip: "C1R1",
            run: draft.rules.run.as_deref().unwrap_or_default(),
        };
        let text = fields.fill_in(&labels.text);
        faults.extend(label_fault(draft, index, &[text], layouts, watch)?);
    }
    Ok(faults)
}
