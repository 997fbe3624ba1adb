//! Gives each die with a layout its size, and makes sure that the layout can go on a mask unchanged.

use crate::Run;
use dicegrid_gdsii::Layouts;
use dicegrid_layout::{Contents, Design, Library, Parser, Rounding, Unit};
use dicegrid_model::{
    Draft, Error, ErrorKind, Fault, Job, Layout, Packing, Plate, Point, Progress, Rect, Result,
    Rules, Size, ceil_to, floor_to, in_um, limits, listed, matches,
};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Framed = std::result::Result<Rect, String>;

pub fn draft(mut draft: Draft, run: Run) -> Result<(Job, Layouts)> {
    let rounding = Rounding::for_new_dies(units(&draft, run).into_values().collect());
    let layouts = read(&mut draft, &rounding, run)?;
    let mut faults = Vec::new();
    let Draft { dies, mut rules } = draft;
    let dies = dies.into_iter().map(|mut die| {
        if let Some(layout) = &mut die.layout {
            let frame = frame(layouts.design(layout), die.size, &rules);
            layout.frame = frame
                .map_err(|cause| faults.push(fault(&layouts, layout, cause)))
                .unwrap_or_default();
            die.size = Some(layout.frame.size());
        }
        let size = die.size.unwrap_or_default();
        die.with_size(size)
    });
    let dies = dies.collect();
    frame_marks(&mut rules, &layouts, &mut faults);
    Error::if_any(ErrorKind::Input, faults).map(|()| (Job { dies, rules }, layouts))
}

/// For revised layouts. Each keeps its origin if it still fits its die that way.
pub fn again(job: &mut Job, packing: &Packing, run: Run) -> Result<Layouts> {
    let rounding = Rounding::for_masks(mask_units(job, packing, run));
    let forget = |layout: &mut Layout| layout.cell.take_if(|_| layout.follows_top_cell);
    let earlier_tops: Vec<_> = job.layouts_mut().map(forget).collect();
    let layouts = read(job, &rounding, run)?;
    let mut faults = Vec::new();
    for (layout, earlier) in job.layouts().zip(earlier_tops) {
        if let Some(earlier) = earlier.filter(|earlier| Some(earlier) != layout.cell.as_ref()) {
            run.monitor.warn(
                fault(
                    &layouts,
                    layout,
                    format!("the file has a new top cell; it takes the place of `{earlier}`"),
                )
                .to_string(),
            );
        }
    }
    for die in &mut job.dies {
        let Some(layout) = &mut die.layout else {
            continue;
        };
        let design = layouts.design(layout);
        let Some(shapes) = design
            .shapes
            .filter(|shapes| !layout.frame.contains(shapes.rect))
        else {
            continue;
        };
        match frame(design, Some(die.size), &job.rules) {
            Ok(frame) => {
                let moved = format!(
                    "it has moved in its own coordinates, so its origin shifts by {} to keep it in its die",
                    layout.frame.min - frame.min
                );
                run.monitor.warn(fault(&layouts, layout, moved).to_string());
                layout.frame = frame;
            }
            Err(_) => {
                let size = shapes.rect.size();
                let layer = shapes.layer_outside(layout.frame).unwrap_or_default();
                let cause = format!(
                    "`{}` has outgrown its place: it measures {size}, out to layer {layer}, but its die is {}; pack again",
                    die.name, die.size
                );
                faults.push(fault(&layouts, layout, cause));
            }
        }
    }
    frame_marks(&mut job.rules, &layouts, &mut faults);
    Error::if_any(ErrorKind::Input, faults).map(|()| layouts)
}

fn fault(layouts: &Layouts, layout: &Layout, cause: String) -> Fault {
    Fault::new(
        &layouts.libraries[&layout.file].source.name,
        format!("in the cell `{}`, {cause}", layouts.design(layout).cell),
    )
}

/// By file. One that cannot be opened is reported when it is read.
fn units<S>(job: &Job<S>, run: Run) -> BTreeMap<String, Unit> {
    let unit_of = |file: &str| {
        Some(
            Parser::open(run.sources.get(file).ok()?, false, &|_| Ok(()))
                .ok()?
                .unit,
        )
    };
    let files: BTreeSet<&str> = job.layouts().map(|layout| layout.file.as_str()).collect();
    files
        .into_iter()
        .filter_map(|file| Some((file.into(), unit_of(file)?)))
        .collect()
}

