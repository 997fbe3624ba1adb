//! Describes the labels, the dicing marks and the fill of a job.

use dicegrid_model::{Job, Packing, Workpiece, counted, font, grouped, in_um, listed};

pub fn labels(job: &Job) -> Option<String> {
    let labels = job.rules.mask.labels.as_ref()?;
    let pixel = labels.pixel(job.rules.grid());
    let place = match (labels.at, &labels.in_cell) {
        (Some(at), _) => format!("at {at} in each die"),
        (_, Some(_)) => "in place of each die's placeholder".into(),
        (None, None) => {
            let strips = || {
                job.dies
                    .iter()
                    .filter_map(|die| Some(die.label?.strip_height(die.size, pixel)))
            };
            let [least, most] =
                [strips().min(), strips().max()].map(|strip| in_um(strip.unwrap_or(0)));
            let heights = if least == most {
                least
            } else {
                format!("{least} to {most}")
            };
            format!("in a strip that makes each die {heights} µm taller")
        }
    };
    Some(format!(
        "on {}, {place}; {} µm high, with lines and gaps of {} µm",
        listed(&labels.layers),
        in_um(font::HEIGHT * pixel),
        in_um(pixel)
    ))
}

pub fn dicing_marks(job: &Job, packing: &Packing) -> Option<String> {
    let rules = &job.rules;
    let marks = rules.mask.dicing_marks.as_ref()?;
    let count: usize = Workpiece::plates(job, packing)
        .map(|plate| plate.dicing_marks().len())
        .sum();
    let [size, line] = marks
        .half_lengths(rules.street, rules.grid())
        .map(|half| in_um(2 * half));
    Some(format!(
        "{} on {}, {size} µm across, with lines of {line} µm",
        counted(count, "dicing mark"),
        listed(&marks.layers)
    ))
}

/// Gives the density of each filled layer, over all plates.
pub fn dummy_fill(job: &Job, packing: &Packing) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, rules) in job.rules.mask.dummy_fill.iter().enumerate() {
        let of_plates = packing
            .plates
            .iter()
            .filter_map(|plate| plate.dummy_fill.get(index).copied());
        let Some(filled) = of_plates.reduce(|sum, next| sum + next) else {
            continue;
        };
        lines.push(format!(
            "{}: {} cover {:.1}% of the {} mm² that are filled",
            rules.layer,
            counted(filled.squares, "square"),
            100.0 * filled.density(rules),
            grouped(format!("{:.2}", filled.area_um2 / 1e6))
        ));
    }
    lines
}
