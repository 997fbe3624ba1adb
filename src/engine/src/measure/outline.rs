//! Finds a die's outline in its layout's own coordinates.
//!
//! If the job declares the die's size, only the outline's position is taken from the layout.
//! Otherwise the outline is the box around the boundary layer's shapes, or around all shapes,
//! rounded outward to the manufacturing grid.

use dicegrid_layout::{Contents, Design, Overhangs};
use dicegrid_model::{
    Layer, Nm, Point, Rect, Rules, Size, ceil_to, drop_advice, floor_to, in_um, limits, listed,
};

/// The most layers that an error advises to drop. More are no markers, but the design itself.
const MOST_LAYERS_TO_DROP: usize = 5;

/// Returns the die's outline, and verifies that all shapes lie within it. An error is a message, to
/// which the caller adds the file and the cell. `find_overhangs` gives that message its places.
pub fn of(
    design: &Design,
    declared: Option<Size>,
    rules: &Rules,
    find_overhangs: impl FnOnce(Rect) -> Option<Overhangs>,
) -> Result<Rect, String> {
    let outline = match declared {
        Some(size) => of_declared_size(design, size, rules.snap),
        None => of_drawing(design, rules)?,
    };
    let size = outline.size();
    if let Some(shapes) = design.shapes
        && let Some(layer) = shapes.layer_outside(outline)
    {
        let (what, other_size) = match (declared, design.boundary) {
            (None, _) => ("the boundary", "leave `boundary_layer` out"),
            (Some(_), None) => ("the declared size", "give the die the measured size"),
            (Some(_), Some(_)) => (
                "the declared size",
                "give the die the measured size and leave `boundary_layer` out",
            ),
        };
        let overhangs = find_overhangs(outline).filter(|found| found.contains_key(&layer));
        return Err(format!(
            "{}. The layout measures {}, from {}. Remove those shapes, or {other_size}{}",
            lying_outside(layer, &format!("{what} of {size}"), overhangs.as_ref()),
            shapes.rect.size(),
            shapes.rect,
            overhangs
                .as_ref()
                .and_then(advice_to_drop)
                .unwrap_or_default()
        ));
    }
    if !size.fits_in(Size::new(limits::SIDE, limits::SIDE)) {
        let limit = in_um(limits::SIDE);
        return Err(format!(
            "the layout measures {size}, over the limit of {limit} µm"
        ));
    }
    Ok(outline)
}

/// Says which shapes lie outside `what`. Without the `overhangs`, only the outermost layer is known.
fn lying_outside(outermost: Layer, what: &str, overhangs: Option<&Overhangs>) -> String {
    let Some(overhangs) = overhangs else {
        return format!("geometry on layer {outermost} lies outside {what}");
    };
    let layers = overhangs
        .iter()
        .map(|(layer, overhang)| format!("layer {layer} {overhang}"));
    format!("geometry lies outside {what}: {}", listed(layers))
}

/// Words the way out for shapes that only mark something, such as a design kit's pins.
fn advice_to_drop(overhangs: &Overhangs) -> Option<String> {
    let advice = drop_advice(overhangs.keys());
    let advice = format!(". If the mask needs nothing on those layers, {advice}");
    (overhangs.len() <= MOST_LAYERS_TO_DROP).then_some(advice)
}

/// Positions an outline of the declared size. It starts at the origin if it holds all shapes there
/// and no boundary is drawn, and else at the lower left corner of what is drawn.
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

/// Measures the outline of a die that has no declared size.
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
        .filter(|outline| outline.size().area() > 0)
        .ok_or_else(|| nothing_to_measure(design))
}

/// Returns the box around the boundary, or else around all shapes, on the manufacturing grid.
fn drawn(design: &Design, snap: Nm) -> Option<Rect> {
    let extent = design.boundary.or(design.shapes)?;
    Some(on_grid(extent.rect, snap))
}

/// Words the error for a design without geometry.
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

/// Rounds a rectangle to the manufacturing grid. It rounds outward, so that no shape is lost.
pub fn on_grid(Rect { min, max }: Rect, snap: Nm) -> Rect {
    Rect {
        min: Point::new(floor_to(min.x, snap), floor_to(min.y, snap)),
        max: Point::new(ceil_to(max.x, snap), ceil_to(max.y, snap)),
    }
}