/// Of each plate's mask, and of its wafer's with the marks.
fn mask_units(job: &Job, packing: &Packing, run: Run) -> BTreeSet<Unit> {
    let units = units(job, run);
    let holding = |unit: Unit, layout: &Layout| {
        units
            .get(&layout.file)
            .map_or(unit, |&own| unit.common(own))
    };
    let of_masks = |plate: &Plate| {
        let layouts = plate
            .dies
            .iter()
            .filter_map(|placement| job.dies[placement.die].layout.as_ref());
        let of_plate = layouts.fold(Unit::NANOMETRE, holding);
        let marks = job.rules.marks.iter().filter(|_| job.rules.mask.full_wafer);
        [
            of_plate,
            marks.map(|mark| &mark.layout).fold(of_plate, holding),
        ]
    };
    packing.plates.iter().flat_map(of_masks).collect()
}

/// Reads each file once, and fills in the cells' names.
fn read<S>(job: &mut Job<S>, rounding: &Rounding, run: Run) -> Result<Layouts> {
    let rules = job.rules.mask.clone();
    let files = job
        .layouts()
        .map(|layout| layout.file.clone())
        .collect::<BTreeSet<_>>();
    let done = AtomicU64::new(0);
    let total = files
        .iter()
        .filter_map(|file| run.sources.get(file).ok())
        .map(|source| source.size())
        .sum();
    let watch = |bytes: u64| {
        run.monitor.progress(Progress::Measuring {
            done: done.fetch_add(bytes, Relaxed) + bytes,
            total,
        });
        run.monitor.go_on()
    };
    let files: Vec<String> = files.into_iter().collect();
    let read = |file: &String| Library::read(run.sources.get(file)?, &rules, rounding, &watch);
    let read: Vec<Result<Library>> = files.par_iter().with_max_len(1).map(read).collect();
    run.monitor.go_on()?;

    let mut layouts = Layouts::default();
    let mut faults = Vec::new();
    for (file, library) in files.into_iter().zip(read) {
        let Ok(library) = library.map_err(|error| faults.extend_from_slice(error.faults())) else {
            continue;
        };
        if !library.passed_over.is_empty() {
            let message = format!(
                "records that describe the file, not its cells, stay out of the mask: {}",
                listed(&library.passed_over)
            );
            run.monitor
                .warn(Fault::new(&library.source.name, message).to_string());
        }
        layouts.libraries.insert(file, library);
    }
    faults.extend(
        job.layouts()
            .filter_map(|layout| wrong_hash(layout, layouts.libraries.get(&layout.file)?)),
    );
    for layout in job.layouts_mut() {
        let is_new = !layouts
            .designs
            .contains_key(&(layout.file.clone(), layout.cell.clone()));
        let Some(library) = layouts.libraries.get(&layout.file).filter(|_| is_new) else {
            continue;
        };
        let Ok(design) = library
            .design(layout.cell.as_deref(), &rules)
            .map_err(|error| faults.extend_from_slice(error.faults()))
        else {
            continue;
        };
        for (key, layer) in rules.layers.named() {
            let clash = |cell| {
                format!(
                    "the cell `{cell}` draws on layer {layer}, which holds dicegrid's {key}; move those by packing with `layers: {{{key}: N/0}}` in the job (--layer {key}=N/0)"
                )
            };
            faults.extend(
                design
                    .layers
                    .get(&layer)
                    .map(|cell| Fault::new(&library.source.name, clash(cell))),
            );
        }
        if !design.irregular.is_empty() {
            let message = format!(
                "some readers would refuse or misread the records of {}, so the mask has them in the standard form: in \
                 order, with each shape's points joined, a missing WIDTH as 0, and no STRCLASS",
                listed(design.irregular.iter().map(|cell| format!("`{cell}`")))
            );
            run.monitor
                .warn(Fault::new(&library.source.name, message).to_string());
        }
        layout.cell = Some(design.cell.clone());
        layouts
            .designs
            .insert((layout.file.clone(), layout.cell.clone()), design);
    }
    let cells = || {
        layouts
            .designs
            .values()
            .flat_map(|design| design.cells.keys())
    };
    for pattern in rules
        .black_boxes
        .iter()
        .filter(|pattern| faults.is_empty() && !cells().any(|cell| matches(pattern, cell)))
    {
        run.monitor.warn(format!(
            "the black box `{pattern}` is no cell of any layout"
        ));
    }
    faults.dedup();
    Error::if_any(ErrorKind::Input, faults).map(|()| layouts)
}

