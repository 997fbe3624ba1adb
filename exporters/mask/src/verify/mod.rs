//! Reads a mask back, and compares its geometry with the packing.
//!
//! The elements of dicegrid's own cells are collected in a [`Drawing`]. Everything that the packing
//! demands is then taken out of it, and whatever is missing or left over is a fault. Each
//! customer's cell must also stay within its die, which the module `enclosure` decides.

mod enclosure;
mod foundry;

use dicegrid_layout::{
    DesignKey, Element, Event, FileFormat, Kind, Libraries, Library, Manifest, OnProgress,
    ReadOptions, Repetition, Role, Rounding, Source, Transform, Unit,
};
use dicegrid_model::{Axis, Layer, Layout, Nm, Point, Rect, Result, Size, Workpiece, listed};
use enclosure::{Enclosures, Fit};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The contents of one of dicegrid's own cells, in nanometres.
#[derive(Default)]
struct Drawing {
    boxes: BTreeMap<Layer, Vec<Rect>>,
    names: Vec<(Point, String)>,
    /// The names of the placed cells, by their origin and whether they are turned. Arrays are
    /// unrolled.
    references: BTreeMap<(Point, bool), Vec<String>>,
    faults: Vec<String>,
}

/// Lists what is wrong with the mask. An error means that it cannot be read at all.
pub fn verify(
    workpiece: Workpiece,
    mask: &Source,
    format: FileFormat,
    manifest: Option<&Manifest>,
    watch: OnProgress,
) -> Result<Vec<String>> {
    // Read the mask. It must have the right format, and one top cell.
    let rules = &workpiece.job.rules.mask;
    let options = ReadOptions {
        rules,
        rounding: &Rounding::default().under(rules),
        role: Role::Mask,
    };
    let library = Library::read(mask, options, &Libraries::new(), watch)?;
    if library.format != format {
        let [found, meant] = [library.format, format].map(FileFormat::name);
        return Ok(vec![format!("it is {found}, not {meant}")]);
    }
    let [top] = library.top_cells()[..] else {
        return Ok(vec![format!(
            "it has {} top cells",
            library.top_cells().len()
        )]);
    };

    // Compare the file as a whole with the job's rules and with the manifest.
    let enclosures = Enclosures::read(mask, &|_| watch(0))?;
    let design = library.design(Some(top), rules)?;
    let mut verifier = Verifier {
        workpiece,
        library: &library,
        enclosures,
        overshoots: HashMap::new(),
        cells_in_mask: BTreeMap::new(),
        faults: foundry::faults(rules, &library, &design),
    };
    if let Some(manifest) = manifest {
        let cells = manifest.cells_in_mask(workpiece);
        verifier.cells_in_mask = cells.map(|(it, cell)| (DesignKey::of(it), cell)).collect();
        (verifier.faults).extend(manifest.faults_of_mask(&library, &design, rules));
    }
    let irregular = listed(design.irregular.iter().map(|cell| format!("`{cell}`")));
    if !irregular.is_empty() {
        verifier.faults.push(format!(
            "KLayout or gdstk would refuse or misread the records of these cells: {irregular}; \
             `dicegrid export` writes them in the standard form"
        ));
    }

    // Verify the wafer's cell, if this is a wafer, and then the plate's cell.
    let top = verifier.read(top, watch)?;
    let plate = match workpiece.is_wafer() {
        true => verifier
            .wafer(top)?
            .map(|cell| verifier.read(&cell, watch))
            .transpose()?,
        false => Some(top),
    };
    plate
        .map(|plate| verifier.plate(plate, watch))
        .transpose()?;
    Ok(verifier.faults)
}

/// Compares the cells of one mask with its workpiece, and collects the faults.
struct Verifier<'a> {
    workpiece: Workpiece<'a>,
    library: &'a Library,
    enclosures: Enclosures,
    /// The results of `overshoot` so far, by cell and outline.
    overshoots: HashMap<(String, Rect), Option<Rect>>,
    /// What the manifest calls each layout's cell in the mask.
    cells_in_mask: BTreeMap<DesignKey, &'a str>,
    faults: Vec<String>,
}

