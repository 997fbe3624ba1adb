//! Converts the job to and from its form in `result.json`, which has its defaults filled in. The
//! table of keys in `dicegrid_input` serialises it.

use dicegrid_model::{Draft, Error, Job, Result};

/// Returns the job as it is stored, with its kerf stated.
pub fn to_stored(job: &Job) -> Draft {
    let mut draft = job.clone().map_sizes(Some);
    // A later default must not change the cut programs of a stored result.
    draft.rules.saw.kerf = Some(job.rules.kerf());
    draft
}

/// Validates a stored job, which must be complete. A fault's place is the path of its field.
pub fn from_stored(draft: Draft) -> Result<Job> {
    draft.validate()?;
    if draft.rules.saw.kerf.is_none() {
        return Err(Error::input("saw.kerf_nm", "the kerf is missing"));
    }
    if draft
        .dies
        .iter()
        .flat_map(|die| &die.at)
        .any(|place| place.is_origin)
    {
        return Err(Error::input("at", "a place is not a die's corner"));
    }
    if let Some(layout) = draft.layouts().find(|layout| layout.cell.is_none()) {
        let cause = format!("the layout {} has no `cell`", layout.file);
        return Err(Error::input("layout", cause));
    }
    for (index, die) in draft.dies.iter().enumerate() {
        if let Some(layout) = &die.layout
            && Some(layout.frame_with_strip().size()) != die.size
        {
            let cause = "the layout's frame is not the die's size";
            return Err(Error::input(format_args!("dies[{index}]"), cause));
        }
    }
    Ok(draft.map_sizes(Option::unwrap_or_default))
}
