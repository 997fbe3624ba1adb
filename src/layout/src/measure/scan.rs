//! Reads a file once, and measures what each cell draws and places by itself.

use super::cell::{Cell, CellLayer, Contents};
use super::cell_shapes::{CellShapes, PackedShapes};
use super::child::Child;
use super::flaws::Examiner;
use super::geometry::Bounds;
use super::grid::Grid;
use super::hull::Owner;
use super::hull_builder::HullBuilder;
use super::options::{LayerChanges, ReadOptions, Role};
use super::outermost::{OuterShape, Outermost};
use super::outline::Tracer;
use super::summary::visit_copies;
use crate::cell_name::CellName;
use crate::element::{Corners, Element, Kind, union};
use crate::format::FileFormat;
use crate::reader::{CellReader, Event};
use crate::repetition::Repetition;
use crate::source::Source;
use crate::unit::Unit;
use crate::{gdsii, property};
use dicegrid_model::{Layer, Result, grouped};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The name of the cell in which KLayout stores its metadata. It refers to cells without placing
/// them.
pub(crate) const CONTEXT_INFO: &str = "$$$CONTEXT_INFO$$$";

/// The key of a `Child`: the placed cell's index and its transform. The floats are given as their
/// bits, since they cannot be keys.
type Orientation = (usize, bool, bool, u64, u64);

/// The state and the result of one reading of a file.
pub struct Scan<'a> {
    /// The cells, in the order in which the file first names them.
    pub cells: Vec<Cell>,
    pub by_name: HashMap<CellName, usize>,
    pub layer_changes: LayerChanges,
    pub node_layers: BTreeSet<Layer>,
    source: &'a Source,
    options: ReadOptions<'a>,
    unit: Unit,
    hull_builder: HullBuilder,
    /// The finder of flaws, which only a submission has.
    examiner: Option<Examiner>,
    /// The shapes of the cell that is being read, its outermost ones, and the cells that it places.
    shapes: CellShapes,
    outermost: Outermost,
    children: Vec<Child>,
    /// The layers of the cell that is being read, and the index of each among them.
    layers: Vec<CellLayer>,
    layer_indices: BTreeMap<Layer, usize>,
    /// The mask's unit with its grid, if that unit cannot hold all of the file's lengths.
    coarser_mask_unit: Option<(Unit, Grid)>,
    /// The number of layers, children and properties that all cells keep. They take the memory, so
    /// they are limited.
    entries: usize,
}

/// What holds for a run of consecutive elements on one layer. Such runs are long, so this saves
/// most of the lookups.
#[derive(Clone, Copy)]
struct LayerRun {
    owner: Owner,
    /// The layer's index among those of the cell.
    index: usize,
    /// Whether the layer goes on the mask.
    is_kept: bool,
    is_boundary: bool,
}

impl<'a> Scan<'a> {
    /// Reads all cells. Those whose indices are in `slanted` get convex hulls, and the others
    /// bounding boxes.
    pub fn of(
        reader: &mut dyn CellReader,
        source: &'a Source,
        format: FileFormat,
        options: ReadOptions<'a>,
        slanted: &HashSet<usize>,
    ) -> Result<Self> {
        let unit = reader.unit();
        let mask_unit =
            Unit::asked_for(options.rules).filter(|_| !matches!(options.role, Role::Mask));
        let with_grid = |mask_unit: Unit| (mask_unit, Grid::new(mask_unit.femtometres(), unit));
        let mut scan = Self {
            cells: Vec::new(),
            by_name: HashMap::new(),
            layer_changes: LayerChanges::default(),
            node_layers: BTreeSet::new(),
            shapes: CellShapes::default(),
            outermost: Outermost::default(),
            children: Vec::new(),
            layers: Vec::new(),
            layer_indices: BTreeMap::new(),
            source,
            options,
            unit,
            hull_builder: HullBuilder {
                tracer: Tracer::new(unit, options.rounding),
                slant_work: 0,
                max_slant_work: source.limits.slant_work,
            },
            examiner: match options.role {
                Role::Submission { snap } => Some(Examiner::new(format, unit, snap)),
                Role::FoundryLibrary | Role::Mask => None,
            },
            coarser_mask_unit: (mask_unit.map(with_grid))
                .filter(|(_, grid)| !grid.contains_all_lengths()),
            entries: 0,
        };
        while let Event::Cell(name) = reader.event()? {
            if name == CONTEXT_INFO {
                reader.skip_cell(None)?;
                continue;
            }
            let index = scan.index_of(name);
            let cell = &mut scan.cells[index];
            if cell.contents != Contents::Missing {
                return Err(reader.error("it is defined for the second time"));
            }
            cell.contents = Contents::Empty;
            scan.shapes = CellShapes::new(slanted.contains(&index));
            scan.read_cell(index, reader)?;
        }
        Ok(scan)
    }

