//! Divides what some rectangles leave free of an area into rectangles.
//!
//! The method is a sweep line from the bottom up. At each height where a rectangle starts or ends, it
//! lists the gaps between those that it crosses. A free rectangle lasts as long as its gap stays the
//! same.

use dicegrid_model::{Nm, Rect};
use std::collections::{BTreeMap, BTreeSet};

/// Returns rectangles that do not overlap, and cover just the part of `area` that is not `blocked`.
pub fn free_rectangles(area: Rect, blocked: impl IntoIterator<Item = Rect>) -> Vec<Rect> {
    if !has_area(area) {
        return Vec::new();
    }
    let within = blocked.into_iter().map(|rect| rect.within(area));
    let mut waiting = Vec::from_iter(within.filter(|&rect| has_area(rect)));
    waiting.sort_by_key(|rect| -rect.min.y);
    let heights = BTreeSet::from_iter(
        waiting
            .iter()
            .chain([&area])
            .flat_map(|it| [it.min.y, it.max.y]),
    );

    let mut crossed: Vec<Rect> = Vec::new();
    // The gaps that are open, each with the height at which it began.
    let mut open: BTreeMap<[Nm; 2], Nm> = BTreeMap::new();
    let mut free = Vec::new();
    for y in heights {
        crossed.retain(|rect| rect.max.y > y);
        crossed.extend(std::iter::from_fn(|| {
            waiting.pop_if(|rect| rect.min.y == y)
        }));
        crossed.sort_by_key(|rect| rect.min.x);
        let gaps = if y < area.max.y {
            gaps_between(&crossed, area)
        } else {
            Vec::new()
        };
        let with_start = |gap| (gap, open.remove(&gap).unwrap_or(y));
        let still_open = gaps.into_iter().map(with_start).collect();
        for ([left, right], bottom) in std::mem::replace(&mut open, still_open) {
            free.push(Rect::of_sides([left, bottom, right, y]));
        }
    }
    free
}

fn has_area(Rect { min, max }: Rect) -> bool {
    min.x < max.x && min.y < max.y
}

/// Lists the stretches of x within an area that no rectangle covers. They must be sorted from the left.
fn gaps_between(rects: &[Rect], area: Rect) -> Vec<[Nm; 2]> {
    let mut gaps = Vec::new();
    let mut left = area.min.x;
    for rect in rects {
        if rect.min.x > left {
            gaps.push([left, rect.min.x]);
        }
        left = left.max(rect.max.x);
    }
    gaps.extend((left < area.max.x).then_some([left, area.max.x]));
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use dicegrid_model::{Point, Size};

    #[test]
    fn each_unit_square_is_free_once_or_blocked() {
        let mut rng = fastrand::Rng::with_seed(1);
        let area = Rect::of_sides([0, 0, 12, 9]);
        for count in (0..12).cycle().take(300) {
            let mut point = || Point::new(rng.i64(-2..15), rng.i64(-2..12));
            let blocked = Vec::from_iter((0..count).map(|_| Rect::between(point(), point())));
            let free = free_rectangles(area, blocked.iter().copied());
            assert!(free.iter().all(|&rect| area.contains(rect)));
            for at in 0..12 * 9 {
                let square = Rect::at(Point::new(at % 12, at / 12), Size::new(1, 1));
                let covering =
                    |rects: &[Rect]| rects.iter().filter(|it| it.contains(square)).count();
                assert_eq!(covering(&free), usize::from(covering(&blocked) == 0));
            }
        }
    }
}
