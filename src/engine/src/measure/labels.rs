//! Gives each die the room for its label: a strip that is added above it, a place that the job gives,
//! or the place of a placeholder in its layout.

use dicegrid_layout::{Layouts, Placeholder};
use dicegrid_model::{
    Axis, Dicing, Die, Draft, Fault, Job, LabelFields, LabelPlace, Labels, Layout, Nm, Point, Rect,
    Size, floor_to, in_um, limits, suggestion,
};

/// Gives every die of a new job the place of its label, and adds the strips to their sizes.
pub fn make_room(draft: &mut Draft, layouts: &Layouts) -> Vec<Fault> {
    let Some(labels) = draft.rules.mask.labels.clone() else {
        return Vec::new();
    };
    let snap = draft.rules.snap;
    let most_lines = most_lines(draft);
    let mut faults = Vec::new();
    for index in 0..draft.dies.len() {
        let text = longest_text(draft, index, &labels, most_lines);
        let die = &mut draft.dies[index];
        let is_measured = die
            .layout
            .as_ref()
            .is_none_or(|it| it.frame.size().area() > 0);
        let Some(size) = die.size.as_mut().filter(|_| is_measured) else {
            continue;
        };
        let place = match (labels.at, &labels.in_cell, &mut die.layout) {
            (Some(at), ..) => Ok(labels.from_point(at, 0, *size, snap)),
            (_, Some(_), None) => continue,
            (_, Some(_), Some(layout)) => in_placeholder(&labels, layout, layouts, snap),
            (None, None, layout) => {
                let (place, height) = labels.in_strip(*size, &text, snap);
                if let Some(layout) = layout {
                    layout.strip = height - size.height;
                }
                size.height = height;
                Ok(place)
            }
        };
        let size = *size;
        match place.and_then(|place| within_die(place, size, &labels, snap)) {
            Ok(place) => die.label = Some(place),
            Err(cause) => faults.push(fault(index, die, cause)),
        }
    }
    faults.extend(placeholders_outside_dies(draft, layouts));
    faults
}

/// Finds the placeholders of a stored job again, since a revised layout may have moved its own.
pub fn find_placeholders_again(job: &mut Job, layouts: &Layouts) -> Vec<Fault> {
    let rules = &job.rules;
    let Some(labels) = rules.mask.labels.as_ref().filter(|it| it.in_cell.is_some()) else {
        return Vec::new();
    };
    let mut faults = placeholders_outside_dies(job, layouts);
    for (index, die) in job.dies.iter_mut().enumerate() {
        let Some(layout) = die.layout.as_ref().filter(|it| layouts.find(it).is_some()) else {
            continue;
        };
        let place = in_placeholder(labels, layout, layouts, rules.snap);
        match place.and_then(|place| within_die(place, die.size, labels, rules.snap)) {
            Ok(place) => die.label = Some(place),
            Err(cause) => faults.push(fault(index, die, cause)),
        }
    }
    faults
}

fn fault<S>(index: usize, die: &Die<S>, cause: String) -> Fault {
    Fault::new(
        format_args!("dies[{index}]"),
        format!("in `{}`, {cause}", die.name),
    )
}

/// Returns the place of the label that replaces a layout's placeholder.
fn in_placeholder(
    labels: &Labels,
    layout: &Layout,
    layouts: &Layouts,
    snap: Nm,
) -> Result<LabelPlace, String> {
    let design = layouts.design(layout);
    let Some(placeholder) = layouts.library(layout).placeholder(design)? else {
        let pattern = labels.in_cell.as_deref().unwrap_or_default();
        let cells = Vec::from_iter(design.cells.keys());
        return Err(format!(
            "the layout places no cell `{pattern}` for the label; add one, or leave out `in_cell`, \
             so that labels get a strip. Of its cells, {}",
            suggestion(pattern, &cells)
        ));
    };
    let Placeholder {
        origin,
        quarter_turns,
        extent,
    } = placeholder;
    let to_die = Point::default() - layout.frame.min;
    Ok(match extent {
        Some(extent) => labels.in_placeholder(extent.moved(to_die), quarter_turns, snap),
        None => {
            let [x, y] = Axis::BOTH.map(|axis| floor_to((origin + to_die).on(axis), snap));
            labels.from_point(Point::new(x, y), quarter_turns, layout.frame.size(), snap)
        }
    })
}