    /// Reads the elements of the cell that has just begun.
    fn read_cell(&mut self, index: usize, reader: &mut dyn CellReader) -> Result<()> {
        let mut children = BTreeMap::new();
        let mut last_run: Option<LayerRun> = None;
        let mut is_drawn = false;
        while !self.is_over_limit()
            && let Event::Element(element) = reader.event()?
        {
            let is_kept = if element.is_placement() {
                self.add_placement(index, element, &mut children);
                true
            } else if element.is_empty_circle {
                self.note_empty_circle(index, element);
                false
            } else {
                let run = match last_run {
                    Some(run) if run.owner.layer == element.layer => run,
                    _ => *last_run.insert(self.begin_run(index, element.layer)),
                };
                self.add_element(element, run);
                run.is_kept
            };
            if is_kept {
                is_drawn = true;
                self.prepare_for_mask(index, element);
            }
            if self.hull_builder.slant_work > self.hull_builder.max_slant_work {
                return Err(reader.error("it repeats too many shapes to be measured at a slant"));
            }
        }
        let mut report = reader.take_report();
        self.entries += report.properties.memory_size() / property::OVERHEAD;
        if self.is_over_limit() {
            let cells = grouped(self.source.limits.cells);
            let entries = grouped(self.source.limits.entries);
            return Err(reader.error(&format!(
                "the file is over the limit of {cells} cells, or of {entries} layers, \
                 orientations and properties in them"
            )));
        }

        let cell = &mut self.cells[index];
        self.shapes.summary.outermost = std::mem::take(&mut self.outermost).into_shapes();
        cell.shapes = PackedShapes::new(std::mem::take(&mut self.shapes));
        cell.children = std::mem::take(&mut self.children).into();
        cell.layers = self.layers.drain(..).collect();
        self.layer_indices.clear();
        if is_drawn {
            cell.contents = Contents::Drawn;
        }
        report.defect = report.defect.or(cell.report.defect.take());
        cell.report = report;
        Ok(())
    }

    /// Notes a circle without radius as a flaw, unless its layer is dropped anyway.
    fn note_empty_circle(&mut self, index: usize, circle: &Element) {
        let is_kept = self.options.rules.layer_rules.apply(circle.layer).is_some();
        if let Some(examiner) = self.examiner.as_mut().filter(|_| is_kept) {
            examiner.note_empty_circle(circle, &mut self.cells[index].flaws);
        }
    }

    /// Notes that a cell uses a layer, and looks up what the job's rules do with that layer.
    fn begin_run(&mut self, index: usize, layer: Layer) -> LayerRun {
        let layer_index = *self.layer_indices.entry(layer).or_insert_with(|| {
            self.entries += 1;
            self.layers.push(CellLayer::new(layer));
            self.layers.len() - 1
        });
        let rules = self.options.rules;
        let (mapped, on_mask) = match self.options.role {
            Role::Mask => (Some(layer), Some(layer)),
            _ => (
                rules.layer_rules.map.apply(layer),
                rules.layer_rules.apply(layer),
            ),
        };
        if on_mask != Some(layer) {
            self.layer_changes.0.insert(layer, on_mask);
        }
        let cell = index as u32;
        let is_meant = |boundary| boundary == layer || Some(boundary) == mapped;
        LayerRun {
            owner: Owner { cell, layer },
            index: layer_index,
            is_kept: on_mask.is_some(),
            is_boundary: rules.boundary_layer.is_some_and(is_meant),
        }
    }

    /// Notes what writing an element will take, and whether that can be done exactly.
    #[inline]
    fn prepare_for_mask(&mut self, index: usize, element: &Element) {
        if let Some(repetition) = &element.repetition {
            let bytes = &mut self.cells[index].bytes_of_copies;
            *bytes = bytes.saturating_add(gdsii::bytes_of_copies(element, repetition));
        }
        if let Some((mask_unit, grid)) = &self.coarser_mask_unit
            && let cell = &mut self.cells[index]
            && cell.report.defect.is_none()
            && !grid.contains_all_lengths_of(element)
        {
            let defect = self.source.error(format!(
                "in the cell `{}`, {} has a length that the `database_unit` of {} nm cannot hold \
                 exactly; the file's own unit is {} nm",
                cell.name,
                element.describe(element.kind.noun(), self.unit),
                mask_unit.nanometres(),
                self.unit.nanometres()
            ));
            cell.report.defect = Some(defect.into());
        }
    }

