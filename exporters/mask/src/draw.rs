//! Draws dicegrid's own cells of a mask.
//!
//! The plate's cell has the annotations, a reference to each layout, and one to the cell of the
//! additions. For a wafer, a further cell places the plate's cell at every shot, and has the rim and
//! the marks.

use crate::additions::{Additions, Pattern, Place};
use dicegrid_layout::{CellWriter, Element, Kind, Layouts, MergePlan, Properties, Transform};
use dicegrid_model::{
    Axis, Error, Layer, LayerMask, Layout, MaskRules, Nm, Point, Result, Size, Wafer, Workpiece,
    in_mm,
};

/// Writes the cells of the additions, the plate's cell and, for a wafer, the wafer's cell. With `only`,
/// they have just that mask's layers.
pub fn own_cells(
    workpiece: Workpiece,
    layouts: &Layouts,
    merge: &MergePlan,
    additions: &Additions,
    only: Option<&LayerMask>,
    writer: &mut dyn CellWriter,
) -> Result<()> {
    let mut drawer = CellDrawer {
        rules: &workpiece.job.rules.mask,
        merge,
        only,
        origin: Point::default(),
        writer,
    };
    let has_additions = drawer.additions(additions)?;
    drawer.origin = workpiece.mask_origin();
    drawer.plate(workpiece, layouts, has_additions)?;
    drawer.wafer(workpiece)
}

/// Converts shapes in nanometres to elements in the mask's unit, and writes them.
struct CellDrawer<'a> {
    rules: &'a MaskRules,
    merge: &'a MergePlan<'a>,
    only: Option<&'a LayerMask>,
    /// The point that becomes the (0, 0) of the cell that is being drawn.
    origin: Point,
    writer: &'a mut dyn CellWriter,
}

