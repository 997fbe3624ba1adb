//! The cells that dicegrid draws itself, through gds21.

use dicegrid_layout::{Layouts, Merge};
use dicegrid_model::{
    Axis, Error, Layer, Layout, Nm, Point, Rect, Result, Wafer, Workpiece, in_mm,
};
use gds21::{
    GdsArrayRef, GdsBoundary, GdsElement, GdsLibrary, GdsPath, GdsPoint, GdsStrans, GdsStruct,
    GdsStructRef, GdsTextElem, GdsUnits,
};

/// gds21 writes whole libraries only. Elements go through it in batches of this many, and are cut
/// out of its bytes.
const BATCH: usize = 4_096;
/// ENDSTR and ENDLIB are records without data.
const ENDING: usize = 4;

pub struct Pen<'a> {
    merge: &'a Merge<'a>,
    emit: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    date: chrono::NaiveDateTime,
    /// A library without cells.
    frame: Vec<u8>,
    batch: Vec<GdsElement>,
}

impl<'a> Pen<'a> {
    pub fn new(
        merge: &'a Merge,
        date: i64,
        emit: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Self> {
        let date = chrono::DateTime::from_timestamp(date, 0)
            .filter(|_| (0..253_402_300_800).contains(&date));
        let date = date
            .ok_or_else(|| {
                Error::input(
                    "SOURCE_DATE_EPOCH",
                    "the date must lie between 1970 and 9999",
                )
            })?
            .naive_utc();
        let mut pen = Self {
            merge,
            emit,
            date,
            frame: Vec::new(),
            batch: Vec::new(),
        };
        pen.frame = pen.library(Vec::new())?;
        (pen.emit)(&pen.frame[..pen.frame.len() - ENDING])?;
        Ok(pen)
    }

    /// The bytes that end the library.
    pub fn into_ending(mut self) -> Vec<u8> {
        self.frame.split_off(self.frame.len() - ENDING)
    }

    pub fn plate(
        &mut self,
        Workpiece { job, plate, .. }: Workpiece,
        layouts: &Layouts,
    ) -> Result<()> {
        let layers = job.rules.mask.layers;
        let outline = plate.outline();
        self.cell(&self.merge.plate_cell, |pen| {
            pen.polygon(layers.plate, &outline.corners())?;
            for axis in Axis::BOTH {
                plate
                    .borders(axis)
                    .into_iter()
                    .try_for_each(|at| pen.cut(layers.cuts, axis, at, outline, job.rules.kerf()))?;
            }
            for placement in &plate.dies {
                let die = &job.dies[placement.die];
                let outline = placement.outline;
                pen.polygon(layers.outlines, &outline.corners())?;
                let xy = pen.point(
                    outline.min + Point::new(outline.size().width / 2, outline.size().height / 2),
                )?;
                let layer = layers.names.number as i16;
                let texttype = layers.names.datatype as i16;
                pen.add(GdsTextElem {
                    string: die.name.clone(),
                    layer,
                    texttype,
                    xy,
                    ..Default::default()
                })?;
                if let Some(layout) = &die.layout {
                    let origin = layout.origin(outline.min, placement.turned);
                    pen.place_with_labels(layouts, layout, origin, placement.turned)?;
                }
            }
            let frame = &job.rules.frame;
            let mut of_frame = frame.layout.iter();
            of_frame.try_for_each(|layout| {
                pen.place_with_labels(layouts, layout, frame.origin(), false)
            })
        })
    }

    /// Draws nothing for a plate by itself.
    pub fn wafer(&mut self, workpiece: Workpiece) -> Result<()> {
        let Workpiece { job, plate, .. } = workpiece;
        let name = &self.merge.plate_cell;
        let Some(map) = workpiece.wafer else {
            return Ok(());
        };
        let pitch = map.pitch(plate);
        self.cell(&self.merge.wafer_cell, |pen| {
            pen.polygon(job.rules.mask.layers.plate, &rim(&map.wafer))?;
            let rows = map
                .shots
                .chunk_by(|a, b| a.corner + Point::new(pitch.width, 0) == b.corner);
            for row in rows.flat_map(|row| row.chunks(i16::MAX as usize)) {
                let spans = [
                    Point::default(),
                    Point::new(row.len() as Nm * pitch.width, 0),
                    Point::new(0, pitch.height),
                ];
                let [origin, across, up] = spans.map(|span| pen.point(row[0].corner + span));
                pen.add(GdsArrayRef {
                    name: name.clone(),
                    xy: [origin?, across?, up?],
                    cols: row.len() as i16,
                    rows: 1,
                    ..Default::default()
                })?;
            }
            job.rules
                .marks
                .iter()
                .try_for_each(|mark| pen.place(&mark.layout, mark.at, false))
        })
    }

    fn cell(&mut self, name: &str, draw: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let bytes = self.library(vec![GdsStruct::new(name)])?;
        let (opening, closing) = bytes[self.frame.len() - ENDING..bytes.len() - ENDING]
            .split_at(bytes.len() - self.frame.len() - ENDING);
        (self.emit)(opening)?;
        draw(self)?;
        self.flush()?;
        (self.emit)(closing)
    }

    /// Labels may lie far out, and must be within the coordinates too.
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
            self.point(origin + corner)?;
        }
        self.place(layout, origin, turned)
    }

    fn place(&mut self, layout: &Layout, origin: Point, turned: bool) -> Result<()> {
        let name = self.merge.name_of(layout);
        let strans = turned.then(|| GdsStrans {
            angle: Some(90.0),
            ..Default::default()
        });
        self.add(GdsStructRef {
            name: name.into(),
            xy: self.point(origin)?,
            strans,
            ..Default::default()
        })
    }

    /// The cut across the plate through `at` on `axis`. Without a kerf it is a path of no width.
    fn cut(&mut self, layer: Layer, axis: Axis, at: Nm, plate: Rect, kerf: Nm) -> Result<()> {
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
        let xy = vec![self.point(from)?, self.point(to)?];
        self.add(GdsPath {
            layer: layer.number as i16,
            datatype: layer.datatype as i16,
            xy,
            width: Some(0),
            ..Default::default()
        })
    }

    fn polygon(&mut self, layer: Layer, corners: &[Point]) -> Result<()> {
        let xy = corners
            .iter()
            .chain(&corners[..1])
            .map(|&corner| self.point(corner))
            .collect::<Result<_>>()?;
        self.add(GdsBoundary {
            layer: layer.number as i16,
            datatype: layer.datatype as i16,
            xy,
            ..Default::default()
        })
    }

    fn point(&self, point: Point) -> Result<GdsPoint> {
        let unit = self.merge.unit;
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
            .map(|(x, y)| GdsPoint::new(x, y))
            .ok_or_else(overflow)
    }

    fn add(&mut self, element: impl Into<GdsElement>) -> Result<()> {
        self.batch.push(element.into());
        if self.batch.len() < BATCH {
            Ok(())
        } else {
            self.flush()
        }
    }

    fn flush(&mut self) -> Result<()> {
        let elems = std::mem::take(&mut self.batch);
        let empty = self.library(vec![GdsStruct::new("X")])?;
        let bytes = self.library(vec![GdsStruct {
            elems,
            ..GdsStruct::new("X")
        }])?;
        (self.emit)(&bytes[empty.len() - 2 * ENDING..bytes.len() - 2 * ENDING])
    }

    fn library(&self, structs: Vec<GdsStruct>) -> Result<Vec<u8>> {
        let units = GdsUnits::new(self.merge.unit.nanometres() / 1e3, self.merge.unit.metres());
        let mut library = GdsLibrary {
            units,
            structs,
            version: 600,
            ..GdsLibrary::new("DICEGRID")
        };
        let mut bytes = Vec::new();
        library.set_all_dates(self.date);
        library
            .write(&mut bytes)
            .map_err(|error| Error::io("", format_args!("cannot encode the mask: {error}")))?;
        Ok(bytes)
    }
}

/// The wafer's edge, in at most 200 points, which is all that some mask writers take.
fn rim(wafer: &Wafer) -> Vec<Point> {
    const STEPS: Nm = 97;
    let bottom = wafer.bottom();
    let top = wafer.diameter / 2;
    // Points crowd towards the poles, where the rim is nearly level.
    let height =
        |step: Nm| bottom + (top - bottom) * step * step * (3 * STEPS - 2 * step) / STEPS.pow(3);
    let mut right: Vec<_> = (0..=STEPS)
        .map(height)
        .map(|y| Point::new(wafer.chord(Axis::Y, y) / 2, y))
        .collect();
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
