//! The outermost points of elements.

use crate::Element;

type Vector = [f64; 2];

fn plus(a: Vector, times: f64, b: Vector) -> Vector {
    [a[0] + times * b[0], a[1] + times * b[1]]
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn left_of([x, y]: Vector) -> Vector {
    [-y, x]
}

/// Where a reference, or each corner of an array, puts its cell's origin.
pub fn origins(element: &Element, mut add: impl FnMut(Vector)) {
    let point = |index: usize| element.points[index].map(f64::from);
    if element.points.len() == 1 {
        return add(point(0));
    }
    // The second and third point lie one pitch beyond the last column and row.
    let [across, up] = [0, 1].map(|axis| {
        let (span, repeats) = (plus(point(axis + 1), -1.0, point(0)), f64::from(element.repeats[axis]));
        span.map(|length| length - length / repeats)
    });
    for corner in [point(0), plus(point(0), 1.0, across)] {
        add(corner);
        add(plus(corner, 1.0, up));
    }
}

/// Corners up to a right angle are mitred. Sharper ones are cut off half a width beyond the point, as KLayout does.
pub fn of_path(path: &Element, at_any_angle: bool, mut add: impl FnMut(Vector)) {
    let half = f64::from(path.width).abs() / 2.0;
    let mut points = path.points.iter().map(|point| point.map(f64::from));
    let Some(first) = points.next() else { return };
    let (mut at, mut first_heading, mut heading) = (first, None, None);
    let mut across = |point: Vector, heading: Vector| {
        [half, -half].into_iter().for_each(|side| add(plus(point, side, left_of(heading))))
    };
    let mut corners = Vec::new();
    for point in points {
        let step = plus(point, -1.0, at);
        let Some(length) = Some(dot(step, step).sqrt()).filter(|&length| length > 0.0) else { continue };
        let next = step.map(|part| part / length);
        if let Some(before) = heading {
            let (sine, cosine) = (dot(left_of(before), next), dot(before, next));
            let (outer, reach) =
                (-half * sine.signum(), if cosine <= 0.0 { half } else { half * sine.abs() / (1.0 + cosine) });
            for (heading, reach) in [(before, reach), (next, -reach)] {
                across(at, heading);
                corners.push(plus(plus(at, reach, heading), outer, left_of(heading)));
            }
        }
        first_heading.get_or_insert(next);
        (at, heading) = (point, Some(next));
    }

    let ends = [(first, first_heading.unwrap_or([1.0, 0.0]).map(|part| -part)), (at, heading.unwrap_or([1.0, 0.0]))];
    for ((end, outward), extension) in ends.into_iter().zip(path.extensions) {
        match path.path_type {
            1 => corners.extend(half_circle(outward, at_any_angle).map(|spoke| plus(end, half, spoke))),
            2 => across(plus(end, half, outward), outward),
            4 => across(plus(end, extension.into(), outward), outward),
            _ => across(end, outward),
        }
    }
    corners.into_iter().for_each(add);
}

/// Its ends and its extremes along the axes; if it may be seen at any angle, also a close polygon around it.
fn half_circle(outward: Vector, at_any_angle: bool) -> impl Iterator<Item = Vector> {
    const SIDES: u32 = 256;
    let (side, step) = (left_of(outward), std::f64::consts::PI / f64::from(SIDES));
    let axes =
        [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].into_iter().filter(move |&axis| dot(axis, outward) > 0.0);
    let around = (0..if at_any_angle { SIDES } else { 0 }).map(move |corner| {
        let (sin, cos) = libm::sincos((f64::from(corner) + 0.5) * step);
        plus(side.map(|part| part * cos), sin, outward).map(|part| part / libm::cos(step / 2.0))
    });
    axes.chain([side, side.map(|part| -part)]).chain(around)
}
