//! Draws dicegrid's own cells of a mask.
//!
//! The plate's cell has the annotations, and a reference to each layout. For a wafer, a second cell
//! places the plate's cell at every shot, and has the rim and the marks.

use dicegrid_layout::{CellWriter, Element, Kind, Layouts, MergePlan, Properties, Transform};
use dicegrid_model::{
    Axis, Error, Layer, Layout, MaskRules, Nm, Point, Rect, Result, Wafer, Workpiece, in_mm,
};

/// Writes the plate's cell and, for a wafer, the wafer's cell.
pub fn own_cells(
    workpiece: Workpiece,
    layouts: &Layouts,
    merge: &MergePlan,
    writer: &mut dyn CellWriter,
) -> Result<()> {
    let rules = &workpiece.job.rules.mask;
    let mut drawer = CellDrawer {
        rules,
        merge,
        writer,
    };
    drawer.plate(workpiece, layouts)?;
    drawer.wafer(workpiece)
}

/// Converts shapes in nanometres to elements in the mask's unit, and writes them.
struct CellDrawer<'a> {
    rules: &'a MaskRules,
    merge: &'a MergePlan<'a>,
    writer: &'a mut dyn CellWriter,
}

impl CellDrawer<'_> {
    /// Draws the plate's cell: its outline, its cuts, each die's outline, name and layout, and the
    /// frame.
    fn plate(&mut self, workpiece: Workpiece, layouts: &Layouts) -> Result<()> {
        let Workpiece { job, plate, .. } = workpiece;
        let layers = job.rules.mask.layers;
        let outline = plate.outline();
        self.cell(&self.merge.plate_cell, |drawer| {
            drawer.polygon(layers.plate, &outline.corners())?;
            for axis in Axis::BOTH {
                for at in workpiece.plate_alone().cuts(axis) {
                    drawer.cut(layers.cuts, axis, at, outline, job.rules.kerf())?;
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
                let spans = [
                    Point::default(),
                    Point::new(row.len() as Nm * pitch.width, 0),
                    Point::new(0, pitch.height),
                ];
                drawer.writer.add(&Element {
                    name: name.clone(),
                    repeats: [row.len() as u16, 1],
                    ..drawer.element(Kind::Array, &spans.map(|span| map.corner(&row[0]) + span))?
                })?;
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
        let transform = Transform {
            degrees: if turned { 90.0 } else { 0.0 },
            ..Transform::default()
        };
        self.writer.add(&Element {
            name: self.merge.name_of(layout).into(),
            transform,
            ..self.element(Kind::Reference, &[origin])?
        })
    }

    /// Draws the cut across the plate at `at` on `axis`, as wide as the kerf. For a kerf of 0 it is
    /// a path of no width.
    fn cut(
        &mut self,
        layer: Option<Layer>,
        axis: Axis,
        at: Nm,
        plate: Rect,
        kerf: Nm,
    ) -> Result<()> {
        let point = |across: Nm, along: Nm| {
            if axis == Axis::X {
                Point::new(across, along)
            } else {
                Point::new(along, across)
            }
        };
        let before = kerf / 2;
        let after = kerf - kerf / 2;
        let [from, to] = [
            point(at - before, plate.min.on(axis.other()) - before),
            point(at + after, plate.max.on(axis.other()) + after),
        ];
        if kerf > 0 {
            return self.polygon(layer, &Rect::between(from, to).corners());
        }
        self.annotate(layer, Kind::Path, &[from, to], "")
    }

    fn polygon(&mut self, layer: Option<Layer>, corners: &[Point]) -> Result<()> {
        self.annotate(layer, Kind::Polygon, &[corners, &corners[..1]].concat(), "")
    }

    /// Draws one annotation, rounded to the mask's unit. It draws nothing if the annotation has no
    /// layer.
    fn annotate(
        &mut self,
        layer: Option<Layer>,
        kind: Kind,
        points: &[Point],
        text: &str,
    ) -> Result<()> {
        let Some(layer) = layer else {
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
