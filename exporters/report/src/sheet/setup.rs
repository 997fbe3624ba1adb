//! Works out how the operator finds the first cut of a channel.
//!
//! A pattern lies on its wafer only to within a tenth of a millimetre or so, and the first cut
//! often runs through bare silicon. So the operator measures from the edge only to find a street
//! that is sure to be exposed, called street A, and aligns the saw on something that is printed there.
//! The middle of the free lane will not do, since a cut lies far from it wherever a cell is larger
//! than its die.

use dicegrid_cut_program::RoundedTable;
use dicegrid_model::{
    Axis, Chip, DicingMark, Job, Layer, Nm, Placement, Point, Rect, Wafer, Workpiece,
};
use dicegrid_svg::Landmarks;
use std::collections::{BTreeMap, HashMap};

/// What the operator needs to set up one channel.
pub struct Setup {
    pub landmarks: Landmarks,
    pub alignment: Alignment,
    /// The distances from street A to the next cut in front of it, and to the next one behind it.
    pub neighbours: (Option<Nm>, Option<Nm>),
    pub table: RoundedTable,
}

/// Where the saw is aligned: a street, and what the operator sees there.
#[derive(Clone, Copy, Default)]
pub struct Alignment {
    pub street: Nm,
    pub target: Target,
    /// The index in the job of the die behind the street.
    pub die: usize,
    /// The middle of that die.
    pub centre: Point,
    /// The distance from the cut to the target.
    pub gap: Nm,
    /// Whether other copies of the die border the street, and lie farther from it.
    pub has_farther_copies: bool,
}

/// What the operator aligns on, from the best to the worst.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Target {
    /// The middle of the dicing marks.
    Marks,
    /// The far edge of the dicing marks' line. On the plate's outline only that half may be printed.
    EdgeOfMarks,
    /// The die's nearest shape on this layer.
    Shape(Layer),
    /// The die's edge, where nothing is known of its shapes.
    #[default]
    EdgeOfDie,
}

impl Setup {
    pub fn new(workpiece: Workpiece, axis: Axis) -> Self {
        let alignment = choose_alignment(workpiece, axis);
        let street = alignment.street;
        let table = RoundedTable::new(workpiece, axis, street);
        let cuts = RoundedTable::streets(workpiece, axis);
        let before = cuts.iter().rfind(|&&cut| cut < street);
        let behind = cuts.iter().find(|&&cut| cut > street);
        Self {
            landmarks: Landmarks {
                edge: front_edge(workpiece, axis),
                first_cut: table.first,
                street,
            },
            alignment,
            neighbours: (before.map(|at| street - at), behind.map(|at| at - street)),
            table,
        }
    }
}

/// Returns where the workpiece ends on the operator's side.
pub fn front_edge(workpiece: Workpiece, axis: Axis) -> Nm {
    match (workpiece.shot_map, axis) {
        (None, _) => workpiece.plate.outline().min.on(axis),
        (Some(map), _) => map.wafer.silicon_box().min.on(axis),
    }
}

/// Returns the printed layer of a chip's die, and the box around its shapes on the workpiece.
pub fn printed_shapes(job: &Job, chip: &Chip) -> Option<(Layer, Rect)> {
    let (layer, extent) = printed_shapes_of(job, chip.placement)?;
    Some((layer, extent.moved(chip.shot_corner)))
}

/// Returns the same for a copy, in the coordinates of its outline.
pub fn printed_shapes_of(job: &Job, copy: &Placement) -> Option<(Layer, Rect)> {
    let layout = job.dies[copy.die].layout.as_ref()?;
    let printed = layout.printed?;
    let origin = layout.origin(copy.outline.min, copy.turned);
    Some((
        printed.layer,
        printed.extent.turned(copy.turned).moved(origin),
    ))
}

/// Lists the layers of the dicing marks that are on a mask.
pub fn printed_mark_layers(job: &Job) -> impl Iterator<Item = Layer> {
    let mask = &job.rules.mask;
    let layers = mask.dicing_marks.iter().flat_map(|marks| &marks.layers);
    layers.copied().filter(|&layer| mask.is_printed(layer))
}