    /// Adds a placement to a cell. `children` maps each orientation to its index among the parent's
    /// children.
    fn add_placement(
        &mut self,
        parent: usize,
        element: &Element,
        children: &mut BTreeMap<Orientation, usize>,
    ) {
        let child = self.index_of(&element.name);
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
            self.children.push(Child::new(child, element));
            self.children.len() - 1
        });
        let is_convex = self.shapes.hulls.shapes.is_convex();
        self.children[position].add(element, is_convex, &self.hull_builder.tracer);
        if let Some(examiner) = &mut self.examiner {
            examiner.check_placement(element, &mut self.cells[parent].flaws);
        }
    }

    /// Adds a shape or a label to its cell. Most of a layout is rectangles, so inlining gives them
    /// a copy of the code that is specialised for them.
    #[inline(always)]
    fn add_element(&mut self, element: &Element, run: LayerRun) {
        if let Some(corners) = element.as_rectangle() {
            self.add_element_within(element, corners, true, run);
        } else if let Some(corners) = element.corners() {
            self.add_element_within(element, corners, false, run);
        }
    }

    /// Adds an element to its cell's hulls, quick hash and shape summary, and examines it for
    /// flaws. `corners` is the bounding box of its points.
    #[inline(always)]
    fn add_element_within(
        &mut self,
        element: &Element,
        corners: Corners,
        is_rectangle: bool,
        run: LayerRun,
    ) {
        let is_shape = is_rectangle || element.is_shape();
        if is_shape {
            self.widen_layer(run.index, element, corners);
        }
        let cell = &mut self.cells[run.owner.cell as usize];
        let CellShapes { hulls, summary } = &mut self.shapes;
        let mut bounds = Bounds::from(corners);
        let hull_builder = &mut self.hull_builder;
        // The boundary gives a size even if its layer stays off the mask.
        if run.is_boundary && is_shape {
            hull_builder.add(element, &bounds, run.owner, &mut hulls.boundary);
            if is_rectangle {
                summary.boundary.offer(bounds);
            }
        }
        if !run.is_kept {
            return;
        }
        cell.quick_hash.add(element, corners, self.unit);
        if !is_shape {
            if element.kind == Kind::Node {
                self.node_layers.insert(element.layer);
            }
            return hull_builder.add(element, &bounds, run.owner, &mut hulls.labels);
        }
        hull_builder.add(element, &bounds, run.owner, &mut hulls.shapes);
        if is_rectangle {
            summary.rectangle.offer(bounds);
        } else if element.kind == Kind::Path {
            cell.has_absolute_width |= element.width < 0;
            bounds = widened(bounds, element);
        }
        summary.clusters.add_copies(element, bounds);
        // The rest serves only the findings of a submission.
        let Some(examiner) = &mut self.examiner else {
            return;
        };
        let area = if is_rectangle {
            examiner.check_rectangle(element, corners, &mut cell.flaws);
            bounds.area()
        } else {
            examiner.check_shape(element, bounds, &mut cell.flaws);
            element.area()
        };
        summary.drawn_area += area * element.copies() as f64;
        if element.repetition.is_some() || self.outermost.wants(&bounds) {
            let owner = run.owner;
            self.offer_as_outermost(
                element,
                OuterShape {
                    bounds,
                    area,
                    owner,
                },
            );
        }
    }

    /// Widens the box of the cell's layer of this index, so that it holds all copies of a shape.
    /// `corners` is the bounding box of the shape's points.
    #[inline(always)]
    fn widen_layer(&mut self, index: usize, shape: &Element, mut corners: Corners) {
        let of_layer = &mut self.layers[index].corners;
        if shape.kind == Kind::Path || shape.repetition.is_some() {
            let offsets = shape.repetition.iter().flat_map(Repetition::outermost);
            let offsets = Bounds::around(
                offsets
                    .map(|it| it.map(|length| length as f64))
                    .chain([[0.0; 2]]),
            );
            let mut bounds = Bounds::from(corners);
            if shape.kind == Kind::Path {
                // Tracing takes time, so it is left out for a path that lies well inside the box.
                let overhang = shape
                    .doubled_extensions()
                    .into_iter()
                    .fold(i64::from(shape.width).abs(), i64::max);
                if Bounds::from(*of_layer).contains(&bounds.grown(overhang as f64).swept(&offsets))
                {
                    return;
                }
                bounds = self.hull_builder.bounds_of_path(shape).unwrap_or(bounds);
            }
            let Bounds { min, max } = bounds.swept(&offsets);
            corners = [min, max].map(|corner| corner.map(|at| at.round() as i32));
        }
        *of_layer = union(*of_layer, corners);
    }

    /// Offers an element's copies as outermost shapes. `shape` is its first copy, with rough
    /// bounds.
    fn offer_as_outermost(&mut self, element: &Element, mut shape: OuterShape) {
        if element.kind == Kind::Path {
            shape.bounds = self
                .hull_builder
                .bounds_of_path(element)
                .unwrap_or(shape.bounds);
        }
        match &element.repetition {
            None => self.outermost.offer(shape),
            Some(repetition) => visit_copies(repetition, |offsets| {
                self.outermost.offer(shape.swept(&offsets));
            }),
        }
    }

    /// Returns the index of the cell of this name, and adds it as missing if it is new.
    fn index_of(&mut self, name: &str) -> usize {
        if let Some(&index) = self.by_name.get(name) {
            return index;
        }
        let name = CellName::from(name);
        self.by_name.insert(name.clone(), self.cells.len());
        self.cells.push(Cell {
            name,
            ..Cell::default()
        });
        self.cells.len() - 1
    }

    fn is_over_limit(&self) -> bool {
        self.entries > self.source.limits.entries || self.cells.len() > self.source.limits.cells
    }
}

/// Grows the bounding box of a shape's points by half its width, which only a path has.
#[inline(always)]
fn widened(bounds: Bounds, shape: &Element) -> Bounds {
    bounds.grown(f64::from(shape.width).abs() / 2.0)
}