fn wrong_hash(layout: &Layout, library: &Library) -> Option<Fault> {
    let stated = layout
        .sha256
        .as_ref()
        .filter(|&stated| stated != library.sha256())?;
    let message = format!(
        "the file's SHA-256 is {}, but the job's `sha256` is `{}`, so it is not the file that was submitted; get that \
         file, or correct the hash",
        library.sha256(),
        &stated[..stated.floor_char_boundary(80)]
    );
    Some(Fault::new(&library.source.name, message))
}

/// The die's outline in the cell's own coordinates.
fn frame(design: &Design, declared: Option<Size>, rules: &Rules) -> Framed {
    let drawn = design
        .boundary
        .or(design.shapes)
        .map(|extent| on_grid(extent.rect, rules));
    let frame = match (declared, rules.mask.boundary_layer) {
        (Some(size), _) => {
            let size = on_grid(Rect::at(Point::default(), size), rules).size();
            // A design is usually drawn from the origin, even where nothing lies right at it.
            let at_origin = Some(Rect::at(Point::default(), size)).filter(|frame| {
                design
                    .shapes
                    .is_none_or(|shapes| frame.contains(shapes.rect))
            });
            at_origin
                .filter(|_| design.boundary.is_none())
                .unwrap_or_else(|| Rect::at(drawn.unwrap_or_default().min, size))
        }
        (None, Some(layer)) if design.boundary.is_none() => {
            return Err(format!(
                "nothing is drawn on the boundary layer {layer}; give the die a width and a height"
            ));
        }
        (None, _) => drawn
            .filter(|frame| frame.size().area() > 0)
            .ok_or_else(|| nothing_to_measure(design))?,
    };
    if let Some((shapes, layer)) = design
        .shapes
        .and_then(|shapes| Some((shapes.rect, shapes.layer_outside(frame)?)))
    {
        let what = if declared.is_some() {
            "the declared size"
        } else {
            "the boundary"
        };
        return Err(format!(
            "geometry on layer {layer} lies outside {what} of {}: the layout measures {}, from {shapes}. Remove the stray shapes, or \
             give the die the measured size",
            frame.size(),
            shapes.size()
        ));
    }
    if frame.size().fits_in(Size::new(limits::SIDE, limits::SIDE)) {
        Ok(frame)
    } else {
        Err(format!(
            "the layout measures {}, over the limit of {} µm",
            frame.size(),
            in_um(limits::SIDE)
        ))
    }
}

fn nothing_to_measure(design: &Design) -> String {
    let hollow = design
        .cells
        .iter()
        .filter(|cell| !matches!(cell.1, Contents::Drawn(_)))
        .map(|cell| format!("`{}`", cell.0));
    match listed(hollow) {
        hollow if hollow.is_empty() => {
            "there is no geometry to measure; give the die a width and a height in a job file"
                .into()
        }
        hollow => format!(
            "there is no geometry to measure, only empty cells: {hollow}. Give the die a width and a height in a job file, and list \
             the cells that the foundry fills in as `black_boxes`"
        ),
    }
}

fn frame_marks(rules: &mut Rules, layouts: &Layouts, faults: &mut Vec<Fault>) {
    for index in 0..rules.marks.len() {
        let design = layouts.design(&rules.marks[index].layout);
        match design.shapes {
            Some(shapes) => rules.marks[index].layout.frame = on_grid(shapes.rect, rules),
            None => faults.push(fault(
                layouts,
                &rules.marks[index].layout,
                "the mark has no geometry".into(),
            )),
        }
        let outline = rules.marks[index].outline();
        let diameter = rules.wafer.map_or(0, |wafer| wafer.diameter);
        let is_on_wafer = rules
            .wafer
            .is_some_and(|wafer| dicegrid_model::Wafer { edge: 0, ..wafer }.holds(outline));
        let cause = match rules.marks[..index]
            .iter()
            .any(|other| other.outline().overlaps(outline))
        {
            true => "overlaps another mark".into(),
            false if is_on_wafer => continue,
            false => format!("is not wholly on the wafer of {} µm", in_um(diameter)),
        };
        faults.push(Fault::new(
            format_args!("marks[{index}]"),
            format!("the mark from {outline} {cause}"),
        ));
    }
}

fn on_grid(Rect { min, max }: Rect, Rules { snap, .. }: &Rules) -> Rect {
    Rect {
        min: Point::new(floor_to(min.x, *snap), floor_to(min.y, *snap)),
        max: Point::new(ceil_to(max.x, *snap), ceil_to(max.y, *snap)),
    }
}
