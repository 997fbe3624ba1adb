//! Tests of what follows the packing of a plate: its offset on the wafer, and the spare dies in its
//! empty cells.

use crate::jobs::{job_of, objective_of, solve};
use dicegrid_model::{
    Axis, Frame, Job, Layout, Margins, Mark, Piece, Plate, Point, Rect, Rules, Size, Street,
    Unwatched, Wafer,
};
use fastrand::Rng;

/// Returns the distance from one shot to the next on each axis.
fn pitch(plate: &Plate, wafer: &Wafer) -> Size {
    wafer.pitch.unwrap_or(plate.outline().size())
}

/// Counts the good chips at an offset, shot by shot. Returns the least ratio of a die's good chips
/// to its demand, and then the number of all good chips. The best offset has the greatest such
/// pair.
fn chips_at(job: &Job, plate: &Plate, wafer: &Wafer, offset: Point) -> (f64, u64) {
    let size = pitch(plate, wafer);
    let mut good = vec![0; job.dies.len()];
    let radius = wafer
        .bounds()
        .sides()
        .map(i64::abs)
        .into_iter()
        .fold(0, i64::max);
    let steps = |pitch: i64| -radius / pitch - 2..=radius / pitch;
    for corner in steps(size.width).flat_map(|i| {
        steps(size.height).map(move |j| offset + Point::new(i * size.width, j * size.height))
    }) {
        let whole: Vec<_> = plate
            .dies
            .iter()
            .filter(|placement| wafer.holds(placement.outline.moved(corner)))
            .collect();
        let is_covered = job
            .rules
            .marks
            .iter()
            .any(|mark| mark.outline().overlaps(plate.outline().moved(corner)));
        let is_full_enough = whole.len() as u64 >= wafer.min_dies_per_shot;
        if !is_covered
            && is_full_enough
            && (!wafer.complete_shots || whole.len() == plate.dies.len())
        {
            whole.iter().for_each(|placement| good[placement.die] += 1);
        }
    }
    (
        job.dies
            .iter()
            .zip(&good)
            .map(|(die, &good)| good as f64 / job.demand(die) as f64)
            .fold(f64::INFINITY, f64::min),
        good.iter().sum(),
    )
}

/// The solver's offset is as good as the best of all offsets, on wafers so small that each can be
/// tried.
#[test]
fn no_offset_gives_more() {
    for seed in 0..330 {
        let mut rng = Rng::with_seed(seed);
        let flat = rng.i64(0..2) * 70;
        let mut wafer = Wafer {
            diameter: rng.i64(150..300),
            edge: rng.i64(0..9),
            flat,
            notch: if flat == 0 { rng.i64(0..35) } else { 0 },
            complete_shots: rng.u8(..3) == 0,
            ..Wafer::new(0)
        };
        // The last seeds have a piece.
        if seed >= 240 {
            let rectangle = Piece::Rectangle(Size::new(rng.i64(140..200), rng.i64(140..200)));
            wafer.diameter += 150;
            wafer = wafer.with_piece(Some(
                [rectangle, Piece::Half, Piece::Quarter][seed as usize / 3 % 3],
            ));
        }
        // The later seeds have a foundry's rules.
        let mut margins = Margins::default();
        if seed >= 120 {
            let zone = |_| {
                let corner = Point::new(rng.i64(-90..60), rng.i64(-90..60));
                Rect::at(corner, Size::new(rng.i64(1..50), rng.i64(1..50)))
            };
            wafer.keep_out = (0..seed % 5).map(zone).collect();
            wafer.pitch = rng
                .bool()
                .then(|| Size::new(2 * rng.i64(26..30), 2 * rng.i64(26..30)));
            wafer.min_dies_per_shot = rng.u64(1..=1 + seed % 4);
            margins = Margins([(); 4].map(|()| 2 * rng.i64(0..3)));
        }
        let frame = Rect::at(Point::default(), Size::new(rng.i64(1..30), rng.i64(1..30)));
        let mark = |_| Mark {
            layout: Layout {
                frame,
                ..Layout::new("", None)
            },
            at: Point::new(rng.i64(-40..40), rng.i64(-40..40)),
        };
        let rules = Rules {
            street: Street::even(2),
            frame: Frame {
                margins,
                ..Frame::default()
            },
            snap: 1 + seed as i64 % 2,
            wafer: Some(wafer.clone()),
            marks: (0..seed % 3).map(mark).collect(),
            fill: true,
            ..Rules::default()
        };
        let mut job = job_of(
            (0..=seed % 4).map(|_| (rng.i64(4..18), rng.i64(4..18), true)),
            rules,
        );
        job.dies[0].order = rng.bool().then_some(3);

        let plate = solve(&job, &objective_of(&job), &Unwatched)
            .unwrap()
            .plates
            .remove(0);
        let period = pitch(&plate, &wafer);
        let offsets = |pitch: i64| (0..pitch).step_by(job.rules.snap as usize);
        let all = offsets(period.width)
            .flat_map(|x| offsets(period.height).map(move |y| Point::new(x, y)));
        let best = all
            .map(|offset| chips_at(&job, &plate, &wafer, offset))
            .max_by(|a, b| a.partial_cmp(b).unwrap());
        let map = plate.shot_map.as_ref().unwrap();
        let corner = Point::new(
            map.corner(&map.shots[0]).x.rem_euclid(period.width),
            map.corner(&map.shots[0]).y.rem_euclid(period.height),
        );
        assert_eq!(
            Some(chips_at(&job, &plate, &wafer, corner)),
            best,
            "{job:?}"
        );
        assert_eq!(Some(map.good_chips()), best.map(|best| best.1));
    }
}

#[test]
fn spares_go_to_the_scarcest_die_and_leave_the_grid_alone() {
    let rules = Rules {
        street: Street::even(0),
        plate: Some(Size::new(300, 200)),
        ..Rules::default()
    };
    let mut job = job_of([(100, 100, true); 5], rules);
    job.dies[3].order = Some(50);
    let plain = solve(&job, &objective_of(&job), &Unwatched).unwrap();
    job.rules.fill = true;
    let filled = solve(&job, &objective_of(&job), &Unwatched).unwrap();
    assert_eq!(
        (
            filled.plates[0].lines(Axis::X),
            filled.plates[0].lines(Axis::Y),
            &filled.goals
        ),
        (
            plain.plates[0].lines(Axis::X),
            plain.plates[0].lines(Axis::Y),
            &plain.goals
        )
    );
    assert_eq!(
        filled
            .placements()
            .filter(|placement| placement.spare)
            .map(|placement| placement.die)
            .collect::<Vec<_>>(),
        [3]
    );
}