/// Passes a place on if it lies within a die of this size, and has room for a character.
fn within_die(
    place: LabelPlace,
    die: Size,
    labels: &Labels,
    snap: Nm,
) -> Result<LabelPlace, String> {
    if die.height > limits::SIDE {
        return Err("the label's strip makes the die too large; lower `labels.height`".into());
    }
    let is_inside = Rect::at(Point::default(), die).contains(place.area);
    if is_inside && place.holds("0", labels.pixel(snap)) {
        return Ok(place);
    }
    let height = in_um(labels.height);
    Err(match (labels.at, &labels.in_cell) {
        (Some(at), _) => format!(
            "a label of {height} µm at {at} does not fit the die of {die}; `labels.at` counts from \
             its lower left corner, so move it, or lower `labels.height`"
        ),
        (_, Some(_)) => format!(
            "the placeholder leaves no room within the die for a label of {height} µm; enlarge or \
             move it, or lower `labels.height`"
        ),
        (None, None) => format!(
            "a width of {} µm is too little for a label of {height} µm; lower `labels.height`",
            in_um(die.width)
        ),
    })
}

/// Finds the placeholders in the frame and the marks. They would be emptied, and get no label.
fn placeholders_outside_dies<S>(job: &Job<S>, layouts: &Layouts) -> Vec<Fault> {
    let marks = job.rules.marks.iter().map(|mark| &mark.layout);
    let fault = |layout: &Layout| {
        let cell = layouts.find(layout)?.placeholders().next()?;
        let cause = format!(
            "`labels.in_cell` matches the cell `{cell}`, but only dies get labels; rename that cell"
        );
        Some(Fault::new(&layouts.library(layout).source.name, cause))
    };
    marks
        .chain(&job.rules.frame.layout)
        .filter_map(fault)
        .collect()
}

/// Returns the longest text that a die's label can have, whichever cells its copies get.
fn longest_text(draft: &Draft, index: usize, labels: &Labels, most_lines: u64) -> String {
    let die = &draft.dies[index];
    let may_get_more = draft.rules.fill || draft.chooses_copies_of(die);
    let most_copies = die
        .max_count
        .unwrap_or(most_lines.saturating_mul(most_lines).min(limits::DIES));
    let number = draft.number_of(index);
    let copy = if may_get_more { most_copies } else { die.count };
    let [by_copy, by_cell] = [
        format!("D{number}-{copy}"),
        format!("C{most_lines}R{most_lines}"),
    ];
    let chip = match draft.rules.dicing {
        Dicing::Grid => by_cell,
        Dicing::Plans | Dicing::Free => by_copy,
        Dicing::Blocks => std::cmp::max_by_key(by_copy, by_cell, String::len),
    };
    let fields = LabelFields {
        name: &die.name,
        number,
        copy,
        chip: &chip,
        run: draft.rules.run.as_deref().unwrap_or_default(),
    };
    fields.fill_in(&labels.text)
}

/// Returns a number of columns, and of rows, that no plate of the job exceeds.
fn most_lines(draft: &Draft) -> u64 {
    let rules = &draft.rules;
    let sizes = draft.dies.iter().filter_map(|die| die.size);
    let least_side = sizes
        .map(|size| size.width.min(size.height))
        .min()
        .unwrap_or(0);
    let least_line = (least_side + rules.street.narrower()).max(1);
    let across_wafer = rules
        .wafer
        .as_ref()
        .filter(|_| rules.seeks_fewest_wafers())
        .map(|wafer| wafer.diameter);
    let across_field = rules.field().map(|field| field.width.max(field.height));
    let by_length = across_wafer
        .into_iter()
        .chain(across_field)
        .min()
        .map(|length| (length / least_line) as u64);
    let by_copies = (!rules.seeks_fewest_wafers()).then(|| draft.copies());
    let kept = rules
        .keep
        .iter()
        .map(|plate| plate.columns.len().max(plate.rows.len()))
        .max();
    // The outermost lines may hang over the wafer's rim, and padding may add one.
    let most = by_length.into_iter().chain(by_copies).min().unwrap_or(0) + 2;
    // Given places may have an empty line between any two dies.
    let among_places = u64::from(draft.has_places()) * draft.copies();
    most + kept.unwrap_or(0) as u64 + among_places
}