/// Chooses where to align the saw: on the best kind of target that some good chip has, as near to the
/// workpiece's middle as possible.
fn choose_alignment(workpiece: Workpiece, axis: Axis) -> Alignment {
    let chips = Vec::from_iter(workpiece.good_chips());
    let with_target = |chip: &Chip, target, at: Nm| {
        let street = chip.first_piece(workpiece.plate).min.on(axis);
        let alignment = Alignment {
            street,
            target,
            die: chip.placement.die,
            centre: chip.outline.centre(),
            gap: at - street,
            has_farther_copies: false,
        };
        (chip.piece.min, alignment)
    };
    let marks = MarkedStreets::of(workpiece, axis);
    let are_marks_printed = printed_mark_layers(workpiece.job).next().is_some();
    let on_marks = |wanted: Target| {
        if !are_marks_printed {
            return None;
        }
        let on_marks = |chip: &Chip| {
            let (target, gap) = marks.in_front_of(chip).filter(|it| it.0 == wanted)?;
            Some(with_target(chip, target, chip.piece.min.on(axis) + gap))
        };
        nearest_the_middle(workpiece, chips.iter().filter_map(on_marks).collect())
    };
    let on_shape = |chip: &Chip| {
        let (layer, extent) = printed_shapes(workpiece.job, chip)?;
        Some(with_target(chip, Target::Shape(layer), extent.min.on(axis)))
    };
    let on_edge = |chip: &Chip| with_target(chip, Target::EdgeOfDie, chip.outline.min.on(axis));
    on_marks(Target::Marks)
        .or_else(|| on_marks(Target::EdgeOfMarks))
        .or_else(|| nearest_the_middle(workpiece, chips.iter().filter_map(on_shape).collect()))
        .or_else(|| nearest_the_middle(workpiece, chips.iter().map(on_edge).collect()))
        .unwrap_or_default()
}

/// Among the targets that lie nearest behind their streets, returns the one closest to the workpiece's
/// middle. A die whose copies all lie alike along the street comes first, since the operator cannot take
/// the wrong one. Each target comes with the corner of its chip.
fn nearest_the_middle(
    workpiece: Workpiece,
    candidates: Vec<(Point, Alignment)>,
) -> Option<Alignment> {
    let middle = match workpiece.shot_map {
        Some(map) => map.wafer.bounds().centre(),
        None => Rect::at(Point::default(), workpiece.plate.size).centre(),
    };
    let mut least_gaps = HashMap::new();
    let mut largest_gaps = HashMap::new();
    for &(
        _,
        Alignment {
            street, die, gap, ..
        },
    ) in &candidates
    {
        let least = least_gaps.entry(street).or_insert(gap);
        *least = gap.min(*least);
        let largest = largest_gaps.entry((street, die)).or_insert(gap);
        *largest = gap.max(*largest);
    }
    let mut foremost = candidates;
    foremost.retain(|(_, it)| it.gap == least_gaps[&it.street]);
    for (_, alignment) in &mut foremost {
        alignment.has_farther_copies =
            largest_gaps[&(alignment.street, alignment.die)] > alignment.gap;
    }
    let distance = |corner: Point| (corner - middle).x.abs() + (corner - middle).y.abs();
    let nearest = foremost
        .into_iter()
        .min_by_key(|(corner, it)| (it.has_farther_copies, distance(*corner)));
    nearest.map(|(_, alignment)| alignment)
}

/// The dicing marks of a plate, by the street of one channel that they lie in.
pub struct MarkedStreets {
    axis: Axis,
    by_street: BTreeMap<Nm, Vec<DicingMark>>,
    /// The wafer on which a mark must lie to be printed.
    wafer: Option<Wafer>,
}

impl MarkedStreets {
    pub fn of(workpiece: Workpiece, axis: Axis) -> Self {
        let mut by_street: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for mark in workpiece.dicing_marks() {
            by_street
                .entry(mark.centre.on(axis))
                .or_default()
                .push(mark);
        }
        Self {
            axis,
            by_street,
            wafer: workpiece
                .shot_map
                .map(|map| workpiece.job.rules.printed_part_of(&map.wafer)),
        }
    }

    /// Returns the target that the marks give in the street in front of a chip, with its distance
    /// from the cut. Returns `None` if the chip's shot prints no mark there.
    pub fn in_front_of(&self, chip: &Chip) -> Option<(Target, Nm)> {
        let street = (chip.piece.min - chip.shot_corner).on(self.axis);
        let is_printed = |mark: &&DicingMark| {
            let centre = mark.centre + chip.shot_corner;
            self.wafer
                .as_ref()
                .is_none_or(|wafer| wafer.holds(Rect::between(centre, centre)))
        };
        let mark = self.by_street.get(&street)?.iter().find(is_printed)?;
        Some(
            match street - mark.extent.min.on(self.axis) >= mark.half_line {
                true => (Target::Marks, 0),
                false => (Target::EdgeOfMarks, mark.half_line),
            },
        )
    }
}
