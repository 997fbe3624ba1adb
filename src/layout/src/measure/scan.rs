//! One reading of a file, which finds what each cell draws and places by itself.

use super::cell::{Cell, Child, Contents, Hulls};
use super::hull::{Hull, Spot, WORK_OF_ADDING};
use super::outline::{Rounding, Tracer};
use crate::element::{Element, Kind};
use crate::reader::{CellReader, Event};
use crate::{gdsii, limits, property};
use dicegrid_model::{Layer, MaskRules, Result, grouped};
use std::collections::{BTreeMap, HashMap, HashSet};

/// KLayout keeps its books in a cell of this name, which refers to cells without placing them.
const CONTEXT_INFO: &str = "$$$CONTEXT_INFO$$$";

/// A child's index and the bits of its transform, since floats cannot be keys.
type Orientation = (usize, bool, bool, u64, u64);

pub struct Scan {
    /// In the order in which the file first names them.
    pub cells: Vec<Cell>,
    pub by_name: HashMap<String, usize>,
    tracer: Tracer,
    boundary_layer: Option<Layer>,
    /// The layers and children that all cells remember. They take the memory, so they are limited.
    entries: usize,
    /// What repeated shapes have cost in cells that are placed at a slant.
    slant_work: usize,
}

impl Scan {
    /// The cells whose indices are in `slanted` get convex hulls, and the others boxes.
    pub fn of(
        reader: &mut dyn CellReader,
        rules: &MaskRules,
        rounding: &Rounding,
        slanted: &HashSet<usize>,
    ) -> Result<Self> {
        let mut scan = Self {
            cells: Vec::new(),
            by_name: HashMap::new(),
            tracer: Tracer::new(reader.unit(), rounding),
            boundary_layer: rules.boundary_layer,
            entries: 0,
            slant_work: 0,
        };
        while let Event::Cell(name) = reader.event()? {
            if name == CONTEXT_INFO {
                while let Event::Element(_) = reader.event()? {}
                continue;
            }
            let index = scan.index_of(name);
            let cell = &mut scan.cells[index];
            if cell.contents != Contents::Missing {
                return Err(reader.error("it is defined for the second time"));
            }
            if rules.is_black_box(&cell.name) {
                reader.hash_cell();
            }
            cell.hulls = Hulls::new(slanted.contains(&index));
            scan.read_cell(index, reader)?;
        }
        Ok(scan)
    }

    fn read_cell(&mut self, index: usize, reader: &mut dyn CellReader) -> Result<()> {
        let mut children = BTreeMap::new();
        let mut last_layer = None;
        let mut is_empty = true;
        while !self.is_over_limit()
            && let Event::Element(element) = reader.event()?
        {
            is_empty = false;
            if let Some(repetition) = &element.repetition {
                let bytes = &mut self.cells[index].bytes_of_copies;
                *bytes = bytes.saturating_add(gdsii::bytes_of_copies(element, repetition));
            }
            if element.is_placement() {
                self.place(index, element, &mut children);
                continue;
            }
            // Elements come in long runs on one layer, so this saves most of the lookups.
            if last_layer.replace(element.layer) != Some(element.layer) {
                let is_new = self.cells[index].layers.insert(element.layer);
                self.entries += usize::from(is_new);
            }
            self.draw(index, element);
            if self.slant_work > limits::SLANT_WORK {
                return Err(reader.error("it repeats too many shapes to be measured at a slant"));
            }
        }
        let mut verdict = reader.take_verdict();
        self.entries += verdict.properties.weight() / property::OVERHEAD;
        if self.is_over_limit() {
            let cells = grouped(limits::CELLS);
            let entries = grouped(limits::ENTRIES);
            return Err(reader.error(&format!(
                "the file is over the limit of {cells} cells, or of {entries} layers, \
                 orientations and properties in them"
            )));
        }

        let cell = &mut self.cells[index];
        cell.contents = if is_empty {
            Contents::Empty
        } else {
            Contents::Drawn(verdict.hash.take())
        };
        cell.verdict = verdict;
        Ok(())
    }

    /// `children` finds the parent's children by their orientation.
    fn place(
        &mut self,
        parent: usize,
        element: &Element,
        children: &mut BTreeMap<Orientation, usize>,
    ) {
        let child = self.index_of(&element.name);
        let parent = &mut self.cells[parent];
        let is_convex = parent.hulls.shapes.is_convex();
        let transform = element.transform;
        let orientation = (
            child,
            transform.mirrored,
            transform.is_absolute,
            transform.degrees.to_bits(),
            transform.magnification.to_bits(),
        );
        let position = *children.entry(orientation).or_insert_with(|| {
            self.entries += 1;
            parent.children.push(Child {
                cell: child,
                transform,
                origins: Hull::new(is_convex),
            });
            parent.children.len() - 1
        });
        let origins = &mut parent.children[position].origins;
        let layer = Layer::default();
        let add = |at| origins.add(Spot { at, layer });
        self.tracer.origins(element, is_convex, add);
    }

    #[inline]
    fn draw(&mut self, index: usize, element: &Element) {
        let cell = &mut self.cells[index];
        let (tracer, work) = (&mut self.tracer, &mut self.slant_work);
        if let Kind::Label | Kind::Node = element.kind {
            return trace_copies(element, tracer, &mut cell.hulls.labels, work);
        }
        cell.has_absolute_width |= element.kind == Kind::Path && element.width < 0;
        trace_copies(element, tracer, &mut cell.hulls.shapes, work);
        if Some(element.layer) == self.boundary_layer {
            trace_copies(element, tracer, &mut cell.hulls.boundary, work);
        }
    }

    fn index_of(&mut self, name: &str) -> usize {
        if let Some(&index) = self.by_name.get(name) {
            return index;
        }
        self.by_name.insert(name.into(), self.cells.len());
        self.cells.push(Cell {
            name: name.into(),
            ..Cell::default()
        });
        self.cells.len() - 1
    }

    fn is_over_limit(&self) -> bool {
        self.entries > limits::ENTRIES || self.cells.len() > limits::CELLS
    }
}

/// Only the outermost copies count. Past the limit of `work`, it adds nothing.
#[inline]
fn trace_copies(element: &Element, tracer: &mut Tracer, hull: &mut Hull, work: &mut usize) {
    let Some(repetition) = &element.repetition else {
        return trace(element, tracer, hull);
    };
    let mut shape = Hull::new(hull.is_convex());
    let mut offsets = shape.clone();
    trace(element, tracer, &mut shape);
    for offset in repetition.outermost() {
        let at = offset.map(|length| length as f64);
        let layer = element.layer;
        offsets.add(Spot { at, layer });
    }
    if hull.is_convex() {
        shape.reduce();
        offsets.reduce();
        *work += WORK_OF_ADDING * shape.spots().len() * offsets.spots().len();
    }
    if *work <= limits::SLANT_WORK {
        hull.add_at_each(&shape, &offsets);
    }
}

#[inline]
fn trace(element: &Element, tracer: &mut Tracer, hull: &mut Hull) {
    let layer = element.layer;
    if element.kind == Kind::Path {
        return tracer.path(element, hull.is_convex(), |at| hull.add(Spot { at, layer }));
    }
    let is_within = |corners: [[i32; 2]; 2]| hull.surrounds(corners.map(|at| at.map(f64::from)));
    if element.corners().is_some_and(is_within) {
        return;
    }
    for point in &element.points {
        let at = point.map(f64::from);
        hull.add(Spot { at, layer });
    }
}