impl Verifier<'_> {
    /// Reads the elements of one cell into a drawing.
    fn read(&mut self, cell: &str, watch: OnProgress) -> Result<Drawing> {
        let quiet = |_| watch(0);
        let mut reader = dicegrid_layout::open(&self.library.source, &quiet)?;
        let mut drawing = Drawing::default();
        let unit = reader.unit();
        let mut is_inside = false;
        loop {
            match reader.event()? {
                Event::Cell(name) => is_inside = name == cell,
                Event::Element(element) if is_inside => {
                    drawing.add(element, unit, self.workpiece.job.rules.mask.layers.names)
                }
                Event::EndOfCell if is_inside => break,
                Event::End => break,
                _ => {}
            }
        }
        self.faults.append(&mut drawing.faults);
        Ok(drawing)
    }

    /// Verifies the plate's cell.
    fn plate(&mut self, mut drawing: Drawing, watch: OnProgress) -> Result<()> {
        let Workpiece { job, plate, .. } = self.workpiece;
        let layers = job.rules.mask.layers;
        let kerf = job.rules.kerf();
        let outline = plate.outline();
        let size = outline.size();

        // Check the outlines of the plate and of the dies.
        self.expect(&mut drawing, layers.plate, "plate outline", vec![outline]);
        self.expect(
            &mut drawing,
            layers.outlines,
            "die outline",
            plate
                .dies
                .iter()
                .map(|placement| placement.outline)
                .collect(),
        );

        // Check the cuts, each as wide as the kerf.
        let lane = |x: Nm, y: Nm, length: Size| {
            Rect::at(
                Point::new(x - kerf / 2, y - kerf / 2),
                Size::new(length.width + kerf, length.height + kerf),
            )
        };
        let vertical = (self.workpiece.plate_alone())
            .cuts(Axis::X)
            .into_iter()
            .map(|x| lane(x, outline.min.y, Size::new(0, size.height)));
        let horizontal = (self.workpiece.plate_alone())
            .cuts(Axis::Y)
            .into_iter()
            .map(|y| lane(outline.min.x, y, Size::new(size.width, 0)));
        self.expect(
            &mut drawing,
            layers.cuts,
            "cut line",
            vertical.chain(horizontal).collect(),
        );

        // Check each die's name and layout, and then the frame.
        let mut names: BTreeSet<_> = drawing.names.drain(..).collect();
        for placement in &plate.dies {
            let die = &job.dies[placement.die];
            let Rect { min, max } = placement.outline;
            let centre = Point::new((min.x + max.x) / 2, (min.y + max.y) / 2);
            let spelt = self.library.format.spelling(&die.name).into();
            if layers.names.is_some() && !names.remove(&(job.rules.mask.rounded(centre), spelt)) {
                self.faults
                    .push(format!("the die `{}` at {min} is not named", die.name));
            }
            if let Some(layout) = &die.layout {
                self.layout(
                    &mut drawing,
                    &die.name,
                    layout,
                    (layout.origin(min, placement.turned), placement.turned),
                )?;
            }
        }
        if let Some(layout) = &job.rules.frame.layout {
            self.frame(&mut drawing, layout, watch)?;
        }
        self.faults.extend(
            names
                .iter()
                .map(|(at, name)| format!("the name `{name}` at {at} belongs to no die")),
        );
        self.expect_no_more(drawing);
        Ok(())
    }

    /// Verifies that the frame's cell is placed at its origin, and that none of its shapes lies in
    /// a die.
    fn frame(&mut self, drawing: &mut Drawing, layout: &Layout, watch: OnProgress) -> Result<()> {
        let Workpiece { job, plate, .. } = self.workpiece;
        let place = (job.rules.frame.origin(), false);
        if let Some(cell) = self.take_cell(drawing, "frame", layout, place) {
            let quiet = |_| watch(0);
            let fault = (self.library).frame_fault(&cell, job, plate, &Libraries::new(), &quiet)?;
            self.faults.extend(fault);
        }
        Ok(())
    }

    /// Takes the cell that is placed for a layout out of the drawing. It must be the one that the
    /// manifest names.
    fn take_cell(
        &mut self,
        drawing: &mut Drawing,
        name: &str,
        layout: &Layout,
        place: (Point, bool),
    ) -> Option<String> {
        // Several cells can have the same origin, if dies are drawn far from theirs.
        let cells = drawing.references.entry(place).or_default();
        let meant = self.cells_in_mask.get(&DesignKey::of(layout)).copied();
        if let Some(index) = cells.iter().position(|cell| Some(cell.as_str()) == meant) {
            return Some(cells.remove(index));
        }
        let found = cells.pop();
        match (&found, meant) {
            (None, _) => {
                (self.faults).push(format!("the layout of `{name}` is not at {}", place.0))
            }
            (Some(found), Some(meant)) => self.faults.push(format!(
                "the cell `{found}` lies in the place of `{name}`, whose own is `{meant}`"
            )),
            (Some(_), None) => {}
        }
        found
    }

    /// Verifies the wafer's cell: its marks and its shots. Returns the name of the cell that the
    /// shots place, which is the plate's.
    fn wafer(&mut self, mut drawing: Drawing) -> Result<Option<String>> {
        let Workpiece { job, plate, .. } = self.workpiece;
        for mark in &job.rules.marks {
            self.layout(&mut drawing, "mark", &mark.layout, (mark.at, false))?;
        }
        let mut cells = BTreeSet::new();
        for corner in plate.shot_map.iter().flat_map(|map| map.corners()) {
            match drawing
                .references
                .get_mut(&(corner, false))
                .and_then(Vec::pop)
            {
                Some(cell) => drop(cells.insert(cell)),
                None => self.faults.push(format!("the shot at {corner} is missing")),
            }
        }
        if cells.len() > 1 {
            self.faults
                .push("the shots are not all the same cell".into());
        }
        if let Some(rim) = job.rules.mask.layers.plate {
            drawing.boxes.remove(&rim);
        }
        self.expect_no_more(drawing);
        Ok(cells.pop_first())
    }

    /// Verifies that a layout's cell is placed at `place`, and that all its shapes lie within the
    /// die's outline.
    fn layout(
        &mut self,
        drawing: &mut Drawing,
        name: &str,
        layout: &Layout,
        place: (Point, bool),
    ) -> Result<()> {
        let Some(cell) = self.take_cell(drawing, name, layout, place) else {
            return Ok(());
        };
        if let Some(extent) = self.overshoot(&cell, layout.frame)? {
            let extent = extent.turned(place.1).moved(place.0);
            self.faults.push(format!(
                "the cell `{cell}` of `{name}` reaches out of its die into a street: {extent}"
            ));
        }
        Ok(())
    }

    /// Returns a cell's extent if that reaches beyond the outline, and else `None`.
    fn overshoot(&mut self, cell: &str, outline: Rect) -> Result<Option<Rect>> {
        let key = (cell.to_owned(), outline);
        if let Some(&known) = self.overshoots.get(&key) {
            return Ok(known);
        }
        let overshoot = match self.enclosures.fit(cell, outline) {
            Fit::Inside => None,
            Fit::Outside(extent) => Some(extent),
            Fit::Undecided => {
                let exact = self
                    .library
                    .design(Some(cell), &self.workpiece.job.rules.mask)?
                    .shapes;
                exact
                    .map(|shapes| shapes.rect)
                    .filter(|&extent| !outline.contains(extent))
            }
        };
        self.overshoots.insert(key, overshoot);
        Ok(overshoot)
    }

    /// Takes a layer's boxes out of the drawing, and verifies that they are the wanted ones. If the
    /// annotation has no layer, nothing is taken, so any shapes of it are reported as left over.
    fn expect(
        &mut self,
        drawing: &mut Drawing,
        layer: Option<Layer>,
        what: &str,
        wanted: Vec<Rect>,
    ) {
        let Some(layer) = layer else {
            return;
        };
        let rules = &self.workpiece.job.rules.mask;
        let rounded = |rect: Rect| Rect::between(rules.rounded(rect.min), rules.rounded(rect.max));
        let found = BTreeSet::from_iter(drawing.boxes.remove(&layer).unwrap_or_default());
        let wanted = BTreeSet::from_iter(wanted.into_iter().map(rounded));
        self.faults.extend(
            wanted
                .difference(&found)
                .map(|rect| format!("the {what} from {rect} is missing")),
        );
        self.faults.extend(
            found
                .difference(&wanted)
                .map(|rect| format!("there should be no {what} from {rect}")),
        );
    }

    /// Reports every shape and reference that is left in the drawing.
    fn expect_no_more(
        &mut self,
        Drawing {
            boxes, references, ..
        }: Drawing,
    ) {
        self.faults.extend(boxes.iter().map(|(layer, boxes)| {
            format!(
                "a shape on layer {layer} from {} belongs to no die",
                boxes[0]
            )
        }));
        let strays = references
            .iter()
            .flat_map(|((at, _), cells)| cells.iter().map(move |cell| (cell, at)));
        self.faults.extend(strays.map(|(cell, at)| {
            format!("the cell `{cell}` is placed at {at}, where it does not belong")
        }));
    }
}

