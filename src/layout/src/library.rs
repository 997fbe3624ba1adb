//! One reading of a file: its cells, which places which, and how far each reaches.

use crate::cloud::{Cloud, Spot};
use crate::outline::Tracer;
use crate::parser::Verdict;
use crate::source::{Fingerprint, Source, Watch};
use crate::{Element, Event, Kind, Parser, Rounding, Transform, Unit, limits, record};
use dicegrid_model::{Layer, MaskRules, Result, grouped, listed};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// KLayout's bookkeeping. It refers to cells without placing them.
const CONTEXT_INFO: &str = "$$$CONTEXT_INFO$$$";

pub(crate) const SHAPES: usize = 0;
pub(crate) const BOUNDARY: usize = 1;
pub(crate) const LABELS: usize = 2;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Contents {
    /// Referred to, but not defined.
    #[default]
    Missing,
    Empty,
    /// For a black box, with the hash of its records.
    Drawn(Option<Box<[u8]>>),
}

#[derive(Debug, Default)]
pub(crate) struct Cell {
    pub name: String,
    pub contents: Contents,
    pub layers: BTreeSet<Layer>,
    /// Its own at first; in the end with those of the cells that it places.
    pub clouds: [Cloud; 3],
    /// Each cell placed, for each of its orientations, with where its origin lands.
    pub placed: Vec<(usize, Transform, Cloud)>,
    /// Whether it, or a cell under it, has a path whose width ignores magnification.
    pub has_absolute_width: bool,
    /// About its own records.
    pub verdict: Verdict,
}

#[derive(Debug)]
pub struct Library {
    pub source: Source,
    pub unit: Unit,
    /// Records outside the cells. They describe the file, and stay out of a mask.
    pub passed_over: Vec<String>,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) cells: Vec<Cell>,
    pub(crate) by_name: HashMap<String, usize>,
    pub(crate) rounding: Rounding,
    entries: usize,
}

impl Library {
    pub fn read(
        source: &Source,
        rules: &MaskRules,
        rounding: &Rounding,
        watch: Watch,
    ) -> Result<Self> {
        let mut library = Self::scan(source, rules, rounding, &HashSet::new(), watch)?;
        let order = library.children_first()?;
        let mut slanted = HashSet::new();
        for &parent in order.iter().rev() {
            let is_slanted = slanted.contains(&parent);
            let placed = library.cells[parent]
                .placed
                .iter()
                .filter(|placed| is_slanted || placed.1.quarter_turns().is_none());
            slanted.extend(placed.map(|placed| placed.0));
        }
        // Hulls cost more than boxes, so they are found in a second reading, and only where they are needed.
        if !slanted.is_empty() {
            let first = library.fingerprint;
            library = Self::scan(source, rules, rounding, &slanted, &|_| watch(0))?;
            library.expect(&first)?;
        }
        library.gather(&order)?;
        Ok(library)
    }

    /// Of the file as it is stored.
    pub fn sha256(&self) -> &str {
        &self.fingerprint.sha256
    }

    pub(crate) fn cell(&self, name: &str) -> Option<&Cell> {
        self.by_name.get(name).map(|&index| &self.cells[index])
    }

    pub(crate) fn expect(&self, again: &Fingerprint) -> Result<()> {
        if again.quick == self.fingerprint.quick {
            Ok(())
        } else {
            Err(self
                .source
                .error("the file changed while it was being read"))
        }
    }

    fn scan(
        source: &Source,
        rules: &MaskRules,
        rounding: &Rounding,
        slanted: &HashSet<usize>,
        watch: Watch,
    ) -> Result<Self> {
        let mut parser = Parser::open(source, true, watch)?;
        let mut tracer = Tracer::new(parser.unit, rounding);
        let mut library = Self {
            source: source.clone(),
            unit: parser.unit,
            passed_over: Vec::new(),
            fingerprint: Fingerprint::default(),
            cells: Vec::new(),
            by_name: HashMap::new(),
            rounding: rounding.clone(),
            entries: 0,
        };
        while let Event::Cell(name) = parser.event()? {
            if name == CONTEXT_INFO {
                while let Event::Element(_) = parser.event()? {}
                continue;
            }
            let index = library.index_of(name);
            if library.cells[index].contents != Contents::Missing {
                return Err(parser.error("it is defined for the second time"));
            }
            parser.digest = rules
                .is_black_box(&library.cells[index].name)
                .then(Sha256::new);
            library.cells[index].clouds = [(); 3].map(|()| Cloud::new(slanted.contains(&index)));
            library.scan_cell(index, &mut parser, &mut tracer, rules.boundary_layer)?;
        }
        library.passed_over = parser
            .passed_over
            .iter()
            .map(|&kind| record::name_of(kind))
            .collect();
        Ok(Self {
            fingerprint: parser.fingerprint,
            ..library
        })
    }

