//! Where a die's outline lies in its layout's own coordinates.

use dicegrid_layout::{Contents, Design};
use dicegrid_model::{Nm, Point, Rect, Rules, Size, ceil_to, floor_to, in_um, limits, listed};

/// An error is the cause alone, since the caller knows the file and the cell.
pub fn of(design: &Design, declared: Option<Size>, rules: &Rules) -> Result<Rect, String> {
    let frame = match declared {
        Some(size) => of_declared_size(design, size, rules.snap),
        None => of_drawing(design, rules)?,
    };
    let size = frame.size();
    if let Some(shapes) = design.shapes
        && let Some(layer) = shapes.layer_outside(frame)
    {
        let what = match declared {
            Some(_) => "the declared size",
            None => "the boundary",
        };
        return Err(format!(
            "geometry on layer {layer} lies outside {what} of {size}: the layout measures {}, from \
             {}. Remove the stray shapes, or give the die the measured size",
            shapes.rect.size(),
            shapes.rect
        ));
    }
    if !size.fits_in(Size::new(limits::SIDE, limits::SIDE)) {
        let limit = in_um(limits::SIDE);
        return Err(format!(
            "the layout measures {size}, over the limit of {limit} µm"
        ));
    }
    Ok(frame)
}

fn of_declared_size(design: &Design, size: Size, snap: Nm) -> Rect {
    // A design is usually drawn from the origin, even where nothing lies right at it.
    let at_origin = on_grid(Rect::at(Point::default(), size), snap);
    let holds_shapes = design
        .shapes
        .is_none_or(|shapes| at_origin.contains(shapes.rect));
    if holds_shapes && design.boundary.is_none() {
        return at_origin;
    }
    at_origin.moved(drawn(design, snap).unwrap_or_default().min)
}

fn of_drawing(design: &Design, rules: &Rules) -> Result<Rect, String> {
    if let Some(layer) = rules.mask.boundary_layer
        && design.boundary.is_none()
    {
        return Err(format!(
            "nothing is drawn on the boundary layer {layer}; give the die a width and a height"
        ));
    }
    let is_dropped = |&layer| rules.mask.layer_rules.apply(layer).is_none();
    if design.shapes.is_none() && design.boundary.is_none() && design.layers.keys().any(is_dropped)
    {
        return Err("no shape is left: `layer_map` and `keep_layers` drop all its layers".into());
    }
    drawn(design, rules.snap)
        .filter(|frame| frame.size().area() > 0)
        .ok_or_else(|| nothing_to_measure(design))
}

fn drawn(design: &Design, snap: Nm) -> Option<Rect> {
    let extent = design.boundary.or(design.shapes)?;
    Some(on_grid(extent.rect, snap))
}

fn nothing_to_measure(design: &Design) -> String {
    let cells = design.cells.iter();
    let empty =
        cells.filter(|(_, contents)| matches!(contents, Contents::Missing | Contents::Empty));
    let empty = listed(empty.map(|(name, _)| format!("`{name}`")));
    if empty.is_empty() {
        return "there is no geometry to measure; give the die a width and a height in a job file"
            .into();
    }
    format!(
        "there is no geometry to measure, only empty cells: {empty}. Give the die a width and a \
         height in a job file, and list the cells that the foundry fills in as `black_boxes`"
    )
}

/// Rounds outward, so that no shape is lost.
pub fn on_grid(Rect { min, max }: Rect, snap: Nm) -> Rect {
    Rect {
        min: Point::new(floor_to(min.x, snap), floor_to(min.y, snap)),
        max: Point::new(ceil_to(max.x, snap), ceil_to(max.y, snap)),
    }
}