impl CellDrawer<'_> {
    /// Draws a cell for each pattern, and one that places them all. Returns whether there is any.
    fn additions(&mut self, additions: &Additions) -> Result<bool> {
        let added_cell = &self.merge.added_cell;
        let name_of = |pattern: &Pattern| format!("{added_cell}_{}", pattern.name);
        let is_drawn = |pattern: &&Pattern| pattern.layers.iter().any(|&layer| self.has(layer));
        let patterns = Vec::from_iter(additions.patterns.iter().filter(is_drawn));
        if patterns.is_empty() {
            return Ok(false);
        }
        for pattern in &patterns {
            self.cell(&name_of(pattern), |drawer| {
                for &layer in &pattern.layers {
                    for polygon in &pattern.polygons {
                        drawer.polygon(Some(layer), polygon)?;
                    }
                }
                Ok(())
            })?;
        }
        self.cell(added_cell, |drawer| {
            for pattern in &patterns {
                let name = name_of(pattern);
                for &place in &pattern.places {
                    drawer.place_cell(&name, place)?;
                }
            }
            Ok(())
        })?;
        Ok(true)
    }

    /// Draws the plate's cell: its outline, its cuts, each die's outline, name and layout, the
    /// additions, and the frame.
    fn plate(
        &mut self,
        workpiece: Workpiece,
        layouts: &Layouts,
        has_additions: bool,
    ) -> Result<()> {
        let Workpiece { job, plate, .. } = workpiece;
        let layers = job.rules.mask.layers;
        let outline = plate.outline();
        self.cell(&self.merge.plate_cell, |drawer| {
            drawer.polygon(layers.plate, &outline.corners())?;
            for lane in workpiece.lanes() {
                match job.rules.kerf() {
                    0 => drawer.annotate(layers.cuts, Kind::Path, &[lane.min, lane.max], "")?,
                    _ => drawer.polygon(layers.cuts, &lane.corners())?,
                }
            }
            for placement in &plate.dies {
                let die = &job.dies[placement.die];
                let outline = placement.outline;
                drawer.polygon(layers.outlines, &outline.corners())?;
                drawer.annotate(layers.names, Kind::Label, &[outline.centre()], &die.name)?;
                if let Some(layout) = &die.layout {
                    let origin = layout.origin(outline.min, placement.turned);
                    drawer.place_with_labels(layouts, layout, origin, placement.turned)?;
                }
            }
            if has_additions {
                drawer.place_cell(&drawer.merge.added_cell, Place::single(Point::default(), 0))?;
            }
            let frame = &job.rules.frame;
            let mut of_frame = frame.layout.iter();
            of_frame.try_for_each(|layout| {
                drawer.place_with_labels(layouts, layout, frame.origin(), false)
            })
        })
    }

    /// Draws the wafer's cell. It draws nothing for a plate by itself.
    fn wafer(&mut self, workpiece: Workpiece) -> Result<()> {
        let job = workpiece.job;
        let name = &self.merge.plate_cell;
        let Some(map) = workpiece.shot_map else {
            return Ok(());
        };
        let pitch = map.lattice.pitch;
        self.cell(&self.merge.wafer_cell, |drawer| {
            drawer.polygon(job.rules.mask.layers.plate, &rim(&map.wafer))?;

            // Adjacent shots in a row are one array. GDSII limits an array to 32,767 columns.
            let rows = map
                .shots
                .chunk_by(|a, b| a.row == b.row && a.column + 1 == b.column);
            for row in rows.flat_map(|row| row.chunks(i16::MAX as usize)) {
                let place = Place {
                    counts: [row.len() as Nm, 1],
                    pitch,
                    ..Place::single(map.corner(&row[0]), 0)
                };
                drawer.array(name, place)?;
            }
            job.rules
                .marks
                .iter()
                .try_for_each(|mark| drawer.place(&mark.layout, mark.at, false))
        })
    }

    fn cell(&mut self, name: &str, draw: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.writer.open_cell(name, &Properties::default())?;
        draw(self)?;
        self.writer.close_cell()
    }

    /// Places a layout, after verifying that its labels fit the mask's 32-bit coordinates. They may
    /// lie far outside its die.
    fn place_with_labels(
        &mut self,
        layouts: &Layouts,
        layout: &Layout,
        origin: Point,
        turned: bool,
    ) -> Result<()> {
        let labels = layouts.design(layout).labels;
        for corner in labels
            .iter()
            .flat_map(|labels| labels.rect.turned(turned).corners())
        {
            self.point(self.rules.rounded(origin + corner))?;
        }
        self.place(layout, origin, turned)
    }

    fn place(&mut self, layout: &Layout, origin: Point, turned: bool) -> Result<()> {
        self.place_cell(
            self.merge.name_of(layout),
            Place::single(origin, turned.into()),
        )
    }

    /// Places a cell by a reference, or by an array if there are several copies.
    fn place_cell(&mut self, name: &str, place: Place) -> Result<()> {
        if place.counts != [1, 1] {
            return self.array(name, place);
        }
        let transform = Transform {
            degrees: f64::from(90 * place.quarter_turns),
            ..Transform::default()
        };
        self.writer.add(&Element {
            name: name.into(),
            transform,
            ..self.element(Kind::Reference, &[place.origin])?
        })
    }

    /// Places an array of a cell, which is not turned.
    fn array(&mut self, name: &str, place: Place) -> Result<()> {
        let [columns, rows] = place.counts;
        let Size { width, height } = place.pitch;
        let spans = [
            Point::default(),
            Point::new(columns * width, 0),
            Point::new(0, rows * height),
        ];
        self.writer.add(&Element {
            name: name.into(),
            repeats: [columns as u16, rows as u16],
            ..self.element(Kind::Array, &spans.map(|span| place.origin + span))?
        })
    }

    /// Whether the file that is being written has this layer.
    fn has(&self, layer: Layer) -> bool {
        self.only.is_none_or(|mask| mask.has(layer))
    }

    fn polygon(&mut self, layer: Option<Layer>, corners: &[Point]) -> Result<()> {
        self.annotate(layer, Kind::Polygon, &[corners, &corners[..1]].concat(), "")
    }

    /// Draws one shape or text, rounded to the mask's unit. It draws nothing without a layer that the
    /// file has.
    fn annotate(
        &mut self,
        layer: Option<Layer>,
        kind: Kind,
        points: &[Point],
        text: &str,
    ) -> Result<()> {
        let Some(layer) = layer.filter(|&layer| self.has(layer)) else {
            return Ok(());
        };
        let points = Vec::from_iter(points.iter().map(|&point| self.rules.rounded(point)));
        self.writer.add(&Element {
            layer,
            name: text.into(),
            ..self.element(kind, &points)?
        })
    }

    fn element(&self, kind: Kind, points: &[Point]) -> Result<Element> {
        let points = points.iter().map(|&point| self.point(point));
        Ok(Element {
            kind,
            points: points.collect::<Result<_>>()?,
            ..Element::default()
        })
    }

    /// Converts a point to database units. It fails if the point lies between two units, or beyond
    /// 32 bits.
    fn point(&self, point: Point) -> Result<[i32; 2]> {
        let unit = self.merge.unit;
        let point = point - self.origin;
        if self.rules.rounded(point) != point {
            let unit = unit.nanometres();
            let cause = format!("a cell lies at {point}, which a unit of {unit} nm cannot hold");
            return Err(Error::input("mask.database_unit_fm", cause));
        }
        let overflow = || {
            let reach = in_mm(unit.length(i32::MAX.into()) as Nm);
            let unit = unit.nanometres();
            let cause = format!(
                "the mask reaches {point}, beyond the {reach} mm that 32-bit coordinates hold at \
                 a unit of {unit} nm"
            );
            Error::input(
                "",
                format!(
                    "{cause}; limit it with --plate, or leave out the mask with --formats svg,yaml"
                ),
            )
        };
        unit.count(point.x)
            .zip(unit.count(point.y))
            .map(Into::into)
            .ok_or_else(overflow)
    }
}

/// Approximates the wafer's edge by a polygon of at most 200 points, since some mask writers take
/// no more.
fn rim(wafer: &Wafer) -> Vec<Point> {
    const STEPS: Nm = 97;
    if let Some(polygon) = wafer.polygon_of_piece(0) {
        return polygon;
    }
    let bottom = wafer.bottom();
    let top = wafer.diameter / 2;
    // Space the heights by the smoothstep function, so that points lie closer at the top and the
    // bottom, where the rim is nearly level.
    let height =
        |step: Nm| bottom + (top - bottom) * step * step * (3 * STEPS - 2 * step) / STEPS.pow(3);
    let mut right: Vec<_> = (0..=STEPS)
        .map(height)
        .map(|y| Point::new(wafer.chord(Axis::Y, y) / 2, y))
        .collect();

    // Cut the notch into the right half, and mirror that for the left half.
    if wafer.notch > 0 {
        let tip = Point::new(0, bottom + wafer.notch);
        let mouth = Point::new(wafer.notch, -wafer.chord(Axis::X, wafer.notch) / 2);
        let beyond_mouth = right
            .iter()
            .position(|point| point.x > mouth.x)
            .unwrap_or(1);
        right.splice(..beyond_mouth, [tip, mouth]);
    }
    let left = right
        .iter()
        .rev()
        .filter(|point| point.x > 0)
        .map(|point| Point::new(-point.x, point.y));
    right.iter().copied().chain(left).collect()
}
