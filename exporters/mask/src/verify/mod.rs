//! Reads a mask back, and compares its geometry with the packing.
//!
//! The elements of dicegrid's own cells are collected in a [`Drawing`]. Everything that the packing
//! demands is then taken out of it, and whatever is missing or left over is a fault. Each
//! customer's cell must also stay within its die, which the module `enclosure` decides. `additions`
//! accounts for the labels, the dicing marks and the fill.

mod additions;
mod drawing;
mod enclosure;
mod fill;
mod foundry;
mod layer_file;

pub use layer_file::{extent_of, verify_layer_file};

use additions::AddedCells;
use dicegrid_layout::{
    DesignKey, Event, FileFormat, Libraries, Library, Manifest, OnProgress, ReadOptions, Role,
    Rounding, Source,
};
use dicegrid_model::{
    Axis, Layer, Layout, MaskRules, Nm, Point, Rect, Result, Size, Workpiece, listed,
};
use drawing::Drawing;
use enclosure::{Enclosures, Fit};
use std::collections::{BTreeMap, BTreeSet, HashMap};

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
    let library = read_mask(mask, rules, watch)?;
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
        added_cell: manifest.and_then(|it| it.added_cell.as_deref()),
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

fn read_mask(mask: &Source, rules: &MaskRules, watch: OnProgress) -> Result<Library> {
    let options = ReadOptions {
        rules,
        rounding: &Rounding::default().under(rules),
        role: Role::Mask,
    };
    Library::read(mask, options, &Libraries::new(), watch)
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
    /// What the manifest calls the cell of the additions.
    added_cell: Option<&'a str>,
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
                    let names = self.workpiece.job.rules.mask.layers.names;
                    drawing.add(element, unit, self.workpiece.mask_origin(), names);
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
        let segments = self.workpiece.plate_alone().segments().into_iter();
        let segments = segments.map(|segment| lane(segment.min.x, segment.min.y, segment.size()));
        self.expect(
            &mut drawing,
            layers.cuts,
            "cut line",
            vertical.chain(horizontal).chain(segments).collect(),
        );

        // Check each die's name and layout, and then the frame.
        let mut names: BTreeSet<_> = drawing.names.drain(..).collect();
        let mut added = self.take_additions(&mut drawing, watch)?;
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
                let place = (layout.origin(min, placement.turned), placement.turned);
                let cell = self.layout(&mut drawing, &die.name, layout, place)?;
                added
                    .cells_of_dies
                    .extend(cell.map(|cell| (placement.die, cell)));
            }
        }
        if let Some(layout) = &job.rules.frame.layout {
            added.cell_of_frame = self.frame(&mut drawing, layout, watch)?;
        }
        self.faults
            .extend(added.faults(self.workpiece, self.library, &|_| watch(0))?);
        self.faults.extend(
            names
                .iter()
                .map(|(at, name)| format!("the name `{name}` at {at} belongs to no die")),
        );
        self.expect_no_more(drawing);
        Ok(())
    }

    /// Takes the cell of the additions out of the drawing, and reads it.
    fn take_additions(&self, drawing: &mut Drawing, watch: OnProgress) -> Result<AddedCells> {
        let at_origin = drawing
            .references
            .entry((Point::default(), false))
            .or_default();
        match at_origin
            .iter()
            .position(|cell| Some(cell.as_str()) == self.added_cell)
        {
            Some(index) => AddedCells::read(self.library, &at_origin.remove(index), &|_| watch(0)),
            None => Ok(AddedCells::default()),
        }
    }

    /// Verifies that the frame's cell is placed at its origin, and that none of its shapes lies in
    /// a die. Returns that cell's name.
    fn frame(
        &mut self,
        drawing: &mut Drawing,
        layout: &Layout,
        watch: OnProgress,
    ) -> Result<Option<String>> {
        let Workpiece { job, plate, .. } = self.workpiece;
        let place = (job.rules.frame.origin(), false);
        let cell = self.take_cell(drawing, "frame", layout, place);
        if let Some(cell) = &cell {
            let quiet = |_| watch(0);
            let fault = (self.library).frame_fault(cell, job, plate, &Libraries::new(), &quiet)?;
            self.faults.extend(fault);
        }
        Ok(cell)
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
    /// die's outline. Returns that cell's name.
    fn layout(
        &mut self,
        drawing: &mut Drawing,
        name: &str,
        layout: &Layout,
        place: (Point, bool),
    ) -> Result<Option<String>> {
        let Some(cell) = self.take_cell(drawing, name, layout, place) else {
            return Ok(None);
        };
        if let Some(extent) = self.overshoot(&cell, layout.frame)? {
            let extent = extent.turned(place.1).moved(place.0);
            self.faults.push(format!(
                "the cell `{cell}` of `{name}` reaches out of its die into a street: {extent}"
            ));
        }
        Ok(Some(cell))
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