impl Drawing {
    /// Records an element, or a fault if it is of a kind that dicegrid never draws.
    fn add(&mut self, element: &Element, unit: Unit, names: Option<Layer>) {
        let lengths = |point: &[i32; 2]| point.map(|coordinate| unit.length(coordinate.into()));
        let points: Vec<Point> = element
            .points
            .iter()
            .map(lengths)
            .map(|[x, y]| Point::new(x as Nm, y as Nm))
            .collect();
        let Some(&first) = points.first() else { return };
        let turned = element.transform.degrees == 90.0;
        let is_plain = element.transform
            == Transform {
                degrees: if turned { 90.0 } else { 0.0 },
                ..Transform::default()
            }
            && element
                .points
                .iter()
                .flat_map(lengths)
                .all(|length| length.fract() == 0.0)
            && element.width == 0;
        let is_single = element.repetition.is_none();
        let unknown = || format!("the element at {first} is none that dicegrid draws");
        match element.kind {
            Kind::Label if is_single && Some(element.layer) == names => {
                self.names.push((first, element.name.clone()))
            }
            Kind::Polygon | Kind::Path if is_plain && is_single => {
                let grown = |rect, &point| Rect::around(rect, Rect::between(point, point));
                self.boxes
                    .entry(element.layer)
                    .or_default()
                    .push(points.iter().fold(Rect::between(first, first), grown));
            }
            Kind::Reference | Kind::Array if is_plain => {
                let Some((columns, pitch)) = row_of(element, &points, unit) else {
                    return self.faults.push(unknown());
                };
                for column in 0..columns {
                    let origin = first + Point::new(pitch.x * column, pitch.y * column);
                    self.references
                        .entry((origin, turned))
                        .or_default()
                        .push(element.name.clone());
                }
            }
            _ => self.faults.push(unknown()),
        }
    }
}

/// Returns the count and the pitch of an element's placements, if they are one row in whole
/// nanometres.
fn row_of(element: &Element, points: &[Point], unit: Unit) -> Option<(Nm, Point)> {
    match element.repetition {
        None if element.repeats[1] == 1 => {
            let columns = Nm::from(element.repeats[0]);
            let span = points
                .get(1)
                .map_or(Point::default(), |&end| end - points[0]);
            Some((columns, Point::new(span.x / columns, span.y / columns)))
        }
        Some(Repetition::Grid {
            counts: [columns, 1],
            steps: [step, _],
        }) => {
            let columns = u16::try_from(columns).ok()?;
            let [x, y] = step.map(|length| unit.length(length as f64));
            let is_whole = x.fract() == 0.0 && y.fract() == 0.0;
            is_whole.then(|| (columns.into(), Point::new(x as Nm, y as Nm)))
        }
        _ => None,
    }
}