    fn scan_cell(
        &mut self,
        index: usize,
        parser: &mut Parser,
        tracer: &mut Tracer,
        boundary: Option<Layer>,
    ) -> Result<()> {
        let mut groups = BTreeMap::new();
        let mut last_layer = None;
        let mut is_empty = true;
        while let Event::Element(element) = parser.event()? {
            is_empty = false;
            if let Kind::Reference | Kind::Array = element.kind {
                let child = self.index_of(&element.name);
                let transform = element.transform;
                let key = (
                    child,
                    transform.mirrored,
                    transform.is_absolute,
                    transform.degrees.to_bits(),
                    transform.magnification.to_bits(),
                );
                let cell = &mut self.cells[index];
                let group = *groups.entry(key).or_insert_with(|| {
                    self.entries += 1;
                    cell.placed.push((
                        child,
                        transform,
                        Cloud::new(cell.clouds[SHAPES].keeps_hull()),
                    ));
                    cell.placed.len() - 1
                });
                let origins = &mut cell.placed[group].2;
                tracer.origins(element, origins.keeps_hull(), |at| {
                    origins.add(Spot {
                        at,
                        layer: Layer::default(),
                    })
                });
            } else {
                let cell = &mut self.cells[index];
                if last_layer.replace(element.layer) != Some(element.layer) {
                    self.entries += usize::from(cell.layers.insert(element.layer));
                }
                cell.draw(
                    element,
                    tracer,
                    if element.kind == Kind::Label {
                        LABELS
                    } else {
                        SHAPES
                    },
                );
                if element.kind != Kind::Label && Some(element.layer) == boundary {
                    cell.draw(element, tracer, BOUNDARY);
                }
            }
            if self.entries > limits::ENTRIES || self.cells.len() > limits::CELLS {
                break;
            }
        }
        self.cells[index].verdict = std::mem::take(&mut parser.verdict);
        let hash = parser
            .digest
            .take()
            .map(|digest| digest.finalize()[..].into());
        self.cells[index].contents = if is_empty {
            Contents::Empty
        } else {
            Contents::Drawn(hash)
        };
        if self.entries > limits::ENTRIES || self.cells.len() > limits::CELLS {
            let cells = grouped(limits::CELLS);
            let entries = grouped(limits::ENTRIES);
            return Err(parser.error(format_args!(
                "the file is over the limit of {cells} cells, or of {entries} layers and orientations in them"
            )));
        }
        Ok(())
    }

    fn index_of(&mut self, name: &str) -> usize {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.cells.len());
            self.cells.push(Cell {
                name: name.into(),
                ..Cell::default()
            });
            self.cells.len() - 1
        })
    }

    /// Fails on cycles and on deep nesting.
    fn children_first(&self) -> Result<Vec<usize>> {
        let mut order = Vec::new();
        let mut depths = vec![None; self.cells.len()];
        (0..self.cells.len()).try_for_each(|cell| {
            self.visit(cell, &mut Vec::new(), &mut depths, &mut order)
                .map(drop)
        })?;
        Ok(order)
    }

    /// Gives the levels of references under a cell.
    fn visit(
        &self,
        cell: usize,
        path: &mut Vec<usize>,
        depths: &mut [Option<usize>],
        order: &mut Vec<usize>,
    ) -> Result<usize> {
        if path.len() + depths[cell].unwrap_or(0) > limits::DEPTH {
            let top = &self.cells[path[0]].name;
            return Err(self.source.error(format!(
                "the cells under `{top}` are nested over {} levels deep",
                limits::DEPTH
            )));
        }
        if let Some(depth) = depths[cell] {
            return Ok(depth);
        }
        if let Some(start) = path.iter().position(|&above| above == cell) {
            let cycle = listed(
                path[start..]
                    .iter()
                    .chain([&cell])
                    .map(|&cell| format!("`{}`", self.cells[cell].name)),
            );
            return Err(self
                .source
                .error(format!("the references form a cycle: {cycle}")));
        }
        path.push(cell);
        let mut depth = 0;
        for placed in &self.cells[cell].placed {
            depth = depth.max(1 + self.visit(placed.0, path, depths, order)?);
        }
        path.pop();
        order.push(cell);
        Ok(*depths[cell].insert(depth))
    }

    /// Adds to each cell's clouds those of the cells that it places.
    fn gather(&mut self, children_first: &[usize]) -> Result<()> {
        let mut work = 0;
        for &index in children_first {
            let mut cell = std::mem::take(&mut self.cells[index]);
            for (child, transform, origins) in &mut cell.placed {
                origins.reduce();
                cell.has_absolute_width |= self.cells[*child].has_absolute_width;
                for (own, placed) in cell.clouds.iter_mut().zip(&self.cells[*child].clouds) {
                    let turned = placed.transformed(*transform, own.keeps_hull());
                    work += if placed.keeps_hull() {
                        placed.spots().len() + 20 * turned.spots().len() * origins.spots().len()
                    } else {
                        0
                    };
                    if work > limits::SLANT_WORK {
                        return Err(self.source.error(format!(
                            "the cell `{}` places too many curved cells at a slant to be measured",
                            cell.name
                        )));
                    }
                    for (spot, origin) in turned.spots().iter().flat_map(|spot| {
                        origins.spots().iter().map(move |origin| (spot, origin.at))
                    }) {
                        own.add(Spot {
                            at: [spot.at[0] + origin[0], spot.at[1] + origin[1]],
                            ..*spot
                        });
                    }
                }
            }
            cell.clouds.iter_mut().for_each(Cloud::reduce);
            self.cells[index] = cell;
        }
        Ok(())
    }
}

impl Cell {
    #[inline]
    fn draw(&mut self, element: &Element, tracer: &mut Tracer, cloud: usize) {
        let cloud = &mut self.clouds[cloud];
        let layer = element.layer;
        if element.kind == Kind::Path {
            self.has_absolute_width |= element.width < 0;
            tracer.path(element, cloud.keeps_hull(), |at| {
                cloud.add(Spot { at, layer })
            });
        } else {
            element.points.iter().for_each(|point| {
                cloud.add(Spot {
                    at: point.map(f64::from),
                    layer,
                })
            });
        }
    }
}
